mod printer;
mod punch;
mod sheet;

use std::path::PathBuf;

use anyhow::{Context, anyhow};
use clap::Args;
use telex_io::{Address, Listener, ReceiveError, Settings};

use self::{printer::Printer, punch::Punch, sheet::Sheet};
use crate::{
    exit::Exit, hook::Hook, options::StationOptions, platform::files, signals::Stop, spool, status,
    subscription::Subscription,
};

/// Take calls, and print the text that arrives
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  telex listen tcp://127.0.0.1:5050 --once > got.txt
  telex listen itelex://0.0.0.0:2342 --answerback '12345 PUNE IN' --spool inbox")]
pub(crate) struct Listen {
    /// Where to listen; with no host, on loopback
    line: Address,
    /// Take one call, and exit
    #[arg(long)]
    once: bool,
    /// Keep each message in this directory, safely on disk before it is confirmed
    #[arg(long, value_name = "DIR")]
    spool: Option<PathBuf>,
    /// Run this for each message in the spool, with the path of its text as the last argument
    #[arg(long, value_name = "COMMAND", requires = "spool")]
    on_message: Option<Hook>,
    /// Record every code that arrives, one a byte, as a tape image; calls come one at a time
    #[arg(long, value_name = "FILE", conflicts_with = "max_calls")]
    punch: Option<PathBuf>,
    /// The most calls to take at the same time
    #[arg(long, value_name = "N", default_value_t = 16, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    max_calls: u32,
    #[command(flatten)]
    subscription: Subscription,
    #[command(flatten)]
    station: StationOptions,
}

impl Listen {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        let mut defaults = Settings::for_listening(&self.line);
        defaults.station.overstrike = true;
        let max_calls = if self.punch.is_some() { 1 } else { self.max_calls as usize };
        let punch = self.punch.as_deref().map(Punch::reserve).transpose()?;
        let mut settings = self.station.over(&self.line, defaults)?;
        self.subscription.apply(&self.line, &mut settings)?;
        files::raise_limit();

        let stop = Stop::on_signals()?;
        let one_at_a_time =
            self.once || self.line.has_one_call() || max_calls == 1 || self.line.is_wire();
        let trace = self.station.trace_file()?;
        let Some(listener) =
            stop.unless(Listener::bind(&self.line, &settings)).await.transpose()?
        else {
            return Ok(());
        };
        let printer = Printer::start(one_at_a_time, stop.clone())?;
        let (spool, hooks) = spool::open(self.spool.as_deref(), self.on_message)?;
        trace.begin();
        punch.iter().try_for_each(Punch::check).context("cannot write the tape")?;
        status::say(format_args!("listening on {}", listener.address()));

        let sheet = |number, call: &mut _| Sheet::new(number, call, &printer, punch.clone());
        let mut calls = telex_io::receive(listener, sheet)
            .max_calls(max_calls)
            .trace(trace.into_tracer())
            .until(stop.fired());
        if self.once {
            calls = calls.once();
        }
        if let Some(spool) = spool {
            calls = calls.spool(spool);
        }
        let result = calls.await.map_err(|error| match error {
            ReceiveError::Line(error) => error.into(),
            ReceiveError::Damaged => Exit::Unconfirmed.because(error),
            _ => error.into(),
        });
        // A closed pipe is an error here, since the callers' text has nowhere else to go.
        let unwritten = |error| anyhow!("cannot write the received text: {error}");
        let printed = printer.sync().await.map_err(unwritten);
        hooks.finish(&stop).await;
        printed.and(result)
    }
}
