//! The flat driver, for many instances. Each gets independent searches of one kernel, whose results
//! count in their order until its stop rule is met. So its answer is the same whether a core runs them
//! one by one, or a GPU runs them in one launch with those of thousands of other instances.

use super::incumbent::Individual;
use super::random::host_stream;
use crate::backend::{Buffer, Cpu, IsOver, Machine, Program};
use std::time::Duration;
use warpsearch_base::{Result, StopReason, limits};
use warpsearch_kernels::{Cooling, LINE, Slice, Status, Stream, Task};

/// Every so many searches, their length grows by that of the first.
const SEARCHES_PER_LENGTHENING: u64 = 4;
/// A launch has room for so many searches of each instance. Those after its stop are wasted.
const SEARCHES_PER_LAUNCH: usize = 8;

/// When an instance has had enough.
#[derive(Clone, Copy)]
pub struct Course {
    /// Those of the first search.
    pub steps: u64,
    /// The later ones are longer.
    pub lengthens: bool,
    pub most_searches: u64,
    /// Of all searches together.
    pub most_steps: u64,
    /// So many searches that end at the best cost settle it.
    pub agreeing: u64,
    /// Costs this close are equal but for rounding.
    pub slack: i64,
    pub target: i64,
    /// No solution costs less.
    pub floor: i64,
}

/// One instance's searches.
pub struct Job {
    pub program: Program,
    /// The start of the first search, if the user gave one.
    pub given: Option<Vec<i32>>,
    /// From the size.
    pub random_start: fn(usize, Stream) -> Vec<i32>,
    pub cooling: Cooling,
    pub course: Course,
    pub seed: u64,
}

/// What they have found.
#[derive(Clone, Default)]
pub struct Standing {
    pub best: Individual,
    pub searches: u64,
    pub steps: u64,
    /// Those that ended at the best cost.
    pub agreeing: u64,
    /// `None` if it was cut short.
    pub stop: Option<StopReason>,
}

impl Standing {
    /// Counts the next search. True if its solution is the new best, which the caller must then store.
    fn count(&mut self, status: &Status, course: &Course) -> bool {
        let (cost, best) = (status.best, self.best.cost);
        if cost.abs_diff(best) <= course.slack as u64 {
            self.agreeing += 1;
        } else if cost < best {
            self.agreeing = 1;
        }
        self.best.cost = best.min(cost);
        (self.searches, self.steps) = (self.searches + 1, self.steps + status.steps as u64);
        // Even a search that takes no step takes its time.
        let is_spent = self.searches >= course.most_searches
            || self.steps + self.searches >= course.most_steps;
        self.stop = [
            (cost <= course.target, StopReason::Target),
            (cost <= course.floor, StopReason::Converged),
            (self.agreeing >= course.agreeing, StopReason::Agreement),
            (is_spent, StopReason::Iterations),
        ]
        .into_iter()
        .find_map(|(is_met, reason)| is_met.then_some(reason));
        cost < best
    }
}

impl Job {
    /// For the instance that lies at `inputs`.
    fn task(&self, number: u64, inputs: usize) -> Task {
        let Course { steps, lengthens, target, floor, .. } = self.course;
        let more =
            if lengthens { steps.saturating_mul(number) / SEARCHES_PER_LENGTHENING } else { 0 };
        let until = steps.saturating_add(more).min(i64::MAX as u64) as i64;
        let cooling = Cooling { pace: 1.0 / until.max(1) as f32, ..self.cooling };
        Task { inputs: inputs as u64, number, until, target: target.max(floor), cooling, unused: 0 }
    }

    pub fn start(&self, number: u64) -> Vec<i32> {
        let given = self.given.as_ref().filter(|_| number == 0).cloned();
        given.unwrap_or_else(|| {
            (self.random_start)(self.program.size, host_stream(self.seed, number))
        })
    }

    fn slice(&self) -> Slice {
        Slice { seed: self.seed, ..Slice::unlimited() }
    }

    /// Runs its searches on this thread, and always begins the first.
    pub fn run(&self, cpu: &Cpu, is_over: IsOver<'_>) -> Result<Standing> {
        let (program, mut standing) = (&self.program, Standing::default());
        limits::fit_in_memory(program.layout.lines() * LINE, 1, "one search")?;
        let mut slot = Buffer::zeroed(program.layout.lines());
        loop {
            let number = standing.searches;
            let slice = self.task(number, 0).within(self.slice());
            let status =
                cpu.search(program, (slice, number), &self.start(number), &mut slot, is_over);
            if standing.count(&status, &self.course) {
                slot.array(program.layout.best)[..program.size]
                    .clone_into(&mut standing.best.solution);
            }
            standing.stop.take_if(|_| !status.fulfils(&slice));
            if standing.stop.is_some() || is_over() {
                return Ok(standing);
            }
        }
    }
}

/// Runs jobs of one seed on a machine's GPUs. Those whose programs are alike share their launches.
/// Each such group gets its share of the seconds that are `left`, and one launch at least.
pub fn run_together(
    machine: &Machine,
    jobs: &[&Job],
    left: &dyn Fn() -> f64,
    is_over: IsOver<'_>,
) -> Result<Vec<Standing>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for (index, job) in jobs.iter().enumerate() {
        match groups.iter_mut().find(|group| jobs[group[0]].program.is_like(&job.program)) {
            Some(group) => group.push(index),
            None => groups.push(vec![index]),
        }
    }
    let mut standings = vec![Standing::default(); jobs.len()];
    let mut waiting = jobs.len();
    for group in groups {
        let end = left() * (1.0 - group.len() as f64 / waiting as f64);
        waiting -= group.len();
        let own: Vec<_> = group.iter().map(|&index| jobs[index]).collect();
        for (index, standing) in
            group.into_iter().zip(run_group(machine, &own, &mut || is_over() || left() <= end)?)
        {
            standings[index] = standing;
        }
    }
    Ok(standings)
}

fn run_group(machine: &Machine, jobs: &[&Job], is_over: IsOver<'_>) -> Result<Vec<Standing>> {
    let program = Program::joined(&jobs.iter().map(|job| &job.program).collect::<Vec<_>>());
    let (slice, bytes) = (jobs[0].slice(), jobs[0].program.input_bytes());
    let each = jobs[0].course.most_searches.min(SEARCHES_PER_LAUNCH as u64);
    let mut batch = machine.open(&program, jobs.len() as u64 * each, false)?;
    let mut standings = vec![Standing::default(); jobs.len()];
    let mut live: Vec<usize> = (0..jobs.len()).collect();
    loop {
        // The last instances get the room of those that have ended.
        let each = (batch.capacity() / live.len()).clamp(1, 4 * SEARCHES_PER_LAUNCH) as u64;
        let searches = live.iter().flat_map(|&index| {
            let (next, most) = (standings[index].searches, jobs[index].course.most_searches);
            (next..most.min(next + each)).map(move |number| (index, number))
        });
        let (mut owners, mut tasks, mut starts) = (Vec::new(), Vec::new(), Vec::new());
        for (index, number) in searches.take(batch.capacity()) {
            owners.push(index);
            tasks.push(jobs[index].task(number, index * bytes));
            starts.push(jobs[index].start(number));
        }
        batch.restart(0, &starts)?;
        batch.assign(&tasks)?;
        let is_done = |(status, task): (&Status, &Task)| status.fulfils(&task.within(slice));
        let statuses = loop {
            batch.advance(&slice, Duration::from_secs_f64(machine.longest_slice()), is_over)?;
            let statuses = batch.statuses();
            if statuses.iter().zip(&tasks).all(is_done) || is_over() {
                break statuses;
            }
        };
        batch.gather()?;
        let mut winners = vec![None; jobs.len()];
        for (slot, index) in owners.into_iter().enumerate() {
            let standing = &mut standings[index];
            if standing.stop.is_none() {
                if standing.count(&statuses[slot], &jobs[index].course) {
                    winners[index] = Some(slot);
                }
                standing.stop.take_if(|_| !is_done((&statuses[slot], &tasks[slot])));
            }
        }
        for (standing, winner) in standings.iter_mut().zip(winners) {
            if let Some(slot) = winner {
                // The caller evaluates each solution itself, but takes a proof from its cost.
                if standing.best.cost <= tasks[slot].target {
                    batch.confirm(slot)?;
                }
                standing.best.solution = batch.read(slot, program.layout.best, program.size)?;
            }
        }
        live.retain(|&index| standings[index].stop.is_none());
        if live.is_empty() || is_over() {
            return Ok(standings);
        }
    }
}
