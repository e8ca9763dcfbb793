//! Files: the standard streams, their permissions and limit, and telling whether two are one.

#[cfg(unix)]
use std::os::fd::AsFd as AsStream;
#[cfg(windows)]
use std::os::windows::io::AsHandle as AsStream;
use std::{
    fs::File,
    hash::{DefaultHasher, Hash, Hasher},
    io,
    path::Path,
};

use tempfile::NamedTempFile;

/// The same for every name and handle of one regular file.
pub(crate) type FileId = u64;

pub(crate) fn id(file: &File) -> Option<FileId> {
    file.metadata().ok().filter(|metadata| metadata.is_file())?;
    let mut hasher = DefaultHasher::new();
    same_file::Handle::from_file(file.try_clone().ok()?).ok()?.hash(&mut hasher);
    Some(hasher.finish())
}

fn unbuffered(stream: impl AsStream) -> io::Result<File> {
    #[cfg(unix)]
    let borrowed = stream.as_fd();
    #[cfg(windows)]
    let borrowed = stream.as_handle();
    Ok(borrowed.try_clone_to_owned()?.into())
}

pub(crate) fn stdin() -> io::Result<File> {
    unbuffered(io::stdin())
}

pub(crate) fn stdout() -> io::Result<File> {
    unbuffered(io::stdout())
}

pub(crate) fn stderr() -> io::Result<File> {
    unbuffered(io::stderr())
}

/// A file in `directory` with the permissions that any new file gets, and not a temporary one's.
pub(crate) fn draft_in(directory: &Path) -> io::Result<NamedTempFile> {
    let builder = &mut tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder.tempfile_in(directory)
}

/// Lets as many files and sockets be open as the system allows. Windows has no such limit.
pub(crate) fn raise_limit() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let files = getrlimit(Resource::Nofile);
        _ = setrlimit(Resource::Nofile, Rlimit { current: files.maximum, ..files });
    }
}
