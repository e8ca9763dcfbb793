//! What a sound card plays: codes when there are any, and the line's own signals between them.

use std::collections::VecDeque;

use crate::Modulator;

/// Steady tone is written this many seconds at a time.
const SLICE: f64 = 0.01;
/// The mark that lets a far receiver settle before the first code.
const LEAD_IN: f64 = 0.15;
const HANG: f64 = 0.08;
const READY_TO_DIAL: f64 = 0.04;
const AFTER_READY: f64 = 0.2;
/// An ED1000 machine gets this long to finish printing before it is cleared.
const RUN_OUT: f64 = 3.0;

/// What a line carries when there is no call.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rest {
    /// Nothing, even within a call, so that two stations can take turns on one channel.
    #[default]
    Silence,
    /// Space, as on ED1000. A call is steady mark.
    Space,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum State {
    Resting,
    InCall,
    /// Mark, for this many seconds more.
    RunningOut(f64),
}

/// An endless source of samples.
#[derive(Debug)]
pub struct Keyer {
    modulator: Modulator,
    rest: Rest,
    state: State,
    codes: VecDeque<u8>,
    is_sending: bool,
    samples: Vec<f32>,
    played: usize,
}

impl Keyer {
    /// A line at rest.
    pub const fn new(modulator: Modulator, rest: Rest) -> Self {
        Self {
            modulator,
            rest,
            state: State::Resting,
            codes: VecDeque::new(),
            is_sending: false,
            samples: Vec::new(),
            played: 0,
        }
    }

    /// Queues a code.
    pub fn push(&mut self, code: u8) {
        self.codes.push_back(code);
    }

    /// How many codes have yet to be played to their end.
    pub fn queued(&self) -> usize {
        self.codes.len() + usize::from(self.is_sending)
    }

    /// Whether the last call has been played out.
    pub fn is_resting(&self) -> bool {
        self.state == State::Resting && self.queued() == 0
    }

    /// Starts a call on a line that rests on space. A machine that asked for it is told to dial.
    pub fn call(&mut self, was_asked: bool) {
        if self.rest == Rest::Space {
            if was_asked && self.state == State::Resting {
                self.modulator.hold(true, READY_TO_DIAL, &mut self.samples);
                self.modulator.hold(false, AFTER_READY, &mut self.samples);
            }
            self.state = State::InCall;
        }
    }

    /// Ends the call.
    pub fn clear(&mut self) {
        if self.state == State::InCall {
            self.state = State::RunningOut(RUN_OUT);
        }
    }

    /// The next sample.
    pub fn sample(&mut self) -> f32 {
        if self.played == self.samples.len() {
            self.samples.clear();
            self.played = 0;
            self.refill();
        }
        let Some(&sample) = self.samples.get(self.played) else { return 0.0 };
        self.played += 1;
        sample
    }

    fn refill(&mut self) {
        let Self { modulator, samples, .. } = self;
        self.is_sending = !self.codes.is_empty();
        if let Some(code) = self.codes.pop_front() {
            if self.state == State::Resting {
                modulator.hold(true, LEAD_IN, samples);
            }
            if self.state != State::InCall {
                self.state =
                    State::RunningOut(if self.rest == Rest::Space { RUN_OUT } else { HANG });
            }
            return modulator.code(code, samples);
        }
        match (self.state, self.rest) {
            (State::Resting, Rest::Silence) => {}
            (State::Resting, Rest::Space) => modulator.hold(false, SLICE, samples),
            (State::InCall, _) => modulator.hold(true, SLICE, samples),
            (State::RunningOut(left), rest) => {
                modulator.hold(true, SLICE, samples);
                self.state =
                    if left > SLICE { State::RunningOut(left - SLICE) } else { State::Resting };
                if (self.state, rest) == (State::Resting, Rest::Silence) {
                    modulator.fade_out(samples);
                }
            }
        }
    }
}
