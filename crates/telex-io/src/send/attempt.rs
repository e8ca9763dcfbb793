//! One call of a delivery.

use std::time::Duration;

use telex_link::{ClearReason, Command, Event, Failure, Outcome, Role, ServiceSignal};
use tokio::time::{Instant, MissedTickBehavior, interval, sleep_until, timeout_at};

use super::{Progress, Receipt, SendError, Sending};
use crate::{Call, Dialer};

/// With no WRU to wait on, a station gets this long to say that it is busy, in this many bytes.
const TIME_TO_REFUSE: Duration = Duration::from_millis(300);
const LONGEST_REFUSAL: usize = 400;
/// How long an interrupted call on a wire may take to bring the peer back to ITA2.
const TIME_TO_LEAVE: Duration = Duration::from_secs(8);
const BETWEEN_REPORTS: Duration = Duration::from_millis(250);

impl Sending<'_> {
    pub(super) async fn attempt(&mut self, dialer: &mut Dialer) -> Result<Receipt, SendError> {
        let line = self.stop.unless(dialer.dial()).await.ok_or(SendError::Stopped)??;
        let (can, is_wire) = (line.peer().abilities(), line.peer().is_wire());
        let refuses_in_text = !(is_wire || can.signals_calls || can.is_recording);
        let mut call = self.tracer.call(line, Role::Caller);
        let refusal = match refuses_in_text && !self.message.uses_wru() {
            true => refusal(&mut call).await,
            false => None,
        };
        let receipt = match refusal {
            Some(failure) => Receipt { outcome: Outcome::NotSent(failure), is_relayed: false },
            None => self.deliver(&mut call).await?,
        };
        let cause = call.close().await.err().map(Box::new);
        match receipt.outcome {
            Outcome::Verified | Outcome::Confirmed | Outcome::Sent => Ok(receipt),
            outcome => Err(SendError::Failed { outcome, cause }),
        }
    }

    /// Runs the call to its end. Each time that the message is sent again uses up a retry.
    async fn deliver(&mut self, call: &mut Call) -> Result<Receipt, SendError> {
        call.command(Command::Send(match self.message.clone() {
            message if message.is_verified() => message.verified(self.retries),
            message => message,
        }))?;
        let outcome = Outcome::Unconfirmed(Failure::Cleared(ClearReason::LineFailed));
        let mut receipt = Receipt { outcome, is_relayed: false };
        // A wire cannot tell the peer that the call is over, so it must be left in ITA2.
        let grace = if call.line().peer().is_wire() { TIME_TO_LEAVE } else { Duration::ZERO };
        let (mut clear_at, mut reports) = (None, interval(BETWEEN_REPORTS));
        reports.set_missed_tick_behavior(MissedTickBehavior::Skip);
        loop {
            let is_open = !call.station().is_cleared();
            tokio::select! {
                event = call.next_event() => {
                    let Some(event) = event else { return Ok(receipt) };
                    (self.report)(Progress::Event(&event));
                    match event {
                        Event::Retrying(_) => self.retries = self.retries.saturating_sub(1),
                        Event::Relayed => receipt.is_relayed = true,
                        Event::Outcome(outcome) => receipt.outcome = outcome,
                        _ => {}
                    }
                }
                () = self.stop.comes(), if is_open && clear_at.is_none() => {
                    clear_at = Some(Instant::now() + grace);
                    call.command(Command::Abandon)?;
                }
                () = sleep_until(clear_at.unwrap_or_else(Instant::now)), if is_open && clear_at.is_some() => {
                    call.command(Command::Clear)?;
                }
                _ = reports.tick(), if is_open => (self.report)(Progress::Station(call.station())),
            }
        }
    }
}

/// Why the peer has turned the call away, if it does so at once.
async fn refusal(call: &mut Call) -> Option<Failure> {
    let (deadline, mut printed) = (Instant::now() + TIME_TO_REFUSE, String::new());
    let signal = |printed: &str| {
        let signal = printed.lines().find_map(|line| line.parse().ok());
        signal.filter(|&signal| signal != ServiceSignal::Moment).map(Failure::Service)
    };
    loop {
        match timeout_at(deadline, call.next_event()).await {
            Ok(Some(Event::Text(text, _))) if printed.len() < LONGEST_REFUSAL => printed += &text,
            Ok(Some(Event::Cleared(reason))) => {
                return signal(&printed).or(Some(Failure::Cleared(reason)));
            }
            Ok(Some(_)) if Instant::now() < deadline => {}
            _ => return signal(&printed),
        }
    }
}
