//! Serial ports.

mod adapters;
mod marked;
mod signalling;

use std::{io, path::Path};

pub use adapters::{Adapter, adapters};
pub(crate) use marked::Marked;
use rustix::{
    fs::{Mode, OFlags},
    io::Errno,
    termios::{self, InputModes, OptionalActions, QueueSelector},
};
pub(crate) use signalling::{InputPin, OutputPin, Signalling};
use tokio_serial::{DataBits, ErrorKind, Parity, SerialPort as _, SerialStream, StopBits};

use crate::{
    Error, Settings,
    port::{Port, Stream},
};

pub(crate) struct SerialPort {
    stream: SerialStream,
    /// A pseudo-terminal has no pins, and no speed.
    has_pins: bool,
}

impl SerialPort {
    /// Five data bits and two stop bits, which a UART takes as one and a half.
    pub(crate) fn five_bit(path: &Path, settings: &Settings) -> Result<Self, Error> {
        Self::open(path, settings, DataBits::Five, Parity::None)
    }

    pub(crate) fn ascii(path: &Path, settings: &Settings) -> Result<Self, Error> {
        Self::open(path, settings, DataBits::Seven, Parity::Even)
    }

    fn open(
        path: &Path,
        settings: &Settings,
        bits: DataBits,
        parity: Parity,
    ) -> Result<Self, Error> {
        let explain = |errno| match errno {
            Errno::NOENT | Errno::NODEV | Errno::NXIO => Error::NoSuchPort(path.into()),
            Errno::ACCESS | Errno::PERM => Error::PermissionDenied(path.into()),
            Errno::BUSY => Error::PortBusy(path.into()),
            Errno::NOTTY | Errno::ISDIR => Error::NotAPort(path.into()),
            _ => Error::Open(path.into(), errno.into()),
        };
        // A descriptor of our own, for the settings that tokio-serial does not offer.
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
        let control = rustix::fs::open(path, flags, Mode::empty()).map_err(explain)?;
        termios::tcgetattr(&control).map_err(explain)?;

        // Speed 0 would hang the line up.
        let line_speed = Some(settings.station.baud.rounded()).filter(|&speed| speed > 0);
        let speed = settings.driver_baud.or(line_speed).unwrap_or(50);
        let builder =
            tokio_serial::new(path.to_string_lossy(), speed).data_bits(bits).parity(parity);
        let mut stream =
            SerialStream::open(&builder.stop_bits(StopBits::Two)).map_err(|error| {
                match error.kind {
                    // The port is there, so this is its lock.
                    ErrorKind::NoDevice => Error::PortBusy(path.into()),
                    _ => Error::Open(path.into(), error.into()),
                }
            })?;

        // Without PARMRK a BREAK reads as the blank code.
        let mut modes = termios::tcgetattr(&control).map_err(explain)?;
        modes.input_modes -=
            InputModes::IGNBRK | InputModes::BRKINT | InputModes::IGNPAR | InputModes::ISTRIP;
        modes.input_modes |= InputModes::PARMRK;
        termios::tcsetattr(&control, OptionalActions::Now, &modes).map_err(explain)?;

        let has_pins = stream.read_clear_to_send().is_ok();
        let mut port = Self { stream, has_pins };
        // Linux raises DTR on open whatever is asked, and a machine may have answered that.
        Signalling::new(settings).set_in_call(&mut port, false)?;
        termios::tcflush(&control, QueueSelector::IFlush).map_err(explain)?;
        Ok(port)
    }
}

impl Port for SerialPort {
    fn stream(&mut self) -> &mut dyn Stream {
        &mut self.stream
    }

    fn is_instant(&self) -> bool {
        !self.has_pins
    }

    fn queued(&self) -> usize {
        self.stream.bytes_to_write().map_or(0, |bytes| bytes as usize)
    }

    fn set_pins(&mut self, dtr: bool, rts: bool) -> io::Result<()> {
        if self.has_pins {
            self.stream.write_data_terminal_ready(dtr)?;
            self.stream.write_request_to_send(rts)?;
        }
        Ok(())
    }

    fn cts(&mut self) -> Option<bool> {
        self.stream.read_clear_to_send().ok()
    }

    fn set_break(&mut self, on: bool) -> io::Result<()> {
        Ok(if on { self.stream.set_break() } else { self.stream.clear_break() }?)
    }
}
