//! A call as a list of timed actions, which is all that it takes to replay it.

use std::{sync::Arc, time::Duration};

use telex_link::{Command, Config, Instant};

use crate::{Caveat, Fault, Side, Simulation, Violation, caveat::Setup};

/// Something done to a call from outside.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// A command to one station.
    Command(Side, Command),
    /// A fault on the line from one side.
    Fault(Side, Fault),
}

/// Two stations, a line, and what is done to them.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// The caller's settings and the called station's.
    pub configs: [Arc<Config>; 2],
    /// The line's latency.
    pub latency: Duration,
    /// Whether it is a two-wire loop, on which each station hears its own codes too.
    pub is_loop: bool,
    /// The seed of its noise.
    pub seed: u64,
    /// In order of time.
    pub actions: Vec<(Instant, Action)>,
}

impl Plan {
    /// A plan with no actions yet, on a perfect line.
    pub fn new(caller: Config, called: Config) -> Self {
        Self {
            configs: [caller.into(), called.into()],
            latency: Duration::ZERO,
            is_loop: false,
            seed: 0,
            actions: Vec::new(),
        }
    }

    /// A simulation at time zero, to which none of the actions has been done.
    pub fn start(&self) -> Simulation {
        self.simulation(true)
    }

    fn simulation(&self, logged: bool) -> Simulation {
        Simulation::of(self.configs.clone(), [true; 2], logged)
            .with_latency(self.latency)
            .with_loop(self.is_loop)
            .with_seed(self.seed)
    }

    /// Does every action. A command that its station refuses is passed over.
    pub(crate) fn replay(&self, logged: bool) -> Simulation {
        let mut simulation = self.simulation(logged);
        for (at, action) in &self.actions {
            simulation.run_until(*at);
            match action {
                Action::Command(side, command) => _ = simulation.command(*side, command.clone()),
                Action::Fault(side, fault) => simulation.fault(*side, *fault),
            }
        }
        simulation
    }

    /// Why [`check`](Self::check) will ask less of one paper or both, if it will. The call is not run.
    pub fn caveat(&self) -> Option<Caveat> {
        let (mut commands, mut has_fault) = (Vec::new(), false);
        for (at, action) in &self.actions {
            match action {
                Action::Command(side, command) => commands.push((*at, *side, command.clone())),
                Action::Fault(_, fault) => {
                    has_fault |= !matches!(fault, Fault::Heal | Fault::Release)
                }
            }
        }
        let (configs, commands) = (self.configs.each_ref().map(|config| &**config), &commands);
        let setup =
            Setup { configs, latency: self.latency, is_loop: self.is_loop, has_fault, commands };
        Side::BOTH.into_iter().find_map(|side| setup.caveat(side))
    }

    /// Runs the call to its end, and [checks](Simulation::check) it.
    pub fn check(&self) -> Result<(), Violation> {
        let mut simulation = self.replay(false);
        simulation.run();
        simulation.check()
    }
}
