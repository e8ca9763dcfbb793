//! Finds sequences in what the machine sends, however they are padded, and objects to the rest.

use std::time::Duration;

use telex_link::{Framing, Instant, Mode, Sequence};
use telex_text::ita2::{CR, FIGS, LF, LTRS};

use super::{
    Clause, Miss,
    moves::{State, Wait, hex},
    session::Session,
    timing::TIMEOUT,
};
use crate::{scenario::is_padding, transcript::seconds};

pub(super) const REQUESTS: [Sequence; 2] =
    [Sequence::Request(Mode::Isscii83), Sequence::Request(Mode::Iscii)];
/// A machine that asks WRU more often than this in a row is not taking the answer.
pub(super) const MOST_WRUS: usize = 3;

/// A sequence that the machine has sent, as indexes of its codes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Spotted {
    pub(super) sequence: Sequence,
    pub(super) start: usize,
    pub(super) end: usize,
}

pub(super) const fn prints(code: u8) -> bool {
    !is_padding(code) && !matches!(code, CR | LF)
}

/// How many codes at the start print nothing in any mode: padding, line ends, NUL and DEL.
pub(crate) fn blank_length(codes: &[u8], framing: Framing) -> usize {
    let pairs = [b'\r', b'\n', 0, 0x7F].map(|byte| framing.split(byte));
    let mut length = 0;
    loop {
        length += match codes[length..] {
            [first, second, ..] if pairs.contains(&[first, second]) => 2,
            [code, ..] if !prints(code) => 1,
            _ => return length,
        };
    }
}

impl Session<'_> {
    pub(super) fn codes(&self, from: usize, to: usize) -> Vec<u8> {
        self.call.heard[from..to].iter().map(|&(_, code)| code).collect()
    }

    pub(super) fn unread(&self) -> Vec<u8> {
        self.codes(self.call.read, self.call.heard.len())
    }

    pub(super) fn is_blank(&self, codes: &[u8]) -> bool {
        blank_length(codes, self.framing) == codes.len()
    }

    pub(super) fn end_of(&self, heard: Spotted) -> Instant {
        self.call.heard[heard.end - 1].0
    }

    /// The first `sequence` among the codes that are not accounted for.
    pub(super) fn find(&self, sequence: Sequence, framing: Framing) -> Option<Spotted> {
        let mut wanted = sequence.codes(framing);
        let mut indexes: Vec<_> = (self.call.read..self.call.heard.len()).collect();
        let code = |index: usize| self.call.heard[index].1;
        match sequence {
            Sequence::Wru => {
                indexes.retain(|&at| prints(code(at)) || matches!(code(at), FIGS | LTRS))
            }
            Sequence::Request(_) | Sequence::Identification(_) => {
                indexes.retain(|&at| !is_padding(code(at)));
                wanted.retain(|&code| code != LTRS);
            }
            _ => {}
        }
        // Two short requests do not add up to one. Only a person at a real machine is that slow.
        let is_whole = |run: &[usize]| {
            let gap = |pair: &[usize]| self.call.heard[pair[1]].0 - self.call.heard[pair[0]].0;
            !(matches!(sequence, Sequence::Request(_)) && self.rig.is_virtual())
                || run.windows(2).all(|pair| gap(pair) < self.code_time() + TIMEOUT / 2)
        };
        let found = indexes.windows(wanted.len()).find(|run| {
            run.iter().map(|&at| code(at)).eq(wanted.iter().copied()) && is_whole(run)
        })?;
        Some(Spotted { sequence, start: found[0], end: found[found.len() - 1] + 1 })
    }

    pub(super) fn spot_now(&self, wanted: &[Sequence]) -> Option<Spotted> {
        let found = wanted.iter().filter_map(|&sequence| self.find(sequence, self.framing));
        found.min_by_key(|heard| heard.end)
    }

    /// Waits for any of `wanted` to start within `time`, and accounts for nothing.
    pub(super) fn spot(
        &mut self,
        wanted: &[Sequence],
        time: Duration,
    ) -> Result<Option<Spotted>, Miss> {
        let deadline = self.now() + time + self.code_time();
        loop {
            if let Some(heard) = self.spot_now(wanted) {
                return Ok(Some(heard));
            }
            let last = self.call.heard.last();
            let under_way = last.map(|&(end, _)| end + self.code_time() * 2 + self.tolerance());
            let latest = deadline + self.code_time() * 30;
            if !self.listen(under_way.map_or(deadline, |at| at.clamp(deadline, latest)))? {
                return Ok(None);
            }
        }
    }

    /// Like [`spot`](Self::spot), and passes over whatever came before.
    pub(super) fn expect(
        &mut self,
        wanted: &[Sequence],
        time: Duration,
    ) -> Result<Option<Spotted>, Miss> {
        let heard = self.spot(wanted, time)?;
        self.call.read = heard.map_or(self.call.read, |heard| heard.end);
        Ok(heard)
    }

    /// Accounts for a sequence that `clause` calls for, and for what led up to it.
    pub(super) fn accept(&mut self, heard: Spotted, clause: Clause) -> Result<(), Miss> {
        let (lead, sequence) = (self.codes(self.call.read, heard.start), heard.sequence);
        let is_question = matches!(sequence, Sequence::Wru | Sequence::Request(_));
        let printing = lead.iter().filter(|&&code| prints(code));
        let is_answerback = printing.eq(&self.call.identity);
        if !(self.is_blank(&lead) || is_question && (is_answerback || self.is_on_its_own())) {
            self.overrun()?;
            let sent = hex(self.codes(self.call.read, heard.end));
            return Err(clause.broken(format!("expected just {sequence}, but it sent {sent}")));
        }
        let mut padding = lead.iter().rev().take_while(|&&code| !prints(code));
        if matches!(sequence, Sequence::Request(_) | Sequence::Identification(_))
            && padding.find(|code| matches!(**code, LTRS | FIGS)) == Some(&FIGS)
        {
            return Err(clause.broken(format!("expected {sequence}, but it sent that in figures")));
        }
        (self.call.read, self.call.last) = (heard.end, Some((heard, clause)));
        Ok(())
    }

    /// One of `wanted` must start within `time`. The machine may ask WRU before a request.
    pub(super) fn demand(
        &mut self,
        wanted: &[Sequence],
        time: Duration,
        clause: Clause,
        after: &str,
    ) -> Result<Spotted, Miss> {
        let asked = self.now();
        let is_request = matches!(wanted[0], Sequence::Request(_));
        let heard =
            if is_request { self.serve(wanted, time, clause) } else { self.spot(wanted, time) }?;
        let Some(heard) = heard else {
            self.overrun()?;
            let name = if wanted.len() > 1 { "a mnemonic".into() } else { wanted[0].to_string() };
            let (time, came) = (seconds(time), self.came(wanted));
            return Err(
                clause.broken(format!("expected {name} within {time} of {after}, but {came}"))
            );
        };
        self.accept(heard, clause)?;
        if !is_request {
            self.check_prompt(heard, asked, time, clause, after)?;
        }
        Ok(heard)
    }

    /// Padding is no answer, and the other end's timer runs on through it.
    pub(super) fn check_prompt(
        &self,
        heard: Spotted,
        asked: Instant,
        time: Duration,
        clause: Clause,
        after: &str,
    ) -> Result<(), Miss> {
        let start = self.call.heard[heard.start].0 - self.code_time();
        if start <= asked + time + self.tolerance() {
            return Ok(());
        }
        let (name, time, late) = (heard.sequence, seconds(time), seconds(start - asked));
        Err(clause.broken(format!(
            "expected {name} within {time} of {after}, but it sent only padding for {late}"
        )))
    }

    /// Like [`spot`](Self::spot), and answers each WRU that comes first.
    pub(super) fn serve(
        &mut self,
        wanted: &[Sequence],
        time: Duration,
        clause: Clause,
    ) -> Result<Option<Spotted>, Miss> {
        for _ in 0..=MOST_WRUS {
            match self.spot(&[wanted, &[Sequence::Wru]].concat(), time)? {
                Some(heard) if heard.sequence == Sequence::Wru => self.accept(heard, clause)?,
                heard => return Ok(heard),
            }
            self.answer()?;
        }
        Err(clause.broken("expected it to take our answerback, but it went on asking WRU"))
    }

    /// Objects to codes that follow straight on from the machine's last sequence.
    pub(super) fn overrun(&self) -> Result<(), Miss> {
        let (read, unread) = (self.call.read, self.unread());
        let extra = read + blank_length(&unread, self.framing);
        match (self.call.last, self.call.heard.get(extra)) {
            (Some((last, clause)), Some(&(at, _)))
                if last.end == read
                    && !self.code_time().is_zero()
                    && at - self.end_of(last)
                        <= self.code_time() * (extra + 1 - read) as u32 + self.tolerance() =>
            {
                let (sequence, sent) = (last.sequence, hex(unread.into_iter().take(12)));
                Err(clause.broken(format!("expected just {sequence}, but it went on with {sent}")))
            }
            _ => Ok(()),
        }
    }

    /// An unattended caller sends its message, and may clear, once its handshake has ended.
    pub(super) fn is_on_its_own(&self) -> bool {
        let is_waiting = |wait: Wait| self.now() < self.end_of(wait.sent) + TIMEOUT / 2;
        self.suite.habits.is_unattended
            && !matches!(self.call.state, State::Waiting(wait) if is_waiting(wait))
    }

    /// The machine must stay on the line until `time`, and send nothing that prints.
    pub(super) fn quiet_until(&mut self, time: Instant) -> Result<(), Miss> {
        self.wait_until(time)?;
        if !self.is_blank(&self.unread()) {
            // It may be half of a line end; and if not, the report should name all of it.
            self.wait_until(self.now() + self.code_time() * 8 + self.tolerance())?;
        }
        if self.call.is_cleared || !self.is_blank(&self.unread()) {
            self.overrun()?;
            if self.is_on_its_own() {
                return Err(Miss::Hidden("it goes on with a message of its own".into()));
            }
            let ((clause, input), came) = (&self.call.cause, self.came(&[]));
            return Err(clause.broken(format!("expected nothing more after {input}, but {came}")));
        }
        Ok(())
    }

    pub(super) fn quiet(&mut self, time: Duration) -> Result<(), Miss> {
        self.quiet_until(self.now() + time)
    }

    /// Lets its last sequence end, so that what a command calls for is not taken for more of that.
    pub(super) fn finish_hearing(&mut self) -> Result<(), Miss> {
        self.quiet(self.code_time() * 3 + self.tolerance())
    }

    /// What came in place of `wanted`, and the layout under which that would have been right.
    pub(super) fn came(&self, wanted: &[Sequence]) -> String {
        let fits = |framing: &&Framing| {
            wanted.iter().any(|&sequence| self.find(sequence, **framing).is_some())
        };
        let unread = self.unread();
        let first = self.call.read + blank_length(&unread, self.framing);
        let known = Sequence::all()
            .filter_map(|sequence| self.find(sequence, self.framing))
            .find(|heard| heard.start <= first);
        match (Framing::ALL.iter().find(fits), known) {
            (Some(framing), _) => {
                format!("it seems to use another nibble layout; try --framing {framing}")
            }
            (_, Some(Spotted { sequence: sequence @ Sequence::Mnemonic(_), .. })) => {
                format!("it sent {sequence} as 8-bit bytes")
            }
            (_, Some(heard)) => format!("it sent {}", heard.sequence),
            _ if !self.is_blank(&unread) => {
                format!("it sent {}", hex(self.codes(first, self.call.heard.len().min(first + 12))))
            }
            _ if self.call.is_cleared => "it cleared the call".into(),
            _ => "it sent nothing".into(),
        }
    }
}
