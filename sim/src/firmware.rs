//! A machine as a function of its inputs and the time, and the lines of text that stand for those.

use std::{fmt, time::Duration};

use telex_link::{Command, Config, Event, Instant, Role, Station};

use crate::{
    Trouble,
    scenario::{command_text, parse_command},
};

/// Anything like a [`Station`], to be run in virtual time on a [`VirtualRig`](crate::VirtualRig).
pub trait Firmware {
    /// Takes one input at the time `now`, which counts from the start of the call.
    fn step(&mut self, now: Instant, stimulus: &Stimulus) -> Result<Reply, Trouble>;

    /// Ends the call.
    fn end(&mut self) {}

    /// Ends the call, and says whether the machine then failed, as a program can.
    fn finish(&mut self) -> Result<(), Trouble> {
        self.end();
        Ok(())
    }
}

/// What happens to a machine.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stimulus {
    /// A call begins, with the machine in this role, and a code lasts this long.
    Call(Role, Duration),
    /// This code has now fully arrived.
    Code(u8),
    /// The time that it asked for has come.
    Tick,
    /// Its operator does this.
    Do(Command),
}

/// What a machine does about a [`Stimulus`].
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reply {
    /// These go out back to back, after any that are still queued.
    pub codes: Vec<u8>,
    /// It ends the call.
    pub clears: bool,
    /// It has no such operator's command.
    pub cannot: bool,
    /// What its paper and lamps show, such as `text` and `HELLO`, or `indicator` and `on`.
    pub shown: Vec<(String, String)>,
    /// When it wants a [`Stimulus::Tick`], if nothing else has happened by then.
    pub wake_at: Option<Instant>,
}

fn micros(word: &str) -> Option<Duration> {
    word.parse().ok().map(Duration::from_micros).filter(|&time| time <= telex_link::Span::LONGEST)
}

fn code(word: &str) -> Option<u8> {
    u8::from_str_radix(word, 16).ok().filter(|&code| code < 0x20 && word.len() == 2)
}

impl Stimulus {
    /// The line that tells a program of this, without its line end.
    pub fn to_line(&self, now: Instant) -> String {
        let what = match self {
            Self::Call(Role::Caller, code_time) => format!("call out {}", code_time.as_micros()),
            Self::Call(_, code_time) => format!("call in {}", code_time.as_micros()),
            Self::Code(code) => format!("code {code:02X}"),
            Self::Tick => "tick".into(),
            Self::Do(command) => format!("do {}", command_text(command)),
        };
        format!("{} {what}", now.elapsed().as_micros())
    }

    /// Reads such a line. One with unknown words is a tick, so that the protocol can grow.
    pub fn from_line(line: &str) -> Option<(Instant, Self)> {
        let (time, rest) = line.trim().split_once(' ')?;
        let stimulus = match rest.split_whitespace().collect::<Vec<_>>()[..] {
            ["call", "in", time, ..] => Self::Call(Role::Called, micros(time)?),
            ["call", "out", time, ..] => Self::Call(Role::Caller, micros(time)?),
            ["code", word, ..] => Self::Code(code(word)?),
            ["do", ..] => Self::Do(parse_command(rest.trim_start().strip_prefix("do")?)?),
            _ => Self::Tick,
        };
        Some((Instant::ZERO + micros(time)?, stimulus))
    }
}

impl Reply {
    /// Adds a line that a program has written, and returns whether it was the last, a `wait`.
    pub fn add_line(&mut self, line: &str) -> Result<bool, Trouble> {
        let nonsense = |why| {
            Trouble::Broke(format!(
                "it wrote {}: {why}",
                crate::scenario::quoted(&line[..line.floor_char_boundary(200)])
            ))
        };
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [] => {}
            ["send", ref words @ ..] => {
                let codes: Option<Vec<_>> = words.iter().map(|word| code(word)).collect();
                self.codes
                    .extend(codes.ok_or_else(|| nonsense("a code is two hex digits, 00 to 1F"))?);
            }
            ["clear"] => self.clears = true,
            ["cannot", ..] => self.cannot = true,
            ["print", ..] => {
                let text = line.trim_start().get(6..).unwrap_or_default().split(r"\\");
                let parts: Vec<_> =
                    text.map(|part| part.replace(r"\n", "\n").replace(r"\r", "")).collect();
                self.shown.push(("text".into(), parts.join(r"\")));
            }
            ["show", name, ref rest @ ..] => {
                self.shown.push((name.escape_debug().to_string(), rest.join(" ")))
            }
            ["wait"] => return Ok(true),
            ["wait", time] => {
                let time = micros(time)
                    .ok_or_else(|| nonsense("a time is a whole number of microseconds"))?;
                self.wake_at = Some(Instant::ZERO + time);
                return Ok(true);
            }
            _ => {
                return Err(nonsense(
                    "a line starts with send, clear, cannot, print, show or wait",
                ));
            }
        }
        Ok(false)
    }
}

/// The lines that a program writes for it.
impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.codes.is_empty() {
            writeln!(
                f,
                "send{}",
                self.codes.iter().map(|code| format!(" {code:02X}")).collect::<String>()
            )?;
        }
        for (name, detail) in &self.shown {
            match name.as_str() {
                "text" => {
                    let text = detail.replace('\\', r"\\").replace('\n', r"\n").replace('\r', "");
                    writeln!(f, "print {text}")?
                }
                _ => writeln!(f, "show {name} {detail}")?,
            }
        }
        for (word, _) in
            [("cannot", self.cannot), ("clear", self.clears)].into_iter().filter(|&(_, is)| is)
        {
            writeln!(f, "{word}")?;
        }
        match self.wake_at {
            Some(at) => writeln!(f, "wait {}", at.elapsed().as_nanos().div_ceil(1000)),
            None => writeln!(f, "wait"),
        }
    }
}

/// Our own [`Station`] as [`Firmware`].
#[derive(Debug)]
pub struct Emulated {
    config: Config,
    station: Option<Station>,
}

impl Emulated {
    /// A machine with these settings. It takes its speed from each call.
    pub const fn new(config: Config) -> Self {
        Self { config, station: None }
    }
}

impl Firmware for Emulated {
    fn step(&mut self, now: Instant, stimulus: &Stimulus) -> Result<Reply, Trouble> {
        if let &Stimulus::Call(role, code_time) = stimulus {
            let mut config = self.config.clone();
            let baud = f64::from(config.half_units) / 2.0 / code_time.as_secs_f64();
            config.baud = format!("{baud:.2}").parse().unwrap_or(telex_link::Baud::UNPACED);
            self.station = Some(Station::new(config, role, now));
        }
        let station = self.station.as_mut().ok_or(Trouble::Broke("no call has begun".into()))?;
        let mut reply = Reply::default();
        match stimulus {
            Stimulus::Call(..) => reply.shown.extend([
                ("indicator".into(), station.indicator().to_string()),
                ("mode".into(), station.mode().to_string()),
            ]),
            &Stimulus::Code(code) => station.receive(code, now),
            Stimulus::Do(command) => reply.cannot = station.command(command.clone(), now).is_err(),
            _ => {}
        }
        station.handle_timeout(now);
        reply.codes.extend(std::iter::from_fn(|| station.poll_transmit(now)));
        while let Some(event) = station.poll_event() {
            match event {
                Event::Cleared(_) => reply.clears = true,
                Event::Text(..) | Event::Mode(_) | Event::Indicator(_) | Event::Script(_) => {
                    let (name, detail) = crate::log::describe(&event);
                    reply.shown.push((name.into(), detail));
                }
                _ => {}
            }
        }
        reply.wake_at = station.poll_timeout();
        Ok(reply)
    }
}
