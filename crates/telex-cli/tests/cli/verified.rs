//! `send --verify` with a long message, `send --strict`, and what `send` says of a relay.

use std::io::{Read, Write};

use crate::harness::*;

#[test]
fn a_long_message_crosses_a_bad_bridge_and_prints_once() {
    let text = "धर्म 1500 PAY\n".repeat(60);
    let (listen, line) = Telex::listening("listen tcp://:0 --once --baud 0");
    let faults = "--fault 'lose at 200' --fault 'flip 1 at 500' --fault 'B>A lose at 50'";
    let (_bridge, line) = Telex::listening(&format!("bridge tcp://:0 {line} --baud 0 {faults}"));
    telex(&format!("send {line} --baud 0 --verify --retries 2 --text '{text}'"))
        .exits(0, "parts done, 2 repeats");
    assert_eq!(listen.wait().ok().stdout, text);
}

#[test]
fn a_strict_message_goes_exactly_or_not_at_all() {
    let (listen, line) = Telex::listening("listen tcp://:0 --once --baud 0");
    telex(&format!("send {line} --baud 0 --strict --text 'é'")).exits(1, "line 1, column 1");
    telex(&format!("send {line} --baud 0 --strict --text aBcD")).ok();
    assert_eq!(listen.wait().ok().stdout, "aBcD\n");

    let (listen, line) = Telex::listening("listen tcp://:0 --once --baud 0 --machine ita2");
    telex(&format!("send {line} --baud 0 --strict --verify --text aBcD")).exits(1, "exactly");
    assert_eq!(listen.wait().stdout, "");
}

const ANSWERBACK: &[u8] =
    b"\x1F\x08\x02\x10\x01\x12\x01\x1D\x1F\x1F\x1F\x1F\x1F\x1F\x1F\x1F\x1F\x1F\x1F\x1F";

/// A peer that sends each reply once it has read so many more codes.
fn scripted(script: Vec<(usize, Vec<u8>)>) -> u16 {
    let play = move |mut caller: std::net::TcpStream| {
        for (count, reply) in script {
            caller.read_exact(&mut vec![0; count]).unwrap();
            caller.write_all(&reply).unwrap();
        }
        _ = caller.read_to_end(&mut Vec::new());
    };
    serve(play).0
}

#[test]
fn a_service_signal_after_the_text_leaves_it_unconfirmed() {
    let der = b"\x08\x02\x1F\x09\x01\x0A\x08\x02";
    let port = scripted(vec![(2, ANSWERBACK.into()), (6, der.into())]);
    telex(&format!("send tcp://:{port} --baud 0 --text PAY")).exits(4, "DER");
}

#[test]
fn a_relay_verifies_only_as_far_as_itself() {
    let from_relay = |signal: &str| -> Vec<u8> {
        let bits = ["1010001000101110", signal].concat();
        bits.bytes().map(|bit| if bit == b'1' { 0x1B } else { 0x1F }).collect()
    };
    let (accept, yes) = (from_relay("1011001010101010"), from_relay("1011010011010110"));
    let port = scripted(vec![(16, accept), (53, yes)]);
    telex(&format!("send tcp://:{port} --baud 0 --no-wru --verify --text PAY"))
        .exits(0, "message verified as far as a relay");
}

#[test]
fn strict_text_is_not_sent_to_a_relay_that_would_fold_it() {
    let (listen, machine) = Telex::listening("listen tcp://:0 --baud 0");
    let (_gateway, line) = Telex::listening(&format!("bridge tcp://:0 {machine} --gateway {FAST}"));
    let send = |text| telex(&format!("send {line} {FAST} --strict --verify --text {text}"));
    send("aBcD").exits(1, "no mode that carries the text exactly");
    send("WXYZ").exits(0, "as far as a relay");
    assert_eq!(listen.stop().stdout.trim(), "WXYZ");
}
