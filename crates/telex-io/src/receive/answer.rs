//! One call that has been answered.

use std::{io, pin::pin};

use telex_link::{Command, Event};

use super::{Paper, ReceiveError};
use crate::{Call, SpoolEntry};

/// The places where a call's text must be before it is confirmed.
pub(super) struct Answer<P> {
    pub(super) paper: P,
    entry: Option<SpoolEntry>,
}

impl<P: Paper> Answer<P> {
    pub(super) const fn new(paper: P, entry: Option<SpoolEntry>) -> Self {
        Self { paper, entry }
    }

    /// Runs the call and closes its line. Whatever goes wrong, the text that came is kept.
    pub(super) async fn take(
        &mut self,
        mut call: Box<Call>,
        stop: impl Future<Output = ()>,
    ) -> Result<(), ReceiveError> {
        let followed = self.follow(&mut call, stop).await;
        let printed = self.paper.finish().await.map_err(ReceiveError::Paper);
        let closed = Box::pin(call.close()).await.map_err(ReceiveError::Line);
        let stored = match &mut self.entry {
            Some(entry) => entry.finish().await.map_err(ReceiveError::Spool),
            None => Ok(()),
        };
        followed.and(stored).and(printed).and(closed)
    }

    /// Runs the call until it clears. An error leaves it before its next answerback has gone out.
    async fn follow(
        &mut self,
        call: &mut Call,
        stop: impl Future<Output = ()>,
    ) -> Result<(), ReceiveError> {
        let (mut stop, mut is_whole) = (pin!(stop), true);
        loop {
            let is_open = !call.station().is_cleared();
            let event = tokio::select! {
                event = call.next_event() => event,
                () = &mut stop, if is_open => {
                    // A station refuses this only once it has cleared.
                    _ = call.command(Command::Clear);
                    continue;
                }
            };
            let Some(event) = event else {
                return if is_whole { Ok(()) } else { Err(ReceiveError::Damaged) };
            };
            self.store(&event, call.line().acknowledges()).await.map_err(ReceiveError::Spool)?;
            self.print(&event).await.map_err(ReceiveError::Paper)?;
            self.paper.note(&event);
            match event {
                Event::Verifying => is_whole = false,
                Event::Checked(passed) => is_whole = passed,
                _ => {}
            }
        }
    }

    async fn store(&mut self, event: &Event, is_acknowledged: bool) -> io::Result<()> {
        let Some(entry) = &mut self.entry else { return Ok(()) };
        entry.record(event).await?;
        // The next acknowledge will tell the caller that this text is safe.
        if is_acknowledged { entry.flush().await } else { Ok(()) }
    }

    async fn print(&mut self, event: &Event) -> io::Result<()> {
        match event {
            Event::Text(text, _) => self.paper.print(text).await,
            Event::Wru | Event::Checked(_) => self.paper.sync().await,
            _ => Ok(()),
        }
    }
}
