//! The conformance suite. It passes every fair reading of Annex H, and fails every breach.

mod initiator;
mod responder;
mod session;
mod timing;

use std::{collections::BTreeMap, time::Duration};

use telex_link::{Config, Machine, Mode};

use self::{
    responder::Witness,
    session::{Miss, Session},
};
use crate::{Log, Rig, Trouble, Verdict};

/// What a test found: which reading the machine follows, or what was measured.
type Found = Result<String, Miss>;
type Procedure = fn(&mut Session<'_>) -> Found;

/// One test of one clause.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Test {
    /// Such as `H-2.6`.
    pub clause: String,
    /// The clause and what is tested, such as `H-2.6/timeout`.
    pub name: String,
    /// What the clause demands.
    pub demand: String,
    mode: Mode,
    procedure: Procedure,
}

impl Test {
    /// Whether `choice` names this test, its clause, or the section that the clause is in.
    pub fn is_among(&self, choice: &str) -> bool {
        let plain = |name: &str| name.trim().to_lowercase().replace('-', "");
        plain(&self.name)
            .strip_prefix(&plain(choice))
            .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '/']))
    }
}

/// What came of a [`Test`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TestResult {
    /// The result.
    pub verdict: Verdict,
    /// The reading that the machine follows, what it did wrong, or why nothing could be seen.
    pub detail: String,
    /// The last call that the test made.
    pub log: Log,
}

/// The tests for one machine, and what they have learnt of it.
#[derive(Debug)]
pub struct Suite {
    config: Config,
    /// The machine calls us.
    listens: bool,
    tolerance: Option<Duration>,
    /// By mode, how to tell whether a confirmation was taken.
    witnesses: BTreeMap<u8, Witness>,
}

/// Each test's clause number, name, demand and procedure, and the modes that it is for.
type Row = (u8, &'static str, &'static str, Procedure, &'static [Mode]);
const BOTH: &[Mode] = &[Mode::Isscii83, Mode::Iscii];
const ISCII: &[Mode] = &[Mode::Iscii];

#[rustfmt::skip]
const RESPONDER: [Row; 9] = [
    (2, "identification", "The responder answers {request} with {identification}.", responder::identifies, BOTH),
    (5, "confirmation", "The responder takes {confirmation}, and stays in its new mode.", responder::takes_confirmation, BOTH),
    (5, "vote", "The responder takes a mnemonic in which one letter is wrong.", responder::votes, ISCII),
    (6, "invalid", "Three letters that name no script are no mnemonic.", responder::refuses_nonsense, ISCII),
    (6, "timeout", "Unless {confirmation} comes in 2 s, the responder returns to ITA2.", responder::times_out, BOTH),
    (6, "repeats", "After that the request is repeated twice, and only by an automatic machine.", responder::repeats, BOTH),
    (8, "wru", "The change-back, {change-back}, is answered with WRU.", responder::asks_who, BOTH),
    (9, "answerback", "An answerback confirms the change-back, and the call goes on in ITA2.", responder::takes_answerback, BOTH),
    (10, "clear-down", "With no answerback after the change-back, the call clears down.", responder::clears_down, BOTH),
];
#[rustfmt::skip]
const INITIATOR: [Row; 6] = [
    (1, "request", "After the WRU exchange, the initiator sends {request}.", initiator::requests, BOTH),
    (3, "confirmation", "The initiator answers {identification} with {confirmation}.", initiator::confirms, BOTH),
    (4, "timeout", "The initiator waits 2 s for {identification}.", initiator::times_out, BOTH),
    (4, "repeats", "An automatic initiator repeats its request twice, and a manual one does not.", initiator::repeats, BOTH),
    (4, "fallback", "DDDD in answer to ZHHH is confirmed with OK.", initiator::falls_back, ISCII),
    (7, "change-back", "The initiator changes back with {change-back}, and is then in ITA2.", initiator::changes_back, BOTH),
];

impl Suite {
    /// For a machine of the kind, speed and framing in `config`. With `listens` the machine places
    /// the calls, and is tested as the initiator.
    pub fn new(config: &Config, listens: bool) -> Self {
        Self { config: config.clone(), listens, tolerance: None, witnesses: BTreeMap::new() }
    }

    /// Sets how far a timeout may be from 2 s. It is 50 ms in virtual time and 120 ms in real time,
    /// since 2 s from the end of a sequence is only 250 ms short of 3 s from its start.
    #[must_use]
    pub fn with_tolerance(self, tolerance: Duration) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Every test that applies, in the order of the clauses.
    pub fn tests(&self) -> Vec<Test> {
        let single = |name: &str, demand: &str, mode, procedure: Procedure| Test {
            clause: name.split('/').next().unwrap_or(name).into(),
            name: name.into(),
            demand: demand.into(),
            mode,
            procedure,
        };
        let mut tests = Vec::new();
        if !self.listens {
            tests.push(single(
                "WRU",
                "The machine answers WRU with its answerback.",
                Mode::Ita2,
                responder::answers,
            ));
        }
        for (mode, section) in [(Mode::Isscii83, "H-2"), (Mode::Iscii, "H-4")] {
            let rows = INITIATOR.iter().chain(RESPONDER.iter().filter(|_| !self.listens));
            let mut rows: Vec<_> =
                rows.filter(|row| row.4.contains(&mode) && self.config.machine.has(mode)).collect();
            rows.sort_by_key(|row| row.0);
            for &(number, name, demand, procedure, _) in rows {
                let demand = session::words(mode)
                    .into_iter()
                    .fold(demand.to_owned(), |text, (slot, word)| text.replace(slot, &word));
                tests.push(single(&format!("{section}.{number}/{name}"), &demand, mode, procedure));
            }
            tests.extend(match self.config.machine {
                _ if self.listens || self.config.machine.has(mode) => None,
                Machine::Bilingual => Some(single(
                    "H-4.4/bilingual",
                    "A bilingual machine answers ZHHH with DDDD.",
                    mode,
                    responder::offers_less,
                )),
                _ => Some(single(
                    &format!("{section}.2/ignored"),
                    "An ITA2 machine does not answer a request.",
                    mode,
                    responder::ignores,
                )),
            });
        }
        tests
    }

    /// Runs one test. It is an error only if the machine cannot be reached at all.
    pub fn run(&mut self, test: &Test, rig: &mut dyn Rig) -> Result<TestResult, Trouble> {
        let mut session = Session::new(self, rig, test.mode);
        let found = (test.procedure)(&mut session);
        let log = session.finish();
        let (verdict, detail) = match found {
            Ok(reading) => (Verdict::Pass, reading),
            Err(Miss::Breach(what) | Miss::Trouble(Trouble::Broke(what))) => (Verdict::Fail, what),
            Err(Miss::Hidden(why)) => (Verdict::NotObservable, why),
            Err(Miss::Trouble(trouble)) => return Err(trouble),
        };
        Ok(TestResult { verdict, detail, log })
    }
}
