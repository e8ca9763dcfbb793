//! The five-bit alphabet: ITA2, which IS 13194 calls CCITT mode, and its American variant.
//!
//! Bit 0 of a code is its first element on the wire, as a UART delivers it.

use crate::{
    Flaw, Fold, Position,
    stage::{Next, Stage},
    unicode::fit::Repertoire,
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
    }
}

impl Figures {
    const fn table(self, case: Case) -> &'static [u8; 32] {
        match (case, self) {
            (Case::Letters, _) => LETTERS,
            (Case::Figures, Self::Ita2) => ITA2_FIGURES,
            (Case::Figures, Self::Us) => US_FIGURES,
        }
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
        self.code(c).is_some()
    }

    fn substitute(&self, c: char) -> Option<(Fold, &'static str)> {
        // The custom of German telex.
        let spelled = match c {
            'ä' | 'Ä' => "AE",
            'ö' | 'Ö' => "OE",
            'ü' | 'Ü' => "UE",
            _ => return None,
        };
        Some((Fold::Accent, spelled))
    }
}

pub(crate) struct Encoder {
    figures: Figures,
    /// Unknown until the first shift.
    case: Option<Case>,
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
        match (c, self.figures.code(c)) {
            ('\n', _) if after_cr => {}
            ('\r' | '\n', _) => next.bytes(&[CR, LF], at),
            (_, Some((code, case))) => {
                if let Some(case) = case.filter(|&case| self.case != Some(case)) {
                    self.case = Some(case);
                    next.byte(case.shift(), at);
                }
                next.byte(code, at);
            }
            (_, None) => unreachable!("Fit lets only the alphabet through"),
        }
    }
}

pub(crate) struct Decoder {
    figures: Figures,
    case: Case,
    /// A carriage return that has not yet met its line feed.
    returned: Option<Position>,
}

impl Decoder {
    pub(crate) fn new(figures: Figures) -> Self {
        Self { figures, case: Case::Letters, returned: None }
    }
}

impl Stage for Decoder {
    fn byte(&mut self, code: u8, at: Position, next: &mut Next<'_>) {
        match code {
            NULL => {}
            LTRS => self.case = Case::Letters,
            FIGS => self.case = Case::Figures,
            CR => self.returned = Some(at),
            LF => {
                self.returned = None;
                next.char('\n', at);
            }
            _ => {
                self.finish(next);
                match self.figures.char(code, self.case) {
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
