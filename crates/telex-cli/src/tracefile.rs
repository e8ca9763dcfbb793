//! `--trace FILE`.

use std::{ops::Deref, path::Path};

use telex_io::{Tracer, Traffic};
use telex_link::{Direction, Instant, Role};
use telex_sim::{Happening, Log, Side, Strike};

use crate::record_file::RecordFile;

/// The trace of every call of one command, real or simulated, if one was asked for.
#[derive(Debug, Clone, Default)]
pub(crate) struct TraceFile(Tracer);

impl TraceFile {
    /// Changes nothing in `path` until [`Tracer::begin`] or the first call.
    pub(crate) fn reserve(path: Option<&Path>) -> anyhow::Result<Self> {
        let file = path.map(RecordFile::reserve).transpose()?;
        Ok(Self(file.map(Tracer::new).unwrap_or_default()))
    }

    pub(crate) fn into_tracer(self) -> Tracer {
        self.0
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
        let direction = if strike.from == Side::A { Direction::Received } else { Direction::Sent };
        self.0.struck(at, direction, strike.number, strike.fault);
    }
}

impl Deref for TraceFile {
    type Target = Tracer;

    fn deref(&self) -> &Tracer {
        &self.0
    }
}
