use std::io::{self, Write};

use anyhow::{Context, anyhow};
use clap::Args;
use telex_sim::{Emulated, Firmware, Stimulus};

use crate::options::StationOptions;

/// Be the program at the end of an exec: line, as a machine that passes
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  telex check 'exec:telex sim machine'")]
pub(crate) struct Responder {
    #[command(flatten)]
    station: StationOptions,
}

impl Responder {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let mut machine = Emulated::new(self.station.config()?);
        for (number, line) in (1..).zip(io::stdin().lines()) {
            let (now, stimulus) = Stimulus::from_line(&line.context("cannot read stdin")?)
                .ok_or_else(|| anyhow!("line {number} is not like `0 call in 150000`"))?;
            io::stdout().write_all(machine.step(now, &stimulus)?.to_string().as_bytes())?;
        }
        Ok(())
    }
}
