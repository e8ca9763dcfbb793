//! An unattended `listen`.

use std::io::Write;

use serde_json::Value;

use crate::harness::*;

/// The text and the record of the only message in a spool.
fn spooled(spool: &Scratch) -> (String, Value) {
    let names = spool.names();
    let named = |ending| spool.read(names.iter().find(|name| name.ends_with(ending)).unwrap());
    (named(".txt"), serde_json::from_str(&named(".json")).unwrap())
}

#[test]
fn calls_at_the_same_time_do_not_mix_their_lines() {
    let (listen, line) = Telex::listening("listen tcp://:0 --baud 0");
    let mut callers = [(connect(&line), 0x0A), (connect(&line), 0x15)];
    for _ in 0..20 {
        for (caller, letter) in &mut callers {
            caller.write_all(&[*letter]).unwrap();
        }
    }
    drop(callers);
    listen.stderr.wait_for("call 1 ended");
    listen.stderr.wait_for("call 2 ended");
    let printed = listen.stop().ok().stdout;
    let mut lines: Vec<_> = printed.lines().collect();
    lines.sort();
    assert_eq!(lines, ["R".repeat(20), "Y".repeat(20)]);
}

#[test]
fn a_call_past_the_limit_is_turned_away_and_an_idle_one_cleared() {
    let (listen, line) = Telex::listening("listen itelex://:0 --baud 0 --max-calls 1 --idle 3s");
    let mut idler = connect(&line);
    idler.write_all(b"\x07\x01\x01\x01\x01\x00").unwrap();
    listen.stderr.wait_for("call 1 from");
    telex(&format!("send {line} --baud 0 --text A")).exits(3, "busy");

    the_rest(&mut idler);
    drop(idler);
    listen.stderr.wait_for("the line fell silent");
    eventually("a free line", || {
        telex(&format!("send {line} --baud 0 --text B")).status.filter(|&status| status == 0)
    });
    assert_eq!(listen.stop().ok().stdout.trim(), "B");
}

#[test]
fn a_confirmed_message_outlives_kill_9() {
    let spool = Scratch::new();
    let (listen, line) =
        Telex::listening(&format!("listen tcp://:0 --baud 0 --spool {}", spool.path("")));
    let mut caller = connect(&line);
    caller.write_all(&[&RYRY[..], &WRU].concat()).unwrap();
    take(&mut caller, 1);
    listen.signal(Signal::KILL);
    assert_eq!(spooled(&spool).0, "RYRY");
}

#[test]
fn the_record_has_the_time_peer_modes_and_outcome() {
    let spool = Scratch::new();
    let (listen, line) =
        Telex::listening(&format!("listen tcp://:0 --once {FAST} --spool {}", spool.path("")));
    telex(&format!("send {line} {FAST} --text வணக்கம் --answerback ../../X")).ok();
    listen.wait().ok();
    let (text, record) = spooled(&spool);
    assert_eq!(text, "வணக்கம்");
    let fields = ["format", "version", "answerback", "modes", "scripts", "outcome"]
        .map(|name| record[name].to_string());
    assert_eq!(fields.join(" "), r#""telex-spool" 1 "../../X" ["iscii"] ["tamil"] "confirmed""#);
    assert!(record["peer"].as_str().unwrap().starts_with("tcp://127.0.0.1:"));
    assert!(record["started"].as_str() <= record["ended"].as_str());
    assert!(spool.names().iter().all(|name| !name.contains('X')));
}

#[test]
fn a_message_that_cannot_be_kept_is_not_confirmed() {
    let scratch = Scratch::new();
    let (listen, line) =
        Telex::listening(&format!("listen tcp://:0 --baud 0 --spool {}", scratch.path("spool")));
    std::fs::remove_dir(scratch.path("spool")).unwrap();
    telex(&format!("send {line} --baud 0 --text LOST")).exits(4, "unconfirmed");
    listen.stderr.wait_for("the answerback is withheld");

    std::fs::create_dir(scratch.path("spool")).unwrap();
    telex(&format!("send {line} --baud 0 --text KEPT")).ok();
}

#[cfg(target_os = "linux")]
#[test]
fn nor_is_one_that_cannot_be_printed() {
    let full = std::fs::File::create("/dev/full").unwrap();
    let listen = Telex::spawn(command("listen tcp://:0 --baud 0").stdout(full));
    let line = listen.stderr.wait_for("listening on ");
    telex(&format!("send {line} --baud 0 --text LOST")).exits(4, "unconfirmed");
    listen.wait().exits(1, "cannot write the received text");
}

#[test]
fn a_signal_clears_the_calls_and_flushes() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let spool = Scratch::new();
        let (listen, line) = Telex::listening(&format!(
            "listen tcp://:0 --baud 0 --max-calls 1 --spool {}",
            spool.path("")
        ));
        let mut caller = connect(&line);
        caller.write_all(&RYRY).unwrap();
        listen.stdout.wait_for("RYRY");
        listen.signal(signal);
        assert_eq!(the_rest(&mut caller), b"");
        drop(caller);
        assert_eq!(listen.wait().ok().stdout, "RYRY\n");
        let (text, record) = spooled(&spool);
        assert_eq!((text.as_str(), &record["outcome"]), ("RYRY", &"unconfirmed".into()));
    }
}

#[test]
fn an_escape_sequence_is_printed_as_a_picture() {
    let (listen, line) = Telex::listening(&format!("listen tcp://:0 --once {FAST}"));
    piped(&format!("send {line} {FAST}"), "क\x1B[2J").ok();
    assert_eq!(listen.wait().stdout, "क␛[2J\n");
}

#[test]
fn running_out_of_descriptors_is_survived() {
    let script = format!(
        "ulimit -n 24; exec {} listen tcp://:0 --baud 0 --max-calls 99",
        env!("CARGO_BIN_EXE_telex")
    );
    let listen = Telex::spawn(
        std::process::Command::new("sh")
            .args(["-c", &script])
            .stdout(std::process::Stdio::piped())
            .stderr(std::process::Stdio::piped()),
    );
    let line = listen.stderr.wait_for("listening on ");
    let crowd: Vec<_> = (0..30).map(|_| connect(&line)).collect();
    listen.stderr.wait_for("Too many open files");
    drop(crowd);
    telex(&format!("send {line} --baud 0 --text AFTER")).ok();
}

/// `listen` with stdout and stderr on one terminal, its address, and all that the screen is sent.
fn on_a_terminal(options: &str) -> (Telex, String, Collected) {
    let pty = Pty::raw();
    let mut command = command(&format!("listen tcp://:0 {FAST} {options}"));
    command.env("NO_COLOR", "1").stdout(pty.near_end.try_clone().unwrap()).stderr(pty.near_end);
    let (listen, screen) = (Telex::spawn(&mut command), Collected::from(pty.far_end));
    let line = eventually("an address", || {
        Some(screen.text().split_once("listening on ")?.1.split_once('\n')?.0.to_owned())
    });
    (listen, line, screen)
}

#[test]
fn on_a_terminal_the_verdict_has_a_line_of_its_own() {
    let (_listen, line, screen) = on_a_terminal("");
    telex(&format!("send {line} {FAST} --verify --text HELLO")).ok();
    screen.wait_for("hung up");
    let text = screen.text();
    assert_eq!(
        text.lines().skip(2).collect::<Vec<_>>(),
        ["HELLO", "call 1: the text received is what was sent", "call 1 ended: the peer hung up"]
    );
}

#[test]
fn on_a_terminal_calls_that_overlap_are_labelled() {
    let (_listen, line, screen) = on_a_terminal("");
    let (r, y, line_end) = ([0x0A], [0x15], [0x08, 0x02]);
    let mut first = connect(&line);
    first.write_all(&r).unwrap();
    screen.wait_for("\nR");
    let mut second = connect(&line);
    screen.wait_for("call 2 from");
    for _ in 0..3 {
        first.write_all(&r).and(second.write_all(&y)).unwrap();
    }
    second.write_all(&line_end).unwrap();
    drop(second);
    screen.wait_for("call 2 ended");
    drop(first);
    screen.wait_for("call 1 ended");
    connect(&line).write_all(&y).unwrap();
    screen.wait_for("call 3 ended");
    let text = screen.text();
    let printed: Vec<_> = text.lines().skip(1).filter(|line| !line.starts_with("call")).collect();
    assert_eq!(printed, ["R", "[call 2] YYY", "[call 1] RRR", "Y"]);
}
