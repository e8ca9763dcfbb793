//! Digits and numbers.

use super::Word;
use crate::{Fold, sign::Sign};

impl<R: FnMut(usize, Fold)> Word<'_, R> {
    /// Rule 11: digits, and the Tamil and Sinhala numbers that have no place value.
    pub(super) fn number(&mut self) {
        let value = |sign: &Sign| {
            if let Sign::Number(value) = *sign { Some(u64::from(value)) } else { None }
        };
        let values: Vec<u64> = self.signs[self.index - 1..].iter().map_while(value).collect();
        self.index += values.len() - 1;
        if values.iter().all(|&value| value < 10) {
            return values.iter().for_each(|digit| self.text(&digit.to_string()));
        }
        let (mut thousands, mut rest, mut digit) = (0u128, 0, 0);
        for value in values {
            match value {
                ..10 => rest += std::mem::replace(&mut digit, value),
                1000 => {
                    let count = thousands.saturating_add(u128::from(rest + digit));
                    (thousands, rest, digit) = (count.max(1).saturating_mul(1000), 0, 0);
                }
                _ => rest += std::mem::take(&mut digit).max(1) * value,
            }
        }
        self.text(&thousands.saturating_add(u128::from(rest + digit)).to_string());
    }
}
