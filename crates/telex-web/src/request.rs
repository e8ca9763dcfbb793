//! What a page may ask for. Nothing here can name a host, a device or a file.

use std::{error::Error, fmt::Display, str::FromStr};

use serde::{Deserialize, Deserializer, de};
use telex_link::{Baud, Command, Machine, Message, Mode, Overlay};
use telex_sim::{Fault, Side};
use telex_text::{Attribute, Script};

/// A refusal, in words for the page.
pub(crate) type Refusal = Box<dyn Error + Send + Sync>;

/// A value that the page gives by name.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Named<T>(pub(crate) T);

impl<'de, T: FromStr<Err: Display>> Deserialize<'de> for Named<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map(Self).map_err(de::Error::custom)
    }
}

#[derive(Debug, Deserialize)]
#[serde(remote = "Side")]
enum SideName {
    A,
    B,
}

#[derive(Debug, Deserialize)]
#[serde(tag = "do", rename_all = "kebab-case")]
pub(crate) enum Request {
    /// Start a new call.
    Call,
    Key {
        #[serde(with = "SideName")]
        side: Side,
        #[serde(flatten)]
        key: Key,
    },
    Machine {
        #[serde(with = "SideName")]
        side: Side,
        kind: Named<Machine>,
    },
    Fault {
        #[serde(with = "SideName")]
        side: Side,
        fault: FaultName,
    },
    Baud {
        baud: Named<Baud>,
    },
    Pause {
        paused: bool,
    },
    Step,
    Speed {
        times: u8,
    },
    Scenario {
        name: String,
    },
    Download,
    /// The labels of a keyboard, and what `keys` type on it.
    Keyboard {
        side: String,
        overlay: Named<Overlay>,
        script: Named<Script>,
        keys: String,
    },
    Explain {
        text: String,
        mode: Named<Mode>,
        script: Named<Script>,
    },
}

#[derive(Debug, Deserialize)]
#[serde(tag = "key", rename_all = "kebab-case")]
pub(crate) enum Key {
    Text {
        text: String,
    },
    /// An unattended, verified message, which ends the call.
    Verify {
        text: String,
        retries: u8,
    },
    Wru,
    Bell,
    Enter {
        mode: Named<Mode>,
        script: Named<Script>,
    },
    Leave,
    Toggle {
        attribute: Named<Attribute>,
    },
    Clear,
}

impl Key {
    pub(crate) fn commands(
        self,
        operator: &mut telex_link::Operator,
    ) -> Result<Vec<Command>, Refusal> {
        Ok(vec![match self {
            Self::Text { text } => return Ok(operator.text(&text)),
            Self::Verify { text, .. } if text.trim().is_empty() => {
                return Err("Type the message first.".into());
            }
            Self::Verify { text, retries } => {
                Command::Send(Message::new(&text)?.verified(retries.min(100)))
            }
            Self::Enter { mode, script } => {
                return Ok([vec![Command::Script(script.0)], operator.change_mode(mode.0)].concat());
            }
            Self::Wru => Command::Wru,
            Self::Bell => Command::Bell,
            Self::Leave => operator.enter(Mode::Ita2),
            Self::Toggle { attribute } => Command::Toggle(attribute.0),
            Self::Clear => Command::Clear,
        }])
    }
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FaultName {
    Lose,
    Damage,
    Noise,
    Cut,
    Heal,
}

impl From<FaultName> for Fault {
    fn from(name: FaultName) -> Self {
        match name {
            FaultName::Lose => Self::Lose,
            FaultName::Damage => Self::Flip(4),
            FaultName::Noise => Self::Noise(5),
            FaultName::Cut => Self::Cut,
            FaultName::Heal => Self::Heal,
        }
    }
}
