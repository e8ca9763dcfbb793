//! ISO 15919, with the default options, on the [fast path](crate::shortcut).
//!
//! In a well-formed word, a letter's Latin depends on a few characters before it. The output always
//! reads as if the word ended there, and a step may take some of it back.

use crate::{
    Romanization, Script,
    roman::{
        Scheme,
        apostrophe::is_apostrophe,
        word::{Before, Word},
    },
    shortcut::Step,
    sign::Sign,
};

/// The end of the word so far.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Ending {
    chars: Vec<char>,
    /// The last consonant has affected the letter before it, and a nukta would change how.
    is_joined: bool,
    /// A real colon came last, which rule 15 may have to double.
    is_after_colon: bool,
}

impl Ending {
    pub(crate) fn step(&mut self, c: char, step: &mut Step) -> Option<()> {
        if is_apostrophe(c) || c == '‘' {
            return None;
        } else if c.is_ascii() || matches!(c, '।' | '॥' | '‐'..='…') {
            *self = Self { is_after_colon: c == ':', ..Self::default() };
            step.replace(&[], c.encode_utf8(&mut [0; 4]).as_bytes());
            return Some(());
        }
        let next = self.within_word(c)?;
        let (old, _) = romanize(&self.chars);
        let (new, is_exact) = romanize(&[&self.chars[..], &[c]].concat());
        step.replace(&old, &new);
        *self = next;
        is_exact.then_some(())
    }

    /// The ending after `c`, if `c` is well placed and in the word's own script.
    fn within_word(&self, c: char) -> Option<Self> {
        use Sign::*;
        let script = Script::of(*self.chars.first().unwrap_or(&c))?;
        let is_own = u32::from(c) & !0x7F == script.block() || Sign::of(c) == Joiner;
        let previous = *self.chars.last().unwrap_or(&' ');
        if self.is_after_colon || !is_own {
            return None;
        }
        // It stands for any consonant that is settled.
        let any =
            (0..0x80).map(|offset| script.at(offset)).find(|&c| Sign::of(c).is_consonant())?;
        let last = Sign::of(previous);
        let chars = match (last, Sign::of(c)) {
            // The two are one letter.
            _ if (previous, c) == ('ஃ', 'ப') => return None,
            (_, Consonant(_) | Cluster(..) | Vowel(_) | Pure(_) | Om) => vec![c],
            (Consonant(_) | Cluster(..) | Nukta, Matra(_)) => vec![any, c],
            (Consonant(_) | Cluster(..) | Nukta | Matra(_) | Vowel(_), Modifier(_)) => vec![any, c],
            (Consonant(_), Nukta) if self.is_joined => return None,
            // Rule 9 reads these by the letter before, and a further ya depends on that reading.
            (_, Virama) if self.is_joined && matches!(previous, 'ଯ' | 'ୟ' | 'য') => {
                return None;
            }
            (Consonant(_), Nukta)
            | (Consonant(_) | Cluster(..) | Nukta, Virama)
            | (Virama, Joiner) => [&self.chars[..], &[c]].concat(),
            _ => return None,
        };
        let is_joined = Sign::of(c).is_consonant() && matches!(last, Virama | Joiner | Pure(_));
        Some(Self { chars, is_joined, is_after_colon: false })
    }
}

/// A word's Latin, and whether it is exact.
fn romanize(chars: &[char]) -> (Vec<u8>, bool) {
    let signs: Vec<_> = chars.iter().copied().map(Sign::of).collect();
    let (mut latin, mut is_exact) = (Vec::new(), true);
    let (options, report) = (Romanization::default(), |_, _| is_exact = false);
    Word::new(Scheme::Diacritic, options, chars, &signs, Before::Text(' '), &mut latin, report)
        .romanize();
    (latin, is_exact)
}
