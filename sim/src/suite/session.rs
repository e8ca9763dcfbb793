//! The tester's end of a call: it sends, and listens for sequences however they are padded.

use std::{ops::Range, time::Duration};

use telex_link::{Command, Config, Framing, Instant, Mode, Role, Sequence};
use telex_text::{
    Script,
    ita2::{CR, FIGS, LF, LTRS, WRU},
};

use super::Suite;
use crate::{Happening, Log, Rig, Seen, Side, Trouble, scenario::is_padding};

/// How long we wait for anything that the standard sets no time for.
pub(super) const PATIENCE: Duration = Duration::from_secs(5);
const ANSWERBACK_SILENCE: Duration = Duration::from_secs(1);
/// No test needs a tenth as many codes from the machine.
const FLOOD: usize = 2000;

/// Why a test did not pass.
#[derive(Debug)]
pub(super) enum Miss {
    Breach(String),
    /// The clause cannot be observed.
    Hidden(String),
    Trouble(Trouble),
}

impl From<Trouble> for Miss {
    fn from(trouble: Trouble) -> Self {
        Self::Trouble(trouble)
    }
}

impl Miss {
    /// A breach of another clause, which keeps this one from being seen.
    pub(super) fn earlier(self) -> Self {
        match self {
            Self::Breach(what) => Self::Hidden(format!("an earlier step failed: {what}")),
            other => other,
        }
    }
}

/// A sequence that the machine has sent, as indexes of its codes.
#[derive(Debug, Clone)]
pub(super) struct Heard {
    pub(super) sequence: Sequence,
    pub(super) codes: Range<usize>,
}

pub(super) fn words(mode: Mode) -> [(&'static str, String); 4] {
    [
        ("{request}", Sequence::Request(mode).to_string()),
        ("{identification}", Sequence::Identification(mode).to_string()),
        ("{confirmation}", if mode == Mode::Iscii { "a mnemonic" } else { "OK" }.into()),
        ("{change-back}", Sequence::ChangeBack(mode).to_string()),
    ]
}

pub(super) fn confirmations(mode: Mode) -> Vec<Sequence> {
    match mode {
        Mode::Iscii => Script::ISCII.iter().copied().map(Sequence::Mnemonic).collect(),
        _ => vec![Sequence::Ok],
    }
}

pub(super) const REQUESTS: [Sequence; 2] =
    [Sequence::Request(Mode::Isscii83), Sequence::Request(Mode::Iscii)];

/// The calls of one test.
pub(super) struct Session<'a> {
    pub(super) suite: &'a mut Suite,
    pub(super) rig: &'a mut dyn Rig,
    pub(super) mode: Mode,
    pub(super) framing: Framing,
    log: Log,
    /// Which end the machine is, during a call.
    machine: Option<Side>,
    /// Its codes, each with its end, and how many of them have been looked at.
    pub(super) heard: Vec<(Instant, u8)>,
    read: usize,
    pub(super) is_cleared: bool,
}

impl<'a> Session<'a> {
    pub(super) fn new(suite: &'a mut Suite, rig: &'a mut dyn Rig, mode: Mode) -> Self {
        let (framing, log) =
            (suite.config.framing, Log::new([suite.config.clone(), suite.config.clone()]));
        Self {
            suite,
            rig,
            mode,
            framing,
            log,
            machine: None,
            heard: Vec::new(),
            read: 0,
            is_cleared: false,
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

    pub(super) fn tolerance(&self) -> Duration {
        self.suite.tolerance.unwrap_or(Duration::from_millis(if self.rig.is_virtual() {
            50
        } else {
            120
        }))
    }

    pub(super) fn connect(&mut self, role: Role) -> Result<(), Miss> {
        self.hang_up();
        let machine = if role == Role::Caller { Side::A } else { Side::B };
        self.log = Log::new([self.config().clone(), self.config().clone()]);
        self.log.set_framing(self.framing);
        (self.log.names[machine], self.log.names[machine.other()]) =
            ("machine".into(), "tester ".into());
        (self.machine, self.heard, self.read, self.is_cleared) =
            (Some(machine), Vec::new(), 0, false);
        Ok(self.rig.connect(role, &self.suite.config)?)
    }

    fn hang_up(&mut self) {
        if self.machine.is_none() {
            return;
        }
        // A wire cannot say that the call is over, so the machine is talked back into ITA2.
        if !self.rig.can_clear() && self.mode != Mode::Ita2 {
            let log = self.log.clone();
            _ = self.leave_wire();
            self.log = log;
        }
        self.machine = None;
        self.rig.disconnect();
    }

    fn leave_wire(&mut self) -> Result<(), Miss> {
        self.await_silence(Duration::from_secs(3))?;
        self.say(Sequence::ChangeBack(self.mode))?;
        match self.expect(&[Sequence::Wru], Duration::from_secs(2))? {
            Some(_) => self.answer(),
            None => self.send(&[LTRS, CR, LF]),
        }
    }

    pub(super) fn finish(mut self) -> Log {
        self.hang_up();
        self.log.entries.sort_by_key(|entry| entry.at);
        self.log
    }

    fn note(&mut self, at: Instant, by_machine: bool, what: Happening) {
        let machine = self.machine.unwrap_or(Side::B);
        self.log.push(at, if by_machine { machine } else { machine.other() }, what);
    }

    /// Waits for one more code or for the call to clear, and returns false at `deadline`.
    pub(super) fn listen(&mut self, deadline: Instant) -> Result<bool, Miss> {
        while !self.is_cleared {
            let Some(seen) = self.rig.wait(deadline)? else { break };
            let now = self.now();
            match seen {
                Seen::Code(code) => {
                    self.note(now - self.code_time(), true, Happening::Sent(code));
                    self.heard.push((now, code));
                }
                Seen::Cleared => {
                    self.note(now, true, Happening::Noted("cleared".into(), String::new()));
                    self.is_cleared = true;
                }
                Seen::Shown(name, detail) => {
                    if self.log.entries.len() < 2 * FLOOD {
                        self.note(now, true, Happening::Noted(name, detail));
                    }
                    continue;
                }
            }
            return match self.heard.len() > FLOOD {
                true => {
                    Err(Trouble::Broke(format!("it flooded the line with more than {FLOOD} codes"))
                        .into())
                }
                false => Ok(true),
            };
        }
        Ok(false)
    }

    pub(super) fn wait_until(&mut self, time: Instant) -> Result<(), Miss> {
        while self.listen(time)? {}
        Ok(())
    }

    /// Waits until the machine has sent nothing for `time`, or for a minute at most.
    pub(super) fn await_silence(&mut self, time: Duration) -> Result<(), Miss> {
        let latest = self.now() + Duration::from_secs(60);
        while self.listen((self.now() + time).min(latest))? {}
        self.read = self.heard.len();
        Ok(())
    }

    /// Sends codes back to back, and returns when the last has ended.
    pub(super) fn send(&mut self, codes: &[u8]) -> Result<(), Miss> {
        let mut start = self.now();
        for &code in codes {
            if !self.is_cleared {
                self.note(start, false, Happening::Sent(code));
                self.rig.put(code);
            }
            start = start + self.code_time();
            self.wait_until(start)?;
        }
        Ok(())
    }

    pub(super) fn say(&mut self, sequence: Sequence) -> Result<(), Miss> {
        self.send(&sequence.codes(self.framing))
    }

    pub(super) fn answer(&mut self) -> Result<(), Miss> {
        self.send(&self.config().answerback.codes(self.config().figures))
    }

    pub(super) fn operate(&mut self, command: Command) -> Result<bool, Miss> {
        let is_able = self.rig.operate(&command)?;
        self.note(self.now(), true, Happening::Did(command));
        Ok(is_able)
    }

    /// Waits for any of `wanted` to start within `time`. Whatever comes before it is passed over.
    pub(super) fn expect(
        &mut self,
        wanted: &[Sequence],
        time: Duration,
    ) -> Result<Option<Heard>, Miss> {
        let deadline = self.now() + time + self.code_time();
        loop {
            let found = wanted.iter().filter_map(|&sequence| self.find(sequence, self.framing));
            if let Some(heard) = found.min_by_key(|heard| heard.codes.end) {
                self.read = heard.codes.end;
                return Ok(Some(heard));
            }
            let under_way =
                self.heard.last().map(|&(end, _)| end + self.code_time() * 2 + self.tolerance());
            let latest = deadline + self.code_time() * 8;
            if !self.listen(under_way.map_or(deadline, |at| at.clamp(deadline, latest)))? {
                return Ok(None);
            }
        }
    }

    /// The first `sequence` among the codes that have not been looked at.
    pub(super) fn find(&self, sequence: Sequence, framing: Framing) -> Option<Heard> {
        let (mut wanted, unread) = (sequence.codes(framing), self.read..self.heard.len());
        let mut indexes: Vec<_> = unread.collect();
        let code = |index: usize| self.heard[index].1;
        match sequence {
            Sequence::Wru => indexes.retain(|&index| {
                matches!(code(index), FIGS | LTRS | WRU)
                    || !is_padding(code(index)) && !matches!(code(index), CR | LF)
            }),
            Sequence::Request(_) | Sequence::Identification(_) => {
                indexes.retain(|&index| !is_padding(code(index)));
                wanted.retain(|&code| code != LTRS);
            }
            _ => {}
        }
        let found = indexes
            .windows(wanted.len())
            .find(|run| run.iter().map(|&index| code(index)).eq(wanted.iter().copied()))?;
        Some(Heard { sequence, codes: found[0]..found[found.len() - 1] + 1 })
    }

    /// What came in place of `wanted`, and the layout under which that would have been right.
    pub(super) fn instead_of(&self, wanted: &[Sequence]) -> String {
        let fits = |framing: &&Framing| {
            wanted.iter().any(|&sequence| self.find(sequence, **framing).is_some())
        };
        let unread = &self.heard[self.read..];
        let hex: Vec<_> = unread.iter().take(12).map(|(_, code)| format!("{code:02X}")).collect();
        match Framing::ALL.iter().find(fits) {
            Some(framing) => {
                format!("it seems to use another nibble layout; try --framing {framing}")
            }
            None if unread.iter().any(|&(_, code)| !is_padding(code)) => {
                format!("it sent {}", hex.join(" "))
            }
            None if self.is_cleared => "it cleared the call".into(),
            None => "it sent nothing".into(),
        }
    }

    /// Sends WRU, and returns the codes of the answer if it has anything to print.
    pub(super) fn ask_who(&mut self, patience: Duration) -> Result<Option<Vec<u8>>, Miss> {
        let start = self.heard.len();
        self.say(Sequence::Wru)?;
        let deadline = self.now() + patience + self.code_time();
        let prints = |&(_, code): &(Instant, u8)| !is_padding(code) && !matches!(code, CR | LF);
        loop {
            let has_begun = self.heard[start..].iter().any(prints);
            let silence = match self.heard.len() - start {
                ..20 => ANSWERBACK_SILENCE,
                _ => Duration::from_millis(50),
            };
            let until = if has_begun { self.now() + self.code_time() + silence } else { deadline };
            if !self.listen(until)? {
                self.read = self.heard.len();
                return Ok(
                    has_begun.then(|| self.heard[start..].iter().map(|&(_, code)| code).collect())
                );
            }
        }
    }
}
