//! Joins two stations, and sends a Hindi word between them in virtual time.

use telex_link::{Command, Config, Event, Instant, Message, Outcome, Role, Station};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut now = Instant::ZERO;
    let mut caller = Station::new(Config::default(), Role::Caller, now);
    let mut called = Station::new(Config::default(), Role::Called, now);
    caller.command(Command::Send(Message::new("नमस्ते")?), now)?;

    while !caller.is_cleared() {
        while let Some(code) = caller.poll_transmit(now) {
            called.receive(code, now);
        }
        match called.poll_transmit(now) {
            Some(code) => caller.receive(code, now),
            None => {
                now =
                    Instant::earliest([caller.poll_timeout(), called.poll_timeout()]).unwrap_or(now)
            }
        }
        caller.handle_timeout(now);
        called.handle_timeout(now);
    }

    while let Some(event) = called.poll_event() {
        println!("the called station: {event}");
    }
    let mut events = std::iter::from_fn(|| caller.poll_event());
    assert!(events.any(|event| event == Event::Outcome(Outcome::Confirmed)));
    Ok(())
}
