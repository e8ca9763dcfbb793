//! Runs a scenario with a machine from outside in the place of one station.

use std::time::Duration;

use telex_link::{Config, Role};

use super::{Live, Report, Run, Scenario, Verb};
use crate::{Rig, Seen, Side, Trouble};

impl Scenario {
    /// Whether the station at `side` is given commands, so that a live one needs an operator.
    pub fn operates(&self, side: Side) -> bool {
        self.steps.iter().any(|step| step.side == side && matches!(step.verb, Verb::Does(_)))
    }

    /// Runs the scenario with the machine on `rig` at `side`. The result is `None` if that machine
    /// has no way to do what the scenario tells it to.
    pub fn run_live(
        &self,
        base: &Config,
        side: Side,
        tolerance: Duration,
        rig: &mut dyn Rig,
    ) -> Result<Option<Report>, Trouble> {
        let mut run =
            Run::new(self.clone(), base, Some(Live { side, tolerance, is_instant: false }));
        let role = if side == Side::A { Role::Caller } else { Role::Called };
        rig.connect(role, &self.config(side, base))?;
        let is_able = drive(&mut run, rig);
        let ended = rig.hang_up();
        Ok(is_able.and_then(|is_able| ended.map(|()| is_able))?.then(|| run.into_report()))
    }
}

fn drive(run: &mut Run, rig: &mut dyn Rig) -> Result<bool, Trouble> {
    while let Some(next) = run.next_event() {
        let seen = rig.wait(next)?;
        match seen {
            Some(Seen::Code(code)) => run.receive(code, rig.now()),
            Some(Seen::Cleared) => run.hang_up(rig.now()),
            Some(Seen::Shown(name, detail)) => run.show(name, &detail, rig.now()),
            None => run.advance(rig.now()),
        }
        std::iter::from_fn(|| run.poll_transmit()).for_each(|code| rig.put(code));
        while let Some(command) = run.poll_command() {
            if !rig.operate(&command)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
