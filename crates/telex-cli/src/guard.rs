//! Keeps an output from destroying an input, or a file that another command is writing.

use std::{
    collections::BTreeSet,
    fs::{File, TryLockError},
    io,
    path::Path,
    sync::{Mutex, PoisonError},
};

use crate::platform::files::{self, FileId};

static INPUTS: Mutex<BTreeSet<FileId>> = Mutex::new(BTreeSet::new());

/// Notes that the command reads `file`.
pub(crate) fn note_input(file: &File) {
    INPUTS.lock().unwrap_or_else(PoisonError::into_inner).extend(files::id(file));
}

pub(crate) fn refuse_input(file: &File) -> io::Result<()> {
    let inputs = INPUTS.lock().unwrap_or_else(PoisonError::into_inner);
    match files::id(file).is_some_and(|id| inputs.contains(&id)) {
        true => Err(io::Error::other("this command also reads that file; name another")),
        false => Ok(()),
    }
}

/// Has `file` to ourselves for as long as it is open, where the file system can lock.
pub(crate) fn lock(file: &File) -> io::Result<()> {
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => {
            Err(io::Error::other("a log or a trace is being written to that file; name another"))
        }
        _ => Ok(()),
    }
}

/// Opens `path` if it is no file of its own, to be replaced, but a stream to be added to: a
/// device, a pipe, or something that the shell has opened for us.
pub(crate) fn open_stream(path: &Path) -> io::Result<Option<File>> {
    let Ok(metadata) = path.metadata() else { return Ok(None) };
    if path == "/dev/stdout" {
        return files::stdout().map(Some);
    } else if metadata.is_file() {
        let id = File::open(path).ok().as_ref().and_then(files::id);
        for stream in [files::stdout()?, files::stderr()?] {
            if id.is_some() && files::id(&stream) == id {
                return Ok(Some(stream));
            }
        }
        if !(path.starts_with("/dev/fd") || path.starts_with("/proc")) {
            return Ok(None);
        }
    }
    File::options().append(true).open(path).map(Some)
}
