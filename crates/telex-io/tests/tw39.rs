//! An exchange on a modelled TW39 unit, with pins and dial pulses, in virtual time. The unit is a
//! kind of line of the test's own.

use std::{
    io,
    sync::{Arc, Mutex},
    time::Duration,
};

use telex_io::{
    Address, Dialer, Error, Exchange, ExchangeOptions, InvalidAddress, LineKind, Port, Profile,
    Settings, Stream,
};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt, DuplexStream, duplex},
    time::{sleep, timeout},
};

#[derive(Debug, Clone, Copy, PartialEq)]
struct Pins {
    cts: bool,
    dtr: bool,
    rts: bool,
    speed: u32,
}

const REST: Pins = Pins { cts: true, dtr: false, rts: false, speed: 50 };
const CONNECTED: Pins = Pins { cts: false, dtr: true, rts: true, speed: 50 };

struct Adapter(DuplexStream, Arc<Mutex<Pins>>);

impl Port for Adapter {
    fn stream(&mut self) -> &mut dyn Stream {
        &mut self.0
    }

    fn set_pins(&mut self, dtr: bool, rts: bool) -> io::Result<()> {
        let mut pins = self.1.lock().unwrap();
        (pins.dtr, pins.rts) = (dtr, rts);
        Ok(())
    }

    fn cts(&mut self) -> Option<bool> {
        Some(self.1.lock().unwrap().cts)
    }

    fn set_speed(&mut self, baud: u32) -> io::Result<()> {
        self.1.lock().unwrap().speed = baud;
        Ok(())
    }
}

struct Model(Mutex<Option<Adapter>>);

impl LineKind for Model {
    fn scheme(&self) -> &'static str {
        "model"
    }

    fn parse(&self, rest: &str) -> Result<Address, InvalidAddress> {
        Ok(Address::other(self, rest, true))
    }

    fn open(&self, _: &Address, _: &Settings) -> Result<Box<dyn Port>, Error> {
        Ok(Box::new(self.0.lock().unwrap().take().unwrap()))
    }
}

struct Unit(DuplexStream, Arc<Mutex<Pins>>);

impl Unit {
    fn pins(&self) -> Pins {
        *self.1.lock().unwrap()
    }

    fn set_cts(&self, level: bool) {
        self.1.lock().unwrap().cts = level;
    }

    /// Takes codes until `millis` pass without one. The loop returns each.
    async fn listen(&mut self, millis: u64) -> Vec<u8> {
        let mut heard = Vec::new();
        while let Ok(Ok(code)) = timeout(Duration::from_millis(millis), self.0.read_u8()).await {
            self.0.write_u8(code).await.unwrap();
            heard.push(code);
        }
        heard
    }

    async fn dial(&mut self, pulses: &[u8]) {
        self.set_cts(false);
        assert_eq!(self.listen(1000).await, [0x1E]);
        assert_eq!(self.pins(), Pins { cts: false, speed: 75, ..REST });
        for &count in pulses {
            sleep(Duration::from_millis(700)).await;
            for pulse in 0..count {
                self.0.write_u8([0x10, 0x18][usize::from(pulse % 2)]).await.unwrap();
                sleep(Duration::from_millis(100)).await;
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn the_dial_gives_a_service_signal_and_then_local_mode() {
    let ((ours, theirs), pins) = (duplex(64), Arc::new(Mutex::new(REST)));
    let model: &Model = Box::leak(Box::new(Model(Mutex::new(Some(Adapter(ours, pins.clone()))))));
    let (address, network) = (model.parse("").unwrap(), "itelex://:0".parse().unwrap());
    let mut settings = Settings::for_line(&address);
    Profile::named("tw39").unwrap().apply(&mut settings);
    let dialer = Dialer::of_kind(model, &address, &settings).unwrap();
    let exchange =
        Exchange::open(dialer, &network, &Settings::for_line(&network), ExchangeOptions::default())
            .await
            .unwrap();

    let mut unit = Unit(theirs, pins);
    let operator = async {
        assert!(unit.listen(1000).await.is_empty());
        unit.dial(&[4, 10, 1]).await;
        let printed = unit.listen(2500).await;
        assert!(printed.windows(2).any(|pair| pair == [0x0C, 0x16]), "no NP in {printed:02X?}");
        assert_eq!(unit.pins(), Pins { cts: false, ..REST });
        unit.set_cts(true);
        sleep(Duration::from_secs(2)).await;

        unit.dial(&[10, 10, 10]).await;
        unit.listen(5000).await;
        assert_eq!(unit.pins(), CONNECTED);
        unit.set_cts(true);
        sleep(Duration::from_millis(400)).await;
        assert!(unit.pins().dtr);
        sleep(Duration::from_millis(200)).await;
        assert_eq!(unit.pins(), REST);
    };
    let mut log = Vec::new();
    exchange.run(operator, |report| log.push(report.to_string())).await;
    assert!(
        matches!(&log[..], [first, second] if first.starts_with("call to 401:") && second.ends_with("the operator cleared")),
        "{log:?}"
    );
}
