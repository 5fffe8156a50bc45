//! The kernel for constrained models, with its rows behind the couplings in one buffer.

use super::presolve::row::Row;
use super::sparse_lines::{fill, place};
use crate::qubo::energy::{Energy, Stored};
use bytemuck::Pod;
use std::sync::Arc;
use warpsearch_kernels::qubo::{Couplings, Model, Repairing, Rows, Temperature};
use warpsearch_kernels::{LINE, Layout, Word};
use warpsearch_runtime::backend::{Buffer, Domain, Program, Teams};
use warpsearch_runtime::engine::{Flow, Run, with_word};

pub fn repairing_program(
    run: &mut Run<'_>,
    rows: &[Row],
    energy: &Energy,
    temperature: Temperature,
) -> Flow<Program> {
    // Narrower words would gain nothing, since a proposal uses no vectors.
    with_word!(run, energy.word_bound().max(1 << 16), program_in(run, energy, rows, temperature))
}

fn program_in<W: Word + Pod>(
    run: &mut Run<'_>,
    energy: &Energy,
    rows: &[Row],
    temperature: Temperature,
) -> Flow<Program> {
    let Stored { couplings, buffer: stored, .. } = energy.store::<W>(false, &mut || run.check())?;
    let (n, entries) = (energy.size(), rows.iter().map(|row| row.terms.len()).sum());
    let mut lines = stored.bytes().len() / LINE;
    let mut matrix = |count: usize| place(&mut lines, count, entries);
    let input = Rows {
        count: rows.len() as u32,
        gain: energy.flip_bound.max(1) as f32,
        by_row: matrix(rows.len()),
        by_variable: matrix(n),
        bounds: Layout::take(&mut lines, 2 * rows.len()),
        inverse_sizes: Layout::take(&mut lines, rows.len()),
    };
    let mut buffer = Buffer::zeroed(lines);
    buffer.bytes_mut()[..stored.bytes().len()].copy_from_slice(stored.bytes());
    run.check()?;
    sort_rows::<W>(&mut buffer, couplings);
    run.check()?;
    for (index, row) in rows.iter().enumerate() {
        let size = row.terms.iter().map(|term| term.1.abs() as f64).sum::<f64>()
            / row.terms.len().max(1) as f64;
        buffer.array_mut(input.inverse_sizes)[index] =
            (1.0 / size.max(1.0) as f32).to_bits() as i32;
        buffer.array_mut(input.bounds)[2 * index..][..2]
            .copy_from_slice(&[row.bounds.lower, row.bounds.upper]);
    }
    let by_row = (0..)
        .zip(rows)
        .flat_map(|(index, row)| row.terms.iter().map(move |&(i, factor)| (index, i, factor)));
    fill(&mut buffer, input.by_row, rows.len(), by_row.clone());
    run.check()?;
    fill(&mut buffer, input.by_variable, n, by_row.map(|(row, i, factor)| (i, row, factor)));
    let mut layout = Layout::new(n);
    let kernel =
        Repairing::new(Model::<W>::new(couplings, &mut layout), input, temperature, &mut layout);
    Ok(Program::new(kernel, &Arc::new(buffer), layout, n, Domain::Signs, Teams::of(1)))
}

/// The kernel finds single couplings by bisection.
fn sort_rows<W: Word + Pod>(buffer: &mut Buffer, couplings: Couplings) {
    if couplings.is_dense() {
        return;
    }
    let (starts, columns, entries) =
        buffer.three_arrays_mut(couplings.starts, couplings.columns, couplings.entries.cast::<W>());
    for span in
        starts[..=couplings.size as usize].windows(2).map(|ends| ends[0] as usize..ends[1] as usize)
    {
        let mut row: Vec<(i32, W)> = span.clone().map(|at| (columns[at], entries[at])).collect();
        row.sort_unstable();
        span.zip(row).for_each(|(at, entry)| (columns[at], entries[at]) = entry);
    }
}
