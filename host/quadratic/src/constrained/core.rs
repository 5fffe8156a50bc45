//! Finds duals for the rows of a linear model, which gives a bound, and searches the *core*: the variables
//! whose values the relaxation leaves in doubt.

use super::duals::{DualBoard, Duals, Scaling};
use super::presolve::domains::Domains;
use super::presolve::integers::IntegerModel;
use super::presolve::reduction::Reduced;
use super::presolve::row::Row;
use super::relaxation::{ITERATIONS_PER_STEP, Relaxation};
use crate::problem::Bounds;
use warpsearch_base::{StopReason, limits};
use warpsearch_kernels::qubo::INFEASIBLE;
use warpsearch_runtime::engine::{
    Allowance, Flow, Growth, Method, Opened, Prospect, Random, Rota, Run, Stint, Task, Turn,
};

/// Searches a reduced model with the other methods.
pub type Searcher = fn(&mut Run<'_>, &Reduced) -> Flow<StopReason>;

const SHARE: f64 = 2.0;
/// The iterations of a round of the relaxation, and of one within a descent.
const ITERATIONS: u64 = 250;
const WARM_ITERATIONS: u64 = 120;
/// The first turn opens with up to so many rounds. Each turn has one more, until the bound is within
/// this share of the relaxed cost.
const MOST_ROUNDS: usize = 8;
const CLOSE_ENOUGH: f64 = 3e-4;
/// An iteration takes this long for each entry.
const ENTRY_NANOSECONDS: f64 = 2.0;
/// The steps of the first core's search, and how they grow.
const FIRST_STEPS: u64 = 100;
const GROWTH: Growth = Growth::by(21, 20);
/// A step of that search should take this long for each entry of the core, and at least so long.
const SEARCH_NANOSECONDS: f64 = 20.0;
const LEAST_STEP_NANOSECONDS: f64 = 40_000.0;
/// A value further than this from a whole number is fractional.
const WHOLE_WITHIN: f64 = 0.02;
/// A core has some variables more than the fractional ones call for.
const SPARE_VARIABLES: usize = 10;
/// The cores widen by the first factor after one that was settled, and narrow by the second otherwise.
const WIDENING: f64 = 1.5;
const NARROWING: f64 = 1.15;
/// A variable of the core may go so far from its relaxed value.
const RADIUS: i64 = 3;
/// Each level of a descent rounds one fractional variable in this many, for up to so many levels.
const ROUNDED_PARTS: usize = 16;
const MOST_LEVELS: usize = 24;
/// A variable with more values than this is a quantity, and no decision.
const MOST_CHOICES: i64 = 16;
/// Setting up a core copies the model several times.
const BYTES_PER_ENTRY: usize = 200;
/// The core's costs must be exact as floats.
const CORE_SCALING: Scaling = Scaling { room: (1u64 << 48) as f64, most_bits: 4 };

/// Which relaxed solution a core lies around.
#[derive(Clone, Copy, PartialEq)]
enum Centre {
    Root,
    /// Some variables are rounded up, and it is solved again, several times over.
    Descent,
    /// The decisions are those of the best solution, and only the quantities are relaxed.
    Quantities,
}

struct Variant {
    centre: Centre,
    /// The core has this many variables for each fractional one.
    width: f64,
    /// It also has all in which the best solution differs.
    holds_best: bool,
}

const VARIANTS: [Variant; 6] = [
    Variant { centre: Centre::Root, width: 2.0, holds_best: false },
    Variant { centre: Centre::Root, width: 1.5, holds_best: true },
    Variant { centre: Centre::Descent, width: 2.0, holds_best: false },
    Variant { centre: Centre::Root, width: 4.0, holds_best: true },
    Variant { centre: Centre::Descent, width: 1.5, holds_best: true },
    Variant { centre: Centre::Quantities, width: 4.0, holds_best: false },
];

pub fn suits(model: &IntegerModel) -> Option<Prospect> {
    let first_turn_nanoseconds =
        WARM_ITERATIONS as f64 * ENTRY_NANOSECONDS * model.entries() as f64;
    (model.is_linear() && !model.cost.terms.is_empty())
        .then_some(Prospect { share: SHARE, first_turn_nanoseconds })
}

pub fn open<'a>(model: &'a IntegerModel, board: &'a DualBoard, searcher: Searcher) -> Opened<'a> {
    let (relaxation, rota) = (Relaxation::new(model), Rota::new(VARIANTS.len()));
    Ok(Some(Box::new(Core {
        model,
        board,
        searcher,
        relaxation,
        rota,
        steps: FIRST_STEPS,
        widening: 1.0,
        turns: 0,
        has_converged: false,
    })))
}

struct Core<'a> {
    model: &'a IntegerModel,
    board: &'a DualBoard,
    searcher: Searcher,
    relaxation: Relaxation<'a>,
    rota: Rota,
    steps: u64,
    /// By how much all cores are wider than their variants say.
    widening: f64,
    turns: usize,
    has_converged: bool,
}

/// What the search of one core ends with.
struct Searched {
    found: Vec<i32>,
    /// Nothing in the core is better.
    is_settled: bool,
}

fn doubt(value: f64) -> f64 {
    (value - value.round()).abs()
}

fn fractional(duals: &Duals) -> Vec<usize> {
    (0..duals.values.len()).filter(|&j| doubt(duals.values[j]) > WHOLE_WITHIN).collect()
}

impl Method for Core<'_> {
    fn turn(&mut self, run: &mut Run<'_>, _: Allowance) -> Flow<Turn> {
        for _ in 0..if self.turns == 0 { MOST_ROUNDS } else { 0 } {
            if let Some(relaxation) = self.next_round(run)? {
                self.adopt(run, relaxation)?;
            }
        }
        let root = self.relaxation.duals.clone();
        self.turns += 1;
        if self.turns.is_power_of_two() {
            self.board.replace(Some(root.clone()));
        }
        let (number, before, mut dice) =
            (self.rota.choose(), run.best().cost, Random::new(run.new_stream()));
        let (variant, best) =
            (&VARIANTS[number], (before < INFEASIBLE).then(|| run.best().solution.clone()));
        let count = fractional(&root).len();
        let levels = (variant.centre == Centre::Descent).then(|| 1 + dice.below(MOST_LEVELS));
        let centre = match (variant.centre, &best) {
            (Centre::Quantities, Some(best)) => self.relax_quantities(run, best)?.unwrap_or(root),
            _ => root,
        };
        let size = (self.widening * variant.width * (count + SPARE_VARIABLES) as f64) as usize;
        let best = best.filter(|_| variant.holds_best);
        // Where the relaxation decides little, the core is the whole model over again.
        let is_vague = 2 * count > self.model.size();
        // A core is small and its set-up is serial, so each thread takes one of its own.
        let bytes = BYTES_PER_ENTRY * (self.model.entries() + self.model.size());
        let room = limits::fit_in_memory(bytes, run.machine().cpu.threads(), "a core");
        let ends = run.on_each_thread(room.unwrap_or(1), |run, task| {
            let (mut dice, round) = match task {
                Task::First => (dice.clone(), self.next_round(run)?),
                _ => (Random::new(run.new_stream()), None),
            };
            let levels = levels.filter(|_| task != Task::Spare);
            let lower = levels.map(|levels| self.descend(run, levels, &mut dice)).transpose()?;
            let centre = lower.as_ref().unwrap_or(&centre);
            let variables = self.bounds_of_core(centre, size, best.as_deref(), &mut dice);
            Ok((self.search(run, variables, centre, best.as_deref())?, round))
        })?;
        for (Searched { found, .. }, _) in &ends {
            let rank = self.model.rank(found);
            log::trace!("a core of {size} variables, in variant {number}, gave the cost {rank}");
            run.offer(rank, u64::MAX, found);
            if rank < before {
                self.rota.credit(number);
            }
        }
        let factor = if ends[0].0.is_settled { WIDENING } else { 1.0 / NARROWING };
        self.widening = (self.widening * factor).clamp(1.0, self.model.size() as f64);
        if let Some(relaxation) = ends.into_iter().find_map(|(_, round)| round) {
            self.adopt(run, relaxation)?;
        }
        self.steps = GROWTH.apply(self.steps);
        Ok(if is_vague { Turn::Lags } else { Turn::Continues })
    }

    fn step_nanoseconds(&self) -> f64 {
        LEAST_STEP_NANOSECONDS
            .max(ITERATIONS_PER_STEP as f64 * ENTRY_NANOSECONDS * self.model.entries() as f64)
    }
}

impl<'a> Core<'a> {
    /// The relaxation after one more round, unless it has converged.
    fn next_round(&self, run: &mut Run<'_>) -> Flow<Option<Relaxation<'a>>> {
        if self.has_converged {
            return Ok(None);
        }
        let mut relaxation = self.relaxation.clone();
        relaxation.improve(run, &self.model.variables, ITERATIONS).map(|()| Some(relaxation))
    }

    /// Gives the run its bound.
    fn adopt(&mut self, run: &mut Run<'_>, relaxation: Relaxation<'a>) -> Flow<()> {
        self.relaxation = relaxation;
        let (duals, cost) = (&self.relaxation.duals, &self.model.cost);
        let Some(bound) = duals.bound(self.model) else { return Ok(()) };
        let relaxed: f64 =
            cost.terms.iter().map(|&(j, cost)| cost as f64 * duals.values[j as usize]).sum();
        self.has_converged = (relaxed - bound as f64).abs() <= CLOSE_ENOUGH * relaxed.abs() + 1.0
            && bound <= run.floor();
        match bound > cost.reach(&self.model.variables).upper {
            true => run.declare_infeasible(),
            false => run.bound_below(bound),
        }
        run.check()
    }

    fn descend(&self, run: &mut Run<'_>, levels: usize, dice: &mut Random) -> Flow<Duals> {
        let (mut relaxation, mut domains) =
            (self.relaxation.clone(), Domains::new(&self.model.variables, &self.model.rows));
        for _ in 0..levels {
            let duals = &relaxation.duals;
            let nearness = |j: usize| (duals.values[j].fract() * (1.0 + dice.share()), j);
            let mut open: Vec<(f64, usize)> = fractional(duals).into_iter().map(nearness).collect();
            open.sort_by(|a, b| b.0.total_cmp(&a.0));
            for &(_, j) in &open[..open.len().div_ceil(ROUNDED_PARTS)] {
                let (own, trail, lower) =
                    (domains.bounds[j], domains.trail.len(), duals.values[j].ceil() as i64);
                if (own.lower + 1..=own.upper).contains(&lower) {
                    domains.narrow(j as u32, Bounds { lower, ..own });
                    if domains.propagate().is_err() {
                        domains.undo(trail);
                    }
                }
            }
            if open.is_empty() {
                break;
            }
            relaxation.improve(run, &domains.bounds, WARM_ITERATIONS)?;
        }
        Ok(relaxation.duals)
    }

    /// `None` unless the model has both decisions and quantities.
    fn relax_quantities(&self, run: &mut Run<'_>, best: &[i32]) -> Flow<Option<Duals>> {
        let is_decision = |own: &Bounds| own.upper <= MOST_CHOICES;
        let decisions = self.model.variables.iter().filter(|own| is_decision(own)).count();
        if decisions == 0 || decisions == self.model.size() {
            return Ok(None);
        }
        let fixed = |(own, &value): (&Bounds, &i32)| {
            if is_decision(own) {
                Bounds { lower: value.into(), upper: value.into() }
            } else {
                *own
            }
        };
        let variables = self.model.variables.iter().zip(best).map(fixed).collect();
        // With its decisions made, a model is far smaller and better scaled.
        let rest =
            Reduced::new(IntegerModel { variables, ..self.model.clone() }, &mut || run.check())?;
        let mut relaxation = Relaxation::new(&rest.model);
        for _ in 0..MOST_ROUNDS {
            relaxation.improve(run, &rest.model.variables, ITERATIONS)?;
        }
        let rounded: Vec<i32> =
            relaxation.duals.values.iter().map(|value| value.round() as i32).collect();
        let values = rest.way_back.decode(&rounded).into_iter().map(f64::from).collect();
        // The quantities all stay in doubt.
        let reduced_costs = self
            .model
            .variables
            .iter()
            .map(|own| if is_decision(own) { f64::INFINITY } else { 0.0 });
        Ok(Some(Duals {
            values,
            of_rows: vec![0.0; self.model.rows.len()],
            reduced_costs: reduced_costs.collect(),
        }))
    }

    /// The `size` variables that are most in doubt are free, and the others are rounded.
    fn bounds_of_core(
        &self,
        centre: &Duals,
        size: usize,
        best: Option<&[i32]>,
        dice: &mut Random,
    ) -> Vec<Bounds> {
        let certainty = |(j, (&value, cost)): (usize, (&f64, &f64))| {
            let own = if doubt(value) > WHOLE_WITHIN {
                -doubt(value)
            } else {
                cost.abs() + f64::MIN_POSITIVE
            };
            (own * (1.0 + dice.share()), j)
        };
        let mut order: Vec<_> =
            centre.values.iter().zip(&centre.reduced_costs).enumerate().map(certainty).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut variables = self.model.variables.clone();
        for (place, &(certainty, j)) in order.iter().enumerate() {
            let is_free =
                certainty.is_finite() && (place < size || variables[j].upper > MOST_CHOICES);
            let (rounded, radius) =
                (centre.values[j].round() as i64, if is_free { RADIUS } else { 0 });
            let other = best.map_or(rounded, |best| best[j].into());
            let upper = (rounded + radius).max(other).clamp(0, variables[j].upper);
            variables[j] = Bounds { lower: (rounded - radius).min(other).clamp(0, upper), upper };
        }
        variables
    }

    /// An equation's dual is taken from its variables' costs, which changes the cost of all feasible
    /// solutions alike. What is left shows far better which moves are cheap.
    fn search(
        &self,
        run: &mut Run<'_>,
        variables: Vec<Bounds>,
        duals: &Duals,
        start: Option<&[i32]>,
    ) -> Flow<Searched> {
        let lagrangian = duals.lagrangian_cost(self.model, Row::is_equation, CORE_SCALING);
        let cost = Row::linear(
            lagrangian.map_or_else(|| self.model.cost.terms.clone(), |it| it.terms),
            self.model.cost.bounds,
        );
        let core = Reduced::new(
            IntegerModel { variables, cost, rows: self.model.rows.clone() },
            &mut || run.check(),
        )?;
        let pace = LEAST_STEP_NANOSECONDS.max(SEARCH_NANOSECONDS * core.model.entries() as f64);
        let stint =
            Stint { steps: self.steps.min(run.steps_left()?), step_nanoseconds: Some(pace) };
        let start = start.map(|start| core.way_back.encode(start));
        let mut is_settled = false;
        let found = run.nested(&core.model, start, stint, |run| {
            let ending = (self.searcher)(run, &core);
            is_settled = run.best().cost <= run.floor();
            ending
        })?;
        run.count_steps(stint.steps.min(run.steps_left()?));
        Ok(Searched { found: core.way_back.decode(&found), is_settled })
    }
}
