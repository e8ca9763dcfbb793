//! One station, in white noise.

use std::time::Duration;

use telex_modem::{Hints, Receiver, Signal, TimedCode};

use crate::generator::*;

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
    let is_right = |heard: &&TimedCode| {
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
    let mut noise = vec![0.0; 120 * RATE as usize];
    Random(4).spoil(&mut noise, 0.0);
    let mut carrier = sound(&[], Signal::new(2125.0, 0.0, 0.2), 0.0, |_| 0.0);
    Random(5).spoil(&mut carrier, 10.0);
    for samples in [noise, carrier, vec![0.0; 80_000]] {
        for hints in [given(Signal::AMATEUR), Hints::default()] {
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

#[test]
fn a_high_rate_changes_nothing_and_lets_nothing_alias() {
    let sent = Random(7).codes(40);
    // At a sixth of the tones and the speed, 8 kHz is 48 kHz. The whistle would fold onto mark.
    let slowed = Signal::new(2125.0 / 6.0, 2295.0 / 6.0, 45.45 / 6.0);
    let mut samples = sound(&sent, slowed, 0.0, |_| 1.5);
    for (index, sample) in samples.iter_mut().enumerate() {
        *sample += 3.0 * (std::f64::consts::TAU * index as f64 * 9875.0 / 48_000.0).sin() as f32;
    }
    let hear = |chunk: usize| {
        let (mut receiver, mut heard) = (Receiver::new(48_000, Hints::default()), Vec::new());
        samples.chunks(chunk).for_each(|samples| receiver.push(samples, &mut heard));
        receiver.finish(&mut heard);
        heard
    };
    assert_eq!(codes(&hear(usize::MAX)), sent);
    assert_eq!(hear(7), hear(usize::MAX));
}

#[test]
fn an_unusual_speed_is_measured() {
    for baud in [40.0, 56.9, 66.7, 110.0, 150.0] {
        let sent = Random(8).codes(80);
        let mut samples = sound(&sent, Signal::new(1275.0, 1700.0, baud), 0.0, |_| 1.42);
        Random(9).spoil(&mut samples, 10.0);
        let (heard, found) = hear(&samples, Hints::default(), 4096);
        assert!((found.unwrap().baud / baud - 1.0).abs() < 0.01, "{found:?} for {baud}");
        assert_eq!(codes(&heard), sent);
    }
}

#[test]
fn given_tones_are_followed_when_they_are_off() {
    for error in [-40.0, -20.0, 40.0] {
        let sent = Random(10).codes(60);
        let mut samples =
            sound(&sent, Signal::new(2125.0 + error, 2295.0 + error, 45.45), 0.0, |_| 1.5);
        Random(11).spoil(&mut samples, 0.0);
        assert_eq!(codes(&hear(&samples, given(Signal::AMATEUR), 4096).0), sent, "{error} Hz");
    }
}

#[test]
fn a_short_call_is_given_within_three_seconds_of_its_end() {
    for length in [2, 3, 8, 20] {
        let sent = &[10, 21, 14, 23, 4, 9, 1].repeat(3)[..length];
        let call = sound(sent, Signal::AMATEUR, 0.0, |_| 1.5);
        let mut samples = [silence(length as f64 * 0.77), call, silence(2.9)].concat();
        Random(12).spoil(&mut samples, 15.0);
        let (mut receiver, mut heard) = (Receiver::new(RATE, Hints::default()), Vec::new());
        receiver.push(&samples, &mut heard);
        assert_eq!(codes(&heard), sent);
    }
}

#[test]
fn sound_that_stalls_may_go_on_after_it_is_finished() {
    let sent = Random(13).codes(60);
    let samples = sound(&sent, Signal::AMATEUR, 0.0, |_| 1.5);
    for stall in (30_000..40_000).step_by(377) {
        let (mut receiver, mut heard) = (Receiver::new(RATE, Hints::default()), Vec::new());
        for part in [&samples[..stall], &samples[stall..]] {
            receiver.push(part, &mut heard);
            receiver.finish(&mut heard);
        }
        assert_eq!(codes(&heard), sent, "at {stall}");
    }
}

#[test]
fn a_line_that_rests_on_space_gives_its_codes_at_once_and_no_others() {
    let (signal, sent) = (Signal::new(3150.0, 2250.0, 50.0), [0x1B, 0x07, 0x11]);
    for rest in (0..8).map(|extra| 100.0 + 0.9 * f64::from(extra)) {
        let call = [vec![(false, rest)], framed(&sent, 5, 100.0, |_| 7.5)].concat();
        let (mut receiver, mut heard) = (Receiver::live(RATE, given(signal), signal), Vec::new());
        receiver.push(&[silence(1.0), tones(&call, signal)].concat(), &mut heard);
        assert_eq!(codes(&heard), sent);
        receiver.push(&[tones(&vec![(false, rest)], signal), silence(4.0)].concat(), &mut heard);
        assert_eq!(codes(&heard), sent);
    }
}
