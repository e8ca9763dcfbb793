//! `chat`, on a pseudo-terminal.

use std::io::Write;

use rustix::termios::tcgetattr;

use crate::harness::*;

struct Terminal {
    chat: Telex,
    pty: Pty,
    screen: Collected,
}

impl Terminal {
    fn open(arguments: &str) -> Self {
        let pty = Pty::cooked();
        let near = || pty.near_end.try_clone().unwrap();
        let chat = Telex::spawn(
            command(&format!("chat {arguments} {FAST}"))
                .env("NO_COLOR", "")
                .stdin(near())
                .stdout(near()),
        );
        Self { chat, screen: Collected::from(pty.far_end.try_clone().unwrap()), pty }
    }

    fn calling(line: &str, options: &str) -> Self {
        let terminal = Self::open(&format!("{line} {options}"));
        terminal.screen.wait_for("keyboard");
        terminal
    }

    fn press(&mut self, keys: &str) {
        self.pty.far_end.write_all(keys.as_bytes()).unwrap();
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
