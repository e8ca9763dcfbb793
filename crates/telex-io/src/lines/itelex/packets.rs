//! The packets of a call. A packet is a type byte, a length byte and the payload.

#[cfg(test)]
mod tests;

use std::{collections::VecDeque, time::Duration};

use bytes::{Buf, BufMut, BytesMut};

use crate::{Dialect, Ending, Error, Rejection};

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
/// The firmware acknowledges every 3.5 s, and piTelex every second.
const LONGEST_SILENCE: Duration = Duration::from_secs(30);

pub(super) fn put(bytes: &mut BytesMut, kind: u8, payload: &[u8]) {
    bytes.put_slice(&[kind, payload.len() as u8]);
    bytes.put_slice(payload);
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
    /// As the caller, the one that we dial.
    dials: u8,
    partial: BytesMut,
    connected: bool,
    gave_version: bool,
    /// A reject or an end has gone out.
    has_ended: bool,
    /// We have yet to leave a Centralex relay, which takes an end packet of its own.
    is_relayed: bool,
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
    pub(crate) fn caller(extension: u8) -> Self {
        Self { dials: extension, ..Self::default() }
    }

    pub(crate) fn called(extension: u8) -> Self {
        Self { extension: Some(extension), unacknowledged: GRACE, ..Self::default() }
    }

    /// As the called station, behind a Centralex relay.
    pub(crate) fn relayed(extension: u8) -> Self {
        Self { is_relayed: true, ..Self::called(extension) }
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

    fn greet(&mut self, bytes: &mut BytesMut) {
        if self.extension.is_none() {
            put(bytes, VERSION, &OUR_VERSION[..1]);
            put(bytes, DIRECT_DIAL, &[self.dials]);
        }
    }

    /// Some stations close before the whole of their reason has gone out.
    fn end_of_stream(&mut self) -> Ending {
        match self.partial[..] {
            [REJECT, ref rest @ ..] => {
                Ending::Failed(Error::Rejected(Rejection::read(rest.get(1..).unwrap_or_default())))
            }
            _ => Ending::Dropped,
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
            // One that never acknowledges is paced by the clock.
            None => 0,
            // That line makes the count negative. A count just ahead of ours is merely wrong.
            Some(printed) => match self.sent.wrapping_sub(printed) {
                backlog @ ..=192 => backlog.into(),
                _ => 0,
            },
        }
    }

    fn longest_silence(&self) -> Option<Duration> {
        self.peer_printed.and(Some(LONGEST_SILENCE))
    }

    fn acknowledges(&self) -> bool {
        self.connected
    }

    fn acknowledge(&mut self, unprinted: usize, due: bool, bytes: &mut BytesMut) {
        if !self.connected {
            return;
        }
        self.unacknowledged = self.unacknowledged.saturating_add(due.into());
        let printed = self.received.wrapping_sub(unprinted as u8);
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
            put(bytes, END, &[]);
        }
        if std::mem::take(&mut self.is_relayed) {
            put(bytes, END, b"nc");
        }
    }
}
