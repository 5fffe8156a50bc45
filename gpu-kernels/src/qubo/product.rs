//! A matrix of bytes times a pack of vectors of 0 and 1: on tensor cores where a GPU has them, and
//! else by each back end's dot product of four bytes.

use crate::{
    Element, Index, Input, Lanes, Lanes32, Layout, MOST_BYTE_DOTS, MOST_THREADS, PACK, Resident,
    Share, Staged, Team, Vector,
};
use core::ops::Range;

const LANES: Index = PACK as Index;
/// The most rows of one product: a tile for each warp of a full block.
pub(super) const BAND: Index = 256;

/// The rows and the vectors of lanes whose sums a worker keeps in its registers.
#[inline(always)]
fn tile<T: Team>() -> [usize; 2] {
    match Vector::<T, i32>::COUNT {
        1 => [8, 1],
        16 => [8, 2],
        _ => [4, 2],
    }
}

/// Rows of signed bytes, whose length is a multiple of 128.
#[derive(Clone, Copy)]
pub(super) struct ByteRows {
    pub bytes: Input<i8>,
    /// Where row 0 starts.
    pub first: Index,
    pub stride: Index,
}

impl ByteRows {
    /// The word at which a row starts. Past the last of `rows` it is that one's.
    #[inline(always)]
    pub fn start(self, row: Index, rows: &Range<Index>) -> Index {
        (self.first + row.min(rows.end - 1) * self.stride) / 4
    }
}

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Product {
    /// The vectors: a word holds four variables of one, in its bytes. See [`Product::place`].
    pub ones: Resident<i32>,
    /// The result, by row of the band and then by vector.
    pub sums: Staged<i32>,
    /// A vector's doubled cost is the sum of a part that each group keeps.
    costs: Resident<i64>,
}

impl Product {
    pub fn new(size: usize, layout: &mut Layout) -> Self {
        Self {
            ones: layout.resident(size.next_multiple_of(128) / 4 * PACK),
            sums: layout.staged(size.next_multiple_of(32).min(BAND as usize) * PACK),
            costs: layout.resident(MOST_THREADS),
        }
    }

    /// Where a vector has the four variables from 4 · `quad` on. Warps shuffle the vectors, which
    /// spreads the loads of a tensor core's operand over all banks of shared memory.
    #[inline(always)]
    pub fn place<T: Team>(quad: Index, lane: Index) -> Index {
        quad * LANES + if T::POLICY.scope.has_warps() { lane ^ (quad / 4 % 4 * 8) } else { lane }
    }

    /// Sets all vectors, from each one's value of each variable below `size`.
    #[inline(always)]
    pub fn fill<T: Team>(&self, team: T, size: Index, value: impl Fn(Index, Index) -> i32) {
        for at in team.each(self.ones.length()) {
            let (quad, lane) = (at / LANES, at % LANES);
            let byte =
                inlined!(|i: Index| if i < size { value(i, lane) << (i % 4 * 8) } else { 0 });
            let [a, b, c, d] = four!(|k| byte(4 * quad + k as Index));
            self.ones.set(team, Self::place::<T>(quad, lane), a | b | c | d);
        }
        team.sync();
    }

    #[inline(always)]
    pub fn value<T: Team>(&self, team: T, variable: Index, lane: Index) -> i32 {
        self.ones.get(team, Self::place::<T>(variable / 4, lane)) >> (variable % 4 * 8) & 1
    }

    /// Fills `sums` for a band of rows, over columns that start and end at multiples of 128.
    #[inline(always)]
    pub fn multiply<T: Team>(
        &self,
        team: T,
        matrix: ByteRows,
        rows: Range<Index>,
        columns: Range<Index>,
    ) {
        team.sync();
        #[cfg(any(target_arch = "nvptx64", feature = "rust-cuda"))]
        if T::POLICY.scope.has_warps() && crate::device::toolchain::has_sm_80() {
            super::tensor::multiply(self, team, matrix, rows, columns);
            return team.sync();
        }
        let [rows_at_once, vectors] = tile::<T>();
        for top in Share::new(team.group(), rows_at_once as Index, rows.clone()) {
            let starts = eight!(|k| matrix.start(top + k as Index, &rows));
            let width = Vector::<T, i32>::COUNT;
            for lane in Share::new(team.in_group(), vectors as Index * width, 0..LANES) {
                let (mut sums, mut from) =
                    (two!(|_v| eight!(|_k| team.zero::<i32>())), columns.start);
                while from < columns.end {
                    let quads = from / 4..columns.end.min(from + 4 * MOST_BYTE_DOTS) / 4;
                    let more = self.dots(team, matrix.bytes.cast(), starts, lane, quads);
                    sums = two!(|v| eight!(|k| sums[v][k] + more[v][k].settled_dots()));
                    from += 4 * MOST_BYTE_DOTS;
                }
                two!(|v| eight!(|k| if v < vectors && k < rows_at_once {
                    let row = top - rows.start + k as Index;
                    self.sums.store(team, row * LANES + lane + v as Index * width, sums[v][k]);
                }));
            }
        }
        team.sync();
    }

    /// One [`tile`]'s sums over some quads, by vector of lanes and then by row.
    #[inline(always)]
    fn dots<T: Team>(
        &self,
        team: T,
        words: Input<i32>,
        starts: [Index; 8],
        lane: Index,
        quads: Range<Index>,
    ) -> [[Vector<T, i32>; 8]; 2] {
        let ([rows, vectors], mut sums) = (tile::<T>(), two!(|_v| eight!(|_k| team.zero::<i32>())));
        let mut add = inlined!(|quad: Index, bytes: [i32; 8]| {
            two!(|v| if v < vectors {
                let ones = self.ones.load(
                    team,
                    Self::place::<T>(quad, lane + v as Index * Vector::<T, i32>::COUNT),
                );
                eight!(|k| if k < rows {
                    sums[v][k] = sums[v][k].plus_dot_of_bytes(ones, team.splat(bytes[k]));
                });
            });
        });
        if T::POLICY.access_words == 4 {
            for quad in (quads.start / 4..quads.end / 4).map(|four| 4 * four) {
                let bytes = eight!(|k| team.read_four(words, starts[k] + quad));
                four!(|part| add(quad + part as Index, eight!(|k| bytes[k][part])));
            }
        } else {
            for quad in quads {
                add(quad, eight!(|k| words.get(team, starts[k] + quad)));
            }
        }
        sums
    }

    #[inline(always)]
    pub fn clear_costs<T: Team>(&self, team: T) {
        team.sync();
        team.each(self.costs.length()).for_each(inlined!(|at| self.costs.set(team, at, 0)));
        team.sync();
    }

    /// Adds `term(row, lane)` to each vector's doubled cost, over the rows at which it is 1.
    #[inline(always)]
    pub fn add_rows<T: Team>(
        &self,
        team: T,
        rows: &Range<Index>,
        term: impl Fn(Index, Index) -> i64,
    ) {
        for lane in Share::new(team.in_group(), 1, 0..LANES) {
            let mut sum = 0i64;
            for row in team.rows(rows.start, rows.end) {
                sum = sum.wrapping_add(term(row, lane) & -self.value(team, row, lane).wide());
            }
            self.costs.add(team, team.group().worker * LANES + lane, sum);
        }
    }

    /// Adds `factor` times a band's part of xᵀMx. M is symmetric, so only its lower triangle is read.
    #[inline(always)]
    pub fn add_band<T: Team>(&self, team: T, matrix: ByteRows, rows: Range<Index>, factor: i64) {
        let (mut columns, mut factor) = (rows.start..rows.end.next_multiple_of(128), factor);
        // The square on the diagonal holds each pair twice already.
        while !columns.is_empty() {
            self.multiply(team, matrix, rows.clone(), columns.clone());
            let sum = inlined!(|row, lane| self.sums.get(team, (row - rows.start) * LANES + lane));
            self.add_rows(
                team,
                &rows,
                inlined!(|row, lane| sum(row, lane).wide().wrapping_mul(factor)),
            );
            (columns, factor) = (0..columns.start, factor.wrapping_mul(2));
        }
    }

    /// A vector's doubled cost, after a barrier.
    #[inline(always)]
    pub fn doubled_cost<T: Team>(&self, team: T, lane: Index) -> i64 {
        let parts =
            (0..team.group().workers).map(|group| self.costs.get(team, group * LANES + lane));
        parts.fold(0, i64::wrapping_add)
    }
}
