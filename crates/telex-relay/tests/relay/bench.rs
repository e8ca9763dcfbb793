//! A board, with codes arriving on a timetable and perhaps a station calling.

use std::{collections::VecDeque, time::Duration};

pub(crate) use telex_link::{
    Command, Config, Event, Instant, Message, Outcome, Role, ServiceSignal, Station,
};
pub(crate) use telex_relay::{Side::*, *};

const LETTERS: &[u8; 32] = b"\0E\nA SIU\rDRJNFCKTZLWHYPQOBG\0MXV\0";
const FIGURES: &[u8; 32] = b"\x003\n- '87\r\x054\x07,\0:(5+)2\x006019?\0\0./=\0";
pub(crate) const FIGS: u8 = 0x1B;
pub(crate) const LTRS: u8 = 0x1F;

/// Each character with its shift.
pub(crate) fn codes(text: &str) -> Vec<u8> {
    let find =
        |table: &[u8; 32], byte| table.iter().position(|&c| c == byte).map(|code| code as u8);
    let spell = |byte| {
        find(LETTERS, byte)
            .map_or_else(|| [FIGS, find(FIGURES, byte).unwrap()], |code| [LTRS, code])
    };
    text.bytes().flat_map(spell).collect()
}

/// What `codes` print, with one space between words.
pub(crate) fn read(codes: &[u8]) -> String {
    let mut table = LETTERS;
    let print = |&code: &u8| {
        table = if code == FIGS {
            FIGURES
        } else if code == LTRS {
            LETTERS
        } else {
            table
        };
        Some(char::from(table[usize::from(code)])).filter(|c| !matches!(c, '\0' | '\x05'))
    };
    codes
        .iter()
        .filter_map(print)
        .collect::<String>()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

pub(crate) fn config(settings: &str) -> Config {
    let mut config = Config::default();
    for (name, value) in settings.split_whitespace().filter_map(|setting| setting.split_once('=')) {
        config.set(name, value).unwrap();
    }
    config.wire = settings.contains("wire");
    config
}

pub(crate) struct Bench<B> {
    pub(crate) board: B,
    pub(crate) now: Instant,
    arriving: VecDeque<(Instant, Side, u8)>,
    pub(crate) caller: Option<Station>,
    /// The number of a code of the caller's that is lost.
    pub(crate) loses: Option<usize>,
    pub(crate) events: Vec<Event>,
    pub(crate) sent: [Vec<u8>; 2],
    /// Everything but codes and records.
    pub(crate) actions: Vec<Action>,
}

impl<B: Board> Bench<B> {
    pub(crate) fn new(board: B) -> Self {
        let (arriving, events, sent, actions) = Default::default();
        Self {
            board,
            now: Instant::ZERO,
            arriving,
            caller: None,
            loses: None,
            events,
            sent,
            actions,
        }
    }

    pub(crate) fn input(&mut self, input: Input) -> &mut Self {
        self.board.input(input, self.now);
        self.run(0)
    }

    /// Has `side` send codes, after those that are due already.
    pub(crate) fn keys(&mut self, side: Side, codes: impl IntoIterator<Item = u8>) -> &mut Self {
        for code in codes {
            let after = self.arriving.back().map_or(self.now, |&(at, ..)| at);
            self.arriving.push_back((after + Duration::from_millis(150), side, code));
        }
        self
    }

    pub(crate) fn sends(&mut self, message: Message) -> &mut Self {
        let mut caller = Station::new(Config::default(), Role::Caller, self.now);
        caller.command(Command::Send(message), self.now).unwrap();
        self.caller = Some(caller);
        self
    }

    pub(crate) fn paper(&self, side: Side) -> String {
        read(&self.sent[side as usize])
    }

    pub(crate) fn ended(&self) -> Option<(End, Fate)> {
        if let Some(&Action::Ended(end, fate)) = self.actions.last() {
            Some((end, fate))
        } else {
            None
        }
    }

    /// The next thing that is due.
    fn due(&mut self) -> Option<Input> {
        let now = self.now;
        self.board.advance(now);
        while let Some(action) = self.board.poll_action() {
            match action {
                Action::Send(side, code) => {
                    self.sent[side as usize].push(code);
                    self.caller
                        .iter_mut()
                        .filter(|_| side == Network)
                        .for_each(|caller| caller.receive(code, now));
                }
                Action::Record(_) | Action::Heard(..) => {}
                action => self.actions.push(action),
            }
        }
        if let Some((_, side, code)) = self.arriving.pop_front_if(|(at, ..)| *at <= now) {
            return Some(Input::Code(side, code));
        }
        let caller = self.caller.as_mut()?;
        caller.handle_timeout(now);
        let code = caller.poll_transmit(now);
        self.events.extend(std::iter::from_fn(|| caller.poll_event()));
        if self.caller.take_if(|caller| caller.is_cleared()).is_some() {
            return Some(Input::Cleared(Network));
        }
        let (code, is_lost) = (code?, self.loses == Some(0));
        self.loses = self.loses.and_then(|number| number.checked_sub(1));
        (!is_lost).then_some(Input::Code(Network, code))
    }

    pub(crate) fn run(&mut self, seconds: u64) -> &mut Self {
        let end = self.now + Duration::from_secs(seconds);
        for _ in 0..1_000_000 {
            while let Some(input) = self.due() {
                self.board.input(input, self.now);
            }
            let caller = self.caller.as_ref().and_then(Station::poll_timeout);
            let next = Instant::earliest([
                self.board.deadline(),
                caller,
                self.arriving.front().map(|&(at, ..)| at),
            ]);
            self.now = next.map_or(end, |at| at.clamp(self.now, end));
            if next.is_none_or(|at| at > end) {
                return self;
            }
        }
        panic!("time has stopped at {:?}", self.now);
    }
}
