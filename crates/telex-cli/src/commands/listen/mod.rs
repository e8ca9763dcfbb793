mod printer;
mod punch;

use std::{
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use anyhow::{Context, anyhow, ensure};
use clap::Args;
use telex_io::{Address, Call, Door, Line, Listener, Rejection, Settings, Spool, SpoolEntry};
use telex_link::{ClearReason, Command, Direction, Event, Mode, Role};
use tokio::task::JoinSet;

use self::{
    printer::{Page, Printer},
    punch::Punch,
};
use super::send::ECHO_ADVICE;
use crate::{
    exit::Exit, options::StationOptions, platform::files, signals::Stop, status,
    subscription::Subscription, tally::Tally, tracefile::TraceFile,
};

/// A plain wire has no other way to end a call.
const WIRE_IDLE: Duration = Duration::from_secs(10);
const CONNECTION_IDLE: Duration = Duration::from_secs(30);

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

/// What all the calls share.
struct Office {
    printer: Printer,
    spool: Option<Spool>,
    trace: TraceFile,
    punch: Option<Punch>,
    stop: Stop,
}

impl Listen {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        let mut defaults = Settings::for_line(&self.line);
        defaults.station.idle = defaults.usual_idle.or(Some(if self.line.is_wire() {
            WIRE_IDLE
        } else {
            CONNECTION_IDLE
        }));
        defaults.station.overstrike = true;
        defaults.sound.may_be_mute = true;
        let max_calls = if self.punch.is_some() { 1 } else { self.max_calls as usize };
        let punch = self.punch.as_deref().map(Punch::reserve).transpose()?;
        let mut settings = self.station.over(defaults)?;
        self.subscription.apply(&self.line, &mut settings)?;
        files::raise_limit();

        let stop = Stop::on_signals()?;
        let once = self.once || self.line.has_one_call();
        let one_at_a_time = once || max_calls == 1 || self.line.is_wire();
        let trace = self.station.trace_file()?;
        let Some(listener) =
            stop.unless(Listener::bind(&self.line, &settings)).await.transpose()?
        else {
            return Ok(());
        };
        let office = Arc::new(Office {
            printer: Printer::start(one_at_a_time, stop.clone())?,
            spool: self.spool.as_deref().map(open_spool).transpose()?,
            trace,
            punch,
            stop,
        });
        office.trace.begin();
        office.check_punch()?;
        status::say(format_args!("listening on {}", listener.address()));
        let result = match once {
            true => take_one(Door::new(listener), &office).await,
            false => {
                take_all(Door::new(listener), &office, max_calls).await;
                Ok(())
            }
        };
        // A closed pipe is an error here, since the callers' text has nowhere else to go.
        let unwritten = |error| anyhow!("cannot write the received text: {error}");
        office.printer.sync().await.map_err(unwritten).and(result)
    }
}

pub(super) fn open_spool(directory: &Path) -> anyhow::Result<Spool> {
    ensure!(
        !directory.is_file(),
        "{} is a file; --spool takes a directory, such as inbox",
        directory.display()
    );
    Spool::open(directory).with_context(|| format!("cannot use {} as a spool", directory.display()))
}

async fn take_one(mut door: Door, office: &Office) -> anyhow::Result<()> {
    while let Some((peer, caller)) = office.stop.unless(door.admit()).await {
        if let Some(line) = announce(1, &peer, caller) {
            drop(door);
            return office.take(1, line).await;
        }
    }
    Ok(())
}

async fn take_all(mut door: Door, office: &Arc<Office>, max_calls: usize) {
    let (mut calls, mut number) = (JoinSet::new(), 0);
    loop {
        let (peer, caller) = tokio::select! {
            biased;
            () = office.stop.fired() => break,
            Some(_) = calls.join_next() => continue,
            caller = door.admit() => caller,
        };
        match caller {
            Ok(line) if calls.len() >= max_calls && !peer.is_wire() => {
                status::say(format_args!("turned away {peer}: all {max_calls} lines are busy"));
                door.turn_away(line, Rejection::Busy);
            }
            caller => {
                number += 1;
                let (Some(line), office) = (announce(number, &peer, caller), office.clone()) else {
                    continue;
                };
                calls.spawn(async move {
                    if let Err(error) = office.take(number, line).await {
                        status::error(format_args!("call {number}: {error:#}"));
                    }
                });
            }
        }
    }
    while calls.join_next().await.is_some() {}
}

fn announce(number: u64, peer: &Address, caller: Result<Line, telex_io::Error>) -> Option<Line> {
    status::say(format_args!("call {number} from {peer}"));
    caller.inspect_err(|error| status::say(format_args!("call {number} not taken: {error}"))).ok()
}

impl Office {
    fn check_punch(&self) -> anyhow::Result<()> {
        self.punch.iter().try_for_each(|punch| punch.write(&[])).context("cannot write the tape")
    }

    async fn take(&self, number: u64, mut line: Line) -> anyhow::Result<()> {
        let mut entry = self.spool.as_ref().map(|spool| spool.entry(number, line.peer()));
        let mut page = self.printer.page(number);
        let mut call = Box::new(match &self.punch {
            Some(punch) => {
                let (mut trace, mut punch) =
                    (self.trace.tap(&mut line, Role::Called), punch.tap(&line.config()));
                let mut call = Call::new(line, Role::Called);
                call.tap(move |at, traffic| {
                    trace(at, traffic);
                    punch(at, traffic);
                });
                call
            }
            None => self.trace.call(line, Role::Called),
        });
        let followed = self.follow(number, &mut call, &mut page, &mut entry).await;
        let (printed, closed) = (page.end_line().await, Box::pin(call.close()).await);
        let stored = match &mut entry {
            Some(entry) => entry.finish().await,
            None => Ok(()),
        };
        followed?;
        stored.context("cannot write to the spool")?;
        printed?;
        self.check_punch()?;
        Ok(closed?)
    }

    /// Runs a call until it clears. An error leaves it before its next answerback has gone out.
    async fn follow(
        &self,
        number: u64,
        call: &mut Call,
        page: &mut Page<'_>,
        entry: &mut Option<SpoolEntry>,
    ) -> anyhow::Result<()> {
        let (mut tally, mut damaged, mut unconfirmed, mut asked) =
            (Tally::default(), 0u64, false, false);
        let mut is_whole = true;
        loop {
            let is_open = !call.station().is_cleared();
            let event = tokio::select! {
                event = call.next_event() => event,
                () = self.stop.fired(), if is_open => {
                    call.command(Command::Clear)?;
                    continue;
                }
            };
            let Some(event) = event else {
                let damaged =
                    || Exit::Unconfirmed.because("no copy of the message passed its check");
                return is_whole.then_some(()).ok_or_else(damaged);
            };
            if let Some(entry) = entry {
                let mut stored = entry.record(&event).await;
                // The next acknowledge will tell the caller that this text is safe.
                if stored.is_ok() && call.line().acknowledges() {
                    stored = entry.flush().await;
                }
                stored.context("cannot write to the spool, so the answerback is withheld")?;
            }
            match event {
                Event::Text(text, _) => {
                    unconfirmed = true;
                    page.print(&text).await?;
                }
                Event::Wru | Event::Checked(_) => {
                    self.check_punch()?;
                    if std::mem::take(&mut unconfirmed) {
                        page.sync().await.context(
                            "cannot write the received text, so the answerback is withheld",
                        )?;
                    }
                    asked = true;
                    if let Event::Checked(passed) = event {
                        is_whole = passed;
                        let say = if passed { status::say } else { status::warning };
                        say(format!("call {number}: {event}"));
                    }
                }
                Event::Verifying => is_whole = false,
                Event::Echoed => {
                    status::warning(format_args!("call {number}: {event}{ECHO_ADVICE}"))
                }
                Event::Mode(mode) => asked |= mode != Mode::Ita2,
                Event::FramingError => damaged += 1,
                Event::Altered(Direction::Received, subject, kind) => tally.add(subject, kind),
                Event::NoConfirmation(Some(_)) | Event::NewCaller => {
                    status::warning(format_args!("call {number}: {event}"))
                }
                Event::Cleared(reason) => {
                    page.end_line().await?;
                    let damage =
                        (damaged > 0).then(|| format!("noise damaged {damaged} characters"));
                    let cut_short = (unconfirmed && asked)
                        .then(|| "no closing WRU came, so the message may be incomplete".into());
                    for warning in [tally.summary(), damage, cut_short].into_iter().flatten() {
                        status::warning(format_args!("call {number}: {warning}"));
                    }
                    let why = if reason == ClearReason::Local {
                        "interrupted"
                    } else {
                        reason.explanation()
                    };
                    status::say(format_args!("call {number} ended: {why}"));
                }
                _ => {}
            }
        }
    }
}
