//! What one unit of input does to the end of the output.

use super::Tally;

/// Text in the making. No 16-bit index into it needs checking.
pub(super) type Buffer = [u8; (1 << 16) + size_of::<Text>()];

/// What an edit writes, with padding.
pub(super) type Text = [u8; 16];

/// What the edits of a route are like. Each style has a loop of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// Nearly all write a few codes, which fit in the step itself.
    Short,
    Long,
    TakesBack,
}

/// Takes back some bytes, writes others, and counts its folds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Edit {
    pub(super) takes_back: u8,
    pub(super) text: Text,
    pub(super) length: u8,
    pub(super) tally: Tally,
}

impl Edit {
    /// The most that an edit writes: five letters and a space, as at the end of Malayalam's രണ്ട്.
    pub(super) const LONGEST: usize = size_of::<Text>();

    /// Returns `None` if the text is too long.
    pub(super) fn new(takes_back: usize, bytes: &[u8], tally: Tally) -> Option<Self> {
        let mut text = Text::default();
        text.get_mut(..bytes.len())?.copy_from_slice(bytes);
        Some(Self {
            takes_back: takes_back.try_into().ok()?,
            text,
            length: bytes.len() as u8,
            tally,
        })
    }

    /// Edits the text that ends at `end`, and returns its new end. What lies past that is spoilt.
    pub(super) fn make(&self, buffer: &mut Buffer, end: u16) -> u16 {
        let start = end - u16::from(self.takes_back);
        buffer[start.into()..][..self.text.len()].copy_from_slice(&self.text);
        start + u16::from(self.length)
    }
}
