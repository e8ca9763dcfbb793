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
mod selftest;
mod send;
mod sim;
mod sort;
mod spectrum;
mod sweep;
mod syntax;
mod web;

use clap::Subcommand;

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    Demo(demo::Demo),
    Send(send::Send),
    Listen(listen::Listen),
    Chat(chat::Chat),
    Bridge(bridge::Bridge),
    Exchange(exchange::Exchange),
    /// Find subscribers of the i-Telex network
    #[command(
        subcommand,
        after_help = "Example:\n  telex directory search museum --directory HOST"
    )]
    Directory(directory::Directory),
    Web(web::Web),
    Convert(convert::Convert),
    Sort(sort::Sort),
    Syntax(syntax::Syntax),
    /// Run scenarios and random calls in virtual time
    #[command(subcommand, after_help = "Example:\n  telex sim run sim/scenarios")]
    Sim(Sim),
    Check(check::Check),
    Inspect(inspect::Inspect),
    /// List serial ports, with what is known of their chips
    #[command(after_help = "Example:\n  telex ports")]
    Ports,
    /// List the built-in machine profiles
    #[command(after_help = "Example:\n  telex profiles")]
    Profiles,
    Probe(probe::Probe),
    Selftest(selftest::Selftest),
    Completions(manual::Completions),
    Man(manual::Man),
}

#[derive(Debug, Subcommand)]
pub(crate) enum Sim {
    Run(sim::Run),
    Sweep(sweep::Sweep),
    Machine(machine::Responder),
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

impl Command {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Demo(command) => on_runtime(command.run()),
            Self::Send(command) => on_runtime(command.run()),
            Self::Listen(command) => on_runtime(command.run()),
            Self::Chat(command) => on_runtime(command.run()),
            Self::Bridge(command) => on_runtime(command.run()),
            Self::Exchange(command) => on_runtime(command.run()),
            Self::Directory(directory::Directory::Search(command)) => on_runtime(command.run()),
            Self::Web(command) => on_runtime(command.run()),
            Self::Convert(command) => command.run(),
            Self::Sort(command) => command.run(),
            Self::Syntax(command) => command.run(),
            Self::Sim(Sim::Run(command)) => command.run(),
            Self::Sim(Sim::Machine(command)) => command.run(),
            Self::Sim(Sim::Sweep(command)) => command.run(),
            Self::Check(command) => command.run(),
            Self::Inspect(command) => command.run(),
            Self::Ports => ports::list_ports(),
            Self::Profiles => ports::list_profiles(),
            Self::Probe(command) => on_runtime(command.run()),
            Self::Selftest(command) => on_runtime(command.run()),
            Self::Completions(command) => command.run(),
            Self::Man(command) => command.run(),
        }
    }
}
