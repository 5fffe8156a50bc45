//! Generations of kernel searches, for the methods of `auto`.
//!
//! A step of `auto` is a look at a whole neighbourhood: a tabu move, or an annealing sweep.

use super::advance::{Group, Phase};
use super::bits::pack;
use super::halt::Flow;
use super::incumbent::Individual;
use super::run::Run;
use super::searches::FIXED_WIDTH;
use crate::backend::Program;
use warpsearch_base::Result;
use warpsearch_kernels::{Cooling, Stream};

/// How each search of a generation improves its start.
#[derive(Clone, Copy)]
pub struct LocalSearch {
    pub steps: u64,
    /// The kernel's steps in each of ours.
    pub kernel_steps: u64,
    pub cooling: Option<Cooling>,
    /// Return where each search ends, not its best.
    pub last_only: bool,
    /// See [`Phase::is_foreign`].
    pub is_foreign: bool,
    /// Return only this many results, the best.
    pub survivors: usize,
    /// All end after this long, even with steps left.
    pub seconds: Option<f64>,
}

impl LocalSearch {
    pub fn moves(steps: u64) -> Self {
        Self {
            steps,
            kernel_steps: 1,
            cooling: None,
            last_only: false,
            is_foreign: false,
            survivors: usize::MAX,
            seconds: None,
        }
    }

    pub fn sweeps(steps: u64, proposals_per_sweep: usize, cooling: Cooling) -> Self {
        Self {
            kernel_steps: proposals_per_sweep as u64,
            cooling: Some(cooling),
            ..Self::moves(steps)
        }
    }
}

/// Searches of one program, which are started a generation at a time.
pub struct Launcher {
    group: Group,
    width: usize,
    /// The user's starts have had their turn.
    given_are_used: bool,
    next_search: u64,
    /// Its starts and results are in the form of [`pack`].
    is_packed: bool,
}

impl Launcher {
    /// For generations of `width` searches, which run in waves if the group holds fewer.
    pub fn new(run: &mut Run<'_>, group: Group, width: u64) -> Self {
        run.tally.starts = run.tally.starts.max(width);
        // The searches of different launchers lie far apart, by whole packs.
        let next_search = run.new_stream_key() >> 24 << 16;
        Self { group, width: width as usize, given_are_used: false, next_search, is_packed: false }
    }

    /// The same, with its starts and results in the form of [`pack`].
    pub fn packed(self) -> Self {
        Self { is_packed: true, ..self }
    }

    /// For a program with a search in each slot.
    pub fn of(run: &mut Run<'_>, program: &Program, width: u64) -> Result<Self> {
        let group = run.open(program.clone(), width, false)?;
        Ok(Self::new(run, group, width))
    }

    /// The same, with as many searches as fill the hardware.
    pub fn filling(run: &mut Run<'_>, program: &Program) -> Result<Self> {
        let width = run.width(|| run.natural_searches(program, 1), FIXED_WIDTH)?;
        Self::of(run, program, width)
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// A generation's starts: the user's, once, and then random ones.
    pub fn fresh(
        &mut self,
        run: &mut Run<'_>,
        random: &dyn Fn(Stream) -> Vec<i32>,
    ) -> Vec<Vec<i32>> {
        let given = if std::mem::replace(&mut self.given_are_used, true) { 0 } else { self.width };
        let own_form =
            |start: &Vec<i32>| if self.is_packed { pack(start) } else { run.encoded(start) };
        let mut starts: Vec<_> = run.initial().iter().take(given).map(own_form).collect();
        starts.resize_with(self.width, || random(run.new_stream()));
        starts
    }

    fn phase(run: &Run<'_>, search: LocalSearch) -> Flow<Phase> {
        let steps = search.steps.min(run.steps_left()?);
        Ok(Phase {
            kernel_steps: search.kernel_steps,
            end: search.seconds.map(|seconds| run.seconds() + seconds),
            cooling: search.cooling,
            hurry_below: if run.budget.is_timed() { 1.0 } else { Phase::HOPELESS },
            last_only: search.last_only,
            is_foreign: search.is_foreign,
            ..Phase::steps(steps.saturating_mul(search.kernel_steps))
        })
    }

    fn restart(&mut self, wave: &[Vec<i32>]) -> Result<()> {
        self.next_search += wave.len() as u64;
        self.group.restart_from(self.next_search - wave.len() as u64, wave, self.is_packed)
    }

    /// How far a search from each start ends above its own best, on average.
    pub fn mean_excess(
        &mut self,
        run: &mut Run<'_>,
        starts: &[Vec<i32>],
        search: LocalSearch,
    ) -> Flow<f64> {
        let (phase, mut total) = (Self::phase(run, search)?, 0);
        for wave in starts.chunks(self.group.capacity()) {
            self.restart(wave)?;
            let statuses = run.advance(&mut self.group, phase)?;
            total += statuses
                .iter()
                .map(|status| i128::from(status.cost) - i128::from(status.best))
                .sum::<i128>();
        }
        Ok(total as f64 / starts.len() as f64)
    }

    /// Runs a search from each start.
    pub fn improve(
        &mut self,
        run: &mut Run<'_>,
        starts: &[Vec<i32>],
        search: LocalSearch,
    ) -> Flow<Vec<Individual>> {
        self.improve_while(run, starts, search, &mut || {})
    }

    /// The same, and calls `meanwhile` once, while a GPU works.
    pub fn improve_while(
        &mut self,
        run: &mut Run<'_>,
        starts: &[Vec<i32>],
        search: LocalSearch,
        meanwhile: &mut dyn FnMut(),
    ) -> Flow<Vec<Individual>> {
        let phase = Self::phase(run, search)?;
        let (mut results, mut meanwhile) = (Vec::<Individual>::new(), Some(meanwhile));
        for wave in starts.chunks(self.group.capacity()) {
            run.check()?;
            self.restart(wave)?;
            let group = &mut self.group;
            let statuses =
                run.advance_while(group, phase, meanwhile.take().unwrap_or(&mut || {}))?;
            group.batch().gather()?;
            let costs = || statuses.iter().map(|status| status.best);
            // A method may reckon the cost of a merged solution from this one's.
            best_of(costs(), 1).into_iter().try_for_each(|slot| group.batch().confirm(slot))?;
            for slot in best_of(costs(), search.survivors) {
                let solution = group.best_as(slot, self.is_packed)?;
                results.push(Individual { cost: statuses[slot].best, solution });
            }
        }
        // The size of a wave depends on the hardware, and must not show in the result.
        let survivors = best_of(results.iter().map(|result| result.cost), search.survivors);
        Ok(survivors.into_iter().map(|index| std::mem::take(&mut results[index])).collect())
    }
}

/// The places of the `count` least costs, in their order.
fn best_of(costs: impl Iterator<Item = i64>, count: usize) -> Vec<usize> {
    let mut ranked: Vec<(i64, usize)> = costs.zip(0..).collect();
    if count < ranked.len() {
        ranked.select_nth_unstable(count);
        ranked.truncate(count);
        ranked.sort_unstable_by_key(|&(_, place)| place);
    }
    ranked.into_iter().map(|(_, place)| place).collect()
}
