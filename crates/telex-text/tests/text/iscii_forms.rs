use telex_text::{Encoding::*, Fold::*, ProblemKind::*, Script::*};

use crate::{hex, route};

#[test]
fn seven_bit_selects_iscii_with_si() {
    route(Utf8, Iscii7).both_ways("Aक का.", hex("41 0F 33 20 33 5A 0E 2E"));
    route(Utf8, Iscii7).both_ways("क", hex("0F 33 0E"));
}

#[test]
fn seven_bit_reads_an_atr_operand_with_or_without_so() {
    route(Iscii7, Utf8).exact(hex("0F 6F 43 33"), "ক");
    route(Iscii7, Utf8).exact(hex("0F 6F 0E 43 0F 33"), "ক");
}

#[test]
fn pc_iscii_moves_each_run() {
    route(Iscii, PcIscii).both_ways(
        hex("A1 D0 EF 43 D1 DF F0 A1 E0 EA FC"),
        hex("80 AF E0 43 E1 EF F0 80 F1 FB FC"),
    );
}

#[test]
fn pc_iscii_draws_lines_and_has_no_script_digits() {
    route(Utf8, PcIscii).both_ways("┌─क░▀", hex("DA C4 92 B0 DF"));
    route(Utf8, PcIscii).folds("१", "1", &[Digit]);
}

#[test]
fn ea_iscii_marks_indic_words_with_x() {
    route(Utf8, EaIscii).both_ways("भारत is आँख", "xYkbQ is xCkAE");
    route(Iscii, EaIscii)
        .both_ways(hex("A3 B7 BC C7 CE D3 D9 E3 E7 AE B2 B3 E9"), "xBxGxKxUxaxexjxsxvxCsxCvxDx");
    route(Utf8, EaIscii).both_ways("ক", "xzCD");
}

#[test]
fn ea_iscii_doubles_an_english_x() {
    route(Utf8, EaIscii).both_ways("xenon x box", "xxenon x box");
    route(EaIscii, Utf8).exact("size xx", "size xx");
}

#[test]
fn ea_iscii_reports_what_it_cannot_keep() {
    route(Utf8, EaIscii).folds("aक", "a xD", &[Respelled]);
    route(Utf8, EaIscii).folds("झ\u{93C}", "xKx", &[Respelled]);
    route(Iscii, EaIscii).gives(hex("F0 B8"), "?", &[Unmappable]);
}

#[test]
fn unknown_vedic_codes_and_attributes_pass_between_forms() {
    route(Iscii, Iscii7).both_ways(hex("F0 A1 EF 30 B3"), hex("0F 70 21 6F 0E 30 0F 33 0E"));
}

#[test]
fn windows_keeps_the_script_across_lines() {
    route(Utf8, WindowsIscii(Devanagari)).both_ways("ক\nক", hex("EF 43 B3 0A B3"));
    route(WindowsIscii(Tamil), Iscii).exact(hex("B3 0A B3"), hex("EF 44 B3 0A EF 44 B3"));
}

#[test]
fn windows_spellings_are_those_of_dotnet() {
    route(WindowsIscii(Bengali), Utf8).exact(hex("B3 E0"), "কে");
    route(WindowsIscii(Tamil), Utf8).exact(hex("D5"), "ஷ");
    route(Utf8, WindowsIscii(Punjabi)).both_ways("ੜ", hex("C0 E9"));
}

#[test]
fn inscript_types_every_script() {
    route(InscriptKeys, Utf8).exact("Yejl &$c 12> ₹", "भारत क्षर्म १२। ₹");
    route(InscriptKeys, Utf8).script(Tamil).exact("lcfBd", "தமிழ்");
    route(InscriptKeys, Iscii).exact("QWE", hex("B1 AD A5"));
}
