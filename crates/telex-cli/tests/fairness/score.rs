//! The suite's score: how many bugs it catches, and which fair readings it fails.

use std::sync::Mutex;

use crate::{
    bugs::{self, Bug, DIMENSIONS},
    exec, failed,
    readings::READINGS,
    serve::switches,
    telex,
};

#[derive(PartialEq)]
enum Verdict {
    Caught,
    /// Caught, but under these clauses, and none of its own.
    Elsewhere(String),
    Missed,
}

fn on_two_threads<T: Sync, R: Send>(cases: &[T], run: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let queue = Mutex::new(cases.iter().enumerate());
    let next = || queue.lock().unwrap().next();
    let work = || std::iter::from_fn(next).map(|(at, case)| (at, run(case))).collect::<Vec<_>>();
    let mut results = std::thread::scope(|scope| {
        let other = scope.spawn(work);
        work().into_iter().chain(other.join().unwrap()).collect::<Vec<_>>()
    });
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}

/// The manual asks for both halves of the suite. The one that `options` names comes first.
fn halves(options: &str) -> [String; 2] {
    let listens = options.contains("--listen");
    let other =
        if listens { options.replace("--listen", "") } else { format!("{options} --listen") };
    [options.into(), other]
}

fn judge(bug: &Bug) -> Verdict {
    let machine = exec(&switches(bug.options, bug.name));
    let mut verdict = Verdict::Missed;
    // Its own clauses are tried alone first, which is much quicker than the whole suite.
    let own = bug.clauses();
    let quick = format!("{} --only {}", bug.options, own.join(","));
    for options in [quick].into_iter().chain(halves(bug.options)) {
        let (status, report) = telex(&["check", &machine], &options);
        assert!(!report.contains("panicked"), "{}: {report}", bug.name);
        let clauses = failed(&report);
        if status == Some(1) && clauses.split(' ').any(|clause| own.contains(&clause.into())) {
            return Verdict::Caught;
        } else if status == Some(1) && !clauses.is_empty() {
            verdict = Verdict::Elsewhere(clauses);
        }
    }
    verdict
}

/// Each half in which this command fails a fair machine, with the clauses that it blames.
fn unfair(command: &[&str], name: &str, options: &str) -> Vec<String> {
    let machine = exec(&switches(options, name));
    // A machine with no 8-bit mode has no initiator's half.
    let halves = halves(options).into_iter().take(if name == "ita2" { 1 } else { 2 });
    halves
        .filter_map(|options| {
            let (status, report) = telex(&[command, &[&machine]].concat(), &options);
            (status != Some(0)).then(|| format!("{name} [{}] {}", options.trim(), failed(&report)))
        })
        .collect()
}

pub(crate) fn fair_readings_pass(command: &[&str]) {
    let failures = on_two_threads(READINGS, |own| unfair(command, own.name, own.options));
    let count = failures.iter().filter(|halves| !halves.is_empty()).count();
    println!("\n`{}` failed {count} of {} fair readings", command.join(" "), READINGS.len());
    failures.iter().flatten().for_each(|failure| println!("  {failure}"));
    assert_eq!(count, 0, "every fair reading must pass");
}

pub(crate) fn bugs_are_caught() {
    // Were the sound machine to fail, every bug would count as caught.
    for options in ["", "--manual", "--machine bilingual"] {
        assert_eq!(unfair(&["check"], "", options), [""; 0]);
    }
    let all: Vec<_> = bugs::all().collect();
    let verdicts = on_two_threads(&all, |bug| judge(bug));
    let mut rest = &verdicts[..];
    let mut report = String::new();
    for (dimension, bugs) in DIMENSIONS {
        let own = rest.split_off(..bugs.len()).unwrap();
        let caught = own.iter().filter(|&verdict| *verdict != Verdict::Missed).count();
        report += &format!("{dimension}: {caught} of {}\n", bugs.len());
        for (bug, verdict) in bugs.iter().zip(own) {
            report += &match verdict {
                Verdict::Caught => continue,
                Verdict::Elsewhere(clauses) => format!("  only under {clauses}: {}\n", bug.name),
                Verdict::Missed => format!("  missed: {}\n", bug.name),
            };
        }
    }
    let count = |wanted| verdicts.iter().filter(|&verdict| *verdict == wanted).count();
    let (total, by_clause) = (all.len(), count(Verdict::Caught));
    let caught = total - count(Verdict::Missed);
    println!("\n{report}caught {caught} of {total} bugs, {by_clause} under their own clause");
    assert!(caught * 100 >= total * 95, "the suite must catch 95% of the bugs");
}
