//! How many searches a run has, which of them are this process's, and where they start.

use super::advance::Group;
use super::bits::pack;
use super::halt::Flow;
use super::random::host_stream;
use super::run::Run;
use crate::backend::Program;
use crate::transport::Migrant;
use std::ops::Range;
use warpsearch_base::Result;
use warpsearch_kernels::Stream;

/// The width of a generation when the steps are fixed, unless the searches run in packs.
pub const FIXED_WIDTH: u64 = 2;
/// The host holds a start for every search. This many entries of them take 256 MB.
const MOST_ENTRIES: u64 = 1 << 26;
/// A pack has a bit per search in each entry, but is held in so many forms.
const COPIES_OF_A_PACK: u64 = 4;
/// A start longer than this takes long enough to count against a time limit.
const LONG_START: usize = 50_000;

impl Run<'_> {
    /// How many searches keep this process's hardware busy, with `each` of them in a slot.
    pub fn natural_searches(&self, program: &Program, each: u64) -> Result<u64> {
        let entries = program.size as u64 * each.min(COPIES_OF_A_PACK);
        let affordable = (MOST_ENTRIES / entries).max(self.machine.cpu.threads() as u64);
        Ok(self.machine.natural_searches(program)?.min(affordable) * each)
    }

    /// The number of searches that the user asked for. By default each process has one if the
    /// steps are fixed, and else its `natural` number.
    pub fn searches(&self, natural: impl FnOnce() -> Result<u64>) -> Result<u64> {
        if let Some(starts) = self.settings.starts {
            return Ok(starts);
        }
        let each = if self.settings.iterations.is_some() { 1 } else { natural()? };
        Ok(self.for_all_ranks(each).max(self.initial().len() as u64))
    }

    /// The searches in a generation of `auto`: as many as the user asked for, a `fixed` number if the
    /// steps are fixed, and else the `natural` number, which fills the hardware.
    pub fn width(&self, natural: impl FnOnce() -> Result<u64>, fixed: u64) -> Result<u64> {
        match self.settings.starts {
            Some(starts) => Ok((self.share(starts).count() as u64).max(1)),
            None if self.budget.is_timed() => natural(),
            None => Ok(fixed),
        }
    }

    /// The walks that a method on the host takes at once: one per thread, unless the steps are fixed.
    pub fn host_width(&self) -> usize {
        if self.budget.is_timed() { self.machine.cpu.threads() } else { FIXED_WIDTH as usize }
    }

    /// Each rank's weight in a share. Without a given count, it is the rank's number of threads.
    fn weights(&self) -> Vec<u64> {
        let (transport, is_free) = (
            self.transport(),
            self.settings.starts.is_none() && self.settings.iterations.is_none(),
        );
        let threads = transport.threads().filter(|_| is_free && !self.machine.has_gpu());
        threads.map_or_else(|| vec![1; transport.rank().count as usize], <[u64]>::to_vec)
    }

    /// The searches of all processes, if this one has `own`.
    pub fn for_all_ranks(&self, own: u64) -> u64 {
        let weights = self.weights();
        own.div_ceil(weights[self.transport().rank().index as usize]) * weights.iter().sum::<u64>()
    }

    fn share_of(&self, rank: u64, searches: u64) -> Range<u64> {
        let weights = self.weights();
        let [before, through, all] = [rank as usize, rank as usize + 1, weights.len()]
            .map(|ranks| weights[..ranks].iter().sum::<u64>());
        (searches * before).div_ceil(all)..(searches * through).div_ceil(all)
    }

    /// Says that this process runs so many searches, each for the given steps.
    pub fn plan_searches(&mut self, searches: u64) {
        self.budget.share_among(searches);
    }

    /// Says that so many more searches have begun.
    pub fn count_starts(&mut self, starts: u64) {
        self.tally.starts += starts;
    }

    /// This process's share of the searches `0..count`.
    pub fn share(&self, searches: u64) -> Range<u64> {
        self.share_of(self.transport().rank().index, searches)
    }

    /// Sends a solution to the process that has its search, out of `count`.
    pub fn send(&self, count: u64, migrant: Migrant) {
        if let Some(rank) = (0..self.transport().rank().count)
            .find(|&rank| self.share_of(rank, count).contains(&migrant.to))
        {
            self.transport().send(rank, migrant);
        }
    }

    /// For a method that each process runs whole: makes the seed differ between them.
    pub fn own_seed(&mut self) -> u64 {
        self.kernel_seed = self.settings.seed ^ self.transport().rank().index << 40;
        self.kernel_seed
    }

    /// The start of a search: the user's, or else a random one.
    pub fn start_of(&self, search: u64, random: &dyn Fn(Stream) -> Vec<i32>) -> Vec<i32> {
        let given = self.initial().get(search as usize).cloned();
        given.unwrap_or_else(|| random(host_stream(self.kernel_seed, search)))
    }

    /// Gives a group these searches, from their starts.
    pub fn start(
        &mut self,
        group: &mut Group,
        searches: Range<u64>,
        random: &dyn Fn(Stream) -> Vec<i32>,
    ) -> Flow<()> {
        let (mut starts, is_packed) = (Vec::new(), group.is_packed());
        for number in searches.clone() {
            let start = self.start_of(number, random);
            starts.push(if is_packed { pack(&start) } else { start });
            if group.size() > LONG_START {
                self.check()?;
            }
        }
        Ok(group.restart_from(searches.start, &starts, is_packed)?)
    }

    /// Adds each search's best to the samples, if the user wants them.
    pub fn keep_samples(&mut self, group: &mut Group) -> Result<()> {
        if self.settings.keep_samples {
            group.batch().gather()?;
            for slot in 0..group.batch().statuses().len() {
                self.tally.samples.push(group.best(slot)?);
            }
        }
        Ok(())
    }

    pub fn keep_sample(&mut self, sample: Vec<i32>) {
        self.tally.samples.extend(self.settings.keep_samples.then_some(sample));
    }

    /// Makes room for up to `searches` searches, or for all of them if they must run `together`.
    pub fn open(&self, program: Program, searches: u64, together: bool) -> Result<Group> {
        Ok(Group::new(self.machine.open(&program, searches, together)?, program))
    }
}
