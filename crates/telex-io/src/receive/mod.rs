//! Taking calls, and confirming nothing that is not safe.

mod answer;
mod paper;

use std::{fmt, future::pending, io, pin::Pin};

use telex_link::Role;
use tokio::{sync::watch, task::JoinSet};
use tracing::warn;

use self::answer::Answer;
pub use self::paper::Paper;
use crate::{Call, Door, Error, Listener, Rejection, Spool, Tracer, stop::Stop};

/// Answers the calls of `listener`, and prints each on what `paper` returns for it. Await the
/// result to start.
///
/// `paper` is given the call's number, from 1, and the call, which knows its peer and can be
/// [tapped](Call::tap). A caller gets the answerback or the verdict that confirms its message only
/// once the [`Paper`], and the spool if there is one, have all of its text.
///
/// Bind the listener with [`Settings::for_listening`](crate::Settings::for_listening), so that a
/// silent caller does not keep its line for ever.
pub fn receive<'a, P: Paper>(
    listener: Listener,
    paper: impl FnMut(u64, &mut Call) -> P + Send + 'a,
) -> Receiving<'a, P> {
    Receiving {
        is_once: listener.address().has_one_call(),
        door: Door::new(listener),
        paper: Box::new(paper),
        max_calls: 16,
        spool: None,
        tracer: Tracer::default(),
        stop: Stop::new(pending()),
    }
}

type NewPaper<'a, P> = Box<dyn FnMut(u64, &mut Call) -> P + Send + 'a>;

/// The calls that [`receive`] is about to take.
#[must_use = "no call is taken until this is awaited"]
pub struct Receiving<'a, P> {
    door: Door,
    paper: NewPaper<'a, P>,
    is_once: bool,
    max_calls: usize,
    spool: Option<Spool>,
    tracer: Tracer,
    stop: Stop<'a>,
}

/// Why a call that was answered did not leave its message.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReceiveError {
    /// The line failed.
    #[error(transparent)]
    Line(#[from] Error),
    /// The spool failed.
    #[error("cannot write to the spool, so the answerback is withheld: {0}")]
    Spool(io::Error),
    /// The [`Paper`] failed.
    #[error("cannot write the received text, so the answerback is withheld: {0}")]
    Paper(io::Error),
    /// The caller asked for its message to be verified, and that did not succeed.
    #[error("no copy of the message passed its check")]
    Damaged,
}

impl<'a, P: Paper> Receiving<'a, P> {
    /// Takes one call, and gives its result. Otherwise a call that fails is reported to its
    /// [`Paper::failed`], and the others go on.
    pub fn once(self) -> Self {
        Self { is_once: true, ..self }
    }

    /// Tells a caller that we are busy if this many calls are open. The default is 16.
    pub fn max_calls(self, max_calls: usize) -> Self {
        Self { max_calls, ..self }
    }

    /// Keeps each message on disk as well.
    pub fn spool(self, spool: Spool) -> Self {
        Self { spool: Some(spool), ..self }
    }

    /// Records each call.
    pub fn trace(self, tracer: Tracer) -> Self {
        Self { tracer, ..self }
    }

    /// Clears the open calls and ends when `stop` completes. Unlike dropping the future, that
    /// leaves their text on the paper and their records final.
    pub fn until(self, stop: impl Future<Output = ()> + Send + 'a) -> Self {
        Self { stop: Stop::new(stop), ..self }
    }

    async fn run(self) -> Result<(), ReceiveError> {
        let Self { mut door, mut paper, is_once, max_calls, spool, tracer, mut stop } = self;
        let (mut calls, mut number) = (JoinSet::new(), 0);
        // A call is cleared when the sender is dropped.
        let (open, closing) = watch::channel(());
        loop {
            let (peer, caller) = tokio::select! {
                biased;
                () = stop.comes() => break,
                Some(_) = calls.join_next() => continue,
                caller = door.admit() => caller,
            };
            match caller {
                Err(error) => warn!("a call from {peer} was not taken: {error}"),
                Ok(line) if calls.len() >= max_calls && !peer.is_wire() => {
                    warn!("turned away {peer}: all {max_calls} lines are busy");
                    door.turn_away(line, Rejection::Busy);
                }
                Ok(line) => {
                    number += 1;
                    let entry = spool.as_ref().map(|spool| spool.entry(number, &peer));
                    let mut call = Box::new(Call::new(line, Role::Called));
                    let mut answer = Answer::new(paper(number, &mut call), entry);
                    tracer.follow(&mut call, Role::Called);
                    if is_once {
                        drop(door);
                        return answer.take(call, stop.comes()).await;
                    }
                    let mut closing = closing.clone();
                    calls.spawn(async move {
                        let stop = async { _ = closing.changed().await };
                        if let Err(error) = answer.take(call, stop).await {
                            answer.paper.failed(number, &error);
                        }
                    });
                }
            }
        }
        drop(open);
        while calls.join_next().await.is_some() {}
        Ok(())
    }
}

impl<'a, P: Paper> IntoFuture for Receiving<'a, P> {
    type Output = Result<(), ReceiveError>;
    type IntoFuture = Pin<Box<dyn Future<Output = Self::Output> + Send + 'a>>;

    fn into_future(self) -> Self::IntoFuture {
        Box::pin(self.run())
    }
}

impl<P> fmt::Debug for Receiving<'_, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Receiving").field("address", self.door.address()).finish_non_exhaustive()
    }
}
