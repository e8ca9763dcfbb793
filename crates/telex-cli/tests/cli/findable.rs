//! Registration, search and Centralex, against mock servers that speak the packets byte for byte.

use std::{
    io::Write,
    net::{TcpListener, TcpStream},
};

use crate::harness::*;

/// The number 123456 and the PIN 54321.
const CREDENTIALS: [u8; 6] = [0x40, 0xE2, 0x01, 0x00, 0x31, 0xD4];

fn subscriber(arguments: &str) -> Telex {
    Telex::spawn(
        command(&format!("{arguments} --number 123456 --baud 0 -vv")).env("TELEX_PIN", "54321"),
    )
}

fn packet(stream: &mut TcpStream) -> Vec<u8> {
    let head = take(stream, 2);
    [take(stream, head[1].into()), head].into_iter().rev().flatten().collect()
}

fn directory(answer: &'static [u8]) -> (u16, std::thread::JoinHandle<Vec<u8>>) {
    serve(move |mut peer| (packet(&mut peer), peer.write_all(answer)).0)
}

#[test]
fn a_listener_registers_its_port_and_its_self_test_is_no_call() {
    let (port, server) = directory(&[0x02, 4, 127, 0, 0, 1]);
    let (down, _) = serve(drop);
    let listen = subscriber(&format!("listen itelex://:0 --directory :{down} --directory :{port}"));
    listen.stderr.wait_for("the self-test passed");
    let said = listen.stderr.text();
    let request = server.join().unwrap();
    assert_eq!((&request[..2], &request[2..8]), (&[1, 8][..], &CREDENTIALS[..]));
    let registered = u16::from_le_bytes([request[8], request[9]]);
    assert!(said.contains(&format!("listening on itelex://127.0.0.1:{registered}")));
    assert!(said.contains("administrator") && !said.contains("call 1"), "{said}");
    telex(&format!("send itelex://:{registered} {FAST} --text HI")).ok();
    assert!(!listen.stop().stderr.contains("54321"));
}

#[test]
fn a_refusal_and_a_closed_port_are_explained() {
    let (port, _) = directory(b"\xFF\x02na");
    subscriber(&format!("listen itelex://:0 --directory :{port}"))
        .stderr
        .wait_for("the PIN is wrong");

    let closed = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let (port, server) = directory(&[0x02, 4, 127, 0, 0, 1]);
    let listen =
        subscriber(&format!("listen itelex://:0 --directory :{port} --public-port {closed}"));
    listen.stderr.wait_for("cannot be reached");
    assert_eq!(server.join().unwrap()[8..], closed.to_le_bytes());
}

#[test]
fn a_bad_pin_is_not_repeated() {
    let scratch = Scratch::new();
    let file = scratch.file("pin", "654321\n");
    let ended = telex(&format!("listen centralex://:1 --number 123456 --pin-file {file}"));
    assert!(!ended.exits(1, "a PIN is one number").stderr.contains("654321"));
    let file = scratch.file("long", "1".repeat(2000));
    telex(&format!("listen centralex://:1 --number 123456 --pin-file {file}")).exits(1, "of 1 KiB");
    telex("listen centralex://:1").exits(2, "--number");
    telex("listen itelex://:0 --number 123456").exits(2, "--directory");
}

#[test]
fn a_search_lists_names_as_text() {
    let (port, server) = serve(|mut peer| {
        let request = packet(&mut peer);
        for name in [&b"M\xFCller"[..], "Jürgen".as_bytes(), b"A\x1B[2J\nB"] {
            let mut entry = [0; 100];
            entry[..4].copy_from_slice(&CREDENTIALS[..4]);
            entry[4..4 + name.len()].copy_from_slice(name);
            entry[46] = 5;
            entry[87..93].copy_from_slice(&[192, 0, 2, 7, 134, 0]);
            peer.write_all(&[&[0x05, 100][..], &entry].concat()).unwrap();
            assert_eq!(packet(&mut peer), [0x08, 0]);
        }
        peer.write_all(&[0x09, 0]).unwrap();
        request
    });
    let (down, _) = serve(drop);
    let servers = format!("--directory :{down} --directory :{port}");
    let found = telex(&format!("directory search mü er {servers}")).ok().stdout;
    assert_eq!(server.join().unwrap(), [&b"\x0A\x29\x01m\xFC er"[..], &[0; 35]].concat());
    let words: Vec<_> = found.split_whitespace().collect();
    assert_eq!(
        words,
        [
            "123456",
            "Müller",
            "itelex://192.0.2.7:134",
            "123456",
            "Jürgen",
            "itelex://192.0.2.7:134",
            "123456",
            "A�[2J�B",
            "itelex://192.0.2.7:134"
        ]
    );
}

fn log_in(relay: &TcpListener) -> TcpStream {
    let (mut station, _) = relay.accept().unwrap();
    assert_eq!(packet(&mut station), [&[0x81, 6][..], &CREDENTIALS].concat());
    station.write_all(&[0x82, 0, 0, 0]).unwrap();
    station
}

#[test]
fn a_relay_passes_a_call_and_hears_when_the_operator_is_busy() {
    let (relay, mut port) = (TcpListener::bind("127.0.0.1:0").unwrap(), Pty::raw());
    let address = relay.local_addr().unwrap();
    let exchange = subscriber(&format!(
        "exchange {} centralex://{address} --no-wru --accept-ascii",
        port.path
    ));
    let mut station = log_in(&relay);
    station.write_all(&[0x83, 0]).unwrap();
    assert_eq!(packet(&mut station), [0x84, 0]);
    // A direct dial, and LTRS R Y with its bits in the network's order.
    station.write_all(&[0x01, 1, 0, 0x02, 3, 0x1F, 0x0A, 0x15, 0x03, 0]).unwrap();
    assert!(the_rest(&mut station).ends_with(b"\x03\x00\x03\x02nc"));
    drop(station);
    exchange.stderr.wait_for("2 characters");

    let mut station = log_in(&relay);
    station.write_all(b"\x83\x00ascii").unwrap();
    station.shutdown(std::net::Shutdown::Write).unwrap();
    exchange.stderr.wait_for("5 characters");

    let mut station = log_in(&relay);
    port.far_end.write_all(&[0x1B; 5]).unwrap();
    assert!(the_rest(&mut station).ends_with(b"\x03\x03occ"));
    port.far_end.write_all(&[0x1F; 5]).unwrap();
    log_in(&relay);
    assert!(!exchange.stop().stderr.contains("54321"));
}
