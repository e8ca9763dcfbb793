//! A COM port through its device control block, which no safe crate exposes on an open port.

#![allow(unsafe_code)]

use std::{
    borrow::Cow,
    fs::File,
    io,
    os::windows::{
        fs::OpenOptionsExt,
        io::{AsRawHandle, BorrowedHandle, OwnedHandle},
    },
    path::Path,
};

use tokio_serial::{ClearBuffer, SerialPort as _, SerialStream, StopBits};
use windows_sys::Win32::{
    Devices::Communication::{DCB, GetCommState, ONE5STOPBITS, SetCommState, TWOSTOPBITS},
    Foundation::ERROR_SHARING_VIOLATION,
    Media::{timeBeginPeriod, timeEndPeriod},
};

use crate::Error;

const DEVICES: &str = r"\\.\";
/// In milliseconds. The usual tick of 15.6 is nearly a whole element.
const TIMER_TICK: u32 = 1;

/// A port's settings as they were found, which are restored when this is dropped.
pub(crate) struct Terminal {
    /// Windows lets a port be opened only once, so this is a copy of the stream's handle.
    control: Option<OwnedHandle>,
    found: DCB,
}

fn state(port: &impl AsRawHandle) -> io::Result<DCB> {
    let mut state = DCB { DCBlength: size_of::<DCB>() as u32, ..DCB::default() };
    // SAFETY: the handle is open, and the block outlives the call.
    let is_done = unsafe { GetCommState(port.as_raw_handle(), &mut state) } != 0;
    is_done.then_some(state).ok_or_else(io::Error::last_os_error)
}

fn set_state(port: &impl AsRawHandle, state: &DCB) -> io::Result<()> {
    // SAFETY: the handle is open, and the block outlives the call.
    let is_done = unsafe { SetCommState(port.as_raw_handle(), state) } != 0;
    is_done.then_some(()).ok_or_else(io::Error::last_os_error)
}

fn explain(path: &Path, error: io::Error) -> Error {
    let is_shared = error.raw_os_error() == Some(ERROR_SHARING_VIOLATION as i32);
    match error.kind() {
        io::ErrorKind::NotFound => Error::NoSuchPort(path.into()),
        // A COM port has no permissions. Access is denied when another program has it.
        kind if is_shared || kind == io::ErrorKind::PermissionDenied => {
            Error::PortBusy(path.into())
        }
        _ => Error::Open(path.into(), error),
    }
}

impl Terminal {
    /// Windows refuses two stop bits with five data bits. `prepare` adds the half.
    pub(crate) const FIVE_BIT_STOP: StopBits = StopBits::One;

    /// What the serial crate calls the port. It adds the prefix that ports above COM9 need.
    pub(crate) fn name(path: &Path) -> Cow<'_, str> {
        path.to_string_lossy().trim_start_matches(DEVICES).to_owned().into()
    }

    /// Looks at a port before it is opened for use. One that is in use is left untouched.
    pub(crate) fn save(path: &Path) -> Result<Self, Error> {
        let device = format!("{DEVICES}{}", Self::name(path));
        let port = File::options().read(true).write(true).share_mode(0).open(device);
        let port = port.map_err(|error| explain(path, error))?;
        let found = state(&port).map_err(|_| Error::NotAPort(path.into()))?;
        // SAFETY: it takes no pointer, and `drop` undoes it.
        unsafe { timeBeginPeriod(TIMER_TICK) };
        Ok(Self { control: None, found })
    }

    /// Finishes setting up the port, and drops what it has received so far.
    pub(crate) fn prepare(
        &mut self,
        path: &Path,
        stream: &mut SerialStream,
        is_five_bit: bool,
    ) -> Result<(), Error> {
        let mut prepare = || {
            // SAFETY: the stream keeps its handle open for as long as it is borrowed here.
            let handle = unsafe { BorrowedHandle::borrow_raw(stream.as_raw_handle()) };
            let control = &*self.control.insert(handle.try_clone_to_owned()?);
            if is_five_bit {
                let state = state(control)?;
                let stop_with = |bits| set_state(control, &DCB { StopBits: bits, ..state });
                // The drivers of some USB adapters have no half bits.
                stop_with(ONE5STOPBITS).or_else(|_| stop_with(TWOSTOPBITS))?;
            }
            Ok(stream.clear(ClearBuffer::Input)?)
        };
        prepare().map_err(|error| Error::Open(path.into(), error))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if let Some(control) = &self.control {
            _ = set_state(control, &self.found);
        }
        // SAFETY: it takes no pointer.
        unsafe { timeEndPeriod(TIMER_TICK) };
    }
}
