//! The parameters of the papers' methods.

use crate::{Result, refuse};

/// The parameters of single methods, with the letters of their papers. `None` is the default.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[cfg_attr(feature = "clap", command(next_help_heading = "Parameters of the methods", about = None, long_about = None))]
#[serde(default)]
#[non_exhaustive]
pub struct Tuning {
    /// c: a flip is tabu for this plus 1 to 10 moves (default n/100)
    #[cfg_attr(feature = "clap", arg(long, value_name = "MOVES"))]
    pub tenure: Option<u32>,
    /// c′: more tenure where a flip agrees with the elite solution, in PEBTS and PITS (default n/400)
    #[cfg_attr(feature = "clap", arg(long, value_name = "MOVES"))]
    pub elite_tenure: Option<u32>,
    /// α: a round ends after this many moves without improvement (default 20n)
    #[cfg_attr(feature = "clap", arg(long, value_name = "MOVES"))]
    pub cutoff: Option<u32>,
    /// R: the size of the elite pool in D²TS (default 8)
    #[cfg_attr(feature = "clap", arg(long, value_name = "R"))]
    pub pool: Option<u32>,
    /// β: the weight of flip frequency in the perturbation (default 0.3 in D²TS, else 1)
    #[cfg_attr(feature = "clap", arg(long, value_name = "BETA"))]
    pub frequency_weight: Option<f64>,
    /// λ: the perturbation picks rank j with weight j^−λ (default 1.2)
    #[cfg_attr(feature = "clap", arg(long, value_name = "LAMBDA"))]
    pub rank_exponent: Option<f64>,
    /// γ: the number of variables that a perturbation flips (default n/4)
    #[cfg_attr(feature = "clap", arg(long, value_name = "FLIPS"))]
    pub strength: Option<u32>,
    /// PEBTS first communicates after this many moves (default n)
    #[cfg_attr(feature = "clap", arg(long, value_name = "MOVES"))]
    pub exchange_start: Option<u32>,
    /// Moves between two exchanges in PEBTS (default n/2, and at least 100)
    #[cfg_attr(feature = "clap", arg(long, value_name = "MOVES"))]
    pub exchange_period: Option<u32>,
    /// Random vectors behind the mean in mms-qubo (default 1000)
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub samples: Option<u32>,
    /// λ in the screen T = mean + λ(max − mean) of mms-qubo (default 0.3)
    #[cfg_attr(feature = "clap", arg(long, value_name = "LAMBDA"))]
    pub screen: Option<f64>,
    /// d: the jobs that ig-fsp takes out in a round (default 4)
    #[cfg_attr(feature = "clap", arg(long, value_name = "JOBS"))]
    pub removals: Option<u32>,
    /// The cap on the memory of beam search (default 1024, and up to 16384 on a GPU)
    #[cfg_attr(feature = "clap", arg(long, value_name = "MB"))]
    pub beam_memory: Option<u32>,
    /// p: the lanes that evaluate a flow shop's diagonal. 0 is the cost-optimal count (default m)
    #[cfg_attr(feature = "clap", arg(skip))]
    pub lanes: Option<u32>,
}

impl Tuning {
    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        let whole = |value: Option<u32>| value.map(f64::from);
        for (name, value, low, high) in [
            ("cutoff", whole(self.cutoff), 1.0, u32::MAX.into()),
            ("pool", whole(self.pool), 1.0, 64.0),
            ("frequency-weight", self.frequency_weight, 0.0, 1000.0),
            ("rank-exponent", self.rank_exponent, 0.0, 4.0),
            ("exchange-period", whole(self.exchange_period), 1.0, u32::MAX.into()),
            ("samples", whole(self.samples), 1.0, 1e7),
            ("removals", whole(self.removals), 1.0, u32::MAX.into()),
            ("screen", self.screen, 0.0, 1.0),
        ] {
            if value.is_some_and(|value| !(low..=high).contains(&value)) {
                refuse!("--{name} must be from {low} to {high}");
            }
        }
        Ok(())
    }
}
