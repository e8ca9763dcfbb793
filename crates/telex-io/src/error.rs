//! What can go wrong with a line, and what to do about it.

use std::{io, path::PathBuf};

use crate::{Address, Rejection};

/// A line that could not be opened, or that failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Error {
    #[error("cannot connect to {0}: connection refused; is anything listening there?")]
    Refused(Address),
    #[error("cannot connect to {0}: {1}")]
    Connect(Address, io::Error),
    #[error("cannot listen on {0}: {1}")]
    Listen(Address, io::Error),
    #[error("no such port: {0}; check the adapter, and see `telex ports`")]
    NoSuchPort(PathBuf),
    #[error(
        "permission denied on {0}; join the group that owns it, usually with `sudo usermod -aG dialout $USER`, and log in again"
    )]
    PermissionDenied(PathBuf),
    #[error("{0} is busy; close the program that has it open, such as a getty or ModemManager")]
    PortBusy(PathBuf),
    #[error("{0} is not a serial port")]
    NotAPort(PathBuf),
    #[error("cannot open {0}: {1}")]
    Open(PathBuf, io::Error),
    #[error("{0} has gone; was the adapter unplugged?")]
    Unplugged(Address),
    #[error("the call was rejected: {0}")]
    Rejected(Rejection),
    #[error("{0} did not put the call through; is it an i-Telex station?")]
    NoAnswer(Address),
    #[error("the caller does not speak i-Telex, and ASCII calls are not accepted")]
    AsciiCall,
    #[error("dialling a number needs a directory server; name one with --directory")]
    NoDirectory,
    #[error("the directory does not list {0}")]
    UnknownNumber(u32),
    #[error("the directory {0} gave no usable answer: {1}")]
    Directory(String, io::Error),
    #[error("the peer has taken nothing for 30 s")]
    Stalled,
    #[error("nothing has come from the peer for 30 s")]
    Silent,
    #[error("{0} did not take the whole message")]
    Undelivered(Address),
    #[error(
        "{0} is switched off, or gave no answerback or echo; for a machine with no answerback, give --no-wru"
    )]
    MachineOff(Address),
    #[error("this port speaks telnet, and not plain codes; for a serial server, use rfc2217://")]
    Telnet,
    #[error(
        "the directory refused ({0}); the PIN is wrong, the number is below 10000, or its entry has a fixed address"
    )]
    RegistrationRefused(String),
    #[error("a search takes at most 40 characters, all from the Western European alphabets")]
    InvalidSearch,
    #[error("cannot write to the spool: {0}")]
    Spool(io::Error),
    #[error("{0}: {1}")]
    Recording(Address, io::Error),
    #[error("the line failed: {0}")]
    Io(#[from] io::Error),
}

impl Error {
    pub(crate) fn connecting(address: &Address, error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::ConnectionRefused => Self::Refused(address.clone()),
            _ => Self::Connect(address.clone(), error),
        }
    }
}
