//! How to solve: the method, when to stop, and where to run.

use crate::hardware::{Backend, Hardware, Memory, Overrides, Parallel, Simd};
use crate::macros::choices;
use crate::{Devices, Kind, Result, Tuning, limits, refuse};

choices! {
    /// A search method.
    Algorithm {
        /// The strongest method for the problem
        Auto = "auto",
        /// QAP: multi-start hill climbing
        HcQap = "hc-qap",
        /// QAP: simulated annealing
        SaQap = "sa-qap",
        /// QAP: robust tabu search
        TsQap = "ts-qap",
        /// QUBO: Lewis's diversified multi-start with a screen
        MmsQubo = "mms-qubo",
        /// QUBO: diversification-driven tabu search
        D2tsQubo = "d2ts-qubo",
        /// QUBO: elite-biased tabu searches on a torus
        PebtsQubo = "pebts-qubo",
        /// QUBO: the same searches, independent
        PitsQubo = "pits-qubo",
        /// QUBO: simulated annealing
        SaQubo = "sa-qubo",
        /// Flow shop: the construction of Nawaz, Enscore and Ham
        NehFsp = "neh-fsp",
        /// Flow shop: multi-start hill climbing
        HcFsp = "hc-fsp",
        /// Flow shop: simulated annealing
        SaFsp = "sa-fsp",
        /// Flow shop: tabu search
        TsFsp = "ts-fsp",
        /// Flow shop: iterated greedy
        IgFsp = "ig-fsp",
        /// Flow shop: iterative beam search
        BeamFsp = "beam-fsp",
        /// QUBO: discrete simulated bifurcation
        SbQubo = "sb-qubo",
    }
}

impl Algorithm {
    /// The kind of problem that it is made for. `Auto` has none.
    #[doc(hidden)]
    pub fn family(self) -> Option<Kind> {
        use Algorithm::*;
        match self {
            Auto => None,
            HcQap | SaQap | TsQap => Some(Kind::Qap),
            MmsQubo | D2tsQubo | PebtsQubo | PitsQubo | SaQubo | SbQubo => Some(Kind::Qubo),
            NehFsp | HcFsp | SaFsp | TsFsp | IgFsp | BeamFsp => Some(Kind::FlowShop),
        }
    }

    /// True if it consists of separate searches, each with a best solution of its own.
    #[doc(hidden)]
    pub fn has_samples(self) -> bool {
        !matches!(self, Self::Auto | Self::MmsQubo | Self::BeamFsp)
    }

    /// True if one search can span a GPU's grid.
    #[doc(hidden)]
    pub fn has_grid(self) -> bool {
        matches!(self, Self::SaQap | Self::TsQap)
    }

    /// True if it solves this kind of problem.
    pub fn fits(self, kind: Kind) -> bool {
        let keeps_constraints = matches!(self, Self::Auto | Self::SaQubo);
        self.family().is_none_or(|family| family == kind.family())
            && (kind != Kind::Constrained || keeps_constraints)
    }
}

/// Makes `sa-qubo` a sampler, as dwave-samplers' annealer is.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[non_exhaustive]
pub struct Sampling {
    /// The inverse temperature of each sweep. Each sample is then its search's last state.
    /// Without them the schedule is the default one, and each sample a local minimum.
    pub betas: Option<Vec<f64>>,
    /// Gibbs's rule in place of Metropolis's. It runs on one CPU thread.
    pub gibbs: bool,
    /// A sweep draws its variables at random. It runs on one CPU thread.
    pub random_order: bool,
}

impl Sampling {
    #[doc(hidden)]
    pub const USUAL_SWEEPS: u64 = 1000;
}

/// Start from `Options::default()` and set what you need.
///
/// The run stops at the first of `time_limit`, `iterations`, `target` and `stall` that is met. With
/// none of them it takes at most 10 s, or on a small problem a fixed count of steps, and `auto` ends
/// sooner if independent searches keep meeting the same best value.
/// `seed`, `starts` and `iterations` fix the result on any hardware.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub algorithm: Algorithm,
    /// The methods of `auto` to leave out, by their names in [`crate::Outcome::methods`].
    pub without: Vec<String>,
    /// Seconds, set-up included.
    pub time_limit: Option<f64>,
    /// Steps per search: proposals in annealing, moves in tabu search.
    pub iterations: Option<u64>,
    /// Stop at an objective this good.
    pub target: Option<f64>,
    /// Stop after this many seconds with no better solution, counted from the first step.
    pub stall: Option<f64>,
    /// The number of searches. The default fills the hardware, but with `iterations` it is fixed.
    pub starts: Option<u64>,
    /// Drawn at random if absent.
    pub seed: Option<u64>,
    /// Starts for the first searches. The result is never worse than any of them.
    pub initial: Vec<Vec<i32>>,
    /// Also return each search's best, in [`crate::Outcome::samples`]. Not for `auto`, `mms-qubo` and `beam-fsp`.
    pub keep_samples: bool,
    /// Also return this many of the best distinct solutions, in [`crate::Outcome::solutions`].
    pub keep: Option<usize>,
    /// For `sa-qubo` with `keep_samples`: how to sample.
    pub sampling: Option<Sampling>,
    /// Where to run.
    pub backend: Backend,
    /// CPU threads. The default is one per core.
    pub threads: Option<usize>,
    /// The CPU's instruction set.
    pub simd: Simd,
    /// Which GPU, from 0.
    pub device: usize,
    /// Several GPUs, in place of `device`.
    pub devices: Devices,
    /// The GPU's team size.
    pub parallel: Parallel,
    /// Where the instance lies on the GPU.
    pub memory: Memory,
    /// Annealing's first and last temperature, in the objective's units.
    /// The default comes from the instance's scale.
    pub temperatures: Option<(f64, f64)>,
    /// The parameters of single methods.
    pub tuning: Tuning,
    #[doc(hidden)]
    pub overrides: Overrides,
    /// This process's number among those on its node, which take the GPUs in turn.
    #[doc(hidden)]
    pub rank_on_node: usize,
    /// The limit is a default, or only a cap.
    #[doc(hidden)]
    pub ends_by_agreement: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::Auto,
            without: Vec::new(),
            time_limit: None,
            iterations: None,
            target: None,
            stall: None,
            starts: None,
            seed: None,
            initial: Vec::new(),
            keep_samples: false,
            keep: None,
            sampling: None,
            backend: Backend::Auto,
            threads: None,
            simd: Simd::Auto,
            parallel: Parallel::Auto,
            memory: Memory::Auto,
            temperatures: None,
            device: 0,
            tuning: Tuning::default(),
            devices: Devices::One,
            overrides: Overrides::default(),
            rank_on_node: 0,
            ends_by_agreement: false,
        }
    }
}

impl Options {
    #[doc(hidden)]
    pub fn hardware(&self) -> Hardware {
        let Self {
            backend,
            threads,
            simd,
            device,
            parallel,
            memory,
            overrides,
            rank_on_node,
            starts,
            ..
        } = *self;
        let devices = self.devices.clone();
        Hardware {
            backend,
            threads,
            simd,
            device,
            devices,
            parallel,
            memory,
            overrides,
            rank_on_node,
            starts,
        }
    }

    #[doc(hidden)]
    pub fn has_stop_rule(&self) -> bool {
        self.time_limit.or(self.target).or(self.stall).is_some() || self.iterations.is_some()
    }

    #[doc(hidden)]
    pub fn check(&self, kind: Kind) -> Result<()> {
        if !self.algorithm.fits(kind) {
            let all = Algorithm::ALL.iter();
            let fitting: Vec<_> = all.filter(|a| a.fits(kind)).map(|a| a.to_string()).collect();
            refuse!(
                "{} does not solve {kind} problems; these do: {}",
                self.algorithm,
                fitting.join(", ")
            );
        }
        if self.time_limit.is_some_and(|seconds| !(0.0..=1e9).contains(&seconds)) {
            refuse!("the time limit must be from 0 to 1e9 seconds");
        }
        if self.stall.is_some_and(|seconds| !(seconds > 0.0 && seconds <= 1e9)) {
            refuse!("the time for a stall must be above 0, and at most 1e9 seconds");
        }
        if self.target.is_some_and(|target| !target.is_finite()) {
            refuse!("the target must be a finite number");
        }
        if self.starts.is_some_and(|starts| !(1..=limits::STARTS).contains(&starts)) {
            refuse!("the number of starts must be from 1 to {}", limits::STARTS);
        }
        if self.threads.is_some_and(|threads| !(1..=limits::THREADS).contains(&threads)) {
            refuse!("the number of threads must be from 1 to {}", limits::THREADS);
        }
        if self.temperatures.is_some_and(|(hot, cold)| !(cold > 0.0 && hot >= cold && hot < 1e30)) {
            refuse!("the temperatures must be positive, and the first no lower than the last");
        }
        if self.parallel == Parallel::Grid && !self.algorithm.has_grid() {
            refuse!("--parallel grid is for sa-qap and ts-qap only; use thread or block");
        }
        if self.keep_samples && !self.algorithm.has_samples() {
            refuse!("{} has no separate searches to keep samples of", self.algorithm);
        }
        if self.keep.is_some_and(|keep| !(1..=limits::KEEP).contains(&keep)) {
            refuse!("the number of solutions to keep must be from 1 to {}", limits::KEEP);
        }
        if let Some(sampling) = &self.sampling {
            if self.algorithm != Algorithm::SaQubo || kind == Kind::Constrained {
                refuse!(
                    "a schedule or a rule for sampling needs sa-qubo, and a model without constraints"
                );
            }
            if sampling.betas.iter().flatten().any(|beta| beta.is_nan() || *beta < 0.0) {
                refuse!("an inverse temperature must not be negative");
            }
        }
        self.devices.check()?;
        self.tuning.check()
    }
}

/// Small enough to survive a JSON reader that knows only floats.
pub fn draw_seed() -> u64 {
    // Asked anew each time, since the forks of one process would share a generator.
    let drawn = rand::TryRng::try_next_u32(&mut rand::rngs::SysRng);
    drawn.unwrap_or_else(|_| std::process::id()).into()
}
