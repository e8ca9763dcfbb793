//! Two stations on a perfect line, or one and a script.

use std::{collections::VecDeque, time::Duration};

pub(crate) use telex_link::*;
pub(crate) use telex_text::Script;

pub(crate) const A: usize = 0;
pub(crate) const B: usize = 1;
pub(crate) const HHHH: &str = "1F 14 14 14 14";
pub(crate) const ZHHH: &str = "1F 11 14 14 14";
pub(crate) const DDDD: &str = "1F 09 09 09 09";
pub(crate) const IIII: &str = "1F 06 06 06 06";
pub(crate) const OK: &str = "04 1F 04 1B";
pub(crate) const TTT: &str = "05 14 05 14 05 14";
pub(crate) const SS: &str = "0A 15 0A 15";
pub(crate) const QWE: &str = "0B 11 0A 1D 0A 15";
pub(crate) const WRU: &str = "1B 09";
/// LTRS CR LF T E L E X, and fill.
pub(crate) const TELEX: &str = "1F 08 02 10 01 12 01 1D 1F 1F 1F 1F 1F 1F 1F 1F 1F 1F 1F 1F";

pub(crate) fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|code| u8::from_str_radix(code, 16).unwrap()).collect()
}

pub(crate) fn ms(millis: u64) -> Instant {
    Instant::ZERO + Duration::from_millis(millis)
}

/// A nanosecond before `deadline`, on it and a nanosecond after, and whether that is in time.
pub(crate) fn around(deadline: Instant) -> [(Instant, bool); 3] {
    let tick = Duration::from_nanos(1);
    [(deadline - tick, true), (deadline, true), (deadline + tick, false)]
}

/// Settings as the command line names them: `"machine=bilingual manual=yes"`.
pub(crate) fn config(settings: &str) -> Config {
    let mut config = Config::default();
    for (name, value) in settings.split_whitespace().map(|setting| setting.split_once('=').unwrap())
    {
        config.set(name, value).unwrap();
    }
    config
}

/// What the line delivers for the code with this number, counted from 0 in its direction.
type Fault = Box<dyn Fn(usize, u8) -> Vec<u8>>;

pub(crate) struct End {
    /// `None` if the test plays this end.
    pub(crate) station: Option<Station>,
    pub(crate) events: Vec<(Instant, Event)>,
    pub(crate) sent: Vec<(Instant, u8)>,
    pub(crate) fault: Fault,
    arriving: VecDeque<(Instant, u8)>,
}

pub(crate) struct Pair {
    pub(crate) now: Instant,
    pub(crate) ends: [End; 2],
}

impl Pair {
    pub(crate) fn of(configs: [Option<Config>; 2]) -> Self {
        let mut roles = [Role::Caller, Role::Called].into_iter();
        let ends = configs.map(|config| End {
            station: config
                .zip(roles.next())
                .map(|(config, role)| Station::new(config, role, Instant::ZERO)),
            events: Vec::new(),
            sent: Vec::new(),
            fault: Box::new(|_, code| vec![code]),
            arriving: VecDeque::new(),
        });
        Self { now: Instant::ZERO, ends }
    }

    pub(crate) fn new(a: &str, b: &str) -> Self {
        Self::of([Some(config(a)), Some(config(b))])
    }

    /// Station A, with the test as its peer.
    pub(crate) fn alone(a: &str) -> Self {
        Self::of([Some(config(a)), None])
    }

    /// Both in `mode`, with their records cleared.
    pub(crate) fn entered(mode: Mode, a: &str, b: &str) -> Self {
        let mut pair = Self::new(a, b);
        pair.does(A, Command::Enter(mode)).run().forget();
        pair
    }

    pub(crate) fn forget(&mut self) -> &mut Self {
        for end in &mut self.ends {
            end.events.clear();
            end.sent.clear();
        }
        self
    }

    pub(crate) fn station(&mut self, end: usize) -> &mut Station {
        self.ends[end].station.as_mut().unwrap()
    }

    pub(crate) fn does(&mut self, end: usize, command: Command) -> &mut Self {
        let now = self.now;
        self.station(end).command(command, now).unwrap();
        self
    }

    pub(crate) fn types(&mut self, end: usize, text: &str) -> &mut Self {
        self.does(end, Command::Text(text.into()))
    }

    pub(crate) fn sends(&mut self, text: &str) -> &mut Self {
        self.does(A, Command::Send(Message::new(text).unwrap()))
    }

    pub(crate) fn loses(
        &mut self,
        end: usize,
        lost: impl Fn(usize) -> bool + 'static,
    ) -> &mut Self {
        self.ends[end].fault =
            Box::new(move |index, code| if lost(index) { vec![] } else { vec![code] });
        self
    }

    /// Has `codes` reach A back to back, the last one ending at `end`.
    pub(crate) fn hears(&mut self, codes: &str, end: Instant) -> &mut Self {
        let code_time = self.station(A).config().code_time();
        let codes = hex(codes);
        let times = (0..codes.len() as u32).rev().map(|left| end - code_time * left);
        self.ends[A].arriving.extend(times.zip(codes));
        self
    }

    /// Runs until nothing more will happen.
    pub(crate) fn run(&mut self) -> &mut Self {
        self.until(ms(1_000_000_000))
    }

    pub(crate) fn until(&mut self, limit: Instant) -> &mut Self {
        loop {
            let next = [A, B].map(|end| self.poll(end));
            let arrivals =
                self.ends.iter().filter_map(|end| end.arriving.front().map(|&(at, _)| at));
            let Some(next) = next.into_iter().flatten().chain(arrivals).min() else { return self };
            self.now = self.now.max(next.min(limit));
            if next > limit {
                return self;
            }
        }
    }

    fn poll(&mut self, index: usize) -> Option<Instant> {
        let now = self.now;
        let [end, other] = self.ends.get_disjoint_mut([index, 1 - index]).unwrap();
        let Some(station) = &mut end.station else {
            end.arriving.clear();
            return None;
        };
        while let Some((_, code)) = end.arriving.pop_front_if(|&mut (at, _)| at <= now) {
            station.receive(code, now);
        }
        station.handle_timeout(now);
        while let Some(code) = station.poll_transmit(now) {
            let arrival = now + station.config().code_time();
            other
                .arriving
                .extend((end.fault)(end.sent.len(), code).into_iter().map(|code| (arrival, code)));
            end.sent.push((now, code));
        }
        end.events.extend(std::iter::from_fn(|| station.poll_event()).map(|event| (now, event)));
        station.poll_timeout()
    }

    #[track_caller]
    pub(crate) fn assert_sent(&self, end: usize, sequences: &[&str]) {
        assert_eq!(self.codes(end), hex(&sequences.join(" ")));
    }

    pub(crate) fn codes(&self, end: usize) -> Vec<u8> {
        self.ends[end].sent.iter().map(|&(_, code)| code).collect()
    }

    pub(crate) fn printed(&self, end: usize) -> String {
        let text = |(_, event): &(_, Event)| {
            if let Event::Text(text, _) = event { text.clone() } else { String::new() }
        };
        self.ends[end].events.iter().map(text).collect()
    }

    /// Each time that `event` happened.
    pub(crate) fn times(&self, end: usize, event: Event) -> Vec<Instant> {
        self.ends[end]
            .events
            .iter()
            .filter(|(_, other)| *other == event)
            .map(|&(at, _)| at)
            .collect()
    }

    pub(crate) fn saw(&self, end: usize, event: Event) -> bool {
        !self.times(end, event).is_empty()
    }

    pub(crate) fn lamp(&self, end: usize) -> Vec<(Instant, Indicator)> {
        let lamp = |&(at, ref event): &(_, Event)| {
            if let Event::Indicator(state) = *event { Some((at, state)) } else { None }
        };
        self.ends[end].events.iter().filter_map(lamp).collect()
    }

    pub(crate) fn modes(&mut self) -> [Mode; 2] {
        [A, B].map(|end| self.station(end).mode())
    }

    pub(crate) fn outcome(&self) -> Outcome {
        let outcome = |(_, event): &(_, Event)| {
            if let Event::Outcome(outcome) = event { Some(outcome.clone()) } else { None }
        };
        self.ends[A].events.iter().find_map(outcome).unwrap()
    }
}
