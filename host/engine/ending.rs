//! The result of a run.

use super::halt::{Flow, Halt};
use super::run::{Run, may_cooperate};
use super::translation::Answer;
use crate::panics::internal_fault;
use crate::{Backend, ErrorKind, Outcome, Result, Sense, Solution, StopReason};

impl Run<'_> {
    pub(super) fn outcome(&self, stop_reason: StopReason) -> Outcome {
        let Answer { merit, solution, history } = self.translation.answer(&self.incumbent);
        let (tally, units, floor) = (&self.tally, self.units(), self.budget.floor());
        let feasible = merit.violations == 0;
        let is_hopeless = units.is_exact && floor >= self.budget.infeasible_from();
        let meets_floor = units.is_exact
            && !is_hopeless
            && self.best().cost <= floor
            && !units.sense.prefers(units.objective(floor), merit.objective);
        let usage = self.machine.has_gpu().then(|| self.machine.usage()).or(tally.partner_usage);
        let simulated = usage.is_some_and(|usage| usage.is_simulated);
        let mut notes = tally.notes.clone();
        notes.extend(
            simulated.then(|| {
                "the GPU was simulated, so these times say nothing about a real one".into()
            }),
        );
        let bound_for = |sense| self.translation.shown_bound.filter(|_| units.sense == sense);
        Outcome {
            algorithm: self.options.algorithm,
            backend: match (self.options.backend, tally.partner_usage) {
                (Backend::Auto, None) => Backend::Cpu,
                (Backend::Auto, Some(_)) if may_cooperate(self.options) => Backend::Hybrid,
                (Backend::Auto, Some(_)) => Backend::Cuda,
                (given, _) => given,
            },
            simulated,
            seed: self.options.seed.unwrap_or_default(),
            starts: (self.share(self.options.starts.unwrap_or(1)).count() as u64).max(tally.starts),
            statistics: tally
                .statistics
                .iter()
                .map(|(&name, &count)| (name.into(), count))
                .collect(),
            lower_bound: bound_for(Sense::Minimize),
            upper_bound: bound_for(Sense::Maximize),
            continuous: self.translation.problem.continuous(&solution),
            objective: merit.objective,
            feasible,
            optimal: feasible && (self.is_enumerated || meets_floor),
            proved_infeasible: !feasible && (self.is_enumerated || is_hopeless),
            violated: if feasible {
                Vec::new()
            } else {
                self.translation.problem.violated(&solution)
            },
            solutions: Vec::new(),
            solution,
            iterations: self.steps(),
            seconds_to_best: history.last().map_or(0.0, |last| last.seconds),
            stop_reason,
            history,
            methods: tally.methods.clone(),
            samples: tally.samples.iter().map(|sample| self.translation.decode(sample)).collect(),
            startup_seconds: usage.map(|usage| usage.startup),
            notes,
            temperatures: tally.temperatures,
            usage: usage.unwrap_or_default(),
            seconds: self.seconds(),
        }
    }

    pub fn finish(mut self, ending: Flow<StopReason>) -> Result<Outcome> {
        let reason = match ending {
            Ok(reason) | Err(Halt::Stop(reason)) => reason,
            // The user has ended the wait for a GPU.
            Err(Halt::Fail(error))
                if self.is_interrupted && !self.is_nested && error.kind() == ErrorKind::Device =>
            {
                self.tally.notes.push(error.to_string());
                StopReason::Interrupted
            }
            Err(Halt::Fail(error)) => {
                let has_answer =
                    self.best().cost != i64::MAX || self.translation.direct().is_some();
                let has_begun = !self.is_nested && (has_answer || self.tally.starts > 0);
                let best = || self.outcome(StopReason::Interrupted);
                return Err(if has_begun { error.with_best(best()) } else { error });
            }
        };
        let (problem, outcome) = (self.translation.problem, self.outcome(reason));
        let best = (self.best().cost != i64::MAX).then_some(&self.best().solution[..]);
        let decode = |solution| self.translation.decode(solution);
        let kept: Vec<_> = self.archive.solutions().map(decode).collect();
        for solution in best.map(decode).iter().chain(&kept).chain(&outcome.samples) {
            problem.check(solution).map_err(internal_fault)?;
        }
        let priced =
            |solution: Vec<i32>| Solution { objective: problem.objective(&solution), solution };
        Ok(Outcome { solutions: kept.into_iter().map(priced).collect(), ..outcome })
    }
}
