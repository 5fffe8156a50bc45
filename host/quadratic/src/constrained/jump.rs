//! The jump search, in turns of growing length. No one setting suits all models, so it tries several.

use super::jump_input::JumpInput;
use super::presolve::integers::IntegerModel;
use super::reliefs::{Reliefs, find_reliefs};
use std::rc::Rc;
use std::sync::Arc;
use warpsearch_kernels::constrained::{Integers, JumpSettings, Jumping, UNIT};
use warpsearch_kernels::{Layout, Stream};
use warpsearch_runtime::backend::{Domain, Program, Teams};
use warpsearch_runtime::engine::{
    Coded, Flow, Growth, Launcher, Lengthened, LocalSearch, Opened, Plan, Prospect, Rota, Run, Turn,
};

pub const PROSPECT: Prospect = Prospect { share: 2.0, first_turn_nanoseconds: 0.0 };

/// A step of the run is a move for so many variables. Where the rows are long, it is only as many
/// moves as look at each entry so often.
const VARIABLES_PER_MOVE: f64 = 8.0;
const PASSES_PER_STEP: f64 = 4.0;
const FEWEST_MOVES: u64 = 4;
/// A move takes about this long, and this much more for each entry that it looks at.
const MOVE_NANOSECONDS: f64 = 400.0;
const ENTRY_NANOSECONDS: f64 = 1.5;
const FIRST_STEPS: u64 = 16;
const GROWTH: Growth = Growth::by(5, 4);
/// The kernel counts its moves in 31 bits.
const MOST_MOVES: u64 = 1 << 30;
/// At first the mean cost of a variable weighs this share of a broken row.
const FIRST_URGENCY: f64 = 0.1;
/// Halving the weights prices every jump again, so there is a raise for at most so many entries.
const ENTRIES_PER_RAISE: usize = 20;
/// One fresh start in this many is random. The others have every variable at its lower bound.
const RANDOM_PERIOD: u32 = 3;

/// The fields are those of [`JumpSettings`], or as noted.
struct Style {
    tenures: [u32; 2],
    first_weight: i32,
    /// The mean raises of a row between two halvings.
    raises: usize,
    /// The urgency falls at a tenth of this.
    urging: f32,
    /// Any violation counts as this share of a typical one more.
    base_share: f64,
    urges_when_feasible: bool,
    leaves_downhill: bool,
    helping_period: u32,
}

const USUAL: Style = Style {
    tenures: [2, 7],
    first_weight: 4,
    raises: 30,
    urging: 0.01,
    base_share: 0.125,
    urges_when_feasible: false,
    leaves_downhill: true,
    helping_period: 1,
};

const STYLES: [Style; 5] = [
    // Covering, and rosters.
    USUAL,
    // Conflicts, as in colouring: weights that soon fade, and few forced moves.
    Style { raises: 3, base_share: 0.5, helping_period: 100, ..USUAL },
    // A quadratic cost under few rows: a tabu search, which drops and adds by gain.
    Style {
        tenures: [4, 20],
        raises: 300,
        urging: 0.003,
        base_share: 0.5,
        leaves_downhill: false,
        ..USUAL
    },
    // Knapsacks: it crosses their edge often.
    Style { tenures: [0, 3], urging: 0.1, base_share: 3.0, ..USUAL },
    // Assignments with side rows: weights that change slowly.
    Style { tenures: [1, 4], first_weight: 50, raises: 300, urges_when_feasible: true, ..USUAL },
];

pub fn open<'a>(run: &mut Run<'_>, model: &'a IntegerModel) -> Opened<'a> {
    let reliefs = find_reliefs(model);
    let input = JumpInput::new(model, &reliefs, &mut || run.check())?;
    let mut ranges: Vec<u32> = model.variables.iter().map(|own| own.upper as u32).collect();
    reliefs.iter().flatten().for_each(|relief| ranges[relief.variable as usize] = 0);
    let (size, pairs) =
        (model.size() as f64, model.rows.iter().map(|row| (row.terms.len() as f64).powi(2)));
    let entries_per_move = (pairs.sum::<f64>() + 2.0 * model.entries() as f64) / size;
    let moves = (size / VARIABLES_PER_MOVE)
        .min(PASSES_PER_STEP * model.entries() as f64 / entries_per_move);
    let (moves_per_step, rota) = ((moves as u64).max(FEWEST_MOVES), Rota::new(STYLES.len()));
    let move_nanoseconds = MOVE_NANOSECONDS + ENTRY_NANOSECONDS * entries_per_move;
    let jump =
        Jump { model, input, ranges: ranges.into(), moves_per_step, rota, least_fresh: i64::MAX };
    let method = jump.lengthening(FIRST_STEPS, move_nanoseconds * moves_per_step as f64);
    Ok(Some(Box::new(Coded {
        method,
        code: Rc::new(Reliefs(reliefs.into_iter().flatten().collect())),
    })))
}

struct Jump<'a> {
    model: &'a IntegerModel,
    input: JumpInput,
    /// Those of the variables that are searched.
    ranges: Arc<[u32]>,
    moves_per_step: u64,
    rota: Rota,
    /// The least cost that a search from a fresh start has reached.
    least_fresh: i64,
}

impl Jump<'_> {
    fn program(&self, style: &Style) -> Program {
        let (model, cost) = (self.model, &self.model.cost);
        let costs =
            cost.terms.iter().map(|term| term.1).chain(cost.products.iter().map(|term| term.2));
        let mean_cost =
            costs.map(|cost| cost.abs() as f64).sum::<f64>().max(1.0) / model.size() as f64;
        let settings = JumpSettings {
            tenure: style.tenures[0],
            tenure_spread: style.tenures[1] - style.tenures[0],
            first_weight: style.first_weight,
            halving_period: (style.raises * model.rows.len())
                .max(model.entries() / ENTRIES_PER_RAISE + 1) as i64,
            first_urgency: (FIRST_URGENCY * f64::from(style.first_weight) * UNIT as f64 / mean_cost)
                as f32,
            urging: style.urging,
            easing: style.urging / 10.0,
            has_wide: self.ranges.iter().any(|&range| range > 1),
            urges_when_feasible: style.urges_when_feasible,
            leaves_downhill: style.leaves_downhill,
            helping_period: style.helping_period,
        };
        let integers =
            Integers { base_level: (style.base_share * UNIT as f64) as i64, ..self.input.integers };
        let mut layout = Layout::new(model.size());
        let kernel = Jumping::new(integers, settings, &mut layout);
        let domain = Domain::UpTo(Arc::clone(&self.ranges));
        Program::new(kernel, &self.input.buffer, layout, model.size(), domain, Teams::of(1))
    }

    fn fresh_start(&self, stream: Stream, may_be_random: bool) -> Vec<i32> {
        let is_random = may_be_random && stream.below(u64::MAX, RANDOM_PERIOD) == 0;
        let value = |(at, &range): (u64, &u32)| {
            if is_random { stream.below(at, range + 1) as i32 } else { 0 }
        };
        (0..).zip(&*self.ranges).map(value).collect()
    }
}

impl Lengthened for Jump<'_> {
    fn search(&mut self, run: &mut Run<'_>, plan: Plan) -> Flow<Turn> {
        let (style, before) = (self.rota.choose(), run.best().cost);
        let mut walkers = Launcher::filling(run, &self.program(&STYLES[style]))?;
        let is_first = plan.turns == 0;
        let from_best =
            run.best_as_start().filter(|_| is_first || run.new_stream().below(0, 2) == 0);
        let start =
            |_| from_best.clone().unwrap_or_else(|| self.fresh_start(run.new_stream(), !is_first));
        let starts: Vec<_> = (0..walkers.width()).map(start).collect();
        // The pace of the moves differs from one walk to the next.
        let seconds = run.seconds_side_by_side(plan.pace, plan.length);
        let steps = seconds.map_or(plan.length, |_| MOST_MOVES / self.moves_per_step);
        let search = LocalSearch {
            seconds,
            kernel_steps: self.moves_per_step,
            survivors: 1,
            ..LocalSearch::moves(steps)
        };
        let reached = walkers.improve(run, &starts, search)?[0].cost;
        if reached < before || (from_best.is_none() && reached < self.least_fresh) {
            self.rota.credit(style);
        }
        if from_best.is_none() {
            self.least_fresh = self.least_fresh.min(reached);
        }
        Ok(Turn::Continues)
    }

    fn growth(&self, _: u64) -> Growth {
        GROWTH.up_to(MOST_MOVES / self.moves_per_step)
    }
}

#[cfg(test)]
mod tests {
    use super::super::presolve::reduction::Reduced;
    use super::super::testing::{least_rank, random_model};
    use super::*;
    use warpsearch_kernels::qubo::INFEASIBLE;
    use warpsearch_runtime::engine::{unchecked, with_run};

    #[test]
    fn every_style_keeps_true_costs_and_together_they_reach_the_optimum() {
        for seed in 0..300 {
            let model =
                unchecked(|check| Reduced::new(random_model(seed, true), check)).unwrap().model;
            if model.size() == 0 {
                continue;
            }
            with_run(&model, 2, 1_000_000, |run| {
                let mut jump = open(run, &model)?.unwrap();
                for _ in 0..14 {
                    jump.turn(run, run.allowance(1.0))?;
                    assert_eq!(run.best().cost, model.rank(&run.best().solution), "seed {seed}");
                }
                assert_eq!(run.best().cost.min(INFEASIBLE), least_rank(&model), "seed {seed}");
                Ok(())
            });
        }
    }
}
