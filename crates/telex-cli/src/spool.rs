//! `--spool DIR`.

use std::path::{self, Path};

use anyhow::{Context, ensure};
use telex_io::Spool;

use crate::hook::{Hook, Hooks};

/// The spool if one was asked for, and what runs `hook` on its messages.
pub(crate) fn open(
    directory: Option<&Path>,
    hook: Option<Hook>,
) -> anyhow::Result<(Option<Spool>, Hooks)> {
    let Some(directory) = directory else { return Ok((None, Hooks::default())) };
    let name = directory.display();
    ensure!(!directory.is_file(), "{name} is a file; --spool takes a directory, such as inbox");
    // An absolute path cannot be taken for an option, and holds wherever the hook goes.
    let spool = path::absolute(directory)
        .and_then(|directory| Spool::open(&directory))
        .with_context(|| format!("cannot use {name} as a spool"))?;
    let Some(hook) = hook else { return Ok((Some(spool), Hooks::default())) };
    let (hooks, announce) = hook.start();
    Ok((Some(spool.on_message(announce)), hooks))
}
