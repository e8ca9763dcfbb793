//! What codes print, if they are text.

use telex_text::ita2::{FIGS, Figures, LTRS, NULL, Register, SPACE};

use crate::{Config, Framed, Framer, Framing, Mode, carriage::to_byte, sequence::DEL};

/// What one code, or one pair of codes, comes to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Item {
    /// An ITA2 character, in ASCII.
    Char(u8),
    /// A byte of an 8-bit mode.
    Byte(u8),
    /// A code or byte that prints nothing: a shift, a null or DEL.
    Fill(u8),
    /// An ITA2 code that is left to national use.
    National(u8),
    Damaged,
}

#[derive(Debug, Clone)]
pub(crate) struct Reader {
    pub(super) figures: Figures,
    pub(super) framing: Framing,
    unshift_on_space: bool,
    pub(super) mode: Mode,
    pub(super) case: Register,
    pub(super) framer: Framer,
}

impl Reader {
    /// Starts in letters, or between two bytes.
    pub(crate) const fn new(config: &Config, mode: Mode) -> Self {
        let Config { figures, framing, unshift_on_space, .. } = *config;
        let (case, framer) = (Register::Letters, Framer::new(framing));
        Self { figures, framing, unshift_on_space, mode, case, framer }
    }

    pub(super) const fn restarted(&self, mode: Mode) -> Self {
        Self { mode, case: Register::Letters, framer: Framer::new(self.framing), ..*self }
    }

    #[inline]
    pub(crate) fn read(&mut self, code: u8) -> Option<Item> {
        if self.mode == Mode::Ita2 {
            return Some(self.read_ita2(code));
        }
        self.framer.push(code).map(|framed| match framed {
            Framed::Byte(byte @ (0 | DEL)) => Item::Fill(byte),
            Framed::Byte(byte) => Item::Byte(byte),
            Framed::Damaged => Item::Damaged,
        })
    }

    pub(super) fn read_ita2(&mut self, code: u8) -> Item {
        if matches!(code, NULL | LTRS | FIGS) {
            self.case = self.figures.selected_by(code).unwrap_or(self.case);
            return Item::Fill(code);
        }
        let character = self.figures.read(code, self.case);
        if code == SPACE && self.unshift_on_space {
            self.case = Register::Letters;
        }
        character.map_or(Item::National(code), |c| Item::Char(to_byte(c)))
    }
}
