use std::{io, path::PathBuf, time::Duration};

use anyhow::ensure;
use clap::Args;
use crossterm::style::{ContentStyle, Stylize};
use telex_io::{Address, Dialer};
use telex_link::Span;
use telex_sim::{Side, TestCase, Verdict, conformance_suite, junit, summarize};

use super::live;
use crate::{
    options::StationOptions,
    output::{report, write_file},
    status,
};

/// Lets the machine see that one call has ended before the next begins.
const BETWEEN_CALLS: Duration = Duration::from_millis(500);

/// Test a live machine against Annex H, in real time
#[derive(Debug, Args)]
#[command(after_help = "Example:
  telex check tcp://127.0.0.1:5050 --junit check.xml

--machine and --manual describe the machine under test. At 50 baud the suite takes about three minutes.")]
pub(crate) struct Check {
    /// The machine to call
    line: Address,
    /// How far a timeout may be from 2 s [default: one code time and 100ms]
    #[arg(long, value_name = "TIME")]
    tolerance: Option<Span>,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    #[command(flatten)]
    station: StationOptions,
}

pub(super) fn painted(verdict: Verdict, width: usize) -> String {
    let style = match verdict {
        Verdict::Pass => ContentStyle::new().green(),
        Verdict::Fail => ContentStyle::new().red().bold(),
        _ => ContentStyle::new().dim(),
    };
    status::painted(&io::stdout(), style, format!("{verdict:<width$}"))
}

impl Check {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        let (settings, trace) = (self.station.settings(&self.line)?, self.station.trace_file()?);
        let mut dialer = Dialer::new(&self.line, &settings)?;
        let suite = conformance_suite(&settings.station, !self.line.is_wire());
        let mut findings = Vec::new();
        for (number, probe) in (1..).zip(&suite) {
            let line = dialer.dial().await?;
            status::say(format_args!("call {number} of {}", suite.len()));
            let (report, tolerance) = live::run(
                probe.scenario(),
                Side::B,
                line,
                &settings.station,
                self.tolerance.map(|span| span.0),
                &trace,
            )
            .await?;
            findings.extend(probe.findings(&report, tolerance));
            tokio::time::sleep(BETWEEN_CALLS).await;
        }
        let findings = summarize(&findings);
        for finding in &findings {
            report!("{:<7} {} {}", finding.clause, painted(finding.verdict, 15), finding.detail)?;
        }
        if let Some(path) = &self.junit {
            let cases: Vec<_> = findings
                .iter()
                .map(|f| TestCase::new(&f.clause, f.verdict, &f.detail, Duration::ZERO))
                .collect();
            write_file(path, &junit("telex check", &cases))?;
        }
        let failed = findings.iter().filter(|finding| finding.verdict == Verdict::Fail).count();
        ensure!(failed == 0, "clauses that failed: {failed}");
        Ok(())
    }
}
