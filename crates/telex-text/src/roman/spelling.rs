//! How each scheme spells the letters, and where rule 15 needs a colon between them.

use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;

use super::{
    Scheme,
    letter::{Class, LETTERS, Letter},
};
use crate::Script;

const COUNT: usize = LETTERS.len();

/// Where IAST differs. It has no short e and o, flaps or Tamil zha, so those marks are ours.
#[rustfmt::skip]
const IAST: [(Letter, &str); 13] = {
    use Letter::*;
    [
        (VocalicR, "ṛ"), (VocalicRr, "ṝ"), (VocalicL, "ḷ"), (VocalicLl, "ḹ"), (Ee, "e"), (Oo, "o"),
        (Anusvara, "ṃ"), (Ll, "ḻ"), (E, "ĕ"), (O, "ŏ"),
        (FlappedD, "r\u{324}"), (FlappedDh, "r\u{324}h"), (Lll, "l\u{324}"),
    ]
};
/// What is read as IAST too.
#[rustfmt::skip]
const IAST_ALSO: [(Letter, &str); 7] = {
    use Letter::*;
    [(Anusvara, "ṁ"), (Ee, "ē"), (Oo, "ō"), (I, "ï"), (U, "ü"), (VocalicR, "r\u{325}"), (VocalicRr, "r\u{325}\u{304}")]
};

const fn group(c: char) -> usize {
    c as usize & 0xFF
}

pub(super) struct Spelling {
    texts: Vec<String>,
    /// The spellings in NFD, which is how they are read. They are grouped by the low byte of
    /// their first character, with the longest first.
    readings: Vec<Vec<(Vec<char>, Letter)>>,
    /// Whether the first letter followed by the second would read as something else.
    run_together: [[bool; COUNT]; COUNT],
}

impl Spelling {
    pub(super) fn of(scheme: Scheme) -> &'static Self {
        static DIACRITIC: LazyLock<Spelling> = LazyLock::new(|| Spelling::new(Scheme::Diacritic));
        static IAST: LazyLock<Spelling> = LazyLock::new(|| Spelling::new(Scheme::Iast));
        static SEVEN_BIT: LazyLock<Spelling> = LazyLock::new(|| Spelling::new(Scheme::SevenBit));
        static ITA2: LazyLock<Spelling> =
            LazyLock::new(|| Spelling::new(Scheme::SevenBit).for_ita2());
        match scheme {
            Scheme::Diacritic | Scheme::AnnexF => &DIACRITIC,
            Scheme::SevenBit => &SEVEN_BIT,
            Scheme::Ita2 => &ITA2,
            Scheme::Iast => &IAST,
        }
    }

    fn new(scheme: Scheme) -> Self {
        let seven_bit = scheme.is_ascii();
        let (own, also) =
            if scheme == Scheme::Iast { (&IAST[..], &IAST_ALSO[..]) } else { Default::default() };
        let mut texts: Vec<String> = (LETTERS.iter())
            .map(|&(_, _, diacritic, ascii)| if seven_bit { ascii } else { diacritic }.into())
            .collect();
        own.iter().for_each(|&(letter, text)| texts[letter as usize] = text.into());
        let mut readings: Vec<(Vec<char>, Letter)> = texts
            .iter()
            .zip(LETTERS)
            .map(|(text, &(letter, ..))| (text.nfd().collect(), letter))
            .chain(also.iter().map(|&(letter, text)| (text.nfd().collect(), letter)))
            .collect();
        readings.sort_by_key(|(chars, _)| std::cmp::Reverse(chars.len()));

        // Two letters run together when some third is the first and the start of the second.
        let mut run_together = [[false; COUNT]; COUNT];
        for (first, first_letter) in &readings {
            let longer = readings.iter().filter_map(|(other, _)| other.strip_prefix(&first[..]));
            for rest in longer.filter(|rest| !rest.is_empty()) {
                for (second, second_letter) in &readings {
                    let is_accent = |letter: &Letter| letter.class() == Class::Accent;
                    // A letter with a diacritic is not its bare base: a and ī do not spell ai.
                    let joins = if seven_bit { second.starts_with(rest) } else { second == rest };
                    run_together[*first_letter as usize][*second_letter as usize] |=
                        joins && !is_accent(first_letter);
                }
            }
        }
        // Rule 15's example 3 parts ii and i too: a reader cannot tell where iii divides.
        let vowels = || LETTERS.iter().filter(|letter| seven_bit && letter.1 == Class::Vowel);
        for (&(first, .., before), &(second, .., after)) in
            vowels().flat_map(|v| vowels().map(move |w| (v, w)))
        {
            let seam = format!("{}{}", &before[before.len() - 1..], &after[..1]);
            run_together[first as usize][second as usize] |= vowels().any(|vowel| vowel.3 == seam);
        }
        // Beside a vowel, IAST's ḷ is the Vedic consonant.
        for &(vowel, ..) in LETTERS.iter().filter(|letter| letter.1 == Class::Vowel) {
            run_together[vowel as usize][Letter::VocalicL as usize] |= scheme == Scheme::Iast;
            run_together[Letter::VocalicL as usize][vowel as usize] |= scheme == Scheme::Iast;
        }
        let mut groups = vec![Vec::new(); 256];
        readings.into_iter().for_each(|reading| groups[group(reading.0[0])].push(reading));
        Self { texts, readings: groups, run_together }
    }

    fn for_ita2(mut self) -> Self {
        let printable = |c: char| match c {
            ';' => '\'',
            '~' => '=',
            '^' => '/',
            '_' => '-',
            _ => c.to_ascii_uppercase(),
        };
        self.texts.iter_mut().for_each(|text| *text = text.chars().map(printable).collect());
        self
    }

    pub(super) fn text(&self, letter: Letter) -> &str {
        &self.texts[letter as usize]
    }

    /// The character that stands for `letter` in a report.
    pub(super) fn initial(&self, letter: Letter) -> char {
        self.text(letter).chars().next().unwrap_or_default()
    }

    /// The letters that `chars`, in NFD and small letters, could start with, and their lengths.
    pub(super) fn read<'a>(
        &'a self,
        chars: &'a [char],
    ) -> impl Iterator<Item = (Letter, usize)> + 'a {
        (self.readings[chars.first().copied().map_or(0, group)].iter())
            .filter(move |(reading, _)| {
                reading.len() <= chars.len() && reading.iter().zip(chars).all(|(a, b)| a == b)
            })
            .map(|(reading, letter)| (*letter, reading.len()))
    }

    /// Every spelling that is read, in NFD.
    pub(super) fn readings(&self) -> impl Iterator<Item = &(Vec<char>, Letter)> {
        self.readings.iter().flatten()
    }

    pub(super) fn run_together(&self, first: Letter, second: Letter) -> bool {
        self.run_together[first as usize][second as usize]
    }

    /// Whether real punctuation before `letter` would read as part of a 7-bit letter.
    pub(super) fn absorbs(&self, punctuation: char, letter: Letter) -> bool {
        let chars = [punctuation, LETTERS[letter as usize].3.chars().next().unwrap_or_default()];
        let takes_accent = matches!(letter.class(), Class::Vowel | Class::Accent);
        punctuation.is_ascii_punctuation()
            && self.read(&chars).any(|(_, length)| length == 2 || takes_accent)
    }

    /// Whether a colon between two letters is rule 15's. A real colon there is written twice.
    pub(super) fn colon_separates(&self, first: Letter, second: Letter, script: Script) -> bool {
        self.run_together(first, second)
            || first.class() == Class::Consonant
            || second.class() == Class::Vowel
            || (script == Script::Punjabi
                && first == Letter::Ii
                && matches!(second, Letter::Anusvara | Letter::Tippi))
            || (script.is_eastern() && matches!(second, Letter::Y | Letter::B))
    }
}
