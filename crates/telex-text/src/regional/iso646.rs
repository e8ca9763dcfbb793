//! ISO 646 and its national versions.

use unicode_normalization::char::{compose, decompose_canonical};

use crate::{
    Flaw, Position,
    shortcut::Leg,
    stage::{Next, Rules, Stage},
    unicode::folder::Repertoire,
};

const BACKSPACE: u8 = 0x08;
const ESC: u8 = 0x1B;
const DEL: u8 = 0x7F;

/// The twelve positions in which versions differ (6.4.2, 6.4.3).
const OPEN_POSITIONS: &[u8; 12] = b"#$@[\\]^`{|}~";

/// The signs that serve as accents beside a BACKSPACE (clause 7).
const ACCENTS: [(char, char); 7] = [
    ('¨', '\u{308}'),
    ('"', '\u{308}'),
    ('\'', '\u{301}'),
    (',', '\u{327}'),
    ('`', '\u{300}'),
    ('^', '\u{302}'),
    ('~', '\u{303}'),
];

crate::named_enum! {
    /// A version of ISO 646, named as `iconv` names it.
    #[derive(Default)]
    pub enum Iso646Version: "ISO 646 version" {
        /// The international reference version, which is ASCII.
        #[default]
        Irv = "irv",
        /// Canada.
        Ca = "ca",
        /// Germany.
        De = "de",
        /// Denmark.
        Dk = "dk",
        /// Spain.
        Es = "es",
        /// France, 1982.
        Fr = "fr",
        /// France, 1973.
        Fr1 = "fr1",
        /// The United Kingdom.
        Gb = "gb",
        /// Hungary.
        Hu = "hu",
        /// Italy.
        It = "it",
        /// Japan.
        Jp = "jp",
        /// Norway.
        No = "no",
        /// Portugal.
        Pt = "pt",
        /// Sweden and Finland.
        Se = "se",
        /// Sweden, for names.
        Se2 = "se2",
        /// Yugoslavia.
        Yu = "yu",
    }
}

impl Iso646Version {
    /// The characters in the open positions, and the last byte of the version's escape sequence.
    const fn definition(self) -> (&'static str, Option<u8>) {
        match self {
            Self::Irv => ("#$@[\\]^`{|}~", Some(b'B')),
            Self::Ca => ("#$àâçêîôéùèû", Some(b'w')),
            Self::De => ("#$§ÄÖÜ^`äöüß", Some(b'K')),
            Self::Dk => ("#$@ÆØÅ^`æøå~", None),
            Self::Es => ("£$§¡Ñ¿^`°ñç~", Some(b'Z')),
            Self::Fr => ("£$à°ç§^µéùè¨", Some(b'f')),
            Self::Fr1 => ("£$à°ç§^`éùè¨", Some(b'R')),
            Self::Gb => ("£$@[\\]^`{|}‾", Some(b'A')),
            Self::Hu => ("#¤ÁÉÖÜ^áéöü˝", Some(b'i')),
            Self::It => ("£$§°çé^ùàòèì", Some(b'Y')),
            Self::Jp => ("#$@[¥]^`{|}‾", Some(b'J')),
            Self::No => ("#$@ÆØÅ^`æøå‾", Some(b'`')),
            Self::Pt => ("#$§ÃÇÕ^`ãçõ°", Some(b'L')),
            Self::Se => ("#¤@ÄÖÅ^`äöå‾", Some(b'G')),
            Self::Se2 => ("#¤ÉÄÖÅÜéäöåü", Some(b'H')),
            Self::Yu => ("#$ŽŠĐĆČžšđćč", Some(b'z')),
        }
    }

    pub(crate) const fn national_characters(self) -> &'static str {
        self.definition().0
    }

    fn char(self, byte: u8) -> char {
        let open = memchr::memchr(byte, OPEN_POSITIONS);
        open.and_then(|index| self.national_characters().chars().nth(index)).unwrap_or(byte.into())
    }

    fn byte(self, c: char) -> Option<u8> {
        match u8::try_from(c) {
            Ok(byte) if byte.is_ascii() && !OPEN_POSITIONS.contains(&byte) => Some(byte),
            _ => self.national_characters().chars().position(|n| n == c).map(|i| OPEN_POSITIONS[i]),
        }
    }

    /// An accented letter as the letter, BACKSPACE and the accent.
    fn composed(self, c: char) -> Option<[u8; 3]> {
        let mut parts = Vec::new();
        decompose_canonical(c, |part| parts.push(part));
        let [letter @ ('A'..='Z' | 'a'..='z'), mark] = parts[..] else { return None };
        let mut signs = ACCENTS.iter().filter(|&&(_, accent)| accent == mark);
        Some([letter as u8, BACKSPACE, signs.find_map(|&(sign, _)| self.byte(sign))?])
    }
}

impl Repertoire for Iso646Version {
    fn has(&self, c: char) -> bool {
        // DEL and ESC would not read back as themselves.
        !matches!(c, '\x7F' | '\x1B') && (self.byte(c).is_some() || self.composed(c).is_some())
    }
}

pub(crate) struct Encoder {
    version: Iso646Version,
    announce: bool,
}

impl Encoder {
    pub(crate) fn new(version: Iso646Version, announce: bool) -> Self {
        Self { version, announce }
    }
}

impl Stage for Encoder {
    fn leg(&self) -> Option<Leg> {
        Some(Leg::Nothing)
    }

    fn char(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        if let (true, Some(last)) =
            (std::mem::take(&mut self.announce), self.version.definition().1)
        {
            next.bytes(&[ESC, b'(', last], at);
        }
        match self.version.byte(c) {
            Some(byte) => next.byte(byte, at),
            None => {
                next.bytes(&self.version.composed(c).expect("Folder lets no other through"), at)
            }
        }
    }
}

pub(crate) struct Decoder(pub(crate) Iso646Version);

impl Decoder {
    fn accented(&self, letter: u8, sign: u8) -> Option<char> {
        let &(_, mark) = ACCENTS.iter().find(|&&(accent, _)| accent == self.0.char(sign))?;
        compose(self.0.char(letter), mark).filter(|_| letter.is_ascii_alphabetic())
    }
}

impl Rules for Decoder {
    type Unit = u8;

    fn leg(&self) -> Option<Leg> {
        Some(Leg::Version(self.0))
    }

    fn resume(&mut self, leg: Leg) {
        if let Leg::Version(version) = leg {
            self.0 = version;
        }
    }

    fn waits(&self, ahead: &[u8]) -> bool {
        matches!(ahead, [b'!'..=b'~' | ESC] | [b'!'..=b'~', BACKSPACE] | [ESC, b'(' | b'!'])
    }

    fn apply(&mut self, ahead: &[u8], at: Position, next: &mut Next<'_>) -> usize {
        if let [first, BACKSPACE, second, ..] = *ahead
            && let Some(c) = self.accented(first, second).or(self.accented(second, first))
        {
            next.char(c, at);
            return 3;
        }
        match *ahead {
            // 9.2: the control sets of ISO 646, which change nothing here.
            [ESC, b'!', b'@' | b'~', ..] => return 3,
            [ESC, b'(', last, ..] => {
                match Iso646Version::ALL.iter().find(|version| version.definition().1 == Some(last))
                {
                    Some(&version) => self.0 = version,
                    None => next.malformed(Flaw::UnknownEscape, ESC, at),
                }
                return 3;
            }
            // 6.5: DEL is fill.
            [DEL, ..] => {}
            [byte @ 0x80..=0xFF, ..] => next.malformed(Flaw::Unassigned, byte, at),
            _ => next.char(self.0.char(ahead[0]), at),
        }
        1
    }
}
