//! Cuts the bytes of a plain Latin word into letters and punctuation, with no branch on any byte.

use std::sync::OnceLock;

use unicode_normalization::UnicodeNormalization;

use crate::roman::{
    Scheme,
    letter::Class,
    restore::{Token, is_plain},
    spelling::Spelling,
};

/// The number of a spelling.
pub(super) type Lexeme = u8;

/// Whatever the lexer has no spelling for, such as an accent or half of a character.
pub(super) const UNKNOWN: Lexeme = 0;
/// What stands before and after a word.
pub(super) const EDGE: Lexeme = 1;
pub(super) const COLON: Lexeme = 2;

/// The usual punctuation outside ASCII. Normalization leaves it alone.
const PUNCTUATION: &str = "।॥“”–—…";

/// What a byte does. A longer spelling overwrites the shorter one that it starts with.
#[derive(Clone, Copy)]
#[repr(align(4))]
struct Step {
    state: u8,
    lexeme: Lexeme,
    starts_lexeme: bool,
}

pub(super) struct Lexer {
    /// A state is the start of a spelling that may go on. In the first, none has started.
    states: Vec<[Step; 256]>,
    /// By lexeme, what it is and how it is spelled, in small letters and NFD.
    meanings: Vec<(Token, Vec<char>)>,
}

impl Lexer {
    pub(super) fn of(scheme: Scheme) -> &'static Self {
        static ALL: [OnceLock<Lexer>; Scheme::Iast as usize + 1] = [const { OnceLock::new() }; _];
        ALL[scheme as usize].get_or_init(|| Self::new(Spelling::of(scheme)))
    }

    fn new(spelling: &Spelling) -> Self {
        let sign = |c| (Token::Text(c), vec![c]);
        let signs = ('!'..='~').chain(PUNCTUATION.chars()).filter(|&c| c != ':' && is_plain(c));
        let letters = spelling.readings().filter(|(_, letter)| letter.class() != Class::Accent);
        let meanings: Vec<_> = [sign(char::REPLACEMENT_CHARACTER), sign(' '), sign(':')]
            .into_iter()
            .chain(signs.map(sign))
            .chain(letters.map(|(chars, letter)| (Token::Letter(*letter), chars.clone())))
            .collect();

        let mut forms = Vec::new();
        for (lexeme, (_, chars)) in (0..).zip(&meanings).skip(COLON.into()) {
            let composed: String = chars.iter().copied().nfc().collect();
            let capital = composed.to_uppercase().to_ascii_lowercase();
            forms.extend([chars.iter().collect(), composed, capital].map(|form| (form, lexeme)));
        }
        Self { states: states(&forms), meanings }
    }

    pub(super) fn meaning(&self, lexeme: Lexeme) -> &(Token, Vec<char>) {
        &self.meanings[usize::from(lexeme)]
    }

    /// The lexemes of `word` with an [`EDGE`] on each side. `word` must be shorter than `room`.
    #[inline]
    pub(super) fn lex<'a>(&self, word: &[u8], room: &'a mut [Lexeme; 256]) -> &'a [Lexeme] {
        let (mut state, mut last) = (0, 0u8);
        for &byte in word {
            let step = self.states[state][usize::from(byte)];
            (state, last) = (step.state.into(), last + u8::from(step.starts_lexeme));
            room[usize::from(last)] = step.lexeme;
        }
        let end = usize::from(last) + 1;
        (room[0], room[end]) = (EDGE, EDGE);
        &room[..=end]
    }
}

/// A trie of the forms, in which a byte that continues none starts afresh. Of two forms
/// that are alike, the first counts.
fn states(forms: &[(String, Lexeme)]) -> Vec<[Step; 256]> {
    let starts = forms.iter().flat_map(|(form, _)| (0..form.len()).map(|n| &form.as_bytes()[..n]));
    let mut starts: Vec<&[u8]> = starts.collect();
    starts.sort_unstable();
    starts.dedup();
    let state_of = |start: &[u8]| starts.binary_search(&start).unwrap_or(0);

    let unknown = starts.iter().skip(1).map(|&start| (start, UNKNOWN));
    let mut steps: Vec<_> = unknown
        .chain(forms.iter().rev().map(|(form, lexeme)| (form.as_bytes(), *lexeme)))
        .collect();
    steps.sort_by_key(|(bytes, _)| bytes.len());

    let mut states = vec![[Step { state: 0, lexeme: UNKNOWN, starts_lexeme: true }; 256]];
    for (bytes, lexeme) in steps {
        let Some((&byte, start)) = bytes.split_last() else { continue };
        if !start.is_empty() {
            states.resize(starts.len(), states[0]);
        }
        let step = Step { state: state_of(bytes) as u8, lexeme, starts_lexeme: start.is_empty() };
        // Rule 1.
        for byte in [byte, byte.to_ascii_uppercase()] {
            states[state_of(start)][usize::from(byte)] = step;
        }
    }
    states
}
