//! Finds the calls that have yet to be printed.

use std::io;

use serde::Deserialize;
use telex_relay::marks;

use super::{
    shelf::Shelf,
    store::{MARK, MOST_COPIES, Store, name},
};
use crate::date::date_line;

/// A call that is marked as still to be printed.
#[derive(Debug)]
pub(crate) struct Kept {
    store: Store,
    stem: String,
}

/// As much of a record as a reprint needs. A call that was cut off may have none.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct Record {
    outcome: String,
    check: Option<String>,
    cleared: Option<String>,
}

impl Kept {
    pub(super) async fn oldest(store: &Store) -> io::Result<Option<(Self, String)>> {
        let found = store.with(|shelf| {
            let mut names = shelf.names()?;
            names.sort();
            for (mark, stem) in
                names.iter().filter_map(|mark| Some((mark, mark.strip_suffix(MARK)?)))
            {
                let printed =
                    String::from_utf8_lossy(&shelf.read(mark)?.unwrap_or_default()).trim().parse();
                match unprinted(shelf, stem, printed.unwrap_or(0))? {
                    text if text.is_empty() => shelf.remove(mark)?,
                    text => {
                        return Ok(Some((stem.to_owned(), format!("{}\n{text}", heading(stem)))));
                    }
                }
            }
            Ok(None)
        });
        Ok(found.await?.map(|(stem, text)| (Self { store: store.clone(), stem }, text)))
    }

    pub(crate) async fn mark_printed(&self) -> io::Result<()> {
        self.store.unmark(&self.stem).await
    }
}

/// Says that this is a reprint, and when its call came.
fn heading(stem: &str) -> String {
    let started = stem.get(..15).and_then(|time| format!("{time}Z").parse().ok());
    started
        .map_or(marks::REPRINT.into(), |time| format!("{} OF {}", marks::REPRINT, date_line(time)))
}

/// The call's text after its first `printed` bytes, with what the paper should say of it.
fn unprinted(shelf: &dyn Shelf, stem: &str, mut printed: usize) -> io::Result<String> {
    let (mut lines, mut is_cut_off) = (Vec::new(), false);
    for copy in 1..=MOST_COPIES {
        let Some(bytes) = shelf.read(&name(stem, copy, "txt"))? else { break };
        let record = shelf.read(&name(stem, copy, "json"))?;
        let record: Record =
            record.and_then(|json| serde_json::from_slice(&json).ok()).unwrap_or_default();
        let text = String::from_utf8_lossy(bytes.get(printed..).unwrap_or_default());
        printed = printed.saturating_sub(bytes.len());
        is_cut_off = record.outcome != "confirmed"
            && !matches!(record.cleared.as_deref(), Some("remote" | "idle"));
        if !text.trim().is_empty() {
            lines.push(text.trim_matches('\n').to_owned());
            match record.check.as_deref() {
                Some("failed") => lines.push(marks::FAILED.into()),
                Some("unfinished") => lines.push(marks::UNFINISHED.into()),
                _ => {}
            }
        }
    }
    lines.extend(is_cut_off.then(|| marks::BROKEN.into()));
    Ok(lines.into_iter().map(|line| line + "\n").collect())
}
