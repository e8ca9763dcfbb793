//! `sim`, `check` and `inspect`.

use crate::harness::*;

const LOST_DDDD: &str = "\
station A bilingual
station B bilingual
0s          A does   enter isscii83
+0s         A sends  HHHH   as request
+0s         B sends  DDDD   lost
request+2s  A shows  indicator off
+0s         A sends  HHHH
";

#[test]
fn the_shipped_scenarios_pass_and_can_fail() {
    assert!(telex("sim run").ok().stdout.ends_with(" passed, 0 failed\n"));
    telex("sim run --reply-timeout 1999ms").exits(1, "scenarios failed");
    telex("sim run --reply-timeout 2001ms").exits(1, "scenarios failed");
}

#[test]
fn a_failure_gives_its_place_its_trace_and_a_report() {
    let scratch = Scratch::new();
    let utf16: Vec<u8> = format!("\u{FEFF}{}", LOST_DDDD.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    scratch.file("good.telex", utf16);
    scratch.file("late.telex", LOST_DDDD.replace("request+2s", "request+3s"));
    scratch.file("typo.telex", LOST_DDDD.replace("DDDD", "DDDDD"));
    let reports = format!("--junit {} --ladder {}", scratch.path("r.xml"), scratch.path("r.svg"));
    let report =
        telex(&format!("sim run {} {reports}", scratch.path(""))).exits(1, "2 of 3").stdout;
    for wanted in
        ["late.telex:6", "expected:", "actual:", "A sends  HHHH", "typo.telex:5:22", "did you mean"]
    {
        assert!(report.contains(wanted), "{wanted} is not in {report}");
    }
    assert_eq!(scratch.read("r.xml").matches("<failure").count(), 2);
    assert!(scratch.read("r.svg").contains("DDDD"));
}

#[test]
fn shards_share_the_seeds_and_a_failure_can_be_replayed() {
    assert!(
        telex("sim sweep --seeds 1001 --shard 2/4").ok().stdout.starts_with("250 calls passed")
    );
    let scratch = Scratch::new();
    let failed =
        telex(&format!("sim sweep --settle 0 --seeds 1000000 --failures {}", scratch.path("")))
            .exits(1, "failed");
    let replay = failed.stdout.split_once("replay it with: telex ").unwrap().1;
    telex(replay).exits(1, "1 of 1");
}

#[test]
fn a_scenario_runs_against_a_live_machine() {
    let scratch = Scratch::new();
    let scenario = "station A script\nstation B multilingual\n0s A sends ZHHH\n+0s B sends IIII\n+2s B sends ZHHH\n";
    let file = scratch.file("repeat.telex", scenario);
    for (timeout, status) in [("2s", 0), ("4s", 1)] {
        let (_listen, line) =
            Telex::listening(&format!("listen tcp://:0 --baud 0 --reply-timeout {timeout}"));
        telex(&format!("sim run {file} --live {line} --baud 0 --tolerance 1s")).exits(status, "");
    }
}

#[test]
fn check_fails_a_machine_that_lacks_the_modes_claimed() {
    let (_listen, line) = Telex::listening("listen tcp://:0 --baud 0 --machine ita2");
    let report =
        telex(&format!("check {line} --baud 0 --machine bilingual")).exits(1, "failed").stdout;
    assert!(
        report.lines().any(|line| line.starts_with("H-2.2 ") && line.contains("fail")),
        "{report}"
    );
}

#[test]
fn a_trace_becomes_a_transcript_a_ladder_and_a_scenario() {
    let scratch = Scratch::new();
    let [trace, ladder, scenario] =
        ["call.jsonl", "call.svg", "call.telex"].map(|name| scratch.path(name));
    let options = format!("{FAST} --framing low-b1-1");
    let (_listen, line) = Telex::listening(&format!("listen tcp://:0 {options}"));
    telex(&format!("send {line} {options} --text வணக்கம் --trace {trace}")).ok();

    let transcript =
        telex(&format!("inspect {trace} --ladder {ladder} --scenario {scenario}")).ok().stdout;
    assert!(
        transcript.contains("வணக்கம்") && transcript.ends_with("that fit: low-b1-1\n"),
        "{transcript}"
    );
    assert!(scratch.read("call.svg").contains("ZHHH"));
    telex(&format!("sim run {scenario}")).ok();

    let whole = scratch.read("call.jsonl");
    let cut = scratch.file("cut.jsonl", &whole.as_bytes()[..whole.len() - 9]);
    assert!(telex(&format!("inspect {cut}")).exits(0, "cut off").stdout.contains("வணக்கம்"));
}

#[test]
fn a_capture_shows_its_nibble_layout() {
    // ZHHH, then TTT and B3 with the low nibble first and the flag clear on it.
    let capture = [0x1F, 0x11, 0x14, 0x14, 0x14, 0x04, 0x15, 0x04, 0x15, 0x04, 0x15, 0x03, 0x1B];
    let scratch = Scratch::new();
    let transcript = telex(&format!("inspect {}", scratch.file("capture", capture))).ok().stdout;
    assert!(
        transcript.contains("க") && transcript.ends_with("that fit: low-b5-0\n"),
        "{transcript}"
    );
}

#[test]
fn a_trace_with_a_lost_reply_still_replays() {
    let scratch = Scratch::new();
    let [trace, again] = ["call.jsonl", "again.telex"].map(|name| scratch.path(name));
    let recovers =
        scratch.file("lost.telex", format!("{LOST_DDDD}+0s B sends DDDD\n+0s A sends OK\n"));
    telex(&format!("sim run {recovers} --trace {trace}")).ok();
    telex(&format!("inspect {trace} --scenario {again}")).ok();
    assert!(scratch.read("again.telex").contains("B is played"));
    telex(&format!("sim run {again}")).ok();
}
