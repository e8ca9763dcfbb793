//! The tester's end of a call: it connects, sends, and keeps what comes.

use std::time::Duration;

use telex_link::{Command, Config, Framing, Instant, Mode, Role, Sequence};
use telex_text::{Script, ita2::LTRS};

use super::{
    Clause, Miss, Suite, Test,
    hearing::Spotted,
    lamps::Shown,
    moves::{Move, State},
    paper::Page,
    waiting::AFTER_ANY_TIMER,
};
use crate::{Happening, Log, Rig, Seen, Side, Trouble};

/// How long we wait for anything that the standard sets no time for.
pub(super) const PATIENCE: Duration = Duration::from_secs(5);
pub(super) const SECOND: Duration = Duration::from_secs(1);
const KEYSTROKE: Duration = Duration::from_millis(200);
/// No leg needs half as many codes from the machine.
const FLOOD: usize = 4000;

/// The calls of one test.
pub(super) struct Session<'a> {
    pub(super) suite: &'a mut Suite,
    pub(super) rig: &'a mut dyn Rig,
    pub(super) test: &'a Test,
    /// Those of the leg in hand.
    pub(super) moves: &'a [Move],
    /// That leg has gone on in an earlier call.
    pub(super) has_gone_on: bool,
    /// No call is to be used twice.
    pub(super) is_alone: bool,
    /// A leg was not observable.
    pub(super) is_partial: bool,
    pub(super) framing: Framing,
    /// Paper and lamps are not judged in a call that only finds something out.
    pub(super) is_exploring: bool,
    pub(super) log: Log,
    is_connected: bool,
    pub(super) call: Call,
}

/// What is known of the call in progress.
pub(super) struct Call {
    /// The machine's codes, each with its end, and how many of them are accounted for.
    pub(super) heard: Vec<(Instant, u8)>,
    pub(super) read: usize,
    /// How many had come when this leg started.
    before_leg: usize,
    /// The next leg may go on in it.
    pub(super) is_shared: bool,
    pub(super) is_cleared: bool,
    /// Its last sequence, and the clause that says what that is.
    pub(super) last: Option<(Spotted, Clause)>,
    /// The codes of its answerback that print.
    pub(super) identity: Vec<u8>,
    pub(super) has_asked_who: bool,
    pub(super) shown: Shown,
    pub(super) page: Page,
    pub(super) state: State,
    /// The clause that put it in that state, and the input.
    pub(super) cause: (Clause, String),
    /// The mode to ask for.
    pub(super) mode: Mode,
    /// The default script that its operator has chosen.
    pub(super) script: Option<Script>,
    pub(super) has_confirmed: bool,
    /// Our next request or change-back is to be typed by hand.
    pub(super) is_by_hand: bool,
    /// No timer has run out since the call began, or since a mode last held.
    pub(super) is_fresh: bool,
    /// How many requests it made as a fresh responder that had no confirmation.
    pub(super) own_requests: Option<(Mode, u8)>,
}

impl Call {
    fn new(mode: Mode) -> Self {
        Self {
            heard: Vec::new(),
            read: 0,
            before_leg: 0,
            is_shared: false,
            is_cleared: false,
            last: None,
            identity: Vec::new(),
            has_asked_who: false,
            shown: Shown::default(),
            page: Page::default(),
            state: State::Ita2,
            cause: (Clause::Wru, "the start of the call".into()),
            mode,
            script: None,
            has_confirmed: false,
            is_by_hand: false,
            is_fresh: true,
            own_requests: None,
        }
    }

    pub(super) fn start_leg(&mut self, mode: Mode) {
        (self.before_leg, self.mode) = (self.heard.len(), mode);
        (self.script, self.has_confirmed, self.is_by_hand) = (None, false, false);
    }
}

impl<'a> Session<'a> {
    pub(super) fn new(suite: &'a mut Suite, rig: &'a mut dyn Rig, test: &'a Test) -> Self {
        Self {
            framing: suite.config.framing,
            log: Log::new([suite.config.clone(), suite.config.clone()]),
            suite,
            rig,
            test,
            moves: &[],
            has_gone_on: false,
            is_alone: false,
            is_partial: false,
            is_exploring: false,
            is_connected: false,
            call: Call::new(test.mode),
        }
    }

    pub(super) const fn config(&self) -> &Config {
        &self.suite.config
    }

    pub(super) fn now(&self) -> Instant {
        self.rig.now()
    }

    pub(super) fn code_time(&self) -> Duration {
        self.config().code_time()
    }

    /// One time in milliseconds for when time is free, and one for a real line.
    pub(super) fn either(&self, if_virtual: u64, if_real: u64) -> Duration {
        Duration::from_millis(if self.rig.is_virtual() { if_virtual } else { if_real })
    }

    pub(super) fn tolerance(&self) -> Duration {
        self.suite.tolerance.unwrap_or(self.either(50, 120))
    }

    fn machine(&self) -> Side {
        if self.suite.role == Role::Caller { Side::A } else { Side::B }
    }

    pub(super) fn connect(&mut self) -> Result<(), Miss> {
        self.hang_up()?;
        let machine = self.machine();
        self.log = Log::new([self.config().clone(), self.config().clone()]);
        self.log.set_framing(self.framing);
        (self.log.names[machine], self.log.names[machine.other()]) =
            ("machine".into(), "tester ".into());
        (self.is_connected, self.call) = (true, Call::new(self.test.mode));
        Ok(self.rig.connect(self.suite.role, &self.suite.config)?)
    }

    fn hang_up(&mut self) -> Result<(), Miss> {
        if !std::mem::take(&mut self.is_connected) {
            return Ok(());
        }
        if !self.rig.can_clear() && self.call.state != State::Ita2 {
            let log = self.log.clone();
            _ = self.leave_wire();
            self.log = log;
        }
        Ok(self.rig.hang_up()?)
    }

    /// A wire cannot say that the call is over, so the machine is talked back into ITA2.
    fn leave_wire(&mut self) -> Result<(), Miss> {
        let mode = self.call.mode;
        self.await_silence(AFTER_ANY_TIMER)?;
        self.send_bytes(if mode == Mode::Iscii { b"TTT" } else { b"OK" })?;
        self.say(Sequence::ChangeBack(mode))?;
        match self.expect(&[Sequence::Wru], Duration::from_secs(1))? {
            Some(_) => self.answer(),
            None => self.send(&[LTRS]),
        }
    }

    /// Ends the last call. It is an error if a program then exits with one.
    pub(super) fn finish(mut self) -> (Result<(), Miss>, Log) {
        let ended = self.hang_up();
        self.log.entries.sort_by_key(|entry| entry.at);
        (ended, self.log)
    }

    fn note(&mut self, at: Instant, by_machine: bool, what: Happening) {
        let machine = self.machine();
        self.log.push(at, if by_machine { machine } else { machine.other() }, what);
    }

    /// Waits for one more code or for the call to clear, and returns false at `deadline`.
    pub(super) fn listen(&mut self, deadline: Instant) -> Result<bool, Miss> {
        while !self.call.is_cleared {
            let Some(seen) = self.rig.wait(deadline)? else { break };
            let now = self.now();
            match seen {
                Seen::Code(code) => {
                    self.note(now - self.code_time(), true, Happening::Sent(code));
                    self.call.heard.push((now, code));
                }
                Seen::Cleared => {
                    self.note(now, true, Happening::Noted("cleared".into(), String::new()));
                    self.call.is_cleared = true;
                }
                Seen::Shown(name, detail) => {
                    self.suite.habits.note_shown(&name, &detail);
                    if self.call.shown.add(&name, &detail) && self.log.entries.len() < 8 * FLOOD {
                        self.note(now, true, Happening::Noted(name, detail));
                    }
                    continue;
                }
            }
            if self.call.heard.len() > self.call.before_leg + FLOOD {
                let what = format!("it flooded the line with more than {FLOOD} codes");
                return Err(Trouble::Broke(what).into());
            }
            return Ok(true);
        }
        Ok(false)
    }

    pub(super) fn wait_until(&mut self, time: Instant) -> Result<(), Miss> {
        while self.listen(time)? {}
        Ok(())
    }

    /// Waits until the machine has sent nothing for `time`, or for a minute at most, and returns
    /// what it has sent that was not yet accounted for.
    pub(super) fn await_silence(&mut self, time: Duration) -> Result<Vec<u8>, Miss> {
        let latest = self.now() + Duration::from_secs(60);
        while self.listen((self.now() + time).min(latest))? {}
        let codes = self.unread();
        self.call.read = self.call.heard.len();
        Ok(codes)
    }

    /// Sends codes back to back, and returns when the last has ended.
    pub(super) fn send(&mut self, codes: &[u8]) -> Result<(), Miss> {
        self.call.page.is_at_margin = false;
        let mut start = self.now();
        for &code in codes {
            if !self.call.is_cleared {
                self.note(start, false, Happening::Sent(code));
                self.rig.put(code);
            }
            start = start + self.code_time();
            self.wait_until(start)?;
        }
        Ok(())
    }

    /// Sends characters of `width` codes each, with pauses between if they are typed by hand.
    pub(super) fn send_keyed(&mut self, codes: &[u8], width: usize) -> Result<(), Miss> {
        if !std::mem::take(&mut self.call.is_by_hand) {
            return self.send(codes);
        }
        codes.chunks(width).try_for_each(|character| {
            self.wait_until(self.now() + KEYSTROKE).and_then(|()| self.send(character))
        })
    }

    /// Sends codes so that the last ends at `end`, or as soon after as it can.
    pub(super) fn send_by(&mut self, end: Instant, codes: &[u8]) -> Result<(), Miss> {
        self.wait_until(end - self.code_time() * codes.len() as u32)?;
        self.send(codes)
    }

    pub(super) fn framed(&self, bytes: &[u8]) -> Vec<u8> {
        bytes.iter().flat_map(|&byte| self.framing.split(byte)).collect()
    }

    pub(super) fn send_bytes(&mut self, bytes: &[u8]) -> Result<(), Miss> {
        self.send(&self.framed(bytes))
    }

    pub(super) fn say(&mut self, sequence: Sequence) -> Result<(), Miss> {
        self.send(&sequence.codes(self.framing))
    }

    pub(super) fn answer(&mut self) -> Result<(), Miss> {
        self.call.has_asked_who = true;
        self.send(&self.config().answerback.codes(self.config().figures))
    }

    /// Whether there is anybody to give commands to. On a real line that takes `--listen`.
    pub(super) fn has_operator(&self) -> bool {
        self.rig.is_virtual() || self.suite.role == Role::Caller
    }

    pub(super) fn operate(&mut self, command: Command) -> Result<(), Miss> {
        if !self.has_operator() {
            return Err(Miss::Hidden("it needs an operator at the machine; use --listen".into()));
        }
        let words = crate::scenario::command_text(&command);
        let is_able = self.rig.operate(&command)?;
        self.note(self.now(), true, Happening::Did(command));
        is_able.then_some(()).ok_or(Miss::Hidden(format!("the machine has no command `{words}`")))
    }

    /// How long a command may take to show on the line.
    pub(super) fn operator_time(&self) -> Duration {
        self.either(10_000, 120_000)
    }
}
