//! `centralex://HOST[:PORT]`: a relay that passes i-Telex calls to a station which cannot open a port.

use std::{io, sync::Arc, time::Duration};

use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
    sync::{mpsc, oneshot, watch},
    task::JoinSet,
    time::{Instant, sleep, sleep_until},
};
use tracing::warn;

use super::{
    itelex::{Itelex, Packets, answer},
    tcp,
};
use crate::{
    Abilities, Address, Calls, Error, Incoming, InvalidAddress, LineKind, Numbering, Pending, Port,
    Rejection, Settings, Stream, Subscriber,
    address::{authority, endpoint},
};

const PORT: u16 = 49491;
const HEARTBEAT: u8 = 0x00;
const END: u8 = 0x03;
const REJECT: u8 = 0x04;
const LOG_IN: u8 = 0x81;
const LOGGED_IN: u8 = 0x82;
const CALL: u8 = 0x83;
const ACCEPT: u8 = 0x84;
const REFUSAL: u8 = 0xFF;

const HEARTBEAT_EVERY: Duration = Duration::from_secs(15);
const LONGEST_SILENCE: Duration = Duration::from_secs(35);
const AFTER_CALL: Duration = Duration::from_secs(2);
const AFTER_ERROR: Duration = Duration::from_secs(15);
const LONGEST_BACKOFF: Duration = Duration::from_secs(600);

pub(crate) struct Centralex;

impl LineKind for Centralex {
    fn scheme(&self) -> &'static str {
        "centralex"
    }

    fn parse(&self, rest: &str) -> Result<Address, InvalidAddress> {
        let (host, port) = endpoint(rest.trim_matches('/'), Some(PORT))?;
        Ok(Address::other(self, authority(&host, port), false))
    }

    fn abilities(&self) -> Abilities {
        Abilities { numbering: Numbering::LogsIn, ..Itelex.abilities() }
    }

    fn set_defaults(&self, settings: &mut Settings) {
        Itelex.set_defaults(settings);
    }

    fn listen<'a>(
        &self,
        address: &'a Address,
        settings: &'a Arc<Settings>,
    ) -> Pending<'a, Box<dyn Calls>> {
        Box::pin(async {
            let unusable = |why: &str| Error::Listen(address.clone(), io::Error::other(why));
            let subscriber = settings
                .itelex
                .subscriber
                .clone()
                .ok_or_else(|| unusable("a relay needs --number"))?;
            let place = address.path().to_string_lossy();
            let server = endpoint(place.trim_matches('/'), None)
                .map_err(|error| unusable(&error.to_string()))?;
            let ((calls, arrivals), (busy, is_busy)) = (mpsc::channel(1), watch::channel(false));
            let login = Login {
                address: address.clone(),
                server,
                subscriber,
                settings: settings.clone(),
                is_busy,
                trouble: None,
                backoff: AFTER_ERROR,
            };
            let mut upkeep = JoinSet::new();
            upkeep.spawn(login.keep(calls));
            Ok(Box::new(Relayed { address: address.clone(), arrivals, busy, _upkeep: upkeep })
                as Box<dyn Calls>)
        })
    }
}

struct Relayed {
    address: Address,
    arrivals: mpsc::Receiver<Incoming>,
    busy: watch::Sender<bool>,
    _upkeep: JoinSet<()>,
}

impl Calls for Relayed {
    fn address(&self) -> &Address {
        &self.address
    }

    fn next(&mut self) -> Pending<'_, Incoming> {
        Box::pin(async {
            let gone = || Error::Listen(self.address.clone(), io::ErrorKind::BrokenPipe.into());
            self.arrivals.recv().await.ok_or_else(gone)
        })
    }

    fn set_busy(&mut self, is_busy: bool) {
        self.busy.send_replace(is_busy);
    }
}

/// The connection to the relay, while it carries a call.
struct InCall {
    stream: TcpStream,
    /// Dropping it says that the call is over.
    _ends: oneshot::Sender<()>,
}

impl Port for InCall {
    fn stream(&mut self) -> &mut dyn Stream {
        &mut self.stream
    }
}

/// Our standing connection to the relay.
struct Login {
    address: Address,
    server: (String, u16),
    subscriber: Subscriber,
    settings: Arc<Settings>,
    is_busy: watch::Receiver<bool>,
    /// The last failure, which has been logged. It is empty once we are logged in.
    trouble: Option<String>,
    backoff: Duration,
}

impl Login {
    async fn keep(mut self, calls: mpsc::Sender<Incoming>) {
        while self.is_busy.wait_for(|is_busy| !is_busy).await.is_ok() {
            match self.wait_for_call().await {
                Ok(Some(stream)) => {
                    let (ends, ended) = oneshot::channel();
                    let (port, peer) = (InCall { stream, _ends: ends }, self.address.clone());
                    _ = calls
                        .send(answer(port, Packets::relayed, peer, self.settings.clone()))
                        .await;
                    _ = ended.await;
                    sleep(AFTER_CALL).await;
                }
                Ok(None) => sleep(AFTER_CALL).await,
                Err(error) => {
                    let trouble = error.to_string();
                    if self.trouble.replace(trouble.clone()) != Some(trouble) {
                        warn!(
                            "not logged in to {}: {error}. It will be tried again.",
                            self.address
                        );
                    }
                    sleep(self.backoff).await;
                    self.backoff = (self.backoff * 2).min(LONGEST_BACKOFF);
                }
            }
        }
    }

    /// Logs in, and returns the connection when it has a call, or nothing if we become busy first.
    async fn wait_for_call(&mut self) -> io::Result<Option<TcpStream>> {
        let mut stream = tcp::connect(&self.server.0, self.server.1).await?;
        stream.write_all(&[vec![LOG_IN, 6], self.subscriber.credentials()].concat()).await?;
        let (mut beat_at, mut dead_at) =
            (Instant::now() + HEARTBEAT_EVERY, Instant::now() + LONGEST_SILENCE);
        let mut packet = Vec::new();
        loop {
            // A byte at a time, so that nothing of the call itself is taken.
            let reply: &[u8] = tokio::select! {
                byte = stream.read_u8() => {
                    packet.push(byte.map_err(|_| io::Error::other("the relay closed the connection"))?);
                    &[]
                }
                () = sleep_until(beat_at) => {
                    beat_at += HEARTBEAT_EVERY;
                    &[HEARTBEAT, 0]
                }
                () = sleep_until(dead_at) => return Err(io::Error::other("the relay fell silent")),
                _ = self.is_busy.wait_for(|&is_busy| is_busy) => &[END, 3, b'o', b'c', b'c'],
            };
            stream.write_all(reply).await?;
            if reply.first() == Some(&END) {
                return Ok(None);
            }
            let [kind, length, ref payload @ ..] = packet[..] else { continue };
            match kind {
                _ if payload.len() < length.into() => continue,
                LOGGED_IN => self.logged_in(),
                CALL => return stream.write_all(&[ACCEPT, 0]).await.map(|()| Some(stream)),
                END | REJECT | REFUSAL => {
                    let reason = Rejection::read(payload);
                    return Err(io::Error::other(format!(
                        "the relay refused us, as it does for a wrong number or PIN: {reason}"
                    )));
                }
                _ => {}
            }
            packet.clear();
            dead_at = Instant::now() + LONGEST_SILENCE;
        }
    }

    fn logged_in(&mut self) {
        self.backoff = AFTER_ERROR;
        if self.trouble.replace(String::new()) != Some(String::new()) {
            warn!("logged in to {} as {}", self.address, self.subscriber.number);
        }
    }
}
