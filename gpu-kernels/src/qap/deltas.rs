//! The matrix Δ of all swap costs, and its update after a swap.
//!
//! With the local field F[i][l] = L[l][i] + Σₖ A[i][k] · B[l][p(k)],
//!
//! Δ(i, j) = F[i][p(j)] + F[j][p(i)] − F[i][p(i)] − F[j][p(j)] + 2 A₀[i][j] · B₀′[i][j].
//!
//! Swapping r and s changes F by a rank-one term, so Δ(i, j) falls by (aᵢ − aⱼ)(bᵢ − bⱼ).
//! The pairs with r or s in them also need D[j] = F[j][p(s)] − F[j][p(r)], which is the one
//! matrix-vector product A · b. So F itself is never stored.

use super::Model;
use crate::{Element, Index, Lanes, Mask, Pair, Search, Team, Vector, Word};

impl<W: Word> Model<W> {
    /// Set-up steps n to 3n: fills the square with F, then folds it into Δ. True when done.
    #[inline(always)]
    pub(super) fn build_deltas<T: Team>(&self, team: T, search: &mut Search) -> bool {
        let n = self.size();
        while search.status.setup < 3 * n as i64 && search.running() {
            let step = search.status.setup.index();
            if step < 2 * n {
                self.fill_field_row(team, step - n);
                search.spend(n, n);
            } else {
                self.fold_row(team, step - 2 * n);
                search.spend(16, n);
            }
            team.sync();
            search.status.setup += 1;
        }
        search.status.setup == 3 * n as i64
    }

    /// Row j becomes F[·][p(j)].
    #[inline(always)]
    fn fill_field_row<T: Team>(&self, team: T, j: Index) {
        let (input, location) = (self.input, self.location(team, j));
        for term in 0..self.terms() {
            for i in team.each_staged(self.size()) {
                let far = self.term_row(term, location) + self.location(team, i);
                self.stage_distance(team, self.row(term) + i, input.distance.get(team, far));
            }
        }
        team.sync_stage();
        for i in team.vectors::<W>(self.size()) {
            let mut field = self.multiply(team, i);
            if input.linear.exists() {
                field = field + input.linear.load(team, self.row(location) + i);
            }
            self.deltas.store(team, self.row(j) + i, field);
        }
    }

    /// Row j becomes Δ(·, j). It reads other rows only on and above the diagonal.
    #[inline(always)]
    fn fold_row<T: Team>(&self, team: T, j: Index) {
        let (input, field, row) = (self.input, self.deltas, self.row(j));
        let (own, far_row) = (field.get(team, row + j), self.row(self.location(team, j)));
        for i in team.each(j) {
            let distance = input.distance.get(team, far_row + self.location(team, i));
            let pair = input.flow.get(team, row + i).times(distance);
            let other = field.get(team, self.row(i) + j).minus(field.get(team, self.row(i) + i));
            field.add(team, row + i, other.minus(own).plus(pair).plus(pair));
        }
    }

    #[inline(always)]
    fn stage_distance<T: Team>(&self, team: T, index: Index, value: W) {
        self.distance_change.set(team, index, value);
        if T::CPU && self.narrow_change.exists() {
            self.narrow_change.set(team, index, value.to());
        }
    }

    /// One vector of Σₜ Aₜ · bₜ.
    #[inline(always)]
    fn multiply<T: Team>(&self, team: T, i: Index) -> Vector<T, W> {
        let zero = team.splat(W::wrap(0));
        if T::CPU && W::BYTES == 4 && self.narrow_change.exists() {
            let (flow, pairs) = (self.input.paired_flow, self.narrow_change.cast::<W>());
            // Four sums, so that no addition waits for the one before.
            let mut sums = [zero; 4];
            for block in 0..self.size().div_ceil(8) {
                for (k, sum) in (4 * block..).zip(&mut sums) {
                    let rows = flow.load(team, self.row(k) + i);
                    *sum = *sum + rows.pair_dot(pairs.broadcast(team, k));
                }
            }
            return (sums[0] + sums[1]) + (sums[2] + sums[3]);
        }
        // Rows stand in for columns, which negates the antisymmetric term.
        let mut total = zero;
        for term in (0..self.terms()).rev() {
            total = zero - total;
            for k in 0..self.size() {
                let factor = self.distance_change.broadcast(team, self.row(term) + k);
                total = total + self.input.flow.load(team, self.term_row(term, k) + i) * factor;
            }
        }
        total
    }

    /// Makes the swap of r < s and updates Δ. The team must be in step.
    #[inline(always)]
    pub(super) fn apply<T: Team>(&self, team: T, search: &mut Search, swap: (Index, Index, W)) {
        let (r, s, _) = swap;
        // A CPU gathers rows of B from its cache faster than it swaps columns of B′.
        let with_permuted = !T::CPU && self.permuted.exists();
        self.stage_changes(team, r, s, with_permuted);
        self.compute_patches(team, r, s);
        self.update_deltas(team, swap);
        self.exchange(team, search, swap, with_permuted);
    }

    #[inline(always)]
    fn stage_changes<T: Team>(&self, team: T, r: Index, s: Index, with_permuted: bool) {
        let (n, input) = (self.size(), self.input);
        let (u, v) = (self.location(team, r), self.location(team, s));
        for term in 0..self.terms() {
            let (row_r, row_s) = (self.term_row(term, r), self.term_row(term, s));
            let (row_u, row_v) = (self.term_row(term, u), self.term_row(term, v));
            for i in team.staged_vectors::<W>(n) {
                let change = input.flow.load(team, row_r + i) - input.flow.load(team, row_s + i);
                self.flow_change.store(team, self.row(term) + i, change);
            }
            for i in team.each_staged(n) {
                let change = if with_permuted {
                    self.permuted.get(team, row_s + i).minus(self.permuted.get(team, row_r + i))
                } else {
                    let l = self.location(team, i);
                    input.distance.get(team, row_v + l).minus(input.distance.get(team, row_u + l))
                };
                self.stage_distance(team, self.row(term) + i, change);
            }
        }
        team.sync_stage();
    }

    /// Δ(r, j) gains D[j] − D[r] + 2 A₀[r][j] bⱼ, and Δ(s, j) loses the same with s for r.
    #[inline(always)]
    fn compute_patches<T: Team>(&self, team: T, r: Index, s: Index) {
        let (n, input, b) = (self.size(), self.input, self.distance_change);
        let (u, v) = (self.location(team, r), self.location(team, s));
        // D is taken after the swap, which exchanges entries r and s of b.
        let exchanged = b.broadcast(team, s) - b.broadcast(team, r);
        for i in team.vectors::<W>(n) {
            let mut d = self.multiply(team, i) + exchanged * self.flow_change.load(team, i);
            if self.terms() == 2 {
                let second = self.row(1);
                let exchanged = b.broadcast(team, second + s) - b.broadcast(team, second + r);
                d = d - exchanged * self.flow_change.load(team, second + i);
            }
            if input.linear.exists() {
                d = d + input.linear.load(team, self.row(v) + i);
                d = d - input.linear.load(team, self.row(u) + i);
            }
            self.product.store(team, i, d);
        }
        team.sync();
        let (d_r, d_s) = (self.product.broadcast(team, r), self.product.broadcast(team, s));
        for i in team.vectors::<W>(n) {
            let (d, twice_b) = (self.product.load(team, i), b.load(team, i) + b.load(team, i));
            let for_r = d - d_r + input.flow.load(team, self.row(r) + i) * twice_b;
            let for_s = d_s - d - input.flow.load(team, self.row(s) + i) * twice_b;
            self.patches.store(team, i, for_r);
            self.patches.store(team, self.row(1) + i, for_s);
        }
        team.sync();
    }

    /// A row's last vector may run past the diagonal. What it leaves there is never used.
    #[inline(always)]
    fn update_deltas<T: Team>(&self, team: T, (r, s, delta): (Index, Index, W)) {
        let (a, b, deltas) = (self.flow_change, self.distance_change, self.deltas);
        let (n, undo) = (self.size(), W::wrap(0).minus(delta));
        // Columns go outside rows, which makes the inner loop long. Bands keep it in the cache.
        let band = if !T::CPU || n <= 256 { n } else { 16 };
        for term in 0..self.terms() {
            // A GPU patches within this pass, where the accesses coalesce.
            let (at, patch) = (self.row(term), !T::CPU && term + 1 == self.terms());
            let mut top = 0;
            while top < n {
                let bottom = n.min(top + band);
                for i in team.columns::<W>(0, bottom - 1) {
                    let (a_i, b_i) = (a.load(team, at + i), b.load(team, at + i));
                    for j in team.rows(top.max(i - team.in_group().0 + 1), bottom) {
                        if !T::CPU && i >= j {
                            continue;
                        }
                        let fall =
                            (a_i - a.broadcast(team, at + j)) * (b_i - b.broadcast(team, at + j));
                        let mut new = deltas.load(team, self.row(j) + i) - fall;
                        if patch && (i == r || i == s) {
                            new = new + self.patches.broadcast(team, self.row((i == s).into()) + j);
                        }
                        if patch && (j == r || j == s) {
                            new = new + self.patches.load(team, self.row((j == s).into()) + i);
                            new = if i == r { team.splat(undo) } else { new };
                        }
                        deltas.store(team, self.row(j) + i, new);
                    }
                }
                top = bottom;
            }
        }
        if T::CPU {
            for (facility, patch) in [(r, 0), (s, self.row(1))] {
                let row = self.row(facility);
                for i in team.vectors::<W>(facility) {
                    let new = deltas.load(team, row + i) + self.patches.load(team, patch + i);
                    deltas.store(team, row + i, new);
                }
                for j in facility + 1..n {
                    deltas.add(team, self.row(j) + facility, self.patches.get(team, patch + j));
                }
            }
            deltas.set(team, self.row(s) + r, undo);
        }
    }

    /// Each lane's minimum over row j.
    #[inline(always)]
    fn row_minima<T: Team>(&self, team: T, j: Index) -> Vector<T, W> {
        let (row, last) = (self.row(j), (j - 1) - (j - 1) % Vector::<T, W>::COUNT);
        let inside = team.indices::<W>(0).below(team.splat(W::of(j - last)));
        let mut minima =
            Lanes::select(inside, self.deltas.load(team, row + last), team.splat(W::MAX));
        for i in team.columns::<W>(0, last) {
            minima = self.deltas.load(team, row + i).min(minima);
        }
        minima
    }

    /// The (Δ, tag) of the cheapest swap below `bound` that `admits`; the first in scan order among equals.
    #[inline(always)]
    pub(super) fn best_swap<T: Team>(
        &self,
        team: T,
        mut bound: W,
        admits: impl Fn(Index, Index, W) -> bool,
    ) -> Pair {
        let mut choice = (i64::MAX, 0);
        for j in team.rows(1, self.size()) {
            let row = self.row(j);
            if T::CPU && self.row_minima(team, j).below(team.splat(bound)).bits() == 0 {
                continue;
            }
            for first in team.columns::<W>(0, j) {
                let cheaper = self.deltas.load(team, row + first).below(team.splat(bound));
                let mut lanes = cheaper.bits() & Vector::<T, W>::first(j - first);
                while lanes != 0 {
                    let i = first + if T::CPU { lanes.trailing_zeros() as Index } else { 0 };
                    lanes &= lanes - 1;
                    let delta = self.deltas.get(team, row + i);
                    if delta < bound && admits(i, j, delta) {
                        bound = delta;
                        choice = (delta.wide(), tag(i, j));
                    }
                }
            }
        }
        team.least(choice)
    }
}

/// Names the swap of i < j, in scan order.
#[inline(always)]
pub(super) fn tag(i: Index, j: Index) -> i64 {
    (j as i64) << 32 | i as i64
}

/// The swap of a (Δ, tag), if any worker found one.
#[inline(always)]
pub(super) fn chosen<W: Word>((delta, tag): Pair) -> Option<(Index, Index, W)> {
    (delta != i64::MAX).then_some((tag.index(), (tag >> 32).index(), W::wrap(delta)))
}
