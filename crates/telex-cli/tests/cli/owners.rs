//! Owners' own files and machines.

use std::io::Write;

use rustix::termios::tcgetattr;

use crate::{
    harness::*,
    mechanical::{BLOT, Teleprinter, Variant},
};

const PICTURE: &[u8] = b"\0\0  XX  \r  --\r\r\n\x7F\x7F O O\r\r\n\x1A";

fn received(listen_options: &str, send_options: &str, input: &[u8]) -> (Ended, String) {
    let (listen, line) = Telex::listening(&format!("listen tcp://:0 --baud 0 {listen_options}"));
    let sent = piped(&format!("send {line} --baud 0 {send_options}"), input);
    (sent, listen.stop().stdout)
}

#[test]
fn a_picture_keeps_its_columns_and_overstrikes() {
    let (sent, paper) = received("", "--verbatim --verify", PICTURE);
    assert_eq!(
        (sent.ok().stderr.contains("warning"), paper.as_str()),
        (false, "  XX  \r  --\n O O\n")
    );
    let (sent, paper) = received("", "", PICTURE);
    sent.exits(0, "--verbatim");
    assert_eq!(paper, "  XX  \n  --\n O O\n");

    let port = Pty::raw();
    let machine = Teleprinter::default().attach(port.far_end.try_clone().unwrap());
    let wide = format!("{}\r{}\n", "X".repeat(69), "-".repeat(2));
    piped(&format!("send {} --baud 0 --echo discard --no-wru --verbatim", port.path), wide).ok();
    assert_eq!(machine.lock().unwrap().paper(), format!("\n{BLOT}{BLOT}{}\n", "X".repeat(67)));
}

#[test]
fn what_would_spoil_a_picture_is_refused_or_reported() {
    let wide = b"A\nBB BB BB BB BB\n";
    let (sent, paper) = received("", "--verbatim --columns 10", wide);
    sent.exits(1, "line 2 is 14 columns wide");
    assert_eq!(paper, "");
    received("", "--columns 10", wide).0.exits(0, "were wrapped");
    received("", "--verbatim", b"A*B").0.exits(1, "line 1, column 2");
    assert_eq!(received("", "--verbatim --replace", b"A*B").1, "A?B\n");
    assert_eq!(received("", "--replace", "OK 👍\tGO".as_bytes()).1, "OK ?    GO\n");
}

#[test]
fn a_tape_goes_code_for_code() {
    let scratch = Scratch::new();
    let tape = [0x00, 0x1F, 0x1F, 0x14, 0x14, 0x14, 0x14, 0x14, 0x08, 0x1B, 0x01];
    let options = format!("--machine ita2 --punch {}", scratch.path("tape"));
    received(&options, "--tape", &tape).0.ok();
    assert_eq!(scratch.read("tape").as_bytes(), tape);
    received(&options, "--tape --mirror", &[0x02, 0x10]).0.ok();
    assert_eq!(scratch.read("tape").as_bytes(), [0x08, 0x01]);
    received("", "--tape", b"\x01TEXT").0.exits(1, "offset 1");
}

#[test]
fn a_model_33_gets_real_ascii_at_any_speed_and_with_an_echo() {
    let text = "$5 #1 *@;\"<>[]!%&^_\\\n".repeat(9);
    for (line, options) in [("ascii:", "--baud 0"), ("", "--baud 9600 --echo discard")] {
        let mut port = Pty::raw();
        let mut send =
            Telex::start(&format!("send {line}{} --profile teletype-33 {options}", port.path));
        send.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
        let expected = format!("\n{text}").replace('\n', "\r\n");
        let printed: Vec<u8> = (0..expected.len())
            .flat_map(|_| {
                let byte = take(&mut port.far_end, 1);
                port.far_end.write_all(&byte[..options.contains("echo").into()]).unwrap();
                byte
            })
            .collect();
        assert_eq!(String::from_utf8(printed).unwrap(), expected);
        assert!(!send.wait().ok().stderr.contains("peer printed"));
    }
}

#[test]
fn russian_travels_on_a_line() {
    assert_eq!(
        received("--figures mtk2", "--figures mtk2 --verify", "Мир 1917 Шум OK".as_bytes()).1,
        "МИР 1917 ШУМ OK\n"
    );
}

#[test]
fn a_bridge_translates_figures_and_reflects_no_wru() {
    let (listen, far) = Telex::listening("listen tcp://:0 --once --baud 0");
    let (_bridge, near) =
        Telex::listening(&format!("bridge tcp://:0 {far} --baud 0 --first figures=us-tty"));
    let mut caller = connect(&near);
    // FIGS $ 5 '
    caller
        .write_all(&[0x1B, 0x09, 0x10, 0x0B])
        .and_then(|()| caller.shutdown(std::net::Shutdown::Write))
        .unwrap();
    assert_eq!((listen.wait().stdout.as_str(), the_rest(&mut caller)), ("(DOLLAR)5'\n", vec![]));

    let (_listen, far) = Telex::listening("listen tcp://:0 --baud 0");
    let (_bridge, near) =
        Telex::listening(&format!("bridge tcp://:0 {far} --baud 0 --first echo=reflect"));
    let mut caller = connect(&near);
    caller.write_all(&WRU).unwrap();
    assert_eq!(take(&mut caller, 21), [&[0x1B][..], TELEX].concat());
}

#[test]
fn a_port_is_left_as_it_was_found() {
    let port = Pty::cooked();
    let modes = || format!("{:?}", tcgetattr(&port.near_end).unwrap());
    let before = modes();
    let (listen, _) = Telex::listening(&format!("listen {}", port.path));
    let in_use = modes();
    telex(&format!("send {} --baud 75 --text A", port.path)).exits(3, "is busy");
    assert!(in_use != before && modes() == in_use);
    listen.stop().ok();
    assert_eq!(modes(), before);
}

#[test]
fn a_telnet_port_is_named_and_a_serial_server_is_set_up() {
    let (port, _) = serve(|mut peer| (peer.write_all(b"\xFF\xFB\x03"), the_rest(&mut peer)));
    telex(&format!("send tcp://:{port} --text A")).exits(3, "rfc2217://");

    let (port, server) = serve(|mut peer| {
        peer.write_all(b"\xFF\xFD\x2C\xFF\xFA\x2C\x65\0\0\0\x4B\xFF\xF0").unwrap();
        the_rest(&mut peer)
    });
    telex(&format!("send rfc2217://:{port} --baud 75 --rts motor --no-wru --text R")).ok();
    let heard = server.join().unwrap();
    for wanted in
        [&b"\x2C\x01\0\0\0\x4B"[..], b"\x2C\x02\x05", b"\x2C\x05\x0B\xFF\xF0\x08\x02\x1F\x1F\x0A"]
    {
        assert!(
            heard.windows(wanted.len()).any(|part| part == wanted),
            "{wanted:02X?} is not in {heard:02X?}"
        );
    }
}

#[test]
fn an_ascii_call_has_a_bell_an_extension_and_telnet_bytes() {
    let (listen, line) = Telex::listening("listen itelex://127.0.0.1:0/12 --baud 0 --accept-ascii");
    let mut wrong = connect(&line);
    wrong.write_all(b"*13*no").unwrap();
    assert_eq!(the_rest(&mut wrong), b"\r\nNA\r\n");
    connect(&line).write_all(b"\xFF\xFD\x03*12*hi%\r\n").unwrap();
    listen.stderr.wait_for("call 2 ended");
    assert_eq!(listen.stop().stdout, "HI\n");
}

/// Answers each question from the paper, as an owner would.
fn probe(variant: Variant) -> String {
    let (port, scratch) = (Pty::raw(), Scratch::new());
    let machine = Teleprinter::of(variant).attach(port.far_end.try_clone().unwrap());
    let mut probe =
        Telex::start(&format!("probe {} --baud 0 -o {}", port.path, scratch.path("p.toml")));
    type Answer = fn(&[&str]) -> Option<String>;
    let questions: [(&str, Answer); 5] = [
        ("paper read", |lines| lines.last()?.ends_with("BROWN FOX").then(|| "y".into())),
        ("Which sign", |lines| {
            lines.last().filter(|line| line.len() == 5).map(|line| line[1..2].into())
        }),
        ("line end with", |lines| Some(lines.last()?[4..].into())),
        ("last letter", |lines| Some(lines.last()?.split_once(BLOT)?.0.chars().last()?.into())),
        ("lowest", |lines| {
            lines
                .iter()
                .skip_while(|line| !line.starts_with("..."))
                .find(|line| line.len() == 1 && lines.last().unwrap().ends_with('4'))
                .map(|&line| line.into())
        }),
    ];
    for (question, answer) in questions {
        probe.stderr.wait_for(question);
        let answer = eventually(question, || {
            answer(&machine.lock().unwrap().paper().lines().collect::<Vec<_>>())
        });
        writeln!(probe.stdin.as_mut().unwrap(), "{answer}").unwrap();
    }
    probe.wait().exits(0, "--profile");

    let text =
        "THE QUICK BROWN FOX (1 2 3) JUMPS OVER THE LAZY DOG AND RUNS ALL THE WAY HOME AGAIN";
    piped(&format!("send {} --profile {}", port.path, scratch.path("p.toml")), text).ok();
    eventually("a clean print", || {
        machine.lock().unwrap().paper().replace('\n', " ").contains(text).then_some(())
    });
    scratch
        .read("p.toml")
        .lines()
        .skip(5)
        .filter(|line| line.contains(" = ") && !line.starts_with('#'))
        .collect::<Vec<_>>()
        .join(", ")
}

#[test]
fn a_probe_finds_each_variant_of_machine() {
    let usual = r#"spin-up = "1s", baud = 0, echo = "discard", figures = "ita2", unshift-on-space = false, wru = true, columns = 69, fill = 2"#;
    let american = Variant { columns: 72, return_speed: 18, is_american: true, echoes: false };
    let other = std::thread::spawn(move || probe(american));
    assert_eq!(probe(Variant::default()), usual);
    let found = r#"spin-up = "1s", baud = 0, echo = "none", figures = "us-tty", unshift-on-space = true, wru = false, columns = 72, fill = 3"#;
    assert_eq!(other.join().unwrap(), found);
}

#[test]
fn a_probe_tries_the_next_speed_when_the_test_line_is_garbled() {
    let (port, scratch) = (Pty::raw(), Scratch::new());
    let mut probe =
        Telex::start(&format!("probe {} --baud 0 -o {}", port.path, scratch.path("p.toml")));
    writeln!(probe.stdin.as_mut().unwrap(), "no").unwrap();
    probe.stderr.wait_for("Trying 50 baud");
    probe.stop().exits(1, "no profile was written");
    assert_eq!(scratch.names(), [""; 0]);
}

#[test]
fn a_probe_says_what_to_look_for_and_takes_again_and_neither() {
    let port = Pty::raw();
    let machine = Teleprinter::default().attach(port.far_end.try_clone().unwrap());
    let answers = "again\ny\nwhat\nneither\nagain\nneither\nneither\nneither\n";
    let probe = piped(&format!("probe {} --baud 0", port.path), answers).ok();
    let kinds = probe.stderr.lines().filter_map(|line| match line {
        _ if line.starts_with("Look") => Some('L'),
        _ => line.ends_with("again]").then_some('?'),
    });
    assert_eq!(kinds.collect::<String>(), "L?L?L???L?L?L?");
    let paper = machine.lock().unwrap().paper();
    assert_eq!([paper.matches("BROWN FOX").count(), paper.matches("A=1 1").count()], [2, 2]);
    for name in ["figures", "unshift-on-space", "columns"] {
        assert!(probe.stdout.contains(&format!("\n# {name} was not found")), "{}", probe.stdout);
    }
    assert!(probe.stdout.contains("\nfill = 6\n"));
    probe.stdout.parse::<telex_io::Profile>().unwrap();
}

#[test]
fn a_probe_keeps_what_it_was_given_and_does_not_look_for() {
    let (port, scratch) = (Pty::raw(), Scratch::new());
    let given =
        scratch.file("given", "rts = 'motor'\nspin_up = '10ms'\nanswerback = '007'\nfill = 9");
    let probe = format!("probe {} --baud 0 --profile {given} --code-length 7.5", port.path);
    let profile: telex_io::Profile = piped(&probe, "y\n=\n1\nI\n2\n").ok().stdout.parse().unwrap();
    let kept =
        [("rts", "motor"), ("spin-up", "10ms"), ("answerback", "007"), ("code-length", "7.5")];
    for setting in kept.into_iter().chain([("fill", "2")]) {
        assert!(profile.settings().any(|found| found == setting), "{setting:?} in {profile:?}");
    }
}

#[test]
fn a_probe_replaces_a_profile_only_if_its_owner_says_so_first() {
    let (port, scratch) = (Pty::raw(), Scratch::new());
    let arguments =
        format!("probe {} --baud 0 -o {}", port.path, scratch.file("p.toml", "fill = 9"));
    let answers = "y\n=\n1\nI\n2\n";
    let at_a_terminal = |typed: &str| {
        let mut terminal = Pty::cooked();
        terminal.far_end.write_all(typed.as_bytes()).unwrap();
        Telex::spawn(command(&arguments).stdin(terminal.near_end.try_clone().unwrap())).wait()
    };
    for refused in [piped(&arguments, format!("y\n{answers}")), at_a_terminal("n\n")] {
        assert!(!refused.exits(1, "give -o another name").stderr.contains("Trying"));
        assert_eq!(scratch.read("p.toml"), "fill = 9");
    }
    at_a_terminal(&format!("y\n{answers}")).exits(0, "Replace it?");
    assert!(scratch.read("p.toml").contains("fill = 2"));
}
