//! What the `auto` drivers share: the budget, generations of searches, and a memetic population.
//!
//! With `--iterations`, `auto` decides by results and by counted work alone, which fixes its
//! result. A step is a look at a whole neighbourhood: a tabu move, or an annealing sweep.

use super::run::{Group, Halt};
use super::{Flow, Run, Stint, host_stream};
use crate::StopReason;
use warpsearch_kernels::{Cooling, Stream};

/// A cost and its solution.
pub type Member = (i64, Vec<i32>);

pub fn solutions(members: Vec<Member>) -> Vec<Vec<i32>> {
    members.into_iter().map(|member| member.1).collect()
}

/// How one generation searches.
#[derive(Clone, Copy)]
pub struct Effort {
    pub steps: u64,
    /// The kernel's steps in each of ours.
    pub kernel_steps: u64,
    pub cooling: Option<Cooling>,
    /// Return where each search ends, not its best.
    pub last_only: bool,
}

impl Effort {
    pub fn moves(steps: u64) -> Self {
        Self { steps, kernel_steps: 1, cooling: None, last_only: false }
    }

    pub fn sweeps(steps: u64, proposals_per_sweep: usize, cooling: Cooling) -> Self {
        Self {
            steps,
            kernel_steps: proposals_per_sweep as u64,
            cooling: Some(cooling),
            last_only: false,
        }
    }
}

pub struct Breeder {
    /// Searches in a generation.
    pub width: usize,
    /// The user's starts have had their turn.
    pub given_are_used: bool,
    next_search: u64,
    stream: Stream,
    draws: u64,
}

impl Breeder {
    /// `natural` searches fill the hardware. With `--iterations` the default is `fixed` instead.
    pub fn new(run: &mut Run<'_>, natural: u64, fixed: u64) -> Self {
        let default = if run.options.iterations.is_some() { fixed } else { natural };
        let width =
            run.options.starts.map_or(default, |starts| (run.share(starts).count() as u64).max(1));
        (run.starts, run.steps.1) =
            (width, run.options.iterations.map(|steps| steps as f64 * width as f64));
        Self {
            width: width as usize,
            given_are_used: false,
            next_search: 0,
            stream: host_stream(run.own_seed(), u64::MAX),
            draws: 0,
        }
    }

    /// A new stream.
    pub fn stream(&mut self) -> Stream {
        self.draws += 1;
        self.stream.fork(self.draws)
    }

    /// A generation's starts: the user's, once, and then random ones.
    pub fn fresh(&mut self, run: &Run<'_>, random: &dyn Fn(Stream) -> Vec<i32>) -> Vec<Vec<i32>> {
        let given =
            if std::mem::replace(&mut self.given_are_used, true) { &[] } else { &run.initial[..] };
        (0..self.width)
            .map(|slot| given.get(slot).cloned().unwrap_or_else(|| random(self.stream())))
            .collect()
    }

    /// The steps that each search has left. None at all halts the run.
    pub fn steps_left(&self, run: &Run<'_>) -> Flow<u64> {
        match run
            .options
            .iterations
            .map_or(u64::MAX, |all| all.saturating_sub(run.steps.0 / self.width as u64))
        {
            0 => Err(Halt::Stop(StopReason::Iterations)),
            left => Ok(left),
        }
    }

    /// Runs a search from each start.
    pub fn improve(
        &mut self,
        run: &mut Run<'_>,
        group: &mut Group,
        starts: &[Vec<i32>],
        effort: Effort,
    ) -> Flow<Vec<Member>> {
        let steps = effort.steps.min(self.steps_left(run)?);
        let hurry_below = if run.options.iterations.is_some() { Stint::HOPELESS } else { 1.0 };
        let stint = Stint {
            cooling: effort.cooling,
            hurry_below,
            last_only: effort.last_only,
            ..Stint::steps(steps.saturating_mul(effort.kernel_steps))
        };
        let mut members = Vec::new();
        group.kernel_steps = effort.kernel_steps;
        for wave in starts.chunks(group.batch.capacity()) {
            run.check()?;
            group.restart(self.next_search, wave)?;
            self.next_search += wave.len() as u64;
            for (slot, status) in run.advance(group, stint)?.into_iter().enumerate() {
                members.push((status.best, group.best(slot)?));
            }
        }
        Ok(members)
    }
}

/// Good solutions that keep their distance from each other.
pub struct Population<'a> {
    members: Vec<Member>,
    pub room: usize,
    /// Two solutions this near count as one.
    near: usize,
    distance: Distance<'a>,
}

type Distance<'a> = &'a dyn Fn(&[i32], &[i32]) -> usize;
type Crossover<'a> = &'a dyn Fn(&[i32], &[i32], Stream) -> Vec<i32>;

impl<'a> Population<'a> {
    pub fn new(room: usize, near: usize, distance: Distance<'a>) -> Self {
        Self { members: Vec::new(), room, near, distance }
    }

    pub fn admit(&mut self, newcomers: Vec<Member>) {
        newcomers.into_iter().for_each(|newcomer| self.admit_one(newcomer));
    }

    fn best(&self) -> i64 {
        self.members.iter().map(|member| member.0).min().unwrap_or(i64::MAX)
    }

    /// A newcomer competes with the member that it is near, or else with the worst.
    fn admit_one(&mut self, newcomer: Member) {
        let distances = self.members.iter().map(|member| (self.distance)(&member.1, &newcomer.1));
        let rival = match distances.zip(0..).min() {
            Some((distance, nearest)) if distance <= self.near => nearest,
            _ if self.members.len() < self.room => return self.members.push(newcomer),
            _ => (0..self.members.len()).max_by_key(|&index| self.members[index].0).unwrap_or(0),
        };
        if newcomer.0 <= self.members[rival].0 {
            self.members[rival] = newcomer;
        }
    }

    /// Two members, different ones if there are two.
    fn parents(&self, stream: Stream) -> (&[i32], &[i32]) {
        let count = self.members.len() as u32;
        let first = stream.below(0, count);
        let second = (first + 1 + stream.below(1, count - 1)) % count;
        (&self.members[first as usize].1, &self.members[second as usize].1)
    }

    /// Breeds and improves children until `patience` per member in a row bring no new best.
    pub fn evolve(
        &mut self,
        (run, breeder, group): (&mut Run<'_>, &mut Breeder, &mut Group),
        cross: Crossover<'_>,
        effort: Effort,
        patience: usize,
    ) -> Flow<()> {
        let mut barren = 0;
        while barren < (patience * self.room).max(4 * breeder.width) {
            let child = |_| {
                let (mother, father) = self.parents(breeder.stream());
                cross(mother, father, breeder.stream())
            };
            let (children, before): (Vec<_>, _) =
                ((0..run.starts).map(child).collect(), self.best());
            self.admit(breeder.improve(run, group, &children, effort)?);
            barren = if self.best() < before { 0 } else { barren + children.len() };
        }
        log::debug!(
            "{:.3} s: a population of {} ends at {}",
            run.seconds(),
            self.room,
            run.units.objective(self.best())
        );
        Ok(())
    }
}
