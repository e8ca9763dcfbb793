//! The options that make a listening station findable.

use std::{env, path::PathBuf};

use anyhow::anyhow;
use clap::Args;
use telex_io::{Address, Numbering, SecretPin, Settings, Subscriber};

use crate::{exit::Exit, input::read_text};

const PIN_VARIABLE: &str = "TELEX_PIN";
const LONGEST_PIN_FILE: usize = 1024;

#[derive(Debug, Clone, Args)]
#[command(next_help_heading = "Being found")]
pub(crate) struct Subscription {
    /// Our i-Telex number, to register with --directory or to log in to centralex://
    #[arg(long, value_name = "N")]
    number: Option<u32>,
    /// A file that holds the number's PIN [default: the variable TELEX_PIN]
    #[arg(long, value_name = "FILE", requires = "number")]
    pin_file: Option<PathBuf>,
    /// The port to register, if the router forwards another than the one listened on
    #[arg(long, value_name = "PORT", requires = "number", value_parser = clap::value_parser!(u16).range(1..))]
    public_port: Option<u16>,
}

impl Subscription {
    /// Adds the subscriber to the settings of `line`, where calls arrive.
    pub(crate) fn apply(&self, line: &Address, settings: &mut Settings) -> anyhow::Result<()> {
        let mistake = match (self.number, line.abilities().numbering) {
            (None, Numbering::LogsIn) => {
                "centralex:// needs your i-Telex number; give it with --number"
            }
            (None, _) => return Ok(()),
            (Some(_), Numbering::Registers) if settings.itelex.directory.is_none() => {
                "--number registers with a directory server; name one with --directory"
            }
            (Some(number), Numbering::Registers | Numbering::LogsIn) => {
                let mut subscriber = Subscriber::new(number, self.pin()?);
                subscriber.public_port = self.public_port;
                settings.itelex.subscriber = Some(subscriber);
                return Ok(());
            }
            (Some(_), _) => "--number is for itelex:// and centralex:// lines",
        };
        Err(Exit::Usage.because(mistake))
    }

    fn pin(&self) -> anyhow::Result<SecretPin> {
        let (text, source) = match (&self.pin_file, env::var_os(PIN_VARIABLE)) {
            (Some(path), _) => (read_text(path, LONGEST_PIN_FILE)?, path.display().to_string()),
            (None, Some(text)) => (text.to_string_lossy().into(), PIN_VARIABLE.into()),
            (None, None) => {
                return Err(Exit::Usage.because(
                    "--number needs its PIN; put it in a file for --pin-file, or in TELEX_PIN",
                ));
            }
        };
        text.parse().map_err(|error| anyhow!("{source}: {error}"))
    }
}
