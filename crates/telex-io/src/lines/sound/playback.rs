//! Reading a recording.

use std::{
    fs::File,
    io::{self, Read},
    path::{Path, PathBuf},
    pin::Pin,
    task::{Context, Poll},
    thread,
};

use telex_modem::{Heard, Hints, Receiver, Signal, Spectrum, wav};
use tokio::{
    io::{AsyncRead, AsyncWrite, ReadBuf},
    sync::oneshot,
};

use super::decoded::Decoded;
use crate::{Port, Settings, Stream};

const READ_SIZE: usize = 64 << 10;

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
}

/// Reads a whole WAV file as `wav:` would, and says what it found.
pub fn analyse_recording(path: &Path, settings: &Settings) -> io::Result<Analysis> {
    let (mut spectrum, mut signal, mut codes) = (None, None, 0);
    decode(path, settings.hints(), |rate, samples, heard, found| {
        spectrum.get_or_insert_with(|| Spectrum::new(rate)).push(samples);
        (signal, codes) = (found, codes + heard.len());
        Ok(())
    })?;
    Ok(Analysis { spectrum: spectrum.ok_or(io::ErrorKind::UnexpectedEof)?, signal, codes })
}

/// Shows `each` the rate, every run of samples, the codes that they settle, and the signal.
fn decode(
    path: &Path,
    hints: Hints,
    mut each: impl FnMut(u32, &[f32], &[Heard], Option<Signal>) -> io::Result<()>,
) -> io::Result<()> {
    let mut source: Box<dyn Read> =
        if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let unreadable = |error| {
        io::Error::other(format!("{error}; convert it with: sox {path:?} -e signed -b 16 new.wav"))
    };
    let (mut reader, mut receiver) = (wav::Reader::default(), None);
    let (mut bytes, mut samples, mut heard) = (vec![0; READ_SIZE], Vec::new(), Vec::new());
    loop {
        let length = match source.read(&mut bytes) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            result => result?,
        };
        reader.push(&bytes[..length], &mut samples).map_err(unreadable)?;
        if let Some(rate) = reader.rate() {
            let receiver = receiver.get_or_insert_with(|| Receiver::new(rate, hints));
            match length {
                0 => receiver.finish(&mut heard),
                _ => receiver.push(&samples, &mut heard),
            }
            each(rate, &samples, &heard, receiver.signal())?;
        }
        if length == 0 {
            return reader.finish().map_err(unreadable);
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
            let (mut first, mut last) = (Some(first), None);
            let result = decode(&path, hints, |_, _, heard, signal| {
                let Some(signal) = signal.filter(|_| !heard.is_empty()) else { return Ok(()) };
                match (first.take(), last.replace(signal)) {
                    (Some(first), _) => _ = first.send(Ok(signal)),
                    (None, last) if last != Some(signal) => tracing::warn!("now {signal}"),
                    (None, _) => {}
                }
                let codes = heard.iter().map(|heard| heard.code).collect();
                feed.blocking_send(Ok(codes)).map_err(|_| io::ErrorKind::BrokenPipe.into())
            });
            match (first, result) {
                (Some(first), Err(error)) => _ = first.send(Err(error)),
                (None, Err(error)) => _ = feed.blocking_send(Err(error)),
                (_, Ok(())) => {}
            }
        })?;
        let no_signal = |_| {
            io::Error::other(
                "no teleprinter signal was found; `telex inspect` can draw its spectrum",
            )
        };
        Ok((Self(decoded), found.await.map_err(no_signal)??))
    }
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
