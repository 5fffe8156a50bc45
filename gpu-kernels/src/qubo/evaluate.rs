//! xᵀQx for a tile of vectors at once.
//!
//! Dense rows are taken in bands, and only their lower triangle is read. Bytes go through the
//! [`Product`]. Wider entries come in panels that stay in the cache while every vector of the tile
//! uses them, and only the rows where x is 1 are read.

use super::Couplings;
use super::product::{ByteRows, Product};
use crate::{
    Element, Index, Kernel, Lanes, Layout, PACK, Search, Share, Staged, State, Team, Vector, Word,
};

/// Vectors per search slot.
pub const TILE: usize = PACK;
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
    /// Each vector's cost, doubled, unless the product has it.
    sums: State<i64>,
    /// At the end, the low and the high word of each cost.
    pub costs: State<i32>,
    /// For each vector: where its rows of the band start, and after them how many there are.
    ones: Staged<i32>,
    product: Product,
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
        let has_bytes = input.has_dense_bytes();
        let ones = layout.staged(if has_bytes { 0 } else { TILE * (BAND as usize + 1) });
        (
            Self {
                input,
                vectors: layout.best,
                sums,
                costs,
                ones,
                product: Product::new(if has_bytes { input.size as usize } else { 0 }, &mut layout),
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
        let columns = Vector::<T, W>::COUNT * T::POLICY.unroll;
        let (span, end) =
            (team.in_team().workers * columns, (top + BAND).min(input.stride as Index));
        let mut panel = 0;
        while panel < end {
            for vector in 0..TILE as Index {
                let (list, mut sum) = (vector * (BAND + 1), 0);
                let last = end.min(panel + span.max(PANEL));
                for first in Share::new(team.in_team(), columns, panel..last) {
                    let x = vector * pitch + first;
                    let entries = inlined!(|at| input.dense::<T, W>(team, at));
                    let products = self.products(team, list, first, x, entries).sum().wide();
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
        let (input, product, pitch) =
            (&self.input, &self.product, Self::pitch(self.input.size) as Index);
        if search.status.setup == 0 {
            product.clear_costs(team);
            product.fill(team, n, inlined!(|i, vector| self.vectors.get(team, vector * pitch + i)));
        }
        while search.running() {
            let top = search.status.setup.index();
            let rows = BAND.min(n - top);
            if input.has_dense_bytes() {
                let matrix =
                    ByteRows { bytes: input.entries, first: 0, stride: input.stride as Index };
                product.add_band(team, matrix, top..top + rows, input.unit);
                product.add_rows(
                    team,
                    &(top..top + rows),
                    inlined!(|i, _| 2 * input.linear.get(team, i)),
                );
            } else {
                if input.is_dense() {
                    self.add_dense_band(team.wide(), top, rows);
                }
                (0..TILE as Index)
                    .for_each(inlined!(|vector| self.add_rows(team, vector, top, rows)));
            }
            search.status.setup += rows as i64;
            search.status.converged = top + rows == n;
            search.spend(BAND * TILE as Index / 4, self.input.row_length as Index);
        }
        team.sync();
        for vector in team.each(TILE as Index) {
            let cost = (self.sums.get(team, vector) + product.doubled_cost(team, vector)) >> 1;
            self.costs.set(team, 2 * vector, cost as i32);
            self.costs.set(team, 2 * vector + 1, (cost >> 32) as i32);
        }
    }
}
