//! Every fault, and every pair of faults, on the codes of a handshake.

use telex_link::{Command, Machine, Message, Outcome};
use telex_sim::{Action, Fault, Plan, Side, Simulation, random_call, shrink};

use crate::config;

type Strike = (Side, usize, Fault);

/// The request and confirmation follow the caller's WRU, and the identification the answerback.
fn strikes(faults: &[Fault]) -> Vec<Strike> {
    let codes =
        (2..13).map(|number| (Side::A, number)).chain((20..25).map(|number| (Side::B, number)));
    codes
        .flat_map(|(side, number)| faults.iter().map(move |&fault| (side, number, fault)))
        .collect()
}

fn damage() -> Vec<Fault> {
    (0..5).map(Fault::Flip).chain([Fault::Lose]).collect()
}

fn deliver(settings: [&str; 2], strikes: &[Strike]) -> Simulation {
    let mut call = Simulation::new(config(settings[0]), config(settings[1]));
    // ISSCII-83's confirmation is two codes shorter, and what follows it is text.
    let ends_early = settings.iter().any(|settings| !settings.contains("multilingual"));
    for &(side, number, fault) in
        strikes.iter().filter(|&&(side, number, _)| !(ends_early && side == Side::A && number > 10))
    {
        call.strike(side, number, fault);
    }
    call.command(Side::A, Command::Send(Message::new("कमल").unwrap())).unwrap();
    call.run();
    assert_eq!(call.check(), Ok(()), "{settings:?} {strikes:?}");
    call
}

fn machines() -> impl Iterator<Item = String> + Clone {
    Machine::ALL.iter().map(|machine| format!("machine={machine}"))
}

#[test]
fn one_fault_between_automatic_machines_loses_no_message() {
    let late = Fault::Delay(std::time::Duration::from_millis(500));
    let faults: Vec<_> =
        damage().into_iter().chain((0..32).map(Fault::Insert)).chain([late]).collect();
    // An ITA2 caller has no handshake, and an ITA2 peer sends no identification.
    for a in machines().skip(1) {
        for b in machines() {
            for strike in strikes(&faults)
                .into_iter()
                .filter(|&(side, ..)| side == Side::A || !b.ends_with("ita2"))
            {
                let call = deliver([&a, &b], &[strike]);
                let text = if b.ends_with("ita2") { "KAMALA" } else { "कमल" };
                assert_eq!(call.outcome(Side::A), Some(&Outcome::Confirmed), "{a} {b} {strike:?}");
                assert!(
                    call.paper(Side::B).ends_with(text),
                    "{a} {b} {strike:?}: {}",
                    call.paper(Side::B)
                );
            }
        }
    }
}

#[test]
fn one_fault_with_a_manual_machine_is_never_falsely_confirmed() {
    for (a, b) in machines().flat_map(|a| machines().map(move |b| (a.clone(), b))) {
        for (caller, called) in [("yes", "no"), ("no", "yes"), ("yes", "yes")] {
            for strike in strikes(&damage()) {
                deliver(
                    [&format!("{a} manual={caller}"), &format!("{b} manual={called}")],
                    &[strike],
                );
            }
        }
    }
}

fn two_faults_break_no_invariant(caller: &str) {
    let strikes = strikes(&damage());
    for called in machines() {
        for (index, &first) in strikes.iter().enumerate() {
            for &second in
                strikes[..index].iter().filter(|second| (second.0, second.1) != (first.0, first.1))
            {
                deliver([caller, &called], &[first, second]);
            }
        }
    }
}

#[test]
fn two_faults_from_an_ita2_caller() {
    two_faults_break_no_invariant("machine=ita2");
}

#[test]
fn two_faults_from_a_bilingual_caller() {
    two_faults_break_no_invariant("machine=bilingual");
}

#[test]
fn two_faults_from_a_multilingual_caller() {
    two_faults_break_no_invariant("machine=multilingual");
}

#[test]
fn random_calls_break_no_invariant() {
    let failures: Vec<_> = (0..5000)
        .filter_map(|seed| Some((seed, random_call(seed, &config("")).check().err()?)))
        .collect();
    assert_eq!(failures, []);
}

#[test]
fn a_damaged_identification_is_not_the_peers_text() {
    for (code, bit) in (21..25).flat_map(|code| (0..5).map(move |bit| (code, bit))) {
        for machine in ["machine=bilingual", "machine=multilingual"] {
            let call = deliver([machine; 2], &[(Side::B, code, Fault::Flip(bit))]);
            assert_eq!(call.paper(Side::A), "", "{machine} {code} {bit}");
        }
    }
}

/// Noise left the peer in figures while both ends waited for a confirmation.
#[test]
fn text_after_a_failed_confirmation_states_its_case() {
    let mut call = Simulation::new(config("manual=yes"), config("machine=ita2 literal=yes"));
    call.command(Side::B, Command::Text("HHHH".into())).unwrap();
    call.run_until(call.now() + std::time::Duration::from_secs(2));
    call.command(Side::A, Command::Text("PAY".into())).unwrap();
    call.strike(Side::A, 5, Fault::Insert(0x1B));
    call.run();
    assert_eq!(call.paper(Side::B), "DDDDPAY");
}

#[test]
fn the_sweep_draws_every_echo_and_holds_a_reflecting_end_to_the_strict_check() {
    let plans: Vec<_> = (0..300).map(|seed| random_call(seed, &config(""))).collect();
    for &echo in telex_link::Echo::ALL {
        let is_strict = |plan: &Plan| plan.caveats().next().is_none();
        assert!(plans.iter().any(|plan| plan.configs[0].echo == echo && is_strict(plan)), "{echo}");
    }
}

#[test]
fn a_seed_gives_the_same_trace() {
    let trace = || random_call(7, &config("")).to_scenario("", Default::default());
    assert_eq!(trace(), trace());
    assert_ne!(random_call(7, &config("")), random_call(8, &config("")));
}

/// Stations with no settle time can lose text, which gives the sweep a failure to shrink.
#[test]
fn a_failure_shrinks_to_a_scenario_that_fails_alike() {
    let is_fault = |action: &Action| matches!(action, Action::Fault(_, fault) if !matches!(fault, Fault::Heal | Fault::Release));
    let faults = |plan: &Plan| plan.actions.iter().filter(|(_, action)| is_fault(action)).count();
    let plan = (0..200_000)
        .map(|seed| random_call(seed, &config("settle=0")))
        .find(|plan| faults(plan) >= 5 && plan.check().is_err())
        .unwrap();
    let small = shrink(plan.clone());
    assert!(faults(&small) < faults(&plan));
    for index in (0..small.actions.len()).filter(|&index| is_fault(&small.actions[index].1)) {
        let mut smaller = small.clone();
        smaller.actions.remove(index);
        assert_ne!(smaller.check(), plan.check(), "{:?} is not needed", small.actions[index]);
    }
    let scenario: telex_sim::Scenario = small.to_invariant_scenario("shrunk").parse().unwrap();
    assert_eq!(
        scenario.run(&config("")).result.unwrap_err().actual,
        plan.check().unwrap_err().to_string()
    );
}
