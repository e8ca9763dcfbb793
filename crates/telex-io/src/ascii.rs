//! A line that carries ISO 646 text, seen by the station as ITA2.

use std::collections::VecDeque;

use bytes::{BufMut, BytesMut};
use telex_text::{
    Converter, Encoding, Options,
    ita2::{Case, FIGS, Figures, LTRS},
};

use crate::dialect::{Dialect, Ending};

const ENQ: u8 = 0x05;
/// SO and SI stand for FIGS and LTRS in the signals of a verified delivery.
const SO: u8 = 0x0E;
const SI: u8 = 0x0F;
/// Text and fill never change shift this often with nothing in between, and every signal does.
const CHANGES_IN_A_SIGNAL: usize = 3;
/// Echoes older than this many bytes are not coming.
const MOST_ECHOES: usize = 64;

pub(crate) struct Ascii {
    /// The byte that means WRU.
    wru: u8,
    sent_case: Case,
    /// The shifts since the last character, from the first FIGS on, until they prove to be a signal.
    shifts: Vec<u8>,
    is_signalling: bool,
    received_case: Option<Case>,
    /// On a two-wire loop, the bytes whose echo is due.
    echoes: Option<VecDeque<u8>>,
}

impl Ascii {
    /// A machine such as the Teletype Model 33.
    pub(crate) fn teleprinter(echoes: bool) -> Self {
        Self {
            wru: ENQ,
            sent_case: Case::Letters,
            shifts: Vec::new(),
            is_signalling: false,
            received_case: None,
            echoes: echoes.then(VecDeque::new),
        }
    }

    /// An ASCII call on an i-Telex port.
    pub(crate) fn itelex() -> Self {
        Self { wru: b'@', ..Self::teleprinter(false) }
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
        if let Some(echoes) = &mut self.echoes {
            echoes.drain(..echoes.len().saturating_sub(MOST_ECHOES));
            echoes.push_back(byte);
        }
    }

    fn receive(&mut self, c: char, codes: &mut VecDeque<u8>) {
        let Some((code, case)) = Figures::Ita2.code(c) else {
            let folded =
                Converter::new(Encoding::Utf8, Encoding::Iso15919Ita2, &Options::default());
            let folded = folded
                .map(|converter| converter.convert([c as u8]).text().into_owned())
                .unwrap_or_default();
            tracing::warn!("ITA2 has no {c:?}, so it was received as {folded:?}");
            return folded.chars().for_each(|c| self.receive(c, codes));
        };
        if let Some(case) = case.filter(|&case| self.received_case != Some(case)) {
            codes.push_back(case.shift());
        }
        // A space forgets the case, for a station that unshifts on it.
        self.received_case = case;
        codes.push_back(code);
    }
}

impl Dialect for Ascii {
    fn decode(
        &mut self,
        bytes: &[u8],
        codes: &mut VecDeque<u8>,
        _: &mut BytesMut,
    ) -> Result<(), Ending> {
        for byte in bytes.iter().map(|byte| byte & 0x7F) {
            let is_echo = self
                .echoes
                .as_mut()
                .is_some_and(|echoes| echoes.pop_front_if(|sent| *sent == byte).is_some());
            match byte {
                _ if is_echo => {}
                // Fill.
                0x00 | 0x7F => {}
                SO | SI => {
                    codes.push_back(if byte == SO { FIGS } else { LTRS });
                    self.received_case = None;
                }
                _ if byte == self.wru => self.receive(ENQ.into(), codes),
                _ => self.receive(byte.to_ascii_uppercase().into(), codes),
            }
        }
        Ok(())
    }

    fn encode(&mut self, codes: &[u8], bytes: &mut BytesMut) {
        for &code in codes {
            self.sent_case = Case::selected_by(code).unwrap_or(self.sent_case);
            if matches!(code, LTRS | FIGS) {
                self.shift(code, bytes);
            } else if let Some(c) = Figures::Ita2.char(code, self.sent_case) {
                (self.shifts, self.is_signalling) = Default::default();
                self.put(if c as u8 == ENQ { self.wru } else { c as u8 }, bytes);
            }
        }
    }
}
