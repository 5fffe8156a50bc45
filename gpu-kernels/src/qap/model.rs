//! The instance, the current assignment, and its cost.
//!
//! The cost is Σᵢ L[p(i)][i] + Σₜ Σ_{i<j} Aₜ[i][j] · Bₜ[p(i)][p(j)]. Term 0 has symmetric
//! matrices; term 1, if there is one, antisymmetric ones. All diagonals are zero.

use super::product::{Factors, Product};
use super::triangle::Triangle;
use crate::{Element, Index, Input, Lanes, Layout, Resident, Search, Staged, State, Team, Word};

/// An instance in the form above.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Matrices<W> {
    /// Each term's A, with the sizes.
    pub flow: Factors<W>,
    /// Each term's B.
    pub distance: Input<W>,
    /// L, by location and then facility. Optional.
    pub linear: Input<W>,
    /// Facilities of one kind change places at no cost, and tabu search never swaps them. Optional.
    pub kinds: Input<i32>,
}

/// The exchange of two facilities' locations, with r < s.
#[derive(Clone, Copy)]
pub(super) struct Swap<W> {
    pub r: Index,
    pub s: Index,
    /// The change in cost.
    pub delta: W,
}

/// The arrays that all QAP searches keep.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Model<W> {
    pub(super) input: Matrices<W>,
    pub(super) best: State<i32>,
    /// p: each facility's location.
    pub(super) place: Resident<i32>,
    /// Δ: the cost of each swap. For a swap of r and s, its a is row r minus row s of A, and its
    /// b is row s minus row r of B′.
    pub(super) deltas: Triangle<W>,
    /// A · b.
    pub(super) product: Product<W>,
    /// What a swap of r and s adds to the deltas of r, and then to those of s.
    pub(super) patches: Resident<W>,
    /// Paul's B′[i][j] = B[p(i)][p(j)]. Optional.
    pub(super) permuted: State<W>,
}

impl<W: Word> Model<W> {
    /// Lays out the arrays, with or without B′.
    pub fn new(input: Matrices<W>, keep_permuted: bool, layout: &mut Layout) -> Self {
        let Factors { size, stride, terms, pairs, bytes, .. } = input.flow;
        let (n, row, rows) = (size as usize, stride as usize, (terms * stride) as usize);
        let [a, b]: [Staged<W>; 2] = [layout.staged(rows), layout.staged(rows)];
        let narrow_vector = layout.staged(if pairs.exists() || bytes.exists() { row } else { 0 });
        let result = layout.resident(row);
        Self {
            input,
            best: layout.best,
            place: layout.resident(n),
            product: Product { matrices: input.flow, vector: b, narrow_vector, result },
            patches: layout.resident(2 * row),
            deltas: Triangle::new(size, stride, a, b, layout),
            permuted: layout.state(if keep_permuted { n * rows } else { 0 }),
        }
    }

    #[inline(always)]
    pub(super) fn size(&self) -> Index {
        self.input.flow.size as Index
    }

    #[inline(always)]
    pub(super) fn terms(&self) -> Index {
        self.input.flow.terms as Index
    }

    #[inline(always)]
    pub(super) fn flow(&self) -> Input<W> {
        self.input.flow.words
    }

    /// Where a row starts.
    #[inline(always)]
    pub(super) fn row(&self, row: Index) -> Index {
        row * self.input.flow.stride as Index
    }

    /// Where a row of one term's matrix starts.
    #[inline(always)]
    pub(super) fn term_row(&self, term: Index, row: Index) -> Index {
        self.row(term * self.size() + row)
    }

    #[inline(always)]
    pub(super) fn location<T: Team>(&self, team: T, facility: Index) -> Index {
        self.place.get(team, facility).index()
    }

    /// Set-up steps 0 to n: takes the start, and adds up its cost row by row.
    #[inline(always)]
    pub(super) fn take_start<T: Team>(&self, team: T, search: &mut Search) {
        let (n, input) = (self.size(), self.input);
        if search.status.setup == 0 {
            self.best.copy_to(team, self.place, n);
            team.sync();
        }
        while search.status.setup < n as i64 && search.running() {
            let j = search.status.setup.index();
            let location = self.location(team, j);
            let mut cost = 0;
            for term in 0..self.terms() {
                let (row, far_row) = (self.term_row(term, j), self.term_row(term, location));
                for i in team.each(if self.permuted.exists() { n } else { j }) {
                    let distance = input.distance.get(team, far_row + self.location(team, i));
                    if self.permuted.exists() {
                        self.permuted.set(team, row + i, distance);
                    }
                    if i < j {
                        cost += self.flow().get(team, row + i).wide() * distance.wide();
                    }
                }
            }
            search.status.cost += team.total(cost);
            if input.linear.exists() {
                search.status.cost += input.linear.get(team, self.row(location) + j).wide();
            }
            search.status.setup += 1;
            search.spend(8, n);
            if j + 1 == n {
                search.status.best = search.status.cost;
            }
        }
    }

    /// The cost of swapping i and j in O(n), from B′. For a team of one worker.
    #[inline(always)]
    pub(super) fn price<T: Team>(&self, team: T, i: Index, j: Index) -> W {
        let (flow, permuted) = (self.flow(), self.permuted);
        let mut sum = team.zero::<W>();
        for term in 0..self.terms() {
            let (i, j) = (self.term_row(term, i), self.term_row(term, j));
            for k in team.vectors::<W>(self.size()) {
                let a = flow.load(team, i + k) - flow.load(team, j + k);
                sum = sum + a * (permuted.load(team, j + k) - permuted.load(team, i + k));
            }
        }
        // The sum takes the pair itself out twice, yet a symmetric term leaves its cost unchanged.
        let pair = flow.get(team, self.row(j) + i).times(permuted.get(team, self.row(j) + i));
        let mut delta = sum.sum().plus(pair).plus(pair);
        if self.input.linear.exists() {
            let linear = self.input.linear;
            let (u, v) = (self.row(self.location(team, i)), self.row(self.location(team, j)));
            delta = delta.plus(linear.get(team, v + i)).minus(linear.get(team, u + i));
            delta = delta.plus(linear.get(team, u + j)).minus(linear.get(team, v + j));
        }
        delta
    }

    /// Swaps r and s in p and, if asked, in B′, and keeps the best solution.
    #[inline(always)]
    pub(super) fn exchange<T: Team>(
        &self,
        team: T,
        search: &mut Search,
        Swap { r, s, delta }: Swap<W>,
        with_permuted: bool,
    ) {
        let n = self.size();
        for term in 0..if with_permuted { self.terms() } else { 0 } {
            let (row_r, row_s) = (self.term_row(term, r), self.term_row(term, s));
            for i in team.vectors::<W>(n) {
                let old_r = self.permuted.load(team, row_r + i);
                self.permuted.store(team, row_r + i, self.permuted.load(team, row_s + i));
                self.permuted.store(team, row_s + i, old_r);
            }
            team.sync();
            for i in team.each(n) {
                let row = self.term_row(term, i);
                self.permuted.swap(team, row + r, row + s);
            }
        }
        if team.leads() {
            self.place.swap(team, r, s);
        }
        team.sync();
        search.status.cost += delta.wide();
        debug_assert!(n > 40 || search.status.cost == self.full_cost(team));
        if search.status.cost < search.status.best {
            search.status.best = search.status.cost;
            self.place.copy_to(team, self.best, n);
        }
    }

    /// The cost from its definition, for debug builds.
    fn full_cost<T: Team>(&self, team: T) -> i64 {
        let (input, mut cost) = (self.input, 0);
        for j in 0..self.size() {
            let v = self.location(team, j);
            if input.linear.exists() {
                cost += input.linear.get(team, self.row(v) + j).wide();
            }
            for (term, i) in (0..self.terms()).flat_map(|term| (0..j).map(move |i| (term, i))) {
                let far = self.term_row(term, v) + self.location(team, i);
                let flow = self.flow().get(team, self.term_row(term, j) + i);
                cost += flow.wide() * input.distance.get(team, far).wide();
            }
        }
        cost
    }
}
