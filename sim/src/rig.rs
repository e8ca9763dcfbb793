//! A machine from outside with a line to it, in real time or in virtual time.

use std::{collections::VecDeque, time::Duration};

use telex_link::{Command, Config, Instant, Role};

use crate::{Firmware, Stimulus};

/// A machine that needs more steps than this for one call is going round in circles.
const MOST_STEPS: usize = 200_000;
const MOST_QUEUED: usize = 1 << 20;

/// Why a call could not be run to its end.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Trouble {
    /// The machine could not be called or started.
    #[error("{0}")]
    Unreachable(String),
    /// It hung, flooded, died or talked nonsense.
    #[error("{0}")]
    Broke(String),
    /// The user has asked us to stop.
    #[error("interrupted")]
    Interrupted,
}

/// What comes from the machine.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Seen {
    /// This code has now fully arrived.
    Code(u8),
    /// It has ended the call.
    Cleared,
    /// Its paper or a lamp shows this.
    Shown(String, String),
}

/// A machine under test and the line to it. Time counts from the start of each call.
pub trait Rig {
    /// Starts a call, with the machine in `role` and the line at the speed of `config`.
    fn connect(&mut self, role: Role, config: &Config) -> Result<(), Trouble>;

    /// The time.
    fn now(&self) -> Instant;

    /// Starts a code now. The caller does the pacing.
    fn put(&mut self, code: u8);

    /// Lets time pass until something comes, or until `deadline`.
    fn wait(&mut self, deadline: Instant) -> Result<Option<Seen>, Trouble>;

    /// Has the machine's operator do something, and returns false if the machine cannot.
    fn operate(&mut self, command: &Command) -> Result<bool, Trouble>;

    /// Ends the call.
    fn disconnect(&mut self);

    /// Ends the call, and says whether the machine then failed, as a program can.
    fn hang_up(&mut self) -> Result<(), Trouble> {
        self.disconnect();
        Ok(())
    }

    /// Whether somebody is at the machine to read its paper.
    fn has_reader(&self) -> bool {
        false
    }

    /// Asks that person whether the paper ends with these lines.
    fn shows_on_paper(&mut self, _lines: &[String]) -> Result<Option<bool>, Trouble> {
        Ok(None)
    }

    /// Whether time is exact and free, and commands are obeyed at once.
    fn is_virtual(&self) -> bool;

    /// Whether either end can tell that the other has ended the call. A plain wire cannot.
    fn can_clear(&self) -> bool {
        true
    }
}

/// [`Firmware`] on a perfect line, in virtual time.
///
/// ```
/// use telex_link::Config;
/// use telex_sim::{Emulated, Suite, Verdict, VirtualRig};
///
/// // Put your own type in the place of ours.
/// let mut rig = VirtualRig::new(Emulated::new(Config::default()));
/// let mut suite = Suite::new(&Config::default(), false);
/// for test in suite.tests() {
///     assert_ne!(suite.run(&test, &mut rig)?.verdict, Verdict::Fail);
/// }
/// # Ok::<(), telex_sim::Trouble>(())
/// ```
#[derive(Debug)]
pub struct VirtualRig<F> {
    firmware: F,
    call: Call,
}

#[derive(Debug, Default)]
struct Call {
    now: Instant,
    code_time: Duration,
    /// Codes on their way to the machine and from it, with when they arrive.
    to_machine: VecDeque<(Instant, u8)>,
    from_machine: VecDeque<(Instant, Seen)>,
    shown: VecDeque<Seen>,
    wake_at: Option<Instant>,
    is_cleared: bool,
    steps: usize,
}

impl<F: Firmware> VirtualRig<F> {
    /// A rig with no call yet.
    pub fn new(firmware: F) -> Self {
        Self { firmware, call: Call::default() }
    }

    /// Returns false if the machine says that it cannot.
    fn step(&mut self, stimulus: &Stimulus) -> Result<bool, Trouble> {
        let call = &mut self.call;
        if call.is_cleared {
            return Ok(true);
        }
        call.steps += 1;
        if call.steps > MOST_STEPS {
            return Err(Trouble::Broke(format!(
                "it asked to be woken {MOST_STEPS} times in one call"
            )));
        }
        let reply = self.firmware.step(call.now, stimulus)?;
        let mut free_at = call.from_machine.back().map_or(call.now, |&(at, _)| at);
        for code in reply.codes {
            free_at = free_at + call.code_time;
            call.from_machine.push_back((free_at, Seen::Code(code & 0x1F)));
        }
        if call.from_machine.len() > MOST_QUEUED {
            return Err(Trouble::Broke("it flooded the line".into()));
        }
        call.from_machine.extend(reply.clears.then_some((free_at, Seen::Cleared)));
        call.shown.extend(reply.shown.into_iter().map(|(name, detail)| Seen::Shown(name, detail)));
        (call.is_cleared, call.wake_at) = (reply.clears, reply.wake_at.filter(|_| !reply.clears));
        Ok(!reply.cannot)
    }
}

impl<F: Firmware> Rig for VirtualRig<F> {
    fn connect(&mut self, role: Role, config: &Config) -> Result<(), Trouble> {
        self.call = Call { code_time: config.code_time(), ..Call::default() };
        self.step(&Stimulus::Call(role, config.code_time())).map(drop)
    }

    fn now(&self) -> Instant {
        self.call.now
    }

    fn put(&mut self, code: u8) {
        self.call.to_machine.push_back((self.call.now + self.call.code_time, code));
    }

    fn wait(&mut self, deadline: Instant) -> Result<Option<Seen>, Trouble> {
        loop {
            let call = &mut self.call;
            let now = call.now;
            // Arrivals come first: a reply that ends exactly at its deadline counts.
            if let Some(shown) = call.shown.pop_front() {
                return Ok(Some(shown));
            } else if let Some((_, code)) = call.to_machine.pop_front_if(|(at, _)| *at <= now) {
                self.step(&Stimulus::Code(code))?;
            } else if let Some((_, seen)) = call.from_machine.pop_front_if(|(at, _)| *at <= now) {
                return Ok(Some(seen));
            } else if call.wake_at.take_if(|at| *at <= now).is_some() {
                self.step(&Stimulus::Tick)?;
            } else if now >= deadline {
                return Ok(None);
            } else {
                let arrivals = [
                    call.to_machine.front().map(|&(at, _)| at),
                    call.from_machine.front().map(|&(at, _)| at),
                ];
                call.now = arrivals
                    .into_iter()
                    .chain([call.wake_at])
                    .flatten()
                    .fold(deadline, Instant::min);
            }
        }
    }

    fn operate(&mut self, command: &Command) -> Result<bool, Trouble> {
        self.step(&Stimulus::Do(command.clone()))
    }

    fn disconnect(&mut self) {
        self.firmware.end();
    }

    fn hang_up(&mut self) -> Result<(), Trouble> {
        self.firmware.finish()
    }

    fn is_virtual(&self) -> bool {
        true
    }
}
