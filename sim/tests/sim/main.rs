//! The simulator, its formats, and the proofs that it runs.

mod faults;
mod live;
mod operators;
mod parts;
mod recordings;
mod review;
mod scenarios;
mod verified;

use telex_link::Config;

/// A seeded source of numbers below a limit: Knuth's 64-bit linear congruence.
fn random(seed: u64) -> impl Fn(u64) -> u64 {
    let state = std::cell::Cell::new(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15));
    move |limit| {
        state.set(state.get().wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407));
        (state.get() >> 24) % limit
    }
}

/// How many cases a sampled test takes. `SAMPLES=100` makes that a hundred times as many.
fn sample(usual: usize) -> usize {
    usual * std::env::var("SAMPLES").map_or(1, |times| times.parse().unwrap())
}

fn config(settings: &str) -> Config {
    let mut config = Config::default();
    for (name, value) in settings.split_whitespace().map(|setting| setting.split_once('=').unwrap())
    {
        config.set(name, value).unwrap();
    }
    config
}
