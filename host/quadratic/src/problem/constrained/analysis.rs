//! From a model as it was given to one in bounded whole numbers, and back to the continuous values.

use super::bounds::{Interval, LARGEST, tighten};
use super::discrete::Discrete;
use super::extremes::followers;
use super::follower::Follower;
use super::grid::Grids;
use super::helpers::{self, Helper};
use super::network::Network;
use super::refusal::{Obstacle, Refusal};
use super::rows::{Constraint, Variable};
use super::substitution::{Scope, Substituted, substitute};
use super::unbounded::{Closure, Unbounded};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use warpsearch_base::decimal::Arithmetic;
use warpsearch_base::number::{Scale, Survey};
use warpsearch_base::{Sense, Term, limits};

/// Substitution is quick while it writes at most so many terms for each of the model's, and so many
/// more. A chain of balances would take the square of its length.
const QUICK_TERMS_PER_ENTRY: usize = 8;
const QUICK_TERMS: usize = 50_000;

/// A model as it was given.
#[derive(Clone, Debug)]
pub struct Given {
    pub variables: Arc<Vec<Variable>>,
    pub linear: Arc<Vec<f64>>,
    pub quadratic: Arc<Vec<Term>>,
    pub offset: f64,
    pub constraints: Arc<Vec<Constraint>>,
    pub tolerance: f64,
}

impl Given {
    /// Without its constant, and times `sign`.
    pub fn objective_as_row(&self, sign: f64) -> Constraint {
        let terms = (0..).zip(self.linear.iter().map(|value| sign * value));
        let products = self.quadratic.iter().map(|&(i, j, value)| (i, j, sign * value));
        Constraint::new("", terms.filter(|term| term.1 != 0.0).collect(), 0.0, 0.0)
            .with_quadratic(products.collect())
    }
}

#[derive(Debug)]
pub struct Analysis {
    pub discrete: Discrete,
    /// For the exact search, where the grids miss some values. See [`helpers::relaxed`].
    pub relaxed: Option<Discrete>,
    /// The variables of `discrete` after the entries of a solution.
    pub helpers: Vec<Helper>,
    /// With narrower bounds, some grid would be finer.
    pub is_coarse: bool,
    network: Option<Network>,
    /// Each depends only on the discrete variables, the network and the earlier ones.
    followers: Vec<Follower>,
}

/// The model without the continuous variables that equations define.
struct Remainder<'a> {
    given: &'a Given,
    sense: Sense,
    model: Substituted,
    /// Which variables are still continuous.
    is_left: Vec<bool>,
    grids: Grids,
    arithmetic: Arithmetic,
}

impl Analysis {
    /// `intervals` are the variables' own.
    pub fn of(given: &Given, sense: Sense, intervals: Vec<Interval>) -> Result<Self, Refusal> {
        if given.variables.iter().all(Variable::is_in_solution) {
            let (discrete, (helpers, followers)) =
                (bounded(given, sense, intervals, true), Default::default());
            return Ok(Self {
                discrete,
                relaxed: None,
                helpers,
                is_coarse: false,
                network: None,
                followers,
            });
        }
        let entries = given.constraints.iter().map(Constraint::entries).sum::<usize>()
            + given.quadratic.len();
        let quick = QUICK_TERMS + QUICK_TERMS_PER_ENTRY * entries;
        let remainder = |room: usize, keeps_balances: bool| {
            Remainder::of(given, sense, intervals.clone(), Scope { room, keeps_balances })
        };
        let first = remainder(quick, false);
        let is_cramped = first.model.is_cramped;
        if let Some(analysis) = Some(first).filter(|_| !is_cramped).and_then(Remainder::by_extremes)
        {
            return analysis;
        }
        remainder(quick, true).by_network().or_else(|refusal| {
            let whole = is_cramped.then(|| remainder(limits::SUBSTITUTED_TERMS, false));
            whole.and_then(Remainder::by_extremes).unwrap_or(Err(refusal))
        })
    }

    /// Whether the objective has terms beyond those of a solution's entries.
    pub fn has_continuous(&self) -> bool {
        !self.followers.is_empty() || !self.helpers.is_empty()
    }

    /// Whether all values so far were the best for their decisions.
    pub fn is_reliable(&self) -> bool {
        self.network.as_ref().is_none_or(|network| !network.has_failed.load(Ordering::Relaxed))
    }

    /// Adds the values of the continuous variables to those of the discrete ones.
    pub fn fill(&self, values: &mut [f64]) {
        self.network.iter().for_each(|network| network.fill(values));
        for follower in &self.followers {
            values[follower.variable as usize] = follower.value(values);
        }
    }
}

impl<'a> Remainder<'a> {
    fn of(given: &'a Given, sense: Sense, mut intervals: Vec<Interval>, scope: Scope) -> Self {
        let (mut arithmetic, cost) =
            (Arithmetic::default(), given.objective_as_row(sense.sign() as f64));
        let model = substitute(&given.variables, &given.constraints, &cost, scope, &mut arithmetic);
        let mut is_left: Vec<bool> =
            given.variables.iter().map(|one| !one.is_in_solution()).collect();
        model.defined.iter().for_each(|one| is_left[one.variable as usize] = false);
        let is_discrete = |row: &&Constraint| row.variables().all(|i| !is_left[i as usize]);
        tighten(&mut intervals, model.rows.iter().filter(is_discrete), given.tolerance);
        Self { given, sense, model, is_left, grids: Grids::new(intervals), arithmetic }
    }

    /// `None` unless each is a maximum or a minimum of sums.
    fn by_extremes(mut self) -> Option<Result<Analysis, Refusal>> {
        let Substituted { rows, objective, .. } = &self.model;
        let followers = followers(&self.is_left, &self.grids.intervals, rows, objective)?;
        followers.iter().for_each(|one| self.grids.add(one, self.given.tolerance));
        let helper = |one @ &Follower { variable, direction, .. }: &Follower| {
            let places = self.grids.places[variable as usize];
            (Helper { variable, places, direction }, self.grids.in_steps(one))
        };
        let helpers = followers.iter().map(helper).collect();
        Some(self.with_helpers(helpers, None, followers))
    }

    fn by_network(self) -> Result<Analysis, Refusal> {
        let (Substituted { rows, objective, .. }, intervals) = (&self.model, &self.grids.intervals);
        let network = Network::of(&self.is_left, intervals, rows, objective, self.given.tolerance)?;
        let helper = |&variable: &u32| Helper { variable, places: network.places, direction: 1.0 };
        let helpers = network.variables.iter().map(helper).zip(network.reach(intervals)).collect();
        self.with_helpers(helpers, Some(network), Vec::new())
    }

    /// Each helper comes with its bounds in steps.
    fn with_helpers(
        mut self,
        helpers: Vec<(Helper, Interval)>,
        network: Option<Network>,
        mut followers: Vec<Follower>,
    ) -> Result<Analysis, Refusal> {
        if let Some((huge, _)) =
            helpers.iter().find(|(_, own)| own.lower > LARGEST || own.upper < -LARGEST)
        {
            return Err((huge.variable, Obstacle::Huge));
        }
        let (given, sense, grids) = (self.given, self.sense, &self.grids);
        let entries =
            given.variables.iter().zip(&grids.intervals).filter(|it| it.0.is_in_solution());
        let intervals: Vec<Interval> =
            entries.map(|it| *it.1).chain(helpers.iter().map(|it| it.1)).collect();
        let helpers: Vec<Helper> = helpers.into_iter().map(|it| it.0).collect();
        let whole = helpers::in_steps(
            given,
            &self.model,
            &helpers,
            sense.sign() as f64,
            &mut self.arithmetic,
        );
        let is_exact =
            !self.arithmetic.has_rounded && network.as_ref().is_none_or(|it| it.is_exact);
        let relaxed = grids.is_rough.then(|| {
            let (model, intervals) =
                helpers::relaxed(&whole, &intervals, intervals.len() - helpers.len());
            // A bound that suffices for the wider rows may not for the true ones.
            let mut relaxed = bounded(&model, sense, intervals, is_exact && !grids.is_lossy);
            relaxed.is_equivalent &= relaxed.closed.is_empty();
            relaxed
        });
        let discrete = bounded(&whole, sense, intervals, is_exact && !grids.is_rough);
        followers.extend(self.model.defined.into_iter().rev());
        Ok(Analysis { discrete, relaxed, helpers, is_coarse: grids.is_coarse, network, followers })
    }
}

/// For a model whose variables are all whole, within these intervals.
fn bounded(model: &Given, sense: Sense, mut intervals: Vec<Interval>, is_exact: bool) -> Discrete {
    let Given { constraints: rows, tolerance, .. } = model;
    tighten(&mut intervals, rows.iter(), *tolerance);
    let cost = match intervals.iter().any(|own| own.is_open()) {
        true => model.objective_as_row(sense.sign() as f64),
        false => Constraint::new("", Vec::new(), 0.0, 0.0),
    };
    let (variables, closed) =
        Unbounded { cost: &cost, rows, tolerance: *tolerance }.close(intervals);
    let coefficients =
        model.linear.iter().copied().chain(model.quadratic.iter().map(|term| term.2));
    let scale = Survey::of(coefficients, "").ok().and_then(|survey| survey.exact_scale(f64::MAX));
    Discrete {
        is_equivalent: is_exact && closed.iter().all(|end| end.closure == Closure::Dominated),
        variables,
        linear: model.linear.to_vec(),
        quadratic: Arc::clone(&model.quadratic),
        offset: model.offset,
        scale: scale.unwrap_or(Scale::NONE),
        sense,
        constraints: Arc::clone(rows),
        tolerance: *tolerance,
        closed,
    }
}
