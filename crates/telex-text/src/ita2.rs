//! The five-bit alphabet: ITA2, which IS 13194 calls CCITT mode, and its American variant.
//!
//! Bit 0 of a code is its first element on the wire, as a UART delivers it.

use crate::{
    Flaw, Fold, Position,
    stage::{Next, Stage},
    unicode::folder::Repertoire,
};

/// The blank code, which prints nothing.
pub const NULL: u8 = 0x00;
/// Line feed.
pub const LF: u8 = 0x02;
/// Space.
pub const SPACE: u8 = 0x04;
/// Carriage return.
pub const CR: u8 = 0x08;
/// "Who are you?", in figures case.
pub const WRU: u8 = 0x09;
/// The shift to figures case.
pub const FIGS: u8 = 0x1B;
/// The shift to letters case.
pub const LTRS: u8 = 0x1F;

/// In the tables, ENQ stands for WRU, and NUL for a code that prints nothing.
const LETTERS: &[u8; 32] = b"\0E\nA SIU\rDRJNFCKTZLWHYPQOBG\0MXV\0";
const ITA2_FIGURES: &[u8; 32] = b"\x003\n- '87\r\x054\x07,\0:(5+)2\x006019?\0\0./=\0";
const US_FIGURES: &[u8; 32] = b"\x003\n- \x0787\r$4',!:(5\")2#6019?&\0./;\0";

/// What the third register holds. MTK-2's figures have four more Russian letters.
const RUSSIAN: &str = "\0Е\nА СИУ\rДРЙНФЦКТЗЛВХЫПЯОБГ\0МЬЖ\0";
const RUSSIAN_FIGURES: [(u8, char); 4] = [(0x0B, 'Ю'), (0x0D, 'Э'), (0x14, 'Щ'), (0x1A, 'Ш')];
const ASCII_SIGNS: &str = "\0!\n\" #$%\r&*;<>@[\\]^_";

/// The meanings that a code can have, in a table that may have a third.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Register {
    /// After [`LTRS`].
    #[default]
    Letters,
    /// After [`FIGS`].
    Figures,
    /// After [`NULL`], in [`Figures::Mtk2`] and [`Figures::Ascii`].
    Third,
}

impl Register {
    /// The code that selects the register.
    pub const fn shift(self) -> u8 {
        match self {
            Self::Letters => LTRS,
            Self::Figures => FIGS,
            Self::Third => NULL,
        }
    }
}

/// The two meanings that a code can have.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[allow(clippy::exhaustive_enums)]
pub enum Case {
    /// After [`LTRS`].
    Letters,
    /// After [`FIGS`].
    Figures,
}

impl Case {
    /// The code that selects the case.
    pub const fn shift(self) -> u8 {
        match self {
            Self::Letters => LTRS,
            Self::Figures => FIGS,
        }
    }

    /// The case that `code` selects, if it is a shift.
    pub const fn selected_by(code: u8) -> Option<Self> {
        match code {
            LTRS => Some(Self::Letters),
            FIGS => Some(Self::Figures),
            _ => None,
        }
    }
}

crate::named_enum! {
    /// Which signs the figures case holds.
    #[derive(Default)]
    pub enum Figures: "figures table" {
        /// The international table, with WRU. F, G and H are left to national use.
        #[default]
        Ita2 = "ita2",
        /// The American table, with `$ ! & # ; "` and no WRU.
        Us = "us-tty" | "us",
        /// The Soviet table, in which the blank code shifts to Russian letters.
        Mtk2 = "mtk2",
        /// Ours: ITA2 with the rest of a Model 33's signs in a third register. It is how an ASCII
        /// line looks to a station, and never goes on a wire.
        Ascii = "ascii",
    }
}

impl Figures {
    const fn table(self, case: Case) -> &'static [u8; 32] {
        match (case, self) {
            (Case::Letters, _) => LETTERS,
            (Case::Figures, Self::Us) => US_FIGURES,
            (Case::Figures, _) => ITA2_FIGURES,
        }
    }

    const fn third(self) -> &'static str {
        match self {
            Self::Mtk2 => RUSSIAN,
            Self::Ascii => ASCII_SIGNS,
            _ => "",
        }
    }

    /// The register that `code` selects, if it is a shift in this table.
    pub const fn selected_by(self, code: u8) -> Option<Register> {
        match code {
            LTRS => Some(Register::Letters),
            FIGS => Some(Register::Figures),
            NULL if !self.third().is_empty() => Some(Register::Third),
            _ => None,
        }
    }

    /// As [`char`](Self::char), in any register.
    pub fn read(self, code: u8, register: Register) -> Option<char> {
        let russian = || RUSSIAN_FIGURES.iter().find(|entry| self == Self::Mtk2 && entry.0 == code);
        match register {
            Register::Letters => self.char(code, Case::Letters),
            Register::Figures => russian().map(|entry| entry.1).or(self.char(code, Case::Figures)),
            Register::Third => self.third().chars().nth(code.into()).filter(|&c| c != '\0'),
        }
    }

    /// As [`code`](Self::code), in any register.
    pub fn spell(self, c: char) -> Option<(u8, Option<Register>)> {
        if let Some((code, case)) = self.code(c) {
            return Some((code, case.and_then(|case| self.selected_by(case.shift()))));
        }
        let russian = RUSSIAN_FIGURES.iter().find(|entry| self == Self::Mtk2 && entry.1 == c);
        let third = || self.third().chars().position(|other| other == c && c != '\0');
        russian
            .map(|entry| (entry.0, Some(Register::Figures)))
            .or_else(|| Some((third()? as u8, Some(Register::Third))))
    }

    /// The character of `code`: ENQ for WRU, BEL for the bell, and `None` for the blank, the shifts
    /// and the codes of national use.
    pub fn char(self, code: u8, case: Case) -> Option<char> {
        self.table(case).get(usize::from(code)).filter(|&&c| c != 0).map(|&c| c.into())
    }

    /// The code of `c`, and the case that it needs unless both will do.
    pub fn code(self, c: char) -> Option<(u8, Option<Case>)> {
        let byte = u8::try_from(c).ok().filter(|&byte| byte != 0)?;
        let find = |case| memchr::memchr(byte, self.table(case)).map(|code| code as u8);
        match (find(Case::Letters), find(Case::Figures)) {
            (Some(code), Some(_)) => Some((code, None)),
            (Some(code), None) => Some((code, Some(Case::Letters))),
            (None, code) => Some((code?, Some(Case::Figures))),
        }
    }
}

impl Repertoire for Figures {
    fn has(&self, c: char) -> bool {
        self.spell(c).is_some()
    }

    fn substitute(&self, c: char) -> Option<(Fold, &'static str)> {
        // The custom of German telex.
        let spelled = match c {
            'ä' | 'Ä' => "AE",
            'ö' | 'Ö' => "OE",
            'ü' | 'Ü' => "UE",
            'Ч' if *self == Self::Mtk2 => return Some((Fold::Figure, "4")),
            'Ё' if *self == Self::Mtk2 => "Е",
            // These only show the stress.
            'ѐ' | 'Ѐ' if *self == Self::Mtk2 => "Е",
            'ѝ' | 'Ѝ' if *self == Self::Mtk2 => "И",
            'Ъ' if *self == Self::Mtk2 => return Some((Fold::NearestLetter, "Ь")),
            _ => return None,
        };
        Some((Fold::Accent, spelled))
    }
}

pub(crate) struct Encoder {
    figures: Figures,
    /// Unknown until the first shift.
    case: Option<Register>,
    after_cr: bool,
}

impl Encoder {
    pub(crate) fn new(figures: Figures) -> Self {
        Self { figures, case: None, after_cr: false }
    }
}

impl Stage for Encoder {
    fn char(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        let after_cr = std::mem::replace(&mut self.after_cr, c == '\r');
        match (c, self.figures.spell(c)) {
            ('\n', _) if after_cr => {}
            ('\r' | '\n', _) => next.bytes(&[CR, LF], at),
            (_, Some((code, case))) => {
                if let Some(case) = case.filter(|&case| self.case != Some(case)) {
                    self.case = Some(case);
                    next.byte(case.shift(), at);
                }
                next.byte(code, at);
            }
            (_, None) => unreachable!("Folder lets only the alphabet through"),
        }
    }
}

pub(crate) struct Decoder {
    figures: Figures,
    case: Register,
    /// A carriage return that has not yet met its line feed.
    returned: Option<Position>,
}

impl Decoder {
    pub(crate) fn new(figures: Figures) -> Self {
        Self { figures, case: Register::Letters, returned: None }
    }
}

impl Stage for Decoder {
    fn byte(&mut self, code: u8, at: Position, next: &mut Next<'_>) {
        match code {
            NULL | LTRS | FIGS => self.case = self.figures.selected_by(code).unwrap_or(self.case),
            CR => self.returned = Some(at),
            LF => {
                self.returned = None;
                next.char('\n', at);
            }
            _ => {
                self.finish(next);
                match self.figures.read(code, self.case) {
                    Some(c) => next.char(c, at),
                    None if code < 32 => next.unmappable(code, at),
                    None => next.malformed(Flaw::Unassigned, code, at),
                }
            }
        }
    }

    /// Text cannot overprint, so a carriage return on its own starts a new line.
    fn finish(&mut self, next: &mut Next<'_>) {
        if let Some(at) = self.returned.take() {
            next.char('\n', at);
        }
    }
}
