//! UTF-8, a byte at a time.

pub(crate) enum Decoded {
    Char(char),
    /// A maximal run of bytes that starts a character and does not finish it, or a stray byte.
    Invalid {
        first: u8,
        length: u8,
    },
}

#[derive(Default)]
pub(crate) struct Utf8Decoder {
    first: u8,
    length: u8,
    code: u32,
}

impl Utf8Decoder {
    /// Returns the sequence that `byte` cuts short, and what `byte` completes.
    pub(crate) fn push(&mut self, byte: u8) -> (Option<Decoded>, Option<Decoded>) {
        if self.continues_with(byte) {
            self.code = self.code << 6 | u32::from(byte & 0x3F);
            self.length += 1;
            if u32::from(self.length) < self.first.leading_ones() {
                return (None, None);
            }
            self.length = 0;
            return (None, char::from_u32(self.code).map(Decoded::Char));
        }
        let abandoned = self.abandon();
        let decoded = match byte {
            0x00..=0x7F => Some(Decoded::Char(byte.into())),
            0xC2..=0xF4 => {
                let code = u32::from(byte & 0x7F >> byte.leading_ones());
                *self = Self { first: byte, length: 1, code };
                None
            }
            _ => Some(Decoded::Invalid { first: byte, length: 1 }),
        };
        (abandoned, decoded)
    }

    /// Gives up on an unfinished character.
    pub(crate) fn abandon(&mut self) -> Option<Decoded> {
        let length = std::mem::take(&mut self.length);
        (length > 0).then_some(Decoded::Invalid { first: self.first, length })
    }

    /// Table 3-7 of the Unicode Standard.
    fn continues_with(&self, byte: u8) -> bool {
        match (self.length, self.first) {
            (0, _) => false,
            (1, 0xE0) => matches!(byte, 0xA0..=0xBF),
            (1, 0xED) => matches!(byte, 0x80..=0x9F),
            (1, 0xF0) => matches!(byte, 0x90..=0xBF),
            (1, 0xF4) => matches!(byte, 0x80..=0x8F),
            _ => matches!(byte, 0x80..=0xBF),
        }
    }
}
