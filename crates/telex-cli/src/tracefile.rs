//! `--trace FILE`.

use std::{
    fs::File,
    io::Write,
    path::Path,
    sync::{Arc, Mutex, PoisonError},
};

use anyhow::Context;
use telex_io::{Call, Line, Traffic};
use telex_link::{Instant, Role};
use telex_sim::TraceWriter;

use crate::status;

/// The trace of every call of one command, if one was asked for.
#[derive(Debug, Clone, Default)]
pub(crate) struct TraceFile(Option<Arc<Mutex<Shared>>>);

#[derive(Debug)]
struct Shared {
    /// `None` once writing has failed. Each line is written at once, so a crash loses nothing.
    file: Option<File>,
    calls: u64,
}

impl Shared {
    fn write(&mut self, line: &str) {
        if let Some(Err(error)) = self.file.as_mut().map(|file| file.write_all(line.as_bytes())) {
            status::warning(format_args!("the trace stops here: {error}"));
            self.file = None;
        }
    }
}

impl TraceFile {
    pub(crate) fn create(path: Option<&Path>) -> anyhow::Result<Self> {
        let Some(path) = path else { return Ok(Self(None)) };
        let file =
            File::create(path).with_context(|| format!("cannot write {}", path.display()))?;
        let mut shared = Shared { file: Some(file), calls: 0 };
        shared.write(&TraceWriter::header());
        Ok(Self(Some(Mutex::new(shared).into())))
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

    /// Starts a call that is traced.
    pub(crate) fn call(&self, mut line: Line, role: Role) -> Call {
        let tap = self.0.is_some().then(|| self.tap(&mut line, role));
        let mut call = Call::new(line, role);
        tap.into_iter().for_each(|tap| call.tap(tap));
        call
    }
}
