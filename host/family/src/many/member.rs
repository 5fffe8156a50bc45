//! One instance of a batch, and its way to the flat driver and back.

use crate::{Family, defaults};
use warpsearch_base::merit::Judge;
use warpsearch_base::panics::internal_fault;
use warpsearch_base::{
    Backend, Improvement, Kind, MethodAccount, Options, Outcome, Result, Sense, StopReason, Value,
    updated,
};
use warpsearch_kernels::{Cooling, Stream};
use warpsearch_runtime::backend::{Processors, Program};
use warpsearch_runtime::engine::flat::{Course, Job, Standing};
use warpsearch_runtime::engine::{AGREEING_SEARCHES, Units, cooling};

/// A problem, or just the numbers of one.
pub trait Member: Sync {
    fn kind(&self) -> Kind;
    fn size(&self) -> usize;
    /// See [`Family::flat`].
    fn flat(&self, brief: Brief<'_>) -> Result<Option<Flat<'_>>>;
    /// For a run of its own.
    fn to_family(&self) -> Result<Box<dyn Family>>;
}

/// What an instance is prepared for.
#[derive(Clone, Copy)]
pub struct Brief<'a> {
    pub options: &'a Options,
    pub target: Option<f64>,
    pub start: Option<&'a [i32]>,
    pub(super) processors: Processors,
}

impl Brief<'_> {
    pub fn processors(&self) -> Processors {
        self.processors
    }
}

type Translator<'a> = Box<dyn Fn(&[i32]) -> Vec<i32> + Send + Sync + 'a>;

/// An instance in the kernels' form.
pub struct Flat<'a> {
    pub judge: Box<dyn Judge + Send + 'a>,
    pub encode: Translator<'a>,
    pub decode: Translator<'a>,
    pub units: Units,
    /// See [`Course`] for these two.
    pub slack: i64,
    pub floor: i64,
    pub program: Program,
    pub random_start: fn(usize, Stream) -> Vec<i32>,
    pub cooling: Cooling,
    pub pace: Pace,
}

/// How its searches go where the user does not say.
#[derive(Clone, Copy)]
pub struct Pace {
    /// Those of the first search.
    pub steps: u64,
    /// So many searches that end at the best cost settle it.
    pub agreeing: u64,
    pub step_nanoseconds: f64,
    /// See [`Family::deserved_seconds`].
    pub deserved_seconds: f64,
}

/// The same, with the user's rules.
pub(super) struct Prepared<'a> {
    pub job: Job,
    judge: Box<dyn Judge + Send + 'a>,
    decode: Translator<'a>,
    units: Units,
    brief: Brief<'a>,
}

fn course(flat: &Flat<'_>, Brief { options, target, .. }: Brief<'_>) -> Course {
    let (pace, &Options { iterations, starts, time_limit, .. }) = (flat.pace, options);
    let is_counted = iterations.or(starts).is_some();
    let default_steps =
        defaults::within_limits(pace.deserved_seconds) * 1e9 / pace.step_nanoseconds;
    Course {
        steps: iterations.unwrap_or(pace.steps),
        lengthens: !is_counted,
        most_searches: starts.unwrap_or(if is_counted { 1 } else { u64::MAX }),
        most_steps: if is_counted || time_limit.is_some() {
            u64::MAX
        } else {
            default_steps as u64
        },
        agreeing: if is_counted || target.is_some() { u64::MAX } else { pace.agreeing },
        slack: flat.slack,
        target: target.map_or(i64::MIN, |target| flat.units.cost_of(target)),
        floor: flat.floor,
    }
}

impl<'a> Prepared<'a> {
    /// `None` if the instance needs a run of its own.
    pub fn new(member: &'a dyn Member, brief: Brief<'a>) -> Result<Option<Self>> {
        let options = brief.options;
        options.check(member.kind())?;
        let needs_run = options.stall.is_some()
            || options.keep.is_some()
            || options.keep_samples
            || options.sampling.is_some()
            || !options.without.is_empty();
        let Some(flat) = (if needs_run { None } else { member.flat(brief)? }) else {
            return Ok(None);
        };
        if let Some(start) = brief.start {
            flat.judge.check(start).map_err(|error| error.at("the start"))?;
        }
        let (course, units) = (course(&flat, brief), flat.units);
        let given =
            |(hot, cold)| cooling(units.cost_difference(hot), units.cost_difference(cold), 0.0);
        let job = Job {
            program: flat.program,
            given: brief.start.map(flat.encode),
            random_start: flat.random_start,
            cooling: options.temperatures.map_or(flat.cooling, given),
            course,
            seed: options.seed.unwrap_or_default(),
        };
        Ok(Some(Self { job, judge: flat.judge, decode: flat.decode, units, brief }))
    }

    /// Judges the best solution on the instance as it was given. `cut_short` is why it may not have ended.
    pub fn outcome(
        &self,
        standing: &Standing,
        cut_short: StopReason,
        (backend, seconds): (Backend, f64),
    ) -> Result<Outcome> {
        let (judge, Brief { options, start, target, .. }) = (&self.judge, self.brief);
        let mut solution = match standing.best.cost {
            i64::MAX => (self.decode)(&self.job.start(0)),
            _ => (self.decode)(&standing.best.solution),
        };
        judge.check(&solution).map_err(internal_fault)?;
        let (sense, mut merit) = (judge.sense(), judge.merit(&solution));
        // Rounding may have hidden that the start is better.
        if let Some((start, own)) = start.map(|start| (start, judge.merit(start)))
            && sense.ranks(own, merit).is_lt()
        {
            (solution, merit) = (start.to_vec(), own);
        }
        let (objective, feasible) = (merit.objective, merit.violations == 0);
        let optimal =
            feasible && self.units.is_exact && standing.best.cost <= self.job.course.floor;
        let bound = |own: Sense| (optimal && sense == own).then_some(objective);
        let meets = |target| feasible && !sense.prefers(Value::Real(target), objective);
        let stop_reason = if target.is_some_and(meets) {
            StopReason::Target
        } else {
            standing.stop.unwrap_or(cut_short)
        };
        let agreeing = (stop_reason == StopReason::Agreement).then_some(standing.agreeing);
        let account = updated!(MethodAccount {
            seconds,
            improvements: 1,
            backend: Some(backend),
            ..MethodAccount::new("restarts")
        });
        Ok(updated!(Outcome {
            algorithm: options.algorithm,
            backend,
            seed: self.job.seed,
            starts: standing.searches,
            violated: if feasible { Vec::new() } else { judge.violated(&solution) },
            solution,
            feasible,
            optimal,
            lower_bound: bound(Sense::Minimize),
            upper_bound: bound(Sense::Maximize),
            iterations: standing.steps,
            seconds,
            seconds_to_best: seconds,
            stop_reason,
            history: vec![Improvement::new(seconds, objective)],
            methods: vec![account],
            statistics: agreeing
                .map(|count| (AGREEING_SEARCHES.into(), count))
                .into_iter()
                .collect(),
            ..Outcome::new(objective)
        }))
    }
}
