use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};
use telex_text::{Converter, Encoding, Encoding::*, Options, Script};

use crate::route;

pub(crate) fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: std::env::var("PROPTEST_CASES").map_or(1000, |cases| cases.parse().unwrap()),
        rng_seed: RngSeed::Fixed(13194),
        failure_persistence: None,
        ..Default::default()
    }
}

/// Any characters of one script's block, among joiners, dandas and ASCII.
pub(crate) fn jumble() -> impl Strategy<Value = String> {
    (0..10u32).prop_flat_map(|block| {
        let at = move |offset: u32| char::from_u32(0x900 + 0x80 * block + offset).unwrap();
        let common = vec![
            ' ',
            ' ',
            '\n',
            '\r',
            'a',
            '।',
            '॥',
            '\u{200C}',
            '\u{200D}',
            'ক',
            at(0x4D),
            at(0x3C),
            at(0x15),
        ];
        vec(prop_oneof![3 => (0..0x72u32).prop_map(at), 2 => select(common)], 0..12)
            .prop_map(String::from_iter)
    })
}

/// Well-formed Devanagari.
pub(crate) fn prose() -> impl Strategy<Value = String> {
    "(([क-नप-रलळव-ह]्){0,3}[क-नप-रलळव-ह][ा-ृेैोौ]?[ँंः]?|[अ-ऋएऐओऔ]ं?| |\n|[.,:;]){0,12}"
}

fn nfc(text: &str) -> String {
    route(Utf8, Utf8).chunks([text.as_bytes()]).text().into_owned()
}

fn atomic(text: &str) -> String {
    let pure = [("ണ", "ൺ"), ("ന", "ൻ"), ("ര", "ർ"), ("ല", "ൽ"), ("ള", "ൾ"), ("ക", "ൿ")];
    let text = text.replace("ত্\u{200D}", "ৎ");
    pure.iter()
        .fold(text, |text, (letter, chillu)| text.replace(&format!("{letter}്\u{200D}"), chillu))
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_bytes_convert_alike_however_they_are_cut(
        from in select(Encoding::all().collect::<Vec<_>>()),
        to in select(Encoding::all().collect::<Vec<_>>()),
        script in select(Script::ALL),
        input in prop_oneof![vec(any::<u8>(), 0..200), jumble().prop_map(String::into_bytes), "[ -~]{0,40}".prop_map(String::into_bytes)],
        size in 1..9usize,
    ) {
        if Converter::new(from, to, &Options::in_script(script)).is_ok() {
            let route = route(from, to).script(script);
            prop_assert_eq!(route.chunks(input.chunks(size)), route.chunks([&input[..]]));
        }
    }

    #[test]
    fn text_survives_iscii_or_is_reported(
        text in jumble(),
        form in select(vec![Iscii, Iscii7, PcIscii, EaIscii, KeralaIscii, WindowsIscii(Script::Tamil)]),
    ) {
        let there = route(Utf8, form).chunks([text.as_bytes()]);
        if there.problems.is_empty() {
            let back = route(form, Utf8).chunks([&there.bytes[..]]);
            prop_assert_eq!(atomic(&back.text()), atomic(&nfc(&text)));
        }
    }

    #[test]
    fn prose_survives_exactly(text in prose(), form in select(vec![Iscii, Isscii83, Iso15919, Iso15919SevenBit])) {
        let there = route(Utf8, form).chunks([text.as_bytes()]);
        prop_assert_eq!(&there.problems, &[]);
        let back = route(form, Utf8).chunks([&there.bytes[..]]);
        prop_assert_eq!(back.text(), text);
    }

    #[test]
    fn decoded_iscii_is_nfc(input in vec(0xA1..=0xEAu8, 0..30), script in select(Script::ISCII)) {
        let output = route(Iscii, Utf8).script(script).chunks([&input[..]]);
        prop_assert!(unicode_normalization::is_nfc(&output.text()));
    }

    #[test]
    fn invalid_utf8_is_replaced_as_the_standard_library_does(input in vec(any::<u8>(), 0..20)) {
        use unicode_normalization::UnicodeNormalization;
        let expected: String = String::from_utf8_lossy(&input).nfc().collect();
        let output = route(Utf8, Utf8).chunks([&input[..]]);
        prop_assert_eq!(output.text(), expected);
    }
}
