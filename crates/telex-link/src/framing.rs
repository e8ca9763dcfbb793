//! Bytes as pairs of five-bit codes.

use telex_text::named_enum;

named_enum! {
    /// How a byte is cut into two codes, each a nibble and a flag that tells the halves apart.
    ///
    /// The figure that fixed this is missing from our copy of the standard, so all eight layouts
    /// are offered. A name gives the nibble that goes first, the element that is the flag, and the
    /// flag's value on the first half.
    #[derive(Default)]
    #[allow(missing_docs)]
    pub enum Framing: "framing" {
        /// No byte in use has the high nibble 9, so stray 8-bit traffic can never spell WRU.
        #[default]
        HighB5Zero = "high-b5-0",
        HighB5One = "high-b5-1",
        HighB1Zero = "high-b1-0",
        HighB1One = "high-b1-1",
        LowB5Zero = "low-b5-0",
        LowB5One = "low-b5-1",
        LowB1Zero = "low-b1-0",
        LowB1One = "low-b1-1",
    }
}

impl Framing {
    const fn first_flag(self) -> u8 {
        self as u8 & 1
    }

    const fn flag_leads(self) -> bool {
        self as u8 & 2 != 0
    }

    pub(crate) const fn low_first(self) -> bool {
        self as u8 & 4 != 0
    }

    /// The two codes of `byte`, in the order that they are sent.
    pub const fn split(self, byte: u8) -> [u8; 2] {
        let byte = if self.low_first() { byte.rotate_left(4) } else { byte };
        [self.half(byte >> 4, self.first_flag()), self.half(byte & 0x0F, self.first_flag() ^ 1)]
    }

    const fn half(self, nibble: u8, flag: u8) -> u8 {
        if self.flag_leads() { nibble << 1 | flag } else { flag << 4 | nibble }
    }

    /// The nibble in `code`, and whether it is a first half.
    const fn read(self, code: u8) -> (u8, bool) {
        let (nibble, flag) =
            if self.flag_leads() { (code >> 1, code & 1) } else { (code, code >> 4 & 1) };
        (nibble & 0x0F, flag == self.first_flag())
    }
}

/// What one more code comes to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Framed {
    /// A whole byte.
    Byte(u8),
    /// The first of a run of halves out of turn. The run is one damaged character.
    Damaged,
}

/// Puts bytes together from codes, and finds its place again after an error.
#[derive(Debug, Clone)]
pub struct Framer {
    framing: Framing,
    first: Option<u8>,
    in_damage: bool,
}

impl Framer {
    /// Starts between two bytes.
    pub const fn new(framing: Framing) -> Self {
        Self { framing, first: None, in_damage: false }
    }

    /// Takes the next code.
    pub fn push(&mut self, code: u8) -> Option<Framed> {
        let (nibble, is_first) = self.framing.read(code);
        match (std::mem::replace(&mut self.first, is_first.then_some(nibble)), is_first) {
            (None, true) => None,
            (Some(first), false) => {
                self.in_damage = false;
                let byte = first << 4 | nibble;
                Some(Framed::Byte(if self.framing.low_first() {
                    byte.rotate_left(4)
                } else {
                    byte
                }))
            }
            _ => (!std::mem::replace(&mut self.in_damage, true)).then_some(Framed::Damaged),
        }
    }

    /// Whether the last code ended a good byte.
    pub(crate) const fn is_between_bytes(&self) -> bool {
        self.first.is_none() && !self.in_damage
    }

    /// Whether no good byte has come since the last damage.
    pub(crate) const fn in_damage(&self) -> bool {
        self.in_damage
    }

    /// Whether half a byte is waiting, and has not been reported as damage.
    pub const fn is_mid_byte(&self) -> bool {
        self.first.is_some() && !self.in_damage
    }
}
