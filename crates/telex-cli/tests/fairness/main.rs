//! `check` passes every fair reading of Annex H, and fails every breach under its own clause.
//!
//! `cargo test -p telex-cli --test fairness score` prints the suite's score.
//! With `machine SWITCHES` as its arguments, this program is itself the machine under test.

mod bugs;
mod machine;
mod readings;
mod score;
mod serve;
mod witness;

use std::{collections::BTreeSet, process::Command};

use libtest_mimic::{Arguments, Trial};

/// Switches, options, and what the report must say.
const READINGS: &[(&str, &str, &str)] = &[
    ("", "", "waits for the initiator to ask again"),
    ("needs-wru", "", "it waits 2s, from the end"),
    ("no-ltrs two", "", "with no LTRS"),
    ("padded three", "", "repeats it twice"),
    ("two from-start", "", "it waits 2s, from the start"),
    ("padded from-start short", "", "5 codes"),
    ("no-line-end", "", "with no CR LF"),
    ("bilingual two", "--machine bilingual", "two requests of its own"),
    ("manual", "--manual --baud 45.45", "from the end"),
    ("low-first", "--framing low-b5-0 --baud 0", "it takes OK"),
    ("", "--listen", "three times"),
    ("no-ltrs from-start", "--listen", "from the start"),
    ("manual padded", "--listen --manual", "it waits 2s, from the end"),
];

/// Switches, options, and the clauses that fail.
const BREACHES: &[(&str, &str, &str)] = &[
    ("confirmation-1s", "", "H-2.6 H-4.6"),
    ("confirmation-3s", "--manual", "H-2.6 H-4.6"),
    ("confirmation-3s from-start", "--manual", "H-2.6 H-4.6"),
    ("confirmation-3s identification-3s two", "", "H-2.4 H-2.6 H-4.4 H-4.6"),
    ("no-vote", "--manual", "H-4.5"),
    ("any-letters", "", "H-4.6"),
    ("ignores-ok", "--manual", "H-2.5"),
    ("ignores-ok two", "", "H-2.5"),
    ("iiii-to-hhhh", "", "H-2.2"),
    ("no-wru", "", "H-2.8 H-4.8"),
    ("deaf-to-answerback", "", "H-2.9 H-4.9"),
    ("no-clearing", "--manual", "H-2.10 H-4.10"),
    ("responder-asks-for-ever", "", "H-2.6 H-4.6"),
    ("always-zhhh", "--listen", "H-2.1"),
    ("no-confirmation", "--listen", "H-2.3 H-4.3 H-4.4"),
    ("identification-1s", "--listen", "H-2.4 H-4.4"),
    ("identification-3s manual", "--listen --manual", "H-2.4 H-4.4"),
    ("asks-for-ever", "--listen", "H-2.4 H-4.4"),
    ("asks-once", "--listen", "H-2.4 H-4.4"),
    ("wrong-change-back", "--listen", "H-2.7 H-4.7"),
];

fn telex(arguments: &[&str], options: &str) -> (Option<i32>, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_telex"));
    let output = command.args(arguments).args(options.split_whitespace()).output().unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

fn exec(switches: &str) -> String {
    format!("exec:'{}' machine '{switches}'", std::env::current_exe().unwrap().display())
}

fn failed(report: &str) -> String {
    let failures =
        report.lines().filter_map(|line| match line.split_whitespace().collect::<Vec<_>>()[..] {
            [clause, "fail", ..] => Some(clause),
            _ => None,
        });
    failures.collect::<BTreeSet<_>>().into_iter().collect::<Vec<_>>().join(" ")
}

fn main() {
    if let [_, word, switches] = &std::env::args().collect::<Vec<_>>()[..]
        && word == "machine"
    {
        return serve::stdio(switches);
    }
    let mut trials = Vec::new();
    let mut add = |name: String, test: Box<dyn FnOnce() + Send>| {
        trials.push(Trial::test(name, || {
            test();
            Ok(())
        }));
    };
    add("score: bugs".into(), Box::new(score::bugs_are_caught));
    for command in [&["check"][..], &["sim", "run", "--live"]] {
        let name = format!("score: fair readings, {}", command[0]);
        add(name, Box::new(move || score::fair_readings_pass(command)));
    }
    add("machine: every switch shows".into(), Box::new(witness::every_switch_shows));
    add("machine: text follows the tables".into(), Box::new(witness::text_follows_the_tables));
    for &(switches, options, reading) in READINGS {
        add(
            format!("fair: {switches} {options}"),
            Box::new(move || {
                let (status, report) = telex(&["check", &exec(switches)], options);
                assert!(status == Some(0) && report.contains(reading), "{report}");
                let (status, report) = telex(&["sim", "run", "--live", &exec(switches)], options);
                assert!(status == Some(0) && report.contains("pass standard-h2-0"), "{report}");
            }),
        );
    }
    for &(switches, options, clauses) in BREACHES {
        add(
            format!("breach: {switches} {options}"),
            Box::new(move || {
                let (status, report) = telex(&["check", &exec(switches)], options);
                assert_eq!((status, failed(&report).as_str()), (Some(1), clauses), "{report}");
                assert!(report.contains("demands:") && report.contains("--only H-"), "{report}");
            }),
        );
    }
    for (switches, only, said) in [
        ("dies", "WRU,H-2.2", "out of paper"),
        ("babbles", "WRU,H-2.2", "hello"),
        ("floods", "WRU,H-2.2", "flooded"),
        ("hangs", "WRU", "did not write `wait`"),
        ("low-first", "H-2.5", "--framing low-b5-0"),
    ] {
        add(
            format!("named: {switches}"),
            Box::new(move || {
                let (status, report) = telex(&["check", &exec(switches), "--only", only], "");
                assert_eq!(
                    (status, failed(&report).split(' ').count()),
                    (Some(1), only.split(',').count())
                );
                assert!(report.contains(said), "{report}");
            }),
        );
    }
    for (switches, clauses) in [("needs-wru no-ltrs two", ""), ("confirmation-3s", "H-2.6")] {
        add(
            format!("over tcp: {switches}"),
            Box::new(move || {
                let options = "--baud 0 --tolerance 500ms --only H-2.2,H-2.6/timeout,H-2.8";
                let (status, report) = telex(&["check", &serve::tcp(switches)], options);
                assert_eq!(
                    (status == Some(0), failed(&report).as_str()),
                    (clauses.is_empty(), clauses),
                    "{report}"
                );
            }),
        );
    }
    for options in [
        "",
        "--listen",
        "--manual",
        "--listen --manual",
        "--machine bilingual",
        "--machine ita2",
        "--baud 45.45",
    ] {
        add(
            format!("our own station: {options}"),
            Box::new(move || {
                let own = format!(
                    "exec:'{}' sim machine {}",
                    env!("CARGO_BIN_EXE_telex"),
                    options.replace("--listen", "")
                );
                let (status, report) = telex(&["check", &own], options);
                assert_eq!(status, Some(0), "{report}");
            }),
        );
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
