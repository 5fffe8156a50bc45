//! The instance, the current solution, and its fields.

use crate::{
    Element, Index, Input, Layout, Resident, Search, Share, Small, State, Team, Vector, Word,
};
use core::ops::Range;

/// h and the symmetric J, whose diagonal is zero.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Couplings {
    /// J is this times the entries.
    pub unit: i64,
    /// n.
    pub size: u32,
    /// Entries from one dense row to the next: a multiple of 128. It is 0 for sparse storage.
    pub stride: u32,
    /// The size of a dense entry: 1, 2, or that of a word. Sparse entries are words.
    pub entry_bytes: u32,
    /// The mean number of entries that a row stores.
    pub row_length: u32,
    /// h.
    pub linear: Input<i64>,
    /// Row after row.
    pub entries: Input<i8>,
    /// Sparse: where each row starts, and where the last ends.
    pub starts: Input<i32>,
    /// Sparse: each entry's column.
    pub columns: Input<i32>,
}

impl Couplings {
    /// True for whole rows.
    #[inline(always)]
    pub fn is_dense(&self) -> bool {
        self.stride != 0
    }

    /// True for whole rows of bytes, which is the usual case.
    #[inline(always)]
    pub fn has_dense_bytes(&self) -> bool {
        self.is_dense() && self.entry_bytes == 1
    }

    /// One vector of dense entries.
    #[inline(always)]
    pub(super) fn dense<T: Team, W: Word>(&self, team: T, index: Index) -> Vector<T, W> {
        match self.entry_bytes {
            1 => self.entries.load_as::<T, W>(team, index),
            2 => self.entries.cast::<i16>().load_as::<T, W>(team, index),
            _ => self.entries.cast::<W>().load(team, index),
        }
    }

    /// Jᵢⱼ. Sparse rows must be sorted.
    #[inline(always)]
    pub(super) fn between<T: Team, W: Word>(&self, team: T, i: Index, j: Index) -> i64 {
        let at = i * self.stride as Index + j;
        let entry = match self.entry_bytes {
            _ if !self.is_dense() => self.search_row::<T, W>(team, i, j),
            1 => self.entries.get(team, at).wide(),
            2 => self.entries.cast::<i16>().get(team, at).wide(),
            _ => self.entries.cast::<W>().get(team, at).wide(),
        };
        entry * self.unit
    }

    #[inline(always)]
    fn search_row<T: Team, W: Word>(&self, team: T, i: Index, j: Index) -> i64 {
        let Range { mut start, mut end } = self.span(team, i);
        while start < end {
            let middle = (start + end) / 2;
            let (column, value) = self.sparse::<T, W>(team, middle);
            if column == j {
                return value.wide();
            }
            (start, end) = if column < j { (middle + 1, end) } else { (start, middle) };
        }
        0
    }

    /// Where a sparse row starts and ends.
    #[inline(always)]
    pub(super) fn span<T: Team>(&self, team: T, row: Index) -> Range<Index> {
        self.starts.get(team, row).index()..self.starts.get(team, row + 1).index()
    }

    /// A sparse entry's column and value.
    #[inline(always)]
    pub(super) fn sparse<T: Team, W: Word>(&self, team: T, entry: Index) -> (Index, W) {
        (self.columns.get(team, entry).index(), self.entries.cast::<W>().get(team, entry))
    }
}

/// The arrays that the searches with fields keep.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Model<W> {
    pub(super) input: Couplings,
    pub(super) best: State<i32>,
    pub(super) signs: Small<W, i8>,
    pub(super) fields: Resident<W>,
}

impl<W: Word> Model<W> {
    /// Lays out the arrays.
    pub fn new(input: Couplings, layout: &mut Layout) -> Self {
        // As long as a dense row, which has room for whole stretches of vectors.
        let n = (input.size as usize).next_multiple_of(128);
        Self { input, best: layout.best, signs: Small::new(n, layout), fields: layout.resident(n) }
    }

    #[inline(always)]
    pub(super) fn size(&self) -> Index {
        self.input.size as Index
    }

    /// Sets x = 0. A lane past the end gets a flip too dear ever to be chosen.
    #[inline(always)]
    pub(super) fn clear<T: Team>(&self, team: T) {
        for i in team.each(self.signs.length()) {
            self.signs.set(team, i, W::wrap(1));
            self.fields.set(
                team,
                i,
                if i < self.size() { self.input.linear.get(team, i).to() } else { W::MAX },
            );
        }
        team.sync();
    }

    /// Flips variable k in the signs and the cost, and returns the factor of its row in the fields.
    #[inline(always)]
    pub(super) fn flip_sign<T: Team>(&self, team: T, search: &mut Search, k: Index) -> W {
        let sign = self.signs.get(team, k);
        search.status.cost += sign.times(self.fields.get(team, k)).wide();
        team.sync();
        if team.leads() {
            self.signs.set(team, k, W::ZERO.minus(sign));
        }
        sign.times(self.input.unit.to())
    }

    /// Adds `factor` times row k to the fields, in O(degree) if the rows are sparse.
    /// No field less than the returned distance after k has changed.
    #[inline(always)]
    pub(super) fn add_row<T: Team>(&self, team: T, k: Index, factor: W) -> Index {
        let input = &self.input;
        let mut nearest = if input.is_dense() { 0 } else { Index::MAX };
        if input.is_dense() {
            let team = team.wide();
            let (row, factor) = (k * input.stride as Index, team.splat(factor));
            for i in team.vectors::<W>(self.size()) {
                let change = input.dense::<T::Wide, W>(team, row + i) * factor;
                self.fields.store(team, i, self.fields.load(team, i) + change);
            }
        } else {
            for entry in Share::new(team.in_team(), 1, input.span(team, k)) {
                let (column, value) = input.sparse::<T, W>(team, entry);
                self.fields.add(team, column, value.times(factor));
                nearest = nearest.min(column.wrapping_sub(k));
            }
        }
        team.sync();
        team.bound_below(nearest)
    }

    /// Flips towards `goal`, with the set-up counter as the cursor. True on arrival.
    #[inline(always)]
    pub(super) fn walk_to<T: Team>(&self, team: T, search: &mut Search, goal: State<i32>) -> bool {
        let n = self.size() as i64;
        while search.status.setup < n && search.running() {
            let k = search.status.setup.index();
            if self.signs.get(team, k).wide() != goal.get(team, k).wide() {
                let factor = self.flip_sign(team, search, k);
                self.add_row(team, k, factor);
            }
            search.status.setup += 1;
            search.spend(1, self.input.row_length as Index);
        }
        debug_assert!(n > 40 || search.status.cost == self.full_cost(team));
        search.status.setup == n
    }

    /// Copies the current signs.
    #[inline(always)]
    pub(super) fn save<T: Team>(&self, team: T, to: State<i32>) {
        self.signs.copy_to(team, to, self.size());
        team.sync();
    }

    /// Keeps the current solution if it is the best so far.
    #[inline(always)]
    pub(super) fn keep_if_best<T: Team>(&self, team: T, search: &mut Search) {
        if search.status.cost < search.status.best {
            search.status.best = search.status.cost;
            self.save(team, self.best);
        }
    }

    /// The cost from h and the fields, for debug builds.
    pub(super) fn full_cost<T: Team>(&self, team: T) -> i64 {
        let ones = (0..self.size()).filter(|&i| self.signs.get(team, i).wide() < 0);
        ones.map(|i| self.input.linear.get(team, i) + self.fields.get(team, i).wide()).sum::<i64>()
            / 2
    }
}
