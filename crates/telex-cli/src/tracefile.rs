//! `--trace FILE`.

use std::{
    path::Path,
    sync::{Arc, Mutex, PoisonError},
};

use telex_io::{Call, Line, Traffic};
use telex_link::{Direction, Instant, Role};
use telex_sim::{Happening, Log, Side, Strike, TraceWriter};

use crate::{record_file::RecordFile, status};

/// The trace of every call of one command, if one was asked for.
#[derive(Debug, Clone, Default)]
pub(crate) struct TraceFile(Option<Arc<Mutex<Shared>>>);

#[derive(Debug)]
struct Shared {
    /// `None` once writing has failed.
    file: Option<RecordFile>,
    calls: u64,
    last: Option<TraceWriter>,
}

impl Shared {
    fn write(&mut self, line: &str) {
        let Some(file) = &mut self.file else { return };
        let header = if file.is_begun() { String::new() } else { TraceWriter::header() };
        if let Err(error) = file.write((header + line).as_bytes()) {
            status::warning(format_args!("the trace stops here: {error}"));
            self.file = None;
        }
    }
}

impl TraceFile {
    /// Changes nothing in `path` until [`begin`](Self::begin) or the first call.
    pub(crate) fn reserve(path: Option<&Path>) -> anyhow::Result<Self> {
        let file = path.map(RecordFile::reserve).transpose()?;
        Ok(Self(
            file.map(|file| Mutex::new(Shared { file: Some(file), calls: 0, last: None }).into()),
        ))
    }

    /// Starts the trace, now that the command has.
    pub(crate) fn begin(&self) {
        if let Some(shared) = &self.0 {
            shared.lock().unwrap_or_else(PoisonError::into_inner).write("");
        }
    }

    /// Records the start of a call on `line`, and returns what records the rest.
    pub(crate) fn tap(
        &self,
        line: &mut Line,
        role: Role,
    ) -> impl FnMut(Instant, Traffic<'_>) + Send + use<> {
        let is_instant = line.is_instant();
        self.tap_for(role, &line.peer().to_string(), is_instant, &line.config())
    }

    pub(crate) fn tap_for(
        &self,
        role: Role,
        peer: &str,
        is_instant: bool,
        config: &telex_link::Config,
    ) -> impl FnMut(Instant, Traffic<'_>) + Send + use<> {
        let started = self.0.clone().map(|shared| {
            let mut locked = shared.lock().unwrap_or_else(PoisonError::into_inner);
            locked.calls += 1;
            let (writer, first) = TraceWriter::start(locked.calls, role, peer, is_instant, config);
            locked.write(&first);
            locked.last = Some(writer);
            drop(locked);
            (shared, writer)
        });
        move |at, traffic| {
            let Some((shared, writer)) = &started else { return };
            let line = match traffic {
                Traffic::Sent(code) => writer.sent(at, code),
                Traffic::Received(code) => writer.received(at, code),
                Traffic::Event(event) => writer.event(at, event),
                _ => return,
            };
            shared.lock().unwrap_or_else(PoisonError::into_inner).write(&line);
        }
    }

    /// Records a virtual call, as its caller saw it.
    pub(crate) fn record(&self, name: &str, log: &Log) {
        let mut tap = self.tap_for(Role::Caller, name, true, log.config(Side::A));
        for entry in log.entries() {
            match (&entry.what, entry.side) {
                (&Happening::Sent(code), Side::A) => tap(entry.at, Traffic::Sent(code)),
                (&Happening::Sent(code), Side::B) => tap(entry.at, Traffic::Received(code)),
                _ => {}
            }
        }
    }

    /// Notes a fault in the call that began last.
    pub(crate) fn struck(&self, at: Instant, strike: Strike) {
        let Some(shared) = &self.0 else { return };
        let mut shared = shared.lock().unwrap_or_else(PoisonError::into_inner);
        let direction = if strike.from == Side::A { Direction::Received } else { Direction::Sent };
        if let Some(writer) = shared.last {
            shared.write(&writer.struck(at, direction, strike.number, strike.fault));
        }
    }

    /// Starts a call that is traced.
    pub(crate) fn call(&self, mut line: Line, role: Role) -> Call {
        let tap = self.0.is_some().then(|| self.tap(&mut line, role));
        let mut call = Call::new(line, role);
        tap.into_iter().for_each(|tap| call.tap(tap));
        call
    }
}
