//! The mistakes of a first evening, and the next step that each one gets.

use std::net::TcpListener;

use crate::harness::{Scratch, Telex, telex};

#[test]
fn a_mistaken_argument_gets_its_next_step() {
    for (arguments, tip) in [
        ("convert --to tamil", "use --to-script tamil"),
        ("convert --from tamil", "--from iscii --script tamil"),
        ("convert --to-script iso15919", "use --to iso15919"),
        ("convert --to-script english", "use --to iso15919"),
        ("convert --to morse", "telex convert --list"),
        ("convert --text भारत", "echo 'TEXT' | telex convert"),
        ("convert in.txt out.txt", "-o out.txt"),
        ("send tcp://:1 GOOD MORNING", "--text 'GOOD MORNING'"),
        ("send tcp://:1 --text GOOD MORNING", "--text 'GOOD MORNING'"),
        ("send 5050 --text A", "tcp://127.0.0.1:5050"),
        ("send localhost:5050 --text A", "tcp://localhost:5050"),
        ("listen --port 5050", "telex listen tcp://127.0.0.1:5050"),
        ("web 8080", "--port 8080"),
        ("exchange /dev/null 2342", "itelex://:2342"),
        ("send", "for example: telex send tcp://"),
        ("sim sweep --seeds many", "for example: telex sim sweep"),
    ] {
        telex(arguments).exits(2, tip);
    }
}

#[test]
fn a_word_that_is_no_port_is_told_what_it_may_have_meant() {
    for (line, tip) in [
        ("127.0.0.1", "tcp://127.0.0.1:PORT"),
        ("localhost", "tcp://localhost:PORT"),
        ("1234567", "itelex:1234567"),
        ("radio.wav", "wav:radio.wav"),
        ("ttyUSB9", "/dev/ttyUSB9"),
        ("COM3", "/dev/ttyUSB0"),
        ("letter.txt", "the line comes first"),
        ("नमस्ते", "--text"),
    ] {
        telex(&format!("send {line} --text A")).exits(3, tip);
    }
}

#[test]
fn text_or_a_program_given_as_a_file_gets_its_next_step() {
    let scratch = Scratch::new();
    let file = scratch.file("machine.py", "");
    telex("send tcp://:1 HELLO").exits(1, "put --text before it");
    telex(&format!("send {file} tcp://:1")).exits(3, "the line comes first");
    telex("convert भारत --to iscii").exits(1, "pipe it in");
    telex(&format!("convert {file} --script tamil")).exits(0, "--to-script tamil");
    telex(&format!("check {file}")).exits(3, "exec:");
    telex(&format!("listen tcp://:0 --spool {file}")).exits(1, "takes a directory");
}

#[test]
fn a_port_that_is_taken_or_has_no_listener_gets_its_next_step() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let line = format!("tcp://{}", taken.local_addr().unwrap());
    telex(&format!("listen {line}")).exits(3, "choose another port");
    drop(taken);
    telex(&format!("send {line} --text A")).exits(3, &format!("telex listen {line}"));
}

#[test]
fn short_help_leaves_the_rare_options_to_long_help() {
    let (short, long) = (telex("send -h").ok().stdout, telex("send --help").ok().stdout);
    assert!(short.contains("--text") && short.contains("--help") && !short.contains("--framing"));
    assert!(long.contains("--text") && long.contains("--framing"));
}

#[test]
fn an_echo_that_never_comes_is_named() {
    let scratch = Scratch::new();
    let port = scratch.path("port");
    let (_machine, _) = Telex::listening(&format!("listen pty:{port} --baud 600"));
    telex(&format!("send {port} --baud 600 --echo discard --text HELLO")).exits(4, "--echo none");
}
