//! Model-checks the handshake with stateright.
//!
//! Two real [`Handshake`]s exchange whole sequences. Time is abstract: a timer may fire at any
//! moment, so every latency is covered, and the line may lose any number of sequences.

use std::collections::VecDeque;

use stateright::{Checker, Model, Property};

use super::{Action, Handshake, Input, State};
use crate::{Config, Instant, Machine, Mode, Role, Sequence};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
struct End {
    handshake: Handshake,
    /// The sequences on their way to the other end.
    line: VecDeque<Sequence>,
    /// The modes that the operator has yet to ask for.
    plan: Vec<Mode>,
    /// Requests since the operator last asked or the other end confirmed.
    requests: u8,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
struct Call {
    ends: [End; 2],
    cleared: bool,
    /// A sequence has been lost, or a timer has overtaken one.
    faults: u8,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Move {
    Operate,
    Deliver,
    Lose,
    Expire,
}

struct Pair {
    configs: [Config; 2],
    both_ask: bool,
    most_faults: u8,
}

impl Call {
    fn step(&mut self, end: usize, input: Input) {
        let end = &mut self.ends[end];
        let mut actions = Vec::new();
        end.handshake.step(input, Instant::ZERO, &mut actions);
        end.handshake.step(Input::Sent, Instant::ZERO, &mut actions);
        for action in actions {
            match action {
                Action::Send(sequence) => {
                    end.requests += u8::from(matches!(sequence, Sequence::Request(_)));
                    end.line.push_back(sequence);
                }
                Action::AskWho => end.line.push_back(Sequence::Wru),
                Action::Become(State::Active { .. }) => end.requests = 0,
                Action::ClearDown => self.cleared = true,
                _ => {}
            }
        }
    }

    /// Whether `end` can make out `sequence` in the mode that it is listening in.
    fn understands(&self, end: usize, sequence: Sequence) -> bool {
        let handshake = &self.ends[end].handshake;
        let listening = handshake.state().peer_mode();
        handshake.machine != Machine::Ita2
            && match sequence {
                Sequence::Request(_) | Sequence::Wru => true,
                Sequence::Identification(_) => listening == Mode::Ita2,
                Sequence::ChangeBack(mode) => listening == mode,
                Sequence::Ok | Sequence::Mnemonic(_) => listening != Mode::Ita2,
            }
    }

    fn is_quiet(&self) -> bool {
        self.ends.iter().all(|end| end.line.is_empty())
    }

    fn is_over(&self) -> bool {
        let done = |end: &End| {
            end.plan.is_empty()
                && matches!(end.handshake.state(), State::Ita2 | State::Active { .. })
        };
        self.cleared || (self.is_quiet() && self.ends.iter().all(done))
    }

    /// Whether a settle timer may fire. It outlasts the other end's timer and request by design.
    fn may_settle(&self, end: usize) -> bool {
        self.is_quiet() && !matches!(self.ends[1 - end].handshake.state(), State::Confirming { .. })
    }
}

impl Model for Pair {
    type State = Call;
    type Action = (usize, Move);

    fn init_states(&self) -> Vec<Call> {
        let end = |index: usize, role, asks: bool| {
            let config = &self.configs[index];
            let best = Some(config.machine.best_mode()).filter(|&mode| asks && mode != Mode::Ita2);
            let plan = best.into_iter().collect();
            End {
                handshake: Handshake::new(config, role),
                line: VecDeque::new(),
                plan,
                requests: 0,
            }
        };
        let ends = [end(0, Role::Caller, true), end(1, Role::Called, self.both_ask)];
        let mut with_change_back = ends.clone();
        with_change_back.iter_mut().for_each(|end| end.plan.insert(0, Mode::Ita2));
        [ends, with_change_back].map(|ends| Call { ends, cleared: false, faults: 0 }).into()
    }

    fn actions(&self, call: &Call, actions: &mut Vec<(usize, Move)>) {
        let may_fail = call.faults < self.most_faults;
        for (index, end) in call.ends.iter().enumerate().filter(|_| !call.cleared) {
            let state = end.handshake.state();
            let may_expire = match state {
                State::Settling { .. } => call.may_settle(index),
                _ => state.timer().is_some() && (call.is_quiet() || may_fail),
            };
            let possible = [
                (Move::Operate, !end.plan.is_empty() && state.is_at_rest()),
                (Move::Deliver, !end.line.is_empty()),
                (Move::Lose, !end.line.is_empty() && may_fail),
                (Move::Expire, may_expire),
            ];
            actions.extend(
                possible.into_iter().filter(|&(_, can)| can).map(|(step, _)| (index, step)),
            );
        }
    }

    fn next_state(&self, call: &Call, (end, step): (usize, Move)) -> Option<Call> {
        let mut call = call.clone();
        let fault = step == Move::Lose || (step == Move::Expire && !call.is_quiet());
        // With no limit on faults they go uncounted, so an endless exchange would be a cycle.
        call.faults += u8::from(fault && self.most_faults != u8::MAX);
        match step {
            Move::Operate => {
                let mode = call.ends[end].plan.pop()?;
                call.ends[end].requests = 0;
                call.step(end, Input::Enter(mode));
            }
            Move::Expire => call.step(end, Input::Timeout),
            Move::Lose => _ = call.ends[end].line.pop_front(),
            Move::Deliver => {
                let sequence = call.ends[end].line.pop_front()?;
                if call.understands(1 - end, sequence) {
                    call.step(1 - end, Input::Heard(sequence));
                }
            }
        }
        Some(call)
    }

    fn properties(&self) -> Vec<Property<Self>> {
        vec![
            Property::always("no deadlock", |pair: &Self, call: &Call| {
                let mut actions = Vec::new();
                pair.actions(call, &mut actions);
                call.is_over() || !actions.is_empty()
            }),
            Property::always("three requests at most", |_, call: &Call| {
                call.ends.iter().all(|end| end.requests <= 3)
            }),
            Property::sometimes("the call runs its course", |_, call: &Call| call.is_over()),
        ]
    }
}

fn pairs(most_faults: u8) -> impl Iterator<Item = Pair> {
    let configs = || {
        let kinds = Machine::ALL.iter().flat_map(|&machine| [(machine, false), (machine, true)]);
        kinds.map(|(machine, manual)| Config { machine, manual, ..Config::default() })
    };
    let both = configs().flat_map(move |a| configs().map(move |b| [a.clone(), b]));
    both.flat_map(move |configs| {
        [false, true].map(|both_ask| Pair { configs: configs.clone(), both_ask, most_faults })
    })
}

#[test]
fn no_deadlock_and_no_endless_repeats_under_three_faults_of_any_kind() {
    for pair in pairs(3) {
        pair.checker().spawn_dfs().join().assert_properties();
    }
}

/// Stateright's own liveness check misses cycles, so this walks its model looking for one.
#[test]
fn every_exchange_ends_however_many_sequences_are_lost() {
    fn ends(pair: &Pair, call: Call, seen: &mut std::collections::HashMap<Call, bool>) -> bool {
        if let Some(&finished) = seen.get(&call) {
            return finished;
        }
        seen.insert(call.clone(), false);
        let in_time = |&(_, step): &(usize, Move)| step != Move::Expire || call.is_quiet();
        let steps = pair.next_steps(&call).into_iter().filter(|(action, _)| in_time(action));
        let finished =
            steps.collect::<Vec<_>>().into_iter().all(|(_, next)| ends(pair, next, seen));
        seen.insert(call, finished);
        finished
    }
    for pair in pairs(u8::MAX) {
        for call in pair.init_states() {
            assert!(
                ends(&pair, call, &mut Default::default()),
                "{:?} can go on for ever",
                pair.configs
            );
        }
    }
}
