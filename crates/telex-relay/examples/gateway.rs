//! Passes a short call through a gateway, and shows the codes that the teleprinter is sent.

use telex_link::{Config, Instant, Role, Station};
use telex_relay::{Action, Board, Drum, Equipment, Input, Peer, Side, Source, Switchboard};

fn main() {
    let mut now = Instant::ZERO;
    let station = Station::new(Config::default(), Role::Called, now);
    let caller = Peer::new(station, Role::Called, Source::Machine, true);
    let machine = Equipment::new(Config::default(), Drum::None);
    let mut gateway = Switchboard::gateway(machine, caller, None, now);

    // LTRS R Y, and the caller clears.
    for code in [0x1F, 0x0A, 0x15] {
        gateway.input(Input::Code(Side::Network, code), now);
    }
    gateway.input(Input::Cleared(Side::Network), now);

    let mut printed = Vec::new();
    while !gateway.is_free() {
        now = gateway.deadline().expect("every state has a deadline");
        gateway.advance(now);
        while let Some(action) = gateway.poll_action() {
            if let Action::Send(Side::Machine, code) = action {
                printed.push(code);
            }
        }
    }
    // The gateway ends the line with CR LF.
    assert_eq!(printed, [0x1F, 0x0A, 0x15, 0x08, 0x02]);
    println!("the teleprinter was sent {printed:02X?}");
}
