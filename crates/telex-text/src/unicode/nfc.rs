//! Normalization Form C as a stage, so that canonically equal input converts alike.

use std::{iter, sync::LazyLock};

use unicode_normalization::{
    IsNormalized, UnicodeNormalization, char::canonical_combining_class, is_nfc_quick,
};

use crate::{
    Position,
    stage::{Next, Stage},
};

/// UAX #15 allows a stream-safe normalizer to stop at 30 combining marks.
const LONGEST_SEQUENCE: usize = 32;

#[derive(Default)]
pub(crate) struct Nfc {
    /// A character and those after it that may combine with it.
    sequence: Vec<(char, Position)>,
}

/// Whether normalization leaves `c` alone and never joins it to what precedes it.
pub(crate) fn is_stable(c: char) -> bool {
    fn look_up(c: char) -> bool {
        canonical_combining_class(c) == 0 && is_nfc_quick(iter::once(c)) == IsNormalized::Yes
    }
    static INDIC: LazyLock<Vec<bool>> =
        LazyLock::new(|| ('\u{900}'..='\u{DFF}').map(look_up).collect());
    match c {
        ..'\u{300}' => true,
        '\u{900}'..='\u{DFF}' => INDIC[c as usize - 0x900],
        _ => look_up(c),
    }
}

impl Stage for Nfc {
    fn char(&mut self, c: char, at: Position, next: &mut Next<'_>) {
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
