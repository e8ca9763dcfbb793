//! Normalization Form C as a stage, so that canonically equal input converts alike.

use std::{iter, sync::LazyLock};

use unicode_normalization::{
    IsNormalized, UnicodeNormalization,
    char::{canonical_combining_class, compose},
    is_nfc_quick,
};

use super::{ZWJ, ZWNJ};
use crate::{
    Position,
    shortcut::{Leg, Piece, Step},
    sign::Sign,
    stage::{Next, Stage},
};

/// UAX #15 allows a stream-safe normalizer to stop at 30 combining marks.
const LONGEST_SEQUENCE: usize = 32;

#[derive(Default)]
pub(crate) struct Nfc {
    /// A character and those after it that may combine with it.
    sequence: Vec<(char, Position)>,
}

/// What normalization may do with a character.
#[derive(Clone, Copy)]
struct Behaviour {
    class: u8,
    /// It may compose with what precedes it.
    joins: bool,
    /// It never appears in NFC.
    excluded: bool,
}

impl Behaviour {
    #[inline]
    fn of(c: char) -> Self {
        static INDIC: LazyLock<Vec<Behaviour>> =
            LazyLock::new(|| ('\u{900}'..='\u{DFF}').map(Behaviour::look_up).collect());
        match c {
            ..'\u{300}' | '\u{1E00}'..'\u{1F00}' | ZWNJ | ZWJ => {
                Self { class: 0, joins: false, excluded: false }
            }
            '\u{900}'..='\u{DFF}' => INDIC[c as usize - 0x900],
            _ => Self::look_up(c),
        }
    }

    fn look_up(c: char) -> Self {
        let quick = is_nfc_quick(iter::once(c));
        Self {
            class: canonical_combining_class(c),
            joins: quick == IsNormalized::Maybe,
            excluded: quick == IsNormalized::No,
        }
    }
}

/// Whether normalization leaves `c` alone and never joins it to what precedes it.
#[inline]
fn is_stable(c: char) -> bool {
    matches!(Behaviour::of(c), Behaviour { class: 0, joins: false, excluded: false })
}

/// Whether text in NFC that ends with `previous` is sure to stay in NFC if `c` is added.
#[inline]
fn is_normal_after(previous: char, c: char) -> bool {
    let Behaviour { class, joins, excluded } = Behaviour::of(c);
    // A mark can reach past another mark, to compose with the letter before both.
    let may_move = || match Behaviour::of(previous).class {
        0 => false,
        before => joins || before > class,
    };
    !(excluded || (class > 0 && may_move()) || (joins && compose(previous, c).is_some()))
}

/// Whether an Indic sign may compose with `c`.
fn may_lead(c: char) -> bool {
    static JOINING: LazyLock<Vec<char>> =
        LazyLock::new(|| ('\u{900}'..='\u{DFF}').filter(|&c| Behaviour::of(c).joins).collect());
    // It composes only with letters of its own block.
    let mut in_block = JOINING.iter().filter(|&&next| u32::from(next) >> 7 == u32::from(c) >> 7);
    in_block.any(|&next| compose(c, next).is_some())
}

/// [`Nfc`] on the fast path, for Indic text whose marks are in order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Normalizing {
    Settled,
    /// This has been written, and a mark might have to pass it or compose with it.
    After(char),
    /// This may compose with the next character.
    Holding(char),
}

impl Normalizing {
    pub(crate) fn step(&mut self, c: char, step: &mut Step) -> Option<()> {
        c.nfc().try_for_each(|mut c| {
            match *self {
                Self::Holding(held) => match compose(held, c) {
                    Some(composed) => c = composed,
                    None => step.push(Piece::Char(held)),
                },
                Self::After(mark) if !is_normal_after(mark, c) => return None,
                _ => {}
            }
            *self = match Behaviour::of(c).class {
                0 if !may_lead(c) => Self::Settled,
                // Few consonants ever meet their nukta, and holding them would mean more to learn.
                0 if !Sign::of(c).is_consonant() => Self::Holding(c),
                _ => Self::After(c),
            };
            if *self != Self::Holding(c) {
                step.push(Piece::Char(c));
            }
            Some(())
        })
    }
}

impl Stage for Nfc {
    fn leg(&self) -> Option<Leg> {
        Some(Leg::Normalize(Normalizing::Settled))
    }

    fn char(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        // The usual case, of one plain character after another.
        if let [held] = &mut self.sequence[..]
            && c > ' '
            && is_stable(held.0)
            && is_stable(c)
        {
            let (first, first_at) = std::mem::replace(held, (c, at));
            return next.char(first, first_at);
        }
        if is_stable(c) || self.sequence.len() == LONGEST_SEQUENCE {
            self.flush(next);
        }
        // Nothing composes with a space or a control, so the end of a word is never held up.
        if c <= ' ' {
            next.char(c, at);
        } else {
            self.sequence.push((c, at));
        }
    }

    fn flush(&mut self, next: &mut Next<'_>) {
        match self.sequence[..] {
            [] => {}
            [(c, at)] if is_stable(c) => next.char(c, at),
            [.., (_, last)] => {
                let positions = self.sequence.iter().map(|&(_, at)| at).chain(iter::repeat(last));
                let normal = self.sequence.iter().map(|&(c, _)| c).nfc();
                normal.zip(positions).for_each(|(c, at)| next.char(c, at));
            }
        }
        self.sequence.clear();
    }
}
