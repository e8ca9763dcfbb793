//! The names of lines.

use std::{
    fmt,
    path::{Path, PathBuf},
};

pub(crate) const LOOPBACK: &str = "127.0.0.1";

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
    /// `SCHEME:REST`: any other [`LineKind`](crate::LineKind), which alone knows what the rest means.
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

    /// Whether the line is a wire, which is always there, and not a connection.
    pub const fn is_wire(&self) -> bool {
        matches!(
            self,
            Self::Serial(_) | Self::Ascii(_) | Self::Pty(_) | Self::Other { is_wire: true, .. }
        )
    }
}

/// The byte of a direct dial: 1 to 99 are "01" to "99", 100 is "00", 101 to 110 are "1" to "0".
pub(crate) struct Extension(pub(crate) u8);

impl Extension {
    pub(crate) fn from_digits(digits: &str) -> Option<Self> {
        (0..=110).map(Self).find(|extension| extension.to_string() == digits)
    }
}

impl fmt::Display for Extension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            1..=100 => write!(f, "{:02}", self.0 % 100),
            101..=110 => write!(f, "{}", self.0 % 10),
            _ => Ok(()),
        }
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
