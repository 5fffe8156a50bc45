//! A QUBO that is prepared once, and solved with ever new linear terms and fixed variables.
//!
//! Both come down to new values of h. One that decides its variable is cut to a value that still does,
//! so the couplings' scale and word suit any h.

use super::matrix::Matrix;
use crate::Qubo;
use crate::qubo::energy::{Energy, is_dense};
use crate::qubo::landscape::{is_glassy, schedule};
use crate::qubo::papers;
use crate::qubo::presolve::classes::{Order, numbers_by_class, translate};
use crate::qubo::presolve::steps::{Presolved, Structure};
use crate::qubo::search::search_presolved;
use crate::qubo::signs::{signs_of, values_of};
use crate::qubo::stretches::suits_packs;
use std::ops::ControlFlow;
use warpsearch_base::merit::Judge;
use warpsearch_base::number::{LARGEST_EXACT, Scale, Survey};
use warpsearch_base::{
    Algorithm, Backend, Kind, Options, Outcome, Result, Sense, Value, limits, refuse, updated,
};
use warpsearch_family::solve_again;
use warpsearch_runtime::Progress;
use warpsearch_runtime::backend::KeptMachine;
use warpsearch_runtime::engine::{Units, unchecked, with_partner};

/// An Ising coupling becomes four times as large, and the deciding values of h add four times that.
const GROWTH_OF_COSTS: f64 = 20.0;
/// Below this total in units of the last decimal place, a sum of floats is right to that place.
const SAFE_DECIMAL_TOTAL: f64 = (1u64 << 36) as f64;

/// Solves one QUBO, Max-Cut or Ising problem again and again, with other linear terms and fixed
/// variables. It prepares once, and keeps its buffers, its threads and a GPU's memory.
///
/// It leaves out presolve and the exact search, which would have to be done anew each time.
pub struct QuboSolver {
    qubo: Qubo,
    /// For the objective, where that is quicker.
    matrix: Option<Matrix<'static>>,
    /// In the couplings' exact scale if they have one, and in the finest.
    forms: Vec<Form>,
    linear: Vec<f64>,
    fixed: Vec<(usize, i32)>,
    machine: KeptMachine,
}

/// The problem in integers.
struct Form {
    scale: Scale,
    presolved: Presolved,
    /// Each variable's number in the energy.
    numbers: Vec<u32>,
    /// Those of the problem as it was given.
    linear: Vec<i64>,
    units: Units,
}

impl Form {
    fn new(qubo: &Qubo, scale: Scale) -> Result<Self> {
        unchecked(|check| {
            let mut energy = Energy::new(&Qubo { scale, ..qubo.clone() }, check)?;
            let (linear, units) = (energy.linear.clone(), energy.units);
            let is_glass = energy.pairs == 0 || is_glassy(&energy);
            let structure = if is_glass { Structure::SpinGlass } else { Structure::Application };
            let (cooling, mut numbers) =
                (schedule(&energy, check)?, (0..qubo.size as u32).collect::<Vec<_>>());
            if suits_packs(&energy) {
                numbers = numbers_by_class(&energy, Order::Free, check)?;
                energy.renumber(numbers.clone());
            }
            Ok(Self {
                scale,
                presolved: Presolved { energy, structure, cooling },
                numbers,
                linear,
                units,
            })
        })
    }

    fn holds(&self, value: f64) -> bool {
        let scaled = self.scale.apply(value) as f64;
        self.scale.exact && scaled / self.scale.factor == value && scaled.abs() < LARGEST_EXACT
    }

    fn pose(&mut self, Variation { qubo, linear, fixed, .. }: &Variation<'_>) {
        let (energy, sign, low) =
            (&mut self.presolved.energy, qubo.sense.sign() as f64, f64::from(qubo.low()));
        let mut values = vec![None; qubo.size];
        fixed.iter().for_each(|&(variable, value)| values[variable] = Some(value));
        let (mut posed, mut constant) = (vec![0; qubo.size], low * linear.iter().sum::<f64>());
        for (i, &number) in self.numbers.iter().enumerate() {
            let added = linear.get(i).map_or(0.0, |value| (1.0 - low) * value);
            let wanted = self.linear[i].saturating_add(self.scale.apply(sign * added));
            let [one, zero] = energy.deciding(number as usize);
            let h = values[i]
                .map_or(wanted.clamp(one, zero), |value| if value == 1 { one } else { zero });
            if h == one {
                constant += added + sign * (self.linear[i] - h) as f64 / self.scale.factor;
            }
            posed[number as usize] = h;
        }
        energy.set_linear(posed);
        energy.units = Units { constant: self.units.constant + constant, ..self.units };
    }
}

/// The problem of one call.
struct Variation<'a> {
    qubo: &'a Qubo,
    matrix: Option<&'a Matrix<'a>>,
    linear: &'a [f64],
    linear_scale: Scale,
    fixed: &'a [(usize, i32)],
}

fn with_fixed(mut solution: Vec<i32>, fixed: &[(usize, i32)]) -> Vec<i32> {
    fixed.iter().for_each(|&(variable, value)| solution[variable] = value);
    solution
}

impl Judge for Variation<'_> {
    fn sense(&self) -> Sense {
        self.qubo.sense
    }

    fn any_solution(&self) -> Vec<i32> {
        with_fixed(self.qubo.any_solution(), self.fixed)
    }

    fn check(&self, solution: &[i32]) -> Result<()> {
        Judge::check(self.qubo, solution)?;
        match self.fixed.iter().find(|&&(variable, value)| solution[variable] != value) {
            Some((variable, _)) => refuse!("the variable {variable} has not its fixed value"),
            None => Ok(()),
        }
    }

    fn objective(&self, solution: &[i32]) -> Value {
        let Qubo { scale, offset, .. } = *self.qubo;
        let own = self.matrix.map(|matrix| match matrix.product(solution) {
            Value::Real(sum) if scale.exact => {
                Value::unscale(scale.apply(sum).into(), scale.factor)
            }
            sum => sum,
        });
        let own = own.map_or_else(|| self.qubo.objective(solution), |own| own.plus(offset));
        let counted = self.linear.iter().zip(solution).map(|(&term, &value)| (term, value.into()));
        own.plus(self.linear_scale.sum(0.0, counted).as_f64())
    }
}

impl QuboSolver {
    /// Prepares the couplings, which takes about twice as long as the set-up of one run.
    pub fn new(qubo: &Qubo) -> Result<Self> {
        let survey = Survey::of(qubo.terms.iter().map(|term| term.2), "coefficients")?;
        let room = limits::COST / GROWTH_OF_COSTS / survey.total;
        let scales = survey.exact_scale(room).into_iter().chain([survey.rounding_scale(room)]);
        let is_safe = !qubo.scale.exact
            || survey.total * qubo.scale.factor
                < if survey.whole() { LARGEST_EXACT } else { SAFE_DECIMAL_TOTAL };
        let has_matrix =
            qubo.kind == Kind::Qubo && is_safe && is_dense(qubo.size, qubo.terms.len() / 2);
        let mut solver = Self {
            qubo: qubo.clone(),
            matrix: has_matrix.then(|| Matrix::of(qubo, true)).transpose()?,
            forms: scales.map(|scale| Form::new(qubo, scale)).collect::<Result<_>>()?,
            linear: Vec::new(),
            fixed: Vec::new(),
            machine: KeptMachine::default(),
        };
        // A first run stores the couplings for the CPU.
        let first =
            updated!(Options { iterations: Some(0), backend: Backend::Cpu, ..Options::default() });
        for form in 0..solver.forms.len() {
            solver.solve_in(form, &first, &mut |_| ControlFlow::Continue(()))?;
        }
        Ok(solver)
    }

    /// From now on, adds Σ `linear[i]` · xᵢ to the problem's own objective. An empty list adds nothing.
    pub fn set_linear(&mut self, linear: &[f64]) -> Result<()> {
        if !linear.is_empty() && linear.len() != self.qubo.size {
            refuse!("there are {} linear terms, but {} variables", linear.len(), self.qubo.size);
        }
        Survey::of(linear.iter().copied(), "linear terms")?;
        linear.clone_into(&mut self.linear);
        Ok(())
    }

    /// From now on, these variables have these values, and all others are free. Variables count from 0.
    pub fn set_fixed(&mut self, fixed: &[(usize, i32)]) -> Result<()> {
        let (size, low, mut fixed) = (self.qubo.size, self.qubo.low(), fixed.to_vec());
        fixed.sort_unstable();
        fixed.dedup();
        if let Some((variable, _)) = fixed.last().filter(|last| last.0 >= size) {
            refuse!("the fixed variable {variable} is outside the {size} variables");
        }
        if let Some((variable, value)) = fixed.iter().find(|(_, value)| ![low, 1].contains(value)) {
            refuse!("the variable {variable} is fixed at {value}, but must be {low} or 1");
        }
        if let Some(pair) = fixed.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            refuse!("the variable {} is fixed at two values", pair[0].0);
        }
        self.fixed = fixed;
        Ok(())
    }

    /// Searches within the options' budget. A start gets the fixed values. `keep` and `sampling` are refused.
    pub fn solve(&mut self, options: &Options) -> Result<Outcome> {
        self.solve_with(options, |_| ControlFlow::Continue(()))
    }

    /// Like [`QuboSolver::solve`], and calls `observer` many times a second. It can end the run with `Break`.
    pub fn solve_with(
        &mut self,
        options: &Options,
        mut observer: impl FnMut(&Progress<'_>) -> ControlFlow<()>,
    ) -> Result<Outcome> {
        if options.keep.is_some() || options.sampling.is_some() {
            refuse!("a reusable solver neither keeps the runners-up nor samples");
        }
        let holds = |form: &Form| self.linear.iter().all(|&value| form.holds(value));
        let form = self.forms.iter().position(holds).unwrap_or(self.forms.len() - 1);
        warpsearch_family::with_callers_panic(&mut observer, |observer| {
            self.solve_in(form, options, observer)
        })
    }

    fn solve_in(
        &mut self,
        form: usize,
        options: &Options,
        observer: warpsearch_family::Observer<'_>,
    ) -> Result<Outcome> {
        let linear_scale = Survey::of(self.linear.iter().copied(), "")?
            .exact_scale(f64::MAX)
            .unwrap_or(Scale::NONE);
        let (qubo, linear, fixed) = (&self.qubo, &self.linear, &self.fixed);
        let variation =
            Variation { qubo, matrix: self.matrix.as_ref(), linear, linear_scale, fixed };
        let (form, mut options) = (&mut self.forms[form], options.clone());
        form.pose(&variation);
        for start in options.initial.iter_mut().filter(|start| start.len() == qubo.size) {
            *start = with_fixed(std::mem::take(start), fixed);
        }
        solve_again((qubo, &variation), &mut self.machine, &options, observer, |run, options| {
            let (energy, low, fixed) = (&form.presolved.energy, qubo.low(), fixed.clone());
            run.translate(energy.units, signs_of, move |signs| {
                with_fixed(values_of(signs, low), &fixed)
            });
            translate(run, &form.numbers);
            match options.algorithm == Algorithm::Auto || energy.pairs == 0 {
                true => search_presolved(run, &form.presolved),
                false => with_partner(run, &|run| papers::search(run, energy, options)),
            }
        })
    }
}
