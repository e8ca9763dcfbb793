//! What mechanical machines need.

use std::time::Duration;

use crate::pair::*;

#[test]
fn figures_are_shifted_again_after_a_space() {
    Pair::alone("").types(A, "1 2 A B").run().assert_sent(A, &["1B 17 04 1B 13 04 1F 03 04 19"]);
}

#[test]
fn unshift_on_space_is_a_setting() {
    let printed = |settings| Pair::alone(settings).hears("1B 17 04 17", ms(600)).run().printed(A);
    assert_eq!([printed(""), printed("unshift-on-space=yes")], ["1 1", "1 Q"]);
}

#[test]
fn a_shared_shift_follows_what_we_sent() {
    let printed =
        |settings| Pair::alone(settings).types(A, "1").hears("17", ms(900)).run().printed(A);
    assert_eq!([printed("shift=separate"), printed("shift=shared")], ["Q", "1"]);
}

#[test]
fn every_turn_round_gets_an_explicit_shift() {
    let mut pair = Pair::alone("");
    pair.types(A, "A")
        .hears("19", ms(900))
        .run()
        .types(A, "A")
        .run()
        .assert_sent(A, &["1F 03 1F 03"]);
}

#[test]
fn fill_follows_a_line_end_and_restores_the_shift() {
    Pair::alone("fill=2").types(A, "1\n2").run().assert_sent(A, &["1B 17 08 02 1B 1B 13"]);
}

#[test]
fn us_figures_print_a_dollar_for_wru() {
    let mut pair = Pair::alone("figures=us-tty");
    pair.hears("1B 09 1E", ms(450)).run().assert_sent(A, &[]);
    assert_eq!(pair.printed(A), "$;");
}

#[test]
fn lines_wrap_between_words_and_never_inside_a_syllable() {
    let wrapped =
        |peer, text| Pair::new("columns=10 romanize=yes", peer).sends(text).run().printed(B);
    assert_eq!(
        wrapped("columns=10", "ONE TWO THREE ABCDEFGHIJKL"),
        "ONE TWO\nTHREE\nABCDEFGHIJ\nKL"
    );
    assert_eq!(wrapped("columns=10", "कककककककस्त्री है"), "ककककककक\nस्त्री है");
    assert!(
        wrapped("columns=10 machine=ita2", "कमल कककककस्त्री")
            .ends_with("\nKAMALA\nKAKAKA\nKAKASTRII")
    );
}

#[test]
fn echo_is_discarded_and_a_mismatch_is_a_break_in() {
    let mut pair = Pair::alone("echo=discard");
    pair.types(A, "ABC").hears("1F 03 01 0E", ms(600)).run();
    assert_eq!((pair.printed(A), pair.times(A, Event::BreakIn)), ("E".into(), vec![ms(450)]));
}

#[test]
fn an_echo_that_never_comes_only_delays_the_timer() {
    let mut pair = Pair::alone("echo=discard manual=yes");
    assert_eq!(pair.does(A, Command::Enter(Mode::Iscii)).run().times(A, Event::GaveUp), [ms(4950)]);
}

#[test]
fn reflection_returns_everything_but_wru() {
    Pair::alone("echo=reflect").hears("03 1B 09", ms(450)).run().assert_sent(A, &["03 1B", TELEX]);
}

#[test]
fn a_late_caller_does_not_make_the_pace_drift() {
    let mut station = Station::new(config("baud=45.45"), Role::Caller, ms(0));
    station.command(Command::Text("A".repeat(2000)), ms(0)).unwrap();
    let mut due = ms(0);
    for index in 0..1000 {
        assert!(
            station
                .poll_transmit(due + Duration::from_millis(if index == 0 { 0 } else { 7 }))
                .is_some()
        );
        due = station.poll_timeout().unwrap();
    }
    // 7.5 units at 45.45 baud are 165.0165 ms.
    assert_eq!(due.elapsed().as_millis(), 165_016);
}

#[test]
fn speeds_and_times_read_and_write_exactly() {
    for text in ["2s", "1.5s", "150ms", "0.001ms", "0s"] {
        assert_eq!(text.parse::<Span>().unwrap().to_string(), text);
    }
    for text in ["2", "-1s", "s", "1.2.3s", "1e3s", "9999999999999999999999h"] {
        assert!(text.parse::<Span>().is_err(), "{text}");
    }
    assert_eq!(
        "45.45".parse::<Baud>().map(|baud| (baud.to_string(), baud.rounded())),
        Ok(("45.45".into(), 45))
    );
}
