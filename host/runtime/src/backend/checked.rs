//! No solution leaves a GPU's batch unchecked. The CPU prices it by the same kernel, with no steps.

use super::{Batch, Buffer, Cpu, IsOver, Program};
use std::time::Duration;
use warpsearch_base::{Error, Result};
use warpsearch_kernels::{Slice, State, Status, Task};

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
    /// Whether each slot's solution has passed since it last changed.
    has_passed: Vec<bool>,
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
        }
    }

    fn check(&mut self, slot: usize, solution: &[i32]) -> Result<()> {
        if !self.program.domain.holds(solution) {
            return Err(wrong_result("a solution is not valid"));
        }
        let Status { best: claimed, converged, .. } = self.statuses[slot];
        // Its set-up has not come to a cost yet.
        if claimed == i64::MAX && !converged {
            return Ok(());
        }
        let inputs = self.tasks.get(slot).map_or(0, |task| task.inputs);
        let cost = self.cpu.price(&self.program, inputs, solution, &mut self.arrays);
        let is_true = match self.program.costs {
            Some(costs) => {
                self.batch.read(slot, costs, costs.length())? == self.arrays.array(costs)
            }
            None => cost == claimed,
        };
        if is_true { Ok(()) } else { Err(wrong_result("a solution has another cost than it says")) }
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
        self.batch.begin(slice, duration)
    }

    fn finish(&mut self, is_over: IsOver<'_>) -> Result<()> {
        self.batch.finish(is_over)?;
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
        let entries = self.batch.read(slot, array, length)?;
        if array.offset() == self.program.layout.best.offset() && !self.has_passed[slot] {
            self.check(slot, &entries)?;
            self.has_passed[slot] = true;
        }
        Ok(entries)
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
