//! Measures a speed from the times between edges, which are whole numbers of elements.

use std::f32::consts::TAU;

use super::track::Track;

/// Tracks at these speeds are each good for edges down to a third of their own speed.
pub(super) const PROBES: [f32; 3] = [75.0, 150.0, 300.0];
const SLOWEST: f32 = 0.27;
const FASTEST: f32 = 1.12;
const STEP: f32 = 1.01;
/// A speed within `NEAR` of one of these is that.
const STANDARD: [f32; 9] = [45.45, 50.0, 56.9, 75.0, 100.0, 110.0, 150.0, 200.0, 300.0];
const NEAR: f32 = 0.028;
/// The odds that end a run of the other tone.
const CLEAR: f32 = 4.0;
const FEWEST_RUNS: usize = 6;
/// In elements. Longer runs are idle line.
const LONGEST_RUN: f32 = 6.5;
/// The mean cosine that shows whole numbers.
const REGULAR: f32 = 0.55;

pub(super) fn is_like(baud: f32, other: f32) -> bool {
    (baud / other - 1.0).abs() < NEAR
}

/// The slowest speed at which the runs of one tone are whole.
pub(super) fn measure(track: &Track) -> Option<f32> {
    let runs = runs(track);
    // Runs of mark include stops of any length, and we do not know yet which tone is mark.
    let regularity = |baud: f32| {
        let of = |runs: &Vec<f32>| {
            let lengths = runs.iter().map(|run| run * baud);
            let cosine = |length: f32| if length < 0.5 { -1.0 } else { (TAU * length).cos() };
            let sum: f32 = lengths.filter(|&length| length < LONGEST_RUN + 3.0).map(cosine).sum();
            sum / runs.len().max(FEWEST_RUNS) as f32
        };
        let (one, other) = (of(&runs[0]), of(&runs[1]));
        0.75 * one.max(other) + 0.25 * one.min(other)
    };
    let speeds = std::iter::successors(Some(SLOWEST), |share| Some(share * STEP));
    let speeds = speeds.take_while(|&share| share < FASTEST).map(|share| share * track.signal.baud);
    let scored: Vec<_> = speeds.map(|baud| (baud, regularity(baud))).collect();
    let is_peak = |three: &&[(f32, f32)]| three[1].1 >= three[0].1.max(three[2].1).max(REGULAR);
    let (rough, _) = scored.windows(3).find(is_peak)?[1];
    let baud = refine(&runs, rough).unwrap_or(rough);
    let standard = STANDARD.into_iter().find(|&standard| is_like(baud, standard));
    Some(standard.unwrap_or((baud * 10.0).round() / 10.0))
}

/// The stronger tone's runs are too long by as much as the other's are too short, so each tone's
/// mean run counts once.
fn refine(runs: &[Vec<f32>; 2], rough: f32) -> Option<f32> {
    let (mut elements, mut seconds) = (0.0, 0.0);
    for runs in runs {
        let is_whole = |run: &&f32| {
            let length = *run * rough;
            (0.5..LONGEST_RUN).contains(&length) && (length - length.round()).abs() < 0.25
        };
        let whole: Vec<f32> = runs.iter().filter(is_whole).copied().collect();
        elements += whole.iter().map(|run| (run * rough).round()).sum::<f32>() / whole.len() as f32;
        seconds += whole.iter().sum::<f32>() / whole.len() as f32;
    }
    Some(elements / seconds).filter(|baud| baud.is_finite())
}

/// The lengths, in seconds, of the runs of each tone.
fn runs(track: &Track) -> [Vec<f32>; 2] {
    let (mut runs, mut crossing, mut current) = ([Vec::new(), Vec::new()], 0.0, None);
    for (tick, pair) in track.elements.windows(2).enumerate() {
        let (before, odds) = (pair[0].odds, pair[1].odds);
        if (before > 0.0) != (odds > 0.0) {
            crossing = tick as f32 + before / (before - odds);
        }
        match current {
            _ if odds.abs() < CLEAR => {}
            Some((is_mark, _)) if is_mark == (odds > 0.0) => {}
            _ => {
                if let Some((is_mark, since)) = current.replace((odds > 0.0, crossing)) {
                    runs[usize::from(is_mark)].push(track.seconds(crossing - since));
                }
            }
        }
    }
    runs
}
