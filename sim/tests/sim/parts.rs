//! A long verified message, on a line that damages codes in both directions.

use telex_link::{ClearReason, Command, Event, Failure, Message, Outcome};
use telex_sim::{Fault, Side, Simulation};

use crate::config;

const ENGLISH: &str = "The 1,500 bales (lot 47/B) left Kandla on 23 May, and should reach you by \
    the end of the month. Please confirm the rate, which we take to be Rs 82.50 a kilo.\n";
const HINDI: &str = "कांडला से 1,500 गाँठें 23 मई को रवाना हुईं, और महीने के अंत तक पहुँच जानी चाहिए। \
    कृपया दर की पुष्टि करें। धर्मार्थ संस्थाओं के लिए कार्यक्रम अलग है।\n";
const MIXED: &str = "வணக்கம் நன்றி 15 राम धर्म ऽऽ औऐआ ਪੱਕਾ বাংলা HHHH ";

type Strike = (Side, usize, Fault);

fn prose(sample: &str, characters: usize) -> String {
    sample.chars().cycle().take(characters - 1).chain(['.']).collect()
}

fn deliver(settings: [&str; 2], message: &Message, strikes: &[Strike]) -> Simulation {
    let mut call = Simulation::new(config(settings[0]), config(settings[1]));
    strikes.iter().for_each(|&(side, number, fault)| call.strike(side, number, fault));
    call.command(Side::A, Command::Send(message.clone())).unwrap();
    call.run();
    call
}

fn codes(call: &Simulation) -> usize {
    Side::BOTH.into_iter().map(|side| call.log().sent(side).count()).sum()
}

fn count(call: &Simulation, side: Side, event: &Event) -> usize {
    call.log().events(side).filter(|&(_, other)| other == event).count()
}

/// Loses or flips one code in `one_in`, at random.
fn bad_line(seed: u64, one_in: u64) -> Vec<Strike> {
    let random = crate::random(seed);
    let codes = Side::BOTH.into_iter().flat_map(|side| (0..60_000).map(move |code| (side, code)));
    let strike = |(side, code)| {
        let fault = || if random(2) == 0 { Fault::Lose } else { Fault::Flip(random(5) as u8) };
        (random(one_in) == 0).then(fault).map(|fault| (side, code, fault))
    };
    codes.filter_map(strike).collect()
}

#[test]
fn a_long_message_crosses_a_bad_line_at_the_stated_cost() {
    for text in [prose(ENGLISH, 5000), prose(HINDI, 3000)] {
        let message = Message::new(&text).unwrap();
        let (plain, printed) = (deliver(["", ""], &message, &[]), text.to_ascii_uppercase());
        for (one_in, most, seeds) in [(u64::MAX, 1.3, 1), (1000, 2.5, 4), (200, 6.0, 4)] {
            for seed in 0..seeds {
                let call =
                    deliver(["", ""], &message.clone().verified(30), &bad_line(seed, one_in));
                assert_eq!(call.outcome(Side::A), Some(&Outcome::Verified), "{one_in} {seed}");
                assert_eq!(call.paper(Side::B), printed, "{one_in} {seed}");
                let cost = codes(&call) as f64 / codes(&plain) as f64;
                assert!(cost <= most, "{cost} at one in {one_in}, seed {seed}");
            }
        }
    }
}

#[test]
fn parts_print_what_a_plain_call_does_in_every_mode_and_layout() {
    let pairs = [
        ["", ""],
        ["", "machine=bilingual"],
        ["machine=bilingual", ""],
        ["machine=ita2", ""],
        ["framing=low-b1-1 columns=40 fill=2", "framing=low-b1-1"],
        ["framing=high-b5-1", "framing=high-b5-1 manual=yes"],
        ["machine=ita2 shift=shared unshift-on-space=yes", "shift=shared unshift-on-space=yes"],
    ];
    for settings in pairs {
        for text in [prose(MIXED, 700), "कर्मक्षेत्रे".repeat(60), "1A".repeat(300)]
        {
            let message = Message::new(&text).unwrap();
            let call = deliver(settings, &message.clone().verified(30), &bad_line(7, 300));
            assert_eq!(call.outcome(Side::A), Some(&Outcome::Verified), "{settings:?}");
            assert_eq!(call.paper(Side::B), deliver(settings, &message, &[]).paper(Side::B));
            assert!(count(&call, Side::A, &Event::PartSent(false)) > 0);
            assert_eq!(
                [Event::Verifying, Event::Checked(true)].map(|e| count(&call, Side::B, &e)),
                [1, 1]
            );
        }
    }
}

/// Two parts in each mode.
fn two_parts() -> [(&'static str, String); 3] {
    [
        ("machine=ita2", prose(ENGLISH, 260).to_ascii_uppercase()),
        ("machine=bilingual", prose(HINDI, 150).replace('।', ".")),
        ("machine=multilingual", prose(HINDI, 150)),
    ]
}

fn every_code(call: &Simulation) -> Vec<(Side, usize)> {
    let codes = |side| (0..call.log().sent(side).count()).map(move |code| (side, code));
    Side::BOTH.into_iter().flat_map(codes).collect()
}

/// The message must arrive. Only two faults can print anything before it, and one nothing at all.
fn survives(machine: &str, text: &str, strikes: &[Strike]) {
    let call = deliver([machine; 2], &Message::new(text).unwrap().verified(2), strikes);
    assert_eq!(call.outcome(Side::A), Some(&Outcome::Verified), "{machine} {strikes:?}");
    let before = call.paper(Side::B).strip_suffix(text).unwrap_or(call.paper(Side::B));
    assert!(call.paper(Side::B).ends_with(text), "{machine} {strikes:?}: {before:?}");
    let may_print = strikes.len() > 1;
    assert!(
        before.chars().count() <= if may_print { 3 } else { 0 },
        "{machine} {strikes:?}: {before:?}"
    );
    let in_answerback = matches!(strikes, [(Side::B, ..20, _)]);
    assert!(may_print || in_answerback || call.paper(Side::A).is_empty(), "{machine} {strikes:?}");
    assert_eq!(call.check(), Ok(()), "{machine} {strikes:?}");
}

#[test]
fn no_loss_or_flip_in_the_opening_prints() {
    let (machine, text) = &two_parts()[2];
    // The signal and its WRU, the offer, and the request; then the identification.
    let codes = (0..87).map(|code| (Side::A, code)).chain((36..41).map(|code| (Side::B, code)));
    for (side, code) in codes {
        for fault in (0..5).map(Fault::Flip).chain([Fault::Lose]) {
            survives(machine, text, &[(side, code, fault)]);
        }
    }
}

#[test]
fn a_fade_that_outlasts_the_idle_time_does_not_end_the_parts() {
    let text = prose(ENGLISH, 900);
    for (fade, arrives) in [(35, true), (100, true), (600, false)] {
        let mut call = Simulation::new(config(""), config("idle=30s"));
        call.command(Side::A, Command::Send(Message::new(&text).unwrap().verified(2))).unwrap();
        for (wait, fault) in [(40, Fault::Cut), (fade, Fault::Heal)] {
            call.run_until(call.now() + std::time::Duration::from_secs(wait));
            Side::BOTH.into_iter().for_each(|side| call.fault(side, fault));
        }
        call.run();
        assert_eq!(call.outcome(Side::A) == Some(&Outcome::Verified), arrives, "{fade}");
        assert_eq!(count(&call, Side::B, &Event::Cleared(ClearReason::Idle)) == 0, arrives);
    }
}

#[test]
fn no_single_fault_costs_the_message_or_changes_the_paper() {
    for (machine, text) in two_parts() {
        let clean = deliver([machine; 2], &Message::new(&text).unwrap().verified(0), &[]);
        assert_eq!(count(&clean, Side::B, &Event::PartReceived(true)), 2);
        for (side, code) in every_code(&clean) {
            for fault in [Fault::Lose, Fault::Flip(2), Fault::Flip(code as u8 % 2 * 4)] {
                survives(machine, &text, &[(side, code, fault)]);
            }
        }
    }
}

#[test]
fn nor_does_a_pair() {
    let random = crate::random(2);
    for (machine, text) in two_parts() {
        let codes =
            every_code(&deliver([machine; 2], &Message::new(&text).unwrap().verified(0), &[]));
        for _ in 0..crate::sample(400) {
            let strikes = [(); 2].map(|()| {
                let (side, code) = codes[random(codes.len() as u64) as usize];
                let faults =
                    [Fault::Lose, Fault::Flip(random(5) as u8), Fault::Insert(random(32) as u8)];
                (side, code, faults[random(3) as usize])
            });
            survives(machine, &text, &strikes);
        }
    }
}

#[test]
fn a_lost_signal_uses_no_retry() {
    let text = prose(ENGLISH, 260);
    // The answerback, then the acceptance and the two verdicts.
    for signal in 0..3 {
        let lost: Vec<_> =
            (0..16).map(|code| (Side::B, 20 + 16 * signal + code, Fault::Lose)).collect();
        let call = deliver(["", ""], &Message::new(&text).unwrap().verified(0), &lost);
        assert_eq!(call.outcome(Side::A), Some(&Outcome::Verified), "{signal}");
        assert_eq!(call.paper(Side::B), text.to_ascii_uppercase());
    }
}

#[test]
fn a_late_verdict_is_not_taken_for_the_next() {
    let text = prose(ENGLISH, 900);
    let late = [(Side::B, 36, Fault::Delay(std::time::Duration::from_secs(20)))];
    let call = deliver(["baud=0"; 2], &Message::new(&text).unwrap().verified(0), &late);
    assert_eq!(call.outcome(Side::A), Some(&Outcome::Verified));
    assert_eq!(call.paper(Side::B), text.to_ascii_uppercase());
}

#[test]
fn retries_count_for_each_part_and_both_ends_hear_when_they_run_out() {
    let message = Message::new(&prose(ENGLISH, 2000)).unwrap();
    let far_apart = [116, 916, 1916].map(|code| (Side::A, code, Fault::Flip(0)));
    let call = deliver(["", ""], &message.clone().verified(1), &far_apart);
    assert_eq!(call.outcome(Side::A), Some(&Outcome::Verified));
    assert_eq!(count(&call, Side::A, &Event::PartSent(false)), 3);

    let ruined: Vec<_> =
        (436..9000).step_by(200).map(|code| (Side::A, code, Fault::Flip(0))).collect();
    let call = deliver(["", ""], &message.clone().verified(1), &ruined);
    assert_eq!(call.outcome(Side::A), Some(&Outcome::Unconfirmed(Failure::Damaged)));
    assert_eq!(count(&call, Side::B, &Event::Checked(false)), 1);
    assert!(message.text().to_ascii_uppercase().starts_with(call.paper(Side::B)));
    assert!((200..600).contains(&call.paper(Side::B).len()));
}

#[test]
fn a_peer_that_has_gone_is_given_up() {
    let deaf: Vec<_> = (36..9000).map(|code| (Side::B, code, Fault::Lose)).collect();
    let call = deliver(["", ""], &Message::new(&prose(ENGLISH, 600)).unwrap().verified(9), &deaf);
    assert_eq!(call.outcome(Side::A), Some(&Outcome::Unconfirmed(Failure::NoVerdict)));
    assert_eq!(count(&call, Side::B, &Event::PartReceived(true)), 1);
}

#[test]
fn a_peer_that_hears_no_offer_of_parts_gets_the_message_whole() {
    let text = prose(HINDI, 400);
    let unheard: Vec<_> = (18..66).map(|code| (Side::A, code, Fault::Lose)).collect();
    let call = deliver(["", ""], &Message::new(&text).unwrap().verified(0), &unheard);
    assert_eq!((call.outcome(Side::A), call.paper(Side::B)), (Some(&Outcome::Verified), &text[..]));
    assert_eq!(count(&call, Side::B, &Event::PartReceived(true)), 0);
}

#[test]
fn a_transcript_tells_the_signals_from_the_text() {
    let call = deliver(["", ""], &Message::new(&prose(HINDI, 400)).unwrap().verified(0), &[]);
    let transcript = call.log().transcript().join("\n");
    assert!(transcript.contains("कांडला") && transcript.contains("part whole"), "{transcript}");
    assert!(!transcript.contains('\u{FFFD}'), "{transcript}");
}
