//! The details of what goes out: layout, fill, interruptions and the state of the wire.

use std::time::Duration;

use telex_text::ita2::Figures;

use crate::pair::{Mode::*, *};

#[test]
fn an_overstrike_waits_for_the_carriage() {
    assert_eq!(Carriage::new(&config("fill=2")).print("A\rB"), hex("1F 03 08 1F 1F 1F 19"));
}

#[test]
fn a_tab_becomes_spaces_in_ita2_or_within_margins() {
    for (mode, settings, printed) in
        [(Ita2, "", "A       B"), (Iscii, "columns=40", "A       B"), (Iscii, "", "A\tB")]
    {
        assert_eq!(Pair::entered(mode, settings, "").types(A, "A\tB").run().printed(B), printed);
    }
}

#[test]
fn a_picture_keeps_its_tab_stops_and_its_spaces_up_to_the_margin() {
    let (picture, _) = Message::verbatim("abc\tD     \n", &config("columns=12"), None).unwrap();
    assert_eq!(picture.text(), "ABC     D   \n");
}

#[test]
fn only_what_no_mode_carries_is_replaced() {
    for (text, figures, kept) in [("Мир☃", Figures::Mtk2, "Мир?"), ("ලංකා☃", Figures::Ita2, "ලංකා?")]
    {
        assert_eq!(Message::replacing(text, figures).unwrap().0.text(), kept);
    }
}

#[test]
fn a_layout_follows_what_reaches_the_machine_another_way() {
    let mut layout = Layout::new(&Config::default());
    "AB\rC\x07".chars().for_each(|c| layout.follow(c));
    assert_eq!(layout.column(), 1);
}

#[test]
fn a_wire_knows_what_is_outstanding_and_when_it_last_emptied() {
    let mut wire = Wire::new(&config("echo=discard"));
    (0..3).for_each(|code| _ = wire.send(code, ms(0), true));
    assert_eq!((wire.echoes_due(), wire.outstanding(ms(0))), (3, 3));

    let mut wire = Wire::new(&Config::default());
    wire.set_backlog(0, ms(5000));
    assert_eq!(wire.drained_at(), Some(ms(0)));
}

#[test]
fn a_queued_command_is_output_and_a_script_with_no_mnemonic_is_refused() {
    let mut station = Station::new(Config::default(), Role::Caller, ms(0));
    let refusal = station.command(Command::Script(Script::Sinhala), ms(0));
    assert_eq!(
        (refusal, station.has_output()),
        (Err(Refused::NoSuchScript(Script::Sinhala)), false)
    );
    station.command(Command::Bell, ms(0)).unwrap();
    assert!(station.has_output());
    assert_eq!("2m".parse(), Ok(Span(Duration::from_secs(120))));
}

#[test]
fn a_relay_reports_no_strokes_in_an_8_bit_mode() {
    let mut pair = Pair::new("", "");
    pair.station(B).act_as_relay();
    pair.does(A, Command::Enter(Isscii83)).run().forget().types(A, "ऽऽ").run();
    assert!(!pair.ends[B].events.iter().any(|(_, event)| matches!(event, Event::Stroke(_))));
}

#[test]
fn del_marks_a_halant_only_where_the_typist_stopped() {
    let has_del = |pair: &Pair| pair.codes(A).chunks(2).any(|byte| byte == hex("07 1F"));
    for (first, marked) in [("धर्", true), ("धर", false)] {
        let mut pair = Pair::entered(Isscii83, "", "");
        assert_eq!(has_del(pair.types(A, first).run().types(A, "म").run()), marked, "{first}");
    }
    assert!(!has_del(Pair::entered(Isscii83, "", "").types(A, "क्अ ").run()));
}

#[test]
fn an_8_bit_answerback_gives_way_to_a_change_back_at_the_end_of_a_byte() {
    let mut pair = Pair::alone("answerback=ABCDEFGHIJKLMNOP");
    pair.hears(HHHH, ms(750))
        .hears(OK, ms(2100))
        .hears("00 15", ms(10_000))
        .hears(SS, ms(10_700))
        .run();
    pair.assert_sent(A, &[DDDD, "00 1D 00 1A 04 11", WRU]);
}

#[test]
fn a_message_bears_twelve_interruptions() {
    for (count, fails) in [(12, false), (13, true)] {
        let mut pair = Pair::alone("reply-timeout=10m");
        pair.does(A, Command::Send(Message::new("क").unwrap().without_wru()));
        (1..=count).for_each(|index| _ = pair.hears(HHHH, ms(index * 5000)));
        assert_eq!(pair.until(ms(100_000)).station(A).is_cleared(), fails);
    }
}

#[test]
fn a_middling_message_goes_whole_at_first_and_in_parts_after_a_failure() {
    let mut pair = Pair::new("", "");
    let message = Message::new(&"PAY ".repeat(50)).unwrap().verified(1);
    pair.loses(A, |index| index == 40).does(A, Command::Send(message)).run();
    assert!(pair.saw(B, Event::Checked(false)) && pair.saw(B, Event::PartReceived(true)));
}

#[test]
fn parts_go_in_the_texts_own_script_and_grow_again_when_the_line_mends() {
    let mut pair = Pair::new("", "");
    let message = Message::new(&"வணக்கம் ".repeat(1500)).unwrap().verified(30);
    pair.loses(A, |index| (100..6000).contains(&index) && index % 150 == 0);
    pair.does(A, Command::Send(message)).run();
    assert!(pair.saw(B, Event::Script(Script::Tamil)));
    let times = pair.times(A, Event::PartSent(true));
    let lengths: Vec<_> = times.windows(2).map(|two| (two[1] - two[0]).as_millis() / 150).collect();
    // With about 16 faults in memory and 25,000 codes, the root of 64 times their ratio is over 300.
    assert!((400..700).contains(&lengths[lengths.len() - 2]), "{lengths:?}");
}

#[test]
fn only_an_indic_letter_that_the_next_key_could_change_is_held() {
    for (key, start) in [("क", 3000), ("आ", 0), ("A", 0)] {
        assert_eq!(Pair::alone("").types(A, key).run().ends[A].sent[0].0, ms(start), "{key}");
    }
    assert_eq!(Pair::alone("").types(A, "आ क").run().ends[A].sent[0].0, ms(0));
}

#[test]
fn a_request_drops_the_rest_of_a_syllable_that_the_peer_cannot_have_had() {
    let mut pair = Pair::alone("manual=yes");
    pair.hears(HHHH, ms(750)).hears(OK, ms(2100)).run().forget().now = ms(10_000);
    pair.types(A, "स्त्र्यां ").hears(HHHH, ms(10_610)).until(ms(11_600));
    assert_eq!(pair.codes(A)[6..], hex(DDDD));
}

#[test]
fn an_answerback_is_cut_short_only_if_an_identification_would_be_late_behind_it() {
    // The request ends with five codes of the answerback to go, or six. Ten codes take 1.5 s.
    for (end, length) in [(2500, 25), (2350, 19)] {
        let mut pair = Pair::alone("manual=yes");
        assert_eq!(pair.hears(WRU, ms(300)).hears(HHHH, ms(end)).run().codes(A).len(), length);
    }
}

#[test]
fn an_answerback_amid_requests_is_parted_from_them() {
    let mut pair = Pair::new("manual=yes answerback=ABCDEFGHIJKLMNOPQ", "machine=ita2");
    pair.does(A, Command::Enter(Iscii)).until(ms(4000)).does(B, Command::Wru).run();
    assert!(pair.saw(B, Event::Answerback("ABCDEFGHIJKLMNOPQ".into())));
}

#[test]
fn a_picture_counts_its_stand_ins() {
    let (picture, replaced) = Message::verbatim("☃A☃", &Config::default(), Some('?')).unwrap();
    assert_eq!((picture.text(), replaced), ("?A?", 2));
}

#[test]
fn a_local_copy_shows_no_control_character() {
    let mut config = Config::default();
    config.local_copy = true;
    let mut pair = Pair::of([Some(config), Some(Config::default())]);
    pair.does(A, Command::Enter(Iscii)).types(A, "\u{9B}").run();
    assert!(pair.saw(A, Event::Typed("\u{FFFD}".into())));
}

#[test]
fn on_a_clean_line_parts_grow_from_256_codes_to_2048() {
    let mut pair = Pair::new("baud=0", "baud=0");
    pair.does(A, Command::Send(Message::new(&"A".repeat(150_000)).unwrap().verified(0))).run();
    let length = |(_, event): &(_, Event)| {
        if let Event::Text(text, _) = event { Some(text.len()) } else { None }
    };
    let lengths: Vec<_> = pair.ends[B].events.iter().filter_map(length).collect();
    // The first has a LTRS to count. The second is the root of 64 times 1,024 + 256 + 64.
    assert_eq!(lengths[..2], [255, 293]);
    assert!(lengths[..lengths.len() - 1].is_sorted() && lengths.contains(&2048));
}

#[test]
fn what_is_left_of_a_damaged_part_keeps_its_size() {
    let mut pair = Pair::new("", "");
    let message = Message::new(&"A".repeat(3000)).unwrap().verified(9);
    pair.loses(A, |index| [100, 400].contains(&index)).does(A, Command::Send(message)).run();
    let times = pair.times(A, Event::PartSent(true));
    let codes: Vec<_> = times.windows(2).map(|two| (two[1] - two[0]).as_millis() / 150).collect();
    assert!(
        codes[..codes.len() - 1].windows(2).all(|two| (two[0]..two[0] + 20).contains(&two[1])),
        "{codes:?}"
    );
}

#[test]
fn romanizing_is_not_exact() {
    assert!(Message::new("क").unwrap().exactly(&config("machine=ita2")).is_err());
}
