//! Batched evaluation of many vectors.

use super::energy::Energy;
use super::programs::Programs;
use super::signs::cost_of_words;
use bytemuck::Pod;
use std::time::Duration;
use warpsearch_base::Result;
use warpsearch_kernels::qubo::{Evaluate, TILE};
use warpsearch_kernels::{Slice, State, Word};
use warpsearch_runtime::backend::{Batch, Domain, Machine, Program, Teams};
use warpsearch_runtime::engine::{Check, Flow, unchecked};

/// What a word must hold, for evaluation and for steepest ascent. It is past 16 bits.
pub(super) fn word_bound(energy: &Energy) -> i128 {
    // The kernel sums the parts of up to 64 fields in a word.
    (64 * energy.word_bound()).max(1 << 16)
}

/// The tiled kernel, ready on a machine.
pub struct Tiles {
    batch: Box<dyn Batch>,
    costs: State<i32>,
    pitch: usize,
}

impl Tiles {
    /// Stores the couplings just for this.
    pub fn prepare(machine: &Machine, energy: &Energy) -> Result<Self> {
        fn open<W: Word + Pod>(machine: &Machine, energy: &Energy) -> Result<Tiles> {
            Tiles::open(machine, &unchecked(|check| Programs::<W>::new(energy, None, check))?, 1024)
        }
        if word_bound(energy) < i128::from(i32::MAX) {
            open::<i32>(machine, energy)
        } else {
            open::<i64>(machine, energy)
        }
    }

    pub(super) fn open<W: Word + Pod>(
        machine: &Machine,
        programs: &Programs<W>,
        vectors: usize,
    ) -> Result<Self> {
        let (kernel, layout) = Evaluate::<W>::new(programs.couplings);
        let program = Program::new(
            kernel,
            &programs.inputs,
            layout,
            programs.size(),
            Domain::Words,
            Teams::of(programs.size() / 4),
        );
        let batch = machine.open(&program, vectors.div_ceil(TILE) as u64, false)?;
        Ok(Self {
            batch,
            costs: kernel.costs,
            pitch: Evaluate::<W>::pitch(programs.couplings.size) as usize,
        })
    }

    /// The costs of `count` vectors of signs.
    pub fn costs(
        &mut self,
        count: usize,
        vector: &dyn Fn(usize) -> Vec<i32>,
        check: Check<'_>,
    ) -> Flow<Vec<i64>> {
        let slice = Slice::unlimited();
        let mut costs = Vec::with_capacity(count);
        while costs.len() < count {
            let wave = costs.len()..count.min(costs.len() + self.batch.capacity() * TILE);
            let mut tiles = vec![Vec::new(); wave.len().div_ceil(TILE)];
            for (tile, first) in tiles.iter_mut().zip(wave.clone().step_by(TILE)) {
                *tile = vec![0; TILE * self.pitch];
                for (row, index) in tile.chunks_mut(self.pitch).zip(first..wave.end) {
                    row.iter_mut().zip(vector(index)).for_each(|(x, sign)| *x = (sign < 0).into());
                    check()?;
                }
            }
            self.batch.restart(0, &tiles)?;
            while !self.batch.statuses().iter().all(|status| status.fulfils(&slice)) {
                self.batch.advance(&slice, Duration::from_millis(20), &mut || check().is_err())?;
                check()?;
            }
            self.batch.gather()?;
            for tile in 0..tiles.len() {
                costs.extend(
                    self.batch.read(tile, self.costs, 2 * TILE)?.chunks(2).map(cost_of_words),
                );
            }
            costs.truncate(wave.end);
        }
        Ok(costs)
    }
}
