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
        let mut simulation = Simulation::of(self.configs.clone(), [true; 2], true);
        simulation.lay_line(self);
        simulation
    }

    /// Does every action. A command that its station refuses is passed over.
    fn act_on(&self, simulation: &mut Simulation) {
        for (at, action) in &self.actions {
            simulation.run_until(*at);
            match action {
                Action::Command(side, command) => _ = simulation.give(*side, command),
                Action::Fault(side, fault) => simulation.fault(*side, *fault),
            }
        }
    }

    /// A simulation to which every action has been done.
    pub(crate) fn replay(&self) -> Simulation {
        let mut simulation = self.start();
        self.act_on(&mut simulation);
        simulation
    }

    /// Why [`check`](Self::check) will ask less of the call, if it will. The call is not run.
    pub fn caveats(&self) -> impl Iterator<Item = Caveat> + use<> {
        let is_fault = |action: &Action| matches!(action, Action::Fault(_, fault) if !matches!(fault, Fault::Heal | Fault::Release));
        let setup = Setup {
            configs: self.configs.each_ref().map(|config| &**config),
            latency: self.latency,
            is_loop: self.is_loop,
            has_fault: self.actions.iter().any(|(_, action)| is_fault(action)),
            actions: &self.actions,
        };
        setup.caveats(&Side::BOTH)
    }

    /// Runs the call to its end, and [checks](Simulation::check) it.
    pub fn check(&self) -> Result<(), Violation> {
        self.run_unlogged().check_after(&self.actions)
    }

    #[inline(always)]
    fn run_unlogged(&self) -> Simulation {
        let mut simulation = Simulation::of(self.configs.clone(), [true; 2], false);
        simulation.lay_line(self);
        self.act_on(&mut simulation);
        simulation.run();
        simulation
    }
}

/// An unlogged call takes short cuts, which must change nothing.
#[test]
fn a_call_goes_the_same_with_a_log_and_without() {
    for seed in 0..3000 {
        let plan = crate::random_call(seed, &Config::default());
        let (mut logged, unlogged) = (plan.replay(), plan.run_unlogged());
        logged.run();
        let [logged, unlogged] = [&logged, &unlogged]
            .map(|call| Side::BOTH.map(|side| (call.paper(side), call.outcome(side))));
        assert_eq!(logged, unlogged, "seed {seed}");
    }
}
