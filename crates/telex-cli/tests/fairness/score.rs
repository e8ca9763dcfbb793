//! The suite's score: how many bugs it catches, and which fair readings it fails.

use std::{sync::Mutex, time::Duration};

use telex_link::{Config, Instant};
use telex_sim::{
    Emulated, Firmware, Reply, SHIPPED, Scenario, Stimulus, Suite, Trouble, VirtualRig,
};

use crate::{
    bugs::{self, Bug, DIMENSIONS},
    machine::Output,
    readings::READINGS,
    serve::{Program, line, switches},
};

/// As over `exec:`, without the cost of a process for each call, or of text for each code.
impl Firmware for Program {
    fn step(&mut self, now: Instant, stimulus: &Stimulus) -> Result<Reply, Trouble> {
        let (mut reply, micros) = (Reply::default(), now.elapsed().as_micros() as u64);
        match *stimulus {
            Stimulus::Code(code) => self.machine.code(micros, code),
            Stimulus::Tick => self.machine.tick(micros),
            _ => {
                let lines = self.answer(&stimulus.to_line(now));
                return lines
                    .lines()
                    .try_for_each(|line| reply.add_line(line).map(drop))
                    .map(|()| reply);
            }
        }
        for output in self.machine.output.drain(..) {
            match output {
                Output::Send(codes) => reply.codes.extend(codes),
                output => _ = reply.add_line(&line(output))?,
            }
        }
        reply.wake_at = self.machine.wake_at().map(|at| Instant::ZERO + Duration::from_micros(at));
        Ok(reply)
    }
}

pub(crate) fn config(options: &str) -> Config {
    let mut config = Config::default();
    let words: Vec<_> = options.split_whitespace().collect();
    config.manual = words.contains(&"--manual");
    for pair in words.windows(2).filter(|pair| !pair[1].starts_with("--")) {
        config.set(&pair[0][2..], pair[1]).unwrap();
    }
    config
}

/// The clause and the sentence of each failure, as they come. Tests of the `first` clauses go first.
fn failures(
    options: &str,
    name: &str,
    first: &[String],
) -> impl Iterator<Item = (String, String)> + use<> {
    let mut rig = VirtualRig::new(Program::new(&switches(options, name)));
    let mut suite = Suite::new(&config(options), options.contains("--listen"));
    let mut tests = suite.tests();
    tests.sort_by_key(|test| !first.contains(&test.clause));
    tests.into_iter().filter_map(move |test| {
        let result = suite.run(&test, &mut rig).unwrap();
        (result.verdict == telex_sim::Verdict::Fail)
            .then(|| (result.clause, format!("{}: {}", test.name, result.detail)))
    })
}

#[derive(PartialEq)]
enum Verdict {
    Caught,
    /// Caught, but under this clause, and none of its own.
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
    let (own, mut verdict) = (bug.clauses(), Verdict::Missed);
    for options in halves(bug.options) {
        for (clause, _) in failures(&options, bug.name, &own) {
            if own.contains(&clause) {
                return Verdict::Caught;
            }
            verdict = Verdict::Elsewhere(clause);
        }
    }
    verdict
}

/// How the suite fails a fair machine at one end of the call.
pub(crate) fn by_check(name: &str, options: &str) -> Vec<String> {
    let first = failures(options, name, &[]).next();
    Vec::from_iter(first.map(|(_, what)| format!("{name} [{options}] {what}")))
}

fn at_both_ends(name: &str, options: &str) -> Vec<String> {
    halves(options).iter().flat_map(|options| by_check(name, options)).collect()
}

/// How the standard's scenarios do.
pub(crate) fn by_scenarios(name: &str, options: &str) -> Vec<String> {
    let (base, mut rig) =
        (config(options), VirtualRig::new(Program::new(&switches(options, name))));
    let run = |&(title, text): &(&str, &str)| {
        let scenario: Scenario = text.parse().unwrap();
        let side = scenario.live_side();
        base.machine.has(scenario.config(side, &base).machine.best_mode()).then_some(())?;
        let report = scenario.run_live(&base, side, Duration::from_millis(1), &mut rig).unwrap();
        report.expect("it obeys").result.err().map(|failure| format!("{name} {title}:{failure}"))
    };
    SHIPPED.iter().filter(|(title, _)| title.starts_with("standard-")).filter_map(run).collect()
}

pub(crate) fn fair_readings_pass(unfair: fn(&str, &str) -> Vec<String>) {
    let failures = on_two_threads(READINGS, |own| unfair(own.name, own.options));
    let count = failures.iter().filter(|own| !own.is_empty()).count();
    println!("\nfailed {count} of {} fair readings", READINGS.len());
    failures.iter().flatten().for_each(|failure| println!("  {failure}"));
    assert_eq!(count, 0, "every fair reading must pass");
}

pub(crate) fn bugs_are_caught() {
    // Were the sound machine to fail, every bug would count as caught.
    for options in ["", "--manual", "--machine bilingual"] {
        assert_eq!(at_both_ends("", options), [""; 0]);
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

pub(crate) fn our_station_passes_strictly() {
    let kinds = [
        "",
        "--manual",
        "--machine bilingual",
        "--machine bilingual --manual",
        "--machine ita2",
        "--baud 45.45",
        "--baud 0 --framing low-b1-1",
    ];
    let all: Vec<_> = kinds.into_iter().flat_map(halves).collect();
    let problems = on_two_threads(&all, |options| {
        let mut rig = VirtualRig::new(Emulated::new(config(options)));
        let mut suite = Suite::new(&config(options), options.contains("--listen"));
        suite.tests().iter().find_map(|test| {
            let result = suite.run(test, &mut rig).unwrap();
            (result.verdict != telex_sim::Verdict::Pass)
                .then(|| format!("[{options}] {}: {}", test.name, result.detail))
        })
    });
    assert_eq!(problems.into_iter().flatten().collect::<Vec<_>>(), [""; 0]);
}

pub(crate) fn readings_pass_together() {
    let machines = [
        "three pauses wru-before-request retries-wru answerback-before-wru answerback-on-connecting",
        "two padded from-start to-first-code short prints-sequences clears-on-giving-up",
        "two no-ltrs no-line-end needs-wru to-first-code pauses line-end-after-confirmation",
        "line-end-before-sequence from-start wru-before-request short no-lamps",
    ];
    let both = |name: &&str| [at_both_ends(name, ""), by_scenarios(name, "")].concat();
    assert_eq!(on_two_threads(&machines, both).concat(), [""; 0]);
}
