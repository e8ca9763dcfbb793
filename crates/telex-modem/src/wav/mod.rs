//! WAV files, as recorders really leave them.
//!
//! A recorder that was stopped, or that wrote to a pipe, leaves wrong lengths in the header. So the
//! samples are read to the end of the stream, which the usual WAV libraries will not do.

mod format;

use self::format::Format;

const LONGEST_FORMAT: usize = 1024;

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
    #[error("its rate of {0} Hz is not from 4 to 384 kHz")]
    Rate(u32),
    #[error("it has {0} channels, and the most is 64")]
    Channels(u16),
}

#[derive(Debug, Clone, Copy, Default)]
enum State {
    #[default]
    Start,
    ChunkHeader,
    Format(usize),
    Skipping(u64),
    Samples,
}

/// Turns the bytes of a WAV stream into samples of one channel, the mean of them all.
/// A channel that is in antiphase with the first is turned over.
#[derive(Debug, Default)]
pub struct Reader {
    state: State,
    format: Option<Format>,
    unread: Vec<u8>,
}

impl Reader {
    /// Samples a second, once the header has been read.
    pub const fn rate(&self) -> Option<u32> {
        match (self.state, &self.format) {
            (State::Samples, Some(format)) => Some(format.rate),
            _ => None,
        }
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
            State::Samples => Ok(()),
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
                    (b"data", _) if self.format.is_some() => State::Samples,
                    (b"data", _) => {
                        return Err(InvalidWav::Header("the samples come before their format"));
                    }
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
            State::Samples => {
                (self.format.as_mut().map_or(0, |it| it.decode(bytes, samples)), self.state)
            }
            state => (0, state),
        };
        self.state = next;
        Ok(used)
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
