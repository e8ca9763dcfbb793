//! Reading a recording.

use std::{
    fs::File,
    io::{self, Read},
    path::{Path, PathBuf},
    pin::Pin,
    sync::mpsc,
    task::{Context, Poll},
    thread,
    time::Duration,
};

use telex_modem::{Foreign, Hints, Receiver, Signal, Spectrum, TimedCode, wav};
use tokio::{
    io::{AsyncRead, AsyncWrite, ReadBuf},
    sync::oneshot,
};
use tracing::warn;

use super::{convert, decoded::Decoded};
use crate::{Port, Settings, Stream};

const READ_SIZE: usize = 64 << 10;
/// When a pipe gives nothing for this long, what it has given is printed without waiting for more.
const STALLED_AFTER: Duration = Duration::from_millis(1500);

/// What a recording holds.
#[derive(Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// Its spectrum.
    pub spectrum: Spectrum,
    /// The signal that was last read in it.
    pub signal: Option<Signal>,
    /// How many codes were read.
    pub codes: usize,
    /// The last signal in it that was recognised and not read.
    pub foreign: Option<Foreign>,
}

/// Reads a whole WAV file as `wav:` would, and says what it found.
pub fn analyse_recording(path: &Path, settings: &Settings) -> io::Result<Analysis> {
    let (mut spectrum, mut codes) = (None, 0);
    let receiver = decode(path, settings.hints(), |rate, samples, heard, _| {
        spectrum.get_or_insert_with(|| Spectrum::new(rate)).push(samples);
        codes += heard.len();
        Ok(())
    })?;
    let (spectrum, receiver) = spectrum.zip(receiver).ok_or(io::ErrorKind::UnexpectedEof)?;
    Ok(Analysis { spectrum, signal: receiver.signal(), codes, foreign: receiver.foreign() })
}

fn is_pipe(path: &Path) -> bool {
    path == "-" || !path.is_file()
}

/// Reads on a thread of its own, so that a stall can be noticed. The channel closes at the end.
fn read_ahead(path: &Path) -> io::Result<mpsc::Receiver<io::Result<Vec<u8>>>> {
    let mut source: Box<dyn Read + Send> =
        if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let (give, blocks) = mpsc::sync_channel(4);
    thread::Builder::new().spawn(move || {
        let mut bytes = vec![0; READ_SIZE];
        loop {
            let block = match source.read(&mut bytes) {
                Ok(0) => return,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                result => result.map(|length| bytes[..length].to_vec()),
            };
            if give.send(block).is_err() {
                return;
            }
        }
    })?;
    Ok(blocks)
}

/// Shows `each` the rate, every run of samples, the codes that they settle, and the receiver.
fn decode(
    path: &Path,
    hints: Hints,
    mut each: impl FnMut(u32, &[f32], &[TimedCode], &Receiver) -> io::Result<()>,
) -> io::Result<Option<Receiver>> {
    let unreadable = |error, start: &[u8]| match convert::advice(&error, start, path) {
        Some(advice) => io::Error::other(format!("{error}; {advice}")),
        None => io::Error::other(error),
    };
    let (blocks, mut reader, mut receiver) = (read_ahead(path)?, wav::Reader::default(), None);
    let (mut start, mut samples, mut heard) = (Vec::new(), Vec::new(), Vec::new());
    let (can_stall, mut is_flowing) = (is_pipe(path), false);
    loop {
        let block = match can_stall && is_flowing {
            true => blocks.recv_timeout(STALLED_AFTER),
            false => blocks.recv().map_err(Into::into),
        };
        let is_end = matches!(block, Err(mpsc::RecvTimeoutError::Disconnected));
        is_flowing = block.is_ok();
        if let Some(bytes) = block.ok().transpose()? {
            start.extend(bytes.iter().take(convert::TELLING - start.len()));
            reader.push(&bytes, &mut samples).map_err(|error| unreadable(error, &start))?;
        }
        if let Some(rate) = reader.rate() {
            let receiver = receiver.get_or_insert_with(|| Receiver::new(rate, hints));
            match is_flowing {
                true => receiver.push(&samples, &mut heard),
                false => receiver.finish(&mut heard),
            }
            each(rate, &samples, &heard, receiver)?;
        }
        if is_end {
            return reader.finish().map(|()| receiver).map_err(|error| unreadable(error, &start));
        }
        samples.clear();
        heard.clear();
    }
}

/// A port that gives a recording's codes as fast as they are taken, and drops what is written.
pub(super) struct Playback(Decoded);

impl Playback {
    /// Returns once there is a first code.
    pub(super) async fn start(path: PathBuf, hints: Hints) -> io::Result<(Self, Signal)> {
        let ((feed, decoded), (first, found)) = (Decoded::new(), oneshot::channel());
        thread::Builder::new().spawn(move || {
            let (mut first, mut last, mut named) = (Some(first), None, None);
            let is_pipe = is_pipe(&path);
            let result = decode(&path, hints, |_, _, heard, receiver| {
                // If a file holds nothing else, the error will name it.
                let is_news =
                    receiver.foreign() != named && (is_pipe || receiver.signal().is_some());
                if let Some(foreign) = receiver.foreign().filter(|_| is_news) {
                    warn!("passing over a signal that is {}", named.insert(foreign));
                }
                let Some(signal) = receiver.signal().filter(|_| !heard.is_empty()) else {
                    return Ok(());
                };
                match (first.take(), last.replace(signal)) {
                    (Some(first), _) => _ = first.send(Ok(signal)),
                    (None, last) if last != Some(signal) => warn!("now {signal}"),
                    (None, _) => {}
                }
                let codes = heard.iter().map(|heard| heard.code).collect();
                feed.blocking_send(Ok(codes)).map_err(|_| io::ErrorKind::BrokenPipe.into())
            });
            match (first, result) {
                (Some(first), Ok(receiver)) => {
                    _ = first.send(Err(nothing_read(receiver.and_then(|it| it.foreign()))));
                }
                (Some(first), Err(error)) => _ = first.send(Err(error)),
                (None, Err(error)) => _ = feed.blocking_send(Err(error)),
                (None, Ok(_)) => {}
            }
        })?;
        Ok((Self(decoded), found.await.map_err(io::Error::other)??))
    }
}

fn nothing_read(foreign: Option<Foreign>) -> io::Error {
    io::Error::other(match foreign {
        Some(foreign) => format!("the signal is {foreign}"),
        None => "no teleprinter signal was found; `telex inspect` can draw its spectrum".into(),
    })
}

impl Port for Playback {
    fn stream(&mut self) -> &mut dyn Stream {
        self
    }
}

impl AsyncRead for Playback {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        self.0.poll_read(cx, buffer)
    }
}

impl AsyncWrite for Playback {
    fn poll_write(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        codes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Poll::Ready(Ok(codes.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.0.close();
        Poll::Ready(Ok(()))
    }
}
