//! `auto` for sparse couplings: anneals of growing length, whose results are merged.

use super::clusters::Clusters;
use super::{Energy, Programs, random_signs, schedule};
use crate::StopReason;
use crate::search::breeder::{Breeder, FIXED_WIDTH, LocalSearch};
use crate::search::run::{Group, Individual};
use crate::search::stages::{Growth, Stage, run_stages};
use crate::search::{Flow, Run};
use bytemuck::Pod;
use warpsearch_kernels::qubo::PACK;
use warpsearch_kernels::{Cooling, Word};

pub(super) fn search<W: Word + Pod>(
    run: &mut Run<'_>,
    energy: &Energy<'_>,
    programs: &Programs<W>,
) -> Flow<StopReason> {
    let cycle = [
        Stage("annealing", Auto::anneal),
        Stage("reheating", Auto::reheat),
        Stage("merging with the last cycle", Auto::merge_with_champion),
        Stage("growth", Auto::grow),
    ];
    run_stages(&mut Auto::new(run, energy, programs)?, run, &[], &cycle)
}

/// The tuned numbers.
struct Settings {
    /// From this many couplings on, a variable counting as four, the time goes further in a few
    /// long anneals than in packs of short ones.
    huge: usize,
    first_sweeps: u64,
    /// The anneals grow by the first factor whose limit they are below.
    growth: [(u64, Growth); 3],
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
    /// The reheatings end after this many, or after `patience` in a row that gain nothing.
    most_reheats: usize,
    patience: usize,
}

const TUNED: Settings = Settings {
    huge: 2_000_000,
    first_sweeps: 16,
    growth: [(128, Growth::by(8, 1)), (4096, Growth::by(4, 1)), (u64::MAX, Growth::by(2, 1))],
    merged_together: 4,
    most_merged: 256,
    reheated_from: 256,
    skipped_shares: [0.3, 0.4, 0.5],
    reheat_shortening: 16,
    most_reheats: 90,
    patience: 6,
};

struct Auto<'a, W> {
    size: usize,
    clusters: Clusters<'a, W>,
    breeder: Breeder,
    annealers: Group,
    cooling: Cooling,
    sweeps: u64,
    /// The best of this cycle, and of those before it.
    best: Individual,
    champion: Option<Individual>,
}

impl<'a, W: Word + Pod> Auto<'a, W> {
    fn new(run: &mut Run<'_>, energy: &'a Energy<'_>, programs: &'a Programs<W>) -> Flow<Self> {
        let in_packs = energy.pairs + 4 * energy.size() < TUNED.huge;
        let fixed = FIXED_WIDTH * if in_packs { PACK as u64 } else { 1 };
        let breeder = Breeder::new(run, |run| programs.natural_annealers(run, in_packs), fixed)?;
        Ok(Self {
            size: energy.size(),
            clusters: Clusters::new(energy, programs),
            annealers: programs.open_annealers(run, breeder.width() as u64)?,
            breeder,
            cooling: run.cooling_or(|| schedule(energy)),
            sweeps: TUNED.first_sweeps,
            best: Individual::default(),
            champion: None,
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
            self.clusters.merge(&mut self.best, &other.solution, &mut || run.check())?;
            run.offer(self.best.cost, u64::MAX, &self.best.solution);
            run.check()?;
        }
        Ok(self.best.cost < before)
    }

    fn anneal(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let (n, anneal) = (self.size, self.anneals(self.sweeps, self.cooling));
        let starts = self.breeder.fresh(run, &|stream| random_signs(n, stream));
        let mut annealed = self.breeder.improve(run, &mut self.annealers, &starts, anneal)?;
        annealed.sort_by_key(|result| result.cost);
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
        for share in TUNED.skipped_shares.into_iter().cycle().take(count) {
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

    fn merge_with_champion(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let champion = self.champion.take();
        self.absorb(run, champion.as_slice())?;
        self.champion = Some(std::mem::take(&mut self.best));
        Ok(())
    }

    fn grow(&mut self, _: &mut Run<'_>) -> Flow<()> {
        if let Some((_, growth)) = TUNED.growth.iter().find(|(limit, _)| self.sweeps < *limit) {
            growth.apply(&mut self.sweeps);
        }
        Ok(())
    }
}
