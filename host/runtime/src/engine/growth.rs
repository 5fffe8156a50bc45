//! Counts that grow from turn to turn.

/// How a count grows from one cycle to the next.
#[derive(Clone, Copy)]
pub struct Growth {
    numerator: u64,
    denominator: u64,
    cap: u64,
}

impl Growth {
    /// The default cap only keeps products from overflowing.
    pub const fn by(numerator: u64, denominator: u64) -> Self {
        Self { numerator, denominator, cap: 1 << 30 }
    }

    pub const fn up_to(self, cap: u64) -> Self {
        Self { cap, ..self }
    }

    pub fn apply(self, count: u64) -> u64 {
        (count.saturating_mul(self.numerator) / self.denominator).min(self.cap)
    }

    /// The count after growing so many `times` from the `first`.
    pub fn after(self, times: usize, first: u64) -> u64 {
        (0..times).fold(first, |count, _| self.apply(count))
    }
}
