//! Runs the driver that ships on tokio's paused clock, with its lines and its spool in memory.
//!
//! A [`Case`] is drawn from a seed, played by models that share no code with the product, and
//! judged by one oracle. `TELEX_SEEDS=FROM..TO` chooses the seeds.

mod caller;
mod case;
mod machine;
mod operator;
mod oracle;
mod process;
mod scenarios;
mod text;
mod world;

use std::{ops::Range, time::Instant};

use self::case::Case;

fn seeds() -> Range<u64> {
    let Ok(seeds) = std::env::var("TELEX_SEEDS") else { return 0..3000 };
    let number = |text: &str| text.parse::<u64>().expect("TELEX_SEEDS is a seed, or FROM..TO");
    seeds
        .split_once("..")
        .map_or_else(|| number(&seeds)..number(&seeds) + 1, |(from, to)| number(from)..number(to))
}

#[test]
fn every_case_keeps_the_promise() {
    let (started, seeds) = (Instant::now(), seeds());
    let mut failures = Vec::new();
    for seed in seeds.clone() {
        let case = Case::draw(seed);
        let replay = format!("TELEX_SEEDS={seed} cargo test -p telex-io --lib every_case");
        let played = std::panic::catch_unwind(|| world::play(&case));
        let story =
            played.unwrap_or_else(|_| panic!("seed {seed} panicked; replay it with: {replay}"));
        if let Err(breach) = oracle::judge(&case, &story) {
            assert!(seeds.end - seeds.start > 1, "{breach:?}\n{case:#?}\n{story}");
            failures.push(format!("{breach:?}; replay it with: {replay}"));
        }
        assert!(failures.len() < 20, "{}", failures.join("\n"));
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    let count = seeds.end - seeds.start;
    println!("{count} cases, {:.0} a second", count as f64 / started.elapsed().as_secs_f64());
}
