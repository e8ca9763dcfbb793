//! Which nibble layout a recording was made in.

use telex_link::{Framing, Mode, Sequence};

use crate::{Log, transcript::Meaning};

/// How well one layout explains a recording.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct LayoutFit {
    /// The layout.
    pub framing: Framing,
    /// The confirmations and change-backs that it finds.
    pub sequences: usize,
    /// The 8-bit characters that it reads.
    pub characters: usize,
    /// How many of those are damaged, unassigned or control characters.
    pub flaws: usize,
    /// It finds 8-bit traffic, and no other layout explains that better.
    pub fits: bool,
}

/// Tries all eight layouts on a log.
pub fn layout_fits(log: &Log) -> Vec<LayoutFit> {
    let measure = |&framing| {
        let mut fit = LayoutFit { framing, sequences: 0, characters: 0, flaws: 0, fits: false };
        for segment in log.segments(Some(framing)) {
            match segment.meaning {
                Meaning::Sequence(
                    Sequence::Ok | Sequence::Mnemonic(_) | Sequence::ChangeBack(_),
                ) => fit.sequences += 1,
                Meaning::Text(text, flaws) if segment.mode != Mode::Ita2 => {
                    fit.characters += text.chars().count();
                    fit.flaws += flaws;
                }
                _ => {}
            }
        }
        fit
    };
    let mut fits: Vec<_> = Framing::ALL.iter().map(measure).collect();
    let score = |fit: &LayoutFit| {
        let plausible = fit.sequences + fit.characters > 0 && fit.flaws * 4 <= fit.characters;
        plausible.then_some((fit.sequences, std::cmp::Reverse(fit.flaws)))
    };
    let best = fits.iter().filter_map(score).max();
    fits.iter_mut().for_each(|fit| fit.fits = best.is_some() && score(fit) == best);
    fits
}
