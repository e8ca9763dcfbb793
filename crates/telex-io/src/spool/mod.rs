//! Keeps each message as `NAME.txt`, with its record in `NAME.json`.

mod entry;
mod kept;
mod shelf;
mod store;
#[cfg(test)]
mod tests;

use std::{io, path::Path};

pub use self::entry::SpoolEntry;
pub(crate) use self::kept::Kept;
#[cfg(test)]
pub(crate) use self::shelf::{Append, Shelf};
use self::{shelf::Directory, store::Store};
use crate::Address;

/// A directory of received messages, which only its owner can read.
#[derive(Debug, Clone)]
pub struct Spool(Store);

impl Spool {
    /// Creates the directory if need be, and checks that it can be written to.
    pub fn open(directory: &Path) -> io::Result<Self> {
        Ok(Self::on(Directory::open(directory)?))
    }

    pub(crate) fn on(shelf: impl shelf::Shelf + 'static) -> Self {
        Self(Store::new(shelf))
    }

    /// Calls `announce` with the path of each message's text, once its record is final. The call
    /// waits for it, so anything slow belongs on a task of its own.
    #[must_use]
    pub fn on_message(self, announce: impl Fn(&Path) + Send + Sync + 'static) -> Self {
        Self(self.0.announcing(announce))
    }

    /// Starts the entry for a call. No two calls of one process may have the same `number`.
    pub fn entry(&self, number: u64, peer: &Address) -> SpoolEntry {
        SpoolEntry::new(self.0.clone(), number, peer.to_string())
    }

    /// The oldest call that has yet to be printed, and what to print.
    pub(crate) async fn oldest_kept(&self) -> io::Result<Option<(Kept, String)>> {
        Kept::oldest(&self.0).await
    }
}
