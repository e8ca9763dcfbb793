//! Delivering one message, in as many calls as it takes.

mod attempt;
mod result;

use std::{fmt, future::pending, pin::Pin, time::Duration};

use telex_link::{Event, Message, Station};
use tokio::time::sleep;

pub use self::result::{Receipt, SendError};
use crate::{Address, Dialer, Settings, Tracer, stop::Stop};

const BEFORE_REDIAL: Duration = Duration::from_secs(2);

/// Calls `address`, sends `message`, and clears the call. Await the result to start.
///
/// It gives a [`Receipt`] only if the message did as well as it could: it was verified if it asked
/// for that, and otherwise confirmed, unless it asked for no answerback.
pub fn send<'a>(address: &'a Address, settings: &'a Settings, message: Message) -> Sending<'a> {
    Sending {
        address,
        settings,
        retries: message.retries(),
        message,
        tracer: Tracer::default(),
        stop: Stop::new(pending()),
        report: Box::new(|_| {}),
    }
}

/// A message that [`send`] is about to deliver.
#[must_use = "nothing is sent until this is awaited"]
pub struct Sending<'a> {
    address: &'a Address,
    settings: &'a Settings,
    message: Message,
    retries: u8,
    tracer: Tracer,
    stop: Stop<'a>,
    report: Box<dyn FnMut(Progress<'_>) + Send + 'a>,
}

/// How a delivery is going.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// The station reports something. [`Event::Cleared`] ends each call.
    Event(&'a Event),
    /// The station as it stands, four times a second.
    Station(&'a Station),
    /// A call failed for this reason, and another will be made.
    Redialling(&'a SendError),
}

impl<'a> Sending<'a> {
    /// Sends a message that fails again, this many times at most, in the same call or a new one.
    /// The default is the message's own number, which is 0 unless it is to be verified.
    pub fn retries(self, retries: u8) -> Self {
        Self { retries, ..self }
    }

    /// Records each call.
    pub fn trace(self, tracer: Tracer) -> Self {
        Self { tracer, ..self }
    }

    /// Gives up when `stop` completes. Unlike dropping the future, that first brings a machine on
    /// a wire back to ITA2.
    pub fn until(self, stop: impl Future<Output = ()> + Send + 'a) -> Self {
        Self { stop: Stop::new(stop), ..self }
    }

    /// Shows `report` how the delivery is going.
    pub fn on_progress(self, report: impl FnMut(Progress<'_>) + Send + 'a) -> Self {
        Self { report: Box::new(report), ..self }
    }

    async fn run(mut self) -> Result<Receipt, SendError> {
        let mut dialer = Dialer::new(self.address, self.settings)?;
        let mut unconfirmed = None;
        loop {
            let error = match self.attempt(&mut dialer).await {
                Ok(receipt) => return Ok(receipt),
                Err(error) => error,
            };
            let redials = self.retries > 0 && error.may_pass() && !self.stop.has_come();
            if redials {
                self.retries -= 1;
                (self.report)(Progress::Redialling(&error));
            }
            // Text that an earlier call may have printed matters more than why this one sent none.
            let error = unconfirmed.take().filter(|_| !error.has_sent_text()).unwrap_or(error);
            if !redials || self.stop.unless(sleep(BEFORE_REDIAL)).await.is_none() {
                return Err(error);
            }
            unconfirmed = Some(error).filter(SendError::has_sent_text);
        }
    }
}

impl<'a> IntoFuture for Sending<'a> {
    type Output = Result<Receipt, SendError>;
    type IntoFuture = Pin<Box<dyn Future<Output = Self::Output> + Send + 'a>>;

    fn into_future(self) -> Self::IntoFuture {
        Box::pin(self.run())
    }
}

impl fmt::Debug for Sending<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sending").field("address", self.address).finish_non_exhaustive()
    }
}
