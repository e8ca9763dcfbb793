//! A pseudo-terminal, and the link to it.

use std::{
    fs, io,
    os::{fd::OwnedFd, unix::fs::symlink},
    path::{Path, PathBuf},
};

use rustix::{
    fs::{Mode, OFlags},
    pty::{self, OpenptFlags},
    termios::{self, OptionalActions},
};
use tokio::{
    io::Join,
    net::unix::pipe::{Receiver, Sender},
};

use crate::port::{Port, Stream};

pub(crate) struct PtyPort {
    master: Join<Receiver, Sender>,
    /// Without one open slave, the master reports a hang-up for ever once its user has closed it.
    slave: OwnedFd,
    link: PathBuf,
    device: PathBuf,
}

impl PtyPort {
    pub(crate) fn create(link: &Path) -> io::Result<Self> {
        let master = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
        pty::grantpt(&master)?;
        pty::unlockpt(&master)?;
        rustix::fs::fcntl_setfl(&master, OFlags::NONBLOCK)?;
        let device =
            PathBuf::from(pty::ptsname(&master, Vec::new())?.to_string_lossy().into_owned());
        let slave = rustix::fs::open(
            &device,
            OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC,
            Mode::empty(),
        )?;
        let mut modes = termios::tcgetattr(&slave)?;
        modes.make_raw();
        termios::tcsetattr(&slave, OptionalActions::Now, &modes)?;

        // Replace only a link that a killed run left behind. Its number may be ours by now.
        if fs::read_link(link)
            .is_ok_and(|old| old == device || (old.parent() == device.parent() && !old.exists()))
        {
            fs::remove_file(link)?;
        }
        // A pipe is tokio's safe way to poll any non-blocking descriptor.
        let reader = Receiver::from_owned_fd_unchecked(master.try_clone()?)?;
        let master = tokio::io::join(reader, Sender::from_owned_fd_unchecked(master)?);
        symlink(&device, link)?;
        Ok(Self { master, slave, link: link.into(), device })
    }
}

impl Drop for PtyPort {
    fn drop(&mut self) {
        if fs::read_link(&self.link).is_ok_and(|target| target == self.device) {
            _ = fs::remove_file(&self.link);
        }
    }
}

impl Port for PtyPort {
    fn stream(&mut self) -> &mut dyn Stream {
        &mut self.master
    }

    fn discard_unread(&mut self) {
        _ = termios::tcflush(&self.slave, termios::QueueSelector::IFlush);
    }
}
