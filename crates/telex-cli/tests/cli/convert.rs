//! `convert`, `sort` and `syntax`, on files as people save them.

use std::io::Write;

use crate::harness::*;

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn any_encoding_converts_to_any_other() {
    assert_eq!(piped("convert --to iscii", "भारत").ok().bytes, b"\xCB\xDA\xCF\xC2");
    assert_eq!(
        piped("convert -f ISCII -t isscii83", b"\xCB\xDA\xCF\xC2").ok().bytes,
        b"\xD2\xE1\xD5\xC9"
    );
    assert_eq!(piped("convert -f iscii --script odia", b"\xCB\xDA\xCF\xC2").ok().stdout, "ଭାରତ");
    assert_eq!(
        piped("convert -f isscii83 -t iso15919", b"\xD2\xE1\xD5\xC9").ok().stdout,
        "bhārata"
    );
    assert_eq!(piped("convert -t ita2", "A1\n").ok().bytes, [0x1F, 0x03, 0x1B, 0x17, 0x08, 0x02]);
    assert_eq!(piped("convert --to-script tamil", "कमल").ok().stdout, "கமல");
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let clean = "கொடி\nஅம்மா\n";
    let saved = [
        format!("\u{FEFF}{clean}").into_bytes(),
        utf16(&format!("\u{FEFF}{clean}"), u16::to_le_bytes),
        utf16(&format!("\u{FEFF}{clean}"), u16::to_be_bytes),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        clean.replace('\u{BCA}', "\u{BC6}\u{BBE}").into_bytes(),
        clean.trim_end().into(),
    ];
    let (listen, line) = Telex::listening(&format!("listen tcp://:0 {FAST}"));
    for file in &saved {
        assert_eq!(piped("sort --order iscii", file).ok().stdout, "அம்மா\nகொடி\n");
        let latin = piped("convert --to iso15919", file).ok().stdout;
        assert_eq!(latin.split_whitespace().collect::<Vec<_>>(), ["koṭi", "ammā"]);
        piped(&format!("send {line} {FAST}"), file).ok();
    }
    assert_eq!(listen.stop().stdout, clean.repeat(saved.len()));
}

#[test]
fn a_file_in_the_wrong_encoding_gets_the_flag_to_use() {
    piped("convert", b"\xCB\xDA\xCF\xC2 \xB3\xCC\xD1").exits(1, "--from iscii");
    piped("convert", b"caf\xE9 au lait").exits(1, "--from windows-1252");
    piped("convert --from iscii", "भारत देश").exits(1, "--from utf-8");
    piped("convert", utf16("भारत abc", u16::to_le_bytes)).exits(1, "--from utf-16le");
    assert_eq!(piped("convert --from windows-1252", b"caf\xE9").ok().stdout, "café");
}

#[test]
fn bad_input_is_named_with_its_place() {
    let stopped = piped("convert --to iscii", "ab\nक 中 x").exits(1, "line 2, column 3: U+4E2D");
    assert_eq!(stopped.bytes, b"ab\n\xB3 ");
    piped("convert --from iscii", b"\xB3\xEF").exits(1, "offset 1: truncated ATR");
    piped("convert --to isci", "").exits(2, "did you mean `iscii`?");
    telex("convert /no/such/file").exits(1, "cannot read /no/such/file");
}

#[test]
fn an_approximation_is_one_warning_or_an_error() {
    let folded = piped("convert --to iso15919-ita2", "É “A” 5%").ok();
    assert_eq!((folded.stdout.as_str(), folded.stderr.lines().count()), ("E ''A'' 5-0/0", 1));
    piped("convert --to ita2 --strict", "É").exits(1, "--strict");
    assert_eq!(piped("convert --to iscii --replace", "a中").exits(0, "1 × replaced").stdout, "a?");
}

#[test]
fn a_warning_names_the_gravest_change_first() {
    let warning = piped("convert --to mtk2", "в 5 ч").ok().stderr;
    assert!(warning.contains(": 1 × letter written as a figure (first U+0447 (ч)"), "{warning}");
}

#[test]
fn a_guessed_spelling_is_counted_refused_or_turned_off() {
    piped("convert --to-script bengali", "समय समय").exits(0, "2 × spelling guessed");
    piped("convert --to-script bengali --strict", "समय").exits(1, "column 3: U+092F (य)");
    let archive = b"\xDD\xD3\xD4";
    let read = piped("convert -f isscii83 --script bengali --no-respell --strict", archive);
    assert_eq!(read.ok().stdout, "সময");
}

#[test]
fn a_failure_leaves_no_partial_file() {
    let scratch = Scratch::new();
    let (old, input) = (scratch.file("old", "kept"), "क ".repeat(100_000) + "中");
    for output in [old, scratch.path("new")] {
        piped(&format!("convert --to iscii -o {output}"), &input).exits(1, "unmappable");
    }
    assert_eq!((scratch.names(), scratch.read("old")), (vec!["old".into()], "kept".into()));
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    let mut convert = Telex::spawn(command("convert --to iscii").stdout(writer));
    drop(reader);
    while convert.stdin.as_mut().unwrap().write_all("भारत ".as_bytes()).is_ok() {}
    assert_eq!(convert.wait().ok().stderr, "");
}

#[test]
fn the_list_has_every_name_of_the_contract() {
    let list = telex("convert --list").ok().stdout;
    let names = "utf-8 iscii isscii83 ita2 us-tty iscii7 pc-iscii ea-iscii kerala-iscii iranian7 iranian8 \
        iso646 iso646-de iso15919 iso15919-7bit iso15919-ita2 annex-f";
    for name in names.split(' ') {
        assert!(list.lines().any(|line| line.starts_with(&format!("{name} "))), "{name}");
    }
}

#[test]
fn syntax_points_at_the_bad_syllable() {
    piped("syntax", "कमल\n").ok();
    assert!(
        piped("syntax", "कमल\nकम लाि\n").exits(1, "syntax").stdout.starts_with("stdin:2:4: लाि: ")
    );
}
