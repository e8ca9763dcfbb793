//! Which tones a sound line uses.

use telex_link::Baud;
use telex_modem::{Hints, Signal};
use telex_text::ita2::Figures;

use crate::Settings;

const AMATEUR_SHIFT: u16 = 170;

fn pair(mark: Option<u16>, space: Option<u16>) -> Option<(f32, f32)> {
    let mark = mark.or(space.map(|space| space.abs_diff(AMATEUR_SHIFT)))?;
    Some((mark.into(), space.unwrap_or(mark.saturating_add(AMATEUR_SHIFT)).into()))
}

fn speed(baud: Baud) -> Option<f32> {
    (baud != Baud::UNPACED).then(|| (100.0 / baud.time_of(2).as_secs_f32()).round() / 100.0)
}

/// Only amateurs use 45.45 baud.
fn is_amateur(signal: Signal) -> bool {
    (45.0..46.0).contains(&signal.baud)
}

impl Settings {
    /// What the user has said of the signal that is heard.
    pub(super) fn hints(&self) -> Hints {
        let mut hints = Hints::default();
        hints.tones = pair(self.sound.mark, self.sound.space);
        hints.baud = speed(self.station.baud).or(self.sound.recorded_baud.and_then(speed));
        hints
    }

    pub(super) fn heard_signal(&self) -> Signal {
        let (Hints { tones, baud, .. }, usual) = (self.hints(), Signal::AMATEUR);
        let (mark, space) = tones.unwrap_or((usual.mark, usual.space));
        Signal::new(mark, space, baud.unwrap_or(usual.baud))
    }

    pub(super) fn sent_signal(&self) -> Signal {
        let heard = self.heard_signal();
        let own = pair(self.sound.send_mark, self.sound.send_space);
        own.map_or(heard, |(mark, space)| Signal::new(mark, space, heard.baud))
    }

    /// Refuses a signal that could not be read.
    pub(super) fn check_signal(&self) -> Result<(), &'static str> {
        match [self.heard_signal(), self.sent_signal()] {
            [heard, _] if !(10.0..=300.0).contains(&heard.baud) => {
                Err("a sound line runs at 10 to 300 baud")
            }
            both if both.iter().any(|signal| (signal.mark - signal.space).abs() < 20.0) => {
                Err("mark and space must be at least 20 Hz apart")
            }
            _ => Ok(()),
        }
    }

    /// Leaves the speed to the recording, so that the station need not wait.
    pub(super) fn unpace(&mut self) {
        let baud = std::mem::replace(&mut self.station.baud, Baud::UNPACED);
        self.sound.recorded_baud =
            Some(baud).filter(|&baud| baud != Baud::UNPACED).or(self.sound.recorded_baud);
    }

    /// Amateurs have American figures, and fall back to letters on a space.
    pub(super) fn follow_custom(&mut self, signal: Signal) {
        if !self.sound.keeps_figures {
            let is_amateur = is_amateur(signal);
            self.station.figures = if is_amateur { Figures::Us } else { Figures::Ita2 };
            self.station.unshift_on_space = is_amateur;
        }
    }

    /// Naming the figures sets the whole custom aside, and then one false shift spoils many words.
    pub(super) fn lapsed_custom(&self, signal: Signal) -> Option<&'static str> {
        (is_amateur(signal) && !self.station.unshift_on_space).then_some(
            "figures will go on past a space; if words print as digits, add --unshift-on-space",
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_listener_is_told_when_an_amateurs_spaces_will_not_end_figures() {
        let is_told = |baud, given: &[(&str, &str)]| {
            let (mut settings, signal) = (Settings::plain(), Signal::new(2125.0, 2295.0, baud));
            given.iter().for_each(|(name, value)| settings.set(name, value).unwrap());
            settings.follow_custom(signal);
            settings.lapsed_custom(signal).is_some()
        };
        let (figures, unshift) = (("figures", "us-tty"), ("unshift-on-space", "true"));
        assert!(is_told(45.45, &[figures]));
        assert!(!is_told(45.45, &[figures, unshift]));
        assert!(!is_told(45.45, &[]));
        assert!(!is_told(50.0, &[figures]));
    }
}
