//! Only valid solutions leave a GPU's batch. The CPU prices those that a run builds on, and a sample
//! of the others, by the same kernel with no steps.

use super::{Batch, Buffer, Cpu, IsOver, Program};
use std::time::{Duration, Instant};
use warpsearch_base::{Error, Result};
use warpsearch_kernels::{Slice, State, Status, Task};

/// The sample takes one part in this many of the GPU's time. To price a whole generation would take
/// one core several times as long as an H100 takes to search it.
const SAMPLED_PART: u32 = 32;

pub fn wrong_result(what: &str) -> Error {
    Error::device(format!(
        "the GPU gave a wrong result: {what}; run the command `selftest`, and use --backend cpu meanwhile"
    ))
}

pub struct Checked {
    batch: Box<dyn Batch>,
    cpu: Cpu,
    program: Program,
    /// The CPU's arrays for one search.
    arrays: Buffer,
    statuses: Vec<Status>,
    tasks: Vec<Task>,
    /// Whether each slot's solution has been priced since it last changed.
    has_passed: Vec<bool>,
    began: Instant,
    /// The time of all slices, and of all pricing.
    searched: Duration,
    priced: Duration,
}

impl Checked {
    pub fn new(batch: Box<dyn Batch>, cpu: &Cpu, program: &Program) -> Self {
        let (arrays, (statuses, tasks, has_passed)) =
            (Buffer::zeroed(program.layout.lines()), Default::default());
        Self {
            batch,
            cpu: cpu.clone(),
            program: program.clone(),
            arrays,
            statuses,
            tasks,
            has_passed,
            began: Instant::now(),
            searched: Duration::ZERO,
            priced: Duration::ZERO,
        }
    }

    fn valid_best(&mut self, slot: usize) -> Result<Vec<i32>> {
        let solution = self.batch.read(slot, self.program.layout.best, self.program.size)?;
        match self.program.domain.holds(&solution) {
            true => Ok(solution),
            false => Err(wrong_result("a solution is not valid")),
        }
    }

    fn price(&mut self, slot: usize, solution: &[i32]) -> Result<()> {
        let Status { best: claimed, converged, .. } = self.statuses[slot];
        // Its set-up may not have come to a cost yet.
        if self.has_passed[slot] || (claimed == i64::MAX && !converged) {
            return Ok(());
        }
        let (inputs, clock) = (self.tasks.get(slot).map_or(0, |task| task.inputs), Instant::now());
        let cost = self.cpu.price(&self.program, inputs, solution, &mut self.arrays);
        self.priced += clock.elapsed();
        self.has_passed[slot] = match self.program.costs {
            Some(costs) => {
                self.batch.read(slot, costs, costs.length())? == self.arrays.array(costs)
            }
            None => cost == claimed,
        };
        match self.has_passed[slot] {
            true => Ok(()),
            false => Err(wrong_result("a solution has another cost than it says")),
        }
    }
}

impl Batch for Checked {
    fn capacity(&self) -> usize {
        self.batch.capacity()
    }

    fn restart(&mut self, first: u64, starts: &[Vec<i32>]) -> Result<()> {
        self.batch.restart(first, starts)?;
        (self.statuses, self.has_passed) = (self.batch.statuses(), vec![false; starts.len()]);
        Ok(())
    }

    fn assign(&mut self, tasks: &[Task]) -> Result<()> {
        tasks.clone_into(&mut self.tasks);
        self.batch.assign(tasks)
    }

    fn begin(&mut self, slice: &Slice, duration: Duration) -> Result<()> {
        self.began = Instant::now();
        self.batch.begin(slice, duration)
    }

    fn finish(&mut self, is_over: IsOver<'_>) -> Result<()> {
        self.batch.finish(is_over)?;
        self.searched += self.began.elapsed();
        let earlier = std::mem::replace(&mut self.statuses, self.batch.statuses());
        self.has_passed.fill(false);
        match earlier.iter().zip(&self.statuses).all(|(then, now)| then.steps <= now.steps) {
            true => Ok(()),
            false => Err(wrong_result("a search has lost steps")),
        }
    }

    fn statuses(&self) -> Vec<Status> {
        self.statuses.clone()
    }

    fn gather(&mut self) -> Result<()> {
        self.batch.gather()
    }

    fn read(&mut self, slot: usize, array: State<i32>, length: usize) -> Result<Vec<i32>> {
        if array.offset() != self.program.layout.best.offset() {
            return self.batch.read(slot, array, length);
        }
        let mut solution = self.valid_best(slot)?;
        if self.priced * SAMPLED_PART <= self.searched {
            self.price(slot, &solution)?;
        }
        solution.truncate(length);
        Ok(solution)
    }

    fn confirm(&mut self, slot: usize) -> Result<()> {
        let solution = self.valid_best(slot)?;
        self.price(slot, &solution)
    }

    fn write(&mut self, array: State<i32>, rows: &[Vec<i32>]) -> Result<()> {
        self.batch.write(array, rows)
    }
}

#[cfg(test)]
mod tests {
    use super::super::Domain;

    #[test]
    fn a_domain_refuses_repeats_and_entries_out_of_range() {
        let up_to = Domain::UpTo([1, 0, 7].into());
        for (domain, valid, broken) in [
            (Domain::Permutations, [2, 0, 1], [[0, 0, 1], [0, 1, 3], [-1, 0, 1]]),
            (Domain::Signs, [1, -1, 1], [[1, 0, 1], [1, 1, 2], [-2, 1, 1]]),
            (up_to, [1, 0, 7], [[1, 1, 7], [0, 0, 8], [-1, 0, 0]]),
        ] {
            assert!(domain.holds(&valid) && !broken.iter().any(|one| domain.holds(one)));
        }
    }
}
