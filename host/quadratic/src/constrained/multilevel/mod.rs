//! Coarsening under a few rows, as in a balanced partition. Variables that attract each other are
//! merged, level by level, and a solution is refined on the way back. So whole regions move.
//!
//! Two solutions are combined by merging only what neither of them parts.

mod level;
mod refinement;

use super::presolve::lowering::Lowered;
use crate::problem::Bounds;
use crate::qubo::energy::Energy;
use crate::qubo::signs::random_signs;
use level::Level;
use refinement::{Rank, Refinement};
use warpsearch_runtime::engine::{Allowance, Flow, Method, Opened, Prospect, Random, Run, Turn};

/// Each variable holds a factor for each row.
const MOST_ROWS: usize = 8;
/// A cycle cannot be interrupted, and at this size takes most of a second.
const MOST_PAIRS: usize = 2_000_000;
/// No cluster has more than one in so many variables. The coarsest level gets this many random starts.
const FEWEST_CLUSTERS: usize = 30;
const FIRST_STARTS: usize = 4;
/// A level that would keep more than this share of the variables is the coarsest.
const MOST_KEPT: f64 = 0.9;
/// A coarse level may miss a row by this share of its largest factor.
const COARSE_TOLERANCE: f64 = 0.5;
/// The population. One cycle in so many starts afresh, as all do while it has room.
const ROOM: usize = 16;
const FRESH_PERIOD: usize = 3;
/// A cycle takes this long for each variable and each coupling.
const ENTRY_NANOSECONDS: f64 = 150.0;

fn cycle_nanoseconds(energy: &Energy) -> f64 {
    ENTRY_NANOSECONDS * (energy.size() + energy.pairs) as f64
}

pub fn suits(lowered: &Lowered, energy: &Energy) -> Option<Prospect> {
    let attractions = lowered.qubo.terms.iter().filter(|term| term.0 != term.1 && term.2 < 0.0);
    let suits = lowered.rows.len() <= MOST_ROWS
        && !energy.is_dense()
        && energy.pairs <= MOST_PAIRS
        && 2 * attractions.count() > energy.size();
    suits.then_some(Prospect { share: 2.0, first_turn_nanoseconds: 0.0 })
}

pub fn open<'a>(run: &mut Run<'_>, lowered: &Lowered, energy: &Energy) -> Opened<'a> {
    let finest = Level::new(&energy.graph(&mut || run.check())?, &energy.linear, &lowered.rows);
    let bounds = lowered.rows.iter().map(|row| row.bounds).collect();
    let (members, step_nanoseconds) = (Vec::new(), cycle_nanoseconds(energy));
    Ok(Some(Box::new(Multilevel { finest, bounds, members, step_nanoseconds })))
}

struct Multilevel {
    finest: Level,
    bounds: Vec<Bounds>,
    /// The best first.
    members: Vec<(Rank, Vec<i32>)>,
    step_nanoseconds: f64,
}

impl Multilevel {
    /// Bit k of a variable's `kinds` is its value in parent k. The search starts from the first, if `has_parents`.
    fn cycle<'a>(
        &'a self,
        level: &'a Level,
        kinds: &[u8],
        has_parents: bool,
        random: &mut Random,
    ) -> (Rank, Vec<i32>) {
        let tolerance = if level.size() == self.finest.size() { 0.0 } else { COARSE_TOLERANCE };
        let refine = |signs: &[i32], random: &mut Random| {
            let refined = Refinement::new(level, &self.bounds, tolerance, signs).refined(random);
            (refined.rank(), refined.signs)
        };
        let (cluster_of, count) =
            level.clusters(kinds, (self.finest.size() / FEWEST_CLUSTERS) as u32, random);
        if (count as f64) < MOST_KEPT * level.size() as f64 {
            let mut coarse_kinds = vec![0; count];
            cluster_of
                .iter()
                .zip(kinds)
                .for_each(|(&cluster, &kind)| coarse_kinds[cluster as usize] = kind);
            let (_, coarse) =
                self.cycle(&level.merged(&cluster_of, count), &coarse_kinds, has_parents, random);
            return refine(
                &Vec::from_iter(cluster_of.iter().map(|&cluster| coarse[cluster as usize])),
                random,
            );
        }
        if has_parents {
            return refine(
                &Vec::from_iter(kinds.iter().map(|kind| 1 - 2 * i32::from(kind & 1))),
                random,
            );
        }
        let ends = (0..FIRST_STARTS).map(|_| {
            let start = random_signs(
                level.size(),
                warpsearch_kernels::Stream::new(random.below(usize::MAX) as u64, 0),
            );
            refine(&start, random)
        });
        ends.reduce(|a, b| if b.0 < a.0 { b } else { a }).unwrap_or_default()
    }

    fn child(&self, random: &mut Random) -> (Rank, Vec<i32>) {
        let (room, mut kinds) = (self.members.len(), vec![0; self.finest.size()]);
        let has_parents = room >= ROOM && random.below(FRESH_PERIOD) > 0;
        if has_parents {
            let mut parents = [random.below(room), random.below(room)];
            parents.sort_unstable();
            for (bit, parent) in parents.into_iter().enumerate() {
                let signs = &self.members[parent].1;
                kinds
                    .iter_mut()
                    .zip(signs)
                    .for_each(|(kind, &sign)| *kind |= u8::from(sign < 0) << bit);
            }
        }
        self.cycle(&self.finest, &kinds, has_parents, random)
    }

    /// In a full population a child replaces the nearest member that is no better.
    fn admit(&mut self, child: (Rank, Vec<i32>)) {
        let place = self.members.partition_point(|member| member.0 < child.0);
        if self.members.len() >= ROOM {
            let distance = |&at: &usize| {
                let differences =
                    self.members[at].1.iter().zip(&child.1).filter(|(a, b)| a != b).count();
                differences.min(child.1.len() - differences)
            };
            let Some(nearest) = (place..self.members.len()).min_by_key(distance) else { return };
            self.members.remove(nearest);
        }
        self.members.insert(place, child);
    }
}

impl Method for Multilevel {
    fn turn(&mut self, run: &mut Run<'_>, _: Allowance) -> Flow<Turn> {
        let mut children = vec![Default::default(); run.host_width()];
        let tasks =
            children.iter_mut().map(|child| (child, Random::new(run.new_stream()))).collect();
        run.machine().cpu.for_each(tasks, |(child, mut random)| *child = self.child(&mut random));
        for child @ ((excess, cost), _) in children {
            if excess == 0.0 {
                run.offer(cost, u64::MAX, &child.1);
            }
            self.admit(child);
        }
        run.spend(1)?;
        let (excess, cost) = self.members[0].0;
        Ok(if excess == 0.0 { Turn::Reached(cost) } else { Turn::Lags })
    }

    fn step_nanoseconds(&self) -> f64 {
        self.step_nanoseconds
    }
}
