use clap::Args;
use telex_io::Profile;

use crate::{exit::Exit, output::outln};

/// List the built-in machine profiles, or print one as a file to edit
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  telex profiles
  telex profiles siemens-t100 > mine.toml

Give a command the file with --profile mine.toml, or set TELEX_PROFILE=mine.toml.")]
pub(crate) struct Profiles {
    /// The profile to print
    name: Option<String>,
}

impl Profiles {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        if let Some(name) = self.name {
            let file = Profile::file_of(&name).map_err(|unknown| Exit::Usage.because(unknown))?;
            return Ok(outln!("{}", file.trim_end())?);
        }
        for name in Profile::names() {
            outln!("{name:<13} {}", Profile::named(name)?.description())?;
        }
        Ok(())
    }
}
