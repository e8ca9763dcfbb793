//! What a converter reports when it cannot be exact.

use std::fmt;

/// A place in the input.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Position {
    /// Bytes before it.
    pub offset: u64,
    /// Its line, from 1. CR, LF and CR LF each end a line.
    pub line: u32,
    /// Its column, from 1, in characters for text and in bytes for the other encodings.
    pub column: u32,
}

impl Position {
    pub(crate) const START: Self = Self { offset: 0, line: 1, column: 1 };
}

/// Something that was not converted exactly.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// Where it is in the input.
    pub at: Position,
    /// The length that [`Output::bytes`](crate::Output::bytes) had when it was found.
    pub written: usize,
    /// The character or byte concerned.
    pub subject: Subject,
    /// What became of it.
    pub kind: ProblemKind,
}

impl Problem {
    /// The fold that was applied, or `None` if the subject was lost to a replacement character.
    pub fn fold(&self) -> Option<Fold> {
        match self.kind {
            ProblemKind::Approximated(fold) => Some(fold),
            ProblemKind::Unmappable | ProblemKind::Malformed(_) => None,
        }
    }
}

/// The character or byte that a [`Problem`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// A Unicode character.
    Char(char),
    /// A byte of the input, or of the ISCII that the input passed through.
    Byte(u8),
}

/// The three ways of not being exact.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProblemKind {
    /// Something close was written.
    Approximated(Fold),
    /// The target has nothing close. `?` or U+FFFD was written.
    Unmappable,
    /// The input breaks the rules of its own encoding. `?` or U+FFFD was written.
    Malformed(Flaw),
}

/// A stated approximation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Fold {
    /// A small letter became a capital.
    Case,
    /// A Latin letter lost its accent.
    Accent,
    /// A sign became a plainer one, or a word.
    Sign,
    /// A letter that the target lacks became the nearest that it has.
    NearestLetter,
    /// A digit of one script became that of another.
    Digit,
    /// An invisible character, such as a stray joiner or a soft hyphen, was dropped.
    Invisible,
    /// A mark with no place in the target, such as a nukta, was dropped.
    Mark,
    /// It was written, but its bytes read back as another spelling.
    Respelled,
    /// A display attribute was dropped.
    Attribute,
    /// A change of script was dropped, so the text after it is transliterated.
    Script,
    /// A dollar sign was written in ISSCII-83, whose machines print it as Rs.
    Dollar,
    /// An apostrophe could be an avagraha, or the other way round.
    Apostrophe,
    /// A letter was read as ISO 15919, and makes better sense as IAST.
    Iast,
    /// A spelling rule chose between two spellings that both exist.
    Guess,
    /// A letter became the figure that looks like it, as Ч becomes 4 in MTK-2.
    Figure,
}

impl Fold {
    /// Every fold, from the one that matters most to a reader to the one that matters least.
    pub(crate) const ALL: [Self; 15] = {
        use Fold::*;
        [
            Figure,
            Dollar,
            Iast,
            Script,
            NearestLetter,
            Guess,
            Mark,
            Apostrophe,
            Sign,
            Respelled,
            Accent,
            Digit,
            Attribute,
            Invisible,
            Case,
        ]
    };

    /// Its place in order of how much it matters to a reader. The gravest has 0.
    pub fn rank(self) -> usize {
        Self::ALL.iter().position(|&fold| fold == self).expect("ALL lists every fold")
    }
}

/// How input breaks the rules of its encoding.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// The bytes are not UTF-8.
    InvalidUtf8,
    /// The encoding gives the byte no meaning.
    Unassigned,
    /// ATR has no operand.
    TruncatedAttribute,
    /// EXT has no operand.
    TruncatedExtension,
    /// An escape sequence names no known version of ISO 646.
    UnknownEscape,
    /// A tashdid has no letter after it.
    StrayTashdid,
}

impl From<char> for Subject {
    fn from(c: char) -> Self {
        Self::Char(c)
    }
}

impl From<u8> for Subject {
    fn from(byte: u8) -> Self {
        Self::Byte(byte)
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Byte(byte) => write!(f, "byte 0x{byte:02X}"),
            Self::Char(c) if c.is_alphanumeric() || c.is_ascii_graphic() => {
                write!(f, "U+{:04X} ({c})", u32::from(c))
            }
            Self::Char(c) => write!(f, "U+{:04X}", u32::from(c)),
        }
    }
}

impl fmt::Display for Fold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Case => "small letter written as a capital",
            Self::Accent => "accent dropped",
            Self::Sign => "sign written as a plainer one",
            Self::NearestLetter => "letter written as the nearest one",
            Self::Digit => "digit written in another script",
            Self::Invisible => "invisible character dropped",
            Self::Mark => "mark dropped",
            Self::Respelled => "reads back in another spelling",
            Self::Attribute => "display attribute dropped",
            Self::Script => "change of script dropped",
            Self::Dollar => "dollar sign, which a bilingual machine prints as Rs",
            Self::Guess => "spelling guessed",
            Self::Figure => "letter written as a figure",
            Self::Apostrophe => {
                "apostrophe that cannot be told from an avagraha; state the language"
            }
            Self::Iast => {
                "letter that looks like IAST, where it means something else; try reading it as iast"
            }
        })
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::InvalidUtf8 => "invalid UTF-8",
            Self::Unassigned => "not assigned in this encoding",
            Self::TruncatedAttribute => "truncated ATR: no script or attribute code follows it",
            Self::TruncatedExtension => "truncated EXT: no Vedic code follows it",
            Self::UnknownEscape => "the escape sequence names no known version of ISO 646",
            Self::StrayTashdid => "a tashdid with no letter after it",
        })
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Position { offset, line, column } = self.at;
        write!(f, "line {line}, column {column}: {}", self.subject)?;
        if let Subject::Byte(_) = self.subject {
            write!(f, " at offset {offset}")?;
        }
        match self.kind {
            ProblemKind::Approximated(fold) => write!(f, ": {fold}"),
            ProblemKind::Unmappable => write!(f, " is unmappable"),
            ProblemKind::Malformed(flaw) => write!(f, ": {flaw}"),
        }
    }
}

impl std::error::Error for Problem {}
