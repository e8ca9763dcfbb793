//! `chat`, on a pseudo-terminal, as a terminal emulator shows it.

use std::io::Write;

use rustix::termios::{Winsize, tcgetattr, tcsetwinsize};

use crate::harness::*;

const ROWS: u16 = 12;

struct Terminal {
    chat: Telex,
    pty: Pty,
    screen: Collected,
    columns: u16,
}

impl Terminal {
    fn open(arguments: &str) -> Self {
        Self::of_width(100, &format!("{arguments} {FAST}"))
    }

    fn of_width(columns: u16, arguments: &str) -> Self {
        let pty = Pty::cooked();
        let size = Winsize { ws_row: ROWS, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 };
        tcsetwinsize(&pty.near_end, size).unwrap();
        let near = || pty.near_end.try_clone().unwrap();
        let chat = Telex::spawn(
            command(&format!("chat {arguments}"))
                .env("NO_COLOR", "")
                .env("TERM", "xterm")
                .stdin(near())
                .stdout(near()),
        );
        Self { chat, screen: Collected::from(pty.far_end.try_clone().unwrap()), pty, columns }
    }

    fn calling(line: &str, options: &str) -> Self {
        let terminal = Self::open(&format!("{line} {options}"));
        terminal.screen.wait_for("keyboard");
        terminal
    }

    fn press(&mut self, keys: &str) {
        self.pty.far_end.write_all(keys.as_bytes()).unwrap();
    }

    /// Waits until these are the last rows in use. A `|` is the cursor.
    #[track_caller]
    fn shows(&self, wanted: &[&str]) {
        let start = std::time::Instant::now();
        eventually("the screen", || {
            let [height, width] = [ROWS, self.columns].map(|cells| cells.try_into().unwrap());
            let mut emulator = vt100::Parser::new(height, width, 0);
            emulator.process(&self.screen.bytes());
            let screen = emulator.screen();
            let (y, x) = screen.cursor_position();
            let mut rows: Vec<_> =
                screen.rows(0, self.columns).map(|row| row.trim_end().to_owned()).collect();
            let part = |from, width| screen.rows(from, width).nth(y.into()).unwrap();
            rows[usize::from(y)] = format!("{}|{}", part(0, x), part(x, self.columns - x));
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
    terminal.assert_restored();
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
