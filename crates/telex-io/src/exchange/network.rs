//! The exchange's other side: callers who have introduced themselves, and calls that it places.

use std::{collections::VecDeque, sync::Arc, time::Duration};

use telex_link::ServiceSignal;
use tokio::{
    task::{AbortHandle, JoinSet},
    time::timeout,
};

use super::Phonebook;
use crate::{
    Address, Error, Incoming, Line, Listener, Settings,
    address::Extension,
    lines::{itelex, tcp},
};

/// Past this many strangers at the door, the one that has waited longest is dropped.
const MOST_STRANGERS: usize = 64;
const FIRST_CHARACTER: Duration = Duration::from_secs(10);
const SHORTEST_LISTED: u32 = 10_000;

pub(super) struct Network {
    pub(super) listener: Listener,
    settings: Arc<Settings>,
    greetings: JoinSet<Option<Line>>,
    strangers: VecDeque<AbortHandle>,
}

impl Network {
    pub(super) async fn bind(address: &Address, settings: &Settings) -> Result<Self, Error> {
        Ok(Self {
            listener: Listener::bind(address, settings).await?,
            settings: Arc::new(settings.clone()),
            greetings: JoinSet::new(),
            strangers: VecDeque::new(),
        })
    }

    /// The next caller who has said that it wants the machine. It is cancel-safe.
    pub(super) async fn caller(&mut self) -> Line {
        loop {
            tokio::select! {
                incoming = self.listener.accept() => {
                    self.strangers.retain(|stranger| !stranger.is_finished());
                    if self.strangers.len() == MOST_STRANGERS {
                        self.strangers.pop_front().iter().for_each(AbortHandle::abort);
                    }
                    self.strangers.push_back(self.greetings.spawn(greet(incoming)));
                }
                Some(greeted) = self.greetings.join_next() => {
                    if let Ok(Some(line)) = greeted {
                        return line;
                    }
                }
            }
        }
    }

    /// Calls `NUMBER` or `NUMBER-EXTENSION`.
    pub(super) fn dial(
        &self,
        dialled: &str,
        phonebook: &Phonebook,
    ) -> impl Future<Output = Result<Line, Error>> + use<> {
        let (digits, extension) = dialled.split_once('-').unwrap_or((dialled, ""));
        let (listed, number) = (phonebook.find(digits), digits.parse().unwrap_or(0));
        let (extension, settings) = (Extension::from_digits(extension), self.settings.clone());
        async move {
            let Extension(chosen) = extension.ok_or(Error::UnknownNumber(number))?;
            let (mut address, is_ascii) = match listed {
                Some(listed) => listed,
                None if number < SHORTEST_LISTED => return Err(Error::UnknownNumber(number)),
                None => itelex::look_up(&settings, number).await?,
            };
            if let (Address::Itelex { extension, .. }, 1..) = (&mut address, chosen) {
                *extension = chosen;
            }
            itelex::call(tcp::dial(&address).await?, address, is_ascii, settings).await
        }
    }
}

async fn greet(incoming: Incoming) -> Option<Line> {
    let peer = incoming.peer().clone();
    let answered = incoming.answer().await;
    let mut line = answered.inspect_err(|error| tracing::debug!("{peer}: {error}")).ok()?;
    // An ASCII call has no greeting, so it begins with its first character.
    let first_character = async {
        while !line.has_greeting() && line.is_quiet() {
            line.wait(None).await;
        }
    };
    timeout(FIRST_CHARACTER, first_character).await.ok()?;
    line.ended().is_none().then_some(line)
}

/// What the operator is told about a call that failed.
pub(super) fn signal(error: &Error) -> ServiceSignal {
    match error {
        Error::Rejected(reason) => reason.signal(),
        Error::UnknownNumber(_) | Error::NoDirectory => ServiceSignal::NoParty,
        _ => ServiceSignal::NoCircuits,
    }
}
