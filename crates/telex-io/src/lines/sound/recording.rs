//! Writing a recording.

use std::{
    fs::File,
    io::{self, IsTerminal, Read, Seek, Write},
    path::Path,
    pin::Pin,
    task::{Context, Poll},
};

use telex_modem::{Modulator, wav};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use crate::{Port, Settings, Stream};

const RATE: u32 = 48_000;
/// The seconds of mark at each end, which a receiver settles on.
const MARGIN: f64 = 0.5;
const MOST_CODES_AT_ONCE: usize = 64;

enum Sink {
    /// Its header is kept true, so that it is whole however the call ends.
    File(File),
    Pipe(Box<dyn Write + Send>),
}

enum State {
    Open,
    /// The error is given to the next read, since a line takes a failed write for a peer's leaving.
    Failed(Option<io::Error>),
    Closed,
}

/// A port that turns what is written into sound, and gives nothing back.
pub(super) struct Recording {
    sink: Sink,
    modulator: Modulator,
    written: u64,
    state: State,
}

impl Recording {
    pub(super) fn create(path: &Path, settings: &Settings) -> io::Result<Self> {
        let mut sink = if path == "-" { Sink::stdout()? } else { Sink::create(path)? };
        sink.writer().write_all(&wav::header(RATE, None))?;
        let modulator = Modulator::new(RATE, settings.sent_signal(), settings.station.half_units);
        let mut recording = Self { sink, modulator, written: 0, state: State::Open };
        recording.write(|modulator, samples| modulator.hold(true, MARGIN, samples))?;
        Ok(recording)
    }

    fn write(&mut self, sound: impl FnOnce(&mut Modulator, &mut Vec<f32>)) -> io::Result<()> {
        let mut samples = Vec::new();
        sound(&mut self.modulator, &mut samples);
        self.sink.writer().write_all(&wav::encode(&samples))?;
        self.written += samples.len() as u64;
        if let Sink::File(file) = &mut self.sink {
            file.rewind()?;
            file.write_all(&wav::header(RATE, Some(self.written)))?;
            file.seek(io::SeekFrom::End(0))?;
        }
        self.sink.writer().flush()
    }
}

impl Sink {
    fn stdout() -> io::Result<Self> {
        match io::stdout() {
            stdout if stdout.is_terminal() => {
                Err(io::Error::other("stdout is a terminal; pipe it to a player"))
            }
            stdout => Ok(Self::Pipe(Box::new(stdout))),
        }
    }

    fn create(path: &Path) -> io::Result<Self> {
        let mut start = Vec::new();
        if path.is_file()
            && File::open(path)?.take(4).read_to_end(&mut start)? > 0
            && start != b"RIFF"
        {
            return Err(io::Error::other(
                "that file is not a recording, and will not be overwritten",
            ));
        }
        let file = File::create(path)?;
        Ok(if file.metadata()?.is_file() { Self::File(file) } else { Self::Pipe(Box::new(file)) })
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::File(file) => file,
            Self::Pipe(pipe) => pipe,
        }
    }
}

impl Port for Recording {
    fn stream(&mut self) -> &mut dyn Stream {
        self
    }

    /// What could not be written is never counted as sent.
    fn queued(&self) -> usize {
        matches!(self.state, State::Failed(_)).into()
    }
}

impl AsyncRead for Recording {
    fn poll_read(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
        _: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        match &mut self.state {
            // Only the reader's own writes change the state, so nothing has to wake it.
            State::Open => Poll::Pending,
            State::Failed(error) => Poll::Ready(error.take().map_or(Ok(()), Err)),
            State::Closed => Poll::Ready(Ok(())),
        }
    }
}

impl AsyncWrite for Recording {
    fn poll_write(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
        codes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let codes = &codes[..codes.len().min(MOST_CODES_AT_ONCE)];
        if let Err(error) = self.write(|modulator, samples| {
            codes.iter().for_each(|&code| modulator.code(code, samples))
        }) {
            self.state = State::Failed(Some(error));
        }
        Poll::Ready(Ok(codes.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.state = State::Closed;
        Poll::Ready(self.write(|modulator, samples| {
            modulator.hold(true, MARGIN, samples);
            modulator.fade_out(samples);
        }))
    }
}
