//! Finds a sound device, and opens it in a format that it offers.

use std::{io, sync::mpsc::SyncSender, time::Duration};

use cpal::{
    BufferSize, DeviceId, FromSample, OutputCallbackInfo, Sample, SampleFormat, SizedSample,
    Stream, StreamConfig, SupportedStreamConfig, SupportedStreamConfigRange,
    traits::{DeviceTrait, HostTrait, StreamTrait},
};

const RATE: u32 = 48_000;
const LOWEST_RATE: u32 = 8000;
/// Short buffers keep the round trip well inside the protocol's two seconds.
const PERIODS_IN_SECOND: u32 = 20;
/// A driver may list a combination that it then refuses.
const MOST_TRIED: usize = 4;

/// cpal tries again at once after an error, which would take a whole processor.
const RETRY_AFTER: Duration = Duration::from_millis(10);

/// Declares the formats that we can use, best first, and a way to call a function with each one's type.
macro_rules! formats {
    ($($format:ident: $type:ty),+) => {
        const FORMATS: &[SampleFormat] = &[$(SampleFormat::$format),+];

        macro_rules! in_format {
            ($chosen:expr, $function:ident $arguments:tt) => {
                match $chosen {
                    $(SampleFormat::$format => $function::<$type> $arguments,)+
                    _ => Err(cpal::ErrorKind::UnsupportedConfig.into()),
                }
            };
        }
    };
}

formats!(F32: f32, I16: i16, I32: i32, I24: cpal::I24, F64: f64, U16: u16, I8: i8, U8: u8);

/// What the other threads have to tell the card's own.
pub(super) enum Event {
    Heard(Vec<f32>),
    Trouble(cpal::Error),
    /// The transmitter could not be keyed.
    Unkeyed(io::Error),
}

/// Each device's name and description.
pub(crate) fn devices() -> Vec<(String, String)> {
    let describe = |device: cpal::Device| {
        let limit = match (device.supports_input(), device.supports_output()) {
            (true, false) => " (input only)",
            (false, true) => " (output only)",
            _ => "",
        };
        Some((
            device.id().ok()?.id().into(),
            format!("{}{limit}", device.description().ok()?.name()),
        ))
    };
    cpal::default_host().devices().into_iter().flatten().filter_map(describe).collect()
}

fn find(name: &str, default: fn(&cpal::Host) -> Option<cpal::Device>) -> io::Result<cpal::Device> {
    let host = cpal::default_host();
    match name {
        "" => default(&host),
        _ => host.device_by_id(&DeviceId::new(host.id(), name)),
    }
    .ok_or_else(|| io::Error::other("there is no such sound device; see `telex ports`"))
}

/// Starts to record, and returns the rate. `each` is given the mean of the channels.
pub(super) fn record(
    name: &str,
    events: &SyncSender<Event>,
    each: impl FnMut(Vec<f32>) + Clone + Send + 'static,
) -> io::Result<(Stream, u32)> {
    let device = find(name, cpal::Host::default_input_device)?;
    let offered = device.supported_input_configs().map_err(io::Error::other)?;
    start(offered, |format, config| {
        in_format!(format, input(&device, config, each.clone(), events.clone()))
    })
}

/// Starts to play, and returns the rate. `fill` is told how long it will be until the last of its
/// samples has sounded. They go to every channel.
pub(super) fn play(
    name: &str,
    events: &SyncSender<Event>,
    fill: impl FnMut(&mut [f32], Duration) + Clone + Send + 'static,
) -> io::Result<(Stream, u32)> {
    let device = find(name, cpal::Host::default_output_device)?;
    let offered = device.supported_output_configs().map_err(io::Error::other)?;
    start(offered, |format, config| {
        in_format!(format, output(&device, config, fill.clone(), events.clone()))
    })
}

fn start(
    offered: impl Iterator<Item = SupportedStreamConfigRange>,
    build: impl Fn(SampleFormat, StreamConfig) -> Result<Stream, cpal::Error>,
) -> io::Result<(Stream, u32)> {
    let mut failure =
        io::Error::other("it offers no format that can be used; try its plughw: name");
    for choice in choices(offered) {
        let rate = choice.sample_rate();
        for buffer_size in [BufferSize::Fixed(rate / PERIODS_IN_SECOND), BufferSize::Default] {
            let stream =
                build(choice.sample_format(), StreamConfig { buffer_size, ..choice.config() });
            match stream.and_then(|stream| stream.play().map(|()| stream)) {
                Ok(stream) => return Ok((stream, rate)),
                Err(error) => failure = io::Error::other(error),
            }
        }
    }
    Err(failure)
}

/// The best of what is offered: near our own rate, with the fewest channels, in a common format.
fn choices(
    offered: impl Iterator<Item = SupportedStreamConfigRange>,
) -> Vec<SupportedStreamConfig> {
    let ranked = offered.filter_map(|range| {
        let format = FORMATS.iter().position(|&format| format == range.sample_format())?;
        let rate = RATE.min(range.max_sample_rate()).max(range.min_sample_rate());
        let choice = range.try_with_sample_rate(rate).filter(|_| rate >= LOWEST_RATE)?;
        Some(((rate.abs_diff(RATE), choice.channels(), format), choice))
    });
    let mut ranked: Vec<_> = ranked.collect();
    ranked.sort_by_key(|&(rank, _)| rank);
    ranked.into_iter().take(MOST_TRIED).map(|(_, choice)| choice).collect()
}

fn input<T: SizedSample>(
    device: &cpal::Device,
    config: StreamConfig,
    mut each: impl FnMut(Vec<f32>) + Send + 'static,
    events: SyncSender<Event>,
) -> Result<Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let mean = |frame: &[T]| {
        frame.iter().map(|&it| f32::from_sample(it)).sum::<f32>() / frame.len() as f32
    };
    let record =
        move |data: &[T], _: &_| each(data.chunks(config.channels.into()).map(mean).collect());
    device.build_input_stream(config, record, report(events), None)
}

fn output<T: SizedSample + FromSample<f32>>(
    device: &cpal::Device,
    config: StreamConfig,
    mut fill: impl FnMut(&mut [f32], Duration) + Send + 'static,
    events: SyncSender<Event>,
) -> Result<Stream, cpal::Error> {
    let (channels, mut samples) = (usize::from(config.channels), Vec::new());
    let play = move |data: &mut [T], info: &OutputCallbackInfo| {
        samples.resize(data.len() / channels, 0.0);
        let length = Duration::from_secs(samples.len() as u64) / config.sample_rate;
        let times = info.timestamp();
        fill(&mut samples, times.playback.duration_since(times.callback) + length);
        for (frame, &sample) in data.chunks_mut(channels).zip(&samples) {
            frame.fill(T::from_sample(sample));
        }
    };
    device.build_output_stream(config, play, report(events), None)
}

fn report(events: SyncSender<Event>) -> impl FnMut(cpal::Error) {
    move |error| {
        let will_recur = error.kind() == cpal::ErrorKind::BackendError;
        _ = events.try_send(Event::Trouble(error));
        if will_recur {
            std::thread::sleep(RETRY_AFTER);
        }
    }
}

#[cfg(test)]
mod tests {
    use cpal::SupportedBufferSize;

    use super::*;

    fn best(offered: &[(u16, u32, u32, SampleFormat)]) -> Option<(u16, u32, SampleFormat)> {
        let ranges = offered.iter().map(|&(channels, low, high, format)| {
            SupportedStreamConfigRange::new(
                channels,
                low,
                high,
                SupportedBufferSize::Unknown,
                format,
            )
        });
        choices(ranges).first().map(|it| (it.channels(), it.sample_rate(), it.sample_format()))
    }

    #[test]
    fn it_takes_what_the_card_offers() {
        use SampleFormat::{DsdU8, F32, I16, I32};
        assert_eq!(best(&[(2, 44_100, 44_100, I16)]), Some((2, 44_100, I16)));
        assert_eq!(best(&[(8, 96_000, 192_000, I32)]), Some((8, 96_000, I32)));
        let generous = [(2, 1, 384_000, F32), (1, 1, 384_000, I16), (1, 1, 384_000, F32)];
        assert_eq!(best(&generous), Some((1, 48_000, F32)));
        assert_eq!(best(&[(1, 4000, 6000, I16), (2, 48_000, 48_000, DsdU8)]), None);
    }
}
