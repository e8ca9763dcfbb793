//! The encodings and their names.

use std::{fmt, str::FromStr};

use crate::{Iso646Version, Script, UnknownName};

/// A way of writing text as bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// Unicode. A byte-order mark is skipped and output is NFC.
    Utf8,
    /// ISCII-91 (IS 13194).
    Iscii,
    /// The Windows code page, 57002 to 57011, whose default script this is.
    WindowsIscii(Script),
    /// The 7-bit form of ISCII.
    Iscii7,
    /// PC-ISCII (IS 13194 Annex B).
    PcIscii,
    /// EA-ISCII (IS 13194 Annex C).
    EaIscii,
    /// ISSCII-83, the code of bilingual telex machines (IS 13194 Annex H).
    Isscii83,
    /// Kerala's variant of ISCII for Malayalam.
    KeralaIscii,
    /// ITA2, one five-bit code a byte.
    Ita2,
    /// ITA2 with the American figures.
    UsTty,
    /// The Iranian code of 1987, 7-bit.
    Iranian7,
    /// The Iranian code of 1987, 8-bit.
    Iranian8,
    /// A version of ISO 646.
    Iso646(Iso646Version),
    /// ISO 15919 romanization with diacritics, as UTF-8.
    Iso15919,
    /// ISO 15919 romanization in ASCII.
    Iso15919SevenBit,
    /// ISO 15919 in the capitals and signs that ITA2 prints, as ASCII. Output only.
    Iso15919Ita2,
    /// The National Library romanization (IS 13194 Annex F), as UTF-8. Output only.
    AnnexF,
    /// Keystrokes on the Inscript overlay, named by their US-keyboard characters. Input only.
    InscriptKeys,
    /// Keystrokes on Kerala's Malayalam keyboard. Input only.
    KeralaKeys,
    /// Keystrokes on the Iranian keyboard. Input only.
    IranianKeys,
    /// The International Alphabet of Sanskrit Transliteration, as UTF-8.
    Iast,
    /// ISCII-91 whose lines start in this script, whatever [`Options::script`](crate::Options) is.
    IsciiIn(Script),
    /// MTK-2: ITA2 with Russian letters in a third register.
    Mtk2,
}

/// Each encoding that has no variants, with its names and a line about it.
#[rustfmt::skip]
const PLAIN: &[(Encoding, &[&str], &str)] = &[
    (Encoding::Utf8, &["utf-8", "unicode"], "Unicode, written as NFC"),
    (Encoding::Iscii, &["iscii", "iscii-91", "iscii8", "is13194", "x-iscii91", "ibm-4902"], "ISCII-91: ten Indian scripts in 8 bits"),
    (Encoding::Iscii7, &["iscii7", "iscii-7bit"], "ISCII in 7 bits, switched by SI and SO"),
    (Encoding::PcIscii, &["pc-iscii"], "ISCII around the IBM PC's line-drawing characters"),
    (Encoding::EaIscii, &["ea-iscii"], "ISCII in English letters; Indic words start with x"),
    (Encoding::Isscii83, &["isscii83", "isscii"], "the Devanagari code of bilingual telex machines"),
    (Encoding::KeralaIscii, &["kerala-iscii", "kerala"], "Kerala's ISCII for Malayalam, with chillus"),
    (Encoding::Ita2, &["ita2", "baudot", "ccitt2"], "five-bit telex code, one code a byte"),
    (Encoding::UsTty, &["us-tty", "tty"], "ITA2 with the American figures"),
    (Encoding::Mtk2, &["mtk2"], "ITA2 with Russian letters on a third shift"),
    (Encoding::Iranian7, &["iranian7"], "the Iranian code of 1987: Persian only"),
    (Encoding::Iranian8, &["iranian8", "iranian"], "the Iranian code with ASCII, symbols and tashdid"),
    (Encoding::Iso15919, &["iso15919", "latin"], "ISO 15919 romanization, with diacritics"),
    (Encoding::Iso15919SevenBit, &["iso15919-7bit"], "ISO 15919 in ASCII"),
    (Encoding::Iso15919Ita2, &["iso15919-ita2"], "ISO 15919 in what ITA2 can print (output only)"),
    (Encoding::Iast, &["iast"], "the usual romanization of Sanskrit"),
    (Encoding::AnnexF, &["annex-f"], "National Library romanization (output only)"),
    (Encoding::InscriptKeys, &["inscript", "inscript-keys"], "Inscript keystrokes (input only)"),
    (Encoding::KeralaKeys, &["kerala-keys"], "keystrokes on Kerala's keyboard (input only)"),
    (Encoding::IranianKeys, &["iranian-keys"], "keystrokes on the Iranian keyboard (input only)"),
];

const WINDOWS_SUFFIXES: [&str; 10] = ["de", "be", "ta", "te", "as", "or", "ka", "ma", "gu", "pa"];

/// The scripts of ICU's `ISCII,version=N`, with its short names for them.
const ICU_VERSIONS: [(Script, &str); 9] = [
    (Script::Devanagari, "dev"),
    (Script::Bengali, "bng"),
    (Script::Punjabi, "gur"),
    (Script::Gujarati, "guj"),
    (Script::Oriya, "ori"),
    (Script::Tamil, "tml"),
    (Script::Telugu, "tlg"),
    (Script::Kannada, "knd"),
    (Script::Malayalam, "mlm"),
];

impl Encoding {
    /// Every encoding.
    pub fn all() -> impl Iterator<Item = Self> {
        (PLAIN.iter().map(|(encoding, ..)| *encoding))
            .chain(Script::ISCII.iter().copied().map(Self::WindowsIscii))
            .chain(Iso646Version::ALL.iter().copied().map(Self::Iso646))
    }

    /// One line that says what the encoding is.
    pub fn description(self) -> String {
        self.entry().1
    }

    /// Whether the encoding's bytes are themselves UTF-8 text.
    pub fn is_text(self) -> bool {
        use Encoding::*;
        let latin = matches!(self, Iso15919 | Iso15919SevenBit | Iso15919Ita2 | AnnexF | Iast);
        latin || matches!(self, Utf8 | InscriptKeys | KeralaKeys | IranianKeys)
    }

    /// The encoding's names, its own first, and its description.
    fn entry(self) -> (Vec<String>, String) {
        match self {
            Self::WindowsIscii(script) => {
                let suffix = WINDOWS_SUFFIXES.get(script as usize).unwrap_or(&"si");
                let page = 57002 + script as usize;
                (
                    vec![
                        format!("x-iscii-{suffix}"),
                        format!("cp{page}"),
                        format!("windows-{page}"),
                    ],
                    format!("Windows code page {page}: ISCII that starts in {script}"),
                )
            }
            Self::IsciiIn(script) => {
                let icu = (0..).zip(ICU_VERSIONS).filter(|&(_, (other, _))| other == script);
                let icu = icu.flat_map(|(version, (_, name))| {
                    [format!("iscii-{name}"), format!("ISCII,version={version}")]
                });
                (
                    std::iter::once(format!("iscii-{script}")).chain(icu).collect(),
                    format!("ISCII-91 that starts in {script}"),
                )
            }
            Self::Iso646(Iso646Version::Irv) => (
                ["iso646", "iso646-irv", "iso646-us", "ascii", "us-ascii"].map(Into::into).into(),
                "ISO 646, the international reference version (ASCII)".into(),
            ),
            Self::Iso646(version) => (
                vec![format!("iso646-{version}")],
                format!("ISO 646 with {} for #$@[\\]^`{{|}}~", version.national_characters()),
            ),
            _ => {
                let plain = PLAIN.iter().find(|(encoding, ..)| *encoding == self);
                let (_, names, about) = plain.expect("PLAIN lists every other encoding");
                (names.iter().map(|&name| name.into()).collect(), (*about).into())
            }
        }
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.entry().0[0])
    }
}

impl FromStr for Encoding {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        let named = |encoding: Self| encoding.entry().0.into_iter().map(move |n| (n, encoding));
        let in_scripts = Script::ISCII.iter().copied().map(Self::IsciiIn);
        UnknownName::find("encoding", name, Self::all().chain(in_scripts).flat_map(named))
    }
}
