//! What the keys mean.

use std::thread;

use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};
use telex_link::{Command, Mode};
use telex_text::{Attribute, Options};
use tokio::sync::mpsc;

use crate::input::{Input, Source};

pub(super) const HELP: &str = "\
Ctrl-T, then:  w who are you?     h here is          b bell            x BREAK
               i enter ISCII      8 enter ISSCII-83  l leave for ITA2  f send a file
               s choose a script  k next keyboard    B I U bold, italic, underline
               q clear and quit   ? this help        Ctrl-D clears once all is sent";

pub(super) enum Key {
    Typed(String),
    /// Finished text, which no overlay applies to.
    Pasted(String),
    Command(Command),
    Ask(Prompt),
    NextKeyboard,
    Break,
    Help,
    Backspace,
    Escape,
    Unreadable(String),
}

#[derive(Clone, Copy)]
pub(super) enum Prompt {
    Script,
    File,
}

impl Prompt {
    pub(super) const fn question(self) -> &'static str {
        match self {
            Self::Script => "script for the Inscript keyboard",
            Self::File => "file to send",
        }
    }
}

/// Reads keys from a terminal, or text from anything else, on a thread of its own.
pub(super) fn read(is_terminal: bool) -> mpsc::Receiver<Key> {
    let (sender, keys) = mpsc::channel(16);
    thread::spawn(move || {
        let send = |key| sender.blocking_send(key).map_err(|_| anyhow::anyhow!("the call is over"));
        let result = if is_terminal { terminal(send) } else { pipe(send) };
        _ = result.or_else(|error| send(Key::Unreadable(format!("{error:#}"))));
        send(Key::Command(Command::Finish))
    });
    keys
}

fn pipe(send: impl Fn(Key) -> anyhow::Result<()>) -> anyhow::Result<()> {
    Input::open(None, Source::TEXT)?
        .stream_text(&Options::default(), |text| send(Key::Typed(text.into())))
}

fn terminal(send: impl Fn(Key) -> anyhow::Result<()>) -> anyhow::Result<()> {
    let mut prefixed = false;
    loop {
        let KeyEvent { code, modifiers, .. } = match event::read()? {
            Event::Key(key) if key.is_press() => key,
            Event::Paste(text) => {
                send(Key::Pasted(text))?;
                continue;
            }
            _ => continue,
        };
        let control = modifiers.contains(KeyModifiers::CONTROL);
        match (code, control, std::mem::take(&mut prefixed)) {
            (KeyCode::Char('t'), true, _) => prefixed = true,
            (KeyCode::Char('c'), true, _) => send(Key::Command(Command::Clear))?,
            (KeyCode::Char('d'), true, _) => send(Key::Command(Command::Finish))?,
            (KeyCode::Char('g'), true, _) => send(Key::Command(Command::Bell))?,
            (KeyCode::Char(c), _, true) => send(after_prefix(c))?,
            (KeyCode::Enter, ..) | (KeyCode::Char('j'), true, _) => send(Key::Typed("\n".into()))?,
            // A terminal reports AltGr-4, Inscript's rupee, as Alt-4 at best.
            (KeyCode::Char('4'), ..) if modifiers.contains(KeyModifiers::ALT) => {
                send(Key::Typed("₹".into()))?
            }
            (KeyCode::Char(c), false, _) => send(Key::Typed(c.into()))?,
            (KeyCode::Backspace, ..) => send(Key::Backspace)?,
            (KeyCode::Esc, ..) => send(Key::Escape)?,
            _ => {}
        }
    }
}

fn after_prefix(key: char) -> Key {
    Key::Command(match key {
        'w' => Command::Wru,
        'h' => Command::HereIs,
        'b' => Command::Bell,
        'i' => Command::Enter(Mode::Iscii),
        '8' => Command::Enter(Mode::Isscii83),
        'l' => Command::Enter(Mode::Ita2),
        'B' => Command::Toggle(Attribute::Bold),
        'I' => Command::Toggle(Attribute::Italic),
        'U' => Command::Toggle(Attribute::Underline),
        'q' | 'c' => Command::Clear,
        's' => return Key::Ask(Prompt::Script),
        'f' => return Key::Ask(Prompt::File),
        'k' => return Key::NextKeyboard,
        'x' => return Key::Break,
        _ => return Key::Help,
    })
}
