//! Shows packs of annealing searches, each in one slot of a batch, as single searches.

use super::signs::cost_of_words;
use crate::Result;
use crate::backend::{Batch, Program};
use crate::engine::{Group, Run};
use std::time::Duration;
use warpsearch_kernels::qubo::PACK;
use warpsearch_kernels::{Slice, State, Status};

/// The program of packs of anneals, and each search's best cost within a pack.
#[derive(Clone)]
pub struct PackProgram {
    pub program: Program,
    pub best_costs: State<i32>,
}

struct Packs {
    packs: Box<dyn Batch>,
    best_costs: State<i32>,
    /// Lanes of the first pack that lie before the first search.
    skipped: usize,
    statuses: Vec<Status>,
}

impl PackProgram {
    pub fn open(self, run: &Run<'_>, searches: u64) -> Result<Group> {
        let Self { program, best_costs } = self;
        // One more, for a range that starts within a pack. An unused pack costs no memory.
        let packs = run.machine().open(&program, searches.div_ceil(PACK as u64) + 1, false)?;
        let packs =
            if packs.capacity() > 1 { packs } else { run.machine().open(&program, 2, true)? };
        Ok(Group::new(
            Box::new(Packs { packs, best_costs, skipped: 0, statuses: Vec::new() }),
            program,
        ))
    }
}

impl Batch for Packs {
    fn capacity(&self) -> usize {
        (self.packs.capacity() - 1) * PACK
    }

    fn restart(&mut self, first: u64, starts: &[Vec<i32>]) -> Result<()> {
        (self.skipped, self.statuses) = (first as usize % PACK, vec![Status::FRESH; starts.len()]);
        let mut words =
            vec![vec![0; starts[0].len()]; (self.skipped + starts.len()).div_ceil(PACK)];
        for (lane, start) in (self.skipped..).zip(starts) {
            let ones = start.iter().map(|&sign| i32::from(sign < 0) << (lane % PACK));
            words[lane / PACK].iter_mut().zip(ones).for_each(|(word, one)| *word |= one);
        }
        self.packs.restart(first / PACK as u64, &words)
    }

    fn begin(&mut self, slice: &Slice, duration: Duration) -> Result<()> {
        // A lane that holds no search must not end its pack by reaching the target.
        self.packs.begin(&Slice { target: i64::MIN, ..*slice }, duration)
    }

    fn finish(&mut self) -> Result<()> {
        self.packs.finish()?;
        self.packs.gather()?;
        let mut lanes = Vec::new();
        for (pack, status) in self.packs.statuses().into_iter().enumerate() {
            let costs = self.packs.read(pack, self.best_costs, 2 * PACK)?;
            let best =
                |words| if status.best == i64::MAX { i64::MAX } else { cost_of_words(words) };
            lanes.extend(costs.chunks(2).map(|words| Status { best: best(words), ..status }));
        }
        self.statuses = lanes[self.skipped..][..self.statuses.len()].to_vec();
        Ok(())
    }

    fn statuses(&self) -> Vec<Status> {
        self.statuses.clone()
    }

    fn read(&mut self, slot: usize, array: State<i32>, length: usize) -> Result<Vec<i32>> {
        let lane = self.skipped + slot;
        Ok(self
            .packs
            .read(lane / PACK, array, length)?
            .iter()
            .map(|word| 1 - 2 * (word >> (lane % PACK) & 1))
            .collect())
    }

    fn write(&mut self, _: State<i32>, _: &[Vec<i32>]) -> Result<()> {
        unreachable!("annealing searches receive nothing")
    }
}
