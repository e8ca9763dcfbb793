//! The steps that an automaton has learnt: a row for each context, and a column for each unit.

use std::{marker::PhantomData, rc::Rc};

use super::{
    Tally,
    alphabet::{Alphabet, BLOCK, Chars, Column, PAGE, ROWS_IN_PAGE},
    edit::{Edit, Style, Text},
    legs::{Leg, Legs},
    store::{Numbering, zeroed},
};

const CONTEXTS: usize = 1400;
/// The most pages of steps that are written, and so take up memory: 1.6 MB.
const PAGES: usize = 400;
/// Allocators take a block of 32 MB straight from the system, and so leave its pages untouched.
const STEPS: usize = 1 << 22;
const EDITS: usize = 1 << 13;
const LEGS: usize = 2000;

/// Where a context's steps start.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Row(usize);

impl Row {
    /// The same row, in a way that shows the compiler that it is within the table.
    pub(super) fn bounded(self) -> Self {
        Self(self.0.min(LAST_ROW))
    }
}

/// No row starts later than this, in any alphabet.
const LAST_ROW: usize = (CONTEXTS / ROWS_IN_PAGE + 1) * Chars::BLOCKS * PAGE;

/// Three bytes, then the length of its text, then the row that it leads to. In [`Style::Short`] the
/// three are the text. Otherwise they are the text's number, and how much it takes back first.
///
/// With no row, the number says why not: it is 0 until the rules have been asked, [`REFUSED`], or a
/// place in [`Table::rare`], from 1.
#[derive(Clone, Copy)]
pub(super) struct Step<'a>(&'a [u8; 8]);

const REFUSED: u16 = u16::MAX;
const SHORT: usize = 3;

impl<'a> Step<'a> {
    fn bytes([a, b, c]: [u8; SHORT], length: u8, to: Row) -> [u8; 8] {
        ((to.0 as u64) << 32 | u64::from(u32::from_le_bytes([a, b, c, length]))).to_le_bytes()
    }

    /// The text, with padding.
    pub(super) fn short_text(self) -> &'a [u8] {
        &self.0[..=SHORT]
    }

    fn number(self) -> u16 {
        u16::from_le_bytes([self.0[0], self.0[1]])
    }

    pub(super) fn takes_back(self) -> u16 {
        self.0[2].into()
    }

    pub(super) fn length(self) -> u16 {
        self.0[3].into()
    }

    pub(super) fn row(self) -> Option<Row> {
        let row = u32::from_le_bytes([self.0[4], self.0[5], self.0[6], self.0[7]]) as usize;
        (1..=LAST_ROW).contains(&row).then_some(Row(row))
    }
}

/// The arrays are so long that no row, column or number needs checking.
pub(super) struct Table<A> {
    steps: Box<[[u8; 8]; STEPS]>,
    pages: Numbering<usize, PAGES>,
    texts: Box<[Text; 1 << 16]>,
    /// The steps that count a fold, or are too long for their route's style. The quick loop takes
    /// them for unknown ones.
    rare: Numbering<(Row, Edit), EDITS>,
    /// The numbers of a context's legs, which many contexts share, and whether it counts folds.
    contexts: Numbering<(Rc<[u16]>, bool), CONTEXTS>,
    legs: Numbering<Rc<Leg>, LEGS>,
    text_numbers: Numbering<Text, EDITS>,
    alphabet: PhantomData<A>,
}

impl<A: Alphabet> Table<A> {
    pub(super) fn new() -> Self {
        const { assert!(Self::start_of(CONTEXTS) <= LAST_ROW && LAST_ROW + (1 << 16) <= STEPS) };
        let (contexts, text_numbers) = (Numbering::new(), Numbering::new());
        Self {
            steps: zeroed([0; 8]),
            pages: Numbering::new(),
            texts: zeroed([0; _]),
            rare: Numbering::new(),
            contexts,
            legs: Numbering::new(),
            text_numbers,
            alphabet: PhantomData,
        }
    }

    const fn start_of(row: usize) -> usize {
        row / ROWS_IN_PAGE * A::BLOCKS * PAGE + row % ROWS_IN_PAGE * BLOCK
    }

    pub(super) fn is_full(&self) -> bool {
        self.pages.is_full()
            || self.contexts.is_full()
            || self.legs.is_full()
            || self.text_numbers.is_full()
            || self.rare.is_full()
    }

    pub(super) fn forget(&mut self) {
        self.steps = zeroed([0; 8]);
        (self.pages, self.contexts) = (Numbering::new(), Numbering::new());
        self.legs = Numbering::new();
        (self.rare, self.text_numbers) = (Numbering::new(), Numbering::new());
    }

    /// Returns `None` if there is no room.
    pub(super) fn row(&mut self, context: Legs) -> Option<Row> {
        let number = |leg| Some(self.legs.number(Rc::new(leg))? as u16);
        let legs = context.legs.into_iter().map(number).collect::<Option<_>>()?;
        Some(Row(Self::start_of(self.contexts.number((legs, context.counts_folds))? + 1)))
    }

    pub(super) fn context(&self, row: Row) -> Legs {
        let (pages, rest) = (row.0 / PAGE, row.0 % PAGE);
        let (legs, counts_folds) =
            &self.contexts[pages / A::BLOCKS * ROWS_IN_PAGE + rest / BLOCK - 1];
        let legs = legs.iter().map(|&number| Leg::clone(&self.legs[number.into()])).collect();
        Legs { legs, counts_folds: *counts_folds }
    }

    #[inline]
    pub(super) fn step(&self, row: Row, column: Column) -> Step<'_> {
        Step(&self.steps[column.into()..][row.0])
    }

    #[inline]
    pub(super) fn long_text(&self, step: Step<'_>) -> &[u8] {
        &self.texts[usize::from(step.number())]
    }

    /// A step that the quick loop has no row for, asking the rules if it is new. Returns `None` if
    /// they refuse or there is no room.
    pub(super) fn learn(&mut self, row: Row, column: Column, style: Style) -> Option<(Row, Edit)> {
        let unit = A::unit_of(column)?;
        match self.step(row, column).number() {
            REFUSED => return None,
            0 => {}
            place => return Some(self.rare[usize::from(place) - 1]),
        }
        let index = row.0 + usize::from(column);
        self.pages.number(index / PAGE)?;
        self.steps[index] = u64::from(REFUSED).to_le_bytes();
        let (context, edit) = self.context(row).then(unit)?;
        let to = self.row(context)?;
        let is_too_long = style == Style::Short && usize::from(edit.length) > SHORT;
        self.steps[index] = if is_too_long || edit.tally != Tally::default() {
            (self.rare.number((to, edit))? as u64 + 1).to_le_bytes()
        } else if style == Style::Short {
            Step::bytes(*edit.text.first_chunk()?, edit.length, to)
        } else {
            let number = self.text_numbers.number(edit.text)?;
            self.texts[number] = edit.text;
            let [low, high] = (number as u16).to_le_bytes();
            Step::bytes([low, high, edit.takes_back], edit.length, to)
        };
        Some((to, edit))
    }
}
