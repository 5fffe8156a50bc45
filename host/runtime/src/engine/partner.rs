//! A run on the CPU and a run on the GPU, side by side on two threads, after the one presolve.
//!
//! With only a time limit or a target, they *cooperate*: each has its own searches, and they share
//! the best solution. With a fixed number of searches they *race*: both run the same ones, and the
//! first to finish gives the answer, which is the same on either. So a GPU that is slow to start,
//! slow to run or broken never holds the CPU back.

use super::archive::Archive;
use super::budget::Budget;
use super::halt::{Flow, Halt, guarded};
use super::incumbent::Incumbent;
use super::link::{Headway, Link, Site};
use super::run::{Run, may_cooperate};
use super::tally::Tally;
use super::units::Units;
use crate::transport::{Isolated, Rank};
use crate::{Glimpse, Settings, backend};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};
use warpsearch_base::hardware::Hardware;
use warpsearch_base::merit::Judge;
use warpsearch_base::outcome::{add_accounts, add_notes};
use warpsearch_base::{Backend, Error, ErrorKind, StopReason, Value};

/// Many runs end within this time, and the others have shown their pace by then.
const PROBATION_SECONDS: f64 = 0.1;
/// An H100's driver takes 0.3 s to make a context and load kernels that it has compiled before. The
/// GPU is opened only if twice that is left.
const WORTHWHILE_SECONDS: f64 = 0.6;
/// A GPU is slower than a core on any one search, so it needs more than this many per thread.
const SEARCHES_PER_THREAD: u64 = 2;
/// Keeps a cooperating partner's searches apart from ours.
const PARTNER_SEED: u64 = 1 << 39;
/// How often a side that waits looks at the other.
const PATIENCE: Duration = Duration::from_millis(10);

type Search<'a> = &'a (dyn Fn(&mut Run<'_>) -> Flow<StopReason> + Sync);

/// What a partner starts from. It shares the main run's form of the problem.
struct Brief<'a> {
    problem: &'a dyn Judge,
    settings: Settings,
    rank: Rank,
    units: Units,
    initial: Vec<Vec<i32>>,
    /// Some methods start from the best so far.
    incumbent: Incumbent,
    budget: Budget,
    only_site: Option<Site>,
    link: Arc<Link>,
}

/// What a partner ends with.
struct Findings {
    /// `None` after a failure.
    reason: Option<StopReason>,
    incumbent: Incumbent,
    archive: Archive,
    budget: Budget,
    tally: Tally,
    shown_bound: Option<Value>,
}

/// Runs `search`, and runs it on a partner too if the options allow one and it pays.
pub fn with_partner(run: &mut Run<'_>, search: Search<'_>) -> Flow<StopReason> {
    let (settings, cooperates) = (run.settings, may_cooperate(run.settings));
    if let (Backend::Auto, Some(trouble)) = (settings.hardware.backend, backend::fork_trouble()) {
        add_notes(&mut run.tally.notes, vec![on_the_cpu(trouble)]);
        return search(run);
    }
    let (backend, only_site) = match settings.hardware.backend {
        Backend::Auto if cfg!(feature = "cuda") => (Backend::Cuda, Some(Site::Kernel)),
        Backend::Hybrid if cooperates => (Backend::Cpu, None),
        Backend::Cuda if cooperates && run.is_auto() => (Backend::Cpu, Some(Site::Host)),
        _ => return search(run),
    };
    let link = Arc::new(Link::new(cooperates, Arc::clone(&run.machine.cpu.feeds_gpu)));
    let seed = settings.seed ^ if cooperates { PARTNER_SEED } else { 0 };
    let hardware = Hardware { backend, ..settings.hardware.clone() };
    let brief = Brief {
        problem: run.translation.problem,
        settings: Settings { hardware, seed, initial: Vec::new(), ..settings.clone() },
        rank: run.transport.rank(),
        units: run.units(),
        initial: run.initial().to_vec(),
        incumbent: run.incumbent.clone(),
        budget: run.budget.clone(),
        only_site: only_site.filter(|_| cooperates),
        link: Arc::clone(&link),
    };
    link.report(Headway { seconds: run.seconds(), ..Headway::default() });
    (run.link, run.only_site) =
        (Some(Arc::clone(&link)), run.machine.has_gpu().then_some(Site::Kernel));
    let (own, (findings, note)) = std::thread::scope(|scope| {
        let partner = std::thread::Builder::new().spawn_scoped(scope, || brief.carry_out(search));
        let Ok(partner) = partner else { return (search(run), (None, None)) };
        let own = guarded(|| {
            let reason = search(run)?;
            // The GPU's methods may have been left out, and the CPU's are still at work.
            while backend == Backend::Cpu && !partner.is_finished() {
                run.check()?;
                std::thread::sleep(PATIENCE);
            }
            Ok(reason)
        });
        link.end();
        partner.thread().unpark();
        (own, partner.join().unwrap_or_default())
    });
    run.link = None;
    let ending = match (own, findings) {
        // What the CPU has found outlasts a GPU that failed.
        (own, Some(findings)) if cooperates => {
            run.exchange(&link);
            findings.add_to(run);
            own.or_else(|halt| if let Halt::Stop(own) = halt { Ok(own) } else { Err(halt) })
        }
        (Ok(own) | Err(Halt::Stop(own)), Some(findings)) => Ok(findings.race(run, own)),
        (own, _) => own,
    };
    add_notes(&mut run.tally.notes, note.into_iter().collect());
    ending
}

/// The note on a GPU that failed.
pub fn on_the_cpu(cause: &str) -> String {
    format!("running on the CPU: {}", cause.replace(", or use --backend cpu", ""))
}

/// Logs why a partner has left, and returns that as a note if it `is_news`.
fn excuse(error: &Error, is_news: bool) -> Option<String> {
    let excuse = on_the_cpu(&error.to_string());
    log::log!(if is_news { log::Level::Debug } else { log::Level::Info }, "{excuse}");
    is_news.then_some(excuse)
}

/// True if the other run has nothing more to add.
fn is_decisive(reason: StopReason) -> bool {
    !matches!(reason, StopReason::Time | StopReason::Stall | StopReason::Interrupted)
}

impl Brief<'_> {
    /// Whether it pays to start a GPU now.
    fn pays(&self) -> bool {
        let (settings, Headway { seconds, fraction, searches }) =
            (&self.settings, self.link.headway());
        // A run with only a target may be expected to go on for as long again.
        let left = match (settings.time_limit, settings.iterations) {
            (None, None) => seconds,
            _ => seconds * (1.0 - fraction) / fraction,
        };
        let threads = || settings.hardware.threads.unwrap_or_else(backend::cores) as u64;
        seconds >= PROBATION_SECONDS
            && left >= WORTHWHILE_SECONDS
            && (self.link.cooperates || searches > SEARCHES_PER_THREAD * threads())
    }

    /// Also returns what the result should say about a GPU that failed.
    fn carry_out(self, search: Search<'_>) -> (Option<Findings>, Option<String>) {
        let (link, is_gpu) =
            (Arc::clone(&self.link), self.settings.hardware.backend == Backend::Cuda);
        while is_gpu && !link.has_ended() && !self.pays() {
            std::thread::park_timeout(
                PATIENCE.max(Duration::from_secs_f64(link.headway().seconds.max(0.0) / 8.0)),
            );
        }
        if link.has_ended() || (is_gpu && !backend::has_driver()) {
            return (None, None);
        }
        link.has_gpu.store(is_gpu, Ordering::Relaxed);
        let began = Instant::now() - Duration::from_secs_f64(link.headway().seconds.max(0.0));
        let (transport, settings) = (Isolated(self.rank), &self.settings);
        let machine = || {
            Run::open_machine(settings, settings.hardware.backend, Some(Arc::clone(&link.is_over)))
        };
        let mut observer = |_: &Glimpse<'_>| ControlFlow::Continue(());
        let mut run = match Run::on(machine, &transport, self.problem, settings, &mut observer) {
            Ok(run) => run,
            // Many machines have a driver and no GPU of use, which is no news.
            Err(error) => return (None, excuse(&error, backend::fork_trouble().is_some())),
        };
        // A partner on the CPU works beside the main run's GPU.
        run.machine.cpu.feeds_gpu.store(!is_gpu, Ordering::Relaxed);
        (run.translation.units, run.translation.initial) = (self.units, self.initial);
        (run.incumbent, run.budget, run.only_site) = (self.incumbent, self.budget, self.only_site);
        (run.began, run.is_partner, run.link) = (began, true, Some(Arc::clone(&link)));
        let (reason, note) = match guarded(|| run.as_its_method(search)) {
            Ok(reason) | Err(Halt::Stop(reason)) => (Some(reason), None),
            Err(Halt::Fail(error)) => (None, excuse(&error, error.kind() == ErrorKind::Device)),
        };
        run.claim_core(false);
        if link.cooperates {
            run.exchange(&link);
        } else if reason.is_some_and(is_decisive) {
            link.end();
        }
        // Only a GPU that took a step counts.
        run.tally.partner_usage = (is_gpu && run.steps() > 0).then(|| run.machine.usage());
        let shown_bound = run.translation.shown_bound;
        let Run { incumbent, archive, budget, tally, .. } = run;
        let counts = !is_gpu || budget.steps() > 0;
        (
            counts.then_some(Findings { reason, incumbent, archive, budget, tally, shown_bound }),
            note,
        )
    }
}

impl Findings {
    fn add_to(self, run: &mut Run<'_>) {
        run.count_steps(self.budget.steps());
        run.archive.absorb(self.archive);
        // The partner began from our floor, so its bound is no weaker.
        run.translation.shown_bound = self.shown_bound.or(run.translation.shown_bound);
        let Tally { starts, statistics, methods, notes, partner_usage, .. } = self.tally;
        statistics.into_iter().for_each(|(name, count)| run.count(name, count));
        add_accounts(&mut run.tally.methods, methods);
        add_notes(&mut run.tally.notes, notes);
        (run.tally.starts, run.tally.partner_usage) = (run.tally.starts + starts, partner_usage);
    }

    /// Takes the main run's place if it finished first, or got further when neither finished.
    fn race(self, run: &mut Run<'_>, own: StopReason) -> StopReason {
        let decision = self.reason.filter(|&reason| is_decisive(reason));
        if is_decisive(own) || (decision.is_none() && run.best().cost <= self.incumbent.best().cost)
        {
            return own;
        }
        (run.incumbent, run.archive) = (self.incumbent, self.archive);
        (run.budget, run.tally) = (self.budget, self.tally);
        decision.unwrap_or(own)
    }
}
