//! `--log FILE`: a transcript that is added to a row at a time.

use std::{
    fs::File,
    io::{self, Write},
    path::Path,
    time::{Duration, Instant, SystemTime},
};

use anyhow::Context;
use telex_sim::visible;
use telex_text::Style;

use super::{InputLine, LABELS, NOTE, Screen, Voice};
use crate::guard;

/// A row that has stood unfinished for this long is written before whatever comes next.
const PAUSE: Duration = Duration::from_secs(3);
/// A peer need never end its line.
const LONGEST_ROW: usize = 4096;

pub(crate) struct LogFile {
    file: File,
    name: String,
}

impl LogFile {
    pub(crate) fn open(path: &Path) -> anyhow::Result<Self> {
        let open = || {
            let file = match guard::open_stream(path)? {
                Some(stream) => stream,
                None => {
                    let file = File::options().read(true).append(true).create(true).open(path)?;
                    guard::lock(&file).map(|()| file)?
                }
            };
            guard::refuse_input(&file).map(|()| file)
        };
        let name = path.display().to_string();
        Ok(Self { file: open().with_context(|| format!("cannot write {name}"))?, name })
    }
}

struct Row {
    text: String,
    began: SystemTime,
    grew: Instant,
}

/// A screen, and a copy of what it shows.
pub(crate) struct Logged {
    screen: Box<dyn Screen>,
    /// Or why writing stopped.
    log: Result<LogFile, String>,
    unfinished: [Option<Row>; 2],
}

impl Logged {
    pub(crate) fn new(screen: Box<dyn Screen>, log: LogFile) -> Self {
        let follows_another = log.file.metadata().is_ok_and(|found| found.len() > 0);
        let mut logged = Self { screen, log: Ok(log), unfinished: [None, None] };
        logged.write(if follows_another { "\n" } else { "" });
        logged
    }

    fn write(&mut self, text: &str) {
        let Ok(LogFile { file, name }) = &mut self.log else { return };
        if let Err(error) = file.write_all(text.as_bytes()) {
            let failure = format!("cannot write {name}, so the log is incomplete: {error}");
            self.screen.note(&visible(&failure));
            self.log = Err(failure);
        }
    }

    fn write_row(&mut self, time: SystemTime, label: &str, text: &str) {
        let time = humantime::format_rfc3339_seconds(time);
        self.write(&format!("{time} {label}{}\n", visible(text)));
    }

    fn finish_rows(&mut self, is_due: impl Fn(usize, &Row) -> bool) {
        let due = (0..2).filter_map(|side| {
            Some((self.unfinished[side].take_if(|row| is_due(side, row))?, LABELS[side]))
        });
        let mut due: Vec<_> = due.collect();
        due.sort_by_key(|(row, _)| row.began);
        due.iter().for_each(|(row, label)| self.write_row(row.began, label, &row.text));
    }
}

impl Screen for Logged {
    fn print(&mut self, voice: Voice, text: &str, style: Style) {
        self.screen.print(voice, text, style);
        for piece in text.split_inclusive('\n') {
            let (began, grew) = (SystemTime::now(), Instant::now());
            let row = self.unfinished[voice as usize].get_or_insert(Row {
                text: String::new(),
                began,
                grew,
            });
            row.text += piece.trim_end_matches('\n');
            row.grew = grew;
            if piece.ends_with('\n') || row.text.len() > LONGEST_ROW {
                self.finish_rows(|side, row| side == voice as usize || row.grew.elapsed() > PAUSE);
            }
        }
    }

    fn note(&mut self, text: &str) {
        self.screen.note(text);
        self.finish_rows(|_, row| row.grew.elapsed() > PAUSE);
        text.lines().for_each(|line| self.write_row(SystemTime::now(), NOTE, line));
    }

    fn record(&mut self, text: &str) {
        self.finish_rows(|_, _| true);
        self.write_row(SystemTime::now(), NOTE, text);
    }

    fn ring(&mut self) {
        self.screen.ring();
    }

    fn draw(&mut self, input: Option<InputLine<'_>>, is_sending: bool) -> io::Result<()> {
        self.screen.draw(input, is_sending)
    }

    fn close(&mut self) -> io::Result<()> {
        self.finish_rows(|_, _| true);
        let closed = self.screen.close();
        self.log.as_ref().map_err(|failure| io::Error::other(failure.as_str())).and(closed)
    }
}
