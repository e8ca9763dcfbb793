//! Keeps each message as `NAME.txt`, with its record in `NAME.json`.
//!
//! A name is the time, our process and the call's number, so nothing that a peer sends is in it.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
    time::SystemTime,
};

use anyhow::Context;
use serde::Serialize;
use telex_io::Address;
use telex_link::{Event, Mode};

const VERSION: u32 = 1;
/// Text is appended to its file whenever this much is waiting.
const BUFFER: usize = 4096;
/// The longest message, in bytes. Romanized or damaged text is longer than what was sent.
const LONGEST: u64 = 64 << 20;

pub(super) struct Spool(PathBuf);

#[derive(Clone, Serialize)]
struct Record {
    format: &'static str,
    version: u32,
    started: String,
    ended: Option<String>,
    peer: String,
    /// The peer's answerback, if a change-back brought it.
    answerback: Option<String>,
    /// Each mode and default script that text arrived in.
    modes: Vec<&'static str>,
    scripts: Vec<&'static str>,
    /// `confirmed` if the peer was given our answerback after the last of its text.
    outcome: &'static str,
    cleared: Option<&'static str>,
    bytes: u64,
    damaged_characters: u64,
}

/// One call's message. It has no files until it has text.
pub(super) struct Entry {
    /// Without an extension.
    path: PathBuf,
    record: Record,
    mode: Mode,
    unwritten: String,
    has_file: bool,
}

fn now() -> String {
    humantime::format_rfc3339_millis(SystemTime::now()).to_string()
}

impl Spool {
    pub(super) fn open(directory: &Path) -> anyhow::Result<Self> {
        let writable =
            fs::create_dir_all(directory).and_then(|()| tempfile::tempfile_in(directory));
        writable.with_context(|| format!("cannot use {} as a spool", directory.display()))?;
        Ok(Self(directory.into()))
    }

    pub(super) fn entry(&self, number: u64, peer: &Address) -> Entry {
        let started = now();
        let path = self.0.join(format!(
            "{}-{}-{number}",
            started.replace(['-', ':', '.'], ""),
            std::process::id()
        ));
        let record = Record {
            format: "telex-spool",
            version: VERSION,
            started,
            ended: None,
            peer: peer.to_string(),
            answerback: None,
            modes: Vec::new(),
            scripts: Vec::new(),
            outcome: "unconfirmed",
            cleared: None,
            bytes: 0,
            damaged_characters: 0,
        };
        Entry { path, record, mode: Mode::Ita2, unwritten: String::new(), has_file: false }
    }
}

fn note(list: &mut Vec<&'static str>, name: &'static str) {
    if !list.contains(&name) {
        list.push(name);
    }
}

impl Entry {
    /// Takes an event. After WRU, everything so far is safely on disk when this returns.
    pub(super) async fn record(&mut self, event: &Event) -> io::Result<()> {
        let record = &mut self.record;
        match event {
            Event::Text(text, _) => {
                note(&mut record.modes, self.mode.name());
                (record.bytes, record.outcome) = (record.bytes + text.len() as u64, "unconfirmed");
                self.unwritten += text;
                if record.bytes > LONGEST {
                    return Err(io::Error::other(format!(
                        "the message is longer than {} MiB",
                        LONGEST >> 20
                    )));
                } else if self.unwritten.len() >= BUFFER {
                    return self.store(false).await;
                }
            }
            Event::Wru if record.bytes > 0 && record.outcome != "confirmed" => {
                record.outcome = "confirmed";
                return self.store(true).await;
            }
            Event::Mode(mode) => self.mode = *mode,
            Event::Script(script) => note(&mut record.scripts, script.name()),
            Event::Answerback(identity) => record.answerback = Some(identity.clone()),
            Event::FramingError => record.damaged_characters += 1,
            Event::Cleared(reason) => record.cleared = Some(reason.name()),
            _ => {}
        }
        Ok(())
    }

    /// Writes the final record. `answered` is false if the last answerback was withheld.
    pub(super) async fn finish(&mut self, answered: bool) -> io::Result<()> {
        self.record.ended = Some(now());
        if !answered {
            self.record.outcome = "unconfirmed";
        }
        if self.record.bytes == 0 { Ok(()) } else { self.store(true).await }
    }

    async fn store(&mut self, with_record: bool) -> io::Result<()> {
        let (path, text) = (self.path.clone(), std::mem::take(&mut self.unwritten));
        let record = with_record.then(|| self.record.clone());
        let is_new = !std::mem::replace(&mut self.has_file, true);
        tokio::task::spawn_blocking(move || write(&path, is_new, &text, record)).await?
    }
}

fn write(path: &Path, is_new: bool, text: &str, record: Option<Record>) -> io::Result<()> {
    let mut file =
        File::options().append(true).create_new(is_new).open(path.with_extension("txt"))?;
    file.write_all(text.as_bytes())?;
    let Some(record) = record else { return Ok(()) };
    file.sync_all()?;

    // A reader sees the old record or the new one, and never half of either.
    let draft = path.with_extension("tmp");
    let publish = || {
        let mut file = File::create(&draft)?;
        file.write_all((serde_json::to_string_pretty(&record)? + "\n").as_bytes())?;
        file.sync_all()?;
        fs::rename(&draft, path.with_extension("json"))
    };
    publish().inspect_err(|_| _ = fs::remove_file(&draft))?;
    File::open(path.parent().unwrap_or(path))?.sync_all()
}
