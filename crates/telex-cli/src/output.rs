//! Where results go. A file appears whole or not at all.

use std::{
    fs::{self, File, Permissions},
    io::{self, Seek, Write},
    os::{fd::AsFd, unix::fs::PermissionsExt},
    path::{Path, PathBuf},
};

use anyhow::Context;

pub(crate) struct Destination {
    file: File,
    /// Where `file`, which has no name until then, goes on `commit`.
    target: Option<PathBuf>,
}

/// Standard output with no buffering.
pub(crate) fn stdout() -> io::Result<File> {
    Ok(io::stdout().as_fd().try_clone_to_owned()?.into())
}

fn directory(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Destination {
    pub(crate) fn open(path: Option<&Path>) -> anyhow::Result<Self> {
        let Some(path) = path.filter(|&path| path != "-") else {
            return Ok(Self { file: stdout()?, target: None });
        };
        let open = || {
            if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
                return io::Result::Ok(Self { file: File::create(path)?, target: None });
            }
            let target = fs::canonicalize(path).unwrap_or(path.into());
            Ok(Self { file: tempfile::tempfile_in(directory(&target))?, target: Some(target) })
        };
        open().with_context(|| format!("cannot write {}", path.display()))
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> anyhow::Result<()> {
        self.file.write_all(bytes).context("cannot write the output")
    }

    pub(crate) fn commit(mut self) -> anyhow::Result<()> {
        let Some(target) = self.target else { return Ok(()) };
        let mut replace = || {
            let mut named = tempfile::Builder::new()
                .permissions(Permissions::from_mode(0o666))
                .tempfile_in(directory(&target))?;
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
    let mut destination = Destination::open(Some(path))?;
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
