//! A model as the jump kernel reads it.

use super::presolve::integers::IntegerModel;
use super::presolve::row::{Row, UNLIMITED};
use super::reliefs::Relief;
use super::sparse_lines::{fill, place};
use crate::problem::Bounds;
use std::collections::HashMap;
use std::sync::Arc;
use warpsearch_base::number::merge_repeats;
use warpsearch_kernels::Layout;
use warpsearch_kernels::constrained::{Integers, RowRecord, UNIT};
use warpsearch_runtime::backend::Buffer;
use warpsearch_runtime::engine::{Check, Flow};

/// A row's mean coefficient is counted in fewer parts than 2 to this power.
const PART_BITS: u32 = 6;

pub struct JumpInput {
    pub integers: Integers,
    pub buffer: Arc<Buffer>,
}

/// A row with an entry for each of its variables, the wide ones first.
struct Line<'a> {
    row: &'a Row,
    entries: Vec<(u32, i64)>,
    record: RowRecord,
}

impl<'a> Line<'a> {
    fn new(row: &'a Row, relief: Option<&'a Relief>, variables: &[Bounds]) -> Self {
        let (row, record) = relief.map_or((row, RowRecord::default()), |it| (&it.rest, it.record));
        let range = |variable: u32| variables[variable as usize].upper;
        let mut entries = row.terms.clone();
        entries.extend(row.products.iter().flat_map(|term| [(term.0, 0), (term.1, 0)]));
        entries.sort_by_key(|entry| (range(entry.0) == 1, entry.0));
        entries.dedup_by_key(|entry| entry.0);
        let size = typical_change(row, variables);
        let shift = (size.ilog2() + 1).saturating_sub(PART_BITS);
        let record = RowRecord {
            lower: row.bounds.lower,
            upper: row.bounds.upper,
            swing: row.terms.iter().map(|&(i, factor)| factor.abs() * range(i)).max().unwrap_or(0),
            shift: shift.into(),
            part: UNIT / (size >> shift),
            wide: entries.iter().filter(|entry| range(entry.0) > 1).count() as i64,
            ..record
        };
        Self { row, entries, record }
    }
}

/// By how much a jump changes a row's sum. A wide variable is not expected to pass the row's side.
fn typical_change(row: &Row, variables: &[Bounds]) -> i64 {
    let mut steps: Vec<(u32, i64)> =
        row.terms.iter().map(|&(i, factor)| (i, factor.abs())).collect();
    steps.extend(row.products.iter().map(|&(i, _, factor)| (i, factor.abs())));
    merge_repeats(&mut steps);
    let sides = [row.bounds.lower, row.bounds.upper].into_iter().map(i64::abs);
    let side = sides.filter(|side| (1..UNLIMITED).contains(side)).max().unwrap_or(UNLIMITED);
    let change = |&(i, step): &(u32, i64)| (step * variables[i as usize].upper).min(side).max(step);
    (steps.iter().map(change).sum::<i64>() / steps.len().max(1) as i64).max(1)
}

/// Each product of two different numbers, from both ends.
fn both_ways(
    products: impl Iterator<Item = (u32, u32, i64)> + Clone,
) -> impl Iterator<Item = (u32, u32, i64)> + Clone {
    products
        .filter(|term| term.0 != term.1)
        .flat_map(|(i, j, factor)| [(i, j, factor), (j, i, factor)])
}

impl JumpInput {
    pub fn new(model: &IntegerModel, reliefs: &[Option<Relief>], check: Check<'_>) -> Flow<Self> {
        let line = |(row, relief)| Line::new(row, Option::as_ref(relief), &model.variables);
        let mut rows: Vec<Line<'_>> = model.rows.iter().zip(reliefs).map(line).collect();
        rows.sort_by_key(|line| line.row.products.is_empty());
        check()?;
        let quadratic_rows = rows.partition_point(|line| !line.row.products.is_empty());
        // The products of the quadratic rows, between their entries.
        let (mut products, mut quadratic_entries) = (Vec::new(), 0);
        for line in &rows[..quadratic_rows] {
            let entry: HashMap<u32, u32> =
                line.entries.iter().map(|entry| entry.0).zip(quadratic_entries..).collect();
            products.extend(
                line.row.products.iter().map(|(i, j, factor)| (entry[i], entry[j], *factor)),
            );
            quadratic_entries += line.entries.len() as u32;
        }
        let (n, entries, mut lines) =
            (model.size(), rows.iter().map(|line| line.entries.len()).sum(), 0);
        let integers = Integers {
            size: n as u32,
            rows: rows.len() as u32,
            quadratic_rows: quadratic_rows as u32,
            base_cost: reliefs.iter().flatten().map(|relief| relief.constant).sum(),
            base_level: 0,
            ranges: Layout::take(&mut lines, n),
            costs: Layout::take(&mut lines, n),
            squares: Layout::take(&mut lines, n),
            couplings: place(&mut lines, n, 2 * model.cost.products.len()),
            records: Layout::take(&mut lines, rows.len() * RowRecord::WORDS),
            by_row: place(&mut lines, rows.len(), entries),
            by_variable: place(&mut lines, n, entries),
            entry_squares: Layout::take(&mut lines, quadratic_entries as usize),
            partners: place(&mut lines, quadratic_entries as usize, 2 * products.len()),
        };
        let mut buffer = Buffer::zeroed(lines);
        write_variables(&mut buffer, &integers, model, reliefs);
        check()?;
        write_rows(&mut buffer, &integers, &rows);
        fill(
            &mut buffer,
            integers.partners,
            quadratic_entries as usize,
            both_ways(products.iter().copied()),
        );
        for &(entry, _, factor) in products.iter().filter(|term| term.0 == term.1) {
            buffer.array_mut(integers.entry_squares)[entry as usize] = factor;
        }
        Ok(Self { integers, buffer: Arc::new(buffer) })
    }
}

fn write_variables(
    buffer: &mut Buffer,
    integers: &Integers,
    model: &IntegerModel,
    reliefs: &[Option<Relief>],
) {
    let (ranges, costs, squares) =
        buffer.three_arrays_mut(integers.ranges, integers.costs, integers.squares);
    ranges.iter_mut().zip(&model.variables).for_each(|(range, own)| *range = own.upper as i32);
    costs[..model.size()].copy_from_slice(&model.linear_costs());
    squares[..model.size()].copy_from_slice(&model.square_costs());
    for at in reliefs.iter().flatten().map(|relief| relief.variable as usize) {
        (ranges[at], costs[at], squares[at]) = (0, 0, 0);
    }
    fill(buffer, integers.couplings, model.size(), both_ways(model.cost.products.iter().copied()));
}

fn write_rows(buffer: &mut Buffer, integers: &Integers, rows: &[Line<'_>]) {
    let records = buffer.array_mut(integers.records).chunks_mut(RowRecord::WORDS);
    records.zip(rows).for_each(|(words, line)| words.copy_from_slice(&line.record.words()));
    let entries = (0..)
        .zip(rows)
        .flat_map(|(row, line)| line.entries.iter().map(move |&(i, factor)| (row, i, factor)));
    fill(buffer, integers.by_row, rows.len(), entries.clone());
    let in_column = |(entry, (row, i, factor))| {
        (i, row, if row < integers.quadratic_rows { entry } else { factor })
    };
    fill(buffer, integers.by_variable, integers.size as usize, (0..).zip(entries).map(in_column));
}
