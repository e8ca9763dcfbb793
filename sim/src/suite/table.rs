//! Makes tests of the [`rows`](super::rows). A row is tried in each mode that it is for, and each of
//! its tries from each of its starting places. So a new row, or a new place, is a new test.

use telex_link::{Machine, Mode, Role, Sequence};

use super::{
    Clause, Test, Then,
    legs::Leg,
    moves::{Answerback, Move, Move::*},
    rows,
};

/// Where the outcome of a test shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sight {
    Line,
    Paper,
    Lamps,
}

pub(super) const REQUEST: Move = Request("<");
pub(super) const IDENTIFY: Move = Identify("<");
pub(super) const CONFIRM: Move = Confirm("TTT");
pub(super) const CHANGE_BACK: Move = ChangeBack(&[]);
pub(super) const ANSWER: Move = Answer(Answerback::Whole);
const HINDI: Move = Confirm("DDD");

/// A name, and the moves that lead there.
type Place = (&'static str, &'static [Move]);

pub(super) const FRESH: &[Place] = &[("", &[])];
/// The ways to be in ITA2.
#[rustfmt::skip]
pub(super) const AT_REST: &[Place] = &[
    ("", &[]),
    ("after a timeout", &[REQUEST, GiveUp]),
    ("after it gave up", &[Begin, GiveUp]),
    ("after our change-back", &[REQUEST, Confirm("GGG"), CHANGE_BACK, ANSWER]),
    ("after its change-back", &[Begin, Lapse, IDENTIFY, Leave, Wru]),
    ("after the other mode", &[Switch, REQUEST, Confirm("KKK"), CHANGE_BACK, ANSWER, Switch]),
    ("after a wrong confirmation", &[REQUEST, Bytes(b"XYZ"), GiveUp]),
];
/// The ways to be waiting for an identification.
#[rustfmt::skip]
pub(super) const ASKING: &[Place] = &[
    ("", &[Begin]),
    ("on its first repeat", &[Begin, Lapse]),
    ("on its second repeat", &[Begin, Lapse, Lapse]),
    ("on its request as a responder", &[REQUEST, Lapse]),
];
/// The ways to be in an 8-bit mode.
#[rustfmt::skip]
pub(super) const IN_MODE: &[Place] = &[
    ("", &[REQUEST, HINDI]),
    ("as the initiator", &[Begin, IDENTIFY]),
    ("after a timeout", &[REQUEST, GiveUp, REQUEST, HINDI]),
    ("after a repeat", &[Begin, Lapse, IDENTIFY]),
    ("after its request as a responder", &[REQUEST, Lapse, IDENTIFY]),
    ("after the other mode", &[Switch, REQUEST, CONFIRM, Leave, Wru, Switch, REQUEST, HINDI]),
    ("after ZHHH and DDDD", &[Fallback]),
];
pub(super) const EITHER_END: &[Place] = IN_MODE.split_at(2).0;
pub(super) const FOLLOWING: &[Place] = IN_MODE.split_at(1).0;

pub(super) struct Row {
    /// As for ISSCII-83.
    clause: Clause,
    name: &'static str,
    demand: &'static str,
    places: &'static [Place],
    tries: Vec<Vec<Move>>,
    then: Then,
    sight: Sight,
    only: Option<Mode>,
    /// The machine's end of the calls for which its first leg is in the short set.
    brief: &'static [Role],
}

pub(super) fn row(
    clause: Clause,
    name: &'static str,
    places: &'static [Place],
    moves: &[Move],
    demand: &'static str,
) -> Row {
    let (tries, then, sight) = (vec![moves.into()], Then::Verify, Sight::Line);
    Row { clause, name, demand, places, tries, then, sight, only: None, brief: &[] }
}

impl Row {
    /// Another try.
    pub(super) fn or(mut self, moves: &[Move]) -> Self {
        self.tries.push(moves.into());
        self
    }

    /// A try for each of `inputs`, between `before` and `after`.
    pub(super) fn or_each(
        mut self,
        before: &[Move],
        inputs: impl IntoIterator<Item = Move>,
        after: &[Move],
    ) -> Self {
        self.tries.extend(inputs.into_iter().map(|input| [before, &[input], after].concat()));
        self
    }

    pub(super) fn then(self, then: Then) -> Self {
        Self { then, ..self }
    }

    pub(super) fn on(self, sight: Sight) -> Self {
        Self { sight, ..self }
    }

    pub(super) fn only(self, mode: Mode) -> Self {
        Self { only: Some(mode), ..self }
    }

    pub(super) fn brief(self, brief: &'static [Role]) -> Self {
        Self { brief, ..self }
    }

    /// One test; or two, if its first leg is in the short set.
    fn tests(&self, mode: Mode, role: Role) -> impl Iterator<Item = Test> {
        let subject = match self.clause {
            Clause::H2(number) => Clause::of(mode, number),
            clause => clause,
        };
        let words = [
            ("{request}", Sequence::Request(mode).to_string()),
            ("{identification}", Sequence::Identification(mode).to_string()),
            ("{confirmation}", if mode == Mode::Iscii { "a mnemonic" } else { "OK" }.into()),
            ("{change-back}", Sequence::ChangeBack(mode).to_string()),
        ];
        let demand = words
            .iter()
            .fold(self.demand.to_owned(), |text, (slot, word)| text.replace(slot, word));
        let places =
            self.places.iter().filter(|place| mode != Mode::Iscii || place.1 != [Fallback]);
        let mut legs: Vec<_> = places
            .flat_map(|&(place, path)| {
                self.tries.iter().map(move |moves| Leg { place, moves: [path, moves].concat() })
            })
            .collect();
        let is_brief = self.brief.contains(&role);
        let again = legs.split_off(if is_brief { 1 } else { legs.len() });
        let code = if subject == Clause::H1 { mode.name() } else { "" };
        let parts = [(legs, "", is_brief), (again, "again", false)];
        parts.into_iter().filter(|part| !part.0.is_empty()).map(move |(legs, part, is_brief)| {
            let clause = subject.to_string();
            let names =
                [&clause, code, self.name, part].into_iter().filter(|name| !name.is_empty());
            Test {
                name: names.collect::<Vec<_>>().join("/"),
                clause,
                demand: demand.clone(),
                is_brief,
                initiates: legs.iter().all(|leg| leg.moves.contains(&Begin)),
                subject,
                mode,
                legs,
                then: self.then,
                sight: self.sight,
            }
        })
    }
}

/// Every test for `machine` at this end of the call, in the order of the clauses.
pub(super) fn tests(machine: Machine, role: Role) -> Vec<Test> {
    let best = if machine.has(Mode::Iscii) { Mode::Iscii } else { Mode::Isscii83 };
    let mut tests: Vec<_> =
        rows::once(machine).iter().flat_map(|row| row.tests(best, role)).collect();
    for mode in [Mode::Isscii83, Mode::Iscii] {
        let rows = if machine.has(mode) { rows::of(mode) } else { rows::without(machine) };
        for row in rows.iter().filter(|row| row.only.is_none_or(|only| only == mode)) {
            tests.extend(row.tests(mode, role));
        }
    }
    // The handshakes come before the text that depends on them.
    tests.sort_by_key(|test| {
        (matches!(test.subject, Clause::H1 | Clause::H3 | Clause::Walk), test.subject)
    });
    tests
}

/// The moves of the first few legs of each test of `machine`, as often as they are made.
pub(super) fn moves(machine: Machine) -> Vec<Move> {
    let first_legs = |test: Test| test.legs.into_iter().take(4).flat_map(|leg| leg.moves);
    tests(machine, Role::Called).into_iter().flat_map(first_legs).collect()
}
