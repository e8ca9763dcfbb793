//! A line that carries ISO 646 text, seen by the station as five-bit codes.

use std::collections::VecDeque;

use bytes::{BufMut, BytesMut};
use telex_link::{Carriage, Config, Heard, Role, Wire};
use telex_text::ita2::{CR, FIGS, Figures, LTRS};

use crate::{
    Dialect, Ending, Error, Rejection,
    address::Extension,
    clock::Clock,
    lines::telnet::{Item, Telnet},
};

const ENQ: u8 = 0x05;
const BEL: u8 = 0x07;
/// SO and SI stand for FIGS and LTRS in the signals of a verified delivery.
const SO: u8 = 0x0E;
const SI: u8 = 0x0F;
/// Text and fill never change shift this often with nothing in between, and every signal does.
const CHANGES_IN_A_SIGNAL: usize = 3;

pub(crate) struct AsciiDialect {
    figures: Figures,
    /// The bytes that mean WRU and the bell.
    wru: u8,
    bell: u8,
    sent: Carriage,
    received: Carriage,
    /// The shifts since the last character, from the first FIGS on, until they prove to be a signal.
    shifts: Vec<u8>,
    is_signalling: bool,
    has_returned: bool,
    /// A shift is no byte, so here it is bytes whose echo is cancelled, and not codes.
    echoes: Wire,
    clock: Clock,
    telnet: Option<Telnet>,
    opening: Opening,
}

/// How far the start of a call on an i-Telex port has got.
enum Opening {
    /// We have yet to dial this extension.
    Calling(u8),
    /// Our extension, and as much of a leading `*12*` as has come.
    Called(u8, Vec<u8>),
    Over,
}

impl AsciiDialect {
    pub(crate) fn teleprinter(config: &Config) -> Self {
        let mut table = Config::default();
        table.figures = config.figures;
        Self {
            figures: config.figures,
            wru: ENQ,
            bell: BEL,
            sent: Carriage::new(&table),
            received: Carriage::new(&table),
            shifts: Vec::new(),
            is_signalling: false,
            has_returned: false,
            echoes: Wire::new(config),
            clock: Clock::start(),
            telnet: None,
            opening: Opening::Over,
        }
    }

    /// An ASCII call on an i-Telex port. The extension is the one called, or 0 for any.
    pub(crate) fn itelex(role: Role, extension: u8) -> Self {
        let opening = match role {
            Role::Caller => Opening::Calling(extension),
            _ => Opening::Called(extension, Vec::new()),
        };
        let telnet = Some(Telnet::default());
        Self { wru: b'@', bell: b'%', telnet, opening, ..Self::teleprinter(&Config::default()) }
    }

    fn shift(&mut self, code: u8, bytes: &mut BytesMut) {
        if code == FIGS || self.is_signalling || !self.shifts.is_empty() {
            self.shifts.push(if code == FIGS { SO } else { SI });
        }
        self.is_signalling |= self.shifts.chunk_by(u8::eq).count() > CHANGES_IN_A_SIGNAL;
        if self.is_signalling {
            std::mem::take(&mut self.shifts).into_iter().for_each(|byte| self.put(byte, bytes));
        }
    }

    fn put(&mut self, byte: u8, bytes: &mut BytesMut) {
        bytes.put_u8(byte);
        self.echoes.send(byte, self.clock.now(), false);
    }

    /// Takes a byte of the start of a call, and returns those that have turned out to be text.
    fn dial(&mut self, byte: u8, reply: &mut BytesMut) -> Result<Vec<u8>, Ending> {
        let Opening::Called(ours, mut held) = std::mem::replace(&mut self.opening, Opening::Over)
        else {
            return Ok(vec![byte]);
        };
        held.push(byte);
        match held[..] {
            [b'*', ref digits @ ..]
                if digits.len() <= 2 && digits.iter().all(u8::is_ascii_digit) =>
            {
                self.opening = Opening::Called(ours, held);
            }
            [b'*', ref digits @ .., b'*'] => {
                let dialled = Extension::from_digits(&String::from_utf8_lossy(digits))
                    .map_or(0, |extension| extension.0);
                if ours != 0 && dialled != 0 && dialled != ours {
                    reply.put_slice(b"\r\nNA\r\n");
                    return Err(Ending::Failed(Error::Rejected(Rejection::NotAdmitted)));
                }
            }
            _ => return Ok(held),
        }
        Ok(Vec::new())
    }

    fn receive(&mut self, byte: u8, codes: &mut VecDeque<u8>) {
        let c = match byte {
            // Fill.
            0x00 | 0x7F => return,
            SO | SI => {
                self.received.turn_round();
                return codes.push_back(if byte == SO { FIGS } else { LTRS });
            }
            _ if byte == self.wru => char::from(ENQ),
            _ if byte == self.bell => char::from(BEL),
            _ => byte.to_ascii_uppercase().into(),
        };
        // A computer ends its lines with LF alone, which would leave a carriage where it is.
        let has_returned = std::mem::replace(&mut self.has_returned, matches!(c, '\r' | '\n'));
        if c == '\n' && !has_returned && self.telnet.is_some() {
            codes.push_back(CR);
        }
        if self.figures.spell(c).is_some() {
            codes.extend(self.received.spell(c));
        } else {
            tracing::warn!("a teleprinter has no {c:?}, so it was received as something plainer");
            codes.extend(self.received.print(c.encode_utf8(&mut [0; 4])));
        }
        // The station may have taken a WRU to leave it in figures.
        if c == char::from(ENQ) {
            self.received.turn_round();
        }
    }
}

impl Dialect for AsciiDialect {
    fn decode(
        &mut self,
        bytes: &[u8],
        codes: &mut VecDeque<u8>,
        reply: &mut BytesMut,
    ) -> Result<(), Ending> {
        for &byte in bytes {
            let byte = match self
                .telnet
                .as_mut()
                .map_or(Some(Item::Data(byte)), |telnet| telnet.push(byte))
            {
                Some(Item::Data(byte)) => byte & 0x7F,
                _ => continue,
            };
            if self.echoes.hear(byte, self.clock.now()) != Heard::Echo {
                self.dial(byte, reply)?.into_iter().for_each(|byte| self.receive(byte, codes));
            }
        }
        Ok(())
    }

    fn encode(&mut self, codes: &[u8], bytes: &mut BytesMut) {
        self.echoes.expire(self.clock.now());
        for &code in codes {
            match self.sent.follow(code) {
                Some(c) => {
                    (self.shifts, self.is_signalling) = Default::default();
                    let byte = match c as u8 {
                        ENQ => self.wru,
                        BEL => self.bell,
                        byte => byte,
                    };
                    self.put(byte, bytes);
                }
                None if matches!(code, LTRS | FIGS) => self.shift(code, bytes),
                None => {}
            }
        }
    }

    fn greet(&mut self, bytes: &mut BytesMut) {
        if let Opening::Calling(extension @ 1..) = self.opening {
            bytes.put_slice(format!("*{}*", Extension(extension)).as_bytes());
        }
    }

    /// A caller has no greeting, so its call begins with its first character.
    fn is_connected(&self) -> bool {
        !matches!(self.opening, Opening::Called(..))
    }

    fn carries_text(&self) -> bool {
        true
    }
}
