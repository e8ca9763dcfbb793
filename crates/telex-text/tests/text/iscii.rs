use telex_text::{Attribute, Encoding::*, Flaw, Fold::*, ProblemKind::*, Script, Script::*, Style};

use crate::{Route, hex, route};

fn to_iscii(script: Script) -> Route {
    route(Utf8, Iscii).script(script)
}

fn from_iscii(script: Script) -> Route {
    to_iscii(script).back()
}

#[test]
fn the_devanagari_table_is_that_of_the_standard() {
    let codes = |range: std::ops::RangeInclusive<u8>| {
        range.flat_map(|code| [code, b' ']).collect::<Vec<_>>()
    };
    let spaced = |text: &str| text.chars().flat_map(|c| [c, ' ']).collect::<String>();
    let devanagari = to_iscii(Devanagari);
    devanagari.both_ways(spaced("ँंःअआइईउऊऋऎएऐऍऒओऔऑकखगघङचछजझञटठडढणतथदधनऩपफबभमय"), codes(0xA1..=0xCD));
    devanagari.both_ways(spaced("रऱलळऴवशषसह"), codes(0xCF..=0xD8));
    devanagari.both_ways(spaced("ािीुूृॆेैॅॊोौॉ़्।").replace("़ ्", "् ़"), codes(0xDA..=0xEA));
    devanagari.both_ways(spaced("०१२३४५६७८९"), codes(0xF1..=0xFA));
}

#[test]
fn each_script_has_its_atr_code() {
    let kas = ["क", "ক", "க", "క", "ক", "କ", "ಕ", "ക", "ક", "ਕ"];
    for (font, ka) in (0x42..).zip(kas) {
        from_iscii(Tamil).exact([0xEF, font, 0xB3], ka);
    }
}

#[test]
fn atr_is_written_only_on_a_change_and_lapses_at_a_line_end() {
    to_iscii(Devanagari).both_ways("कকক क", hex("B3 EF 43 B3 B3 20 EF 42 B3"));
    to_iscii(Devanagari).both_ways("ক\nক\rक", hex("EF 43 B3 0A EF 43 B3 0D B3"));
    from_iscii(Tamil).exact(hex("EF 42 B3 EF 40 B3"), "कக");
}

#[test]
fn explicit_and_soft_halants_are_joiners() {
    to_iscii(Devanagari).both_ways("क्\u{200C}ष", hex("B3 E8 E8 D6"));
    to_iscii(Devanagari).both_ways("क्\u{200D}ष", hex("B3 E8 E9 D6"));
}

#[test]
fn nukta_forms() {
    to_iscii(Devanagari)
        .both_ways("ॐऽऌॡॠकॢकॣकॄ", hex("A1 E9 EA E9 A6 E9 A7 E9 AA E9 B3 DB E9 B3 DC E9 B3 DF E9"));
    to_iscii(Kannada).both_ways("ಽೠ", hex("EA E9 AA E9"));
    to_iscii(Gujarati).both_ways("ૐ", hex("A1 E9"));
    from_iscii(Bengali).folds(hex("A1 E9"), "ওং", &[NearestLetter]);
}

#[test]
fn canonically_equal_text_gives_equal_bytes() {
    for (composed, split, bytes) in [
        ("\u{95F}", "\u{92F}\u{93C}", "CE"),
        ("\u{929}", "\u{928}\u{93C}", "C7"),
        ("\u{931}", "\u{930}\u{93C}", "D0"),
        ("\u{958}", "\u{915}\u{93C}", "B3 E9"),
        ("\u{9DF}", "\u{9AF}\u{9BC}", "EF 43 CE"),
        ("க\u{BCA}", "க\u{BC6}\u{BBE}", "EF 44 B3 E4"),
        ("ক\u{9CB}", "ক\u{9C7}\u{9BE}", "EF 43 B3 E5"),
        ("ಕ\u{CCB}", "ಕ\u{CC6}\u{CC2}\u{CD5}", "EF 48 B3 E5"),
        ("\u{A36}", "\u{A38}\u{A3C}", "EF 4B D5"),
    ] {
        to_iscii(Devanagari).exact(composed, hex(bytes));
        to_iscii(Devanagari).exact(split, hex(bytes));
    }
    from_iscii(Devanagari).exact(hex("CE C6 E9"), "\u{92F}\u{93C}\u{929}");
}

#[test]
fn dandas_and_the_rupee_belong_to_every_script() {
    to_iscii(Bengali).both_ways("ক। ক॥ ₹", hex("B3 EA 20 B3 EA EA 20 FC"));
    to_iscii(Devanagari).both_ways("।ऽ", hex("EA EA E9"));
}

#[test]
fn assamese_letters_select_assamese() {
    to_iscii(Assamese).both_ways("ৰৱক", hex("CF D4 B3"));
    to_iscii(Bengali).both_ways("রকৰক", hex("CF B3 EF 46 CF B3"));
}

#[test]
fn chillus_and_khanda_ta_are_soft_halants() {
    to_iscii(Malayalam).both_ways("അവൻ അവർ", hex("A4 D4 C6 E8 E9 20 A4 D4 CF E8 E9"));
    to_iscii(Malayalam).exact("അവന്\u{200D}", hex("A4 D4 C6 E8 E9"));
    to_iscii(Bengali).both_ways("হঠাৎ", hex("D8 BE DA C2 E8 E9"));
}

#[test]
fn the_malayalam_au_mark_is_e6() {
    to_iscii(Malayalam).both_ways("ക\u{D4C}", hex("B3 E6"));
    to_iscii(Malayalam).folds("ക\u{D57}", hex("B3 E6"), &[Respelled]);
}

#[test]
fn gurmukhi_nasals_follow_their_vowel() {
    to_iscii(Punjabi).both_ways("ਪੰਜਾਬ ਮਾਂ ਸਿੰਘ", hex("C8 A2 BA DA CA 20 CC DA A2 20 D7 DB A2 B6"));
    to_iscii(Punjabi).folds("ਕਂ", hex("B3 A2"), &[Respelled]);
}

#[test]
fn gurmukhi_addak_doubles_any_consonant() {
    to_iscii(Punjabi).both_ways("ਗੱਲ", hex("B5 D1 E8 D1"));
    to_iscii(Punjabi).both_ways("ਇੱਜ\u{A3C}ਤ", hex("A6 BA E8 BA E9 C2"));
    to_iscii(Punjabi).folds("ਪੱ", hex("C8"), &[Mark]);
    to_iscii(Punjabi).folds("ਪਕ੍ਕ", hex("C8 B3 E8 B3"), &[Respelled]);
}

#[test]
fn gurmukhi_rra_and_vowel_bearers() {
    to_iscii(Punjabi).both_ways("ੜ", hex("BF E9"));
    to_iscii(Punjabi).folds("ੲੀੳੋ", hex("A7 B0"), &[NearestLetter; 2]);
}

#[test]
fn what_reads_back_differently_is_reported() {
    to_iscii(Devanagari).folds("क््", hex("B3 E8 E8"), &[Respelled]);
    to_iscii(Devanagari).folds("कि\u{93C}", hex("B3 E9 DB"), &[Respelled]);
    to_iscii(Devanagari).folds("।।", hex("EA EA"), &[Respelled]);
}

#[test]
fn letters_that_icu_refuses() {
    to_iscii(Kannada).both_ways("ಱಜ಼", hex("D0 BA E9"));
    to_iscii(Telugu).both_ways("ఁ", hex("A1"));
    to_iscii(Tamil).both_ways("ஶ", hex("D5"));
    to_iscii(Oriya).folds("ୱ", hex("D4"), &[NearestLetter]);
    to_iscii(Devanagari).folds("ॲ", hex("AE"), &[NearestLetter]);
}

#[test]
fn inv_is_a_joiner() {
    to_iscii(Bengali).both_ways("র\u{200D}্য", hex("CF D9 E8 CD"));
}

#[test]
fn a_code_that_the_script_lacks_shows_the_nearest_letter() {
    from_iscii(Tamil).folds(hex("B4 CB DA"), "கபா", &[NearestLetter; 2]);
    from_iscii(Bengali).folds(hex("D4 E0"), "বে", &[NearestLetter; 2]);
}

#[test]
fn typography_folds_to_ascii() {
    to_iscii(Devanagari).folds("क\u{200C}\u{AD}", hex("B3"), &[Invisible; 2]);
    to_iscii(Devanagari).folds("“‘—…\u{A0}", "\"'-... ", &[Sign; 5]);
}

#[test]
fn vedic_signs() {
    to_iscii(Devanagari).both_ways("क\u{952}॰क\u{951}", hex("B3 F0 B8 F0 BF B3 F0 B5"));
    from_iscii(Devanagari).gives(hex("F0 A1 B3"), "\u{FFFD}क", &[Unmappable]);
    from_iscii(Devanagari).gives(hex("F0 41"), "\u{FFFD}A", &[Malformed(Flaw::TruncatedExtension)]);
}

#[test]
fn atr_41_romanizes_the_script_in_force() {
    from_iscii(Devanagari).exact(hex("EF 41 A4 D5 E5 B3 20 C8 DD C2 E8 CF 0A B3"), "aśok putra\nक");
}

#[test]
fn perso_arabic_text_is_unmappable() {
    from_iscii(Devanagari).gives(hex("EF 71 B3 41 0A B3"), "\u{FFFD}A\nक", &[Unmappable]);
}

#[test]
fn display_attributes_are_dropped_or_listed() {
    let input = hex("B3 EF 30 B3 EF 32 B3 0A B3");
    from_iscii(Devanagari).folds(&input, "ककक\nक", &[telex_text::Fold::Attribute; 2]);
    let output = from_iscii(Devanagari).with(|options| options.keep_styles = true).run(&input);
    let bold = Style::default().toggled(Attribute::Bold);
    assert_eq!(
        output.styles,
        [(3, bold), (6, bold.toggled(Attribute::Underline)), (9, Style::default())]
    );
}

#[test]
fn problems_name_their_cause_and_place() {
    let message = |route: Route, input: &[u8]| route.run(input).problems[0].to_string();
    assert_eq!(
        message(to_iscii(Devanagari), "क\r\nकाඅ".as_bytes()),
        "line 2, column 3: U+0D85 (අ) is unmappable"
    );
    assert_eq!(
        message(to_iscii(Devanagari), b"ab\xE0\xA4"),
        "line 1, column 3: byte 0xE0 at offset 2: invalid UTF-8"
    );
    assert_eq!(
        message(from_iscii(Devanagari), b"\n\xB3\xEF"),
        "line 2, column 2: byte 0xEF at offset 2: truncated ATR: no script or attribute code follows it"
    );
}

#[test]
fn each_loss_is_reported_once() {
    to_iscii(Devanagari).gives(b"a\xFFb", "a?b", &[Malformed(Flaw::InvalidUtf8)]);
    to_iscii(Devanagari).gives("\u{FFFD}", "?", &[Unmappable]);
}

#[test]
fn a_byte_order_mark_is_skipped() {
    to_iscii(Devanagari).exact("\u{FEFF}क", hex("B3"));
}

#[test]
fn transliteration_keeps_other_text() {
    let to_kannada = route(Utf8, Utf8).with(|options| options.to_script = Some(Kannada));
    to_kannada.exact("भारत ভারত é", "ಭಾರತ ಭಾರತ é");
    route(Iscii, Iscii)
        .with(|options| options.to_script = Some(Tamil))
        .exact(hex("B3 0A B3"), hex("EF 44 B3 0A EF 44 B3"));
}
