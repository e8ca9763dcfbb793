//! The `telex` command: arguments and presentation only.

mod commands;
mod exit;
mod guard;
mod input;
mod options;
mod output;
mod platform;
mod record_file;
mod signals;
mod status;
mod subscription;
mod tally;
mod tracefile;

use std::process::ExitCode;

use clap::{ArgAction, Parser};

/// A teleprinter emulator that speaks India's multilingual telex protocol (IS 13194, Annex H).
#[derive(Debug, Parser)]
#[command(name = "telex", version, after_help = AFTER_HELP, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,

    /// Log events to stderr; twice for every code. RUST_LOG works too
    #[arg(short, long, action = ArgAction::Count, global = true)]
    verbose: u8,
}

const AFTER_HELP: &str = "\
Example:
  telex demo

A LINE is tcp://HOST:PORT, itelex://HOST[:PORT][/EXTENSION], itelex:NUMBER, serial:PATH or a bare
device path, ascii:PATH, rfc2217://HOST:PORT, centralex://HOST[:PORT], pty:LINK, wav:FILE, or audio:[DEVICE].

Exit status: 0 done; 1 input refused or a check failed; 2 usage; 3 no connection, call rejected, or
a wrong or missing answerback; 4 the message is unconfirmed.";

fn main() -> ExitCode {
    let cli = Cli::parse();
    status::start_logging(cli.verbose);
    let code = exit::report(cli.command.run());
    status::drain();
    code
}
