//! The serial ports of this computer, and what is known of their chips.

use std::io;

use tokio_serial::SerialPortType;

/// A serial port.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Adapter {
    /// Its device.
    pub path: String,
    /// Its chip, or the name that it gives itself.
    pub name: String,
    /// What its users report of it with teleprinters.
    pub advice: &'static str,
    /// Whether it is known not to work as it comes.
    pub is_unsuitable: bool,
}

/// The serial ports that are present.
pub fn adapters() -> io::Result<Vec<Adapter>> {
    // The serial crate panics where this is missing, as it is in some containers.
    if cfg!(target_os = "linux") && !std::path::Path::new("/sys/class/tty").is_dir() {
        return Ok(Vec::new());
    }
    let describe = |port: tokio_serial::SerialPortInfo| {
        let (chip, advice, is_unsuitable) = match &port.port_type {
            SerialPortType::UsbPort(usb) => known(usb.vid),
            _ => (None, "a 16550 UART works; its FIFO delays input by about four codes", false),
        };
        let name = match port.port_type {
            SerialPortType::UsbPort(usb) => chip
                .map(Into::into)
                .or(usb.product)
                .unwrap_or_else(|| format!("USB {:04x}:{:04x}", usb.vid, usb.pid)),
            _ => "built-in".into(),
        };
        Adapter {
            path: port.port_name,
            name: name.replace(char::is_control, "?"),
            advice,
            is_unsuitable,
        }
    };
    // A system with no serial driver at all has no list of them either.
    let ports = tokio_serial::available_ports().map_err(io::Error::from);
    let ports = ports.or_else(|error| {
        if error.kind() == io::ErrorKind::NotFound { Ok(Vec::new()) } else { Err(error) }
    })?;
    let mut adapters: Vec<_> = ports.into_iter().map(describe).collect();
    adapters.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(adapters)
}

/// The chip, the advice and the warning for a USB vendor.
const fn known(vendor: u16) -> (Option<&'static str>, &'static str, bool) {
    match vendor {
        0x1A86 => {
            (Some("CH340"), "good at 50, 75 and 100 baud; runs 45 as 46; reports no BREAK", false)
        }
        0x0403 => {
            (Some("FTDI"), "cannot do five bits or under 183 baud, though it accepts both", true)
        }
        0x10C4 => {
            (Some("CP210x"), "needs reprogramming, then --driver-baud; the CP2102N cannot be", true)
        }
        0x067B => (Some("PL2303"), "unreliable at low speeds; run `telex selftest` first", true),
        _ => (None, "unknown chip; run `telex selftest` first", false),
    }
}
