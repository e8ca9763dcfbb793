//! Asking the machine's owner.

use std::{
    io::{self, IsTerminal},
    path::Path,
};

use anyhow::{Context, bail, ensure};

use crate::status;

/// What the owner says of a test line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Answer {
    /// The index of one of the choices.
    Is(usize),
    Neither,
    /// Print it once more.
    Again,
}

async fn read_word() -> anyhow::Result<String> {
    let typed = tokio::task::spawn_blocking(|| io::stdin().lines().next()).await?;
    let typed = typed.context("the input ended before the questions did")??;
    Ok(match typed.trim().to_lowercase().as_str() {
        "yes" => "y".into(),
        "no" => "n".into(),
        other => other.into(),
    })
}

pub(super) async fn ask(question: &str, choices: &[&str]) -> anyhow::Result<Answer> {
    // A question of yes or no has its "neither" already.
    let neither = if choices == ["y", "n"] { "" } else { " neither" };
    loop {
        status::say(format_args!("{question} [{}{neither} again]", choices.join(" ")));
        let word = read_word().await?;
        match choices.iter().position(|choice| choice.eq_ignore_ascii_case(&word)) {
            Some(index) => return Ok(Answer::Is(index)),
            None if word == "again" => return Ok(Answer::Again),
            None if word == "neither" || word == "none" => return Ok(Answer::Neither),
            None => status::say("Type one of the answers in the brackets, and press Enter."),
        }
    }
}

/// Fails unless nothing is at `path` to be lost, or the owner agrees to lose it.
pub(super) async fn may_replace(path: &Path) -> anyhow::Result<()> {
    let is_stream = path == "-" || path.starts_with("/dev");
    if is_stream || !path.metadata().is_ok_and(|found| found.is_file() && found.len() > 0) {
        return Ok(());
    }
    let name = path.display();
    // Piped answers were written for the other questions.
    ensure!(io::stdin().is_terminal(), "{name} exists already; remove it, or give -o another name");
    loop {
        status::say(format_args!("{name} exists already. Replace it? [y n]"));
        match read_word().await?.as_str() {
            "y" => return Ok(()),
            "n" | "" => bail!("{name} is left as it was; give -o another name"),
            _ => {}
        }
    }
}
