//! The matcher for an answerback.
//!
//! When an answerback cannot be told from text it is printed, because that does no harm.

use telex_text::ita2::{FIGS, LTRS};

use super::{
    Item,
    Match::{self, Maybe, No, Yes},
};
use crate::{answerback::LENGTH, sequence::DEL, service::Line};

/// The WRU that is waiting for an answer.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Question {
    pub(crate) asker: Asker,
    pub(crate) peer: Peer,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Asker {
    /// The protocol calls for an answer, so the peer should send nothing else.
    Station,
    /// The peer may ignore it, and type.
    Operator,
    /// An operator whose WRU crossed the peer's, and so is unlikely to be answered.
    Crossed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Peer {
    Quiet,
    /// It has been sending text, which the answer may be in the middle of.
    Talking,
}

/// An identity, and where in its line the part starts that is printed even so.
pub(super) type Answer = (String, usize);

/// What comes before the identity.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Lead {
    /// A shift, CR and LF, as on every answerback drum.
    Drum,
    LineEnd,
    Bare,
}

/// What comes after it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum End {
    Open,
    NewLine,
    /// Fill, which text never has there: DEL, or two codes of it that make up the length.
    Closed,
}

/// Whether `line` is an answerback. It `is_over` when silence, the bell or a sequence follows it.
pub(super) fn answerback(line: &[Item], question: Question, is_over: bool) -> Match<Answer> {
    use {Asker::*, End::*, Lead::*, Line::*, Peer::*};
    let (before, letters, after) = split(line);
    let is_overlong = line.iter().skip(LENGTH).any(|&item| !is_fill(item));
    if restarts(before)
        || before.len() + letters.len() + after.len() < line.len()
        || is_overlong
        || line.len() > 2 * LENGTH
    {
        return No;
    }
    let (lead, end, is_full) = (lead(before), end(after, line.len()), line.len() >= LENGTH);
    match (lead, question.peer) {
        (Bare, Talking) if !letters.is_empty() => return No,
        _ if (end == Open && !is_full || letters.is_empty()) && !is_over => return Maybe,
        _ => {}
    }
    let mut identity = String::with_capacity(letters.len());
    identity.extend(letters.iter().filter_map(|&item| ascii(item).map(char::from)));
    let is_ita2 = !line.iter().any(|item| matches!(item, Item::Byte(_)));
    let kind = Line::of(&identity, is_ita2);
    let printed_from = match (lead, end, kind, question.asker, question.peer) {
        (_, NewLine, Notice(_), ..) => return No,
        (_, _, Blank, ..) => return No,
        (Drum, Closed, ..) | (LineEnd, Closed, .., Quiet) => line.len(),
        (LineEnd, Closed, ..) if !is_ita2 => line.len(),
        (Bare, Closed, Notice(_) | Words, ..) if is_ita2 => line.len(),
        // It ends with its 20th code. A date line may go on.
        (Drum, _, Short | Sequence | Words, Station, Quiet) if is_full => line.len(),
        _ if !is_over => return Maybe,

        (Bare, _, Short | Sequence, ..) => return No,
        (Bare, ..) if !is_ita2 => return No,
        (_, Closed, ..) => line.len(),
        (.., Operator | Crossed, Talking) => return No,
        (Drum, ..) if is_full => line.len(),
        (_, _, Notice(_), ..) => return No,
        // The peer may only have been typing.
        (Bare, .., Operator, _)
        | (LineEnd, _, Short, Operator, _)
        | (_, _, Sequence, Operator, _)
        | (.., Crossed, _)
            if !is_full =>
        {
            0
        }
        // Only a drum has line ends after its identity.
        _ if !is_ita2 => line.len() - after.len(),
        _ => line.len(),
    };
    Yes((identity.trim().into(), printed_from))
}

/// Whether the last of `line` merely adds to its identity or its fill, so that a maybe stands.
pub(super) fn only_lengthens(line: &[Item]) -> bool {
    match *line {
        _ if line.len() >= LENGTH => false,
        [_, .., Item::Fill(_) | Item::Char(b' '..), Item::Fill(LTRS | FIGS)] => true,
        [.., before, last] => is_printable(before) && is_printable(last),
        _ => false,
    }
}

/// How much of a line that is no answerback is text. The line end after it may lead one.
pub(super) fn text_length(line: &[Item]) -> usize {
    let (before, letters, _) = split(line);
    if restarts(before) { 1 } else { (before.len() + letters.len()).max(1) }
}

/// The line ends and fill at the start, the first run of printing, and those after it.
fn split(line: &[Item]) -> (&[Item], &[Item], &[Item]) {
    let blank = |items: &[Item]| {
        let is_blank = |&&item: &&Item| is_fill(item) || matches!(ascii(item), Some(b'\r' | b'\n'));
        items.iter().take_while(is_blank).count()
    };
    let (before, rest) = line.split_at(blank(line));
    let run = rest.iter().take_while(|&&item| is_fill(item) || is_printable(item)).count();
    let fill = rest[..run].iter().rev().take_while(|&&item| is_fill(item)).count();
    let (letters, rest) = rest.split_at(run - fill);
    (before, letters, &rest[..blank(rest)])
}

/// Whether an answerback would start later: only the last shift and line end can lead one.
fn restarts(before: &[Item]) -> bool {
    let is_drum = |pair: &[Item]| is_fill(pair[0]) && ascii(pair[1]) == Some(b'\r');
    matches!(before, [Item::Fill(_), Item::Fill(_), ..])
        || before.windows(2).skip(1).any(is_drum)
        || count(before, b'\n') > 1
}

fn lead(before: &[Item]) -> Lead {
    match before {
        _ if count(before, b'\r') == 0 || count(before, b'\n') == 0 => Lead::Bare,
        [Item::Fill(_), Item::Char(_), ..] => Lead::Drum,
        _ => Lead::LineEnd,
    }
}

fn end(after: &[Item], length: usize) -> End {
    match *after {
        _ if after.iter().any(|&item| !is_fill(item)) => End::NewLine,
        [Item::Fill(DEL), ..] => End::Closed,
        [Item::Fill(FIGS), ..] | [_, Item::Fill(FIGS), ..] => End::Open,
        [_, _, ..] if length >= LENGTH => End::Closed,
        _ => End::Open,
    }
}

const fn ascii(item: Item) -> Option<u8> {
    match item {
        Item::Char(byte) | Item::Byte(byte @ ..0x80) => Some(byte),
        _ => None,
    }
}

fn count(items: &[Item], byte: u8) -> usize {
    items.iter().filter(|&&item| ascii(item) == Some(byte)).count()
}

pub(super) const fn is_fill(item: Item) -> bool {
    matches!(item, Item::Fill(_))
}

const fn is_printable(item: Item) -> bool {
    matches!(ascii(item), Some(b' '..=b'~'))
}

/// Whether `item` shows that the peer is sending text.
pub(crate) const fn is_talk(item: Item) -> bool {
    !is_fill(item) && !matches!(ascii(item), Some(b'\r' | b'\n' | 0x07))
}
