//! The one model of a machine: its motor, shift, column and echo, and what is known to be printed.

mod drum;
mod typebar;

use std::{collections::VecDeque, time::Duration};

use telex_link::{Carriage, Config, Echo, Heard, Instant, Layout, Shift, Stroke, Wire};
use telex_text::ita2::{FIGS, LTRS, NULL};

pub(crate) use self::drum::ANSWERBACK_LENGTH;
pub use self::drum::Drum;
use self::{
    drum::Inquiry,
    typebar::{Item, Typebar},
};

/// A collision destroys an echo or two. So many in a row mean that the loop is dead.
const MOST_MISSED_ECHOES: usize = 4;
/// A port that has taken nothing for this long, and for its FIFO's eight codes, has hung.
const HANG: Duration = Duration::from_secs(3);
/// Past this many waiting codes a machine is typing faster than it can print, and is not reflected.
const MOST_REFLECTED: usize = 1 << 16;
/// So many characters with no line feed count as a line of paper even so.
const LONGEST_LINE: u32 = 256;

/// What a machine has, and what it needs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Equipment {
    /// Its speed, table, echo and page.
    pub config: Config,
    /// Whether it answers WRU.
    pub drum: Drum,
    /// How long its motor takes to start.
    pub spin_up: Duration,
    /// How often it needs a code in a quiet call, if it would fall asleep.
    pub keep_awake: Option<Duration>,
}

impl Equipment {
    /// A machine that is always ready.
    pub const fn new(config: Config, drum: Drum) -> Self {
        Self { config, drum, spin_up: Duration::ZERO, keep_awake: None }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Power {
    /// It can print from this time on.
    On {
        ready_at: Instant,
    },
    /// It is at rest, or has failed in this call. It will be tried again in the next.
    Off,
    Unplugged,
}

/// A code that the machine has sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sent {
    Key(Stroke),
    /// Part of the answerback that we asked for.
    Drum(Stroke),
}

#[derive(Debug)]
pub(crate) struct Teleprinter {
    equipment: Equipment,
    power: Power,
    wire: Wire,
    typebar: Typebar,
    keyboard: Carriage,
    layout: Layout,
    inquiry: Inquiry,

    queue: VecDeque<Item>,
    /// How many items have ever been queued. An item's *position* is its number among them.
    given: u64,
    /// The position of each code that is not yet known to have arrived.
    in_flight: VecDeque<u64>,
    /// When a code was last sent, heard, or found to have arrived.
    active_at: Instant,
    port_backlog: u32,
    missed_echoes: usize,
    /// Something has been lost since [`Self::begin_copy`].
    is_spoiled: bool,
    /// The paper that this call has used, in characters. A line feed uses the rest of a line.
    used: u32,
}

impl Teleprinter {
    pub(crate) fn new(equipment: Equipment) -> Self {
        let config = &equipment.config;
        Self {
            power: Power::Off,
            wire: Wire::new(config),
            typebar: Typebar::new(config),
            keyboard: Carriage::new(config),
            layout: Layout::new(config),
            inquiry: Inquiry::new(equipment.drum, config),
            queue: VecDeque::new(),
            given: 0,
            in_flight: VecDeque::new(),
            active_at: Instant::ZERO,
            port_backlog: 0,
            missed_echoes: 0,
            is_spoiled: false,
            used: 0,
            equipment,
        }
    }

    pub(crate) const fn config(&self) -> &Config {
        &self.equipment.config
    }

    pub(crate) const fn is_on(&self) -> bool {
        matches!(self.power, Power::On { .. })
    }

    pub(crate) fn is_plugged(&self) -> bool {
        self.power != Power::Unplugged
    }

    pub(crate) fn set_plugged(&mut self, is_plugged: bool) {
        self.stop();
        self.power = if is_plugged { Power::Off } else { Power::Unplugged };
    }

    /// Begins a call, and takes the machine to be on until it shows otherwise.
    pub(crate) fn start(&mut self, now: Instant) {
        self.stop();
        (self.used, self.is_spoiled, self.active_at) = (0, false, now);
        if self.is_plugged() {
            self.power = Power::On { ready_at: now + self.equipment.spin_up };
            self.typebar.wake(!self.equipment.spin_up.is_zero());
        }
    }

    /// Ends a call. Until the next, what the machine is given goes nowhere.
    pub(crate) fn stop(&mut self) {
        self.discard();
        self.in_flight.clear();
        self.inquiry.cancel();
        (self.wire, self.missed_echoes) = (Wire::new(self.config()), 0);
        self.power = if self.is_plugged() { Power::Off } else { Power::Unplugged };
    }

    /// Drops whatever has yet to be sent.
    pub(crate) fn discard(&mut self) {
        self.is_spoiled |= !self.queue.is_empty();
        self.queue.clear();
        self.typebar.clear();
    }

    fn give(&mut self, item: Item) {
        if let Some(c) = item.prints() {
            let rest = LONGEST_LINE - self.used % LONGEST_LINE;
            self.used = self.used.saturating_add(if c == '\n' { rest } else { 1 });
        }
        self.given += 1;
        if self.is_on() {
            self.queue.push_back(item);
        }
    }

    /// Queues a code as it is, whatever it may mean.
    pub(crate) fn send(&mut self, code: u8) {
        self.give(Item::Raw(code));
    }

    /// Queues a code of a caller's text. It goes as it is, if that prints the same here.
    pub(crate) fn pass(&mut self, stroke: Stroke) {
        stroke.prints.into_iter().for_each(|c| self.layout.follow(c));
        self.give(Item::Text(stroke));
    }

    /// Queues a code of ITA2 that may be part of a request to the machine. It goes as it is, unless
    /// it `translates` from another table.
    pub(crate) fn bridge(&mut self, stroke: Stroke, translates: bool) {
        self.give(if translates { Item::Translated(stroke) } else { Item::Bridged(stroke) });
    }

    /// Queues text of our own making, romanized and wrapped.
    pub(crate) fn print(&mut self, text: &str) {
        self.layout.lay_out(text).chars().for_each(|c| self.give(Item::Composed(c)));
    }

    /// Leaves the carriage at the start of a line.
    pub(crate) fn end_line(&mut self) {
        if self.layout.column() > 0 {
            self.print("\n");
        }
    }

    /// Whether a new line would keep `word` from passing the margin.
    pub(crate) fn overflows(&self, word: &str) -> bool {
        self.layout.overflows(word)
    }

    /// Leaves the machine in figures, so that a number can be typed at once.
    pub(crate) fn shift_to_figures(&mut self) {
        self.send(FIGS);
    }

    /// Forgets which register the machine is in.
    pub(crate) const fn turn_round(&mut self) {
        self.typebar.carriage.turn_round();
    }

    pub(crate) const fn lines(&self) -> u32 {
        self.used / LONGEST_LINE
    }

    pub(crate) fn queued(&self) -> usize {
        self.queue.len()
    }

    /// The position of the last item that has been queued.
    pub(crate) const fn given(&self) -> u64 {
        self.given
    }

    /// The position of the last item that has started on its way.
    pub(crate) fn taken(&self) -> u64 {
        self.given - self.queue.len() as u64
    }

    /// The position up to which every item has arrived, or been dropped.
    pub(crate) fn printed(&self) -> u64 {
        let in_hand = (!self.typebar.is_empty()).then(|| self.taken());
        self.in_flight.front().copied().or(in_hand).map_or(self.taken(), |at| at.saturating_sub(1))
    }

    /// Whether it has finished all that it was given, answerback included.
    pub(crate) fn is_settled(&self) -> bool {
        self.printed() == self.given && self.inquiry.is_over()
    }

    /// Forgets what was lost before the text that is about to be given.
    pub(crate) const fn begin_copy(&mut self) {
        self.is_spoiled = false;
    }

    /// Whether nothing is known to have been lost since [`begin_copy`](Self::begin_copy).
    pub(crate) const fn is_whole(&self) -> bool {
        self.is_on() && !self.is_spoiled
    }

    /// Asks for the answerback after all that has been given, unless that is being done.
    pub(crate) fn prove(&mut self) {
        let is_asking = self.queue.is_empty() && !self.inquiry.is_over();
        if !is_asking && self.queue.back() != Some(&Item::Ask) {
            self.give(Item::Ask);
        }
    }

    /// Whether [`is_whole`](Self::is_whole) is now final for all that was given before `prove`.
    pub(crate) fn has_proved(&self) -> bool {
        self.is_settled() || self.queue.is_empty() && self.is_answering()
    }

    /// Whether its drum is running.
    pub(crate) fn is_answering(&self) -> bool {
        self.inquiry.is_answered()
    }

    /// The fullest answerback that it has given.
    pub(crate) fn answerback(&self) -> &[Stroke] {
        self.inquiry.answerback()
    }

    /// Takes a code from the machine. There is nothing if it is an echo.
    pub(crate) fn hear(&mut self, code: u8, now: Instant) -> Option<Sent> {
        if matches!(self.power, Power::On { ready_at } if now < ready_at) {
            return None;
        }
        let due = self.wire.echoes_due();
        match self.wire.hear(code, now) {
            Heard::Echo => {
                self.is_spoiled |= due - self.wire.echoes_due() > 1;
                self.missed_echoes = 0;
                return None;
            }
            // After a gap in the echo, this is one of our own codes that has lost its place.
            Heard::BreakIn if due >= MOST_MISSED_ECHOES => return None,
            _ => {}
        }
        // An open loop reads as nulls.
        if code != NULL {
            (self.missed_echoes, self.active_at) = (0, now);
        }
        let stroke = Stroke::new(code, self.keyboard.follow(code));
        let Config { echo, shift, .. } = *self.config();
        if echo != Echo::Reflect {
            self.turn_round();
        }
        if echo != Echo::None || shift == Shift::Shared {
            stroke.prints.into_iter().for_each(|c| self.layout.follow(c));
        }
        if self.typebar.is_empty() && self.inquiry.hear(stroke, now) {
            return Some(Sent::Drum(stroke));
        } else if self.wire.reflects(stroke.prints) && self.queue.len() < MOST_REFLECTED {
            self.send(code);
        }
        Some(Sent::Key(stroke))
    }

    pub(crate) fn set_backlog(&mut self, codes: usize, now: Instant) {
        self.wire.set_backlog(codes, now);
        // A port may have another code half sent, and cannot say so.
        self.port_backlog = if self.config().wire { codes.min(8) as u32 + 1 } else { 0 };
    }

    /// The code to put on the line now, if there is one.
    pub(crate) fn poll_transmit(&mut self, now: Instant) -> Option<u8> {
        // A machine that starts on its first code neither prints nor, perhaps, returns that one.
        if self.typebar.take_wake() {
            return Some(LTRS);
        }
        loop {
            self.handle_timeout(now);
            self.next_code_at().filter(|&at| at <= now)?;
            if let Some(code) = self.typebar.pop() {
                let has_more = !(self.typebar.is_empty() && self.queue.is_empty());
                self.wire.send(code, now, has_more);
                // A port that is behind will deliver the code that much later.
                self.typebar.sent(code, now + self.config().code_time() * (self.port_backlog + 1));
                self.in_flight.push_back(self.taken());
                self.active_at = now;
                if self.config().shift == Shift::Shared {
                    self.keyboard.follow(code);
                }
                return Some(code);
            }
            match self.queue.pop_front()? {
                Item::Ask if !self.inquiry.begin() => {}
                item => self.typebar.load(item),
            }
        }
    }

    fn next_code_at(&self) -> Option<Instant> {
        let Power::On { ready_at } = self.power else { return None };
        let free_at = self.wire.ready_at()?.max(ready_at);
        if !self.typebar.is_empty() {
            return Some(free_at);
        }
        let next = self.queue.front().filter(|_| self.inquiry.is_over())?;
        Some(free_at.max(self.typebar.ready_for(*next)))
    }

    fn handle_timeout(&mut self, now: Instant) {
        let due = self.wire.echoes_due();
        self.wire.expire(now);
        let missed = due - self.wire.echoes_due();
        (self.missed_echoes, self.is_spoiled) =
            (self.missed_echoes + missed, self.is_spoiled || missed > 0);

        let arrived = self.in_flight.len().saturating_sub(self.wire.outstanding(now));
        if self.in_flight.drain(..arrived).next().is_some() {
            self.active_at = now;
        }
        let has_gone = self.in_flight.is_empty() && self.typebar.is_empty();
        let is_mute = self.inquiry.handle_timeout(has_gone, now);
        if is_mute
            || self.missed_echoes >= MOST_MISSED_ECHOES
            || self.hangs_at().is_some_and(|at| at <= now)
        {
            self.stop();
        }
    }

    /// A connection's own line notices that it has stalled.
    fn hangs_at(&self) -> Option<Instant> {
        let Power::On { ready_at } = self.power else { return None };
        let is_blocked = self.config().wire && self.wire.drained_at().is_none();
        is_blocked.then(|| self.active_at.max(ready_at) + HANG + self.config().code_time() * 8)
    }

    /// When a machine in a quiet call will need [`keep_awake`](Self::keep_awake).
    pub(crate) fn sleeps_at(&self) -> Option<Instant> {
        let every = self.equipment.keep_awake.filter(|_| self.is_on() && self.is_settled())?;
        Some(self.active_at + every)
    }

    /// Sends a shift that changes nothing, if the machine would otherwise fall asleep.
    pub(crate) fn keep_awake(&mut self, now: Instant) {
        if self.sleeps_at().is_some_and(|at| at <= now) {
            let is_shared = self.config().shift == Shift::Shared;
            self.send(if is_shared { &self.keyboard } else { &self.typebar.carriage }.idle_code());
        }
    }

    pub(crate) fn deadline(&self) -> Option<Instant> {
        Instant::earliest([
            self.next_code_at(),
            self.wire.drained_at().filter(|_| !self.in_flight.is_empty()),
            self.wire.echo_deadline(),
            self.inquiry.deadline(),
            self.hangs_at(),
        ])
    }
}
