//! Files that only their owner can read. On Windows they take their folder's permissions.

#[cfg(unix)]
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::{
    fs::{DirBuilder, File, OpenOptions},
    io,
    path::Path,
};

pub(crate) fn create_directory(path: &Path) -> io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    builder.mode(0o700);
    builder.recursive(true).create(path)
}

pub(crate) fn file() -> OpenOptions {
    let mut options = File::options();
    options.read(false);
    #[cfg(unix)]
    options.mode(0o600);
    options
}

/// Makes a rename last. Windows cannot open a directory, and does not need to.
pub(crate) fn sync_directory(path: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(path)?.sync_all() } else { Ok(()) }
}
