mod outcomes;

use std::{
    fs, io,
    path::{Path, PathBuf},
    time::Instant,
};

use anyhow::Context;
use clap::Args;
use crossterm::style::{ContentStyle, Stylize};
use telex_link::Span;
use telex_sim::{Log, Suite, Test, TestResult, Verdict, visible};

use self::outcomes::Outcomes;
use super::live::{Subject, unreachable};
use crate::{
    exit::Exit,
    options::StationOptions,
    output::{report, write_file},
    status,
};

/// How many lines of a call a failure shows.
const CONTEXT: usize = 20;

/// Test a machine or a program against Annex H
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  telex check 'exec:python3 machine.py' --machine bilingual --junit check.xml
  telex check 'exec:telex sim machine' --listen
  telex check tcp://127.0.0.1:5050 --only H-2.6

--machine and --manual describe the machine under test. A program is run in virtual time, and takes
a few seconds. A real line gets a short set of tests, which takes under five minutes at 50 baud.")]
pub(crate) struct Check {
    /// The machine: a line, or exec:COMMAND for a program
    #[arg(required_unless_present = "list")]
    line: Option<Subject>,
    /// Wait for the machine to call, and test it as the caller
    #[arg(long)]
    listen: bool,
    /// Run only these clauses or tests, such as H-2.6,H-4; or all
    #[arg(long, value_name = "CLAUSE,…", value_delimiter = ',')]
    only: Vec<String>,
    /// Name the tests, and run nothing
    #[arg(long)]
    list: bool,
    /// How far a timeout may be from 2 s [default: 120ms, and 50ms for a program]
    #[arg(long, value_name = "TIME")]
    tolerance: Option<Span>,
    /// Fail if any test is not observable
    #[arg(long)]
    strict: bool,
    /// Write the results as JSON
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Draw each failure as an SVG ladder: in this directory, or in and beside this .svg file
    #[arg(long, value_name = "PATH")]
    ladder: Option<PathBuf>,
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

/// The end of a call, decoded and timed, each line on a new one.
pub(super) fn last_lines(log: &Log) -> String {
    let lines = log.transcript();
    lines[lines.len().saturating_sub(CONTEXT)..]
        .iter()
        .map(|line| format!("\n    {line}"))
        .collect()
}

impl Check {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let settings = match &self.line {
            Some(subject) => subject.settings(&self.station)?,
            None => self.station.virtual_settings()?,
        };
        let mut suite = Suite::new(&settings.station, self.listen);
        if let Some(tolerance) = self.tolerance {
            suite = suite.with_tolerance(tolerance.0);
        }
        let is_real = matches!(self.line, Some(Subject::Line(_)));
        let (tests, left_out) = self.chosen(suite.tests(), is_real)?;
        let Some(subject) = self.line.as_ref().filter(|_| !self.list) else {
            tests.iter().try_for_each(|test| report!("{:<40} {}", test.name, test.demand))?;
            return name_left_out(&left_out);
        };
        let trace = self.station.trace_file()?;
        let mut rig = subject.rig(&settings, &trace)?;
        let mut outcomes = Outcomes::default();
        for test in tests {
            let started = Instant::now();
            let result = suite.run(&test, &mut *rig).map_err(unreachable)?;
            if rig.is_virtual() {
                trace.record(&test.name, &result.log);
            }
            let mut detail = visible(&result.detail);
            if result.verdict == Verdict::Fail {
                detail = explain(&test, &result);
                self.draw(&test, &result.log, outcomes.count(Verdict::Fail) == 0)?;
            }
            let topic = match test.name.split_once('/') {
                _ if result.clause != test.clause => &test.name,
                parts => parts.map_or("", |(_, topic)| topic),
            };
            report!("{:<7} {} {topic:<15} {detail}", result.clause, painted(result.verdict, 15))?;
            outcomes.push(test, result, detail, started.elapsed());
        }
        name_left_out(&left_out)?;
        let verdict = outcomes.verdict(self.strict, self.listen);
        if let Some(path) = &self.junit {
            write_file(path, &outcomes.junit(self.strict))?;
        }
        if let Some(path) = &self.json {
            write_file(path, &outcomes.json(&left_out, &verdict))?;
        }
        let [passed, failed, hidden] =
            [Verdict::Pass, Verdict::Fail, Verdict::NotObservable].map(|kind| outcomes.count(kind));
        status::say(format_args!("{passed} passed, {failed} failed, {hidden} not observable"));
        verdict
    }

    /// The tests to run, and those that a real line has no time for.
    fn chosen(
        &self,
        mut tests: Vec<Test>,
        is_real: bool,
    ) -> anyhow::Result<(Vec<Test>, Vec<Test>)> {
        let names = |test: &Test, choice: &String| choice == "all" || test.is_among(choice);
        if let Some(choice) =
            self.only.iter().find(|choice| !tests.iter().any(|test| names(test, choice)))
        {
            return Err(Exit::Usage.because(format_args!(
                "--only: there is no test of `{choice}` for this machine; see --list"
            )));
        }
        // On a real line a choice means its tests in the short set, if it has any.
        let is_wanted = |test: &Test, choice: &String| {
            let is_narrowed = is_real
                && choice != "all"
                && tests.iter().any(|other| other.is_brief && other.is_among(choice));
            names(test, choice) && (test.is_brief || !is_narrowed)
        };
        let is_run = |test: &Test| match self.only[..] {
            [] => test.is_brief || !is_real,
            _ => self.only.iter().any(|choice| is_wanted(test, choice)),
        };
        let run: Vec<_> = tests.iter().filter(|test| is_run(test)).cloned().collect();
        tests.retain(|test| {
            run.iter().all(|other| other.name != test.name)
                && (self.only.is_empty() || self.only.iter().any(|choice| names(test, choice)))
        });
        Ok((run, tests))
    }

    fn draw(&self, test: &Test, log: &Log, is_first: bool) -> anyhow::Result<()> {
        let Some(path) = &self.ladder else { return Ok(()) };
        let name = format!("{}.svg", test.name.replace('/', "-"));
        let file = match path.extension().is_some_and(|extension| extension == "svg") {
            true if is_first => path.clone(),
            true => path.with_extension(name),
            false => {
                fs::create_dir_all(path)
                    .with_context(|| format!("cannot create {}", path.display()))?;
                Path::join(path, name)
            }
        };
        write_file(&file, &log.ladder(Default::default()))
    }
}

fn name_left_out(tests: &[Test]) -> anyhow::Result<()> {
    if tests.is_empty() {
        return Ok(());
    }
    let count = |tests: &[Test]| format!("{} ({})", tests[0].clause, tests.len());
    let clauses: Vec<_> = tests.chunk_by(|a, b| a.clause == b.clause).map(count).collect();
    report!(
        "left out, to save time on a real line: {} tests, of {}",
        tests.len(),
        clauses.join(", ")
    )?;
    Ok(report!(
        "`--list` with no line names them, `--only NAME` runs one, and `--only all` runs them all"
    )?)
}

fn explain(test: &Test, result: &TestResult) -> String {
    let what = result.detail.replace('\n', "\n    ");
    visible(&format!(
        "{what}\n    {} demands: {}{}\n    repeat it with: {}",
        test.name,
        test.demand,
        last_lines(&result.log),
        command_for(test)
    ))
}

/// The command line as it was given, but for this one test and with no files to write.
fn command_for(test: &Test) -> String {
    let (mut arguments, mut kept) = (std::env::args_os().skip(1), vec!["telex".to_owned()]);
    while let Some(argument) = arguments.next() {
        let argument = argument.to_string_lossy();
        match argument.split('=').next() {
            Some("--only" | "--json" | "--junit" | "--ladder" | "--trace")
                if argument.contains('=') => {}
            Some("--only" | "--json" | "--junit" | "--ladder" | "--trace") => _ = arguments.next(),
            _ => kept.push(shlex::try_quote(&argument).unwrap_or_default().into()),
        }
    }
    format!("{} --only {}", kept.join(" "), test.name)
}
