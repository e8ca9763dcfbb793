//! A sound card as a port. A thread owns its streams, and decodes what it hears.

use std::{
    io,
    pin::Pin,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, Ordering::Relaxed},
        mpsc::{self, TrySendError},
    },
    task::{Context, Poll},
    thread,
    time::{Duration, Instant},
};

use cpal::{
    BufferSize, Device, StreamConfig, StreamError,
    traits::{DeviceTrait, HostTrait, StreamTrait},
};
use telex_modem::{Keyer, Modulator, Receiver, Rest, Signal};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tracing::warn;

use super::decoded::{Decoded, Feed};
use crate::{Port, Settings, Stream};

const RATE: u32 = 48_000;
/// Short buffers keep the round trip well inside the protocol's two seconds.
const PERIOD: u32 = RATE / 20;
const MOST_PERIODS_WAITING: usize = 200;
/// A card that gives no samples for this long has gone.
const DEAD_AFTER: Duration = Duration::from_secs(5);
/// The time for the card's own buffers to empty.
const DRAIN: Duration = Duration::from_millis(300);

pub(super) fn devices() -> impl Iterator<Item = (String, String, Device)> {
    cpal::default_host().devices().into_iter().flatten().filter_map(|device| {
        Some((device.id().ok()?.1, device.description().ok()?.name().into(), device))
    })
}

struct Shared {
    keyer: Mutex<Keyer>,
    hears_mark: AtomicBool,
    is_closed: AtomicBool,
}

impl Shared {
    fn keyer(&self) -> MutexGuard<'_, Keyer> {
        self.keyer.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Card {
    shared: Arc<Shared>,
    decoded: Decoded,
    thread: Option<thread::JoinHandle<()>>,
}

pub(super) fn open(name: &str, settings: &Settings) -> io::Result<Box<dyn Port>> {
    let modulator = Modulator::new(RATE, settings.sent_signal(), settings.station.half_units);
    let keyer =
        Keyer::new(modulator, if settings.sound.ed1000 { Rest::Space } else { Rest::Silence });
    let shared =
        Arc::new(Shared { keyer: keyer.into(), hears_mark: false.into(), is_closed: false.into() });
    let mut hints = settings.hints();
    // The default speed is only a guess, unless the tones are given.
    hints.baud = hints.baud.filter(|&baud| hints.tones.is_some() || baud != Signal::AMATEUR.baud);
    let receiver = Receiver::live(RATE, hints, settings.heard_signal());

    let ((feed, decoded), (started, has_started)) = (Decoded::new(), mpsc::channel());
    let (name, theirs) = (name.to_owned(), shared.clone());
    let thread = thread::Builder::new().spawn(move || {
        let (sound, heard) = mpsc::sync_channel(MOST_PERIODS_WAITING);
        match start(&name, theirs.clone(), sound) {
            Ok(streams) => {
                _ = started.send(Ok(()));
                if let Err(error) = listen(receiver, &heard, &theirs, &feed) {
                    warn!("the sound card failed: {error}");
                    // A driver that has failed may never return from being closed.
                    for stream in streams {
                        _ = thread::Builder::new().spawn(|| drop(stream));
                    }
                }
            }
            Err(error) => _ = started.send(Err(error)),
        }
    })?;
    has_started.recv().map_err(io::Error::other)??;
    Ok(Box::new(Card { shared, decoded, thread: Some(thread) }))
}

type Sound = Result<Vec<f32>, StreamError>;

fn start(
    name: &str,
    shared: Arc<Shared>,
    sound: mpsc::SyncSender<Sound>,
) -> io::Result<[cpal::Stream; 2]> {
    let host = cpal::default_host();
    let named = || devices().find(|(found, ..)| found == name).map(|(.., device)| device);
    let devices = match name {
        "" => host.default_input_device().zip(host.default_output_device()),
        _ => named().zip(named()),
    };
    let (input, output) = devices
        .ok_or_else(|| io::Error::other("there is no such sound device; see `telex ports`"))?;
    let config =
        StreamConfig { channels: 1, sample_rate: RATE, buffer_size: BufferSize::Fixed(PERIOD) };
    let on_error = |sound: mpsc::SyncSender<Sound>| move |error| _ = sound.try_send(Err(error));
    let (input_error, output_error) = (on_error(sound.clone()), on_error(sound.clone()));
    let play = move |samples: &mut [f32], _: &_| {
        let mut keyer = shared.keyer();
        samples.fill_with(|| keyer.sample());
    };
    let mut was_full = false;
    let record = move |samples: &[f32], _: &_| {
        let is_full = matches!(sound.try_send(Ok(samples.into())), Err(TrySendError::Full(_)));
        if !std::mem::replace(&mut was_full, is_full) && is_full {
            warn!("sound is being lost, because it comes faster than the line is read");
        }
    };
    let streams = [
        input.build_input_stream(&config, record, input_error, None).map_err(io::Error::other)?,
        output.build_output_stream(&config, play, output_error, None).map_err(io::Error::other)?,
    ];
    streams.iter().try_for_each(StreamTrait::play).map_err(io::Error::other)?;
    Ok(streams)
}

/// Decodes until the port is closed and its last sound has been played.
fn listen(
    mut receiver: Receiver,
    sound: &mpsc::Receiver<Sound>,
    shared: &Shared,
    feed: &Feed,
) -> io::Result<()> {
    let (mut heard, mut busy_at) = (Vec::new(), Instant::now());
    while !shared.is_closed.load(Relaxed) || busy_at.elapsed() < DRAIN {
        let before = receiver.signal();
        match sound.recv_timeout(DEAD_AFTER).map_err(|_| io::Error::other("it gives no samples"))? {
            Ok(samples) => receiver.push(&samples, &mut heard),
            Err(StreamError::BufferUnderrun) => {
                warn!("the sound card overran, so a character may be damaged")
            }
            Err(error) => return Err(io::Error::other(error)),
        }
        if let Some(signal) = receiver.signal().filter(|&signal| before != Some(signal)) {
            warn!("hearing {signal}");
        }
        shared.hears_mark.store(receiver.hears_mark(), Relaxed);
        if !heard.is_empty() {
            _ = feed.blocking_send(Ok(heard.drain(..).map(|heard| heard.code).collect()));
        }
        if !shared.keyer().is_resting() {
            busy_at = Instant::now();
        }
    }
    Ok(())
}

impl Drop for Card {
    fn drop(&mut self) {
        self.shared.keyer().clear();
        self.shared.is_closed.store(true, Relaxed);
        self.decoded.close();
        _ = self.thread.take().map(thread::JoinHandle::join);
    }
}

/// On ED1000, the tone that we send stands for DTR, and the one that we hear for CTS.
impl Port for Card {
    fn stream(&mut self) -> &mut dyn Stream {
        self
    }

    fn is_instant(&self) -> bool {
        false
    }

    fn queued(&self) -> usize {
        self.shared.keyer().queued()
    }

    fn set_pins(&mut self, dtr: bool, _: bool) -> io::Result<()> {
        match dtr {
            true => self.shared.keyer().call(self.shared.hears_mark.load(Relaxed)),
            false => self.shared.keyer().clear(),
        }
        Ok(())
    }

    fn cts(&mut self) -> Option<bool> {
        Some(self.shared.hears_mark.load(Relaxed))
    }
}

impl AsyncRead for Card {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        self.decoded.poll_read(cx, buffer)
    }
}

impl AsyncWrite for Card {
    fn poll_write(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        codes: &[u8],
    ) -> Poll<io::Result<usize>> {
        codes.iter().for_each(|&code| self.shared.keyer().push(code));
        Poll::Ready(Ok(codes.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll_flush(cx)
    }
}
