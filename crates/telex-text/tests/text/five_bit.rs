use telex_text::{Encoding::*, Flaw, Fold::*, ProblemKind::*};

use crate::{hex, route};

#[test]
fn the_letters() {
    let codes = "1F 03 19 0E 09 01 0D 1A 14 06 0B 0F 12 1C 0C 18 16 17 0A 05 10 07 1E 13 1D 15 11";
    route(Utf8, Ita2).both_ways("ABCDEFGHIJKLMNOPQRSTUVWXYZ", hex(codes));
}

#[test]
fn the_figures() {
    let codes = "1B 16 17 13 01 0A 10 15 07 06 18 03 05 0C 0E 0F 11 12 19 1C 1D 1E 0B 09";
    route(Utf8, Ita2).both_ways("0123456789-',:(+)?./=\x07\x05", hex(codes));
    route(Utf8, UsTty).both_ways("$!&#'\x07;\"", hex("1B 09 0D 1A 14 0B 05 1E 11"));
}

#[test]
fn every_line_end_is_cr_lf() {
    for end in ["\n", "\r\n", "\r"] {
        route(Utf8, Ita2).exact(format!("A{end}B"), hex("1F 03 08 02 19"));
    }
    route(Ita2, Utf8).exact(hex("03 08 08 02 00 19 08 0E"), "A\nB\nC");
}

#[test]
fn what_ita2_lacks_is_folded_and_reported() {
    let printable = route(Utf8, Iso15919Ita2);
    printable.folds("é", "E", &[Accent]);
    printable.folds("a“5%&ß", "A''5-0/0+SS", &[Case, Sign, Sign, Sign, NearestLetter]);
    route(Utf8, Ita2).gives("क", hex("1B 19"), &[Unmappable]);
}

#[test]
fn bytes_that_are_not_codes() {
    route(Ita2, Utf8).gives(b"A", "\u{FFFD}", &[Malformed(Flaw::Unassigned)]);
    route(Ita2, Utf8).gives(hex("1B 0D"), "\u{FFFD}", &[Unmappable]);
}

#[test]
fn russian_is_on_the_third_shift() {
    route(Utf8, Mtk2).both_ways("МИР 1Щ Z", hex("00 1C 06 0A 04 1B 17 14 04 1F 11"));
    route(Utf8, Mtk2).folds("чЁ", hex("1B 0A 00 01"), &[Figure, Accent]);
}
