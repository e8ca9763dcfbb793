use anyhow::Context;
use telex_io::{Profile, adapters, sound_devices};

use crate::{output::outln, status};

pub(super) fn list_ports() -> anyhow::Result<()> {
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

pub(super) fn list_profiles() -> anyhow::Result<()> {
    for name in Profile::names() {
        outln!("{name:<13} {}", Profile::named(name)?.description())?;
    }
    Ok(())
}
