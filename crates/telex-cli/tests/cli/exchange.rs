//! `telex exchange`, with the mechanical model on a pseudo-terminal.

use std::{
    io::{Read, Write},
    sync::{Arc, Mutex},
};

use crate::{harness::*, mechanical::Teleprinter};

const MACHINE: &str = "--baud 0 --settle 0 --echo discard";
const FIVE_FIGS: [u8; 5] = [0x1B; 5];

fn wait_for_paper(machine: &Arc<Mutex<Teleprinter>>, text: &str) {
    eventually(text, || machine.lock().unwrap().paper().contains(text).then_some(()));
}

#[test]
fn a_call_is_printed_romanized_and_spooled_while_others_are_kept_out() {
    let (port, spool) = (Pty::raw(), Scratch::new());
    let machine = Teleprinter::default().attach(port.far_end.try_clone().unwrap());
    let (exchange, line) = Telex::listening(&format!(
        "exchange {} itelex://:0 {MACHINE} --accept-ascii --answerback OURS --spool {}",
        port.path,
        spool.path("")
    ));
    let (_silent, mut dribbler) = (connect(&line), connect(&line));
    dribbler.write_all(&[0x07, 0x01, 0x01, 0x01]).unwrap();
    telex(&format!("send {line} {FAST} --verify --expect TELEX --text 'नमस्ते 15'")).ok();
    assert!(machine.lock().unwrap().paper().contains("NAMASTEE 15"));
    exchange.stderr.wait_for("the peer hung up");
    let text = spool.names().into_iter().find(|name| name.ends_with(".txt")).unwrap();
    assert_eq!(spool.read(&text).trim(), "नमस्ते 15");

    let mut first = connect(&line);
    first.write_all(&[0x01, 0x01, 0x00]).unwrap();
    take(&mut first, 1);
    telex(&format!("send {line} --text A")).exits(3, "occ");
    assert_eq!(exchange.stop().ok().stderr.matches("call from").count(), 2);
}

#[test]
fn the_operator_dials_from_a_spreadsheets_phonebook_and_failures_are_printed() {
    let (mut port, scratch) = (Pty::raw(), Scratch::new());
    let machine = Teleprinter::default().attach(port.far_end.try_clone().unwrap());
    let (friend, address) = Telex::listening("listen itelex://:0 --baud 0 --once");
    let friend_port = address.rsplit(':').next().unwrap();
    let rows = format!("nick;tnum;extn;type;host;port;name\r\nF;111;-;I;127.0.0.1;{friend_port};M");
    let book = scratch.file("book.csv", [rows.as_bytes(), b"\xFCller\r\n"].concat());
    let (exchange, _) = Telex::listening(&format!(
        "exchange {} itelex://:0 {MACHINE} --phonebook {book}",
        port.path
    ));

    port.far_end.write_all(&FIVE_FIGS).unwrap();
    wait_for_paper(&machine, "GA");
    port.far_end.write_all(&[0x13, 0x11]).unwrap();
    wait_for_paper(&machine, "NP");
    exchange.stderr.wait_for("call to 2:");

    port.far_end
        .write_all(&[&FIVE_FIGS[..], &[0x16, 0x17, 0x17, 0x17, 0x11], &RYRY].concat())
        .unwrap();
    friend.stdout.wait_for("RYRY");
    port.far_end.write_all(&[0x1F; 5]).unwrap();
    friend.wait().ok();
    exchange.stderr.wait_for("the operator cleared");
}

#[test]
fn a_message_for_an_unplugged_machine_is_printed_once_it_is_back() {
    let (first, scratch) = (Pty::raw(), Scratch::new());
    let (link, spool) = (scratch.path("port"), Scratch::new());
    std::os::unix::fs::symlink(&first.path, &link).unwrap();
    let (exchange, line) = Telex::listening(&format!(
        "exchange {link} itelex://:0 {MACHINE} --spool {}",
        spool.path("")
    ));
    std::fs::remove_file(&link).unwrap();
    drop(first);
    exchange.stderr.wait_for("unplugged");
    telex(&format!("send {line} {FAST} --text 'WHILE AWAY'")).ok();
    let is_kept = || spool.names().iter().any(|name| name.ends_with(".unprinted"));
    assert!(is_kept());

    let second = Pty::raw();
    let machine = Teleprinter::default().attach(second.far_end.try_clone().unwrap());
    std::os::unix::fs::symlink(&second.path, &link).unwrap();
    exchange.stderr.wait_for("; printed");
    assert_eq!(
        (machine.lock().unwrap().paper().matches("WHILE AWAY").count(), is_kept()),
        (1, false)
    );
}

#[test]
fn the_date_line_is_in_local_time_and_can_be_left_out() {
    let first_line = |zone: &str, option: &str| {
        let port = Pty::raw();
        let machine = Teleprinter::default().attach(port.far_end.try_clone().unwrap());
        let arguments = format!("exchange {} itelex://:0 {MACHINE} {option}", port.path);
        let exchange = Telex::spawn(command(&arguments).env("TZ", zone));
        telex(&format!("send {} {FAST} --text A", exchange.stderr.wait_for("listening on "))).ok();
        machine.lock().unwrap().paper().trim().lines().next().unwrap().to_owned()
    };
    // These are always on different days.
    assert_ne!(first_line("AAA+12", "")[..10], first_line("BBB-14", "")[..10]);
    assert_eq!(first_line("UTC", "--no-date-line"), "TELEX");
}

#[test]
fn a_spool_that_fails_withholds_the_answerback() {
    let (port, spool) = (Pty::raw(), Scratch::new());
    let mut paper = port.far_end.try_clone().unwrap();
    std::thread::spawn(move || paper.read_to_end(&mut Vec::new()));
    let (exchange, line) = Telex::listening(&format!(
        "exchange {} itelex://:0 --baud 0 --no-wru --spool {}",
        port.path,
        spool.path("in")
    ));
    std::fs::remove_dir(spool.path("in")).unwrap();
    telex(&format!("send {line} {FAST} --text LOST")).exits(4, "unconfirmed");
    exchange.stderr.wait_for("cannot write to the spool");
}
