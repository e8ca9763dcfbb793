//! `check` passes every fair reading of Annex H, and fails every breach under its own clause.
//!
//! `cargo test -p telex-cli --test fairness score` prints the suite's score.
//! With `machine SWITCHES` as its arguments, this program is itself the machine under test.

mod bugs;
mod machine;
mod readings;
mod real_line;
mod score;
mod serve;
mod witness;

use std::{collections::BTreeSet, process::Command};

use libtest_mimic::{Arguments, Trial};

/// Switches, options, the test, and what its report must say. The score tries every test on each
/// reading; these are run through the command line and a real process.
const READINGS: &[(&str, &str, &str, &str)] = &[
    ("", "", "H-2.6/repeats", "waits for the initiator to ask again"),
    ("needs-wru", "", "H-4.6/timeout", "it waits 2s, from the end"),
    ("no-ltrs two", "", "H-2.2", "with no LTRS"),
    ("padded three", "", "H-2.6", "repeats it twice"),
    ("two from-start", "", "H-2.6/timeout", "it waits 2s, from the start"),
    ("from-start to-first-code", "", "H-2.6/timeout,H-4.4/timeout", "to the first code"),
    ("padded from-start short", "", "WRU,H-4.5", "5 codes"),
    ("no-line-end", "", "WRU", "with no CR LF"),
    ("bilingual two", "--machine bilingual", "H-2.6/repeats,H-4", "two requests of its own"),
    ("manual", "--manual --baud 45.45", "H-2.6/timeout", "from the end"),
    ("low-first", "--framing low-b5-0 --baud 0", "H-2.5", "it takes OK"),
    ("pauses clears-on-giving-up", "--listen", "H-2.4", "three times in all, and then clears"),
    ("no-ltrs from-start", "--listen", "H-4.4/timeout", "from the start"),
    ("manual padded", "--listen --manual", "H-2.4/timeout", "it waits 2s, from the end"),
];

/// Switches, options, and the clauses that fail.
const BREACHES: &[(&str, &str, &str)] = &[
    ("confirmation-1s", "--only H-2.5/confirmation,H-2.6,H-2.8/wru", "H-2.6"),
    ("confirmation-3s from-start", "--only H-4.6/timeout", "H-4.6"),
    ("no-vote", "--only H-2.5,H-4.5,H-4.6/timeout", "H-4.5"),
    ("ignores-ok two", "--only H-2.5,H-2.8", "H-2.5"),
    ("iiii-to-hhhh", "--only H-2.2,H-2.9,H-4.2", "H-2.2"),
    ("no-wru", "--only H-2.5,H-2.8,H-2.9", "H-2.8"),
    ("no-clearing", "--only H-2.9,H-2.10", "H-2.10"),
    ("identification-padded-until-late", "--only H-2.2/identification", "H-2.2"),
    ("held-h-lost", "--only H-2.9/answerback", "H-2.9"),
    ("atr-bold-ends-script", "--only H-3/line-end", "H-3"),
    ("prints-au-sign-as-o", "--only H-1/iscii/alphabet", "H-1"),
    ("prints-linked-u-as-uu", "--only H-1/isscii83/alphabet", "H-1"),
    ("sends-dha-as-da", "--only H-1/isscii83/alphabet-typed", "H-1"),
    ("prints-reph-inside-conjunct", "--only H-1/isscii83/spelling", "H-1"),
    ("sends-halant-in-conjunct", "--only H-1/isscii83/spelling-typed", "H-1"),
    ("sends-nukta-before-matra", "--only H-1/isscii83/spelling-typed", "H-1"),
    ("sends-reph-before-matra", "--only H-1/isscii83/spelling-typed", "H-1"),
    ("asks-once", "--listen --only H-2.4/count,H-2.7", "H-2.4"),
    ("wrong-change-back", "--listen --only H-2.3/confirmation,H-2.7/change-back", "H-2.7"),
];

/// Switches, options, and what `check` must say as it exits 1.
const EMPTY_PASSES: &[(&str, &str, &str)] = &[
    ("refuses", "--only H-2.6", "an earlier step failed: WRU"),
    ("refuses", "--listen --only H-2.1", "expected its answerback"),
    ("exits-1", "--only WRU", "exit with 0"),
    ("has-no-operator", "--only H-2.7", "no test reached a verdict"),
    ("has-no-operator", "--listen --only H-2.1,H-2.5", "never asked for a mode"),
    ("no-paper", "--strict --only WRU,H-3/atr", "--strict: 2 of 5"),
    ("second-change-back-ignored", "--only walk/1", "the shortest call that shows it"),
    ("dies", "--only WRU", "out of paper"),
    ("babbles", "--only WRU", "hello"),
    ("babbles", "", "0 passed, 5 failed"),
    ("floods", "--only WRU/again", "flooded"),
    ("hangs", "--only WRU/again", "did not write `wait`"),
    ("low-first", "--only H-2.5/confirmation", "--framing low-b5-0"),
];

/// The last step of a scenario in which the machine is sent HELLO, and the exit status.
const ASSERTIONS: &[(&str, &str, i32)] = &[
    ("", r#"0s..9s B prints "HELLO""#, 0),
    ("", r#"0s..9s B prints "GOODBYE""#, 1),
    ("", r#"+2s B has paper "HELLO\n""#, 0),
    ("", r#"+2s B has paper "GOODBYE\n""#, 1),
    ("no-paper", r#"0s..9s B prints "HELLO""#, 1),
    ("", "+0s A sends HHHH\n+0s..2s B sends DDDD\n+0s B has indicator flashing", 0),
    ("", "+0s A sends HHHH\n+0s..2s B sends DDDD\n+0s B has indicator on", 1),
    ("no-lamps", "+0s B has indicator off", 1),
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
    add("score: fair readings".into(), Box::new(|| score::fair_readings_pass(score::by_check)));
    add("readings combined".into(), Box::new(score::readings_pass_together));
    add("score: scenarios".into(), Box::new(|| score::fair_readings_pass(score::by_scenarios)));
    add("machine: every switch shows".into(), Box::new(witness::every_switch_shows));
    add("machine: text follows the tables".into(), Box::new(witness::text_follows_the_tables));
    for &(switches, options, only, reading) in READINGS {
        add(
            format!("fair: {switches} {options}"),
            Box::new(move || {
                let (status, report) = telex(&["check", &exec(switches), "--only", only], options);
                assert!(status == Some(0) && report.contains(reading), "{report}");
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
    for &(switches, options, said) in EMPTY_PASSES {
        add(
            format!("no empty pass: {switches} {options}"),
            Box::new(move || {
                let (status, report) = telex(&["check", &exec(switches)], options);
                assert!(status == Some(1) && report.contains(said), "{report}");
            }),
        );
    }
    for &(switches, step, expected) in ASSERTIONS {
        add(
            format!("live assertion: {switches} {step:?}"),
            Box::new(move || {
                let file = tempfile::NamedTempFile::new().unwrap();
                let start = "station A script\nstation B bilingual\n0s A sends \"HELLO\\n\"";
                std::fs::write(&file, format!("{start}\n{step}\n")).unwrap();
                let path = file.path().to_str().unwrap();
                let (status, report) = telex(&["sim", "run", path, "--live", &exec(switches)], "");
                assert_eq!(status, Some(expected), "{report}");
            }),
        );
    }
    for (manner, only) in [("locks", "H-2.10,H-4.10"), ("first-start-is-slow", "WRU/again")] {
        add(
            format!("fair: {manner}"),
            Box::new(move || {
                let file = tempfile::NamedTempFile::new().unwrap();
                let program = exec(&format!("{manner} {}", file.path().display()));
                let (status, report) = telex(&["check", &program, "--only", only], "");
                assert_eq!(status, Some(0), "{report}");
            }),
        );
    }
    add(
        "json".into(),
        Box::new(|| {
            let file = tempfile::NamedTempFile::new().unwrap();
            let arguments =
                ["check", &exec("no-clearing"), "--json", file.path().to_str().unwrap()];
            telex(&arguments, "--only WRU/again,H-2.10/second-time");
            let json: serde_json::Value =
                serde_json::from_slice(&std::fs::read(&file).unwrap()).unwrap();
            assert_eq!((&json["ok"], &json["passed"]), (&false.into(), &1.into()));
            assert_eq!(json["tests"][1]["clause"], "H-2.10");
        }),
    );
    for (switches, clauses) in [("needs-wru no-ltrs two", ""), ("confirmation-3s", "H-2.6")] {
        add(
            format!("over tcp: {switches}"),
            Box::new(move || {
                let options = "--baud 0 --tolerance 500ms --only H-2.6/timeout,H-2.9";
                let (status, report) = telex(&["check", &serve::tcp(switches)], options);
                assert_eq!(
                    (status == Some(0), failed(&report).as_str()),
                    (clauses.is_empty(), clauses),
                    "{report}"
                );
                assert!(report.contains("left out"), "{report}");
            }),
        );
    }
    add("real line: timers".into(), Box::new(real_line::timers_are_judged));
    add("real line: five minutes".into(), Box::new(real_line::the_short_set_is_short));
    add("our own station".into(), Box::new(score::our_station_passes_strictly));
    add(
        "our own station, as a program".into(),
        Box::new(|| {
            let own = format!("exec:'{}' sim machine", env!("CARGO_BIN_EXE_telex"));
            let (status, report) = telex(&["check", &own], "--strict");
            assert_eq!(status, Some(0), "{report}");
            let (status, report) = telex(&["sim", "run", "--live", &own], "");
            assert_eq!(status, Some(0), "{report}");
        }),
    );
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
