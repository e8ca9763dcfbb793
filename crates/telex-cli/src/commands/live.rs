//! The machine under test, for `check` and `sim run --live`.

use std::{
    io::{self, IsTerminal},
    path::Path,
    str::FromStr,
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

use telex_io::{Address, Line, Settings, Traffic};
use telex_link::{Command, Instant, Mode, Role};
use telex_live::{LineRig, Observer, Program};
use telex_sim::{Rig, Trouble, VirtualRig};
use telex_web::Tap;

use crate::{exit::Exit, options::StationOptions, signals::Stop, status, tracefile::TraceFile};

#[derive(Debug, Clone)]
pub(super) enum Subject {
    Program(String),
    Line(Address),
}

impl FromStr for Subject {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        Ok(match text.strip_prefix("exec:") {
            Some(command) => command.parse::<Program>().map(|_| Self::Program(command.into()))?,
            None => Self::Line(text.parse()?),
        })
    }
}

impl Subject {
    pub(super) fn settings(&self, options: &StationOptions) -> anyhow::Result<Settings> {
        match self {
            Self::Program(_) => options.virtual_settings(),
            Self::Line(address) => options.settings(address),
        }
    }

    pub(super) fn rig(
        &self,
        settings: &Settings,
        trace: &TraceFile,
    ) -> anyhow::Result<Box<dyn Rig>> {
        Ok(match self {
            Self::Program(command) => Box::new(VirtualRig::new(command.parse::<Program>()?)),
            Self::Line(Address::Serial(path)) if is_command(path) => {
                let path = path.display();
                return Err(Exit::NoConnection.because(format_args!(
                    "{path} is not a serial port; a program is written as its command after exec:, as in 'exec:python3 machine.py'"
                )));
            }
            Self::Line(address) => {
                let prompter =
                    Prompter { trace: trace.clone(), tap: None, stop: Stop::on_own_thread()? };
                Box::new(LineRig::new(address, settings, prompter)?)
            }
        })
    }
}

fn is_command(path: &Path) -> bool {
    path.is_file() || !path.exists() && path.to_string_lossy().contains(' ')
}

pub(super) fn unreachable(trouble: Trouble) -> anyhow::Error {
    Exit::NoConnection.because(trouble)
}

struct Prompter {
    trace: TraceFile,
    tap: Option<Tap>,
    stop: Stop,
}

impl Observer for Prompter {
    fn listening(&mut self, address: &Address) {
        status::say(format_args!("listening on {address}"));
    }

    fn awaiting_call(&mut self) {
        status::say("at the machine: place a call to us, and press WRU");
    }

    fn prompt(&mut self, command: &Command) {
        status::say(match command {
            Command::Enter(Mode::Ita2) => "at the machine: change back to ITA2".into(),
            Command::Enter(mode) => format!("at the machine: ask for the {mode} mode"),
            Command::Wru => "at the machine: press WRU".into(),
            Command::Text(text) => format!("at the machine: type {text}"),
            Command::Script(script) => format!("at the machine: make {script} the default script"),
            other => format!("at the machine: {other:?}"),
        });
    }

    fn has_reader(&self) -> bool {
        io::stdin().is_terminal()
    }

    fn shows_on_paper(&mut self, lines: &[String]) -> Option<bool> {
        loop {
            status::say(format_args!("Does the paper end with this? [y n]\n{}", lines.join("\n")));
            // A thread does the reading, so that Ctrl-C is still heard.
            let (sender, answers) = mpsc::channel();
            thread::spawn(move || sender.send(io::stdin().lines().next()));
            let answer = loop {
                match answers.recv_timeout(Duration::from_millis(100)) {
                    Err(RecvTimeoutError::Timeout) if !self.stop.has_fired() => {}
                    answer => break answer.ok()??.ok()?,
                }
            };
            match answer.trim().to_lowercase().as_str() {
                "y" | "yes" => return Some(true),
                "n" | "no" => return Some(false),
                _ => {}
            }
        }
    }

    fn connected(&mut self, line: &mut Line, role: Role) {
        self.tap = Some(Box::new(self.trace.tap(line, role)));
    }

    fn traffic(&mut self, at: Instant, traffic: Traffic<'_>) {
        self.tap.iter_mut().for_each(|tap| tap(at, traffic));
    }

    fn is_stopped(&self) -> bool {
        self.stop.has_fired()
    }
}
