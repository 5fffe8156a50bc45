//! Solves a subset sum by meeting in the middle: all sums over some variables go into a table, and
//! the sums over the others are looked up in it.

use super::energy::Energy;
use super::model::Model;
use super::presolve::steps::Structure;
use super::subset_sum::{SubsetSum, minus, plus};
use warpsearch_runtime::engine::{Allowance, Flow, Method, Opened, Prospect, Run, Turn};

/// The table of 2 to this power sums takes 64 MB. It grows from the first size by a factor of four
/// per turn, so that a small problem is not kept waiting.
const MOST_TABLE_BITS: usize = 22;
const FIRST_TABLE_BITS: usize = 16;
/// Sums are looked up in blocks of 2 to this power, which count as one step.
const BLOCK_BITS: usize = 12;
/// A thread takes this many blocks between two looks at the clock.
const BLOCKS_PER_TASK: u64 = 32;
const NO_ENTRY: u64 = u64::MAX;

/// Nothing short of a solution shows progress, so at any size it has a leader's weight from the start.
pub const PROSPECT: Prospect = Prospect { share: 4.0, first_turn_nanoseconds: 1e6 };

pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    SubsetSum::may_hide_in(model.energy)
        .then_some(PROSPECT)
        .filter(|_| model.structure != Structure::Packing)
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    Ok(SubsetSum::find(model.energy, &mut || run.check())?
        .map(|sum| HalfSums::boxed(model.energy, sum)))
}

/// The sum of each subset, by the bits of its index.
fn subset_sums(weights: &[u64]) -> Vec<u64> {
    weights.iter().fold(vec![0], |sums, &weight| {
        sums.iter().copied().chain(sums.iter().map(|&sum| plus(sum, weight))).collect()
    })
}

/// The variables are the table's, then a block's, and then those that count the blocks.
pub struct HalfSums<'a> {
    energy: &'a Energy,
    sum: SubsetSum,
    table_bits: usize,
    /// Each entry is the high bits of a sum, and its subset.
    table: Vec<u64>,
    /// The solution around which the other variables are tried.
    centre: Vec<i32>,
    next_block: u64,
}

impl<'a> HalfSums<'a> {
    pub fn boxed(energy: &'a Energy, sum: SubsetSum) -> Box<dyn Method + 'a> {
        let (table, centre) = Default::default();
        Box::new(Self { energy, sum, table_bits: 0, table, centre, next_block: 0 })
    }

    fn slots(&self, sum: u64) -> impl Iterator<Item = usize> + use<> {
        let mask = self.table.len() - 1;
        (sum as usize & mask..).map(move |slot| slot & mask)
    }

    fn grow_table(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let (n, wanted) = (self.energy.size(), (self.table_bits + 2).max(FIRST_TABLE_BITS));
        let bits = wanted.min(MOST_TABLE_BITS).min(n / 2);
        if bits == self.table_bits && !self.table.is_empty() {
            return Ok(());
        }
        (self.table_bits, self.table, self.next_block) = (bits, vec![NO_ENTRY; 2 << bits], 0);
        self.centre = run.best_as_start().unwrap_or_else(|| vec![1; n]);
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
            run.spend(1)?;
        }
        Ok(())
    }

    /// A solution, if one has this number in the variables that count the blocks.
    fn look_up(&self, block: &[u64], number: u64) -> Option<Vec<i32>> {
        let (n, bits) = (self.energy.size(), self.table_bits);
        let (counted, mut signs) = (n.min(bits + BLOCK_BITS), self.centre.clone());
        (counted..n)
            .take(64)
            .for_each(|i| signs[i] *= 1 - 2 * (number >> (i - counted) & 1) as i32);
        let chosen = (counted..n).filter(|&i| signs[i] < 0);
        let wanted = chosen.fold(self.sum.target, |left, i| minus(left, self.sum.weights[i]));
        // Loading all first slots together lets their cache misses overlap.
        let first_slot =
            |&part: &u64| self.table[minus(wanted, part) as usize & (self.table.len() - 1)];
        let firsts: Vec<u64> = block.iter().map(first_slot).collect();
        let ones =
            (0..block.len()).filter(|&subset| firsts[subset] != NO_ENTRY).find_map(|subset| {
                let sum = minus(wanted, block[subset]);
                let mut entries = self
                    .slots(sum)
                    .map(|slot| self.table[slot])
                    .take_while(|&entry| entry != NO_ENTRY);
                let entry = entries.find(|entry| entry >> bits == sum >> bits)?;
                Some((subset as u64) << bits | entry & ((1 << bits) - 1))
            })?;
        (0..counted).for_each(|i| signs[i] = 1 - 2 * (ones >> i & 1) as i32);
        Some(signs)
    }
}

impl Method for HalfSums<'_> {
    /// It is finished when it has found a solution, or shown that there is none.
    fn turn(&mut self, run: &mut Run<'_>, _: Allowance) -> Flow<Turn> {
        self.grow_table(run)?;
        let (n, bits) = (self.energy.size(), self.table_bits);
        let counted = n.min(bits + BLOCK_BITS);
        let block = subset_sums(&self.sum.weights[bits..counted]);
        let all_blocks = 1u64.checked_shl((n - counted) as u32).unwrap_or(u64::MAX);
        let last = all_blocks.min(self.next_block + (2u64 << bits).div_ceil(block.len() as u64));
        while self.next_block < last {
            let end = last.min(self.next_block + BLOCKS_PER_TASK * run.host_width() as u64);
            let mut found = vec![None; (end - self.next_block) as usize];
            let tasks = (self.next_block..).zip(&mut found).collect();
            run.machine()
                .cpu
                .for_each(tasks, |(number, found)| *found = self.look_up(&block, number));
            if let Some(signs) = found.into_iter().flatten().next() {
                let cost = self.energy.cost(&signs, &mut || run.check())?;
                run.offer(cost, u64::MAX, &signs);
                return Ok(Turn::Finished);
            }
            run.spend(end - std::mem::replace(&mut self.next_block, end))?;
        }
        Ok(if last == all_blocks { Turn::Finished } else { Turn::Continues })
    }

    fn step_nanoseconds(&self) -> f64 {
        (5 << BLOCK_BITS) as f64
    }
}
