//! The way from the kernels' costs and solutions to the user's terms.

use super::incumbent::Incumbent;
use super::units::Units;
use std::time::Instant;
use warpsearch_base::merit::{Judge, Merit};
use warpsearch_base::number::Scale;
use warpsearch_base::outcome::keep_improving;
use warpsearch_base::{Improvement, Result, Value};

/// A solution in the user's terms, and the improvements that led to it.
#[derive(Clone)]
pub struct Answer {
    pub merit: Merit,
    pub solution: Vec<i32>,
    pub history: Vec<Improvement>,
}

type Decoder<'a> = Box<dyn Fn(&[i32]) -> Vec<i32> + 'a>;

pub struct Translation<'a> {
    pub problem: &'a dyn Judge,
    pub units: Units,
    decode: Decoder<'a>,
    /// The user's starts, in the kernels' form.
    pub initial: Vec<Vec<i32>>,
    /// The result if nothing else is found.
    trivial: Answer,
    /// The best of the user's starts, and of what was found in the user's own terms.
    direct: Option<Answer>,
    /// How long it takes to evaluate a solution as the user gave the problem.
    pub evaluation_seconds: f64,
    pub shown_bound: Option<Value>,
}

impl<'a> Translation<'a> {
    /// Until `refine`, the kernels' form is the user's.
    pub fn new(problem: &'a dyn Judge, initial: &[Vec<i32>]) -> Result<Self> {
        let (solution, clock) = (problem.any_solution(), Instant::now());
        problem.check(&solution)?;
        let merit = problem.merit(&solution);
        let mut translation = Self {
            problem,
            units: Units::new(problem.sense(), Scale::ONE),
            decode: Box::new(<[i32]>::to_vec),
            initial: initial.to_vec(),
            trivial: Answer { merit, solution, history: Vec::new() },
            direct: None,
            evaluation_seconds: clock.elapsed().as_secs_f64(),
            shown_bound: None,
        };
        for start in initial {
            problem.check(start).map_err(|error| error.at("the start"))?;
            translation.offer_direct(start, 0.0);
        }
        Ok(translation)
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

    pub fn decode(&self, solution: &[i32]) -> Vec<i32> {
        (self.decode)(solution)
    }

    fn beats(&self, this: Merit, that: Merit) -> bool {
        self.problem.sense().ranks(this, that).is_lt()
    }

    /// Keeps a solution in the user's terms if it is the best of those. True if it is.
    pub fn offer_direct(&mut self, solution: &[i32], seconds: f64) -> bool {
        let solution = &solution[..self.trivial.solution.len()];
        self.problem.check(solution).expect("a method offers only valid solutions");
        let merit = self.problem.merit(solution);
        if self.direct.as_ref().is_some_and(|best| !self.beats(merit, best.merit)) {
            return false;
        }
        let mut history = self.direct.take().map_or_else(Vec::new, |best| best.history);
        let improvement = Improvement::new(seconds, merit.objective);
        history.extend((merit.violations == 0).then_some(improvement));
        self.direct = Some(Answer { merit, solution: solution.to_vec(), history });
        true
    }

    pub fn direct(&self) -> Option<&Answer> {
        self.direct.as_ref()
    }

    /// The best solution, with its objective recomputed from the problem as it was given.
    pub fn answer(&self, incumbent: &Incumbent) -> Answer {
        let best =
            (incumbent.best().cost != i64::MAX).then(|| self.decode(&incumbent.best().solution));
        let searched =
            best.filter(|solution| self.problem.check(solution).is_ok()).map(|solution| Answer {
                merit: self.problem.merit(&solution),
                solution,
                history: Vec::new(),
            });
        let found = searched.iter().chain(&self.direct);
        let found = found.reduce(|a, b| if self.beats(b.merit, a.merit) { b } else { a });
        // The trivial solution wins only by being feasible.
        let may_win =
            |best: &&Answer| best.merit.violations == 0 || self.trivial.merit.violations > 0;
        let Answer { merit, solution, .. } = found.filter(may_win).unwrap_or(&self.trivial);

        let mut history = incumbent.history().to_vec();
        if let Some((last, searched)) = history.last_mut().zip(searched.as_ref()) {
            last.objective = searched.merit.objective;
        }
        history.extend(self.direct.iter().flat_map(|direct| &direct.history));
        let (sense, objective) = (self.problem.sense(), merit.objective);
        keep_improving(&mut history, sense);
        // Rounded costs may have promised more than the result holds.
        let reached = history.iter().position(|step| !sense.prefers(objective, step.objective));
        let seconds =
            reached.map(|at| &history[at]).or(history.last()).map_or(0.0, |at| at.seconds);
        history.truncate(reached.unwrap_or(history.len()));
        history.push(Improvement::new(seconds, objective));
        Answer { merit: *merit, solution: solution.clone(), history }
    }
}
