//! The codes that the pieces of a `sends` step stand for.

use telex_link::{Config, Mode, Sequence};
use telex_text::{Converter, Encoding, Options, Output, ita2::Figures};

use super::Piece;

fn convert(to: Encoding, text: &str, options: &Options) -> Output {
    Converter::new(Encoding::Utf8, to, options)
        .map(|converter| converter.convert(text))
        .unwrap_or_default()
}

/// `text` in NFC, as stations print it.
pub(super) fn normalized(text: &str) -> String {
    convert(Encoding::Utf8, text, &Options::default()).text().into()
}

/// `text` as ITA2 codes or as the bytes of an 8-bit mode, in the script of `config`.
pub(super) fn encode(mode: Mode, text: &str, config: &Config) -> Output {
    let (encoding, options) = match mode {
        Mode::Ita2 if config.figures == Figures::Us => (Encoding::UsTty, Options::default()),
        Mode::Ita2 => (Encoding::Ita2, Options::default()),
        Mode::Isscii83 => (Encoding::Isscii83, Options::default()),
        _ => (Encoding::Iscii, Options::in_script(config.script)),
    };
    convert(encoding, &text.replace("\r\n", "\n").replace('\n', "\r\n"), &options)
}

impl Piece {
    pub(super) fn codes(&self, config: &Config) -> Vec<u8> {
        match *self {
            Self::Code(code) => vec![code],
            Self::Sequence(sequence) => sequence.codes(config.framing),
            Self::Mnemonic => Sequence::Mnemonic(config.script).codes(config.framing),
            Self::Answerback => config.answerback.codes(config.figures),
            Self::Text(Mode::Ita2, ref text) => encode(Mode::Ita2, text, config).bytes,
            Self::Text(mode, ref text) => encode(mode, text, config)
                .bytes
                .into_iter()
                .flat_map(|byte| config.framing.split(byte))
                .collect(),
        }
    }
}
