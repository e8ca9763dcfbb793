//! Verified delivery (ours): signals that print nothing, and the check that they carry.
//!
//! A signal is sixteen shifts, written here as bits with FIGS for 1 and the first code on the left.
//! Any two differ by at least three lost, added or changed codes, even with fill around them.

use telex_text::ita2::{FIGS, LTRS};

use crate::{Machine, receiver::Match};

const WORD: u32 = 16;
const DIGEST: u32 = 32;
/// The bits before the digest in the check of a part.
const LABEL: u32 = 5;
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
    /// The two codes that follow are WRU, whatever the line makes of them.
    Asking,
    /// The message of the offer that follows may go in parts.
    Parts,
    /// The offer is taken up, in parts.
    AcceptParts(Machine),
    /// The check that ends a part.
    Part {
        turn: Turn,
        label: u8,
        digest: u32,
    },
    /// What became of that part?
    Ask(Turn),
    Got(Turn),
    Missed(Turn),
    /// The rest of the parts will not come.
    Withdraw,
}

/// Tells a part that is sent, for the first time or again, from the one before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Turn {
    Even,
    Odd,
}

/// A check is its word, its fields and its tail. Here the fields are zero.
const WORDS: [(u16, Signal); 23] = [
    (0b1011_0011_0111_0110, Signal::Check(0)),
    (0b1011_0101_0011_0110, Signal::Offer),
    (0b1010_0101_1010_1110, Signal::OfferAfresh),
    (0b1011_0010_1010_1010, Signal::Accept(Machine::Ita2)),
    (0b1011_0011_1001_1010, Signal::Accept(Machine::Bilingual)),
    (0b1010_0011_1010_0010, Signal::Accept(Machine::Multilingual)),
    (0b1011_0100_1101_0110, Signal::Yes),
    (0b1010_1000_1001_0010, Signal::No),
    (0b1010_0010_0010_1110, Signal::Relay),
    (0b1010_0110_0100_1110, Signal::Asking),
    (0b1010_0100_1000_1010, Signal::Parts),
    (0b1011_1101_1001_0010, Signal::AcceptParts(Machine::Ita2)),
    (0b1011_1000_0111_0010, Signal::AcceptParts(Machine::Bilingual)),
    (0b1011_0111_0100_1010, Signal::AcceptParts(Machine::Multilingual)),
    (0b1011_1001_0010_0110, Signal::Part { turn: Turn::Even, label: 0, digest: 0 }),
    (0b1010_1011_0110_0110, Signal::Part { turn: Turn::Odd, label: 0, digest: 0 }),
    (0b1011_1010_1100_0110, Signal::Ask(Turn::Even)),
    (0b1010_0110_1111_0010, Signal::Ask(Turn::Odd)),
    (0b1010_0101_1100_0110, Signal::Got(Turn::Even)),
    (0b1011_0110_0010_0110, Signal::Got(Turn::Odd)),
    (0b1011_0011_1100_0010, Signal::Missed(Turn::Even)),
    (0b1010_0001_1001_0110, Signal::Missed(Turn::Odd)),
    (0b1011_0010_0001_0010, Signal::Withdraw),
];

impl Signal {
    /// The length of every signal but a check, in codes.
    pub(crate) const LENGTH: u32 = WORD;

    /// The length of the check of a part.
    pub(crate) const PART_LENGTH: usize = (WORD + LABEL + DIGEST + TAIL) as usize;

    /// The signal as [`WORDS`] has it, and the value and length of its fields.
    const fn split(self) -> (Self, u64, u32) {
        match self {
            Self::Check(digest) => (Self::Check(0), digest as u64, DIGEST),
            Self::Part { turn, label, digest } => {
                let fields = (label as u64) << DIGEST | digest as u64;
                (Self::Part { turn, label: 0, digest: 0 }, fields, LABEL + DIGEST)
            }
            _ => (self, 0, 0),
        }
    }

    const fn with_fields(self, bits: u64) -> Self {
        let (label, digest) = ((bits >> DIGEST) as u8 % (1 << LABEL), bits as u32);
        match self {
            Self::Part { turn, .. } => Self::Part { turn, label, digest },
            _ => Self::Check(digest),
        }
    }

    pub(crate) fn codes(self) -> impl Iterator<Item = u8> {
        let (head, fields, length) = self.split();
        let word = WORDS.iter().find(|entry| entry.1 == head).map_or(0, |entry| entry.0.into());
        let (bits, length) = match length {
            0 => (word, WORD),
            _ => (((word << length) + fields) * 4 + 0b10, WORD + length + TAIL),
        };
        (0..length).rev().map(move |index| if bits >> index & 1 == 1 { FIGS } else { LTRS })
    }
}

/// The matcher for signals. It mends one code in sixteen that a flipped bit has made into a letter.
#[derive(Debug, Default)]
pub(crate) struct SignalReader {
    /// The shifts since the last other code or signal.
    bits: u64,
    /// A check whose word has come, and how many of its codes have not.
    check: Option<(Signal, u32)>,
    /// How many codes ago one was mended, unless a signal has since shown that to be right.
    mended: Option<u32>,
    /// No text has come since a moment when a signal may be due, so even its first code is mended.
    is_due: bool,
    /// The last two signals that begin or end a message. Others do not count,
    /// because damage can spell one between them.
    latest: [Option<Signal>; 2],
}

impl SignalReader {
    /// Says maybe for as long as it is not known whether a mended code was text.
    #[inline(always)]
    pub(crate) fn push(&mut self, code: u8) -> Match<Signal> {
        // LTRS and FIGS differ in bit 2 alone. Text never changes shift twice in a row.
        let is_near = || (!(code | 4) & LTRS).is_power_of_two();
        let bits = self.bits << 1 | u64::from(code & 4 == 0);
        let is_in_signal = || {
            self.bits > 0b100
                || self.check.is_some()
                || self.is_due && matches!(bits, 0b1 | 0b10 | 0b101)
        };
        self.mended = match (code, self.mended) {
            (LTRS | FIGS, mended) => mended.map(|age| age + 1),
            (_, None | Some(WORD..)) if is_near() && is_in_signal() => Some(0),
            _ => {
                (self.bits, self.check, self.mended, self.is_due) = (0, None, None, false);
                return Match::No;
            }
        };
        self.bits = bits;
        // No signal ends so soon, and most shifts are text's.
        if self.bits < 1 << (WORD - 1) && self.check.is_none() && self.mended.is_none() {
            return Match::No;
        }
        self.weigh()
    }

    #[inline(never)]
    fn weigh(&mut self) -> Match<Signal> {
        match self.complete() {
            Some(signal) => {
                if let Signal::Parts | Signal::Offer | Signal::OfferAfresh | Signal::Withdraw =
                    signal
                {
                    self.latest = [self.latest[1], Some(signal)];
                }
                *self = Self {
                    is_due: signal == Signal::Parts,
                    latest: self.latest,
                    ..Self::default()
                };
                Match::Yes(signal)
            }
            None if self.mended.is_some_and(|age| age < WORD || self.check.is_some()) => {
                Match::Maybe
            }
            None => Match::No,
        }
    }

    /// Notes that a signal may come next, as it may at the start of a call and after a WRU.
    pub(crate) const fn expect(&mut self) {
        self.is_due = true;
    }

    /// Notes a code that can be no part of a signal, whatever it is.
    pub(crate) fn reset(&mut self) -> Match<Signal> {
        *self = Self::default();
        Match::No
    }

    #[inline]
    fn complete(&mut self) -> Option<Signal> {
        let has_tail = self.bits & 0b11 == 0b10;
        match self.check.take() {
            Some((head, 1)) => return has_tail.then(|| head.with_fields(self.bits >> TAIL)),
            Some((head, missing)) => self.check = Some((head, missing - 1)),
            // Every word begins with 101.
            None if has_tail && self.bits as u16 >> 13 == 0b101 => {
                let &(_, signal) = WORDS.iter().find(|entry| entry.0 == self.bits as u16)?;
                match signal.split() {
                    (_, _, 0) => return Some(signal),
                    (_, _, length) => self.check = Some((signal, length + TAIL)),
                }
            }
            None => {}
        }
        None
    }

    /// Whether `signal` came before the last offer or withdrawal.
    pub(crate) fn followed(&self, signal: Signal) -> bool {
        self.latest[0] == Some(signal)
    }

    /// Notes a pause. While parts are due, a signal before it may have been a damaged check's
    /// fields. At other times, what began like the check of a part was damage.
    pub(crate) fn pause(&mut self, parts_are_due: bool) {
        self.mended = None;
        match parts_are_due {
            true => self.latest = [None; 2],
            false => _ = self.check.take_if(|(head, _)| matches!(head, Signal::Part { .. })),
        }
    }
}

/// The CRC-32 of some bytes, followed by their number as eight bytes, highest first.
#[derive(Debug, Clone, Default)]
pub(crate) struct Digest {
    /// Of all but the last bytes. The CRC is slow to start, so those wait for more.
    crc: u32,
    last: [u8; Self::BATCH],
    length: u64,
}

impl Digest {
    const BATCH: usize = 32;

    fn extended(crc: u32, bytes: &[u8]) -> u32 {
        let mut hasher = crc32fast::Hasher::new_with_initial(crc);
        hasher.update(bytes);
        hasher.finalize()
    }

    pub(crate) fn push(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.last[self.length as usize % Self::BATCH] = byte;
            self.length += 1;
            if (self.length as usize).is_multiple_of(Self::BATCH) {
                self.crc = Self::extended(self.crc, &self.last);
            }
        }
    }

    pub(crate) const fn is_empty(&self) -> bool {
        self.length == 0
    }

    pub(crate) fn value(&self) -> u32 {
        let crc = Self::extended(self.crc, &self.last[..self.length as usize % Self::BATCH]);
        Self::extended(crc, &self.length.to_be_bytes())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(codes: &[u8]) -> Vec<Signal> {
        let mut reader = SignalReader::default();
        let signal = |found| if let Match::Yes(signal) = found { Some(signal) } else { None };
        codes.iter().filter_map(|&code| signal(reader.push(code))).collect()
    }

    fn damaged(codes: &[u8]) -> Vec<Vec<u8>> {
        let edits: [(usize, &[u8]); 5] =
            [(1, &[]), (1, &[LTRS]), (1, &[FIGS]), (0, &[LTRS]), (0, &[FIGS])];
        let edit = |index: usize, (cut, put): (usize, &[u8])| {
            [&codes[..index], put, &codes[index + cut..]].concat()
        };
        (0..codes.len()).flat_map(|index| edits.map(|kind| edit(index, kind))).collect()
    }

    /// The value is that of Python's zlib.crc32.
    #[test]
    fn a_digest_is_the_crc_of_the_bytes_and_their_number() {
        let mut digest = Digest::default();
        (0..10).for_each(|_| digest.push(b"RYRY 47"));
        assert_eq!(digest.value(), 0x2826A81A);
    }

    /// A peer that took it for a plain offer would print a damaged copy.
    #[test]
    fn no_two_faults_hide_that_an_offer_or_its_repeat_is_of_parts() {
        let offer = |last| {
            [Signal::Parts, Signal::Parts, Signal::Parts, last].into_iter().flat_map(Signal::codes)
        };
        let again: Vec<_> = offer(Signal::OfferAfresh).collect();
        for codes in damaged(&offer(Signal::Offer).collect::<Vec<_>>())
            .iter()
            .flat_map(|codes| damaged(codes))
        {
            let (mut reader, mut offers) = (SignalReader::default(), 0);
            for burst in [&codes, &again] {
                for &code in burst {
                    if let Match::Yes(Signal::Offer | Signal::OfferAfresh) = reader.push(code) {
                        assert!(reader.followed(Signal::Parts), "{codes:02X?}");
                        offers += 1;
                    }
                }
                reader.pause(false);
            }
            assert!(offers > 0, "{codes:02X?}");
        }
    }

    #[test]
    fn no_two_faults_turn_one_signal_into_another() {
        for (_, signal) in WORDS.into_iter().filter(|(_, signal)| signal.split().2 == 0) {
            let codes: Vec<_> =
                [LTRS; 3].into_iter().chain(signal.codes()).chain([LTRS, FIGS]).collect();
            assert_eq!(read(&codes), [signal]);
            for codes in damaged(&codes).iter().flat_map(|codes| damaged(codes)) {
                assert!(read(&codes).iter().all(|&other| other == signal), "{signal:?}");
            }
        }
    }
}
