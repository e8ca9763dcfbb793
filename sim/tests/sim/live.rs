//! The conformance suite against a station that is driven as a live machine would be.

#![allow(deprecated)]

use std::collections::VecDeque;

use telex_link::{Config, Instant, Role, Station};
use telex_sim::{Finding, Live, Run, Side, Verdict, conformance_suite, summarize};

use crate::config;

fn check(claimed: &str, actual: &str, is_instant: bool) -> Vec<Finding> {
    let claimed = config(claimed);
    let live = Live::new(Side::B, &claimed, is_instant);
    let mut findings = Vec::new();
    for probe in conformance_suite(&claimed, true) {
        let mut run = Run::new(probe.scenario(), &claimed, Some(live));
        call(&mut run, config(actual), is_instant);
        findings.extend(probe.findings(&run.into_report(), live.tolerance));
    }
    summarize(&findings)
}

fn call(run: &mut Run, config: Config, is_instant: bool) {
    let flight = if is_instant { Default::default() } else { config.code_time() };
    let mut machine = Station::new(config, Role::Called, Instant::ZERO);
    let (mut to_machine, mut to_run) = (VecDeque::new(), VecDeque::new());
    let (mut now, mut connected) = (Instant::ZERO, true);
    loop {
        run.advance(now);
        to_machine
            .extend(std::iter::from_fn(|| run.poll_transmit()).map(|code| (now + flight, code)));
        while let Some((_, code)) = to_machine.pop_front_if(|&mut (at, _)| at <= now) {
            machine.receive(code, now);
        }
        machine.handle_timeout(now);
        to_run.extend(
            std::iter::from_fn(|| machine.poll_transmit(now)).map(|code| (now + flight, code)),
        );
        while let Some((_, code)) = to_run.pop_front_if(|&mut (at, _)| at <= now) {
            run.receive(code, now);
        }
        if machine.is_cleared() && std::mem::take(&mut connected) {
            run.hang_up(now);
        }
        let Some(next) = run.next_event() else { return };
        let arrivals = to_machine.front().into_iter().chain(to_run.front()).map(|&(at, _)| at);
        now = arrivals.chain(machine.poll_timeout()).fold(next, Instant::min).max(now);
    }
}

fn clauses(findings: &[Finding], verdict: Verdict) -> String {
    findings
        .iter()
        .filter(|finding| finding.verdict == verdict)
        .map(|finding| finding.clause.as_str())
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn every_kind_of_machine_passes_on_both_kinds_of_line() {
    for settings in [
        "",
        "machine=bilingual",
        "machine=ita2",
        "manual=yes",
        "baud=0",
        "baud=45.45 framing=low-b1-1",
    ] {
        for is_instant in [true, false] {
            let findings =
                check(settings, &format!("{settings} answerback=OTHER script=oriya"), is_instant);
            assert_eq!(clauses(&findings, Verdict::Fail), "", "{settings} {findings:#?}");
        }
    }
    assert_eq!(clauses(&check("", "", true), Verdict::NotObservable), "H-2.7 H-3 H-4.7");
}

#[test]
fn a_slow_timer_fails_with_its_measurement() {
    let findings = check("", "reply-timeout=2400ms", true);
    assert_eq!(clauses(&findings, Verdict::Fail), "H-2.4 H-2.6 H-4.4 H-4.6");
    assert_eq!(findings[4].detail, "unanswered, it asks again after 2.4s, not 2s ± 250ms");
}

#[test]
fn a_machine_that_lacks_a_mode_fails() {
    assert_eq!(clauses(&check("", "machine=bilingual", true), Verdict::Fail), "H-4.2");
}
