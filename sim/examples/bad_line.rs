//! What a verified message costs on a bad line, against a clean call with no check.
//!
//!     cargo run --release -p telex-sim --example bad_line -- FILE CHARACTERS

use std::error::Error;

use telex_link::{Command, Config, Message, Outcome};
use telex_sim::{Fault, Side, Simulation};

const CALLS: u64 = 200;
/// Faults are drawn for this many codes in each direction.
const LONGEST_CALL: usize = 80_000;

/// Sends `message` on a line that loses or flips one code in `one_in`, if any.
fn call(message: &Message, seed: u64, one_in: Option<u64>) -> Result<Simulation, Box<dyn Error>> {
    let mut state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let mut below = |limit: u64| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 24) % limit
    };
    let mut call = Simulation::new(Config::default(), Config::default());
    for side in Side::BOTH {
        for code in 0..LONGEST_CALL {
            if one_in.is_some_and(|one_in| below(one_in) == 0) {
                let fault = if below(2) == 0 { Fault::Lose } else { Fault::Flip(below(5) as u8) };
                call.strike(side, code, fault);
            }
        }
    }
    call.command(Side::A, Command::Send(message.clone()))?;
    call.run();
    Ok(call)
}

fn codes(call: &Simulation) -> f64 {
    Side::BOTH.into_iter().map(|side| call.log().sent(side).count() as f64).sum()
}

fn main() -> Result<(), Box<dyn Error>> {
    let [_, file, length] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("give a text file, and how many of its characters to send".into());
    };
    let text: String = std::fs::read_to_string(file)?.chars().take(length.parse()?).collect();
    let (message, _) = Message::replacing(&text, Default::default())?;
    let plain = call(&message, 0, None)?;
    for (one_in, calls) in [(None, 1), (Some(1000), CALLS), (Some(200), CALLS)] {
        let (mut costs, mut once, mut alone) = (Vec::new(), 0, 0);
        for seed in 0..calls {
            let call = call(&message.clone().verified(30), seed, one_in)?;
            let before = call.paper(Side::B).strip_suffix(plain.paper(Side::B));
            let before = before.filter(|_| call.outcome(Side::A) == Some(&Outcome::Verified));
            once += u64::from(before.is_some_and(|before| before.chars().count() < 10));
            alone += u64::from(before == Some(""));
            costs.push(codes(&call) / codes(&plain));
        }
        costs.sort_by(f64::total_cmp);
        let [least, median, most] = [0, costs.len() / 2, costs.len() - 1].map(|rank| costs[rank]);
        println!(
            "one bad code in {one_in:?}: {least:.2}, {median:.2} and {most:.2} times; of {calls} calls, \
             {once} verified and printed once, {alone} with nothing else on the paper"
        );
    }
    Ok(())
}
