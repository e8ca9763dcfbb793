//! The matchers for sequences. Each says whether the held codes begin with its own.

use telex_text::ita2::{self, CR, FIGS, LF, LTRS, NULL};

use super::{
    Item,
    Match::{self, Maybe, No, Yes},
    Reader,
};
use crate::{
    Sequence,
    handshake::Input,
    sequence::{ENQ, SPELLED, change_back},
};

pub(super) const WRU: Input = Input::Heard(Sequence::Wru);
/// Padding is held back for no more than this many codes.
const LONGEST_PADDING: usize = 64;

/// A code whose meaning has not been decided.
#[derive(Debug, Clone, Copy)]
pub(super) struct Held {
    pub(super) code: u8,
    /// What it prints if it is text. Half a byte prints nothing.
    pub(super) item: Option<Item>,
    pub(super) after_pause: bool,
    pub(super) after_half: bool,
}

/// What the first so many codes mean.
pub(super) type Claim = (Input, usize);

/// The `length` codes that `code` gives by their index.
#[inline]
fn exactly(held: &[Held], length: usize, code: impl Fn(usize) -> u8, input: Input) -> Match<Claim> {
    match held.iter().take(length).enumerate().all(|(index, held)| held.code == code(index)) {
        false => No,
        true if held.len() < length => Maybe,
        true => Yes((input, length)),
    }
}

/// One of the first `wanted` requests and identifications.
#[inline]
pub(super) fn spelled(held: &[Held], wanted: usize) -> Match<Claim> {
    let candidate = SPELLED[..wanted].iter().find(|(codes, _)| codes[0] == held[0].code);
    candidate
        .map_or(No, |&(codes, sequence)| exactly(held, 4, |i| codes[i], Input::Heard(sequence)))
}

/// WRU in ITA2. The American table has `$` there, which counts only if a WRU `is_due`.
pub(super) fn wru(held: &[Held], is_due: bool) -> Match<Claim> {
    match (held[0].item, is_due) {
        (Some(Item::Char(ENQ)), _) => Yes((WRU, 1)),
        (Some(Item::Char(b'$')), true) if held[0].code == ita2::WRU => Yes((WRU, 1)),
        _ => No,
    }
}

/// A request among 8-bit codes, with its LTRS. Good 8-bit text alternates its flag, so it has none.
#[inline]
pub(super) fn raw_request(held: &[Held], wanted: usize) -> Match<Claim> {
    match held {
        [Held { code: LTRS, .. }] => Maybe,
        [Held { code: LTRS, .. }, rest @ ..] => {
            spelled(rest, wanted).and_then(|(input, length)| Yes((input, length + 1)))
        }
        _ => spelled(held, wanted),
    }
}

#[inline]
pub(super) fn changes_back(held: &[Held], &Reader { mode, framing, .. }: &Reader) -> Match<Claim> {
    let (bytes, input) = (change_back(mode), Input::Heard(Sequence::ChangeBack(mode)));
    exactly(held, 2 * bytes.len(), |i| framing.split(bytes[i / 2])[i % 2], input)
}

pub(super) fn enq(held: &[Held], reader: &Reader, meaning: Input) -> Match<Claim> {
    exactly(held, 2, |i| reader.framing.split(ENQ)[i], meaning)
}

/// The ITA2 WRU that answers our change-back. Under two of the layouts FIGS D fits into 8-bit text,
/// and then only silence can tell.
pub(super) fn closing_wru(held: &[Held], reader: &Reader, is_quiet: bool) -> Match<Claim> {
    padded_wru(held.iter().map(|held| held.code)).and_then(|()| {
        let fits = match held[held.len() - 1].item {
            Some(Item::Byte(byte)) => byte >> 4 != 9,
            _ => reader.framer.is_mid_byte() && reader.framing.low_first(),
        };
        if fits && !held[0].after_pause && !is_quiet { Maybe } else { Yes((WRU, held.len())) }
    })
}

/// Ours: on a wire, an ITA2 WRU between two silences that is no 8-bit text is a new caller's.
pub(super) fn new_caller(held: &[Held], reader: &Reader, is_quiet: bool) -> Match<Claim> {
    match (padded_wru(held.iter().map(|held| held.code)), held[0].after_pause, is_quiet) {
        (Yes(()), true, true) if !reader.framer.is_between_bytes() => {
            Yes((Input::NewCaller, held.len()))
        }
        (Maybe, true, _) | (Yes(()), true, false) => Maybe,
        _ => No,
    }
}

/// An ITA2 WRU with the shifts, nulls and line ends that may pad it, and nothing after it.
pub(crate) fn padded_wru(codes: impl ExactSizeIterator<Item = u8>) -> Match<()> {
    let (length, mut shift) = (codes.len(), LTRS);
    for (index, code) in codes.enumerate() {
        match code {
            ita2::WRU if shift == FIGS && index + 1 == length => return Yes(()),
            LTRS | FIGS if index < LONGEST_PADDING => shift = code,
            NULL | CR | LF if index < LONGEST_PADDING => {}
            _ => return No,
        }
    }
    Maybe
}

/// What is text among the codes of a padded WRU: padding that reads as printable 8-bit text may
/// have been just that, and half a byte before it is damage.
pub(super) fn text_in_padding(held: &[Held]) -> Vec<Item> {
    let padding = &held[..held.iter().rposition(|held| held.code == FIGS).unwrap_or(0)];
    let (mut text, rest) = match (held.first(), padding) {
        (_, [Held { after_half: true, item: Some(item), .. }, rest @ ..]) => (vec![*item], rest),
        (Some(Held { after_half: true, item: Some(Item::Damaged), .. }), _) => {
            (vec![Item::Damaged], padding)
        }
        _ => (Vec::new(), padding),
    };
    let is_printable = |item: &Item| matches!(item, Item::Byte(0x20..=0x7E | 0xA0..=0xFE));
    text.extend(rest.iter().filter_map(|held| held.item).take_while(is_printable));
    text
}
