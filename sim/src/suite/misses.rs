//! Every way to get a sequence slightly wrong: cut short, or with one place lost, changed, swapped
//! with the next, or followed by something else.

use std::{collections::BTreeSet, sync::LazyLock};

use telex_link::Mode;
use telex_text::ita2::{Case, Figures};

use super::{alphabet::Alphabet, moves::ita2};

/// The near misses of one mode's sequences. Letters are spelled as for [`ita2`].
pub(super) struct Misses {
    /// Each is a line, so that it must print.
    pub(super) requests: Vec<String>,
    pub(super) identifications: Vec<String>,
    pub(super) confirmations: Vec<Vec<u8>>,
    pub(super) change_backs: Vec<Vec<u8>>,
}

static MISSES: LazyLock<[Misses; 2]> =
    LazyLock::new(|| [Mode::Isscii83, Mode::Iscii].map(Misses::new));

pub(super) fn holds(bytes: &[u8], sequence: &[u8]) -> bool {
    bytes.windows(sequence.len()).any(|run| run == sequence)
}

pub(super) const fn change_back(mode: Mode) -> &'static [u8] {
    if matches!(mode, Mode::Iscii) { &[0xB1, 0xAD, 0xA5] } else { &[0xA5, 0xA5] }
}

/// Whether any reading could find a confirmation in `bytes`.
pub(super) fn may_confirm(bytes: &[u8], mode: Mode) -> bool {
    if mode == Mode::Iscii { Alphabet::named(bytes).is_some() } else { holds(bytes, b"OK") }
}

/// `changed` gives what may stand in for a byte, and `gaps` what may come between two.
fn slips(sequence: &[u8], changed: impl Fn(u8) -> Vec<u8>, gaps: &[&[u8]]) -> BTreeSet<Vec<u8>> {
    let mut slips = BTreeSet::new();
    for (at, &own) in sequence.iter().enumerate() {
        let (before, after) = (&sequence[..at], &sequence[at + 1..]);
        slips.extend([before.to_vec(), after.to_vec(), [before, after].concat()]);
        slips.extend(changed(own).into_iter().map(|other| [before, &[other], after].concat()));
        if let [next, rest @ ..] = after {
            slips.insert([before, &[*next, own], rest].concat());
            slips.extend(gaps.iter().map(|&gap| [before, &[own], gap, after].concat()));
        }
    }
    slips.insert(sequence.iter().rev().copied().collect());
    slips.retain(|slip| !slip.is_empty() && !holds(slip, sequence));
    slips
}

/// The slips of a sequence in ITA2 that are not its `rival` either.
fn slips_of_letters(sequence: &str, rival: &str) -> impl Iterator<Item = String> {
    let changed = |letter: u8| {
        let code = ita2(&char::from(letter).to_string())[0];
        let flipped =
            (0..5).filter_map(|bit| Figures::default().char(code ^ 1 << bit, Case::Letters));
        flipped
            .map(|letter| letter as u8)
            .filter(u8::is_ascii_uppercase)
            .chain(rival.bytes())
            .collect()
    };
    let slips = slips(sequence.as_bytes(), changed, &[b"A", b" ", b"\r\n", b">5<"]);
    let letters = slips.into_iter().map(|slip| String::from_utf8_lossy(&slip).into_owned());
    letters.filter(move |letters| !letters.contains(rival))
}

fn flips(byte: u8) -> Vec<u8> {
    (0..8).map(|bit| byte ^ 1 << bit).collect()
}

impl Misses {
    pub(super) fn of(mode: Mode) -> &'static Self {
        &MISSES[usize::from(mode == Mode::Iscii)]
    }

    fn new(mode: Mode) -> Self {
        let is_iscii = mode == Mode::Iscii;
        let [own, rival] = if is_iscii { [1, 0] } else { [0, 1] };
        let (requests, identifications) = (["HHHH", "ZHHH"], ["DDDD", "IIII"]);

        let mut confirmations: Vec<Vec<u8>> = if is_iscii {
            let tripled = (b'@'..=b'[').chain(*b"td1\xD4\xC4").map(|letter| vec![letter; 3]);
            let others = ["T", "T", "TX", "TXY", "XTY", "XYT", "TXX", "XTX", "XXT", "ABD", "OK"];
            tripled.chain(others.map(Vec::from)).collect()
        } else {
            // The first two would add up to OK, if anything were kept from one try to the next.
            let others = ["O", "K", "OO", "KK", "ok", "TTT", "DDD"];
            others.map(Vec::from).into_iter().chain(slips(b"OK", flips, &[b"X", b" "])).collect()
        };
        confirmations.retain(|bytes| !may_confirm(bytes, mode));

        let mut change_backs =
            slips(change_back(mode), flips, &[&[0xB8], b" ", b"X", b"\r\n", b"\x7F"]);
        // The other mode's, its keys and its bytes less their top bit, and its nibbles out of step.
        change_backs
            .insert(change_back(if is_iscii { Mode::Isscii83 } else { Mode::Iscii }).into());
        change_backs.insert(change_back(mode).iter().map(|byte| byte & 0x7F).collect());
        let others: &[&[u8]] =
            if is_iscii { &[b"QWE", b"K\x1A\xDAP"] } else { &[b"SS", b"JZP", b"ZZZ"] };
        change_backs.extend(others.iter().map(|bytes| bytes.to_vec()));

        Self {
            requests: slips_of_letters(requests[own], requests[rival])
                .map(|slip| slip + "\r\n")
                .collect(),
            identifications: slips_of_letters(identifications[own], identifications[rival])
                .collect(),
            confirmations,
            change_backs: change_backs.into_iter().collect(),
        }
    }
}
