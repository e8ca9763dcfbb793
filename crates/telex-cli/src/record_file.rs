//! A file that is written as things happen, and is left as it was if the command fails to start.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use anyhow::Context;

use crate::guard;

#[derive(Debug)]
pub(crate) struct RecordFile {
    file: File,
    /// What was there, until the first write.
    found: Option<Found>,
}

#[derive(Debug)]
enum Found {
    Nothing(PathBuf),
    File,
    Stream,
}

impl RecordFile {
    /// Checks that `path` can be written, and changes nothing in it.
    pub(crate) fn reserve(path: &Path) -> anyhow::Result<Self> {
        let open = || {
            let (file, found) = match guard::open_stream(path)? {
                Some(stream) => (stream, Found::Stream),
                None => {
                    let found =
                        if path.exists() { Found::File } else { Found::Nothing(path.into()) };
                    let file =
                        File::options().write(true).create(true).truncate(false).open(path)?;
                    guard::lock(&file)?;
                    (file, found)
                }
            };
            guard::refuse_input(&file)?;
            io::Result::Ok(Self { file, found: Some(found) })
        };
        open().with_context(|| format!("cannot write {}", path.display()))
    }

    /// Empties the file, the first time.
    pub(crate) fn begin(&mut self) -> io::Result<()> {
        if let Some(Found::File) = self.found {
            guard::refuse_input(&self.file)?;
            self.file.set_len(0)?;
        }
        self.found = None;
        Ok(())
    }
}

/// Writes at once, so that a crash loses nothing.
impl Write for RecordFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.begin()?;
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for RecordFile {
    fn drop(&mut self) {
        if let Some(Found::Nothing(path)) = &self.found {
            _ = fs::remove_file(path);
        }
    }
}
