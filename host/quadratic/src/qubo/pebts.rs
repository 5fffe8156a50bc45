//! PEBTS: tabu searches on a torus, each drawn towards the best solution of its neighbours.
//!
//! Within one process the exchanges come at fixed move counts, so a run is reproducible.

use super::programs::TabuProgram;
use super::signs::random_signs;
use warpsearch_base::{Result, StopReason, Tuning};
use warpsearch_runtime::backend::Program;
use warpsearch_runtime::engine::{Flow, Phase, Run};
use warpsearch_runtime::transport::Migrant;

/// As many as in the paper.
pub const PROCESSES: u64 = 16;

/// The paper's number, unless the hardware has room for more.
pub fn processes(run: &Run<'_>, program: &Program) -> Result<u64> {
    let searches = run.searches(|| run.natural_searches(program, 1))?;
    Ok(run.settings().starts.unwrap_or(searches.max(PROCESSES)))
}

/// The neighbours on the most nearly square torus of `count` processes.
pub(crate) fn neighbours(process: u64, count: u64) -> Vec<u64> {
    let rows = (1..=count.isqrt()).rfind(|&rows| count.is_multiple_of(rows)).unwrap_or(1);
    let (columns, (row, column)) =
        (count / rows, (process / (count / rows), process % (count / rows)));
    let steps = [(1, 0), (rows - 1, 0), (0, 1), (0, columns - 1)];
    let mut all = steps
        .map(|(down, right)| (row + down) % rows * columns + (column + right) % columns)
        .to_vec();
    all.sort_unstable();
    all.dedup();
    all.retain(|&other| other != process);
    all
}

pub fn search(
    run: &mut Run<'_>,
    TabuProgram { program, received }: TabuProgram,
    tuning: &Tuning,
) -> Flow<StopReason> {
    let (n, count) = (program.size, processes(run, &program)?);
    let (own, limit) = (run.share(count), run.settings().iterations.unwrap_or(u64::MAX));
    let period = tuning.exchange_period.map_or((n as u64 / 2).max(100), u64::from);
    let mut next_exchange = tuning.exchange_start.map_or(n as u64, u64::from);
    if own.is_empty() {
        return Ok(StopReason::Converged);
    }
    let searches = own.end - own.start;
    run.plan_searches(searches);
    run.count_starts(searches);
    let mut group = run.open(program, searches, true)?;
    run.start(&mut group, own.clone(), &|stream| random_signs(n, stream))?;

    let mut inboxes = vec![Inbox::new(n); searches as usize];
    let (mut sent, mut changed) = (vec![i64::MAX; inboxes.len()], true);
    let ending = loop {
        if std::mem::take(&mut changed) {
            group.batch().write(received, &inboxes.iter().map(Inbox::row).collect::<Vec<_>>())?;
        }
        let statuses = match run.advance(&mut group, Phase::steps(next_exchange.min(limit))) {
            Ok(_) if next_exchange >= limit => break Ok(StopReason::Iterations),
            Ok(statuses) => statuses,
            Err(halt) => break Err(halt),
        };
        let mut migrants = run.transport().receive();
        if !migrants.is_empty() {
            run.count("solutions_from_other_ranks", migrants.len() as u64);
        }
        group.batch().gather()?;
        for (slot, status) in statuses.iter().enumerate() {
            if status.best < std::mem::replace(&mut sent[slot], status.best) {
                let solution = group.best(slot)?;
                for to in neighbours(own.start + slot as u64, count) {
                    let migrant = Migrant { to, cost: status.best, solution: solution.clone() };
                    if own.contains(&to) {
                        migrants.push(migrant)
                    } else {
                        run.send(count, migrant)
                    }
                }
            }
        }
        for migrant in migrants {
            if let Some(inbox) = inboxes.get_mut(migrant.to.wrapping_sub(own.start) as usize)
                && migrant.cost < inbox.cost
                && migrant.solution.len() == n
            {
                (*inbox, changed) =
                    (Inbox { cost: migrant.cost, solution: migrant.solution }, true);
            }
        }
        next_exchange += period;
        if let Err(halt) = run.check() {
            break Err(halt);
        }
    };
    run.keep_samples(&mut group)?;
    ending
}

/// The best solution that a process has received.
#[derive(Clone)]
struct Inbox {
    cost: i64,
    solution: Vec<i32>,
}

impl Inbox {
    fn new(size: usize) -> Self {
        Self { cost: i64::MAX, solution: vec![1; size] }
    }

    fn row(&self) -> Vec<i32> {
        [&self.solution[..], &[self.cost as i32, (self.cost >> 32) as i32]].concat()
    }
}
