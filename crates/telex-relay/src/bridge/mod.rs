//! Joins two lines. Their codes are touched only if the two have different tables.

mod modes;
mod path;

use std::{collections::VecDeque, time::Duration};

use telex_link::{Carriage, Instant, Role, ServiceSignal, Shift, Stroke};

use self::modes::Modes;
pub use self::path::Path;
use crate::{
    Action, Board, Drum, End, Equipment, Fate, Input, Side,
    office::NEVER,
    relay::marks,
    teleprinter::{Sent, Teleprinter},
};

/// One line, and what is at its far end.
#[derive(Debug)]
struct Leg {
    machine: Teleprinter,
    has_wru: bool,
    /// Follows what it sends, once that has come along the path.
    reading: Carriage,
    /// The position of the last text that it was given.
    owed: u64,
    /// It has said nothing since then, to show that it is there.
    is_unproven: bool,
    presence: Presence,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Presence {
    Here,
    /// It has cleared, with all that it was sent.
    Cleared,
    /// It has gone, and the other end must be told.
    Lost,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    Open {
        idle_at: Instant,
    },
    /// One end has gone, and the other is getting the rest of what that sent.
    Draining(End),
    /// An operator is being told that the call broke.
    Parting(End, Fate),
    Over,
}

/// One call between two lines, each at its own speed. Every code goes along a [`Path`].
#[derive(Debug)]
pub struct Bridge<'a, P> {
    state: State,
    legs: [Leg; 2],
    path: &'a mut P,
    modes: Modes,
    idle: Duration,
    actions: VecDeque<Action>,
}

const fn role(side: Side) -> Role {
    if matches!(side, Side::Network) { Role::Caller } else { Role::Called }
}

impl Leg {
    fn new(mut equipment: Equipment, now: Instant) -> Self {
        let has_wru = equipment.drum != Drum::None;
        // A far station sees to its own carriage, and answers for its own paper.
        if !equipment.config.wire {
            (equipment.config.fill, equipment.drum) = (0, Drum::None);
        }
        let reading = Carriage::new(&equipment.config);
        let mut machine = Teleprinter::new(equipment);
        machine.start(now);
        Self { machine, has_wru, reading, owed: 0, is_unproven: false, presence: Presence::Here }
    }
}

impl<'a, P: Path> Bridge<'a, P> {
    /// A call that so much silence ends. The caller is on the first line.
    pub fn new(
        lines: [Equipment; 2],
        path: &'a mut P,
        idle: Option<Duration>,
        now: Instant,
    ) -> Self {
        let (modes, idle) = (Modes::new(&lines[0].config), idle.unwrap_or(NEVER));
        let legs = lines.map(|equipment| Leg::new(equipment, now));
        Self {
            state: State::Open { idle_at: now + idle },
            legs,
            path,
            modes,
            idle,
            actions: VecDeque::new(),
        }
    }

    const fn leg(&mut self, side: Side) -> &mut Leg {
        &mut self.legs[side as usize]
    }

    fn forward(&mut self, from: Side, code: u8, now: Instant) {
        let are_letters = self.modes.are_letters(now);
        let [first, second] = &mut self.legs;
        let (source, target) =
            if from == Side::Network { (first, second) } else { (second, first) };
        let stroke = Stroke::new(code, source.reading.follow(code));
        let translates = source.machine.config().figures != target.machine.config().figures;
        match stroke.prints {
            _ if !are_letters => {
                // Both ends will be in letters when they change back.
                source.reading.turn_round();
                target.machine.send(code);
            }
            Some(Stroke::WRU) if translates && !target.has_wru => {}
            _ => target.machine.bridge(stroke, translates),
        }
        if !are_letters || stroke.prints > Some(' ') {
            target.owed = target.machine.given();
            // Only a caller's text in ITA2 may go unconfirmed by the ends themselves.
            target.is_unproven = are_letters && from == Side::Network;
            source.is_unproven &= source.machine.taken() < source.owed;
            if target.presence == Presence::Cleared {
                target.presence = Presence::Lost;
            }
        }
        self.modes.follow(from, code, now);
        if !are_letters && self.modes.are_letters(now) {
            self.legs.iter_mut().for_each(|leg| leg.machine.turn_round());
        }
    }

    fn leave(&mut self, side: Side, end: End) {
        let leg = self.leg(side);
        if leg.presence == Presence::Here {
            let is_orderly =
                matches!(end, End::Peer | End::Operator) && leg.machine.taken() >= leg.owed;
            leg.presence = if is_orderly && leg.machine.is_whole() {
                Presence::Cleared
            } else {
                Presence::Lost
            };
            leg.machine.stop();
        }
        if let State::Open { .. } = self.state {
            self.state = State::Draining(end);
        }
    }

    /// Tells each end if what it sent has not all arrived: an operator with BK, and a caller with DER.
    fn part(&mut self, end: End, now: Instant) -> State {
        let has_failed = self.legs.each_ref().map(|leg| match leg.presence {
            Presence::Here => !leg.machine.is_whole() || leg.machine.printed() < leg.owed,
            presence => presence == Presence::Lost,
        });
        for side in Side::BOTH {
            let must_hear = has_failed[side.other() as usize] || end == End::Stopped;
            let machine = &mut self.legs[side as usize].machine;
            if !machine.config().wire {
                let signal =
                    (must_hear && side == Side::Network).then_some(ServiceSignal::OutOfOrder);
                self.actions.push_back(Action::HangUp(side, signal));
            }
            machine.discard();
            if !machine.config().wire {
                machine.stop();
            } else if must_hear {
                if !machine.is_on() {
                    machine.start(now);
                }
                machine.print(&format!("\n{}\n", marks::BROKEN));
            }
        }
        State::Parting(
            end,
            if has_failed[Side::Machine as usize] { Fate::Failed } else { Fate::Printed },
        )
    }

    fn is_settled(&self) -> bool {
        self.legs.iter().all(|leg| leg.machine.is_settled())
    }
}

impl<P: Path> Board for Bridge<'_, P> {
    fn input(&mut self, input: Input, now: Instant) {
        match (input, self.state) {
            (Input::Backlog(side, codes), _) => self.leg(side).machine.set_backlog(codes, now),
            (Input::Code(side, code), state) => {
                let leg = self.leg(side);
                if let Some(Sent::Key(_)) = leg.machine.hear(code, now)
                    && leg.presence == Presence::Here
                    && matches!(state, State::Open { .. } | State::Draining(_))
                {
                    self.actions.push_back(Action::Heard(side, code));
                    self.path.push(role(side), code, now);
                    if let State::Open { idle_at } = &mut self.state {
                        *idle_at = now + self.idle;
                    }
                }
            }
            (Input::Cleared(Side::Network), _) => self.leave(Side::Network, End::Peer),
            (Input::Cleared(side), _) => self.leave(side, End::Operator),
            (Input::Broken(side), _) => {
                self.leave(side, if side == Side::Network { End::Broken } else { End::MachineOff });
                self.leg(side).machine.set_plugged(false);
            }
            // Once one end has gone, only the other's paper can keep its text.
            (Input::Stop, State::Open { .. }) => self.state = self.part(End::Stopped, now),
            _ => {}
        }
    }

    fn advance(&mut self, now: Instant) {
        for side in Side::BOTH {
            while let State::Open { .. } | State::Draining(_) = self.state
                && let Some(code) = self.path.pop(role(side), now)
            {
                self.forward(side, code, now);
            }
        }
        loop {
            for side in Side::BOTH {
                let leg = &mut self.legs[side as usize];
                if self.modes.are_letters(now) {
                    leg.machine.keep_awake(now);
                }
                while let Some(code) = leg.machine.poll_transmit(now) {
                    if leg.machine.config().shift == Shift::Shared {
                        leg.reading.follow(code);
                    }
                    self.actions.push_back(Action::Send(side, code));
                }
                if leg.presence == Presence::Here && !leg.machine.is_on() {
                    self.leave(side, End::MachineOff);
                }
            }
            let is_busy = self.legs.iter().any(|leg| leg.machine.printed() < leg.owed);
            let is_quiet = self.is_settled() && self.path.deadline().is_none();
            self.state = match self.state {
                State::Open { .. } if is_busy => {
                    self.state = State::Open { idle_at: now + self.idle };
                    return;
                }
                State::Open { idle_at } if idle_at <= now => State::Draining(End::Idle),
                State::Draining(end)
                    if is_quiet && std::mem::take(&mut self.legs[1].is_unproven) =>
                {
                    self.legs[1].machine.prove();
                    State::Draining(end)
                }
                State::Draining(end) if is_quiet => self.part(end, now),
                State::Parting(end, fate) if self.is_settled() => {
                    self.actions.push_back(Action::Ended(end, fate));
                    State::Over
                }
                _ => return,
            };
        }
    }

    fn poll_action(&mut self) -> Option<Action> {
        self.actions.pop_front()
    }

    fn deadline(&self) -> Option<Instant> {
        let (idle_at, path) = match self.state {
            State::Open { idle_at } => (Some(idle_at), self.path.deadline()),
            State::Draining(_) => (None, self.path.deadline()),
            _ => (None, None),
        };
        let [first, second] = self.legs.each_ref().map(|Leg { machine, .. }| {
            let sleeps_at = machine.sleeps_at().filter(|&at| self.modes.are_letters(at));
            Instant::earliest([machine.deadline(), sleeps_at])
        });
        Instant::earliest([idle_at, path, first, second])
    }

    fn unprinted(&self, from: Side) -> usize {
        let machine = &self.legs[from.other() as usize].machine;
        self.path.backlog(role(from)) + (machine.given() - machine.printed()) as usize
    }
}
