use std::time::Duration;

use anyhow::{Context, bail, ensure};
use clap::Args;
use telex_io::{Address, Dialer, selftest};

use crate::{exit::Exit, options::StationOptions, output::report, signals::Stop, status};

/// A teleprinter's margin is wider than this, but not by much once it is worn.
const SPEED_TOLERANCE: f64 = 0.03;

/// Send all 32 codes round a looped line, and measure its true speed
#[derive(Debug, Args)]
#[command(
    after_help = "Example:\n  telex selftest /dev/ttyUSB0 --baud 45.45\n\nJoin TX to RX first, or use a two-wire loop with the machine switched off."
)]
pub(crate) struct Selftest {
    /// The looped line
    line: Address,
    #[command(flatten)]
    station: StationOptions,
}

impl Selftest {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        if !self.line.abilities().can_loop {
            return Err(Exit::Usage.because("the self-test needs a line of plain five-bit codes"));
        }
        let settings = self.station.settings(&self.line)?;
        let (stop, mut dialer) = (Stop::on_signals()?, Dialer::new(&self.line, &settings)?);
        let test = async {
            let mut line = dialer.dial().await?;
            let result = (selftest(&mut line).await, line.is_instant());
            line.close().await.map(|()| result)
        };
        let (result, is_virtual) = stop.unless(test).await.context("interrupted")??;

        ensure!(!result.received.is_empty(), "nothing came back; is TX looped to RX?");
        if let Some((sent, got)) =
            result.sent.iter().zip(&result.received).find(|(sent, got)| sent != got)
        {
            bail!("code {sent:02X} came back as {got:02X}; the adapter may not do five data bits");
        }
        ensure!(
            result.received.len() == result.sent.len(),
            "{} codes were sent and {} came back",
            result.sent.len(),
            result.received.len()
        );
        report!("all 32 codes came back")?;

        let (code_time, config) = (result.code_time.unwrap_or_default(), settings.station);
        if config.code_time().is_zero() || (is_virtual && code_time < Duration::from_millis(1)) {
            status::warning("this line is unpaced, so it has no speed to check");
            return Ok(());
        }
        let speed = |half_units: u8| f64::from(half_units) / 2.0 / code_time.as_secs_f64();
        report!(
            "a code takes {:.1} ms: {:.1} baud with 1.5 stop bits, or {:.1} with 2",
            code_time.as_secs_f64() * 1e3,
            speed(15),
            speed(16)
        )?;
        let is_near = |half_units| {
            (code_time.div_duration_f64(config.baud.time_of(half_units)) - 1.0).abs()
                <= SPEED_TOLERANCE
        };
        ensure!(
            [15, 16, config.half_units].into_iter().any(is_near),
            "that is not {} baud; see --driver-baud, and `telex ports`",
            config.baud
        );
        Ok(report!("the speed is right for {} baud", config.baud)?)
    }
}
