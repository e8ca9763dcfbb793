//! Keeps noise off the paper. One weak character looks like noise, so runs of them are judged.

use std::time::Duration;

use super::{Heard, framer::Element, slicer::FAINTEST_POWER};

/// The power of a character's own tones over that of the others is about 4 for noise, and 8 for the
/// weakest signal that can be read.
const BORDER: f32 = 5.2;
/// The evidence that opens the squelch, and that closes it.
const OPENS: f32 = 4.5;
const CLOSES: f32 = -5.0;
/// A doubtful character with less than this share of its neighbours' power is not one of them.
const STRAY_POWER: f32 = 0.3;
const SUDDENLY_WEAK: f32 = 0.9;
const CLEAN: f32 = 2.0;
const POWER_GAIN: f32 = 0.2;
const SILENT_POWER: f32 = 0.02;
/// As a share of the loudest amplitude in a character.
const QUIET: f32 = 0.3;
const MOST_HELD: usize = 64;

#[derive(Default)]
pub(super) struct Squelch {
    is_open: bool,
    /// Characters in doubt, with their power, and the sum of the evidence for them.
    held: Vec<(Heard, f32)>,
    evidence: f32,
    power: f32,
}

impl Squelch {
    pub(super) const fn is_open(&self) -> bool {
        self.is_open
    }

    pub(super) fn push(
        &mut self,
        heard: Heard,
        before: Element,
        elements: &[Element; 7],
        passed: &mut Vec<Heard>,
    ) {
        let (mut own, mut other) = (FAINTEST_POWER, 7.0 * FAINTEST_POWER);
        for Element { mark, space, .. } in elements {
            own += mark.max(*space).powi(2);
            other += mark.min(*space).powi(2);
        }
        let evidence = (own / other / BORDER).ln();
        self.evidence += match evidence {
            // A clean character is proof enough by itself.
            CLEAN.. => OPENS - CLOSES,
            _ if self.is_open && own < self.power * STRAY_POWER / 2.0 => evidence - SUDDENLY_WEAK,
            _ => evidence,
        };
        // Quiet, and then the mark that a transmission opens with, look like a character.
        let loudest =
            elements.iter().map(|element| element.mark.max(element.space)).fold(0.0, f32::max);
        let quiet = loudest * if self.is_open { QUIET / 2.0 } else { QUIET };
        let is_onset = before.mark.max(elements[0].space) <= quiet;
        self.held.extend((!is_onset).then_some((heard, own)));
        if self.evidence >= if self.is_open { 0.0 } else { OPENS } {
            let floor = own * if self.is_open { SILENT_POWER } else { STRAY_POWER };
            passed.extend(
                self.held.drain(..).skip_while(|&(_, power)| power < floor).map(|(heard, _)| heard),
            );
            self.power += (own - self.power) * if self.is_open { POWER_GAIN } else { 1.0 };
            (self.is_open, self.evidence) = (true, 0.0);
        } else if self.evidence < if self.is_open { CLOSES } else { 0.0 }
            || self.held.len() > MOST_HELD
        {
            self.settle(passed);
            self.is_open = false;
        }
    }

    /// Decides about held characters that nothing has followed since `time`.
    pub(super) fn expire(&mut self, time: Duration, passed: &mut Vec<Heard>) {
        if self.held.last().is_some_and(|(heard, _)| heard.at < time) {
            self.settle(passed);
        }
    }

    /// The last of a signal may be doubtful, and yet as loud as the rest.
    fn settle(&mut self, passed: &mut Vec<Heard>) {
        let floor = if self.is_open { self.power * STRAY_POWER } else { f32::INFINITY };
        passed.extend(
            self.held.drain(..).take_while(|&(_, power)| power > floor).map(|(heard, _)| heard),
        );
        self.evidence = 0.0;
    }
}
