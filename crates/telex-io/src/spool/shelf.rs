//! Where a spool's files are.

use std::{
    fmt, fs,
    io::{self, Write},
    panic::RefUnwindSafe,
    path::{Path, PathBuf},
    time::SystemTime,
};

use crate::platform::private;

/// Files by name. What has been written outlives the process.
pub(crate) trait Shelf: fmt::Debug + Send + Sync + RefUnwindSafe {
    fn append(&self, name: &str, text: &str, how: Append) -> io::Result<()>;

    /// A reader sees the old file or the new one, and never half of either, even after a power cut.
    fn replace(&self, name: &str, text: &str) -> io::Result<()>;

    fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>>;

    /// It is no error if the file has gone already.
    fn remove(&self, name: &str) -> io::Result<()>;

    fn names(&self) -> io::Result<Vec<String>>;

    fn path(&self, name: &str) -> PathBuf {
        name.into()
    }

    fn now(&self) -> SystemTime {
        SystemTime::now()
    }

    /// Whether its work must be kept off the runtime's threads.
    fn blocks(&self) -> bool {
        true
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Append {
    /// The file must not exist yet.
    pub(super) creates: bool,
    /// The text must outlive a power cut.
    pub(super) syncs: bool,
}

#[derive(Debug)]
pub(super) struct Directory(PathBuf);

fn unless_missing<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        result => result.map(Some),
    }
}

impl Directory {
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        private::create_directory(path)?;
        tempfile::tempfile_in(path)?;
        Ok(Self(path.into()))
    }
}

impl Shelf for Directory {
    fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    fn append(&self, name: &str, text: &str, how: Append) -> io::Result<()> {
        let mut file =
            private::file().append(true).create_new(how.creates).open(self.0.join(name))?;
        file.write_all(text.as_bytes())?;
        if how.syncs { file.sync_all() } else { Ok(()) }
    }

    fn replace(&self, name: &str, text: &str) -> io::Result<()> {
        let path = self.0.join(name);
        let draft = path.with_extension("tmp");
        let publish = || {
            let mut file = private::file().write(true).create(true).truncate(true).open(&draft)?;
            file.write_all(text.as_bytes())?;
            file.sync_all()?;
            fs::rename(&draft, &path)
        };
        publish().inspect_err(|_| _ = fs::remove_file(&draft))?;
        private::sync_directory(&self.0)
    }

    fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>> {
        unless_missing(fs::read(self.0.join(name)))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        unless_missing(fs::remove_file(self.0.join(name))).map(drop)
    }

    fn names(&self) -> io::Result<Vec<String>> {
        fs::read_dir(&self.0)?
            .map(|entry| Ok(entry?.file_name().to_string_lossy().into()))
            .collect()
    }
}
