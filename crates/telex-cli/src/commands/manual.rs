use std::{fs, io::Write, path::PathBuf};

use anyhow::Context;
use clap::{Args, CommandFactory};

use crate::Cli;

/// Print a shell's completion script
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  telex completions bash > telex.bash")]
pub(crate) struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

/// Write the manual pages
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  telex man pages && man -l pages/telex-send.1")]
pub(crate) struct Man {
    /// Where to write them
    directory: PathBuf,
}

impl Completions {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "telex", &mut script);
        Ok(std::io::stdout().write_all(&script)?)
    }
}

impl Man {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let written = fs::create_dir_all(&self.directory)
            .and_then(|()| clap_mangen::generate_to(Cli::command(), &self.directory));
        written.with_context(|| format!("cannot write to {}", self.directory.display()))
    }
}
