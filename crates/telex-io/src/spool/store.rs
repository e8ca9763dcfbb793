//! The names of a spool's files, and the way to them.
//!
//! A name is the time, our process and the call's number, so nothing that a peer sends is in it.

use std::{fmt, io, panic::AssertUnwindSafe, path::Path, sync::Arc};

use super::shelf::Shelf;

/// The most messages that one call may leave.
pub(super) const MOST_COPIES: u32 = 1000;
/// Ends the name of the file that marks a call as still to be printed. It holds the number of the
/// call's bytes that are on paper already, or nothing for none.
pub(super) const MARK: &str = ".unprinted";

/// The name of a file of a call's message with this number.
pub(super) fn name(stem: &str, copy: u32, extension: &str) -> String {
    match copy {
        1 => format!("{stem}.{extension}"),
        // An underscore sorts after the first message's full stop.
        _ => format!("{stem}_{copy:03}.{extension}"),
    }
}

type Announce = dyn Fn(&Path) + Send + Sync;

#[derive(Clone)]
pub(super) struct Store {
    shelf: Arc<dyn Shelf>,
    /// It is called between writes, so a panic in it leaves no file half written.
    announce: Arc<AssertUnwindSafe<Box<Announce>>>,
}

impl Store {
    pub(super) fn new(shelf: impl Shelf + 'static) -> Self {
        Self { shelf: Arc::new(shelf), announce: Arc::new(AssertUnwindSafe(Box::new(|_| {}))) }
    }

    pub(super) fn announcing(self, announce: impl Fn(&Path) + Send + Sync + 'static) -> Self {
        Self { announce: Arc::new(AssertUnwindSafe(Box::new(announce))), ..self }
    }

    pub(super) fn announce(&self, name: &str) {
        (self.announce.0)(&self.shelf.path(name));
    }

    pub(super) async fn with<T: Send + 'static>(
        &self,
        work: impl FnOnce(&dyn Shelf) -> io::Result<T> + Send + 'static,
    ) -> io::Result<T> {
        let shelf = self.shelf.clone();
        match shelf.blocks() {
            true => tokio::task::spawn_blocking(move || work(&*shelf)).await?,
            false => work(&*shelf),
        }
    }

    pub(super) async fn unmark(&self, stem: &str) -> io::Result<()> {
        let mark = format!("{stem}{MARK}");
        self.with(move |shelf| shelf.remove(&mark)).await
    }

    pub(super) fn now(&self) -> String {
        humantime::format_rfc3339_millis(self.shelf.now()).to_string()
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shelf.fmt(f)
    }
}
