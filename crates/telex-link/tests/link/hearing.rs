//! Irregular peers: what the receiver makes of each, and where its limits lie.

use crate::pair::{Mode::*, *};

/// The codes of `text`, with the shifts that it needs.
fn ita2(text: &str) -> String {
    let mut carriage = Carriage::new(&Config::default());
    carriage.follow(0x1F);
    carriage.print(text).iter().map(|code| format!("{code:02X} ")).collect()
}

impl Pair {
    /// Has `codes` reach A back to back, the first one ending at `start` milliseconds.
    fn hears_from(&mut self, start: u64, codes: &str) -> &mut Self {
        self.hears(codes, ms(start + 150 * (hex(codes).len() as u64 - 1)))
    }

    fn answerbacks(&self) -> Vec<(Instant, &str)> {
        let events = self.ends[A].events.iter();
        events
            .filter_map(
                |(at, e)| if let Event::Answerback(id) = e { Some((*at, &id[..])) } else { None },
            )
            .collect()
    }
}

/// A station that a scripted peer has put into ISSCII-83, ten seconds into the call.
fn in_isscii(settings: &str) -> Pair {
    let mut pair = Pair::alone(settings);
    pair.hears(HHHH, ms(750)).hears(OK, ms(2100)).run().forget().now = ms(10_000);
    pair
}

#[test]
fn amid_text_an_answerback_needs_its_line_end_and_its_fill() {
    let line = ita2("\nABCDEFGHIJKLMNOPQ");
    for (reply, identity) in [
        (format!("{line} 1F 1F"), Some("ABCDEFGHIJKLMNOPQ")),
        (format!("{line} 1F 1B"), None),
        (format!("{line} 1F 1F {TELEX}"), Some("TELEX")),
        (ita2("ABCDEF") + &"1F ".repeat(14), None),
    ] {
        let mut pair = Pair::alone("");
        pair.hears("03", ms(150))
            .until(ms(200))
            .does(A, Command::Wru)
            .hears_from(900, &reply)
            .run();
        assert_eq!(pair.answerbacks().first().map(|&(_, id)| id), identity, "{reply}");
    }
}

#[test]
fn a_full_answerback_ends_with_its_last_code_though_that_may_begin_a_request() {
    let mut pair = Pair::new("", "answerback=ABCDEFGHIJKLMNOPH");
    assert_eq!(pair.sends("A").run().answerbacks()[0].0, ms(3300));
}

#[test]
fn a_service_signal_on_its_own_line_counts_with_any_fill_and_only_at_the_caller() {
    let mut pair = Pair::alone("");
    pair.sends("A").hears_from(600, &format!("1F {}{}", ita2("\nOCC\n"), "1F ".repeat(12))).run();
    assert!(pair.saw(A, Event::Cleared(ClearReason::Rejected)));

    let mut pair = Pair::alone("");
    pair.does(A, Command::Wru).hears_from(600, &ita2("\nOCC\n")).run();
    assert!(pair.saw(A, Event::Service(ServiceSignal::Occupied)));
    let mut pair = Pair::new("", "");
    pair.does(B, Command::Wru).loses(B, |_| true).types(A, "\nOCC\n").run();
    assert!(!pair.station(B).is_cleared());
}

#[test]
fn shifts_that_go_on_for_ever_do_not_prolong_the_wait_for_an_answerback() {
    let mut pair = Pair::alone("");
    pair.does(A, Command::Wru).hears_from(600, &"1F ".repeat(100)).run();
    assert_eq!(pair.times(A, Event::NoAnswerback), [ms(6250)]);
}

#[test]
fn after_crossed_wrus_a_message_asks_again_in_two_seconds_and_an_operator_waits() {
    let mut pair = Pair::alone("");
    pair.sends("A").hears(WRU, ms(300)).run();
    assert_eq!(pair.ends[A].sent[2].0, ms(2600));

    // The peer's WRU comes while ours is still going out, so a short reply may be typing.
    let mut pair = Pair::alone("");
    pair.hears(WRU, ms(150))
        .until(ms(10))
        .does(A, Command::Wru)
        .hears_from(4000, &format!("08 02 1F {}", ita2("HELLO")))
        .run();
    assert_eq!((pair.answerbacks().len(), &pair.printed(A)[..]), (1, "\nHELLO"));
}

#[test]
fn text_that_ends_with_the_change_back_is_not_taken_to_go_on() {
    let mut pair = in_isscii("");
    pair.hears(&format!("04 11 {SS}"), ms(11_000)).hears_from(11_600, &ita2("PUNE IN")).run();
    assert_eq!(pair.answerbacks().len(), 1);

    let mut pair = in_isscii("");
    hex(&format!("04 12 {SS}"))
        .into_iter()
        .for_each(|code| pair.station(A).receive(code, ms(10_000)));
    assert_eq!(pair.hears_from(10_600, &ita2("PUNE IN")).run().answerbacks().len(), 1);
}

#[test]
fn a_wru_may_have_line_ends_and_nulls_as_padding_but_not_without_end() {
    let long = "1F ".repeat(70);
    for (padding, is_clean) in [("08 02 00 1F", true), (&long[..], false)] {
        let mut pair = in_isscii("baud=1000");
        pair.does(A, Command::Enter(Ita2)).hears(&format!("{padding} {WRU}"), ms(11_000)).run();
        assert_eq!((pair.saw(A, Event::Wru), pair.printed(A).is_empty()), (true, is_clean));
    }
}

#[test]
fn a_last_byte_whose_second_half_looks_like_padding_is_printed() {
    let mut pair = in_isscii("");
    pair.does(A, Command::Enter(Ita2)).hears(&format!("04 1F {WRU}"), ms(11_000)).run();
    assert_eq!((pair.saw(A, Event::Wru), &pair.printed(A)[..]), (true, "O"));
}

#[test]
fn text_that_spells_a_request_is_printed_whatever_follows_it() {
    for text in ["HHHH A RYRY", "HHHHHHHH"] {
        let mut pair = Pair::alone("manual=yes");
        let printed = pair.hears_from(150, &ita2(text)).run().printed(A);
        assert_eq!(printed, text);
    }
    // Two requests with a pause between them are a handshake that is tried again.
    let mut pair = Pair::alone("manual=yes");
    assert_eq!(pair.hears(HHHH, ms(750)).hears("14 14 14 14", ms(3000)).run().printed(A), "");
}

#[test]
fn a_change_back_counts_in_place_of_a_confirmation() {
    for before in ["", "04 1F"] {
        let mut pair = Pair::alone("manual=yes");
        pair.hears(HHHH, ms(750)).hears(&format!("{before} {SS}"), ms(2500)).run();
        pair.assert_sent(A, &[DDDD, WRU]);
    }
}

#[test]
fn a_flood_in_place_of_a_confirmation_ends_the_wait_at_its_65th_code() {
    let mut station = Station::new(config("manual=yes"), Role::Called, ms(0));
    let modes = hex(&format!("{HHHH} {}", "03 ".repeat(66))).into_iter().map(|code| {
        station.receive(code, ms(0));
        station.mode()
    });
    assert_eq!(modes.filter(|&mode| mode == Isscii83).count(), 65);
}

#[test]
fn text_after_a_pause_is_not_the_third_letter_of_a_mnemonic() {
    let mut pair = Pair::alone("");
    pair.hears(ZHHH, ms(750)).hears("04 14 04 14", ms(2100)).hears("04 11", ms(9000)).run();
    assert_eq!(pair.printed(A), "A");
}

#[test]
fn a_peers_answerback_ends_its_atr() {
    let mut pair = Pair::alone("");
    // ATR for Tamil, and later the letter ka.
    pair.hears(ZHHH, ms(750)).hears("04 14 04 14 04 14 0E 1F 04 14", ms(3000)).run().now =
        ms(20_000);
    pair.does(A, Command::Wru).hears("00 1D 00 1A 04 11 04 12 04 13 04 15", ms(22_500));
    assert_eq!(pair.hears("0B 13", ms(30_000)).run().printed(A), "क");
}

#[test]
fn uncollected_text_joins_up_by_style_and_the_rest_overflows_once() {
    let mut station = Station::new(Config::default(), Role::Called, ms(0));
    (0..5000).for_each(|_| station.receive(0x03, ms(0)));
    let length = |event| if let Event::Text(text, _) = event { text.len() } else { 0 };
    let lengths: Vec<_> = std::iter::from_fn(|| station.poll_event()).map(length).collect();
    assert_eq!(lengths, [4096, 904]);

    station.receive(0x1B, ms(0));
    (0..5000).for_each(|_| station.receive(0x0B, ms(0)));
    let events: Vec<_> = std::iter::from_fn(|| station.poll_event()).collect();
    assert_eq!((events.len(), events.last()), (4097, Some(&Event::Overflow)));
}

#[test]
fn silence_that_we_caused_is_no_pause() {
    let mut pair = Pair::alone("");
    pair.hears("14", ms(150)).until(ms(900)).station(A).excuse_silence(ms(900));
    assert_eq!(pair.until(ms(1800)).printed(A), "");
    assert_eq!(pair.until(ms(1900)).printed(A), "H");
}

#[test]
fn a_line_that_returns_forty_codes_is_reported() {
    for (length, is_reported) in [(38, false), (39, true)] {
        let mut pair = Pair::alone("");
        pair.types(A, &"A".repeat(length)).run();
        pair.hears_from(20_000, &format!("1F {}", "03 ".repeat(length))).run();
        assert_eq!(pair.saw(A, Event::Echoed), is_reported);
    }
}

#[test]
fn a_byte_that_ends_before_the_padding_of_a_wru_is_printed_even_if_it_is_a_control() {
    let mut pair = in_isscii("");
    pair.does(A, Command::Enter(Ita2)).hears(&format!("01 1B {WRU}"), ms(11_000)).run();
    assert_eq!(pair.printed(A), "␛");
}

#[test]
fn a_letter_after_one_change_of_shift_is_printed_at_once() {
    assert_eq!(Pair::alone("").hears("1B 1F 1F 0F", ms(600)).until(ms(600)).printed(A), "K");
}

#[test]
fn the_wru_after_a_change_back_is_answered_though_an_answer_is_owed() {
    let mut pair = in_isscii("");
    pair.hears("00 15", ms(10_000)).until(ms(10_000)).does(A, Command::Enter(Ita2));
    pair.hears(WRU, ms(15_000)).run();
    assert!(pair.codes(A).ends_with(&hex(TELEX)));
    // In ITA2, a second WRU during the answer gets no second one.
    Pair::alone("").hears(WRU, ms(300)).hears(WRU, ms(900)).run().assert_sent(A, &[TELEX]);
}

#[test]
fn a_third_letter_just_after_the_deadline_is_not_printed() {
    let mut pair = Pair::alone("");
    pair.hears(ZHHH, ms(750)).hears(TTT, ms(3800)).run();
    assert_eq!((pair.station(A).script(), pair.printed(A)), (Script::Tamil, String::new()));
}

#[test]
fn an_answerback_may_have_forty_codes_with_its_fill_and_no_more() {
    for (length, answers) in [(40, 1), (41, 0)] {
        let mut pair = Pair::alone("");
        let reply = ita2("\nPUNE\n") + &"00 ".repeat(length - 8);
        pair.does(A, Command::Wru).hears_from(600, &reply).run();
        assert_eq!(pair.answerbacks().len(), answers);
    }
}
