//! A timeout test in Rust: lose DDDD, and see the request repeated exactly 2 s later.

use std::time::Duration;

use telex_link::{Command, Config, Mode};
use telex_sim::{Fault, Side, Simulation};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut call = Simulation::new(Config::default(), Config::default());
    call.strike(Side::B, 2, Fault::Lose);
    call.command(Side::A, Command::Enter(Mode::Isscii83))?;
    call.run();

    // HHHH is five codes, so the sixth starts the repeat.
    let starts: Vec<_> = call.log().sent(Side::A).map(|(start, _)| start).collect();
    let request_end = starts[4] + Config::default().code_time();
    assert_eq!(starts[5] - request_end, Duration::from_secs(2));

    println!("{}", call.log().transcript().join("\n"));
    Ok(())
}
