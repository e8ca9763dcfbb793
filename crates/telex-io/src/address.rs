//! The names of lines.

use std::{fmt, path::PathBuf, str::FromStr};

use telex_text::UnknownName;

use crate::itelex::Extension;

const LOOPBACK: &str = "127.0.0.1";
const ITELEX_PORT: u16 = 134;

/// Where a line is. A missing host means loopback.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Address {
    /// `tcp://HOST:PORT`: one code a byte.
    Tcp { host: String, port: u16 },
    /// `itelex://HOST[:PORT][/EXTENSION]`. The extension is its direct-dial byte, or 0 for none.
    Itelex { host: String, port: u16, extension: u8 },
    /// `itelex:NUMBER`, to be looked up in a directory.
    ItelexNumber(u32),
    /// `serial:PATH`, or a bare path: a five-bit teleprinter.
    Serial(PathBuf),
    /// `ascii:PATH`: an ASCII teleprinter.
    Ascii(PathBuf),
    /// `pty:LINK`: a virtual serial port that is created, for other software to open at `LINK`.
    Pty(PathBuf),
}

/// Why a text is not an [`Address`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidAddress(String);

impl Address {
    /// Whether the line is a wire, which is always there, and not a connection.
    pub const fn is_wire(&self) -> bool {
        matches!(self, Self::Serial(_) | Self::Ascii(_) | Self::Pty(_))
    }
}

/// Splits `HOST:PORT`, `[V6]:PORT`, `:PORT` or `PORT`.
pub(crate) fn endpoint(
    text: &str,
    default_port: Option<u16>,
) -> Result<(String, u16), InvalidAddress> {
    let (host, port) = match text.rsplit_once(':') {
        Some((host, port)) if !text.ends_with(']') => (host, Some(port)),
        _ if text.parse::<u16>().is_ok() => ("", Some(text)),
        _ => (text, None),
    };
    let port = match port {
        Some(port) => port
            .parse()
            .map_err(|_| InvalidAddress(format!("`{port}` is not a port from 0 to 65535")))?,
        None => default_port.ok_or_else(|| {
            InvalidAddress(format!("`{text}` needs a port, as in tcp://{LOOPBACK}:5050"))
        })?,
    };
    let host = host.trim_matches(['[', ']']);
    Ok((if host.is_empty() { LOOPBACK } else { host }.into(), port))
}

impl FromStr for Address {
    type Err = InvalidAddress;

    fn from_str(text: &str) -> Result<Self, InvalidAddress> {
        let (scheme, rest) = match text.split_once(':') {
            _ if text.starts_with(['/', '.']) => ("serial", text),
            Some((scheme, rest))
                if scheme.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'-')
                    && rest.parse::<u16>().is_err() =>
            {
                (scheme, rest)
            }
            Some((scheme @ "itelex", rest)) => (scheme, rest),
            Some(_) => {
                return Err(InvalidAddress(format!(
                    "a line starts with its kind, as in tcp://{text}"
                )));
            }
            None => ("serial", text),
        };
        let kinds = ["tcp", "itelex", "serial", "ascii", "pty"].map(|kind| (kind, kind));
        let kind = UnknownName::find("kind of line", scheme, kinds)
            .map_err(|error| InvalidAddress(error.to_string()))?;
        let place = rest.strip_prefix("//").unwrap_or(rest);
        Ok(match kind {
            _ if place.is_empty() && kind != "itelex" => {
                return Err(InvalidAddress(format!("`{text}` names no line")));
            }
            "tcp" => endpoint(place.trim_end_matches('/'), None)
                .map(|(host, port)| Self::Tcp { host, port })?,
            "itelex" if place == rest => Self::ItelexNumber(rest.parse().map_err(|_| {
                InvalidAddress(format!(
                    "`{rest}` is not a number; a host is written itelex://HOST:PORT"
                ))
            })?),
            "itelex" => {
                let (place, digits) = place.split_once('/').unwrap_or((place, ""));
                let (host, port) = endpoint(place, Some(ITELEX_PORT))?;
                let invalid = || {
                    InvalidAddress(format!("`{digits}` is not an extension of one or two digits"))
                };
                Self::Itelex {
                    host,
                    port,
                    extension: Extension::from_digits(digits).ok_or_else(invalid)?.0,
                }
            }
            "ascii" => Self::Ascii(place.into()),
            "pty" => Self::Pty(place.into()),
            _ => Self::Serial(place.into()),
        })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bracketed =
            |host: &str| if host.contains(':') { format!("[{host}]") } else { host.into() };
        match self {
            Self::Tcp { host, port } => write!(f, "tcp://{}:{port}", bracketed(host)),
            Self::Itelex { host, port, extension: 0 } => {
                write!(f, "itelex://{}:{port}", bracketed(host))
            }
            Self::Itelex { host, port, extension } => {
                write!(f, "itelex://{}:{port}/{}", bracketed(host), Extension(*extension))
            }
            Self::ItelexNumber(number) => write!(f, "itelex:{number}"),
            Self::Serial(path) => write!(f, "serial:{}", path.display()),
            Self::Ascii(path) => write!(f, "ascii:{}", path.display()),
            Self::Pty(path) => write!(f, "pty:{}", path.display()),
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
