//! Text to send and to have typed, as bytes and as what those print.

use telex_link::Mode;
use telex_text::Script;

use super::alphabet::{ATR, Alphabet, Glossary};

/// कमराल, whose letters every script has.
const WORD: &[u8] = b"\xB3\xCC\xCF\xDA\xD1";
const WORD_IN_ISSCII83: &[u8] = b"\xB8\xD3\xD5\xE1\xD7";
/// After ATR: the default and Roman scripts, and the first and last display attributes (Annex E).
const DEFAULT: u8 = 0x40;
const ROMAN: u8 = 0x41;
const DISPLAY: [u8; 2] = [0x30, 0x39];
const WORDS_IN_A_LINE: usize = 6;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Text {
    /// A word in the default script, or in ITA2 some letters and figures.
    Word,
    /// Lines of ITA2, spelled as for [`ita2`](super::moves::ita2).
    Ita2(&'static [&'static str]),
    Ascii(&'static [&'static str]),
    Words(&'static Glossary),
    /// Every letter, sign and digit of the default script, or of one that ATR selects.
    Repertoire(Option<Script>),
    /// A line that goes into this script by ATR, and a line after it.
    Switched(Script),
    /// A line that ends in this script, and one that starts in it.
    Foreign(Script),
    /// A word in this script, with nothing before it.
    Opening(Script),
    /// A line that goes through two other scripts and ASCII, and back to its own.
    Mixed,
    /// A line with ATR of every other kind, and one that ends with an ATR.
    Attributes,
}

/// Lines, as their bytes and as what they print. In ITA2 the bytes are letters.
#[derive(Default)]
pub(super) struct Sample {
    pub(super) bytes: Vec<u8>,
    printed: String,
}

impl Sample {
    fn add(mut self, bytes: &[u8], printed: &str) -> Self {
        self.bytes.extend(bytes);
        self.printed += printed;
        self
    }

    fn ascii(self, text: &str) -> Self {
        self.add(text.as_bytes(), text)
    }

    fn letters(self, bytes: &[u8], alphabet: &Alphabet) -> Self {
        self.add(bytes, &alphabet.read(bytes))
    }

    fn word(self, alphabet: &Alphabet) -> Self {
        self.letters(WORD, alphabet)
    }

    fn atr(self, attribute: u8) -> Self {
        self.add(&[ATR, attribute], "")
    }

    fn word_by_atr(self, alphabet: &Alphabet) -> Self {
        self.atr(alphabet.attribute).word(alphabet)
    }

    pub(super) fn end_line(self) -> Self {
        self.add(b"\r\n", "\n")
    }

    /// With no line end after the last line.
    fn of_lines<T>(lines: impl IntoIterator<Item = T>, add: impl Fn(Self, T) -> Self) -> Self {
        lines.into_iter().fold(Self::default(), |sample, line| {
            add(if sample.bytes.is_empty() { sample } else { sample.end_line() }, line)
        })
    }

    pub(super) fn printed(&self) -> &str {
        &self.printed
    }
}

impl Text {
    pub(super) fn exists_in(self, mode: Mode, script: Script) -> bool {
        match self {
            Self::Word => true,
            Self::Ita2(_) => mode == Mode::Ita2,
            Self::Ascii(_) => mode != Mode::Ita2,
            Self::Words(glossary) => glossary.mode == mode && script == Script::Devanagari,
            _ => mode == Mode::Iscii,
        }
    }

    pub(super) const fn needs_atr(self) -> bool {
        use Text::*;
        matches!(
            self,
            Repertoire(Some(_)) | Switched(_) | Foreign(_) | Opening(_) | Mixed | Attributes
        )
    }

    /// With `script` as the default. The last line is not ended.
    pub(super) fn sample(self, mode: Mode, script: Script) -> Sample {
        let (own, new) = (Alphabet::of(script), Sample::default());
        match self {
            // Letters that could start a sequence may be held back, but must then print.
            Self::Word if mode == Mode::Ita2 => Self::Ita2(&["ZH >42 <DISH"]).sample(mode, script),
            Self::Word if mode == Mode::Isscii83 => new.add(WORD_IN_ISSCII83, &own.read(WORD)),
            Self::Word => new.word(own),
            Self::Ita2(lines) => Sample::of_lines(lines, |sample, line| {
                sample.add(b"<", "").add(line.as_bytes(), &line.replace(['<', '>', '_'], ""))
            }),
            Self::Ascii(lines) => Sample::of_lines(lines, |sample, line| sample.ascii(line)),
            Self::Words(glossary) => {
                Sample::of_lines(glossary.words.chunks(WORDS_IN_A_LINE), |sample, words| {
                    let (texts, bytes): (Vec<_>, Vec<_>) = words.iter().copied().unzip();
                    sample.add(&bytes.join(&b' '), &texts.join(" "))
                })
            }
            Self::Repertoire(other) => {
                let alphabet = other.map_or(own, Alphabet::of);
                Sample::of_lines(alphabet.lines(), |sample, line| {
                    if other.is_some() { sample.atr(alphabet.attribute) } else { sample }
                        .letters(&line, alphabet)
                })
            }
            Self::Switched(other) => {
                let other = Alphabet::of(other);
                new.word(own)
                    .ascii(" ")
                    .word_by_atr(other)
                    .ascii(" ")
                    .word(other)
                    .end_line()
                    .word(own)
            }
            Self::Foreign(other) => {
                let other = Alphabet::of(other);
                new.word(own).ascii(" ").word_by_atr(other).end_line().word_by_atr(other)
            }
            Self::Opening(other) => new.word_by_atr(Alphabet::of(other)),
            Self::Mixed => {
                let (second, third) = (own.next(), own.next().next());
                let there = new.word(own).word_by_atr(second).ascii(" to, ").word(second);
                there.word_by_atr(third).ascii(" ").word_by_atr(own)
            }
            Self::Attributes => {
                let other = own.next();
                // A script is no toggle, as a display attribute is.
                let twice = new.word_by_atr(other).word_by_atr(other);
                let displayed = (DISPLAY[0]..=DISPLAY[1])
                    .fold(twice, |sample, display| sample.atr(display).letters(&WORD[..1], other));
                let restored =
                    displayed.atr(DISPLAY[0]).word(other).atr(ROMAN).atr(DEFAULT).word(own);
                restored.atr(other.attribute).end_line().word(own).atr(DISPLAY[0]).word(own)
            }
        }
    }
}
