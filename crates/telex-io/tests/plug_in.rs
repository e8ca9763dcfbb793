//! A kind of line that is written outside the crate, with a dialect, and a port that is slow to open.

use std::{collections::VecDeque, sync::Mutex, time::Duration};

use telex_io::{
    Address, BytesMut, Dialect, Dialer, Ending, Exchange, ExchangeOptions, InvalidAddress,
    LineKind, Pending, Port, Settings, Stream,
};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt, DuplexStream, duplex},
    sync::{mpsc, oneshot},
    time::sleep,
};

/// Each code is a letter, from `@` on.
struct Letters;

impl Dialect for Letters {
    fn decode(
        &mut self,
        bytes: &[u8],
        codes: &mut VecDeque<u8>,
        _: &mut BytesMut,
    ) -> Result<(), Ending> {
        codes.extend(bytes.iter().map(|byte| byte - b'@'));
        Ok(())
    }

    fn encode(&mut self, codes: &[u8], bytes: &mut BytesMut) {
        bytes.extend(codes.iter().map(|code| code + b'@'));
    }
}

struct Cable(DuplexStream);

impl Port for Cable {
    fn stream(&mut self) -> &mut dyn Stream {
        &mut self.0
    }
}

/// It opens once, after a second. After that it hangs.
struct Server(Mutex<Option<Cable>>);

impl LineKind for Server {
    fn scheme(&self) -> &'static str {
        "server"
    }

    fn parse(&self, rest: &str) -> Result<Address, InvalidAddress> {
        Ok(Address::other(self, rest, true))
    }

    fn attach<'a>(&self, _: &'a Address, _: &'a Settings) -> Pending<'a, Box<dyn Port>> {
        let cable = self.0.lock().unwrap().take();
        Box::pin(async {
            sleep(Duration::from_secs(if cable.is_some() { 1 } else { 1_000_000 })).await;
            Ok(Box::new(cable.unwrap()) as Box<dyn Port>)
        })
    }

    fn dialect(&self, _: &Settings) -> Box<dyn Dialect> {
        Box::new(Letters)
    }
}

#[tokio::test]
async fn a_spawned_exchange_speaks_the_dialect_and_a_port_that_hangs_holds_up_no_caller() {
    let (ours, mut machine) = duplex(64);
    let server: &Server = Box::leak(Box::new(Server(Mutex::new(Some(Cable(ours))))));
    let (address, network) = (server.parse("").unwrap(), "itelex://:0".parse().unwrap());
    let dialer = Dialer::of_kind(server, &address, &Settings::for_line(&address)).unwrap();
    let settings = Settings::for_line(&network);
    let exchange =
        Exchange::open(dialer, &network, &settings, ExchangeOptions::default()).await.unwrap();
    let mut caller = Dialer::open(exchange.address(), &settings).await.unwrap();
    let ((stop, stopped), (log, mut logged)) =
        (oneshot::channel::<()>(), mpsc::unbounded_channel());
    let task = exchange
        .spawn(async { _ = stopped.await }, move |report| log.send(report.to_string()).unwrap());

    // Five FIGS, and CR LF LTRS G A in reply.
    machine.write_all(b"[[[[[").await.unwrap();
    let mut invitation = [0; 5];
    machine.read_exact(&mut invitation).await.unwrap();
    assert_eq!(&invitation, b"HB_ZC");

    drop(machine);
    while !logged.recv().await.unwrap().starts_with("waiting for the machine") {}
    sleep(Duration::from_millis(1200)).await;
    assert!(caller.dial().await.unwrap_err().to_string().ends_with("(der)"));
    drop(stop);
    task.await.unwrap();
}
