//! A program as the machine under test, spoken to in lines of text.

use std::{
    io::{BufRead, BufReader, Read, Write},
    process::{Child, ChildStdin, Command, ExitStatus, Stdio},
    str::FromStr,
    sync::{
        Arc, Mutex, PoisonError,
        mpsc::{self, Receiver, RecvTimeoutError, Sender},
    },
    thread,
    time::{self, Duration},
};

use telex_link::Instant;
use telex_sim::{Firmware, Reply, Stimulus, Trouble, visible};

/// How long a program may take, in real time, to reach `wait`.
const PATIENCE: Duration = Duration::from_secs(4);
/// How long it gets to exit by itself, once its input has ended.
const TIME_TO_EXIT: Duration = Duration::from_secs(1);
const LONGEST_LINE: u64 = 64 << 10;
const LONGEST_REPLY: usize = 1 << 20;
const SMALLEST_PIPE: usize = 4096;
const STDERR_KEPT: usize = 2000;

/// A command that is started afresh for each call. Parse one from its words, as a shell would
/// split them.
#[derive(Debug)]
pub struct Program {
    words: Vec<String>,
    running: Option<Running>,
    /// It has had to be killed at the end of a call, so it is not waited for again.
    lingers: bool,
}

#[derive(Debug)]
struct Running {
    child: Child,
    input: Input,
    output: Receiver<String>,
    stderr: Arc<Mutex<Vec<u8>>>,
}

/// A program that reads nothing would block us once its pipe is full. So a thread takes over the
/// writing before that can happen, which most calls are too short to need.
#[derive(Debug)]
enum Input {
    Direct { stdin: ChildStdin, room: usize },
    Threaded(Sender<String>),
    Closed,
}

impl Input {
    /// A failure shows in what the program then does not write.
    fn write(&mut self, line: String) {
        match std::mem::replace(self, Self::Closed) {
            Self::Direct { mut stdin, room } if line.len() <= room => {
                _ = stdin.write_all(line.as_bytes());
                *self = Self::Direct { stdin, room: room - line.len() };
            }
            Self::Direct { mut stdin, .. } => {
                let (sender, lines) = mpsc::channel::<String>();
                thread::spawn(move || {
                    lines.iter().try_for_each(|line| stdin.write_all(line.as_bytes()))
                });
                *self = Self::Threaded(sender);
                self.write(line);
            }
            Self::Threaded(sender) => {
                _ = sender.send(line);
                *self = Self::Threaded(sender);
            }
            Self::Closed => {}
        }
    }
}

impl FromStr for Program {
    type Err = Trouble;

    fn from_str(command: &str) -> Result<Self, Trouble> {
        // On Windows a backslash is part of a path.
        let command = if cfg!(windows) { command.replace('\\', "/") } else { command.into() };
        match shlex::split(&command) {
            Some(words) if !words.is_empty() => Ok(Self { words, running: None, lingers: false }),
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

        let (lines, output) = mpsc::sync_channel(64);
        thread::spawn(move || {
            let (mut stdout, mut line) = (BufReader::new(stdout), Vec::new());
            while (&mut stdout)
                .take(LONGEST_LINE)
                .read_until(b'\n', &mut line)
                .is_ok_and(|length| length > 0)
                && lines
                    .send(String::from_utf8_lossy(&std::mem::take(&mut line)).into_owned())
                    .is_ok()
            {}
        });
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
        Ok(Self { child, input: Input::Direct { stdin, room: SMALLEST_PIPE }, output, stderr })
    }

    fn exchange(&mut self, line: &str) -> Result<Reply, String> {
        self.input.write(format!("{line}\n"));
        let (mut reply, mut length, deadline) =
            (Reply::default(), 0, time::Instant::now() + PATIENCE);
        while length < LONGEST_REPLY {
            match self.output.recv_timeout(deadline.saturating_duration_since(time::Instant::now()))
            {
                Ok(line)
                    if reply
                        .add_line(line.trim_end_matches(['\r', '\n']))
                        .map_err(|error| error.to_string())? =>
                {
                    return Ok(reply);
                }
                Ok(line) => length += line.len(),
                Err(RecvTimeoutError::Timeout) => {
                    return Err(format!(
                        "it did not write `wait` within {} s; does it flush its output?",
                        PATIENCE.as_secs()
                    ));
                }
                // Having cleared the call, it has no more to say.
                Err(RecvTimeoutError::Disconnected) if reply.clears => return Ok(reply),
                Err(RecvTimeoutError::Disconnected) => {
                    let status = self.stop(TIME_TO_EXIT);
                    let how =
                        status.map_or("it closed its output".into(), |status| status.to_string());
                    return Err(format!("it ended before writing `wait` ({how})"));
                }
            }
        }
        Err("it flooded its output, and never wrote `wait`".into())
    }

    /// Ends its input, and then the program if that does not. Returns its status if it exits.
    fn stop(&mut self, patience: Duration) -> Option<ExitStatus> {
        self.input = Input::Closed;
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

impl Firmware for Program {
    fn step(&mut self, now: Instant, stimulus: &Stimulus) -> Result<Reply, Trouble> {
        if let Stimulus::Call(..) = stimulus {
            self.running = Some(Running::start(&self.words)?);
        }
        let running = self.running.as_mut().ok_or(Trouble::Broke("it is not running".into()))?;
        let line = stimulus.to_line(now);
        let reply = running.exchange(&line);
        reply.map_err(|what| {
            let stderr = self.running.take().map(|mut running| running.stderr());
            Trouble::Broke(format!("after `{line}`, {what}{}", stderr.unwrap_or_default()))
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
