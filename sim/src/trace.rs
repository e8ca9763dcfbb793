//! A trace of live calls, as the logs that the simulator draws and replays.

use std::{collections::BTreeMap, time::Duration};

use telex_link::{Config, Direction, Instant, Role};
use telex_trace::{InvalidTrace, Record, TraceReader};

use crate::{Happening, Log, Side, scenario::parse_fault};

/// A trace that has been read.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Trace {
    /// Each call, in the order that they began, with the side that recorded it.
    pub calls: Vec<(Side, Log)>,
    /// The last line was cut off, and is left out.
    pub is_cut_off: bool,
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
        TraceReader::recognises(text)
    }

    /// Reads a trace.
    pub fn read(text: &str) -> Result<Self, InvalidTrace> {
        let (mut calls, mut indexes) = (Vec::new(), BTreeMap::new());
        let mut reader = TraceReader::new(text)?;
        while let Some(record) = reader.next() {
            add(record?, &mut calls, &mut indexes).map_err(|message| reader.mistake(message))?;
        }
        let finish = |Reading { own, mut log, .. }| {
            log.entries.sort_by_key(|entry| entry.at);
            (own, log)
        };
        Ok(Self { calls: calls.into_iter().map(finish).collect(), is_cut_off: reader.is_cut_off() })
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
