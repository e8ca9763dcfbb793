//! Nothing is confirmed, overwritten or reported as done before it should be.

use std::{
    io::{Read, Write},
    net::TcpStream,
    os::unix::fs::PermissionsExt,
    thread,
};

use serde_json::Value;

use crate::harness::*;

/// Each message of a spool, oldest first, with its outcome and whether it was verified.
fn messages(spool: &Scratch) -> Vec<String> {
    let describe = |name: &String| {
        let record: Value = serde_json::from_str(&spool.read(name)).unwrap();
        let text = spool.read(&name.replace(".json", ".txt"));
        format!("{} {} {}", text.trim(), record["outcome"], record["verified"])
    };
    spool.names().iter().filter(|name| name.ends_with(".json")).map(describe).collect()
}

/// Relays one call to `line`, and loses the caller's code with this number.
fn lossy_relay(line: String, lost: usize) -> u16 {
    let relay = move |mut caller: TcpStream| {
        let mut called = connect(&line);
        let mut back = (called.try_clone().unwrap(), caller.try_clone().unwrap());
        thread::spawn(move || std::io::copy(&mut back.0, &mut back.1));
        let (mut code, mut number) = ([0], 0);
        while caller.read_exact(&mut code).is_ok() {
            if number != lost {
                called.write_all(&code).unwrap();
            }
            number += 1;
        }
        called.shutdown(std::net::Shutdown::Both)
    };
    serve(relay).0
}

#[test]
fn a_damaged_message_is_sent_again_and_the_spool_tells_the_copies_apart() {
    let spool = Scratch::new();
    let (listen, line) =
        Telex::listening(&format!("listen tcp://:0 --once --baud 0 --spool {}", spool.path("")));
    // WRU, the offer and "PAY " come before the FIGS.
    let port = lossy_relay(line, 2 + 16 + 4);
    telex(&format!("send tcp://:{port} --baud 0 --text 'PAY 1500' --verify --retries 1"))
        .exits(0, "verified");
    listen.wait().ok();
    assert_eq!(
        messages(&spool),
        [r#"PAY QTPP "unconfirmed" false"#, r#"PAY 1500 "confirmed" true"#]
    );
    for name in spool.names() {
        assert_eq!(std::fs::metadata(spool.path(&name)).unwrap().permissions().mode() & 0o77, 0);
    }
}

#[test]
fn without_retries_both_ends_report_the_damage() {
    let (listen, line) = Telex::listening("listen tcp://:0 --once --baud 0");
    let port = lossy_relay(line, 2 + 16 + 4);
    telex(&format!("send tcp://:{port} --baud 0 --text 'PAY 1500' --verify"))
        .exits(4, "not the text");
    listen.wait().exits(4, "not what was sent");
}

#[test]
fn every_kind_of_line_verifies() {
    let scratch = Scratch::new();
    let (near, far) = (Pty::raw(), Pty::raw());
    near.feed(&far);
    far.feed(&near);
    let link = scratch.path("link");
    for (listen_on, call, text) in [
        ("itelex://:0".into(), None, "வணக்கம் 15"),
        (format!("pty:{link}"), Some(link), "வணக்கம் 15"),
        (format!("ascii:{}", far.path), Some(format!("ascii:{}", near.path)), "PAY 15"),
    ] {
        let (listen, line) = Telex::listening(&format!("listen {listen_on} {FAST}"));
        let line = call.unwrap_or(line);
        telex(&format!("send {line} {FAST} --verify --text '{text}'")).exits(0, "verified");
        assert_eq!(listen.stop().stdout.trim(), text);
    }
}

#[test]
fn the_spool_confirms_nothing_that_the_caller_did_not_wait_for() {
    let spool = Scratch::new();
    let (listen, line) =
        Telex::listening(&format!("listen tcp://:0 --once --spool {}", spool.path("")));
    let mut caller = connect(&line);
    caller.write_all(&[&RYRY[..], &WRU].concat()).unwrap();
    take(&mut caller, 1);
    drop(caller);
    listen.wait();
    assert_eq!(messages(&spool), [r#"RYRY "unconfirmed" false"#]);
}

#[test]
fn text_is_in_the_spool_before_a_packet_acknowledges_it() {
    let spool = Scratch::new();
    let (listen, line) =
        Telex::listening(&format!("listen itelex://:0 --spool {}", spool.path("")));
    let mut caller = connect(&line);
    // A direct dial, and LTRS R Y H. The H may be the start of a request, until the line is quiet.
    caller.write_all(&[0x01, 1, 0, 0x02, 4, 0x1F, 0x0A, 0x15, 0x05]).unwrap();
    while take(&mut caller, 3) != [0x06, 1, 4] {}
    listen.signal(Signal::KILL);
    listen.wait();
    assert_eq!(spool.read(&spool.names()[0]), "RYH");
}

#[test]
fn a_caller_can_tell_a_kill_from_the_end_of_a_good_call() {
    let (listen, line) = Telex::listening("listen tcp://:0");
    let mut caller = connect(&line);
    listen.stderr.wait_for("call 1 from");
    listen.signal(Signal::KILL);
    assert_eq!(caller.read(&mut [0]).unwrap_err().kind(), std::io::ErrorKind::ConnectionReset);
}

#[test]
fn a_slow_reader_loses_nothing_to_the_idle_timer_and_cannot_block_a_signal() {
    for is_read in [true, false] {
        let (mut reader, mut writer) = std::io::pipe().unwrap();
        rustix::io::ioctl_fionbio(&writer, true).unwrap();
        let full: usize = std::iter::from_fn(|| writer.write(b"\n").ok()).sum();
        rustix::io::ioctl_fionbio(&writer, false).unwrap();
        let listen =
            Telex::spawn(command("listen tcp://:0 --once --baud 0 --idle 200ms").stdout(writer));
        let mut caller = connect(&listen.stderr.wait_for("listening on "));
        caller.write_all(&RYRY.repeat(1000)).unwrap();
        thread::sleep(std::time::Duration::from_millis(700));
        if is_read {
            assert_eq!(the_rest(&mut reader)[full..], *("RYRY".repeat(1000) + "\n").as_bytes());
            listen.wait().ok();
        } else {
            listen.stop().exits(1, "nothing is reading stdout");
        }
    }
}

#[test]
fn a_gateway_confirms_nothing_that_its_printer_did_not_take() {
    let (port, _printer) = serve(|mut printer| {
        take(&mut printer, WRU.len());
        printer.write_all(TELEX).unwrap();
        take(&mut printer, 5)
    });
    let (bridge, near) = Telex::listening(&format!(
        "bridge tcp://:0 tcp://:{port} --gateway --once {FAST} --second baud=300"
    ));
    telex(&format!("send {near} {FAST} --text 'A LONG MESSAGE'")).exits(4, "unconfirmed");
    bridge.wait().exits(4, "did not take the whole message");
}

#[test]
fn an_interrupted_send_leaves_a_wire_ready_for_the_next() {
    for signal in [Signal::INT, Signal::KILL] {
        let scratch = Scratch::new();
        let link = scratch.path("link");
        let options = "--baud 1200 --settle 0";
        let (listen, _) = Telex::listening(&format!("listen pty:{link} {options}"));
        let first = Telex::start(&format!(
            "send {link} {options} --text {}",
            "कम ".repeat(900).replace(' ', "-")
        ));
        listen.stdout.wait_for("कम-कम");
        first.signal(signal);
        first.wait();
        telex(&format!("send {link} {options} --text SECOND --retries 2")).ok();
        listen.stdout.wait_for("SECOND");
    }
}

#[test]
fn a_busy_station_is_no_delivery_even_with_no_wru() {
    let (listen, line) = Telex::listening("listen tcp://:0 --max-calls 1");
    let _first = connect(&line);
    listen.stderr.wait_for("call 1 from");
    for option in ["--no-wru", ""] {
        telex(&format!("send {line} --baud 0 --text A {option}")).exits(3, "busy");
    }
    piped(&format!("send {line}"), "").exits(1, "is empty");
}

#[test]
fn a_closed_pipe_hides_no_failure() {
    let scratch = Scratch::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let arguments = format!("sim run --reply-timeout 1s --junit {}", scratch.path("out.xml"));
    Telex::spawn(command(&arguments).stdout(writer)).wait().exits(1, "scenarios failed");
    assert!(scratch.read("out.xml").contains("<failure"));
}

#[test]
fn no_output_destroys_a_file_that_is_not_its_own() {
    let scratch = Scratch::new();
    let letter = scratch.file("letter", "KEEP");
    telex(&format!("send tcp://:1 {letter} --trace {letter}")).exits(1, "also reads");
    telex(&format!("send tcp://:1 --text A --trace {letter}")).exits(3, "refused");
    telex(&format!("sim run {letter} --junit {letter}")).exits(1, "also reads");
    telex(&format!("send tcp://:1 --text A --trace {}", scratch.path("new"))).exits(3, "refused");
    assert_eq!((scratch.read("letter"), scratch.names().len()), ("KEEP".into(), 1));

    let trace = scratch.path("trace");
    let _first = Telex::listening(&format!("listen tcp://:0 --trace {trace}"));
    telex(&format!("listen tcp://:0 --trace {trace}")).exits(1, "a trace is being written");
    assert!(scratch.read("trace").contains("telex-trace"));

    let log = std::fs::File::options().append(true).open(scratch.file("log", "OLD ")).unwrap();
    Telex::spawn(command(&format!("convert {letter} -o /dev/stdout")).stdout(log)).wait().ok();
    assert_eq!(scratch.read("log"), "OLD KEEP");
}

#[test]
fn an_echo_is_named() {
    let (port, _) = serve(|mut peer| std::io::copy(&mut peer.try_clone().unwrap(), &mut peer));
    telex(&format!("send tcp://:{port} --baud 0 --text A")).exits(3, "--echo discard");
    let scenario = "station A ita2\nstation B ita2\nline echo=reflect\n0s A does type \"A\"";
    let scratch = Scratch::new();
    let run = telex(&format!("sim run {}", scratch.file("loop.telex", scenario)));
    assert!(run.stdout.contains("echo loop"), "{run:?}");
}

#[test]
fn sorting_in_runs_keeps_the_order() {
    let lines =
        |step: usize| (0..70_000).map(move |index| format!("{:05}\n", index * step % 70_000 / 2));
    let scratch = Scratch::new();
    let file = scratch.file("lines", lines(7919).collect::<String>());
    assert!(
        telex(&format!("sort --order iscii {file}")).ok().stdout == lines(1).collect::<String>()
    );
}

#[test]
fn a_redial_that_fails_does_not_say_that_nothing_was_sent() {
    let (port, peer) = serve(|mut peer| {
        take(&mut peer, 2);
        peer.write_all(TELEX).unwrap();
        take(&mut peer, 4);
    });
    telex(&format!("send tcp://:{port} --baud 0 --text RYRY --retries 1"))
        .exits(4, "calling again");
    peer.join().unwrap();
}
