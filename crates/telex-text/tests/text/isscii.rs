use telex_text::{Encoding::*, Fold, Fold::*};

use crate::{hex, route};

#[test]
fn worked_examples_go_both_ways() {
    for (word, iscii, isscii) in [
        ("भारत", "CB DA CF C2", "D2 E1 D5 C9"),
        ("कई", "B3 A7", "B8 F2 E3"),
        ("कर्म", "B3 CF E8 CC", "B8 D3 F5"),
        ("वर्षों", "D4 CF E8 D6 E5 A2", "DA DC EE F5 A2"),
        ("क्षत्रिय", "B3 E8 D6 C2 E8 CF DB CD", "F6 F7 E2 D4"),
        ("राष्ट्र", "CF DA D6 E8 BD E8 CF", "D5 E1 DC F2 C2 F2 D5"),
        ("स्त्री", "D7 E8 C2 E8 CF DC", "DD F2 F7 E3"),
        ("ज\u{93C}िंदा", "BA E9 DB A2 C4 DA", "BF E2 A2 E0 CB E1"),
        ("फ\u{93C}र्ज\u{93C}", "C9 E9 CF E8 BA E9", "D0 E0 BF E0 F5"),
        ("मर्ज\u{93C}ी", "CC CF E8 BA E9 DC", "D3 BF E3 F5 E0"),
        ("कार्त्स्न्य", "B3 DA CF E8 C2 E8 D7 E8 C6 E8 CD", "B8 E1 C9 F2 DD F2 CD F2 D4 F5"),
        ("ज्ञश्र", "BA E8 BC D5 E8 CF", "F8 F9"),
        (
            "ॐ ऽ अ ऌ ॡ ॠ कॄ",
            "A1 E9 20 EA E9 20 A4 20 A6 E9 20 A7 E9 20 AA E9 20 B3 DF E9",
            "A0 20 A5 20 A6 20 AE 20 AF 20 F2 E7 20 B8 E7",
        ),
    ] {
        route(Iscii, Isscii83).both_ways(hex(iscii), hex(isscii));
        route(Utf8, Isscii83).both_ways(word, hex(isscii));
    }
}

#[test]
fn every_vowel_is_link_and_its_matra() {
    let isscii =
        "F2 E1 F2 E2 F2 E3 F2 E4 F2 E5 F2 E6 F2 E9 F2 EA F2 EB F2 E8 F2 ED F2 EE F2 EF F2 EC";
    route(Iscii, Isscii83).both_ways((0xA5..=0xB2).collect::<Vec<u8>>(), hex(isscii));
}

#[test]
fn the_consonant_rows() {
    let isscii = "B8 B9 BA BB BC BD BE BF C0 C1 C2 C3 C4 C6 C8 C9 CA CB CC CD CD CF D0 D1 D2 D3 D4 D4 D5 D5 D7 D8 D8 DA DB DC DD DE";
    route(Iscii, Isscii83).folds(
        (0xB3..=0xD8).collect::<Vec<u8>>(),
        hex(isscii),
        &[NearestLetter; 4],
    );
}

#[test]
fn codes_that_only_a_peer_sends() {
    route(Isscii83, Iscii).exact(
        hex("A4 A7 AD B0 B4 C5 C7 CE D6 D9 DF F3 F4 B8 F1 B8"),
        hex("20 A5 AA E9 AE B2 BF E9 C0 E9 C7 D0 D3 D0 E8 D0 C4 CF CF DD 2E B3 E8 B3"),
    );
    route(Isscii83, Iscii).folds(hex("B8 FA E1"), hex("B3 DA"), &[Invisible]);
}

#[test]
fn a_final_halant_is_explicit_in_iscii_and_plain_in_unicode() {
    route(Iscii, Isscii83).exact(hex("C8 DD C6 CF E8"), hex("CF E4 CD D5 F0"));
    route(Isscii83, Iscii).exact(hex("CF E4 CD D5 F0"), hex("C8 DD C6 CF E8 E8"));
    route(Utf8, Isscii83).both_ways("परम् क्\u{200C}ष", hex("CF D5 D3 F0 20 B8 F0 DC"));
}

#[test]
fn what_cannot_be_undone_is_reported() {
    let folds = |iscii, isscii, folds: &[Fold]| {
        route(Iscii, Isscii83).folds(hex(iscii), hex(isscii), folds)
    };
    folds("BA E9 E8 CD DA C4 DA", "BF F2 D4 E1 CB E1", &[Mark]);
    folds("F2 F3 EA", "31 32 2E", &[Digit, Digit, Sign]);
    folds("FC", "F4", &[Sign]);
    folds("B3 DB E9", "B8 E2", &[Mark]);
    folds("EF 43 B3 EF 30 F0 B8", "B8", &[Script, Attribute, Mark]);
}

#[test]
fn neither_a_soft_halant_nor_inv_makes_a_reph() {
    route(Iscii, Isscii83).folds(hex("CF E8 E9 CD"), hex("D5 F2 D4"), &[Invisible]);
    route(Iscii, Isscii83).folds(hex("CF D9 E8 CD"), hex("D5 F2 D4"), &[Invisible]);
}

#[test]
fn an_endless_syllable_keeps_flowing() {
    for (from, to, unit) in [(Iscii, Isscii83, [0xB3, 0xE8]), (Isscii83, Iscii, [0xB8, 0xF2])] {
        let mut converter = telex_text::Converter::new(from, to, &Default::default()).unwrap();
        let mut output = Default::default();
        converter.push(&unit.repeat(1000), &mut output);
        assert!(output.bytes.len() > 1900);
    }
}
