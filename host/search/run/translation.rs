//! The way from the kernels' costs and solutions to the user's terms.

use super::incumbent::Incumbent;
use crate::{Improvement, Options, Problem, Result, Sense, Value};
use std::time::Instant;

/// objective = sign · (`offset` + `step` · cost) / `factor`, where kernels minimise the cost.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    pub sense: Sense,
    pub offset: i128,
    pub step: i128,
    pub factor: f64,
}

impl Units {
    pub fn objective(&self, cost: i64) -> Value {
        let scaled = self.offset + self.step * i128::from(cost);
        Value::unscale(scaled * i128::from(self.sense.sign()), self.factor)
    }

    /// The highest cost whose objective is at least as good as `target`.
    pub fn cost_of(&self, target: f64) -> i64 {
        let scaled = target * self.sense.sign() as f64 * self.factor;
        // A decimal target can land a rounding error below the integer that it means.
        let slack = (scaled.abs() * 4.0 * f64::EPSILON).min(0.25);
        let cost =
            ((scaled + slack).floor() as i128).saturating_sub(self.offset).div_euclid(self.step);
        cost.clamp(i64::MIN.into(), (i64::MAX - 1).into()) as i64
    }

    /// A difference of objectives as one of costs.
    pub fn cost_difference(&self, difference: f64) -> f64 {
        difference * self.factor / self.step as f64
    }
}

/// A solution in the user's terms, and the improvements that led to it.
#[derive(Clone)]
pub struct Answer {
    pub objective: Value,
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
    /// Until `define`, it knows only the fallback.
    pub fn new(problem: &'a Problem, options: &Options) -> Result<Self> {
        let (any, fallback_is_given) = ([problem.any_solution()], !options.initial.is_empty());
        let (mut fallback, mut evaluation_seconds) = (None::<Answer>, 0.0);
        for start in if fallback_is_given { &options.initial[..] } else { &any } {
            let clock = Instant::now();
            let objective = problem.evaluate(start).map_err(|error| error.at("the start"))?;
            evaluation_seconds = clock.elapsed().as_secs_f64();
            if fallback
                .as_ref()
                .is_none_or(|best| problem.sense().prefers(objective, best.objective))
            {
                let history = vec![Improvement { seconds: 0.0, objective }];
                fallback = Some(Answer { objective, solution: start.clone(), history });
            }
        }
        Ok(Self {
            problem,
            units: Units { sense: problem.sense(), offset: 0, step: 1, factor: 1.0 },
            decode: Box::new(<[i32]>::to_vec),
            initial: Vec::new(),
            fallback: fallback.expect("there is at least one start"),
            fallback_is_given,
            evaluation_seconds,
            lower_bound: None,
        })
    }

    pub fn define(
        &mut self,
        units: Units,
        initial: Vec<Vec<i32>>,
        decode: impl Fn(&[i32]) -> Vec<i32> + 'a,
    ) {
        (self.units, self.initial, self.decode) = (units, initial, Box::new(decode));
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
        let mut history = incumbent.history().to_vec();
        let Some(last) = history.last_mut() else { return self.fallback.clone() };
        let solution = self.decode(&incumbent.best().solution);
        let objective = self.problem.objective(&solution);
        if self.fallback_is_given
            && self.problem.sense().prefers(self.fallback.objective, objective)
        {
            return self.fallback.clone();
        }
        last.objective = objective;
        Answer { objective, solution, history }
    }
}
