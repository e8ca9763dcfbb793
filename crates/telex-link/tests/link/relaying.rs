//! A station that takes a call for another machine.

use crate::pair::*;

fn relayed() -> Pair {
    let mut pair = Pair::new("", "shift=shared");
    pair.station(B).act_as_relay();
    pair
}

/// Gives the codes to a relay's station, with a FIGS of its own going out after each.
fn strokes(codes: &[u8]) -> Vec<Stroke> {
    let mut station = Station::new(config("shift=shared"), Role::Called, Instant::ZERO);
    station.act_as_relay();
    for (index, &code) in codes.iter().enumerate() {
        let now = ms(index as u64 * 150);
        station.receive(code, now);
        station.command(Command::Stroke(Stroke::new(0x1B, None)), now).unwrap();
        assert_eq!(station.poll_transmit(now), Some(0x1B));
    }
    station.hang_up(ClearReason::Remote);
    let stroke = |event| if let Event::Stroke(stroke) = event { Some(stroke) } else { None };
    std::iter::from_fn(|| station.poll_event()).filter_map(stroke).collect()
}

#[test]
fn each_code_of_text_is_reported_in_the_peers_own_shift() {
    // Two nulls, two LTRS, P A Y, CR, FIGS, a national code, 1, LTRS, H H.
    let tape = hex("00 00 1F 1F 16 03 15 08 1B 0D 17 1F 14 14");
    let strokes = strokes(&tape);
    assert_eq!(strokes.iter().map(|stroke| stroke.code).collect::<Vec<_>>(), tape);
    assert_eq!(strokes.iter().filter_map(|stroke| stroke.prints).collect::<String>(), "PAY\r1HH");
}

#[test]
fn the_start_of_a_request_is_undecided_until_it_proves_to_be_text() {
    let mut station = Station::new(config(""), Role::Called, Instant::ZERO);
    let undecided = hex("03 14 14 03").into_iter().map(|code| {
        station.receive(code, Instant::ZERO);
        station.undecided()
    });
    assert_eq!(undecided.collect::<Vec<_>>(), [0, 1, 2, 0]);
}

#[test]
fn strokes_go_out_as_they_are_and_spell_no_request() {
    let mut pair = relayed();
    for stroke in strokes(&hex("00 1F 1F 08 14 14 14")).into_iter().chain(strokes(&[0x14])) {
        pair.does(B, Command::Stroke(stroke));
    }
    assert_eq!(pair.run().codes(B), hex("00 1F 1F 08 14 14 14 1F 14"));
}

#[test]
fn it_answers_no_wru_by_itself() {
    let mut pair = relayed();
    pair.does(A, Command::Wru).run();
    assert!(pair.saw(B, Event::Wru) && pair.codes(B).is_empty());
}

#[test]
fn it_says_yes_only_when_told_and_owns_to_being_a_relay() {
    for vouches in [false, true] {
        let mut pair = relayed();
        pair.does(A, Command::Send(Message::new("PAY 15").unwrap().without_wru().verified(0)));
        let checked =
            (1..600).any(|tenths| pair.until(ms(tenths * 100)).saw(B, Event::Checked(true)));
        if vouches {
            pair.does(B, Command::Vouch);
        }
        assert!(checked && pair.run().saw(A, Event::Relayed));
        assert_eq!(pair.saw(A, Event::Outcome(Outcome::Verified)), vouches);
    }
}

#[test]
fn a_layout_romanizes_wraps_between_words_and_keeps_an_overprint() {
    let mut layout = Layout::new(&config("columns=12"));
    assert_eq!(layout.lay_out("भारत is here\r--\n"), "BHAARATA IS\r\nHERE\r--\r\n");
}
