//! The report of a run.

use super::agreement::AGREEING_SEARCHES;
use super::halt::{Flow, Halt};
use super::run::{Run, may_cooperate};
use crate::{Failure, Report};
use warpsearch_base::panics::internal_fault;
use warpsearch_base::{Backend, ErrorKind, StopReason};

impl Run<'_> {
    pub(super) fn report(&self, stop_reason: StopReason) -> Report {
        let answer = self.translation.answer(&self.incumbent);
        let (mut tally, units, floor) = (self.tally.clone(), self.units(), self.budget.floor());
        let is_hopeless = units.is_exact && floor >= self.budget.infeasible_from();
        let meets_floor = units.is_exact
            && !is_hopeless
            && self.best().cost <= floor
            && !units.sense.prefers(units.objective(floor), answer.merit.objective);
        let is_bounded = if answer.merit.violations == 0 { meets_floor } else { is_hopeless };
        tally.samples.iter_mut().for_each(|sample| *sample = self.translation.decode(sample));
        tally.starts =
            tally.starts.max(self.share(self.settings.starts.unwrap_or(1)).count() as u64);
        tally.methods.iter_mut().for_each(|method| _ = method.backend.get_or_insert(Backend::Cpu));
        if stop_reason == StopReason::Agreement {
            tally.statistics.insert(AGREEING_SEARCHES, self.agreement.searches);
        }
        Report {
            answer,
            is_proved: self.is_enumerated || is_bounded,
            bound: self.translation.shown_bound,
            stop_reason,
            steps: self.steps(),
            seconds: self.seconds(),
            backend: match (self.settings.hardware.backend, tally.partner_usage) {
                (Backend::Auto, None) => Backend::Cpu,
                (Backend::Auto, Some(_)) if may_cooperate(self.settings) => Backend::Hybrid,
                (Backend::Auto, Some(_)) => Backend::Cuda,
                (given, _) => given,
            },
            usage: self.machine.has_gpu().then(|| self.machine.usage()).or(tally.partner_usage),
            kept: Vec::new(),
            tally,
        }
    }

    /// Every solution in the report has passed the problem's check.
    pub fn finish(mut self, ending: Flow<StopReason>) -> Result<Report, Failure> {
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
                let has_begun = has_answer || self.tally.starts > 0;
                let best = has_begun.then(|| self.report(StopReason::Interrupted).into());
                return Err(Failure { error, best });
            }
        };
        let decode = |solution| self.translation.decode(solution);
        let report =
            Report { kept: self.archive.solutions().map(decode).collect(), ..self.report(reason) };
        let best = (self.best().cost != i64::MAX).then(|| decode(&self.best().solution));
        for solution in best.iter().chain(&report.kept).chain(&report.tally.samples) {
            self.translation.problem.check(solution).map_err(internal_fault)?;
        }
        Ok(report)
    }
}
