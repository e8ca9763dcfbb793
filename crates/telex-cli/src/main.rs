//! The `telex` command: arguments and presentation only.

mod advice;
mod commands;
mod exit;
mod guard;
mod help;
mod hook;
mod input;
mod options;
mod output;
mod platform;
mod record_file;
mod signals;
mod spool;
mod status;
mod subscription;
mod tally;
mod tracefile;

use std::process::ExitCode;

use clap::{ArgAction, Parser};

/// A teleprinter emulator that speaks India's multilingual telex protocol (IS 13194, Annex H).
#[derive(Debug, Parser)]
#[command(name = "telex", version, after_help = AFTER_HELP, max_term_width = 100)]
#[command(subcommand_required = true, arg_required_else_help = true)]
struct Cli {
    /// Log events to stderr; twice for every code. RUST_LOG works too
    #[arg(short, long, action = ArgAction::Count, global = true, display_order = 100)]
    verbose: u8,
}

const AFTER_HELP: &str = "\
Example:
  telex demo

`telex COMMAND -h` shows the options that a command usually needs, and `--help` all that affect it.

A LINE says where the other machine is:
  /dev/ttyUSB0, COM3, serial:PATH    a teleprinter on a serial port; ascii:PATH for an ASCII one
  tcp://HOST:PORT                    another copy of this program, or a plain serial server
  itelex://HOST[:PORT][/EXTENSION]   the i-Telex network; also itelex:NUMBER and centralex://HOST
  rfc2217://HOST:PORT                a serial port on another computer
  wav:FILE, audio:[DEVICE]           tones, in a recording or on a sound card
  pty:LINK                           a virtual serial port, for other software to open

Exit status: 0 done; 1 input refused or a check failed; 2 usage; 3 no connection, call rejected, or
a wrong or missing answerback; 4 the message is unconfirmed.";

fn main() -> ExitCode {
    let (cli, command, arguments) = help::parse();
    status::start_logging(cli.verbose);
    let code = exit::report((command.run)(&arguments));
    status::drain();
    code
}
