//! The operator's own call, and the station that takes it.

use std::{sync::Arc, time::Duration};

use tokio::time::{Instant, sleep};

use super::{
    caller::{Account, Wire},
    case::{Far, Sender},
    process::Connection,
    text::{Basket, FIGS, LTRS},
    world::World,
};
use crate::{Dialling, InputPin};

const GREETING: &str = "GO ON";
const SECOND: Duration = Duration::from_secs(1);

async fn press(world: &World, keys: Vec<u8>) {
    world.machine.change(|machine| machine.keys.extend(keys));
    while !world.machine.state().keys.is_empty() {
        sleep(SECOND).await;
    }
}

async fn signal(world: &World, is_calling: bool) {
    let key = world.machine.state().shift_key(if is_calling { FIGS } else { LTRS });
    match world.settings.serial.cts {
        InputPin::Ignore => press(world, vec![key; 5]).await,
        _ => world.machine.change(|machine| machine.is_calling = is_calling),
    }
}

/// Dials, waits for the far station's greeting, runs the tape, and clears.
pub(super) async fn call(world: &World) -> Account {
    signal(world, true).await;
    sleep(5 * SECOND).await;
    let number = match world.settings.serial.dialling {
        Dialling::Rotary => vec![0x10],
        _ => world.machine.state().spell("7"),
    };
    press(world, number).await;
    sleep(9 * SECOND).await;
    let is_through = world.machine.state().paper.contains(GREETING);
    let mut has_stopped = false;
    if is_through {
        let tape = world.machine.state().spell(&world.case.text.sent);
        press(world, tape).await;
        has_stopped = world.machine.state().has_stopped();
        sleep(SECOND).await;
    }
    signal(world, false).await;
    Account {
        has_finished: is_through,
        failure: has_stopped.then(|| "the motor stopped under the tape".into()),
        ..Account::default()
    }
}

/// A station with the firmware's habits, whose machine prints at its own speed.
pub(super) async fn far_station(world: Arc<World>, connection: Connection) {
    let Sender::Operator(milliseconds, far) = world.case.sender else { return };
    let mut wire = Wire::new(connection, Sender::Firmware);
    if far == Far::Refuses {
        return wire.write(b"\x04\x03der").await;
    }
    (wire.acknowledge_at, wire.shown) = (Some(Instant::now()), Some(0));
    wire.send(&Basket::default().spell(&format!("\r\n<<{GREETING}\r\n<<"))).await;
    wire.pause(SECOND).await;
    for shown in 0.. {
        match far {
            Far::Dies(at) if at == shown => {
                wire.acknowledge_at = None;
                return wire.pause(100 * SECOND).await;
            }
            Far::Clears(at) if at == shown => return wire.write(&[3, 0]).await,
            // Once the call is over, it prints what it holds.
            _ if !wire.until(Instant::now() + 900 * SECOND, |wire| wire.received > shown).await => {
                return;
            }
            _ => wire.pause(Duration::from_millis(milliseconds)).await,
        }
        wire.shown = Some(shown + 1);
        world.far_codes.lock().unwrap().push(wire.account.codes[shown].1);
    }
}
