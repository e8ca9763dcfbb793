//! An automaton that learns its steps from the stages' rules, as the input calls for them.
//!
//! Each step waits for the one before it, so a single walk leaves much of a processor idle. The
//! input is therefore cut into lanes that are walked abreast. Each starts from a guessed context,
//! and counts only if the lane before it ends in that context.

use super::{
    Tally,
    alphabet::{Alphabet, STOP},
    edit::{self, Buffer, Edit},
    legs::Legs,
    store::zeroed,
    table::{Row, Table},
    whole_words,
};
use crate::Output;

/// A third lane gains nothing: the cursors no longer fit in registers.
const LANES: usize = 2;
/// The buffer has a part for each lane, which holds its input, [`STOP`], and then its output.
const PART: u16 = u16::MAX / LANES as u16;

/// The most bytes that are walked in one go. A longer word is left to the chain.
const LANE: usize = (PART as usize - size_of::<Edit>()) / (1 + Edit::LONGEST) - 1;

pub(super) struct Automaton<A> {
    alphabet: A,
    table: Table<A>,
    /// Of the route in hand: how much is walked in one go, and whether any edit takes bytes back.
    lane: usize,
    takes_back: bool,
    buffer: Box<Buffer>,
}

/// How far a walk has got. The numbers are places in the buffer.
#[derive(Clone, Copy)]
struct Cursor {
    read: u16,
    row: Row,
    written: u16,
}

/// Whole words in the buffer.
#[derive(Clone, Copy)]
struct Lane {
    start: Cursor,
    end: u16,
}

impl<A: Alphabet> Automaton<A> {
    pub(super) fn new() -> Self {
        Self {
            alphabet: A::new(),
            table: Table::new(),
            lane: LANE,
            takes_back: false,
            buffer: zeroed(0),
        }
    }

    /// Converts whole words, and returns their length and the context after them.
    pub(super) fn convert(
        &mut self,
        start: Legs,
        countable: Tally,
        input: &[u8],
        output: &mut Output,
    ) -> (usize, Legs) {
        self.lane = start.longest_word().map_or(LANE, |letters| letters * A::LETTER);
        self.takes_back = start.takes_back();
        if self.table.is_full() {
            self.table.forget();
        }
        let Some(mut row) = self.table.row(start.clone()) else { return (0, start) };
        let mut read = 0;
        loop {
            let (mut loaded, mut guess) = (read, row);
            let lanes: [Lane; LANES] = std::array::from_fn(|index| {
                let lane = self.load(index as u16 * PART, &input[loaded..], guess);
                loaded += usize::from(lane.end - lane.start.read);
                guess = self.guess_after(lane);
                lane
            });
            let mut tallies = [Tally::default(); LANES];
            let walked = self.walk(lanes.map(|lane| lane.start), &mut tallies);
            for (index, Lane { start, end }) in lanes.into_iter().enumerate() {
                if start.row != row {
                    break;
                }
                let mut tally = [tallies[index]];
                let [mut stop] = self.walk([walked[index]], &mut tally);
                if stop.read < end {
                    stop = self.back_to_word(start, stop, &mut tally);
                }
                // The first fold of each kind is listed, and only the chain knows its position.
                if !tally[0].is_among(countable) {
                    return (read, self.table.context(row).clone());
                }
                tally[0].folds().for_each(|(fold, count)| output.count(fold, count));
                output.bytes.extend_from_slice(self.text(start.written, stop.written));
                (read, row) = (read + usize::from(stop.read - start.read), stop.row);
                if stop.read < end || stop.read == start.read {
                    return (read, self.table.context(row).clone());
                }
            }
        }
    }

    /// The context that a lane ends in, if that depends only on its last word.
    fn guess_after(&mut self, Lane { start, end }: Lane) -> Row {
        let last_word = whole_words(self.text(start.read, end.saturating_sub(1).max(start.read)));
        let [stop] = self.walk(
            [Cursor { read: start.read + last_word as u16, ..start }],
            &mut Default::default(),
        );
        if stop.read == end { stop.row } else { start.row }
    }

    /// Makes a lane of the words that `input` starts with.
    fn load(&mut self, read: u16, input: &[u8], row: Row) -> Lane {
        let length = whole_words(&input[..input.len().min(self.lane)]);
        let end = read + length as u16;
        self.buffer[read.into()..end.into()].copy_from_slice(&input[..length]);
        self.buffer[usize::from(end)] = STOP;
        Lane { start: Cursor { read, row, written: end + 1 }, end }
    }

    /// Walks until some cursor comes to a step that cannot be learnt.
    fn walk<const N: usize>(
        &mut self,
        mut cursors: [Cursor; N],
        tallies: &mut [Tally; N],
    ) -> [Cursor; N] {
        loop {
            let run = if self.takes_back { run::<A, N, true> } else { run::<A, N, false> };
            let stopped = run(&self.alphabet, &self.table, &mut self.buffer, &mut cursors);
            let at = cursors[stopped];
            let (column, length) = self.alphabet.column(&self.buffer, at.read);
            let unit = self.alphabet.unit(column);
            let Some((row, edit)) = unit.and_then(|unit| self.table.learn(at.row, column, unit))
            else {
                return cursors;
            };
            let written = edit::make(&edit.0, true, &mut self.buffer, at.written);
            cursors[stopped] = Cursor { read: at.read + length, row, written };
            tallies[stopped] = tallies[stopped].plus(edit.1);
        }
    }

    /// Where a walk was at the start of the word that it stopped in. It is walked again.
    fn back_to_word(&mut self, start: Cursor, stop: Cursor, tally: &mut [Tally; 1]) -> Cursor {
        let word = usize::from(start.read) + whole_words(self.text(start.read, stop.read));
        self.buffer[word] = STOP;
        *tally = Default::default();
        self.walk([start], tally)[0]
    }

    fn text(&self, start: u16, end: u16) -> &[u8] {
        &self.buffer[start.into()..end.into()]
    }
}

/// Takes known steps until some cursor has none, and returns its index. The time goes here.
#[inline(never)]
fn run<A: Alphabet, const N: usize, const TAKES_BACK: bool>(
    alphabet: &A,
    table: &Table<A>,
    buffer: &mut Buffer,
    cursors: &mut [Cursor; N],
) -> usize {
    let mut in_registers = *cursors;
    let stopped = 'steps: loop {
        for (index, at) in in_registers.iter_mut().enumerate() {
            let (column, length) = alphabet.column(buffer, at.read);
            let (row, edit) = table.step(at.row, column);
            if row == Row::UNKNOWN {
                break 'steps index;
            }
            let written = edit::make(table.edit(edit), TAKES_BACK, buffer, at.written);
            *at = Cursor { read: at.read + length, row, written };
        }
    };
    *cursors = in_registers;
    stopped
}
