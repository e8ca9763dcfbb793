//! A sound card as a port. A thread owns its streams, and decodes what it hears.

mod device;
mod ptt;
mod voice;

use std::{
    io,
    pin::Pin,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
        mpsc::{self, TrySendError},
    },
    task::{Context, Poll},
    thread,
    time::{Duration, Instant},
};

use cpal::ErrorKind;
use telex_modem::{Keyer, Modulator, Receiver, Rest, Signal};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tracing::warn;

pub(super) use self::device::devices;
use self::{
    device::Event,
    voice::{Keying, Voice},
};
use super::decoded::{Decoded, Feed};
use crate::{Error, Port, Settings, Stream};

const MOST_PERIODS_WAITING: usize = 200;
/// A card that gives or takes no samples for this long has gone.
const DEAD_AFTER: Duration = Duration::from_secs(5);

struct Shared {
    voice: Voice,
    hears_mark: AtomicBool,
    is_closed: AtomicBool,
}

struct Card {
    shared: Arc<Shared>,
    decoded: Decoded,
    thread: Option<thread::JoinHandle<()>>,
}

/// `failed` explains an error of the card's own.
pub(super) fn open(
    name: &str,
    settings: &Settings,
    failed: impl Fn(io::Error) -> Error,
) -> Result<Box<dyn Port>, Error> {
    let pin = settings.sound.ptt.as_ref().map(ptt::Pin::open).transpose()?;
    let voice = Voice::new(pin.is_some());
    let shared = Arc::new(Shared { voice, hears_mark: false.into(), is_closed: false.into() });
    let ((feed, decoded), (started, has_started)) = (Decoded::new(), mpsc::channel());
    let (name, settings, theirs) = (name.to_owned(), settings.clone(), shared.clone());
    let run = move || match Running::start(&name, &settings, &theirs.voice, pin) {
        Ok(running) => {
            _ = started.send(Ok(()));
            running.run(&theirs, &feed);
        }
        Err(error) => _ = started.send(Err(error)),
    };
    let thread = thread::Builder::new().spawn(run).map_err(&failed)?;
    has_started.recv().map_err(io::Error::other).flatten().map_err(failed)?;
    Ok(Box::new(Card { shared, decoded, thread: Some(thread) }))
}

/// What the card's thread owns.
struct Running {
    keying: Option<Keying>,
    streams: Vec<cpal::Stream>,
    events: mpsc::Receiver<Event>,
    receiver: Receiver,
}

impl Running {
    fn start(
        name: &str,
        settings: &Settings,
        voice: &Voice,
        pin: Option<ptt::Pin>,
    ) -> io::Result<Self> {
        let (tell, events) = mpsc::sync_channel(MOST_PERIODS_WAITING);
        let (sound, mut was_full) = (tell.clone(), false);
        let (input, rate) = device::record(name, &tell, move |samples| {
            let is_full =
                matches!(sound.try_send(Event::Heard(samples)), Err(TrySendError::Full(_)));
            if !std::mem::replace(&mut was_full, is_full) && is_full {
                warn!("sound is being lost, because it comes faster than the line is read");
            }
        })?;
        let output = speak(name, settings, voice, &tell)?;
        let fail = move |error| _ = tell.try_send(Event::Unkeyed(error));
        let keying = pin.map(|pin| voice.key(pin, fail)).transpose()?;

        let mut hints = settings.hints();
        // The default speed is only a guess, unless the tones are given.
        hints.baud =
            hints.baud.filter(|&baud| hints.tones.is_some() || baud != Signal::AMATEUR.baud);
        let receiver = Receiver::live(rate, hints, settings.heard_signal());
        Ok(Self { keying, streams: [input].into_iter().chain(output).collect(), events, receiver })
    }

    fn run(mut self, shared: &Shared, feed: &Feed) {
        let result = self.listen(shared, feed);
        drop(self.keying);
        if let Err(error) = result {
            warn!("the sound card failed: {error}");
            // A driver that has failed may never return from being closed.
            for stream in self.streams {
                _ = thread::Builder::new().spawn(|| drop(stream));
            }
        }
    }

    /// Decodes until the port is closed and its last sound has been played.
    fn listen(&mut self, shared: &Shared, feed: &Feed) -> io::Result<()> {
        let Self { events, receiver, .. } = self;
        let (mut heard, mut heard_at) = (Vec::new(), Instant::now());
        while !shared.is_closed.load(Relaxed) || shared.voice.is_busy() {
            let before = (receiver.signal(), receiver.foreign());
            match events
                .recv_timeout(DEAD_AFTER)
                .map_err(|_| io::Error::other("it gives no samples"))?
            {
                Event::Heard(samples) => {
                    heard_at = Instant::now();
                    receiver.push(&samples, &mut heard);
                }
                Event::Trouble(error) => match error.kind() {
                    ErrorKind::Xrun => {
                        warn!("the sound card overran, so a character may be damaged")
                    }
                    ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied => warn!("{error}"),
                    // ALSA's plug-ins fail for a moment after an overrun, and cpal tries again.
                    ErrorKind::BackendError if heard_at.elapsed() < DEAD_AFTER => {}
                    _ => return Err(io::Error::other(error)),
                },
                Event::Unkeyed(error) => return Err(error),
            }
            if shared.voice.is_stalled() {
                return Err(io::Error::other("it takes no samples"));
            }
            if let Some(signal) = receiver.signal().filter(|&signal| before.0 != Some(signal)) {
                warn!("hearing {signal}");
            }
            if let Some(foreign) = receiver.foreign().filter(|&it| before.1 != Some(it)) {
                warn!("passing over a signal that is {foreign}");
            }
            shared.hears_mark.store(receiver.hears_mark(), Relaxed);
            if !heard.is_empty() {
                _ = feed.blocking_send(Ok(heard.drain(..).map(|heard| heard.code).collect()));
            }
        }
        Ok(())
    }
}

/// Starts the output. A listener does without one, unless the user has asked for it in some way.
fn speak(
    input: &str,
    settings: &Settings,
    voice: &Voice,
    events: &mpsc::SyncSender<Event>,
) -> io::Result<Option<cpal::Stream>> {
    let (sound, theirs) = (&settings.sound, voice.clone());
    let name = sound.audio_out.as_deref().unwrap_or(input);
    let is_needed =
        !sound.may_be_mute || sound.audio_out.is_some() || sound.ptt.is_some() || sound.ed1000;
    match device::play(name, events, move |samples, delay| theirs.fill(samples, delay)) {
        Ok((stream, rate)) => {
            let modulator =
                Modulator::new(rate, settings.sent_signal(), settings.station.half_units);
            voice.begin(Keyer::new(
                modulator,
                if sound.ed1000 { Rest::Space } else { Rest::Silence },
            ));
            Ok(Some(stream))
        }
        Err(error) if is_needed => Err(io::Error::other(match &sound.audio_out {
            Some(name) => format!("its output, `{name}`: {error}"),
            None => format!("it has no output, so name one with --audio-out ({error})"),
        })),
        Err(_) => {
            warn!("the sound card has no output, so nothing will be answered");
            Ok(None)
        }
    }
}

impl Drop for Card {
    fn drop(&mut self) {
        self.shared.voice.with_keyer(Keyer::clear);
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
        self.shared.voice.with_keyer(|keyer| keyer.queued()).unwrap_or(0)
    }

    fn set_pins(&mut self, dtr: bool, _: bool) -> io::Result<()> {
        let was_asked = self.shared.hears_mark.load(Relaxed);
        self.shared
            .voice
            .with_keyer(|keyer| if dtr { keyer.call(was_asked) } else { keyer.clear() });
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
        self.shared.voice.with_keyer(|keyer| codes.iter().for_each(|&code| keyer.push(code)));
        Poll::Ready(Ok(codes.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll_flush(cx)
    }
}
