//! How many searches a run has, which of them are this process's, and where they start.

use super::{Flow, Group, Run};
use crate::Result;
use crate::backend::Program;
use crate::search::{Letter, host_stream};
use std::ops::Range;
use warpsearch_kernels::Stream;

impl Run<'_> {
    /// The number of searches that the user asked for, or the default.
    pub fn searches(&self) -> u64 {
        let each =
            if self.options.iterations.is_some() { 1 } else { self.machine.natural_searches() };
        self.options.starts.unwrap_or((each * self.cluster.rank().1).max(self.initial.len() as u64))
    }

    /// This process's share of the searches `0..count`.
    pub fn share(&self, count: u64) -> Range<u64> {
        let (rank, ranks) = self.cluster.rank();
        (count * rank).div_ceil(ranks)..(count * (rank + 1)).div_ceil(ranks)
    }

    /// Sends a letter to the process that has its search, out of `count`.
    pub fn send(&self, count: u64, letter: Letter) {
        self.cluster.send(letter.to * self.cluster.rank().1 / count, letter);
    }

    /// For a method that each process runs whole: makes the seed differ between them.
    pub fn own_seed(&mut self) -> u64 {
        self.kernel_seed = self.seed ^ self.cluster.rank().0 << 40;
        self.kernel_seed
    }

    /// The starts of these searches: the user's, and then random ones.
    pub fn starts_for(
        &mut self,
        searches: Range<u64>,
        random: &dyn Fn(Stream) -> Vec<i32>,
    ) -> Flow<Vec<Vec<i32>>> {
        let mut starts = Vec::new();
        for number in searches {
            let given = self.initial.get(number as usize).cloned();
            starts.push(given.unwrap_or_else(|| random(host_stream(self.kernel_seed, number))));
            if starts[0].len() > 50_000 {
                self.check()?;
            }
        }
        Ok(starts)
    }

    /// Adds each search's best to the samples, if the user wants them.
    pub fn keep_samples(&mut self, group: &mut Group) -> Result<()> {
        for slot in 0..if self.options.keep_samples { group.batch.statuses().len() } else { 0 } {
            self.samples.push(group.best(slot)?);
        }
        Ok(())
    }

    /// Makes room for up to `searches` searches, or for all of them if they must run `together`.
    pub fn open(&self, program: Program, searches: u64, together: bool) -> Result<Group> {
        Ok(Group::new(self.machine.open(&program, searches, together)?, program))
    }
}
