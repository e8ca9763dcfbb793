//! What one unit of input does to the end of the output.

use super::Tally;

/// Text in the making. No 16-bit index into it needs checking.
pub(super) type Buffer = [u8; (1 << 16) + size_of::<Bytes>()];

/// An edit's text with padding, the text's length, and how many bytes it takes back first.
pub(super) type Bytes = [u8; 16];

const LENGTH: usize = 14;
const TAKES_BACK: usize = 15;

/// Takes back some bytes, writes others, and counts its folds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Edit(pub(super) Bytes, pub(super) Tally);

impl Edit {
    /// The most that an edit writes.
    pub(super) const LONGEST: usize = LENGTH;

    /// Returns `None` if the text is too long.
    pub(super) fn new(takes_back: usize, text: &[u8], tally: Tally) -> Option<Self> {
        let mut bytes = Bytes::default();
        bytes[..Self::LONGEST].get_mut(..text.len())?.copy_from_slice(text);
        bytes[LENGTH] = text.len() as u8;
        bytes[TAKES_BACK] = u8::try_from(takes_back).ok()?;
        Some(Self(bytes, tally))
    }
}

/// Edits the text that ends at `end`, and returns its new end. What lies past that is spoilt.
#[inline]
pub(super) fn make(edit: &Bytes, takes_back: bool, text: &mut Buffer, end: u16) -> u16 {
    let start = if takes_back { end - u16::from(edit[TAKES_BACK]) } else { end };
    let end = start + u16::from(edit[LENGTH]);
    text[start.into()..][..edit.len()].copy_from_slice(edit);
    end
}
