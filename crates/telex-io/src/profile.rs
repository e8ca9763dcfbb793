//! Named sets of settings, as TOML.

use std::{collections::BTreeMap, str::FromStr};

use telex_text::UnknownName;
use toml::{Spanned, Value};

use crate::{Address, Settings};

const VERSION: i64 = 1;

macro_rules! built_in {
    ($($name:literal),+) => {
        [$(($name, include_str!(concat!("../profiles/", $name, ".toml")))),+]
    };
}

const BUILT_IN: [(&str, &str); 12] = built_in!(
    "siemens-t100",
    "creed-7",
    "tw39",
    "teletype-15",
    "teletype-28",
    "teletype-33",
    "electronic",
    "twm",
    "v10",
    "rtty",
    "dwd",
    "ed1000"
);

/// The settings that suit one machine. Parse one from TOML, or take a built-in one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Profile {
    description: String,
    settings: Vec<(String, String)>,
}

/// A mistake in a profile.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
pub struct InvalidProfile {
    line: usize,
    message: String,
}

impl Profile {
    /// The names of the built-in profiles.
    pub fn names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.into_iter().map(|(name, _)| name)
    }

    /// A built-in profile.
    pub fn named(name: &str) -> Result<Self, UnknownName> {
        Ok(Self::file_of(name)?.parse().expect("the built-in profiles are tested"))
    }

    /// The TOML file that a built-in profile is read from.
    pub fn file_of(name: &str) -> Result<&'static str, UnknownName> {
        let aliases =
            [("t100", BUILT_IN[0].1), ("model15", BUILT_IN[3].1), ("model33", BUILT_IN[5].1)];
        UnknownName::find("profile", name, BUILT_IN.into_iter().chain(aliases))
    }

    /// What machine it is for.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The name and the value of each setting, as the file spells them.
    pub fn settings(&self) -> impl Iterator<Item = (&str, &str)> {
        self.settings.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// Changes each setting that the profile names.
    pub fn apply(&self, settings: &mut Settings) {
        for (name, value) in &self.settings {
            settings.set(name, value).expect("parsing tried every setting");
        }
    }
}

impl FromStr for Profile {
    type Err = InvalidProfile;

    fn from_str(text: &str) -> Result<Self, InvalidProfile> {
        let text = &text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n");
        let error = |offset: usize, message: String| InvalidProfile {
            line: 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count(),
            message,
        };
        let table: BTreeMap<String, Spanned<Value>> = toml::from_str(text)
            .map_err(|e| error(e.span().map_or(0, |span| span.start), e.message().into()))?;
        let mut profile = Self { description: String::new(), settings: Vec::new() };
        let mut trial = Settings::for_line(&Address::Serial("".into()));
        for (name, value) in table {
            let offset = value.span().start;
            let value = match (name.as_str(), value.into_inner()) {
                ("version", Value::Integer(VERSION)) => continue,
                ("version", other) => {
                    return Err(error(
                        offset,
                        format!("this release reads version {VERSION}, not {other}"),
                    ));
                }
                (_, Value::String(text)) => text,
                (_, other) => other.to_string(),
            };
            if name == "description" {
                profile.description = value;
            } else {
                trial.set(&name, &value).map_err(|cause| error(offset, cause.to_string()))?;
                profile.settings.push((name, value));
            }
        }
        Ok(profile)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_profile_reads() {
        for name in Profile::names() {
            assert!(!Profile::named(name).unwrap().description().is_empty());
        }
        let mut settings = Settings::for_line(&Address::Serial("".into()));
        Profile::named("teletype-15").unwrap().apply(&mut settings);
        assert_eq!((settings.station.baud.to_string(), settings.wru), ("45.45".into(), false));
    }

    #[test]
    fn a_mistake_names_its_line() {
        let error = |text: &str| text.parse::<Profile>().unwrap_err().to_string();
        assert_eq!(
            error("baud = 50\ncolums = 3"),
            "line 2: unknown setting `colums`; did you mean `columns`?"
        );
        assert_eq!(error("version = 2"), "line 1: this release reads version 1, not 2");
    }
}
