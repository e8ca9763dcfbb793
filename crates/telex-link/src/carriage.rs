//! What a printing machine needs besides its characters: shifts, and time to return.

use std::sync::LazyLock;

use telex_text::{
    Converter, Encoding, Options,
    ita2::{CR, FIGS, Figures, LF, LTRS, NULL, Register, SPACE, WRU},
};

use crate::Config;

/// A code, and what it meant to the machine that sent it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stroke {
    /// The five bits.
    pub code: u8,
    /// Nothing for a shift, a null, or a code that is left to national use.
    pub prints: Option<char>,
}

impl Stroke {
    /// What "who are you?" prints.
    pub const WRU: char = '\x05';

    /// `code`, which printed this for its sender.
    pub const fn new(code: u8, prints: Option<char>) -> Self {
        Self { code: code & 0x1F, prints }
    }
}

/// Follows a machine's register and carriage, and spells characters for it.
#[derive(Debug, Clone)]
pub struct Carriage {
    figures: Figures,
    fill: u8,
    unshift_on_space: bool,
    /// The register that the machine is in, if we can be sure of it.
    pub(crate) register: Option<Register>,
    /// A carriage return has had no line feed, and so no fill.
    is_returning: bool,
}

impl Carriage {
    /// For a machine with these settings, in a register that is not known.
    pub const fn new(config: &Config) -> Self {
        Self {
            fill: config.fill,
            unshift_on_space: config.unshift_on_space,
            ..Self::plain(config.figures)
        }
    }

    pub(crate) const fn plain(figures: Figures) -> Self {
        Self { figures, fill: 0, unshift_on_space: false, register: None, is_returning: false }
    }

    /// Follows a code that reaches the machine, or comes from it, and returns what that prints.
    pub fn follow(&mut self, code: u8) -> Option<char> {
        self.register = self.figures.selected_by(code).or(self.register);
        if code == SPACE && self.unshift_on_space {
            self.register = Some(Register::Letters);
        }
        self.figures.read(code, self.register.unwrap_or_default())
    }

    /// Forgets the register, which the machine's own keys may have changed.
    pub const fn turn_round(&mut self) {
        self.register = None;
    }

    /// The codes that print `c`, with any shift and fill. There are none if the table lacks it.
    pub fn spell(&mut self, c: char) -> Vec<u8> {
        let mut codes = Vec::new();
        self.spell_into(c, &mut codes);
        codes
    }

    pub(crate) fn spell_into(&mut self, c: char, codes: &mut Vec<u8>) {
        let Some((code, register)) = spelling(c, self.figures) else { return };
        // Null is no fill where it shifts, so the fill is always a shift that changes nothing.
        let (start, fill) = (codes.len(), self.idle_code());
        let was_returning = std::mem::replace(&mut self.is_returning, code == CR);
        if was_returning && !matches!(code, CR | LF) && self.fill > 0 {
            codes.resize(start + usize::from(self.fill) + 1, fill);
        }
        codes.extend(
            register.filter(|&register| self.register != Some(register)).map(Register::shift),
        );
        codes.push(code);
        if code == LF {
            codes.resize(codes.len() + usize::from(self.fill), fill);
        }
        let shift = codes[start..].iter().rev().find_map(|&code| self.figures.selected_by(code));
        self.register = shift.or(self.register);
        // Some machines fall back to letters on a space, and some do not.
        self.register.take_if(|register| code == SPACE && *register != Register::Letters);
    }

    /// The codes that make `stroke` mean here what it did to its sender. That is its own code,
    /// unless this machine is in another register or has another table.
    pub fn pass(&mut self, stroke: Stroke) -> Vec<u8> {
        let (code, register) = match stroke.prints {
            None if matches!(stroke.code, NULL | LTRS | FIGS) => (stroke.code, None),
            None if self.figures.read(stroke.code, Register::Figures).is_some() => return vec![],
            None => (stroke.code, Some(Register::Figures)),
            Some(Stroke::WRU) => (WRU, Some(Register::Figures)),
            Some(c) => match self.figures.spell(c) {
                Some(spelling) => spelling,
                None => return self.print(c.encode_utf8(&mut [0; 4])),
            },
        };
        let shift = register.filter(|&wanted| self.register != Some(wanted)).map(Register::shift);
        let codes = shift.into_iter().chain([code]);
        codes.inspect(|&code| _ = self.follow(code)).collect()
    }

    /// A shift that changes nothing, as far as is known.
    pub fn idle_code(&self) -> u8 {
        self.register.map_or(LTRS, Register::shift)
    }

    /// The codes that print `text`, folded into what the table has, with CR LF for each LF.
    pub fn print(&mut self, text: &str) -> Vec<u8> {
        printable(&text.replace('\n', "\r\n"), self.figures)
            .text()
            .chars()
            .flat_map(|c| self.spell(c))
            .collect()
    }
}

/// [`Figures::spell`], without a search for what is ASCII.
pub(crate) fn spelling(c: char, figures: Figures) -> Option<(u8, Option<Register>)> {
    type Table = [Option<(u8, Option<Register>)>; 0x80];
    static TABLES: LazyLock<Vec<Table>> = LazyLock::new(|| {
        let table = |figures: &Figures| std::array::from_fn(|c| figures.spell(char::from(c as u8)));
        Figures::ALL.iter().map(table).collect()
    });
    TABLES[figures as usize].get(c as usize).copied().unwrap_or_else(|| figures.spell(c))
}

/// `text` in the characters that a table has.
pub(crate) fn printable(text: &str, figures: Figures) -> telex_text::Output {
    let mut options = Options::default();
    options.figures = figures;
    let converter = Converter::new(Encoding::Utf8, Encoding::Iso15919Ita2, &options);
    converter.map(|converter| converter.convert(text)).unwrap_or_default()
}

/// A station holds each five-bit character in a byte. The Russian letters come after ASCII.
pub(crate) const fn to_byte(c: char) -> u8 {
    match c {
        'А'..='Я' => (c as u32 - 'А' as u32) as u8 + 0x80,
        _ => c as u8,
    }
}

pub(crate) fn from_byte(byte: u8) -> char {
    byte.checked_sub(0x80)
        .and_then(|index| char::from_u32('А' as u32 + u32::from(index)))
        .unwrap_or(byte.into())
}
