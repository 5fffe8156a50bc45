//! What each column of a table holds, from one pass over its lines.

use super::cell::Cell;
use std::cell::OnceCell;

#[derive(Clone)]
pub struct Census {
    pub amounts: usize,
    pub texts: usize,
    /// The plain whole numbers.
    pub wholes: usize,
    pub sum: f64,
    pub least: f64,
    pub most: f64,
    /// The number of different cells, once that was asked.
    pub(super) distinct: OnceCell<usize>,
}

impl Census {
    pub(super) fn new() -> Self {
        let (least, most, distinct) = (f64::MAX, f64::MIN, OnceCell::new());
        Self { amounts: 0, texts: 0, wholes: 0, sum: 0.0, least, most, distinct }
    }

    #[inline]
    pub(super) fn count(&mut self, cell: Cell) {
        self.amounts += usize::from(cell.is_amount());
        self.texts += usize::from(cell.is_text());
        self.wholes +=
            usize::from(matches!(cell, Cell::Number(value) if value as i64 as f64 == value));
        if let Some(value) = cell.value() {
            (self.sum, self.least, self.most) =
                (self.sum + value, self.least.min(value), self.most.max(value));
        }
    }
}
