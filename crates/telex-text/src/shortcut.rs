//! What the fast paths share.
//!
//! A fast path converts runs of ordinary letters by table, and asks its stage's own rules about
//! anything else. At the first word that needs a [`Problem`](crate::Problem) it stops, and leaves
//! that word to the chain of stages. A property test holds the two to the same result.

use std::ops::Range;

use crate::Output;

/// How many bytes a table loop writes before it hands them over.
pub(crate) const BLOCK: usize = 4096;

/// Something for each pair of neighbouring units.
pub(crate) type Pairs<T> = [[T; 256]; 256];

/// Fills a table of pairs on the heap.
pub(crate) fn pairs<T: Copy + Default>(mut entry: impl FnMut(u8, u8) -> T) -> Box<Pairs<T>> {
    let row = |first| std::array::from_fn(|second| entry(first, second as u8));
    let rows: Box<[[T; 256]]> = (0..=u8::MAX).map(row).collect();
    rows.try_into().ok().expect("a byte has 256 values")
}

/// Writes each code's `text`, whose last byte is its length, and returns the length of them all.
#[inline]
pub(crate) fn expand<const N: usize>(
    codes: &[u8],
    block: &mut [u8; BLOCK],
    mut text: impl FnMut(u8) -> [u8; N],
) -> usize {
    let mut written = 0;
    let mut put = |text: [u8; N]| {
        block[written..][..N].copy_from_slice(&text);
        written += usize::from(text[N - 1]);
    };
    // Some processors make a load wait for the address of every store before it. So loads go first.
    let (groups, rest) = codes.as_chunks::<8>();
    groups.iter().for_each(|group| group.map(&mut text).into_iter().for_each(&mut put));
    rest.iter().for_each(|&code| put(text(code)));
    written
}

/// Whether `byte` parts words. Every fast path writes it as it reads it, and holds nothing after it.
pub(crate) const fn is_gap(byte: u8) -> bool {
    byte <= b' '
}

/// The character of one or three bytes that `input` starts with. No other is worth a fast path.
#[inline]
pub(crate) fn first_char(input: &[u8]) -> Option<char> {
    match *input {
        [ascii @ ..=0x7F, ..] => Some(ascii.into()),
        [first @ 0xE0..=0xEF, second @ 0x80..=0xBF, third @ 0x80..=0xBF, ..] => {
            let [first, second, third] = [first & 0x0F, second & 0x3F, third & 0x3F].map(u32::from);
            char::from_u32(first << 12 | second << 6 | third).filter(|&c| c >= '\u{800}')
        }
        _ => None,
    }
}

/// The last character of `text`, or a space if it is empty.
pub(crate) fn last_char(text: &[u8]) -> char {
    let start = text.iter().rposition(|&byte| byte & 0xC0 != 0x80).unwrap_or(0);
    first_char(&text[start..]).unwrap_or(' ')
}

/// Appends the whole words of `converted`, and returns their length in `input`, which it came from.
pub(crate) fn append_words(input: &[u8], converted: &[u8], output: &mut Output) -> usize {
    output.bytes.extend_from_slice(&converted[..whole_words(converted)]);
    whole_words(input)
}

/// The length of `text` up to and including its last gap.
fn whole_words(text: &[u8]) -> usize {
    text.iter().rposition(|&byte| is_gap(byte)).map_or(0, |index| index + 1)
}

/// The end of the last whole word, and a stage's state there.
pub(crate) struct Checkpoint<S> {
    read: usize,
    state: S,
    /// The lengths of the output before the fast path began.
    bytes: usize,
    problems: usize,
}

impl<S> Checkpoint<S> {
    pub(crate) fn new(state: S, output: &Output) -> Self {
        Self { read: 0, state, bytes: output.bytes.len(), problems: output.problems.len() }
    }

    /// Notes that `input[range]` has been converted, with the stage in `state` at its last gap.
    pub(crate) fn advance(&mut self, input: &[u8], range: Range<usize>, state: S) {
        if let Some(index) = input[range.clone()].iter().rposition(|&byte| is_gap(byte)) {
            (self.read, self.state) = (range.start + index + 1, state);
        }
    }

    /// Whether nothing has been reported since the fast path began.
    pub(crate) fn is_clean(&self, output: &Output) -> bool {
        output.problems.len() == self.problems
    }

    /// Takes back the unfinished word, and returns how much was read before it.
    pub(crate) fn restore(self, output: &mut Output) -> (usize, S) {
        output.bytes.truncate(self.bytes + whole_words(&output.bytes[self.bytes..]));
        output.problems.truncate(self.problems);
        (self.read, self.state)
    }
}
