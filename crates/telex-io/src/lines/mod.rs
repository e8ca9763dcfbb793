//! The kinds of line. Adding one takes a folder here, and a row in the table in `catalogue.rs`.

pub(crate) mod ascii;
pub(crate) mod centralex;
pub(crate) mod itelex;
pub(crate) mod pty;
pub(crate) mod rfc2217;
#[cfg(feature = "serial")]
pub(crate) mod serial;
#[cfg(feature = "sound")]
pub(crate) mod sound;
pub(crate) mod tcp;
mod telnet;
