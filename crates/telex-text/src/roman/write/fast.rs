//! The [fast path](crate::shortcut) from UTF-8 to ISO 15919, with the default options.
//!
//! In a well-formed word, a letter's Latin depends on a few characters before it. So each script
//! has an automaton whose states are those contexts, and whose steps are learnt from [`Word`]. The
//! output always reads as if the word ended there, and a step may take some of it back.

use std::sync::OnceLock;

use super::Writer;
use crate::{
    Output, Romanization, Script,
    roman::{
        LONGEST_WORD, Scheme,
        word::{Before, Word},
    },
    shortcut::{BLOCK, append_words, first_char},
    sign::Sign,
    unicode::{ZWJ, ZWNJ, nfc::is_normal_after},
};

/// What every script uses besides its own block.
const SHARED: [char; 4] = [ZWNJ, ZWJ, '।', '॥'];
const COLUMNS: usize = 0x80 + SHARED.len();
/// The state before a word, and the state after a real colon, which rule 15 may have to double.
const START: usize = 0;
const AFTER_COLON: usize = 1;

#[derive(Clone, Default, PartialEq)]
struct Context {
    chars: Vec<char>,
    /// The last consonant has affected the letter before it, and a nukta would change how.
    is_joined: bool,
}

/// The default is a step that the automaton cannot take.
#[derive(Clone, Copy, Default)]
#[repr(align(16))]
struct Step {
    text: [u8; 8],
    is_known: bool,
    takes_back: u8,
    length: u8,
    state: u16,
}

struct Automaton(Vec<[Step; COLUMNS]>);

impl Context {
    /// The context after `c`, if `c` is well placed. `any` stands for a consonant that is settled.
    fn then(&self, c: char, any: char) -> Option<Self> {
        use Sign::*;
        let last = self.chars.last().map_or(Other, |&last| Sign::of(last));
        let chars = match (last, Sign::of(c)) {
            (_, Other) if SHARED.contains(&c) => vec![],
            (_, Consonant(_) | Cluster(..) | Vowel(_) | Pure(_) | Om | Avagraha) => vec![c],
            (Consonant(_) | Cluster(..) | Nukta, Matra(_)) => vec![any, c],
            (Consonant(_) | Cluster(..) | Nukta | Matra(_) | Vowel(_), Modifier(_)) => vec![any, c],
            (Consonant(_), Nukta) if self.is_joined => return None,
            (Consonant(_), Nukta)
            | (Consonant(_) | Cluster(..) | Nukta, Virama)
            | (Virama, Joiner) => [&self.chars[..], &[c]].concat(),
            _ => return None,
        };
        let is_joined = Sign::of(c).is_consonant() && matches!(last, Virama | Joiner | Pure(_));
        is_normal_after(*self.chars.last().unwrap_or(&' '), c).then_some(Self { chars, is_joined })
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

impl Automaton {
    fn of(script: Script) -> &'static Self {
        static ALL: [OnceLock<Automaton>; Script::ALL.len()] = [const { OnceLock::new() }; _];
        ALL[script as usize].get_or_init(|| Self::learn(script))
    }

    fn learn(script: Script) -> Self {
        let alphabet: Vec<_> = (0..0x80).map(|offset| script.at(offset)).chain(SHARED).collect();
        let any =
            alphabet.iter().copied().find(|&c| Sign::of(c).is_consonant()).unwrap_or_default();
        let (mut contexts, mut rows) = (vec![Context::default(); 2], Vec::new());
        while let Some(context) = contexts.get(rows.len()).cloned() {
            let (old, _) = romanize(&context.chars);
            let mut step = |c: char| {
                let next = context.then(c, any).filter(|_| rows.len() != AFTER_COLON)?;
                let (new, is_exact) = match next.chars[..] {
                    [] => ([&old, c.to_string().as_bytes()].concat(), true),
                    _ => romanize(&[&context.chars[..], &[c]].concat()),
                };
                let kept = old.iter().zip(&new).take_while(|(old, new)| old == new).count();
                let mut text = [0; 8];
                text.get_mut(..new.len() - kept)
                    .filter(|_| is_exact)?
                    .copy_from_slice(&new[kept..]);
                let state = contexts.iter().position(|known| *known == next).unwrap_or_else(|| {
                    contexts.push(next);
                    contexts.len() - 1
                });
                let [takes_back, length] = [&old, &new].map(|latin| (latin.len() - kept) as u8);
                Some(Step { text, is_known: true, takes_back, length, state: state as u16 })
            };
            rows.push(std::array::from_fn(|column| step(alphabet[column]).unwrap_or_default()));
        }
        Self(rows)
    }

    /// Converts what it can, and returns how many bytes were read and how many written.
    #[inline(never)]
    fn run(&self, script: Script, input: &[u8], block: &mut [u8; BLOCK]) -> (usize, usize) {
        let (mut rest, mut state, mut written) = (input, START, 0);
        while let Some(c) = first_char(rest) {
            let column = match u32::from(c).wrapping_sub(script.block()) {
                offset @ ..0x80 => offset as usize,
                _ if c.is_ascii() => {
                    block[written] = c as u8;
                    (rest, written) = (&rest[1..], written + 1);
                    state = if c == ':' { AFTER_COLON } else { START };
                    continue;
                }
                _ => 0x80 + SHARED.iter().take_while(|&&shared| shared != c).count(),
            };
            let Some(step) = self.0[state].get(column).filter(|step| step.is_known) else { break };
            written -= usize::from(step.takes_back);
            block[written..][..8].copy_from_slice(&step.text);
            (rest, state, written) =
                (&rest[3..], step.state.into(), written + usize::from(step.length));
        }
        (input.len() - rest.len(), written)
    }
}

impl Writer {
    pub(super) fn fast(&self, input: &[u8], output: &mut Output) -> usize {
        if self.options != Romanization::default() {
            return 0;
        }
        let (mut read, mut block) = (0, [0; BLOCK]);
        loop {
            // No word that is too long to keep together fits in this.
            let window = &input[read..input.len().min(read + 3 * LONGEST_WORD)];
            let first = window.iter().position(|byte| !byte.is_ascii());
            let script = first
                .and_then(|index| Script::of(first_char(&window[index..])?))
                .unwrap_or_default();
            let (length, written) = Automaton::of(script).run(script, window, &mut block);
            match append_words(&window[..length], &block[..written], output) {
                0 => return read,
                length => read += length,
            }
        }
    }
}
