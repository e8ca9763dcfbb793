//! Recording calls as they happen.

use std::{
    fmt,
    io::Write,
    sync::{Arc, Mutex, PoisonError},
};

use telex_link::{Config, Direction, Instant, Role};
use telex_trace::TraceWriter;

use crate::{Call, Line, Traffic};

/// Writes every code and event of any number of calls to one trace, which `telex inspect` reads.
/// Its clones share that trace, and the default one records nothing.
///
/// If a write fails, that is logged and the trace stops. The calls go on.
#[derive(Clone, Default)]
pub struct Tracer(Option<Arc<Mutex<Shared>>>);

struct Shared {
    /// `None` once writing has failed.
    output: Option<Box<dyn Write + Send>>,
    /// What is still to be written of it.
    header: String,
    calls: u64,
    last: Option<TraceWriter>,
}

impl Shared {
    fn write(&mut self, line: &str) {
        let Some(output) = &mut self.output else { return };
        let text = std::mem::take(&mut self.header) + line;
        if let Err(error) = output.write_all(text.as_bytes()) {
            tracing::warn!("the trace stops here: {error}");
            self.output = None;
        }
    }
}

impl Tracer {
    /// Writes nothing to `output` until [`begin`](Self::begin), or the first call.
    pub fn new(output: impl Write + Send + 'static) -> Self {
        let (output, header) = (Some(Box::new(output) as _), TraceWriter::header());
        Self(Some(Mutex::new(Shared { output, header, calls: 0, last: None }).into()))
    }

    fn with<T>(&self, work: impl FnOnce(&mut Shared) -> T) -> Option<T> {
        Some(work(&mut self.0.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner)))
    }

    /// Writes the header, so that the trace can be read even if no call comes.
    pub fn begin(&self) {
        self.with(|shared| shared.write(""));
    }

    /// Starts a call that is traced.
    pub fn call(&self, line: Line, role: Role) -> Call {
        let mut call = Call::new(line, role);
        self.follow(&mut call, role);
        call
    }

    pub(crate) fn follow(&self, call: &mut Call, role: Role) {
        if self.0.is_some() {
            let tap = self.tap(call.line(), role);
            call.add_tap(tap);
        }
    }

    /// Records the start of a call on `line`, and returns the tap that records the rest. A bridge
    /// or an [`Exchange`](crate::Exchange) takes such a tap.
    pub fn tap(
        &self,
        line: &mut Line,
        role: Role,
    ) -> impl FnMut(Instant, Traffic<'_>) + Send + use<> {
        let is_instant = line.is_instant();
        self.tap_for(role, &line.peer().to_string(), is_instant, &line.config())
    }

    /// As [`tap`](Self::tap), for a call that has no [`Line`]. On an instant line a code arrives as
    /// it starts.
    pub fn tap_for(
        &self,
        role: Role,
        peer: &str,
        is_instant: bool,
        config: &Config,
    ) -> impl FnMut(Instant, Traffic<'_>) + Send + use<> {
        let writer = self.with(|shared| {
            shared.calls += 1;
            let (writer, first) = TraceWriter::start(shared.calls, role, peer, is_instant, config);
            shared.write(&first);
            *shared.last.insert(writer)
        });
        let tracer = self.clone();
        move |at, traffic| {
            let Some(writer) = writer else { return };
            let line = match traffic {
                Traffic::Sent(code) => writer.sent(at, code),
                Traffic::Received(code) => writer.received(at, code),
                Traffic::Event(event) => writer.event(at, event),
            };
            tracer.with(|shared| shared.write(&line));
        }
    }

    /// Notes a planted fault in the call that began last, as [`TraceWriter::struck`] does.
    pub fn struck(
        &self,
        at: Instant,
        direction: Direction,
        number: usize,
        fault: impl fmt::Display,
    ) {
        self.with(|shared| {
            if let Some(writer) = shared.last {
                shared.write(&writer.struck(at, direction, number, fault));
            }
        });
    }
}

impl fmt::Debug for Tracer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tracer").field("is_on", &self.0.is_some()).finish()
    }
}
