use std::{
    fs,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use anyhow::{Context, anyhow, ensure};
use clap::Args;
use telex_io::Traffic;
use telex_link::{Config, Echo, Role, Span};
use telex_sim::{
    EVENTS, Happening, Live, Report, Rig, SHIPPED, Scenario, Side, TestCase, Trouble, Verdict,
    junit, visible,
};

use super::{
    check::{last_lines, painted},
    live::{Subject, unreachable},
};
use crate::{
    input::read_text,
    options::StationOptions,
    output::{report, write_file},
    tracefile::TraceFile,
};

/// What came of one scenario.
enum Ending {
    Ran(Box<Report>),
    Failed(String),
    Skipped(&'static str),
}

fn after_help() -> String {
    format!(
        "Examples:
  telex sim run sim/scenarios --junit results.xml
  telex sim run no-ok.telex --ladder call.svg
  telex sim run sim/scenarios/standard --live 'exec:python3 machine.py' --machine bilingual

The events that a `shows` step can expect: {}.",
        EVENTS.join(", ")
    )
}

/// Run scenario files, in virtual time or against a live machine
#[derive(Debug, Args)]
#[command(after_help = after_help())]
pub(crate) struct Run {
    /// Scenario files, or directories of *.telex files [default: the shipped scenarios; with --live, those of the standard]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Draw the first scenario that fails, or else the first, as an SVG ladder
    #[arg(long, value_name = "FILE")]
    ladder: Option<PathBuf>,
    /// Put this line, or exec:COMMAND, in place of the station marked `live`, or else the called one
    #[arg(long, value_name = "LINE")]
    live: Option<Subject>,
    /// Wait for the live machine to call, and put it in place of the caller
    #[arg(long, requires = "live")]
    listen: bool,
    /// How far a live machine may be off [default: one code time and 100ms; 1ms for a program]
    #[arg(long, value_name = "TIME", requires = "live")]
    tolerance: Option<Span>,
    #[command(flatten)]
    station: StationOptions,
}

impl Run {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let settings = match &self.live {
            Some(subject) => subject.settings(&self.station)?,
            None => self.station.virtual_settings()?,
        };
        let (sources, trace) = (self.sources()?, self.station.trace_file()?);
        let mut rig =
            self.live.as_ref().map(|subject| subject.rig(&settings, &trace)).transpose()?;
        let (mut cases, mut drawn, mut counts) = (Vec::new(), None, [0; 3]);
        for (name, text) in sources {
            let started = Instant::now();
            let scenario = text.and_then(|text| {
                text.parse::<Scenario>().map_err(|error| anyhow!("{name}:{error}"))
            });
            let ending = match (scenario, &mut rig) {
                (Err(error), _) => Ending::Failed(format!("{error:#}")),
                (Ok(scenario), None) => {
                    Ending::Ran(record(scenario.run(&settings.station), &name, &trace).into())
                }
                (Ok(scenario), Some(rig)) => {
                    match self.run_live(&scenario, &settings.station, &mut **rig) {
                        Ok(Ending::Ran(report)) if rig.is_virtual() => {
                            Ending::Ran(record(*report, &name, &trace).into())
                        }
                        Err(Trouble::Broke(what)) => Ending::Failed(format!("{name}: {what}")),
                        ending => ending.map_err(unreachable)?,
                    }
                }
            };
            let (verdict, detail) = match &ending {
                Ending::Ran(report) if report.result.is_ok() && !report.unobserved.is_empty() => (
                    Verdict::Fail,
                    format!(
                        "{name}:{}: this step cannot be checked, since the live machine does not report that",
                        report.unobserved[0]
                    ),
                ),
                Ending::Ran(report) => explain(&name, report)
                    .map_or((Verdict::Pass, String::new()), |why| (Verdict::Fail, why)),
                Ending::Failed(why) => (Verdict::Fail, why.clone()),
                Ending::Skipped(why) => (Verdict::NotObservable, format!("{name}: {why}")),
            };
            report!(
                "{} {}",
                painted(verdict, 4),
                visible(if detail.is_empty() { &name } else { &detail })
            )?;
            if let Ending::Ran(report) = ending {
                if !report.unobserved.is_empty() {
                    report!(
                        "     not observable on a live machine: lines {:?}",
                        report.unobserved
                    )?;
                }
                if drawn.is_none() || (verdict == Verdict::Fail && counts[verdict as usize] == 0) {
                    drawn = Some(report);
                }
            }
            counts[verdict as usize] += 1;
            cases.push(TestCase::new(name, verdict, detail, started.elapsed()));
        }
        let [passed, failed, skipped] = counts;
        if let Some(path) = &self.junit {
            write_file(path, &junit("telex sim", &cases))?;
        }
        if let Some((path, report)) = self.ladder.as_ref().zip(drawn) {
            write_file(path, &report.log.ladder(report.ended_at))?;
        }
        let skipped =
            if skipped > 0 { format!(", {skipped} not observable") } else { String::new() };
        report!("{passed} passed, {failed} failed{skipped}")?;
        ensure!(failed == 0, "{failed} of {} scenarios failed", cases.len());
        ensure!(passed > 0, "no scenario could be run, so nothing was shown");
        Ok(())
    }

    /// Each scenario's name, and its text if that could be read.
    fn sources(&self) -> anyhow::Result<Vec<(String, anyhow::Result<String>)>> {
        if self.paths.is_empty() {
            return Ok(SHIPPED
                .iter()
                .filter(|(name, _)| self.live.is_none() || name.starts_with("standard-"))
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

    fn run_live(
        &self,
        scenario: &Scenario,
        base: &Config,
        rig: &mut dyn Rig,
    ) -> Result<Ending, Trouble> {
        let side = if self.listen { Side::A } else { scenario.live_side() };
        let mut base = base.clone();
        base.echo = Echo::None;
        let config = scenario.config(side, &base);
        if !base.machine.has(config.machine.best_mode()) {
            return Ok(Ending::Skipped("it is for a machine with more modes than --machine says"));
        } else if self.listen && scenario.live_side() == Side::B && !scenario.operates(Side::A) {
            return Ok(Ending::Skipped("it tests the called machine, so run it without --listen"));
        } else if scenario.operates(side) && !rig.is_virtual() && !self.listen {
            return Ok(Ending::Skipped("it needs an operator at the machine; use --listen"));
        }
        let usual = if rig.is_virtual() {
            Duration::from_millis(1)
        } else {
            Live::new(side, &config, true).tolerance
        };
        let report =
            scenario.run_live(&base, side, self.tolerance.map_or(usual, |span| span.0), rig)?;
        Ok(report.map_or(Ending::Skipped("the machine has no such command"), |report| {
            Ending::Ran(report.into())
        }))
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
    let trace = last_lines(&report.log);
    Some(format!(
        "{name}:{}\n     expected: {}\n     actual:   {}\n     trace:{trace}",
        failure.line, failure.expected, failure.actual
    ))
}
