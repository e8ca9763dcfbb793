//! The modem, on signals from a generator that shares no code with the modulator.

mod band;
mod generator;
mod keyer;
mod receiver;
mod wav;
