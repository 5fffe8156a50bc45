//! Models with constraints.

use super::MOST_EXACT_VARIABLES;
use crate::constrained::presolve::scaling::Scaled;
use crate::constrained::search;
use crate::constrained::windows::{self, WINDOWS, needs_windows};
use crate::exact::{Helpers, Monomial, Polynomial};
use crate::pictures::{self, usage};
use crate::problem::{Bounds, Discrete};
use crate::{Constrained, Constraint};
use bigdecimal::BigDecimal;
use maud::Markup;
use std::collections::BTreeMap;
use warpsearch_base::decimal::exactly;
use warpsearch_base::merit::{Judge, Merit};
use warpsearch_base::number::Scale;
use warpsearch_base::{
    Algorithm, Kind, Options, Outcome, Result, Sense, StopReason, Value, refuse,
};
use warpsearch_family::defaults::{Searches, SmallRun, ten_seconds_at};
use warpsearch_family::exact::enumerate::Extent;
use warpsearch_family::exact::tree::{Ranked, Request};
use warpsearch_family::runners_up::{Neighbourhood, Values};
use warpsearch_family::text::{SHOWN_ROWS, aligned};
use warpsearch_family::{Entry, Family, Pricer, SolutionTable, check_length, values_table};
use warpsearch_runtime::backend::Machine;
use warpsearch_runtime::engine::{FIXED_WIDTH, Flow, Run, Stint};
use warpsearch_tables::Described;

/// The steps of a search on coarse grids. It only has to find a fair solution.
const COARSE_STEPS: u64 = 50;
/// Each box of the exact search takes the square of its variables.
const MOST_EXACT_HELPERS: usize = 200;
/// Costs that lie between the steps of the grids are ranked by so many more decimal places.
const OFF_GRID_PLACES: i64 = 15;
/// The operations that judging a solution takes for each number of the model, in exact decimals,
/// and those that an enumeration may take for each point.
const JUDGING_WORK_PER_ENTRY: usize = 600;
const WORK_PER_POINT: usize = 200;

impl Judge for Constrained {
    fn sense(&self) -> Sense {
        self.sense
    }

    fn any_solution(&self) -> Vec<i32> {
        Constrained::any_solution(self)
    }

    fn check(&self, solution: &[i32]) -> Result<()> {
        check_length(solution, self.size()).and_then(|()| Constrained::check(self, solution))
    }

    fn objective(&self, solution: &[i32]) -> Value {
        Constrained::objective(self, solution)
    }

    fn violated(&self, solution: &[i32]) -> Vec<String> {
        Constrained::violated(self, solution)
    }

    fn merit(&self, solution: &[i32]) -> Merit {
        Constrained::merit(self, solution)
    }

    fn continuous(&self, solution: &[i32]) -> BTreeMap<String, f64> {
        let values = Constrained::continuous(self, solution);
        values.map(|(variable, value)| (variable.name.clone(), value)).collect()
    }
}

impl Family for Constrained {
    fn kind(&self) -> Kind {
        Kind::Constrained
    }

    fn size(&self) -> usize {
        self.in_solution().count()
    }

    fn places(&self) -> usize {
        0
    }

    fn entry(&self) -> Entry {
        Entry::Value
    }

    fn set_sense(&mut self, sense: Sense) -> Result<()> {
        *self = self.clone().with_sense(sense);
        Ok(())
    }

    /// Its search refines what it has to round.
    fn rounding(&self) -> Scale {
        Scale::ONE
    }

    fn deserved_seconds(&self) -> f64 {
        let variables = self.discrete().into_iter().flat_map(|model| &model.variables);
        let digits =
            variables.map(|bounds| 1 + (bounds.upper - bounds.lower).max(1).ilog2() as usize);
        ten_seconds_at(60.0, 2, digits.sum())
    }

    fn small_run(&self, algorithm: Algorithm) -> SmallRun {
        let proposal = 150.0 + 10.0 * self.constraints().len() as f64;
        let (proposals, searches) = match algorithm {
            Algorithm::Auto => ((self.size() as f64).max(8.0), Searches::Own(FIXED_WIDTH)),
            _ => (1.0, Searches::Any),
        };
        SmallRun { step_nanoseconds: proposal * proposals, searches }
    }

    fn adapt(&self, options: &mut Options) -> Result<()> {
        if self.discrete()?.has_quadratic_rows() && options.algorithm != Algorithm::Auto {
            refuse!("{} takes only linear constraints; use auto", options.algorithm);
        }
        Ok(())
    }

    fn search(&self, run: &mut Run<'_>, options: &Options) -> Flow<StopReason> {
        let (mut narrowed, mut start) = (self.clone(), run.initial().first().cloned());
        while narrowed.has_coarse_grid() {
            let stint = Stint::steps(COARSE_STEPS);
            let found = run
                .nested(&narrowed, start, stint, |run| search_on_grids(run, &narrowed, options))?;
            run.offer_answer(&found);
            run.check()?;
            let is_feasible = narrowed.violated(&found).is_empty();
            let Some(finer) = is_feasible.then(|| narrowed.narrowed(&found)).flatten() else {
                break;
            };
            (narrowed, start) = (finer, Some(found));
        }
        search_on_grids(run, &narrowed, options)
    }

    fn note(&self, outcome: &Outcome) -> Option<String> {
        self.note_on_bounds(&outcome.solution, outcome.feasible)
    }

    fn extent(&self) -> Option<Extent> {
        let (model, size) = (self.outline()?, self.size());
        let free = |variables: &[Bounds]| variables.iter().filter(|own| own.range() > 0).count();
        let numbers = model.linear.len() + model.constraints.len() + model.entries();
        // Quadratic rows are checked whole at each leaf.
        let effort =
            if model.has_quadratic_rows() { (numbers as f64 / 16.0).max(1.0) } else { 1.0 };
        let solutions = (points(&model.variables) * effort).min(judged_points(model, size));
        (free(&model.variables[..size]) <= MOST_EXACT_VARIABLES
            && free(&model.variables[size..]) <= MOST_EXACT_HELPERS)
            .then_some(Extent { solutions, numbers })
    }

    fn enumerate(&self, request: Request<'_>) -> Ranked {
        let (model, size) = (self.outline()?, self.size());
        let cost = |objective: BigDecimal| (objective - exactly(model.offset)) * self.sense.sign();
        let judge = |decisions: &[i32]| self.judged(decisions).map(cost);
        let helpers = (model.variables.len() > size).then_some(Helpers {
            decisions: size,
            judge: &judge,
            work: judging_work(model),
            more_places: if self.discrete().ok()?.is_equivalent { 0 } else { OFF_GRID_PLACES },
            are_few: points(&model.variables) < judged_points(model, size),
        });
        polynomial(model, helpers, request.keep).search(request)
    }

    fn is_proof(&self, ranked: &[Vec<i32>]) -> bool {
        self.is_settled_by_outline()
            && ranked.iter().take(1).all(|best| self.violated(best).is_empty())
    }

    fn neighbourhood(&self, keep: usize) -> Neighbourhood {
        let bounds = self.outline().map(|model| model.bounds_for(keep)).unwrap_or_default();
        let values =
            bounds.iter().take(self.size()).map(|own| Values::between(own.lower, own.upper));
        Neighbourhood::new(values.collect(), self.discrete().map_or(0, Discrete::entries))
    }

    fn pricer(&self, _: &Machine, _: &Options) -> Result<Option<Box<dyn Pricer>>> {
        Ok(None)
    }

    fn describe(&self, sense: &str) -> String {
        let count = self.constraints().len();
        format!(
            "size {}, {count} constraint{}, {sense}",
            self.size(),
            if count == 1 { "" } else { "s" }
        )
    }

    fn measure(&self) -> String {
        "objective".into()
    }

    fn first_rows(&self, _: &Described) -> String {
        let cells = |row: &Constraint| {
            vec![
                row.name.clone(),
                format!("{} terms", row.entries()),
                format!("from {} to {}", row.lower, row.upper),
            ]
        };
        let rows: Vec<_> = self.constraints().iter().take(SHOWN_ROWS).map(cells).collect();
        aligned("The first constraints", &rows)
    }

    fn table(&self, names: &Described, solution: &[i32]) -> SolutionTable {
        let (header, mut rows) = values_table(names, solution);
        let others = self.continuous(solution).filter(|(one, _)| !one.is_in_solution());
        rows.extend(others.map(|(one, value)| vec![one.name.clone(), value.to_string()]));
        (header, rows)
    }

    fn followers(&self) -> Vec<&str> {
        self.outside_solution().map(|one| one.name.as_str()).collect()
    }

    fn picture(&self, _: &Described, solution: &[i32], rows: usize) -> Markup {
        pictures::variables(solution, rows)
    }

    fn details(&self, outcome: &Outcome) -> Markup {
        usage::rows(self, outcome)
    }

    fn write(&self) -> Option<String> {
        None
    }
}

fn search_on_grids(run: &mut Run<'_>, given: &Constrained, options: &Options) -> Flow<StopReason> {
    let (size, model) = (given.size(), given.discrete()?);
    run.translate(run.units(), |start| given.with_helpers(start), move |all| all[..size].to_vec());
    let scaled = Scaled::new(model, &mut || run.check())?;
    if run.settings().leaves_out(WINDOWS) || !needs_windows(&scaled) {
        return search::search(run, scaled, options);
    }
    drop(scaled);
    run.accounted(WINDOWS, |run| windows::search(run, model, options))
}

fn points(variables: &[Bounds]) -> f64 {
    variables.iter().map(|own| own.range() as f64 + 1.0).product()
}

fn judging_work(model: &Discrete) -> usize {
    JUDGING_WORK_PER_ENTRY * (model.entries() + model.variables.len())
}

/// As many points as take the time of judging every set of decisions.
fn judged_points(model: &Discrete, decisions: usize) -> f64 {
    match model.variables.len() > decisions {
        true => {
            points(&model.variables[..decisions]) * (judging_work(model) / WORK_PER_POINT) as f64
        }
        false => f64::INFINITY,
    }
}

fn polynomial<'a>(
    model: &'a Discrete,
    helpers: Option<Helpers<'a>>,
    keep: usize,
) -> Polynomial<'a> {
    let term = |coefficient, first, second| Monomial {
        coefficient,
        times: model.sense.sign(),
        first,
        second,
    };
    let linear = (0..).zip(&model.linear).map(|(i, &value)| term(value, i, None));
    let terms = linear.chain(model.quadratic.iter().map(|&(i, j, value)| term(value, i, Some(j))));
    let (variables, tolerance) = (model.bounds_for(keep), model.tolerance);
    Polynomial {
        variables,
        helpers,
        terms: terms.collect(),
        constraints: &model.constraints,
        tolerance,
        zero: 0,
    }
}
