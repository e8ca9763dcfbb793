//! The encoder on the [fast path](crate::shortcut).
//!
//! The output always reads as if the syllable ended there, and a step may take some of it back.

use super::{Syllables, WHOLE_FORMS, continues, is_digit};
use crate::{
    Fold,
    iscii::{ATR, DANDA, HALANT, NUKTA, RA, is_consonant, is_font, is_letter, is_matra},
    shortcut::{Step, Tally},
};

/// Stand for any consonant that can no longer change, and any matra that a nukta cannot change.
const SETTLED: u8 = 0xB4;
const PLAIN_MATRA: u8 = 0xDA;
const MATRAS_WITH_NUKTA: [u8; 3] = [0xDB, 0xDC, 0xDF];

/// An ending that is longer than this, and cannot be shortened, is left to the chain.
const LONGEST_ENDING: usize = 4;

/// A syllable with more halants than this might be too long to keep together.
const MOST_HALANTS: u8 = 5;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Syllable {
    /// The shortest ISCII that any ending would change in the same way as the syllable so far.
    codes: Vec<u8>,
    halants: u8,
    after_atr: bool,
}

impl Syllable {
    pub(crate) fn step(&mut self, code: u8, step: &mut Step) -> Option<()> {
        if std::mem::replace(&mut self.after_atr, code == ATR) {
            return is_font(code).then(|| step.tally.count(Fold::Script, 1));
        } else if code == ATR {
            return Some(());
        } else if code == b'$' || is_digit(code) && self.codes == [DANDA] {
            return None;
        } else if !continues(&self.codes, code) {
            *self = Self::default();
        }
        self.halants += u8::from(code == HALANT);
        let old = convert(&self.codes, -1, &mut step.tally);
        self.codes.push(code);
        let new = convert(&self.codes, 1, &mut step.tally);
        step.replace(&old, &new);
        self.codes = Self::like(&self.codes).filter(|_| self.halants <= MOST_HALANTS)?;
        Some(())
    }

    /// Returns `None` for the odd syllables that are left to the chain.
    fn like(syllable: &[u8]) -> Option<Vec<u8>> {
        let (reph, rest) = match *syllable {
            [RA, HALANT, next, ..] if is_consonant(next) => syllable.split_at(2),
            _ => syllable.split_at(0),
        };
        let (&code, before) = rest.split_last()?;
        let is_linked = matches!(*before, [.., consonant, HALANT] | [.., consonant, NUKTA, HALANT] | [.., consonant, HALANT, NUKTA] if is_consonant(consonant));
        let may_lead = code == RA || WHOLE_FORMS.iter().any(|&([first, ..], _)| first == code);
        let kept = match *before {
            [] if code.is_ascii() => vec![],
            _ if !is_letter(code) => return None,
            [_, ..] if is_consonant(code) && !is_linked => return None,
            // This ra must not be taken for the start of a reph.
            [_, ..] if code == RA => vec![SETTLED, HALANT, RA],
            _ if is_consonant(code) => vec![if may_lead { code } else { SETTLED }],
            [.., consonant] if is_consonant(consonant) && code != HALANT => {
                let is_plain = is_matra(code) && !MATRAS_WITH_NUKTA.contains(&code);
                vec![SETTLED, if is_plain { PLAIN_MATRA } else { code }]
            }
            _ if rest.len() <= LONGEST_ENDING => rest.to_vec(),
            _ => return None,
        };
        Some([reph, &kept].concat())
    }
}

/// The ISSCII-83 for a syllable. Each of its folds is counted `times`.
fn convert(input: &[u8], times: i16, tally: &mut Tally) -> Vec<u8> {
    let mut output = Vec::new();
    let report = |_, fold| tally.count(fold, times);
    Syllables { input, index: 0, output: &mut output, report }.convert();
    output
}
