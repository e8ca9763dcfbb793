//! What the keys mean.

use std::{thread, time::Duration};

use crossterm::event::{self, Event, KeyCode, KeyModifiers};
use telex_link::{Command, Mode};
use telex_text::{Attribute, Options};
use tokio::{
    sync::mpsc,
    time::{Instant, timeout_at},
};

use super::{editor::Edit, unsent::Unsent};
use crate::input::{Input, Source};

pub(super) const HELP: &str = "\
Press Ctrl-T, and then:
w who are you? · h here is · b bell · x BREAK
i ISCII · 8 ISSCII-83 · l leave for ITA2 · B I U bold, italic, underline
s choose a script · k next keyboard · f send a file
m by line or key by key · q hang up and quit
Ctrl-D hangs up once everything has gone out.";

/// How long a pipe is read after the call, to learn how much it still held.
const LAST_LOOK: Duration = Duration::from_millis(200);

pub(super) enum Key {
    Typed(String),
    /// Finished text, which no overlay applies to.
    Pasted(String),
    Edit(Edit),
    Command(Command),
    Enter(Mode),
    /// Ctrl-D.
    End,
    Ask(Prompt),
    NextKeyboard,
    SwitchSending,
    Break,
    Help,
    Escape,
    Resized,
    /// The input has ended, or cannot be read any further.
    Last(anyhow::Result<()>),
}

#[derive(Clone, Copy)]
pub(super) enum Prompt {
    Script,
    File,
}

impl Prompt {
    pub(super) const fn question(self) -> &'static str {
        match self {
            Self::Script => "script",
            Self::File => "file",
        }
    }
}

/// Keys from a terminal, or text from anything else, read on a thread of their own.
pub(super) struct Keys {
    receiver: mpsc::Receiver<Key>,
    pub(super) is_terminal: bool,
}

impl Keys {
    pub(super) fn read(is_terminal: bool) -> Self {
        let (sender, receiver) = mpsc::channel(16);
        thread::spawn(move || {
            let send =
                |key| sender.blocking_send(key).map_err(|_| anyhow::anyhow!("the call is over"));
            let result = if is_terminal { terminal(send) } else { pipe(send) };
            send(Key::Last(result))
        });
        Self { receiver, is_terminal }
    }

    pub(super) async fn next(&mut self) -> Option<Key> {
        self.receiver.recv().await
    }

    /// Adds the text of a pipe that has yet to be taken.
    pub(super) async fn count_rest(mut self, unsent: &mut Unsent) {
        let until = Instant::now() + LAST_LOOK;
        while !self.is_terminal && !unsent.is_open_ended {
            match timeout_at(until, self.next()).await {
                Ok(None) => return,
                Ok(Some(Key::Typed(text))) => unsent.add(&text),
                _ => {}
            }
            unsent.is_open_ended = Instant::now() >= until;
        }
    }
}

fn pipe(send: impl Fn(Key) -> anyhow::Result<()>) -> anyhow::Result<()> {
    Input::open(None, Source::TEXT)?
        .stream_text(&Options::default(), |text| send(Key::Typed(text.into())))
}

fn terminal(send: impl Fn(Key) -> anyhow::Result<()>) -> anyhow::Result<()> {
    let mut is_prefixed = false;
    loop {
        let key = match event::read()? {
            Event::Key(key) if key.is_press() => {
                // Windows reports AltGr as Ctrl and Alt.
                let held = key.modifiers & (KeyModifiers::CONTROL | KeyModifiers::ALT);
                match (key.code, held, std::mem::take(&mut is_prefixed)) {
                    (KeyCode::Char('t'), KeyModifiers::CONTROL, _) => {
                        is_prefixed = true;
                        None
                    }
                    (KeyCode::Char(c), _, true) => Some(after_prefix(c)),
                    (KeyCode::Char(c), KeyModifiers::CONTROL, _) => with_control(c),
                    // A terminal reports AltGr-4, Inscript's rupee, as Alt-4 at best.
                    (KeyCode::Char('4'), KeyModifiers::ALT, _) => Some(Key::Typed("₹".into())),
                    (code, ..) => plain(code),
                }
            }
            Event::Paste(text) => Some(Key::Pasted(text)),
            Event::Resize(..) => Some(Key::Resized),
            _ => None,
        };
        key.into_iter().try_for_each(&send)?;
    }
}

fn plain(code: KeyCode) -> Option<Key> {
    Some(Key::Edit(match code {
        KeyCode::Char(c) => return Some(Key::Typed(c.into())),
        KeyCode::Enter => return Some(Key::Typed("\n".into())),
        KeyCode::Esc => return Some(Key::Escape),
        KeyCode::Left => Edit::Left,
        KeyCode::Right => Edit::Right,
        KeyCode::Home => Edit::Start,
        KeyCode::End => Edit::End,
        KeyCode::Backspace => Edit::Backspace,
        KeyCode::Delete => Edit::Delete,
        KeyCode::Up => Edit::Earlier,
        KeyCode::Down => Edit::Later,
        _ => return None,
    }))
}

fn with_control(key: char) -> Option<Key> {
    Some(match key {
        'c' => Key::Command(Command::Clear),
        'g' => Key::Command(Command::Bell),
        'd' => Key::End,
        'j' => Key::Typed("\n".into()),
        'a' => Key::Edit(Edit::Start),
        'e' => Key::Edit(Edit::End),
        'h' => Key::Edit(Edit::Backspace),
        'w' => Key::Edit(Edit::EraseWord),
        'u' => Key::Edit(Edit::EraseToStart),
        'k' => Key::Edit(Edit::EraseToEnd),
        _ => return None,
    })
}

fn after_prefix(key: char) -> Key {
    Key::Command(match key {
        'w' => Command::Wru,
        'h' => Command::HereIs,
        'b' => Command::Bell,
        'i' => return Key::Enter(Mode::Iscii),
        '8' => return Key::Enter(Mode::Isscii83),
        'l' => return Key::Enter(Mode::Ita2),
        'B' => Command::Toggle(Attribute::Bold),
        'I' => Command::Toggle(Attribute::Italic),
        'U' => Command::Toggle(Attribute::Underline),
        'q' | 'c' => Command::Clear,
        's' => return Key::Ask(Prompt::Script),
        'f' => return Key::Ask(Prompt::File),
        'k' => return Key::NextKeyboard,
        'm' => return Key::SwitchSending,
        'x' => return Key::Break,
        _ => return Key::Help,
    })
}
