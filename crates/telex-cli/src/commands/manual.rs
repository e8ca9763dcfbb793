use std::{fs, io::Write, path::PathBuf};

use anyhow::Context;
use clap::{Args, Command};

use crate::help;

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
        let mut offered = without_hidden(&help::whole_tree()).version(env!("CARGO_PKG_VERSION"));
        clap_complete::generate(self.shell, &mut offered, "telex", &mut script);
        Ok(std::io::stdout().write_all(&script)?)
    }
}

/// A completion script offers even a hidden option, and none can be taken out of a command.
fn without_hidden(command: &Command) -> Command {
    Command::new(&*command.get_name().to_owned().leak())
        .about(command.get_about().cloned().unwrap_or_default())
        .args(command.get_arguments().filter(|option| !option.is_hide_set()))
        .subcommands(command.get_subcommands().map(without_hidden))
}

impl Man {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let written = fs::create_dir_all(&self.directory)
            .and_then(|()| clap_mangen::generate_to(help::whole_tree(), &self.directory));
        written.with_context(|| format!("cannot write to {}", self.directory.display()))
    }
}
