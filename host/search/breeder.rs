//! What the `auto` drivers share: the budget, and generations of searches.
//!
//! With `--iterations`, `auto` decides by results and by counted work alone, which fixes its
//! result. A step is a look at a whole neighbourhood: a tabu move, or an annealing sweep.

use super::run::{Group, Halt, Individual};
use super::{Flow, Phase, Run, host_stream};
use crate::{Problem, Result, StopReason};
use warpsearch_kernels::{Cooling, Stream};

/// The width of a generation when the steps are fixed, unless the searches run in packs.
pub const FIXED_WIDTH: u64 = 2;

/// The width that `auto` has on a small problem when the steps are fixed.
pub fn fixed_width(problem: &Problem) -> u64 {
    match problem {
        Problem::Qubo(qubo) if !super::qubo::is_dense(qubo.size, qubo.terms.len()) => {
            FIXED_WIDTH * warpsearch_kernels::qubo::PACK as u64
        }
        _ => FIXED_WIDTH,
    }
}

pub fn solutions(individuals: Vec<Individual>) -> Vec<Vec<i32>> {
    individuals.into_iter().map(|individual| individual.solution).collect()
}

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

pub struct Breeder {
    /// Searches in a generation.
    width: usize,
    /// The searches that `--iterations` is counted over.
    counted_width: u64,
    /// The user's starts have had their turn.
    given_are_used: bool,
    next_search: u64,
    stream: Stream,
    draws: u64,
}

impl Breeder {
    /// `natural` searches fill the hardware. With `--iterations` the default is `fixed` instead.
    pub fn new(
        run: &mut Run<'_>,
        natural: impl FnOnce(&Run<'_>) -> Result<u64>,
        fixed: u64,
    ) -> Result<Self> {
        let width = match (run.options().starts, run.options().iterations) {
            (Some(starts), _) => (run.share(starts).count() as u64).max(1),
            (None, Some(_)) => fixed,
            (None, None) => natural(run)?,
        };
        run.plan_searches(width);
        run.count_starts(width);
        let stream = host_stream(run.own_seed(), u64::MAX);
        Ok(Self {
            width: width as usize,
            counted_width: width,
            given_are_used: false,
            next_search: 0,
            stream,
            draws: 0,
        })
    }

    /// Another method's breeder, which shares the budget. It has the same width if that was given
    /// or the steps are fixed, up to `most`, and else its own `natural` one.
    pub fn sibling(&mut self, run: &Run<'_>, natural: u64, most: u64) -> Self {
        let width = if run.options().starts.is_some() {
            self.width
        } else if run.options().iterations.is_some() {
            self.width.min(most as usize)
        } else {
            natural as usize
        };
        // The searches of different methods lie far apart, by whole packs.
        let stream = self.stream();
        Self {
            width,
            given_are_used: false,
            next_search: stream.at(0) >> 24 << 16,
            stream,
            draws: 0,
            ..*self
        }
    }

    /// Counts work that no kernel does, as this many steps of each search.
    pub fn count(&self, run: &mut Run<'_>, steps: u64) -> Flow<()> {
        run.count_steps(steps.min(self.steps_left(run)?) * self.counted_width);
        run.check()
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// A new stream.
    pub fn stream(&mut self) -> Stream {
        self.draws += 1;
        self.stream.fork(self.draws)
    }

    /// A generation's starts: the user's, once, and then random ones.
    pub fn fresh(&mut self, run: &Run<'_>, random: &dyn Fn(Stream) -> Vec<i32>) -> Vec<Vec<i32>> {
        let given =
            if std::mem::replace(&mut self.given_are_used, true) { &[] } else { run.initial() };
        (0..self.width)
            .map(|slot| given.get(slot).cloned().unwrap_or_else(|| random(self.stream())))
            .collect()
    }

    /// Gives the user's starts another turn.
    pub fn reuse_given(&mut self) {
        self.given_are_used = false;
    }

    /// The steps that each search has left. None at all halts the run.
    pub fn steps_left(&self, run: &Run<'_>) -> Flow<u64> {
        let taken = run.steps() / self.counted_width;
        match run.options().iterations.map_or(u64::MAX, |all| all.saturating_sub(taken)) {
            0 => Err(Halt::Stop(StopReason::Iterations)),
            left => Ok(left),
        }
    }

    fn phase(&self, run: &Run<'_>, search: LocalSearch) -> Flow<Phase> {
        let steps = search.steps.min(self.steps_left(run)?);
        Ok(Phase {
            kernel_steps: search.kernel_steps,
            cooling: search.cooling,
            hurry_below: if run.options().iterations.is_some() { Phase::HOPELESS } else { 1.0 },
            last_only: search.last_only,
            is_foreign: search.is_foreign,
            ..Phase::steps(steps.saturating_mul(search.kernel_steps))
        })
    }

    /// How far a search from each start ends above its own best, on average.
    pub fn mean_excess(
        &mut self,
        run: &mut Run<'_>,
        group: &mut Group,
        starts: &[Vec<i32>],
        search: LocalSearch,
    ) -> Flow<f64> {
        let (phase, mut total) = (self.phase(run, search)?, 0);
        for wave in starts.chunks(group.capacity()) {
            group.restart(self.next_search, wave)?;
            self.next_search += wave.len() as u64;
            let statuses = run.advance(group, phase)?;
            total +=
                statuses.iter().map(|status| i128::from(status.cost - status.best)).sum::<i128>();
        }
        Ok(total as f64 / starts.len() as f64)
    }

    /// Runs a search from each start.
    pub fn improve(
        &mut self,
        run: &mut Run<'_>,
        group: &mut Group,
        starts: &[Vec<i32>],
        search: LocalSearch,
    ) -> Flow<Vec<Individual>> {
        self.improve_while(run, group, starts, search, &mut || {})
    }

    /// The same, and calls `meanwhile` once, while a GPU works.
    pub fn improve_while(
        &mut self,
        run: &mut Run<'_>,
        group: &mut Group,
        starts: &[Vec<i32>],
        search: LocalSearch,
        meanwhile: &mut dyn FnMut(),
    ) -> Flow<Vec<Individual>> {
        let phase = self.phase(run, search)?;
        let (mut results, mut meanwhile) = (Vec::<Individual>::new(), Some(meanwhile));
        for wave in starts.chunks(group.capacity()) {
            run.check()?;
            group.restart(self.next_search, wave)?;
            self.next_search += wave.len() as u64;
            let statuses =
                run.advance_while(group, phase, meanwhile.take().unwrap_or(&mut || {}))?;
            group.batch().gather()?;
            for slot in best_of(statuses.iter().map(|status| status.best), search.survivors) {
                results.push(Individual { cost: statuses[slot].best, solution: group.best(slot)? });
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
