mod editor;
mod keys;
mod raw_mode;
mod screen;
mod session;
mod unsent;

use std::{
    io::{self, IsTerminal},
    path::PathBuf,
};

use clap::Args;
use telex_io::{Address, Dialer, Listener};
use telex_link::{Operator, Overlay, Role};

use self::{keys::Keys, raw_mode::RawMode, screen::LogFile, session::Session, unsent::Unsent};
use crate::{options::StationOptions, signals::Stop, status};

/// Type to another teleprinter, live
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  telex chat tcp://:5050 --listen
  telex chat tcp://127.0.0.1:5050 --keyboard inscript --script tamil

Enter sends a line. Ctrl-T then ? lists the keys, and Ctrl-T then q quits.")]
pub(crate) struct Chat {
    /// Whom to call, or where to listen
    line: Address,
    /// Wait for a call, and do not place one
    #[arg(long)]
    listen: bool,
    /// Send each key as it is pressed, as a teleprinter does, and not a line at a time
    #[arg(long)]
    key_by_key: bool,
    /// system, inscript or kerala
    #[arg(long, value_name = "NAME", default_value = "system")]
    keyboard: Overlay,
    /// Add a transcript of both sides to this file
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    #[command(flatten)]
    station: StationOptions,
}

impl Chat {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        let mut settings = self.station.settings(&self.line)?;
        settings.attend(&self.line);
        let (trace, stop) = (self.station.trace_file()?, Stop::on_signals()?);
        let log = self.log.as_deref().map(LogFile::open).transpose()?;
        let role = if self.listen { Role::Called } else { Role::Caller };
        let connect = async {
            // A wire is there already, and its operator need not wait for the other to start.
            if !self.listen || self.line.is_wire() {
                return Dialer::new(&self.line, &settings)?.dial().await;
            }
            let mut listener = Listener::bind(&self.line, &settings).await?;
            status::say(format_args!("listening on {}", listener.address()));
            listener.accept().await.answer().await
        };
        let Some(line) = stop.unless(connect).await.transpose()? else {
            let mut unsent = Unsent::default();
            if !io::stdin().is_terminal() {
                Keys::read(false).count_rest(&mut unsent).await;
            }
            return unsent.verdict();
        };
        status::drain();

        let mut operator = Operator::new(&line.config());
        operator.select(self.keyboard, settings.station.script);
        let raw_mode = RawMode::enter()?;
        let can_redraw = raw_mode.as_ref().is_some_and(|mode| mode.can_redraw);
        let greeting =
            format!("connected to {}. Ctrl-T ? lists the keys; Ctrl-T q quits.", line.peer());
        let mut call = trace.call(line, role);
        let session = Session::new(&mut call, operator, can_redraw, self.key_by_key, log);
        let (sent, shown) = session.run(&greeting, Keys::read(raw_mode.is_some()), &stop).await;
        drop(raw_mode);
        let closed = call.close().await.map_err(anyhow::Error::from);
        // Text that was not sent decides the exit status, whatever else went wrong.
        let mut failures = [sent, closed, shown].into_iter().filter_map(Result::err);
        let first = failures.next();
        failures.for_each(|failure| status::error(format_args!("{failure:#}")));
        first.map_or(Ok(()), Err)
    }
}
