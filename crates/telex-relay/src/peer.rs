//! The party on the network, and the station that faces it for the machine.

use std::{collections::VecDeque, time::Duration};

use telex_link::{Command, Instant, Mode, Role, Shift, Station};
use telex_text::ita2::{FIGS, LTRS};

use crate::teleprinter::Teleprinter;

/// A peer that has been quiet for this long is listening, so our shifts move its machine too.
const TURN: Duration = Duration::from_millis(1500);

/// What a peer's ITA2 text comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// Something with a carriage of its own. Its codes pass as they are.
    Machine,
    /// Something that knows of no margin. Its codes pass, and its lines may have to be broken.
    Program,
    /// Characters, whose codes mean nothing.
    Text,
}

/// The party on the network.
#[derive(Debug)]
pub struct Peer {
    pub(crate) station: Station,
    pub(crate) role: Role,
    pub(crate) source: Source,
    pub(crate) acknowledges: bool,
    shares_shift: bool,
    inbox: VecDeque<u8>,
    /// When it last sent a code, or may have been waiting to.
    heard_at: Instant,
    /// The shift that our codes have left the peer's machine in, if it has one for both directions.
    turned_to: Option<u8>,
    /// How many codes the station has been given and has not accounted for.
    unplaced: usize,
    /// For each code before those, the position that the machine must reach.
    ledger: VecDeque<u64>,
}

impl Peer {
    /// The peer of `station`, which has this `role`. `acknowledges` says whether the peer is told
    /// how much has been printed.
    pub fn new(mut station: Station, role: Role, source: Source, acknowledges: bool) -> Self {
        let shares_shift = station.config().shift == Shift::Shared;
        station.act_as_relay();
        Self {
            station,
            role,
            source,
            acknowledges,
            shares_shift,
            inbox: VecDeque::new(),
            heard_at: Instant::ZERO,
            turned_to: None,
            unplaced: 0,
            ledger: VecDeque::new(),
        }
    }

    /// Returns false if the station has no room for it.
    pub(crate) fn command(&mut self, command: Command, now: Instant) -> bool {
        self.station.command(command, now).is_ok()
    }

    pub(crate) fn hear(&mut self, code: u8, now: Instant) {
        self.inbox.push_back(code);
        self.heard_at = now;
    }

    pub(crate) fn has_unread(&self) -> bool {
        !self.inbox.is_empty()
    }

    /// Gives the station the next code, if there is one.
    pub(crate) fn read(&mut self, now: Instant) -> bool {
        let Some(code) = self.inbox.pop_front() else { return false };
        if let Some(shift) = self.turned_to.take()
            && self.station.mode() == Mode::Ita2
            && !matches!(code, LTRS | FIGS)
        {
            self.station.receive(shift, now);
        }
        self.station.receive(code, now);
        self.unplaced += 1;
        true
    }

    /// The next code for the peer. What it sent before that could reach it is in its own shift.
    pub(crate) fn poll_transmit(&mut self, is_awaited: bool, now: Instant) -> Option<u8> {
        let code = self.station.poll_transmit(now)?;
        let is_listening = self.inbox.is_empty() && (is_awaited || now >= self.heard_at + TURN);
        if self.shares_shift && is_listening && matches!(code, LTRS | FIGS) {
            self.turned_to = Some(code).filter(|_| self.station.mode() == Mode::Ita2);
        }
        Some(code)
    }

    /// Notes that what the station has reported is with the machine, and how far that has got.
    pub(crate) fn account(&mut self, machine: &Teleprinter) {
        if !self.station.has_event() {
            let placed = self.unplaced.saturating_sub(self.station.undecided());
            self.ledger.extend(std::iter::repeat_n(machine.given(), placed));
            self.unplaced -= placed;
        }
        let printed = machine.printed();
        while self.ledger.pop_front_if(|position| *position <= printed).is_some() {}
    }

    /// Returns whether it may be waiting for the paper. If so, its silence so far is no pause.
    pub(crate) fn excuse_silence(&mut self, now: Instant) -> bool {
        if self.unprinted() > 0 {
            self.heard_at = now;
        }
        // What the station holds back is settled by a pause, so that is no excuse.
        let is_waiting = !self.ledger.is_empty();
        if is_waiting {
            self.station.excuse_silence(now);
        }
        is_waiting
    }

    pub(crate) fn unprinted(&self) -> usize {
        self.inbox.len() + self.unplaced + self.ledger.len()
    }
}
