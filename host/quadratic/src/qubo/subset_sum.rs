//! Sums of a few squares, such as market split and number partitioning, as one subset sum.
//!
//! If the cost is |Ax − b|² with few rows, the couplings are a matrix of low rank but for its
//! diagonal. That diagonal follows from the rest, and a solution of Ax = b is where the gradient
//! vanishes. A random combination of those equations, modulo a prime, is one subset sum.

use super::energy::Energy;
use crate::constrained::presolve::row::Row;
use warpsearch_kernels::Stream;
use warpsearch_runtime::engine::{Check, Flow};

const PRIME: u64 = (1 << 61) - 1;
/// With more rows, a solution would be beyond any table.
const MOST_RANK: usize = 8;
const MOST_VARIABLES: usize = 1000;

fn residue(value: i64) -> u64 {
    value.rem_euclid(PRIME as i64) as u64
}

fn times(a: u64, b: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(PRIME)) as u64
}

pub fn plus(a: u64, b: u64) -> u64 {
    if a + b >= PRIME { a + b - PRIME } else { a + b }
}

pub fn minus(a: u64, b: u64) -> u64 {
    plus(a, PRIME - b)
}

/// By Fermat's little theorem.
fn inverse(a: u64) -> u64 {
    (0..61).rev().fold(1, |power, bit| {
        times(times(power, power), if (PRIME - 2) >> bit & 1 == 1 { a } else { 1 })
    })
}

/// Eliminates with pivots from even rows and odd columns among `usable`, so that the unknown
/// diagonal never enters. Returns the pivots' rows and columns, or `None` if there are too many.
fn eliminate(matrix: &mut [Vec<u64>], usable: &[usize]) -> Option<Vec<(usize, usize)>> {
    let mut pivots = Vec::new();
    loop {
        let mut block = usable
            .iter()
            .step_by(2)
            .flat_map(|&i| usable.iter().skip(1).step_by(2).map(move |&j| (i, j)));
        let Some((i, j)) = block.find(|&(i, j)| matrix[i][j] != 0) else { return Some(pivots) };
        pivots.push((i, j));
        if pivots.len() > MOST_RANK || 2 * pivots.len() >= usable.len() {
            return None;
        }
        let (row, scale) = (matrix[i].clone(), inverse(matrix[i][j]));
        for other in matrix.iter_mut() {
            let factor = times(other[j], scale);
            other
                .iter_mut()
                .zip(&row)
                .for_each(|(entry, &own)| *entry = minus(*entry, times(factor, own)));
        }
    }
}

/// Σ weightᵢ · xᵢ = target, modulo the prime.
pub struct SubsetSum {
    pub weights: Vec<u64>,
    pub target: u64,
}

impl SubsetSum {
    /// From equations over `size` variables.
    pub fn of_equations(rows: &[Row], size: usize) -> Option<Self> {
        if rows.len() > MOST_RANK || size > MOST_VARIABLES {
            return None;
        }
        let mut sum = Self { weights: vec![0; size], target: 0 };
        for (number, row) in (0..).zip(rows) {
            let scaled = |value: i64| times(Stream::new(0, 0).at(number) % PRIME, residue(value));
            row.terms.iter().for_each(|&(i, factor)| {
                sum.weights[i as usize] = plus(sum.weights[i as usize], scaled(factor))
            });
            sum.target = plus(sum.target, scaled(row.bounds.lower));
        }
        Some(sum)
    }

    /// Squares couple nearly all pairs.
    pub fn may_hide_in(energy: &Energy) -> bool {
        energy.size() <= MOST_VARIABLES && 4 * energy.pairs >= energy.size().pow(2)
    }

    pub fn find(energy: &Energy, check: Check<'_>) -> Flow<Option<Self>> {
        let (n, rows) = (energy.size(), energy.host_rows(check)?);
        let row = |i: usize| {
            let mut row = vec![0; n];
            rows.add(i, 1, &mut row);
            Vec::from_iter(row.into_iter().map(residue))
        };
        // A corner of too high a rank rules most models out at once.
        let (all, corner) = (Vec::from_iter(0..n), n.min(2 * MOST_RANK + 4));
        if eliminate(
            &mut Vec::from_iter((0..corner).map(|i| row(i)[..corner].to_vec())),
            &all[..corner],
        )
        .is_none()
        {
            return Ok(None);
        }
        let mut couplings = Vec::from_iter((0..n).map(row));
        let Some(pivots) = eliminate(&mut couplings.clone(), &all) else { return Ok(None) };
        // Pivots that avoid those rows leave on their diagonal minus what belongs there.
        let others: Vec<usize> =
            (0..n).filter(|i| pivots.iter().all(|pivot| pivot.0 != *i)).collect();
        let mut rest = couplings.clone();
        if pivots.is_empty()
            || eliminate(&mut rest, &others).is_none_or(|again| again.len() != pivots.len())
        {
            return Ok(None);
        }
        let mut sum = Self { weights: vec![0; n], target: 0 };
        for &(i, _) in &pivots {
            // With the diagonal d, the gradient's entry is h − d/2 + Σⱼ Jᵢⱼ xⱼ.
            let (diagonal, factor) = (minus(0, rest[i][i]), Stream::new(0, 0).at(i as u64) % PRIME);
            couplings[i][i] = diagonal;
            sum.weights
                .iter_mut()
                .zip(&couplings[i])
                .for_each(|(weight, &entry)| *weight = plus(*weight, times(factor, entry)));
            sum.target = plus(
                sum.target,
                times(factor, minus(times(diagonal, inverse(2)), residue(energy.linear[i]))),
            );
        }
        Ok(Some(sum))
    }
}
