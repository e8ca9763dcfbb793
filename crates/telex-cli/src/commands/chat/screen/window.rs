//! A transcript with a foot that is drawn again: each side's unfinished row, and the input line.
//!
//! Terminals disagree on the width of Indic text, so nothing here depends on it. The foot is drawn
//! with wrapping off, and the cursor is put back where the terminal itself had it.

use std::{collections::VecDeque, io};

use crossterm::{
    cursor::{MoveDown, MoveUp, RestorePosition, SavePosition},
    terminal::{self, Clear, ClearType},
};
use telex_text::{Style, syllables};

use super::{
    InputLine, LABELS, NOTE, Screen, Voice, dim,
    folding::{self, width},
    inked, write,
};

const WRAP_OFF: &str = "\x1B[?7l";
const WRAP_ON: &str = "\x1B[?7h";
/// No window is taller than this.
const MOST_ROWS: usize = 500;
/// The fewest columns that text is given, however narrow the window.
const NARROWEST: usize = 4;

/// Characters, each in its own style.
type Row = Vec<(char, Style)>;

#[derive(Default)]
pub(crate) struct Window {
    /// Finished rows that have yet to be written above the foot.
    unwritten: Vec<String>,
    /// The latest that have been.
    written: VecDeque<String>,
    rings: bool,
    unfinished: [Row; 2],
    foot: Vec<String>,
    /// The window's width when the foot was drawn.
    columns: usize,
}

/// The window's columns and rows.
fn size() -> (usize, usize) {
    let size = terminal::size().ok().filter(|&(columns, rows)| columns > 0 && rows > 0);
    size.map_or((80, 24), |(columns, rows)| (columns.into(), rows.into()))
}

/// The columns that are left beside a label. The last one is kept for the cursor.
fn room(label: &str) -> usize {
    size().0.saturating_sub(label.chars().count() + 1).max(NARROWEST)
}

/// The length of as many of `pieces` as fit, and at least of the first.
fn fitting<'a>(pieces: impl Iterator<Item = &'a str>, room: usize) -> usize {
    let mut used = 0;
    let fits = |&(index, piece): &(usize, &str)| {
        used += width(piece);
        used <= room || index == 0
    };
    pieces.enumerate().take_while(fits).map(|(_, piece)| piece.len()).sum()
}

/// Where to break `text`, if it is too wide: after a word, or else between syllables.
fn break_point(text: &str, room: usize) -> Option<usize> {
    let end = fitting(syllables(text), room);
    let space = text[..end].rfind(' ').filter(|&at| at > 0);
    match text[end..].chars().next()? {
        ' ' => Some(end + 1),
        _ => Some(space.map_or(end, |at| at + 1)),
    }
}

fn labelled(voice: Voice, row: &[(char, Style)]) -> String {
    let runs = row.chunk_by(|a, b| a.1 == b.1).map(|run| inked(voice, run[0].1, &text_of(run)));
    dim(LABELS[voice as usize]) + &runs.collect::<String>()
}

fn text_of(row: &[(char, Style)]) -> String {
    row.iter().map(|&(c, _)| c).collect()
}

/// As much of the input line as fits around its cursor.
fn scrolled(InputLine { label, before, after }: InputLine<'_>) -> String {
    let label = format!("{label}: ");
    let room = room(&label);
    let earlier: Vec<_> = syllables(before).collect();
    let start =
        before.len() - fitting(earlier.into_iter().rev(), room - 1 - width(after).min(room / 4));
    let before = format!("{}{}", if start > 0 { "…" } else { "" }, &before[start..]);
    let end = fitting(syllables(after), room.saturating_sub(width(&before)));
    let more = if end < after.len() { "…" } else { "" };
    format!("{label}{before}{SavePosition}{}{more}{RestorePosition}", &after[..end])
}

impl Window {
    fn finish_row(&mut self, voice: Voice, length: usize) {
        let row: Row = self.unfinished[voice as usize].drain(..length).collect();
        self.unwritten.push(labelled(voice, &row));
    }

    fn make_fit(&mut self, voice: Voice, room: usize) {
        loop {
            let text = text_of(&self.unfinished[voice as usize]);
            // A single syllable has no place to break, and a peer could send marks for ever.
            let endless = (text.len() > 64 * room).then_some(text.len());
            let Some(end) = break_point(&text, room).or(endless) else { return };
            self.finish_row(voice, text[..end].chars().count());
        }
    }

    fn finish_rows(&mut self) {
        for voice in [Voice::Received, Voice::Sent] {
            if let length @ 1.. = self.unfinished[voice as usize].len() {
                self.finish_row(voice, length);
            }
        }
    }

    /// Returns what erases the foot, and leaves the cursor where that began.
    ///
    /// If a resize has lost that place, all of ours that is in sight is erased, to be written again.
    fn erase_foot(&mut self, (columns, rows): (usize, usize)) -> String {
        let found = match columns < self.columns {
            true => folding::lines_to_cursor(&self.foot, columns),
            false => Some(self.foot.len()),
        };
        let height = found.unwrap_or_else(|| {
            let room = rows.saturating_sub(self.foot.len());
            let in_sight = self.written.split_off(self.written.len().saturating_sub(room));
            let ours = in_sight.iter().chain(&self.foot);
            let height = ours.map(|row| folding::most_lines(row, columns)).sum();
            self.unwritten.splice(..0, in_sight);
            height
        });
        let (line, below) = (Clear(ClearType::CurrentLine), Clear(ClearType::FromCursorDown));
        match height.min(rows) {
            0 | 1 => format!("\r{below}"),
            // Asked to erase from its very top, tmux would keep the screen in its history.
            height => {
                format!("\r{}{line}{}{below}{}", MoveUp(height as u16 - 1), MoveDown(1), MoveUp(1))
            }
        }
    }

    fn replace_foot(&mut self, foot: Vec<String>) -> io::Result<()> {
        let size = size();
        if (&foot, size.0) == (&self.foot, self.columns) && self.unwritten.is_empty() && !self.rings
        {
            return Ok(());
        }
        let mut output = self.erase_foot(size);
        output.extend(std::mem::take(&mut self.rings).then_some('\x07'));
        for row in self.unwritten.drain(..) {
            output.extend([&row, "\r\n"]);
            self.written.push_back(row);
        }
        self.written.drain(..self.written.len().saturating_sub(MOST_ROWS));
        (self.foot, self.columns) = (foot, size.0);
        write(&format!("{output}{WRAP_OFF}{}{WRAP_ON}", self.foot.join("\r\n")))
    }
}

impl Screen for Window {
    fn print(&mut self, voice: Voice, text: &str, style: Style) {
        let room = room(LABELS[0]);
        for c in text.chars() {
            let row = &mut self.unfinished[voice as usize];
            if c == '\n' {
                let length = row.len();
                self.finish_row(voice, length);
            } else {
                row.push((c, style));
                self.make_fit(voice, room);
            }
        }
    }

    fn note(&mut self, mut text: &str) {
        let (room, mut label) = (room(NOTE), NOTE);
        while !text.is_empty() {
            let row;
            (row, text) = text.split_at(break_point(text, room).unwrap_or(text.len()));
            self.unwritten.push(dim(&format!("{label}{row}")));
            label = "      ";
        }
    }

    fn ring(&mut self) {
        self.rings = true;
    }

    fn draw(&mut self, input: Option<InputLine<'_>>, is_sending: bool) -> io::Result<()> {
        let mut foot = Vec::new();
        for (voice, is_wanted) in
            [(Voice::Received, false), (Voice::Sent, is_sending || input.is_none())]
        {
            // The window may have been made narrower.
            self.make_fit(voice, room(LABELS[0]));
            let row = &self.unfinished[voice as usize];
            if is_wanted || !row.is_empty() {
                let more =
                    if voice == Voice::Sent && is_sending { dim("…") } else { String::new() };
                foot.push(labelled(voice, row) + &more);
            }
        }
        foot.extend(input.map(scrolled));
        self.replace_foot(foot)
    }

    fn close(&mut self) -> io::Result<()> {
        self.finish_rows();
        self.replace_foot(Vec::new())
    }
}
