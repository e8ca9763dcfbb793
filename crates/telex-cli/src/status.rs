//! Messages for the user, on stderr.
//!
//! A thread writes them, so that a stderr that nobody reads cannot stop the calls.

use std::{
    env,
    fmt::Display,
    io::{self, IsTerminal, Write},
    sync::{Mutex, OnceLock, PoisonError, mpsc},
    thread,
    time::Duration,
};

use crossterm::style::{ContentStyle, Stylize};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::{filter::Targets, prelude::*};

use crate::platform::console;

/// Messages past this many waiting are dropped.
const QUEUE: usize = 16_384;

enum Job {
    Write(Vec<u8>),
    Tell(mpsc::Sender<()>),
}

static WRITER: OnceLock<mpsc::SyncSender<Job>> = OnceLock::new();

/// Where received text has left the cursor, on a screen that shows these messages too.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Cursor {
    Home,
    MidLine,
    /// A message has ended the text's line for it.
    SentHome,
}

static CURSOR: Mutex<Cursor> = Mutex::new(Cursor::Home);

fn write_on_own_line(bytes: &[u8]) -> io::Result<()> {
    if !io::stderr().is_terminal() {
        return io::stderr().write_all(bytes);
    }
    let mut cursor = CURSOR.lock().unwrap_or_else(PoisonError::into_inner);
    if *cursor == Cursor::MidLine {
        *cursor = Cursor::SentHome;
        io::stderr().write_all(b"\n")?;
    }
    io::stderr().write_all(bytes)
}

/// Has `write` put `text` on the terminal, after the messages so far and on no line of theirs.
pub(crate) fn share_screen(text: &str, write: impl Fn(&str) -> io::Result<()>) -> io::Result<()> {
    if text.is_empty() {
        return Ok(());
    } else if io::stderr().is_terminal() {
        drain();
    }
    let mut cursor = CURSOR.lock().unwrap_or_else(PoisonError::into_inner);
    let is_ended = *cursor == Cursor::SentHome;
    *cursor = if text.ends_with('\n') { Cursor::Home } else { Cursor::MidLine };
    write(text.strip_prefix('\n').filter(|_| is_ended).unwrap_or(text))
}

fn enqueue(bytes: Vec<u8>) {
    let writer = WRITER.get_or_init(|| {
        let (writer, jobs) = mpsc::sync_channel(QUEUE);
        thread::spawn(move || {
            for job in jobs {
                match job {
                    Job::Write(bytes) => _ = write_on_own_line(&bytes),
                    Job::Tell(waiter) => _ = waiter.send(()),
                }
            }
        });
        writer
    });
    _ = writer.try_send(Job::Write(bytes));
}

/// Waits, but not for ever, until every message has been written.
pub(crate) fn drain() {
    let (waiter, written) = mpsc::channel();
    if WRITER.get().is_some_and(|writer| writer.try_send(Job::Tell(waiter)).is_ok()) {
        _ = written.recv_timeout(Duration::from_secs(2));
    }
}

/// `text` in `style` if `stream` is a terminal that wants colour, and otherwise plain.
pub(crate) fn painted(stream: &impl IsTerminal, style: ContentStyle, text: impl Display) -> String {
    let wanted = stream.is_terminal()
        && console::has_escapes()
        && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    if wanted { style.apply(text).to_string() } else { text.to_string() }
}

/// File names and a peer's words get into messages, and must stay text.
fn say_painted(label: &str, message: impl Display) {
    enqueue(format!("{label}{}\n", telex_sim::visible(&message.to_string())).into_bytes());
}

pub(crate) fn say(message: impl Display) {
    say_painted("", message);
}

pub(crate) fn warning(message: impl Display) {
    say_painted(&painted(&io::stderr(), ContentStyle::new().yellow().bold(), "warning: "), message);
}

pub(crate) fn error(message: impl Display) {
    say_painted(&painted(&io::stderr(), ContentStyle::new().red().bold(), "error: "), message);
}

pub(crate) fn tip(message: impl Display) {
    say_painted(&painted(&io::stderr(), ContentStyle::new().green(), "  tip: "), message);
}

struct Log;

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        enqueue(bytes.into());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(crate) fn start_logging(verbosity: u8) {
    let level =
        [LevelFilter::WARN, LevelFilter::DEBUG, LevelFilter::TRACE][usize::from(verbosity.min(2))];
    let from_environment =
        env::var("RUST_LOG").ok().filter(|filter| verbosity == 0 && !filter.is_empty());
    let filter = from_environment
        .and_then(|filter| filter.parse().ok())
        .unwrap_or(Targets::new().with_default(level));
    let format = tracing_subscriber::fmt::layer().with_writer(|| Log).with_target(false);
    // With no logging asked for, what comes is news for the user, and reads as any other status.
    let format = match filter.default_level() == Some(LevelFilter::WARN) {
        true => format.without_time().with_level(false).boxed(),
        false => format.boxed(),
    };
    tracing_subscriber::registry().with(format).with(filter).init();
}
