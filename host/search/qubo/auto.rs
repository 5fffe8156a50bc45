//! `auto` for QUBO: a memetic search over tabu search on dense couplings, and on sparse ones
//! annealing whose results are merged cluster by cluster.

use super::clusters::Clusters;
use super::{Energy, Programs, random_signs, schedule};
use crate::search::breeder::{Breeder, Effort, Member, Population, solutions};
use crate::search::{Flow, Run};
use crate::{Backend, StopReason};
use bytemuck::Pod;
use warpsearch_kernels::qubo::{PACK, TabuSettings};
use warpsearch_kernels::{Cooling, Stream, Word};

/// Tabu search in one endless round.
pub(super) fn tabu_settings(size: usize) -> TabuSettings {
    TabuSettings { cutoff: i64::MAX, tenure: size as u32 / 150, ..TabuSettings::default() }
}

pub(super) fn dense<W: Word + Pod>(
    run: &mut Run<'_>,
    energy: &Energy<'_>,
    programs: &Programs<W>,
) -> Flow<StopReason> {
    let (n, natural) = (energy.size(), run.machine.natural_searches());
    let breeder = &mut Breeder::new(run, natural, 2);
    let mut walkers = run.open(programs.tabu(tabu_settings(n)).0, run.starts, false)?;
    let mut annealers = programs.open_annealers(run, run.starts)?;
    let cooling = run.cooling_or(|| schedule(energy));
    let symmetric = energy.is_symmetric();
    // How far b lies from a, and -1 if it is b's mirror image that lies so near.
    let compare = |a: &[i32], b: &[i32]| {
        let differences = a.iter().zip(b).filter(|(a, b)| a != b).count();
        if symmetric && 2 * differences > n { (n - differences, -1) } else { (differences, 1) }
    };
    let distance = |a: &[i32], b: &[i32]| compare(a, b).0;
    // The child lies halfway between its parents. If they are close, it is pushed away from both.
    let cross = |mother: &[i32], father: &[i32], stream: Stream| {
        let (apart, orientation) = compare(mother, father);
        let mut child: Vec<i32> = random_signs(n, stream)
            .into_iter()
            .enumerate()
            .map(|(i, coin)| if coin < 0 { mother[i] } else { orientation * father[i] })
            .collect();
        for draw in 0..if apart < n / 20 + 2 { n as u64 / 4 + 1 } else { 0 } {
            child[stream.fork(1).below(draw, n as u32) as usize] *= -1;
        }
        child
    };
    let (mut moves, mut room, mut sweeps) = (2 * n as u64 + 50, 8, 60);
    loop {
        let mut population = Population::new(room.max(breeder.width.min(64)), n / 100, &distance);
        for round in 0..population.room.div_ceil(breeder.width) {
            let mut starts = breeder.fresh(run, &|stream| random_signs(n, stream));
            // Annealing and tabu search fail on different instances, so both found the population.
            if round % 4 != 0 {
                starts = solutions(breeder.improve(
                    run,
                    &mut annealers,
                    &starts,
                    Effort::sweeps(sweeps, n, cooling),
                )?);
            }
            population.admit(breeder.improve(run, &mut walkers, &starts, Effort::moves(moves))?);
        }
        population.evolve((run, breeder, &mut walkers), &cross, Effort::moves(moves), 3)?;
        (moves, room, sweeps) = (
            (moves + moves / 3).min(20 * n as u64 + 1000),
            (room * 5 / 4).min(40),
            (sweeps * 2).min(2000),
        );
    }
}

pub(super) fn sparse<W: Word + Pod>(
    run: &mut Run<'_>,
    energy: &Energy<'_>,
    programs: &Programs<W>,
) -> Flow<StopReason> {
    let (n, natural) = (energy.size(), run.machine.natural_searches());
    // On a huge instance the time goes further in a few long anneals than in packs of short ones.
    let pack = if energy.pairs + 4 * n < 2_000_000 { PACK as u64 } else { 1 };
    let per_worker = if run.machine.backend() == Backend::Cpu { pack } else { 1 };
    let breeder = &mut Breeder::new(run, natural * per_worker, 2 * pack);
    let mut annealers = programs.open_annealers(run, run.starts)?;
    let cooling = run.cooling_or(|| schedule(energy));
    let clusters = Clusters::new(energy, programs);
    let absorb = |run: &mut Run<'_>, best: &mut Member, others: &[Member]| {
        others.iter().try_for_each(|other| {
            clusters.merge(best, &other.1, &mut || run.check())?;
            run.offer(best.0, u64::MAX, &best.1);
            run.check()
        })
    };
    let (mut sweeps, mut champion) = (16, None);
    loop {
        let starts = breeder.fresh(run, &|stream| random_signs(n, stream));
        let mut annealed =
            breeder.improve(run, &mut annealers, &starts, Effort::sweeps(sweeps, n, cooling))?;
        annealed.sort_by_key(|member| member.0);
        let mut best = annealed.remove(0);
        // On a graph that is closely knit, unrelated solutions have little to give each other.
        for few in annealed.chunks(4) {
            let before = best.0;
            absorb(run, &mut best, few)?;
            if best.0 == before {
                break;
            }
        }
        // All searches melt the best a little and freeze it again, each in its own way.
        let mut barren = 0;
        for share in [0.3, 0.4, 0.5].repeat(if sweeps < 256 { 0 } else { 30 }) {
            let skipped = share * cooling.drop;
            let reheating =
                Cooling { hot: cooling.hot - skipped, drop: cooling.drop - skipped, ..cooling };
            let effort = Effort { last_only: true, ..Effort::sweeps(sweeps / 16, n, reheating) };
            let (before, starts) = (best.0, vec![best.1.clone(); breeder.width]);
            let refrozen = breeder.improve(run, &mut annealers, &starts, effort)?;
            absorb(run, &mut best, &refrozen)?;
            barren = if best.0 < before { 0 } else { barren + 1 };
            if barren == 6 {
                break;
            }
        }
        log::debug!(
            "{:.3} s: anneals of {sweeps} sweeps end at {}",
            run.seconds(),
            run.units.objective(best.0)
        );
        absorb(run, &mut best, champion.as_slice())?;
        let growth = match sweeps {
            ..128 => 8,
            128..4096 => 4,
            _ => 2,
        };
        (champion, sweeps) = (Some(best), (sweeps * growth).min(1 << 30));
    }
}
