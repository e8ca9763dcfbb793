//! One direction of the virtual line, and its faults.

use std::{
    collections::{BTreeMap, VecDeque},
    fmt,
    time::Duration,
};

use telex_link::{Instant, Mode, Span};

use crate::random::Random;

/// Something that goes wrong with one direction of the line, or right again.
///
/// The first four strike the next code to arrive, and several of them the next several codes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The code never arrives.
    Lose,
    /// This bit of the code, 0 to 4, is inverted.
    Flip(u8),
    /// This stray code arrives just before it.
    Insert(u8),
    /// The code is this late, and those behind it wait their turn.
    Delay(Duration),
    /// Nothing arrives until [`Release`](Self::Release).
    Hold,
    /// What was held arrives at once.
    Release,
    /// Everything is lost until [`Heal`](Self::Heal).
    Cut,
    /// Every fault ends, and those that have not struck yet are dropped.
    Heal,
    /// This many seeded random codes arrive, one code time apart.
    Noise(u16),
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Lose => f.write_str("lose"),
            Self::Flip(bit) => write!(f, "flip {bit}"),
            Self::Insert(code) => write!(f, "insert {code:02X}"),
            Self::Delay(time) => write!(f, "delay {}", Span(time)),
            Self::Hold => f.write_str("hold"),
            Self::Release => f.write_str("release"),
            Self::Cut => f.write_str("cut"),
            Self::Heal => f.write_str("heal"),
            Self::Noise(count) => write!(f, "noise {count}"),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Signal {
    /// A code, and the mode of the message text that it is part of, if any.
    Code(u8, Option<Mode>),
    HangUp,
}

#[derive(Debug)]
struct Flight {
    started: Instant,
    arrives: Instant,
    signal: Signal,
    /// Its number among the codes sent, until faults have had their chance at it.
    number: Option<usize>,
}

/// What came of the signal whose time it was.
#[derive(Debug, Default)]
pub(crate) struct Arrival {
    pub(crate) signal: Option<Signal>,
    /// The fault, and when the code that it struck had started.
    pub(crate) struck: Option<(Instant, Fault)>,
    /// Whether what arrives is not what was sent.
    pub(crate) is_damaged: bool,
}

/// Later than anything happens. The run loop compares times too often for them to be optional.
#[inline]
pub(crate) fn never() -> Instant {
    Instant::ZERO + Duration::MAX
}

#[derive(Debug)]
pub(crate) struct Channel {
    in_flight: VecDeque<Flight>,
    sent: usize,
    /// Faults for the next codes, and for codes by their number.
    upcoming: VecDeque<Fault>,
    numbered: BTreeMap<usize, Fault>,
    held: bool,
    cut: bool,
    noise: VecDeque<(Instant, u8)>,
    next_arrival: Instant,
    /// No fault is in force or waiting.
    is_calm: bool,
}

impl Channel {
    pub(crate) fn new() -> Self {
        let (upcoming, numbered, noise) = Default::default();
        let (in_flight, next_arrival) = (VecDeque::with_capacity(4), never());
        Self {
            in_flight,
            sent: 0,
            upcoming,
            numbered,
            held: false,
            cut: false,
            noise,
            next_arrival,
            is_calm: true,
        }
    }

    #[inline]
    pub(crate) fn send(&mut self, signal: Signal, started: Instant, arrives: Instant) {
        let number = matches!(signal, Signal::Code(..)).then_some(self.sent);
        self.sent += usize::from(number.is_some());
        self.in_flight.push_back(Flight { started, arrives, signal, number });
        match self.is_calm {
            true if self.in_flight.len() == 1 => self.next_arrival = arrives,
            true => {}
            false => self.look_ahead(),
        }
    }

    /// Counts a code as sent and arrived, if the line is empty and no fault can touch it.
    #[inline]
    pub(crate) fn pass_whole(&mut self) -> bool {
        let is_clear = self.is_calm && self.in_flight.is_empty();
        self.sent += usize::from(is_clear);
        is_clear
    }

    pub(crate) fn strike(&mut self, number: usize, fault: Fault) {
        self.numbered.entry(number).or_insert(fault);
        self.is_calm = false;
    }

    pub(crate) const fn is_cut(&self) -> bool {
        self.cut
    }

    pub(crate) fn apply(
        &mut self,
        fault: Fault,
        now: Instant,
        code_time: Duration,
        random: &mut Random,
    ) {
        match fault {
            Fault::Hold | Fault::Release => self.held = fault == Fault::Hold,
            Fault::Cut => self.cut = true,
            Fault::Heal => {
                (self.held, self.cut) = (false, false);
                self.upcoming.clear();
                self.noise.clear();
            }
            Fault::Noise(count) => {
                let start = self.noise.back().map_or(now, |&(at, _)| at);
                self.noise.extend(
                    (1..=u32::from(count)).map(|index| (start + code_time * index, random.code())),
                );
            }
            _ => self.upcoming.push_back(fault),
        }
        self.look_ahead();
    }

    pub(crate) const fn next_arrival(&self) -> Instant {
        self.next_arrival
    }

    fn look_ahead(&mut self) {
        let is_waiting =
            !(self.upcoming.is_empty() && self.numbered.is_empty() && self.noise.is_empty());
        self.is_calm = !(self.held || self.cut || is_waiting);
        let code = self.in_flight.front().filter(|_| !self.held).map(|flight| flight.arrives);
        self.next_arrival =
            Instant::earliest([code, self.noise.front().map(|&(at, _)| at)]).unwrap_or(never());
    }

    /// The next signal, which must be due, if no fault can touch it.
    #[inline]
    pub(crate) fn arrive_whole(&mut self) -> Option<Signal> {
        let flight = if self.is_calm { self.in_flight.pop_front()? } else { return None };
        self.next_arrival = self.in_flight.front().map_or(never(), |flight| flight.arrives);
        Some(flight.signal)
    }

    /// Deals with the next signal, if it is due.
    pub(crate) fn arrive(&mut self, now: Instant) -> Option<Arrival> {
        let arrival = self.take_due(now);
        self.look_ahead();
        arrival
    }

    fn take_due(&mut self, now: Instant) -> Option<Arrival> {
        if let Some((_, code)) = self.noise.pop_front_if(|&mut (at, _)| at <= now) {
            return Some(Arrival {
                signal: Some(Signal::Code(code, None)),
                struck: None,
                is_damaged: true,
            });
        }
        let mut flight =
            self.in_flight.pop_front_if(|flight| !self.held && flight.arrives <= now)?;
        let fault = match flight.number.take() {
            _ if self.cut => Some(Fault::Lose),
            Some(number) => self.numbered.remove(&number).or_else(|| self.upcoming.pop_front()),
            None => None,
        };
        let struck = fault.map(|fault| (flight.started, fault));
        let signal = match (fault, flight.signal) {
            (Some(Fault::Lose), _) => None,
            (Some(Fault::Flip(bit)), Signal::Code(code, text)) => {
                Some(Signal::Code(code ^ 1 << (bit % 5), text))
            }
            (Some(Fault::Insert(code)), _) => {
                self.in_flight.push_front(flight);
                Some(Signal::Code(code, None))
            }
            (Some(Fault::Delay(time)), _) => {
                self.in_flight.push_front(Flight { arrives: now + time, ..flight });
                None
            }
            (_, signal) => Some(signal),
        };
        let is_damaged = !matches!(fault, None | Some(Fault::Delay(_)));
        Some(Arrival { signal, struck, is_damaged })
    }
}
