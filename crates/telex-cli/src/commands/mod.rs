//! One module for each command.

mod bridge;
mod chat;
mod check;
mod convert;
mod demo;
mod directory;
mod exchange;
mod inspect;
mod listen;
mod live;
mod machine;
mod manual;
mod ports;
mod probe;
mod profiles;
mod selftest;
mod send;
mod sim;
mod sort;
mod spectrum;
mod sweep;
mod syntax;
mod web;

use clap::{ArgMatches, Args, FromArgMatches, Subcommand};

/// One command. Its arguments are built only when they are asked for.
pub(crate) struct Entry {
    pub(crate) name: &'static str,
    pub(crate) add_arguments: fn(clap::Command) -> clap::Command,
    pub(crate) run: fn(&ArgMatches) -> anyhow::Result<()>,
}

macro_rules! commands {
    ($($name:literal => |$it:ident: $arguments:ty| $run:expr,)+) => {
        &[$(Entry {
            name: $name,
            add_arguments: <$arguments>::augment_args,
            run: |found| {
                let $it = <$arguments>::from_arg_matches(found)?;
                $run
            },
        },)+]
    };
}

pub(crate) const ALL: &[Entry] = commands! {
    "demo" => |it: demo::Demo| on_runtime(it.run()),
    "send" => |it: send::Send| on_runtime(it.run()),
    "listen" => |it: listen::Listen| on_runtime(it.run()),
    "chat" => |it: chat::Chat| on_runtime(it.run()),
    "bridge" => |it: bridge::Bridge| on_runtime(it.run()),
    "exchange" => |it: exchange::Exchange| on_runtime(it.run()),
    "directory" => |it: Directory| it.run(),
    "web" => |it: web::Web| on_runtime(it.run()),
    "convert" => |it: convert::Convert| it.run(),
    "sort" => |it: sort::Sort| it.run(),
    "syntax" => |it: syntax::Syntax| it.run(),
    "sim" => |it: Sim| it.run(),
    "check" => |it: check::Check| it.run(),
    "inspect" => |it: inspect::Inspect| it.run(),
    "ports" => |it: ports::Ports| it.run(),
    "profiles" => |it: profiles::Profiles| it.run(),
    "probe" => |it: probe::Probe| on_runtime(it.run()),
    "selftest" => |it: selftest::Selftest| on_runtime(it.run()),
    "completions" => |it: manual::Completions| it.run(),
    "man" => |it: manual::Man| it.run(),
};

/// Find subscribers of the i-Telex network
#[derive(Debug, Args)]
#[command(
    arg_required_else_help = true,
    after_help = "Example:\n  telex directory search museum --directory HOST"
)]
struct Directory {
    #[command(subcommand)]
    command: directory::Directory,
}

impl Directory {
    fn run(self) -> anyhow::Result<()> {
        let directory::Directory::Search(search) = self.command;
        on_runtime(search.run())
    }
}

/// Run scenarios and random calls in virtual time
#[derive(Debug, Args)]
#[command(arg_required_else_help = true, after_help = "Example:\n  telex sim run sim/scenarios")]
struct Sim {
    #[command(subcommand)]
    command: SimCommand,
}

#[derive(Debug, Subcommand)]
enum SimCommand {
    Run(sim::Run),
    Sweep(sweep::Sweep),
    Machine(machine::Responder),
}

impl Sim {
    fn run(self) -> anyhow::Result<()> {
        match self.command {
            SimCommand::Run(command) => command.run(),
            SimCommand::Sweep(command) => command.run(),
            SimCommand::Machine(command) => command.run(),
        }
    }
}

/// Threads for the spool's disk writes.
const DISK_THREADS: usize = 8;

/// Runs a command that uses lines.
fn on_runtime(command: impl Future<Output = anyhow::Result<()>>) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .max_blocking_threads(DISK_THREADS)
        .build()?;
    let result = runtime.block_on(command);
    // A name lookup cannot be cancelled, and is not worth waiting for.
    runtime.shutdown_background();
    result
}
