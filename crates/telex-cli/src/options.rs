//! The station and line options that every command shares.

use std::{
    collections::BTreeMap,
    env,
    path::{Path, PathBuf},
};

use anyhow::{Context, anyhow};
use clap::Args;
use telex_io::{Address, Profile, Settings};
use telex_link::Config;

use crate::{exit::Exit, input::read_text, status, tracefile::TraceFile};

const PROFILE_VARIABLE: &str = "TELEX_PROFILE";
const LONGEST_PROFILE: usize = 1 << 20;

/// Declares options that are each the setting of the same name.
macro_rules! settings {
    ($name:ident, $heading:literal { $($(#[$help:meta])* $field:ident: $value:literal,)+ } switches { $($(#[$switch_help:meta])* $switch:ident => $setting:literal = $to:literal,)* }) => {
        #[derive(Debug, Clone, Args)]
        #[command(next_help_heading = $heading)]
        struct $name {
            $($(#[$help])* #[arg(long, value_name = $value)] $field: Option<String>,)+
            $($(#[$switch_help])* #[arg(long)] $switch: bool,)*
        }

        impl $name {
            fn given(&self) -> impl Iterator<Item = (&str, &str)> {
                let all = [$((stringify!($field), self.$field.as_deref()),)+ $(($setting, self.$switch.then_some($to)),)*];
                all.into_iter().filter_map(|(name, value)| Some((name, value?)))
            }

            fn apply(&self, settings: &mut Settings) -> anyhow::Result<()> {
                self.given().try_for_each(|(name, value)| set(settings, name, value))
            }
        }
    };
}

pub(crate) fn set(settings: &mut Settings, name: &str, value: &str) -> anyhow::Result<()> {
    settings
        .set(name, value)
        .map_err(|error| Exit::Usage.because(format_args!("--{}: {error}", name.replace('_', "-"))))
}

settings! {
    Protocol, "Station" {
        /// ita2, bilingual or multilingual [default: multilingual]
        machine: "KIND",
        /// The identity that this station gives when it is asked "who are you?" [default: TELEX]
        answerback: "TEXT",
        /// The default script to ask for, such as tamil [default: the text's, or devanagari]
        script: "NAME",
        /// The line's speed; 45.45 works, and 0 is unpaced [default: 50, and 45.45 on sound]
        baud: "N",
        /// The nibble layout, {high,low}-{b5,b1}-{0,1} [default: high-b5-0]
        framing: "LAYOUT",
        /// How long to wait for an identification or a confirmation [default: 2s]
        reply_timeout: "TIME",
        /// How long to hold text after a handshake [default: the reply timeout and 7 codes]
        settle: "TIME",
        /// Clear after this much silence; 0 never does
        idle: "TIME",
    } switches {
        /// Do not repeat a request that goes unanswered
        manual => "manual" = "true",
        /// Refuse Indic text that would have to go romanized
        no_romanize => "romanize" = "false",
        /// Send other scripts to a bilingual machine letter for letter, not in Devanagari's spelling
        no_respell => "respell" = "false",
    }
}

settings! {
    Machine, "Teleprinter" {
        /// none, discard (a two-wire loop) or reflect [default: none]
        echo: "MODE",
        /// shared or separate shift state [default: shared on serial and i-Telex]
        shift: "MODE",
        /// ita2, us-tty or mtk2 (Cyrillic) [default: ita2]
        figures: "TABLE",
        /// Wrap at this width; 0 never does [default: 69 on serial and i-Telex]
        columns: "N",
        /// Fill codes after CR LF [default: 2 on serial and i-Telex]
        fill: "N",
        /// The length of a code [default: 7.5, and 8 on serial]
        code_length: "UNITS",
        /// The silence that ends a short answerback [default: 1s, and 3s on i-Telex]
        answerback_silence: "TIME",
    } switches {
        /// The peer falls back to letters on a space
        unshift_on_space => "unshift-on-space" = "true",
        /// The peer has no answerback, so a message is "sent" and never "confirmed"
        no_wru => "wru" = "false",
    }
}

settings! {
    Wiring, "Serial and i-Telex" {
        /// The speed to tell the serial driver, if not the line's
        driver_baud: "N",
        /// What the DTR pin does: on, off, motor, call, motor-low or call-low [default: on]
        dtr: "ROLE",
        /// What the RTS pin does: on, off, motor, call, motor-low or call-low [default: on]
        rts: "ROLE",
        /// What the CTS pin means: ignore, call or call-low [default: ignore]
        cts: "ROLE",
        /// keyboard or rotary: how the operator dials after pressing the call button [default: keyboard]
        dialling: "HOW",
        /// How long the motor takes to start [default: 0]
        spin_up: "TIME",
        /// Send a BREAK this long when clearing
        clear_break: "TIME",
    } switches {
        /// Take plain ASCII calls on an i-Telex port
        accept_ascii => "accept-ascii" = "true",
    }
}

settings! {
    Tones, "Sound" {
        /// The tone of an idle line [default: 2125, or found by a listener]
        mark: "HZ",
        /// The other tone [default: 170 above the mark]
        space: "HZ",
        /// The sound device to play on [default: the one after audio:]
        audio_out: "DEVICE",
        /// Key a transmitter while sending, by RTS or DTR of a serial port
        ptt: "PORT[:rts|dtr]",
    } switches {}
}

#[derive(Debug, Clone, Args)]
pub(crate) struct StationOptions {
    /// A built-in profile (see `telex profiles`) or a TOML file; other options override it [default: on a real line, the variable TELEX_PROFILE]
    #[arg(long, value_name = "NAME|FILE", help_heading = "Station")]
    profile: Option<String>,
    /// Record every code and event, for `telex inspect`
    #[arg(long, value_name = "FILE", help_heading = "Station")]
    trace: Option<PathBuf>,
    #[command(flatten)]
    protocol: Protocol,
    #[command(flatten)]
    machine: Machine,
    #[command(flatten)]
    wiring: Wiring,
    /// The i-Telex directory server, for itelex:NUMBER; name more, to be tried when it is down
    #[arg(long, value_name = "HOST[:PORT]", help_heading = "Serial and i-Telex")]
    directory: Vec<String>,
    #[command(flatten)]
    tones: Tones,
}

pub(crate) fn profile(name: &str) -> anyhow::Result<Profile> {
    let path = Path::new(name);
    match Profile::named(name) {
        Ok(profile) => Ok(profile),
        Err(unknown) if !path.exists() && !name.contains(['/', '.']) => {
            Err(Exit::Usage.because(unknown))
        }
        Err(_) => {
            read_text(path, LONGEST_PROFILE)?.parse().map_err(|error| anyhow!("{name}: {error}"))
        }
    }
}

fn default_profile() -> Option<anyhow::Result<Profile>> {
    let name = env::var_os(PROFILE_VARIABLE).filter(|name| !name.is_empty())?;
    Some(profile(&name.to_string_lossy()).context(PROFILE_VARIABLE))
}

impl StationOptions {
    /// The settings for `line`: its defaults, then the profile, then the options.
    pub(crate) fn settings(&self, line: &Address) -> anyhow::Result<Settings> {
        Ok(self.over(line, Settings::for_line(line))?.resolve(line).1)
    }

    /// `defaults`, which are those of `line`, then the profile, then the options.
    pub(crate) fn over(&self, line: &Address, mut defaults: Settings) -> anyhow::Result<Settings> {
        if self.profile.is_none()
            && let Some(profile) = default_profile().transpose()?
        {
            let echo = defaults.station.echo;
            profile.apply(&mut defaults);
            if !line.is_wire() {
                // The owner's loop echoes, and a caller does not: its text would be discarded.
                defaults.station.echo = echo;
                status::say(format_args!("using the profile that {PROFILE_VARIABLE} names"));
            }
        }
        self.layered(defaults, self.named_profile().transpose()?)
    }

    fn named_profile(&self) -> Option<anyhow::Result<Profile>> {
        self.profile.as_deref().map(profile)
    }

    fn layered(
        &self,
        mut settings: Settings,
        profile: Option<Profile>,
    ) -> anyhow::Result<Settings> {
        profile.inspect(|profile| profile.apply(&mut settings));
        self.machine.apply(&mut settings)?;
        self.protocol_only(settings)
    }

    /// The settings for a station on a virtual line.
    pub(crate) fn config(&self) -> anyhow::Result<Config> {
        Ok(self.virtual_settings()?.station)
    }

    /// The owner's default profile describes a real machine, so it has no say here.
    pub(crate) fn virtual_settings(&self) -> anyhow::Result<Settings> {
        let line = Address::Tcp { host: String::new(), port: 0 };
        let settings =
            self.layered(Settings::for_line(&line), self.named_profile().transpose()?)?;
        Ok(settings.resolve(&line).1)
    }

    /// What the profile and the options say of the machine and its port, by name.
    pub(crate) fn given(&self) -> anyhow::Result<BTreeMap<String, String>> {
        let profile = self.named_profile().or_else(default_profile).transpose()?;
        let given = profile.iter().flat_map(Profile::settings);
        let given = given.chain(self.machine.given()).chain(self.wiring.given());
        Ok(given.map(|(name, value)| (name.replace('_', "-"), value.into())).collect())
    }

    pub(crate) const fn names_script(&self) -> bool {
        self.protocol.script.is_some()
    }

    pub(crate) fn trace_file(&self) -> anyhow::Result<TraceFile> {
        TraceFile::reserve(self.trace.as_deref())
    }

    /// As [`over`](Self::over), but without the profile and the teleprinter options.
    pub(crate) fn protocol_only(&self, mut settings: Settings) -> anyhow::Result<Settings> {
        self.protocol.apply(&mut settings)?;
        self.tones.apply(&mut settings)?;
        self.wiring.apply(&mut settings)?;
        if !self.directory.is_empty() {
            set(&mut settings, "directory", &self.directory.join(","))?;
        }
        Ok(settings)
    }
}
