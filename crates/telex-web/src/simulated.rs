//! A console whose two machines and line are simulated.

use std::time::Duration;

use serde_json::{Value, json};
use telex_link::{Baud, Config, Framing, Operator};
use telex_sim::{Action, Happening, Plan, Run, SHIPPED, Scenario, Side, Simulation};
use tokio::time::{Instant, sleep_until};

use crate::{
    request::{Key, Refusal, Request},
    session::{Console, FRAME},
    view::View,
};

const IDENTITIES: [&str; 2] = ["31 DELHI IN", "41 CHENNAI IN"];
/// A call is recorded for download until it has had this many actions, or bytes of text.
const MOST_ACTIONS: usize = 20_000;
const MOST_TEXT: usize = 256 << 10;
/// The most text that may wait to go out from one machine, in bytes.
const MOST_QUEUED: usize = 64 << 10;
const FASTEST: u8 = 50;

enum Scene {
    /// The page operates the machines. The plan is `None` once the call is too long to keep.
    Free { simulation: Box<Simulation>, plan: Option<Plan>, typed: usize, operators: [Operator; 2] },
    /// A shipped scenario does, and this many entries of its log have been shown.
    Scripted { run: Box<Run>, name: &'static str, text: &'static str, shown: usize },
}

pub(crate) struct Simulated {
    configs: [Config; 2],
    scene: Scene,
    view: View,
    paused: bool,
    speed: u8,
    next_frame: Instant,
}

fn free_scene(configs: &[Config; 2]) -> Scene {
    let plan = Plan::new(configs[0].clone(), configs[1].clone());
    Scene::Free {
        simulation: plan.start().into(),
        plan: Some(plan),
        typed: 0,
        operators: configs.each_ref().map(Operator::new),
    }
}

impl Simulated {
    pub(crate) fn new(config: &Config) -> Self {
        let configs = IDENTITIES.map(|identity| {
            let mut config = config.clone();
            (config.answerback, config.local_copy) = (identity.parse().unwrap_or_default(), true);
            // Unpaced, there would be nothing to watch.
            config.baud = if config.baud == Baud::UNPACED { Baud::TELEX } else { config.baud };
            config
        });
        let (scene, view) = (free_scene(&configs), View::new(configs.clone()));
        Self { configs, scene, view, paused: false, speed: 1, next_frame: Instant::now() }
    }

    fn simulation(&self) -> &Simulation {
        match &self.scene {
            Scene::Free { simulation, .. } => simulation,
            Scene::Scripted { run, .. } => run.simulation(),
        }
    }

    fn next_event(&self) -> Option<telex_link::Instant> {
        match &self.scene {
            Scene::Free { simulation, .. } => simulation.next_event(),
            Scene::Scripted { run, .. } => run.next_event(),
        }
    }

    fn advance(&mut self, time: telex_link::Instant) {
        match &mut self.scene {
            Scene::Free { simulation, .. } => simulation.run_until(time),
            Scene::Scripted { run, .. } => run.advance(time),
        }
    }

    fn new_call(&mut self) {
        (self.scene, self.view) = (free_scene(&self.configs), View::new(self.configs.clone()));
    }

    fn load(&mut self, name: &str) -> Result<(), Refusal> {
        let &(name, text) = SHIPPED
            .iter()
            .find(|&&(other, _)| other == name)
            .ok_or("There is no such scenario.")?;
        let mut base = Config::default();
        base.local_copy = true;
        let run = Box::new(Run::new(text.parse::<Scenario>()?, &base, None));
        self.view = View::new(Side::BOTH.map(|side| run.simulation().log().config(side).clone()));
        self.scene = Scene::Scripted { run, name, text, shown: 0 };
        Ok(())
    }

    fn act(&mut self, action: Action) -> Result<(), Refusal> {
        let Scene::Free { simulation, plan, .. } = &mut self.scene else {
            return Err(SCRIPTED.into());
        };
        match &action {
            Action::Command(side, command) => simulation.command(*side, command.clone())?,
            Action::Fault(side, fault) => simulation.fault(*side, *fault),
            _ => {}
        }
        plan.take_if(|plan| plan.actions.len() >= MOST_ACTIONS);
        plan.iter_mut().for_each(|plan| plan.actions.push((simulation.now(), action.clone())));
        Ok(())
    }

    fn press(&mut self, side: Side, key: Key) -> Result<(), Refusal> {
        let Scene::Free { simulation, plan, typed, operators } = &mut self.scene else {
            return Err(SCRIPTED.into());
        };
        if let Key::Text { text } | Key::Verify { text, .. } = &key {
            if simulation.station(side).is_some_and(|station| station.queued_text() > MOST_QUEUED) {
                return Err("Too much is waiting to be sent.".into());
            }
            *typed += text.len();
            plan.take_if(|_| *typed > MOST_TEXT);
        }
        key.commands(&mut operators[side])?
            .into_iter()
            .try_for_each(|command| self.act(Action::Command(side, command)))
    }

    fn download(&self) -> Result<Value, Refusal> {
        let (name, text) = match &self.scene {
            Scene::Scripted { name, text, .. } => (*name, (*text).into()),
            Scene::Free { plan: Some(plan), simulation, .. } => {
                ("call", plan.to_scenario("A call on the console.", simulation.now()))
            }
            Scene::Free { plan: None, .. } => {
                return Err("This call is too long to download. Start a new one.".into());
            }
        };
        Ok(json!({ "is": "file", "name": format!("{name}.telex"), "text": text }))
    }

    /// Moves what the simulation has logged into the view.
    fn catch_up(&mut self) {
        match &mut self.scene {
            Scene::Scripted { run, shown, .. } => {
                let entries = run.simulation().log().entries();
                entries[std::mem::replace(shown, entries.len())..]
                    .iter()
                    .for_each(|entry| self.view.add_entry(entry));
            }
            Scene::Free { simulation, operators, .. } => {
                for entry in simulation.log().entries() {
                    if let Happening::Event(event) = &entry.what {
                        operators[entry.side].observe(event);
                    }
                    self.view.add_entry(entry);
                }
                let after = simulation.now() + Duration::from_nanos(1);
                simulation.log_mut().forget_before(after);
                Side::BOTH.into_iter().for_each(|side| drop(simulation.tear_off(side)));
            }
        }
    }
}

const SCRIPTED: &str = "A scenario has the machines. Press Call to take them back.";

impl Console for Simulated {
    fn line(&self) -> Option<String> {
        None
    }

    fn framing(&self) -> Framing {
        self.view.config(Side::A).framing
    }

    async fn handle(&mut self, request: Request) -> Result<Option<Value>, Refusal> {
        match request {
            Request::Call => self.new_call(),
            Request::Key { side, key } => self.press(side, key)?,
            Request::Machine { side, kind } => {
                self.configs[side].machine = kind.0;
                self.new_call();
            }
            Request::Baud { baud } if (Baud::new(10)..=Baud::new(300)).contains(&baud.0) => {
                self.configs.iter_mut().for_each(|config| config.baud = baud.0);
                self.new_call();
            }
            Request::Fault { side, fault } => self.act(Action::Fault(side, fault.into()))?,
            Request::Pause { paused } => self.paused = paused,
            Request::Step => {
                self.paused = true;
                self.next_event().into_iter().for_each(|next| self.advance(next));
            }
            Request::Speed { times } => self.speed = times.clamp(1, FASTEST),
            Request::Scenario { name } => self.load(&name)?,
            Request::Download => return self.download().map(Some),
            _ => return Err("The console runs from 10 to 300 baud.".into()),
        }
        Ok(None)
    }

    /// Virtual time stands still while nothing is happening.
    async fn tick(&mut self) {
        if self.paused || self.next_event().is_none() {
            std::future::pending::<()>().await;
        }
        sleep_until(self.next_frame).await;
        self.next_frame = (self.next_frame + FRAME).max(Instant::now() - FRAME / 2 + FRAME);
        self.advance(self.simulation().now() + FRAME * self.speed.into());
    }

    fn frame(&mut self) -> Value {
        self.catch_up();
        let (simulation, scenario) = match &self.scene {
            Scene::Free { simulation, .. } => (&**simulation, Value::Null),
            Scene::Scripted { run, name, .. } => {
                let verdict = run.result().map(|result| {
                    result.as_ref().map_or_else(
                        |failure| format!("failed at line {failure}"),
                        |()| "passed".into(),
                    )
                });
                (run.simulation(), json!({ "name": name, "verdict": verdict }))
            }
        };
        let mut frame =
            self.view.frame(simulation.now(), Side::BOTH.map(|side| simulation.station(side)));
        frame["cut"] = json!(Side::BOTH.map(|side| simulation.is_cut(side)));
        (frame["paused"], frame["scenario"]) = (json!(self.paused), scenario);
        frame
    }
}
