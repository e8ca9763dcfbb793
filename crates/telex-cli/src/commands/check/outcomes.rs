//! The results of a run: whether they add up to a pass, and their files.

use std::time::Duration;

use anyhow::ensure;
use serde_json::json;
use telex_sim::{Test, TestCase, TestResult, Verdict, junit};

struct Outcome {
    test: Test,
    result: TestResult,
    /// As it was shown, with the call.
    report: String,
    time: Duration,
}

impl Outcome {
    /// Whether `--strict` fails it.
    fn falls_short(&self) -> bool {
        self.result.is_partial || self.result.verdict == Verdict::NotObservable
    }
}

#[derive(Default)]
pub(super) struct Outcomes(Vec<Outcome>);

impl Outcomes {
    pub(super) fn push(&mut self, test: Test, result: TestResult, report: String, time: Duration) {
        self.0.push(Outcome { test, result, report, time });
    }

    pub(super) fn count(&self, verdict: Verdict) -> usize {
        self.0.iter().filter(|outcome| outcome.result.verdict == verdict).count()
    }

    /// A pass means that something was shown. A blocked test implies a failed one.
    pub(super) fn verdict(&self, is_strict: bool, listens: bool) -> anyhow::Result<()> {
        let (failed, hidden) = (self.count(Verdict::Fail), self.count(Verdict::NotObservable));
        let total = self.0.len();
        ensure!(failed == 0, "{failed} of {total} tests failed");
        ensure!(hidden < total, "no test reached a verdict, so nothing was shown");
        let mut own = self.0.iter().filter(|outcome| outcome.test.initiates).peekable();
        ensure!(
            !listens || own.peek().is_none() || own.any(|own| own.result.verdict == Verdict::Pass),
            "the machine never asked for a mode, so nothing was shown of it as the initiator"
        );
        let hidden = self.0.iter().filter(|outcome| outcome.falls_short()).count();
        ensure!(
            !is_strict || hidden == 0,
            "--strict: {hidden} of {total} tests were not observable, in whole or in part"
        );
        Ok(())
    }

    pub(super) fn junit(&self, is_strict: bool) -> String {
        let case = |outcome @ Outcome { test, result, report, time }: &Outcome| {
            let verdict =
                if is_strict && outcome.falls_short() { Verdict::Fail } else { result.verdict };
            TestCase::new(&test.name, verdict, report, *time)
        };
        junit("telex check", &self.0.iter().map(case).collect::<Vec<_>>())
    }

    pub(super) fn json(&self, left_out: &[Test], verdict: &anyhow::Result<()>) -> String {
        let entry = |Outcome { test, result, .. }: &Outcome| {
            json!({
                "name": test.name,
                "clause": result.clause,
                "demand": test.demand,
                "verdict": result.verdict.name(),
                "blocked": result.is_blocked,
                "partial": result.is_partial,
                "detail": result.detail,
                "call": (result.verdict == Verdict::Fail).then(|| result.log.transcript()),
            })
        };
        let report = json!({
            "ok": verdict.is_ok(),
            "error": verdict.as_ref().err().map(ToString::to_string),
            "passed": self.count(Verdict::Pass),
            "failed": self.count(Verdict::Fail),
            "not_observable": self.count(Verdict::NotObservable),
            "tests": self.0.iter().map(entry).collect::<Vec<_>>(),
            "left_out": left_out.iter().map(|test| &test.name).collect::<Vec<_>>(),
        });
        format!("{report:#}\n")
    }
}
