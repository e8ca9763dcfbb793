//! The lines of a trace: a header, then one record for each code and event.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub(crate) const FORMAT: &str = "telex-trace";
pub(crate) const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub(crate) struct Header {
    pub(crate) format: String,
    pub(crate) version: u32,
}

/// One line of a trace.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Record {
    /// The number of its call.
    pub call: u64,
    /// Microseconds since the call began.
    pub us: u64,
    /// The call begins.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<Start>,
    /// A code starts out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sent: Option<u8>,
    /// A code has arrived.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub received: Option<u8>,
    /// The name of an event, as [`describe`](crate::describe) gives it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub event: Option<String>,
    /// The event's detail.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub detail: String,
}

/// How a call began.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Start {
    /// The [`Role`](telex_link::Role) of the station that recorded it.
    pub role: String,
    /// The address of the other station.
    pub peer: String,
    /// Whether a code arrives as it starts, as on TCP.
    pub instant: bool,
    /// The station's settings that differ from the defaults.
    pub settings: BTreeMap<String, String>,
}
