//! Lewis's diversified multi-start: diversify, evaluate in a batch, screen, and climb.

use super::tiles::Tiles;
use super::{Energy, Programs, random_signs};
use crate::StopReason;
use crate::search::{Flow, Run, Stint, host_stream};
use bytemuck::Pod;
use warpsearch_kernels::Word;
use warpsearch_kernels::qubo::TabuSettings;

/// A search is one place in the batch, and a step is one candidate there.
pub(super) fn search<W: Word + Pod>(
    run: &mut Run<'_>,
    energy: &Energy<'_>,
    programs: &Programs<W>,
) -> Flow<StopReason> {
    let (n, tuning) = (energy.size(), &run.options.tuning);
    let batch = run.share(run.options.starts.unwrap_or(32)).count();
    let (samples, mut lambda) =
        (tuning.samples.unwrap_or(1000) as usize, tuning.screen.unwrap_or(0.3));
    let seed = run.own_seed();
    run.starts = batch as u64;
    run.steps.1 = run.options.iterations.map(|steps| steps as f64 * batch as f64);
    let mut tiles = Tiles::open(&run.machine, programs, samples.max(batch).min((1 << 24) / n + 1))?;
    let mut climbers =
        run.open(programs.tabu(TabuSettings::default()).0, batch.max(1) as u64, false)?;
    climbers.kernel_steps = u64::MAX;

    let by_row_sums = || (0..n).map(|i| if energy.row_sum(i) < 0 { -1 } else { 1 }).collect();
    let start = run.initial.first().cloned().unwrap_or_else(by_row_sums);
    let start_cost = tiles.costs(1, &|_| start.clone(), &mut || run.check())?[0];
    run.offer(start_cost, 0, &start);
    let sample = |index: usize| random_signs(n, host_stream(seed, u64::MAX - index as u64));
    let mean = tiles
        .costs(samples, &sample, &mut || run.check())?
        .iter()
        .map(|&cost| cost as f64)
        .sum::<f64>()
        / samples as f64;

    let mut passed = 0;
    for round in 0..run.options.iterations.unwrap_or(u64::MAX) {
        let (best, first) = (run.incumbent.solution.clone(), round * batch as u64);
        let candidate = |index: usize| diversify(&best, seed, first + index as u64);
        let costs = tiles.costs(batch, &candidate, &mut || run.check())?;
        let screen = mean + lambda * (run.incumbent.cost() as f64 - mean);
        // The start itself always climbs, however it compares with the mean.
        let chosen: Vec<usize> = (0..batch)
            .filter(|&index| costs[index] as f64 <= screen || first + index as u64 == 0)
            .collect();
        if chosen.is_empty() {
            lambda /= 2.0;
        }
        run.steps.0 += batch as u64;
        for wave in chosen.chunks(climbers.batch.capacity()) {
            climbers.restart(
                1 + passed,
                &wave.iter().map(|&index| candidate(index)).collect::<Vec<_>>(),
            )?;
            passed += wave.len() as u64;
            run.statistics.extend([("candidates", run.steps.0), ("passed_screen", passed)]);
            run.advance(&mut climbers, Stint::default())?;
        }
        run.statistics.extend([("candidates", run.steps.0), ("passed_screen", passed)]);
    }
    Ok(StopReason::Iterations)
}

/// Candidate 0 is `best` itself. The others flip one variable in h, where h cycles from 2 to 9.
fn diversify(best: &[i32], seed: u64, candidate: u64) -> Vec<i32> {
    let (stream, h) = (host_stream(seed, candidate), 2 + (candidate % 8) as u32);
    let flips = |i: u64| candidate > 0 && stream.below(i, h) == 0;
    (0..).zip(best).map(|(i, &sign)| if flips(i) { -sign } else { sign }).collect()
}
