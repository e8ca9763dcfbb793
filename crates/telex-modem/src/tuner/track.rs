//! A stretch of sound, as the slicer hears it at one pair of tones and one speed.

use crate::{
    Signal,
    demodulator::{Element, Filter, Slicer},
};

pub(super) struct Track {
    pub(super) signal: Signal,
    pub(super) elements: Vec<Element>,
    /// The length of an element, in ticks.
    pub(super) element: f32,
}

impl Track {
    pub(super) fn new(rate: f32, samples: &[f32], signal: Signal) -> Self {
        let mut filter = Filter::new(rate, signal);
        let (mut slicer, mut elements) = (Slicer::new(filter.element()), Vec::new());
        filter.push(samples, |tones| elements.push(slicer.weigh(tones)));
        Self { signal, elements, element: filter.element() }
    }

    pub(super) fn reverse(&mut self) {
        self.signal = self.signal.reversed();
        self.elements.iter_mut().for_each(|element| *element = element.reversed());
    }

    pub(super) fn seconds(&self, ticks: f32) -> f32 {
        ticks / self.element / self.signal.baud
    }
}
