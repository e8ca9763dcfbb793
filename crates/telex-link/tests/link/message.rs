//! The unattended message.

use crate::pair::*;

#[test]
fn a_message_has_its_answerbacks_mode_change_and_change_back() {
    let mut pair = Pair::new("", "");
    pair.sends("க").run().assert_sent(A, &[WRU, ZHHH, TTT, "0B 13", QWE, TELEX, WRU]);
    pair.assert_sent(B, &[TELEX, IIII, WRU, TELEX]);
    assert_eq!((pair.outcome(), pair.printed(B)), (Outcome::Confirmed, "க".into()));
}

#[test]
fn text_that_ita2_can_fold_needs_no_mode_change() {
    let mut pair = Pair::new("", "");
    pair.sends("Café 5%").run().assert_sent(B, &[TELEX, TELEX]);
    assert_eq!((pair.outcome(), pair.printed(B)), (Outcome::Confirmed, "CAFE 5-0/0".into()));
}

#[test]
fn each_kind_of_peer_gets_what_it_can_print() {
    let printed = |a, b| {
        let mut pair = Pair::new(a, b);
        assert_eq!(pair.sends("கடல்").run().outcome(), Outcome::Confirmed);
        pair.printed(B)
    };
    assert_eq!(printed("", ""), "கடல்");
    assert_eq!(printed("", "machine=bilingual"), "कटल्");
    assert_eq!(printed("machine=bilingual", ""), "कटल्");
    assert_eq!(printed("", "machine=ita2"), "ZHHHZHHHZHHHKA.TAL");
    assert_eq!(printed("machine=ita2", ""), "KA.TAL");
}

#[test]
fn sinhala_is_always_romanized() {
    let mut pair = Pair::new("", "");
    assert_eq!(pair.sends("අඹ").run().printed(B), "A/MBA");
    assert!(pair.saw(A, Event::Romanized));
}

#[test]
fn romanization_can_be_refused() {
    let mut pair = Pair::new("romanize=no", "machine=ita2");
    assert_eq!(pair.sends("क").run().outcome(), Outcome::NotSent(Failure::NeedsEightBit));
}

#[test]
fn text_that_no_mode_has_is_refused_with_its_place() {
    let error = Message::new("क\n中").unwrap_err().to_string();
    assert!(error.starts_with("line 2, column 1: U+4E2D (中) is unmappable"), "{error}");
}

#[test]
fn the_wrong_or_no_answerback_stops_the_message() {
    let mut pair = Pair::new("", "");
    pair.does(A, Command::Send(Message::new("A").unwrap().expecting("other")))
        .run()
        .assert_sent(A, &[WRU]);
    let wrong = Failure::WrongAnswerback { expected: "other".into(), actual: "TELEX".into() };
    assert_eq!(pair.outcome(), Outcome::NotSent(wrong));
    assert_eq!(Pair::alone("").sends("A").run().outcome(), Outcome::NotSent(Failure::NoAnswerback));
    assert_eq!(
        Pair::alone("").sends("A").hears("03", ms(900)).run().outcome(),
        Outcome::NotSent(Failure::Noise)
    );
}

#[test]
fn a_changed_or_missing_closing_answerback_is_unconfirmed() {
    let mut pair = Pair::alone("");
    pair.sends("A").hears(TELEX, ms(3300)).hears("1F 08 02 03", ms(6000)).run();
    assert!(matches!(pair.outcome(), Outcome::Unconfirmed(Failure::WrongAnswerback { .. })));
    let mut pair = Pair::new("", "");
    assert_eq!(
        pair.loses(B, |index| index >= 20).sends("A").run().outcome(),
        Outcome::Unconfirmed(Failure::NoAnswerback)
    );
}

#[test]
fn a_hang_up_is_unconfirmed() {
    let mut pair = Pair::new("", "");
    pair.sends("A LONG MESSAGE").until(ms(4000)).station(A).hang_up(ClearReason::Remote);
    assert_eq!(pair.run().outcome(), Outcome::Unconfirmed(Failure::Cleared(ClearReason::Remote)));
}

#[test]
fn a_request_after_text_is_answered_and_the_message_unconfirmed() {
    let mut pair = Pair::new("", "");
    pair.sends("A LONG MESSAGE").until(ms(3600)).does(B, Command::Enter(Mode::Iscii)).run();
    assert_eq!(
        (pair.outcome(), pair.printed(B)),
        (Outcome::Unconfirmed(Failure::Interrupted), "A LONG MESSAGE".into())
    );
}

#[test]
fn a_manual_responder_that_missed_ok_leaves_the_message_unconfirmed() {
    let mut pair = Pair::new("", "machine=bilingual manual=yes");
    pair.loses(A, |index| index == 8).sends("नमस्ते").run();
    assert_eq!(pair.outcome(), Outcome::Unconfirmed(Failure::Cleared(ClearReason::NoWru)));
}

#[test]
fn without_wru_the_outcome_is_only_sent() {
    let mut pair = Pair::alone("");
    pair.does(A, Command::Send(Message::new("A").unwrap().without_wru()))
        .run()
        .assert_sent(A, &["1F 03"]);
    assert_eq!((pair.outcome(), pair.now), (Outcome::Sent, ms(300)));
}

#[test]
fn an_ita2_machine_whose_text_was_taken_for_a_request_does_not_confirm_it() {
    // After WRU, LTRS and AHHH, code 7 is the LTRS that keeps the next H from completing a request.
    let mut pair = Pair::new("machine=ita2", "manual=yes");
    pair.loses(A, |index| index == 7).sends("AHHHH OK").run();
    assert_eq!(pair.outcome(), Outcome::Unconfirmed(Failure::Interrupted));
}

fn exactly(text: &str, settings: &str) -> Result<Message, Uncarriable> {
    Message::new(text).unwrap().exactly(&config(settings))
}

#[test]
fn an_exact_message_arrives_as_it_is_or_not_at_all() {
    let long = "aBcD ".repeat(60);
    for (text, peer, arrives) in [
        ("aBcD", "machine=multilingual", true),
        ("aBcD", "machine=bilingual", true),
        ("aBcD", "machine=ita2", false),
        ("ABCD 15\n", "machine=ita2", true),
        ("வணக்கம்", "machine=multilingual", true),
        ("வணக்கம்", "machine=bilingual", false),
        (&long, "machine=bilingual", true),
        (&long, "machine=ita2", false),
    ] {
        let mut pair = Pair::new("", peer);
        pair.does(A, Command::Send(exactly(text, "").unwrap().verified(1))).run();
        let expected = match arrives {
            true => (Outcome::Verified, text.into()),
            false => (Outcome::NotSent(Failure::Inexact), String::new()),
        };
        assert_eq!((pair.outcome(), pair.printed(B)), expected, "{text} {peer}");
    }
}

#[test]
fn what_this_machine_cannot_send_exactly_is_named() {
    for (text, settings, line, column, character) in [
        ("OK\nक é", "", 2, 3, 'é'),
        ("A\x05", "", 1, 2, '\x05'),
        ("A\tB", "columns=40", 1, 2, '\t'),
        ("AB\n\nAb", "machine=ita2", 3, 2, 'b'),
    ] {
        assert_eq!(exactly(text, settings), Err(Uncarriable::Inexact { line, column, character }));
    }
    assert!(exactly("A\tB", "").is_ok());
}
