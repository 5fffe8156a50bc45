//! A run on the CPU and a run on the GPU, side by side on two threads.
//!
//! With only a time limit or a target, they *cooperate*: each has its own searches, and they share
//! the best solution. With a fixed number of searches they *race*: both run the same ones, and the
//! first to finish gives the answer, which is the same on either. So a GPU that is slow to start,
//! slow to run or broken never holds the CPU back.

use super::run::{Individual, Observer};
use super::{defaults, drive};
use crate::transport::{Isolated, Transport};
use crate::{
    Algorithm, Backend, Kind, Options, Outcome, Problem, Progress, Result, StopReason, backend,
};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Many runs end within this time, and the others have shown their pace by then.
const PROBATION_SECONDS: f64 = 0.1;
/// A driver takes about half a second to make a context and compile a kernel. The GPU is opened
/// only if twice that is left.
const WORTHWHILE_SECONDS: f64 = 1.0;
/// A GPU is slower than a core on any one search, so it needs more than this many per thread.
const SEARCHES_PER_THREAD: u64 = 2;
/// Keeps a cooperating partner's searches apart from ours.
const PARTNER_SEED: u64 = 1 << 39;

/// The best solution of two cooperating runs.
#[derive(Default)]
pub struct SharedBest(Mutex<Individual>);

impl SharedBest {
    /// Leaves `own` here if it is better, and returns what is here if that is.
    pub fn exchange(&self, own: &Individual) -> Option<Individual> {
        let mut shared = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if own.cost < shared.cost {
            shared.clone_from(own);
        }
        (shared.cost < own.cost).then(|| shared.clone())
    }
}

/// A run's place among others.
pub struct Setting<'a> {
    pub transport: &'a dyn Transport,
    /// The start of its clock.
    pub began: Instant,
    pub shared_best: Option<&'a SharedBest>,
    /// For a partner: set when the main run is over.
    pub give_up: Option<Arc<AtomicBool>>,
}

impl<'a> Setting<'a> {
    pub fn alone(transport: &'a dyn Transport, began: Instant) -> Self {
        Self { transport, began, shared_best: None, give_up: None }
    }
}

/// Who runs where.
struct Pairing {
    main: Backend,
    partner: Backend,
    cooperates: bool,
}

impl Pairing {
    fn of(problem: &Problem, options: &Options) -> Option<Self> {
        let cooperates =
            options.starts.is_none() && options.iterations.is_none() && !options.keep_samples;
        let has_beams = options.algorithm == Algorithm::Auto && problem.kind() == Kind::FlowShop;
        let (main, partner) = match options.backend {
            _ if matches!(options.algorithm, Algorithm::NehFsp | Algorithm::BeamFsp) => {
                return None;
            }
            Backend::Auto if cfg!(feature = "cuda") && !defaults::is_small(problem) => {
                (Backend::Cpu, Backend::Cuda)
            }
            Backend::Hybrid if cooperates => (Backend::Cuda, Backend::Cpu),
            Backend::Cuda if cooperates && has_beams => (Backend::Cuda, Backend::Cpu),
            _ => return None,
        };
        Some(Self { main, partner, cooperates })
    }

    /// Whether it pays to start the partner now.
    fn pays(&self, options: &Options, progress: &Progress<'_>) -> bool {
        if self.partner == Backend::Cpu {
            return true;
        }
        let Progress { seconds, fraction, searches, .. } = *progress;
        // A run with only a target may be expected to go on for as long again.
        let left = match (options.time_limit, options.iterations) {
            (None, None) => seconds,
            _ => seconds * (1.0 - fraction) / fraction,
        };
        let wide = || {
            searches > SEARCHES_PER_THREAD * options.threads.unwrap_or_else(backend::cores) as u64
        };
        seconds >= PROBATION_SECONDS
            && left >= WORTHWHILE_SECONDS
            && (self.cooperates || wide())
            && backend::has_driver()
    }
}

/// Runs the search, with a partner if the options allow one and it pays.
pub fn solve(
    setting: Setting<'_>,
    problem: &Problem,
    options: &Options,
    observer: Observer<'_>,
) -> Result<Outcome> {
    let Some(pairing) = Pairing::of(problem, options) else {
        return drive(setting, problem, options, observer);
    };
    let (shared_best, give_up, rank) =
        (SharedBest::default(), Arc::<AtomicBool>::default(), setting.transport.rank());
    let shared_best = pairing.cooperates.then_some(&shared_best);
    let seed = options.seed.map(|seed| if pairing.cooperates { seed ^ PARTNER_SEED } else { seed });
    let is_decided = AtomicBool::new(false);
    let run_partner = |began: Instant| {
        let (transport, options) =
            (&Isolated(rank), Options { backend: pairing.partner, seed, ..options.clone() });
        let setting =
            Setting { transport, began, shared_best, give_up: Some(Arc::clone(&give_up)) };
        let result = drive(setting, problem, &options, &mut |_| breaks_if(&give_up));
        match &result {
            Ok(outcome) => is_decided.store(is_decisive(outcome), Ordering::Relaxed),
            Err(error) => log::info!(
                "running on the CPU: {}",
                error.to_string().replace(", or use --backend cpu", "")
            ),
        }
        result.map_or_else(|error| error.best_so_far().cloned(), Some)
    };
    let (own, partner) = std::thread::scope(|scope| {
        let mut partner = None;
        let mut watch = |progress: &Progress<'_>| {
            if partner.is_none() && pairing.pays(options, progress) {
                let began = Instant::now() - Duration::from_secs_f64(progress.seconds.max(0.0));
                partner = std::thread::Builder::new()
                    .spawn_scoped(scope, move || run_partner(began))
                    .ok();
            }
            breaks_if(&is_decided)?;
            observer(progress)
        };
        let main_options = Options { backend: pairing.main, ..options.clone() };
        let own = drive(Setting { shared_best, ..setting }, problem, &main_options, &mut watch);
        give_up.store(true, Ordering::Relaxed);
        (
            own,
            partner.and_then(|thread| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }),
        )
    });
    let mut joint = match partner.filter(|partner| partner.iterations > 0) {
        Some(partner) => join(own?, partner, &pairing, problem),
        None => own?,
    };
    if options.backend != Backend::Auto {
        joint.backend = options.backend;
    }
    Ok(joint)
}

fn breaks_if(flag: &AtomicBool) -> ControlFlow<()> {
    if flag.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

/// True if the other run has nothing more to add.
fn is_decisive(outcome: &Outcome) -> bool {
    !matches!(outcome.stop_reason, StopReason::Time | StopReason::Interrupted)
}

fn join(own: Outcome, partner: Outcome, pairing: &Pairing, problem: &Problem) -> Outcome {
    let partner_decides = is_decisive(&partner) && !is_decisive(&own);
    let stop_reason = if partner_decides { partner.stop_reason } else { own.stop_reason };
    let (seed, seconds, sense) = (own.seed, own.seconds.max(partner.seconds), problem.sense());
    let joint = if pairing.cooperates {
        Outcome { backend: Backend::Hybrid, ..own.joined(partner, sense) }
    } else if partner_decides
        || (!is_decisive(&own) && sense.ranks(partner.merit(), own.merit()).is_lt())
    {
        partner
    } else {
        own
    };
    Outcome { stop_reason, seed, seconds, ..joint }
}
