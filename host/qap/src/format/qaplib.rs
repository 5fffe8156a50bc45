//! QAPLIB's `.dat`: n, then two n × n matrices in free format.

use crate::Qap;
use std::fmt::Write;
use warpsearch_base::{Result, limits};
use warpsearch_tables::Described;
use warpsearch_tables::table::{Cell, Grid, Square, complete_distances};
use warpsearch_tables::text::Text;

pub fn read(text: &Text) -> Result<Described<Qap>> {
    let mut rows = text.numeric_rows();
    let bytes = rows.bytes_left();
    let header = rows
        .peek()
        .ok_or_else(|| text.error_at_end("no line starts with a number, so there is no size"))?;
    let n = header.whole(header.tokens().next().unwrap_or_default(), "the size")?;
    limits::check_size(n, limits::QAP_SIZE, "facilities").map_err(|error| header.error(error))?;
    let needed = 2 * n * n;
    let count = || rows.clone().map(|row| row.tokens().count()).sum::<usize>() - 1;
    let truncated = |found: usize| {
        let line = header.line;
        text.error_at_end(format!("the file ends after {found} matrix entries, but the size {n} on line {line} promises {needed}"))
    };
    if bytes < 2 * needed {
        return Err(truncated(count()));
    }
    // Further numbers beside the size are the optimum and bounds, unless the matrices need them.
    let beside = header.tokens().count() - 1;
    let skipped = 1 + if (beside == 1 && n > 1) || (beside > 0 && count() == needed + beside) {
        beside
    } else {
        0
    };
    limits::fit_in_memory(needed * size_of::<f64>(), 1, "the instance")
        .map_err(|error| header.error(error))?;
    let (mut flow, mut distance) = (Vec::with_capacity(n * n), Vec::with_capacity(n * n));
    for row in &mut rows {
        for token in row.tokens().skip(if row.line == header.line { skipped } else { 0 }) {
            let matrix = if flow.len() < n * n { &mut flow } else { &mut distance };
            let value = row.number(token)?;
            if matrix.len() == n * n {
                return Err(row.error(format!(
                    "there are more than the {needed} matrix entries that the size {n} promises"
                )));
            }
            matrix.push(value);
        }
    }
    if distance.len() < n * n {
        return Err(truncated(flow.len() + distance.len()));
    }
    let mut reading =
        vec![format!("line {}: the size, and then two matrices of {n} × {n}", header.line)];
    reading
        .extend((skipped > 1).then(|| {
            format!("left out: what else stands beside the size on line {}", header.line)
        }));
    Ok(Described {
        reading,
        ..Described::new(text.stem(), Qap::new(flow, distance).map_err(|error| text.error(error))?)
    })
}

pub fn write(qap: &Qap) -> String {
    let mut text = format!("{}\n", qap.locations);
    for matrix in [&qap.flow, &qap.distance] {
        text.push('\n');
        for row in matrix.chunks(qap.locations.max(1)) {
            row.iter().for_each(|entry| _ = write!(text, " {entry:2}"));
            text.push('\n');
        }
    }
    text
}

/// The flows above the distances, with no size before them.
pub fn from_stacked(mut grid: Grid<'_>) -> Result<Described<Qap>> {
    let size = grid.width;
    // A title may stand between them.
    if grid.height == 2 * size + 1 && grid.kind(size, 0) == Cell::Text {
        grid.remove(size);
    }
    if grid.height != 2 * size {
        return Err(grid.text.error_at_end(format!("a QAP needs two square matrices, but there are {} rows of {size} numbers; two files take --flow and --distance", grid.height)));
    }
    let mut flow = (0..2 * size * size)
        .map(|at| grid.number(at / size, at % size))
        .collect::<Result<Vec<f64>>>()?;
    let mut distance = Square { size, values: flow.split_off(size * size), ..Square::default() };
    complete_distances(grid.text, &mut distance);
    grid.notes.append(&mut distance.notes);
    grid.reading.push(format!("flows: the first {size} rows; distances: the other {size}"));
    let qap = Qap::new(flow, distance.values).map_err(|error| grid.text.error(error))?;
    Ok(grid.describe(qap))
}
