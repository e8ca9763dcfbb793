use std::{path::PathBuf, str::FromStr, time::Instant};

use anyhow::bail;
use clap::Args;
use telex_sim::{Caveat, random_call, shrink};

use crate::{
    options::StationOptions,
    output::{report, write_file},
};

/// Run random calls with faults, and check that each one ends well
#[derive(Debug, Args)]
#[command(
    after_help = "Examples:\n  telex sim sweep --seeds 1000000 --shard 2/4\n  telex sim sweep --seed 4711"
)]
pub(crate) struct Sweep {
    /// Run the seeds from 0 up to this
    #[arg(long, value_name = "N", default_value_t = 100_000)]
    seeds: u64,
    /// Run this one seed
    #[arg(long, value_name = "SEED", conflicts_with_all = ["seeds", "shard"])]
    seed: Option<u64>,
    /// Run only the I-th of N equal shares of the seeds
    #[arg(long, value_name = "I/N", default_value = "1/1")]
    shard: Shard,
    /// Where to write a failure's scenario
    #[arg(long, value_name = "DIR", default_value = ".")]
    failures: PathBuf,
    #[command(flatten)]
    station: StationOptions,
}

/// Shares may be counted from 0 or from 1: share N is share 0.
#[derive(Debug, Clone, Copy)]
struct Shard {
    index: u64,
    count: u64,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text
            .split_once('/')
            .and_then(|(index, count)| index.parse::<u64>().ok().zip(count.parse::<u64>().ok()));
        match numbers {
            Some((index, count)) if count > 0 && index <= count => {
                Ok(Self { index: index % count, count })
            }
            _ => Err("a shard is I/N, with I from 1 to N"),
        }
    }
}

impl Sweep {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let base = self.station.config()?;
        let share = (self.shard.index..self.seeds)
            .step_by(self.shard.count as usize)
            .take_while(|_| self.seed.is_none());
        let (started, mut calls) = (Instant::now(), 0u64);
        let mut caveats = vec![0u64; Caveat::ALL.len()];
        for seed in share.chain(self.seed) {
            calls += 1;
            let plan = random_call(seed, &base);
            plan.caveats().for_each(|caveat| caveats[caveat as usize] += 1);
            let Err(violation) = plan.check() else { continue };
            let path = self.failures.join(format!("sweep-{seed}.telex"));
            write_file(
                &path,
                &shrink(plan).to_invariant_scenario(&format!("Seed {seed}: {violation}.")),
            )?;
            report!(
                "seed {seed} failed: {violation}\nreplay it with: telex sim run {}",
                path.display()
            )?;
            bail!("the sweep failed after {calls} calls");
        }
        let seconds = started.elapsed().as_secs_f64();
        report!(
            "{calls} calls passed in {seconds:.2} s ({:.0} calls a second)",
            calls as f64 / seconds
        )?;
        for (caveat, count) in Caveat::ALL.iter().zip(caveats).filter(|&(_, count)| count > 0) {
            let share = 100.0 * count as f64 / calls as f64;
            report!("{share:>6.2}% had one check left out, for {caveat}")?;
        }
        Ok(())
    }
}
