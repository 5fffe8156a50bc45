//! The matrix Δ of all swap costs, and its update after a swap.
//!
//! With the local field F[i][l] = L[l][i] + Σₖ A[i][k] · B[l][p(k)],
//!
//! Δ(i, j) = F[i][p(j)] + F[j][p(i)] − F[i][p(i)] − F[j][p(j)] + 2 A₀[i][j] · B₀′[i][j].
//!
//! Swapping r and s changes F by a rank-one term, so Δ(i, j) falls by (aᵢ − aⱼ)(bᵢ − bⱼ).
//! The pairs with r or s in them also need D[j] = F[j][p(s)] − F[j][p(r)], which is the one
//! matrix-vector product A · b. So F itself is never stored.

use super::model::{Model, Swap};
use super::triangle::Triangle;
use crate::{Choice, Element, Index, Lanes, Scope, Search, Share, Team, Vector, Word};

/// Whether Δ still lacks the rank-one update of the last swap. The next scan can then make it in
/// the same pass.
#[derive(Clone, Copy, Default)]
#[must_use]
pub(super) struct PendingUpdate {
    terms: Index,
}

/// Where the two facilities of a swap are before it.
#[derive(Clone, Copy)]
struct Locations {
    of_r: Index,
    of_s: Index,
}

impl<W: Word> Swap<W> {
    /// The swap that a scan chose, if it found one.
    #[inline(always)]
    pub fn chosen(choice: Choice<W>) -> Option<Self> {
        let (r, s) = Triangle::<W>::pair(choice.tag);
        (choice.value != W::MAX).then_some(Self { r, s, delta: choice.value })
    }
}

impl<W: Word> Model<W> {
    /// Set-up steps n to 2n: builds Δ from one column of F at a time. True when done.
    #[inline(always)]
    pub(super) fn build_deltas<T: Team>(&self, team: T, search: &mut Search) -> bool {
        let n = self.size();
        self.clear_padding(team);
        while search.status.setup < 2 * n as i64 && search.running() {
            self.add_field_column(team, search.status.setup.index() - n);
            search.status.setup += 1;
            search.spend(n, n);
        }
        search.status.setup == 2 * n as i64
    }

    /// Wide loads run past the ends of a and b, and scratch does not last between slices.
    #[inline(always)]
    fn clear_padding<T: Team>(&self, team: T) {
        for term in 0..self.terms() {
            for i in team.each_staged(self.row(1) - self.size()) {
                let at = self.row(term) + self.size() + i;
                self.deltas.a.set(team, at, W::ZERO);
                self.product.stage(team, at, W::ZERO);
            }
        }
        let bytes = self.product.narrow_vector.cast::<i8>();
        let past_the_row = if self.input.flow.bytes.exists() { bytes.length() } else { 0 };
        for i in Share::new(team.in_stage(), 1, self.row(1)..past_the_row) {
            bytes.set(team, i, 0);
        }
        team.sync_stage();
    }

    /// Adds F[i][p(j)] − F[j][p(j)] to each Δ(i, j). The entries with i > j start from it.
    #[inline(always)]
    fn add_field_column<T: Team>(&self, team: T, j: Index) {
        let (n, input, location) = (self.size(), self.input, self.location(team, j));
        for term in 0..self.terms() {
            for i in team.each_staged(n) {
                let far = self.term_row(term, location) + self.location(team, i);
                self.product.stage(team, self.row(term) + i, input.distance.get(team, far));
            }
        }
        team.sync_stage();
        self.product.multiply(team);
        let field = inlined!(|i: Index| {
            let quadratic = self.product.result.get(team, i);
            match input.linear.exists() {
                true => quadratic.plus(input.linear.get(team, self.row(location) + i)),
                false => quadratic,
            }
        });
        let own = field(j);
        for i in team.each(j) {
            let pair = self.flow().get(team, self.row(j) + i).times(self.deltas.b.get(team, i));
            self.deltas.add(team, i, j, field(i).minus(own).plus(pair).plus(pair));
        }
        for i in team.each(n).starting_at(j + 1) {
            self.deltas.set(team, j, i, field(i).minus(own));
        }
        team.sync();
    }

    /// Makes a swap, and all of Δ's update but the rank-one term. The team must be in step.
    #[inline(always)]
    pub(super) fn make<T: Team>(
        &self,
        team: T,
        search: &mut Search,
        swap: Swap<W>,
    ) -> PendingUpdate {
        // A grid keeps B′ up to date, since gathering from B would cost more.
        let with_permuted = matches!(T::POLICY.scope, Scope::Grid) && self.permuted.exists();
        let at = Locations { of_r: self.location(team, swap.r), of_s: self.location(team, swap.s) };
        self.stage_changes(team, swap, at, with_permuted);
        self.product.multiply(team);
        self.patch(team, swap, at);
        self.exchange(team, search, swap, with_permuted);
        PendingUpdate { terms: self.terms() }
    }

    /// Brings Δ up to date.
    #[inline(always)]
    pub(super) fn update<T: Team>(&self, team: T, pending: PendingUpdate) {
        if pending.terms != 0 {
            self.deltas.update(team, pending.terms);
        }
    }

    /// Brings Δ up to date, and finds the cheapest swap below `bound` that it `admits`: the first
    /// in scan order among equals.
    #[inline(always)]
    pub(super) fn cheapest_swap<T: Team>(
        &self,
        team: T,
        pending: PendingUpdate,
        bound: W,
        admits: impl Fn(Index, Index, W) -> bool,
    ) -> Choice<W> {
        self.deltas.update_and_scan(team, pending.terms, bound, admits)
    }

    /// Fills a and b.
    #[inline(always)]
    fn stage_changes<T: Team>(&self, team: T, swap: Swap<W>, at: Locations, with_permuted: bool) {
        let (n, flow, distance) = (self.size(), self.flow(), self.input.distance);
        let stage_term = inlined!(|term: Index| {
            let (row_r, row_s) = (self.term_row(term, swap.r), self.term_row(term, swap.s));
            let (row_u, row_v) = (self.term_row(term, at.of_r), self.term_row(term, at.of_s));
            let stage_flows = inlined!(|i: Index| {
                let change = flow.load(team, row_r + i) - flow.load(team, row_s + i);
                self.deltas.a.store(team, self.row(term) + i, change);
            });
            // A worker with one lane has one loop, so that it waits only once for its loads.
            let is_scalar = Vector::<T, W>::COUNT == 1;
            for i in team.staged_vectors::<W>(if is_scalar { 0 } else { n }) {
                stage_flows(i);
            }
            for i in team.each_staged(n) {
                let change = if with_permuted {
                    self.permuted.get(team, row_s + i).minus(self.permuted.get(team, row_r + i))
                } else {
                    let l = self.location(team, i);
                    distance.get(team, row_v + l).minus(distance.get(team, row_u + l))
                };
                if is_scalar {
                    stage_flows(i);
                }
                self.product.stage(team, self.row(term) + i, change);
            }
        });
        stage_term(0);
        if self.terms() == 2 {
            stage_term(1);
        }
        team.sync_stage();
    }

    /// Δ(r, j) gains D[j] − D[r] + 2 A₀[r][j] bⱼ, and Δ(s, j) loses the same with s for r.
    #[inline(always)]
    fn patch<T: Team>(&self, team: T, swap: Swap<W>, at: Locations) {
        let Swap { r, s, delta } = swap;
        let (Triangle { a, b, .. }, flow, linear) = (self.deltas, self.flow(), self.input.linear);
        // D is taken after the swap, which exchanges entries r and s of b. In the antisymmetric
        // term those two are equal.
        let exchanged = b.broadcast(team, s) - b.broadcast(team, r);
        macro_rules! d {
            ($read:ident, $i:expr) => {{
                let mut d = self.product.result.$read(team, $i) + exchanged * a.$read(team, $i);
                if linear.exists() {
                    d = d + linear.$read(team, self.row(at.of_s) + $i);
                    d = d - linear.$read(team, self.row(at.of_r) + $i);
                }
                d
            }};
        }
        let (d_r, d_s) = (d!(broadcast, r), d!(broadcast, s));
        // With the rank-one term, this turns Δ(r, s) into its negative.
        let half_undo = exchanged * a.broadcast(team, s) - team.splat(delta);
        for i in team.vectors::<W>(self.size()) {
            let (d, twice_b) = (d!(load, i), b.load(team, i) + b.load(team, i));
            let for_r = d - d_r + flow.load(team, self.row(r) + i) * twice_b;
            let for_s = d_s - d - flow.load(team, self.row(s) + i) * twice_b;
            let is_r = team.indices::<W>(i).equals(team.splat(W::of(r)));
            let for_s = Vector::<T, W>::select(is_r, half_undo + half_undo, for_s);
            if Vector::<T, W>::COUNT == 1 {
                self.add_patch(team, swap, i, [for_r.sum(), for_s.sum()]);
            } else {
                self.patches.store(team, i, for_r);
                self.patches.store(team, self.row(1) + i, for_s);
            }
        }
        if Vector::<T, W>::COUNT > 1 {
            self.add_patches(team, swap);
        }
    }

    /// A worker with one lane adds facility i's two patches at once.
    #[inline(always)]
    fn add_patch<T: Team>(&self, team: T, Swap { r, s, .. }: Swap<W>, i: Index, patches: [W; 2]) {
        // Δ(r, s) is left to facility r, whose first patch goes to the unused diagonal.
        if i != s {
            self.deltas.add(team, i.min(r), i.max(r), patches[0]);
            self.deltas.add(team, i.min(s), i.max(s), patches[1]);
        }
    }

    /// One worker with vectors adds the patches that it has stored.
    #[inline(always)]
    fn add_patches<T: Team>(&self, team: T, Swap { r, s, .. }: Swap<W>) {
        let (deltas, patches, second) = (&self.deltas, self.patches, self.row(1));
        for i in team.vectors::<W>(r) {
            deltas.add_vector(team, i, r, patches.load(team, i));
        }
        for i in team.vectors::<W>(s) {
            deltas.add_vector(team, i, s, patches.load(team, second + i));
        }
        for j in r + 1..s {
            deltas.add(team, r, j, patches.get(team, j));
        }
        for j in s + 1..self.size() {
            deltas.add(team, r, j, patches.get(team, j));
            deltas.add(team, s, j, patches.get(team, second + j));
        }
    }
}
