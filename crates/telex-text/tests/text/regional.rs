use telex_text::{Encoding::*, Flaw, Fold::*, Iso646Version, ProblemKind::*};

use crate::{hex, route};

#[test]
fn kerala_has_codes_for_chillus_and_consonant_signs() {
    let kerala = route(Utf8, KeralaIscii);
    kerala.both_ways("ൻൽൾർൺ", hex("EB EC ED EE FB"));
    kerala.exact("ന്\u{200D}", hex("EB"));
    kerala.both_ways("ക്യക്വക്രക്ല", hex("B3 CE B3 FC B3 FD B3 FE"));
}

#[test]
fn kerala_separates_a_full_letter_after_chandrakkala_unless_it_is_doubled() {
    let kerala = route(Utf8, KeralaIscii);
    kerala.both_ways("ക്\u{200C}യ", hex("B3 E8 CD"));
    kerala.both_ways("യ്യ വ്വ ല്ല", hex("CD E8 CD 20 D4 E8 D4 20 D1 E8 D1"));
    kerala.both_ways("ക്ക ക്\u{200C}ക", hex("B3 E8 B3 20 B3 E8 E8 B3"));
    kerala.both_ways("ന്റ ൻറ", hex("EB D0 20 EB E8 D0"));
}

#[test]
fn kerala_has_no_nukta_ext_or_script_digits() {
    route(KeralaIscii, Utf8).gives(
        hex("E9 F0 F1"),
        "\u{FFFD}".repeat(3),
        &[Malformed(Flaw::Unassigned); 3],
    );
    route(Utf8, KeralaIscii).folds("൧", "1", &[Digit]);
}

#[test]
fn the_kerala_keyboard() {
    route(KeralaKeys, Utf8).exact("DbV >\\*X k#k$ 1]", "അവൻ ൽർൾൺ ക്രക്യ 1]");
}

#[test]
fn the_iranian_examples() {
    for (word, codes) in [
        ("آب\u{200C}نبات", "3C 41 76 40 3E 44"),
        ("پاک\u{200C}کن", "42 3E 6F 6E 76"),
        ("شبانه\u{200C}روز", "5C 40 3E 76 7B 55 78 57"),
        ("مثلاً ۱۳؟", "74 46 72 3D 20 31 33 27"),
    ] {
        route(Utf8, Iranian7).both_ways(word, hex(codes));
    }
}

#[test]
fn the_iranian_tashdid_comes_before_its_letter() {
    route(Utf8, Iranian8).both_ways("A بچ\u{651}ه ½", hex("41 20 C0 9F CA FA 20 9D"));
    route(Utf8, Iranian7).folds("چ\u{651}", hex("4A"), &[Mark]);
    route(Iranian8, Utf8).gives(hex("9F 41"), "\u{FFFD}A", &[Malformed(Flaw::StrayTashdid)]);
}

#[test]
fn arabic_letters_and_presentation_forms_fold_to_persian() {
    route(Utf8, Iranian7).folds(
        "\u{64A}\u{643}\u{FE91}\u{FEFB}",
        hex("7C 6E 40 72 3E"),
        &[NearestLetter; 4],
    );
}

#[test]
fn the_iranian_keyboard() {
    route(IranianKeys, Iranian7).exact("'Fkfhj".replace('\'', "`"), hex("3C 41 76 40 3E 44"));
    route(IranianKeys, Utf8).exact("f|[i".replace('[', "]"), "بچ\u{651}ه");
}

/// The characters are those that `iconv -f ISO646-xx` gives for the twelve open positions.
#[test]
fn iso_646_versions() {
    for (version, characters) in [
        (Iso646Version::Irv, "#$@[\\]^`{|}~"),
        (Iso646Version::De, "#$§ÄÖÜ^`äöüß"),
        (Iso646Version::Fr, "£$à°ç§^µéùè¨"),
        (Iso646Version::Gb, "£$@[\\]^`{|}‾"),
        (Iso646Version::Se2, "#¤ÉÄÖÅÜéäöåü"),
    ] {
        route(Utf8, Iso646(version)).both_ways(characters, "#$@[\\]^`{|}~");
    }
}

#[test]
fn iso_646_composes_with_backspace() {
    let irv = route(Utf8, Iso646(Iso646Version::Irv));
    irv.both_ways("éçÜñ", "e\x08'c\x08,U\x08\"n\x08~");
    irv.back().exact("^\x08o a\x08_", "ô a\x08_");
}

#[test]
fn iso_646_escape_sequences_name_a_version_and_del_is_fill() {
    let irv = route(Iso646(Iso646Version::Irv), Utf8);
    irv.exact("[\x1B(K\x1B!@[\x7F\x1B(B[", "[Ä[");
    irv.gives("\x1B(0", "\u{FFFD}", &[Malformed(Flaw::UnknownEscape)]);
    route(Utf8, Iso646(Iso646Version::De))
        .with(|options| options.announce = true)
        .exact("Ä", "\x1B(K[");
}
