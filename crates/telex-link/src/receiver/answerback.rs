//! The matcher for an answerback.
//!
//! When an answerback cannot be told from text it is printed, because that does no harm.

use telex_text::ita2::FIGS;

use super::{
    Item::{self, Fill},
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
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
enum End {
    #[default]
    Open,
    NewLine,
    /// Fill, which text never has there: DEL, or two codes of it that make up the length.
    Closed,
}

/// What has been read of a line that has an answerback's shape: a lead, printing, and an end.
#[derive(Debug, Default)]
pub(super) struct Shape {
    read: usize,
    has_cr: bool,
    has_lf: bool,
    /// Where the printing ends, if there is any.
    pub(super) printed: usize,
    end: End,
}

impl Shape {
    /// Reads on in `line`. Only the last shift and line end before the printing can lead it.
    #[inline]
    fn follow(&mut self, line: &[Item]) -> Option<()> {
        while let Some(&item) = line.get(self.read) {
            let (index, after_fill) = (self.read, matches!(line[..self.read], [.., Fill(_)]));
            match (item, ascii(item), self.printed) {
                (Fill(_), _, 0) if index == 1 && after_fill => return None,
                (Fill(_), ..) if index >= 2 * LENGTH => return None,
                (Fill(_), _, 1..) if self.end != End::NewLine => {
                    self.end = match line[self.printed..=index] {
                        [Fill(DEL), ..] => End::Closed,
                        [Fill(FIGS), ..] | [_, Fill(FIGS), ..] | [_] => End::Open,
                        _ if index + 1 >= LENGTH => End::Closed,
                        _ => End::Open,
                    }
                }
                (Fill(_), ..) => {}
                _ if index >= LENGTH => return None,
                (_, Some(b'\r'), 0) if index < 2 || !after_fill => self.has_cr = true,
                (_, Some(b'\n'), 0) if !self.has_lf => self.has_lf = true,
                (_, Some(b'\r' | b'\n'), 1..) => self.end = End::NewLine,
                (_, Some(b' '..=b'~'), _) if self.end != End::NewLine => {
                    (self.printed, self.end) = (index + 1, End::Open);
                }
                _ => return None,
            }
            self.read += 1;
        }
        Some(())
    }
}

/// Whether `line` is an answerback. It `is_over` when silence, the bell or a sequence follows it.
#[inline]
pub(super) fn answerback(
    line: &[Item],
    shape: &mut Shape,
    question: Question,
    is_over: bool,
) -> Match<Answer> {
    use {Asker::*, End::*, Lead::*, Line::*, Peer::*};
    let Some(()) = shape.follow(line) else { return No };
    let (end, is_full) = (shape.end, line.len() >= LENGTH);
    let lead = match line {
        _ if !(shape.has_cr && shape.has_lf) => Bare,
        [Fill(_), Item::Char(_), ..] => Drum,
        _ => LineEnd,
    };
    match (lead, question.peer, shape.printed) {
        (Bare, Talking, 1..) => return No,
        (.., printed) if (end == Open && !is_full || printed == 0) && !is_over => return Maybe,
        _ => {}
    }
    let mut identity = String::with_capacity(LENGTH);
    let signs = line[..shape.printed].iter().filter_map(|&item| ascii(item));
    signs.skip_while(u8::is_ascii_whitespace).for_each(|sign| identity.push(sign.into()));
    identity.truncate(identity.trim_ascii_end().len());
    let is_ita2 = !line.iter().any(|item| matches!(item, Item::Byte(_)));
    // A whole drum counts whatever it spells.
    let is_whole = (lead, end) == (Drum, Closed) && !identity.is_empty();
    let kind = if is_whole { Words } else { Line::of(&identity, is_ita2) };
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
        _ if !is_ita2 => shape.printed,
        _ => line.len(),
    };
    Yes((identity, printed_from))
}

const fn ascii(item: Item) -> Option<u8> {
    match item {
        Item::Char(byte) | Item::Byte(byte @ ..0x80) => Some(byte),
        _ => None,
    }
}

/// Whether `item` shows that the peer is sending text.
pub(crate) const fn is_talk(item: Item) -> bool {
    !matches!((item, ascii(item)), (Fill(_), _) | (_, Some(b'\r' | b'\n' | 0x07)))
}
