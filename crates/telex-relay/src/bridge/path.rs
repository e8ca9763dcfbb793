//! The way from one line of a bridge to the other, where faults can be put.

use std::collections::VecDeque;

use telex_link::{Instant, Role};

/// What lies between the two lines of a bridge. The caller is on the first.
pub trait Path {
    /// Takes a code from one end.
    fn push(&mut self, from: Role, code: u8, now: Instant);

    /// The next code from that end which has come through.
    fn pop(&mut self, from: Role, now: Instant) -> Option<u8>;

    /// How many codes from that end it holds.
    fn backlog(&self, from: Role) -> usize;

    /// When [`pop`](Self::pop) will next have something, if nothing more is pushed.
    fn deadline(&self) -> Option<Instant> {
        None
    }
}

/// Passes every code on at once.
impl Path for [VecDeque<u8>; 2] {
    fn push(&mut self, from: Role, code: u8, _: Instant) {
        self[from as usize].push_back(code);
    }

    fn pop(&mut self, from: Role, _: Instant) -> Option<u8> {
        self[from as usize].pop_front()
    }

    fn backlog(&self, from: Role) -> usize {
        self[from as usize].len()
    }
}
