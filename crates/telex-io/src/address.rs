//! The names of lines.

use std::{
    fmt,
    path::{Path, PathBuf},
    str::FromStr,
};

use telex_text::UnknownName;

use crate::{
    LineKind,
    lines::{KINDS, itelex::Extension},
};

const LOOPBACK: &str = "127.0.0.1";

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
    /// `SCHEME:REST`: any other [`LineKind`], which alone knows what the rest means.
    #[non_exhaustive]
    Other { scheme: &'static str, rest: String, is_wire: bool },
}

/// Why a text is not an [`Address`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidAddress(String);

impl InvalidAddress {
    /// With a message that says what would be right.
    pub fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

impl Address {
    /// An address of `kind`.
    pub fn other(kind: &impl LineKind, rest: impl Into<String>, is_wire: bool) -> Self {
        Self::Other { scheme: kind.scheme(), rest: rest.into(), is_wire }
    }

    /// The name of its kind of line.
    pub const fn scheme(&self) -> &'static str {
        match self {
            Self::Tcp { .. } => "tcp",
            Self::Itelex { .. } | Self::ItelexNumber(_) => "itelex",
            Self::Serial(_) => "serial",
            Self::Ascii(_) => "ascii",
            Self::Pty(_) => "pty",
            Self::Other { scheme, .. } => scheme,
        }
    }

    /// Its path, or whatever else follows the scheme of a wire.
    pub fn path(&self) -> &Path {
        match self {
            Self::Serial(path) | Self::Ascii(path) | Self::Pty(path) => path,
            Self::Other { rest, .. } => rest.as_ref(),
            _ => "".as_ref(),
        }
    }

    /// Its host and port.
    pub fn endpoint(&self) -> Option<(&str, u16)> {
        match self {
            Self::Tcp { host, port } | Self::Itelex { host, port, .. } => Some((host, *port)),
            _ => None,
        }
    }

    /// The same kind of address, at another host and port.
    pub(crate) fn at(&self, host: &str, port: u16) -> Self {
        match *self {
            Self::Itelex { extension, .. } => Self::Itelex { host: host.into(), port, extension },
            _ => Self::Tcp { host: host.into(), port },
        }
    }

    /// Whether listening on it gives one call and no more, as a recording does.
    pub fn has_one_call(&self) -> bool {
        self.scheme() == "wav"
    }

    /// Whether the line is a wire, which is always there, and not a connection.
    pub const fn is_wire(&self) -> bool {
        matches!(
            self,
            Self::Serial(_) | Self::Ascii(_) | Self::Pty(_) | Self::Other { is_wire: true, .. }
        )
    }
}

pub(crate) fn path(rest: &str) -> PathBuf {
    rest.strip_prefix("//").unwrap_or(rest).into()
}

/// `//HOST:PORT`.
pub(crate) fn authority(host: &str, port: u16) -> String {
    if host.contains(':') { format!("//[{host}]:{port}") } else { format!("//{host}:{port}") }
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
                if scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
                    && scheme.starts_with(char::is_alphabetic)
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
            None if text.parse::<u16>().is_ok() => {
                return Err(InvalidAddress(format!(
                    "a port is written tcp://{LOOPBACK}:{text}, and an i-Telex number itelex:{text}"
                )));
            }
            None => ("serial", text),
        };
        let kinds = KINDS.iter().map(|&(kind, _)| (kind.scheme(), kind));
        let kind = UnknownName::find("kind of line", scheme, kinds)
            .map_err(|error| InvalidAddress(error.to_string()))?;
        match kind.parse(rest)? {
            Self::Serial(path) | Self::Ascii(path) | Self::Pty(path) if path == Path::new("") => {
                Err(InvalidAddress(format!("`{text}` names no line")))
            }
            address => Ok(address),
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:", self.scheme())?;
        match (self, self.endpoint()) {
            (&Self::Itelex { extension: extension @ 1.., .. }, Some((host, port))) => {
                write!(f, "{}/{}", authority(host, port), Extension(extension))
            }
            (_, Some((host, port))) => f.write_str(&authority(host, port)),
            (Self::ItelexNumber(number), _) => write!(f, "{number}"),
            _ => write!(f, "{}", self.path().display()),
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
