//! What each Indic character is: its role in a syllable, and its sound.

use std::sync::LazyLock;

use crate::{
    Script,
    roman::Letter::{self, *},
    unicode::{ZWJ, ZWNJ},
};

pub(crate) const BINDI: char = '\u{A02}';
pub(crate) const TIPPI: char = '\u{A70}';
pub(crate) const ADDAK: char = '\u{A71}';

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Sign {
    Vowel(Letter),
    Matra(Letter),
    Consonant(Letter),
    /// A Sinhala letter that is two consonants.
    Cluster(Letter, Letter),
    /// A consonant with no vowel: a chillu, or khanda ta.
    Pure(Letter),
    /// Anusvara, candrabindu, visarga and their kin.
    Modifier(Letter),
    /// A Vedic accent.
    Accent(Letter),
    Virama,
    Nukta,
    Addak,
    /// The second half of a two-part vowel.
    LengthMark,
    /// ZWJ or ZWNJ.
    Joiner,
    Avagraha,
    Om,
    /// A digit, or a Tamil or Sinhala sign for a ten, a hundred or a thousand.
    Number(u16),
    Other,
}

/// Offsets 04 to 14 of the blocks that are laid out alike.
const VOWELS: [Letter; 17] =
    [E, A, Aa, I, Ii, U, Uu, VocalicR, VocalicL, CandraE, E, Ee, Ai, CandraO, O, Oo, Au];
/// Offsets 15 to 39.
#[rustfmt::skip]
const CONSONANTS: [Letter; 37] = [
    K, Kh, G, Gh, Ng, C, Ch, J, Jh, Ny, Tt, Tth, Dd, Ddh, Nn, T, Th, D, Dh, N, Nnn, P, Ph, B, Bh, M,
    Y, R, Rr, L, Ll, Lll, V, Sh, Ss, S, H,
];
/// Offsets 3E to 4C.
const MATRAS: [Letter; 15] =
    [Aa, I, Ii, U, Uu, VocalicR, VocalicRr, CandraE, E, Ee, Ai, CandraO, O, Oo, Au];
/// Offsets 58 to 5F.
const NUKTA_CONSONANTS: [Letter; 8] = [Q, Khh, Ghh, Z, FlappedD, FlappedDh, F, Yy];

/// The Sinhala letters, with their vowel signs.
#[rustfmt::skip]
const SINHALA_VOWELS: [(char, char, Letter); 18] = [
    ('අ', 'අ', A), ('ආ', 'ා', Aa), ('ඇ', 'ැ', Ae), ('ඈ', 'ෑ', Aae), ('ඉ', 'ි', I), ('ඊ', 'ී', Ii),
    ('උ', 'ු', U), ('ඌ', 'ූ', Uu), ('ඍ', 'ෘ', VocalicR), ('ඎ', 'ෲ', VocalicRr), ('ඏ', 'ෟ', VocalicL),
    ('ඐ', 'ෳ', VocalicLl), ('එ', 'ෙ', E), ('ඒ', '\u{DDA}', Ee), ('ඓ', 'ෛ', Ai), ('ඔ', '\u{DDC}', O),
    ('ඕ', '\u{DDD}', Oo), ('ඖ', '\u{DDE}', Au),
];
#[rustfmt::skip]
const SINHALA_CONSONANTS: [(char, Letter); 35] = [
    ('ක', K), ('ඛ', Kh), ('ග', G), ('ඝ', Gh), ('ඞ', Ng), ('ච', C), ('ඡ', Ch), ('ජ', J), ('ඣ', Jh),
    ('ඤ', Ny), ('ට', Tt), ('ඨ', Tth), ('ඩ', Dd), ('ඪ', Ddh), ('ණ', Nn), ('ත', T), ('ථ', Th), ('ද', D),
    ('ධ', Dh), ('න', N), ('ප', P), ('ඵ', Ph), ('බ', B), ('භ', Bh), ('ම', M), ('ය', Y), ('ර', R),
    ('ල', L), ('ව', V), ('ශ', Sh), ('ෂ', Ss), ('ස', S), ('හ', H), ('ළ', Ll), ('ෆ', F),
];

impl Sign {
    pub(crate) fn of(c: char) -> Self {
        static INDIC: LazyLock<Vec<Sign>> =
            LazyLock::new(|| ('\u{900}'..='\u{DFF}').map(Sign::classify).collect());
        match c {
            '\u{900}'..='\u{DFF}' => INDIC[c as usize - 0x900],
            ZWJ | ZWNJ => Self::Joiner,
            '\u{1CDA}' => Self::Accent(Svarita),
            'ᳵ' => Self::Modifier(Jihvamuliya),
            'ᳶ' => Self::Modifier(Upadhmaniya),
            _ if is_vedic_anusvara(c) => Self::Modifier(Anusvara),
            // The Sinhala archaic numbers: 1 to 9, 10 to 90, 100 and 1000.
            '\u{111E1}'..='\u{111F4}' => Self::Number(match (c as u32 - 0x111E0) as u16 {
                unit @ ..=9 => unit,
                ten @ ..=19 => (ten - 9) * 10,
                _ => 1000,
            }),
            _ => Self::Other,
        }
    }

    fn classify(c: char) -> Self {
        if !unicode_normalization::char::is_public_assigned(c) {
            return Self::Other;
        }
        match c {
            '\u{951}' | '\u{954}' => Self::Accent(Udatta),
            '\u{952}' => Self::Accent(Anudatta),
            '\u{953}' => Self::Accent(Svarita),
            '\u{900}' | '\u{C00}' | 'ಀ' => Self::Modifier(Candrabindu),
            '\u{C04}' | '\u{D00}' | 'ৼ' | 'ഄ' => Self::Modifier(Anusvara),
            'ॲ' => Self::Vowel(CandraE),
            'ৎ' => Self::Pure(T),
            'ৰ' => Self::Consonant(R),
            'ৱ' => Self::Consonant(V),
            TIPPI => Self::Modifier(Tippi),
            ADDAK => Self::Addak,
            'ੲ' => Self::Vowel(I),
            'ੳ' => Self::Vowel(U),
            'ୱ' => Self::Consonant(W),
            'ஃ' => Self::Modifier(Aytham),
            '௰' => Self::Number(10),
            '௱' => Self::Number(100),
            '௲' => Self::Number(1000),
            '\u{C01}' => Self::Modifier(HalfN),
            'ౘ' => Self::Consonant(Ts),
            'ౙ' => Self::Consonant(Z),
            'ೞ' => Self::Consonant(Lll),
            'ೱ' => Self::Modifier(Jihvamuliya),
            'ೲ' => Self::Modifier(Upadhmaniya),
            'ഺ' => Self::Consonant(Ttt),
            '\u{D57}' => Self::Matra(Au),
            'ൺ' => Self::Pure(Nn),
            'ൻ' => Self::Pure(N),
            'ർ' | '\u{D4E}' => Self::Pure(R),
            'ൽ' => Self::Pure(L),
            'ൾ' => Self::Pure(Ll),
            'ൿ' => Self::Pure(K),
            'ൔ' => Self::Pure(M),
            'ൕ' => Self::Pure(Y),
            'ൖ' => Self::Pure(Lll),
            '\u{9D7}' | '\u{B56}' | '\u{B57}' | '\u{BD7}' | '\u{C55}' | '\u{C56}' | '\u{CD5}'
            | '\u{CD6}' => Self::LengthMark,
            '\u{D84}'..='\u{DE5}' | '\u{DF0}'.. => Self::sinhala(c),
            _ => Self::by_offset(c),
        }
    }

    fn by_offset(c: char) -> Self {
        let northern = Script::of(c).is_some_and(Script::is_northern);
        match c as usize & 0x7F {
            0x01 => Self::Modifier(Candrabindu),
            0x02 => Self::Modifier(Anusvara),
            0x03 => Self::Modifier(Visarga),
            0x04 if !northern => Self::Other,
            offset @ 0x04..=0x14 => Self::Vowel(VOWELS[offset - 0x04]),
            offset @ 0x15..=0x39 => Self::Consonant(CONSONANTS[offset - 0x15]),
            0x3C if c != '\u{D3C}' => Self::Nukta,
            0x3D => Self::Avagraha,
            offset @ 0x3E..=0x4C => Self::Matra(MATRAS[offset - 0x3E]),
            0x4D => Self::Virama,
            0x50 => Self::Om,
            offset @ 0x58..=0x5F if northern => Self::Consonant(NUKTA_CONSONANTS[offset - 0x58]),
            0x60 => Self::Vowel(VocalicRr),
            0x61 => Self::Vowel(VocalicLl),
            0x62 => Self::Matra(VocalicL),
            0x63 => Self::Matra(VocalicLl),
            offset @ 0x66..=0x6F => Self::Number(offset as u16 - 0x66),
            _ => Self::Other,
        }
    }

    fn sinhala(c: char) -> Self {
        let vowel = SINHALA_VOWELS.iter().find(|&&(vowel, sign, _)| c == vowel || c == sign);
        let consonant = SINHALA_CONSONANTS.iter().find(|&&(consonant, _)| c == consonant);
        match (c, vowel, consonant) {
            (_, Some(&(vowel, _, letter)), _) if c == vowel => Self::Vowel(letter),
            (_, Some(&(.., letter)), _) => Self::Matra(letter),
            (_, _, Some(&(_, letter))) => Self::Consonant(letter),
            ('ඟ', ..) => Self::Cluster(HalfN, G),
            ('ඦ', ..) => Self::Cluster(HalfN, J),
            ('ඬ', ..) => Self::Cluster(HalfN, Dd),
            ('ඳ', ..) => Self::Cluster(HalfN, D),
            ('ඹ', ..) => Self::Cluster(HalfM, B),
            ('ඥ', ..) => Self::Cluster(J, Ny),
            ('\u{DCA}', ..) => Self::Virama,
            _ => Self::Other,
        }
    }

    pub(crate) fn is_consonant(self) -> bool {
        matches!(self, Self::Consonant(_) | Self::Cluster(..))
    }
}

/// The special forms of ISO 15919's rule 3, which are never a class nasal.
pub(crate) const fn is_vedic_anusvara(c: char) -> bool {
    matches!(c, 'ꣲ'..='ꣷ' | 'ᳩ'..='ᳬ' | 'ᳮ'..='ᳱ' | 'ৼ' | 'ഄ')
}

/// Whether an addak can follow `previous`. It is no part of a conjunct, and no nasal precedes it.
pub(crate) fn takes_addak(previous: char) -> bool {
    !matches!(Sign::of(previous), Sign::Virama | Sign::Joiner | Sign::Modifier(_) | Sign::Addak)
}

/// One character for all those after which Gurmukhi's addak and nasal signs behave as after `c`.
pub(crate) fn gurmukhi_likeness(c: char) -> char {
    match (gurmukhi_nasal_after(c), takes_addak(c)) {
        (TIPPI, _) => 'ਕ',
        (_, true) => ' ',
        _ => BINDI,
    }
}

/// Which of its two nasal signs Gurmukhi writes after `previous`.
pub(crate) fn gurmukhi_nasal_after(previous: char) -> char {
    match Sign::of(previous) {
        Sign::Consonant(_) | Sign::Nukta | Sign::Matra(I | U | Uu) | Sign::Vowel(A | I) => TIPPI,
        _ => BINDI,
    }
}
