//! Keeps our entry in the directory fresh, and tests that callers can reach it.

use std::{net::SocketAddrV4, sync::Arc, time::Duration};

use tokio::{
    io::AsyncWriteExt,
    sync::Notify,
    task::JoinSet,
    time::{Instant, sleep, timeout},
};
use tracing::warn;

use super::{
    calls::{GREETING_TIMEOUT, answer},
    directory,
    packets::Packets,
};
use crate::{
    Address, Calls, Error, Incoming, Pending, Settings, Subscriber,
    lines::tcp::{self, Answered, Socket},
};

const SELF_TEST: [u8; 6] = [0x08, 0x04, 0xDE, 0xCA, 0xFB, 0xAD];
const TEST_EVERY: Duration = Duration::from_secs(45);
const TEST_PATIENCE: Duration = Duration::from_secs(10);
const RENEW_EVERY: Duration = Duration::from_secs(3600);
const FIRST_RETRY: Duration = Duration::from_secs(15);
/// With this many connections yet to say what they are, the rest wait in the system's queue.
const MOST_UNSORTED: usize = 256;

/// The calls to a registered station. Its self-tests are taken out from among them.
pub(super) struct Registered {
    socket: Socket,
    settings: Arc<Settings>,
    unsorted: JoinSet<Option<(Answered, Address)>>,
    test_arrived: Arc<Notify>,
    _upkeep: JoinSet<()>,
}

impl Registered {
    pub(super) fn new(socket: Socket, settings: Arc<Settings>, subscriber: Subscriber) -> Self {
        let own_port = socket.address().endpoint().map_or(0, |(_, port)| port);
        let port = subscriber.public_port.unwrap_or(own_port);
        let (test_arrived, mut upkeep) = (Arc::new(Notify::new()), JoinSet::new());
        upkeep.spawn(keep_listed(settings.clone(), subscriber, port, test_arrived.clone()));
        Self { socket, settings, unsorted: JoinSet::new(), test_arrived, _upkeep: upkeep }
    }
}

impl Calls for Registered {
    fn address(&self) -> &Address {
        self.socket.address()
    }

    fn next(&mut self) -> Pending<'_, Incoming> {
        Box::pin(async {
            loop {
                tokio::select! {
                    accepted = self.socket.accept(), if self.unsorted.len() < MOST_UNSORTED => {
                        self.unsorted.spawn(sort(accepted?, self.test_arrived.clone()));
                    }
                    Some(sorted) = self.unsorted.join_next() => {
                        if let Ok(Some((stream, peer))) = sorted {
                            return Ok(answer(stream, Packets::called, peer, self.settings.clone()));
                        }
                    }
                }
            }
        })
    }
}

/// Gives a connection back unless it is a self-test.
async fn sort(
    (stream, peer): (Answered, Address),
    arrived: Arc<Notify>,
) -> Option<(Answered, Address)> {
    let mut first = [0; SELF_TEST.len()];
    _ = timeout(GREETING_TIMEOUT, stream.0.peek(&mut first)).await;
    if first == SELF_TEST {
        arrived.notify_waiters();
    }
    (first[0] != SELF_TEST[0]).then_some((stream, peer))
}

/// Says each piece of news once, however often it is found again.
#[derive(Default)]
struct News(String);

impl News {
    fn tell(&mut self, news: String) {
        if news != self.0 {
            warn!("{news}");
            self.0 = news;
        }
    }
}

async fn keep_listed(
    settings: Arc<Settings>,
    subscriber: Subscriber,
    port: u16,
    arrived: Arc<Notify>,
) {
    let (mut listing, mut reach, mut retry) = (News::default(), News::default(), FIRST_RETRY);
    let number = subscriber.number;
    loop {
        let public = match directory::register(&settings, &subscriber, port).await {
            Ok(host) => SocketAddrV4::new(host, port),
            Err(error) => {
                listing
                    .tell(format!("{number} is not registered: {error}. It will be tried again."));
                // Asking again will not mend a refusal soon.
                let is_refused = matches!(error, Error::RegistrationRefused(_));
                sleep(if is_refused { RENEW_EVERY } else { retry }).await;
                retry = (retry * 2).min(RENEW_EVERY);
                continue;
            }
        };
        listing.tell(format!(
            "registered {number} at {public}. A new number stays disabled until an administrator of the directory enables it."
        ));
        let renew_at = Instant::now() + RENEW_EVERY;
        while Instant::now() < renew_at {
            if !is_reachable(public, &arrived).await {
                reach.tell(format!(
                    "the self-test failed: this station cannot be reached at {public}. Listen on 0.0.0.0, and have \
                     the router forward that port here; or use centralex://. Some routers fail only this test, \
                     because they cannot turn a connection back inside."
                ));
                sleep(retry).await;
                retry = (retry * 2).min(RENEW_EVERY);
                break;
            }
            reach.tell(format!("the self-test passed: this station can be reached at {public}"));
            retry = FIRST_RETRY;
            sleep(TEST_EVERY).await;
        }
    }
}

async fn is_reachable(public: SocketAddrV4, arrived: &Notify) -> bool {
    let arrival = arrived.notified();
    let test = async {
        let mut stream = tcp::connect(&public.ip().to_string(), public.port()).await.ok()?;
        stream.write_all(&SELF_TEST).await.ok()?;
        arrival.await;
        Some(())
    };
    timeout(TEST_PATIENCE, test).await.is_ok_and(|passed| passed.is_some())
}
