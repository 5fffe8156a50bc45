//! Sparse matrices for the kernels.

use warpsearch_kernels::Layout;
use warpsearch_kernels::qubo::SparseLines;
use warpsearch_runtime::backend::Buffer;

/// Places a matrix of `count` lines after so many `lines` of a buffer.
pub fn place(lines: &mut usize, count: usize, entries: usize) -> SparseLines {
    SparseLines {
        starts: Layout::take(lines, count + 1),
        places: Layout::take(lines, entries),
        values: Layout::take(lines, entries),
    }
}

/// From each entry's line, its place within the line, and its value.
pub fn fill(
    buffer: &mut Buffer,
    matrix: SparseLines,
    lines: usize,
    entries: impl Iterator<Item = (u32, u32, i64)> + Clone,
) {
    let (starts, places, values) =
        buffer.three_arrays_mut(matrix.starts, matrix.places, matrix.values);
    entries.clone().for_each(|(line, _, _)| starts[line as usize + 1] += 1);
    (0..lines).for_each(|line| starts[line + 1] += starts[line]);
    let mut cursors = starts[..lines].to_vec();
    for (line, place, value) in entries {
        let at = cursors[line as usize] as usize;
        (places[at], values[at], cursors[line as usize]) = (place as i32, value, at as i32 + 1);
    }
}
