//! What a sound card plays.

use telex_modem::{Hints, Keyer, Modulator, Receiver, Rest, Signal};

use crate::generator::*;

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
