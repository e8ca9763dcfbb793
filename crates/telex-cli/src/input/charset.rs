//! UTF-16 and the legacy code pages, to UTF-8.

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_16BE, UTF_16LE};

/// How many bytes of UTF-16 go the same way. One emoji sends them all to the general decoder.
const BLOCK: usize = 2048;
/// The characters below this have every alphabet that we convert, and its punctuation.
const TABULATED: usize = 0x4000;

pub(super) struct Charset {
    decoder: Decoder,
    /// For UTF-16: by code unit, its UTF-8 and then its length. The general decoder guesses a
    /// branch for each character, and between Indic letters and spaces it guesses badly.
    table: Option<Box<[[u8; 4]; TABULATED]>>,
    /// The decoder has seen the start, and holds no part of a character.
    is_idle: bool,
    is_odd: bool,
}

impl Charset {
    pub(super) fn new(encoding: &'static Encoding) -> Self {
        let entry = |unit| {
            let mut bytes = [0; 4];
            let c = char::from_u32(unit as u32).expect("the surrogates come later");
            bytes[3] = c.encode_utf8(&mut bytes).len() as u8;
            bytes
        };
        let is_utf16 = [UTF_16LE, UTF_16BE].contains(&encoding);
        let table = is_utf16.then(|| Box::new(std::array::from_fn(entry)));
        Self {
            decoder: encoding.new_decoder_with_bom_removal(),
            table,
            is_idle: false,
            is_odd: false,
        }
    }

    pub(super) fn name(&self) -> &'static str {
        self.decoder.encoding().name()
    }

    /// Decodes the next chunk, which is empty at the end, into four times as much room. Returns
    /// the length written, or how far before the end of the chunk a malformed sequence starts.
    pub(super) fn decode(&mut self, raw: &[u8], text: &mut [u8]) -> Result<usize, usize> {
        if raw.is_empty() || self.table.is_none() {
            return self.generally(raw, text);
        }
        let (mut left, mut written) = (raw.len(), 0);
        for block in raw.chunks(BLOCK) {
            left -= block.len();
            written += match self.by_table(block, &mut text[written..]) {
                Some(length) => length,
                None => self.generally(block, &mut text[written..]).map_err(|back| back + left)?,
            };
        }
        Ok(written)
    }

    fn generally(&mut self, raw: &[u8], text: &mut [u8]) -> Result<usize, usize> {
        self.is_odd ^= raw.len() % 2 == 1;
        let is_surrogate = |byte: &u8| (0xD8..=0xDF).contains(byte);
        self.is_idle = !self.is_odd
            && raw.last_chunk::<2>().is_some_and(|last| !last.iter().any(is_surrogate));
        match self.decoder.decode_to_utf8_without_replacement(raw, text, raw.is_empty()) {
            (DecoderResult::Malformed(length, after), read, _) => {
                Err(raw.len() - read + usize::from(length + after))
            }
            (.., written) => Ok(written),
        }
    }

    fn by_table(&self, block: &[u8], text: &mut [u8]) -> Option<usize> {
        let table = self.table.as_ref().filter(|_| self.is_idle)?;
        let text: &mut [u8; 2 * BLOCK + 4] = text.first_chunk_mut()?;
        let (pairs, []) = block.as_chunks::<2>() else { return None };
        let units = &mut [0; BLOCK / 2][..pairs.len()];
        units.iter_mut().zip(pairs).for_each(|(unit, &pair)| *unit = u16::from_le_bytes(pair));
        if self.decoder.encoding() == UTF_16BE {
            units.iter_mut().for_each(|unit| *unit = unit.swap_bytes());
        }
        if usize::from(units.iter().fold(0, |all, unit| all | unit)) >= TABULATED {
            return None;
        }
        if 8 * units.iter().map(|&unit| u16::from(unit > 0x7F)).sum::<u16>() < units.len() as u16 {
            return Some(encoding_rs::mem::convert_utf16_to_utf8(units, text));
        }
        // The remainders change nothing, and spare the loop its bounds checks.
        Some(units.iter().fold(0, |written, &unit| {
            let entry = &table[usize::from(unit) % TABULATED];
            text[written % (2 * BLOCK)..][..4].copy_from_slice(entry);
            written + usize::from(entry[3])
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(encoding: &'static Encoding, raw: &[u8], size: usize) -> Result<String, usize> {
        let (mut charset, mut text, mut offset) = (Charset::new(encoding), Vec::new(), 0);
        for chunk in raw.chunks(size).chain([&[][..]]) {
            let mut room = vec![0; 4 * size.max(BLOCK)];
            offset += chunk.len();
            let length = charset.decode(chunk, &mut room).map_err(|back| offset - back)?;
            text.extend(&room[..length]);
        }
        Ok(String::from_utf8(text).unwrap())
    }

    #[test]
    fn utf16_reads_as_the_standard_library_writes_it_however_it_is_cut() {
        let text = ["भारत “да” ", "plain words, Köln ", "😀😀😀a"]
            .map(|words| words.repeat(700))
            .concat()
            .repeat(2);
        for (encoding, bytes) in
            [(UTF_16LE, u16::to_le_bytes as fn(_) -> _), (UTF_16BE, u16::to_be_bytes)]
        {
            let mut raw: Vec<_> =
                format!("\u{FEFF}{text}").encode_utf16().flat_map(bytes).collect();
            for size in [5, 2046, 4097, 1 << 16] {
                assert_eq!(decoded(encoding, &raw, size).as_ref(), Ok(&text));
            }
            raw[2 * BLOCK - 2..][..2].copy_from_slice(&bytes(0xD83D));
            assert_eq!(decoded(encoding, &raw, 1 << 16), Err(2 * BLOCK - 2));
        }
    }
}
