//! The one interface of the methods of `auto`.

use super::allowance::Allowance;
use super::halt::Flow;
use super::link::Site;
use super::run::Run;

/// A search that works in turns. It gives the run its solutions and bounds as it finds them.
pub trait Method {
    /// A turn should be short beside the run so far, and must be planned to fit the allowance.
    fn turn(&mut self, run: &mut Run<'_>, allowance: Allowance) -> Flow<Turn>;

    /// About how long a core takes for one of its steps. It stands in for the clock where the steps
    /// are fixed.
    fn step_nanoseconds(&self) -> f64;
}

/// How a turn ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    Continues,
    /// The same, for a method that does not start from the run's best: its own least cost so far.
    Reached(i64),
    /// The same, and it sees that it has little to give.
    Lags,
    /// The method has nothing left to try.
    Finished,
}

/// What a method may be expected to be worth on a model, before it has run.
#[derive(Clone, Copy)]
pub struct Prospect {
    /// Its weight while it gains nothing. The model's main method has 1.
    pub share: f64,
    /// About how long its set-up and first turn take. It waits until the others have had their
    /// share of that, so with 0 it goes first.
    pub first_turn_nanoseconds: f64,
}

/// `None` if a closer look shows that the method does not suit the model.
pub type Opened<'a> = Flow<Option<Box<dyn Method + 'a>>>;

/// A line in a problem's list of methods.
pub struct Listing<'a, Model> {
    pub name: &'static str,
    pub site: Site,
    /// It needs no special structure, and so keeps a floor of the time whatever its prospect is.
    pub is_general: bool,
    /// A quick look at the model. `None` if the method does not suit it.
    pub suits: fn(&Model) -> Option<Prospect>,
    pub open: fn(&mut Run<'_>, &'a Model) -> Opened<'a>,
}

impl<'a, Model> Listing<'a, Model> {
    /// A kernel method for any model.
    pub fn general(
        name: &'static str,
        suits: fn(&Model) -> Option<Prospect>,
        open: fn(&mut Run<'_>, &'a Model) -> Opened<'a>,
    ) -> Self {
        Self { name, site: Site::Kernel, is_general: true, suits, open }
    }

    /// A method for models of some structure.
    pub fn special(
        name: &'static str,
        site: Site,
        suits: fn(&Model) -> Option<Prospect>,
        open: fn(&mut Run<'_>, &'a Model) -> Opened<'a>,
    ) -> Self {
        Self { name, site, is_general: false, suits, open }
    }
}
