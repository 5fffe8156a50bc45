//! Annealing as a sampler: each search returns its last state under the user's schedule.

use super::energy::Energy;
use super::landscape::schedule;
use super::programs::Annealers;
use super::signs::{random_signs, signs_of, values_of};
use super::spins::Spins;
use crate::Qubo;
use warpsearch_base::{Outcome, Sampling, StopReason};
use warpsearch_kernels::Cooling;
use warpsearch_runtime::engine::{Flow, Phase, Run, host_stream};

/// log₂ of the temperatures that stand for β = 0 and for β = ∞.
const HOTTEST: f64 = 90.0;
/// Sweeps whose temperatures lie this close to one geometric curve, in halvings, share a launch.
const TOLERANCE: f64 = 0.004;
/// The kernel's floats keep that tolerance for a curve of up to this many halvings.
const STEEPEST: f64 = 500.0;
/// Spins that the plain sampler visits between two looks at the clock.
const VISITS_PER_CHECK: usize = 1 << 22;

/// log₂ of each sweep's temperature, in the kernels' units.
fn log_temperatures(run: &Run<'_>, betas: &[f64]) -> Vec<f64> {
    betas
        .iter()
        .map(|beta| libm::log2(run.units().cost_difference(1.0) / beta).clamp(-HOTTEST, HOTTEST))
        .collect()
}

/// Cuts a schedule into geometric pieces, each with the sweep at which it ends.
fn pieces(schedule: &[f64]) -> Vec<(usize, Cooling)> {
    let (mut pieces, mut from) = (Vec::new(), 0);
    while from < schedule.len() {
        let slope = schedule.get(from + 1).map_or(0.0, |next| next - schedule[from]);
        let follows = |&sweep: &usize| {
            (schedule[from] + slope * (sweep - from) as f64 - schedule[sweep]).abs() <= TOLERANCE
                && slope.abs() * sweep as f64 <= STEEPEST
        };
        let end = from + (from..schedule.len()).take_while(follows).count().max(1);
        let slope = if end > from + 1 { slope } else { 0.0 };
        pieces.push((
            end,
            Cooling {
                hot: (schedule[from] - slope * from as f64) as f32,
                drop: (-slope * end as f64) as f32,
                ..Cooling::default()
            },
        ));
        from = end;
    }
    pieces
}

/// Metropolis sweeps in the variables' order, on the kernels.
pub fn in_kernels(
    run: &mut Run<'_>,
    energy: &Energy,
    annealers: &Annealers<'_>,
    betas: &[f64],
) -> Flow<StopReason> {
    let (n, reads, pieces) = (
        energy.size(),
        run.share(run.settings().starts.unwrap_or(1)),
        pieces(&log_temperatures(run, betas)),
    );
    let mut group = annealers.open(run, (reads.end - reads.start).max(1))?;
    for first in reads.clone().step_by(group.capacity()) {
        let wave = first..reads.end.min(first + group.capacity() as u64);
        run.start(&mut group, wave.clone(), &|stream| random_signs(n, stream))?;
        run.count_starts(wave.end - wave.start);
        let mut statuses = Vec::new();
        for &(end, cooling) in &pieces {
            statuses = run.advance(
                &mut group,
                Phase {
                    cooling: Some(cooling),
                    last_only: true,
                    is_foreign: true,
                    ..Phase::steps((end * n) as u64)
                },
            )?;
        }
        run.keep_samples(&mut group)?;
        if let Some((cost, slot)) = statuses
            .iter()
            .enumerate()
            .map(|(slot, status)| (status.best, slot))
            .min()
            .filter(|&(cost, _)| cost < i64::MAX)
        {
            run.offer(cost, first + slot as u64, &group.confirmed_best(slot)?);
        }
    }
    Ok(StopReason::Iterations)
}

/// The rules that no kernel has, and models without couplings, one spin at a time on the host.
pub fn plainly(run: &mut Run<'_>, energy: &Energy, rules: &Sampling) -> Flow<StopReason> {
    let (n, graph) = (energy.size(), energy.graph(&mut || run.check())?);
    let schedule = match &rules.betas {
        Some(betas) => log_temperatures(run, betas),
        None => {
            let sweeps = run
                .settings()
                .iterations
                .map_or(Sampling::USUAL_SWEEPS, |steps| steps / n.max(1) as u64);
            let cooling =
                Cooling { pace: 1.0 / sweeps as f32, ..schedule(energy, &mut || run.check())? };
            run.show_temperatures(cooling);
            (0..sweeps).map(|sweep| libm::log2(cooling.temperature(sweep as i64).into())).collect()
        }
    };
    for read in run.share(run.settings().starts.unwrap_or(1)) {
        let start = run.start_of(read, &|stream| random_signs(n, stream));
        let (mut spins, stream) =
            (Spins::new(&graph, &energy.linear, &start), host_stream(run.settings().seed, read));
        for (sweep, &temperature) in schedule.iter().enumerate() {
            spins.sweep(rules, libm::exp2(temperature), stream.fork(sweep as u64));
            if (sweep + 1).is_multiple_of(VISITS_PER_CHECK.div_ceil(n.max(1))) {
                run.check()?;
            }
        }
        run.count_starts(1);
        run.count_steps((schedule.len() * n) as u64);
        run.offer(spins.cost, read, &spins.signs);
        run.keep_sample(spins.signs);
    }
    Ok(StopReason::Iterations)
}

/// Takes each sample down to a local minimum.
pub fn descend(qubo: &Qubo, outcome: &mut Outcome) -> Flow<()> {
    let energy = Energy::new(qubo, &mut || Ok(()))?;
    let graph = energy.graph(&mut || Ok(()))?;
    let settle = |sample: &mut Vec<i32>| {
        let mut spins = Spins::new(&graph, &energy.linear, &signs_of(sample));
        spins.descend();
        *sample = values_of(&spins.signs, qubo.low());
    };
    outcome.samples.iter_mut().for_each(settle);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pieces_of_a_schedule_give_each_sweep_its_temperature() {
        let linear: Vec<f64> = (1..=1000).map(|sweep| -f64::from(sweep).log2()).collect();
        let geometric: Vec<f64> = (0..1000).map(|sweep| f64::from(sweep) * 0.01).collect();
        for (schedule, most) in
            [(linear, 120), (geometric, 1), (vec![HOTTEST, 0.0, 0.0, -3.0, 5.0], 4)]
        {
            let (pieces, mut from) = (pieces(&schedule), 0);
            assert!(pieces.len() <= most, "{}", pieces.len());
            for (end, cooling) in pieces {
                for (sweep, &wanted) in schedule.iter().enumerate().take(end).skip(from) {
                    let found = Cooling { pace: 1.0 / end as f32, ..cooling }
                        .temperature(sweep as i64)
                        .log2();
                    assert!((f64::from(found) - wanted).abs() < 0.01, "sweep {sweep}");
                }
                from = end;
            }
            assert_eq!(from, schedule.len());
        }
    }
}
