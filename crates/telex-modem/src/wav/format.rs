//! How a file's samples are written, and how its channels become one.

use std::ops::RangeInclusive;

use super::InvalidWav;

const RATES: RangeInclusive<u32> = 4000..=384_000;
const MOST_CHANNELS: u16 = 64;
const PCM: u16 = 1;
const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const EXTENSIBLE: u16 = 0xFFFE;
/// How many standard deviations of correlation show which way up a channel is.
const PLAIN: f64 = 6.0;

#[derive(Debug, Clone, Copy)]
enum Coding {
    /// Of so many bytes.
    Whole(usize),
    /// 24 bits in the low three of four bytes, as `arecord -f S24_LE` writes them.
    LowThree,
    Single,
    Double,
    ALaw,
    MuLaw,
}

/// A channel, which may be wired the other way up from the first, and would then cancel it.
#[derive(Debug, Clone, Copy, Default)]
struct Channel {
    is_inverted: bool,
    last: f32,
    /// The sums of the products of its steps with the first channel's, and of their squares. Steps
    /// leave out any offset or hum that the channels share.
    correlation: f64,
    variance: f64,
}

#[derive(Debug)]
pub(super) struct Format {
    pub(super) rate: u32,
    coding: Coding,
    channels: Vec<Channel>,
}

impl Format {
    /// Reads a `fmt ` chunk, of at least 16 bytes.
    pub(super) fn read(bytes: &[u8]) -> Result<Self, InvalidWav> {
        let word = |at: usize| u16::from_le_bytes([bytes[at], bytes[at + 1]]);
        let tag = if word(0) == EXTENSIBLE && bytes.len() >= 26 { word(24) } else { word(0) };
        let (channels, frame, bits) = (word(2), word(12), word(14));
        let rate = u32::from(word(4)) | u32::from(word(6)) << 16;
        if rate == 0 || channels == 0 {
            return Err(InvalidWav::Header("it gives no rate, or no channels"));
        }
        let coding = match (tag, bits) {
            (PCM, 17..=24) if frame / channels == 4 => Coding::LowThree,
            (PCM, 8..=32) => Coding::Whole(usize::from(bits).div_ceil(8)),
            (FLOAT, 32) => Coding::Single,
            (FLOAT, 64) => Coding::Double,
            (A_LAW, 8) => Coding::ALaw,
            (MU_LAW, 8) => Coding::MuLaw,
            _ => return Err(InvalidWav::Coding(tag, bits)),
        };
        if !RATES.contains(&rate) {
            Err(InvalidWav::Rate(rate))
        } else if channels > MOST_CHANNELS {
            Err(InvalidWav::Channels(channels))
        } else {
            Ok(Self { rate, coding, channels: vec![Channel::default(); channels.into()] })
        }
    }

    /// Adds a sample for each whole frame, and returns how many bytes it used.
    pub(super) fn decode(&mut self, bytes: &[u8], samples: &mut Vec<f32>) -> usize {
        let whole = |bytes: [u8; 4]| i32::from_le_bytes(bytes) as f32 / -(i32::MIN as f32);
        let short = |sample: i16| f32::from(sample) / 32768.0;
        // A chunk that follows the samples is read as more of them, and may be any number or none.
        let tame =
            |sample: f32| if sample.abs() < 1e5 && sample.abs() > 1e-10 { sample } else { 0.0 };
        match self.coding {
            Coding::Whole(1) => self.mix(bytes, samples, |[a]| whole([0, 0, 0, a ^ 0x80])),
            Coding::Whole(2) => self.mix(bytes, samples, |pair| short(i16::from_le_bytes(pair))),
            Coding::Whole(3) => self.mix(bytes, samples, |[a, b, c]| whole([0, a, b, c])),
            Coding::Whole(_) => self.mix(bytes, samples, whole),
            Coding::LowThree => {
                // Others fill the high three under the same header, as the first loud sample shows.
                let mut is_high = false;
                let used = self.mix(bytes, samples, |[a, b, c, d]| {
                    is_high |= a == 0 && !matches!(d, 0 | 0xFF);
                    whole(if is_high { [a, b, c, d] } else { [0, a, b, c] })
                });
                self.coding = if is_high { Coding::Whole(4) } else { Coding::LowThree };
                used
            }
            Coding::Single => self.mix(bytes, samples, |bytes| tame(f32::from_le_bytes(bytes))),
            Coding::Double => self.mix(bytes, samples, |it| tame(f64::from_le_bytes(it) as f32)),
            Coding::ALaw => self.mix(bytes, samples, |[byte]| short(a_law(byte))),
            Coding::MuLaw => self.mix(bytes, samples, |[byte]| short(mu_law(byte))),
        }
    }

    fn mix<const WIDTH: usize>(
        &mut self,
        bytes: &[u8],
        samples: &mut Vec<f32>,
        mut read: impl FnMut([u8; WIDTH]) -> f32,
    ) -> usize {
        let ((values, _), count) = (bytes.as_chunks(), self.channels.len());
        match &mut self.channels[..] {
            [first, others @ ..] if count > 1 => {
                samples.extend(values.chunks_exact(count).map(|frame| {
                    let sample = read(frame[0]);
                    let step = sample - std::mem::replace(&mut first.last, sample);
                    let others = others.iter_mut().zip(&frame[1..]);
                    others.fold(sample, |sum, (other, &value)| sum + other.align(read(value), step))
                        / count as f32
                }));
            }
            _ => samples.extend(values.iter().map(|&value| read(value))),
        }
        (values.len() - values.len() % count) * WIDTH
    }
}

impl Channel {
    /// Gives `sample` the same way up as the first channel, which has just moved by `step`.
    fn align(&mut self, sample: f32, step: f32) -> f32 {
        let product = f64::from(step * (sample - std::mem::replace(&mut self.last, sample)));
        self.correlation += product;
        self.variance += product * product;
        if self.correlation.powi(2) > PLAIN * PLAIN * self.variance {
            self.is_inverted = self.correlation < 0.0;
        }
        if self.is_inverted { -sample } else { sample }
    }
}

/// ITU-T G.711: a sign, three bits of segment and four of step, with every other bit inverted.
fn a_law(byte: u8) -> i16 {
    let bits = i16::from(byte ^ 0x55);
    let (segment, step) = (bits >> 4 & 7, (bits & 15) * 16 + 8);
    let size = if segment == 0 { step } else { (step + 256) << (segment - 1) };
    if bits & 0x80 == 0 { -size } else { size }
}

/// Likewise, with every bit inverted, and a bias that makes the segments meet.
fn mu_law(byte: u8) -> i16 {
    const BIAS: i16 = 132;
    let bits = i16::from(!byte);
    let size = (((bits & 15) * 8 + BIAS) << (bits >> 4 & 7)) - BIAS;
    if bits & 0x80 == 0 { size } else { -size }
}
