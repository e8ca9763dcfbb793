use crate::pair::*;

#[test]
fn wru_is_answered_with_twenty_codes() {
    Pair::alone("").hears(WRU, ms(300)).run().assert_sent(A, &[TELEX]);
    let identity = "1F 08 02 1B 17 04 1F 14 14 14 1F 14 1F 1F 1F 1F 1F 1F 1F 1F";
    assert_eq!("1 hhhh".parse::<Identity>().unwrap().codes(Default::default()), hex(identity));
}

#[test]
fn an_identity_that_does_not_fit_is_refused() {
    assert!("ABCDEFGHIJKLMNOPQ".parse::<Identity>().is_ok());
    assert_eq!("1BCDEFGHIJKLMNOPQ".parse::<Identity>(), Err(InvalidIdentity::TooLong(19)));
    assert_eq!("A&B".parse::<Identity>(), Err(InvalidIdentity::Unprintable('&')));
    assert_eq!(" ".parse::<Identity>(), Err(InvalidIdentity::Blank));
}

#[test]
fn a_full_identity_may_end_in_the_start_of_a_sequence() {
    let mut pair = Pair::new("", "answerback=ABCDEFGHIJKLMNODD");
    assert!(pair.does(A, Command::Wru).run().saw(A, Event::Answerback("ABCDEFGHIJKLMNODD".into())));
}

#[test]
fn any_identity_works_even_one_that_reads_as_a_date_or_a_service_signal() {
    let dates = ["21 DECCAN 4455", "23 DEC 2026", "12:30", "23.12.26 17:32", "1 MAY 26 1200"];
    for identity in dates.into_iter().chain(["NA", "MOM", "X", "HHHH", "ZHHH IIII DDDD"]) {
        for text in ["PAY", "कमल"] {
            let mut called = Config::default();
            called.answerback = identity.parse().unwrap();
            let mut pair = Pair::of([Some(Config::default()), Some(called)]);
            pair.does(A, Command::Send(Message::new(text).unwrap().expecting(identity))).run();
            assert_eq!(
                (pair.outcome(), pair.printed(A)),
                (Outcome::Confirmed, String::new()),
                "{identity}"
            );
        }
    }
}

#[test]
fn a_short_answerback_ends_with_a_second_of_silence() {
    let mut pair = Pair::alone("");
    pair.does(A, Command::Wru).hears("1F 08 02 03 19", ms(2000)).run();
    assert_eq!(
        (pair.times(A, Event::Answerback("AB".into())), pair.printed(A)),
        (vec![ms(3000)], String::new())
    );
}

#[test]
fn noise_is_not_an_answerback() {
    let mut pair = Pair::alone("");
    pair.does(A, Command::Wru).hears("03 08 19 0E", ms(2000)).run();
    assert_eq!(
        (pair.times(A, Event::NoAnswerback), pair.printed(A)),
        (vec![ms(5300)], "A\nBC".into())
    );
}

#[test]
fn the_echo_of_our_own_wru_is_not_answered() {
    Pair::alone("").does(A, Command::Wru).hears(WRU, ms(300)).run().assert_sent(A, &[WRU]);
}

#[test]
fn enq_and_bel_work_in_the_eight_bit_modes() {
    let mut pair = Pair::entered(Mode::Iscii, "", "answerback=AB");
    pair.does(A, Command::Bell).does(A, Command::Wru).run().assert_sent(A, &["00 17", "00 15"]);
    pair.assert_sent(B, &["00 1D 00 1A 04 11 04 12"]);
    assert!(pair.saw(B, Event::Bell) && pair.saw(A, Event::Answerback("AB".into())));
}

#[test]
fn a_flood_of_wru_queues_one_answer_at_a_time() {
    let mut station = Station::new(Config::default(), Role::Called, ms(0));
    hex(WRU).repeat(10_000).into_iter().for_each(|code| station.receive(code, ms(0)));
    assert_eq!((0..100).filter_map(|second| station.poll_transmit(ms(second * 1000))).count(), 20);
}

#[test]
fn a_line_that_came_before_our_wru_had_gone_is_no_answerback() {
    let mut pair = Pair::alone("");
    pair.does(A, Command::Wru).until(ms(10));
    hex("08 02 0A 15").into_iter().for_each(|code| pair.station(A).receive(code, ms(10)));
    pair.hears(TELEX, ms(4500)).run();
    assert_eq!(pair.printed(A), "\nRY");
    assert!(pair.saw(A, Event::Answerback("TELEX".into())));
}
