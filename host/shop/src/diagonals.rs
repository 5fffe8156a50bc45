//! Evaluation of many orders by anti-diagonals.

use crate::FlowShop;
use crate::methods::programs::Programs;
use crate::methods::times::Times;
use std::time::Duration;
use warpsearch_base::{Result, Value};
use warpsearch_family::Pricer;
use warpsearch_kernels::Slice;
use warpsearch_runtime::backend::{Batch, Machine};
use warpsearch_runtime::engine::Units;

/// The orders that are in memory at once.
const WAVE: u64 = 1024;

pub struct Diagonals {
    batch: Box<dyn Batch>,
    units: Units,
    /// The parallel steps of the last evaluation.
    pub steps: i64,
}

impl Diagonals {
    /// `lanes` is as [`warpsearch_base::Tuning::lanes`].
    pub fn new(shop: &FlowShop, machine: &Machine, lanes: Option<u32>) -> Result<Self> {
        let (times, n, m) = (Times::new(shop), shop.jobs, shop.machines);
        // Theorem 2: this many lanes keep the cost, lanes times steps, at O(nm).
        let cost_optimal = (n * m).div_ceil(n + m - 1) as u32;
        let lanes = lanes
            .map_or(m as u32, |lanes| if lanes == 0 { cost_optimal } else { lanes.min(m as u32) });
        let program = match times.word_bound() < i128::from(i32::MAX) {
            true => Programs::<i32>::new(&times).evaluate(lanes),
            false => Programs::<i64>::new(&times).evaluate(lanes),
        };
        Ok(Self { batch: machine.open(&program, WAVE, false)?, units: times.units, steps: 0 })
    }
}

impl Pricer for Diagonals {
    fn objectives(&mut self, orders: &[Vec<i32>]) -> Result<Vec<Value>> {
        let mut values = Vec::new();
        for wave in orders.chunks(self.batch.capacity()) {
            self.batch.restart(0, wave)?;
            self.batch.advance(&Slice::unlimited(), Duration::ZERO, &mut || false)?;
            let statuses = self.batch.statuses();
            values.extend(statuses.iter().map(|status| self.units.objective(status.best)));
            self.steps = statuses[0].steps;
        }
        Ok(values)
    }
}
