//! What one unit of input does to the end of the output.

/// Text in the making. No 16-bit index into it needs checking.
pub(super) type Buffer = [u8; (1 << 16) + size_of::<Bytes>()];

/// An edit's text with padding, the text's length, and how many bytes it takes back first.
pub(super) type Bytes = [u8; 16];

const LENGTH: usize = 14;
const TAKES_BACK: usize = 15;

/// Takes back some bytes, and writes others.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Edit(pub(super) Bytes);

impl Edit {
    /// The most that an edit writes.
    pub(super) const LONGEST: usize = LENGTH;

    /// The edit that turns `old` into `new`, unless it is too long.
    pub(crate) fn between(old: &[u8], new: &[u8]) -> Option<Self> {
        let kept = old.iter().zip(new).take_while(|(old, new)| old == new).count();
        let (mut bytes, text) = (Bytes::default(), &new[kept..]);
        bytes[..Self::LONGEST].get_mut(..text.len())?.copy_from_slice(text);
        bytes[LENGTH] = text.len() as u8;
        bytes[TAKES_BACK] = u8::try_from(old.len() - kept).ok()?;
        Some(Self(bytes))
    }

    /// The edit that adds `text`, unless it is too long.
    pub(crate) fn append(text: &[u8]) -> Option<Self> {
        Self::between(&[], text)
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
