//! The suite as it goes on a real line, where every call is slow, but on a virtual clock.

use std::time::Duration;

use telex_link::{Command, Config, Instant, Role};
use telex_sim::{Rig, Seen, Suite, Trouble, Verdict, VirtualRig};

use crate::{
    readings::READINGS,
    score::config,
    serve::{Program, switches},
};

/// It shows no paper or lamps, and adds up the time that its calls take.
struct Line {
    rig: VirtualRig<Program>,
    total: Duration,
}

impl Rig for Line {
    fn connect(&mut self, role: Role, config: &Config) -> Result<(), Trouble> {
        self.rig.connect(role, config)?;
        // The operator who places a call is asked to press WRU.
        if role == Role::Caller { self.rig.operate(&Command::Wru).map(drop) } else { Ok(()) }
    }

    fn now(&self) -> Instant {
        self.rig.now()
    }

    fn put(&mut self, code: u8) {
        self.rig.put(code);
    }

    fn wait(&mut self, deadline: Instant) -> Result<Option<Seen>, Trouble> {
        loop {
            match self.rig.wait(deadline)? {
                Some(Seen::Shown(..)) => {}
                seen => return Ok(seen),
            }
        }
    }

    fn operate(&mut self, command: &Command) -> Result<bool, Trouble> {
        self.rig.operate(command)
    }

    fn disconnect(&mut self) {
        self.total += self.now().elapsed() + Duration::from_millis(200);
    }

    fn is_virtual(&self) -> bool {
        false
    }
}

/// The failures of the short set, and how long it takes.
fn run(name: &str, options: &str, tolerance: u64) -> (Vec<String>, Duration) {
    let rig = VirtualRig::new(Program::new(&switches(options, name)));
    let mut line = Line { rig, total: Duration::ZERO };
    let mut suite = Suite::new(&config(options), options.contains("--listen"))
        .with_tolerance(Duration::from_millis(tolerance));
    let failures = suite.tests().into_iter().filter(|test| test.is_brief).filter_map(|test| {
        let result = suite.run(&test, &mut line).unwrap();
        (result.verdict == Verdict::Fail).then(|| format!("{}: {}", result.clause, result.detail))
    });
    (failures.collect(), line.total)
}

pub(crate) fn timers_are_judged() {
    for tolerance in [80, 120] {
        for time in ["1s", "1.8s", "2.3s", "3s", "never"] {
            for (timer, options, clause) in
                [("confirmation", "", "H-2.6"), ("identification", "--listen", "H-2.4")]
            {
                let (failures, _) = run(&format!("{timer}-{time}"), options, tolerance);
                assert!(
                    failures.iter().any(|failure| failure.starts_with(clause)),
                    "{timer}-{time} {failures:?}"
                );
            }
        }
    }
}

pub(crate) fn the_short_set_is_short() {
    let mut runs = Vec::new();
    for reading in READINGS {
        for half in ["", " --listen"] {
            let (failures, time) = run(reading.name, &format!("{}{half}", reading.options), 120);
            assert_eq!(failures, [""; 0], "{}{half}", reading.name);
            runs.push((time, reading.name, half));
        }
    }
    runs.sort();
    let (median, longest) = (runs[runs.len() / 2], runs[runs.len() - 1]);
    println!("the short set takes {median:?} at the median, and {longest:?} at most");
    assert!(longest.0 < Duration::from_secs(300), "{runs:?}");
}
