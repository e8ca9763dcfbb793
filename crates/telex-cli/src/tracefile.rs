//! `--trace FILE`.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
};

use anyhow::Context;
use telex_io::{Call, Line, Traffic};
use telex_link::{Instant, Role};
use telex_sim::TraceWriter;

use crate::{guard, status};

/// The trace of every call of one command, if one was asked for.
#[derive(Debug, Clone, Default)]
pub(crate) struct TraceFile(Option<Arc<Mutex<Shared>>>);

#[derive(Debug)]
struct Shared {
    /// Each line is written at once, so a crash loses nothing.
    file: File,
    state: State,
    calls: u64,
}

#[derive(Debug)]
enum State {
    /// The command may yet fail to start, so the file is as it was found.
    Reserved(Found),
    Writing,
    Failed,
}

#[derive(Debug)]
enum Found {
    Nothing(PathBuf),
    File,
    Stream,
}

impl Shared {
    fn write(&mut self, line: &str) {
        if let Err(error) = self.try_write(line) {
            status::warning(format_args!("the trace stops here: {error}"));
            self.state = State::Failed;
        }
    }

    fn try_write(&mut self, line: &str) -> io::Result<()> {
        match self.state {
            State::Failed => return Ok(()),
            State::Writing => return self.file.write_all(line.as_bytes()),
            State::Reserved(Found::File) => {
                guard::refuse_input(&self.file)?;
                self.file.set_len(0)?;
            }
            State::Reserved(_) => {}
        }
        self.state = State::Writing;
        self.file.write_all((TraceWriter::header() + line).as_bytes())
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        if let State::Reserved(Found::Nothing(path)) = &self.state {
            _ = fs::remove_file(path);
        }
    }
}

impl TraceFile {
    /// Checks that `path` can be written, and changes nothing in it until [`begin`](Self::begin)
    /// or the first call.
    pub(crate) fn reserve(path: Option<&Path>) -> anyhow::Result<Self> {
        let Some(path) = path else { return Ok(Self(None)) };
        let open = || {
            let (file, found) = match guard::open_stream(path)? {
                Some(stream) => (stream, Found::Stream),
                None => {
                    let found =
                        if path.exists() { Found::File } else { Found::Nothing(path.into()) };
                    let file =
                        File::options().write(true).create(true).truncate(false).open(path)?;
                    guard::lock(&file)?;
                    (file, found)
                }
            };
            guard::refuse_input(&file)?;
            io::Result::Ok(Shared { file, state: State::Reserved(found), calls: 0 })
        };
        let shared = open().with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Self(Some(Mutex::new(shared).into())))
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
