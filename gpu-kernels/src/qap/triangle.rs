//! A triangle of entries (i, j) with i < j, and one worker's passes over it.
//!
//! An update has one or two terms. Each lowers every entry by (aᵢ − aⱼ)(bᵢ − bⱼ).

use crate::{Choice, Index, Lanes, Layout, Mask, Resident, Staged, Team, Vector, Word};

/// The side of the square tiles in which a GPU block stores a triangle.
pub const TILE_SIDE: usize = 4;

/// The binary places of a reciprocal. They make it exact for any thread's number and any size.
pub(crate) const FOLD_BITS: u32 = 40;

/// Up to this size a triangle stays in a core's cache. Larger ones are updated in bands of rows.
const CACHED_SIZE: Index = 256;
const BAND_ROWS: Index = 16;

/// The entries, and the vectors of the next update. Within a row, entries lie side by side.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Triangle<W> {
    /// The reciprocal of the tiles in two rows that a GPU folds together, rounded up.
    pub(crate) per_fold: u64,
    size: u32,
    stride: u32,
    /// The number of tiles that cover it.
    pub(crate) tiles: u32,
    pub(crate) entries: Resident<W>,
    /// The same memory as a GPU's block sees it: a plane for each row of the tiles.
    pub(crate) planes: [Resident<W>; TILE_SIDE],
    /// Each term's a, `stride` apart.
    pub(crate) a: Staged<W>,
    /// Each term's b.
    pub(crate) b: Staged<W>,
}

impl<W: Word> Triangle<W> {
    /// It must be the layout's last resident array.
    pub fn new(size: u32, stride: u32, a: Staged<W>, b: Staged<W>, layout: &mut Layout) -> Self {
        let side = (size as usize).div_ceil(TILE_SIDE);
        let tiles = side * (side + 1) / 2;
        let mut lines = layout.resident_lines;
        let planes = four!(|_row| Layout::take(&mut lines, tiles * TILE_SIDE));
        let tiled_length = TILE_SIDE * planes[0].length() as usize;
        let entries = layout.last_resident(size as usize * stride as usize, tiled_length);
        let per_fold = (1u64 << FOLD_BITS).div_ceil(side as u64 + 1);
        Self { per_fold, size, stride, tiles: tiles as u32, entries, planes, a, b }
    }

    #[inline(always)]
    pub(crate) fn size(&self) -> Index {
        self.size as Index
    }

    #[inline(always)]
    pub(crate) fn stride(&self) -> Index {
        self.stride as Index
    }

    /// Names entry (i, j). Tags rise along a row, and from row to row.
    #[inline(always)]
    pub fn tag(i: Index, j: Index) -> u32 {
        (j as u32) << 16 | i as u32
    }

    /// The i and j of a tag.
    #[inline(always)]
    pub fn pair(tag: u32) -> (Index, Index) {
        ((tag & 0xFFFF) as Index, (tag >> 16) as Index)
    }

    /// Where row `j` starts.
    #[inline(always)]
    #[allow(clippy::extra_unused_type_parameters)]
    pub fn row<T: Team>(&self, j: Index) -> Index {
        return_in_warps!(T, super::tiles::row_start(self, j));
        j * self.stride()
    }

    /// Entry (i, j).
    #[inline(always)]
    pub fn get<T: Team>(&self, team: T, i: Index, j: Index) -> W {
        self.entries.get(team, self.row::<T>(j) + i)
    }

    /// Sets entry (i, j).
    #[inline(always)]
    pub fn set<T: Team>(&self, team: T, i: Index, j: Index, value: W) {
        self.entries.set(team, self.row::<T>(j) + i, value);
    }

    /// Adds to entry (i, j).
    #[inline(always)]
    pub fn add<T: Team>(&self, team: T, i: Index, j: Index, value: W) {
        self.entries.add(team, self.row::<T>(j) + i, value);
    }

    /// Adds to one vector of row j. It may run past the diagonal, where nothing is ever used.
    #[inline(always)]
    pub fn add_vector<T: Team>(&self, team: T, i: Index, j: Index, values: Vector<T, W>) {
        let at = self.row::<T>(j) + i;
        self.entries.store(team, at, self.entries.load(team, at) + values);
    }

    /// Applies the first `terms` updates. It is a barrier as well.
    #[inline(always)]
    pub fn update<T: Team>(&self, team: T, terms: Index) {
        return_in_warps!(T, {
            super::tiles::update(team, self, terms, inlined!(|_, _: &_| {}));
            team.sync()
        });
        self.update_by_columns(team, terms);
    }

    /// The same, and then finds the least entry (i, j) below `bound` that it `admits`.
    #[inline(always)]
    pub fn update_and_scan<T: Team>(
        &self,
        team: T,
        terms: Index,
        bound: W,
        admits: impl Fn(Index, Index, W) -> bool,
    ) -> Choice<W> {
        return_in_warps!(
            T,
            team.best(super::tiles::update_and_scan(team, self, terms, bound, admits))
        );
        self.update_by_columns(team, terms);
        self.scan_by_rows(team, bound, admits)
    }

    /// Columns go outside rows, which makes the inner loop long.
    #[inline(always)]
    fn update_by_columns<T: Team>(&self, team: T, terms: Index) {
        let (a, b, n) = (self.a, self.b, self.size());
        let band = if n <= CACHED_SIZE { n } else { BAND_ROWS };
        for term in 0..terms {
            let (at, mut top) = (term * self.stride(), 0);
            while top < n {
                let bottom = n.min(top + band);
                for i in team.vectors::<W>(bottom - 1) {
                    let (a_i, b_i) = (a.load(team, at + i), b.load(team, at + i));
                    for j in top.max(i + 1)..bottom {
                        let (a_j, b_j) = (a.broadcast(team, at + j), b.broadcast(team, at + j));
                        self.add_vector(team, i, j, (a_j - a_i) * (b_i - b_j));
                    }
                }
                top = bottom;
            }
        }
    }

    /// Each lane's minimum over row j.
    #[inline(always)]
    fn row_minima<T: Team>(&self, team: T, j: Index) -> Vector<T, W> {
        let (row, last) = (self.row::<T>(j), (j - 1) - (j - 1) % Vector::<T, W>::COUNT);
        let inside = team.indices::<W>(0).below(team.splat(W::of(j - last)));
        let mut minima =
            Lanes::select(inside, self.entries.load(team, row + last), team.splat(W::MAX));
        for i in team.vectors::<W>(last) {
            minima = self.entries.load(team, row + i).min(minima);
        }
        minima
    }

    /// Most rows have nothing below the bound, and cost no branch per vector.
    #[inline(always)]
    fn scan_by_rows<T: Team>(
        &self,
        team: T,
        mut bound: W,
        admits: impl Fn(Index, Index, W) -> bool,
    ) -> Choice<W> {
        let mut choice = Choice::NONE;
        for j in 1..self.size() {
            if self.row_minima(team, j).below(team.splat(bound)).bits() == 0 {
                continue;
            }
            let row = self.row::<T>(j);
            for first in team.vectors::<W>(j) {
                let lower = self.entries.load(team, row + first).below(team.splat(bound));
                let mut lanes = lower.bits() & Vector::<T, W>::within(first, first, j);
                while lanes != 0 {
                    let i = first + Vector::<T, W>::lowest(lanes);
                    lanes &= lanes - 1;
                    let value = self.entries.get(team, row + i);
                    if value < bound && admits(i, j, value) {
                        (bound, choice) = (value, Choice { value, tag: Self::tag(i, j) });
                    }
                }
            }
        }
        choice
    }
}
