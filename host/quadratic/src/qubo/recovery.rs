//! Finds the constraints that a QUBO's penalties stand for, from its numbers alone.
//!
//! A mistake here costs only time: whatever the recovered model yields is evaluated on the QUBO.

use super::energy::{Energy, Graph};
use crate::{Constrained, Constraint, Variable};
use std::collections::HashSet;
use warpsearch_base::number::merge_repeats;
use warpsearch_runtime::engine::{Check, Flow, Individual};

/// A coupling may belong to a group's penalty if it is this share of both its variables' largest.
const STRONG: f64 = 0.75;
/// The search for groups gives up after this many looks at a coupling, per coupling.
const LOOKS: usize = 200;

/// The penalty `weight` · (Σ a · x − `side`)².
struct Square {
    weight: i64,
    terms: Vec<(u32, i64)>,
    side: i64,
}

/// The same model with rows in place of penalties, if it has any. `minima` are some good solutions.
pub fn recover(
    energy: &Energy,
    minima: &[Individual],
    check: Check<'_>,
) -> Flow<Option<Constrained>> {
    let (mut graph, mut linear, mut constraints) =
        (energy.graph(check)?, energy.linear.clone(), Vec::new());
    let row = |terms: Vec<(u32, f64)>, lower: i64, upper: i64| {
        Constraint::new("", terms, lower as f64, upper as f64)
    };
    for unit in 0..graph.len() as u32 {
        if let Some(square) = square_with_slack(&graph, &linear, unit) {
            square.subtract_from(&mut graph, &mut linear);
            constraints.push(row(
                square.terms.iter().map(|&(i, a)| (i, a as f64)).collect(),
                square.side,
                square.side,
            ));
            check()?;
        }
    }
    // A group keeps its penalty, which the moves that keep its count never feel.
    let has_squares = !constraints.is_empty();
    for group in groups(&graph, check)? {
        let counts = minima.iter().map(|minimum| {
            group.iter().filter(|&&i| minimum.solution[i as usize] < 0).count() as i64
        });
        let (fewest, most) = (counts.clone().min().unwrap_or(0), counts.max().unwrap_or(0).max(1));
        // With the squares gone, a clique is the objective's own unless it rewards a fixed count.
        if !has_squares || (fewest == most && group.iter().all(|&i| linear[i as usize] < 0)) {
            constraints.push(row(group.into_iter().map(|i| (i, 1.0)).collect(), fewest, most));
        }
    }
    if constraints.is_empty() {
        return Ok(None);
    }
    let couplings = (0..).zip(&graph).flat_map(|(i, row)| {
        row.iter().filter(move |entry| entry.0 > i).map(move |&(j, value)| (i, j, value as f64))
    });
    let (variables, linear) =
        (vec![Variable::binary(""); graph.len()], linear.into_iter().map(|h| h as f64).collect());
    Ok(Constrained::new(variables, linear, couplings.collect(), 0.0, constraints).ok())
}

/// If `unit` is the lowest digit of a slack, it is coupled by one square alone, and the next digit
/// by twice as much to everything. Its couplings are then that row's coefficients.
fn square_with_slack(graph: &Graph, linear: &[i64], unit: u32) -> Option<Square> {
    let row = &graph[unit as usize];
    let is_double = |&&(next, coupling): &&(u32, i64)| {
        let (own, other) = (
            row.iter().filter(|entry| entry.0 != next),
            graph[next as usize].iter().filter(|entry| entry.0 != unit),
        );
        coupling > 0
            && coupling % 4 == 0
            && row.len() == graph[next as usize].len()
            && own.map(|&(j, value)| (j, 2 * value)).eq(other.copied())
    };
    let &(next, coupling) = row.iter().find(is_double).filter(|_| row.len() >= 3)?;
    let weight = coupling / 4;
    // A digit's linear term is weight · a² − 2 · weight · side · a, and a price that is in proportion to a.
    let slope = weight - linear[unit as usize];
    if 4 * weight - linear[next as usize] != 2 * slope
        || row.iter().any(|entry| entry.1 % (2 * weight) != 0)
    {
        return None;
    }
    let mut terms: Vec<_> =
        row.iter().map(|&(j, value)| (j, value / (2 * weight))).chain([(unit, 1)]).collect();
    terms.sort_unstable();
    let side = (slope + weight).div_euclid(2 * weight);
    let size = terms.iter().map(|term| term.1.abs() as f64).fold(side.abs() as f64, f64::max);
    // Where two rows share variables, their couplings may cancel, but not most of them.
    let couplings: usize = terms.iter().map(|term| graph[term.0 as usize].len()).sum();
    (weight as f64 * size * size < 1e15 && terms.len().pow(2) <= 4 * couplings).then_some(Square {
        weight,
        terms,
        side,
    })
}

impl Square {
    fn subtract_from(&self, graph: &mut Graph, linear: &mut [i64]) {
        for &(i, a) in &self.terms {
            linear[i as usize] -= self.weight * a * (a - 2 * self.side);
            let others = self.terms.iter().filter(|term| term.0 != i);
            graph[i as usize].extend(others.map(|&(j, b)| (j, -2 * self.weight * a * b)));
            merge_repeats(&mut graph[i as usize]);
        }
    }
}

/// Cliques of strong positive couplings, as one-hot and cardinality penalties make them.
fn groups(graph: &Graph, check: Check<'_>) -> Flow<Vec<Vec<u32>>> {
    let largest: Vec<f64> = graph
        .iter()
        .map(|row| row.iter().map(|entry| entry.1.abs()).max().unwrap_or(0) as f64)
        .collect();
    let strong_of = |(row, &own): (&Vec<(u32, i64)>, &f64)| {
        row.iter()
            .filter(|&&(j, value)| value as f64 >= STRONG * own.min(largest[j as usize]))
            .map(|entry| entry.0)
            .collect()
    };
    let strong: Vec<Vec<u32>> = graph.iter().zip(&largest).map(strong_of).collect();
    let are_strong = |i: u32, j: &u32| strong[i as usize].binary_search(j).is_ok();
    let (mut groups, mut covered) = (Vec::new(), HashSet::new());
    let mut looks = LOOKS * graph.iter().map(Vec::len).sum::<usize>();
    for (i, row) in (0..).zip(&strong) {
        for &j in row.iter().filter(|&&j| j > i) {
            if looks == 0 || covered.contains(&(i, j)) {
                continue;
            }
            // A pair's common neighbours are its group, and a few that only happen to be near both.
            let common: Vec<u32> = row.iter().copied().filter(|k| are_strong(j, k)).collect();
            let mut ranked: Vec<_> = common
                .iter()
                .map(|&k| (common.iter().filter(|l| !are_strong(k, l)).count(), k))
                .collect();
            ranked.sort_unstable();
            looks = looks.saturating_sub(row.len() + 2 * common.len().pow(2));
            let mut group = vec![i, j];
            for (_, k) in ranked {
                if group.iter().all(|member| are_strong(k, member)) {
                    group.push(k);
                }
            }
            covered.extend(
                group
                    .iter()
                    .flat_map(|&a| group.iter().filter(move |&&b| b > a).map(move |&b| (a, b))),
            );
            groups.extend((group.len() >= 3).then_some(group));
        }
        check()?;
    }
    Ok(groups)
}
