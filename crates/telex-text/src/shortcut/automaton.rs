//! An automaton that learns its steps from a stage's rules, as the input calls for them.
//!
//! Each step waits for the one before it, so a single walk leaves much of a processor idle. The
//! input is therefore cut into two lanes that are walked abreast. The second starts from a guessed
//! context, and counts only if the first ends in that context.

use memchr::memrchr;

use super::{
    Context,
    alphabet::{Alphabet, STOP},
    edit::{self, Buffer, Edit},
    store::zeroed,
    table::{Row, Table},
    whole_words,
};
use crate::Output;

/// The buffer has a half for each lane, which holds its input, [`STOP`], and then its output.
const HALF: u16 = 1 << 15;

pub(crate) struct Automaton<C: Context> {
    alphabet: C::Alphabet,
    table: Table<C>,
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

impl<C: Context> Automaton<C> {
    pub(crate) fn new() -> Self {
        const { assert!(C::LANE * (1 + Edit::LONGEST) + size_of::<Edit>() < HALF as usize) };
        Self { alphabet: Alphabet::new(), table: Table::new(), buffer: zeroed(0) }
    }

    /// Converts whole words, and returns their length and the context after them.
    pub(crate) fn convert(&mut self, start: C, input: &[u8], output: &mut Output) -> (usize, C) {
        if self.table.is_full() {
            self.table.forget();
        }
        let Some(mut row) = self.table.row(start.clone()) else { return (0, start) };
        let mut read = 0;
        loop {
            let first = self.load(0, &input[read..], row);
            let guess = self.next_row(row, first.end.saturating_sub(1)).unwrap_or(row);
            let second = self.load(HALF, &input[read + usize::from(first.end)..], guess);
            let walked = self.walk([first.start, second.start]);
            for (Lane { start, end }, walked) in [first, second].into_iter().zip(walked) {
                if start.row != row {
                    break;
                }
                let [mut stop] = self.walk([walked]);
                if stop.read < end {
                    stop = self.back_to_word(start, stop);
                }
                output.bytes.extend_from_slice(self.text(start.written, stop.written));
                (read, row) = (read + usize::from(stop.read - start.read), stop.row);
                if stop.read < end || stop.read == start.read {
                    return (read, self.table.context(row).clone());
                }
            }
        }
    }

    /// Makes a lane of the lines that `input` starts with, or failing that the words.
    fn load(&mut self, read: u16, input: &[u8], row: Row) -> Lane {
        let most = &input[..input.len().min(C::LANE)];
        let length = memrchr(b'\n', most).map_or_else(|| whole_words(most), |at| at + 1);
        let end = read + length as u16;
        self.buffer[read.into()..end.into()].copy_from_slice(&input[..length]);
        self.buffer[usize::from(end)] = STOP;
        Lane { start: Cursor { read, row, written: end + 1 }, end }
    }

    /// Walks until some cursor comes to a step that cannot be learnt.
    fn walk<const N: usize>(&mut self, mut cursors: [Cursor; N]) -> [Cursor; N] {
        loop {
            let stopped = run(&self.alphabet, &self.table, &mut self.buffer, &mut cursors);
            if self.next_row(cursors[stopped].row, cursors[stopped].read).is_none() {
                return cursors;
            }
        }
    }

    /// Where a walk was at the start of the word that it stopped in. Its line is walked again.
    fn back_to_word(&mut self, start: Cursor, stop: Cursor) -> Cursor {
        let line = self.back_to_line(start, stop).unwrap_or(start);
        let word = usize::from(line.read) + whole_words(self.text(line.read, stop.read));
        self.buffer[word] = STOP;
        self.walk([line])[0]
    }

    fn back_to_line(&mut self, start: Cursor, stop: Cursor) -> Option<Cursor> {
        let line = |start, stop| Some(start + memrchr(b'\n', self.text(start, stop))? as u16 + 1);
        let (read, written) = (line(start.read, stop.read)?, line(start.written, stop.written)?);
        Some(Cursor { read, row: self.next_row(start.row, read - 1)?, written })
    }

    /// Where the unit at `read` leads from `row`. The step is learnt if it is new.
    fn next_row(&mut self, row: Row, read: u16) -> Option<Row> {
        let (column, _) = self.alphabet.column(&self.buffer, read);
        self.table.learn(row, column, self.alphabet.unit(column)?)
    }

    fn text(&self, start: u16, end: u16) -> &[u8] {
        &self.buffer[start.into()..end.into()]
    }
}

/// Takes known steps until some cursor has none, and returns its index. The time goes here.
#[inline(never)]
fn run<C: Context, const N: usize>(
    alphabet: &C::Alphabet,
    table: &Table<C>,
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
            let written = edit::make(table.edit(edit), C::TAKES_BACK, buffer, at.written);
            *at = Cursor { read: at.read + length, row, written };
        }
    };
    *cursors = in_registers;
    stopped
}
