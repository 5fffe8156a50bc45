//! The numbers by which each ranking judges the children of one depth, which have `placed` jobs.

use super::ranking::Ranking;
use super::table::Columns;
use warpsearch_kernels::GROUP;
use warpsearch_kernels::flowshop::beam::{Flowtime, Guide, Paths, Table};

/// The shop at which the corrections of a fit are zero.
const USUAL_MACHINES: f32 = 40.0;
const USUAL_JOBS_PER_MACHINE: f32 = 4.0;
const USUAL_JOBS_LEFT: f32 = 50.0;

pub fn for_bounds(shop: &Columns, ranking: Ranking, placed: usize) -> Guide {
    let share = placed as f32 / shop.jobs as f32;
    match ranking {
        // At full depth the bound is the makespan.
        _ if placed == shop.jobs => Guide { base: 1.0, idle: 0.0 },
        Ranking::Fixed(idle) => Guide { base: 1.0, idle },
        _ => Guide { base: share, idle: 1.0 - share },
    }
}

/// Idle time counts for more at the start. The first machines' matters most early on, and the last
/// machines' at the end.
pub fn for_flowtime(
    shop: &Columns,
    table: Table,
    ranking: Ranking,
    placed: usize,
    ceiling: f32,
) -> Flowtime {
    let weight = if let Ranking::Fixed(weight) = ranking { weight } else { 0.8 };
    let (share, left) = (placed as f32 / shop.jobs as f32, (shop.jobs - placed) as f32);
    let per_machine = left / shop.machines as f32;
    let guide = Guide { base: 0.15 * per_machine, idle: weight * per_machine / share.sqrt() };
    let tilt = 0.6 * (1.3 * (left + 1.0) / shop.jobs as f32 - 0.3);
    Flowtime { table, guide, ceiling, left: left + 1.0, tilt }
}

/// Sets the numbers, and returns what belongs in [`Paths::climbs`]. `tilt` is added to the climb.
pub fn for_paths(shop: &Columns, paths: &mut Paths, placed: usize, tilt: f32) -> Vec<f32> {
    let (fit, n, m, left) =
        (&shop.fit, shop.jobs as f32, shop.machines, (shop.jobs - placed) as f32);
    let (size, side) = (m as f32 / USUAL_MACHINES, (placed + 1) % 2);
    let softness = fit.softness
        * libm::powf(left / USUAL_JOBS_LEFT, fit.softness_by_jobs_left)
        * libm::powf(size, fit.softness_by_machines);
    let climb = fit.climb
        + fit.climb_by_jobs_left * ((left + 1.0) / m as f32).sqrt()
        + fit.climb_by_machines * libm::logf(size)
        + fit.climb_by_jobs * libm::logf(n / m as f32 / USUAL_JOBS_PER_MACHINE)
        + tilt;
    let excess_share = fit.excess_share + fit.excess_share_by_machines * libm::logf(size);
    (paths.side, paths.doubling) =
        (side as u32, softness * shop.deviation * std::f32::consts::LN_2);
    (paths.excess_share, paths.work_weight) = (excess_share.clamp(0.0, 1.0), fit.work_weight);
    let pitch = m.next_multiple_of(GROUP);
    let mut climbs = vec![0.0; 2 * pitch];
    for (half, is_mirrored) in climbs.chunks_mut(pitch).zip([side == 1, side == 0]) {
        fill_climbs(shop, &mut half[..m], is_mirrored, climb);
    }
    climbs
}

/// From one side's first machine to each machine, less the whole climb.
fn fill_climbs(shop: &Columns, climbs: &mut [f32], is_mirrored: bool, climb: f32) {
    let (m, mut mean_times, mut whole) = (shop.machines as f32, 0.0, 0.0f32);
    for r in 0..shop.machines {
        let (place, machine) = (
            r as f32 / (m - 1.0).max(1.0) - 0.5,
            if is_mirrored { shop.machines - 1 - r } else { r },
        );
        let bend = m * place * place * (shop.fit.bend[0] + shop.fit.bend[1] * place);
        mean_times += shop.loads[machine] / shop.jobs as f32;
        climbs[machine] = mean_times + shop.deviation * (climb * r as f32 + bend);
        whole = whole.max(climbs[machine]);
    }
    climbs.iter_mut().for_each(|climbed| *climbed -= whole);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::FlowShop;
    use crate::methods::times::Times;
    use std::ops::Range;
    use warpsearch_family::random::random_numbers;
    use warpsearch_kernels::flowshop::beam::powers_of_two;
    use warpsearch_kernels::{Layout, Sixteen, Stage, Staged, State, Worker};
    use warpsearch_runtime::engine::with_run;

    /// Puts the estimate of a node in place of its first float.
    #[derive(Clone, Copy)]
    struct Estimating(Paths, State<i32>, Staged<i32>);

    impl Stage for Estimating {
        const NAME: &'static str = "";

        fn work<T: Worker>(&self, worker: T, _: Range<usize>) {
            let Self(paths, given, node) = *self;
            given.copy_to(worker, node, given.length());
            given.set_real(worker, 0, paths.estimate(worker, node).length);
        }
    }

    /// Only a stage has a worker, and so its vectors. An item is an exponent, in hundredths below 0.
    #[derive(Clone, Copy)]
    struct ComparingPowers;

    impl Stage for ComparingPowers {
        const NAME: &'static str = "";

        fn work<T: Worker>(&self, worker: T, items: Range<usize>) {
            for exponent in items.map(|k| k as f32 / -100.0) {
                let power = powers_of_two(worker, worker.all(exponent)).lanes()[0];
                assert!((power / exponent.exp2() - 1.0).abs() < 2e-4, "{exponent}");
            }
        }
    }

    #[test]
    fn powers_of_two_agree_with_the_librarys() {
        with_run(&FlowShop::new(1, vec![0.0]).unwrap(), 1, 1, |run| {
            run.machine().workspace(&Layout::new(0), 1, false)?.run(
                &ComparingPowers,
                0..3600,
                1,
            )?;
            run.adopt(0, 0, &[0]);
            Ok(())
        });
    }

    #[test]
    fn the_sweep_gives_the_soft_maximum_over_all_paths() {
        for (m, placed) in [(1, 4), (5, 5), (16, 8), (23, 11), (23, 10)] {
            let problem = FlowShop::new(m, random_numbers(14 * m, 1, 99, m as u64)).unwrap();
            let (shop, mut layout) = (Columns::new(&Times::new(&problem)), Layout::new(0));
            let (given, table) = (layout.result(4 * m), Table::new(14, m, &mut layout));
            let mut paths = Paths::new(table, 14, &mut layout);
            let climbs = for_paths(&shop, &mut paths, placed, 0.0);
            let stage = Estimating(paths, given, layout.staged(4 * m + 32));
            let node: Vec<f32> =
                random_numbers(4 * m, 0, 99, 3).iter().map(|&it| it as f32).collect();
            let (side, pitch) = (paths.side as usize, climbs.len() / 2);
            let work = |t: usize| shop.loads[t] - node[m + t] - node[3 * m + t];
            let (mean, mut weight) = ((0..m).map(work).sum::<f32>() / m as f32, 0.0);
            for (low, high) in (0..m).flat_map(|r| (r..m).map(move |s| (r, s))) {
                let (r, s) = if side == 0 { (low, high) } else { (high, low) };
                let ends = node[2 * m * side + r] - climbs[r] + node[2 * m * (1 - side) + s]
                    - climbs[pitch + s];
                for t in low..=high {
                    let length =
                        ends + paths.work_weight * mean + paths.excess_share * (work(t) - mean);
                    weight += f64::from(length / paths.doubling).exp2();
                }
            }
            with_run(&problem, 1, 1, |run| {
                let mut workspace = run.machine().workspace(&layout, 1, false)?;
                for (array, floats) in
                    [(given, &node), (paths.climbs, &climbs), (table.loads, &shop.loads)]
                {
                    workspace.write(array, bytemuck::cast_slice(floats))?;
                }
                workspace.run(&stage, 0..1, 1)?;
                let length = f32::from_bits(run.read(&mut workspace, given, 1)?[0]);
                assert!((length - paths.doubling * weight.log2() as f32).abs() < 0.1, "{m}");
                run.adopt(0, 0, &(0..14).collect::<Vec<_>>());
                Ok(())
            });
        }
    }
}
