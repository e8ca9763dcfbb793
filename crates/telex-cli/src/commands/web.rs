use clap::Args;
use telex_io::Address;
use telex_web::Server;

use crate::{exit::Exit, options::StationOptions, signals::Stop, status};

/// Serve a browser console with two teleprinters and the line between them
#[derive(Debug, Args)]
#[command(
    after_help = "Examples:\n  telex web\n  telex web /dev/ttyUSB0 --profile siemens-t100 --port 0"
)]
pub(crate) struct Web {
    /// A real line for the first machine to call
    line: Option<Address>,
    /// The port on 127.0.0.1; 0 picks a free one
    #[arg(long, value_name = "N", default_value_t = 8194)]
    port: u16,
    #[command(flatten)]
    station: StationOptions,
}

impl Web {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        let (stop, config) = (Stop::on_signals()?, self.station.config()?);
        let busy = |error| {
            Exit::NoConnection
                .because(format_args!("cannot listen on port {}: {error}; try --port 0", self.port))
        };
        let mut server = Server::bind(self.port, config).await.map_err(busy)?;
        if let Some(line) = &self.line {
            let settings = self.station.settings(line)?;
            let trace = self.station.trace_file()?;
            let tap = move |line: &mut _| {
                Box::new(trace.tap(line, telex_link::Role::Caller)) as telex_web::Tap
            };
            server = server.with_line(line, &settings, tap)?;
        }
        status::say(format_args!("listening on {}", server.url()));
        Ok(stop.unless(server.run()).await.unwrap_or(Ok(()))?)
    }
}
