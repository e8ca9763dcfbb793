//! Annex H as fixed scenarios, which hold a machine to our own reading of the standard.
//!
//! [`Suite`](crate::Suite) is the test for other makers' machines, and the one that `check` runs.

use std::time::Duration;

use telex_link::{Config, Machine};
use telex_text::named_enum;

use crate::{Report, Scenario, transcript::seconds};

/// The standard's timeout, whatever the machine is set to.
const TIMEOUT: Duration = Duration::from_secs(2);

named_enum! {
    /// The result of one test.
    #[allow(missing_docs)]
    pub enum Verdict: "verdict" {
        Pass = "pass",
        Fail = "fail",
        NotObservable = "not observable",
    }
}

/// What was found about one clause.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// Such as `H-2.4`.
    pub clause: String,
    /// The result.
    pub verdict: Verdict,
    /// What was seen and measured, or why nothing could be.
    pub detail: String,
}

/// Some steps of a probe, and the clause that they show.
#[derive(Debug, Clone)]
struct Part {
    clause: String,
    claim: String,
    steps: String,
    /// Its first step must start 2 s after the step before it ends.
    is_timed: bool,
}

/// One call of the suite.
#[derive(Debug, Clone)]
pub struct Probe {
    parts: Vec<Part>,
}

const HEADING: &str = "station tester script\nstation machine live\n";

impl Probe {
    fn new() -> Self {
        Self { parts: Vec::new() }
    }

    fn then(mut self, clause: impl Into<String>, claim: impl Into<String>, steps: &str) -> Self {
        let steps = steps.replace("; ", "\n") + "\n";
        self.parts.push(Part {
            clause: clause.into(),
            claim: claim.into(),
            steps,
            is_timed: false,
        });
        self
    }

    /// The window is wide so that a wrong timeout is measured, and not merely missed.
    fn timed(self, clause: String, claim: &str, sequence: &str) -> Self {
        let mut probe = self.then(clause, claim, &format!("+0s..8s machine sends {sequence}"));
        probe.parts.iter_mut().next_back().into_iter().for_each(|part| part.is_timed = true);
        probe
    }

    /// The call as a scenario.
    pub fn scenario(&self) -> Scenario {
        let steps: String = self.parts.iter().map(|part| part.steps.as_str()).collect();
        (HEADING.to_owned() + &steps).parse().expect("the suite is tested")
    }

    /// What a run of the [`scenario`](Self::scenario) showed.
    pub fn findings(&self, report: &Report, tolerance: Duration) -> Vec<Finding> {
        let times = |line| {
            report
                .steps
                .iter()
                .find(|&&(other, ..)| other == line)
                .map(|&(_, start, end)| (start, end))
        };
        let mut first_line = HEADING.lines().count() + 1;
        let mut findings = Vec::new();
        for part in &self.parts {
            let lines = first_line..first_line + part.steps.lines().count();
            first_line = lines.end;
            let waited = times(lines.start)
                .zip(times(lines.start - 1))
                .map(|((start, _), (_, end))| start - end);
            let (verdict, detail) = match (&report.result, waited.filter(|_| part.is_timed)) {
                (Err(failure), _) if lines.contains(&failure.line) => (
                    Verdict::Fail,
                    format!("expected {}, but {}", failure.expected, failure.actual),
                ),
                (Err(failure), _) if failure.line < lines.start => {
                    (Verdict::NotObservable, "an earlier step failed".into())
                }
                (_, Some(waited)) if waited.abs_diff(TIMEOUT) > tolerance => (
                    Verdict::Fail,
                    format!(
                        "{} after {}, not 2s ± {}",
                        part.claim,
                        seconds(waited),
                        seconds(tolerance)
                    ),
                ),
                (_, Some(waited)) => {
                    (Verdict::Pass, format!("{} after {}", part.claim, seconds(waited)))
                }
                (_, None) => (Verdict::Pass, part.claim.clone()),
            };
            findings.push(Finding { clause: part.clause.clone(), verdict, detail });
        }
        findings
    }
}

/// The calls that hold a machine of the kind in `config` to our own reading; [`Suite`](crate::Suite)
/// allows every fair one. A plain wire has no way to clear, so
/// there `can_clear` is false.
pub fn conformance_suite(config: &Config, can_clear: bool) -> Vec<Probe> {
    const WRU: &str = "+0s tester sends WRU; +0s..5s machine sends answerback";
    let mut probes = vec![Probe::new().then("WRU", "answers WRU", WRU)];
    if config.machine == Machine::Ita2 {
        let ignores = |request| format!("+0s tester sends {request}; +0s machine silent 3s");
        probes.push(
            Probe::new()
                .then("H-2.2", "has no ISSCII-83, and ignores HHHH", &ignores("HHHH"))
                .then("H-4.2", "has no ISCII, and ignores ZHHH", &ignores("ZHHH")),
        );
        return probes;
    }
    // TAT is the Tamil mnemonic with one letter wrong, which H-4.5 must still accept.
    let protocols = [
        ("H-2", "HHHH", "DDDD", "OK", "OK", "SS"),
        ("H-4", "ZHHH", "IIII", "iscii \"TAT\"", "mnemonic", "QWE"),
    ];
    for (h, request, identification, confirmation, own_confirmation, change_back) in
        protocols.into_iter().take(config.machine.best_mode() as usize)
    {
        let asks = format!("+0s tester sends {request}; +0s..2s machine sends {identification}");
        let identified = || {
            Probe::new().then(
                format!("{h}.2"),
                format!("answers {request} with {identification}"),
                &asks,
            )
        };
        let repeated =
            || identified().timed(format!("{h}.6"), "unconfirmed, it asks again", request);
        let confirmed = |probe: Probe| {
            let claim =
                if h == "H-2" { "takes OK" } else { "takes a mnemonic with one letter wrong" };
            probe.then(
                format!("{h}.5"),
                claim,
                &format!("+0s tester sends {confirmation}; +0s machine silent 2.5s"),
            )
        };
        let left = |probe: Probe| {
            probe.then(
                format!("{h}.8"),
                "answers the change-back with WRU",
                &format!("+0s tester sends {change_back}; +0s..5s machine sends WRU"),
            )
        };
        probes.push(match config.manual {
            true => identified().then(
                format!("{h}.6"),
                "unconfirmed, it returns to ITA2",
                &format!("+0s machine silent 3s; {WRU}"),
            ),
            false => repeated().timed(format!("{h}.4"), "unanswered, it asks again", request).then(
                format!("{h}.1"),
                format!("asks with {request}, and repeats it only twice"),
                "+0s machine silent 3s",
            ),
        });
        let stays = format!("+0s tester sends answerback; +0s machine silent 2.5s; {WRU}");
        probes.push(left(confirmed(identified())).then(
            format!("{h}.9"),
            "takes the answerback, and stays in ITA2",
            &stays,
        ));
        let confirms =
            |answer, own| format!("+0s tester sends {answer}; +0s..2s machine sends {own}");
        let entered = match config.manual {
            true => confirmed(identified()),
            false => repeated().then(
                format!("{h}.3"),
                format!("confirms {identification}"),
                &confirms(identification, own_confirmation),
            ),
        };
        probes.push(match can_clear {
            true => left(entered).then(
                format!("{h}.10"),
                "clears when no answerback comes",
                "+0s..30s machine shows cleared",
            ),
            false => left(entered).then(
                format!("{h}.8"),
                "answers the change-back with WRU",
                "+0s tester sends answerback",
            ),
        });
        if h == "H-4" && !config.manual {
            let falls_back = confirms("DDDD", "OK")
                + "; +0s tester sends SS; +0s..5s machine sends WRU; +0s tester sends answerback";
            probes.push(repeated().then("H-4.4", "takes DDDD in answer to ZHHH", &falls_back));
        }
    }
    if config.machine == Machine::Bilingual {
        let steps = "+0s tester sends ZHHH; +0s..2s machine sends DDDD; +0s tester sends OK SS; +0s..5s machine sends WRU; +0s tester sends answerback";
        probes.push(Probe::new().then("H-4.4", "answers ZHHH with DDDD", steps));
    }
    probes
}

/// One finding for each clause of the annex, from those of all the probes.
pub fn summarize(findings: &[Finding]) -> Vec<Finding> {
    let numbered = |h| (1..=10).map(move |number| format!("{h}.{number}"));
    let clauses = ["WRU".into()]
        .into_iter()
        .chain(numbered("H-2"))
        .chain(["H-3".into()])
        .chain(numbered("H-4"));
    let summary = |clause: String| {
        let with = |verdict| {
            findings
                .iter()
                .filter(|f| f.clause == clause && f.verdict == verdict)
                .collect::<Vec<_>>()
        };
        let worst = [Verdict::Fail, Verdict::Pass, Verdict::NotObservable]
            .map(with)
            .into_iter()
            .find(|found| !found.is_empty());
        let Some(found) = worst else {
            let why = match clause.rsplit('.').next() {
                Some("H-3") => "scripts and attributes show only on the machine's paper",
                Some("7") => "only the machine's operator can start a change-back",
                _ => "this kind of machine or line does not show it",
            };
            return Finding { clause, verdict: Verdict::NotObservable, detail: why.into() };
        };
        // Repeats of one claim differ only in what was measured.
        let mut details: Vec<&str> = found.iter().map(|finding| finding.detail.as_str()).collect();
        details.dedup_by_key(|detail| detail.split(" after ").next());
        Finding { verdict: found[0].verdict, detail: details.join("; "), clause }
    };
    clauses.map(summary).collect()
}
