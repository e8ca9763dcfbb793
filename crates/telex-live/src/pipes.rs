//! A program's stdin and stdout, on which we never wait for longer than we mean to.

use std::{
    io::{self, BufRead, BufReader, Read},
    process::{ChildStdin, ChildStdout},
    time::Instant,
};

use platform::{Input, Output};

const LONGEST_LINE: u64 = 64 << 10;

#[derive(Debug)]
pub(crate) struct Pipes {
    input: Option<Input>,
    output: BufReader<Output>,
}

impl Pipes {
    pub(crate) fn new(stdin: ChildStdin, stdout: ChildStdout) -> Self {
        Self { input: Some(Input::new(stdin)), output: BufReader::new(Output::new(stdout)) }
    }

    /// A failure shows in what the program then does not write.
    pub(crate) fn write(&mut self, line: String) {
        if let Some(input) = &mut self.input {
            input.write(line);
        }
    }

    pub(crate) fn close_input(&mut self) {
        self.input = None;
    }

    /// The next line, or `None` at the end of its output. It is an error if none has come in time.
    pub(crate) fn read_line(&mut self, deadline: Instant) -> io::Result<Option<String>> {
        self.output.get_mut().deadline = deadline;
        let mut line = Vec::new();
        let length = (&mut self.output).take(LONGEST_LINE).read_until(b'\n', &mut line)?;
        Ok((length > 0).then(|| String::from_utf8_lossy(&line).into_owned()))
    }
}

/// The suite makes tens of thousands of exchanges, and a thread between would double their cost.
#[cfg(unix)]
mod platform {
    use std::{
        io::{self, Read, Write},
        process::{ChildStdin, ChildStdout},
        time::Instant,
    };

    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    #[derive(Debug)]
    pub(super) struct Input(ChildStdin);

    impl Input {
        pub(super) fn new(stdin: ChildStdin) -> Self {
            // A program that reads nothing would otherwise block us once its pipe is full.
            _ = rustix::io::ioctl_fionbio(&stdin, true);
            Self(stdin)
        }

        pub(super) fn write(&mut self, line: String) {
            _ = self.0.write_all(line.as_bytes());
        }
    }

    #[derive(Debug)]
    pub(super) struct Output {
        stdout: ChildStdout,
        pub(super) deadline: Instant,
    }

    impl Output {
        pub(super) fn new(stdout: ChildStdout) -> Self {
            Self { stdout, deadline: Instant::now() }
        }
    }

    impl Read for Output {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let left = self.deadline.checked_duration_since(Instant::now());
            let left = left.and_then(|left| Timespec::try_from(left).ok());
            let mut pipes = [PollFd::new(&self.stdout, PollFlags::IN)];
            match poll(&mut pipes, Some(&left.ok_or(io::ErrorKind::TimedOut)?))? {
                0 => Err(io::ErrorKind::TimedOut.into()),
                _ => self.stdout.read(buffer),
            }
        }
    }
}

#[cfg(not(unix))]
mod platform {
    use std::{
        collections::VecDeque,
        io::{self, Read, Write},
        process::{ChildStdin, ChildStdout},
        sync::mpsc::{self, Receiver, RecvTimeoutError, Sender},
        thread,
        time::Instant,
    };

    #[derive(Debug)]
    pub(super) struct Input(Sender<String>);

    impl Input {
        pub(super) fn new(mut stdin: ChildStdin) -> Self {
            let (sender, lines) = mpsc::channel::<String>();
            thread::spawn(move || {
                lines.iter().try_for_each(|line| stdin.write_all(line.as_bytes()))
            });
            Self(sender)
        }

        pub(super) fn write(&mut self, line: String) {
            _ = self.0.send(line);
        }
    }

    #[derive(Debug)]
    pub(super) struct Output {
        pieces: Receiver<Vec<u8>>,
        unread: VecDeque<u8>,
        pub(super) deadline: Instant,
    }

    impl Output {
        pub(super) fn new(mut stdout: ChildStdout) -> Self {
            let (sender, pieces) = mpsc::sync_channel(64);
            thread::spawn(move || {
                let mut buffer = [0; 4096];
                while let Ok(length @ 1..) = stdout.read(&mut buffer)
                    && sender.send(buffer[..length].to_vec()).is_ok()
                {}
            });
            Self { pieces, unread: VecDeque::new(), deadline: Instant::now() }
        }
    }

    impl Read for Output {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            if self.unread.is_empty() {
                let left = self.deadline.checked_duration_since(Instant::now());
                match self.pieces.recv_timeout(left.ok_or(io::ErrorKind::TimedOut)?) {
                    Ok(piece) => self.unread = piece.into(),
                    Err(RecvTimeoutError::Timeout) => return Err(io::ErrorKind::TimedOut.into()),
                    Err(RecvTimeoutError::Disconnected) => {}
                }
            }
            self.unread.read(buffer)
        }
    }
}
