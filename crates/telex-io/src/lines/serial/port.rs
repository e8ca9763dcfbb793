//! A serial port on this computer.

use std::{io, path::Path};

use tokio_serial::{DataBits, ErrorKind, Parity, SerialPort as _, SerialStream, StopBits};

use crate::{
    Error, Settings,
    platform::terminal::Terminal,
    port::{Port, Stream},
};

pub(crate) struct SerialPort {
    /// It is dropped first, while the port is still ours.
    terminal: Terminal,
    stream: SerialStream,
    /// A pseudo-terminal has no pins, and no speed.
    has_pins: bool,
}

impl SerialPort {
    /// Five data bits, and one and a half stop bits.
    pub(crate) fn five_bit(path: &Path, settings: &Settings) -> Result<Self, Error> {
        Self::open(path, settings, DataBits::Five, Parity::None, Terminal::FIVE_BIT_STOP)
    }

    pub(crate) fn ascii(path: &Path, settings: &Settings) -> Result<Self, Error> {
        Self::open(path, settings, DataBits::Seven, Parity::Even, StopBits::Two)
    }

    fn open(
        path: &Path,
        settings: &Settings,
        bits: DataBits,
        parity: Parity,
        stop: StopBits,
    ) -> Result<Self, Error> {
        let terminal = Terminal::save(path)?;
        let builder = tokio_serial::new(Terminal::name(path), settings.port_speed())
            .data_bits(bits)
            .parity(parity);
        let mut stream = SerialStream::open(&builder.stop_bits(stop)).map_err(|error| {
            match error.kind {
                // The port is there, so this is its lock.
                ErrorKind::NoDevice => Error::PortBusy(path.into()),
                _ => Error::Open(path.into(), error.into()),
            }
        })?;
        let has_pins = stream.read_clear_to_send().is_ok();
        let mut port = Self { terminal, stream, has_pins };
        // Linux raises DTR on open whatever is asked, and a machine may have answered that.
        let (dtr, rts) = settings.serial.pins(false);
        port.set_pins(dtr, rts)?;
        port.terminal.prepare(path, &mut port.stream, bits == DataBits::Five)?;
        Ok(port)
    }
}

impl Drop for SerialPort {
    fn drop(&mut self) {
        // An open loop makes a machine clatter for as long as it lasts.
        _ = self.stream.clear_break();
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

    fn set_speed(&mut self, baud: u32) -> io::Result<()> {
        Ok(self.stream.set_baud_rate(baud)?)
    }

    fn set_break(&mut self, on: bool) -> io::Result<()> {
        Ok(if on { self.stream.set_break() } else { self.stream.clear_break() }?)
    }
}
