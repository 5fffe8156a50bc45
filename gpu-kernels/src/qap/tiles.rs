//! A triangle in tiles of 4 × 4, one per thread at a time.
//!
//! The rows of tiles are folded into a rectangle: the shortest goes beside the longest, and so on.
//! Tiles are numbered along the folds, and stored in four planes, one for each of their rows. So a
//! warp's 16-byte accesses are contiguous, and so is each row of the triangle.

use super::triangle::{FOLD_BITS, TILE_SIDE, Triangle};
use crate::device::reduce::{LeastPair, Reduction, best_by};
use crate::device::toolchain as gpu;
use crate::{Choice, Index, Team, Word};

const SIDE: Index = TILE_SIDE as Index;
/// The entries of a tile on the diagonal that have i < j, a bit each, row by row.
const BELOW_DIAGONAL: u32 = 0x7310;
/// The tiles that a warp looks into together. More are left only where many entries are equal or
/// tabu, and then each thread does better on its own.
const JOINT_LOOKS: u32 = 6;

type Tile<W> = [[W; 4]; 4];

/// Where a tile's first entry lies in the triangle.
#[derive(Clone, Copy)]
pub struct Corner {
    i: Index,
    j: Index,
}

#[inline(always)]
fn tile_rows<W: Word>(triangle: &Triangle<W>) -> Index {
    (triangle.size() + SIDE - 1) >> SIDE.ilog2()
}

#[inline(always)]
pub fn row_start<W: Word>(triangle: &Triangle<W>, j: Index) -> Index {
    let (rows, row) = (tile_rows(triangle), j / SIDE);
    // A short row opens its fold, and a long one follows its partner. The true place is the lesser.
    let first = (row * (rows + 1)).min((rows - 1 - row) * (rows + 2) + 1);
    (j % SIDE * triangle.planes[0].length()) + first * SIDE
}

/// Updates this thread's tiles, and shows each to `visit` while it is in registers.
#[inline(always)]
pub fn update<T: Team, W: Word>(
    team: T,
    triangle: &Triangle<W>,
    terms: Index,
    mut visit: impl FnMut(Corner, &Tile<W>),
) {
    let (rows, rank, width) = (tile_rows(triangle), team.in_team(), tile_rows(triangle) + 1);
    let (last, end) = ((rows - 1) * SIDE, width * SIDE);
    // A tile's fold, and its place in that, count in entries.
    let place = inlined!(|tile: Index| {
        let fold = ((tile as u64 * triangle.per_fold) >> FOLD_BITS) as Index;
        (fold * SIDE, (tile - fold * width) * SIDE)
    });
    let ((mut fold, mut column), step) = (place(rank.worker), place(rank.workers));
    let planes = triangle.planes;
    for tile in team.each(triangle.tiles as Index) {
        let is_short = column <= fold;
        let corner = Corner {
            i: pick(is_short, column, column.wrapping_sub(fold + SIDE)),
            j: pick(is_short, fold, last.wrapping_sub(fold)),
        };
        let mut entries = four!(|row| team.read_four(planes[row], tile * SIDE));
        if terms != 0 {
            if terms != 1 {
                entries = updated(team, triangle, triangle.stride(), corner, entries);
            }
            entries = updated(team, triangle, 0, corner, entries);
            four!(|row| team.write_four(planes[row], tile * SIDE, entries[row]));
        }
        visit(corner, &entries);
        (fold, column) = (fold + step.0, column + step.1);
        if column >= end {
            (fold, column) = (fold + SIDE, column - end);
        }
    }
}

/// Both values are computed, so that the compiler makes no branch.
#[inline(always)]
fn pick<V>(condition: bool, yes: V, no: V) -> V {
    if condition { yes } else { no }
}

/// A tile after the term whose vectors begin at `start`.
#[inline(always)]
fn updated<T: Team, W: Word>(
    team: T,
    triangle: &Triangle<W>,
    start: Index,
    corner: Corner,
    entries: Tile<W>,
) -> Tile<W> {
    let (i, j) = (start + corner.i, start + corner.j);
    let (a_i, b_i) = (team.read_four(triangle.a, i), team.read_four(triangle.b, i));
    let (a_j, b_j) = (team.read_four(triangle.a, j), team.read_four(triangle.b, j));
    four!(|row| four!(|k| {
        entries[row][k].plus(a_j[row].minus(a_i[k]).times(b_i[k].minus(b_j[row])))
    }))
}

/// The least of a tile's entries that lie within the triangle.
#[inline(always)]
fn least<W: Word>(triangle: &Triangle<W>, corner: Corner, entries: &Tile<W>) -> W {
    let mut rows = four!(|row| {
        let (mut left, mut right) = (W::MAX, W::MAX);
        four!(|k| match k < row {
            true => left = left.min(entries[row][k]),
            false => right = right.min(entries[row][k]),
        });
        pick(corner.i == corner.j, left, left.min(right))
    });
    if corner.j == triangle.size() / SIDE * SIDE {
        rows = four!(|row| pick((row as Index) < triangle.size() % SIDE, rows[row], W::MAX));
    }
    rows[0].min(rows[1]).min(rows[2].min(rows[3]))
}

/// This warp's least entry below `bound` that it `admits`, in the same pass as the update.
///
/// Each thread remembers only its most promising tile. The warp then looks into those, the best
/// first and with a lane per entry, until none is left that could win.
#[inline(always)]
pub fn update_and_scan<T: Team, W: Word>(
    team: T,
    triangle: &Triangle<W>,
    terms: Index,
    bound: W,
    admits: impl Fn(Index, Index, W) -> bool,
) -> Choice<W> {
    // No entry of the tile beats `promise`, and none of the thread's other tiles is below `others`.
    let (mut promise, mut others) = (Choice::<W>::NONE, W::MAX);
    let note = inlined!(|corner: Corner, entries: &Tile<W>| {
        let value = least(triangle, corner, entries);
        others = others.min(promise.value.max(value));
        let tag = Triangle::<W>::tag(corner.i, corner.j);
        promise.tag = pick(value < promise.value, tag, promise.tag);
        promise.value = promise.value.min(value);
    });
    update(team, triangle, terms, note);
    gpu::sync_warp();
    let in_warp = inlined!(|choice| best_by(choice, inlined!(|pair: LeastPair| pair.in_warp())));
    let lane = team.in_group().worker;
    let within = Triangle::<W>::tag(lane % SIDE, lane / SIDE % SIDE);
    let mut best = Choice { value: bound.minus(W::wrap(1)), tag: u32::MAX };
    for _ in 0..JOINT_LOOKS {
        let next = in_warp(promise);
        if next.value > best.value {
            break;
        }
        promise.value = pick(promise.tag == next.tag, W::MAX, promise.value);
        let (i, j) = Triangle::<W>::pair(next.tag + within);
        let own = Choice { value: triangle.get(team, i, j), tag: next.tag + within };
        let wins = (i < j) & (j < triangle.size()) & own.beats(best) && admits(i, j, own.value);
        best = in_warp(pick(wins, own, best));
    }
    if promise.value.min(others) <= best.value {
        best = scan_alone(team, triangle, best, admits);
    }
    if best.tag == u32::MAX { Choice::NONE } else { best }
}

/// The best of this thread's entries that it `admits`, if that beats `best`.
#[inline(always)]
fn scan_alone<T: Team, W: Word>(
    team: T,
    triangle: &Triangle<W>,
    mut best: Choice<W>,
    admits: impl Fn(Index, Index, W) -> bool,
) -> Choice<W> {
    let scan = inlined!(|corner: Corner, entries: &Tile<W>| {
        if least(triangle, corner, entries) > best.value {
            return;
        }
        let mut candidates = 0u32;
        four!(|row| four!(
            |k| candidates |= u32::from(entries[row][k] <= best.value) << (4 * row + k)
        ));
        candidates &= (1 << (SIDE * (triangle.size() - corner.j).min(SIDE))) - 1;
        if corner.i == corner.j {
            candidates &= BELOW_DIAGONAL;
        }
        while candidates != 0 {
            let bit = candidates.ilog2();
            candidates ^= 1 << bit;
            let (i, j) = (corner.i + bit as Index % SIDE, corner.j + bit as Index / SIDE);
            let choice = Choice { value: triangle.get(team, i, j), tag: Triangle::<W>::tag(i, j) };
            if choice.beats(best) && admits(i, j, choice.value) {
                best = choice;
            }
        }
    });
    update(team, triangle, 0, scan);
    best
}
