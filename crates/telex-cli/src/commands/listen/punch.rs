//! `--punch FILE`: a tape image of all that the callers send.

use std::{
    io::{self, Write},
    path::Path,
    sync::{Arc, Mutex, PoisonError},
};

use telex_io::Traffic;
use telex_link::{Config, Heard, Instant, Wire};

use crate::record_file::RecordFile;

/// The file, and the first error in writing it.
#[derive(Clone)]
pub(super) struct Punch(Arc<Mutex<(RecordFile, Option<io::ErrorKind>)>>);

impl Punch {
    pub(super) fn reserve(path: &Path) -> anyhow::Result<Self> {
        Ok(Self(Mutex::new((RecordFile::reserve(path)?, None)).into()))
    }

    /// Whether all the codes so far have been written.
    pub(super) fn check(&self) -> io::Result<()> {
        self.write(&[])
    }

    fn write(&self, codes: &[u8]) -> io::Result<()> {
        let (file, failure) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *failure = failure
            .or_else(|| Some(file.begin().and_then(|()| file.write_all(codes)).err()?.kind()));
        failure.map_or(Ok(()), |kind| Err(kind.into()))
    }

    pub(super) fn tap(&self, config: &Config) -> impl FnMut(Instant, Traffic<'_>) + Send + use<> {
        let (punch, mut wire) = (self.clone(), Wire::new(config));
        move |now, traffic| {
            wire.expire(now);
            match traffic {
                Traffic::Sent(code) => _ = wire.send(code, now, false),
                Traffic::Received(code) if wire.hear(code, now) != Heard::Echo => {
                    _ = punch.write(&[code])
                }
                _ => {}
            }
        }
    }
}
