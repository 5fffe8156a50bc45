//! Rewrites any QAP in the kernels' form: a linear term, and symmetric and antisymmetric terms
//! with zero diagonals, over the facilities and locations that are not fixed.
//!
//! A pair costs a·b + a′·b′, where ′ is the transposed entry. That is
//! - 2 · a·b if both matrices are symmetric,
//! - (a + a′)·b if B is, and a·(b + b′) if A is,
//! - ((a + a′)(b + b′) + (a − a′)(b − b′)) / 2 if neither is.

use super::placing::Placing;
use crate::Qap;
use bytemuck::Pod;
use warpsearch_base::limits;
use warpsearch_base::number::Scale;
use warpsearch_kernels::qap::Factors;
use warpsearch_kernels::qap::Matrices;
use warpsearch_kernels::{LINE, Layout, Word};
use warpsearch_runtime::backend::Buffer;
use warpsearch_runtime::engine::{Check, Flow, Units};

/// Does `work` on each row, and checks every so often.
pub(super) fn each_row(rows: usize, check: Check<'_>, mut work: impl FnMut(usize)) -> Flow<()> {
    for row in 0..rows {
        work(row);
        if row % 64 == 63 && rows > 256 {
            check()?;
        }
    }
    Ok(())
}

/// The free rows and columns of one matrix, as integers. Rows past them are empty facilities.
struct Side<'a> {
    values: &'a [f64],
    order: usize,
    scale: Scale,
    sign: i64,
    free: Vec<usize>,
    symmetric: bool,
    /// Term 0 is the matrix plus its transpose.
    folded: bool,
}

/// The extremes of one term's matrix.
#[derive(Clone, Copy, Default)]
struct Spread {
    low: i64,
    high: i64,
    /// The largest sum of magnitudes in a row.
    row: i128,
}

impl Side<'_> {
    fn original(&self, i: usize, j: usize) -> i64 {
        self.sign * self.scale.apply(self.values[i * self.order + j])
    }

    fn at(&self, i: usize, j: usize) -> i64 {
        self.free.get(i).zip(self.free.get(j)).map_or(0, |(&i, &j)| self.original(i, j))
    }

    fn entry(&self, term: usize, i: usize, j: usize) -> i64 {
        match term {
            _ if i == j => 0,
            0 if !self.folded => self.at(i, j),
            0 if self.symmetric => 2 * self.at(i, j),
            0 => self.at(i, j) + self.at(j, i),
            _ => self.at(i, j) - self.at(j, i),
        }
    }

    fn find_symmetry(&mut self, check: Check<'_>) -> Flow<()> {
        let mut symmetric = true;
        each_row(self.free.len(), check, |i| {
            symmetric = symmetric && (0..i).all(|j| self.at(i, j) == self.at(j, i));
        })?;
        (self.symmetric, self.folded) = (symmetric, !symmetric);
        Ok(())
    }

    fn spread(&self, term: usize, check: Check<'_>) -> Flow<Spread> {
        let mut spread = Spread::default();
        each_row(self.free.len(), check, |i| {
            let mut row = 0;
            for entry in (0..self.free.len()).map(|j| self.entry(term, i, j)) {
                (spread.low, spread.high) = (spread.low.min(entry), spread.high.max(entry));
                row += i128::from(entry.abs());
            }
            spread.row = spread.row.max(row);
        })?;
        Ok(spread)
    }
}

/// The narrow copies of A that the hardware can use. See [`Factors`].
#[derive(Clone, Copy)]
pub struct NarrowForms {
    pub pairs: bool,
    pub bytes: bool,
}

pub struct Terms<'a> {
    pub size: usize,
    pub units: Units,
    /// No swap changes the cost by more.
    pub delta_bound: i128,
    /// With forbidden places: each adds this much to the cost, and more than half of it shows one.
    pub forbidding: Option<i64>,
    flow: Side<'a>,
    distance: Side<'a>,
    /// 1, or 2 if neither matrix is symmetric.
    count: usize,
    /// By location, then facility. Empty if it is all zero.
    linear: Vec<i64>,
    /// The widest range of entries in a term's matrix.
    range: i64,
    largest_linear: i64,
}

impl<'a> Terms<'a> {
    pub fn new(qap: &'a Qap, check: Check<'_>) -> Flow<Self> {
        let side = |values, order, scale, sign, free| Side {
            values,
            order,
            scale,
            sign,
            free,
            symmetric: true,
            folded: false,
        };
        let mut flow = side(
            &qap.flow,
            qap.facilities,
            qap.flow_scale,
            qap.sense.sign(),
            qap.free_facilities(),
        );
        let mut distance =
            side(&qap.distance, qap.locations, qap.distance_scale, 1, qap.free_locations());
        flow.find_symmetry(check)?;
        distance.find_symmetry(check)?;
        let (size, count) =
            (distance.free.len(), if flow.folded && distance.folded { 2 } else { 1 });
        let fixed: Vec<_> = (0..).zip(&qap.fixed).filter_map(|(i, l)| Some((i, (*l)?))).collect();
        let placing = Placing::new(qap);
        let linear = linear_term(&flow, &distance, &fixed, &placing, count as i64, check)?;
        let halved = flow.symmetric && distance.symmetric && linear.is_empty();
        flow.folded |= distance.symmetric && !halved;

        let largest_linear = linear.iter().map(|entry| entry.abs()).max().unwrap_or(0);
        let (mut delta_bound, mut range) = (4 * i128::from(largest_linear), 0);
        for term in 0..count {
            // A swap rewrites two rows of one matrix, each entry by at most the other's range.
            let (a, b) = (flow.spread(term, check)?, distance.spread(term, check)?);
            delta_bound +=
                2 * (a.row * i128::from(b.high - b.low)).min(b.row * i128::from(a.high - a.low));
            range = range.max(a.high - a.low).max(b.high - b.low);
        }
        let among_fixed =
            fixed.iter().flat_map(|&(i, k)| fixed.iter().map(move |&(j, l)| (i, j, k, l)));
        let constant: i64 = among_fixed
            .map(|(i, j, k, l)| flow.original(i, j) * distance.original(k, l))
            .chain(fixed.iter().map(|&(i, l)| placing.cost(i, l)))
            .sum();
        let units = Units {
            offset: i128::from(constant) * count as i128,
            step: if halved { 2 } else { 1 },
            factor: qap.scale().factor * count as f64,
            ..Units::new(qap.sense, qap.scale())
        };
        Ok(Self {
            size,
            units,
            delta_bound,
            flow,
            distance,
            count,
            linear,
            range,
            largest_linear,
            forbidding: placing.forbidding().map(|cost| cost * count as i64),
        })
    }

    /// What a word must hold.
    pub fn word_bound(&self) -> i128 {
        self.delta_bound.max(self.range.max(self.largest_linear).into())
    }

    /// 1, or 2 if neither matrix is symmetric.
    pub fn count(&self) -> usize {
        self.count
    }

    /// An entry of one term's A.
    pub fn flow_entry(&self, term: usize, i: usize, j: usize) -> i64 {
        self.flow.entry(term, i, j)
    }

    pub fn distance_entry(&self, term: usize, k: usize, l: usize) -> i64 {
        self.distance.entry(term, k, l)
    }

    /// By location, then facility. Empty if it is all zero.
    pub fn linear(&self) -> &[i64] {
        &self.linear
    }

    pub fn cost(&self, place: &[i32]) -> i64 {
        let at = |i: usize| place[i] as usize;
        let row = |j: usize| {
            let pairs = (0..self.count).flat_map(|term| {
                (0..j).map(move |i| {
                    self.flow.entry(term, j, i) * self.distance.entry(term, at(j), at(i))
                })
            });
            pairs.sum::<i64>() + self.linear.get(at(j) * self.size + j).unwrap_or(&0)
        };
        (0..self.size).map(row).sum()
    }

    pub fn flow_between(&self, i: usize, j: usize) -> i64 {
        self.flow.entry(0, i, j)
    }

    pub fn distance_between(&self, k: usize, l: usize) -> i64 {
        self.distance.entry(0, k, l)
    }

    /// Whether swapping two facilities costs nothing in any assignment.
    pub fn are_twins(&self, i: usize, j: usize) -> bool {
        let alike = |term, k| match term {
            0 if k == i || k == j => true,
            _ => self.flow.entry(term, i, k) == self.flow.entry(term, j, k),
        };
        self.linear.chunks(self.size).all(|location| location[i] == location[j])
            && (0..self.count).all(|term| (0..self.size).all(|k| alike(term, k)))
    }

    /// The cost of swapping i and j in `place`.
    pub fn delta(&self, place: &[i32], i: usize, j: usize) -> i64 {
        let (u, v) = (place[i] as usize, place[j] as usize);
        let linear = |l: usize, facility| self.linear.get(l * self.size + facility).unwrap_or(&0);
        let mut delta = linear(v, i) + linear(u, j) - linear(u, i) - linear(v, j);
        for term in 0..self.count {
            let (a, b) =
                (|i, j| self.flow.entry(term, i, j), |k, l| self.distance.entry(term, k, l));
            for k in (0..self.size).filter(|&k| k != i && k != j) {
                delta += (a(i, k) - a(j, k)) * (b(v, place[k] as usize) - b(u, place[k] as usize));
            }
            delta += a(i, j) * (b(v, u) - b(u, v));
        }
        delta
    }

    /// Writes the matrices as the kernels read them.
    pub fn lay_out<W: Word + Pod>(
        &self,
        forms: NarrowForms,
        kinds: &[i32],
        check: Check<'_>,
    ) -> Flow<(Matrices<W>, Buffer)> {
        let n = self.size;
        // An odd number of lines per row keeps a column from crowding into a few cache sets.
        let unit = (LINE / W::BYTES).max(16);
        let stride = (n.div_ceil(unit) | usize::from(n > 2 * unit)) * unit;
        let is_narrow = |most: i64| W::BYTES == 4 && self.count == 1 && self.range <= most;
        let paired = forms.pairs && is_narrow(i16::MAX.into());
        let in_bytes = forms.bytes && is_narrow(i8::MAX.into());
        let mut lines = 0;
        let matrices = Matrices {
            flow: Factors {
                size: n as u32,
                stride: stride as u32,
                terms: self.count as u32,
                words: Layout::take(&mut lines, self.count * n * stride),
                pairs: Layout::take(
                    &mut lines,
                    if paired { n.div_ceil(8) * 4 * stride } else { 0 },
                ),
                bytes: Layout::take(
                    &mut lines,
                    if in_bytes { Factors::<W>::byte_room(n) } else { 0 },
                ),
            },
            distance: Layout::take(&mut lines, self.count * n * stride),
            linear: Layout::take(&mut lines, if self.linear.is_empty() { 0 } else { n * stride }),
            kinds: Layout::take(&mut lines, kinds.len()),
        };
        limits::fit_in_memory(lines * LINE, 1, "the instance")?;
        let mut buffer = Buffer::zeroed(lines);
        buffer.array_mut(matrices.kinds)[..kinds.len()].copy_from_slice(kinds);
        let mut fill = |array, rows: usize, entry: &dyn Fn(usize, usize) -> i64| {
            let words: &mut [W] = buffer.array_mut(array);
            each_row(if words.is_empty() { 0 } else { rows }, check, |i| {
                (0..n).for_each(|j| words[i * stride + j] = W::wrap(entry(i, j)));
            })
        };
        let split = |row: usize| if row < n { (0, row) } else { (1, row - n) };
        for (array, side) in
            [(matrices.flow.words, &self.flow), (matrices.distance, &self.distance)]
        {
            fill(array, self.count * n, &|row, j| side.entry(split(row).0, split(row).1, j))?;
        }
        fill(matrices.linear, n, &|l, i| self.linear[l * n + i])?;
        fill(matrices.flow.pairs, n.div_ceil(2), &|k, j| {
            self.flow.entry(0, 2 * k, j) & 0xFFFF | self.flow.entry(0, 2 * k + 1, j) << 16
        })?;
        let bytes: &mut [i8] = buffer.array_mut(matrices.flow.bytes);
        each_row(if in_bytes { n } else { 0 }, check, |i| {
            (0..n).for_each(|j| {
                bytes[Factors::<W>::byte_place(n, i, j)] = self.flow.entry(0, i, j) as i8
            });
        })?;
        Ok((matrices, buffer))
    }
}

/// The flows between a fixed facility and each free one.
struct Tie {
    location: usize,
    to: Vec<i64>,
    /// `None` if they are the same both ways.
    from: Option<Vec<i64>>,
}

fn add_multiple(sum: &mut [i64], factor: i64, row: &[i64]) {
    if factor != 0 {
        sum.iter_mut().zip(row).for_each(|(sum, entry)| *sum += factor * entry);
    }
}

/// What each free facility costs at each free location through the diagonals and fixed facilities.
fn linear_term(
    flow: &Side<'_>,
    distance: &Side<'_>,
    fixed: &[(usize, usize)],
    placing: &Placing<'_>,
    factor: i64,
    check: Check<'_>,
) -> Flow<Vec<i64>> {
    let n = distance.free.len();
    let has_diagonal = |side: &Side<'_>| (0..n).any(|i| side.at(i, i) != 0);
    if fixed.is_empty() && placing.is_free() && !(has_diagonal(flow) && has_diagonal(distance)) {
        return Ok(Vec::new());
    }
    let gather = |entry: &dyn Fn(usize) -> i64| -> Vec<i64> {
        flow.free.iter().map(|&i| entry(i)).collect()
    };
    let ties: Vec<Tie> = fixed
        .iter()
        .map(|&(j, location)| {
            let (to, from) = (gather(&|i| flow.original(i, j)), gather(&|i| flow.original(j, i)));
            Tie { location, from: (from != to).then_some(from), to }
        })
        .collect();
    let mut linear = vec![0; n * n];
    for (row, &l) in linear.chunks_mut(n.max(1)).zip(&distance.free) {
        for Tie { location: k, to, from } in &ties {
            let (there, back) = (distance.original(l, *k), distance.original(*k, l));
            match from {
                Some(from) => [(there, to), (back, from)]
                    .into_iter()
                    .for_each(|(length, flows)| add_multiple(row, length, flows)),
                None => add_multiple(row, there + back, to),
            }
        }
        for (entry, &i) in row.iter_mut().zip(&flow.free) {
            let own = flow.original(i, i) * distance.original(l, l) + placing.cost(i, l);
            *entry = factor * (*entry + own);
        }
        if n > 256 {
            check()?;
        }
    }
    Ok(linear)
}
