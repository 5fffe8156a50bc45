//! The result of a run.

use super::halt::{Flow, Halt};
use super::run::{Run, may_cooperate};
use super::translation::Answer;
use crate::{Backend, Outcome, Result, Sense, Solution, StopReason};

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

    pub fn finish(self, ending: Flow<StopReason>) -> Result<Outcome> {
        let reason = match ending {
            Ok(reason) | Err(Halt::Stop(reason)) => reason,
            Err(Halt::Fail(error))
                if self.best().cost == i64::MAX && self.translation.direct().is_none() =>
            {
                return Err(error);
            }
            Err(Halt::Fail(error)) => {
                return Err(error.with_best(self.outcome(StopReason::Interrupted)));
            }
        };
        let solutions = self.archive.solutions().map(|solution| {
            let solution = self.translation.decode(solution);
            Solution { objective: self.translation.problem.objective(&solution), solution }
        });
        Ok(Outcome { solutions: solutions.collect(), ..self.outcome(reason) })
    }
}
