//! The instance, the current assignment, and its cost.
//!
//! The cost is Σᵢ L[p(i)][i] + Σₜ Σ_{i<j} Aₜ[i][j] · Bₜ[p(i)][p(j)]. Term 0 has symmetric
//! matrices; term 1, if there is one, antisymmetric ones. All diagonals are zero.

use crate::{Element, Index, Input, Lanes, Layout, Search, Staged, State, Team, Word};

/// An instance in the form above.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Matrices<W> {
    /// n.
    pub size: u32,
    /// Elements from one row to the next.
    pub stride: u32,
    /// 1 or 2.
    pub terms: u32,
    /// Each term's A.
    pub flow: Input<W>,
    /// Each term's B.
    pub distance: Input<W>,
    /// L, by location and then facility. Optional.
    pub linear: Input<W>,
    /// Rows 2k and 2k + 1 of A as pairs of 16-bit numbers, filled up to a multiple of eight
    /// rows. Optional, and only for one term in 32-bit words.
    pub paired_flow: Input<W>,
    /// Facilities of one kind change places at no cost, and tabu search never swaps them. Optional.
    pub kinds: Input<i32>,
}

/// The arrays that all QAP searches keep.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Model<W> {
    pub(super) input: Matrices<W>,
    pub(super) best: State<i32>,
    /// p: each facility's location.
    pub(super) place: State<i32>,
    /// The cost of swapping i and j, at row j and column i < j.
    pub(super) deltas: State<W>,
    /// Paul's B′[i][j] = B[p(i)][p(j)]. Optional.
    pub(super) permuted: State<W>,
    /// The product A · b.
    pub(super) product: State<W>,
    /// What a swap of r and s adds to the deltas of r, and then to those of s.
    pub(super) patches: State<W>,
    /// a: row r minus row s of A.
    pub(super) flow_change: Staged<W>,
    /// b: row s minus row r of B′.
    pub(super) distance_change: Staged<W>,
    /// b in 16 bits, for `paired_flow`.
    pub(super) narrow_change: Staged<i16>,
}

impl<W: Word> Model<W> {
    /// Lays out the arrays, with or without B′.
    pub fn new(input: Matrices<W>, keep_permuted: bool, layout: &mut Layout) -> Self {
        let (n, stride, terms) = (input.size as usize, input.stride as usize, input.terms as usize);
        Self {
            input,
            best: layout.best,
            place: layout.state(n),
            product: layout.state(stride),
            patches: layout.state(2 * stride),
            deltas: layout.state(n * stride),
            permuted: layout.state(if keep_permuted { terms * n * stride } else { 0 }),
            flow_change: layout.staged(terms * stride),
            distance_change: layout.staged(terms * stride),
            narrow_change: layout.staged(if input.paired_flow.exists() { stride } else { 0 }),
        }
    }

    #[inline(always)]
    pub(super) fn size(&self) -> Index {
        self.input.size as Index
    }

    #[inline(always)]
    pub(super) fn terms(&self) -> Index {
        self.input.terms as Index
    }

    /// Where a row starts.
    #[inline(always)]
    pub(super) fn row(&self, row: Index) -> Index {
        row * self.input.stride as Index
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
            for i in team.each(n) {
                self.place.set(team, i, self.best.get(team, i));
            }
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
                        cost += input.flow.get(team, row + i).wide() * distance.wide();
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
        let (flow, permuted) = (self.input.flow, self.permuted);
        let mut sum = team.splat(W::wrap(0));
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
        (r, s, delta): (Index, Index, W),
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
            for i in team.vectors::<i32>(n) {
                self.best.store(team, i, self.place.load(team, i));
            }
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
                let flow = input.flow.get(team, self.term_row(term, j) + i);
                cost += flow.wide() * input.distance.get(team, far).wide();
            }
        }
        cost
    }
}
