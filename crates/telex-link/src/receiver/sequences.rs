//! The matchers for sequences. Each says whether the latest codes are its own.

use std::sync::LazyLock;

use telex_text::ita2::{self, CR, FIGS, LF, LTRS, NULL};

use super::{
    Item,
    Match::{self, Maybe, No, Yes},
    Reader,
};
use crate::{
    Framing, Machine,
    Mode::{Iscii, Isscii83, Ita2},
    Sequence::{self, ChangeBack, Identification, Request, Wru},
    handshake::{Input, State},
    sequence::ENQ,
};

pub(super) const WRU: Input = Input::Heard(Wru);

/// A code whose meaning has not been decided.
#[derive(Debug, Clone, Copy)]
pub(super) struct Held {
    pub(super) code: u8,
    /// What it prints if it is text. Half a byte prints nothing.
    pub(super) item: Option<Item>,
    pub(super) after_half: bool,
}

impl Held {
    pub(super) fn read(code: u8, reader: &mut Reader) -> Self {
        Self { code, after_half: reader.framer.is_mid_byte(), item: reader.read(code) }
    }

    /// WRU in ITA2. The American table has `$` there, which counts only if a WRU `is_due`.
    pub(super) fn is_wru(self, is_due: bool) -> bool {
        let is_sign = |sign| self.item == Some(Item::Char(sign));
        self.code == ita2::WRU && (is_sign(ENQ) || is_due && is_sign(b'$'))
    }

    /// Whether 8-bit text could have this code, which `reader` has just read.
    pub(super) fn fits(self, reader: &Reader) -> bool {
        match self.item {
            Some(Item::Byte(byte)) => byte >> 4 != 9,
            _ => reader.framer.is_mid_byte() && reader.framing.low_first(),
        }
    }
}

/// The sequences whose codes are fixed. The first four have no LTRS before them, and WRU is ENQ.
#[rustfmt::skip]
const FIXED: [Sequence; 9] = [
    Request(Isscii83), Request(Iscii), Identification(Isscii83), Identification(Iscii),
    Request(Isscii83), Request(Iscii), Wru, ChangeBack(Isscii83), ChangeBack(Iscii),
];
const ROW: u32 = FIXED.len() as u32;

/// Which of [`FIXED`] would be acted on, a bit for each. Other senders do not break up their text,
/// so DDDD and IIII are text unless a request of ours is open or has just been given up. Good 8-bit
/// text alternates its flag, so it holds no request.
pub(super) const fn wanted(machine: Machine, state: State) -> u64 {
    match (machine, state, state.peer_mode()) {
        (Machine::Ita2, ..) => 0,
        (_, State::Requesting { mode: Isscii83, .. }, _) => 0b0111,
        (_, State::Requesting { .. } | State::Settling { .. }, Ita2) => 0b1111,
        (.., Ita2) => 0b0011,
        (.., Isscii83) => 0b0_1111_0011,
        (.., Iscii) => 0b1_0111_0011,
    }
}

/// Those that are no request or identification.
pub(super) const UNSPELLED: u64 = 0b1_1100_0000;

/// Looks for all the fixed sequences at once, by the shift-and method. A place in them is a bit:
/// row n stands for the code at index n of each.
#[derive(Debug)]
pub(super) struct Spotter {
    /// The places that each code has, and those that end a sequence.
    places: &'static ([u64; 32], u64),
    /// The places that the latest codes have led up to.
    reached: u64,
}

fn places(framing: Framing) -> ([u64; 32], u64) {
    let (mut of_code, mut last) = ([0; 32], 0);
    for (column, sequence) in (0..).zip(FIXED) {
        let codes =
            if sequence == Wru { framing.split(ENQ).into() } else { sequence.codes(framing) };
        let places =
            (0..).map(|row| 1 << (row * ROW + column)).zip(&codes[usize::from(column < 4)..]);
        last |= places.fold(0, |_, (place, &code)| {
            of_code[usize::from(code)] |= place;
            place
        });
    }
    (of_code, last)
}

impl Spotter {
    pub(super) fn new(framing: Framing) -> Self {
        static PLACES: LazyLock<Vec<([u64; 32], u64)>> =
            LazyLock::new(|| Framing::ALL.iter().copied().map(places).collect());
        Self { places: &PLACES[framing as usize], reached: 0 }
    }

    /// A yes names the sequence and its length, and is for the longest.
    pub(super) fn push(&mut self, code: u8, wanted: u64) -> Match<(Sequence, usize)> {
        const EVERY_ROW: u64 = ((1 << (6 * ROW)) - 1) / ((1 << ROW) - 1);
        let places = self.places.0[usize::from(code % 32)] & (wanted * EVERY_ROW);
        self.reached = (self.reached << ROW | wanted) & places;
        let Some(place) = (self.reached & self.places.1).checked_ilog2() else {
            return if self.reached == 0 { No } else { Maybe };
        };
        self.reached = 0;
        Yes((FIXED[(place % ROW) as usize], (place / ROW + 1) as usize))
    }

    /// How many of the latest codes may begin a sequence.
    pub(super) fn length(&self) -> usize {
        self.reached.checked_ilog2().map_or(0, |place| place / ROW + 1) as usize
    }

    pub(super) fn forget_all_but(&mut self, count: usize) {
        self.reached &= (1 << (count.min(6) as u32 * ROW)) - 1;
    }
}

/// An ITA2 WRU with the shifts, nulls and line ends that may pad it, as far as it has come.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PaddedWru {
    /// The last shift, or the WRU itself.
    last: u8,
    /// How many of its codes are held back, which is never more than 64.
    pub(super) length: usize,
    pub(super) after_pause: bool,
}

impl PaddedWru {
    pub(crate) const fn new(after_pause: bool) -> Self {
        Self { last: LTRS, length: 0, after_pause }
    }

    /// What it is with one more code, unless that shows it to be something else.
    pub(crate) fn then(self, code: u8) -> Option<Self> {
        let last = match (self.last, code) {
            (FIGS, ita2::WRU) | (LTRS | FIGS, LTRS | FIGS) => code,
            (LTRS | FIGS, NULL | CR | LF) => self.last,
            _ => return None,
        };
        Some(Self { last, length: 64.min(self.length + 1), ..self })
    }

    pub(crate) const fn is_whole(self) -> bool {
        self.last == ita2::WRU
    }
}

/// What is text among the codes of a padded WRU: padding that reads as printable 8-bit text may
/// have been just that, and half a byte before it is damage.
pub(super) fn text_in_padding(held: &[Held]) -> impl Iterator<Item = Item> {
    let figs = held.iter().rposition(|held| held.code == FIGS).unwrap_or(0);
    let items = held.iter().enumerate().filter_map(|(index, held)| Some((index, held.item?)));
    items.map_while(move |(index, item)| match (index, item) {
        (0, _) if held[0].after_half && (figs > 0 || item == Item::Damaged) => Some(item),
        (_, Item::Byte(0x20..=0x7E | 0xA0..=0xFE)) if index < figs => Some(item),
        _ => None,
    })
}
