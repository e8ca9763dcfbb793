//! `chat`, on a pseudo-terminal, as a terminal emulator shows it.

use std::io::Write;

use rustix::termios::{Winsize, tcgetattr, tcsetwinsize};

use crate::harness::*;

const ROWS: u16 = 12;

struct Terminal {
    chat: Telex,
    pty: Pty,
    screen: Collected,
    /// Each width that it has had, and how many bytes had been shown by then.
    widths: Vec<(u16, usize)>,
}

fn set_width(pty: &Pty, columns: u16) {
    let size = Winsize { ws_row: ROWS, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 };
    tcsetwinsize(&pty.near_end, size).unwrap();
}

impl Terminal {
    fn open(arguments: &str) -> Self {
        Self::of_width(100, &format!("{arguments} {FAST}"))
    }

    fn of_width(columns: u16, arguments: &str) -> Self {
        Self::in_program(columns, "xterm", arguments)
    }

    fn in_program(columns: u16, program: &str, arguments: &str) -> Self {
        let pty = Pty::cooked();
        set_width(&pty, columns);
        let near = || pty.near_end.try_clone().unwrap();
        let chat = Telex::spawn(
            command(&format!("chat {arguments}"))
                .env("NO_COLOR", "")
                .env("TERM", program)
                .env("TMUX", "")
                .stdin(near())
                .stdout(near()),
        );
        Self {
            chat,
            screen: Collected::from(pty.far_end.try_clone().unwrap()),
            pty,
            widths: vec![(columns, 0)],
        }
    }

    fn calling(line: &str, options: &str) -> Self {
        let terminal = Self::open(&format!("{line} {options}"));
        terminal.screen.wait_for("keyboard");
        terminal
    }

    fn press(&mut self, keys: &str) {
        self.pty.far_end.write_all(keys.as_bytes()).unwrap();
    }

    fn resize(&mut self, columns: u16) {
        self.widths.push((columns, self.screen.bytes().len()));
        set_width(&self.pty, columns);
        self.chat.signal(Signal::WINCH);
    }

    /// Waits until these are the last rows in use. A `|` is the cursor.
    #[track_caller]
    fn shows(&self, wanted: &[&str]) {
        let (start, columns) = (std::time::Instant::now(), self.widths.last().unwrap().0);
        eventually("the screen", || {
            let (bytes, mut done) = (self.screen.bytes(), 0);
            let height = ROWS.try_into().unwrap();
            let mut emulator = vt100::Parser::new(height, columns.try_into().unwrap(), 0);
            for &(width, from) in &self.widths {
                emulator.process(&bytes[std::mem::replace(&mut done, from)..from]);
                emulator.screen_mut().set_size(height, width.try_into().unwrap());
            }
            emulator.process(&bytes[done..]);
            let screen = emulator.screen();
            let (y, x) = screen.cursor_position();
            let mut rows: Vec<_> =
                screen.rows(0, columns).map(|row| row.trim_end().to_owned()).collect();
            let part = |from, width| screen.rows(from, width).nth(y.into()).unwrap();
            rows[usize::from(y)] = format!("{}|{}", part(0, x), part(x, columns - x));
            while rows.pop_if(|row| row.is_empty()).is_some() {}
            assert!(start.elapsed().as_secs() < 20, "wanted {wanted:#?}, and it shows {rows:#?}");
            rows.iter().map(String::as_str).collect::<Vec<_>>().ends_with(wanted).then_some(())
        });
    }

    fn assert_restored(self) {
        self.chat.wait().ok();
        let modes = |pty: &Pty| tcgetattr(&pty.near_end).unwrap().local_modes;
        assert_eq!(modes(&self.pty), modes(&Pty::cooked()));
    }
}

#[test]
fn inscript_keys_type_tamil_and_the_prefix_key_gives_commands() {
    let (listen, line) =
        Telex::listening(&format!("listen tcp://:0 --once {FAST} --answerback MADURAI"));
    let mut terminal = Terminal::calling(&line, "--keyboard inscript --script tamil");
    terminal.press("\x14w");
    terminal.screen.wait_for("answerback MADURAI");
    terminal.press("kcn\r");
    terminal.screen.wait_for("mode iscii · script tamil · indicator on");
    listen.stdout.wait_for("கமல\n");
    terminal.press("\x14q");
    terminal.assert_restored();
}

#[test]
fn two_operators_see_each_others_text_and_styles() {
    let called = Terminal::open("tcp://:0 --listen");
    let mut caller = Terminal::calling(&called.chat.stderr.wait_for("listening on "), "");
    caller.press("নমস্কার \x14Bক\r");
    called.screen.wait_for("নমস্কার");
    called.screen.wait_for("\x1B[1mক");
    caller.chat.signal(Signal::TERM);
    caller.assert_restored();
    called.assert_restored();
}

#[test]
fn a_file_is_sent_from_the_prompt() {
    let scratch = Scratch::new();
    let (listen, line) = Telex::listening(&format!("listen tcp://:0 --once {FAST}"));
    let mut terminal = Terminal::calling(&line, "");
    terminal.press(&format!("\x14f{}\r\x04", scratch.file("letter", "नमस्ते\r\n")));
    assert_eq!(listen.wait().stdout, "नमस्ते\n");
}

#[test]
fn piped_text_goes_romanized_to_an_ita2_peer() {
    let (listen, line) = Telex::listening("listen tcp://:0 --once --baud 0 --machine ita2");
    let chat = piped(&format!("chat {line} {FAST} --reply-timeout 50ms --manual"), "भारत\n").ok();
    assert!(chat.stdout.contains("romanized"));
    assert_eq!(listen.wait().stdout, "ZHHHBHAARATA\n");
}

#[test]
fn text_that_may_not_go_romanized_is_not_called_sent() {
    let (_listen, line) = Telex::listening("listen tcp://:0 --once --baud 0 --machine ita2");
    let chat = format!("chat {line} {FAST} --reply-timeout 50ms --manual --no-romanize");
    piped(&chat, "भारत\n").exits(4, "Indic text was not sent");
}

#[test]
fn a_pipe_that_cannot_be_read_is_an_error() {
    let (_listen, line) = Telex::listening("listen tcp://:0 --once --baud 0");
    piped(&format!("chat {line} {FAST}"), b"one\ncaf\xE9 two\n").exits(1, "convert --from");
}

#[test]
fn the_end_of_input_leaves_the_eight_bit_mode() {
    let (listen, line) = Telex::listening(&format!("listen tcp://:0 --once {FAST}"));
    piped(&format!("chat {line} {FAST}"), "भारत\n").ok();
    let ended = listen.wait().ok();
    assert_eq!(ended.stdout.trim(), "भारत");
    assert!(!ended.stderr.contains("incomplete"), "{}", ended.stderr);
}

#[test]
fn the_log_says_what_was_not_sent() {
    let (scratch, (port, peer)) = (Scratch::new(), serve(|mut peer| take(&mut peer, 3)));
    let chat = format!("chat tcp://:{port} --log {}", scratch.path("log"));
    piped(&chat, "RY".repeat(100)).exits(4, "not sent");
    peer.join().unwrap();
    assert!(scratch.read("log").lines().last().unwrap().contains("characters were not sent"));
}

/// A chat with a peer that the test plays, in ITA2.
fn with_plain_peer(columns: u16, options: &str) -> (Terminal, std::net::TcpStream) {
    let terminal = Terminal::of_width(columns, &format!("tcp://:0 --listen {options}"));
    let peer = connect(&terminal.chat.stderr.wait_for("listening on "));
    terminal.screen.wait_for("keyboard");
    (terminal, peer)
}

#[test]
fn a_mistake_is_corrected_while_the_other_side_types() {
    let (mut terminal, mut peer) = with_plain_peer(80, FAST);
    terminal.press("hllo");
    peer.write_all(&RYRY).unwrap();
    terminal.shows(&["them< RYRY", "type: hllo|"]);
    terminal.press("\x1B[D\x1B[D\x1B[Dx\x7Fe");
    peer.write_all(&RYRY).unwrap();
    terminal.shows(&["them< RYRYRYRY", "type: he|llo"]);
    terminal.press("\r");
    terminal.shows(&[" you> HELLO", "them< RYRYRYRY", "type: |"]);
    assert_eq!(take(&mut peer, 8), b"\x1F\x14\x01\x12\x12\x18\x08\x02");
    terminal.press("bye");
    terminal.shows(&["type: bye|"]);
    drop(peer);
    terminal.shows(&["    · not sent: bye", "them< RYRYRYRY", "|"]);
    terminal.chat.wait().exits(4, "3 characters were not sent");
}

#[test]
fn key_by_key_each_side_keeps_its_own_row() {
    let (mut terminal, mut peer) = with_plain_peer(80, &format!("--key-by-key {FAST}"));
    for (key, code, rows) in
        [("e", 0x0A, ["them< R", " you> E|"]), ("t", 0x15, ["them< RY", " you> ET|"])]
    {
        terminal.press(key);
        peer.write_all(&[code]).unwrap();
        terminal.shows(&rows);
    }
    assert_eq!(take(&mut peer, 2), [0x1F, 0x01]);
    terminal.press("\x14mab");
    terminal.shows(&["them< RY", " you> ET", "type: ab|"]);
}

#[test]
fn indic_text_keeps_its_syllables_whole_in_a_narrow_window() {
    let (listen, line) = Telex::listening(&format!("listen tcp://:0 --once {FAST}"));
    let mut terminal = Terminal::of_width(20, &format!("{line} {FAST}"));
    terminal.shows(&["type: |"]);
    terminal.press("सभी मनुष्यों को अन्तर्राष्ट्रीयता");
    terminal.shows(&["type: …ष्ट्रीयता|"]);
    terminal.press("\x01");
    terminal.shows(&["type: |सभी मनुष्यों …"]);
    terminal.press("\r");
    terminal.shows(&[" you> सभी मनुष्यों", " you> को", " you> अन्तर्रा", " you> ष्ट्रीयता", "type: |"]);
    listen.stdout.wait_for("सभी मनुष्यों को अन्तर्राष्ट्रीयता\n");
}

#[test]
fn text_that_a_hang_up_cuts_short_is_reported() {
    let (mut terminal, mut peer) = with_plain_peer(80, "--baud 50");
    terminal.press(&format!("{}\r", "RY".repeat(200)));
    take(&mut peer, 2);
    drop(peer);
    terminal.chat.wait().exits(4, "before all the text had gone out");
}

#[test]
fn every_way_out_says_how_much_was_not_sent() {
    type Way = fn(&mut Terminal, &mut std::net::TcpStream);
    let ways: [Way; 5] = [
        |terminal, _| terminal.press("\x14q"),
        |terminal, _| terminal.press("\x03"),
        |terminal, _| terminal.chat.signal(Signal::TERM),
        |terminal, _| terminal.chat.signal(Signal::INT),
        |_, peer| peer.shutdown(std::net::Shutdown::Both).unwrap(),
    ];
    for way in ways {
        // The peer never answers the WRU, so the lines behind it stay queued.
        let (mut terminal, mut peer) = with_plain_peer(80, FAST);
        terminal.press("gone\r\x14wநன்றி\rbye\rdraft");
        terminal.screen.wait_for("draft");
        assert!(take(&mut peer, 9).ends_with(&WRU));
        way(&mut terminal, &mut peer);
        terminal.chat.wait().exits(4, "15 characters were not sent, from \"நன்றி\" on");
    }
}

#[test]
fn a_last_word_counts_as_sent_only_once_all_of_it_has_gone() {
    let (mut terminal, mut peer) = with_plain_peer(80, "--baud 10 --key-by-key");
    terminal.press("5");
    assert_eq!(take(&mut peer, 1), [0x1B]);
    terminal.press("\x14q");
    terminal.chat.wait().exits(4, "1 character was not sent");

    let (mut terminal, mut peer) = with_plain_peer(80, "--baud 50");
    terminal.press("e\r");
    take(&mut peer, 4);
    drop(peer);
    terminal.assert_restored();
}

#[test]
fn piped_text_is_counted_even_if_no_call_came() {
    let (mut chat, _) = Telex::listening("chat tcp://:0 --listen");
    chat.stdin.take().unwrap().write_all(b"HELLO\n").unwrap();
    chat.stop().exits(4, "6 characters were not sent");
}

#[test]
fn the_log_adds_both_sides_as_text_to_what_was_there() {
    let scratch = Scratch::new();
    let log = scratch.file("log", "an earlier call");
    let (called, line) = Telex::listening(&format!("chat tcp://:0 --listen {FAST} --log {log}"));
    let mut caller = Telex::start(&format!("chat {line} {FAST}"));
    caller.stdin.as_mut().unwrap().write_all("नमस्ते\n".as_bytes()).unwrap();
    eventually("a row", || scratch.read("log").contains("नमस्ते").then_some(()));
    called.stdin.as_ref().unwrap().write_all(b"hello\nno end").unwrap();
    called.wait().ok();
    caller.wait().ok();
    let log = scratch.read("log");
    assert!(
        log.starts_with("an earlier call\n20") && log.contains("Z     · connected to"),
        "{log}"
    );
    let rows = log.lines().filter_map(|row| row.split_once("Z ")).map(|(_, row)| row);
    let rows: Vec<_> = rows.filter(|row| !row.contains('·')).collect();
    assert_eq!(rows, ["them< नमस्ते", " you> hello", " you> no end"]);
}

#[test]
fn a_peers_escape_is_text_in_the_log() {
    let scratch = Scratch::new();
    let options = format!("{FAST} --log {}", scratch.path("log"));
    let (terminal, mut peer) = with_plain_peer(80, &options);
    // LTRS HHHH, its reply, and then OK, ESC [ J and LF as nibbles.
    peer.write_all(b"\x1F\x14\x14\x14\x14").unwrap();
    take(&mut peer, 5);
    peer.write_all(b"\x04\x1F\x04\x1B\x01\x1B\x05\x1B\x04\x1A\x00\x1A").unwrap();
    terminal.screen.wait_for("them<");
    drop(peer);
    terminal.assert_restored();
    let log = scratch.read("log");
    assert!(log.contains("them< ␛[J\n") && !log.contains('\x1B'), "{log}");
}

#[test]
fn a_log_that_cannot_be_written_is_not_silent() {
    let scratch = Scratch::new();
    telex(&format!("chat tcp://:1 --log {}", scratch.path("no/log"))).exits(1, "cannot write");
    let log = scratch.file("log", "kept");
    telex(&format!("chat tcp://:1 --log {log} --trace {log}")).exits(1, "name another");
    assert_eq!(scratch.read("log"), "kept");

    if cfg!(target_os = "linux") {
        let (listen, line) = Telex::listening(&format!("listen tcp://:0 --once {FAST}"));
        let chat = piped(&format!("chat {line} {FAST} --log /dev/full"), "HI\n");
        assert!(chat.exits(1, "the log is incomplete").stdout.contains("the log is incomplete"));
        assert_eq!(listen.wait().stdout, "HI\n");
    }
}

#[test]
fn a_narrower_window_loses_no_row_and_keeps_no_stale_one() {
    let (mut terminal, mut peer) = with_plain_peer(80, FAST);
    terminal.press("first line of the call, and a long one\rsome words that are still being typed");
    peer.write_all(&[&RYRY[..], &[0x04]].concat().repeat(7)).unwrap();
    terminal.shows(&[
        " you> FIRST LINE OF THE CALL, AND A LONG ONE",
        "them< RYRY RYRY RYRY RYRY RYRY RYRY RYRY",
        "type: some words that are still being typed|",
    ]);
    terminal.resize(30);
    let transcript =
        [" you> FIRST LINE OF THE CALL,", "AND A LONG ONE", "them< RYRY RYRY RYRY RYRY"];
    let foot = |input| [&transcript[..], &["them< RYRY RYRY RYRY", input]].concat();
    terminal.shows(&foot("type: … are still being typed|"));
    terminal.resize(80);
    terminal.shows(&foot("type: some words that are still being typed|"));
}

/// vt100 cuts the rows that tmux would fold, so there `chat` must go up by the folded lines too.
#[test]
fn in_tmux_just_the_folded_rows_are_erased() {
    let mut terminal = Terminal::in_program(80, "tmux-256color", "tcp://:0 --listen");
    let _peer = connect(&terminal.chat.stderr.wait_for("listening on "));
    terminal.screen.wait_for("keyboard");
    terminal.press(&format!("{}y", "x".repeat(60)));
    terminal.screen.wait_for("xy");
    terminal.resize(30);
    terminal.screen.wait_for("…");
    let shown = terminal.screen.text();
    assert!(shown.contains("\r\x1B[2A") && shown.matches("connected").count() == 1, "{shown:?}");
}

#[test]
fn a_quiet_chat_keeps_its_call_alive() {
    let (_terminal, mut peer) = with_plain_peer(80, "");
    assert_eq!(take(&mut peer, 1), [0]);
}
