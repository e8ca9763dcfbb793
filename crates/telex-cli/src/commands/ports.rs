use anyhow::Context;
use clap::Args;
use telex_io::{adapters, sound_devices};

use crate::{output::outln, status};

/// List serial ports, with what is known of their chips
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  telex ports")]
pub(crate) struct Ports;

impl Ports {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let adapters = adapters().context("cannot list the serial ports")?;
        if adapters.is_empty() {
            status::say(
                "no serial ports found; plug in an adapter, or make a virtual port with pty:LINK",
            );
        }
        for adapter in adapters {
            let warning = if adapter.is_unsuitable { "WARNING: " } else { "" };
            outln!("{:<16} {:<10} {warning}{}", adapter.path, adapter.name, adapter.advice)?;
        }
        for (name, description) in sound_devices() {
            outln!("{:<27} {}", format!("audio:{name}"), description.replace('\n', ": "))?;
        }
        Ok(())
    }
}
