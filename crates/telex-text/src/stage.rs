//! The shape that every step of a conversion has.
//!
//! A conversion is a chain of stages. Each takes bytes or characters one at a time, with their
//! positions in the input, and hands its results straight to the next. Characters that ISCII has
//! no code for travel through the ISCII stages as characters, so only the last stage can lose one.

use std::hash::{Hash, Hasher};

use crate::{
    Flaw, Fold, Output, Position, Problem, ProblemKind, Style, Subject,
    shortcut::{Form, Leg},
};

pub(crate) trait Stage: Send {
    fn byte(&mut self, byte: u8, at: Position, next: &mut Next<'_>) {
        self.flush(next);
        next.byte(byte, at);
    }

    fn char(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        self.flush(next);
        next.char(c, at);
    }

    /// Releases what is held for context. More input may follow.
    fn flush(&mut self, _next: &mut Next<'_>) {}

    /// Releases what more input could only add to, and returns whether anything is left.
    fn pause(&mut self, next: &mut Next<'_>) -> bool {
        self.flush(next);
        false
    }

    /// Ends the input.
    fn finish(&mut self, next: &mut Next<'_>) {
        self.flush(next);
    }

    /// The stage as the [fast path](crate::shortcut) needs it, if it can be had. This is asked only
    /// after white space.
    fn leg(&self) -> Option<Leg> {
        None
    }

    /// Takes up from where the fast path has left its leg.
    fn resume(&mut self, _leg: Leg) {}

    /// What [`convert_block`](Self::convert_block) writes, if it has that in place of a leg that steps.
    fn block(&self) -> Option<Form> {
        None
    }

    /// Does its own work and that of any stage before it, on as many leading words as it can, and
    /// returns their length.
    fn convert_block(&mut self, _input: &[u8], _block: &mut Vec<u8>) -> usize {
        0
    }
}

/// The rest of the chain, and the output at its end.
pub(crate) struct Next<'a> {
    pub(crate) stages: &'a mut [Box<dyn Stage>],
    pub(crate) output: &'a mut Output,
}

impl Next<'_> {
    fn split(&mut self) -> Option<(&mut dyn Stage, Next<'_>)> {
        let (first, stages) = self.stages.split_first_mut()?;
        Some((first.as_mut(), Next { stages, output: self.output }))
    }

    pub(crate) fn byte(&mut self, byte: u8, at: Position) {
        match self.split() {
            Some((stage, mut next)) => stage.byte(byte, at, &mut next),
            None => self.output.bytes.push(byte),
        }
    }

    pub(crate) fn char(&mut self, c: char, at: Position) {
        match self.split() {
            Some((stage, mut next)) => stage.char(c, at, &mut next),
            None => self.output.bytes.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }

    pub(crate) fn bytes(&mut self, bytes: &[u8], at: Position) {
        bytes.iter().for_each(|&byte| self.byte(byte, at));
    }

    pub(crate) fn text(&mut self, text: &str, at: Position) {
        text.chars().for_each(|c| self.char(c, at));
    }

    pub(crate) fn flush(&mut self) {
        if let Some((stage, mut next)) = self.split() {
            stage.flush(&mut next);
            next.flush();
        }
    }

    pub(crate) fn pause(&mut self) -> bool {
        self.split().is_some_and(|(stage, mut next)| stage.pause(&mut next) | next.pause())
    }

    pub(crate) fn finish(&mut self) {
        if let Some((stage, mut next)) = self.split() {
            stage.finish(&mut next);
            next.finish();
        }
    }

    pub(crate) fn style(&mut self, style: Style) {
        self.flush();
        self.output.styles.push((self.output.bytes.len(), style));
    }

    pub(crate) fn report(&mut self, kind: ProblemKind, subject: impl Into<Subject>, at: Position) {
        let written = self.output.bytes.len();
        self.output.problems.push(Problem { at, written, subject: subject.into(), kind });
    }

    pub(crate) fn folded(&mut self, fold: Fold, subject: impl Into<Subject>, at: Position) {
        self.report(ProblemKind::Approximated(fold), subject, at);
    }

    /// Reports `subject` and passes on U+FFFD in its place.
    pub(crate) fn unmappable(&mut self, subject: impl Into<Subject>, at: Position) {
        self.replace(ProblemKind::Unmappable, subject.into(), at);
    }

    /// Reports `byte` and passes on U+FFFD in its place.
    pub(crate) fn malformed(&mut self, flaw: Flaw, byte: u8, at: Position) {
        self.replace(ProblemKind::Malformed(flaw), byte.into(), at);
    }

    /// Reports `subject` and passes on `?`, for a stage that writes the final bytes.
    pub(crate) fn lost(&mut self, subject: impl Into<Subject>, at: Position) {
        self.report(ProblemKind::Unmappable, subject, at);
        self.byte(b'?', at);
    }

    fn replace(&mut self, kind: ProblemKind, subject: Subject, at: Position) {
        // A caller that stops at `written` keeps all that came before and none of this.
        self.flush();
        self.report(kind, subject, at);
        self.char(char::REPLACEMENT_CHARACTER, at);
        self.flush();
    }
}

/// A stage that is best written as patterns over the next few bytes or characters.
pub(crate) trait Rules: Send {
    type Unit: Copy + Send;

    /// Whether more input could change how `ahead` begins.
    fn waits(&self, ahead: &[Self::Unit]) -> bool;

    /// Converts the start of `ahead`, which is never empty, and returns how many units that took.
    fn apply(&mut self, ahead: &[Self::Unit], at: Position, next: &mut Next<'_>) -> usize;

    /// Passes on a character that travels among bytes.
    fn foreign(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        next.char(c, at);
    }

    /// As [`Stage::flush`], once nothing is ahead.
    fn flush(&mut self, _next: &mut Next<'_>) {}

    /// As [`Stage::finish`], once nothing is ahead.
    fn finish(&mut self, _next: &mut Next<'_>) {}

    /// As [`Stage::leg`].
    fn leg(&self) -> Option<Leg> {
        None
    }

    /// As [`Stage::resume`].
    fn resume(&mut self, _leg: Leg) {}
}

/// Makes a [`Stage`] of [`Rules`] by holding the units that they wait on.
#[derive(Clone)]
pub(crate) struct Lookahead<R: Rules> {
    pub(crate) rules: R,
    pub(crate) ahead: Vec<R::Unit>,
    positions: Vec<Position>,
}

/// Positions are no part of a [`Leg`]. Unit by unit is faster here than `memcmp`, which on some
/// processors stalls over an empty vector's dangling pointer.
impl<R: Rules<Unit: PartialEq> + PartialEq> PartialEq for Lookahead<R> {
    fn eq(&self, other: &Self) -> bool {
        self.rules == other.rules && self.ahead.iter().eq(&other.ahead)
    }
}

impl<R: Rules<Unit: Eq> + Eq> Eq for Lookahead<R> {}

impl<R: Rules<Unit: Hash> + Hash> Hash for Lookahead<R> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.rules, &self.ahead).hash(state);
    }
}

impl<R: Rules> Lookahead<R> {
    pub(crate) fn new(rules: R) -> Self {
        Self { rules, ahead: Vec::new(), positions: Vec::new() }
    }

    /// As it would be while it waits on `ahead`.
    pub(crate) fn holding(rules: R, ahead: Vec<R::Unit>) -> Self {
        Self { rules, positions: vec![Position::START; ahead.len()], ahead }
    }

    fn push(&mut self, unit: R::Unit, at: Position, next: &mut Next<'_>) {
        if self.ahead.is_empty() && !self.rules.waits(&[unit]) {
            self.rules.apply(&[unit], at, next);
            return;
        }
        self.ahead.push(unit);
        self.positions.push(at);
        while !self.ahead.is_empty() && !self.rules.waits(&self.ahead) {
            self.step(next);
        }
    }

    fn step(&mut self, next: &mut Next<'_>) {
        let taken = self.rules.apply(&self.ahead, self.positions[0], next);
        self.ahead.drain(..taken);
        self.positions.drain(..taken);
    }

    fn drain(&mut self, next: &mut Next<'_>) {
        while !self.ahead.is_empty() {
            self.step(next);
        }
    }
}

/// What [`Rules`] can look ahead over.
pub(crate) trait Unit: Sized {
    fn from_byte(byte: u8) -> Self;
    fn from_char(c: char) -> Option<Self>;
}

impl Unit for u8 {
    fn from_byte(byte: u8) -> Self {
        byte
    }

    fn from_char(_: char) -> Option<Self> {
        None
    }
}

impl Unit for char {
    fn from_byte(byte: u8) -> Self {
        byte.into()
    }

    fn from_char(c: char) -> Option<Self> {
        Some(c)
    }
}

impl<R: Rules<Unit: Unit>> Stage for Lookahead<R> {
    fn byte(&mut self, byte: u8, at: Position, next: &mut Next<'_>) {
        self.push(Unit::from_byte(byte), at, next);
    }

    fn char(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        match Unit::from_char(c) {
            Some(unit) => self.push(unit, at, next),
            None => {
                self.drain(next);
                self.rules.foreign(c, at, next);
            }
        }
    }

    fn flush(&mut self, next: &mut Next<'_>) {
        self.drain(next);
        self.rules.flush(next);
    }

    fn pause(&mut self, next: &mut Next<'_>) -> bool {
        self.rules.flush(next);
        !self.ahead.is_empty()
    }

    fn finish(&mut self, next: &mut Next<'_>) {
        self.flush(next);
        self.rules.finish(next);
    }

    fn leg(&self) -> Option<Leg> {
        self.rules.leg()
    }

    fn resume(&mut self, leg: Leg) {
        self.rules.resume(leg);
    }
}
