//! The kinds of machine, and the fair readings of Annex H. None of these is a fault.

use crate::machine::{
    End, Mode,
    ita2::{CR, FIGS, LF, LTRS, letters},
    rules::{Change, MS, When},
};

pub(crate) struct Reading {
    pub(crate) name: &'static str,
    /// The options that describe the machine to `check`.
    pub(crate) options: &'static str,
    pub(crate) when: When,
    pub(crate) change: Change,
}

const fn reading(name: &'static str, options: &'static str, when: When, change: Change) -> Reading {
    Reading { name, options, when, change }
}

const ALWAYS: When = |_| true;

#[rustfmt::skip]
pub(crate) const READINGS: &[Reading] = &[
    reading("manual", "--manual", ALWAYS, |r| r.requests = 1),
    reading("bilingual", "--machine bilingual", |s| s.mode == Mode::Iscii,
        |r| (r.has_mode, r.answers_in) = (false, Mode::Isscii83)),
    reading("ita2", "--machine ita2", ALWAYS,
        |r| { r.has_mode = false; r.takes_request = |_, _| false }),
    reading("low-first", "--framing low-b5-0", ALWAYS, |r| {
        r.split = |byte| [byte & 15, 0x10 | byte >> 4];
        r.join = |first, second| second << 4 | first;
    }),

    reading("needs-wru", "", |s| s.wrus_heard == 0 && !s.placed_call,
        |r| r.takes_request = |_, _| false),
    reading("no-ltrs", "", ALWAYS, |r| r.lead.clear()),
    reading("padded", "", ALWAYS,
        |r| (r.lead, r.wru) = (vec![0, LTRS, LTRS], vec![LTRS, 0, FIGS, FIGS, 0x09])),
    reading("waits-to-be-asked-again", "", ALWAYS, |r| r.own_requests = 0),
    reading("two", "", ALWAYS, |r| r.own_requests = 2),
    reading("three", "", ALWAYS, |r| r.own_requests = 3),
    reading("from-start", "", ALWAYS, |r| r.counts_from_start = true),
    reading("from-end", "", ALWAYS, |r| r.counts_from_start = false),
    reading("to-first-code", "", ALWAYS, |r| r.counts_to_first_code = true),
    reading("pauses", "", ALWAYS, |r| r.pause_before_repeat = 1000 * MS),
    reading("clears-on-giving-up", "", ALWAYS, |r| r.on_giving_up = End::Cleared),
    reading("manual-repeats-once", "--manual", |s| s.mode == Mode::Isscii83, |r| r.requests = 2),
    reading("short", "", ALWAYS, |r| r.answerback.truncate(5)),
    reading("no-line-end", "", ALWAYS, |r| r.answerback = [vec![LTRS], letters(b"PUNE")].concat()),
    reading("answerback-on-connecting", "", ALWAYS, |r| r.greeting = r.answerback.clone()),
    reading("answerback-before-wru", "", ALWAYS, |r| r.wru = [&r.answerback[..], &r.wru].concat()),
    reading("wru-before-request", "", ALWAYS, |r| r.asks_before_request = true),
    reading("retries-wru", "", ALWAYS, |r| r.wru_retries = 1),
    reading("line-end-before-sequence", "", ALWAYS, |r| r.lead = vec![CR, LF, LTRS]),
    reading("line-end-after-confirmation", "", ALWAYS, |r| r.confirmation.extend(b"\r\n")),
    reading("prints-sequences", "", ALWAYS, |r| r.prints_sequences = true),
    reading("no-paper", "", ALWAYS, |r| r.has_paper = false),
    reading("no-lamps", "", ALWAYS, |r| r.has_lamps = false),
];
