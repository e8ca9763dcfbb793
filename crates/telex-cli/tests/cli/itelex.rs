//! i-Telex, against itself, a scripted station and a mock directory.

use std::io::Write;

use crate::harness::*;

fn directory(answer: Vec<u8>) -> String {
    let (port, _) = serve(move |mut client| {
        assert_eq!(take(&mut client, 7), [0x03, 0x05, 0x39, 0x30, 0, 0, 0x01]);
        client.write_all(&answer).unwrap();
    });
    format!("--directory 127.0.0.1:{port}")
}

#[test]
fn a_long_message_keeps_to_the_acknowledges() {
    let text = "नमस्ते दुनिया\n".repeat(40);
    let (listen, line) = Telex::listening(&format!("listen itelex://:0 --once {FAST}"));
    piped(&format!("send {line} {FAST}"), &text).ok();
    assert_eq!(listen.wait().ok().stdout, text);
}

#[test]
fn a_number_is_dialled_through_the_directory() {
    let (listen, line) = Telex::listening("listen itelex://127.0.0.1:0/12 --once --baud 0");
    let port: u16 = endpoint(&line).rsplit(':').next().unwrap().parse().unwrap();
    let mut entry = [0; 100];
    (entry[46], entry[93]) = (2, 12);
    entry[87..91].copy_from_slice(&[127, 0, 0, 1]);
    entry[91..93].copy_from_slice(&port.to_le_bytes());
    telex(&format!(
        "send itelex:12345 --baud 0 --text RYRY {}",
        directory([&[0x05, 100], &entry[..]].concat())
    ))
    .ok();
    assert_eq!(listen.wait().stdout, "RYRY\n");

    let (down, _) = serve(drop);
    telex(&format!("send itelex:12345 --text A --directory :{down} {}", directory(vec![0x04, 0])))
        .exits(3, "does not list 12345");
    telex("send itelex:12345 --text A").exits(2, "--directory");
}

#[test]
fn a_rejection_is_given_in_plain_words() {
    for (reason, words) in [(&b"der\0"[..], "out of order"), (b"\x1B[2J", "\\x1b[2J")] {
        let (port, _) = serve(move |mut caller| {
            assert_eq!(take(&mut caller, 6), [0x07, 1, 1, 0x01, 1, 0]);
            caller.write_all(&[&[0x04, 4], reason].concat()).unwrap();
        });
        telex(&format!("send itelex://127.0.0.1:{port} --text A")).exits(3, words);
    }
    let (_listen, line) = Telex::listening("listen itelex://127.0.0.1:0/12");
    telex(&format!("send itelex://{}/13 --text A", endpoint(&line))).exits(3, "not admitted");
}

#[test]
fn ascii_calls_are_opt_in() {
    for (option, printed) in [("", ""), ("--accept-ascii", "HELLO\n")] {
        let (listen, line) = Telex::listening(&format!("listen itelex://:0 --baud 0 {option}"));
        connect(&line).write_all(b"hello\r\n").unwrap();
        listen.stderr.wait_for(if option.is_empty() { "not taken" } else { "ended" });
        assert_eq!(listen.stop().stdout, printed);
    }
}

#[test]
fn a_date_line_is_printed_before_wru_and_is_not_the_answerback() {
    let (port, station) = serve(|mut caller| {
        take(&mut caller, 6);
        // CR LF FIGS 2 1 CR LF, and an acknowledge that says that 24 codes are yet to print.
        caller.write_all(b"\x02\x07\x02\x08\x1B\x19\x1D\x02\x08\x06\x01\xE8").unwrap();
        assert_eq!(take(&mut caller, 3), [0x06, 1, 7]);
        caller.write_all(&[0x06, 1, 0]).unwrap();
        // After WRU: CR LF LTRS P I.
        while take(&mut caller, 1) != [0x12] {}
        caller.write_all(b"\x02\x05\x02\x08\x1F\x0D\x0C\x06\x01\x02").unwrap();
        the_rest(&mut caller);
    });
    let options = "--baud 0 --answerback-silence 100ms --expect OTHER --text A";
    telex(&format!("send itelex://127.0.0.1:{port} {options}")).exits(3, "and got \"PI\"");
    station.join().unwrap();
}
