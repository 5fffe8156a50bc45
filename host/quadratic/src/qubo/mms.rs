//! Lewis's diversified multi-start: diversify, evaluate in a batch, screen, and climb.

use super::energy::Energy;
use super::programs::Programs;
use super::signs::random_signs;
use super::tiles::Tiles;
use bytemuck::Pod;
use warpsearch_base::{StopReason, Tuning};
use warpsearch_kernels::Word;
use warpsearch_kernels::qubo::TabuSettings;
use warpsearch_runtime::engine::{Flow, Phase, Run, host_stream};

/// Candidates per batch, unless `--starts` says otherwise.
pub const BATCH: u64 = 32;

/// A search is one place in the batch, and a step is one candidate there.
pub(super) fn search<W: Word + Pod>(
    run: &mut Run<'_>,
    energy: &Energy,
    programs: &Programs<W>,
    tuning: &Tuning,
) -> Flow<StopReason> {
    let n = energy.size();
    let batch = run.share(run.settings().starts.unwrap_or(BATCH)).count();
    let (samples, mut lambda) =
        (tuning.samples.unwrap_or(1000) as usize, tuning.screen.unwrap_or(0.3));
    let seed = run.own_seed();
    run.plan_searches(batch as u64);
    run.count_starts(batch as u64);
    let climbing = programs.tabu(TabuSettings::default()).program;
    run.machine().precompile(|| &climbing);
    let mut tiles =
        Tiles::open(run.machine(), programs, samples.max(batch).min((1 << 24) / n + 1))?;
    let mut climbers = run.open(climbing, batch.max(1) as u64, false)?;

    let by_row_sums = || (0..n).map(|i| if energy.row_sum(i) < 0 { -1 } else { 1 }).collect();
    let start = run.initial().first().cloned().unwrap_or_else(by_row_sums);
    let start_cost = energy.cost(&start, &mut || run.check())?;
    run.offer(start_cost, 0, &start);
    let sample = |index: usize| random_signs(n, host_stream(seed, u64::MAX - index as u64));
    let mean = tiles
        .costs(samples, &sample, &mut || run.check())?
        .iter()
        .map(|&cost| cost as f64)
        .sum::<f64>()
        / samples as f64;

    let mut passed = 0;
    for round in 0..run.settings().iterations.unwrap_or(u64::MAX) {
        let (best, first) = (run.best().solution.clone(), round * batch as u64);
        let candidate = |index: usize| diversify(&best, seed, first + index as u64);
        let costs = tiles.costs(batch, &candidate, &mut || run.check())?;
        let screen = mean + lambda * (run.best().cost as f64 - mean);
        // The start itself always climbs, however it compares with the mean.
        let chosen: Vec<usize> = (0..batch)
            .filter(|&index| costs[index] as f64 <= screen || first + index as u64 == 0)
            .collect();
        if chosen.is_empty() {
            lambda /= 2.0;
        }
        run.count_steps(batch as u64);
        run.count("candidates", batch as u64);
        run.count("passed_screen", chosen.len() as u64);
        for wave in chosen.chunks(climbers.capacity()) {
            climbers.restart(
                1 + passed,
                &wave.iter().map(|&index| candidate(index)).collect::<Vec<_>>(),
            )?;
            passed += wave.len() as u64;
            run.advance(&mut climbers, Phase::UNCOUNTED)?;
        }
    }
    Ok(StopReason::Iterations)
}

/// Candidate 0 is `best` itself. The others flip one variable in h, where h cycles from 2 to 9.
fn diversify(best: &[i32], seed: u64, candidate: u64) -> Vec<i32> {
    let (stream, h) = (host_stream(seed, candidate), 2 + (candidate % 8) as u32);
    let flips = |i: u64| candidate > 0 && stream.below(i, h) == 0;
    (0..).zip(best).map(|(i, &sign)| if flips(i) { -sign } else { sign }).collect()
}
