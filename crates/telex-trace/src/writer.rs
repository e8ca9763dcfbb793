//! Writing a trace, a line at a time.

use std::fmt::Display;

use serde::Serialize;
use telex_link::{Config, Direction, Event, Instant, Role};

use crate::{
    describe,
    record::{FORMAT, Header, Record, Start, VERSION},
};

/// Makes the lines of one call's trace. Each ends with a line feed.
#[derive(Debug, Clone, Copy)]
pub struct TraceWriter {
    call: u64,
}

fn line(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("strings and numbers are always JSON") + "\n"
}

impl TraceWriter {
    /// The first line of a trace file.
    pub fn header() -> String {
        line(&Header { format: FORMAT.into(), version: VERSION })
    }

    /// The writer for call number `call`, and its first line.
    pub fn start(
        call: u64,
        role: Role,
        peer: &str,
        instant: bool,
        config: &Config,
    ) -> (Self, String) {
        let settings =
            config.changes().into_iter().map(|(name, value)| (name.into(), value)).collect();
        let start = Some(Start { role: role.to_string(), peer: peer.into(), instant, settings });
        (Self { call }, line(&Record { call, start, ..Record::default() }))
    }

    fn record(self, at: Instant) -> Record {
        Record { call: self.call, us: at.elapsed().as_micros() as u64, ..Record::default() }
    }

    /// The line for a code that starts out.
    pub fn sent(self, at: Instant, code: u8) -> String {
        line(&Record { sent: Some(code), ..self.record(at) })
    }

    /// The line for a code that has arrived.
    pub fn received(self, at: Instant, code: u8) -> String {
        line(&Record { received: Some(code), ..self.record(at) })
    }

    /// The line for a fault that struck the code with this number, counted from 0, of those that
    /// were received or of those that were sent.
    pub fn struck(
        self,
        at: Instant,
        direction: Direction,
        number: usize,
        fault: impl Display,
    ) -> String {
        let detail = format!("{direction} {number} {fault}");
        line(&Record { event: Some("struck".into()), detail, ..self.record(at) })
    }

    /// The line for an event.
    pub fn event(self, at: Instant, event: &Event) -> String {
        let (name, detail) = describe(event);
        line(&Record { event: Some(name.into()), detail, ..self.record(at) })
    }
}
