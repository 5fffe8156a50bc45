//! The way from the kernels' costs and solutions to the user's terms.

use super::incumbent::Incumbent;
use crate::problem::Merit;
use crate::{Improvement, Options, Problem, Result, Sense, Value};
use std::time::Instant;
use warpsearch_kernels::qubo::INFEASIBLE;

/// objective = `constant` + sign · (`offset` + `step` · cost) / `factor`, where kernels minimise the cost.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    pub sense: Sense,
    pub offset: i128,
    pub step: i128,
    pub factor: f64,
    pub constant: f64,
}

impl Units {
    pub fn new(sense: Sense, factor: f64) -> Self {
        Self { sense, offset: 0, step: 1, factor, constant: 0.0 }
    }

    /// For costs that are lower by `constant`.
    pub fn shifted(self, constant: i64) -> Self {
        Self { offset: self.offset + self.step * i128::from(constant), ..self }
    }

    pub fn objective(&self, cost: i64) -> Value {
        let scaled = self.offset + self.step * i128::from(cost);
        Value::unscale(scaled * i128::from(self.sense.sign()), self.factor).plus(self.constant)
    }

    /// The highest cost whose objective is at least as good as `target`.
    pub fn cost_of(&self, target: f64) -> i64 {
        let scaled = (target - self.constant) * self.sense.sign() as f64 * self.factor;
        // A decimal target can land a rounding error below the integer that it means.
        let slack =
            (scaled.abs().max(self.constant.abs() * self.factor) * 4.0 * f64::EPSILON).min(0.25);
        let cost =
            ((scaled + slack).floor() as i128).saturating_sub(self.offset).div_euclid(self.step);
        cost.clamp(i64::MIN.into(), (INFEASIBLE - 1).into()) as i64
    }

    /// A difference of objectives as one of costs.
    pub fn cost_difference(&self, difference: f64) -> f64 {
        difference * self.factor / self.step as f64
    }
}

/// A solution in the user's terms, and the improvements that led to it.
#[derive(Clone)]
pub struct Answer {
    pub merit: Merit,
    pub solution: Vec<i32>,
    pub history: Vec<Improvement>,
}

type Decoder<'a> = Box<dyn Fn(&[i32]) -> Vec<i32> + 'a>;

pub struct Translation<'a> {
    problem: &'a Problem,
    units: Units,
    decode: Decoder<'a>,
    /// The user's starts, in the kernels' form.
    initial: Vec<Vec<i32>>,
    /// The user's best start, or any solution: the result if the search finds nothing better.
    fallback: Answer,
    fallback_is_given: bool,
    evaluation_seconds: f64,
    lower_bound: Option<Value>,
}

impl<'a> Translation<'a> {
    /// Until `refine`, it knows only the fallback.
    pub fn new(problem: &'a Problem, options: &Options) -> Result<Self> {
        let (any, fallback_is_given) = ([problem.any_solution()], !options.initial.is_empty());
        let (mut fallback, mut evaluation_seconds) = (None::<Answer>, 0.0);
        for start in if fallback_is_given { &options.initial[..] } else { &any } {
            let clock = Instant::now();
            let objective = problem.evaluate(start).map_err(|error| error.at("the start"))?;
            evaluation_seconds = clock.elapsed().as_secs_f64();
            let merit = Merit { violations: problem.violated(start).len(), objective };
            if fallback.as_ref().is_none_or(|best| problem.sense().ranks(merit, best.merit).is_lt())
            {
                let history = vec![Improvement { seconds: 0.0, objective }];
                fallback = Some(Answer { merit, solution: start.clone(), history });
            }
        }
        Ok(Self {
            problem,
            units: Units::new(problem.sense(), 1.0),
            decode: Box::new(<[i32]>::to_vec),
            initial: options.initial.clone(),
            fallback: fallback.expect("there is at least one start"),
            fallback_is_given,
            evaluation_seconds,
            lower_bound: None,
        })
    }

    /// Adds a step on the way to the kernels' form.
    pub fn refine(
        &mut self,
        units: Units,
        encode: impl Fn(&[i32]) -> Vec<i32>,
        decode: impl Fn(&[i32]) -> Vec<i32> + 'a,
    ) {
        let outer = std::mem::replace(&mut self.decode, Box::new(<[i32]>::to_vec));
        self.initial = self.initial.iter().map(|start| encode(start)).collect();
        (self.units, self.decode) =
            (units, Box::new(move |solution: &[i32]| outer(&decode(solution))));
    }

    pub fn problem(&self) -> &'a Problem {
        self.problem
    }

    pub fn show_bound(&mut self, cost: i64) {
        self.lower_bound = Some(self.units.objective(cost));
    }

    pub fn lower_bound(&self) -> Option<Value> {
        self.lower_bound
    }

    pub fn units(&self) -> Units {
        self.units
    }

    pub fn initial(&self) -> &[Vec<i32>] {
        &self.initial
    }

    /// How long it takes to evaluate a solution as the user gave the problem.
    pub fn evaluation_seconds(&self) -> f64 {
        self.evaluation_seconds
    }

    pub fn decode(&self, solution: &[i32]) -> Vec<i32> {
        (self.decode)(solution)
    }

    /// The best solution, with its objective recomputed from the problem as it was given.
    pub fn answer(&self, incumbent: &Incumbent) -> Answer {
        if incumbent.best().cost == i64::MAX {
            return self.fallback.clone();
        }
        let solution = self.decode(&incumbent.best().solution);
        let (merit, mut history) = (self.problem.merit(&solution), incumbent.history().to_vec());
        // A start that was not given wins only by being feasible.
        let may_win =
            self.fallback_is_given || (self.fallback.merit.violations == 0 && merit.violations > 0);
        if may_win && self.problem.sense().ranks(self.fallback.merit, merit).is_lt() {
            return self.fallback.clone();
        }
        let seconds = history.pop().map_or(0.0, |last| last.seconds);
        history.push(Improvement { seconds, objective: merit.objective });
        Answer { merit, solution, history }
    }
}
