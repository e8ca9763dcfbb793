//! The packets of a call. A packet is a type byte, a length byte and the payload.

#[cfg(test)]
mod tests;

use std::{collections::VecDeque, fmt};

use bytes::{Buf, BufMut, BytesMut};
use telex_link::ServiceSignal;

use crate::{
    Error,
    lines::dialect::{Dialect, Ending},
};

const DIRECT_DIAL: u8 = 0x01;
const DATA: u8 = 0x02;
const END: u8 = 0x03;
const REJECT: u8 = 0x04;
const ACKNOWLEDGE: u8 = 0x06;
const VERSION: u8 = 0x07;

const OUR_VERSION: &[u8] = b"\x01telex";
const LONGEST_DATA: usize = 50;
/// The most codes that may be unacknowledged.
const WINDOW: usize = 16;
/// Ticks, of half a second, to wait for a first acknowledge from a station that has sent data without one.
const GRACE: u8 = 6;
/// Ticks between acknowledges. piTelex's answerback waits for a line that is quieter than the first.
const WHILE_PRINTING: u8 = 2;
const WHILE_STILL: u8 = 7;

/// Why a call is turned away.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Rejection {
    #[error("the station is busy (occ)")]
    Busy,
    #[error("the station is absent or switched off (abs)")]
    Absent,
    #[error("the call or its extension is not admitted (na)")]
    NotAdmitted,
    #[error("the station is out of order (der)")]
    OutOfOrder,
    #[error("there is no connection to the station (nc)")]
    NoConnection,
    /// Another reason, with anything but printable ASCII escaped.
    #[error("the reason given is \"{0}\"")]
    Other(String),
    #[error("there is no such subscriber (np)")]
    NoParty,
}

impl Rejection {
    const KNOWN: [(&str, Self); 6] = [
        ("np", Self::NoParty),
        ("occ", Self::Busy),
        ("abs", Self::Absent),
        ("na", Self::NotAdmitted),
        ("der", Self::OutOfOrder),
        ("nc", Self::NoConnection),
    ];

    pub(crate) fn read(payload: &[u8]) -> Self {
        let word = payload.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii();
        let known =
            Self::KNOWN.into_iter().find(|(name, _)| word.eq_ignore_ascii_case(name.as_bytes()));
        known.map_or_else(|| Self::Other(word.escape_ascii().to_string()), |(_, reason)| reason)
    }

    pub(crate) fn signal(&self) -> ServiceSignal {
        self.word().parse().unwrap_or(ServiceSignal::NotAdmitted)
    }

    fn word(&self) -> &'static str {
        Self::KNOWN.into_iter().find(|(_, reason)| reason == self).map_or("na", |(word, _)| word)
    }
}

/// The byte of a direct dial: 1 to 99 are "01" to "99", 100 is "00", 101 to 110 are "1" to "0".
pub(crate) struct Extension(pub(crate) u8);

impl Extension {
    pub(crate) fn from_digits(digits: &str) -> Option<Self> {
        (0..=110).map(Self).find(|extension| extension.to_string() == digits)
    }
}

impl fmt::Display for Extension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            1..=100 => write!(f, "{:02}", self.0 % 100),
            101..=110 => write!(f, "{}", self.0 % 10),
            _ => Ok(()),
        }
    }
}

pub(super) fn put(bytes: &mut BytesMut, kind: u8, payload: &[u8]) {
    bytes.put_slice(&[kind, payload.len() as u8]);
    bytes.put_slice(payload);
}

/// What a caller opens with.
pub(crate) fn greeting(extension: u8) -> BytesMut {
    let mut bytes = BytesMut::new();
    put(&mut bytes, VERSION, &OUR_VERSION[..1]);
    put(&mut bytes, DIRECT_DIAL, &[extension]);
    bytes
}

/// Whether a call that starts with `byte` is in packets, and not in ASCII.
pub(crate) fn starts_packet(byte: u8) -> bool {
    matches!(byte, 0x00..=0x09 | 0x10..=0x1F)
}

/// In a packet, the first element of a code is bit 4.
const fn mirrored(code: u8) -> u8 {
    code.reverse_bits() >> 3
}

#[derive(Debug, Default)]
pub(crate) struct Packets {
    /// As the called station, the extension that we answer to, or 0 for any.
    extension: Option<u8>,
    partial: BytesMut,
    connected: bool,
    gave_version: bool,
    /// A reject or an end has gone out.
    has_ended: bool,
    /// The reason that our end packet gives.
    parting_word: &'static [u8],
    /// Counts of codes, modulo 256.
    sent: u8,
    received: u8,
    /// The peer's last acknowledge, and ours.
    peer_printed: Option<u8>,
    printed: Option<u8>,
    /// Ticks since the connection, and since our last acknowledge.
    unacknowledged: u8,
    quiet: u8,
}

impl Packets {
    pub(crate) fn caller() -> Self {
        Self::default()
    }

    pub(crate) fn called(extension: u8) -> Self {
        Self { extension: Some(extension), unacknowledged: GRACE, ..Self::default() }
    }

    /// As the called station, behind a Centralex relay.
    pub(crate) fn relayed() -> Self {
        Self { parting_word: b"nc", ..Self::called(0) }
    }

    fn packet(
        &mut self,
        kind: u8,
        payload: &[u8],
        codes: &mut VecDeque<u8>,
        reply: &mut BytesMut,
    ) -> Result<(), Ending> {
        match (kind, payload, self.extension) {
            (VERSION, _, Some(_)) if !std::mem::replace(&mut self.gave_version, true) => {
                put(reply, VERSION, OUR_VERSION)
            }
            (DIRECT_DIAL, &[dialled, ..], Some(ours))
                if ours != 0 && dialled != 0 && dialled != ours =>
            {
                self.reject(&Rejection::NotAdmitted, reply);
                return Err(Ending::Failed(Error::Rejected(Rejection::NotAdmitted)));
            }
            (DIRECT_DIAL, _, Some(_)) => self.connected = true,
            (DATA, ..) => {
                self.connected = true;
                self.received = self.received.wrapping_add(payload.len() as u8);
                codes.extend(payload.iter().map(|&code| mirrored(code)));
            }
            (ACKNOWLEDGE, &[count, ..], _) => {
                (self.connected, self.peer_printed) = (true, Some(count))
            }
            (END, ..) if self.connected || payload.is_empty() => return Err(Ending::Cleared),
            (END | REJECT, ..) => {
                return Err(Ending::Failed(Error::Rejected(Rejection::read(payload))));
            }
            _ => {}
        }
        Ok(())
    }
}

impl Dialect for Packets {
    fn decode(
        &mut self,
        bytes: &[u8],
        codes: &mut VecDeque<u8>,
        reply: &mut BytesMut,
    ) -> Result<(), Ending> {
        self.partial.extend_from_slice(bytes);
        while let [kind, length, ref rest @ ..] = self.partial[..]
            && rest.len() >= length.into()
        {
            self.partial.advance(2);
            let payload = self.partial.split_to(length.into());
            self.packet(kind, &payload, codes, reply)?;
        }
        Ok(())
    }

    fn encode(&mut self, codes: &[u8], bytes: &mut BytesMut) {
        for codes in codes.chunks(LONGEST_DATA) {
            self.sent = self.sent.wrapping_add(codes.len() as u8);
            put(bytes, DATA, &codes.iter().map(|&code| mirrored(code)).collect::<Vec<_>>());
        }
    }

    /// Some stations close before the whole of their reason has gone out.
    fn end_of_stream(&mut self) -> Ending {
        match self.partial[..] {
            [REJECT, ref rest @ ..] => {
                Ending::Failed(Error::Rejected(Rejection::read(rest.get(1..).unwrap_or_default())))
            }
            _ => Ending::Cleared,
        }
    }

    fn window(&self) -> usize {
        WINDOW
    }

    fn is_connected(&self) -> bool {
        self.connected
    }

    fn backlog(&self) -> usize {
        match self.peer_printed {
            // A station that opens with its date line is still printing it.
            None if self.unacknowledged < GRACE => WINDOW,
            // That line makes the count negative. A count just ahead of ours is merely wrong.
            printed => match self.sent.wrapping_sub(printed.unwrap_or(0)) {
                backlog @ ..=192 => backlog.into(),
                _ => 0,
            },
        }
    }

    fn acknowledges(&self) -> bool {
        self.connected
    }

    fn acknowledge(&mut self, unprinted: usize, due: bool, bytes: &mut BytesMut) {
        if !self.connected {
            return;
        }
        self.unacknowledged = self.unacknowledged.saturating_add(due.into());
        let printed = self.received.wrapping_sub(unprinted.min(128) as u8);
        // Between the timed ones, half a window's progress is worth telling: a fast peer is waiting.
        let news = match self.printed {
            Some(last) => (WINDOW as u8 / 2..128).contains(&printed.wrapping_sub(last)),
            None => self.extension.is_some(),
        };
        self.quiet += u8::from(due);
        let interval = if self.printed == Some(printed) { WHILE_STILL } else { WHILE_PRINTING };
        if news || due && (self.quiet >= interval || self.printed.is_none()) {
            (self.printed, self.quiet) = (Some(printed), 0);
            put(bytes, ACKNOWLEDGE, &[printed]);
        }
    }

    fn reject(&mut self, reason: &Rejection, bytes: &mut BytesMut) -> bool {
        self.has_ended = true;
        put(bytes, REJECT, reason.word().as_bytes());
        true
    }

    fn farewell(&mut self, bytes: &mut BytesMut) {
        if !std::mem::replace(&mut self.has_ended, true) {
            put(bytes, END, self.parting_word);
        }
    }
}
