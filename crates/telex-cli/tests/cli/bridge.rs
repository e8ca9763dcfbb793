//! `bridge`.

use std::{io::Write, net::Shutdown};

use crate::{harness::*, mechanical::Teleprinter};

#[test]
fn eight_bit_modes_pass_from_itelex_to_tcp() {
    let (listen, far) = Telex::listening(&format!("listen tcp://:0 {FAST}"));
    let (_bridge, near) = Telex::listening(&format!("bridge itelex://:0 {far} --baud 0"));
    for text in ["வணக்கம்", "नमस्ते"] {
        eventually("a free bridge", || {
            telex(&format!("send {near} {FAST} --text {text}")).status.filter(|&status| status != 3)
        });
    }
    assert_eq!(listen.stop().stdout.split_whitespace().collect::<Vec<_>>(), ["வணக்கம்", "नमस्ते"]);
}

#[test]
fn a_fast_caller_loses_nothing_to_a_slow_line() {
    let codes: Vec<u8> = (0..20_000u32).map(|index| (index * 7 % 32) as u8).collect();
    let (port, far_end) = serve(|mut peer| the_rest(&mut peer));
    let (bridge, near) = Telex::listening(&format!(
        "bridge tcp://:0 tcp://127.0.0.1:{port} --once --first baud=0 --second baud=100000"
    ));
    let mut caller = connect(&near);
    caller.write_all(&codes).and_then(|()| caller.shutdown(Shutdown::Write)).unwrap();
    assert_eq!(far_end.join().unwrap(), codes);
    bridge.wait().ok();
}

#[test]
fn a_serial_machine_places_a_call_by_typing() {
    let (listen, far) = Telex::listening("listen itelex://:0 --once --baud 0");
    let mut port = Pty::raw();
    let _bridge = Telex::listening(&format!("bridge {} {far} --baud 0 --idle 1s", port.path));
    port.far_end.write_all(&RYRY).unwrap();
    assert_eq!(listen.wait().ok().stdout, "RYRY\n");
}

#[test]
fn a_gateway_romanizes_for_a_plain_teleprinter() {
    let port = Pty::raw();
    let machine = Teleprinter::default().attach(port.far_end.try_clone().unwrap());
    let (bridge, near) = Telex::listening(&format!(
        "bridge tcp://:0 {} --gateway --once {FAST} --echo discard",
        port.path
    ));
    let sent = telex(&format!("send {near} {FAST} --text 'भारत தமிழ்'")).ok();
    assert!(!sent.stderr.contains("romanized"));
    bridge.wait().ok();
    // The machine is asked for its answerback before the text and after it.
    assert_eq!(machine.lock().unwrap().paper().trim(), "TELEX\nBHAARATA TAMI-L\nTELEX");
}

#[test]
fn a_far_end_that_is_down_is_a_rejection() {
    let (gone, far) = Telex::listening("listen tcp://:0");
    let (_bridge, near) = Telex::listening(&format!("bridge itelex://:0 {far}"));
    gone.stop();
    telex(&format!("send {near} --text A")).exits(3, "no connection to the station");
}

#[test]
fn a_fault_is_survived_and_its_trace_becomes_a_scenario() {
    let scratch = Scratch::new();
    let [trace, scenario] = ["trace", "again.telex"].map(|name| scratch.path(name));
    let (listen, far) =
        Telex::listening("listen tcp://:0 --once --baud 0 --machine bilingual --manual");
    let (bridge, near) = Telex::listening(&format!(
        "bridge tcp://:0 {far} --baud 0 --once --trace {trace} --fault 'lose the first DDDD'"
    ));
    telex(&format!("send {near} --baud 0 --machine bilingual --text कमल")).ok();
    assert_eq!(listen.wait().stdout, "कमल\n");
    bridge.wait().ok();
    let shown = telex(&format!("inspect {trace} --scenario {scenario}")).ok().stdout;
    assert!(shown.contains("DDDD, damaged") && shown.matches("HHHH").count() == 2, "{shown}");
    assert!(scratch.read("again.telex").contains("DDDD losing 2 losing 3"));
    telex(&format!("sim run {scenario}")).ok();
}

#[test]
fn a_caller_who_comes_as_the_last_call_is_ending_waits_for_it() {
    let port = Pty::raw();
    let machine = Teleprinter::default().attach(port.far_end.try_clone().unwrap());
    let (_bridge, near) =
        Telex::listening(&format!("bridge itelex://:0 {} --baud 300 --echo discard", port.path));
    let mut first = connect(&near);
    // A direct dial, fifty codes, and the end of the call.
    first.write_all(&[&[0x01, 1, 0, 0x02, 50][..], &[0x0A; 50], &[0x03, 0]].concat()).unwrap();
    eventually("the first call", || machine.lock().unwrap().paper().contains("RRR").then_some(()));
    telex(&format!("send {near} --baud 300 --text SECOND")).ok();
}

#[test]
fn a_caller_on_tcp_is_sent_mom_while_the_far_end_starts() {
    let (port, _far_end) = serve(|mut peer| the_rest(&mut peer));
    let (_bridge, near) = Telex::listening(&format!("bridge tcp://:0 itelex://:{port} --gateway"));
    assert_eq!(take(&mut connect(&near), 8), [0x1F, 0x08, 0x02, 0x1C, 0x18, 0x1C, 0x08, 0x02]);
}

#[test]
fn each_call_has_faults_of_its_own() {
    let far_end = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let far = far_end.local_addr().unwrap();
    let (bridge, near) =
        Telex::listening(&format!("bridge tcp://:0 tcp://{far} --baud 0 --fault 'lose rate 50%'"));
    let [first, second] = [1, 2].map(|calls| {
        let mut caller = connect(&near);
        caller
            .write_all(&Vec::from_iter(0..32))
            .and_then(|()| caller.shutdown(Shutdown::Write))
            .unwrap();
        let codes = the_rest(&mut far_end.accept().unwrap().0);
        eventually("the end of the call", || {
            (bridge.stderr.text().matches("call ended").count() == calls).then_some(())
        });
        codes
    });
    assert_ne!(first, second);
}

#[test]
fn faults_strike_where_they_are_told_to() {
    let through = |faults: &str| {
        let (port, far_end) = serve(|mut peer| the_rest(&mut peer));
        let (_bridge, near) =
            Telex::listening(&format!("bridge tcp://:0 tcp://:{port} --once --baud 0 {faults}"));
        let mut caller = connect(&near);
        caller
            .write_all(&[1, 2, 3, 4, 5, 6, 7, 8])
            .and_then(|()| caller.shutdown(Shutdown::Write))
            .unwrap();
        far_end.join().unwrap()
    };
    let faults = "--fault 'lose at 1' --fault 'flip 4 at 2' --fault 'insert 1F at 3' --fault 'delay 50ms at 4' --fault 'cut at 6'";
    assert_eq!(through(faults), [0x12, 0x1F, 3, 4, 5]);
    let seeded = through("--fault 'lose rate 50%' --seed 3");
    assert!(
        (1..8).contains(&seeded.len()) && seeded == through("--fault 'lose rate 0.5' --seed 3")
    );
}
