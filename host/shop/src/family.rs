//! The flow shop as a built-in problem.

use crate::diagonals::Diagonals;
use crate::{FlowShop, exact, format, methods, pictures, table};
use maud::Markup;
use warpsearch_base::Objective;
use warpsearch_base::merit::Judge;
use warpsearch_base::number::Scale;
use warpsearch_base::{
    Algorithm, Backend, Kind, Options, Result, Sense, StopReason, Value, refuse,
};
use warpsearch_family::defaults::{Searches, SmallRun, ten_seconds_at};
use warpsearch_family::exact::enumerate::{Extent, arrangements};
use warpsearch_family::exact::tree::{Ranked, Request};
use warpsearch_family::runners_up::{Neighbourhood, Values};
use warpsearch_family::text::corner;
use warpsearch_family::{Entry, Family, Pricer, SolutionTable, check_length};
use warpsearch_kernels::flowshop::Rule;
use warpsearch_runtime::backend::{Machine, devices};
use warpsearch_runtime::engine::{FIXED_WIDTH, Flow, Run};
use warpsearch_tables::Described;

/// Up to this many jobs, the exact search's bounds often suffice.
const MOST_EXACT_JOBS: usize = 12;

impl FlowShop {
    /// Nothing for a shop with buffers.
    fn rule_name(&self) -> Option<&'static str> {
        match self.rule {
            Rule::Buffered => None,
            Rule::Blocking => Some("blocking"),
            Rule::NoWait => Some("no-wait"),
        }
    }
}

impl Judge for FlowShop {
    fn sense(&self) -> Sense {
        Sense::Minimize
    }

    fn any_solution(&self) -> Vec<i32> {
        (0..self.jobs as i32).collect()
    }

    fn check(&self, order: &[i32]) -> Result<()> {
        check_length(order, self.jobs).and_then(|()| FlowShop::check(self, order))
    }

    fn objective(&self, order: &[i32]) -> Value {
        FlowShop::objective(self, order)
    }
}

impl Family for FlowShop {
    fn kind(&self) -> Kind {
        Kind::FlowShop
    }

    fn size(&self) -> usize {
        self.jobs
    }

    fn places(&self) -> usize {
        self.machines
    }

    fn entry(&self) -> Entry {
        Entry::Item
    }

    fn set_sense(&mut self, sense: Sense) -> Result<()> {
        if sense == Sense::Maximize {
            refuse!("a flow shop can only be minimised");
        }
        Ok(())
    }

    fn rounding(&self) -> Scale {
        Scale { exact: self.is_exact(), ..self.scale }
    }

    fn deserved_seconds(&self) -> f64 {
        ten_seconds_at(40.0, 3, self.jobs)
    }

    fn small_run(&self, algorithm: Algorithm) -> SmallRun {
        use Algorithm::*;
        let n = self.jobs as f64;
        let pack = 200.0 + 3.0 * n * self.machines as f64;
        let has_tables = self.objective == Objective::Makespan
            && self.release.is_empty()
            && self.rule != Rule::Blocking;
        let has_vectors = !self.has_setups() && self.rule == Rule::Buffered;
        let scan = pack * if has_tables { 2.0 } else { n } * if has_vectors { 1.0 } else { 4.0 };
        let (step_nanoseconds, searches) = match algorithm {
            Auto => (8.0 * scan, Searches::Own(FIXED_WIDTH)),
            IgFsp => (8.0 * scan, Searches::Any),
            SaFsp => (pack / 4.0, Searches::Any),
            BeamFsp => (200.0 + pack / 10.0, Searches::Own(1)),
            NehFsp => (scan, Searches::Own(1)),
            HcFsp => (scan, Searches::Descents),
            _ => (scan, Searches::Any),
        };
        SmallRun { step_nanoseconds, searches }
    }

    fn adapt(&self, options: &mut Options) -> Result<()> {
        let lacks_gpu = || !devices().is_ok_and(|found| !found.is_empty());
        match (options.algorithm, options.backend) {
            // Programs for releases whose beam had no kernel may ask for a GPU that is not there.
            (Algorithm::BeamFsp, Backend::Cuda | Backend::Hybrid) if lacks_gpu() => {
                log::warn!("running on the CPU: beam-fsp has found no GPU");
            }
            (Algorithm::NehFsp, Backend::Auto) => {}
            _ => return Ok(()),
        }
        options.backend = Backend::Cpu;
        Ok(())
    }

    fn search(&self, run: &mut Run<'_>, options: &Options) -> Flow<StopReason> {
        methods::search::search(run, self, options)
    }

    fn extent(&self) -> Option<Extent> {
        (self.jobs <= MOST_EXACT_JOBS).then(|| Extent {
            solutions: arrangements(self.jobs, self.jobs),
            numbers: self.times.len() * (1 + usize::from(self.has_setups()) * self.jobs),
        })
    }

    fn enumerate(&self, request: Request<'_>) -> Ranked {
        exact::search(self, request)
    }

    fn is_proof(&self, _: &[Vec<i32>]) -> bool {
        true
    }

    fn neighbourhood(&self, _: usize) -> Neighbourhood {
        let jobs = Values::between(0, self.jobs as i64 - 1);
        Neighbourhood::new(vec![jobs; self.jobs], 2 * self.times.len())
    }

    fn pricer(&self, machine: &Machine, options: &Options) -> Result<Option<Box<dyn Pricer>>> {
        if !self.is_exact() || self.jobs == 0 || self.check_complete().is_err() {
            return Ok(None);
        }
        Ok(Some(Box::new(Diagonals::new(self, machine, options.tuning.lanes)?)))
    }

    fn describe(&self, sense: &str) -> String {
        let rule = self.rule_name().map(|rule| format!(", {rule}")).unwrap_or_default();
        format!(
            "{} jobs on {} machines{rule}, {sense} {}",
            self.jobs, self.machines, self.objective
        )
    }

    fn measure(&self) -> String {
        self.objective.to_string()
    }

    fn fields(&self) -> Vec<(&'static str, String)> {
        let rule = self.rule_name().map(|rule| ("rule", rule.into()));
        [("criterion", self.measure())].into_iter().chain(rule).collect()
    }

    fn first_rows(&self, names: &Described) -> String {
        let (job, machine) = (&|job| names.item_name(job), &|machine| names.place_name(machine));
        corner("The first jobs' times", &self.times, self.machines, job, machine)
    }

    fn table(&self, names: &Described, order: &[i32]) -> SolutionTable {
        table::schedule(names, self, order)
    }

    fn picture(&self, names: &Described, order: &[i32], _: usize) -> Markup {
        pictures::gantt(names, self, order)
    }

    fn write(&self) -> Option<String> {
        Some(format::times::write(self))
    }
}
