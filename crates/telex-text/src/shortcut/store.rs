//! Storage for what an automaton learns.

use std::{hash::Hash, ops::Index};

use rustc_hash::FxHashMap;

/// A large table of `zero`. The system gives it memory only where it is touched.
pub(super) fn zeroed<T: Clone, const N: usize>(zero: T) -> Box<[T; N]> {
    vec![zero; N].try_into().ok().expect("the length is N")
}

/// Numbers up to `LIMIT` distinct values, from 0.
pub(super) struct Numbering<T, const LIMIT: usize> {
    values: Vec<T>,
    numbers: FxHashMap<T, usize>,
}

impl<T: Clone + Eq + Hash, const LIMIT: usize> Numbering<T, LIMIT> {
    pub(super) fn new() -> Self {
        Self { values: Vec::new(), numbers: FxHashMap::default() }
    }

    pub(super) fn is_full(&self) -> bool {
        self.values.len() == LIMIT
    }

    /// Returns `None` if `value` is new and there is no room for it.
    pub(super) fn number(&mut self, value: T) -> Option<usize> {
        if let Some(&number) = self.numbers.get(&value) {
            return Some(number);
        }
        let number = (!self.is_full()).then_some(self.values.len())?;
        self.values.push(value.clone());
        self.numbers.insert(value, number);
        Some(number)
    }
}

impl<T, const LIMIT: usize> Index<usize> for Numbering<T, LIMIT> {
    type Output = T;

    fn index(&self, number: usize) -> &T {
        &self.values[number]
    }
}
