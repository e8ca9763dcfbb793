//! Verified delivery (ours): signals that print nothing, and the check that they carry.
//!
//! A signal is sixteen shifts, written here as bits with FIGS for 1 and the first code on the left.
//! Any two differ by at least three lost, added or changed codes, even with fill around them.

use telex_text::ita2::{FIGS, LTRS};

use crate::Machine;

const WORD: u32 = 16;
const DIGEST: u32 = 32;
/// FIGS LTRS ends a check, so that it too leaves the machine in letters.
const TAIL: u32 = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Signal {
    /// A message follows, and its check will cover all the text of the call.
    Offer,
    /// A message follows, and the text before it is no part of it.
    OfferAfresh,
    /// The offer is taken up, by a machine of this kind.
    Accept(Machine),
    Check(u32),
    Yes,
    No,
    /// The signal that follows is from a relay, which cannot check its machine's paper.
    Relay,
}

const CHECK: u16 = 0b1011_0011_0111_0110;
const WORDS: [(u16, Signal); 8] = [
    (0b1011_0101_0011_0110, Signal::Offer),
    (0b1010_0101_1010_1110, Signal::OfferAfresh),
    (0b1011_0010_1010_1010, Signal::Accept(Machine::Ita2)),
    (0b1011_0011_1001_1010, Signal::Accept(Machine::Bilingual)),
    (0b1010_0011_1010_0010, Signal::Accept(Machine::Multilingual)),
    (0b1011_0100_1101_0110, Signal::Yes),
    (0b1010_1000_1001_0010, Signal::No),
    (0b1010_0010_0010_1110, Signal::Relay),
];

impl Signal {
    /// The length of every signal but a check, in codes.
    pub(crate) const LENGTH: u32 = WORD;

    pub(crate) fn codes(self) -> impl Iterator<Item = u8> {
        let (bits, length) = match self {
            Self::Check(digest) => (
                (u64::from(CHECK) << DIGEST | u64::from(digest)) << TAIL | 0b10,
                WORD + DIGEST + TAIL,
            ),
            _ => {
                (WORDS.iter().find(|entry| entry.1 == self).map_or(0, |entry| entry.0.into()), WORD)
            }
        };
        (0..length).rev().map(move |index| if bits >> index & 1 == 1 { FIGS } else { LTRS })
    }
}

/// Finds signals in a stream of ITA2 codes.
#[derive(Debug, Clone, Copy)]
pub(crate) enum SignalReader {
    /// The shifts since the last other code.
    Word(u16),
    Check {
        bits: u64,
        missing: u32,
    },
}

impl SignalReader {
    pub(crate) const START: Self = Self::Word(0);

    pub(crate) fn push(&mut self, code: u8) -> Option<Signal> {
        let bit = code == FIGS;
        match std::mem::replace(self, Self::START) {
            _ if !matches!(code, LTRS | FIGS) => {}
            Self::Word(word) => match word << 1 | u16::from(bit) {
                CHECK => *self = Self::Check { bits: 0, missing: DIGEST + TAIL },
                word => match WORDS.iter().find(|entry| entry.0 == word) {
                    Some(&(_, signal)) => return Some(signal),
                    None => *self = Self::Word(word),
                },
            },
            Self::Check { bits, missing: 1 } => {
                return (bits & 1 == 1 && !bit).then_some(Signal::Check((bits >> 1) as u32));
            }
            Self::Check { bits, missing } => {
                *self = Self::Check { bits: bits << 1 | u64::from(bit), missing: missing - 1 };
            }
        }
        None
    }
}

/// The CRC-32 of a text in UTF-8, followed by its length in bytes as eight bytes, highest first.
#[derive(Debug, Clone, Default)]
pub(crate) struct Digest {
    crc: crc32fast::Hasher,
    length: u64,
}

impl Digest {
    pub(crate) fn push(&mut self, c: char) {
        self.crc.update(c.encode_utf8(&mut [0; 4]).as_bytes());
        self.length += c.len_utf8() as u64;
    }

    pub(crate) fn value(&self) -> u32 {
        let mut crc = self.crc.clone();
        crc.update(&self.length.to_be_bytes());
        crc.finalize()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(codes: &[u8]) -> Vec<Signal> {
        let mut reader = SignalReader::START;
        codes.iter().filter_map(|&code| reader.push(code)).collect()
    }

    fn damaged(codes: &[u8]) -> Vec<Vec<u8>> {
        let edits: [(usize, &[u8]); 5] =
            [(1, &[]), (1, &[LTRS]), (1, &[FIGS]), (0, &[LTRS]), (0, &[FIGS])];
        let edit = |index: usize, (cut, put): (usize, &[u8])| {
            [&codes[..index], put, &codes[index + cut..]].concat()
        };
        (0..codes.len()).flat_map(|index| edits.map(|kind| edit(index, kind))).collect()
    }

    #[test]
    fn no_two_faults_turn_one_signal_into_another() {
        for (_, signal) in WORDS {
            let codes: Vec<_> =
                [LTRS; 3].into_iter().chain(signal.codes()).chain([LTRS, FIGS]).collect();
            assert_eq!(read(&codes), [signal]);
            for codes in damaged(&codes).iter().flat_map(|codes| damaged(codes)) {
                assert!(read(&codes).iter().all(|&other| other == signal), "{signal:?}");
            }
        }
    }
}
