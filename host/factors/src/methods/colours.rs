//! The fewest colours: a greedy colouring, and then one colour less for as long as the searches find no conflict.

use crate::family::renumbered;
use crate::{Factor, FactorGraph};
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use warpsearch_base::StopReason;
use warpsearch_base::merit::Judge;
use warpsearch_runtime::engine::{Flow, Run, Stint};

/// A clique is grown from each of so many vertices of high degree.
const CLIQUE_SEEDS: usize = 50;
/// Under a clock, endless steps at this many nanoseconds each get all the time that is left.
const ENDLESS_PACE: f64 = 0.05;

/// Brélaz's DSATUR: the vertex whose neighbours have the most colours gets the lowest that is free.
fn greedy(neighbours: &[Vec<usize>]) -> Vec<i32> {
    let (mut colours, mut seen) =
        (vec![-1; neighbours.len()], vec![BTreeSet::new(); neighbours.len()]);
    let mut queue: BinaryHeap<_> =
        neighbours.iter().enumerate().map(|(at, own)| (0, own.len(), at)).collect();
    while let Some((_, _, vertex)) = queue.pop() {
        if colours[vertex] < 0 {
            let taken = (0..).zip(&seen[vertex]).take_while(|&(colour, &other)| colour == other);
            colours[vertex] = taken.count() as i32;
            for &other in &neighbours[vertex] {
                if colours[other] < 0 && seen[other].insert(colours[vertex]) {
                    queue.push((seen[other].len(), neighbours[other].len(), other));
                }
            }
        }
    }
    colours
}

/// The size of a large clique, whose vertices all need colours of their own.
fn clique(neighbours: &[Vec<usize>]) -> usize {
    let mut seeds = Vec::from_iter(0..neighbours.len());
    seeds.sort_by_key(|&vertex| Reverse(neighbours[vertex].len()));
    let grown = |seed: usize| {
        let (mut size, mut candidates) = (1, neighbours[seed].clone());
        while let Some(&next) = candidates.iter().max_by_key(|&&it| neighbours[it].len()) {
            candidates.retain(|other| neighbours[next].binary_search(other).is_ok());
            size += 1;
        }
        size
    };
    seeds.into_iter().take(CLIQUE_SEEDS).map(grown).max().unwrap_or(0)
}

pub fn fewest_colours(run: &mut Run<'_>, graph: &FactorGraph) -> Flow<StopReason> {
    run.translate(run.units(), <[i32]>::to_vec, <[i32]>::to_vec);
    let edges = graph.factors.iter().map(|edge| (edge.variables[0], edge.variables[1]));
    let mut neighbours = vec![Vec::new(); graph.domains.len()];
    for (a, b) in edges.clone() {
        neighbours[a as usize].push(b as usize);
        neighbours[b as usize].push(a as usize);
    }
    neighbours.iter_mut().for_each(|own| own.sort_unstable());
    let offer = |run: &mut Run<'_>, colours: &[i32]| {
        let is_proper = graph.paid(colours).all(|cost| cost == 0.0);
        if is_proper {
            run.offer(graph.objective(colours).as_f64() as i64, 0, &renumbered(colours));
        }
        is_proper
    };
    run.accounted("greedy", |run| {
        run.initial().to_vec().iter().for_each(|start| _ = offer(run, start));
        offer(run, &greedy(&neighbours));
    });
    // The greedy colouring needs three colours only where there is an odd cycle.
    let floor = (clique(&neighbours) as i64).max(run.best().cost.min(3));
    run.bound_below(floor);
    run.show_bound(floor);
    run.spend(1)?;
    while run.best().cost > floor {
        let colours = run.best().cost as i32 - 1;
        let conflicts = edges.clone().map(|(a, b)| Factor::equality(a, b, 1.0, 0.0)).collect();
        let network = FactorGraph::network(vec![colours as u32; neighbours.len()], conflicts)?;
        let start = (0..)
            .zip(&run.best().solution)
            .map(|(at, &own)| if own < colours { own } else { at % colours });
        let stint = Stint { steps: run.steps_left()?, step_nanoseconds: Some(ENDLESS_PACE) };
        let (start, mut steps) = (Some(start.collect()), 0);
        let is_proper = run.accounted("fewer-colours", |run| {
            let found = run.nested(&network, start, stint, |run| {
                let ending = super::search(run, &network);
                steps = run.steps();
                ending
            });
            found.map(|colours| offer(run, &colours))
        })?;
        run.count_steps(steps);
        run.check()?;
        if !is_proper {
            return Ok(if run.is_timed() { StopReason::Converged } else { StopReason::Iterations });
        }
    }
    Ok(StopReason::Converged)
}
