//! The ATR codes that are in force on a line of ISCII.

const ATR: u8 = 0xEF;
/// The operands from here on choose a script. Those below toggle a display attribute.
const FIRST_FONT: u8 = 0x40;

/// A line end cancels every ATR, and an answerback begins with one.
#[derive(Debug, Default)]
pub(crate) struct Attributes {
    font: Option<u8>,
    toggles: Vec<u8>,
    after_atr: bool,
}

impl Attributes {
    pub(crate) fn follow(&mut self, byte: u8) {
        match (std::mem::take(&mut self.after_atr), byte) {
            (_, b'\r' | b'\n') => *self = Self::default(),
            (true, FIRST_FONT..) => self.font = Some(byte),
            (true, _) if self.toggles.contains(&byte) => self.toggles.retain(|&on| on != byte),
            (true, _) => self.toggles.push(byte),
            (false, _) => self.after_atr = byte == ATR,
        }
    }

    pub(crate) const fn is_default(&self) -> bool {
        self.font.is_none() && self.toggles.is_empty()
    }

    /// The bytes that put a fresh line into this state.
    pub(crate) fn restoration(&self) -> Vec<u8> {
        self.font.iter().chain(&self.toggles).flat_map(|&operand| [ATR, operand]).collect()
    }
}
