//! Serial lines, on pseudo-terminals.

use std::{io::Write, time::Duration};

use crate::{
    harness::*,
    mechanical::{BLOT, Teleprinter},
};

const LONG_LINE: &str =
    "THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG 1234567890 AND THEN RUNS HOME AGAIN\nEND";

fn print_on(machine: Teleprinter, options: &str, text: &str) -> (Ended, String) {
    let port = Pty::raw();
    let machine = machine.attach(port.far_end.try_clone().unwrap());
    let sent = piped(&format!("send {} --baud 2400 {options}", port.path), text);
    let paper = machine.lock().unwrap().paper();
    (sent, paper)
}

#[test]
fn two_ports_joined_by_a_cable_carry_iscii() {
    let (first, second) = (Pty::raw(), Pty::raw());
    first.feed(&second);
    second.feed(&first);
    let (listen, _) =
        Telex::listening(&format!("listen serial:{} --once {FAST} --idle 2s", first.path));
    piped(&format!("send {} {FAST}", second.path), "नमस्ते\nவணக்கம்\n").ok();
    assert_eq!(listen.wait().ok().stdout, "नमस्ते\nவணக்கம்\n");
}

#[test]
fn a_profile_prints_cleanly_on_a_mechanical_machine() {
    let machine = Teleprinter::with_motor(Duration::from_millis(200));
    let (sent, paper) = print_on(machine, "--profile siemens-t100", LONG_LINE);
    sent.exits(0, "message confirmed");
    assert_eq!(paper, format!("\nTELEX\n{}\nTELEX", LONG_LINE.replace(" HOME", "\nHOME")));
}

/// The model can fail: each setting is needed.
#[test]
fn without_wrapping_fill_or_spin_up_the_print_is_spoiled() {
    let print = |options| {
        print_on(Teleprinter::default(), &format!("--echo discard {options}"), LONG_LINE).1
    };
    assert!(print("--columns 0").contains(BLOT));
    assert!(!print("--fill 0").contains("\nHOME"));

    let slow = Teleprinter::with_motor(Duration::from_secs(30));
    let (sent, paper) = print_on(slow, "--echo discard --no-wru", "RYRY");
    sent.exits(0, "sent, with no answerback to confirm it");
    assert_eq!(paper, "");
}

#[test]
fn indic_text_reaches_a_mechanical_machine_romanized() {
    let (sent, paper) =
        print_on(Teleprinter::default(), "--machine ita2 --echo discard", "भारत 47");
    sent.exits(0, "romanized");
    assert_eq!(paper, "\nTELEX\nBHAARATA 47\nTELEX");
}

#[test]
fn a_profile_is_a_toml_file_with_no_unknown_key() {
    let scratch = Scratch::new();
    let good = scratch.file("good.toml", "\u{FEFF}echo = \"discard\"\r\ncolumns = 10\r\n");
    assert!(
        print_on(Teleprinter::default(), &format!("--profile {good}"), "ALPHA BRAVO")
            .1
            .contains("ALPHA\nBRAVO")
    );
    let bad = scratch.file("bad.toml", "baud = 50\ncolums = 10\n");
    telex(&format!("send tcp://127.0.0.1:1 --text A --profile {bad}"))
        .exits(1, "line 2: unknown setting `colums`");
}

#[test]
fn an_ascii_teleprinter_is_asked_with_enq() {
    let mut port = Pty::raw();
    let send = Telex::start(&format!(
        "send ascii:{} --baud 0 --answerback-silence 100ms --text Hello",
        port.path
    ));
    let mut printed = Vec::new();
    for _ in 0..2 {
        printed.extend(
            std::iter::repeat_with(|| take(&mut port.far_end, 1)[0])
                .take_while(|&byte| byte != 0x05),
        );
        port.far_end.write_all(b"\r\nASR 33").unwrap();
    }
    send.wait().exits(0, "connected to ASR 33");
    printed.retain(|&byte| byte != 0 && byte != 0x7F);
    assert_eq!(printed, b"\r\nHELLO");
}

#[test]
fn a_virtual_port_survives_being_closed_and_reopened() {
    let scratch = Scratch::new();
    let (listen, _) = Telex::listening(&format!("listen pty:{} --baud 0", scratch.path("tty")));
    for _ in 0..2 {
        let mut port = open_terminal(scratch.path("tty"));
        port.write_all(&[&RYRY[..], &WRU].concat()).unwrap();
        assert_eq!(take(&mut port, 20), TELEX);
    }
    assert_eq!(listen.stop().ok().stdout, "RYRYRYRY\n");
    assert_eq!(scratch.names(), [""; 0]);
}

#[test]
fn listen_waits_for_an_unplugged_adapter_to_return() {
    let scratch = Scratch::new();
    let plug_in = || {
        let port = Pty::raw();
        _ = std::fs::remove_file(scratch.path("usb"));
        std::os::unix::fs::symlink(&port.path, scratch.path("usb")).unwrap();
        port
    };
    let port = plug_in();
    let (listen, _) = Telex::listening(&format!("listen {} --baud 0", scratch.path("usb")));
    std::fs::remove_file(scratch.path("usb")).unwrap();
    drop(port);
    listen.stderr.wait_for("unplugged");
    let mut port = plug_in();
    listen.stderr.wait_for("is back");
    port.far_end.write_all(&RYRY).unwrap();
    listen.stdout.wait_for("RYRY");
}

#[test]
fn a_port_in_use_is_busy() {
    let port = Pty::raw();
    let _listen = Telex::listening(&format!("listen {}", port.path));
    telex(&format!("send {} --text A", port.path)).exits(3, "is busy");
}

#[test]
fn the_self_test_needs_all_32_codes_back() {
    let looped = Pty::raw();
    looped.feed(&looped);
    assert_eq!(telex(&format!("selftest {}", looped.path)).ok().stdout, "all 32 codes came back\n");

    let open = Pty::raw();
    telex(&format!("selftest {}", open.path)).exits(1, "nothing came back");

    let (port, _) = serve(|mut peer| {
        let four_bits: Vec<_> = take(&mut peer, 64).iter().map(|code| code & 0x0F).collect();
        peer.write_all(&four_bits).unwrap();
    });
    telex(&format!("selftest tcp://127.0.0.1:{port}")).exits(1, "code 10 came back as 00");
}
