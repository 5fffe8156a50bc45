//! A method may work on another form of the run's solutions, at the same costs.

use super::allowance::Allowance;
use super::code::Code;
use super::halt::Flow;
use super::method::{Method, Turn};
use super::run::Run;
use std::rc::Rc;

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
