//! `auto` for flow shop: beam search and iterated greedy take turns, with doubling budgets.
//!
//! The best weight on idle time varies a hundredfold between instances. So narrow beams try a
//! ladder of weights, and the wider ones go on with those that did best.

use super::beam::{Beam, Ranking};
use super::{Programs, Times, check_if_large};
use crate::StopReason;
use crate::search::breeder::{Breeder, Effort};
use crate::search::run::Halt;
use crate::search::{Flow, Run};
use bytemuck::Pod;
use warpsearch_kernels::flowshop::Method;
use warpsearch_kernels::{Cooling, Word};

const RUNGS: usize = 8;

pub(super) fn search<W: Word + Pod>(
    run: &mut Run<'_>,
    times: &Times,
    programs: &Programs<W>,
) -> Flow<StopReason> {
    let (n, natural) = (times.jobs, run.machine.natural_searches());
    let breeder = &mut Breeder::new(run, natural, 2);
    for start in run.initial.clone().into_iter().chain([times.insertion_order()]) {
        run.offer(times.cost(&start), 0, &start);
    }
    check_if_large(run, times)?;
    let (method, removals) =
        if times.flowtime { (Method::Greedy, 6) } else { (Method::GreedyPartial, 2) };
    let mut walkers = run.open(programs.insertion(method, removals), run.starts, false)?;
    let usual = run.cooling_or(|| times.greedy_temperature());
    let mut greedy = |run: &mut Run<'_>, breeder: &mut Breeder, rounds: u64, heat: f32| {
        let cooling = Some(Cooling { hot: usual.hot + heat, ..usual });
        let starts = vec![run.incumbent.solution.clone(); breeder.width];
        breeder
            .improve(run, &mut walkers, &starts, Effort { cooling, ..Effort::moves(rounds) })
            .map(drop)
    };
    // A greedy round costs about as much as this many nodes.
    let nodes = if times.flowtime { n * n } else { 3 * n / 2 };
    let mut beam = Beam::new(run, times, nodes as u64 + 64)?;
    check_if_large(run, times)?;
    // The ladder's highest weight, and the factor from each rung to the next.
    let (highest, factor) = if times.flowtime { (2.0, 0.75) } else { (0.3, 0.4) };
    // Each rung's cost in its last pass, the most promising first.
    let mut ladder: Vec<(i64, usize)> = (0..RUNGS).map(|rung| (0, rung)).collect();
    let (mut width, mut greedy_share, mut barren) = (1, 0.25f64, 0);
    for round in 0.. {
        let (tried, steps_before) =
            ([RUNGS, RUNGS, 6, 4, 3].get(round).copied().unwrap_or(2), run.steps.0);
        let (mut hurried, at_first) = (false, run.incumbent.cost());
        for (cost, rung) in &mut ladder[..tried] {
            let affordable =
                breeder.steps_left(run)?.saturating_mul((breeder.width * (nodes / n)) as u64)
                    as usize;
            let in_time = run
                .deadline()
                .filter(|_| run.options.iterations.is_none())
                .map(|end| (0.95 * end - run.seconds()) / beam.pace);
            let fitting = width
                .min(affordable)
                .min(in_time.map_or(usize::MAX, |width| width as usize))
                .max(1);
            hurried |= fitting < width;
            if fitting < width / 8 {
                break;
            }
            // A ceiling above the best lets a pass finish, and so tell how good its weight is.
            let best = run.incumbent.cost();
            let ceiling = if tried > 2 { best + best / 100 + 1 } else { best };
            let jitter = breeder.stream().below(0, 1000) as f32 / 1000.0 - 0.5;
            let weight =
                highest * libm::powf(factor, *rung as f32 + if round > 2 { jitter } else { 0.0 });
            let (found, complete) = beam.pass(run, fitting, Ranking::Fixed(weight), ceiling)?;
            log::debug!("{:.3} s: width {fitting}, weight {weight:.4}: {found:?}", run.seconds());
            if complete {
                return Err(Halt::Stop(StopReason::Converged));
            }
            *cost = found.unwrap_or(ceiling);
        }
        ladder[..tried].sort_by_key(|&(cost, _)| cost);
        if tried == 2 && ladder[0].0 == ladder[1].0 {
            // Neither got below the best, so the third in line gets its turn.
            ladder.swap(1, 2);
        }
        let before = run.incumbent.cost();
        let rounds =
            ((run.steps.0 - steps_before) as f64 * greedy_share) as u64 / breeder.width as u64;
        if rounds > 0 || hurried {
            // After rounds in which nothing gained, it runs at up to three times the temperature.
            let heat = 0.5 * if before < at_first { 0.0 } else { barren.min(3) as f32 };
            greedy(run, breeder, if hurried { u64::MAX } else { rounds }, heat)?;
        }
        log::debug!("{:.3} s: {rounds} greedy rounds: {}", run.seconds(), run.incumbent.cost());
        barren = if run.incumbent.cost() < at_first { 0 } else { barren + 1 };
        let deserves_more = run.incumbent.cost() < before || barren > 1;
        greedy_share = (greedy_share * if deserves_more { 1.5 } else { 0.7 }).clamp(0.1, 1.0);
        width = (width * if tried > 2 { 5 } else { 2 }).min(beam.widest);
    }
    unreachable!("a stop rule ends the rounds")
}
