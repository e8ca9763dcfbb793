//! The one loop that admits calls.

use std::{collections::VecDeque, fmt, pin::pin, sync::Weak, time::Duration};

use tokio::{
    task::{AbortHandle, JoinSet},
    time::{Instant, sleep_until},
};

use crate::{Address, Error, Line, Listener, Rejection};

/// With this many strangers at the door, the next takes the place of one who has had this long.
const MOST_STRANGERS: usize = 256;
const STRANGERS_TURN: Duration = Duration::from_secs(1);
/// How long a caller may wait for the last call's text to be printed.
const LONGEST_WAIT: Duration = Duration::from_secs(20);
/// Past this many lines that are being closed politely, the rest are dropped.
const MOST_FAREWELLS: usize = 64;

/// Lets callers in once they have introduced themselves, so that a silent one holds nobody up.
pub struct Door {
    listener: Listener,
    greetings: JoinSet<(Address, Result<Line, Error>)>,
    strangers: VecDeque<(AbortHandle, Instant)>,
    farewells: JoinSet<()>,
    /// Whether the caller who was last admitted is still there.
    presence: Weak<()>,
    /// A caller who came as the last call was ending.
    waiting: Option<Line>,
}

impl Door {
    /// The door for the calls of `listener`.
    pub fn new(listener: Listener) -> Self {
        Self {
            listener,
            greetings: JoinSet::new(),
            strangers: VecDeque::new(),
            farewells: JoinSet::new(),
            presence: Weak::new(),
            waiting: None,
        }
    }

    /// Where it listens, with the port that was picked.
    pub const fn address(&self) -> &Address {
        self.listener.address()
    }

    pub(crate) fn set_busy(&mut self, is_busy: bool) {
        self.listener.set_busy(is_busy);
    }

    /// The next caller, with its line or the reason that it has none. It is cancel-safe.
    pub async fn admit(&mut self) -> (Address, Result<Line, Error>) {
        let (peer, mut caller) = match self.waiting.take() {
            Some(line) => (line.peer().clone(), Ok(line)),
            None => self.next().await,
        };
        self.presence = caller.as_mut().map(Line::presence).unwrap_or_default();
        (peer, caller)
    }

    async fn next(&mut self) -> (Address, Result<Line, Error>) {
        loop {
            self.strangers.retain(|(stranger, _)| !stranger.is_finished());
            let room_at = self
                .strangers
                .front()
                .filter(|_| self.strangers.len() >= MOST_STRANGERS)
                .map(|&(_, at)| at);
            let listener = &mut self.listener;
            let next = async {
                if let Some(at) = room_at {
                    sleep_until(at).await;
                }
                listener.accept().await
            };
            tokio::select! {
                biased;
                Some(greeted) = self.greetings.join_next() => {
                    if let Ok(caller) = greeted {
                        return caller;
                    }
                }
                incoming = next => {
                    if let Some((oldest, _)) = self.strangers.pop_front_if(|_| room_at.is_some()) {
                        oldest.abort();
                    }
                    let greeting = async { (incoming.peer().clone(), incoming.answer().await) };
                    self.strangers.push_back((self.greetings.spawn(greeting), Instant::now() + STRANGERS_TURN));
                }
            }
        }
    }

    /// Turns a caller away, without waiting for it to go.
    pub fn turn_away(&mut self, line: Line, reason: Rejection) {
        self.see_off(line, Some(reason));
    }

    pub(crate) fn see_off(&mut self, line: Line, reason: Option<Rejection>) {
        while self.farewells.try_join_next().is_some() {}
        if self.farewells.len() < MOST_FAREWELLS {
            self.farewells.spawn(async { _ = line.part(reason).await });
        }
    }

    /// Runs the call of whoever was last admitted, and tells others that the station is busy. Once
    /// that caller has gone, the next may wait a little for the machine to finish.
    pub async fn busy_with<T>(&mut self, call: impl Future<Output = T>) -> T {
        // A wire's next caller is whoever has it after this one.
        let (mut call, is_wire) = (pin!(call), self.address().is_wire());
        let mut waits_until = Instant::now();
        loop {
            let refused = tokio::select! {
                biased;
                result = &mut call => return result,
                () = sleep_until(waits_until), if self.waiting.is_some() => self.waiting.take(),
                (_, caller) = self.next(), if !is_wire => {
                    if self.waiting.is_none() && self.presence.strong_count() == 0 {
                        (self.waiting, waits_until) = (caller.ok(), Instant::now() + LONGEST_WAIT);
                        continue;
                    }
                    caller.ok()
                }
            };
            refused.into_iter().for_each(|line| self.turn_away(line, Rejection::Busy));
        }
    }

    /// Stops listening, and waits for the lines that are being closed.
    pub async fn close(self) {
        let Self { mut farewells, .. } = { self };
        while farewells.join_next().await.is_some() {}
    }
}

impl fmt::Debug for Door {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Door").field("address", self.address()).finish_non_exhaustive()
    }
}
