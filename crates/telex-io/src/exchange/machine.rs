//! The line to the owner's machine, which stays open between calls and may come and go.

use std::time::Duration;

use tokio::time::{Instant, sleep_until, timeout};

use super::switchboard::{Action, Input};
use crate::{Address, Dialer, Ending, Error, Line};

const RETRY: Duration = Duration::from_secs(1);
const PULSE_SPEED: u32 = 75;

enum State {
    Attached { line: Box<Line>, is_off_hook: bool, is_slowed: bool },
    Lost { retry_at: Instant },
}

pub(super) struct Machine {
    dialer: Dialer,
    state: State,
    /// Why the line was lost, until that has been reported.
    pub(super) loss: Option<Error>,
}

impl State {
    fn attached(line: Line) -> Self {
        Self::Attached { line: Box::new(line), is_off_hook: false, is_slowed: false }
    }
}

impl Machine {
    pub(super) fn new(dialer: Dialer, line: Line) -> Self {
        Self { dialer, state: State::attached(line), loss: None }
    }

    pub(super) const fn address(&self) -> &Address {
        self.dialer.address()
    }

    pub(super) const fn is_attached(&self) -> bool {
        matches!(self.state, State::Attached { .. })
    }

    pub(super) fn backlog(&mut self) -> usize {
        if let State::Attached { line, .. } = &mut self.state { line.backlog() } else { 0 }
    }

    /// The next thing that the machine has done.
    pub(super) async fn poll_input(&mut self) -> Option<Input> {
        let (line, is_off_hook) = match &mut self.state {
            State::Attached { line, is_off_hook, .. } => (line, is_off_hook),
            State::Lost { retry_at } if *retry_at > Instant::now() => return None,
            State::Lost { retry_at } => {
                let attached = timeout(RETRY, self.dialer.attach()).await;
                *retry_at = Instant::now() + RETRY;
                self.state = State::attached(attached.ok()?.ok()?);
                return Some(Input::Plugged(true));
            }
        };
        if let Some(code) = line.pop() {
            return Some(Input::FromMachine(code));
        }
        let was_off_hook = std::mem::replace(is_off_hook, line.is_calling());
        self.loss = Some(match line.take_ending() {
            None => return (*is_off_hook && !was_off_hook).then_some(Input::OffHook),
            Some(Ending::Cleared) if line.peer().is_wire() => return Some(Input::OnHook),
            Some(Ending::Cleared | Ending::Dropped) => Error::Unplugged(line.peer().clone()),
            Some(Ending::Failed(error)) => error,
        });
        self.state = State::Lost { retry_at: Instant::now() + RETRY };
        Some(Input::Plugged(false))
    }

    /// Does an action that is the machine's. A port that fails shows it when it is next read.
    pub(super) async fn act(&mut self, action: &Action) {
        let State::Attached { line, is_slowed, .. } = &mut self.state else { return };
        let result = match *action {
            Action::ToMachine(code) => return line.push(code),
            Action::Motor(true) => line.seize(),
            Action::Motor(false) => line.release().await,
            Action::PulseSpeed(is_wanted)
                if std::mem::replace(is_slowed, is_wanted) != is_wanted =>
            {
                line.set_speed(is_wanted.then_some(PULSE_SPEED))
            }
            _ => Ok(()),
        };
        if let Err(error) = result {
            tracing::warn!("{}: {error}", line.peer());
        }
    }

    /// Waits until there may be input. It is cancel-safe.
    pub(super) async fn wait(&mut self) {
        match &mut self.state {
            State::Attached { line, .. } => line.wait(None).await,
            State::Lost { retry_at } => sleep_until(*retry_at).await,
        }
    }
}
