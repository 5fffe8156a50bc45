//! PEBTS: tabu searches on a torus, each drawn towards the best solution of its neighbours.
//!
//! Within one process the exchanges come at fixed move counts, so a run is reproducible.

use super::random_signs;
use crate::StopReason;
use crate::backend::Program;
use crate::search::{Flow, Letter, Run, Stint};
use warpsearch_kernels::State;

/// As many as in the paper, unless the hardware has room for more.
pub fn processes(run: &Run<'_>) -> u64 {
    run.options.starts.unwrap_or_else(|| run.searches().max(16))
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

pub fn search(run: &mut Run<'_>, (program, received): (Program, State<i32>)) -> Flow<StopReason> {
    let (n, count, tuning) = (program.size, processes(run), &run.options.tuning);
    let (own, limit) = (run.share(count), run.options.iterations.unwrap_or(u64::MAX));
    let period = tuning.exchange_period.map_or((n as u64 / 2).max(100), u64::from);
    let mut next_exchange = tuning.exchange_start.map_or(n as u64, u64::from);
    if own.is_empty() {
        return Ok(StopReason::Converged);
    }
    run.starts = own.end - own.start;
    run.steps.1 = run.options.iterations.map(|steps| steps as f64 * run.starts as f64);
    let mut group = run.open(program, run.starts, true)?;
    group.restart(own.start, &run.starts_for(own.clone(), &|stream| random_signs(n, stream))?)?;

    let mut inboxes = vec![Inbox::new(n); run.starts as usize];
    let (mut sent, mut changed) = (vec![i64::MAX; inboxes.len()], true);
    let ending = loop {
        if std::mem::take(&mut changed) {
            group.batch.write(received, &inboxes.iter().map(Inbox::row).collect::<Vec<_>>())?;
        }
        let statuses = match run.advance(&mut group, Stint::steps(next_exchange.min(limit))) {
            Ok(_) if next_exchange >= limit => break Ok(StopReason::Iterations),
            Ok(statuses) => statuses,
            Err(halt) => break Err(halt),
        };
        let mut letters = run.cluster.receive();
        if !letters.is_empty() {
            *run.statistics.entry("solutions_from_other_ranks").or_default() +=
                letters.len() as u64;
        }
        for (slot, status) in statuses.iter().enumerate() {
            if status.best < std::mem::replace(&mut sent[slot], status.best) {
                let solution = group.best(slot)?;
                for to in neighbours(own.start + slot as u64, count) {
                    let letter = Letter { to, cost: status.best, solution: solution.clone() };
                    if own.contains(&to) { letters.push(letter) } else { run.send(count, letter) }
                }
            }
        }
        for letter in letters {
            if let Some(inbox) = inboxes.get_mut(letter.to.wrapping_sub(own.start) as usize)
                && letter.cost < inbox.cost
                && letter.solution.len() == n
            {
                (*inbox, changed) = (Inbox { cost: letter.cost, solution: letter.solution }, true);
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
