//! Input from a descriptor with PARMRK set, where a BREAK can be told from a blank code.

use std::collections::VecDeque;

use bytes::BytesMut;

use crate::{Dialect, Ending};

/// Adapters hide large buffers, so the driver is given only a code or two at a time.
const WINDOW: usize = 2;

/// `FF FF` is the byte FF, `FF 00 00` a BREAK, and `FF 00 x` the byte x with a bad stop bit.
pub(crate) struct Marked<D> {
    inner: D,
    /// How much of `FF 00` has been read.
    marks: u8,
}

impl<D> Marked<D> {
    pub(crate) const fn new(inner: D) -> Self {
        Self { inner, marks: 0 }
    }
}

impl<D: Dialect> Dialect for Marked<D> {
    fn decode(
        &mut self,
        bytes: &[u8],
        codes: &mut VecDeque<u8>,
        reply: &mut BytesMut,
    ) -> Result<(), Ending> {
        for &byte in bytes {
            match (std::mem::take(&mut self.marks), byte) {
                (0, 0xFF) if cfg!(unix) => self.marks = 1,
                (1, 0x00) => self.marks = 2,
                (2, 0x00) => return Err(Ending::Cleared),
                _ => self.inner.decode(&[byte], codes, reply)?,
            }
        }
        Ok(())
    }

    fn encode(&mut self, codes: &[u8], bytes: &mut BytesMut) {
        self.inner.encode(codes, bytes);
    }

    fn carries_text(&self) -> bool {
        self.inner.carries_text()
    }

    fn window(&self) -> usize {
        WINDOW
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Plain;

    #[test]
    fn a_break_clears_and_a_blank_does_not() {
        let (mut marked, mut codes) = (Marked::new(Plain), VecDeque::new());
        let mut decode = |bytes: &[u8]| marked.decode(bytes, &mut codes, &mut BytesMut::new());
        assert!(decode(&[0x00, 0xFF, 0xFF, 0xFF, 0x00, 0x03, 0xFF]).is_ok());
        assert!(matches!(decode(&[0x00, 0x00]), Err(Ending::Cleared)));
        assert_eq!(codes, [0x00, 0x1F, 0x03]);
    }
}
