//! Each verdict, reached by a station with a bug. The bug is an event that it should not report.

use telex_link::{Command, Config, Event, Failure, Message, Mode, Outcome};

use crate::{Fault, Side, Simulation, Violation};

fn call(manual: bool) -> Simulation {
    let mut config = Config::default();
    config.manual = manual;
    Simulation::new(config.clone(), config)
}

/// Runs a call to its end, finds it good, and then has `side` report `event` as well.
fn with_bug(mut call: Simulation, side: Side, event: Event) -> Result<(), Violation> {
    call.run();
    assert_eq!(call.check(), Ok(()));
    call.report(side, event);
    call.check()
}

fn sending(mut call: Simulation, message: Message) -> Simulation {
    call.command(Side::A, Command::Send(message)).unwrap();
    call
}

#[test]
fn a_message_that_stalls_is_endless() {
    assert_eq!(sending(call(false), Message::new("PAY").unwrap()).check(), Err(Violation::Endless));
}

#[test]
fn a_responder_that_does_not_ask_again_leaves_the_modes_different() {
    let mut call = call(true);
    call.strike(Side::A, 6, Fault::Lose);
    call.command(Side::A, Command::Enter(Mode::Isscii83)).unwrap();
    call.run();
    assert_eq!(call.check(), Err(Violation::ModesDiffer(Mode::Isscii83, Mode::Ita2)));
}

#[test]
fn a_sender_that_overlooks_a_failed_change_back_confirms_falsely() {
    let mut call = call(true);
    (7..13).for_each(|code| call.strike(Side::A, code, Fault::Lose));
    let call = sending(call, Message::new("कमल").unwrap());
    let verdict = with_bug(call, Side::A, Event::Outcome(Outcome::Confirmed));
    assert_eq!(verdict, Err(Violation::FalselyConfirmed));
}

#[test]
fn a_receiver_that_passes_a_damaged_copy_verifies_falsely() {
    let mut call = call(false);
    call.strike(Side::A, 22, Fault::Lose);
    let mut call = sending(call, Message::new("PAY 1500").unwrap().verified(0));
    call.run();
    call.report(Side::B, Event::Checked(true));
    let verdict = with_bug(call, Side::A, Event::Outcome(Outcome::Verified));
    assert_eq!(verdict, Err(Violation::FalselyVerified));
}

#[test]
fn a_sender_that_gives_up_for_no_reason_leaves_it_undelivered() {
    let call = sending(call(false), Message::new("PAY").unwrap());
    let verdict = with_bug(call, Side::A, Event::Outcome(Outcome::Unconfirmed(Failure::Noise)));
    assert_eq!(verdict, Err(Violation::Undelivered));
}

#[test]
fn one_stray_letter_is_seen_in_a_long_text_that_changes_mode() {
    let mut call = call(false);
    for mode in [Mode::Iscii, Mode::Ita2, Mode::Isscii83] {
        call.command(Side::A, Command::Enter(mode)).unwrap();
        call.command(Side::A, Command::Text("धर्म and நன்றி\n".repeat(400))).unwrap();
    }
    let stray = Event::Text("H".into(), Default::default());
    assert_eq!(with_bug(call, Side::B, stray), Err(Violation::TextChanged));
}

#[test]
fn a_caveat_excuses_its_own_verdict_and_no_other() {
    // A request with no LTRS may add to an ITA2 machine's paper, and do no more.
    let bare = || {
        let (mut literal, mut ita2) = (Config::default(), Config::default());
        (literal.literal, ita2.machine) = (true, telex_link::Machine::Ita2);
        sending(Simulation::new(literal, ita2), Message::new("कमल").unwrap())
    };
    assert_eq!(with_bug(bare(), Side::B, Event::Text("H".into(), Default::default())), Ok(()));
    let failure = Event::Outcome(Outcome::Unconfirmed(Failure::Noise));
    assert_eq!(with_bug(bare(), Side::A, failure), Err(Violation::Undelivered));

    // Nothing excuses a wrong yes.
    let mut config = Config::default();
    config.shift = telex_link::Shift::Shared;
    let mut call = sending(Simulation::new(config.clone(), config), Message::new("PAY").unwrap());
    call.command(Side::B, Command::Text("1500".into())).unwrap();
    let verdict = with_bug(call, Side::A, Event::Outcome(Outcome::Verified));
    assert_eq!(verdict, Err(Violation::FalselyVerified));
}

#[test]
fn a_key_that_is_reflected_twice_is_seen() {
    let (mut teleprinter, mut station) = (Config::default(), Config::default());
    (teleprinter.machine, station.echo) = (telex_link::Machine::Ita2, telex_link::Echo::Reflect);
    let call = sending(Simulation::new(teleprinter, station), Message::new("PAY").unwrap());
    let twice = Event::Text("Y".into(), Default::default());
    assert_eq!(with_bug(call, Side::A, twice), Err(Violation::TextChanged));
}

#[test]
fn the_weaker_check_allows_extras_but_no_loss_or_disorder() {
    let papers = ["P\nTELEXAY", "PA", "PYA"];
    assert_eq!(papers.map(|paper| crate::printout::is_among("PAY", paper)), [true, false, false]);
}
