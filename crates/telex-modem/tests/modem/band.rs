//! Fading, other stations, and signals that are not ours.

use telex_modem::{Foreign, Hints, Receiver, Signal};

use crate::generator::*;

const LTRS: u8 = 31;
const REVERSED: Signal = Signal::new(2295.0, 2125.0, 45.45);

fn listen(mut receiver: Receiver, samples: &[f32]) -> (Vec<u8>, Option<Foreign>) {
    let mut heard = Vec::new();
    receiver.push(samples, &mut heard);
    receiver.finish(&mut heard);
    (codes(&heard), receiver.foreign())
}

fn recording() -> Receiver {
    Receiver::new(RATE, Hints::default())
}

fn live() -> Receiver {
    Receiver::live(RATE, Hints::default(), Signal::AMATEUR)
}

#[test]
fn fading_makes_few_errors_that_noise_does_not_explain() {
    let mut random = Random(1);
    // The path's delay and spread, and the most errors in a thousand at 30 dB and at 10.
    for (delay, spread, most) in [(1e-3, 0.5, [3, 15]), (2e-3, 1.0, [3, 25]), (5e-4, 10.0, [3, 20])]
    {
        let sent = random.codes(1000);
        let phases = phases(&framed(&sent, 5, 10.0, |_| 1.5), Signal::AMATEUR, 0.0);
        let faded = random.fade(&phases, delay, spread);
        for (decibels, most) in [30.0, 10.0].into_iter().zip(most) {
            let mut samples = faded.clone();
            random.spoil(&mut samples, decibels);
            let errors = errors(&sent, &listen(recording(), &samples).0);
            assert!(errors <= most, "{errors} errors at {spread} Hz and {decibels} dB");
        }
    }
}

#[test]
fn a_click_in_the_middle_of_an_element_does_not_turn_it() {
    let mut random = Random(13);
    let sent = random.codes(1000);
    let mut samples = sound(&sent, Signal::AMATEUR, 0.0, |_| 1.5);
    random.spoil(&mut samples, 20.0);
    samples.iter_mut().filter(|_| random.unit() < 1e-3).for_each(|sample| *sample += 30.0);
    let errors = errors(&sent, &listen(recording(), &samples).0);
    assert!(errors <= 8, "{errors} errors");
}

#[test]
fn the_next_station_is_found_and_read_from_its_start() {
    let mut random = Random(2);
    let moved = |by: f32| Signal::new(2125.0 + by, 2295.0 + by, 45.45);
    let faster = Signal::new(2125.0, 2295.0, 75.0);
    for next in [REVERSED, moved(60.0), moved(-60.0), moved(170.0), moved(-170.0), faster] {
        let sent = [random.codes(50), random.codes(80)];
        let overs = [(&sent[0], Signal::AMATEUR), (&sent[1], next)];
        let mut samples = overs.map(|(codes, signal)| sound(codes, signal, 0.0, |_| 1.5)).concat();
        random.spoil(&mut samples, 15.0);
        for receiver in [recording(), live()] {
            let errors = errors(&sent.concat(), &listen(receiver, &samples).0);
            assert!(errors <= 3, "{errors} errors before {next}");
        }
    }
}

#[test]
fn a_live_line_prints_nothing_until_it_has_found_the_weather() {
    let sent = Random(3).codes(80);
    let mut samples = sound(&sent, Signal::new(1752.0, 2202.0, 50.0), 0.0, |_| 1.5);
    Random(4).spoil(&mut samples, 15.0);
    assert_eq!(listen(live(), &samples).0, sent);
}

#[test]
fn an_idle_sender_with_one_stop_is_not_read_upside_down() {
    let text = [vec![10], Random(5).codes(40)].concat();
    for signal in [Signal::AMATEUR, REVERSED] {
        for decibels in [90.0, 5.0] {
            let keying = framed(&[&[LTRS; 200][..], &text].concat(), 5, 0.0, |_| 1.0);
            let mut samples = tones(&keying, signal);
            Random(6).spoil(&mut samples, decibels);
            let (codes, foreign) = listen(recording(), &samples);
            let printed: Vec<_> = codes.into_iter().skip_while(|&code| code == LTRS).collect();
            assert_eq!((&printed, foreign), (&text, None), "{signal} at {decibels} dB");
        }
    }
}

#[test]
fn noise_between_overs_is_not_printed() {
    let mut random = Random(7);
    let (mut sent, mut samples) = (Vec::new(), Vec::new());
    for pause in [0.3, 0.5, 1.0, 2.0, 3.0, 5.0, 12.0] {
        let over = random.codes(20);
        samples.extend([sound(&over, Signal::AMATEUR, 0.0, |_| 1.5), silence(pause)].concat());
        sent.extend(over);
    }
    random.spoil(&mut samples, 10.0);
    assert_eq!(listen(recording(), &samples), (sent, None));
}

#[test]
fn a_text_telephones_keys_are_read_out_of_silence() {
    let mut random = Random(8);
    for (lead, hold) in [(0.0, 12.0), (0.5, 7.0), (0.2, 1.5)] {
        let (sent, mut samples) = (random.codes(25), Vec::new());
        for &key in &sent {
            samples.extend(silence(0.2 + 1.5 * random.unit()));
            let keying = framed(&[key], 5, lead, |_| hold);
            samples.extend(tones(&keying, Signal::new(1400.0, 1800.0, 45.45)));
        }
        random.spoil(&mut samples, 30.0);
        assert_eq!(listen(recording(), &samples).0, sent, "a lead of {lead}");
    }
}

#[test]
fn a_slow_typists_first_key_does_not_set_the_wrong_speed() {
    let signal = Signal::new(1400.0, 1800.0, 45.45);
    // With few edges, these also fit 100, 75 and 50 baud.
    for first in [27, 28, LTRS] {
        let key = |code| [tones(&framed(&[code], 5, 0.5, |_| 1.5), signal), silence(2.5)].concat();
        let mut samples = [silence(0.5), key(first), key(10), key(21)].concat();
        Random(first.into()).spoil(&mut samples, 30.0);
        let (mut receiver, mut heard) = (recording(), Vec::new());
        for samples in samples.chunks(RATE as usize) {
            receiver.push(samples, &mut heard);
            let baud = receiver.signal().map(|found| found.baud);
            assert!(baud.is_none_or(|baud| baud == signal.baud), "{baud:?} after {first}");
        }
        assert!(codes(&heard).ends_with(&[10, 21]), "{heard:?} after {first}");
    }
}

#[test]
fn navtex_is_named_and_not_printed() {
    let mut random = Random(9);
    let groups: Vec<u8> = (0..128).filter(|group: &u8| group.count_ones() == 4).collect();
    // Its phasing signals alone are also a five-bit character at 50 baud.
    let phasing = [0x0F, 0x66].repeat(60);
    let message = random.codes(200).iter().map(|&index| groups[usize::from(index)]).collect();
    for groups in [phasing, message] {
        let bits =
            groups.iter().flat_map(|group| (0..7).map(move |bit| (group >> bit & 1 == 1, 1.0)));
        let mut samples = tones(&bits.collect(), Signal::new(2295.0, 2125.0, 100.0));
        random.spoil(&mut samples, 5.0);
        for receiver in [recording(), live(), Receiver::new(RATE, given(Signal::AMATEUR))] {
            let (codes, foreign) = listen(receiver, &samples);
            assert!(codes.is_empty() && matches!(foreign, Some(Foreign::Sitor(_))), "{codes:?}");
        }
    }
}

#[test]
fn ascii_is_named_and_not_printed() {
    let text = b"$$KITE,141,12:07:55,51.8812,-1.2645,30211*9C4E\nRising at 5 m/s.\n".repeat(2);
    for (baud, bits, stop) in [(50.0, 7, 2.0), (50.0, 8, 1.0), (110.0, 7, 1.0), (300.0, 8, 2.0)] {
        let mut samples =
            tones(&framed(&text, bits, 10.0, |_| stop), Signal::new(1600.0, 1000.0, baud));
        Random(10).spoil(&mut samples, 12.0);
        let (codes, foreign) = listen(recording(), &samples);
        let is_named = matches!(foreign, Some(Foreign::Ascii(signal)) if signal.baud == baud);
        assert!(codes.is_empty() && is_named, "{codes:?} and {foreign:?} at {baud} baud");
    }
}

#[test]
fn a_station_that_is_not_as_given_is_named_and_not_printed() {
    let sent = Random(11).codes(100);
    for signal in [REVERSED, Signal::new(2125.0, 2295.0, 75.0), Signal::new(1955.0, 2125.0, 45.45)]
    {
        let mut samples = sound(&sent, signal, 0.0, |_| 1.5);
        Random(12).spoil(&mut samples, 10.0);
        let (codes, foreign) = listen(Receiver::new(RATE, given(Signal::AMATEUR)), &samples);
        let is_named =
            matches!(foreign, Some(Foreign::Unasked(it)) if (it.mark - signal.mark).abs() < 5.0);
        assert!(codes.is_empty() && is_named, "{codes:?} and {foreign:?} for {signal}");
    }
}
