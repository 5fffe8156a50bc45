//! Rewrites QUBO, Max-Cut and Ising as a cost Σ hᵢ xᵢ + Σ_{i<j} Jᵢⱼ xᵢ xⱼ in integers, and stores J.

use crate::Qubo;
use bytemuck::Pod;
use std::sync::{Arc, Mutex, PoisonError};
use warpsearch_base::limits;
use warpsearch_base::number::merge_repeats;
use warpsearch_kernels::qubo::Couplings;
use warpsearch_kernels::{Element, Input, LINE, Layout, Word};
use warpsearch_runtime::backend::Buffer;
use warpsearch_runtime::engine::{Check, Flow, Units};

/// Each variable's neighbours and couplings, in order and every neighbour once.
pub type Graph = Vec<Vec<(u32, i64)>>;

/// Terms between two looks at the clock.
const STRETCH: usize = 1 << 18;

/// Whether couplings are stored as whole rows. A vector handles 16 dense entries in the time of
/// one sparse one.
pub fn is_dense(size: usize, pairs: usize) -> bool {
    2 * pairs * 16 >= size * size && size <= limits::DENSE_VARIABLES
}

/// Calls `visit(i, j, coefficient)` for each term of the cost. i = j is linear. The variables have
/// their new `numbers`, if there are any. Returns the constant.
fn each_term(
    qubo: &Qubo,
    numbers: &[u32],
    check: Check<'_>,
    mut visit: impl FnMut(usize, usize, i64),
) -> Flow<i64> {
    let (sign, scale) = (qubo.sense.sign(), qubo.scale);
    let (expansions, mut constant) =
        ([false, true].map(|is_diagonal| qubo.expansion(is_diagonal)), 0);
    for stretch in qubo.terms.chunks(STRETCH) {
        for &(i, j, value) in stretch {
            let number = |i: u32| *numbers.get(i as usize).unwrap_or(&i) as usize;
            let (i, j, value) = (number(i), number(j), sign * scale.apply(value));
            let parts = expansions[usize::from(i == j)];
            let (alone, together) = (parts.alone * value, parts.together * value);
            constant += parts.constant * value;
            if alone != 0 {
                visit(i, i, alone);
                visit(j, j, alone);
            }
            if together != 0 {
                visit(i, j, together);
            }
        }
        if stretch.len() == STRETCH {
            check()?;
        }
    }
    Ok(constant)
}

/// What one variable's couplings add up to.
#[derive(Clone, Copy, Default)]
struct Row {
    count: u32,
    sum: i64,
    magnitude: i64,
    squares: f64,
}

impl Row {
    /// A field is h plus anything from all the negative couplings to all the positive ones.
    fn reach(&self, linear: i64) -> i64 {
        ((2 * linear + self.sum).abs() + self.magnitude) / 2
    }
}

pub struct Energy {
    qubo: Qubo,
    /// Each of its variables' number here. It is empty if they are the same.
    numbers: Vec<u32>,
    pub units: Units,
    pub linear: Vec<i64>,
    rows: Vec<Row>,
    /// The number of terms of J, its largest, its smallest, and the sum of their squares.
    pub pairs: usize,
    pub largest: i64,
    pub smallest: i64,
    pub squares: f64,
    /// Every coupling is a multiple of 2 to this power.
    shift: u32,
    /// No flip changes the cost by more.
    pub flip_bound: i64,
    /// The inputs that were stored, by the bytes of their word.
    kept: Mutex<Vec<(usize, Couplings, Arc<Buffer>)>>,
}

/// The inputs as the kernels read them.
pub struct Stored {
    pub couplings: Couplings,
    /// Room for the perturbation's weights, if it was asked for.
    pub rank_weights: Input<i32>,
    pub buffer: Buffer,
}

impl Energy {
    pub fn new(qubo: &Qubo, check: Check<'_>) -> Flow<Self> {
        limits::fit_in_memory(64 * qubo.size, 1, "the instance")?;
        let (mut linear, mut rows) = (vec![0; qubo.size], vec![Row::default(); qubo.size]);
        let (mut pairs, mut largest, mut smallest, mut squares, mut bits) =
            (0, 0, i64::MAX, 0.0, 0);
        let constant = each_term(qubo, &[], check, |i, j, value| {
            if i == j {
                linear[i] += value;
                return;
            }
            for end in [i, j] {
                let row = &mut rows[end];
                *row = Row {
                    count: row.count + 1,
                    sum: row.sum + value,
                    magnitude: row.magnitude + value.abs(),
                    squares: row.squares + value as f64 * value as f64,
                };
            }
            (largest, smallest) = (value.abs().max(largest), value.abs().min(smallest));
            (pairs, squares, bits) =
                (pairs + 1, squares + value as f64 * value as f64, bits | value);
        })?;
        let flip_bound = linear.iter().zip(&rows).map(|(&h, row)| row.reach(h)).max().unwrap_or(0);
        let units = Units {
            offset: constant.into(),
            constant: qubo.offset,
            ..Units::new(qubo.sense, qubo.scale)
        };
        let shift = if pairs == 0 { 0 } else { i64::trailing_zeros(bits) };
        let (qubo, numbers) = (qubo.clone(), Vec::new());
        Ok(Self {
            qubo,
            numbers,
            units,
            linear,
            rows,
            pairs,
            largest,
            smallest,
            squares,
            shift,
            flip_bound,
            kept: Mutex::default(),
        })
    }

    /// Gives each variable its new number. That can be done once.
    pub fn renumber(&mut self, numbers: Vec<u32>) {
        assert!(self.numbers.is_empty());
        let (linear, rows) = (self.linear.clone(), self.rows.clone());
        for (old, &new) in numbers.iter().enumerate() {
            (self.linear[new as usize], self.rows[new as usize]) = (linear[old], rows[old]);
        }
        (self.numbers, self.kept) = (numbers, Mutex::default());
    }

    /// The values of h that keep a variable at 1 and at 0, whatever the others are, and by a wide margin.
    pub fn deciding(&self, i: usize) -> [i64; 2] {
        let Row { sum, magnitude, .. } = self.rows[i];
        let margin = magnitude.max(1 << self.shift);
        [-(sum + magnitude) / 2 - margin, (magnitude - sum) / 2 + margin]
    }

    /// Replaces h, also in the stored inputs. Each value must lie within [`Energy::deciding`], so
    /// that one word suits every h.
    pub fn set_linear(&mut self, linear: Vec<i64>) {
        let most = self.rows.iter().map(|row| row.magnitude).fold(1 << self.shift, i64::max);
        (self.linear, self.flip_bound) = (linear, 2 * most);
        let kept = self.kept.get_mut().unwrap_or_else(PoisonError::into_inner);
        kept.retain_mut(|(_, couplings, inputs)| {
            Arc::get_mut(inputs)
                .map(|inputs| inputs.revise(couplings.linear, &self.linear))
                .is_some()
        });
    }

    /// As [`Energy::store`] gives them, but only once.
    pub fn inputs<W: Word + Pod>(&self, check: Check<'_>) -> Flow<(Couplings, Arc<Buffer>)> {
        let kept = || self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        let suits = |(bytes, couplings, _): &&(usize, Couplings, _)| {
            *bytes == W::BYTES || couplings.is_dense() && couplings.entry_bytes <= 2
        };
        if let Some((_, couplings, inputs)) = kept().iter().find(suits) {
            return Ok((*couplings, Arc::clone(inputs)));
        }
        let Stored { couplings, buffer, .. } = self.store::<W>(false, check)?;
        let inputs = Arc::new(buffer);
        kept().push((W::BYTES, couplings, Arc::clone(&inputs)));
        Ok((couplings, inputs))
    }

    /// No flip of this variable changes the cost by more.
    pub fn reach(&self, i: usize) -> i64 {
        self.rows[i].reach(self.linear[i])
    }

    /// Every h and J is a multiple of 2 to this power.
    pub fn common_shift(&self) -> u32 {
        self.linear.iter().fold(1 << self.shift, |bits, h| bits | h).trailing_zeros()
    }

    pub fn size(&self) -> usize {
        self.linear.len()
    }

    pub fn is_dense(&self) -> bool {
        is_dense(self.size(), self.pairs)
    }

    /// Variables with a coupling.
    pub fn coupled(&self) -> usize {
        self.rows.iter().filter(|row| row.count > 0).count()
    }

    /// For each variable with a coupling: the root of the sum of their squares, and their sum.
    pub fn row_scales(&self) -> impl Iterator<Item = (f64, f64)> {
        self.rows.iter().filter(|row| row.count > 0).map(|row| (row.squares.sqrt(), row.sum as f64))
    }

    /// The cost of a vector of signs.
    pub fn cost(&self, signs: &[i32], check: Check<'_>) -> Flow<i64> {
        let mut cost =
            self.linear.iter().zip(signs).map(|(h, &sign)| h * i64::from(sign < 0)).sum();
        each_term(&self.qubo, &self.numbers, check, |i, j, value| {
            cost += value * i64::from(i != j && signs[i] & signs[j] < 0)
        })?;
        Ok(cost)
    }

    /// The sum of row i of the symmetric Q, doubled.
    pub fn row_sum(&self, i: usize) -> i64 {
        2 * self.linear[i] + self.rows[i].sum
    }

    /// No cost is lower: every negative coefficient counts, and no positive one.
    pub fn floor(&self) -> i64 {
        let negative: i64 = self.rows.iter().map(|row| (row.sum - row.magnitude) / 2).sum();
        self.linear.iter().map(|&h| h.min(0)).sum::<i64>() + negative / 2
    }

    /// The same, or the cost if every spin could follow its field and all its couplings at once.
    /// The cut of a bipartite graph reaches that.
    pub fn lower_bound(&self) -> i64 {
        let eighths = |(i, (&h, row)): (usize, (&i64, &Row))| {
            4 * i128::from(h) + i128::from(row.sum - row.magnitude)
                - 2 * i128::from(self.row_sum(i).abs())
        };
        let total: i128 = self.linear.iter().zip(&self.rows).enumerate().map(eighths).sum();
        self.floor().max(-((-total).div_euclid(8)) as i64)
    }

    /// What a word must hold. Any one entry, even with its repeats, is within twice the flip bound.
    pub fn word_bound(&self) -> i128 {
        i128::from(self.flip_bound).max((2 * i128::from(self.flip_bound)) >> self.shift)
    }

    pub fn fewest_couplings(&self) -> u32 {
        self.rows.iter().map(|row| row.count).min().unwrap_or(0)
    }

    /// Flipping every variable changes nothing, as in Max-Cut.
    pub fn is_symmetric(&self) -> bool {
        (0..self.size()).all(|i| self.row_sum(i) == 0)
    }

    pub fn graph(&self, check: Check<'_>) -> Flow<Graph> {
        let mut graph = Graph::with_capacity(self.size());
        for rows in self.rows.chunks(1 << 16) {
            graph.extend(rows.iter().map(|row| Vec::with_capacity(row.count as usize)));
            check()?;
        }
        each_term(&self.qubo, &self.numbers, check, |i, j, value| {
            if i != j {
                graph[i].push((j as u32, value));
                graph[j].push((i as u32, value));
            }
        })?;
        for lists in graph.chunks_mut(1 << 14) {
            lists.iter_mut().for_each(merge_repeats);
            check()?;
        }
        Ok(graph)
    }

    /// Stores the couplings in the narrowest entries that hold them.
    pub fn store<W: Word + Pod>(&self, with_weights: bool, check: Check<'_>) -> Flow<Stored> {
        if !self.is_dense() {
            return self.store_sparse::<W>(with_weights, check);
        }
        let largest = self.largest >> self.shift;
        if largest <= i8::MAX.into()
            && let Some(stored) = self.store_dense::<i8>(with_weights, check)?
        {
            return Ok(stored);
        }
        if largest <= i16::MAX.into()
            && let Some(stored) = self.store_dense::<i16>(with_weights, check)?
        {
            return Ok(stored);
        }
        Ok(self.store_dense::<W>(with_weights, check)?.expect("a word holds any entry"))
    }

    fn allocate(&self, stride: usize, entry_bytes: usize, with_weights: bool) -> Flow<Stored> {
        let (n, mut lines) = (self.size(), 0);
        let (entries, sparse) = if stride == 0 { (2 * self.pairs, 1) } else { (n * stride, 0) };
        if entries * entry_bytes >= u32::MAX as usize - LINE {
            warpsearch_base::refuse!(
                "the couplings would take {} MB, past the limit of 4096",
                (entries * entry_bytes) >> 20
            );
        }
        let couplings = Couplings {
            unit: 1 << self.shift,
            size: n as u32,
            stride: stride as u32,
            entry_bytes: entry_bytes as u32,
            row_length: (entries / n) as u32,
            linear: Layout::take(&mut lines, n),
            entries: Layout::take(&mut lines, entries * entry_bytes),
            starts: Layout::take(&mut lines, sparse * (n + 1)),
            columns: Layout::take(&mut lines, sparse * entries),
        };
        let rank_weights = Layout::take(&mut lines, if with_weights { n } else { 0 });
        limits::fit_in_memory(lines * LINE, 1, "the instance")?;
        let mut buffer = Buffer::zeroed(lines);
        buffer.array_mut(couplings.linear)[..n].copy_from_slice(&self.linear);
        Ok(Stored { couplings, rank_weights, buffer })
    }

    /// `None` if repeated terms add up to more than `E` holds.
    fn store_dense<E: Element + Pod>(
        &self,
        with_weights: bool,
        check: Check<'_>,
    ) -> Flow<Option<Stored>> {
        let (n, stride, mut fits) = (self.size(), self.size().next_multiple_of(128), true);
        let mut stored = self.allocate(stride, E::BYTES, with_weights)?;
        let entries = stored.buffer.array_mut(stored.couplings.entries.cast::<E>());
        each_term(&self.qubo, &self.numbers, check, |i, j, value| {
            if i != j {
                let entry = &mut entries[i.min(j) * stride + i.max(j)];
                let sum = entry.wide() + (value >> self.shift);
                *entry = E::wrap(sum);
                fits &= entry.wide() == sum;
            }
        })?;
        // Mirrored in squares, which stay in the cache.
        for top in (0..n).step_by(64) {
            for left in (0..=top).step_by(64) {
                for i in top..n.min(top + 64) {
                    (left..i.min(left + 64))
                        .for_each(|j| entries[i * stride + j] = entries[j * stride + i]);
                }
            }
            if top >= 2048 {
                check()?;
            }
        }
        Ok(fits.then_some(stored))
    }

    fn store_sparse<W: Word + Pod>(&self, with_weights: bool, check: Check<'_>) -> Flow<Stored> {
        let mut stored = self.allocate(0, W::BYTES, with_weights)?;
        let Couplings { starts, columns, entries, .. } = stored.couplings;
        let (starts, columns, entries) =
            stored.buffer.three_arrays_mut(starts, columns, entries.cast::<W>());
        // While the rows fill, each one's cursor stands in the place of the next one's start.
        for i in 1..self.size() {
            starts[i + 1] = starts[i] + self.rows[i - 1].count as i32;
        }
        each_term(&self.qubo, &self.numbers, check, |i, j, value| {
            for (row, column) in [(i, j), (j, i)].into_iter().filter(|_| i != j) {
                let at = starts[row + 1] as usize;
                (columns[at], entries[at]) = (column as i32, W::wrap(value >> self.shift));
                starts[row + 1] += 1;
            }
        })?;
        // Repeats must merge: two GPU threads would otherwise update one field at once.
        let (mut kept, mut read, mut place) = (0, 0, vec![usize::MAX; self.size()]);
        for row in 0..self.size() {
            let first = kept;
            for at in std::mem::replace(&mut read, starts[row + 1] as usize)..read {
                let place = &mut place[columns[at] as usize];
                if (first..kept).contains(place) {
                    entries[*place] = entries[*place].plus(entries[at]);
                } else {
                    (*place, columns[kept], entries[kept]) = (kept, columns[at], entries[at]);
                    kept += 1;
                }
            }
            starts[row + 1] = kept as i32;
            if row % 65536 == 65535 {
                check()?;
            }
        }
        Ok(stored)
    }
}
