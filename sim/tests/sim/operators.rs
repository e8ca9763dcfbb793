//! People and exchanges that break into a message, at every moment of it.

use std::time::Duration;

use telex_link::{Command, Failure, Instant, Message, Mode, Outcome, ServiceSignal};
use telex_sim::{Scenario, Side, Simulation};

use crate::config;

const CODE: Duration = Duration::from_millis(150);
const MESSAGES: [(&str, &str); 3] = [
    ("machine=ita2", "PAY RS 1000\nTO ACCOUNT 55"),
    ("machine=bilingual", "धर्म PAY 1000\nकर्म"),
    ("machine=multilingual", "राम PAY 1000 நன்றி வா\nधर्म"),
];

#[test]
fn a_key_at_any_code_of_a_message_loses_no_text() {
    for (machine, text) in MESSAGES {
        for (key, code) in [Command::Wru, Command::HereIs]
            .iter()
            .flat_map(|key| (0..200).map(move |code| (key, code)))
        {
            let mut call = Simulation::new(config(machine), config(machine));
            call.command(Side::A, Command::Send(Message::new(text).unwrap())).unwrap();
            call.run_until(Instant::ZERO + CODE * code);
            _ = call.command(Side::B, key.clone());
            call.run();
            let result = (call.paper(Side::B), call.outcome(Side::A));
            assert_eq!(result, (text, Some(&Outcome::Confirmed)), "{key:?} at {code}");
        }
    }
}

#[test]
fn a_pause_at_any_key_changes_nothing() {
    for mode in [Mode::Isscii83, Mode::Iscii] {
        for word in ["धर्म ", "ॐ ", "कार्त्स्न्य ", "मर्ज़ी ", "क्षत्रिय "]
        {
            for (cut, pause) in
                word.char_indices().flat_map(|(cut, _)| [200, 1200, 2900].map(|pause| (cut, pause)))
            {
                let mut call = Simulation::new(config(""), config(""));
                call.command(Side::A, Command::Enter(mode)).unwrap();
                call.run();
                call.command(Side::A, Command::Text(word[..cut].into())).unwrap();
                call.run_until(call.now() + Duration::from_millis(pause));
                call.command(Side::A, Command::Text(word[cut..].into())).unwrap();
                call.run();
                assert_eq!(call.paper(Side::B), word, "{mode}: {pause} ms at {cut}");
            }
        }
    }
}

/// The outcome of a message whose first WRU gets `reply`, and the answerback `later`.
fn outcome_after(reply: &str, later: &str) -> Option<Outcome> {
    let scenario = format!(
        "station A ita2 unchecked\nstation B script\n0s A does send \"HI\" expect \"TELEX\"
         0.3s B sends {reply}\n{later} B sends answerback\n+3s B sends answerback\n+9s B silent 1s"
    );
    let report = scenario.parse::<Scenario>().unwrap().run(&config(""));
    report.log.events(Side::A).find_map(|(_, event)| match event {
        telex_link::Event::Outcome(outcome) => Some(outcome.clone()),
        _ => None,
    })
}

#[test]
fn a_service_signal_ends_the_call_with_its_reason() {
    for &signal in ServiceSignal::ALL.iter().filter(|&&signal| signal != ServiceSignal::Moment) {
        for reply in [format!(r#""\n{signal}\n""#), format!(r#""{signal}""#)] {
            let refused = Outcome::NotSent(Failure::Service(signal));
            assert_eq!(outcome_after(&reply, "+3s"), Some(refused), "{reply}");
        }
    }
}

#[test]
fn a_date_line_or_mom_is_waited_out() {
    assert_eq!(outcome_after(r#""\n23.12.2026  17:32\n""#, "+2s"), Some(Outcome::Confirmed));
    assert_eq!(outcome_after(r#""\nMOM\n""#, "+25s"), Some(Outcome::Confirmed));
}
