//! Sums of a few squares, such as market split and number partitioning, by meeting in the middle.
//!
//! If the cost is |Ax − b|² with few rows, the couplings are a matrix of low rank but for its
//! diagonal. That diagonal follows from the rest, and a solution of Ax = b is where the gradient
//! vanishes. A random combination of those equations, modulo a prime, is one subset sum. All sums
//! over some variables go into a table, and the sums over the others are looked up in it.

use super::energy::Energy;
use crate::problem::Row;
use crate::search::breeder::Breeder;
use crate::search::portfolio::Method;
use crate::search::{Check, Flow, Run};
use warpsearch_kernels::Stream;

const PRIME: u64 = (1 << 61) - 1;
/// With more rows, a solution would be beyond any table.
const MOST_RANK: usize = 8;
const MOST_VARIABLES: usize = 1000;
/// The table of 2 to this power sums takes 64 MB.
const MOST_TABLE_BITS: usize = 22;
/// Sums are looked up in blocks of 2 to this power, which count as one step.
const BLOCK_BITS: usize = 12;
const NO_ENTRY: u64 = u64::MAX;

fn residue(value: i64) -> u64 {
    value.rem_euclid(PRIME as i64) as u64
}

fn times(a: u64, b: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(PRIME)) as u64
}

fn plus(a: u64, b: u64) -> u64 {
    if a + b >= PRIME { a + b - PRIME } else { a + b }
}

fn minus(a: u64, b: u64) -> u64 {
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
    weights: Vec<u64>,
    target: u64,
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

    pub fn find(energy: &Energy<'_>, check: Check<'_>) -> Flow<Option<Self>> {
        let n = energy.size();
        if n > MOST_VARIABLES || 4 * energy.pairs < n * n {
            return Ok(None);
        }
        let mut couplings = vec![vec![0; n]; n];
        for (row, entries) in couplings.iter_mut().zip(energy.graph(check)?) {
            entries.into_iter().for_each(|(j, coupling)| row[j as usize] = residue(coupling));
        }
        let all: Vec<usize> = (0..n).collect();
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

/// The sum of each subset, by the bits of its index.
fn subset_sums(weights: &[u64]) -> Vec<u64> {
    weights.iter().fold(vec![0], |sums, &weight| {
        sums.iter().copied().chain(sums.iter().map(|&sum| plus(sum, weight))).collect()
    })
}

/// The variables are the table's, then a block's, and then those that count the blocks.
pub struct Meeting<'a> {
    energy: &'a Energy<'a>,
    breeder: Breeder,
    sum: SubsetSum,
    /// It grows from turn to turn, so that a small problem is not kept waiting.
    table_bits: usize,
    /// Each entry is the high bits of a sum, and its subset.
    table: Vec<u64>,
    /// The solution around which the other variables are tried.
    centre: Vec<i32>,
    next_block: u64,
}

impl<'a> Meeting<'a> {
    pub fn new(energy: &'a Energy<'a>, breeder: Breeder, sum: SubsetSum) -> Self {
        Self {
            energy,
            breeder,
            sum,
            table_bits: 0,
            table: Vec::new(),
            centre: Vec::new(),
            next_block: 0,
        }
    }

    fn slots(&self, sum: u64) -> impl Iterator<Item = usize> + use<> {
        let mask = self.table.len() - 1;
        (sum as usize & mask..).map(move |slot| slot & mask)
    }

    fn grow_table(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let (n, wanted) = (self.energy.size(), (self.table_bits + 2).max(16));
        let bits = wanted.min(MOST_TABLE_BITS).min(n / 2);
        if bits == self.table_bits {
            return Ok(());
        }
        (self.table_bits, self.table, self.next_block) = (bits, vec![NO_ENTRY; 2 << bits], 0);
        self.centre =
            if run.best().solution.is_empty() { vec![1; n] } else { run.best().solution.clone() };
        let (low, high) = self.sum.weights[..bits].split_at(bits.min(BLOCK_BITS));
        let (block, bases) = (subset_sums(low), subset_sums(high));
        for (number, base) in bases.into_iter().enumerate() {
            for (subset, sum) in
                (number * block.len()..).zip(block.iter().map(|&part| plus(base, part)))
            {
                let slot = self.slots(sum).find(|&slot| {
                    self.table[slot] == NO_ENTRY || self.table[slot] >> bits == sum >> bits
                });
                self.table[slot.expect("half of the slots are free")] =
                    sum >> bits << bits | subset as u64;
            }
            self.breeder.count(run, 1)?;
        }
        Ok(())
    }
}

impl Method for Meeting<'_> {
    /// It retires when it has found a solution, or shown that there is none.
    fn turn(&mut self, run: &mut Run<'_>) -> Flow<Option<i64>> {
        self.grow_table(run)?;
        let (n, bits) = (self.energy.size(), self.table_bits);
        let counted = n.min(bits + BLOCK_BITS);
        let block = subset_sums(&self.sum.weights[bits..counted]);
        for _ in 0..(2usize << bits).div_ceil(block.len()) {
            if self.next_block.checked_shr((n - counted) as u32).is_some_and(|beyond| beyond > 0) {
                return Ok(None);
            }
            let mut signs = self.centre.clone();
            (counted..n)
                .take(64)
                .for_each(|i| signs[i] *= 1 - 2 * (self.next_block >> (i - counted) & 1) as i32);
            let wanted = (counted..n)
                .filter(|&i| signs[i] < 0)
                .fold(self.sum.target, |left, i| minus(left, self.sum.weights[i]));
            // Loading all first slots together lets their cache misses overlap.
            let firsts: Vec<u64> = block
                .iter()
                .map(|&part| self.table[minus(wanted, part) as usize & (self.table.len() - 1)])
                .collect();
            for (subset, (&part, _)) in
                block.iter().zip(firsts).enumerate().filter(|(_, (_, first))| *first != NO_ENTRY)
            {
                let sum = minus(wanted, part);
                let mut entries = self
                    .slots(sum)
                    .map(|slot| self.table[slot])
                    .take_while(|&entry| entry != NO_ENTRY);
                if let Some(entry) = entries.find(|entry| entry >> bits == sum >> bits) {
                    let ones = (subset as u64) << bits | entry & ((1 << bits) - 1);
                    (0..counted).for_each(|i| signs[i] = 1 - 2 * (ones >> i & 1) as i32);
                    let cost = self.energy.cost(&signs, &mut || run.check())?;
                    run.offer(cost, u64::MAX, &signs);
                    return run.check().map(|()| None);
                }
            }
            self.next_block += 1;
            self.breeder.count(run, 1)?;
        }
        // Nothing short of a solution shows progress, so it claims the lead while the end is in reach.
        Ok(Some(if n <= 2 * MOST_TABLE_BITS + 8 { i64::MIN } else { i64::MAX }))
    }

    fn step_cost(&self) -> f64 {
        (5 << BLOCK_BITS) as f64
    }
}
