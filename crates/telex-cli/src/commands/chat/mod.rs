mod editor;
mod keys;
mod raw_mode;
mod screen;
mod session;

use clap::Args;
use telex_io::{Address, Dialer, Listener};
use telex_link::{Operator, Overlay, Role};

use self::{raw_mode::RawMode, session::Session};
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
    #[command(flatten)]
    station: StationOptions,
}

impl Chat {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        let mut settings = self.station.settings(&self.line)?;
        settings.attend(&self.line);
        let (trace, stop) = (self.station.trace_file()?, Stop::on_signals()?);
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
        let Some(line) = stop.unless(connect).await.transpose()? else { return Ok(()) };
        status::drain();

        let mut operator = Operator::new(&line.config());
        operator.select(self.keyboard, settings.station.script);
        let raw_mode = RawMode::enter()?;
        let can_redraw = raw_mode.as_ref().is_some_and(|mode| mode.can_redraw);
        let greeting =
            format!("connected to {}. Ctrl-T ? lists the keys; Ctrl-T q quits.", line.peer());
        let mut call = trace.call(line, role);
        let session = Session::new(&mut call, operator, can_redraw, self.key_by_key);
        let result = session.run(&greeting, keys::read(raw_mode.is_some()), &stop).await;
        drop(raw_mode);
        call.close().await?;
        result
    }
}
