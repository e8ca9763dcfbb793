//! What becomes of rows that are too long when their window is made narrower.
//!
//! Some terminals cut them and others fold them, and they disagree on the width of Indic text.

use std::env;

use crossterm::cursor::SavePosition;
use unicode_width::UnicodeWidthChar;

/// The most columns that any terminal gives `text`. Some give a combining mark one of its own.
pub(super) fn width(text: &str) -> usize {
    text.chars().map(|c| if c == '\t' { 8 } else { c.width().unwrap_or(1).max(1) }).sum()
}

fn least_width(text: &str) -> usize {
    text.chars().filter_map(UnicodeWidthChar::width).sum()
}

/// After ESC comes one character, or `[` and all up to a letter.
fn without_escapes(row: &str) -> String {
    let mut parts = row.split('\x1B');
    let start = parts.next();
    let rest = parts.filter_map(|part| match part.strip_prefix('[') {
        Some(sequence) => Some(sequence.split_once(char::is_alphabetic)?.1),
        None => part.get(1..),
    });
    start.into_iter().chain(rest).collect()
}

/// The most lines that `row` may take up in `columns`, with the cursor after it.
pub(super) fn most_lines(row: &str, columns: usize) -> usize {
    width(&without_escapes(row)) / columns + 1
}

/// How many lines `rows` take up as far as the cursor, if that is sure.
pub(super) fn lines_to_cursor(rows: &[String], columns: usize) -> Option<usize> {
    let is_tmux = env::var_os("TMUX").is_some()
        && env::var("TERM")
            .is_ok_and(|name| name.starts_with("tmux") || name.starts_with("screen"));
    let lines = |row: &String| {
        let row = row.split(&SavePosition.to_string()).next().unwrap_or_default();
        let folded = least_width(&without_escapes(row)).div_ceil(columns).max(1);
        let fewest = if is_tmux { folded } else { 1 };
        (fewest == most_lines(row, columns)).then_some(fewest)
    };
    rows.iter().map(lines).sum()
}
