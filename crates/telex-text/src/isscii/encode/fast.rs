//! The [fast path](crate::shortcut) from ISCII to ISSCII-83.
//!
//! The output always reads as if the syllable ended there, and a step may take some of it back.

use std::cell::RefCell;

use super::{Encoder, Syllables, WHOLE_FORMS, continues};
use crate::{
    Output,
    iscii::{HALANT, RA, is_consonant, is_letter, is_matra},
    isscii::LONGEST_SYLLABLE,
    shortcut::{Automaton, Bytes, Context, Edit},
};

thread_local!(static AUTOMATON: RefCell<Automaton<Syllable>> = RefCell::new(Automaton::new()));

/// Stand for any consonant that can no longer change, and any matra that a nukta cannot change.
const SETTLED: u8 = 0xB4;
const PLAIN_MATRA: u8 = 0xDA;
const MATRAS_WITH_NUKTA: [u8; 3] = [0xDB, 0xDC, 0xDF];

/// An ending that is longer than this, and cannot be shortened, is left to the chain.
const LONGEST_ENDING: usize = 4;

/// The most input that is checked for long syllables in one go.
const BLOCK: usize = 4096;

/// The shortest ISCII that any ending would change in the same way as the syllable so far.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Syllable(Vec<u8>);

impl Context for Syllable {
    type Alphabet = Bytes;

    const TAKES_BACK: bool = true;

    fn then(&self, code: u8) -> Option<(Self, Edit)> {
        let before = if continues(&self.0, code) { &self.0[..] } else { &[] };
        let whole = [before, &[code]].concat();
        Some((Self::like(&whole)?, Edit::between(&exactly(before)?, &exactly(&whole)?)?))
    }
}

impl Syllable {
    /// Returns `None` for the odd syllables that are left to the chain.
    fn like(syllable: &[u8]) -> Option<Self> {
        let (reph, rest) = match *syllable {
            [RA, HALANT, next, ..] if is_consonant(next) => syllable.split_at(2),
            _ => syllable.split_at(0),
        };
        let (&code, before) = rest.split_last()?;
        let is_linked = matches!(*before, [.., consonant, HALANT] if is_consonant(consonant));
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
        Some(Self([reph, &kept].concat()))
    }
}

/// The ISSCII-83 for a syllable, unless it needs a report.
fn exactly(input: &[u8]) -> Option<Vec<u8>> {
    let (mut output, mut is_exact) = (Vec::new(), true);
    Syllables { input, index: 0, output: &mut output, report: |_, _| is_exact = false }.convert();
    is_exact.then_some(output)
}

/// How much of `input` is sure to hold no syllable that is too long to keep together.
fn short_words(input: &[u8]) -> usize {
    // So long a syllable would fill one of these parts.
    const PART: usize = LONGEST_SYLLABLE / 2;
    let unbroken = |part: &[u8; PART]| !part.iter().fold(0x80, |all, code| all & code).is_ascii();
    input.as_chunks().0.iter().position(unbroken).map_or(input.len(), |index| index * PART)
}

impl Encoder {
    pub(super) fn fast(&self, input: &[u8], output: &mut Output) -> usize {
        let input = &input[..short_words(&input[..input.len().min(BLOCK)])];
        AUTOMATON.with_borrow_mut(|fast| fast.convert(Syllable::default(), input, output)).0
    }
}
