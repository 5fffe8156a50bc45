//! Quick anneals of growing length. The first give an answer at once, and on a large instance one of
//! them takes all the time there is. Longer ones initialise the memetic method's populations.

use super::model::Model;
use super::temperature::{last_temperature, lowered};
use warpsearch_runtime::engine::{
    Flow, Growth, Launcher, Lengthened, Opened, Plan, Prospect, Run, Turn, random_permutation,
    solutions_of,
};

const FIRST_SWEEPS: u64 = 16;
/// They grow up to this many sweeps per facility, and tune the schedule on the way.
const QUICK_SWEEPS: u64 = 2;
const QUICK_GROWTH: Growth = Growth::by(4, 1);
/// After each, this many sweeps at the last temperature show whether it is cold enough.
const HOLDING_SWEEPS: u64 = 4;

/// The length of the first anneal that is no quick one.
pub fn first_long_sweeps(size: usize) -> u64 {
    let mut lengths =
        std::iter::successors(Some(FIRST_SWEEPS), |&sweeps| Some(QUICK_GROWTH.apply(sweeps)));
    lengths.find(|&sweeps| sweeps >= QUICK_SWEEPS * size as u64).unwrap_or(FIRST_SWEEPS)
}

pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    let first_anneal = FIRST_SWEEPS as f64 * model.sweep_nanoseconds();
    Some(match model.annealing_pays() {
        true => Prospect { share: 1.0, first_turn_nanoseconds: 0.0 },
        false => Prospect { share: 0.0, first_turn_nanoseconds: first_anneal },
    })
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let annealers = model.launcher(run, &model.anneal)?;
    Ok(Some(Annealing { model, annealers }.lengthening(FIRST_SWEEPS, model.sweep_nanoseconds())))
}

struct Annealing<'a> {
    model: &'a Model<'a>,
    annealers: Launcher,
}

impl Lengthened for Annealing<'_> {
    fn search(&mut self, run: &mut Run<'_>, plan: Plan) -> Flow<Turn> {
        let (model, n, cooling) = (self.model, self.model.size(), self.model.cooling.get());
        let starts = self.annealers.fresh(run, &|stream| random_permutation(n, stream));
        let minima = self.annealers.improve(run, &starts, model.sweeps(plan.length, cooling))?;
        run.hear_independent(&minima);
        let costs = minima.iter().map(|minimum| minimum.cost);
        model.annealed_cost.set(costs.fold(model.annealed_cost.get(), i64::min));
        // Among clusters, the small swaps are not meant to freeze before the quench.
        if !model.presolved.is_clustered && run.settings().temperatures.is_none() {
            let hold = model.sweeps(HOLDING_SWEEPS, last_temperature(cooling));
            let excess = self.annealers.mean_excess(run, &solutions_of(minima), hold)?;
            model.cooling.set(lowered(cooling, n, excess));
        }
        let next = QUICK_GROWTH.apply(plan.length);
        Ok(if next < first_long_sweeps(n) { Turn::Continues } else { Turn::Finished })
    }

    fn growth(&self, _: u64) -> Growth {
        QUICK_GROWTH
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Qap;
    use crate::methods::presolve::steps::presolve;
    use crate::methods::temperature::schedule;
    use crate::methods::terms::Terms;
    use warpsearch_runtime::engine::with_run;

    #[test]
    fn quick_anneals_lower_the_schedule_on_a_grid_and_keep_it_on_uniform_distances() {
        let uniform = crate::generate::uniform(100).unwrap();
        let apart =
            |k: usize, l: usize| ((k % 10).abs_diff(l % 10) + (k / 10).abs_diff(l / 10)) as f64;
        let grid = (0..100 * 100).map(|entry| apart(entry / 100, entry % 100)).collect();
        let layout = Qap::new(uniform.flow.to_vec(), grid).unwrap();
        for (qap, is_lowered) in [(&uniform, false), (&layout, true)] {
            with_run(qap, 4, 100_000, |run| {
                let terms = Terms::new(qap, &mut || Ok(()))?;
                let presolved = presolve(run, qap, &terms)?;
                let model = Model::new(run, &presolved)?;
                let mut annealing = open(run, &model)?.unwrap();
                for _ in 0..2 {
                    annealing.turn(run, run.allowance(1.0))?;
                }
                assert_eq!(model.cooling.get().drop > schedule(&terms).drop, is_lowered);
                Ok(())
            });
        }
    }
}
