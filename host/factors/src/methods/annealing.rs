//! Anneals of growing length from random starts, at temperatures that a quench suggests.

use super::costs::Costs;
use super::{Model, memetic, sweep_nanoseconds};
use warpsearch_kernels::Cooling;
use warpsearch_runtime::engine::{
    Flow, Growth, Launcher, Lengthened, LocalSearch, Opened, Plan, Prospect, Run, Turn, cooling,
};

const FIRST_SWEEPS: u64 = 16;
const GROWTH: Growth = Growth::by(2, 1);
/// A glass of spins freezes at about a seventh of the mean gap. The end goes by the gaps' lower quartile.
const HOT: f64 = 0.2;
const COLD: f64 = 0.12;
/// The gaps miss the higher barriers among many values, so every other anneal of those starts so many halvings hotter.
const HOTTER: f32 = 3.0;
const QUENCH: f32 = 3.0;
/// On a colouring, longer anneals keep ending a conflict or two above what a population reaches.
const MOST_SWEEPS_FOR_COLOURS: u64 = 1000;
/// That was seen on graphs of some hundred vertices. On a larger one, anneals go on.
const MOST_VERTICES: usize = 1000;

pub fn suits(_: &Model) -> Option<Prospect> {
    Some(Prospect { share: 1.0, first_turn_nanoseconds: 0.0 })
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model) -> Opened<'a> {
    let costs = &model.costs;
    let annealers = Launcher::filling(run, &model.programs.anneal)?;
    let has_heir = memetic::suits(model).is_some() && !run.settings().leaves_out(memetic::NAME);
    let is_colouring = costs.are_symmetric()
        && costs.factors.iter().all(|it| it.costs[0] == 0)
        && costs.domains.len() <= MOST_VERTICES;
    let longest = if has_heir && is_colouring { MOST_SWEEPS_FOR_COLOURS } else { u64::MAX };
    let anneals = Anneals { costs, annealers, schedule: None, longest };
    Ok(Some(
        anneals
            .lengthening(FIRST_SWEEPS, sweep_nanoseconds(costs.domains.len(), costs.factors.len())),
    ))
}

/// From a local minimum's *gaps*: the least that a change of each variable adds, if that is allowed.
fn schedule(costs: &Costs, minimum: &[i32]) -> Cooling {
    let gap = |(row, &value): (Vec<i64>, &i32)| {
        let deltas = row.iter().map(|cost| cost - row[value as usize]);
        deltas.filter(|&delta| delta > 0).min()
    };
    let mut gaps: Vec<i64> = costs.rows(minimum).into_iter().zip(minimum).filter_map(gap).collect();
    if gaps.iter().any(|&gap| 2 * gap < costs.penalty) {
        gaps.retain(|&gap| 2 * gap < costs.penalty);
    }
    gaps.sort_unstable();
    let mean = gaps.iter().map(|&gap| gap as f64).sum::<f64>() / gaps.len().max(1) as f64;
    let small = gaps.get(gaps.len() / 4).map_or(1.0, |&gap| gap as f64);
    cooling(HOT * mean.max(1.0), COLD * small, QUENCH)
}

struct Anneals<'a> {
    costs: &'a Costs,
    annealers: Launcher,
    /// The first turn is the quench.
    schedule: Option<Cooling>,
    longest: u64,
}

impl Lengthened for Anneals<'_> {
    fn search(&mut self, run: &mut Run<'_>, plan: Plan) -> Flow<Turn> {
        let starts = self.annealers.fresh(run, &|stream| self.costs.random(stream));
        let is_hotter = self.costs.has_tables() && plan.turns % 2 == 1;
        let more = if is_hotter && run.settings().temperatures.is_none() { HOTTER } else { 0.0 };
        let own = self.schedule.unwrap_or(cooling(0.0, 0.0, 0.0));
        let own = Cooling { hot: own.hot + more, drop: own.drop + more, ..own };
        let anneal = LocalSearch::sweeps(plan.length, 1, own);
        let ends = self.annealers.improve(run, &starts, anneal)?;
        run.hear_independent(&ends);
        let best = ends.iter().min_by_key(|end| end.cost).expect("a generation has a search");
        self.schedule
            .get_or_insert_with(|| run.cooling_or(|| schedule(self.costs, &best.solution)));
        Ok(Turn::Reached(best.cost))
    }

    fn growth(&self, _: u64) -> Growth {
        GROWTH
    }

    fn fit(&self, run: &Run<'_>, plan: Plan) -> Option<u64> {
        let length = plan.length.min(plan.room(run) as u64).max(FIRST_SWEEPS);
        (plan.length <= self.longest).then_some(length)
    }
}
