//! A serial port through termios.

use std::{borrow::Cow, path::Path};

use rustix::{
    fd::OwnedFd,
    fs::{FlockOperation, Mode, OFlags},
    io::Errno,
    termios::{self, InputModes, OptionalActions, QueueSelector, Termios},
};
use tokio_serial::{SerialStream, StopBits};

use crate::Error;

/// A port's settings as they were found, which are restored when this is dropped.
pub(crate) struct Terminal {
    control: OwnedFd,
    found: Termios,
}

fn explain(path: &Path, errno: Errno) -> Error {
    match errno {
        Errno::NOENT | Errno::NODEV | Errno::NXIO => Error::NoSuchPort(path.into()),
        Errno::ACCESS | Errno::PERM => Error::PermissionDenied(path.into()),
        Errno::BUSY | Errno::WOULDBLOCK => Error::PortBusy(path.into()),
        Errno::NOTTY | Errno::ISDIR => Error::NotAPort(path.into()),
        _ => Error::Open(path.into(), errno.into()),
    }
}

impl Terminal {
    /// A UART takes two stop bits as one and a half when it has five data bits.
    pub(crate) const FIVE_BIT_STOP: StopBits = StopBits::Two;

    /// What the serial crate calls the port.
    pub(crate) fn name(path: &Path) -> Cow<'_, str> {
        path.to_string_lossy()
    }

    /// Looks at a port before it is opened for use. One that is in use is left untouched.
    pub(crate) fn save(path: &Path) -> Result<Self, Error> {
        let open = || {
            let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
            let control = rustix::fs::open(path, flags, Mode::empty())?;
            let found = termios::tcgetattr(&control)?;
            rustix::fs::flock(&control, FlockOperation::NonBlockingLockExclusive)?;
            rustix::fs::flock(&control, FlockOperation::Unlock)?;
            Ok(Self { control, found })
        };
        open().map_err(|errno| explain(path, errno))
    }

    /// Finishes setting up the port, and drops what it has received so far.
    pub(crate) fn prepare(
        &mut self,
        path: &Path,
        _: &mut SerialStream,
        _is_five_bit: bool,
    ) -> Result<(), Error> {
        let prepare = || {
            // Without PARMRK a BREAK reads as the blank code.
            let mut modes = termios::tcgetattr(&self.control)?;
            modes.input_modes -=
                InputModes::IGNBRK | InputModes::BRKINT | InputModes::IGNPAR | InputModes::ISTRIP;
            modes.input_modes |= InputModes::PARMRK;
            termios::tcsetattr(&self.control, OptionalActions::Now, &modes)?;
            termios::ioctl_tiocexcl(&self.control)?;
            termios::tcflush(&self.control, QueueSelector::IFlush)
        };
        prepare().map_err(|errno| explain(path, errno))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = termios::tcsetattr(&self.control, OptionalActions::Now, &self.found);
        _ = termios::ioctl_tiocnxcl(&self.control);
    }
}
