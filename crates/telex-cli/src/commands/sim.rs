use std::{
    fs,
    path::{Path, PathBuf},
    time::Instant,
};

use anyhow::{Context, anyhow, ensure};
use clap::Args;
use telex_io::{Address, Dialer, Listener, Traffic};
use telex_link::{Role, Span};
use telex_sim::{Happening, Report, SHIPPED, Scenario, Side, TestCase, Verdict, junit, visible};

use super::{check::painted, live};
use crate::{
    input::read_text,
    options::StationOptions,
    output::{report, write_file},
    status,
    tracefile::TraceFile,
};

/// How many lines of the trace a failure shows.
const CONTEXT: usize = 20;

/// Run scenario files, in virtual time or against a live machine
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  telex sim run sim/scenarios --junit results.xml
  telex sim run lost-dddd.telex --ladder call.svg
  telex sim run silence.telex --live tcp://127.0.0.1:5050")]
pub(crate) struct Run {
    /// Scenario files, or directories of *.telex files [default: the shipped scenarios]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Draw the first scenario that fails, or else the first, as an SVG ladder
    #[arg(long, value_name = "FILE")]
    ladder: Option<PathBuf>,
    /// Put this line in place of the station marked `live`, or else the called one
    #[arg(long, value_name = "LINE")]
    live: Option<Address>,
    /// How far a live machine may be off [default: one code time and 100ms]
    #[arg(long, value_name = "TIME", requires = "live")]
    tolerance: Option<Span>,
    #[command(flatten)]
    station: StationOptions,
}

impl Run {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        let (base, sources) = (self.station.config()?, self.sources()?);
        let trace = self.station.trace_file()?;
        let (mut cases, mut drawn, mut failed) = (Vec::new(), None, 0);
        for (name, text) in sources {
            let started = Instant::now();
            let report = match text.and_then(|text| {
                text.parse::<Scenario>().map_err(|error| anyhow!("{name}:{error}"))
            }) {
                Ok(scenario) => Ok(match &self.live {
                    Some(line) => self.run_live(scenario, line, &trace).await?,
                    None => record(scenario.run(&base), &name, &trace),
                }),
                Err(error) => Err(format!("{error:#}")),
            };
            let failure = report
                .as_ref()
                .map_or_else(|error| Some(error.clone()), |report| explain(&name, report));
            let verdict = if failure.is_some() { Verdict::Fail } else { Verdict::Pass };
            report!("{} {}", painted(verdict, 4), visible(failure.as_deref().unwrap_or(&name)))?;
            if let Ok(report) = report {
                if !report.unobserved.is_empty() {
                    report!(
                        "     not observable on a live machine: lines {:?}",
                        report.unobserved
                    )?;
                }
                if drawn.is_none() || (failure.is_some() && failed == 0) {
                    drawn = Some(report);
                }
            }
            failed += usize::from(failure.is_some());
            cases.push(TestCase::new(
                name,
                verdict,
                failure.unwrap_or_default(),
                started.elapsed(),
            ));
        }
        if let Some(path) = &self.junit {
            write_file(path, &junit("telex sim", &cases))?;
        }
        if let Some((path, report)) = self.ladder.as_ref().zip(drawn) {
            write_file(path, &report.log.ladder(report.ended_at))?;
        }
        report!("{} passed, {failed} failed", cases.len() - failed)?;
        ensure!(failed == 0, "{failed} of {} scenarios failed", cases.len());
        Ok(())
    }

    /// Each scenario's name, and its text if that could be read.
    fn sources(&self) -> anyhow::Result<Vec<(String, anyhow::Result<String>)>> {
        if self.paths.is_empty() {
            return Ok(SHIPPED
                .iter()
                .map(|&(name, text)| (name.into(), Ok(text.into())))
                .collect());
        }
        let mut files = Vec::new();
        for path in &self.paths {
            let before = files.len();
            collect(path, &mut files).with_context(|| format!("cannot read {}", path.display()))?;
            ensure!(files.len() > before, "{} holds no .telex files", path.display());
        }
        Ok(files
            .iter()
            .map(|file| (file.display().to_string(), read_text(file, Scenario::LONGEST)))
            .collect())
    }

    async fn run_live(
        &self,
        scenario: Scenario,
        address: &Address,
        trace: &TraceFile,
    ) -> anyhow::Result<Report> {
        let (mut settings, side) = (self.station.settings(address)?, scenario.live_side());
        settings.station = scenario.config(side.other(), &settings.station);
        let line = match side {
            Side::B => Dialer::new(address, &settings)?.dial().await?,
            Side::A => {
                let mut listener = Listener::bind(address, &settings).await?;
                status::say(format_args!("listening on {}", listener.address()));
                listener.accept().await.answer().await?
            }
        };
        let base = self.station.settings(address)?.station;
        Ok(live::run(scenario, side, line, &base, self.tolerance.map(|span| span.0), trace)
            .await?
            .0)
    }
}

fn collect(path: &Path, files: &mut Vec<PathBuf>) -> std::io::Result<()> {
    if !path.is_dir() {
        files.push(path.into());
        return Ok(());
    }
    let mut entries = fs::read_dir(path)?.collect::<Result<Vec<_>, _>>()?;
    entries.sort_by_key(fs::DirEntry::path);
    for entry in entries {
        if entry.file_type()?.is_dir()
            || entry.path().extension().is_some_and(|extension| extension == "telex")
        {
            collect(&entry.path(), files)?;
        }
    }
    Ok(())
}

/// Writes a virtual call to the trace, as its caller saw it.
fn record(report: Report, name: &str, trace: &TraceFile) -> Report {
    let mut tap = trace.tap_for(Role::Caller, name, false, report.log.config(Side::A));
    for entry in report.log.entries().iter().filter(|entry| entry.side == Side::A) {
        match &entry.what {
            Happening::Sent(code) => tap(entry.at, Traffic::Sent(*code)),
            Happening::Received(code) => tap(entry.at, Traffic::Received(*code)),
            Happening::Event(event) => tap(entry.at, Traffic::Event(event)),
            _ => {}
        }
    }
    report
}

fn explain(name: &str, report: &Report) -> Option<String> {
    let failure = report.result.as_ref().err()?;
    let trace = report.log.transcript();
    let trace: String = trace[trace.len().saturating_sub(CONTEXT)..]
        .iter()
        .map(|line| format!("\n    {line}"))
        .collect();
    Some(format!(
        "{name}:{}\n     expected: {}\n     actual:   {}\n     trace:{trace}",
        failure.line, failure.expected, failure.actual
    ))
}
