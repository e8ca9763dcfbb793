//! Chooses the stages between two encodings.
//!
//! Every encoding is read into, and written from, one of two hubs: Unicode or ISCII. A route
//! crosses between the hubs only when it must, so the forms of ISCII keep their attributes and
//! Vedic codes among themselves.

use crate::{
    Encoding, Options, Script,
    iscii::{self, ea, pc, rescript::Rescript, seven_bit},
    isscii,
    ita2::{self, Figures},
    keyboard::Keyboard,
    regional::{iranian, iso646, kerala},
    roman::{self, Scheme},
    shortcut::Verbatim,
    stage::{Lookahead, Rules, Stage, Unit},
    unicode::{
        folder::{Ascii, Folder},
        nfc::Nfc,
        signs::Signs,
    },
};

/// A conversion that cannot be made, whatever the input.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unsupported {
    /// The encoding loses too much to be read back.
    #[error("{0} can be written but not read")]
    Unreadable(Encoding),
    /// The encoding is a keyboard.
    #[error("{0} can be read but not written")]
    Unwritable(Encoding),
    /// The conversion goes through ISCII, which lacks the script.
    #[error("ISCII has no code for {0}; only ISO 15919 covers it")]
    OutsideIscii(Script),
}

#[derive(Default)]
pub(crate) struct Route {
    pub(crate) stages: Vec<Box<dyn Stage>>,
    pub(crate) verbatim: Option<Verbatim>,
}

impl Route {
    pub(crate) fn plan(
        from: Encoding,
        to: Encoding,
        options: &Options,
    ) -> Result<Self, Unsupported> {
        let mut route = Self::default();
        let mut script = match (from, to) {
            (Encoding::WindowsIscii(script) | Encoding::IsciiIn(script), _) if !is_iscii(to) => {
                script
            }
            _ => options.script,
        };
        route.read(from, to, script, options)?;

        let via_iscii = is_iscii(from) || is_iscii(to) || options.to_script.is_some();
        let page = |encoding| match encoding {
            Encoding::WindowsIscii(script) | Encoding::IsciiIn(script) => Some(script),
            _ => None,
        };
        if via_iscii
            && [Some(script), options.to_script, page(from), page(to)]
                .contains(&Some(Script::Sinhala))
        {
            return Err(Unsupported::OutsideIscii(Script::Sinhala));
        }
        if via_iscii && !is_iscii(from) {
            route.then(Nfc::default()).by(Signs).by(iscii::Encoder::new(script, addak(options)));
        }
        // ISSCII-83 is Devanagari, whatever the other side's default script.
        let source = if from == Encoding::Isscii83 { Script::Devanagari } else { script };
        let target = match (from, to) {
            (_, Encoding::Isscii83) => Some(Script::Devanagari),
            (Encoding::Isscii83, _) => options
                .to_script
                .or(Some(script).filter(|&script| script != source && !is_iscii(to))),
            _ => options.to_script,
        };
        if let Some(target) = target.filter(|_| !options.no_respell) {
            route.by(iscii::Respell::new(source, target));
        }
        if let Some(target) = options.to_script {
            let default = if is_iscii(to) { script } else { target };
            route.by(Rescript::transliterating(target, default));
            script = default;
        }
        if !is_iscii(to) {
            if via_iscii {
                let decoder = iscii::Decoder::new(script, addak(options), options.keep_styles);
                route.by(decoder.naming_letters(from.is_text()));
            }
            route.then(Nfc::default());
            if to != Encoding::Utf8 {
                route.by(Signs);
            }
        }
        route.write(to, script, options)?;
        route.verbatim = match (from, to) {
            _ if via_iscii => None,
            (Encoding::Utf8, Encoding::Utf8) => Some(Verbatim::Normal),
            (Encoding::Utf8 | Encoding::Iso646(_), Encoding::Utf8 | Encoding::Iso646(_)) => {
                Some(Verbatim::Invariant)
            }
            _ => None,
        };
        Ok(route)
    }

    pub(crate) fn then(&mut self, stage: impl Stage + 'static) -> &mut Self {
        self.stages.push(Box::new(stage));
        self
    }

    pub(crate) fn by(&mut self, rules: impl Rules<Unit: Unit> + 'static) -> &mut Self {
        self.then(Lookahead::new(rules))
    }

    /// Adds the stages that take `from` to its hub.
    fn read(
        &mut self,
        from: Encoding,
        to: Encoding,
        script: Script,
        options: &Options,
    ) -> Result<&mut Self, Unsupported> {
        Ok(match from {
            Encoding::Utf8 => self,
            Encoding::Iscii => self.checked(),
            Encoding::WindowsIscii(page) => self.checked().by(Rescript::from_windows(page, script)),
            Encoding::IsciiIn(own) => self.checked().by(Rescript::changing_default(own, script)),
            Encoding::Iscii7 => self.then(seven_bit::Decoder::default()).checked(),
            Encoding::PcIscii => self.then(pc::Decoder).checked(),
            Encoding::EaIscii => self.by(ea::Decoder::default()).checked(),
            Encoding::Isscii83 => self.then(isscii::Decoder::new(!is_iscii(to))),
            Encoding::InscriptKeys => self.then(Keyboard::Inscript),
            Encoding::KeralaIscii => self.by(kerala::Decoder::default()),
            Encoding::KeralaKeys => self.then(Keyboard::Kerala).by(kerala::Decoder::default()),
            Encoding::Ita2 => self.then(ita2::Decoder::new(Figures::Ita2)),
            Encoding::Mtk2 => self.then(ita2::Decoder::new(Figures::Mtk2)),
            Encoding::UsTty => self.then(ita2::Decoder::new(Figures::Us)),
            Encoding::Iranian7 => self.by(iranian::Decoder(iranian::Width::Seven)),
            Encoding::Iranian8 => self.by(iranian::Decoder(iranian::Width::Eight)),
            Encoding::IranianKeys => {
                self.then(Keyboard::Iranian).by(iranian::Decoder(iranian::Width::Eight))
            }
            Encoding::Iso646(version) => self.by(iso646::Decoder(version)),
            Encoding::Iso15919 => {
                self.then(Nfc::default()).latin(Scheme::Diacritic, script, options)
            }
            Encoding::Iast => self.then(Nfc::default()).latin(Scheme::Iast, script, options),
            Encoding::Iso15919SevenBit => self.latin(Scheme::SevenBit, script, options),
            Encoding::Iso15919Ita2 | Encoding::AnnexF => return Err(Unsupported::Unreadable(from)),
        })
    }

    /// Adds the stages that take the hub to `to`.
    fn write(
        &mut self,
        to: Encoding,
        script: Script,
        options: &Options,
    ) -> Result<&mut Self, Unsupported> {
        let latin = |scheme| roman::Writer::new(scheme, options.romanization);
        let ascii = Folder::to_bytes(Ascii);
        Ok(match to {
            Encoding::Utf8 => self,
            Encoding::Iscii => self.then(ascii),
            Encoding::WindowsIscii(page) => self.then(ascii).by(Rescript::to_windows(script, page)),
            Encoding::IsciiIn(own) => self.then(ascii).by(Rescript::changing_default(script, own)),
            Encoding::Iscii7 => self.then(ascii).then(seven_bit::Encoder::default()),
            Encoding::PcIscii => self.then(Folder::new(pc::Characters)).then(pc::Encoder),
            Encoding::EaIscii => self.then(ascii).by(ea::Encoder::default()),
            Encoding::Isscii83 => self.then(ascii).then(isscii::Encoder::default()),
            Encoding::KeralaIscii => {
                self.then(Folder::new(kerala::Characters)).by(kerala::Encoder::default())
            }
            Encoding::Ita2 => self.five_bit(Figures::Ita2),
            Encoding::Mtk2 => self.five_bit(Figures::Mtk2),
            Encoding::UsTty => self.five_bit(Figures::Us),
            Encoding::Iranian7 => self.iranian(iranian::Width::Seven),
            Encoding::Iranian8 => self.iranian(iranian::Width::Eight),
            Encoding::Iso646(version) => self
                .then(Folder::new(version))
                .then(iso646::Encoder::new(version, options.announce)),
            Encoding::Iso15919 => self.then(latin(Scheme::Diacritic)),
            Encoding::Iso15919SevenBit => self.then(latin(Scheme::SevenBit)).then(ascii),
            Encoding::Iso15919Ita2 => {
                self.then(latin(Scheme::Ita2)).then(Folder::new(options.figures))
            }
            Encoding::AnnexF => self.then(latin(Scheme::AnnexF)),
            Encoding::Iast => self.then(latin(Scheme::Iast)),
            Encoding::InscriptKeys | Encoding::KeralaKeys | Encoding::IranianKeys => {
                return Err(Unsupported::Unwritable(to));
            }
        })
    }

    fn latin(&mut self, scheme: Scheme, script: Script, options: &Options) -> &mut Self {
        let respells = !options.no_respell && script != Script::Sinhala;
        self.then(roman::Reader::new(scheme, script, options.romanization, respells));
        if respells {
            self.by(iscii::Respell::from_latin(script));
            self.by(iscii::Decoder::new(script, iscii::Addak::Spoken, false).naming_letters(true));
        }
        self
    }

    fn checked(&mut self) -> &mut Self {
        self.then(iscii::Checker::default())
    }

    fn five_bit(&mut self, figures: Figures) -> &mut Self {
        self.then(Folder::new(figures)).then(ita2::Encoder::new(figures))
    }

    fn iranian(&mut self, width: iranian::Width) -> &mut Self {
        self.then(Folder::new(width)).by(iranian::Encoder(width))
    }
}

const fn addak(options: &Options) -> iscii::Addak {
    if options.no_respell { iscii::Addak::Repeated } else { iscii::Addak::Spoken }
}

/// Whether the encoding's hub is ISCII.
fn is_iscii(encoding: Encoding) -> bool {
    use Encoding::*;
    matches!(
        encoding,
        Iscii | IsciiIn(_) | WindowsIscii(_) | Iscii7 | PcIscii | EaIscii | Isscii83 | InscriptKeys
    )
}
