//! The letters of ISO 15919, from its Tables A.1 and B.1.

use Letter::*;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Vowel,
    Consonant,
    Modifier,
    /// A mark on a vowel. The 7-bit form writes it before the vowel (rule 14).
    Accent,
}

macro_rules! letters {
    ($($class:ident: $($letter:ident $diacritic:literal $seven_bit:literal),+;)+) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub(crate) enum Letter {
            $($($letter,)+)+
        }

        /// Each letter with its class and its two spellings, in the order of the enum.
        pub(super) const LETTERS: &[(Letter, Class, &str, &str)] =
            &[$($(($letter, Class::$class, $diacritic, $seven_bit),)+)+];
    };
}

letters! {
    Vowel:
        A "a" "a", Aa "ā" "aa", Ae "æ" "ae", Aae "ǣ" "aee", I "i" "i", Ii "ī" "ii",
        U "u" "u", Uu "ū" "uu", HalfU "ŭ" "^u",
        VocalicR "r\u{325}" ",r", VocalicRr "r\u{325}\u{304}" ",rr",
        VocalicL "l\u{325}" ",l", VocalicLl "l\u{325}\u{304}" ",ll",
        E "e" "e", Ee "ē" "ee", CandraE "ê" "^e", Ai "ai" "ai",
        O "o" "o", Oo "ō" "oo", CandraO "ô" "^o", Au "au" "au";
    Consonant:
        K "k" "k", Kh "kh" "kh", G "g" "g", Gh "gh" "gh", Ng "ṅ" ";n",
        C "c" "c", Ch "ch" "ch", J "j" "j", Jh "jh" "jh", Ny "ñ" "~n",
        Tt "ṭ" ".t", Tth "ṭh" ".th", Dd "ḍ" ".d", Ddh "ḍh" ".dh", Nn "ṇ" ".n",
        T "t" "t", Th "th" "th", D "d" "d", Dh "dh" "dh", N "n" "n",
        P "p" "p", Ph "ph" "ph", B "b" "b", Bh "bh" "bh", M "m" "m",
        FlappedD "ṛ" ".r", FlappedDh "ṛh" ".rh",
        Rr "ṟ" "_r", Ttt "ṯ" "_t", Nnn "ṉ" "_n", Lll "ḻ" "_l",
        Y "y" "y", Yy "ẏ" ";y", R "r" "r", EyelashR "r\u{306}" "^r", L "l" "l", Ll "ḷ" ".l",
        V "v" "v", Sh "ś" ";s", Ss "ṣ" ".s", S "s" "s", H "h" "h",
        Q "q" "q", Khh "k\u{35F}h" "_kh", Ghh "ġ" ".g", Ts "ĉ" "^c", Z "z" "z", F "f" "f", W "w" "w";
    Modifier:
        Anusvara "ṁ" ";m", Tippi "ṃ" ".m", Candrabindu "m\u{310}" "~m",
        HalfN "n\u{306}" "^n", HalfM "m\u{306}" "^m",
        Visarga "ḥ" ".h", Jihvamuliya "ẖ" "_h", Upadhmaniya "ḫ" "^h", Aytham "ḵ" "_k";
    Accent:
        Tilde "\u{303}" "~", Udatta "\u{301}" ";", Svarita "\u{300}" ",", Anudatta "\u{332}" "_";
}

/// The consonants that are another with a nukta.
const NUKTA_FORMS: [(Letter, Letter); 11] = [
    (K, Q),
    (Kh, Khh),
    (G, Ghh),
    (J, Z),
    (Dd, FlappedD),
    (Ddh, FlappedDh),
    (Ph, F),
    (Y, Yy),
    (N, Nnn),
    (R, Rr),
    (Ll, Lll),
];

impl Letter {
    pub(super) fn class(self) -> Class {
        LETTERS[self as usize].1
    }

    pub(super) fn with_nukta(self) -> Option<Self> {
        NUKTA_FORMS.iter().find(|&&(base, _)| base == self).map(|&(_, dotted)| dotted)
    }

    pub(super) fn without_nukta(self) -> Option<Self> {
        NUKTA_FORMS.iter().find(|&&(_, dotted)| dotted == self).map(|&(base, _)| base)
    }

    /// The nasal of this consonant's class, if it is a stop or a class nasal.
    pub(super) fn class_nasal(self) -> Option<Self> {
        [Ng, Ny, Nn, N, M].get((self as usize).checked_sub(K as usize)? / 5).copied()
    }

    /// What stands before this consonant when it is doubled: kk, but kkh.
    pub(super) fn unaspirated(self) -> Self {
        match self {
            Kh | Gh | Ch | Jh | Tth | Ddh | Th | Dh | Ph | Bh | FlappedDh => {
                LETTERS[self as usize - 1].0
            }
            _ => self,
        }
    }

    /// Whether Malayalam has a chillu for this consonant.
    pub(super) fn has_chillu(self) -> bool {
        matches!(self, Nn | N | R | Rr | L | Ll | K)
    }

    /// What to write in a script that lacks this letter. Each chain ends in one that all have.
    pub(super) fn nearest(self) -> Option<Self> {
        Some(match self {
            Ae | Aae | CandraE | E => Ee,
            CandraO | O => Oo,
            HalfU => U,
            G => K,
            Dd | Ttt => Tt,
            D => T,
            B => P,
            Ts => C,
            EyelashR => R,
            Ll => L,
            W => V,
            V => B,
            Ss => Sh,
            Tippi | Candrabindu | HalfN | HalfM | Tilde => Anusvara,
            Jihvamuliya | Upadhmaniya | Aytham => Visarga,
            Visarga => Aytham,
            _ if self.unaspirated() != self => self.unaspirated(),
            _ => return self.without_nukta(),
        })
    }
}
