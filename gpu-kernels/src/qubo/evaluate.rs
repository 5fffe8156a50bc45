//! xᵀQx for a tile of vectors at once.
//!
//! Dense rows are taken in bands, and a band in panels that stay in the cache while every vector
//! of the tile uses them. Only the rows where x is 1, and only the lower triangle, are read.

use super::Couplings;
use crate::{
    Element, Index, Kernel, Lanes, Layout, Search, Share, Staged, State, Team, Vector, Word,
};

/// Vectors per search slot.
pub const TILE: usize = 64;
/// Rows per step.
const BAND: Index = 128;
/// The fewest columns in a panel.
const PANEL: Index = 256;

/// Evaluation. [`Layout::best`] holds the tile: `TILE` rows of 0 and 1, each `pitch` long.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Evaluate<W> {
    input: Couplings,
    vectors: State<i32>,
    /// Each vector's cost, doubled.
    sums: State<i64>,
    /// At the end, the low and the high word of each cost.
    pub costs: State<i32>,
    /// For each vector: where its rows of the band start, and after them how many there are.
    ones: Staged<i32>,
    /// For a CPU: the vectors again, with the byte −1 for each 1.
    masks: State<i8>,
    /// And room for one vector of 16-bit sums.
    partial: Staged<i16>,
    word: core::marker::PhantomData<W>,
}

impl<W: Word> Evaluate<W> {
    /// From one vector to the next.
    #[inline(always)]
    pub fn pitch(size: u32) -> u32 {
        size.next_multiple_of(BAND as u32)
    }

    /// Lays out the arrays.
    pub fn new(input: Couplings) -> (Self, Layout) {
        let mut layout = Layout::new(TILE * Self::pitch(input.size) as usize);
        let (costs, sums) = (layout.result(2 * TILE), layout.state(TILE));
        let ones = layout.staged(TILE * (BAND as usize + 1));
        (
            Self {
                input,
                vectors: layout.best,
                sums,
                costs,
                ones,
                masks: layout.state(TILE * Self::pitch(input.size) as usize),
                partial: layout.staged(1),
                word: core::marker::PhantomData,
            },
            layout,
        )
    }

    #[inline(always)]
    fn add<T: Team>(&self, team: T, vector: Index, share: i64) {
        let total = team.total(share);
        if team.leads() {
            self.sums.add(team, vector, total);
        }
    }

    /// The band's linear terms and, if the rows are sparse, its couplings.
    #[inline(always)]
    fn add_rows<T: Team>(&self, team: T, vector: Index, top: Index, rows: Index) {
        let (input, x, mut sum) = (&self.input, vector * Self::pitch(self.input.size) as Index, 0);
        for i in team.each(rows) {
            let entries = if input.is_dense() { 0..0 } else { input.span(team, top + i) };
            let mut field = 0;
            for entry in entries {
                let (j, value) = input.sparse::<T, W>(team, entry);
                field += value.wide() * self.vectors.get(team, x + j).wide();
            }
            sum += self.vectors.get(team, x + top + i).wide()
                * (2 * input.linear.get(team, top + i) + input.unit * field);
        }
        self.add(team, vector, sum);
    }

    /// Sums the rows in `list` over a few vectors of columns from `first`, times x from `x` on.
    #[inline(always)]
    fn products<T: Team>(
        &self,
        team: T,
        list: Index,
        first: Index,
        x: Index,
        entries: impl Fn(Index) -> Vector<T, W>,
    ) -> Vector<T, W> {
        let (lanes, zero) = (Vector::<T, W>::COUNT, team.zero::<W>());
        let (mut fields, mut products, depth) = (four!(zero), zero, T::POLICY.unroll as usize);
        for one in 0..self.ones.get(team, list + BAND).index() {
            let row = self.ones.get(team, list + one).index() + first;
            for (part, field) in (0..).zip(&mut fields[..depth]) {
                *field = *field + entries(row + part * lanes);
            }
        }
        for (part, &field) in (0..).zip(&fields[..depth]) {
            products = products + field * self.vectors.load_as::<T, W>(team, x + part * lanes);
        }
        products
    }

    /// Whether rows of bytes are summed in pairs, for which a worker needs vectors of its own.
    #[inline(always)]
    fn sums_pairs<T: Team>(&self) -> bool {
        Vector::<T, i16>::COUNT >= 8 && self.input.entry_bytes == 1 && self.input.is_dense()
    }

    /// The same for a band's width of columns, as a sum. A lane takes two bytes of each of a band's
    /// rows, which fits 16 bits.
    #[inline(always)]
    fn paired_products<T: Team>(&self, team: T, list: Index, first: Index, x: Index) -> i64 {
        let (lanes, zero) = (Vector::<T, i16>::COUNT, team.zero::<i16>());
        let (entries, masks) = (self.input.entries.cast::<i16>(), self.masks.cast::<i16>());
        let (parts, mut total) = ((BAND / 2 / lanes) as usize, team.zero::<i32>());
        let mut sums = eight!(|_part| zero);
        let wanted = eight!(|part| masks.load(team, x / 2 + (part % parts) as Index * lanes));
        for one in 0..self.ones.get(team, list + BAND).index() {
            let row = self.ones.get(team, list + one).index() / 2 + first / 2;
            eight!(|part| if part < parts {
                let pairs = entries.load(team, row + part as Index * lanes);
                sums[part] = sums[part] + pairs.masked_pair_sum(wanted[part]);
            });
        }
        eight!(|part| if part < parts {
            self.partial.store(team, 0, sums[part]);
            total = total + self.partial.cast::<i32>().load(team, 0).pair_dot(team.splat(0x1_0001));
        });
        total.sum().wide()
    }

    #[inline(always)]
    fn add_dense_band<T: Team>(&self, team: T, top: Index, rows: Index) {
        let (input, pitch) = (&self.input, Self::pitch(self.input.size) as Index);
        for vector in team.each_staged(TILE as Index) {
            let (list, mut count) = (vector * (BAND + 1), 0);
            for i in top..top + rows {
                self.ones.set(team, list + count, i32::of(i * input.stride as Index));
                count += self.vectors.get(team, vector * pitch + i).index();
            }
            self.ones.set(team, list + BAND, i32::of(count));
        }
        team.sync();
        let columns =
            if self.sums_pairs::<T>() { BAND } else { Vector::<T, W>::COUNT * T::POLICY.unroll };
        let (span, end) =
            (team.in_team().workers * columns, (top + BAND).min(input.stride as Index));
        let mut panel = 0;
        while panel < end {
            for vector in 0..TILE as Index {
                let (list, mut sum) = (vector * (BAND + 1), 0);
                let last = end.min(panel + span.max(PANEL));
                for first in Share::new(team.in_team(), columns, panel..last) {
                    let x = vector * pitch + first;
                    // Bytes are the usual case, and get a loop without the choice of width.
                    let products = if self.sums_pairs::<T>() {
                        self.paired_products(team, list, first, x)
                    } else if input.entry_bytes == 1 {
                        let bytes = inlined!(|at| input.entries.load_as::<T, W>(team, at));
                        self.products(team, list, first, x, bytes).sum().wide()
                    } else {
                        let entries = inlined!(|at| input.dense::<T, W>(team, at));
                        self.products(team, list, first, x, entries).sum().wide()
                    };
                    // The square on the diagonal holds each pair twice already.
                    sum += products * if first < top { 2 } else { 1 };
                }
                self.add(team, vector, input.unit * sum);
            }
            panel += span.max(PANEL);
        }
    }
}

impl<W: Word> Kernel for Evaluate<W> {
    const NAME: &'static str = "qubo_evaluate";
    type Word = W;
    type Progress = ();

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, _: &mut ()) {
        let n = self.input.size as Index;
        if search.status.setup == 0 && team.leads() {
            (0..TILE as Index).for_each(|vector| self.sums.set(team, vector, 0));
        }
        if search.status.setup == 0 && self.sums_pairs::<T>() {
            for i in 0..TILE as Index * Self::pitch(self.input.size) as Index {
                self.masks.set(team, i, -self.vectors.get(team, i).to::<i8>());
            }
        }
        while search.running() {
            let top = search.status.setup.index();
            let rows = BAND.min(n - top);
            if self.input.is_dense() {
                self.add_dense_band(team.wide(), top, rows);
            }
            for vector in 0..TILE as Index {
                self.add_rows(team, vector, top, rows);
            }
            search.status.setup += rows as i64;
            search.status.converged = top + rows == n;
            search.spend(BAND * TILE as Index / 4, self.input.row_length as Index);
        }
        team.sync();
        for vector in team.each(TILE as Index) {
            let cost = self.sums.get(team, vector) >> 1;
            self.costs.set(team, 2 * vector, cost as i32);
            self.costs.set(team, 2 * vector + 1, (cost >> 32) as i32);
        }
    }
}
