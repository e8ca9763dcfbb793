//! Running `telex`, and the far ends of its lines.

use std::{
    fs::File,
    io::{Read, Write},
    net::{TcpListener, TcpStream},
    path::Path,
    process::{Child, ChildStdin, Command, Stdio},
    sync::{Arc, Mutex},
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

pub(crate) use rustix::process::Signal;
use rustix::{
    fs::{Mode, OFlags},
    pty::{self, OpenptFlags},
    termios::{self, OptionalActions},
};

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) const WRU: [u8; 2] = [0x1B, 0x09];
/// LTRS CR LF T E L E X, and fill.
pub(crate) const TELEX: &[u8; 20] =
    b"\x1F\x08\x02\x10\x01\x12\x01\x1D\x1F\x1F\x1F\x1F\x1F\x1F\x1F\x1F\x1F\x1F\x1F\x1F";
/// LTRS R Y R Y.
pub(crate) const RYRY: [u8; 5] = [0x1F, 0x0A, 0x15, 0x0A, 0x15];
/// Unpaced, with no wait after the handshake.
pub(crate) const FAST: &str = "--baud 0 --settle 0";

#[track_caller]
pub(crate) fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        match attempt() {
            Some(found) => return found,
            None => assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}"),
        }
        thread::sleep(Duration::from_millis(5));
    }
}

/// Everything that a stream has given so far.
pub(crate) struct Collected(Arc<Mutex<Vec<u8>>>, Option<JoinHandle<()>>);

impl Collected {
    pub(crate) fn from(mut stream: impl Read + Send + 'static) -> Self {
        let bytes = Arc::new(Mutex::new(Vec::new()));
        let shared = Arc::clone(&bytes);
        let reader = thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = stream.read(&mut buffer) {
                shared.lock().unwrap().extend(&buffer[..length]);
            }
        });
        Self(bytes, Some(reader))
    }

    pub(crate) fn bytes(&self) -> Vec<u8> {
        self.0.lock().unwrap().clone()
    }

    pub(crate) fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes()).into()
    }

    /// Waits for `wanted`, and returns what has followed it on its line.
    #[track_caller]
    pub(crate) fn wait_for(&self, wanted: &str) -> String {
        let start = Instant::now();
        eventually(wanted, || {
            let text = self.text();
            assert!(start.elapsed() < PATIENCE / 2, "{wanted:?} is not in {text:?}");
            Some(text.split_once(wanted)?.1.lines().next().unwrap_or_default().into())
        })
    }

    pub(crate) fn finish(&mut self) -> Vec<u8> {
        self.1.take().into_iter().for_each(|reader| reader.join().unwrap());
        self.bytes()
    }
}

/// `telex` with these arguments. Single quotes keep one together.
pub(crate) fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_telex"));
    for (index, part) in arguments.split('\'').enumerate() {
        match index % 2 {
            0 => command.args(part.split_whitespace()),
            _ => command.arg(part),
        };
    }
    command
        .env_remove("RUST_LOG")
        .env_remove("TELEX_PROFILE")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

/// A running `telex`, which is killed if its test ends first.
pub(crate) struct Telex {
    child: Child,
    pub(crate) stdin: Option<ChildStdin>,
    pub(crate) stdout: Collected,
    pub(crate) stderr: Collected,
}

#[derive(Debug)]
pub(crate) struct Ended {
    pub(crate) status: Option<i32>,
    pub(crate) bytes: Vec<u8>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Telex {
    pub(crate) fn start(arguments: &str) -> Self {
        Self::spawn(&mut command(arguments))
    }

    pub(crate) fn spawn(command: &mut Command) -> Self {
        let mut child = command.spawn().unwrap();
        let nothing = || Collected::from(std::io::empty());
        let stdout = child.stdout.take().map_or_else(nothing, Collected::from);
        let stderr = child.stderr.take().map_or_else(nothing, Collected::from);
        Self { stdin: child.stdin.take(), stdout, stderr, child }
    }

    /// Starts a command that listens, and returns it with its address.
    pub(crate) fn listening(arguments: &str) -> (Self, String) {
        let telex = Self::start(arguments);
        let address = telex.stderr.wait_for("listening on ");
        (telex, address)
    }

    pub(crate) fn signal(&self, signal: Signal) {
        rustix::process::kill_process(rustix::process::Pid::from_child(&self.child), signal)
            .unwrap();
    }

    pub(crate) fn stop(self) -> Ended {
        self.signal(Signal::TERM);
        self.wait()
    }

    pub(crate) fn wait(mut self) -> Ended {
        self.stdin = None;
        let status = eventually("telex to exit", || self.child.try_wait().unwrap()).code();
        let bytes = self.stdout.finish();
        self.stderr.finish();
        Ended { status, bytes, stdout: self.stdout.text(), stderr: self.stderr.text() }
    }
}

impl Drop for Telex {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

impl Ended {
    #[track_caller]
    pub(crate) fn ok(self) -> Self {
        self.exits(0, "")
    }

    #[track_caller]
    pub(crate) fn exits(self, status: i32, saying: &str) -> Self {
        let as_expected = self.status == Some(status) && self.stderr.contains(saying);
        assert!(as_expected, "status {:?}\n{}\n{}", self.status, self.stdout, self.stderr);
        self
    }
}

pub(crate) fn telex(arguments: &str) -> Ended {
    Telex::start(arguments).wait()
}

pub(crate) fn piped(arguments: &str, input: impl AsRef<[u8]>) -> Ended {
    let mut telex = Telex::start(arguments);
    _ = telex.stdin.as_mut().unwrap().write_all(input.as_ref());
    telex.wait()
}

/// A directory that lasts as long as its test.
pub(crate) struct Scratch(tempfile::TempDir);

impl Scratch {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    pub(crate) fn file(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    pub(crate) fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

/// The part of a line's address after its scheme.
pub(crate) fn endpoint(address: &str) -> &str {
    address.split('/').nth(2).unwrap()
}

pub(crate) fn connect(address: &str) -> TcpStream {
    let stream = TcpStream::connect(endpoint(address)).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream
}

/// Has `peer` take one call on loopback, and returns its port.
pub(crate) fn serve<T: Send + 'static>(
    peer: impl FnOnce(TcpStream) -> T + Send + 'static,
) -> (u16, JoinHandle<T>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    (
        listener.local_addr().unwrap().port(),
        thread::spawn(move || peer(listener.accept().unwrap().0)),
    )
}

pub(crate) fn take(stream: &mut impl Read, count: usize) -> Vec<u8> {
    let mut bytes = vec![0; count];
    stream.read_exact(&mut bytes).unwrap();
    bytes
}

pub(crate) fn the_rest(stream: &mut impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    _ = stream.read_to_end(&mut bytes);
    bytes
}

pub(crate) fn open_terminal(path: impl AsRef<Path>) -> File {
    rustix::fs::open(path.as_ref(), OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty())
        .unwrap()
        .into()
}

/// A pseudo-terminal. `telex` opens `path` as a serial port, and the test has the far end.
pub(crate) struct Pty {
    pub(crate) far_end: File,
    pub(crate) path: String,
    pub(crate) near_end: File,
}

impl Pty {
    /// In the modes that a shell would leave it in.
    pub(crate) fn cooked() -> Self {
        let master =
            pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        pty::grantpt(&master).and_then(|()| pty::unlockpt(&master)).unwrap();
        let path = pty::ptsname(&master, Vec::new()).unwrap().into_string().unwrap();
        Self { far_end: master.into(), near_end: open_terminal(&path), path }
    }

    pub(crate) fn raw() -> Self {
        let pty = Self::cooked();
        let mut modes = termios::tcgetattr(&pty.near_end).unwrap();
        modes.make_raw();
        termios::tcsetattr(&pty.near_end, OptionalActions::Now, &modes).unwrap();
        pty
    }

    /// Passes on whatever is written to this one, as a null-modem cable does.
    pub(crate) fn feed(&self, other: &Self) {
        let (mut from, mut to) =
            (self.far_end.try_clone().unwrap(), other.far_end.try_clone().unwrap());
        thread::spawn(move || {
            let mut buffer = [0; 1024];
            while let Ok(length @ 1..) = from.read(&mut buffer) {
                _ = to.write_all(&buffer[..length]);
            }
        });
    }
}
