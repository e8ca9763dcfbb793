//! The shape of something that may be an answerback.

use std::ops::Range;

use telex_text::ita2::FIGS;

use crate::{receiver::Item, sequence::DEL};

/// What may be an answerback, one item for each of its codes or bytes.
#[derive(Debug)]
pub(super) struct Candidate(pub(super) Vec<Item>);

#[derive(Debug)]
pub(super) struct Shape {
    /// A shift leads it, as in every answerback drum.
    pub(super) has_shift: bool,
    /// CR and LF come before the identity.
    pub(super) has_line_end: bool,
    pub(super) identity: Range<usize>,
    pub(super) end: End,
}

/// What follows the identity.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Nothing,
    NewLine,
    /// Two codes of fill or more, which text never has there.
    Fill,
    /// The 8-bit modes' fill.
    Del,
}

impl Candidate {
    /// Where a new candidate starts, if `item` shows that what came before it was text.
    pub(super) fn restart_for(&self, item: Item) -> Option<usize> {
        let items = &self.0[..];
        let last_letter = items.iter().rposition(|&item| is_printable(item));
        let since = last_letter.map_or(0, |last| last + 1);
        let line_end = since + items[since..].iter().position(|&item| is_line_end(item))?;
        let start = match *items.last()? {
            _ if is_printable(item) => {
                // Of several line ends, only the last can lead an answerback.
                let is_seam =
                    |pair: &[Item]| [pair[0], pair[1]].map(ascii) == [Some(b'\n'), Some(b'\r')];
                let seam = items[line_end..].windows(2).rposition(is_seam);
                let seam =
                    seam.map(|seam| line_end + seam + 1).filter(|&seam| has(&items[seam..], b'\n'));
                last_letter.map(|_| seam.unwrap_or(line_end))?
            }
            // The LF that came first ended a line whose CR was already on the paper.
            last if last_letter.is_none()
                && [last, item].map(ascii) == [Some(b'\r'), Some(b'\n')]
                && has(items, b'\n') =>
            {
                items.len() - 1
            }
            _ if ascii(item) != Some(b'\r') => return None,
            // A second line end has begun: after a shift, or with no identity before it.
            last if is_fill(last) => items.len(),
            last if last_letter.is_none() && ascii(last) == Some(b'\n') && has(items, b'\r') => {
                items.len()
            }
            _ => return None,
        };
        Some(start - usize::from(is_fill(items[start - 1])))
    }

    pub(super) fn is_ita2(&self) -> bool {
        !self.0.iter().any(|item| matches!(item, Item::Byte(_)))
    }

    pub(super) fn identity(&self) -> String {
        let letters = self.0[self.shape().identity].iter().filter_map(|&item| ascii(item));
        letters.map(char::from).collect::<String>().trim().into()
    }

    pub(super) fn shape(&self) -> Shape {
        let items = &self.0[..];
        let start = items.iter().position(|&item| is_printable(item)).unwrap_or(items.len());
        let end = items.iter().rposition(|&item| is_printable(item)).map_or(start, |last| last + 1);
        Shape {
            has_shift: items.first().is_some_and(|&item| is_fill(item)),
            has_line_end: has(&items[..start], b'\r') && has(&items[..start], b'\n'),
            identity: start..end,
            end: match items[end..] {
                ref rest if rest.iter().any(|&item| is_line_end(item)) => End::NewLine,
                [Item::Fill(DEL), ..] => End::Del,
                [Item::Fill(first), Item::Fill(second), ..] if ![first, second].contains(&FIGS) => {
                    End::Fill
                }
                _ => End::Nothing,
            },
        }
    }
}

const fn ascii(item: Item) -> Option<u8> {
    match item {
        Item::Char(byte) | Item::Byte(byte @ ..0x80) => Some(byte),
        _ => None,
    }
}

fn has(items: &[Item], byte: u8) -> bool {
    items.iter().any(|&item| ascii(item) == Some(byte))
}

pub(super) const fn is_fill(item: Item) -> bool {
    matches!(item, Item::Fill(_))
}

pub(super) const fn is_line_end(item: Item) -> bool {
    matches!(ascii(item), Some(b'\r' | b'\n'))
}

pub(super) const fn is_printable(item: Item) -> bool {
    matches!(ascii(item), Some(b' '..=b'~'))
}
