//! Every fault, and every pair of faults, on every code of a verified message.

use telex_link::{Command, Config, Event, Failure, Message, Outcome};
use telex_sim::{Fault, Side, Simulation};

use crate::config;

type Strike = (Side, usize, Fault);

/// One message for each mode. Each has a figure, which a lost shift would change.
const MESSAGES: [(&str, &str); 3] =
    [("machine=ita2", "RS 15"), ("machine=bilingual", "र्म 1"), ("machine=multilingual", "வா 1")];

fn deliver(config: &Config, message: &Message, strikes: &[Strike]) -> Simulation {
    let mut call = Simulation::new(config.clone(), config.clone());
    strikes.iter().for_each(|&(side, number, fault)| call.strike(side, number, fault));
    call.command(Side::A, Command::Send(message.clone())).unwrap();
    call.run();
    call
}

fn strikes(config: &Config, message: &Message, faults: &[Fault]) -> Vec<Strike> {
    let clean = deliver(config, message, &[]);
    assert_eq!(clean.outcome(Side::A), Some(&Outcome::Verified));
    let codes =
        Side::BOTH.map(|side| (0..clean.log().sent(side).count()).map(move |code| (side, code)));
    let codes = codes.into_iter().flatten();
    codes.flat_map(|(side, code)| faults.iter().map(move |&fault| (side, code, fault))).collect()
}

/// What was printed between the last offer and the check that passed.
fn good_copy(call: &Simulation) -> Option<String> {
    let (mut copy, mut good) = (String::new(), None);
    for (_, event) in call.log().events(Side::B) {
        match event {
            Event::Verifying => copy.clear(),
            Event::Text(text, _) => copy += text,
            Event::Checked(true) => good = Some(copy.clone()),
            _ => {}
        }
    }
    good
}

fn is_verified(config: &Config, message: &Message, strikes: &[Strike]) -> bool {
    let call = deliver(config, message, strikes);
    let is_verified = call.outcome(Side::A) == Some(&Outcome::Verified);
    if is_verified {
        assert_eq!(good_copy(&call).as_deref(), Some(message.text()), "{strikes:?}");
    }
    is_verified
}

fn every_fault() -> Vec<Fault> {
    (0..5).map(Fault::Flip).chain([Fault::Lose]).chain((0..32).map(Fault::Insert)).collect()
}

#[test]
fn a_flip_at_the_start_of_an_offer_is_mended() {
    let message = Message::new("RS 15").unwrap().verified(0);
    for (code, bit) in (2..5).flat_map(|code| [0, 1, 3, 4].map(|bit| (code, bit))) {
        let call = deliver(&config(""), &message, &[(Side::A, code, Fault::Flip(bit))]);
        assert_eq!(
            (call.paper(Side::B), call.outcome(Side::A)),
            ("RS 15", Some(&Outcome::Verified))
        );
    }
}

#[test]
fn a_flip_does_not_print_when_a_loss_has_spoiled_its_offer() {
    let strikes = [(Side::A, 6, Fault::Flip(0)), (Side::A, 12, Fault::Lose)];
    let call = deliver(&config(""), &Message::new("RS 15").unwrap().verified(1), &strikes);
    assert_eq!((call.paper(Side::B), call.outcome(Side::A)), ("RS 15", Some(&Outcome::Verified)));
}

#[test]
fn a_message_of_one_letter_is_no_damaged_shift() {
    for text in ["G", "B", "W", "J", "V", "1", "/"] {
        let call =
            deliver(&config(""), &Message::new(text).unwrap().without_wru().verified(0), &[]);
        assert_eq!((call.paper(Side::B), call.outcome(Side::A)), (text, Some(&Outcome::Verified)));
    }
}

#[test]
fn no_single_fault_verifies_a_wrong_text() {
    for (machine, text) in MESSAGES {
        let (config, message) = (config(machine), Message::new(text).unwrap().verified(0));
        let strikes = strikes(&config, &message, &every_fault());
        let passed = strikes.iter().filter(|&&strike| is_verified(&config, &message, &[strike]));
        assert!((1..strikes.len()).contains(&passed.count()));
    }
}

fn no_pair_verifies_a_wrong_text((machine, text): (&str, &str), faults: &[Fault]) {
    let (config, message) = (config(machine), Message::new(text).unwrap().verified(0));
    let strikes = strikes(&config, &message, faults);
    for (index, &first) in strikes.iter().enumerate() {
        for &second in &strikes[..index] {
            is_verified(&config, &message, &[first, second]);
        }
    }
}

/// Flipping bit 2 turns one shift into the other, and the signals are made of shifts.
#[test]
fn no_pair_of_losses_and_changed_shifts_does() {
    for message in MESSAGES {
        no_pair_verifies_a_wrong_text(message, &[Fault::Lose, Fault::Flip(2)]);
    }
}

fn losses_flips_and_strays() -> Vec<Fault> {
    let strays = [0x00, 0x09, 0x14, 0x1B, 0x1F].map(Fault::Insert);
    (0..5).map(Fault::Flip).chain([Fault::Lose]).chain(strays).collect()
}

#[test]
#[ignore = "takes minutes: cargo test --release -p telex-sim -- --ignored"]
fn no_pair_of_losses_flips_and_stray_codes_does() {
    for message in MESSAGES {
        no_pair_verifies_a_wrong_text(message, &losses_flips_and_strays());
    }
}

#[test]
fn nor_does_any_in_a_seeded_sample_of_those() {
    let random = crate::random(1);
    for (machine, text) in MESSAGES {
        let (config, message) = (config(machine), Message::new(text).unwrap().verified(0));
        let strikes = strikes(&config, &message, &losses_flips_and_strays());
        let pair = |_| [(); 2].map(|()| strikes[random(strikes.len() as u64) as usize]);
        let pairs = (0..crate::sample(3000)).map(pair);
        assert!(pairs.filter(|pair| is_verified(&config, &message, pair)).count() > 0);
    }
}

#[test]
fn it_costs_98_codes_that_print_nothing() {
    let (config, message) = (config(""), Message::new("வணக்கம்").unwrap());
    let [plain, verified] = [message.clone(), message.verified(0)].map(|message| {
        let call = deliver(&config, &message, &[]);
        assert_eq!((call.paper(Side::A), call.paper(Side::B)), ("", "வணக்கம்"));
        Side::BOTH.map(|side| call.log().sent(side).count())
    });
    assert_eq!([verified[0] - plain[0], verified[1] - plain[1]], [16 + 50, 16 + 16]);
}

#[test]
fn a_peer_that_does_not_take_up_the_offer_gets_no_text() {
    let message = Message::new("PAY").unwrap().verified(0);
    let accept: Vec<_> = (20..36).map(|code| (Side::B, code, Fault::Lose)).collect();
    let call = deliver(&config(""), &message, &accept);
    assert_eq!(call.outcome(Side::A), Some(&Outcome::NotSent(Failure::CannotVerify)));
    assert_eq!(call.paper(Side::B), "");
}
