//! `demo`, and `send` to `listen` or to a peer that misbehaves, over TCP.

use std::io::Write;

use crate::harness::*;

fn deliver(text: &str, sender: &str, listener: &str) -> (Ended, String) {
    let (listen, line) = Telex::listening(&format!("listen tcp://:0 --once {FAST} {listener}"));
    let sent = piped(&format!("send {line} {FAST} {sender}"), text);
    (sent, listen.wait().ok().stdout)
}

fn send_to(peer: impl FnOnce(std::net::TcpStream) + Send + 'static) -> Ended {
    let (port, _) = serve(peer);
    telex(&format!("send tcp://127.0.0.1:{port} {FAST} --text RYRY"))
}

#[test]
fn the_demo_shows_a_whole_call() {
    let shown = telex("demo --baud 2000").ok().stdout;
    let mut rest = &shown[..];
    for step in ["WRU", "41 CHENNAI IN", "ZHHH", "IIII", "● ●", "नमस्ते", "வணக்கம்", "QWE", "○ ○"]
    {
        rest =
            rest.split_once(step).unwrap_or_else(|| panic!("{step} is out of place in {shown}")).1;
    }
}

#[test]
fn ten_scripts_arrive_whole() {
    let text = "भारत ভারত ভাৰত ਭਾਰਤ ભારત\nଭାରତ பாரதம் భారత ಭಾರತ ഭാരതം, 1947 India\n";
    let (sent, got) = deliver(text, "", "");
    assert_eq!(
        (sent.ok().stderr.as_str(), got.as_str()),
        (
            "connected to TELEX\nmessage confirmed: the same machine answered before and after it (only --verify checks the text)\n",
            text
        )
    );
}

#[test]
fn a_paced_call_arrives_too() {
    let (listen, line) = Telex::listening("listen tcp://127.0.0.1:0 --once --baud 1200");
    telex(&format!("send {line} --baud 1200 --text नमस्ते")).ok();
    assert_eq!(listen.wait().ok().stdout, "नमस्ते\n");
}

#[test]
fn a_bilingual_machine_at_either_end_means_devanagari() {
    for (sender, listener) in [("--machine bilingual", ""), ("", "--machine bilingual")] {
        let (sent, got) = deliver("धर्म கமல\n", sender, listener);
        sent.exits(0, "transliterated");
        assert_eq!(got, "धर्म कमल\n");
    }
}

#[test]
fn an_ita2_peer_gets_the_romanization_unless_that_is_refused() {
    let (sent, got) = deliver("भारत\n", "--reply-timeout 50ms", "--machine ita2");
    sent.exits(0, "romanized");
    assert_eq!(got, "ZHHHZHHHZHHHBHAARATA\n");

    let (sent, got) = deliver("भारत\n", "--reply-timeout 50ms --no-romanize", "--machine ita2");
    sent.exits(1, "needs an 8-bit mode");
    assert_eq!(got, "ZHHHZHHHZHHH\n");
}

#[test]
fn the_wrong_answerback_gets_no_text() {
    let (sent, got) = deliver("SECRET", "--expect '41 CHENNAI'", "--answerback '31 DELHI'");
    sent.exits(3, "expected \"41 CHENNAI\" and got \"31 DELHI\"");
    assert_eq!(got, "");
}

#[test]
fn text_is_checked_before_dialling() {
    piped("send tcp://127.0.0.1:1", "AB\nक 中").exits(1, "line 2, column 3: U+4E2D");
    piped("send tcp://127.0.0.1:1", b"AB\xFF").exits(1, "invalid UTF-8");
}

#[test]
fn no_connection_is_status_3() {
    let (port, served) = serve(drop);
    drop((connect(&format!("tcp://127.0.0.1:{port}")), served.join()));
    telex(&format!("send tcp://127.0.0.1:{port} --text A")).exits(3, "connection refused");
    telex("send /no/such/port --text A").exits(3, "no such port");
    telex("send /dev/null --text A").exits(3, "not a serial port");
}

#[test]
fn a_mistake_in_the_options_is_status_2() {
    telex("send tcp://127.0.0.1 --text A").exits(2, "port");
    telex("listen tcp://:0 --machine bilingal").exits(2, "did you mean `bilingual`?");
    telex("listen tcp://:0 --answerback ABCDEFGHIJKLMNOPQR").exits(2, "only 17 fit");
}

#[test]
fn a_silent_peer_is_given_up() {
    send_to(|mut peer| drop(the_rest(&mut peer))).exits(3, "no answerback");
}

#[test]
fn noise_is_no_answerback() {
    let noisy = |mut peer: std::net::TcpStream| {
        peer.write_all(&RYRY.repeat(20)).unwrap();
        the_rest(&mut peer);
    };
    send_to(noisy).exits(3, "noise");
}

#[test]
fn a_peer_that_hangs_up_leaves_the_message_unconfirmed() {
    let hasty = |mut peer: std::net::TcpStream| {
        assert_eq!(take(&mut peer, 2), WRU);
        peer.write_all(TELEX).unwrap();
        assert_eq!(take(&mut peer, 5), RYRY);
    };
    send_to(hasty).exits(4, "unconfirmed: the peer hung up");
}

#[test]
fn what_came_before_a_hang_up_is_printed() {
    let (listen, line) = Telex::listening("listen tcp://:0 --once --baud 0");
    connect(&line).write_all(&[&RYRY[..], &[0x14]].concat()).unwrap();
    assert_eq!(listen.wait().ok().stdout, "RYRYH\n");
}

#[test]
fn every_help_page_has_an_example() {
    let overview = telex("--help").ok().stdout;
    let listed = overview
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter_map(|line| line[2..].split(' ').next())
        .filter(|name| !matches!(*name, "" | "help"))
        .collect();
    assert!(commands.contains(&"selftest"));
    for command in commands.into_iter().chain(["sim run", "sim sweep"]) {
        assert!(telex(&format!("{command} --help")).ok().stdout.contains("Example"), "{command}");
    }
}
