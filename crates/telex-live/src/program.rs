//! A program as the machine under test, spoken to in lines of text.

use std::{
    collections::VecDeque,
    io::Read,
    process::{Child, Command, ExitStatus, Stdio},
    str::FromStr,
    sync::{Arc, Mutex, PoisonError},
    thread,
    time::{self, Duration},
};

use telex_link::Instant;
use telex_sim::{Firmware, Reply, Stimulus, Trouble, visible};

use crate::pipes::Pipes;

/// How long a program may take, in real time, to reach `wait`.
const PATIENCE: Duration = Duration::from_secs(4);
/// How long for its first, which may take an interpreter and its launcher on a busy machine.
const TIME_TO_START: Duration = Duration::from_secs(30);
/// How long it gets to exit by itself, once its input has ended.
const TIME_TO_EXIT: Duration = Duration::from_secs(1);
const LONGEST_REPLY: usize = 1 << 20;
/// An interpreter takes longer to start than a call takes, so other processors start it ahead of
/// time. That waits for so many calls, so that a run of one test has one copy at a time.
const CALLS_WITHOUT_SPARES: usize = 12;
const MOST_SPARES: usize = 4;
const STDERR_KEPT: usize = 2000;

/// A command that is started afresh for each call. Parse one from its words, as a shell would
/// split them.
#[derive(Debug)]
pub struct Program {
    words: Vec<String>,
    running: Option<Running>,
    /// It has had to be killed at the end of a call, so it is not waited for again.
    lingers: bool,
    /// It has failed to start in time, and is not given that long again.
    stalled: Option<Trouble>,
    /// Copies that have been started for later calls, and have had no input.
    spares: VecDeque<Running>,
    /// How many calls it has had; or `None` if a spare has failed, as one that needs a port does.
    calls: Option<usize>,
}

/// Why no `wait` came.
enum Silence {
    Slow,
    Broken(String),
}

#[derive(Debug)]
struct Running {
    child: Child,
    pipes: Pipes,
    stderr: Arc<Mutex<Vec<u8>>>,
}

impl FromStr for Program {
    type Err = Trouble;

    fn from_str(command: &str) -> Result<Self, Trouble> {
        // On Windows a backslash is part of a path.
        let command = if cfg!(windows) { command.replace('\\', "/") } else { command.into() };
        match shlex::split(&command) {
            Some(words) if !words.is_empty() => Ok(Self {
                words,
                running: None,
                lingers: false,
                stalled: None,
                spares: VecDeque::new(),
                calls: Some(0),
            }),
            Some(_) => Err(Trouble::Unreachable(
                "exec: needs a command, as in 'exec:python3 machine.py'".into(),
            )),
            None => {
                Err(Trouble::Unreachable("the command has a quotation that is never closed".into()))
            }
        }
    }
}

impl Running {
    fn start(words: &[String]) -> Result<Self, Trouble> {
        let mut command = Command::new(&words[0]);
        command
            .args(&words[1..])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = command
            .spawn()
            .map_err(|error| Trouble::Unreachable(format!("cannot run {}: {error}", words[0])))?;
        let pipes = child.stdin.take().zip(child.stdout.take()).zip(child.stderr.take());
        let ((stdin, stdout), mut errors) = pipes.expect("all three are piped");

        let stderr = Arc::<Mutex<Vec<u8>>>::default();
        let kept = stderr.clone();
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = errors.read(&mut buffer) {
                let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
                kept.extend(&buffer[..length]);
                let excess = kept.len().saturating_sub(STDERR_KEPT);
                kept.drain(..excess);
            }
        });
        Ok(Self { child, pipes: Pipes::new(stdin, stdout), stderr })
    }

    fn exchange(&mut self, line: &str, patience: Duration) -> Result<Reply, Silence> {
        self.pipes.write(format!("{line}\n"));
        let (mut reply, mut length, deadline) =
            (Reply::default(), 0, time::Instant::now() + patience);
        while length < LONGEST_REPLY {
            match self.pipes.read_line(deadline).map_err(|_| Silence::Slow)? {
                Some(line) => match reply.add_line(line.trim_end_matches(['\r', '\n'])) {
                    Ok(true) => return Ok(reply),
                    Ok(false) => length += line.len(),
                    Err(nonsense) => return Err(Silence::Broken(nonsense.to_string())),
                },
                // Having cleared the call, it has no more to say.
                None if reply.clears => return Ok(reply),
                None => {
                    let status = self.stop(TIME_TO_EXIT);
                    let how =
                        status.map_or("it closed its output".into(), |status| status.to_string());
                    return Err(Silence::Broken(format!("it ended before writing `wait` ({how})")));
                }
            }
        }
        Err(Silence::Broken("it flooded its output, and never wrote `wait`".into()))
    }

    /// Ends its input, and then the program if that does not. Returns its status if it exits.
    fn stop(&mut self, patience: Duration) -> Option<ExitStatus> {
        self.pipes.close_input();
        let deadline = time::Instant::now() + patience;
        while time::Instant::now() < deadline && matches!(self.child.try_wait(), Ok(None)) {
            thread::sleep(Duration::from_micros(100));
        }
        let status = self.child.try_wait().ok().flatten();
        _ = self.child.kill();
        _ = self.child.wait();
        status
    }

    fn stderr(&mut self) -> String {
        self.stop(TIME_TO_EXIT / 5);
        // The reader lets go once it has had the last of it.
        let deadline = time::Instant::now() + TIME_TO_EXIT / 5;
        while Arc::strong_count(&self.stderr) > 1 && time::Instant::now() < deadline {
            thread::sleep(Duration::from_millis(1));
        }
        let bytes = self.stderr.lock().unwrap_or_else(PoisonError::into_inner);
        visible(&String::from_utf8_lossy(&bytes))
            .lines()
            .map(|line| format!("\nstderr: {line}"))
            .collect()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.stop(TIME_TO_EXIT / 5);
    }
}

impl Program {
    /// Gives a spare the first `line` of a call, and starts others in its place.
    fn try_spare(&mut self, line: &str) -> Option<Reply> {
        self.calls = self.calls.map(|calls| calls + 1);
        self.calls.filter(|&calls| calls > CALLS_WITHOUT_SPARES)?;
        let processors = thread::available_parallelism().ok().filter(|count| count.get() > 1)?;
        while self.spares.len() <= processors.get().min(MOST_SPARES) {
            self.spares.push_back(Running::start(&self.words).ok()?);
        }
        let mut spare = self.spares.pop_front()?;
        let reply = spare.exchange(line, TIME_TO_START).ok();
        match reply {
            Some(_) => self.running = Some(spare),
            None => (self.spares, self.calls) = (VecDeque::new(), None),
        }
        reply
    }
}

impl Firmware for Program {
    fn step(&mut self, now: Instant, stimulus: &Stimulus) -> Result<Reply, Trouble> {
        let is_start = matches!(stimulus, Stimulus::Call(..));
        if is_start {
            self.stalled.clone().map_or(Ok(()), Err)?;
            self.running = None;
            if let Some(reply) = self.try_spare(&stimulus.to_line(now)) {
                return Ok(reply);
            }
            self.running = Some(Running::start(&self.words)?);
        }
        let running = self.running.as_mut().ok_or(Trouble::Broke("it is not running".into()))?;
        let (line, patience) =
            (stimulus.to_line(now), if is_start { TIME_TO_START } else { PATIENCE });
        running.exchange(&line, patience).map_err(|silence| {
            let seconds = patience.as_secs();
            let what = match &silence {
                Silence::Slow if is_start => format!(
                    "it did not write `wait` within {seconds} s of being started; either it is very slow to start, or it does not flush its output"
                ),
                Silence::Slow => format!("it did not write `wait` within {seconds} s; does it hang, or not flush its output?"),
                Silence::Broken(what) => what.clone(),
            };
            let stderr = self.running.take().map(|mut running| running.stderr());
            let trouble = Trouble::Broke(format!("after `{line}`, {what}{}", stderr.unwrap_or_default()));
            self.stalled = (is_start && matches!(silence, Silence::Slow)).then(|| trouble.clone());
            trouble
        })
    }

    fn finish(&mut self) -> Result<(), Trouble> {
        let Some(mut running) = self.running.take() else { return Ok(()) };
        let status = running.stop(if self.lingers { Duration::ZERO } else { TIME_TO_EXIT });
        self.lingers |= status.is_none();
        match status.filter(|status| !status.success()) {
            Some(status) => Err(Trouble::Broke(format!(
                "expected it to exit with 0 when the call was over, but it ended with {status}{}",
                running.stderr()
            ))),
            None => Ok(()),
        }
    }

    fn end(&mut self) {
        self.running = None;
    }
}
