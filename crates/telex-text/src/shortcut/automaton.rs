//! An automaton that learns its steps from the stages' rules, as the input calls for them.
//!
//! Each step waits for the one before it, so a single walk leaves much of a processor idle. The
//! input is therefore cut into lanes that are walked abreast. Each starts from a guessed context,
//! and counts only if the lane before it ends in that context.

use super::{
    Tally,
    alphabet::{Alphabet, MARGIN, Units},
    edit::{Buffer, Edit, Style},
    legs::Legs,
    store::zeroed,
    table::{Row, Table},
    whole_words,
};
use crate::Output;

/// A third lane gains nothing: the cursors no longer fit in registers.
const LANES: usize = 2;
/// The units and the output each have a part for each lane.
const PART: u16 = u16::MAX / LANES as u16;

/// The most bytes that are walked in one go. A longer word is left to the chain.
const LANE: usize = PART as usize / Edit::LONGEST - 2;
/// The lanes after a refused word are wasted, so the first ones are no longer than this.
const FIRST_LANE: usize = 512;

pub(super) struct Automaton<A> {
    table: Table<A>,
    /// Of the route in hand.
    style: Style,
    units: Units,
    buffer: Box<Buffer>,
}

/// How far a walk has got. The numbers are places in the units and in the buffer.
#[derive(Clone, Copy)]
struct Cursor {
    read: u16,
    row: Row,
    written: u16,
}

/// Whole words, whose units have been loaded.
#[derive(Clone, Copy)]
struct Lane<'a> {
    start: Cursor,
    text: &'a [u8],
}

impl Lane<'_> {
    fn walked(self, stop: Cursor) -> usize {
        usize::from(stop.read - self.start.read)
    }
}

impl<A: Alphabet> Automaton<A> {
    pub(super) fn new() -> Self {
        Self { table: Table::new(), style: Style::Long, units: Units::new(), buffer: zeroed(0) }
    }

    /// Converts whole words, and returns their length and the context after them.
    pub(super) fn convert(
        &mut self,
        start: Legs,
        countable: Tally,
        input: &[u8],
        output: &mut Output,
    ) -> (usize, Legs) {
        let longest = start.longest_word().map_or(LANE, |letters| letters * A::LETTER);
        self.style = start.style();
        if self.table.is_full() {
            self.table.forget();
        }
        let Some(mut row) = self.table.row(start.clone()) else { return (0, start) };
        let mut read = 0;
        loop {
            let (mut loaded, mut guess, room) = (read, row, longest.min(FIRST_LANE + read));
            let lanes: [Lane<'_>; LANES] = std::array::from_fn(|index| {
                let lane = self.load(index as u16 * PART, &input[loaded..], room, guess);
                loaded += lane.text.len();
                guess = self.guess_after(lane);
                lane
            });
            let mut tallies = [Tally::default(); LANES];
            let walked = self.walk(lanes.map(|lane| lane.start), &mut tallies);
            for (index, lane) in lanes.into_iter().enumerate() {
                if lane.start.row != row {
                    break;
                }
                let mut tally = [tallies[index]];
                let [mut stop] = self.walk([walked[index]], &mut tally);
                if lane.walked(stop) < lane.text.len() {
                    stop = self.back_to_word(lane, stop, &mut tally);
                }
                if tally != [Tally::default()] {
                    // The first fold of each kind is listed, and only the chain knows its position.
                    if !tally[0].is_among(countable) {
                        return (read, self.table.context(row));
                    }
                    tally[0].folds().for_each(|(fold, count)| output.count(fold, count));
                }
                let text = &self.buffer[lane.start.written.into()..stop.written.into()];
                output.bytes.extend_from_slice(text);
                (read, row) = (read + lane.walked(stop), stop.row);
                if lane.walked(stop) < lane.text.len().max(1) {
                    return (read, self.table.context(row));
                }
            }
        }
    }

    /// Makes a lane, at `place`, of the first words of `input` that fit in `room`.
    fn load<'a>(&mut self, place: u16, input: &'a [u8], room: usize, row: Row) -> Lane<'a> {
        let length = whole_words(&input[..input.len().min(room)]);
        match input.get(..length + MARGIN) {
            Some(text) => self.units.load::<A>(place, text),
            None => self.units.load::<A>(place, &[&input[..length], &[0; MARGIN]].concat()),
        }
        Lane { start: Cursor { read: place, row, written: place }, text: &input[..length] }
    }

    /// The context that a lane ends in, if that depends only on its last word.
    fn guess_after(&mut self, lane: Lane<'_>) -> Row {
        let last_word = whole_words(&lane.text[..lane.text.len().saturating_sub(1)]);
        let from = Cursor { read: lane.start.read + last_word as u16, ..lane.start };
        let [stop] = self.walk([from], &mut Default::default());
        if lane.walked(stop) == lane.text.len() { stop.row } else { lane.start.row }
    }

    /// Walks until some cursor comes to a step that cannot be learnt.
    fn walk<const N: usize>(
        &mut self,
        mut cursors: [Cursor; N],
        tallies: &mut [Tally; N],
    ) -> [Cursor; N] {
        let run = match self.style {
            Style::Short => run::<A, N, true, false>,
            Style::Long => run::<A, N, false, false>,
            Style::TakesBack => run::<A, N, false, true>,
        };
        loop {
            let stopped = run(&self.units, &self.table, &mut self.buffer, &mut cursors);
            let at = cursors[stopped];
            let (column, read) = self.units.at(at.read);
            let Some((row, edit)) = self.table.learn(at.row, column, self.style) else {
                return cursors;
            };
            cursors[stopped] =
                Cursor { read, row, written: edit.make(&mut self.buffer, at.written) };
            tallies[stopped] = tallies[stopped].plus(edit.tally);
        }
    }

    /// Where a walk was at the start of the word that it stopped in. It is walked again.
    fn back_to_word(&mut self, lane: Lane<'_>, stop: Cursor, tally: &mut [Tally; 1]) -> Cursor {
        self.units.stop_at(lane.start.read + whole_words(&lane.text[..lane.walked(stop)]) as u16);
        *tally = Default::default();
        self.walk([lane.start], tally)[0]
    }
}

/// Takes quick steps until some cursor has none, and returns its index. The time goes here.
#[inline(never)]
fn run<A: Alphabet, const N: usize, const IS_SHORT: bool, const TAKES_BACK: bool>(
    units: &Units,
    table: &Table<A>,
    buffer: &mut Buffer,
    cursors: &mut [Cursor; N],
) -> usize {
    let mut in_registers = cursors.map(|at| Cursor { row: at.row.bounded(), ..at });
    let stopped = 'steps: loop {
        for (index, at) in in_registers.iter_mut().enumerate() {
            let (column, read) = units.at(at.read);
            let step = table.step(at.row, column);
            let Some(row) = step.row() else { break 'steps index };
            let start = if TAKES_BACK { at.written - step.takes_back() } else { at.written };
            let text = if IS_SHORT { step.short_text() } else { table.long_text(step) };
            buffer[start.into()..][..text.len()].copy_from_slice(text);
            *at = Cursor { read, row, written: start + step.length() };
        }
    };
    *cursors = in_registers;
    stopped
}
