//! The receiver, on signals from a generator that shares no code with the modulator.

use std::{f64::consts::TAU, time::Duration};

use telex_modem::{Heard, Hints, Keyer, Modulator, Receiver, Rest, Signal, wav};

const RATE: u32 = 8000;

struct Random(u64);

impl Random {
    fn unit(&mut self) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((self.0 >> 11) as f64 + 0.5) / (1u64 << 53) as f64
    }

    fn codes(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| (self.unit() * 32.0) as u8).collect()
    }

    /// Adds white noise, whose power in 3 kHz is `decibels` below that of a tone of amplitude 1.
    fn spoil(&mut self, samples: &mut [f32], decibels: f64) {
        let deviation = (0.5 / 10f64.powf(decibels / 10.0) * 4.0 / 3.0).sqrt();
        for sample in samples {
            *sample +=
                (deviation * (-2.0 * self.unit().ln()).sqrt() * (TAU * self.unit()).cos()) as f32;
        }
    }
}

/// Ten elements of mark, and then each code with the stop that `stop` gives for its index.
fn sound(codes: &[u8], signal: Signal, drift: f64, stop: impl Fn(usize) -> f64) -> Vec<f32> {
    let (mut samples, mut phase, mut end) = (Vec::new(), 0.0, 0.0);
    let mut key = |is_mark: bool, elements: f64| {
        end += elements * f64::from(RATE) / f64::from(signal.baud);
        while (samples.len() as f64) < end {
            let tone = f64::from(if is_mark { signal.mark } else { signal.space });
            phase +=
                TAU * (tone + drift * samples.len() as f64 / f64::from(RATE)) / f64::from(RATE);
            samples.push(phase.sin() as f32);
        }
    };
    key(true, 10.0);
    for (index, code) in codes.iter().enumerate() {
        (0..6).for_each(|bit| key((code << 1) >> bit & 1 == 1, 1.0));
        key(true, stop(index));
    }
    samples
}

fn hear(samples: &[f32], hints: Hints, chunk: usize) -> (Vec<Heard>, Option<Signal>) {
    let (mut receiver, mut heard) = (Receiver::new(RATE, hints), Vec::new());
    samples.chunks(chunk).for_each(|samples| receiver.push(samples, &mut heard));
    receiver.finish(&mut heard);
    (heard, receiver.signal())
}

fn codes(heard: &[Heard]) -> Vec<u8> {
    heard.iter().map(|heard| heard.code).collect()
}

#[test]
fn it_finds_each_speed_shift_polarity_and_stop() {
    let mut random = Random(1);
    for baud in [45.45, 50.0, 75.0, 100.0] {
        for (mark, space, stop) in
            [(2125.0, 2295.0, 1.5), (1150.0, 300.0, 1.0), (3300.0, 2875.0, 2.0)]
        {
            for error in [0.98, 1.02] {
                let sent = random.codes(90);
                let mut samples =
                    sound(&sent, Signal::new(mark, space, baud * error), 0.0, |_| stop);
                random.spoil(&mut samples, 3.0);
                let (heard, found) = hear(&samples, Hints::default(), 4096);
                let found = found.unwrap();
                assert!(
                    found.baud == baud && (found.mark - mark).abs() < 15.0,
                    "{found} for {mark} at {baud}"
                );
                assert_eq!(codes(&heard), sent, "{found}");
            }
        }
    }
}

#[test]
fn it_follows_drift_across_an_operators_gaps() {
    let mut random = Random(2);
    let sent = random.codes(200);
    let mut samples =
        sound(&sent, Signal::AMATEUR, 1.0, |index| 1.5 + (index * index % 23) as f64 * 0.77);
    random.spoil(&mut samples, 0.0);
    assert_eq!(codes(&hear(&samples, Hints::default(), 4096).0), sent);
}

#[test]
fn a_weak_signal_is_read_on_time_however_it_is_cut() {
    let mut random = Random(3);
    let sent = random.codes(1500);
    let mut samples = sound(&sent, Signal::AMATEUR, 0.0, |_| 1.5);
    random.spoil(&mut samples, -8.0);
    let (heard, _) = hear(&samples, Hints::default(), usize::MAX);
    let is_right = |heard: &&Heard| {
        let index = (heard.at.as_secs_f64() * 45.45 - 17.0) / 7.5;
        (index - index.round()).abs() < 0.05
            && sent.get(index.round() as usize) == Some(&heard.code)
    };
    // Theory allows 1.3% of errors.
    let right = heard.iter().filter(is_right).count();
    assert!(right >= 1470, "{right}");
    for chunk in [1, 777] {
        assert_eq!(hear(&samples, Hints::default(), chunk).0, heard);
    }
}

#[test]
fn noise_a_carrier_and_silence_give_nothing() {
    let mut given = Hints::default();
    (given.tones, given.baud) = (Some((2125.0, 2295.0)), Some(45.45));
    let mut noise = vec![0.0; 120 * RATE as usize];
    Random(4).spoil(&mut noise, 0.0);
    let mut carrier = sound(&[], Signal::new(2125.0, 0.0, 0.2), 0.0, |_| 0.0);
    Random(5).spoil(&mut carrier, 10.0);
    for samples in [noise, carrier, vec![0.0; 80_000]] {
        for hints in [given, Hints::default()] {
            assert_eq!(hear(&samples, hints, 4096), (vec![], None));
        }
    }
}

#[test]
fn a_live_code_is_given_within_three_elements() {
    let sent = Random(6).codes(30);
    let mut samples = sound(&sent, Signal::AMATEUR, 0.0, |_| 1.5);
    samples.extend([0.0; 800]);
    let (mut receiver, mut heard) =
        (Receiver::live(RATE, Hints::default(), Signal::AMATEUR), Vec::new());
    for (millis, samples) in (1..).zip(samples.chunks(8)) {
        let before = heard.len();
        receiver.push(samples, &mut heard);
        assert!(
            heard[before..]
                .iter()
                .all(|heard| Duration::from_millis(millis) - heard.at < Duration::from_millis(66))
        );
    }
    assert_eq!(codes(&heard), sent);
}

/// Plays for `seconds`, and gives the tone of each 20 ms by counting its crossings of zero.
fn ed1000_tones(keyer: &mut Keyer, seconds: f32) -> String {
    let tone = |_| {
        let samples = [(); 160].map(|()| keyer.sample());
        if samples.windows(2).filter(|pair| (pair[0] < 0.0) != (pair[1] < 0.0)).count() > 24 {
            'M'
        } else {
            's'
        }
    };
    (0..(seconds * 50.0) as usize).map(tone).collect()
}

#[test]
fn ed1000_rests_on_space_invites_with_a_pulse_and_runs_out_on_mark() {
    let mut keyer =
        Keyer::new(Modulator::new(RATE, Signal::new(700.0, 500.0, 50.0), 15), Rest::Space);
    assert_eq!(ed1000_tones(&mut keyer, 0.1), "sssss");
    keyer.call(true);
    assert_eq!(ed1000_tones(&mut keyer, 0.3), "MMssssssssssMMM");
    keyer.push(0x15);
    assert_eq!(ed1000_tones(&mut keyer, 0.2), "sMsMsMMMMM");
    keyer.clear();
    assert_eq!(ed1000_tones(&mut keyer, 4.0).trim_end_matches('s').len(), 150);
    assert!(keyer.is_resting());
}

fn wav_file(coding: u8, channels: u8, bits: u8, data: &[u8]) -> Vec<u8> {
    let format = [coding, 0, channels, 0, 0x40, 0x1F, 0, 0, 0, 0, 0, 0, 0, 0, bits, 0];
    [b"RIFF\0\0\0\0WAVELIST\x03\0\0\0abc\0fmt \x10\0\0\0", &format[..], b"data\0\0\0\0", data]
        .concat()
}

#[test]
fn every_depth_is_read_past_odd_chunks_and_wrong_lengths() {
    let read = |file: &[u8]| {
        let (mut reader, mut samples) = (wav::Reader::default(), Vec::new());
        file.chunks(5).try_for_each(|bytes| reader.push(bytes, &mut samples))?;
        reader.finish().map(|()| samples)
    };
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
    assert_eq!(read(&wav_file(7, 1, 8, &[])), Err(wav::InvalidWav::Coding(7, 8)));
    assert_eq!(read(b"ID3\x04 an MP3 file"), Err(wav::InvalidWav::NotWav));
    assert!(matches!(read(&wav_file(1, 0, 16, &[])), Err(wav::InvalidWav::Header(_))));
}

#[test]
fn a_burst_out_of_silence_loses_no_code() {
    for first in 0..32 {
        let mut keyer = Keyer::new(Modulator::new(48_000, Signal::AMATEUR, 15), Rest::Silence);
        let mut receiver = Receiver::live(48_000, Hints::default(), Signal::AMATEUR);
        let mut heard = Vec::new();
        for burst in [&[][..], &[first, 0x09], &[first]] {
            burst.iter().for_each(|&code| keyer.push(code));
            let samples: Vec<_> =
                (0..50_000 + 37 * u32::from(first)).map(|_| keyer.sample()).collect();
            receiver.push(&samples, &mut heard);
        }
        assert_eq!(codes(&heard), [first, 0x09, first]);
    }
}
