//! The tones that the user has named.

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
    /// The speed within a recording, whose station is not paced.
    pub(crate) recorded_baud: Option<Baud>,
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
        ("ed1000", |s, v| Ok(s.ed1000 = v.parse()?)),
    ];
}
