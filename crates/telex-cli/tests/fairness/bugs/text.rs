//! Bugs in scripts and in data. The framing figure and the conversion tables are part of H-1.

use super::*;
use crate::machine::{
    Act,
    iscii::ATR,
    nibbles::{DAMAGED, Recovery},
};

fn swap(bytes: &[u8], from: &[u8], to: &[u8]) -> Vec<u8> {
    match bytes.windows(from.len()).position(|window| window == from) {
        Some(at) => [&bytes[..at], to, &swap(&bytes[at + from.len()..], from, to)].concat(),
        None => bytes.to_vec(),
    }
}

fn each(bytes: &[u8], change: fn(u8) -> u8) -> Vec<u8> {
    bytes.iter().copied().map(change).collect()
}

fn without_atr(bytes: &[u8]) -> Vec<u8> {
    (0x40..=0x4B).fold(bytes.to_vec(), |bytes, operand| swap(&bytes, &[ATR, operand], &[]))
}

/// Swaps what stands around each consonant of ISSCII-83.
fn by_consonant(bytes: &[u8], from: fn(u8) -> Vec<u8>, to: fn(u8) -> Vec<u8>) -> Vec<u8> {
    let consonants = (0xB8..=0xDE).chain(0xF6..=0xF9);
    consonants.fold(bytes.to_vec(), |bytes, own| swap(&bytes, &from(own), &to(own)))
}

/// Moves each `sign` of ISSCII-83 back to the consonant before it.
fn straight_after_consonant(bytes: &[u8], sign: u8) -> Vec<u8> {
    let mut out = Vec::new();
    for &byte in bytes {
        let consonant = out.iter().rposition(|own| (0xB8..=0xDE).contains(own));
        out.insert(consonant.filter(|_| byte == sign).map_or(out.len(), |at| at + 1), byte);
    }
    out
}

/// The vote, if the letters at these places are among the winners.
fn vote_with(three: &[u8], places: &[usize]) -> Option<u8> {
    let letter = three[places[0]];
    let is_agreed = places.iter().all(|&place| three[place] == letter);
    (is_agreed && three.iter().filter(|&&own| own == letter).count() >= 2).then_some(letter)
}

#[rustfmt::skip]
pub(super) const SCRIPTS: &[Bug] = &[
    bug("refuses-aaa", "H-3 H-4.5", "", ALWAYS, |r| r.mnemonics.retain(|&own| own != b'A')),
    bug("refuses-mmm", "H-3 H-4.5", "", ALWAYS, |r| r.mnemonics.retain(|&own| own != b'M')),
    bug("refuses-ooo", "H-3 H-4.5", "", ALWAYS, |r| r.mnemonics.retain(|&own| own != b'O')),
    bug("refuses-ppp", "H-3 H-4.5", "", ALWAYS, |r| r.mnemonics.retain(|&own| own != b'P')),
    bug("refuses-ddd", "H-3 H-4.5", "", ALWAYS, |r| r.mnemonics.retain(|&own| own != b'D')),
    bug("takes-hhh-for-hindi", "H-3 H-4.6", "", ALWAYS, |r| r.mnemonics.push(b'H')),
    bug("takes-any-letter", "H-3 H-4.6", "", ALWAYS, |r| r.mnemonics = (b'A'..=b'Z').collect()),
    bug("any-letters", "H-4.6", "", ALWAYS, |r| r.vote = |_| Some(b'D')),
    bug("aaa-prints-bengali", "H-3", "", |s| s.script == b'A', |r| r.prints_in = b'B'),
    bug("bbb-prints-assamese", "H-3", "", |s| s.script == b'B', |r| r.prints_in = b'A'),
    bug("ggg-prints-gurmukhi", "H-3", "", |s| s.script == b'G', |r| r.prints_in = b'P'),
    bug("kkk-prints-telugu", "H-3", "", |s| s.script == b'K', |r| r.prints_in = b'L'),
    bug("lll-prints-malayalam", "H-3", "", |s| s.script == b'L', |r| r.prints_in = b'M'),
    bug("ttt-prints-telugu", "H-3", "", |s| s.script == b'T', |r| r.prints_in = b'L'),
    bug("always-prints-devanagari", "H-3", "", ALWAYS, |r| r.prints_in = b'D'),
    bug("initiator-prints-devanagari", "H-3", "--listen", |s| s.began_mode, |r| r.prints_in = b'D'),
    bug("responder-types-as-if-devanagari", "H-3", "", |s| !s.began_mode, |r| r.types_in = b'D'),
    bug("sends-ttt-for-telugu", "H-3 H-4.3", "--listen", |s| ISCII(s) && s.script == b'L', |r| r.confirmation.fill(b'T')),
    bug("always-sends-ddd", "H-3 H-4.3", "--listen", ISCII, |r| r.confirmation.fill(b'D')),
    bug("sends-dev", "H-3 H-4.3", "--listen", |s| ISCII(s) && s.script == b'D', |r| r.confirmation = b"DEV".to_vec()),
    bug("no-vote", "H-4.5", "", ALWAYS, |r| r.vote = |three| vote_with(three, &[0, 1, 2])),
    bug("vote-needs-first", "H-4.5", "", ALWAYS, |r| r.vote = |three| vote_with(three, &[0])),
    bug("vote-needs-second", "H-4.5", "", ALWAYS, |r| r.vote = |three| vote_with(three, &[1])),
    bug("vote-needs-third", "H-4.5", "", ALWAYS, |r| r.vote = |three| vote_with(three, &[2])),
    bug("first-valid-letter-wins", "H-4.5 H-4.6", "", ALWAYS,
        |r| r.vote = |three| three.iter().copied().find(|own| b"ABDGKLMOPT".contains(own))),
    bug("vote-passes-but-last-letter-wins", "H-3 H-4.5", "", ALWAYS, |r| r.vote = |three| {
        let winner = vote_with(three, &[0]).or(vote_with(three, &[1]))?;
        Some(if b"ABDGKLMOPT".contains(&three[2]) { three[2] } else { winner })
    }),
    bug("mnemonic-of-one-letter", "H-4.5 H-4.6", "", ALWAYS,
        |r| { r.mnemonic_length = 1; r.vote = |one| Some(one[0]) }),
    bug("atr-ignored", "H-3", "", ISCII, |r| r.garbles_heard = without_atr),
    bug("atr-operand-printed", "H-3", "", ISCII, |r| r.garbles_heard = |b| swap(b, &[ATR], &[])),
    bug("atr-outlives-line", "H-3", "", ISCII, |r| r.ends_heard_atr = |_| false),
    bug("atr-ends-at-space", "H-3", "", ISCII, |r| r.ends_heard_atr = |byte| b" \r\n".contains(&byte)),
    bug("atr-default-is-devanagari", "H-3", "", ISCII, |r| r.garbles_heard = |b| swap(b, &[ATR, 0x40], &[ATR, 0x42])),
    bug("atr-tamil-is-telugu", "H-3", "", ISCII, |r| r.garbles_heard = |b| swap(b, &[ATR, 0x44], &[ATR, 0x45])),
    bug("atr-bold-printed", "H-3", "", ISCII, |r| r.garbles_heard = |b| swap(b, &[ATR, 0x30], b"0")),
    bug("atr-bold-ends-script", "H-3", "", ISCII, |r| r.garbles_heard = |b| swap(b, &[ATR, 0x30], &[ATR, 0x40])),
    bug("atr-roman-printed", "H-3", "", ISCII, |r| r.garbles_heard = |b| swap(b, &[ATR, 0x41], b"A")),
    bug("atr-ends-at-ascii", "H-3", "", ISCII, |r| r.ends_heard_atr = |byte| byte.is_ascii() && byte != b' '),
    bug("atr-ends-at-lost-half", "H-1 H-3", "", ISCII, |r| r.ends_heard_atr = |byte| [b'\n', DAMAGED].contains(&byte)),
    bug("digits-in-devanagari", "H-1 H-3", "", |s| s.script == b'T', |r| r.garbles_heard = |b| swap(b, &[0xF2], &[ATR, 0x42, 0xF2, ATR, 0x40])),
    bug("tamil-zha-as-lla", "H-1 H-3", "", |s| s.script == b'T', |r| r.garbles_heard = |b| swap(b, &[0xD3], &[0xD2])),
    bug("atr-not-sent", "H-3", "--listen", ISCII, |r| r.garbles_typed = without_atr),
    bug("atr-not-sent-on-next-line", "H-3", "--listen", ISCII, |r| r.ends_typed_atr = false),
];

#[rustfmt::skip]
pub(super) const DATA: &[Bug] = &[
    bug("prints-nibbles-swapped", "H-1", "", ALWAYS, |r| r.garbles_heard = |b| each(b, |byte| byte.rotate_left(4))),
    bug("sends-nibbles-swapped", "H-1", "--listen", ALWAYS, |r| r.garbles_typed = |b| each(b, |byte| byte.rotate_left(4))),
    bug("prints-without-top-bit", "H-1", "", ALWAYS, |r| r.garbles_heard = |b| each(b, |byte| byte & 0x7F)),
    bug("sends-without-top-bit", "H-1", "--listen", ALWAYS, |r| r.garbles_typed = |b| each(b, |byte| byte & 0x7F)),
    bug("sends-ascii-with-top-bit", "H-1", "--listen", ALWAYS, |r| r.garbles_typed = |b| each(b, |byte| byte | 0x80)),
    bug("prints-ascii-in-capitals", "H-1", "", ALWAYS, |r| r.garbles_heard = <[u8]>::to_ascii_uppercase),
    bug("sends-no-flag", "H-1 .7", "--listen", ON, |r| r.split = |byte| [byte >> 4, byte & 15]),
    bug("sends-flag-inverted", "H-1 .3 .7", "--listen", ALWAYS, |r| r.split = |byte| [0x10 | byte >> 4, byte & 15]),
    bug("second-half-1f-taken-for-ltrs", "H-1", "", ALWAYS,
        |r| r.garbles_heard = |b| b.iter().copied().filter(|byte| byte & 15 != 15).collect()),
    bug("out-of-step-after-lost-half", "H-1", "", ON, |r| r.recovery = Recovery::OutOfStep),
    bug("stale-half-spoils-next-byte", "H-1", "", ON, |r| r.recovery = Recovery::KeepsStaleHalf),
    bug("rest-of-line-lost-with-a-half", "H-1", "", ON, |r| r.recovery = Recovery::NextLine),
    bug("changes-back-on-lost-half", "H-1 .8", "", ON,
        |r| r.mistake = Some((|heard| heard.bytes.contains(&DAMAGED), Act::ChangeBack))),
    bug("prints-isscii83-as-iscii", "H-1", "", ISSCII83, |r| r.converts_heard = false),
    bug("sends-iscii-as-isscii83", "H-1", "--listen", ISCII, |r| r.converts_typed = true),
    bug("sends-isscii83-as-iscii", "H-1", "--listen", ISSCII83, |r| r.converts_typed = false),
    bug("prints-ksha-as-ka", "H-1", "", ISSCII83, |r| r.garbles_heard = |b| swap(b, &[0xF6], &[0xB8])),
    bug("prints-jna-as-shra", "H-1", "", ISSCII83, |r| r.garbles_heard = |b| swap(b, &[0xF8], &[0xF9])),
    bug("sends-tra-as-ksha", "H-1", "--listen", ISSCII83, |r| r.garbles_typed = |b| swap(b, &[0xF7], &[0xF6])),
    bug("prints-reph-in-place", "H-1", "", ISSCII83, |r| r.moves_reph = false),
    bug("sends-no-reph", "H-1", "--listen", ISSCII83, |r| r.garbles_typed = |b| swap(b, &[0xF5], &[])),
    bug("prints-nukta-in-place", "H-1", "", ISSCII83, |r| r.moves_nukta = false),
    bug("sends-no-nukta", "H-1", "--listen", ISSCII83, |r| r.garbles_typed = |b| swap(b, &[0xE0], &[])),
    bug("prints-linked-vowel-as-matra", "H-1", "", ISSCII83, |r| r.links_vowels = false),
    bug("prints-no-link", "H-1", "", ISSCII83, |r| r.garbles_heard = |b| swap(b, &[0xF2], &[])),
    bug("sends-halant-for-link", "H-1", "--listen", ISSCII83, |r| r.garbles_typed = |b| swap(b, &[0xF2], &[0xF0])),
    bug("prints-no-halant", "H-1", "", ISSCII83, |r| r.garbles_heard = |b| swap(b, &[0xF0], &[])),
    bug("prints-au-sign-as-o", "H-1", "", ISCII, |r| r.garbles_heard = |b| swap(b, &[0xE6], &[0xE5])),
    bug("prints-linked-u-as-uu", "H-1", "", ISSCII83, |r| r.garbles_heard = |b| swap(b, &[0xF2, 0xE4], &[0xF2, 0xE5])),
    bug("sends-dha-as-da", "H-1", "--listen", ISSCII83, |r| r.garbles_typed = |b| swap(b, &[0xCC], &[0xCB])),
    bug("prints-reph-inside-conjunct", "H-1", "", ISSCII83,
        |r| r.garbles_heard = |b| by_consonant(b, |own| vec![0xF2, own, 0xF5], |own| vec![0xF2, 0xD5, 0xF2, own])),
    bug("sends-halant-in-conjunct", "H-1", "--listen", ISSCII83,
        |r| r.garbles_typed = |b| by_consonant(b, |own| vec![0xF2, own], |own| vec![0xF0, own])),
    bug("sends-nukta-before-matra", "H-1", "--listen", ISSCII83, |r| r.garbles_typed = |b| straight_after_consonant(b, 0xE0)),
    bug("sends-reph-before-matra", "H-1", "--listen", ISSCII83, |r| r.garbles_typed = |b| straight_after_consonant(b, 0xF5)),
    bug("sends-tra-spelled-out", "H-1", "--listen", ISSCII83, |r| r.garbles_typed = |b| swap(b, &[0xF7], &[0xC9, 0xF2, 0xD5])),
    bug("prints-ignored-byte", "H-1", "", ISSCII83, |r| r.garbles_heard = |b| swap(b, &[0xFE], b"?")),
    bug("prints-64-of-a-line", "H-1", "", ALWAYS, |r| r.garbles_heard = |b| if b.len() > 66 { [&b[..64], b"\n"].concat() } else { b.to_vec() }),
    bug("prints-u-as-v-in-ccitt", "WRU .2", "", ALWAYS, |r| r.garbles_letters = |b| swap(b, b"U", b"V")),
    bug("held-h-lost", "WRU .2 .9", "", ALWAYS, |r| r.garbles_letters = |b| swap(b, b"H", &[])),
    bug("lone-avagraha-lost", "H-1 H-2.8", "", ISSCII83, |r| r.garbles_heard = |b| swap(b, &[0xA5], &[])),
    bug("lone-au-lost", "H-1 H-4.8", "", ISCII, |r| r.garbles_heard = |b| swap(b, &[0xB1], &[])),
];
