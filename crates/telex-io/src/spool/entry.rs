//! What one call leaves in the spool.

use std::io;

use serde::Serialize;
use telex_link::{Event, Mode};

use super::{
    shelf::{Append, Shelf},
    store::{MARK, MOST_COPIES, Store, name},
};

const VERSION: u32 = 1;
/// Text is appended to its file whenever this much is waiting.
const BUFFER: usize = 4096;
/// The longest message, in bytes. Romanized or damaged text is longer than what was sent.
const LONGEST: u64 = 64 << 20;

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
    /// There is no text yet, or only blanks.
    Blank,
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

/// What one call leaves in a [`Spool`](crate::Spool). It has no files until it has text.
#[derive(Debug)]
pub struct SpoolEntry {
    store: Store,
    /// The name of the call's first message, without an extension.
    stem: String,
    /// The number of this message in the call, from 1.
    copy: u32,
    record: Record,
    promise: Promise,
    check: Check,
    mode: Mode,
    unwritten: String,
    has_file: bool,
    /// The bytes of all the call's messages, and how many of them a relay knows to be on paper.
    bytes: u64,
    printed: u64,
    /// The rest of them are for the relay's machine.
    is_owed: bool,
    /// An operator is in the call. It stays marked, so that a reprint tells them if we are killed.
    is_attended: bool,
}

impl Record {
    fn new(peer: String, started: String) -> Self {
        Self { format: "telex-spool", version: VERSION, started, peer, ..Self::default() }
    }
}

fn note(list: &mut Vec<&'static str>, name: &'static str) {
    if !list.contains(&name) {
        list.push(name);
    }
}

impl SpoolEntry {
    pub(super) fn new(store: Store, number: u64, peer: String) -> Self {
        let record = Record::new(peer, store.now());
        let time = record.started.replace(['-', ':', '.'], "");
        Self {
            store,
            stem: format!("{time}-{}-{number}", std::process::id()),
            copy: 1,
            record,
            promise: Promise::Blank,
            check: Check::NotOffered,
            mode: Mode::Ita2,
            unwritten: String::new(),
            has_file: false,
            bytes: 0,
            printed: 0,
            is_owed: false,
            is_attended: false,
        }
    }

    /// Takes the call's next event. After [`Event::Wru`] or [`Event::Checked`], all the text so
    /// far is safely on disk when this returns. After an error the call should be cleared.
    pub async fn record(&mut self, event: &Event) -> io::Result<()> {
        let record = &mut self.record;
        match *event {
            Event::Text(ref text, _) => return self.append(text).await,
            Event::Wru if matches!(self.promise, Promise::Blank | Promise::Nothing) => {
                // With a check to come, it is the verdict that confirms.
                if self.check == Check::NotOffered && self.promise == Promise::Nothing {
                    self.promise = Promise::Pending;
                }
                return self.store(true).await;
            }
            // A sender who missed our yes asks again, and that cannot undo it.
            Event::Checked(is_whole) if self.promise != Promise::Given => {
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
            Event::Cleared(reason) => {
                record.cleared = Some(reason.name());
                // A reprint must know that the call ended well, even if we do not live to finish it.
                if self.is_owed && !self.is_attended {
                    return self.store(true).await;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Puts the text so far in its file, where it outlives this process. Do this before the peer is
    /// told that it has been printed.
    pub async fn flush(&mut self) -> io::Result<()> {
        if self.unwritten.is_empty() { Ok(()) } else { self.store(false).await }
    }

    /// Writes the final record.
    pub async fn finish(&mut self) -> io::Result<()> {
        self.end_message().await?;
        if std::mem::take(&mut self.is_attended) { self.mark().await } else { Ok(()) }
    }

    async fn append(&mut self, text: &str) -> io::Result<()> {
        // On a wire the next caller's text can follow in the same call, and no check covers it.
        if matches!(self.check, Check::Passed | Check::Failed) {
            // The station ends the paper's line before another copy.
            if text == "\n" {
                return Ok(());
            }
            self.next_message(Check::NotOffered).await?;
        } else if self.promise == Promise::Given && text != "\n" {
            // A record that says "confirmed" never says less.
            self.next_message(Check::NotOffered).await?;
        }
        note(&mut self.record.modes, self.mode.name());
        self.record.bytes += text.len() as u64;
        self.bytes += text.len() as u64;
        self.promise = match self.promise {
            Promise::Blank | Promise::Given if text.trim().is_empty() => self.promise,
            _ => Promise::Nothing,
        };
        self.unwritten += text;
        if self.record.bytes > LONGEST {
            let limit = LONGEST >> 20;
            return Err(io::Error::other(format!("the message is longer than {limit} MiB")));
        }
        if self.unwritten.len() >= BUFFER { self.store(false).await } else { Ok(()) }
    }

    async fn end_message(&mut self) -> io::Result<()> {
        let is_new = self.record.ended.replace(self.store.now()).is_none();
        self.store(true).await.inspect_err(|_| self.record.ended = None)?;
        if is_new && self.has_file {
            self.store.announce(&name(&self.stem, self.copy, "txt"));
        }
        Ok(())
    }

    async fn next_message(&mut self, check: Check) -> io::Result<()> {
        if self.record.bytes > 0 {
            if self.copy == MOST_COPIES {
                return Err(io::Error::other(format!("the call has left {MOST_COPIES} messages")));
            }
            self.end_message().await?;
            self.record = Record::new(std::mem::take(&mut self.record.peer), self.store.now());
            (self.copy, self.has_file) = (self.copy + 1, false);
        }
        (self.check, self.promise) = (check, Promise::Blank);
        Ok(())
    }

    pub(crate) async fn attend(&mut self) -> io::Result<()> {
        self.is_attended = true;
        self.mark().await
    }

    /// Marks the call's text as still to be printed, from where it was last known to be on paper.
    pub(crate) async fn keep(&mut self) -> io::Result<()> {
        self.is_owed = true;
        self.mark().await
    }

    /// Notes that all the text so far is on paper.
    pub(crate) async fn mark_printed(&mut self) -> io::Result<()> {
        (self.is_owed, self.printed) = (false, self.bytes);
        self.mark().await
    }

    async fn mark(&self) -> io::Result<()> {
        if !(self.is_owed || self.is_attended) {
            return self.store.unmark(&self.stem).await;
        }
        let mark = format!("{}{MARK}", self.stem);
        let printed = if self.printed > 0 { format!("{}\n", self.printed) } else { String::new() };
        self.store.with(move |shelf| shelf.replace(&mark, &printed)).await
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
        let [text_name, record_name] =
            ["txt", "json"].map(|extension| name(&self.stem, self.copy, extension));
        let (text, creates) =
            (std::mem::take(&mut self.unwritten), !std::mem::replace(&mut self.has_file, true));
        let write = move |shelf: &dyn Shelf| {
            shelf.append(&text_name, &text, Append { creates, syncs: record.is_some() })?;
            let Some(record) = record else { return Ok(()) };
            shelf.replace(&record_name, &(serde_json::to_string_pretty(&record)? + "\n"))
        };
        self.store.with(write).await
    }
}
