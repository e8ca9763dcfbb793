//! One way to read a track, and how well it does.

use std::collections::BTreeSet;

use super::{tones, track::Track};
use crate::{
    Signal,
    demodulator::{BORDER, Character, Framer, Keyed, Patience, Rhythm, Source, Squelch},
};

/// The share of the loud characters that must be text. Loud is as a share of the text's power.
const MOSTLY: f32 = 0.75;
const LOUD: f32 = 0.4;
/// Each tone must be this much stronger when it is keyed than when it is not.
const KEYING_DEPTH: f32 = 4.5;
/// The clarity above that of noise that the characters must have between them.
const PRESENCE: f32 = 25.0;
/// The greatest mean misfit, with no noise and for each unit of it. Fewer than `AMPLE` characters
/// must fit better, since a few can fit by chance.
const MISFIT: f32 = 0.1;
const MISFIT_FROM_NOISE: f32 = 0.5;
const AMPLE: f32 = 10.0;
/// Misfits below this do not tell readings apart.
const SLIGHT_MISFIT: f32 = 0.01;
/// Mark is usually the lower tone, which settles a tie.
const UPSIDE_DOWN: f32 = 1.2;
/// How many different characters it takes to show ASCII.
const FEWEST_ASCII: usize = 6;
const LTRS: u16 = 31;

#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    /// With its tones where they were measured to be.
    pub(super) signal: Signal,
    pub(super) is_ascii: bool,
    /// It is nothing but LTRS.
    pub(super) is_idle: bool,
    pub(super) characters: usize,
    /// Lower is better.
    pub(super) cost: f32,
    /// How many seconds ago its first and last characters ended.
    pub(super) began: f32,
    pub(super) ended: f32,
}

impl Reading {
    /// There is none if the track is not mostly characters of `bits` data bits.
    pub(super) fn new(track: &Track, bits: u8) -> Option<Self> {
        let judged = read(track, bits);
        let from = |source| judged.iter().filter(move |it| it.1 == source).map(|it| &it.0);
        let text: Vec<_> = from(Source::Text).collect();
        let (first, last, count) = (text.first()?, text.last()?, text.len() as f32);
        let heard: Vec<_> = text.iter().copied().chain(from(Source::Stranger)).collect();
        let [mark, space] =
            [0, 1].map(|tone| text.iter().fold(Keyed::default(), |sum, it| sum + it.keyed[tone]));

        let loud = LOUD * mean(&text, |it| it.power);
        let unexplained = from(Source::Noise).filter(|it| !it.is_onset && it.power > loud).count();
        let clarity = mean(&text, |it| (it.power / it.noise).min(100.0));
        let misfit = mean(&heard, |it| it.misfit);
        let allowed = (MISFIT + MISFIT_FROM_NOISE / clarity) * (count / AMPLE).min(1.0).sqrt();
        let is_sound = count >= MOSTLY * (heard.len() + unexplained) as f32
            && misfit <= allowed * f32::from(bits + 2) / 7.0
            && (clarity - BORDER) * count >= PRESENCE
            && mark.depth(space).min(space.depth(mark)) >= KEYING_DEPTH
            && (bits == 5 || is_more_than_five_bit(&text, bits));

        let Signal { baud, .. } = track.signal;
        let measured =
            (track.signal.mark + mark.offset() * baud, track.signal.space + space.offset() * baud);
        let (mark, space) = tones::usual(measured, 8.0);
        let length: f32 = heard.iter().map(|character| description(character, bits)).sum();
        let ago = |it: &Character| track.seconds(track.elements.len() as f32 - it.end as f32);
        is_sound.then(|| Self {
            signal: Signal::new(mark, space, baud),
            is_ascii: bits > 5,
            is_idle: bits == 5 && text.len() > 2 && text[1..].iter().all(|it| it.code == LTRS),
            characters: text.len(),
            cost: (misfit + SLIGHT_MISFIT)
                * length.sqrt()
                * if mark > space { UPSIDE_DOWN } else { 1.0 },
            began: ago(first),
            ended: ago(last),
        })
    }

    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.is_ascii == other.is_ascii && self.signal.is_like(other.signal)
    }
}

fn mean(characters: &[&Character], measure: impl Fn(&Character) -> f32) -> f32 {
    characters.iter().map(|it| measure(it)).sum::<f32>() / characters.len() as f32
}

/// Five-bit code with gaps between its characters is also ASCII with every top bit set, and so
/// is a pattern that repeats.
fn is_more_than_five_bit(text: &[&Character], bits: u8) -> bool {
    let is_short = |it: &Character| (it.code >> 5).count_ones() + 5 == u32::from(bits);
    let codes: BTreeSet<_> = text.iter().map(|it| it.code).collect();
    codes.len() >= FEWEST_ASCII && mean(text, |it| u8::from(is_short(it)).into()) <= 0.9
}

fn read(track: &Track, bits: u8) -> Vec<(Character, Source)> {
    let (mut framer, mut squelch) = (Framer::new(track.element, bits), Squelch::new(track.element));
    let Patience { step, framing: [_, delay], .. } = Patience::RECORDING;
    for elements in track.elements.chunks((step * track.element) as usize) {
        elements.iter().for_each(|&element| framer.push(element));
        framer.decide(delay).into_iter().for_each(|character| squelch.push(character));
    }
    // The last character may be cut off, which would count against the right reading.
    let is_whole =
        |it: &Character| it.end as f32 <= track.elements.len() as f32 - track.element / 4.0;
    framer.ending().into_iter().filter(is_whole).for_each(|character| squelch.push(character));
    squelch.judge_all()
}

/// About how many bits it takes to describe a character. Where two readings fit, the shorter is
/// right. Blanks are dear, because an idle sender's LTRS are blanks upside down.
fn description(character: &Character, bits: u8) -> f32 {
    let timing = if character.rhythm == Rhythm::OnBeat { 0.0 } else { 4.0 };
    f32::from(bits) + timing + if character.code == 0 { 10.0 } else { 0.0 }
}
