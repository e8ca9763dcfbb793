use crate::pair::*;

#[test]
fn the_eight_layouts() {
    // B3 is 1011 0011.
    let layouts = [
        ("high-b5-0", [0x0B, 0x13]),
        ("high-b5-1", [0x1B, 0x03]),
        ("high-b1-0", [0x16, 0x07]),
        ("high-b1-1", [0x17, 0x06]),
        ("low-b5-0", [0x03, 0x1B]),
        ("low-b5-1", [0x13, 0x0B]),
        ("low-b1-0", [0x06, 0x17]),
        ("low-b1-1", [0x07, 0x16]),
    ];
    for (name, codes) in layouts {
        let framing: Framing = name.parse().unwrap();
        let mut framer = Framer::new(framing);
        assert_eq!(framing.split(0xB3), codes, "{name}");
        assert_eq!(codes.map(|code| framer.push(code)), [None, Some(Framed::Byte(0xB3))]);
    }
}

#[test]
fn a_run_of_halves_out_of_turn_is_one_damaged_character() {
    let mut pair = Pair::alone("");
    pair.hears(HHHH, ms(750)).hears(OK, ms(2100)).hears("04 11 12 13 05 06 04 12", ms(5000)).run();
    assert_eq!(
        (pair.printed(A), pair.times(A, Event::FramingError).len()),
        ("A\u{FFFD}B".into(), 1)
    );
}

#[test]
fn a_confirmation_in_another_layout_is_named() {
    for &framing in &Framing::ALL[1..] {
        for machine in ["bilingual", "multilingual"] {
            let mut pair =
                Pair::new("", &format!("framing={framing} machine={machine} script=tamil"));
            pair.sends("வணக்கம்").run();
            // Read one code late, a mnemonic is two good letters of this layout, which H-4.5 accepts.
            if (framing, machine) == (Framing::LowB5One, "multilingual") {
                assert_eq!(pair.outcome().name(), "unconfirmed");
                continue;
            }
            assert!(
                pair.saw(B, Event::NoConfirmation(Some(Framing::default()))),
                "{framing} {machine}"
            );
            assert_eq!(pair.outcome(), Outcome::Unconfirmed(Failure::WrongFraming(framing)));
        }
    }
}
