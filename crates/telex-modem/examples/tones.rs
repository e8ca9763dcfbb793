//! Sounds all 32 codes, and reads them back without being told the tones or the speed.

use telex_modem::{Hints, Modulator, Receiver, Signal};

fn main() {
    let (mut modulator, mut samples) = (Modulator::new(8000, Signal::AMATEUR, 15), Vec::new());
    modulator.hold(true, 0.5, &mut samples);
    (0..32).for_each(|code| modulator.code(code, &mut samples));
    modulator.fade_out(&mut samples);

    let (mut receiver, mut heard) = (Receiver::new(8000, Hints::default()), Vec::new());
    receiver.push(&samples, &mut heard);
    receiver.finish(&mut heard);
    assert!(heard.iter().map(|heard| heard.code).eq(0..32));

    let signal = receiver.signal().expect("there is a signal");
    assert_eq!(signal.baud, 45.45);
    println!(
        "{} codes at {} baud, with the mark at {:.0} Hz",
        heard.len(),
        signal.baud,
        signal.mark
    );
}
