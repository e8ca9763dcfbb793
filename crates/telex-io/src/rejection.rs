//! Why a call is turned away.

use telex_link::ServiceSignal;

/// Why a call is turned away.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Rejection {
    #[error("the station is busy (occ)")]
    Busy,
    #[error("the station is absent or switched off (abs)")]
    Absent,
    #[error("the call or its extension is not admitted (na)")]
    NotAdmitted,
    #[error("the station is out of order (der)")]
    OutOfOrder,
    #[error("there is no connection to the station (nc)")]
    NoConnection,
    /// Another reason, with anything but printable ASCII escaped.
    #[error("the reason given is \"{0}\"")]
    Other(String),
    #[error("there is no such subscriber (np)")]
    NoParty,
}

impl Rejection {
    const KNOWN: [(&str, Self); 6] = [
        ("np", Self::NoParty),
        ("occ", Self::Busy),
        ("abs", Self::Absent),
        ("na", Self::NotAdmitted),
        ("der", Self::OutOfOrder),
        ("nc", Self::NoConnection),
    ];

    /// The reason that an i-Telex packet gives.
    pub fn read(payload: &[u8]) -> Self {
        let word = payload.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii();
        let known =
            Self::KNOWN.into_iter().find(|(name, _)| word.eq_ignore_ascii_case(name.as_bytes()));
        known.map_or_else(|| Self::Other(word.escape_ascii().to_string()), |(_, reason)| reason)
    }

    pub(crate) fn of(signal: ServiceSignal) -> Self {
        Self::read(signal.name().as_bytes())
    }

    /// What an exchange prints for it.
    pub fn signal(&self) -> ServiceSignal {
        self.word().parse().unwrap_or(ServiceSignal::NotAdmitted)
    }

    /// Its word in an i-Telex packet.
    pub fn word(&self) -> &'static str {
        Self::KNOWN.into_iter().find(|(_, reason)| reason == self).map_or("na", |(word, _)| word)
    }
}
