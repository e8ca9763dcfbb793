//! A fold never changes a number, drops a negation or adds a fact.

use telex_text::{Converter, Encoding, Encoding::*, Iso646Version, Options, Output};
use unicode_normalization::{
    UnicodeNormalization,
    char::{is_combining_mark, is_public_assigned},
};

fn convert(from: Encoding, to: Encoding, input: impl AsRef<[u8]>) -> Output {
    Converter::new(from, to, &Options::default()).unwrap().convert(input)
}

/// `text` after a journey through `encoding`, unless something in it was refused.
fn through(encoding: Encoding, text: &str) -> Option<String> {
    let there = convert(Utf8, encoding, text);
    let back =
        if encoding.is_text() { there.clone() } else { convert(encoding, Utf8, &there.bytes) };
    there.problems.iter().all(|problem| problem.fold().is_some()).then(|| back.text().into())
}

fn narrow() -> impl Iterator<Item = Encoding> {
    let national = [Iso646Version::Irv, Iso646Version::De, Iso646Version::Gb].map(Iso646);
    [Ita2, UsTty, Iscii, Iscii7, PcIscii, EaIscii, Isscii83, KeralaIscii, Iranian7, Iranian8]
        .into_iter()
        .chain([Iso15919SevenBit, Iso15919Ita2])
        .chain(national)
}

/// The characters of all Unicode that the richest repertoires can fold.
fn foldable() -> Vec<char> {
    let all: String =
        ('!'..=char::MAX).filter(|&c| is_public_assigned(c)).flat_map(|c| [c, '\n']).collect();
    let mut found = std::collections::BTreeSet::new();
    for encoding in [Ita2, Iscii, Iranian8] {
        let output = convert(Utf8, encoding, &all);
        let folds = output.problems.iter().filter(|problem| problem.fold().is_some());
        found.extend(folds.filter_map(|problem| all[problem.at.offset as usize..].chars().next()));
    }
    found.into_iter().collect()
}

/// The numbers in `text`, with their decimal points, and their digits in ASCII.
fn numbers(text: &str) -> Vec<String> {
    let ascii =
        |c: char| if ('۰'..='۹').contains(&c) { char::from(b'0' + (c as u8 & 0xF)) } else { c };
    let text: String = text.chars().map(ascii).collect();
    let runs = text.split(|c: char| !c.is_numeric() && !".,،".contains(c));
    runs.flat_map(|run| run.split(".."))
        .map(|run| run.trim_matches(['.', ',', '،']).to_owned())
        .filter(|run| !run.is_empty())
        .collect()
}

#[test]
fn no_fold_joins_a_number_or_drops_a_negation() {
    let foldable = foldable();
    assert!(foldable.len() > 3000, "{}", foldable.len());
    // These are parts of a number already, or are not seen at all.
    let is_in_number = |c: char| {
        let is_digit =
            matches!(c, '0'..='9' | '٠'..='٩' | '۰'..='۹' | '０'..='９' | '𝟎'..='𝟿' | '🯰'..='🯹');
        is_digit
            || ".,，．٫٬ᳲ".contains(c)
            || is_combining_mark(c)
            || through(Ita2, &c.to_string()).is_some_and(|text| text.is_empty())
    };
    let between = foldable.iter().copied().filter(|&c| !is_in_number(c)).collect::<Vec<_>>();
    for encoding in narrow() {
        for &c in &between {
            let Some(text) =
                through(encoding, &format!("77{c}88")).filter(|text| !text.contains(c))
            else {
                continue;
            };
            // A script's own quarter or half has become the common sign for it, in the same place.
            if c.is_numeric() && ["77¼88", "77½88"].contains(&text.as_str()) {
                continue;
            }
            let found = numbers(&text);
            let ends = (found.first().map(String::as_str), found.last().map(String::as_str));
            assert_eq!(ends, (Some("77"), Some("88")), "{encoding}: {c:?} gave {text}");
            if c.nfkd().any(|part| part == '\u{338}') {
                assert!(text.to_uppercase().contains("NOT"), "{encoding}: {c:?} gave {text}");
            }
        }
    }
}

#[test]
fn the_samples_of_each_kind() {
    for (encoding, text, expected) in [
        (Ita2, "UP 2%", "UP 2-0/0"),
        (Ita2, "5½ TONS", "5-1/2 TONS"),
        (Ita2, "10² KG 10⁻²³ M² H₂O", "10(SUP)2 KG 10(SUP)-23 M2 H2O"),
        (Iscii, "5½ ५½ 10²", "5-1/2 ५-1/2 10^2"),
        (Ita2, "A ≠ B", "A (NOT)= B"),
        (Ita2, "A=\u{338}B A!=B", "A(NOT)=B A(NOT)=B"),
        (Ita2, "NO! A != B!", "NO. A (NOT)= B."),
        (Ita2, "12 ºC 5˚ Nº 3 15∶30", "12 DEGC 5DEG NO 3 15:30"),
        (Mtk2, "«100 ₽» — всѐ", "''100 RUB'' - ВСЕ"),
        (Iso15919SevenBit, "১০ঃ৩০", "10:30"),
        (Ita2, "A<B", "A(LESS THAN)B"),
        (UsTty, "2+2=4", "2(PLUS)2(EQUALS)4"),
        (Ita2, "$5 £5 ~5", "(DOLLAR)5 (POUND)5 (TILDE)5"),
        (Ita2, "Bär Köln", "BAER KOELN"),
        (Ita2, "A\tB\n12345678\tC", "A       B\n12345678        C"),
        (Iscii, "ভাল৷ ৳500 5µm ۔", "ভাল। Tk500 5um ."),
        (Iscii, "ੴ", "ਇੱਕ ਓਅੰਕਾਰ"),
        (Isscii83, "१।२", "1. 2"),
        (Iso15919SevenBit, "१।२", "1. 2"),
    ] {
        assert_eq!(through(encoding, text).as_deref(), Some(expected), "{encoding}");
    }
    for refused in ["0.3\u{305}", "A\u{336}"] {
        assert_eq!(through(Ita2, refused), None);
    }
}
