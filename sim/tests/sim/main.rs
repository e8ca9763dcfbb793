//! The simulator, its formats, and the proofs that it runs.

mod faults;
mod live;
mod operators;
mod recordings;
mod scenarios;
mod verified;

use telex_link::Config;

fn config(settings: &str) -> Config {
    let mut config = Config::default();
    for (name, value) in settings.split_whitespace().map(|setting| setting.split_once('=').unwrap())
    {
        config.set(name, value).unwrap();
    }
    config
}
