//! A triangle in tiles of 4 × 4, one per thread at a time.
//!
//! The rows of tiles are folded into a rectangle: the shortest goes beside the longest, and so on.
//! Tiles are numbered along the folds, and stored in four planes, one for each of their rows. So a
//! warp's 16-byte accesses are contiguous, and so is each row of the triangle.

use crate::triangle::TILE_SIDE;
use crate::{Choice, Index, Team, Triangle, Word};

const SIDE: Index = TILE_SIDE as Index;
/// The entries of a tile on the diagonal that have i < j, a bit each, row by row.
const BELOW_DIAGONAL: u32 = 0x7310;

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

/// The room of a plane in tiles. It is even, so that each plane starts on a 32-byte sector.
#[inline(always)]
fn plane<W: Word>(triangle: &Triangle<W>) -> Index {
    (triangle.tiles as Index + 1) & !1
}

#[inline(always)]
pub fn row_start<W: Word>(triangle: &Triangle<W>, j: Index) -> Index {
    let (rows, row) = (tile_rows(triangle), j / SIDE);
    let partner = rows - 1 - row;
    let first = if row <= partner { row * (rows + 1) } else { partner * (rows + 2) + 1 };
    (j % SIDE * plane(triangle) + first) * SIDE
}

/// Updates this thread's tiles, and shows each to `visit` while it is in registers.
#[inline(always)]
pub fn update<T: Team, W: Word>(
    team: T,
    triangle: &Triangle<W>,
    terms: Index,
    mut visit: impl FnMut(Corner, &[[W; 4]; 4]),
) {
    let (rows, tiles, rank) = (tile_rows(triangle), triangle.tiles as Index, team.in_team());
    let width = (rows + 1).max(1);
    let (mut fold, mut column) = (rank.worker / width, rank.worker % width);
    for tile in team.each(tiles) {
        let corner = match column <= fold {
            true => Corner { i: column * SIDE, j: fold * SIDE },
            false => Corner { i: (column - fold - 1) * SIDE, j: (rows - 1 - fold) * SIDE },
        };
        let at = four!(|row| (row as Index * plane(triangle) + tile) * SIDE);
        let mut entries = four!(|row| team.read_four(triangle.entries, at[row]));
        for term in 0..terms {
            let (i, j) = (term * triangle.stride() + corner.i, term * triangle.stride() + corner.j);
            let (a_i, b_i) = (team.read_four(triangle.a, i), team.read_four(triangle.b, i));
            let (a_j, b_j) = (team.read_four(triangle.a, j), team.read_four(triangle.b, j));
            entries = four!(|row| four!(|k| {
                entries[row][k].plus(a_j[row].minus(a_i[k]).times(b_i[k].minus(b_j[row])))
            }));
        }
        four!(|row| team.write_four(triangle.entries, at[row], entries[row]));
        visit(corner, &entries);
        (fold, column) = (fold + rank.workers / width, column + rank.workers % width);
        if column >= width {
            (fold, column) = (fold + 1, column - width);
        }
    }
}

/// This thread's least entry below `bound` that it `admits`, in the same pass as the update.
#[inline(always)]
pub fn update_and_scan<T: Team, W: Word>(
    team: T,
    triangle: &Triangle<W>,
    terms: Index,
    bound: W,
    admits: impl Fn(Index, Index, W) -> bool,
) -> Choice<W> {
    let mut best = Choice { value: bound.minus(W::wrap(1)), tag: u32::MAX };
    let scan = inlined!(|corner: Corner, entries: &[[W; 4]; 4]| {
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
    update(team, triangle, terms, scan);
    if best.tag == u32::MAX { Choice::NONE } else { best }
}
