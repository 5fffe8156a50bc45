//! A method may work on another form of the run's solutions, at the same costs.

use super::allowance::Allowance;
use super::halt::Flow;
use super::method::{Method, Turn};
use super::run::Run;
use std::borrow::Cow;
use std::rc::Rc;

/// The way from the run's form to a method's own, and back.
pub trait Code {
    fn encode(&self, solution: &[i32]) -> Vec<i32>;
    fn decode(&self, own: &[i32]) -> Vec<i32>;
}

/// During its turns, what the method offers and what it starts from are in its own form.
pub struct Coded<'a> {
    pub method: Box<dyn Method + 'a>,
    pub code: Rc<dyn Code>,
}

impl Method for Coded<'_> {
    fn turn(&mut self, run: &mut Run<'_>, allowance: Allowance) -> Flow<Turn> {
        /// Also when the method panics.
        struct Ending<'r, 'a>(&'r mut Run<'a>);
        impl Drop for Ending<'_, '_> {
            fn drop(&mut self) {
                self.0.code = None;
            }
        }
        run.code = Some(Rc::clone(&self.code));
        self.method.turn(Ending(run).0, allowance)
    }

    fn step_nanoseconds(&self) -> f64 {
        self.method.step_nanoseconds()
    }
}

impl Run<'_> {
    pub(super) fn decoded<'s>(&self, own: &'s [i32]) -> Cow<'s, [i32]> {
        self.code.as_ref().map_or(own.into(), |code| code.decode(own).into())
    }

    pub(super) fn encoded(&self, solution: &[i32]) -> Vec<i32> {
        self.code.as_ref().map_or_else(|| solution.to_vec(), |code| code.encode(solution))
    }

    /// The best solution so far, in the form of the method that is at work.
    pub fn best_as_start(&self) -> Option<Vec<i32>> {
        (self.best().cost != i64::MAX).then(|| self.encoded(&self.best().solution))
    }
}
