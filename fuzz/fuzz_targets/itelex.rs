//! Any bytes from an i-Telex peer, whether it called or was called, end the call in good order.
#![no_main]

use std::cell::RefCell;

use telex_io::{Call, Dialer, Listener, Settings};
use telex_link::Role;
use tokio::{
    io::AsyncWriteExt,
    net::{TcpListener, TcpStream},
    runtime::{Builder, Runtime},
};

struct Exchange {
    settings: Settings,
    ours: Listener,
    theirs: TcpListener,
}

thread_local! {
    static RUNTIME: Runtime = Builder::new_current_thread().enable_all().build().unwrap();
    static EXCHANGE: RefCell<Exchange> = RUNTIME.with(|runtime| runtime.block_on(Exchange::new())).into();
}

async fn say(mut peer: TcpStream, bytes: &[u8]) {
    _ = peer.write_all(bytes).await;
    _ = peer.shutdown().await;
    _ = tokio::io::copy(&mut peer, &mut tokio::io::sink()).await;
}

impl Exchange {
    async fn new() -> Self {
        let address = "itelex://127.0.0.1:0/12".parse().unwrap();
        let mut settings = Settings::for_line(&address);
        settings.set("baud", "0").and_then(|()| settings.set("accept-ascii", "true")).unwrap();
        let ours = Listener::bind(&address, &settings).await.unwrap();
        Self { settings, ours, theirs: TcpListener::bind("127.0.0.1:0").await.unwrap() }
    }

    async fn call(&mut self, role: Role, bytes: &[u8]) {
        let (our_address, their_address) =
            (self.ours.address().to_string(), self.theirs.local_addr().unwrap());
        let peer = async {
            let stream = match role {
                Role::Caller => self.theirs.accept().await.unwrap().0,
                _ => TcpStream::connect(our_address.split('/').nth(2).unwrap()).await.unwrap(),
            };
            say(stream, bytes).await;
        };
        let station = async {
            let address = format!("itelex://{their_address}").parse().unwrap();
            let line = match role {
                Role::Caller => Dialer::new(&address, &self.settings).unwrap().dial().await,
                _ => self.ours.accept().await.answer().await,
            };
            let Ok(mut call) = line.map(|line| Call::new(line, role)) else { return };
            while call.next_event().await.is_some() {}
            _ = call.close().await;
        };
        tokio::join!(peer, station);
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((role, bytes)) = data.split_first() else { return };
    let role = Role::ALL[usize::from(role & 1)];
    EXCHANGE.with_borrow_mut(|exchange| {
        RUNTIME.with(|runtime| runtime.block_on(exchange.call(role, bytes)))
    });
});
