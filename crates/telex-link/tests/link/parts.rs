//! A message in parts: its codes as the manual gives them, and how it ends early.

use telex_text::ita2::{FIGS, LTRS};

use crate::pair::*;

const PARTS: &str = "1010010010001010";
const ASKING: &str = "1010011001001110";
const OFFER: &str = "1011010100110110";
const ACCEPT_PARTS: &str = "1011011101001010";
const PART: [&str; 2] = ["1011100100100110", "1010101101100110"];
const ASK: [&str; 2] = ["1011101011000110", "1010011011110010"];
const GOT: [&str; 2] = ["1010010111000110", "1011011000100110"];
const MISSED: [&str; 2] = ["1011001111000010", "1010000110010110"];
const WITHDRAW: &str = "1011001000010010";

fn shifts(bits: &str) -> String {
    bits.chars().map(|bit| format!("{:02X} ", if bit == '1' { FIGS } else { LTRS })).collect()
}

fn part(turn: usize, text: &str, label: u8, crc: u32) -> String {
    format!(
        "{}{text} {}",
        shifts("1010"),
        shifts(&format!("{}{label:05b}{crc:032b}10", PART[turn]))
    )
}

/// A station that has heard an offer of parts, and then each of `bursts`.
fn taking(bursts: &[String]) -> Pair {
    let mut pair = Pair::alone("");
    let offer = shifts(&[PARTS, PARTS, PARTS, OFFER].concat());
    for (burst, index) in [&offer].into_iter().chain(bursts).zip(1..) {
        pair.hears(burst, ms(index * 30_000));
    }
    pair.run();
    pair
}

// The checks are those of Python's zlib.crc32, for 00 "RY" and its length, and then with 09 B3.
const RY: &str = "0A 15";
const FIRST: u32 = 0x919E410E;
const SECOND: u32 = 0x215142AD;

#[test]
fn parts_from_another_program_print_once_and_in_order() {
    let (first, second) = (|turn| part(turn, RY, 0, FIRST), |turn| part(turn, "0B 13", 9, SECOND));
    let pair = taking(&[second(0), first(1), shifts(ASK[1]), first(0), second(1), shifts(ASK[1])]);
    let replies = [ACCEPT_PARTS, MISSED[0], GOT[1], GOT[1], MISSED[0], GOT[1], GOT[1]];
    pair.assert_sent(A, &[&shifts(&replies.concat())]);
    assert_eq!((pair.printed(A), pair.times(A, Event::Checked(true)).len()), ("RYக".into(), 1));
}

#[test]
fn a_part_that_never_came_is_missed_whatever_came_two_turns_before() {
    let pair = taking(&[part(0, RY, 0, FIRST), shifts(ASK[1]), shifts(ASK[0])]);
    pair.assert_sent(A, &[&shifts(&[ACCEPT_PARTS, GOT[0], MISSED[1], MISSED[0]].concat())]);
}

#[test]
fn one_signal_alone_does_not_end_the_parts() {
    for signal in [OFFER, WITHDRAW] {
        let pair = taking(&[part(0, RY, 0, FIRST), shifts(signal), part(1, "0B 13", 9, SECOND)]);
        assert_eq!(pair.printed(A), "RYக");
    }
}

#[test]
fn a_lone_wru_is_a_new_callers() {
    let pair = taking(&[part(0, RY, 0, FIRST), format!("03 {WRU}"), WRU.into(), "1F 03".into()]);
    pair.assert_sent(A, &[&shifts(&[ACCEPT_PARTS, GOT[0]].concat()), TELEX]);
    assert!(pair.saw(A, Event::NewCaller) && pair.printed(A) == "RY\nA");
}

#[test]
fn a_wru_that_was_told_of_is_answered_whatever_became_of_it() {
    for wru in [WRU, "09", "1A 09", "1B 0D", "1F 1F 1B 09"] {
        let mut pair = Pair::alone("");
        pair.hears(&(shifts(ASKING) + wru), ms(4000)).hears("1F 03", ms(9000)).run();
        pair.assert_sent(A, &[TELEX]);
        assert_eq!(pair.printed(A), "A", "{wru}");
    }
}

fn long(text: &str) -> Command {
    Command::Send(Message::new(&text.repeat(200)).unwrap().verified(0))
}

#[test]
fn an_abandoned_message_leaves_the_peer_in_ita2_and_told() {
    for seconds in [18, 19, 20, 21, 42, 60, 72] {
        let mut pair = Pair::new("", "");
        pair.does(A, long("कमल ")).until(ms(seconds * 1000)).does(A, Command::Abandon);
        let asked_at = pair.now;
        assert!(pair.run().saw(B, Event::Checked(false)), "{seconds}");
        assert_eq!(pair.modes(), [Mode::Ita2; 2]);
        let cleared = pair.times(A, Event::Cleared(ClearReason::Local))[0];
        // In the handshake, the peer may ask again, and then there is a mode to leave.
        assert!((cleared - asked_at).as_secs() < if seconds < 20 { 30 } else { 16 });
    }
}

#[test]
fn a_relay_takes_a_long_message_whole() {
    let mut pair = Pair::new("", "");
    pair.station(B).act_as_relay();
    let message = Message::new(&"PAY ".repeat(100)).unwrap().without_wru().verified(0);
    pair.does(A, Command::Send(message)).run();
    assert!(pair.saw(B, Event::Checked(true)) && !pair.saw(B, Event::PartReceived(true)));
    assert_eq!(pair.printed(B), "PAY ".repeat(100));
}

#[test]
fn a_shift_with_a_flipped_bit_is_mended_and_text_after_shifts_is_kept() {
    let mut offer = hex(&shifts(OFFER));
    offer[7] ^= 1;
    let mut pair = Pair::alone("");
    pair.hears(&offer.iter().map(|code| format!("{code:02X} ")).collect::<String>(), ms(3000))
        .run();
    assert!(pair.saw(A, Event::Verifying) && pair.printed(A).is_empty());

    for (text, printed) in [("0F", "K"), ("0F 1F 0F 03", "KKA")] {
        let mut pair = Pair::alone("");
        assert_eq!(pair.hears(&(shifts("1010") + text), ms(3000)).run().printed(A), printed);
    }
}
