//! WAV files, as recorders really leave them.
//!
//! A recorder that was stopped, or that wrote to a pipe, leaves wrong lengths in the header. So the
//! samples are read to the end of the stream, which the usual WAV libraries will not do.

use std::ops::RangeInclusive;

const RATES: RangeInclusive<u32> = 4000..=384_000;
const MOST_CHANNELS: usize = 64;
const LONGEST_FORMAT: usize = 1024;
const PCM: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xFFFE;

/// Why bytes cannot be read as sound.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum InvalidWav {
    #[error("it is not a WAV file")]
    NotWav,
    #[error("its samples are compressed or of an odd size (format {0}, {1} bits)")]
    Coding(u16, u16),
    #[error("its header is damaged: {0}")]
    Header(&'static str),
}

#[derive(Debug, Clone, Copy)]
struct Format {
    rate: u32,
    channels: usize,
    width: usize,
    is_float: bool,
}

#[derive(Debug, Clone, Copy, Default)]
enum State {
    #[default]
    Start,
    ChunkHeader,
    Format(usize),
    Skipping(u64),
    Samples(Format),
}

/// Turns the bytes of a WAV stream into samples of one channel, the mean of them all.
#[derive(Debug, Default)]
pub struct Reader {
    state: State,
    format: Option<Format>,
    unread: Vec<u8>,
}

impl Reader {
    /// Samples a second, once the header has been read.
    pub const fn rate(&self) -> Option<u32> {
        if let State::Samples(format) = self.state { Some(format.rate) } else { None }
    }

    /// Takes the next bytes, and adds their samples to `samples`.
    pub fn push(&mut self, bytes: &[u8], samples: &mut Vec<f32>) -> Result<(), InvalidWav> {
        let mut unread = std::mem::take(&mut self.unread);
        unread.extend_from_slice(bytes);
        let mut used = 0;
        while let length @ 1.. = self.step(&unread[used..], samples)? {
            used += length;
        }
        unread.drain(..used);
        self.unread = unread;
        Ok(())
    }

    /// Checks that the stream got as far as its samples.
    pub const fn finish(&self) -> Result<(), InvalidWav> {
        match self.state {
            State::Start => Err(InvalidWav::NotWav),
            State::Samples(_) => Ok(()),
            _ => Err(InvalidWav::Header("it ends before any samples")),
        }
    }

    /// Reads one thing, and returns its length, or 0 if it needs more bytes.
    fn step(&mut self, bytes: &[u8], samples: &mut Vec<f32>) -> Result<usize, InvalidWav> {
        let (used, next) = match self.state {
            State::Start if bytes.len() >= 12 => match (&bytes[..4], &bytes[8..12]) {
                (b"RIFF" | b"RF64", b"WAVE") => (12, State::ChunkHeader),
                _ => return Err(InvalidWav::NotWav),
            },
            State::ChunkHeader if bytes.len() >= 8 => {
                let length =
                    u64::from(u32::from_le_bytes([bytes[4], bytes[5], bytes[6], bytes[7]]))
                        .next_multiple_of(2);
                let next = match (&bytes[..4], length) {
                    (b"data", _) => State::Samples(
                        self.format
                            .ok_or(InvalidWav::Header("the samples come before their format"))?,
                    ),
                    (b"fmt ", 16..) if length <= LONGEST_FORMAT as u64 => {
                        State::Format(length as usize)
                    }
                    (b"fmt ", _) => {
                        return Err(InvalidWav::Header("the format has an impossible length"));
                    }
                    (_, 0) => State::ChunkHeader,
                    _ => State::Skipping(length),
                };
                (8, next)
            }
            State::Format(length) if bytes.len() >= length => {
                self.format = Some(Format::read(&bytes[..length])?);
                (length, State::ChunkHeader)
            }
            State::Skipping(left) if left <= bytes.len() as u64 => {
                (left as usize, State::ChunkHeader)
            }
            State::Skipping(left) => (bytes.len(), State::Skipping(left - bytes.len() as u64)),
            State::Samples(format) => (format.decode(bytes, samples), self.state),
            state => (0, state),
        };
        self.state = next;
        Ok(used)
    }
}

impl Format {
    fn read(bytes: &[u8]) -> Result<Self, InvalidWav> {
        let word = |at: usize| u16::from_le_bytes([bytes[at], bytes[at + 1]]);
        let coding = if word(0) == EXTENSIBLE && bytes.len() >= 26 { word(24) } else { word(0) };
        let (channels, bits) = (usize::from(word(2)), word(14));
        let rate = u32::from(word(4)) | u32::from(word(6)) << 16;
        if !matches!((coding, bits), (PCM, 8..=32) | (FLOAT, 32 | 64)) {
            Err(InvalidWav::Coding(coding, bits))
        } else if !RATES.contains(&rate) {
            Err(InvalidWav::Header("the rate is not from 4 to 384 kHz"))
        } else if !(1..=MOST_CHANNELS).contains(&channels) {
            Err(InvalidWav::Header("the channels are not from 1 to 64"))
        } else {
            Ok(Self {
                rate,
                channels,
                width: usize::from(bits).div_ceil(8),
                is_float: coding == FLOAT,
            })
        }
    }

    fn decode(self, bytes: &[u8], samples: &mut Vec<f32>) -> usize {
        let whole = |bytes: [u8; 4]| i32::from_le_bytes(bytes) as f32 / -(i32::MIN as f32);
        // A chunk that follows the samples is read as more of them, and may be any number or none.
        let tame =
            |sample: f32| if sample.abs() < 1e5 && sample.abs() > 1e-10 { sample } else { 0.0 };
        match (self.width, self.is_float) {
            (1, _) => self.mix(bytes, samples, |[a]| whole([0, 0, 0, a ^ 0x80])),
            (2, _) => {
                self.mix(bytes, samples, |pair| f32::from(i16::from_le_bytes(pair)) / 32768.0)
            }
            (3, _) => self.mix(bytes, samples, |[a, b, c]| whole([0, a, b, c])),
            (4, false) => self.mix(bytes, samples, whole),
            (4, true) => self.mix(bytes, samples, |bytes| tame(f32::from_le_bytes(bytes))),
            _ => self.mix(bytes, samples, |bytes| tame(f64::from_le_bytes(bytes) as f32)),
        }
    }

    fn mix<const WIDTH: usize>(
        self,
        bytes: &[u8],
        samples: &mut Vec<f32>,
        read: impl Fn([u8; WIDTH]) -> f32,
    ) -> usize {
        let (values, _) = bytes.as_chunks();
        let mean = |frame: &[[u8; WIDTH]]| {
            frame.iter().map(|&value| read(value)).sum::<f32>() / self.channels as f32
        };
        match self.channels {
            1 => samples.extend(values.iter().map(|&value| read(value))),
            _ => samples.extend(values.chunks_exact(self.channels).map(mean)),
        }
        (values.len() - values.len() % self.channels) * WIDTH
    }
}

/// The header of a file of 16-bit mono. With no count of `samples`, it is that of an endless stream.
pub fn header(rate: u32, samples: Option<u64>) -> Vec<u8> {
    const ENDLESS: u32 = 0x7FFF_F000;
    let length = samples
        .and_then(|count| u32::try_from(count * 2 + 36).ok())
        .map_or(ENDLESS, |length| length - 36);
    [
        b"RIFF",
        &(length + 36).to_le_bytes()[..],
        b"WAVEfmt \x10\0\0\0\x01\0\x01\0",
        &rate.to_le_bytes(),
        &(rate * 2).to_le_bytes(),
        b"\x02\0\x10\0data",
        &length.to_le_bytes(),
    ]
    .concat()
}

/// The bytes of `samples`, to follow a [`header`].
pub fn encode(samples: &[f32]) -> Vec<u8> {
    samples.iter().flat_map(|sample| ((sample * 32767.0).round() as i16).to_le_bytes()).collect()
}
