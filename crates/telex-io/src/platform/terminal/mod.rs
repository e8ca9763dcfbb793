//! What the serial crate cannot do: mark a BREAK, ask for 1.5 stop bits, and put the port back.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub(crate) use unix::Terminal;
#[cfg(windows)]
pub(crate) use windows::Terminal;
