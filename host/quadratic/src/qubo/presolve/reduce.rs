//! Exact removal of variables with few neighbours.
//!
//! A variable's best contribution, min(0, its field), is a function of its neighbours. With up to
//! two neighbours that function is quadratic, and with three it is in Max-Cut, so it can replace
//! the variable.

use crate::Qubo;
use crate::qubo::energy::{Energy, Graph};
use warpsearch_base::Term;
use warpsearch_base::number::LARGEST_EXACT;
use warpsearch_runtime::engine::{Check, Flow};

/// Changing a longer list of neighbours would make the whole reduction quadratic.
const LONGEST_LIST: usize = 256;

struct Removal {
    variable: u32,
    linear: i64,
    neighbours: Vec<(u32, i64)>,
}

/// The way between solutions of the whole problem and of what is left.
pub struct Reduction {
    kept: Vec<u32>,
    removals: Vec<Removal>,
    /// The whole problem's cost less the smaller one's.
    pub constant: i64,
}

/// The coefficient of each product of the neighbours in min(0, field), by the bits of its index.
fn coefficients(linear: i64, neighbours: &[(u32, i64)]) -> [i64; 8] {
    let coupling = |bit: usize| neighbours.get(bit).map_or(0, |neighbour| neighbour.1);
    let mut table: [i64; 8] = std::array::from_fn(|ones| {
        (linear + (0..3).filter(|bit| ones >> bit & 1 == 1).map(coupling).sum::<i64>()).min(0)
    });
    for (bit, ones) in (0..3).flat_map(|bit| (0..8).map(move |ones| (bit, ones))) {
        if ones >> bit & 1 == 1 {
            table[ones] -= table[ones ^ 1 << bit];
        }
    }
    table
}

fn add_coupling(graph: &mut Graph, i: u32, j: u32, value: i64) {
    for (row, column) in [(i, j), (j, i)] {
        let list = &mut graph[row as usize];
        match list.iter().position(|entry| entry.0 == column) {
            Some(at) if list[at].1 + value == 0 => _ = list.swap_remove(at),
            Some(at) => list[at].1 += value,
            None => list.extend((value != 0).then_some((column, value))),
        }
    }
}

/// The smaller problem, or `None` if nothing can go or more than `most_kept` variables would stay.
pub fn reduce(
    energy: &Energy,
    most_kept: usize,
    check: Check<'_>,
) -> Flow<Option<(Qubo, Reduction)>> {
    // The smaller problem's coefficients must be exact as floats.
    if energy.fewest_couplings() > 3
        || -energy.floor() as f64 + energy.largest as f64 * energy.pairs as f64
            >= LARGEST_EXACT / 64.0
    {
        return Ok(None);
    }
    let (mut graph, mut linear) = (energy.graph(check)?, energy.linear.clone());
    let (mut removed, mut removals, mut constant) = (vec![false; linear.len()], Vec::new(), 0);
    let mut candidates: Vec<u32> = (0..linear.len() as u32).rev().collect();
    while let Some(variable) = candidates.pop() {
        let i = variable as usize;
        if removed[i]
            || graph[i].len() > 3
            || graph[i].iter().any(|&(j, _)| graph[j as usize].len() > LONGEST_LIST)
        {
            continue;
        }
        let table = coefficients(linear[i], &graph[i]);
        if table[7] != 0 {
            continue;
        }
        let neighbours = graph[i].clone();
        constant += table[0];
        for (bit, &(j, value)) in neighbours.iter().enumerate() {
            add_coupling(&mut graph, variable, j, -value);
            linear[j as usize] += table[1 << bit];
            for (other, &(k, _)) in neighbours[..bit].iter().enumerate() {
                add_coupling(&mut graph, j, k, table[1 << bit | 1 << other]);
            }
            candidates.push(j);
        }
        removed[i] = true;
        removals.push(Removal { variable, linear: linear[i], neighbours });
        if removals.len() % 4096 == 0 {
            check()?;
        }
    }
    let kept: Vec<u32> = (0..linear.len() as u32).filter(|&i| !removed[i as usize]).collect();
    if removals.is_empty() || kept.len() > most_kept {
        return Ok(None);
    }
    let mut numbers = vec![0; linear.len()];
    kept.iter().zip(0..).for_each(|(&i, number)| numbers[i as usize] = number);
    let mut terms: Vec<Term> = Vec::new();
    for (&i, number) in kept.iter().zip(0..) {
        terms.push((number, number, linear[i as usize] as f64));
        let later = std::mem::take(&mut graph[i as usize]).into_iter().filter(|entry| entry.0 > i);
        terms.extend(later.map(|(j, value)| (number, numbers[j as usize], value as f64)));
        if number % 16384 == 16383 {
            check()?;
        }
    }
    let smaller = Qubo::new(kept.len(), terms, 0.0).ok();
    Ok(smaller.map(|smaller| (smaller, Reduction { kept, removals, constant })))
}

impl Reduction {
    pub fn restrict(&self, signs: &[i32]) -> Vec<i32> {
        self.kept.iter().map(|&i| signs[i as usize]).collect()
    }

    /// Gives each removed variable its best value, the last removed first.
    pub fn extend(&self, signs: &[i32]) -> Vec<i32> {
        let mut whole = vec![1; self.kept.len() + self.removals.len()];
        self.kept.iter().zip(signs).for_each(|(&i, &sign)| whole[i as usize] = sign);
        for Removal { variable, linear, neighbours } in self.removals.iter().rev() {
            let field: i64 = neighbours
                .iter()
                .filter(|&&(j, _)| whole[j as usize] < 0)
                .map(|entry| entry.1)
                .sum();
            whole[*variable as usize] = if linear + field < 0 { -1 } else { 1 };
        }
        whole
    }
}
