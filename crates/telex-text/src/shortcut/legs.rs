//! The stages of a route as the automaton sees them, and what one unit of input does to them all.

use super::{
    Tally,
    edit::{Edit, Style},
    packed,
};
use crate::{
    Iso646Version, Output, Position, iscii, isscii, roman,
    stage::{Lookahead, Next, Stage},
    unicode::{
        folder::{Ascii, Folder},
        nfc::Normalizing,
        signs::Marks,
    },
};

/// What passes from one stage to the next.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Piece {
    Byte(u8),
    Char(char),
}

/// All that a stage needs to know of the text so far. The less it holds, the less there is to learn.
///
/// After a space or a control code, it holds back no text.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Leg {
    /// It stands for the stages that wrote a [packed] block.
    Unpack,
    Normalize(Normalizing),
    Signs(Marks),
    Encode(Lookahead<iscii::Encoder>),
    Check {
        after_atr: bool,
    },
    Respell(Lookahead<iscii::Respell>),
    Rescript(Lookahead<iscii::rescript::Rescript>),
    Decode(iscii::Decoding),
    Folder(Folder<Ascii>),
    /// These two take text back, so no leg after them may change it.
    Isscii(isscii::Syllable),
    Romanize(roman::Ending),

    // The rest say only what a stage remembers between two words.
    Nothing,
    Column(Option<usize>),
    Version(Iso646Version),
    Quoting(roman::Quoting),
    Read(roman::Memory),
}

impl Leg {
    /// Whether it can take a character at a time.
    pub(super) const fn steps(&self) -> bool {
        use Leg::*;
        !matches!(self, Nothing | Column(_) | Version(_) | Quoting(_) | Read(_))
    }

    /// Returns `None` to leave the word to the chain.
    fn step(&mut self, piece: Piece, step: &mut Step) -> Option<()> {
        match (self, piece) {
            (Self::Unpack, Piece::Char(c)) => {
                packed::unpack(c, step);
                Some(())
            }
            (Self::Normalize(leg), Piece::Char(c)) => leg.step(c, step),
            (Self::Signs(leg), Piece::Char(c)) => leg.step(c, step),
            (Self::Encode(stage), Piece::Char(c)) if stage.rules.needs_more_for(c) => None,
            (Self::Encode(stage), _) => {
                step.run(stage, piece)?;
                stage.rules = stage.rules.simplest();
                Some(())
            }
            (Self::Check { after_atr }, Piece::Byte(byte)) => {
                iscii::is_usual(std::mem::replace(after_atr, byte == iscii::ATR), byte)
                    .then(|| step.push(piece))
            }
            (Self::Respell(stage), _) => step.run(stage, piece),
            (Self::Rescript(stage), _) => step.run(stage, piece),
            (Self::Decode(leg), _) => leg.step(piece, step),
            (Self::Folder(stage), _) => step.run(stage, piece),
            (Self::Isscii(leg), Piece::Byte(byte)) => leg.step(byte, step),
            (Self::Romanize(leg), Piece::Char(c)) => leg.step(c, step),
            _ => None,
        }
    }
}

#[derive(Clone)]
pub(super) struct Legs {
    pub(super) legs: Vec<Leg>,
    pub(super) counts_folds: bool,
}

impl Legs {
    pub(super) fn then(mut self, piece: Piece) -> Option<(Self, Edit)> {
        let mut step = Step { pieces: vec![piece], ..Step::default() };
        for leg in &mut self.legs {
            std::mem::take(&mut step.pieces)
                .into_iter()
                .try_for_each(|piece| leg.step(piece, &mut step))?;
        }
        let mut text = Vec::new();
        for piece in step.pieces {
            match piece {
                Piece::Byte(byte) => text.push(byte),
                Piece::Char(c) => text.extend(c.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
        let edit = Edit::new(step.takes_back, &text, step.tally)?;
        (self.counts_folds || step.tally == Tally::default()).then_some((self, edit))
    }

    pub(super) fn style(&self) -> Style {
        match self.legs.last() {
            _ if self.legs.iter().any(|leg| matches!(leg, Leg::Isscii(_) | Leg::Romanize(_))) => {
                Style::TakesBack
            }
            Some(Leg::Folder(_) | Leg::Rescript(_)) => Style::Short,
            _ => Style::Long,
        }
    }

    /// The most characters in a word that every leg keeps together.
    pub(super) fn longest_word(&self) -> Option<usize> {
        self.legs.iter().any(|leg| matches!(leg, Leg::Romanize(_))).then_some(roman::LONGEST_WORD)
    }
}

/// What a leg makes of the pieces that it is given.
#[derive(Default)]
pub(crate) struct Step {
    takes_back: usize,
    pieces: Vec<Piece>,
    pub(crate) tally: Tally,
}

impl Step {
    pub(crate) fn push(&mut self, piece: Piece) {
        self.pieces.push(piece);
    }

    /// Changes the end of the output from `old` to `new`.
    pub(crate) fn replace(&mut self, old: &[u8], new: &[u8]) {
        let kept = old.iter().zip(new).take_while(|(old, new)| old == new).count();
        for _ in kept..old.len() {
            self.takes_back += usize::from(self.pieces.pop().is_none());
        }
        self.pieces.extend(new[kept..].iter().copied().map(Piece::Byte));
    }

    /// Asks a real stage. Returns `None` if it reports anything but a fold that is counted.
    pub(crate) fn run(&mut self, stage: &mut impl Stage, piece: Piece) -> Option<()> {
        let mut output = Output::default();
        let mut next = Next { stages: &mut [Box::new(Recorder)], output: &mut output };
        match piece {
            Piece::Byte(byte) => stage.byte(byte, Position::START, &mut next),
            Piece::Char(c) => stage.char(c, Position::START, &mut next),
        }
        self.pieces.extend(output.bytes.as_chunks().0.iter().map(|&record| {
            char::from_u32(u32::from_le_bytes(record)).map_or(Piece::Byte(record[0]), Piece::Char)
        }));
        self.tally = self.tally.plus(Tally::of(&output.problems)?);
        Some(())
    }
}

/// Writes each piece as four bytes, so that a byte can be told from a character.
struct Recorder;

impl Stage for Recorder {
    fn byte(&mut self, byte: u8, at: Position, next: &mut Next<'_>) {
        next.bytes(&[byte, 0, 0, u8::MAX], at);
    }

    fn char(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        next.bytes(&u32::from(c).to_le_bytes(), at);
    }
}
