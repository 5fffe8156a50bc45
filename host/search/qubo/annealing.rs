//! Anneals of growing length. Their results are merged, and the best is reheated.

use super::clusters::Clusters;
use super::selection::{Selection, is_same_floor};
use super::{Energy, Programs, random_signs};
use crate::search::breeder::{Breeder, LocalSearch};
use crate::search::portfolio::Method;
use crate::search::run::{Group, Individual};
use crate::search::stages::{Growth, Stage, run_once};
use crate::search::{Flow, Run};
use bytemuck::Pod;
use warpsearch_kernels::{Cooling, Word};

impl<W: Word + Pod> Method for Annealing<'_, W> {
    fn turn(&mut self, run: &mut Run<'_>) -> Flow<Option<i64>> {
        let cycle = [
            Stage("annealing", Self::anneal),
            Stage("reheating", Self::reheat),
            Stage("merging with the last cycle", Self::merge_with_champion),
            Stage("short anneals", Self::repeat_what_gained),
            Stage("growth", Self::grow),
        ];
        run_once(self, run, &cycle).map(|()| self.champion.as_ref().map(|champion| champion.cost))
    }

    fn step_cost(&self) -> f64 {
        self.sweep_cost
    }
}

/// The tuned numbers.
struct Settings {
    /// Good solutions to read constraints from: this many, out of anneals of this many sweeps.
    minima: usize,
    sampling_sweeps: u64,
    first_sweeps: u64,
    /// The anneals grow by the first factor whose limit they are below.
    growth: [(u64, Growth); 3],
    /// Once anneals of this length reach the floor of a valley, more tries help more than longer ones.
    long_enough: u64,
    exhausted_growth: Growth,
    /// Results are merged in groups of this size, until one gains nothing. On a graph that is
    /// closely knit, unrelated solutions have little to give each other.
    merged_together: usize,
    /// The host merges on one thread, so it takes only the best results of a wide generation.
    most_merged: usize,
    /// Anneals of fewer sweeps are not worth reheating.
    reheated_from: u64,
    /// A reheating skips these shares of the schedule in turn, and is this many times shorter.
    skipped_shares: [f32; 3],
    reheat_shortening: u64,
    /// A schedule with more halvings than this spans several scales, and each needs its reheating.
    wide_drop: f32,
    wide_shares: [f32; 3],
    /// The reheatings end after this many, or after `patience` in a row that gain nothing.
    most_reheats: usize,
    patience: usize,
    /// If the last anneals that gained were at least this many times shorter, they are repeated, and
    /// so are ones `repeat_shortening` times shorter still. Each get one part in `repeated_parts` of
    /// the cycle's sweeps.
    repeated_from: u64,
    repeat_shortening: u64,
    repeated_parts: u64,
}

const TUNED: Settings = Settings {
    minima: 4,
    sampling_sweeps: 64,
    first_sweeps: 16,
    growth: [(128, Growth::by(8, 1)), (4096, Growth::by(4, 1)), (u64::MAX, Growth::by(2, 1))],
    long_enough: 2048,
    exhausted_growth: Growth::by(9, 8),
    merged_together: 4,
    most_merged: 256,
    reheated_from: 256,
    skipped_shares: [0.3, 0.4, 0.5],
    reheat_shortening: 16,
    wide_drop: 4.0,
    wide_shares: [0.3, 0.55, 0.8],
    most_reheats: 90,
    patience: 6,
    repeated_from: 16,
    repeat_shortening: 8,
    repeated_parts: 3,
};

pub struct Annealing<'a, W> {
    size: usize,
    sweep_cost: f64,
    /// Dense couplings join all differences into one cluster.
    clusters: Option<Clusters<'a, W>>,
    breeder: Breeder,
    annealers: Group,
    cooling: Cooling,
    sweeps: u64,
    /// The length of the last anneals that beat the champion.
    gaining_sweeps: u64,
    /// The best of this cycle, and of those before it.
    best: Individual,
    champion: Option<Individual>,
    /// A fresh cycle has ended where the champion lies, so that valley has no more to give.
    is_exhausted: bool,
    /// No other method waits for a turn.
    pub is_alone: bool,
}

impl<'a, W: Word + Pod> Annealing<'a, W> {
    pub fn new(
        run: &Run<'_>,
        breeder: Breeder,
        energy: &'a Energy<'_>,
        programs: &'a Programs<W>,
        cooling: Cooling,
    ) -> Flow<Self> {
        Ok(Self {
            size: energy.size(),
            sweep_cost: 2.0 * energy.size() as f64 + energy.pairs as f64 / 8.0,
            clusters: (!energy.is_dense()).then(|| Clusters::new(energy, programs)),
            annealers: programs.open_annealers(run, breeder.width() as u64)?,
            breeder,
            cooling,
            sweeps: TUNED.first_sweeps,
            gaining_sweeps: TUNED.first_sweeps,
            best: Individual::default(),
            champion: None,
            is_exhausted: false,
            is_alone: false,
        })
    }

    fn anneals(&self, sweeps: u64, cooling: Cooling) -> LocalSearch {
        LocalSearch {
            survivors: TUNED.most_merged,
            ..LocalSearch::sweeps(sweeps, self.size, cooling)
        }
    }

    /// Gives the best each cluster of the `others` that costs no more. True if that gained.
    fn absorb(&mut self, run: &mut Run<'_>, others: &[Individual]) -> Flow<bool> {
        let before = self.best.cost;
        for other in others {
            match &self.clusters {
                Some(clusters) => {
                    clusters.merge(&mut self.best, &other.solution, &mut || run.check())?
                }
                None if other.cost <= self.best.cost => self.best.clone_from(other),
                None => continue,
            }
            run.offer(self.best.cost, u64::MAX, &self.best.solution);
            run.check()?;
        }
        Ok(self.best.cost < before)
    }

    /// A generation's results, the best first.
    fn anneal_afresh(&mut self, run: &mut Run<'_>, sweeps: u64) -> Flow<Vec<Individual>> {
        let (n, anneal) = (self.size, self.anneals(sweeps, self.cooling));
        let starts = self.breeder.fresh(run, &|stream| random_signs(n, stream));
        let exhausted = self.champion.as_ref().filter(|_| self.is_exhausted);
        let exhausted = exhausted.map(|champion| &champion.solution[..]);
        let may_fill_the_time = self.is_alone && !self.is_exhausted;
        if let Some(selection) = Selection::plan(anneal, starts.len(), may_fill_the_time) {
            return selection.run(run, &mut self.breeder, &mut self.annealers, starts, exhausted);
        }
        let mut annealed = self.breeder.improve(run, &mut self.annealers, &starts, anneal)?;
        annealed.sort_by_key(|result| result.cost);
        Ok(annealed)
    }

    /// A few local minima, quickly.
    pub fn sample_minima(&mut self, run: &mut Run<'_>) -> Flow<Vec<Individual>> {
        let mut minima = Vec::new();
        while minima.len() < 2 * TUNED.minima {
            minima.extend(self.anneal_afresh(run, TUNED.sampling_sweeps)?);
        }
        minima.sort_by_key(|minimum| minimum.cost);
        minima.truncate(TUNED.minima);
        self.breeder.reuse_given();
        Ok(minima)
    }

    fn anneal(&mut self, run: &mut Run<'_>) -> Flow<()> {
        self.anneal_and_merge(run, self.sweeps)
    }

    fn anneal_and_merge(&mut self, run: &mut Run<'_>, sweeps: u64) -> Flow<()> {
        let mut annealed = self.anneal_afresh(run, sweeps)?;
        self.best = annealed.remove(0);
        for few in annealed.chunks(TUNED.merged_together) {
            if !self.absorb(run, few)? {
                break;
            }
        }
        Ok(())
    }

    /// All searches melt the best a little and freeze it again, each in its own way.
    fn reheat(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let (count, mut stagnation) =
            (if self.sweeps < TUNED.reheated_from { 0 } else { TUNED.most_reheats }, 0);
        let shares = if self.cooling.drop > TUNED.wide_drop {
            TUNED.wide_shares
        } else {
            TUNED.skipped_shares
        };
        for share in shares.into_iter().cycle().take(count) {
            let (whole, skipped) = (self.cooling, share * self.cooling.drop);
            let cooling = Cooling { hot: whole.hot - skipped, drop: whole.drop - skipped, ..whole };
            let reheating = LocalSearch {
                last_only: true,
                ..self.anneals(self.sweeps / TUNED.reheat_shortening, cooling)
            };
            let starts = vec![self.best.solution.clone(); self.breeder.width()];
            let refrozen = self.breeder.improve(run, &mut self.annealers, &starts, reheating)?;
            stagnation = if self.absorb(run, &refrozen)? { 0 } else { stagnation + 1 };
            if stagnation == TUNED.patience {
                break;
            }
        }
        Ok(())
    }

    /// True if the champion gained.
    fn crown(&mut self, run: &mut Run<'_>) -> Flow<bool> {
        let champion = self.champion.take();
        self.absorb(run, champion.as_slice())?;
        let gained = champion.is_none_or(|champion| self.best.cost < champion.cost);
        self.champion = Some(std::mem::take(&mut self.best));
        self.is_exhausted &= !gained;
        Ok(gained)
    }

    fn merge_with_champion(&mut self, run: &mut Run<'_>) -> Flow<()> {
        self.is_exhausted |=
            self.champion.as_ref().is_some_and(|old| is_same_floor(old, &self.best));
        if self.crown(run)? {
            self.gaining_sweeps = self.sweeps;
        }
        Ok(())
    }

    /// Long anneals all end in the widest valley. Where that is not the deepest, only short ones,
    /// which scatter, can gain.
    fn repeat_what_gained(&mut self, run: &mut Run<'_>) -> Flow<()> {
        if self.sweeps < TUNED.repeated_from * self.gaining_sweeps || self.clusters.is_none() {
            return Ok(());
        }
        let shorter = (self.gaining_sweeps / TUNED.repeat_shortening).max(TUNED.first_sweeps);
        for sweeps in [shorter, self.gaining_sweeps] {
            for _ in 0..self.sweeps / sweeps / TUNED.repeated_parts {
                self.anneal_and_merge(run, sweeps)?;
                self.crown(run)?;
            }
        }
        Ok(())
    }

    fn grow(&mut self, _: &mut Run<'_>) -> Flow<()> {
        if self.is_exhausted && self.sweeps >= TUNED.long_enough {
            TUNED.exhausted_growth.apply(&mut self.sweeps);
        } else if let Some((_, growth)) =
            TUNED.growth.iter().find(|(limit, _)| self.sweeps < *limit)
        {
            growth.apply(&mut self.sweeps);
        }
        Ok(())
    }
}
