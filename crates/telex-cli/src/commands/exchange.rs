use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::anyhow;
use clap::Args;
use telex_io::{Address, Dialer, ExchangeOptions, Limits, Phonebook, Settings};
use telex_link::{Machine, Span};

use crate::{
    exit::Exit,
    hook::Hook,
    input::{read_bytes, read_text},
    options::StationOptions,
    signals::Stop,
    spool, status,
    subscription::Subscription,
};

const LONGEST_PHONEBOOK: usize = 4 << 20;
/// What a limit of 0 stands for.
const NEVER: Duration = Duration::from_secs(10 * 365 * 86_400);

/// Put a teleprinter on the i-Telex network: calls print on it, and its operator can dial
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  telex exchange /dev/ttyUSB0 itelex://0.0.0.0:2342 --profile tw39 --phonebook friends.csv
  telex exchange /dev/ttyUSB0 centralex://HOST --number 123456 --pin-file pin --directory HOST

To call, press the call button, or FIGS five times, and dial. The number 000 is local mode. To
clear, press the clear button, or LTRS five times. The station options describe the machine.")]
pub(crate) struct Exchange {
    /// The line that the teleprinter is on
    #[arg(id = "machine_line", value_name = "MACHINE")]
    machine: Address,
    /// Where calls arrive: `itelex://[HOST]:PORT` or `centralex://HOST[:PORT]`
    network: Address,
    /// Numbers to try before the directory, as CSV with the header Nick,TNum,ENum,Type,Host,Port,Name
    #[arg(long, value_name = "FILE")]
    phonebook: Option<PathBuf>,
    /// Keep each call here; one that comes while the machine is off is printed when it returns
    #[arg(long, value_name = "DIR")]
    spool: Option<PathBuf>,
    /// Run this for each message in the spool, with the path of its text as the last argument
    #[arg(long, value_name = "COMMAND", requires = "spool")]
    on_message: Option<Hook>,
    /// Clear a call that has used this many lines of paper; 0 never does
    #[arg(long, value_name = "N", default_value_t = Limits::default().lines)]
    max_lines: u32,
    /// Clear a call that has lasted this long; 0 never does
    #[arg(long, value_name = "TIME", default_value = "3600s")]
    max_time: Span,
    /// Start a call without printing the date and time at either end
    #[arg(long)]
    no_date_line: bool,
    #[command(flatten)]
    subscription: Subscription,
    #[command(flatten)]
    station: StationOptions,
}

impl Exchange {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        if !self.network.abilities().signals_calls {
            return Err(Exit::Usage.because(
                "the machine comes first, and then the network, as in: telex exchange /dev/ttyUSB0 itelex://:2342",
            ));
        }
        let mut options = ExchangeOptions::default();
        let mut machine = Settings::for_line(&self.machine);
        machine.station.idle = Some(options.limits.idle);
        let machine = self.station.over(&self.machine, machine)?;
        let mut network = self.station.protocol_only(Settings::for_line(&self.network))?;
        // We take Indian scripts on the machine's behalf, and its acknowledges set the caller's pace.
        network.station.machine = Machine::Multilingual;
        network.itelex = machine.itelex.clone();
        self.subscription.apply(&self.network, &mut network)?;

        options.limits.idle = machine.station.idle.unwrap_or(NEVER);
        options.limits.lines = if self.max_lines == 0 { u32::MAX } else { self.max_lines };
        options.limits.duration = if self.max_time.0.is_zero() { NEVER } else { self.max_time.0 };
        options.omits_date_line = self.no_date_line;
        options.phonebook =
            self.phonebook.as_deref().map(phonebook).transpose()?.unwrap_or_default();
        let (spool, hooks) = spool::open(self.spool.as_deref(), self.on_message)?;
        options.spool = spool;

        let (trace, stop) = (self.station.trace_file()?, Stop::on_signals()?);
        let dialer = Dialer::new(&self.machine, &machine)?;
        let mut exchange =
            telex_io::Exchange::open(dialer, &self.network, &network, options).await?;
        trace.begin();
        exchange.tap(move |line, role| trace.tap(line, role));
        status::say(format_args!("listening on {}", exchange.address()));
        let result = stop.patiently(exchange.run(stop.fired(), status::say)).await;
        hooks.finish(&stop).await;
        result
    }
}

fn phonebook(path: &Path) -> anyhow::Result<Phonebook> {
    // A spreadsheet saves names in the computer's own code page, and only the other columns matter.
    let text = read_text(path, LONGEST_PHONEBOOK).or_else(|error| {
        match read_bytes(Some(path), LONGEST_PHONEBOOK) {
            Ok((_, bytes)) if !bytes.contains(&0) => Ok(String::from_utf8_lossy(&bytes).into()),
            _ => Err(error),
        }
    })?;
    text.parse().map_err(|error| anyhow!("{}: {error}", path.display()))
}
