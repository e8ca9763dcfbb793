//! Where results go. A file appears whole or not at all.

use std::{
    fs::{self, File},
    io::{self, Seek},
    path::{Path, PathBuf},
};

use anyhow::Context;

use crate::{
    guard,
    platform::{console, files},
};

pub(crate) struct Destination {
    file: File,
    /// Where `file`, which has no name until then, goes on `commit`.
    target: Option<PathBuf>,
}

fn directory(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Destination {
    /// For a result that may take the place of its own input, once it is whole.
    pub(crate) fn open(path: Option<&Path>) -> anyhow::Result<Self> {
        Self::open_checked(path, |_| Ok(()))
    }

    fn open_checked(
        path: Option<&Path>,
        check: fn(&File) -> io::Result<()>,
    ) -> anyhow::Result<Self> {
        let path = path.filter(|&path| path != "-");
        let stream = |file| guard::refuse_input(&file).map(|()| Self { file, target: None });
        let open = || {
            let Some(path) = path else { return stream(files::stdout()?) };
            if let Some(file) = guard::open_stream(path)? {
                return stream(file);
            } else if let Ok(old) = File::open(path) {
                check(&old).and_then(|()| guard::lock(&old))?;
            }
            let target = fs::canonicalize(path).unwrap_or(path.into());
            Ok(Self { file: tempfile::tempfile_in(directory(&target))?, target: Some(target) })
        };
        open().with_context(|| {
            format!("cannot write {}", path.unwrap_or("stdout".as_ref()).display())
        })
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> anyhow::Result<()> {
        console::write(&self.file, bytes).context("cannot write the output")
    }

    pub(crate) fn commit(mut self) -> anyhow::Result<()> {
        let Some(target) = self.target else { return Ok(()) };
        let mut replace = || {
            let mut named = files::draft_in(directory(&target))?;
            if let Ok(old) = fs::metadata(&target) {
                named.as_file().set_permissions(old.permissions())?;
            }
            self.file.rewind()?;
            io::copy(&mut self.file, named.as_file_mut())?;
            named.persist(&target).map_err(|error| error.error)
        };
        replace().map(drop).with_context(|| format!("cannot write {}", target.display()))
    }
}

pub(crate) fn write_file(path: &Path, text: &str) -> anyhow::Result<()> {
    let mut destination = Destination::open_checked(Some(path), guard::refuse_input)?;
    destination.write(text.as_bytes())?;
    destination.commit()
}

/// `println!` that returns an error where that would panic.
macro_rules! outln {
    ($($argument:tt)*) => {{
        use std::io::Write as _;
        writeln!(std::io::stdout(), $($argument)*)
    }};
}
pub(crate) use outln;

/// [`outln!`] for a command whose files and exit status matter even if nobody reads to the end.
macro_rules! report {
    ($($argument:tt)*) => {
        match $crate::output::outln!($($argument)*) {
            Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => Ok(()),
            result => result,
        }
    };
}
pub(crate) use report;
