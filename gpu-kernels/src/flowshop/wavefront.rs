//! The order in which a team fills a table of completion times.

use crate::{Index, Team, Word};

/// Visits each cell after the one above it and the one to its left. `fill_row` gives a function of
/// the column and the value to the left, which returns the cell's value. `filled` can then read that.
/// It is a barrier as well.
#[inline(always)]
pub(super) fn wavefront<T: Team, W: Word, Fill: Fn(Index, W) -> W>(
    team: T,
    rows: Index,
    columns: Index,
    filled: impl Fn(Index, Index) -> W,
    fill_row: impl Fn(Index) -> Fill,
) {
    if !T::POLICY.scope.has_warps() {
        for row in 0..rows {
            let (fill, mut left) = (fill_row(row), W::ZERO);
            for column in 0..columns {
                left = fill(column, left);
            }
        }
        return;
    }
    // By anti-diagonals, with a column per worker.
    for diagonal in 0..if rows == 0 { 1 } else { rows + columns - 1 } {
        for column in team.each(columns) {
            let row = diagonal.wrapping_sub(column);
            if row < rows {
                fill_row(row)(column, if column == 0 { W::ZERO } else { filled(row, column - 1) });
            }
        }
        team.sync();
    }
}
