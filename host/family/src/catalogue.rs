//! What a family's crate lists for the command: its names, and its cases for `selftest` and `bench`.

use crate::Family;
use crate::bench::Measurement;
use std::sync::Arc;
use warpsearch_base::{Algorithm, Kind, Result};
use warpsearch_runtime::backend::DeviceInfo;

pub struct Catalogue {
    /// As [`Kind::family`] gives it.
    pub kind: Kind,
    /// The built-in instance that a run takes if it is given none.
    pub usual_instance: &'static str,
    /// What `--without` takes.
    pub methods: fn() -> Vec<&'static str>,
    /// Those that run on a GPU. `ablate` compares the sizes of team on the last.
    pub kernels: &'static [Algorithm],
    pub cases: fn() -> Result<Vec<Case>>,
    pub series: fn(&DeviceInfo) -> Vec<Series>,
    pub measurements: &'static [(&'static str, Measurement)],
    pub steady: fn() -> Result<Vec<Steady>>,
}

/// Each search that runs on an instance, with its steps.
pub type Searches = &'static [(Algorithm, u64)];

/// A small instance for `selftest`. Its sizes are no multiples of a warp.
pub struct Case {
    pub name: &'static str,
    pub problem: Arc<dyn Family>,
    pub searches: Searches,
    /// The searches that a team runs.
    pub per_team: usize,
    /// The search whose solutions a kernel evaluates too.
    pub evaluated: Option<Algorithm>,
    /// The methods of `auto` that would take the steps of those that it is for.
    pub without: &'static [&'static str],
    /// Its kernels have one shape of launch, with a search or a node per thread.
    pub is_by_thread: bool,
}

impl Case {
    pub fn new(name: &'static str, problem: impl Family, searches: Searches) -> Self {
        Self {
            name,
            problem: Arc::new(problem),
            searches,
            per_team: 1,
            evaluated: None,
            without: &[],
            is_by_thread: false,
        }
    }

    pub fn evaluating(self, algorithm: Algorithm) -> Self {
        Self { evaluated: Some(algorithm), ..self }
    }
}

type Maker = fn(usize) -> Result<Arc<dyn Family>>;

/// Instances of any size, among which `selftest` looks for the default launches.
pub struct Series {
    pub name: &'static str,
    pub make: Maker,
    /// The smallest and the largest that are looked at.
    pub sizes: [usize; 2],
    pub searches: Searches,
    /// The searches that a team runs.
    pub per_team: usize,
    /// As the user gives them.
    pub starts: Option<u64>,
}

impl Series {
    pub fn new(name: &'static str, make: Maker, sizes: [usize; 2], searches: Searches) -> Self {
        Self { name, make, sizes, searches, per_team: 1, starts: None }
    }
}

/// A row of `bench gpu`.
pub struct Steady {
    pub name: &'static str,
    pub problem: Box<dyn Family>,
    pub algorithm: Algorithm,
    pub starts: u64,
    pub temperature: Option<f64>,
    /// As for a [`Case`].
    pub without: &'static [&'static str],
    /// The steady state is the steps from the first count to the second.
    pub steps: [u64; 2],
}

impl Steady {
    pub fn new(
        name: &'static str,
        problem: impl Family,
        algorithm: Algorithm,
        steps: [u64; 2],
    ) -> Self {
        Self {
            name,
            problem: Box::new(problem),
            algorithm,
            starts: 1,
            temperature: None,
            without: &[],
            steps,
        }
    }
}
