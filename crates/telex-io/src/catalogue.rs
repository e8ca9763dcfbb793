//! The table of the built-in kinds of line, and all that is looked up in it.

use std::{io, path::Path, str::FromStr, time::Duration};

use telex_text::UnknownName;

use crate::{
    Abilities, Address, Error, InvalidAddress, LineKind, Settings, address::LOOPBACK, lines,
};

/// A plain wire has no other way to end a call.
const WIRE_IDLE: Duration = Duration::from_secs(10);
const CONNECTION_IDLE: Duration = Duration::from_secs(30);

const KINDS: &[&dyn LineKind] = &[
    &lines::tcp::Tcp,
    &lines::itelex::Itelex,
    &lines::centralex::Centralex,
    #[cfg(feature = "serial")]
    &lines::serial::Serial,
    #[cfg(feature = "serial")]
    &lines::ascii::Ascii,
    &lines::pty::Pty,
    &lines::rfc2217::Rfc2217,
    #[cfg(feature = "sound")]
    &lines::sound::Wav,
    #[cfg(feature = "sound")]
    &lines::sound::Audio,
];

/// Why a kind that is not in the table is missing, if a feature would add it.
fn left_out(scheme: &str) -> Option<String> {
    let feature = match scheme {
        "serial" | "ascii" => "serial",
        "wav" => "sound",
        "audio" => "audio",
        _ => return None,
    };
    Some(format!("{scheme}: lines need the feature `{feature}` of telex-io"))
}

pub(crate) fn kind_of(address: &Address) -> Result<&'static dyn LineKind, Error> {
    let kind = KINDS.iter().find(|kind| kind.scheme() == address.scheme());
    kind.copied().ok_or_else(|| {
        let kind = io::ErrorKind::Unsupported;
        let cause = left_out(address.scheme()).map_or(kind.into(), |why| io::Error::new(kind, why));
        Error::Connect(address.clone(), cause)
    })
}

impl Address {
    /// What its kind of line can do, if that is a built-in one.
    pub fn abilities(&self) -> Abilities {
        kind_of(self).map(LineKind::abilities).unwrap_or_default()
    }

    /// Whether listening on it gives one call and no more, as a recording does.
    pub fn has_one_call(&self) -> bool {
        self.abilities().is_recording
    }
}

impl Settings {
    /// The defaults for this kind of line.
    pub fn for_line(address: &Address) -> Self {
        let mut settings = Self::plain();
        kind_of(address).into_iter().for_each(|kind| kind.set_defaults(&mut settings));
        settings
    }

    /// The defaults for taking calls on this kind of line. A call that falls silent is cleared.
    pub fn for_listening(address: &Address) -> Self {
        let mut settings = Self::for_line(address);
        let idle = if address.is_wire() { WIRE_IDLE } else { CONNECTION_IDLE };
        settings.station.idle = settings.usual_idle.or(Some(idle));
        settings.sound.may_be_mute = true;
        settings
    }

    /// The line that `address` is under these settings, and the settings as that line will have them.
    pub fn resolve(&self, address: &Address) -> (Address, Self) {
        let address = match address {
            Address::Serial(path) if self.serial.ascii => Address::Ascii(path.clone()),
            _ => address.clone(),
        };
        let mut settings = self.clone();
        kind_of(&address).into_iter().for_each(|kind| kind.insist(&mut settings));
        (address, settings)
    }
}

impl FromStr for Address {
    type Err = InvalidAddress;

    fn from_str(text: &str) -> Result<Self, InvalidAddress> {
        let (scheme, rest) = match text.split_once(':') {
            _ if text.starts_with(['/', '.']) => ("serial", text),
            Some((scheme, rest))
                if scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
                    && scheme.starts_with(char::is_alphabetic)
                    && rest.parse::<u16>().is_err() =>
            {
                (scheme, rest)
            }
            Some((scheme @ "itelex", rest)) => (scheme, rest),
            Some(_) => {
                return Err(InvalidAddress::new(format!(
                    "a line starts with its kind, as in tcp://{text}"
                )));
            }
            None if text.parse::<u16>().is_ok() => {
                return Err(InvalidAddress::new(format!(
                    "a port is written tcp://{LOOPBACK}:{text}, and an i-Telex number itelex:{text}"
                )));
            }
            None => ("serial", text),
        };
        let kinds = KINDS.iter().map(|&kind| (kind.scheme(), kind));
        let kind = UnknownName::find("kind of line", scheme, kinds)
            .map_err(|error| InvalidAddress::new(left_out(scheme).unwrap_or(error.to_string())))?;
        match kind.parse(rest)? {
            Self::Serial(path) | Self::Ascii(path) | Self::Pty(path) if path == Path::new("") => {
                Err(InvalidAddress::new(format!("`{text}` names no line")))
            }
            address => Ok(address),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_read_as_people_write_them() {
        for (text, shown) in [
            ("tcp://:5050", "tcp://127.0.0.1:5050"),
            ("tcp://[::1]:1", "tcp://[::1]:1"),
            ("itelex://example.org", "itelex://example.org:134"),
            ("itelex://example.org:2342/07", "itelex://example.org:2342/07"),
            ("itelex://example.org:2342/7", "itelex://example.org:2342/7"),
            ("itelex:12345", "itelex:12345"),
            ("/dev/serial/by-path/pci-0:1", "serial:/dev/serial/by-path/pci-0:1"),
            ("pty:link", "pty:link"),
        ] {
            assert_eq!(text.parse::<Address>().unwrap().to_string(), shown);
        }
    }

    #[test]
    fn mistakes_get_a_hint() {
        let error = |text: &str| text.parse::<Address>().unwrap_err().to_string();
        assert_eq!(
            error("localhost:5050"),
            "a line starts with its kind, as in tcp://localhost:5050"
        );
        assert_eq!(error("tpc://a:1"), "unknown kind of line `tpc`; did you mean `tcp`?");
        assert_eq!(error("tcp://a:70000"), "`70000` is not a port from 0 to 65535");
    }
}
