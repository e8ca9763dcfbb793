//! Bugs in the course of the handshake: its roles, timers, counts, ends and lamps.

use super::*;
use crate::machine::{
    Act, End, Lamp,
    ita2::{FIGS, LTRS},
    rules::{MS, Matcher, NEVER},
};

const NOTHING: Matcher = |_, _| false;

#[rustfmt::skip]
pub(super) const ROLES: &[Bug] = &[
    bug("caller-ignores-requests", ".2", "--listen", |s| s.placed_call, |r| r.takes_request = NOTHING),
    bug("called-end-ignores-identification", ".3", "", |s| !s.placed_call, |r| r.takes_identification = NOTHING),
    bug("called-end-never-repeats", ".4", "", |s| !s.placed_call, |r| r.requests = 1),
    bug("caller-waits-for-ever-for-confirmation", ".6", "--listen", |s| s.placed_call, |r| r.confirmation_wait = NEVER),
    bug("caller-never-clears", ".10", "--listen", |s| s.placed_call, |r| r.without_answerback = End::Ccitt),
    bug("initiator-ignores-change-back", ".8", "--listen", |s| s.began_mode, |r| r.takes_change_back = NOTHING),
    bug("responder-ignores-change-back", ".8", "", |s| !s.began_mode, |r| r.takes_change_back = NOTHING),
    bug("responder-leaves-silently", ".7", "", |s| !s.began_mode, |r| r.change_back.clear()),
    bug("initiator-sends-no-wru", ".8", "--listen", |s| s.began_mode && VERIFYING(s), |r| r.wru.clear()),
    bug("manual-never-clears", ".10", "--manual", ALWAYS, |r| r.without_answerback = End::Ccitt),
    bug("manual-never-times-out", ".6", "--manual", ALWAYS, |r| r.confirmation_wait = NEVER),
    bug("iiii-to-hhhh", "H-2.2", "", ISSCII83, |r| r.answers_in = Mode::Iscii),
    bug("dddd-to-zhhh", "H-4.2", "", ISCII, |r| r.answers_in = Mode::Isscii83),
    bug("multilingual-ignores-hhhh", "H-2.2", "", ISSCII83, |r| r.takes_request = NOTHING),
    bug("bilingual-ignores-zhhh", "H-2.2 H-4.2 H-4.4", "--machine bilingual", ISCII, |r| r.takes_request = NOTHING),
    bug("no-fallback", "H-4.4", "--listen", ISCII, |r| r.follows.truncate(1)),
    bug("fallback-to-iscii", "H-4.4", "--listen", ISCII, |r| r.follows[1].1 = Mode::Iscii),
    bug("never-clears-after-iscii", "H-4.10", "", ISCII, |r| r.without_answerback = End::Ccitt),
    bug("never-repeats-zhhh", "H-4.4", "--listen", ISCII, |r| r.requests = 1),
];

#[rustfmt::skip]
pub(super) const TIMERS: &[Bug] = &[
    bug("identification-1s", ".4", "--listen", ALWAYS, |r| r.identification_wait = 1000 * MS),
    bug("identification-1.8s", ".4", "--listen", ALWAYS, |r| r.identification_wait = 1800 * MS),
    bug("identification-2.3s", ".4", "--listen", ALWAYS, |r| r.identification_wait = 2300 * MS),
    bug("identification-3s", ".4", "--listen --manual", ALWAYS, |r| r.identification_wait = 3000 * MS),
    bug("identification-never", ".4", "--listen --manual", ALWAYS, |r| r.identification_wait = NEVER),
    bug("identification-timer-runs-on", ".3 .4", "--listen", REQUESTING, |r| r.cancels_timer = false),
    bug("identification-timer-restarted-by-noise", ".4", "--listen", REQUESTING, |r| r.restarts_timer = |_| true),
    bug("identification-timer-stopped-by-noise", ".4", "--listen", REQUESTING, |r| r.stops_timer = |_| true),
    bug("identification-timer-stopped-by-one-letter", ".4", "--listen", REQUESTING,
        |r| r.stops_timer = |code| code == 0x09 || code == 0x06),
    bug("identification-short-on-repeats", ".4", "--listen", REPEATING, |r| r.identification_wait = 1000 * MS),
    bug("identification-long-on-repeats", ".4", "--listen", REPEATING, |r| r.identification_wait = 4000 * MS),
    bug("identification-short-on-last-repeat", ".4", "--listen", |s| s.requests == 3, |r| r.identification_wait = 500 * MS),
    bug("confirmation-1s", ".6", "", ALWAYS, |r| r.confirmation_wait = 1000 * MS),
    bug("confirmation-1.8s", ".6", "", ALWAYS, |r| r.confirmation_wait = 1800 * MS),
    bug("confirmation-2.3s", ".6", "", ALWAYS, |r| r.confirmation_wait = 2300 * MS),
    bug("confirmation-3s", ".6", "", ALWAYS, |r| r.confirmation_wait = 3000 * MS),
    bug("confirmation-never", ".6", "", ALWAYS, |r| r.confirmation_wait = NEVER),
    bug("mnemonic-4s", "H-4.6", "", ISCII, |r| r.confirmation_wait = 4000 * MS),
    bug("confirmation-timer-runs-on", ".5 .6", "", IDENTIFIED, |r| r.cancels_timer = false),
    bug("confirmation-timer-restarted-by-noise", ".6", "", IDENTIFIED, |r| r.restarts_timer = |_| true),
    bug("confirmation-timer-restarted-by-text", ".6", "", IDENTIFIED, |r| r.restarts_timer = |code| code >= 0x10),
    bug("confirmation-timer-stopped-by-noise", ".6", "", IDENTIFIED, |r| r.stops_timer = |_| true),
    bug("answerback-timer-runs-on", ".9", "", VERIFYING, |r| r.cancels_timer = false),
    bug("answerback-100ms", ".9", "", ALWAYS, |r| r.answerback_wait = 100 * MS),
    bug("answerback-never", ".10", "", ALWAYS, |r| r.answerback_wait = NEVER),
];

#[rustfmt::skip]
pub(super) const COUNTS: &[Bug] = &[
    bug("asks-once", ".4", "--listen", ALWAYS, |r| r.requests = 1),
    bug("asks-twice", ".4", "--listen", ALWAYS, |r| r.requests = 2),
    bug("asks-four-times", ".4", "--listen", ALWAYS, |r| r.requests = 4),
    bug("asks-for-ever", ".4", "--listen", ALWAYS, |r| r.requests = u32::MAX),
    bug("manual-asks-three-times", ".4", "--listen --manual", ALWAYS, |r| r.requests = 3),
    bug("responder-asks-once", ".6", "", ALWAYS, |r| r.own_requests = 1),
    bug("responder-asks-four-times", ".6", "", ALWAYS, |r| r.own_requests = 4),
    bug("responder-asks-for-ever", ".6", "", ALWAYS, |r| r.own_requests = u32::MAX),
    bug("manual-responder-asks", ".6", "--manual", ALWAYS, |r| r.own_requests = 3),
    bug("count-kept-after-giving-up", ".4", "--listen", AFTER_GIVING_UP, |r| r.resets_count = false),
    bug("count-kept-after-success", ".4", "--listen", AFTER_CHANGE_BACK, |r| r.resets_count = false),
    bug("count-wraps-after-giving-up", ".4", "--listen", AFTER_GIVING_UP, |r| r.requests = 256),
];

#[rustfmt::skip]
pub(super) const SECOND_TIME: &[Bug] = &[
    bug("no-request-taken-after-timeout", ".2 .6", "", AFTER_TIMEOUT, |r| r.takes_request = NOTHING),
    bug("no-request-taken-after-giving-up", ".2 .4", "--listen", AFTER_GIVING_UP, |r| r.takes_request = NOTHING),
    bug("no-request-taken-after-change-back", ".2 .8", "", AFTER_CHANGE_BACK, |r| r.takes_request = NOTHING),
    bug("no-confirmation-taken-after-timeout", ".5 .6", "", AFTER_TIMEOUT,
        |r| { r.takes_ok = NOTHING; r.mnemonics.clear() }),
    bug("no-timer-after-timeout", ".6", "", AFTER_TIMEOUT, |r| r.confirmation_wait = NEVER),
    bug("short-timer-after-change-back", ".6", "", AFTER_CHANGE_BACK, |r| r.confirmation_wait = 1000 * MS),
    bug("no-identification-taken-on-repeats", ".3 .4", "--listen", REPEATING, |r| r.takes_identification = NOTHING),
    bug("no-identification-taken-on-last-repeat", ".3 .4", "--listen", |s| s.requests == 3, |r| r.takes_identification = NOTHING),
    bug("no-request-sent-after-giving-up", ".1 .4", "--listen", AFTER_GIVING_UP, |r| r.request.clear()),
    bug("no-confirmation-sent-after-change-back", ".3", "--listen", AFTER_CHANGE_BACK, |r| r.confirmation.clear()),
    bug("second-change-back-ignored", ".8", "", AFTER_CHANGE_BACK, |r| r.takes_change_back = NOTHING),
    bug("second-change-back-gets-no-wru", ".8", "", |s| AFTER_CHANGE_BACK(s) && VERIFYING(s), |r| r.wru.clear()),
    bug("second-change-back-not-sent", ".7", "--listen", AFTER_CHANGE_BACK, |r| r.change_back.clear()),
    bug("second-answerback-not-needed", ".10", "", |s| s.change_backs > 1, |r| r.without_answerback = End::Ccitt),
    bug("second-wru-ignored", "WRU .1 .9", "", |s| s.wrus_heard > 1, |r| r.answerback.clear()),
    bug("second-mnemonic-ignored", "H-3 H-4.5", "", AFTER_CHANGE_BACK, |r| r.prints_in = b'D'),
];

#[rustfmt::skip]
pub(super) const END_STATES: &[Bug] = &[
    bug("deaf-after-timeout", ".6", "", ALWAYS, |r| r.when_unconfirmed = End::Deaf),
    bug("eight-bit-after-timeout", ".6", "", ALWAYS, |r| r.when_unconfirmed = End::EightBit),
    bug("deaf-after-giving-up", ".4", "--listen", ALWAYS, |r| r.on_giving_up = End::Deaf),
    bug("eight-bit-after-giving-up", ".4", "--listen", ALWAYS, |r| r.on_giving_up = End::EightBit),
    bug("clears-instead-of-repeating", ".4", "--listen", ALWAYS, |r| (r.requests, r.on_giving_up) = (1, End::Cleared)),
    bug("deaf-after-leaving", ".7 .9", "--listen", ALWAYS, |r| r.on_leaving = End::Deaf),
    bug("eight-bit-after-leaving", ".7 .9", "--listen", ALWAYS, |r| r.on_leaving = End::EightBit),
    bug("clears-on-leaving", ".7 .9", "--listen", ALWAYS, |r| r.on_leaving = End::Cleared),
    bug("eight-bit-after-change-back", ".8", "", ALWAYS, |r| r.on_change_back = End::EightBit),
    bug("clears-on-change-back", ".8 .9", "", ALWAYS, |r| r.on_change_back = End::Cleared),
    bug("deaf-after-answerback", ".9", "", ALWAYS, |r| r.on_answerback = End::Deaf),
    bug("eight-bit-after-answerback", ".9", "", ALWAYS, |r| r.on_answerback = End::EightBit),
    bug("clears-on-answerback", ".9", "", ALWAYS, |r| r.on_answerback = End::Cleared),
    bug("no-clearing", ".10", "", ALWAYS, |r| r.without_answerback = End::Ccitt),
    bug("eight-bit-without-answerback", ".10", "", ALWAYS, |r| r.without_answerback = End::EightBit),
    bug("clears-on-text-before-identification", ".4", "--listen", REQUESTING, |r| r.mistake = Some((
        |heard| heard.codes.iter().any(|code| ![0, FIGS, LTRS, 0x09, 0x06].contains(code)), Act::Clear))),
    bug("reverts-at-once-on-a-wrong-letter", ".5 .6", "", IDENTIFIED, |r| r.mistake = Some((
        |heard| heard.bytes.iter().any(|byte| !b"ABDGKLMOPT".contains(byte)), Act::TimeOut))),
];

#[rustfmt::skip]
pub(super) const LAMPS: &[Bug] = &[
    bug("lamp-never-lights", ".1 .2 .3 .5", "", ALWAYS, |r| r.lamp = Lamp::Off),
    bug("lamp-off-while-requesting", ".1", "--listen", REQUESTING, |r| r.lamp = Lamp::Off),
    bug("lamp-on-while-requesting", ".1", "--listen", REQUESTING, |r| r.lamp = Lamp::On),
    bug("lamp-off-on-repeats", ".1 .4", "--listen", |s| REQUESTING(s) && REPEATING(s), |r| r.lamp = Lamp::Off),
    bug("lamp-off-once-identified", ".2", "", IDENTIFIED, |r| r.lamp = Lamp::Off),
    bug("lamp-on-once-identified", ".2", "", IDENTIFIED, |r| r.lamp = Lamp::On),
    bug("initiator-lamp-flashes-on", ".3", "--listen", |s| ON(s) && s.began_mode, |r| r.lamp = Lamp::Flashing),
    bug("initiator-lamp-goes-off", ".3", "--listen", |s| ON(s) && s.began_mode, |r| r.lamp = Lamp::Off),
    bug("responder-lamp-flashes-on", ".5", "", |s| ON(s) && !s.began_mode, |r| r.lamp = Lamp::Flashing),
    bug("lamp-off-in-iscii", "H-4.3 H-4.5", "", |s| ON(s) && ISCII(s), |r| r.lamp = Lamp::Off),
    bug("lamp-flashes-after-giving-up", ".4", "--listen", |s| IDLE(s) && AFTER_GIVING_UP(s), |r| r.lamp = Lamp::Flashing),
    bug("lamp-flashes-after-timeout", ".6", "", |s| IDLE(s) && AFTER_TIMEOUT(s), |r| r.lamp = Lamp::Flashing),
    bug("lamp-on-after-leaving", ".7", "--listen", |s| IDLE(s) && AFTER_LEAVING(s), |r| r.lamp = Lamp::On),
    bug("lamp-on-after-change-back", ".8", "",
        |s| (IDLE(s) || VERIFYING(s)) && s.last == Some(Milestone::ChangedBack), |r| r.lamp = Lamp::On),
    bug("lamp-on-until-answerback", ".8", "", VERIFYING, |r| r.lamp = Lamp::On),
    bug("lamp-lights-only-once", ".3 .5", "", |s| ON(s) && AFTER_CHANGE_BACK(s), |r| r.lamp = Lamp::Off),
];
