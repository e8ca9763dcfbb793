//! WAV files.

use telex_modem::{Hints, Signal, wav};

use crate::generator::*;

fn read(file: &[u8]) -> Result<Vec<f32>, wav::InvalidWav> {
    let (mut reader, mut samples) = (wav::Reader::default(), Vec::new());
    file.chunks(5).try_for_each(|bytes| reader.push(bytes, &mut samples))?;
    reader.finish().map(|()| samples)
}

fn wav_file(coding: u8, channels: u8, bits: u8, data: &[u8]) -> Vec<u8> {
    let format = [coding, 0, channels, 0, 0x40, 0x1F, 0, 0, 0, 0, 0, 0, 0, 0, bits, 0];
    [b"RIFF\0\0\0\0WAVELIST\x03\0\0\0abc\0fmt \x10\0\0\0", &format[..], b"data\0\0\0\0", data]
        .concat()
}

#[test]
fn every_depth_is_read_past_odd_chunks_and_wrong_lengths() {
    for file in [
        wav_file(1, 1, 8, &[0x40]),
        wav_file(1, 2, 16, &[0, 0x80, 0, 0]),
        wav_file(1, 1, 24, &[0, 0, 0xC0]),
        wav_file(1, 1, 32, &[0, 0, 0, 0xC0]),
        wav_file(3, 1, 32, &(-0.5f32).to_le_bytes()),
        wav_file(3, 1, 64, &(-0.5f64).to_le_bytes()),
    ] {
        assert_eq!(read(&file), Ok(vec![-0.5]));
    }
    assert_eq!(read(&wav_file(17, 1, 4, &[])), Err(wav::InvalidWav::Coding(17, 4)));
    assert_eq!(read(b"ID3\x04 an MP3 file"), Err(wav::InvalidWav::NotWav));
    assert!(matches!(read(&wav_file(1, 0, 16, &[])), Err(wav::InvalidWav::Header(_))));
}

/// The values are those of sox.
#[test]
fn telephone_codings_are_expanded() {
    let bytes = [0x00, 0x2A, 0x55, 0x7F, 0x80, 0xC3, 0xD5, 0xFF];
    for (coding, values) in [
        (6, [-5504, -32256, -8, -848, 5504, 360, 8, 848]),
        (7, [-32124, -5372, -716, 0, 32124, 1692, 716, 0]),
    ] {
        let values = values.map(|value: i16| f32::from(value) / 32768.0);
        assert_eq!(read(&wav_file(coding, 1, 8, &bytes)), Ok(values.into()));
    }
}

#[test]
fn twenty_four_bits_may_be_at_either_end_of_four_bytes() {
    for data in [
        [0, 0, 0xC0, 0xFF, 0, 0, 0x20, 0],
        [0, 0, 0xC0, 0, 0, 0, 0x20, 0],
        [0, 0, 0, 0xC0, 0, 0, 0, 0x20],
    ] {
        let mut file = wav_file(1, 1, 24, &data);
        file[44] = 4;
        assert_eq!(read(&file), Ok(vec![-0.5, 0.25]));
    }
}

#[test]
fn channels_do_not_cancel() {
    let sent = Random(1).codes(40);
    let signal = sound(&sent, Signal::AMATEUR, 0.0, |_| 1.5);
    for gains in [[1.0, -1.0], [1.0, 1.0], [0.0, 1.0]] {
        let mut frames: Vec<_> =
            signal.iter().flat_map(|it| gains.map(|gain| it * gain + 2.0)).collect();
        Random(2).spoil(&mut frames, 3.0);
        let data: Vec<_> = frames.iter().flat_map(|sample| sample.to_le_bytes()).collect();
        let samples = read(&wav_file(3, 2, 32, &data)).unwrap();
        assert_eq!(codes(&hear(&samples, Hints::default(), 4096).0), sent, "{gains:?}");
    }
}
