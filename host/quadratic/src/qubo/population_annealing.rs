//! Population annealing: the schedule is cut into stages, and after each stage copies of the best
//! searches take the places of the worst.
//!
//! That leads all into the widest valley. Once it is exhausted, the searches that are nearest to it
//! are replaced too, so that the population ends in another.
//!
//! Its solutions are packed, with a bit per variable.

use std::cmp::Reverse;
use warpsearch_kernels::Cooling;
use warpsearch_runtime::engine::bits::pack;
use warpsearch_runtime::engine::{
    Allowance, Flow, Individual, Launcher, LocalSearch, Run, solutions_of,
};

/// The tuned numbers.
struct Settings {
    /// Selection needs this many searches, and room for this many stages.
    fewest_searches: usize,
    fewest_stages: u64,
    usual_stages: u64,
    /// A stage has at least this many sweeps, and no fewer than [`fewest_sweeps`].
    shortest_stage: u64,
    /// The host copies every solution between two generations, on one thread. So a generation has a
    /// sweep for this many searches, up to a limit. With 512, an H200 had too few stages for G63, and ended 0.1% lower.
    searches_per_sweep: u64,
    outweighing_sweeps: u64,
    /// The share of the searches that are replaced after a stage.
    culled_share: f64,
    /// Above this width the stages are few and slow, and each replaces the larger share.
    wide_above: usize,
    wide_culled_share: f64,
    /// The share that is replaced besides, for being nearest to an exhausted valley.
    shunning_share: f64,
    /// Two solutions lie in one valley from this overlap on.
    valley_overlap: f64,
    /// This share of the allowance is left for the reheatings.
    reheating_share: f64,
    /// It is the last one, and may fill the time, if less than this many of its length would be left.
    next_length: f64,
}

const TUNED: Settings = Settings {
    fewest_searches: 8,
    fewest_stages: 8,
    usual_stages: 50,
    shortest_stage: 128,
    searches_per_sweep: 8,
    outweighing_sweeps: 128,
    culled_share: 0.3,
    wide_above: 2048,
    wide_culled_share: 0.6,
    shunning_share: 0.15,
    valley_overlap: 0.75,
    reheating_share: 0.05,
    next_length: 3.0,
};

/// The shortest anneals that are worth starting at this width.
pub fn fewest_sweeps(searches: usize) -> u64 {
    (searches as u64 / TUNED.searches_per_sweep).min(TUNED.outweighing_sweeps)
}

pub struct PopulationAnneal {
    /// The whole anneal.
    anneal: LocalSearch,
    stage_sweeps: u64,
    allowance: Allowance,
}

impl PopulationAnneal {
    /// `None` if the searches are too few or the anneal is too short.
    pub fn plan(anneal: LocalSearch, searches: usize, allowance: Allowance) -> Option<Self> {
        let shortest = TUNED.shortest_stage.max(fewest_sweeps(searches));
        let stage_sweeps = shortest.max(anneal.steps / TUNED.usual_stages);
        (searches >= TUNED.fewest_searches && anneal.steps >= TUNED.fewest_stages * shortest)
            .then_some(Self { anneal, stage_sweeps, allowance })
    }

    /// Returns the results, the best first. `exhausted` lies in a valley to keep out of.
    pub fn run(
        &self,
        run: &mut Run<'_>,
        annealers: &mut Launcher,
        mut starts: Vec<Vec<i32>>,
        exhausted: Option<&[i32]>,
    ) -> Flow<Vec<Individual>> {
        let (whole, width) = (self.anneal.cooling.unwrap_or_default(), starts.len());
        let (began, planned) = (run.mark(), self.anneal.steps as f64 / self.stage_sweeps as f64);
        let (mut done, mut stages) = (0.0, 0.0);
        while done < 1.0 {
            // The quench takes a stage too.
            let room = self.allowance.room(run, run.pace_since(began, stages));
            let (wanted, room) = (
                planned * (1.0 - done),
                room - TUNED.reheating_share * (room + stages).min(1e9) - 1.0,
            );
            let is_last = exhausted.is_none() && room < wanted + TUNED.next_length * planned;
            let stages_left = if is_last { room } else { wanted.min(room) };
            let end = if stages_left < 1.5 { 1.0 } else { done + (1.0 - done) / stages_left };
            let cooling = Cooling {
                hot: whole.hot - whole.drop * done as f32,
                drop: whole.drop * (end - done) as f32,
                quench: 0.0,
                ..whole
            };
            let is_wide = width > TUNED.wide_above;
            let culled = if is_wide { TUNED.wide_culled_share } else { TUNED.culled_share };
            let survivors = width - (culled * width as f64) as usize;
            let stage = LocalSearch { survivors, ..self.stage(cooling) };
            starts = solutions_of(best_first(annealers.improve(run, &starts, stage)?));
            if let Some(exhausted) = exhausted {
                drop_nearest(
                    &mut starts,
                    exhausted,
                    self.anneal.kernel_steps as usize,
                    ((TUNED.shunning_share * width as f64) as usize).min(survivors / 4),
                );
            }
            while starts.len() < width {
                starts.extend_from_within(..starts.len().min(width - starts.len()));
            }
            (done, stages) = (end, stages + 1.0);
        }
        let quench =
            Cooling { hot: whole.hot - whole.drop, drop: whole.quench, quench: 0.0, ..whole };
        annealers.improve(run, &starts, self.stage(quench)).map(best_first)
    }

    fn stage(&self, cooling: Cooling) -> LocalSearch {
        LocalSearch { steps: self.stage_sweeps, cooling: Some(cooling), ..self.anneal }
    }
}

/// Agreements less disagreements, with the other or its mirror image.
fn overlap(bits: &[i32], other: &[i32], size: usize) -> usize {
    let differences: u32 = bits.iter().zip(other).map(|(a, b)| (a ^ b).count_ones()).sum();
    size.abs_diff(2 * differences as usize)
}

/// True if two results in signs cost the same and lie in one valley.
pub fn is_same_floor(one: &Individual, other: &Individual) -> bool {
    let size = one.solution.len();
    let shared = || overlap(&pack(&one.solution), &pack(&other.solution), size);
    one.cost == other.cost && shared() as f64 >= TUNED.valley_overlap * size as f64
}

/// Drops the `count` solutions that overlap most with `other`, and keeps the order of the rest.
fn drop_nearest(solutions: &mut Vec<Vec<i32>>, other: &[i32], size: usize, count: usize) {
    let mut places: Vec<usize> = (0..solutions.len()).collect();
    places.sort_by_cached_key(|&place| Reverse(overlap(&solutions[place], other, size)));
    places[..count].iter().for_each(|&place| solutions[place].clear());
    solutions.retain(|bits| !bits.is_empty());
}

pub fn best_first(mut results: Vec<Individual>) -> Vec<Individual> {
    results.sort_by_key(|result| result.cost);
    results
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::qubo::energy::Energy;
    use crate::qubo::landscape::schedule;
    use crate::qubo::programs::Programs;
    use crate::qubo::signs::random_bits;
    use crate::qubo::signs::with_run;
    use warpsearch_family::random::random_terms;

    #[test]
    fn selection_lowers_the_mean_cost_keeps_to_its_steps_and_shuns_an_exhausted_valley() {
        let mut edges = random_terms(600, 4000, 50, [1, 2, 3]);
        edges.retain(|edge| edge.0 != edge.1);
        let glass = crate::Qubo::max_cut(600, edges).unwrap();
        with_run(&glass.clone(), 32, 100_000, |run| {
            let energy = Energy::new(&glass, &mut || Ok(()))?;
            let programs = Programs::<i32>::new(&energy, None, &mut || Ok(()))?;
            let anneal = LocalSearch::sweeps(1024, 600, schedule(&energy, &mut || Ok(()))?);
            let mut annealers = programs.annealers(run, &energy).launcher(run, 32)?.packed();
            let starts = annealers.fresh(run, &|stream| random_bits(600, stream));
            let plain = annealers.improve(run, &starts, anneal)?;
            let selection = PopulationAnneal::plan(anneal, 32, run.allowance(1.0)).unwrap();
            let mut select = |run: &mut Run<'_>, exhausted: Option<&[i32]>| {
                selection.run(run, &mut annealers, starts.clone(), exhausted)
            };
            let selected = select(run, None)?;
            let total = |results: &[Individual]| results.iter().map(|one| one.cost).sum::<i64>();
            assert!(selected.len() == 32 && total(&selected) < total(&plain));
            assert_eq!(run.steps(), 32 * (2 * 1024 + TUNED.shortest_stage));

            let floor = &selected[0].solution;
            let nearness = |results: Vec<Individual>| {
                results.iter().map(|one| overlap(&one.solution, floor, 600)).sum::<usize>()
            };
            assert!(nearness(select(run, Some(floor))?) < nearness(select(run, None)?));
            Ok(())
        });
    }

    #[test]
    fn a_mirror_image_is_as_near_as_the_solution_itself() {
        let (far, farther) = (vec![0b1000], vec![0b1100]);
        let mut solutions = vec![far.clone(), vec![0b1111], farther.clone(), vec![0]];
        drop_nearest(&mut solutions, &[0], 4, 2);
        assert_eq!(solutions, [far, farther]);
    }
}
