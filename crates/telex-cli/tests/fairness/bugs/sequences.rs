//! Bugs in the sequences that it takes and sends.

use super::*;
use crate::machine::{
    Act,
    ita2::{self, FIGS, FIGURE, LTRS, letters},
    rules::{MS, Matcher},
};

const ONE_SHORT: Matcher = |heard, sequence| heard.ends_with(&sequence[..sequence.len() - 1]);

const ANY_FIRST: Matcher =
    |heard, sequence| heard.len() >= sequence.len() && heard.ends_with(&sequence[1..]);

const ANY_LAST: Matcher =
    |heard, sequence| heard.split_last().is_some_and(|(_, before)| ONE_SHORT(before, sequence));

/// Other letters do not set the match back.
const WITH_GAPS: Matcher = |heard, sequence| {
    let mut heard = heard.iter();
    sequence.iter().all(|wanted| heard.any(|own| own == wanted))
};

/// A letter that breaks a match is not tried as the start of the next.
const NO_RESTART: Matcher = |heard, sequence| {
    let step = |matched, own| if sequence.get(matched) == Some(own) { matched + 1 } else { 0 };
    heard.iter().fold(0, step) == sequence.len()
};

/// Nothing but LTRS may come before the sequence.
const ONLY_FIRST: Matcher = |heard, sequence| heard.iter().filter(|&&own| own != LTRS).eq(sequence);

const NEEDS_LTRS: Matcher = |heard, sequence| heard.ends_with(&[&[LTRS], sequence].concat());

const EITHER_CASE: Matcher = |heard, sequence| ends_masked(heard, !FIGURE, sequence);

const SEVEN_BITS: Matcher = |heard, sequence| ends_masked(heard, 0x7F, sequence);

fn ends_masked(heard: &[u8], mask: u8, sequence: &[u8]) -> bool {
    let last = heard.iter().rev().take(sequence.len());
    last.map(|own| own & mask).eq(sequence.iter().rev().map(|wanted| wanted & mask))
}

fn framed(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().flat_map(|byte| [byte >> 4, 0x10 | byte & 15]).collect()
}

#[rustfmt::skip]
pub(super) const MATCHING: &[Bug] = &[
    bug("request-of-three-letters", ".2", "", ALWAYS, |r| r.takes_request = ONE_SHORT),
    bug("request-with-any-first-letter", "H-2.2", "", ISSCII83, |r| r.takes_request = ANY_FIRST),
    bug("request-with-any-last-letter", ".2", "", ALWAYS, |r| r.takes_request = ANY_LAST),
    bug("request-with-gaps", ".2", "", ALWAYS, |r| r.takes_request = WITH_GAPS),
    bug("request-missed-after-false-start", "H-4.2", "", ALWAYS, |r| r.takes_request = NO_RESTART),
    bug("request-needs-ltrs", ".2", "", ALWAYS, |r| r.takes_request = NEEDS_LTRS),
    bug("request-in-figures", ".2", "", ALWAYS, |r| r.takes_request = EITHER_CASE),
    bug("identification-of-three-letters", ".3", "--listen", ALWAYS, |r| r.takes_identification = ONE_SHORT),
    bug("identification-with-any-last-letter", ".3", "--listen", ALWAYS, |r| r.takes_identification = ANY_LAST),
    bug("identification-with-gaps", ".3", "--listen", ALWAYS, |r| r.takes_identification = WITH_GAPS),
    bug("identification-missed-after-false-start", ".3", "--listen", ALWAYS, |r| r.takes_identification = ONLY_FIRST),
    bug("identification-needs-ltrs", ".3", "--listen", ALWAYS, |r| r.takes_identification = NEEDS_LTRS),
    bug("iiii-taken-for-dddd", "H-2.3 H-2.4", "--listen", ISSCII83, |r| r.follows.push((b'I', Mode::Isscii83))),
    bug("unasked-dddd-confirmed", "H-2.3", "", IDLE, |r| r.mistake = Some((
        |heard| heard.signs.ends_with(&letters(b"DDDD")), Act::Confirm(Mode::Isscii83)))),
    bug("unasked-iiii-confirmed", "H-4.3", "", IDLE, |r| r.mistake = Some((
        |heard| heard.signs.ends_with(&letters(b"IIII")), Act::Confirm(Mode::Iscii)))),
    bug("unasked-ok-taken", "H-2.5 H-2.6", "", IDLE, |r| r.mistake = Some((
        |heard| heard.codes.ends_with(&framed(b"OK")), Act::Accept(Mode::Isscii83)))),
    bug("ignores-ok", "H-2.5", "", ALWAYS, |r| r.takes_ok = |_, _| false),
    bug("ok-of-one-letter", "H-2.5 H-2.6", "", ALWAYS, |r| r.takes_ok = ONE_SHORT),
    bug("ok-with-any-first-letter", "H-2.5 H-2.6", "", ALWAYS, |r| r.takes_ok = ANY_FIRST),
    bug("ok-with-gaps", "H-2.5 H-2.6", "", ALWAYS, |r| r.takes_ok = WITH_GAPS),
    bug("ok-missed-after-false-start", "H-2.5", "", ALWAYS, |r| r.takes_ok = NO_RESTART),
    bug("ok-taken-in-ccitt", "H-2.5 H-2.6", "", |s| IDENTIFIED(s) && ISSCII83(s), |r| r.mistake = Some((
        |heard| heard.codes.ends_with(&letters(b"OK")), Act::Accept(Mode::Isscii83)))),
    bug("ok-taken-for-a-mnemonic", "H-4.5 H-4.6", "", |s| IDENTIFIED(s) && ISCII(s), |r| r.mistake = Some((
        |heard| heard.bytes == b"OK", Act::Accept(Mode::Iscii)))),
    bug("mnemonic-taken-for-ok", "H-2.5 H-2.6", "", ALWAYS,
        |r| r.takes_ok = |heard, ok| heard.ends_with(ok) || matches!(heard, [a, b, c] if a == b && b == c)),
    bug("change-back-one-short", ".8", "", ALWAYS, |r| r.takes_change_back = ONE_SHORT),
    bug("change-back-with-any-first-letter", "H-4.8", "", ISCII, |r| r.takes_change_back = ANY_FIRST),
    bug("change-back-with-gaps", ".8", "", ALWAYS, |r| r.takes_change_back = WITH_GAPS),
    bug("change-back-missed-after-false-start", "H-4.8", "", ALWAYS, |r| r.takes_change_back = NO_RESTART),
    bug("change-back-missed-after-text", ".8", "", ALWAYS, |r| r.takes_change_back = ONLY_FIRST),
    bug("change-back-across-del", ".8", "", ALWAYS, |r| r.takes_change_back = |heard, sequence|
        heard.iter().rev().filter(|&&own| own != 0x7F).take(sequence.len()).eq(sequence.iter().rev())),
    bug("change-back-without-top-bit", ".8", "", ALWAYS, |r| r.takes_change_back = SEVEN_BITS),
    bug("change-back-of-either-mode", ".8", "", ALWAYS, |r| r.takes_change_back =
        |heard, _| [Mode::Isscii83, Mode::Iscii].iter().any(|mode| heard.ends_with(mode.change_back()))),
    bug("change-back-across-bytes", "H-2.8", "", |s| ON(s) && ISSCII83(s), |r| r.mistake = Some((
        |heard| ends_masked(&heard.codes, 15, &[0xA, 0x5, 0xA, 0x5]), Act::ChangeBack))),
    bug("ryry-taken-for-change-back", "H-2.8", "", IDLE, |r| r.mistake = Some((
        |heard| heard.signs.ends_with(&letters(b"RYRY")), Act::ChangeBack))),
    bug("request-seen-in-nibbles", ".2 .5", "", ON, |r| r.mistake = Some((
        |heard| ends_masked(&heard.bytes, 15, &[4; 4]), Act::Identify(Mode::Isscii83)))),
    bug("request-seen-in-bytes", ".2 .5", "", ON, |r| r.mistake = Some((
        |heard| heard.bytes.ends_with(b"HHHH"), Act::Identify(Mode::Isscii83)))),
    bug("wru-seen-in-nibbles", "H-1 .5", "", ON, |r| r.mistake = Some((
        |heard| ends_masked(&heard.codes, 15, &[FIGS, 0x09]), Act::Answer))),
    bug("deaf-to-answerback", ".9", "", ALWAYS, |r| r.takes_as_answerback = |_| false),
    bug("null-taken-for-answerback", ".10", "", ALWAYS, |r| r.takes_as_answerback = |_| true),
];

#[rustfmt::skip]
pub(super) const SENDING: &[Bug] = &[
    bug("short-request", ".1", "--listen", ALWAYS, |r| r.request.truncate(3)),
    bug("long-request", ".1", "--listen", ALWAYS, |r| r.request.extend(letters(b"H"))),
    bug("double-request", ".1", "--listen", ALWAYS, |r| r.request = r.request.repeat(2)),
    bug("request-sent-in-figures", ".1", "--listen", REQUESTING, |r| r.lead = vec![FIGS]),
    bug("always-zhhh", "H-2.1", "--listen", ALWAYS, |r| r.request = Mode::Iscii.request()),
    bug("hhhz", "H-4.1", "--listen", ISCII, |r| r.request.reverse()),
    bug("repeats-the-other-request", ".4", "--listen", REPEATING, |r| r.request = r.mode.other().request()),
    bug("repeats-in-eight-bits", ".4", "--listen", REPEATING,
        |r| r.request = framed(&r.request.iter().filter_map(|&code| ita2::sign(code)).collect::<Vec<_>>())),
    bug("short-identification", ".2", "", ALWAYS, |r| r.identification.truncate(3)),
    bug("long-identification", ".2", "", ALWAYS, |r| r.identification.push(r.identification[0])),
    bug("double-identification", ".2", "", ALWAYS, |r| r.identification = r.identification.repeat(2)),
    bug("late-identification", ".2", "", ALWAYS, |r| r.identification_delay = 2500 * MS),
    bug("identification-padded-until-late", ".2", "", IDENTIFIED, |r| r.lead = vec![LTRS; 16]),
    bug("identification-sent-in-figures", ".2", "", IDENTIFIED, |r| r.lead = vec![FIGS]),
    bug("identification-in-eight-bits", ".2", "", ALWAYS, |r| r.identification = framed(&[r.mode.identification(); 4])),
    bug("no-confirmation", ".3", "--listen", ALWAYS, |r| r.confirmation.clear()),
    bug("short-confirmation", ".3", "--listen", ALWAYS, |r| _ = r.confirmation.pop()),
    bug("long-mnemonic", "H-4.3", "--listen", ISCII, |r| r.confirmation.push(r.confirmation[0])),
    bug("double-confirmation", ".3", "--listen", ALWAYS, |r| r.confirmation = r.confirmation.repeat(2)),
    bug("late-confirmation", ".3", "--listen", ALWAYS, |r| r.confirmation_delay = 2500 * MS),
    bug("confirmation-in-ccitt", ".3", "--listen", ALWAYS, |r| r.frames_confirmation = false),
    bug("confirmation-in-small-letters", ".3", "--listen", ALWAYS, |r| r.confirmation.make_ascii_lowercase()),
    bug("ok-for-a-mnemonic", "H-4.3", "--listen", ISCII, |r| r.confirmation = b"OK".to_vec()),
    bug("short-change-back", ".7", "--listen", ALWAYS, |r| _ = r.change_back.pop()),
    bug("double-change-back", ".7", "--listen", ALWAYS, |r| r.change_back = r.change_back.repeat(2)),
    bug("wrong-change-back", ".7", "--listen", ALWAYS, |r| r.change_back = r.mode.other().change_back().to_vec()),
    bug("change-back-as-ss", "H-2.7", "--listen", ISSCII83, |r| r.change_back = b"SS".to_vec()),
    bug("change-back-reversed", "H-4.7", "--listen", ISCII, |r| r.change_back.reverse()),
    bug("change-back-echoed", ".8", "", ALWAYS, |r| r.change_back_reply = framed(r.mode.change_back())),
    bug("no-wru", ".8", "", VERIFYING, |r| r.wru.clear()),
    bug("wru-in-letters", ".8", "", VERIFYING, |r| r.wru = vec![LTRS, 0x09]),
    bug("wru-in-eight-bits", ".8", "", VERIFYING, |r| r.wru = framed(&[0x05])),
    bug("answerback-for-wru", ".8", "", VERIFYING, |r| r.wru = r.answerback.clone()),
    bug("no-answerback-after-leaving", ".9", "--listen", AFTER_LEAVING, |r| r.answerback.clear()),
];
