//! The tones and the devices that the user has named.

use telex_link::Baud;

use super::table::Setter;

/// The settings of a sound line. Tones are in Hz.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SoundSettings {
    /// The mark tone. With neither tone, a listener finds them.
    pub mark: Option<u16>,
    /// The space tone.
    pub space: Option<u16>,
    /// The mark tone to send, if it is not the one heard.
    pub send_mark: Option<u16>,
    /// The space tone to send, if it is not the one heard.
    pub send_space: Option<u16>,
    /// The line rests on space, and signals calls as ED1000 does.
    pub ed1000: bool,
    /// The station's figures were chosen. Otherwise a recording has those that are usual at its speed.
    pub keeps_figures: bool,
    /// The sound device to play on, if it is not the one that is heard.
    pub audio_out: Option<String>,
    /// A sound card may have no output, and what would be sent is then dropped. This suits a listener.
    pub may_be_mute: bool,
    /// What keys a transmitter. It is set by name, as `ptt`.
    pub(crate) ptt: Option<Ptt>,
    /// The speed within a recording, whose station is not paced.
    pub(crate) recorded_baud: Option<Baud>,
}

/// A pin of a serial port, which is RTS unless it is DTR.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Ptt {
    pub(crate) port: String,
    pub(crate) is_dtr: bool,
}

fn ptt(text: &str) -> Result<Option<Ptt>, String> {
    let wrong = || format!("`{text}` is not PORT, PORT:rts or PORT:dtr");
    let (port, is_dtr) = match text.rsplit_once(':') {
        Some((port, pin)) if pin.eq_ignore_ascii_case("rts") => (port, false),
        Some((port, pin)) if pin.eq_ignore_ascii_case("dtr") => (port, true),
        // A port's own name may hold colons, as in /dev/serial/by-path.
        Some((_, pin)) if pin.chars().all(char::is_alphabetic) => return Err(wrong()),
        _ => (text, false),
    };
    if port.is_empty() { Err(wrong()) } else { Ok(Some(Ptt { port: port.into(), is_dtr })) }
}

fn tone(text: &str) -> Result<Option<u16>, String> {
    let tone = text.parse::<f32>().ok().filter(|tone| (100.0..=3900.0).contains(tone));
    Ok(Some(
        tone.ok_or_else(|| format!("`{text}` is not a tone from 100 to 3900 Hz"))?.round() as u16
    ))
}

impl SoundSettings {
    #[rustfmt::skip]
    #[allow(clippy::unit_arg)]
    pub(super) const NAMES: &[(&str, Setter<Self>)] = &[
        ("mark", |s, v| Ok(s.mark = tone(v)?)),
        ("space", |s, v| Ok(s.space = tone(v)?)),
        ("send-mark", |s, v| Ok(s.send_mark = tone(v)?)),
        ("send-space", |s, v| Ok(s.send_space = tone(v)?)),
        ("audio-out", |s, v| Ok(s.audio_out = Some(v.strip_prefix("audio:").unwrap_or(v).into()))),
        ("ptt", |s, v| Ok(s.ptt = ptt(v)?)),
        ("ed1000", |s, v| Ok(s.ed1000 = v.parse()?)),
    ];
}
