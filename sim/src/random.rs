//! SplitMix64. It is written out because stored seeds must give the same run in every release.

#[derive(Debug, Clone)]
pub(crate) struct Random(pub(crate) u64);

impl Random {
    pub(crate) fn below(&mut self, limit: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mut z = self.0;
        z = (z ^ z >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (z ^ z >> 31) % limit
    }

    pub(crate) fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.below(choices.len() as u64) as usize]
    }

    pub(crate) fn code(&mut self) -> u8 {
        self.below(32) as u8
    }
}

#[test]
fn the_first_output_for_seed_zero_is_the_published_one() {
    assert_eq!(Random(0).below(u64::MAX), 0xE220_A839_7B1D_CDAF);
}
