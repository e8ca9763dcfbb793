//! The rules that are ours: recovery, crossed sequences and the timers' start.

use crate::pair::{Mode::*, *};

#[test]
fn a_lost_ok_is_repaired_by_the_responders_request() {
    let mut pair = Pair::new("", "");
    pair.loses(A, |index| index == 5).does(A, Command::Enter(Isscii83)).types(A, "क").run();
    pair.assert_sent(A, &[HHHH, OK, DDDD, "0B 18"]);
    pair.assert_sent(B, &[DDDD, HHHH, OK]);
    assert_eq!((pair.printed(A), pair.printed(B)), (String::new(), "क".into()));
}

#[test]
fn queued_text_is_encoded_for_the_script_finally_agreed() {
    let mut pair = Pair::new("script=tamil", "script=bengali");
    pair.loses(A, |index| (5..11).contains(&index))
        .does(A, Command::Enter(Iscii))
        .types(A, "க")
        .run();
    assert_eq!((pair.station(A).script(), pair.printed(B)), (Script::Bengali, "க".into()));
}

#[test]
fn a_request_never_reaches_the_paper_in_any_layout() {
    for framing in Framing::ALL {
        let settings = format!("framing={framing}");
        let mut pair = Pair::entered(Iscii, &settings, &settings);
        let now = pair.now;
        pair.types(B, "क").run().hears(HHHH, now + std::time::Duration::from_secs(9)).run();
        assert_eq!(
            (pair.printed(A), &pair.codes(A)[..5]),
            ("क".into(), &hex(DDDD)[..]),
            "{framing}"
        );
    }
}

#[test]
fn a_request_counts_only_in_letters_case() {
    Pair::alone("").hears("1B 14 14 14 14", ms(750)).run().assert_sent(A, &[]);
}

#[test]
fn text_waits_for_the_settle_time() {
    for (settings, start) in
        [("", 4550), ("settle=1s", 2500), ("settle=0", 2100), ("baud=200", 2875)]
    {
        let mut pair = Pair::new(settings, settings);
        pair.does(A, Command::Enter(Isscii83)).types(A, "क").run();
        assert_eq!(pair.ends[A].sent[9].0, ms(start), "{settings}");
    }
}

#[test]
fn three_good_bytes_end_the_hold() {
    let mut pair = Pair::new("", "");
    pair.does(A, Command::Enter(Isscii83)).types(A, "क").until(ms(1000)).types(B, "ABC").run();
    assert_eq!(pair.ends[A].sent[9].0, ms(3000));
}

#[test]
fn if_both_ask_at_once_the_called_station_answers() {
    let mut pair = Pair::new("", "");
    pair.does(A, Command::Enter(Isscii83)).does(B, Command::Enter(Iscii)).run();
    pair.assert_sent(A, &[HHHH, OK]);
    pair.assert_sent(B, &[ZHHH, DDDD]);
    assert_eq!(pair.modes(), [Isscii83; 2]);
}

#[test]
fn both_ends_can_change_back_at_once() {
    let mut pair = Pair::entered(Iscii, "", "");
    pair.does(A, Command::Enter(Ita2)).does(B, Command::Enter(Ita2)).run();
    for end in [A, B] {
        pair.assert_sent(end, &[QWE, WRU, TELEX]);
        assert!(
            pair.saw(end, Event::Answerback("TELEX".into())) && !pair.station(end).is_cleared()
        );
    }
}

#[test]
fn text_that_crosses_the_change_back_is_not_garbage() {
    for framing in Framing::ALL {
        let settings = format!("framing={framing}");
        let mut pair = Pair::entered(Iscii, &settings, &settings);
        pair.does(A, Command::Enter(Ita2)).types(B, "कछ ऐछक नमक").run();
        assert_eq!(
            (pair.printed(A), pair.modes()),
            ("कछ AICHAKA NAMAKA".into(), [Ita2; 2]),
            "{framing}"
        );
        assert!(pair.saw(B, Event::Answerback("TELEX".into())), "{framing}");
    }
}

#[test]
fn no_wru_within_five_seconds_of_the_change_back_clears_down() {
    for (end, in_time) in around(ms(15_600)) {
        let mut pair = Pair::alone("");
        pair.hears(HHHH, ms(750)).hears(OK, ms(2100)).run().now = ms(10_000);
        pair.does(A, Command::Enter(Ita2)).hears(WRU, end).run();
        assert_eq!(pair.saw(A, Event::Cleared(ClearReason::NoWru)), !in_time);
    }
}

#[test]
fn text_typed_after_an_accidental_request_is_not_lost() {
    let mut pair = Pair::alone("manual=yes");
    pair.hears("1F 03 14 14 14 14 04 13 14 03 10 04 03 04 09 03 15", ms(2400)).run();
    assert_eq!(pair.printed(A), "AHHHH WHAT A DAY");
}

#[test]
fn a_backlog_holds_the_timer() {
    let mut config = config("manual=yes");
    config.window = Some(16);
    let mut pair = Pair::of([Some(config), None]);
    pair.does(A, Command::Enter(Iscii)).run().station(A).set_backlog(0, ms(9000));
    assert_eq!(pair.run().times(A, Event::NoIdentification), [ms(11_000)]);
}

#[test]
fn an_idle_call_ends_and_restores_ita2() {
    let mut pair = Pair::alone("idle=10s");
    pair.hears(HHHH, ms(750)).hears(OK, ms(2100)).run();
    assert_eq!(pair.times(A, Event::Cleared(ClearReason::Idle)), [ms(12_100)]);
    assert_eq!(pair.station(A).mode(), Ita2);
}

#[test]
fn a_refused_command_changes_nothing() {
    let mut pair = Pair::alone("machine=bilingual");
    let refusal = pair.station(A).command(Command::Enter(Iscii), ms(0));
    assert_eq!(refusal, Err(Refused::NoSuchMode(Machine::Bilingual, Iscii)));
    pair.run().assert_sent(A, &[]);
}

#[test]
fn a_late_identification_starts_the_hold_again() {
    // The request ends at 0.75 s and is given up at 2.75 s. The hold lasts 3.05 s.
    let mut pair = Pair::alone("manual=yes");
    pair.does(A, Command::Enter(Iscii)).types(A, "E").hears(IIII, ms(5000)).run();
    assert_eq!(pair.ends[A].sent[5].0, ms(8050));
}
