//! Text on the line and on the paper.

use telex_text::{Fold, ProblemKind, Subject};

use crate::pair::{Mode::*, *};

#[test]
fn ita2_text_never_spells_a_sequence_even_across_writes() {
    let mut pair = Pair::new("", "");
    pair.types(A, "AHH").types(A, "HH ZHHH DDDD IIII").run().assert_sent(B, &[]);
    assert_eq!(pair.codes(A)[..7], hex("1F 03 14 14 14 1F 14"));
    assert_eq!(pair.printed(B), "AHHHH ZHHH DDDD IIII");
}

#[test]
fn eight_bit_text_never_spells_the_change_back() {
    for (mode, text, codes) in
        [(Isscii83, "ऽऽ", "0A 15 07 1F 0A 15"), (Iscii, "औऐआ", "0B 11 0A 1D 07 1F 0A 15")]
    {
        let mut pair = Pair::entered(mode, "", "");
        pair.types(A, text).run().assert_sent(A, &[codes]);
        assert_eq!((pair.printed(B), pair.modes()), (text.into(), [mode; 2]));
    }
}

#[test]
fn a_station_can_send_letter_for_letter() {
    for (settings, printed) in [("", "कम्म"), ("respell=false", "कंम")] {
        let mut pair = Pair::entered(Isscii83, settings, "");
        assert_eq!(pair.types(A, "ਕੰਮ ").run().printed(B).trim_end(), printed);
    }
}

#[test]
fn a_last_avagraha_is_parted_from_the_change_back() {
    let mut pair = Pair::entered(Isscii83, "", "");
    pair.types(A, "ऽ")
        .does(A, Command::Enter(Ita2))
        .run()
        .assert_sent(A, &["0A 15 07 1F", SS, TELEX]);
    assert_eq!(pair.printed(B), "ऽ");
}

#[test]
fn a_held_prefix_is_printed_when_the_line_is_idle_or_the_call_ends() {
    let mut pair = Pair::alone("");
    assert_eq!(pair.hears("18 14", ms(300)).until(ms(1299)).printed(A), "O");
    assert_eq!(pair.until(ms(1300)).printed(A), "OH");
    pair.hears("09", ms(2000)).until(ms(2000)).station(A).hang_up(ClearReason::Remote);
    assert_eq!(pair.run().printed(A), "OHD");
}

#[test]
fn an_ita2_machine_prints_a_request() {
    let mut pair = Pair::alone("machine=ita2");
    pair.hears(ZHHH, ms(750)).run().assert_sent(A, &[]);
    assert_eq!(pair.printed(A), "ZHHH");
}

#[test]
fn enq_in_text_is_dropped_and_reported() {
    let mut pair = Pair::new("", "");
    pair.types(A, "A\x05B").run().assert_sent(A, &["1F 03 19"]);
    let dropped = ProblemKind::Approximated(Fold::Invisible);
    assert!(pair.saw(A, Event::Altered(Direction::Sent, Subject::Char('\x05'), dropped)));
}

#[test]
fn a_peers_control_characters_print_as_pictures() {
    let mut pair = Pair::entered(Iscii, "", "");
    assert_eq!(pair.types(A, "\x1B[2J\tA\r\nB\rC").run().printed(B), "␛[2J\tA\nB\nC");
}

#[test]
fn the_top_three_bits_are_ignored() {
    assert_eq!(Pair::alone("").hears("E3 39", ms(300)).run().printed(A), "AB");
}

#[test]
fn an_operator_sends_whole_syllables_and_asks_for_a_mode_once() {
    let mut operator = Operator::new(&Config::default());
    operator.select(Overlay::Inscript, Script::Tamil);
    let text = |text: &str| Command::Text(text.into());
    assert_eq!(
        operator.keys("lc", ms(0)),
        [Command::Script(Script::Tamil), Command::Wru, Command::Enter(Iscii), text("த")]
    );
    assert_eq!(operator.keys("fBd", ms(100)), [text("மி")]);
    assert_eq!(operator.deadline(), Some(ms(1100)));
    assert_eq!(operator.pause(), [text("ழ்")]);
}

#[test]
fn an_operator_asks_who_is_there_before_the_first_request_only() {
    let mut operator = Operator::new(&Config::default());
    assert_eq!(operator.change_mode(Ita2), [Command::Enter(Ita2)]);
    assert_eq!(operator.change_mode(Iscii), [Command::Wru, Command::Enter(Iscii)]);
    assert_eq!(operator.change_mode(Isscii83), [Command::Enter(Isscii83)]);
    for exchange in [Event::Wru, Event::Answerback("TELEX".into())] {
        let mut operator = Operator::new(&Config::default());
        operator.observe(&exchange);
        assert_eq!(operator.change_mode(Iscii), [Command::Enter(Iscii)]);
    }
}

#[test]
fn the_idle_time_waits_for_a_syllable_that_is_being_typed() {
    let mut pair = Pair::new("idle=10s", "");
    pair.until(ms(9000)).now = ms(9000);
    assert_eq!(pair.types(A, "क").run().printed(B), "KA");
}

#[test]
fn the_bell_does_not_part_a_tippi_from_its_letter() {
    let mut pair = Pair::entered(Iscii, "script=punjabi", "");
    assert_eq!(pair.types(A, "ਪ").does(A, Command::Bell).types(A, "ੰਜ ").run().printed(B), "ਪੰਜ ");
    assert!(pair.saw(B, Event::Bell));
}

#[test]
fn after_a_failed_handshake_an_operators_next_line_asks_again() {
    let mut operator = Operator::new(&Config::default());
    let mut asks = |event: Option<Event>, text| {
        event.iter().for_each(|event| operator.observe(event));
        operator.text(text).contains(&Command::Enter(Iscii))
    };
    assert!(asks(None, "क"));
    assert!(!asks(Some(Event::GaveUp), "ख\n"));
    assert!(!asks(None, "A "));
    assert!(asks(None, "ग\n"));
    assert!(!asks(None, "घ\n"));

    operator.observe(&Event::GaveUp);
    operator.enter(Ita2);
    assert_eq!(operator.text("क\n"), [Command::Text("क\n".into())]);
}
