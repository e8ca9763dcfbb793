//! What a card plays, which the line, the driver and the transmitter share.

use std::{
    io,
    sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc},
    thread,
    time::{Duration, Instant},
};

use telex_modem::Keyer;

use super::{
    DEAD_AFTER,
    ptt::{Pin, Transmitter},
};

/// The least and the most that a card's own buffers are believed to hold.
const LEAST_DELAY: Duration = Duration::from_millis(200);
const MOST_DELAY: Duration = Duration::from_secs(2);
/// The quiet after the last tone, before a transmitter is released or the card is closed.
const TAIL: Duration = Duration::from_millis(100);
const KEY_EVERY: Duration = Duration::from_millis(10);

struct State {
    /// There is none until the output is open, and none if it cannot be.
    keyer: Option<Keyer>,
    /// The transmitter is ready, or there is none.
    may_sound: bool,
    busy_until: Instant,
    /// When the driver last asked for samples.
    filled_at: Instant,
}

impl State {
    fn is_busy(&self) -> bool {
        let has_more = self.keyer.as_ref().is_some_and(|keyer| !keyer.is_resting());
        has_more || Instant::now() < self.busy_until
    }
}

#[derive(Clone)]
pub(super) struct Voice(Arc<Mutex<State>>);

impl Voice {
    pub(super) fn new(needs_transmitter: bool) -> Self {
        let now = Instant::now();
        let state =
            State { keyer: None, may_sound: !needs_transmitter, busy_until: now, filled_at: now };
        Self(Arc::new(state.into()))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn begin(&self, keyer: Keyer) {
        let mut state = self.state();
        (state.keyer, state.filled_at) = (Some(keyer), Instant::now());
    }

    pub(super) fn with_keyer<T>(&self, act: impl FnOnce(&mut Keyer) -> T) -> Option<T> {
        self.state().keyer.as_mut().map(act)
    }

    /// Whether anything has yet to leave the card.
    pub(super) fn is_busy(&self) -> bool {
        self.state().is_busy()
    }

    pub(super) fn is_stalled(&self) -> bool {
        let state = self.state();
        state.keyer.is_some() && state.filled_at.elapsed() > DEAD_AFTER
    }

    /// Gives the driver samples, the last of which will sound after `delay`.
    pub(super) fn fill(&self, samples: &mut [f32], delay: Duration) {
        let state = &mut *self.state();
        state.filled_at = Instant::now();
        match state.keyer.as_mut().filter(|_| state.may_sound) {
            Some(keyer) => {
                if !keyer.is_resting() {
                    state.busy_until =
                        state.filled_at + delay.clamp(LEAST_DELAY, MOST_DELAY) + TAIL;
                }
                samples.fill_with(|| keyer.sample());
            }
            None => samples.fill(0.0),
        }
    }

    /// Keys a transmitter whenever there is something to send. It has a thread of its own, so that
    /// nothing else can delay its release.
    pub(super) fn key(
        &self,
        pin: Pin,
        fail: impl FnOnce(io::Error) + Send + 'static,
    ) -> io::Result<Keying> {
        let ((stop, stopped), voice) = (mpsc::channel(), self.clone());
        let thread = thread::Builder::new().spawn(move || {
            let mut transmitter = Transmitter::new(pin);
            while stopped.recv_timeout(KEY_EVERY) == Err(mpsc::RecvTimeoutError::Timeout) {
                let is_wanted = !voice.is_stalled() && {
                    // The tones are shut off in the same breath, so that a new code waits for a new lead.
                    let mut state = voice.state();
                    state.may_sound &= state.is_busy();
                    state.may_sound || state.is_busy()
                };
                match transmitter.follow(is_wanted, Instant::now()) {
                    Ok(may_sound) => voice.state().may_sound = may_sound,
                    Err(error) => return fail(error),
                }
            }
        })?;
        Ok(Keying { stop, thread: Some(thread) })
    }
}

/// Once this has been dropped, the transmitter has been released.
pub(super) struct Keying {
    stop: mpsc::Sender<()>,
    thread: Option<thread::JoinHandle<()>>,
}

impl Drop for Keying {
    fn drop(&mut self) {
        _ = self.stop.send(());
        _ = self.thread.take().map(thread::JoinHandle::join);
    }
}
