//! Keeps each message as `NAME.txt`, with its record in `NAME.json`.
//!
//! A name is the time, our process and the call's number, so nothing that a peer sends is in it.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
    time::SystemTime,
};

use serde::Serialize;
use telex_link::{Event, Mode};

use crate::{Address, platform::private};

const VERSION: u32 = 1;
/// Text is appended to its file whenever this much is waiting.
const BUFFER: usize = 4096;
/// The longest message, in bytes. Romanized or damaged text is longer than what was sent.
const LONGEST: u64 = 64 << 20;
/// The most messages that one call may leave.
const MOST_COPIES: u32 = 1000;
/// The extension of the empty file that marks a call as still to be printed.
const UNPRINTED: &str = "unprinted";

/// A directory of received messages, which only its owner can read.
#[derive(Debug, Clone)]
pub struct Spool(PathBuf);

#[derive(Debug, Clone, Default, Serialize)]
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
    outcome: &'static str,
    verified: bool,
    check: Option<&'static str>,
    cleared: Option<&'static str>,
    bytes: u64,
    damaged_characters: u64,
}

/// What the peer has been told about the text so far.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Promise {
    Nothing,
    /// The text is on disk, and the answerback or verdict that confirms it is going out.
    Pending,
    Given,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Check {
    NotOffered,
    Awaited,
    Passed,
    Failed,
}

/// What one call leaves in a [`Spool`]. It has no files until it has text.
#[derive(Debug)]
pub struct SpoolEntry {
    /// Of the call's first message, without an extension.
    stem: PathBuf,
    /// The number of this message in the call, from 1.
    copy: u32,
    record: Record,
    promise: Promise,
    check: Check,
    mode: Mode,
    unwritten: String,
    has_file: bool,
}

fn now() -> String {
    humantime::format_rfc3339_millis(SystemTime::now()).to_string()
}

impl Spool {
    /// Creates the directory if need be, and checks that it can be written to.
    pub fn open(directory: &Path) -> io::Result<Self> {
        private::create_directory(directory)?;
        tempfile::tempfile_in(directory)?;
        Ok(Self(directory.into()))
    }

    /// Starts the entry for a call. No two calls of one process may have the same `number`.
    pub fn entry(&self, number: u64, peer: &Address) -> SpoolEntry {
        let record = Record::new(peer.to_string());
        let time = record.started.replace(['-', ':', '.'], "");
        SpoolEntry {
            stem: self.0.join(format!("{time}-{}-{number}", std::process::id())),
            copy: 1,
            record,
            promise: Promise::Nothing,
            check: Check::NotOffered,
            mode: Mode::Ita2,
            unwritten: String::new(),
            has_file: false,
        }
    }
}

/// The mark on a call that has yet to be printed.
#[derive(Debug)]
pub(crate) struct Unprinted(PathBuf);

impl Spool {
    /// The oldest call that has yet to be printed, and its text.
    pub(crate) fn unprinted(&self) -> io::Result<Option<(Unprinted, String)>> {
        let mut marks = Vec::new();
        for entry in fs::read_dir(&self.0)? {
            marks.extend(
                Some(entry?.path()).filter(|path| path.extension() == Some(UNPRINTED.as_ref())),
            );
        }
        marks.sort();
        for mark in marks {
            let mut text = String::new();
            for copy in 1..=MOST_COPIES {
                match fs::read(numbered(&mark.with_extension(""), copy).with_extension("txt")) {
                    Ok(bytes) => text += &(String::from_utf8_lossy(&bytes) + "\n"),
                    Err(error) if error.kind() == io::ErrorKind::NotFound => break,
                    Err(error) => return Err(error),
                }
            }
            if !text.is_empty() {
                return Ok(Some((Unprinted(mark), text.trim_end().into())));
            }
            fs::remove_file(mark)?;
        }
        Ok(None)
    }
}

impl Unprinted {
    pub(crate) fn mark_printed(self) -> io::Result<()> {
        fs::remove_file(self.0)
    }
}

/// The name of a call's message with this number, without an extension.
fn numbered(stem: &Path, copy: u32) -> PathBuf {
    let mut path = stem.to_owned();
    if copy > 1 {
        // An underscore sorts after the first message's full stop.
        path.as_mut_os_string().push(format!("_{copy:03}"));
    }
    path
}

impl Record {
    fn new(peer: String) -> Self {
        Self { format: "telex-spool", version: VERSION, started: now(), peer, ..Self::default() }
    }
}

fn note(list: &mut Vec<&'static str>, name: &'static str) {
    if !list.contains(&name) {
        list.push(name);
    }
}

impl SpoolEntry {
    /// Takes the call's next event. After [`Event::Wru`] or [`Event::Checked`], all the text so
    /// far is safely on disk when this returns. After an error the call should be cleared.
    pub async fn record(&mut self, event: &Event) -> io::Result<()> {
        let record = &mut self.record;
        match *event {
            Event::Text(ref text, _) => return self.append(text).await,
            Event::Wru if self.promise == Promise::Nothing => {
                // With a check to come, it is the verdict that confirms.
                if self.check == Check::NotOffered {
                    self.promise = Promise::Pending;
                }
                return self.store(true).await;
            }
            Event::Checked(is_whole) => {
                (self.check, self.promise) = match is_whole {
                    true => (Check::Passed, Promise::Pending),
                    false => (Check::Failed, Promise::Nothing),
                };
                return self.store(true).await;
            }
            Event::Answered if self.promise == Promise::Pending => {
                self.promise = Promise::Given;
                return self.store(true).await;
            }
            Event::Verifying => return self.next_message(Check::Awaited).await,
            Event::NewCaller => return self.next_message(Check::NotOffered).await,
            Event::Mode(mode) => self.mode = mode,
            Event::Script(script) => note(&mut record.scripts, script.name()),
            Event::Answerback(ref identity) => record.answerback = Some(identity.clone()),
            Event::FramingError => record.damaged_characters += 1,
            Event::Cleared(reason) => record.cleared = Some(reason.name()),
            _ => {}
        }
        Ok(())
    }

    /// Writes the final record.
    pub async fn finish(&mut self) -> io::Result<()> {
        self.record.ended = Some(now());
        self.store(true).await
    }

    async fn append(&mut self, text: &str) -> io::Result<()> {
        // On a wire the next caller's text can follow in the same call, and no check covers it.
        if matches!(self.check, Check::Passed | Check::Failed) {
            // The station ends the paper's line before another copy.
            if text == "\n" {
                return Ok(());
            }
            self.next_message(Check::NotOffered).await?;
        }
        note(&mut self.record.modes, self.mode.name());
        self.record.bytes += text.len() as u64;
        self.promise = Promise::Nothing;
        self.unwritten += text;
        if self.record.bytes > LONGEST {
            let limit = LONGEST >> 20;
            return Err(io::Error::other(format!("the message is longer than {limit} MiB")));
        }
        if self.unwritten.len() >= BUFFER { self.store(false).await } else { Ok(()) }
    }

    async fn next_message(&mut self, check: Check) -> io::Result<()> {
        if self.record.bytes > 0 {
            if self.copy == MOST_COPIES {
                return Err(io::Error::other(format!("the call has left {MOST_COPIES} messages")));
            }
            self.finish().await?;
            self.record = Record::new(std::mem::take(&mut self.record.peer));
            (self.copy, self.has_file) = (self.copy + 1, false);
        }
        (self.check, self.promise) = (check, Promise::Nothing);
        Ok(())
    }

    /// Notes on disk that the call's text has yet to be printed.
    pub(crate) async fn mark_unprinted(&self) -> io::Result<()> {
        let mark = self.stem.with_extension(UNPRINTED);
        let create = move || {
            private::file().append(true).create(true).open(&mark)?;
            private::sync_directory(mark.parent().unwrap_or(&mark))
        };
        tokio::task::spawn_blocking(create).await?
    }

    async fn store(&mut self, with_record: bool) -> io::Result<()> {
        if self.record.bytes == 0 {
            return Ok(());
        }
        let record = with_record.then(|| Record {
            outcome: if self.promise == Promise::Given { "confirmed" } else { "unconfirmed" },
            verified: self.check == Check::Passed,
            check: match self.check {
                Check::NotOffered => None,
                Check::Awaited => Some("unfinished"),
                Check::Passed => Some("passed"),
                Check::Failed => Some("failed"),
            },
            ..self.record.clone()
        });
        let (path, text) = (numbered(&self.stem, self.copy), std::mem::take(&mut self.unwritten));
        let is_new = !std::mem::replace(&mut self.has_file, true);
        tokio::task::spawn_blocking(move || write(&path, is_new, &text, record)).await?
    }
}

fn write(path: &Path, is_new: bool, text: &str, record: Option<Record>) -> io::Result<()> {
    let mut file =
        private::file().append(true).create_new(is_new).open(path.with_extension("txt"))?;
    file.write_all(text.as_bytes())?;
    let Some(record) = record else { return Ok(()) };
    file.sync_all()?;

    // A reader sees the old record or the new one, and never half of either.
    let draft = path.with_extension("tmp");
    let publish = || {
        let mut file: File =
            private::file().write(true).create(true).truncate(true).open(&draft)?;
        file.write_all((serde_json::to_string_pretty(&record)? + "\n").as_bytes())?;
        file.sync_all()?;
        fs::rename(&draft, path.with_extension("json"))
    };
    publish().inspect_err(|_| _ = fs::remove_file(&draft))?;
    private::sync_directory(path.parent().unwrap_or(path))
}
