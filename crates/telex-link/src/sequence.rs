//! The fixed sequences of Annex H.

use std::fmt;

use telex_text::{
    Script,
    ita2::{FIGS, LTRS, WRU},
};

use crate::{Framing, Mode};

pub(crate) const ENQ: u8 = 0x05;
pub(crate) const BEL: u8 = 0x07;
pub(crate) const DEL: u8 = 0x7F;
/// The halant of ISSCII-83 that ends a syllable.
pub(crate) const FINAL_HALANT: u8 = 0xF0;

const D: u8 = 0x09;
const H: u8 = 0x14;
const I: u8 = 0x06;
const Z: u8 = 0x11;

/// The sequences that are spelled in ITA2 letters. The requests come first.
pub(crate) const SPELLED: [([u8; 4], Sequence); 4] = [
    ([H, H, H, H], Sequence::Request(Mode::Isscii83)),
    ([Z, H, H, H], Sequence::Request(Mode::Iscii)),
    ([D, D, D, D], Sequence::Identification(Mode::Isscii83)),
    ([I, I, I, I], Sequence::Identification(Mode::Iscii)),
];

/// The letter of each script's mnemonic (H-3), in the order of [`Script::ISCII`].
const MNEMONIC_LETTERS: &[u8; 10] = b"DBTLAOKMGP";

/// A sequence that has a meaning in the protocol.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sequence {
    /// HHHH for ISSCII-83, ZHHH for ISCII.
    Request(Mode),
    /// DDDD for ISSCII-83, IIII for ISCII.
    Identification(Mode),
    /// The confirmation of ISSCII-83.
    Ok,
    /// The confirmation of ISCII, which names the default script.
    Mnemonic(Script),
    /// Two avagrahas in ISSCII-83, औऐआ in ISCII.
    ChangeBack(Mode),
    /// "Who are you?", in ITA2.
    Wru,
}

impl Sequence {
    /// Every sequence.
    pub fn all() -> impl Iterator<Item = Self> {
        let others =
            [Self::Ok, Self::ChangeBack(Mode::Isscii83), Self::ChangeBack(Mode::Iscii), Self::Wru];
        let mnemonics = Script::ISCII.iter().copied().map(Self::Mnemonic);
        SPELLED.into_iter().map(|(_, sequence)| sequence).chain(mnemonics).chain(others)
    }

    /// The sequence's codes. One LTRS leads each that is spelled in letters.
    pub fn codes(self, framing: Framing) -> Vec<u8> {
        match (self, SPELLED.iter().find(|&&(_, spelled)| spelled == self)) {
            (_, Some((letters, _))) => [&[LTRS], &letters[..]].concat(),
            (Self::Wru, _) => vec![FIGS, WRU],
            _ => self.bytes().flat_map(|byte| framing.split(byte)).collect(),
        }
    }

    /// The bytes of a sequence that is sent in an 8-bit mode.
    pub(crate) fn bytes(self) -> impl Iterator<Item = u8> {
        let (bytes, times): (&[u8], _) = match self {
            Self::Ok => (b"OK", 1),
            Self::Mnemonic(script) => {
                (MNEMONIC_LETTERS.get(script as usize..=script as usize).unwrap_or_default(), 3)
            }
            Self::ChangeBack(mode) => (change_back(mode), 1),
            Self::Request(_) | Self::Identification(_) | Self::Wru => (&[], 0),
        };
        bytes.iter().flat_map(move |&byte| std::iter::repeat_n(byte, times))
    }
}

pub(crate) const fn change_back(mode: Mode) -> &'static [u8] {
    match mode {
        Mode::Ita2 => &[],
        Mode::Isscii83 => &[0xA5, 0xA5],
        Mode::Iscii => &[0xB1, 0xAD, 0xA5],
    }
}

pub(crate) fn script_of_mnemonic(letter: u8) -> Option<Script> {
    MNEMONIC_LETTERS.iter().position(|&other| other == letter).map(|index| Script::ISCII[index])
}

/// The name that scenarios and transcripts use.
impl fmt::Display for Sequence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Request(Mode::Iscii) => f.pad("ZHHH"),
            Self::Request(_) => f.pad("HHHH"),
            Self::Identification(Mode::Iscii) => f.pad("IIII"),
            Self::Identification(_) => f.pad("DDDD"),
            Self::Ok | Self::Mnemonic(_) => {
                f.pad(&self.bytes().map(char::from).collect::<String>())
            }
            Self::ChangeBack(Mode::Iscii) => f.pad("QWE"),
            Self::ChangeBack(_) => f.pad("SS"),
            Self::Wru => f.pad("WRU"),
        }
    }
}

/// The last few codes or bytes of a stream.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Recent([u8; 8]);

impl Recent {
    /// No sequence holds FF.
    pub(crate) const NOTHING: Self = Self([0xFF; 8]);

    pub(crate) fn push(&mut self, code: u8) {
        self.0 = (u64::from_be_bytes(self.0) << 8 | u64::from(code)).to_be_bytes();
    }

    pub(crate) fn extend(&mut self, codes: &[u8]) {
        codes[codes.len().saturating_sub(self.0.len())..].iter().for_each(|&code| self.push(code));
    }

    pub(crate) fn ends_with(&self, codes: &[u8]) -> bool {
        codes.iter().rev().zip(self.0.iter().rev()).all(|(a, b)| a == b)
    }

    /// Whether `code` would complete `sequence`.
    pub(crate) fn completed_by(&self, code: u8, sequence: &[u8]) -> bool {
        sequence.split_last().is_some_and(|(&last, start)| last == code && self.ends_with(start))
    }
}
