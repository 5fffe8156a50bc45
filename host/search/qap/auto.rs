//! `auto` for QAP: epochs of a memetic search over tabu search, each larger than the last.
//!
//! Annealing founds every other population. It gives better founders, but on clustered
//! instances leads them all into one valley, so the others start at random. On those instances
//! they are also large and far apart, with short walks: the clusters are placed by crossover.

use super::{Programs, Terms, Twins, schedule};
use crate::StopReason;
use crate::search::breeder::{Breeder, Effort, Population, solutions};
use crate::search::{Flow, Run, random_permutation};
use warpsearch_kernels::{Stream, Word};

pub(super) fn search<W: Word>(
    run: &mut Run<'_>,
    terms: &Terms<'_>,
    twins: &Twins,
    programs: &Programs<W>,
) -> Flow<StopReason> {
    let (n, natural) = (terms.size, run.machine.natural_searches());
    // One small walk takes little longer than waking a thread, so each thread gets several.
    let each = if n <= 100 && (2..=8).contains(&natural) { 3 } else { 1 };
    let breeder = &mut Breeder::new(run, natural * each, 2);
    let mut annealers = run.open(programs.anneal(), run.starts, false)?;
    // The walks are too short to need a horizon.
    let mut walkers = run.open(programs.tabu((6 * n as u32, u64::MAX)), run.starts, false)?;
    let usual = schedule(terms);
    // The schedule is wide where deltas are of mixed sizes, as they are among clusters.
    let (cooling, clustered) = (run.cooling_or(|| usual), usual.drop > 2.1);
    let anneal = |sweeps| Effort::sweeps(sweeps, n * (n - 1) / 2, cooling);
    let random = |stream| random_permutation(n, stream);
    let distance =
        |a: &[i32], b: &[i32]| a.iter().zip(&*twins.align(a, b)).filter(|(a, b)| a != b).count();
    let cross = |mother: &[i32], father: &[i32], stream| {
        cross(terms, mother, &twins.align(mother, father), stream)
    };
    // Annealing accepts every swap of twins, and pays for it as for any other. It is still the
    // better start where an instance is too large for a population.
    let anneals = twins.share < 0.1 || n > 500;

    // A first answer at once. On a large instance one of these anneals takes all the time there is.
    let (mut sweeps, mut moves, mut room) = (16, 6 * n as u64, 12);
    while anneals && sweeps < 2 * n as u64 {
        let starts = breeder.fresh(run, &random);
        breeder.improve(run, &mut annealers, &starts, anneal(sweeps))?;
        sweeps *= 4;
    }
    breeder.given_are_used = false;
    for annealed in [anneals, false].into_iter().cycle().skip(clustered.into()) {
        let (members, near, walk) = if clustered && !annealed {
            (6 * room, 2 * n / 5, Effort::moves(moves / 16 + 8))
        } else {
            (room, n / 6, Effort::moves(moves))
        };
        let mut population = Population::new(members.max(breeder.width.min(64)), near, &distance);
        for _ in 0..population.room.div_ceil(breeder.width) {
            let mut starts = breeder.fresh(run, &random);
            if annealed {
                starts =
                    solutions(breeder.improve(run, &mut annealers, &starts, anneal(sweeps))?);
            }
            population.admit(breeder.improve(run, &mut walkers, &starts, walk)?);
        }
        population.evolve((run, breeder, &mut walkers), &cross, walk, 12)?;
        (sweeps, moves, room) =
            ((sweeps * 3 / 2).min(1 << 30), (moves * 4 / 3).min(1 << 30), (room * 4 / 3).min(100));
    }
    unreachable!("a stop rule ends the epochs")
}

/// The child takes half of its facilities' places from the mother, and what it can from the father.
/// The mother's half is random, or, as in Drezner's cohesive crossover, a region.
fn cross(terms: &Terms<'_>, mother: &[i32], father: &[i32], stream: Stream) -> Vec<i32> {
    let n = mother.len();
    let mut facilities = random_permutation(n, stream.fork(0));
    let pivot = facilities[0] as usize;
    match stream.below(1, 4) {
        0 => facilities.sort_by_cached_key(|&i| {
            terms.distance_between(mother[pivot] as usize, mother[i as usize] as usize)
        }),
        1 => facilities.sort_by_cached_key(|&i| terms.flow_between(pivot, i as usize)),
        _ => {}
    }
    let (mut child, mut taken) = (vec![-1; n], vec![false; n]);
    let (near, far) = facilities.split_at(n / 2);
    for (part, parent) in [(near, mother), (far, father), (far, mother)] {
        for i in part.iter().map(|&i| i as usize) {
            if child[i] < 0 && !std::mem::replace(&mut taken[parent[i] as usize], true) {
                child[i] = parent[i];
            }
        }
    }
    let mut free = random_permutation(n, stream.fork(2))
        .into_iter()
        .filter(|&location| !taken[location as usize]);
    child
        .iter_mut()
        .filter(|place| **place < 0)
        .for_each(|place| *place = free.next().expect("as many as are missing"));
    // A copy of a parent would only find that parent again.
    if child == mother || child == father {
        facilities[..(n / 4).max(2)]
            .windows(2)
            .for_each(|pair| child.swap(pair[0] as usize, pair[1] as usize));
    }
    child
}
