//! Recognises NAVTEX and SITOR-B (ITU-R M.476), in which four of every seven bits are marks.

use super::track::Track;
use crate::Signal;

pub(super) const BAUD: f32 = 100.0;
/// So few that the sender's clock cannot slip within them.
const GROUPS: usize = 20;
/// Random bits give a right group 27 times in 100.
const ENOUGH: usize = 17;
const PHASES: usize = 8;

/// The signal, the right way up, if the end of `track` is SITOR.
pub(super) fn recognise(track: &Track) -> Option<Signal> {
    let (group, length) = (7.0 * track.element, track.elements.len() as f32);
    let stretch = (GROUPS + 1) as f32 * group + track.element;
    let starts = (1..).map(|count| length - count as f32 * stretch);
    starts.take_while(|&start| start >= 0.0).take(3).find_map(|start| {
        let odds = |phase: usize| {
            let tick =
                move |bit| start + (bit as f32 + phase as f32 / PHASES as f32) * track.element;
            (0..7 * (GROUPS + 1)).map(move |bit| track.elements[tick(bit) as usize].odds)
        };
        let opening = |phase: &usize| odds(*phase).map(f32::abs).sum::<f32>();
        let phase = (0..PHASES).max_by(|a, b| opening(a).total_cmp(&opening(b)))?;
        let bits: Vec<_> = odds(phase).map(|odds| odds > 0.0).collect();
        [(4, track.signal), (3, track.signal.reversed())]
            .into_iter()
            .find_map(|(marks, signal)| has_groups(&bits, marks).then_some(signal))
    })
}

/// One start-stop character, repeated, has the same count at every alignment. SITOR has it at one.
fn has_groups(bits: &[bool], marks: usize) -> bool {
    let right = |alignment: usize| {
        let groups = bits[alignment..].chunks_exact(7).take(GROUPS);
        groups.filter(|group| group.iter().filter(|&&bit| bit).count() == marks).count()
    };
    (1..=2).contains(&(0..7).filter(|&alignment| right(alignment) >= ENOUGH).count())
}
