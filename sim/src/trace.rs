//! Live calls as JSON Lines: a header, then one record for each code and event.

use std::{collections::BTreeMap, time::Duration};

use serde::{Deserialize, Serialize};
use telex_link::{Config, Direction, Event, Instant, Role};

use crate::{Fault, Happening, Log, Side, log::describe, scenario::parse_fault};

const FORMAT: &str = "telex-trace";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u32,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Record {
    call: u64,
    /// Microseconds since the call began.
    us: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    start: Option<Start>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sent: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    received: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    event: Option<String>,
    #[serde(skip_serializing_if = "String::is_empty")]
    detail: String,
}

#[derive(Serialize, Deserialize)]
struct Start {
    role: String,
    peer: String,
    /// Whether a code arrives as it starts, as on TCP.
    instant: bool,
    settings: BTreeMap<String, String>,
}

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
    pub fn struck(self, at: Instant, direction: Direction, number: usize, fault: Fault) -> String {
        let detail = format!("{direction} {number} {fault}");
        line(&Record { event: Some("struck".into()), detail, ..self.record(at) })
    }

    /// The line for an event.
    pub fn event(self, at: Instant, event: &Event) -> String {
        let (name, detail) = describe(event);
        line(&Record { event: Some(name.into()), detail, ..self.record(at) })
    }
}

/// A trace that has been read.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Trace {
    /// Each call, in the order that they began, with the side that recorded it.
    pub calls: Vec<(Side, Log)>,
    /// The last line was cut off, and is left out.
    pub is_cut_off: bool,
}

/// A mistake in a trace.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
pub struct InvalidTrace {
    line: usize,
    message: String,
}

struct Reading {
    own: Side,
    /// How long before its arrival a received code started.
    lag: Duration,
    log: Log,
    /// When each code of each side started.
    starts: [Vec<Instant>; 2],
}

impl Trace {
    /// Whether `text` starts as a trace does, and not as a raw capture.
    pub fn recognises(text: &str) -> bool {
        text.trim_start().starts_with('{')
            && text.lines().next().is_some_and(|line| line.contains(FORMAT))
    }

    /// Reads a trace.
    pub fn read(text: &str) -> Result<Self, InvalidTrace> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let (mut calls, mut indexes) = (Vec::new(), BTreeMap::new());
        let mut is_cut_off = false;
        let mut lines =
            (1..).zip(text.split_inclusive('\n')).filter(|(_, line)| !line.trim().is_empty());
        let error = |line, message: String| InvalidTrace {
            line,
            message: message.escape_debug().to_string(),
        };
        match lines.next().map(|(_, line)| serde_json::from_str::<Header>(line)) {
            Some(Ok(Header { format, version: VERSION })) if format == FORMAT => {}
            Some(Ok(Header { format, version })) if format == FORMAT => {
                return Err(error(
                    1,
                    format!("this release reads version {VERSION}, not {version}"),
                ));
            }
            _ => return Err(error(1, "this is not the header of a telex trace".into())),
        }
        for (number, line) in lines {
            match serde_json::from_str::<Record>(line) {
                Ok(record) => add(record, &mut calls, &mut indexes)
                    .map_err(|message| error(number, message))?,
                Err(_) if !line.ends_with('\n') => is_cut_off = true,
                Err(cause) => {
                    return Err(error(
                        number,
                        format!("not a trace record, from column {}", cause.column()),
                    ));
                }
            }
        }
        let finish = |Reading { own, mut log, .. }| {
            log.entries.sort_by_key(|entry| entry.at);
            (own, log)
        };
        Ok(Self { calls: calls.into_iter().map(finish).collect(), is_cut_off })
    }
}

fn add(
    record: Record,
    calls: &mut Vec<Reading>,
    indexes: &mut BTreeMap<u64, usize>,
) -> Result<(), String> {
    if let Some(start) = record.start {
        let mut config = Config::default();
        for (name, value) in &start.settings {
            config.set(name, value).map_err(|error| error.to_string())?;
        }
        let own = if start.role.parse() == Ok(Role::Caller) { Side::A } else { Side::B };
        let lag = if start.instant { Duration::ZERO } else { config.code_time() };
        let mut peer = Config::default();
        (peer.baud, peer.half_units, peer.framing, peer.figures) =
            (config.baud, config.half_units, config.framing, config.figures);
        indexes.insert(record.call, calls.len());
        calls.push(Reading {
            own,
            lag,
            starts: Default::default(),
            log: Log::new(if own == Side::A { [config, peer] } else { [peer, config] }),
        });
    }
    let index =
        indexes.get(&record.call).ok_or_else(|| format!("call {} has not started", record.call))?;
    let Reading { own, lag, log, starts } = &mut calls[*index];
    let at = Instant::ZERO + Duration::from_micros(record.us);
    if let Some(code) = record.sent.into_iter().chain(record.received).find(|&code| code > 0x1F) {
        return Err(format!("{code} is not a five-bit code"));
    }
    let codes = [(*own, at, record.sent), (own.other(), at - *lag, record.received)];
    for (side, start, code) in codes {
        let Some(code) = code else { continue };
        // Codes that came in one burst are a nanosecond apart, so that a fault can name one.
        let start =
            starts[side].last().map_or(start, |&last| start.max(last + Duration::from_nanos(1)));
        starts[side].push(start);
        log.push(start, side, Happening::Sent(code));
    }
    let strike = || {
        let [direction, number, fault] = record.detail.splitn(3, ' ').collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let side = if direction.parse() == Ok(Direction::Sent) { *own } else { own.other() };
        Some((side, *starts[side].get(number.parse::<usize>().ok()?)?, parse_fault(fault)?))
    };
    match (record.event.as_deref(), strike()) {
        (Some("struck"), Some((side, start, fault))) => {
            log.push(at.max(start), side, Happening::Struck(start, fault))
        }
        (Some(name), _) => {
            log.push(at, *own, Happening::Noted(name.escape_debug().to_string(), record.detail))
        }
        (None, _) => {}
    }
    Ok(())
}
