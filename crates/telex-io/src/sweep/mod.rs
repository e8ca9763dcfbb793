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

use std::{ops::Range, thread, time::Instant};

use self::case::Case;

fn seeds() -> Range<u64> {
    let Ok(seeds) = std::env::var("TELEX_SEEDS") else { return 0..3000 };
    let number = |text: &str| text.parse::<u64>().expect("TELEX_SEEDS is a seed, or FROM..TO");
    seeds
        .split_once("..")
        .map_or_else(|| number(&seeds)..number(&seeds) + 1, |(from, to)| number(from)..number(to))
}

/// Plays the cases of `seeds`, and lists the first few that fail. `explains` stops at the first,
/// with its whole story.
fn failures(seeds: impl Iterator<Item = u64>, explains: bool) -> Vec<String> {
    let failure = |seed| {
        let case = Case::draw(seed);
        let replay = format!("TELEX_SEEDS={seed} cargo test -p telex-io --lib every_case");
        let played = std::panic::catch_unwind(|| world::play(&case));
        let story =
            played.unwrap_or_else(|_| panic!("seed {seed} panicked; replay it with: {replay}"));
        let breach = oracle::judge(&case, &story).err()?;
        assert!(!explains, "{breach:?}\n{case:#?}\n{story}");
        Some(format!("{breach:?}; replay it with: {replay}"))
    };
    seeds.filter_map(failure).take(10).collect()
}

#[test]
fn every_case_keeps_the_promise() {
    let (started, seeds) = (Instant::now(), seeds());
    let (count, cores) = (seeds.end - seeds.start, thread::available_parallelism().unwrap().get());
    let failures: Vec<_> = thread::scope(|scope| {
        let share = |core| seeds.clone().skip(core).step_by(cores);
        let spawn = |seeds| scope.spawn(move || failures(seeds, count == 1));
        let shares: Vec<_> = (0..cores).map(share).map(spawn).collect();
        shares.into_iter().flat_map(|share| share.join().unwrap()).collect()
    });
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    println!("{count} cases in {:.1?}, on {cores} cores", started.elapsed());
}
