//! A whole i-Telex station: a relay and a dialler, between a machine and the network.

mod network;
mod phonebook;
mod premises;
mod report;

use std::fmt;

use telex_link::{Instant, Role};
pub use telex_relay::Limits;
use tokio::task::JoinHandle;

pub(crate) use self::premises::Premises;
pub use self::{
    phonebook::{InvalidPhonebook, Phonebook},
    report::LogLine,
};
use crate::{Address, Dialer, Error, Line, Listener, Settings, Spool, Traffic};

/// What an [`Exchange`] has besides its two lines.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ExchangeOptions {
    /// The numbers that are tried before the directory.
    pub phonebook: Phonebook,
    /// Where calls are kept. Without one, a call fails while the machine is off.
    pub spool: Option<Spool>,
    /// What one call may take.
    pub limits: Limits,
    /// Whether a call starts without the date and time.
    pub omits_date_line: bool,
}

type Tap = Box<dyn FnMut(Instant, Traffic<'_>)>;
type Tapper = Box<dyn FnMut(&mut Line, Role) -> Tap>;

/// Puts a teleprinter on the i-Telex network. Calls print on it, and its operator can dial.
pub struct Exchange {
    premises: Premises,
    tapper: Option<Tapper>,
}

impl Exchange {
    /// Opens the machine's line, and starts to take calls at `network`, which is `itelex://` or
    /// `centralex://`. `settings` are the network's.
    pub async fn open(
        machine: Dialer,
        network: &Address,
        settings: &Settings,
        options: ExchangeOptions,
    ) -> Result<Self, Error> {
        let ExchangeOptions { phonebook, spool, limits, omits_date_line } = options;
        let (listener, network) =
            (Listener::bind(network, settings), network::itelex(phonebook, settings.clone()));
        let premises =
            Premises::open(machine, listener, network, spool, limits, !omits_date_line).await?;
        Ok(Self { premises, tapper: None })
    }

    /// Where it takes calls, with the port that was picked.
    pub const fn address(&self) -> &Address {
        self.premises.address()
    }

    /// Calls `start` as each call begins, and shows that call's traffic to what it returns.
    pub fn tap<T: FnMut(Instant, Traffic<'_>) + 'static>(
        &mut self,
        mut start: impl FnMut(&mut Line, Role) -> T + 'static,
    ) {
        self.tapper = Some(Box::new(move |line, role| Box::new(start(line, role))));
    }

    /// Runs until `stop`, and then until the text that it has accepted is printed or kept. No
    /// failure of a call, the machine or the network ends it.
    pub async fn run(self, stop: impl Future<Output = ()>, log: impl FnMut(LogLine)) {
        let Self { premises, mut tapper } = self;
        premises.run(stop, log, |line, role| tapper.as_mut().map(|start| start(line, role))).await;
    }

    /// As [`run`](Self::run), on a task of its own. A [`tap`](Self::tap) cannot go with it, since
    /// that need not be `Send`.
    pub fn spawn(
        self,
        stop: impl Future<Output = ()> + Send + 'static,
        log: impl FnMut(LogLine) + Send + 'static,
    ) -> JoinHandle<()> {
        if self.tapper.is_some() {
            tracing::warn!("an exchange that is spawned has no tap");
        }
        tokio::spawn(self.premises.run(stop, log, |_, _| None::<fn(Instant, Traffic<'_>)>))
    }
}

impl fmt::Debug for Exchange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Exchange").field("address", self.address()).finish_non_exhaustive()
    }
}
