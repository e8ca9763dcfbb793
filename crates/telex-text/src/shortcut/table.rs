//! The steps that an automaton has learnt: a row for each context, and a column for each unit.

use std::marker::PhantomData;

use super::{
    Piece, Tally,
    alphabet::{Alphabet, Column},
    edit::{self, Edit},
    legs::Legs,
    store::{Numbering, zeroed},
};

/// Rows start at multiples of this, so that 16 bits can name one.
const ALIGNMENT: usize = 32;
/// With the widest rows, these fill 8 MB.
const CONTEXTS: usize = 1400;
const EDITS: usize = 1 << 15;

/// Where a context's steps start.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Row(u16);

impl Row {
    /// Where a step leads until it is learnt.
    pub(super) const UNKNOWN: Self = Self(0);

    fn start(self) -> usize {
        usize::from(self.0) * ALIGNMENT
    }
}

type EditNumber = u16;

/// As the edit of an unknown step, says that the rules have been asked and will not give one.
const REFUSED: EditNumber = EditNumber::MAX;

/// The arrays are so long that no 16-bit index needs checking.
pub(super) struct Table<A> {
    /// Each step's row and edit.
    steps: Box<[[u16; 2]; (ALIGNMENT + 1) << 16]>,
    edits: Box<[edit::Bytes; 1 << 16]>,
    /// The steps that count a fold. They are rare, so the quick loop takes them for unknown ones,
    /// whose edit is a place in this list, from 1.
    counting: Numbering<(Row, Edit), EDITS>,
    contexts: Numbering<Legs, CONTEXTS>,
    edit_numbers: Numbering<Edit, EDITS>,
    alphabet: PhantomData<A>,
}

impl<A: Alphabet> Table<A> {
    pub(super) fn new() -> Self {
        const { assert!((CONTEXTS + 1) * A::COLUMNS / ALIGNMENT <= u16::MAX as usize) };
        let (contexts, edit_numbers) = (Numbering::new(), Numbering::new());
        Self {
            steps: zeroed([0; 2]),
            edits: zeroed([0; _]),
            counting: Numbering::new(),
            contexts,
            edit_numbers,
            alphabet: PhantomData,
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.contexts.is_full() || self.edit_numbers.is_full() || self.counting.is_full()
    }

    /// Makes room, in the memory that the table already has.
    pub(super) fn forget(&mut self) {
        self.steps[..(CONTEXTS + 1) * A::COLUMNS].fill([0; 2]);
        (self.contexts, self.edit_numbers) = (Numbering::new(), Numbering::new());
        self.counting = Numbering::new();
    }

    /// Returns `None` if there is no room.
    pub(super) fn row(&mut self, context: Legs) -> Option<Row> {
        Some(Row(((self.contexts.number(context)? + 1) * A::COLUMNS / ALIGNMENT) as u16))
    }

    pub(super) fn context(&self, row: Row) -> &Legs {
        &self.contexts[row.start() / A::COLUMNS - 1]
    }

    #[inline]
    pub(super) fn step(&self, row: Row, column: Column) -> (Row, EditNumber) {
        let step = &self.steps[column.into()..][row.start()];
        (Row(step[0]), step[1])
    }

    #[inline]
    pub(super) fn edit(&self, number: EditNumber) -> &edit::Bytes {
        &self.edits[usize::from(number)]
    }

    /// A step, asking the rules if it is new. `None` if they refuse or there is no room.
    pub(super) fn learn(&mut self, row: Row, column: Column, unit: Piece) -> Option<(Row, Edit)> {
        match self.step(row, column) {
            (Row::UNKNOWN, REFUSED) => return None,
            (Row::UNKNOWN, 0) => {}
            (Row::UNKNOWN, place) => return Some(self.counting[usize::from(place) - 1]),
            (to, number) => return Some((to, Edit(*self.edit(number), Tally::default()))),
        }
        let index = row.start() + usize::from(column);
        self.steps[index] = [Row::UNKNOWN.0, REFUSED];
        let (context, edit) = self.context(row).then(unit)?;
        let to = self.row(context)?;
        self.steps[index] = if edit.1 == Tally::default() {
            let number = self.edit_numbers.number(edit)?;
            self.edits[number] = edit.0;
            [to.0, number as EditNumber]
        } else {
            [Row::UNKNOWN.0, self.counting.number((to, edit))? as EditNumber + 1]
        };
        Some((to, edit))
    }
}
