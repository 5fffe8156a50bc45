//! Where no job waits, each ends a fixed *delay* after the one before it, unless its release holds it
//! back. So the shop is one machine with set-ups, on which a move of the makespan costs O(1).

use super::times::{Dates, Times};
use warpsearch_kernels::flowshop::Rule;
use warpsearch_runtime::engine::{Check, Flow};

/// A larger table of delays would take too long, or too much memory.
const MOST_OPERATIONS: usize = 400_000_000;
const MOST_JOBS: usize = 4000;

/// The one machine, on which every order costs the same. Any other shop stays as it is.
pub fn as_one_machine(mut shop: Times, check: Check<'_>) -> Flow<Times> {
    let (n, m) = (shop.jobs, shop.machines);
    if shop.rule != Rule::NoWait || n > MOST_JOBS || n * n * m > MOST_OPERATIONS {
        return Ok(shop);
    }
    let (mut dates, mut delays) =
        (std::mem::take(&mut shop.dates), Vec::with_capacity((n + 1) * n));
    let (mut left, mut free) = (vec![0; m], vec![0; m]);
    for before in 0..=n {
        left.fill(0);
        let end = if before < n { shop.append(&mut left, n, before) } else { 0 };
        for job in 0..n {
            free.copy_from_slice(&left);
            delays.push(if job == before {
                i64::MAX
            } else {
                shop.append(&mut free, before, job) - end
            });
        }
        check()?;
    }
    // A job's least delay is its time, and the rest a set-up.
    let values: Vec<i64> =
        (0..n).map(|job| delays[job..].iter().step_by(n).copied().min().unwrap_or(0)).collect();
    for (at, delay) in delays.iter_mut().enumerate() {
        *delay = if at / n == at % n { 0 } else { *delay - values[at % n] };
    }
    for ((Dates { release, .. }, row), time) in dates.iter_mut().zip(shop.rows()).zip(&values) {
        *release = (*release + row.iter().sum::<i64>() - time).max(0);
    }
    let families = (0..=n).collect();
    Ok(Times { families, machines: 1, rule: Rule::Buffered, dates, setups: delays, values, ..shop })
}
