//! The conformance suite. It passes every fair reading of Annex H, and fails every breach.
//!
//! A test has [`legs`], and each is a list of [`moves`] from the [`table`] or a random [`walk`]. The
//! [`model`] makes each move, knows every answer that the standard allows, and follows the machine's
//! state.

mod alphabet;
mod hearing;
mod identity;
mod keyboard;
mod lamps;
mod leaving;
mod legs;
mod misses;
mod model;
mod moves;
mod paper;
mod review;
mod rows;
mod session;
mod survey;
mod table;
mod text;
mod timing;
mod waiting;
mod walk;

use std::{collections::BTreeSet, fmt, time::Duration};

pub(crate) use hearing::blank_length;
pub use review::Breach;
use telex_link::{Config, Mode, Role};
use telex_text::named_enum;

use self::{legs::Leg, session::Session, survey::Habits, table::Sight};
use crate::{Log, Rig, Trouble};

/// Each may take seconds of real time, so after this many in a row the other tests are not tried.
const MOST_BREAKDOWNS: usize = 5;

named_enum! {
    /// The result of one test.
    #[allow(missing_docs)]
    pub enum Verdict: "verdict" {
        Pass = "pass",
        Fail = "fail",
        NotObservable = "not observable",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Clause {
    Wru,
    /// The 8-bit codes, and their framing.
    H1,
    H2(u8),
    H3,
    H4(u8),
    Walk,
}

impl Clause {
    /// H-4.n says for ISCII what H-2.n says for ISSCII-83.
    const fn of(mode: Mode, number: u8) -> Self {
        if matches!(mode, Mode::Iscii) { Self::H4(number) } else { Self::H2(number) }
    }

    fn broken(self, what: impl Into<String>) -> Miss {
        Miss::Breach(self, what.into())
    }
}

impl fmt::Display for Clause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Wru => f.write_str("WRU"),
            Self::H1 => f.write_str("H-1"),
            Self::H2(number) => write!(f, "H-2.{number}"),
            Self::H3 => f.write_str("H-3"),
            Self::H4(number) => write!(f, "H-4.{number}"),
            Self::Walk => f.write_str("walk"),
        }
    }
}

/// Why a test did not pass.
#[derive(Debug, Clone)]
enum Miss {
    Breach(Clause, String),
    /// The clause cannot be observed.
    Hidden(String),
    Trouble(Trouble),
}

impl From<Trouble> for Miss {
    fn from(trouble: Trouble) -> Self {
        Self::Trouble(trouble)
    }
}

/// What a test found: which reading the machine follows, or what was measured.
type Found = Result<String, Miss>;

/// What a test does once its moves are made.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Then {
    /// Proves that the machine is in the state that the model says.
    Verify,
    /// Measures the timer that is running.
    Time,
    /// Tries to restart that timer with noise.
    Disturb,
    /// Sends OK after one other byte.
    FalseStart,
    /// Goes on at random, from this seed.
    Walk(u64),
}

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
    /// Whether it is in the short set, which takes under five minutes on a real line at 50 baud.
    pub is_brief: bool,
    /// Whether the machine has to ask for a mode.
    pub initiates: bool,
    subject: Clause,
    mode: Mode,
    legs: Vec<Leg>,
    then: Then,
    sight: Sight,
}

impl Test {
    /// Whether `choice` names this test, its clause, or the section that the clause is in.
    pub fn is_among(&self, choice: &str) -> bool {
        let plain = |name: &str| name.trim().to_lowercase().replace('-', "");
        plain(&self.name)
            .strip_prefix(&plain(choice))
            .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '/']))
    }

    /// Its plainest leg alone, if that is one call whose outcome shows on the line.
    pub(crate) fn into_one_call(mut self) -> Option<Self> {
        self.legs.truncate(1);
        (self.then == Then::Verify && self.sight == Sight::Line).then_some(self)
    }
}

/// What came of a [`Test`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TestResult {
    /// The result.
    pub verdict: Verdict,
    /// The clause that was broken, which may be one on the way to the test's own.
    pub clause: String,
    /// Whether it was not observable because of a breach that an earlier test has reported.
    pub is_blocked: bool,
    /// Whether some of what it tries was not observable, even if it passed.
    pub is_partial: bool,
    /// The reading that the machine follows, what it did wrong, or why nothing could be seen.
    pub detail: String,
    /// The call that shows it.
    pub log: Log,
}

/// The tests for one machine, and what they have learnt of it.
#[derive(Debug)]
pub struct Suite {
    config: Config,
    /// The machine's end of each call.
    role: Role,
    tolerance: Option<Duration>,
    habits: Habits,
    broken: BTreeSet<Clause>,
    /// How many tests in a row it has hung, died or talked nonsense in.
    breakdowns: usize,
}

impl Suite {
    /// For a machine of the kind, speed and framing in `config`. With `listens` the machine places
    /// the calls.
    pub fn new(config: &Config, listens: bool) -> Self {
        Self {
            config: config.clone(),
            role: if listens { Role::Caller } else { Role::Called },
            tolerance: None,
            habits: Habits::default(),
            broken: BTreeSet::new(),
            breakdowns: 0,
        }
    }

    /// Sets how far a timeout may be from 2 s. It is 50 ms in virtual time and 120 ms in real time,
    /// since 2 s from the end of a sequence is only 250 ms short of 3 s from its start.
    #[must_use]
    pub fn with_tolerance(self, tolerance: Duration) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Every test that applies, in the order of the clauses.
    pub fn tests(&self) -> Vec<Test> {
        table::tests(self.config.machine, self.role)
    }

    /// Runs one test. It is an error only if the machine cannot be reached at all.
    pub fn run(&mut self, test: &Test, rig: &mut dyn Rig) -> Result<TestResult, Trouble> {
        let is_dead = self.breakdowns == MOST_BREAKDOWNS;
        let mut session = Session::new(self, rig, test);
        if is_dead {
            let detail = format!("the machine broke down in {MOST_BREAKDOWNS} tests in a row");
            let (verdict, clause, log) = (Verdict::NotObservable, test.clause.clone(), session.log);
            return Ok(TestResult {
                verdict,
                clause,
                is_blocked: true,
                is_partial: true,
                detail,
                log,
            });
        }
        let found = session.survey().and_then(|()| session.examine());
        let found = found.map_err(|miss| session.diagnose(miss));
        let is_partial = session.is_partial;
        let (ended, log) = session.finish();
        let found = match (found, ended) {
            (Ok(_) | Err(Miss::Hidden(_)), Err(miss)) => Err(miss),
            (found, _) => found,
        };
        self.breakdowns = match found {
            Err(Miss::Trouble(_)) => self.breakdowns + 1,
            Err(Miss::Hidden(_)) => self.breakdowns,
            _ => 0,
        };
        let (mut clause, mut is_blocked) = (test.subject, false);
        let (verdict, detail) = match found {
            Ok(reading) => (Verdict::Pass, reading),
            Err(Miss::Hidden(why)) => (Verdict::NotObservable, why),
            Err(Miss::Breach(other, what)) if other != clause && self.broken.contains(&other) => {
                is_blocked = true;
                (Verdict::NotObservable, format!("an earlier step failed: {other}: {what}"))
            }
            Err(Miss::Breach(broken, what)) => {
                self.broken.insert(broken);
                clause = broken;
                (Verdict::Fail, what)
            }
            Err(Miss::Trouble(Trouble::Broke(what))) => (Verdict::Fail, what),
            Err(Miss::Trouble(trouble)) => return Err(trouble),
        };
        Ok(TestResult { verdict, clause: clause.to_string(), is_blocked, is_partial, detail, log })
    }
}

impl Session<'_> {
    fn examine(&mut self) -> Found {
        self.require(self.test.sight)?;
        match self.test.then {
            Then::Verify => self.for_each_leg(|session| {
                let reading = session.start_leg()?;
                session.verify().map(|()| reading)
            }),
            Then::Time => self.for_each_leg(Self::measure),
            Then::Disturb => self.for_each_leg(Self::disturb),
            Then::FalseStart => self.for_each_leg(Self::try_false_start),
            Then::Walk(seed) => self.walk(seed),
        }
    }
}
