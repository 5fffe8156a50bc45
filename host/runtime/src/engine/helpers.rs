//! Keeps all threads at work that does not divide evenly.

use super::halt::{Flow, Halt, guarded};
use super::run::Run;
use crate::transport::Isolated;
use crate::{Glimpse, Settings};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize, Ordering};
use std::sync::mpsc::channel;
use std::time::Duration;
use warpsearch_base::Backend;
use warpsearch_base::hardware::Hardware;
use warpsearch_base::outcome::add_notes;

/// How often the waiting run looks at its stop rules.
const PATIENCE: Duration = Duration::from_millis(5);

/// See [`Run::on_each_thread`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Task {
    /// Exactly one is.
    First,
    Other,
    /// It fills the time of a thread that is early, and is halted when the last one is done.
    Spare,
}

/// What one thread has done.
struct Helped<T> {
    found: Vec<T>,
    steps: u64,
    notes: Vec<String>,
}

impl Run<'_> {
    /// Does `work` so many `times` on each item. Under a clock, a thread that is early does it more
    /// often, and so never waits for the others.
    pub fn repeat_on_each<I: Send>(
        &self,
        items: &mut [I],
        times: usize,
        work: impl Fn(&mut I) + Sync,
    ) {
        let cpu = &self.machine.cpu;
        let fills = self.budget.is_timed() && items.len() <= cpu.threads();
        let left = AtomicIsize::new((items.len() * times) as isize);
        cpu.for_each(items.iter_mut().collect(), |item| match fills {
            true => {
                while left.fetch_sub(1, Ordering::Relaxed) > 0 {
                    work(item)
                }
            }
            false => (0..times).for_each(|_| work(item)),
        });
    }

    /// Does a task on each thread, up to `most` of them. Each task has a run with a seed of its own,
    /// which keeps this one's stop rules and knows none of its solutions. It returns the results of
    /// those that finished, even if this run must end. The caller checks that next.
    ///
    /// With fixed steps or on a GPU, this run does one task by itself.
    pub fn on_each_thread<T: Send>(
        &mut self,
        most: usize,
        work: impl Fn(&mut Run<'_>, Task) -> Flow<T> + Sync,
    ) -> Flow<Vec<T>> {
        let count = self.machine.cpu.threads().min(most);
        if count < 2 || !self.budget.is_timed() || self.machine.has_gpu() {
            return Ok(vec![work(self, Task::First)?]);
        }
        let common = self.settings_of_a_helper();
        let (problem, must_end) = (self.translation.problem, AtomicBool::new(false));
        let (unfinished, (sender, receiver)) = (AtomicUsize::new(count), channel());
        let help = |thread: usize| {
            let settings = Settings { seed: common.seed ^ thread as u64, ..common.clone() };
            let mut observer = |_: &Glimpse<'_>| match must_end.load(Ordering::Relaxed) {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            };
            let mut run = Run::new(&Isolated::ALONE, problem, &settings, &mut observer)?;
            let mut found =
                vec![work(&mut run, if thread == 0 { Task::First } else { Task::Other })?];
            must_end.fetch_or(unfinished.fetch_sub(1, Ordering::Relaxed) == 1, Ordering::Relaxed);
            loop {
                match run.check().and_then(|()| work(&mut run, Task::Spare)) {
                    Ok(more) => found.push(more),
                    Err(Halt::Stop(_)) => {
                        return Ok(Helped { found, steps: run.steps(), notes: run.tally.notes });
                    }
                    Err(failure) => return Err(failure),
                }
            }
        };
        let end_all = |_: &Halt| must_end.store(true, Ordering::Relaxed);
        let job = |thread| _ = sender.send((thread, guarded(|| help(thread)).inspect_err(end_all)));
        let (mut ends, mut own) = (Vec::new(), Ok(()));
        self.machine.cpu.clone().meanwhile(count, job, || {
            while ends.len() < count {
                match receiver.recv_timeout(PATIENCE) {
                    Ok(end) => ends.push(end),
                    Err(_) if own.is_ok() => own = guarded(|| self.check()).inspect_err(end_all),
                    Err(_) => {}
                }
            }
        });
        ends.sort_by_key(|&(thread, _)| thread);
        let own = own.map(|()| Helped { found: Vec::new(), steps: 0, notes: Vec::new() });
        self.gather(std::iter::once(own).chain(ends.into_iter().map(|(_, end)| end)))
    }

    fn settings_of_a_helper(&mut self) -> Settings {
        let hardware =
            Hardware { backend: Backend::Cpu, threads: Some(1), ..self.settings.hardware.clone() };
        Settings {
            without: self.settings.without.clone(),
            temperatures: self.settings.temperatures,
            time_limit: self.seconds_left(),
            ..Settings::new(hardware, self.new_stream_key())
        }
    }

    /// A stop counts only if nothing was found before it.
    fn gather<T>(&mut self, ends: impl Iterator<Item = Flow<Helped<T>>>) -> Flow<Vec<T>> {
        let (mut all, mut stop) = (Vec::new(), None);
        for end in ends {
            match end {
                Ok(Helped { found, steps, notes }) => {
                    self.count_steps(steps);
                    add_notes(&mut self.tally.notes, notes);
                    all.extend(found);
                }
                Err(Halt::Stop(reason)) => stop = stop.or(Some(reason)),
                Err(failure) => return Err(failure),
            }
        }
        stop.filter(|_| all.is_empty()).map_or(Ok(all), |reason| Err(Halt::Stop(reason)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::testing::Anything;
    use warpsearch_base::StopReason;

    /// On three threads. The caller's observer ends it at once if it `is_impatient`.
    fn tasks(
        is_impatient: bool,
        work: impl Fn(&mut Run<'_>, Task) -> Flow<Task> + Sync,
    ) -> Flow<Vec<Task>> {
        let hardware = Hardware { threads: Some(3), backend: Backend::Cpu, ..Hardware::default() };
        let settings = Settings::new(hardware, 1);
        let mut observer = |_: &Glimpse<'_>| match is_impatient {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        Run::new(&Isolated::ALONE, &Anything, &settings, &mut observer)?.on_each_thread(9, work)
    }

    fn until_halted(run: &mut Run<'_>) -> Flow<Task> {
        loop {
            run.check()?;
            std::thread::yield_now();
        }
    }

    #[test]
    fn early_threads_take_spare_tasks_until_the_last_is_done() {
        let spare = AtomicUsize::new(0);
        let done = tasks(false, |run, task| {
            if task == Task::Spare && spare.fetch_add(1, Ordering::Relaxed) > 0 {
                return until_halted(run);
            }
            while task == Task::First && spare.load(Ordering::Relaxed) == 0 {
                std::thread::yield_now();
            }
            Ok(task)
        });
        let Ok(done) = done else { panic!("it was halted") };
        let count = |wanted| done.iter().filter(|&&task| task == wanted).count();
        assert!(
            done[0] == Task::First
                && [Task::First, Task::Other, Task::Spare].map(count) == [1, 2, 1]
        );
    }

    #[test]
    fn an_interruption_or_one_failure_ends_all_threads() {
        let interrupted = tasks(true, |run, _| until_halted(run));
        assert!(matches!(interrupted, Err(Halt::Stop(StopReason::Interrupted))));
        let failed = tasks(false, |run, task| match task {
            Task::Other => panic!("on purpose"),
            _ => until_halted(run),
        });
        assert!(
            matches!(failed, Err(Halt::Fail(error)) if error.to_string().contains("on purpose"))
        );
    }
}
