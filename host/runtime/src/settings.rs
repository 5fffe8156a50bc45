//! What a run is told.

use warpsearch_base::Options;
use warpsearch_base::hardware::Hardware;

/// The fields that share a name with one of the user's options mean the same.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The one method that gets all the time. Without one, a portfolio keeps the accounts.
    pub method: Option<String>,
    pub without: Vec<String>,
    pub time_limit: Option<f64>,
    pub iterations: Option<u64>,
    pub target: Option<f64>,
    pub stall: Option<f64>,
    pub ends_by_agreement: bool,
    pub starts: Option<u64>,
    pub seed: u64,
    pub initial: Vec<Vec<i32>>,
    pub keep_samples: bool,
    pub keep: Option<usize>,
    pub temperatures: Option<(f64, f64)>,
    pub hardware: Hardware,
}

impl Settings {
    /// With no stop rule.
    pub fn new(hardware: Hardware, seed: u64) -> Self {
        Self {
            method: None,
            without: Vec::new(),
            time_limit: None,
            iterations: None,
            target: None,
            stall: None,
            ends_by_agreement: false,
            starts: hardware.starts,
            seed,
            initial: Vec::new(),
            keep_samples: false,
            keep: None,
            temperatures: None,
            hardware,
        }
    }

    /// The options must have their seed.
    pub fn of(options: &Options, method: Option<String>) -> Self {
        let &Options {
            time_limit,
            iterations,
            target,
            stall,
            keep_samples,
            keep,
            temperatures,
            ..
        } = options;
        Self {
            method,
            // The runners-up go on gaining after the best is settled.
            ends_by_agreement: options.ends_by_agreement && keep.is_none_or(|keep| keep == 1),
            without: options.without.clone(),
            initial: options.initial.clone(),
            time_limit,
            iterations,
            target,
            stall,
            keep_samples,
            keep,
            temperatures,
            ..Self::new(options.hardware(), options.seed.unwrap_or_default())
        }
    }

    pub fn leaves_out(&self, method: &str) -> bool {
        self.without.iter().any(|name| name == method)
    }
}
