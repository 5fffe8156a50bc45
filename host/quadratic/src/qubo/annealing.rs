//! Anneals of growing length. Their results are merged, and the best is reheated.

use super::model::Model;
use super::population_annealing::{PopulationAnneal, best_first, fewest_sweeps, is_same_floor};
use super::presolve::steps::Structure;
use super::recombination::Recombination;
use super::signs::random_bits;
use warpsearch_kernels::{Cooling, PACK};
use warpsearch_runtime::engine::bits::{pack, unpack};
use warpsearch_runtime::engine::{
    Allowance, Check, Flow, Growth, Individual, Launcher, Lengthened, LocalSearch, Opened, Plan,
    Prospect, Run, Turn,
};

pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    // On a dense spin glass, the memetic method's own anneals do as well.
    let is_main = !model.energy.is_dense() || model.structure != Structure::SpinGlass;
    let first_turn_nanoseconds =
        if is_main { 0.0 } else { TUNED.first_sweeps as f64 * model.sweep_nanoseconds() };
    Some(Prospect { share: if is_main { 1.0 } else { 0.0 }, first_turn_nanoseconds })
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let natural = || model.annealers.natural(run, model.anneals_in_packs());
    let width = run.width(|| Ok(natural()?.min(TUNED.widest)), model.fixed_width())?;
    let shortest = TUNED.first_sweeps.max(fewest_sweeps(width as usize));
    let is_narrow = (PACK..TUNED.overlapping_width).contains(&(width as usize));
    let clusters = model.clusters.as_ref().filter(|_| is_narrow);
    let annealing = Annealing {
        model,
        annealers: model.annealers.launcher(run, width)?.packed(),
        shortest,
        recombination: clusters
            .and_then(|clusters| Recombination::new(model.energy, clusters, model.cooling)),
        ancestors: Vec::new(),
        gaining_sweeps: shortest,
        lead: 0.0,
        best: Individual::default(),
        elite: None,
        is_exhausted: false,
    };
    Ok(Some(annealing.lengthening(shortest, model.sweep_nanoseconds())))
}

impl Lengthened for Annealing<'_> {
    fn search(&mut self, run: &mut Run<'_>, plan: Plan) -> Flow<Turn> {
        self.anneal_and_merge(run, plan.allowance, plan.length)?;
        self.reheat(run, plan.length)?;
        self.is_exhausted |= self.elite.as_ref().is_some_and(|old| is_same_floor(old, &self.best));
        if self.merge_with_elite(run, plan.length)? {
            self.gaining_sweeps = plan.length;
        }
        self.repeat_what_gained(run, plan)?;
        Ok(Turn::Reached(self.elite.as_ref().unwrap_or(&self.best).cost))
    }

    fn growth(&self, length: u64) -> Growth {
        let usual = TUNED.growth.iter().find(|(limit, _)| length < *limit);
        let growth = usual.filter(|_| !self.is_exhausted || length < TUNED.long_enough);
        growth.map_or(TUNED.exhausted_growth, |usual| usual.1)
    }
}

/// The tuned numbers.
struct Settings {
    /// More replicas only slow each other down: on an H200, G58 and G63 ended worse with 8,448 and 16,896.
    widest: u64,
    first_sweeps: u64,
    /// The anneals grow by the first factor whose limit they are below.
    growth: [(u64, Growth); 3],
    /// Once anneals of this length reach the floor of a valley, more tries help more than longer ones.
    long_enough: u64,
    exhausted_growth: Growth,
    /// Results are merged in groups of this size, until one gains nothing. On a graph that is
    /// closely knit, unrelated solutions have little to give each other.
    merged_together: usize,
    /// The host merges on one thread, so it takes only the best results of a wide generation: one
    /// for so many sweeps, within a range.
    sweeps_per_merge: u64,
    merged: [u64; 2],
    /// From this width on, a reheating's results are merged while the next one runs, which keeps a
    /// GPU busy. It goes by the width alone, so that the result is the same on a CPU.
    overlapping_width: usize,
    /// Anneals of fewer sweeps are not worth recombining.
    recombined_from: u64,
    /// On a large graph something always gains a little, and would take the time that longer anneals
    /// need. So a recombination and a reheating count as gains only from these shares of the `lead` on.
    recombining_gain: f64,
    reheating_gain: f64,
    /// The elite solution has up to so many ancestors: each generation's best, and some of its runners-up.
    most_ancestors: usize,
    ancestors_per_generation: usize,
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
    /// the turn's sweeps.
    repeated_from: u64,
    repeat_shortening: u64,
    repeated_parts: u64,
}

const TUNED: Settings = Settings {
    widest: 4224,
    first_sweeps: 16,
    growth: [(128, Growth::by(8, 1)), (4096, Growth::by(4, 1)), (u64::MAX, Growth::by(2, 1))],
    long_enough: 2048,
    exhausted_growth: Growth::by(9, 8),
    merged_together: 4,
    sweeps_per_merge: 16,
    merged: [64, 256],
    overlapping_width: 1024,
    recombined_from: 100,
    recombining_gain: 0.05,
    reheating_gain: 0.01,
    most_ancestors: 12,
    ancestors_per_generation: 2,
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

struct Annealing<'a> {
    model: &'a Model<'a>,
    /// Their solutions are packed.
    annealers: Launcher,
    /// The sweeps of its shortest anneals.
    shortest: u64,
    /// A wide generation has none, since its small anneals would leave a GPU idle.
    recombination: Option<Recombination<'a>>,
    /// The best of the last generations, packed, which the elite solution is recombined with.
    ancestors: Vec<Individual>,
    /// The length of the last anneals that beat the elite solution.
    gaining_sweeps: u64,
    /// By how much the last generation's merged best beat its median.
    lead: f64,
    /// The best of this turn, and of those before it.
    best: Individual,
    elite: Option<Individual>,
    /// A fresh anneal has ended where the elite solution lies, so that valley has no more to give.
    is_exhausted: bool,
}

fn unpacked(model: &Model<'_>, packed: &Individual) -> Individual {
    Individual { cost: packed.cost, solution: unpack(&packed.solution, model.energy.size()) }
}

/// Gives `best` each cluster of a packed result that costs no more.
fn merge(
    model: &Model<'_>,
    best: &mut Individual,
    other: &Individual,
    check: Check<'_>,
) -> Flow<()> {
    match &model.clusters {
        Some(clusters) => return clusters.merge(best, &unpacked(model, other).solution, check),
        None if other.cost <= best.cost => *best = unpacked(model, other),
        None => {}
    }
    Ok(())
}

impl Annealing<'_> {
    fn anneals(&self, sweeps: u64, cooling: Cooling) -> LocalSearch {
        LocalSearch {
            survivors: (sweeps / TUNED.sweeps_per_merge).clamp(TUNED.merged[0], TUNED.merged[1])
                as usize,
            ..LocalSearch::sweeps(sweeps, self.model.energy.size(), cooling)
        }
    }

    /// Merges packed results into the best. True if that gained.
    fn absorb(&mut self, run: &mut Run<'_>, others: &[Individual]) -> Flow<bool> {
        let before = self.best.cost;
        for other in others {
            merge(self.model, &mut self.best, other, &mut || run.check())?;
            run.offer(self.best.cost, u64::MAX, &self.best.solution);
            run.check()?;
        }
        Ok(self.best.cost < before)
    }

    /// A generation's results, the best first.
    fn anneal_afresh(
        &mut self,
        run: &mut Run<'_>,
        allowance: Allowance,
        sweeps: u64,
    ) -> Flow<Vec<Individual>> {
        let (n, anneal) = (self.model.energy.size(), self.anneals(sweeps, self.model.cooling));
        let starts = self.annealers.fresh(run, &|stream| random_bits(n, stream));
        let exhausted = self.elite.as_ref().filter(|_| self.is_exhausted);
        let exhausted = exhausted.map(|elite| pack(&elite.solution));
        let (results, independent) = match PopulationAnneal::plan(anneal, starts.len(), allowance) {
            // Its members are copies of each other.
            Some(anneal) => {
                (anneal.run(run, &mut self.annealers, starts, exhausted.as_deref())?, 1)
            }
            None => (best_first(self.annealers.improve(run, &starts, anneal)?), starts.len()),
        };
        run.hear_independent(results.iter().take(independent));
        Ok(results)
    }

    fn anneal_and_merge(
        &mut self,
        run: &mut Run<'_>,
        allowance: Allowance,
        sweeps: u64,
    ) -> Flow<()> {
        let mut annealed = self.anneal_afresh(run, allowance, sweeps)?;
        self.best = unpacked(self.model, &annealed.remove(0));
        for few in annealed.chunks(TUNED.merged_together) {
            if !self.absorb(run, few)? {
                break;
            }
        }
        let median = annealed.get(annealed.len() / 2).map_or(self.best.cost, |one| one.cost);
        self.lead = median.abs_diff(self.best.cost) as f64;
        self.recombine(run, &annealed, sweeps)?;
        annealed.truncate(TUNED.ancestors_per_generation);
        self.ancestors.extend(annealed);
        Ok(())
    }

    fn recombine(&mut self, run: &mut Run<'_>, others: &[Individual], sweeps: u64) -> Flow<()> {
        let least_gain = TUNED.recombining_gain * self.lead;
        match self.recombination.as_mut().filter(|_| sweeps >= TUNED.recombined_from) {
            Some(recombination) => {
                recombination.improve(run, &mut self.best, others, sweeps, least_gain)
            }
            None => Ok(()),
        }
    }

    /// All searches melt the best a little and freeze it again, each in its own way.
    fn reheat(&mut self, run: &mut Run<'_>, length: u64) -> Flow<()> {
        let (count, mut stagnation) =
            (if length < TUNED.reheated_from { 0 } else { TUNED.most_reheats }, 0);
        let shares = if self.model.cooling.drop > TUNED.wide_drop {
            TUNED.wide_shares
        } else {
            TUNED.skipped_shares
        };
        let (overlaps, mut waiting) =
            (self.annealers.width() >= TUNED.overlapping_width, Vec::new());
        let sweeps = (length / TUNED.reheat_shortening).max(self.shortest);
        for share in shares.into_iter().cycle().take(count) {
            let cooling = self.model.cooling.skipping(share);
            let reheating = LocalSearch { last_only: true, ..self.anneals(sweeps, cooling) };
            let (starts, before) =
                (vec![pack(&self.best.solution); self.annealers.width()], self.best.cost);
            let mut meanwhile = || {
                for other in std::mem::take(&mut waiting) {
                    // Only a check can halt a merge.
                    _ = merge(self.model, &mut self.best, &other, &mut || Ok(()));
                }
            };
            let refrozen = self.annealers.improve_while(run, &starts, reheating, &mut meanwhile);
            run.offer(self.best.cost, u64::MAX, &self.best.solution);
            waiting = refrozen?;
            if !overlaps {
                self.absorb(run, &std::mem::take(&mut waiting))?;
            }
            let gained = (before - self.best.cost) as f64 > TUNED.reheating_gain * self.lead;
            stagnation = if gained { 0 } else { stagnation + 1 };
            if stagnation == TUNED.patience {
                break;
            }
        }
        self.absorb(run, &waiting).map(drop)
    }

    /// True if the elite solution gained.
    fn merge_with_elite(&mut self, run: &mut Run<'_>, length: u64) -> Flow<bool> {
        let packed =
            |one: &Individual| Individual { cost: one.cost, solution: pack(&one.solution) };
        let (elite, mut ancestors) = (self.elite.take(), std::mem::take(&mut self.ancestors));
        ancestors.push(packed(&self.best));
        ancestors.drain(..ancestors.len().saturating_sub(TUNED.most_ancestors));
        if let Some(elite) = &elite {
            self.absorb(run, &[packed(elite)])?;
            if elite.cost < self.best.cost {
                self.best.clone_from(elite);
            }
            self.recombine(run, &ancestors, length)?;
        }
        self.ancestors = ancestors;
        let gained = elite.is_none_or(|elite| self.best.cost < elite.cost);
        self.elite = Some(std::mem::take(&mut self.best));
        self.is_exhausted &= !gained;
        Ok(gained)
    }

    /// Long anneals all end in the widest valley. Where that is not the deepest, only short ones,
    /// which scatter, can gain.
    fn repeat_what_gained(&mut self, run: &mut Run<'_>, plan: Plan) -> Flow<()> {
        let Plan { length, allowance, .. } = plan;
        if length < TUNED.repeated_from * self.gaining_sweeps || self.model.clusters.is_none() {
            return Ok(());
        }
        let shorter = (self.gaining_sweeps / TUNED.repeat_shortening).max(self.shortest);
        for sweeps in [shorter, self.gaining_sweeps] {
            for _ in 0..length / sweeps / TUNED.repeated_parts {
                self.anneal_and_merge(run, allowance, sweeps)?;
                self.merge_with_elite(run, length)?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Qubo;
    use crate::qubo::energy::Energy;
    use crate::qubo::presolve::steps::presolve;
    use crate::qubo::signs::with_run;
    use warpsearch_family::random::random_terms;

    /// The third turn has population annealing, and reheatings that overlap their merges.
    #[test]
    fn a_generation_as_wide_as_a_gpus_keeps_true_costs() {
        let mut edges = random_terms(150, 600, 2, [1, 2, 3]);
        edges.retain(|edge| edge.0 != edge.1);
        let graph = Qubo::max_cut(150, edges).unwrap();
        with_run(&graph.clone(), 1030, 1_000_000, |run| {
            let presolved = presolve(run, Energy::new(&graph, &mut || Ok(()))?)?;
            let model = Model::new(run, &presolved)?;
            let mut annealing = open(run, &model)?.unwrap();
            for _ in 0..3 {
                annealing.turn(run, run.allowance(1.0))?;
                let best = run.best();
                assert_eq!(best.cost, presolved.energy.cost(&best.solution, &mut || Ok(()))?);
            }
            Ok(())
        });
    }
}
