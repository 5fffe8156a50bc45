//! Lays out a sparse model for packs of anneals: its stretches, and its rows in bytes.

use super::energy::Energy;
use super::packs::PackProgram;
use bytemuck::Pod;
use std::ops::Range;
use std::sync::Arc;
use warpsearch_kernels::qubo::{Couplings, LONGEST_STRETCH, Replicas, SLICE_ROWS, Stretches};
use warpsearch_kernels::{BYTE_REACH, LINE, Layout, Word};
use warpsearch_runtime::backend::{Buffer, Domain, Program, Teams};

/// Fewer variables gain less from bytes than their stretch costs.
const SHORTEST_NARROW: usize = 8;
/// A column has the upper three bytes of an entry.
const MOST_NARROW_COLUMNS: usize = 1 << 23;
/// In a larger unit, the limits of the coldest schedule would round to 0 as floats.
const LARGEST_SHIFT: u32 = 20;
/// A GPU's warp takes about as long for a narrow variable per thread as for this many wide ones.
const WIDE_PER_ROUND: usize = 8;
/// Each thread should have this many rounds between two barriers.
const ROUNDS_PER_STRETCH: usize = 2;

/// From this many couplings on, a variable counting as four, the time goes further in a few long
/// anneals than in packs of short ones.
const HUGE: usize = 2_000_000;

pub fn suits_packs(energy: &Energy) -> bool {
    !energy.is_dense() && energy.pairs + 4 * energy.size() < HUGE
}

/// The unit in which bytes count.
#[derive(Clone, Copy)]
pub struct ByteScale {
    shift: u32,
}

impl ByteScale {
    pub fn of(energy: &Energy) -> Self {
        Self { shift: energy.common_shift().min(LARGEST_SHIFT) }
    }

    /// Whether a variable with this reach is narrow.
    pub fn holds(self, reach: i64) -> bool {
        reach >> self.shift <= BYTE_REACH.into()
    }

    fn byte(self, value: i64) -> i32 {
        i32::from((value >> self.shift) as u8)
    }
}

struct Stretch {
    variables: Range<usize>,
    is_narrow: bool,
}

/// The stored rows.
struct Rows<'a, W> {
    starts: &'a [i32],
    columns: &'a [i32],
    entries: &'a [W],
}

impl<W> Rows<'_, W> {
    fn span(&self, i: usize) -> Range<usize> {
        self.starts[i] as usize..self.starts[i + 1] as usize
    }

    fn pairs(&self, i: usize) -> usize {
        self.span(i).len().div_ceil(2)
    }
}

/// A stretch ends where the width changes and, if it `is_shared` by workers, before a neighbour.
fn divide<W: Word>(energy: &Energy, rows: &Rows<'_, W>, is_shared: bool) -> Vec<Stretch> {
    let (n, scale, mut stretches) = (energy.size(), ByteScale::of(energy), Vec::new());
    let is_narrow = |i: usize| n <= MOST_NARROW_COLUMNS && scale.holds(energy.reach(i));
    let end_of = |first: usize, longest: usize, belongs: &dyn Fn(usize) -> bool| {
        let is_coupled = |i: usize| {
            rows.columns[rows.span(i)].iter().any(|&j| (first..i).contains(&(j as usize)))
        };
        let last = n.min(first + longest);
        (first..last).find(|&i| !belongs(i) || is_shared && is_coupled(i)).unwrap_or(last)
    };
    let (summable, mut first) = (Replicas::<W>::summable(energy.flip_bound), 0);
    while first < n {
        let narrow_end = end_of(first, LONGEST_STRETCH, &is_narrow);
        let is_narrow_here = narrow_end - first >= SHORTEST_NARROW;
        let leads_narrow =
            |i: usize| i > first && (i..i + SHORTEST_NARROW).all(|i| i < n && is_narrow(i));
        let joins_wide = |i: usize| i < narrow_end || !leads_narrow(i);
        let end = if is_narrow_here { narrow_end } else { end_of(first, summable, &joins_wide) };
        stretches.push(Stretch { variables: first..end, is_narrow: is_narrow_here });
        first = end;
    }
    stretches
}

/// The threads of a GPU that the mean stretch keeps busy.
fn threads(stretches: &[Stretch]) -> usize {
    let work = |stretch: &Stretch| match stretch.is_narrow {
        true => stretch.variables.len(),
        false => stretch.variables.len() * SLICE_ROWS / WIDE_PER_ROUND,
    };
    stretches.iter().map(work).sum::<usize>() / stretches.len() / ROUNDS_PER_STRETCH
}

/// The couplings must be sparse, and lie in `stored`. On a GPU several workers share each stretch.
pub fn pack_program<W: Word + Pod>(
    energy: &Energy,
    couplings: Couplings,
    stored: &Buffer,
    has_gpu: bool,
) -> PackProgram {
    let rows = Rows {
        starts: stored.array(couplings.starts),
        columns: stored.array(couplings.columns),
        entries: stored.array(couplings.entries.cast::<W>()),
    };
    let (n, scale, divided) =
        (energy.size(), ByteScale::of(energy), divide(energy, &rows, has_gpu));
    let narrow =
        || divided.iter().filter(|one| one.is_narrow).flat_map(|one| one.variables.clone());
    // A slice is as long as its longest row, and a GPU reads one pair past that.
    let (mut slice_starts, step) = (vec![0; n.div_ceil(SLICE_ROWS) + 1], 2 * SLICE_ROWS);
    for i in narrow() {
        let length = &mut slice_starts[i / SLICE_ROWS + 1];
        *length = (rows.pairs(i) * step).max(*length);
    }
    (1..slice_starts.len()).for_each(|slice| slice_starts[slice] += slice_starts[slice - 1]);
    let (mut lines, last_narrow) = (stored.bytes().len() / LINE, narrow().last());
    let stretches = Stretches {
        ends: Layout::take(&mut lines, divided.len()),
        heads: Layout::take(&mut lines, last_narrow.map_or(0, |last| 2 * (last + 1))),
        entries: Layout::take(&mut lines, slice_starts[slice_starts.len() - 1] + step),
        shift: scale.shift,
    };
    let mut inputs = Buffer::zeroed(lines);
    inputs.bytes_mut()[..stored.bytes().len()].copy_from_slice(stored.bytes());
    let (ends, heads, entries) =
        inputs.three_arrays_mut(stretches.ends, stretches.heads, stretches.entries);
    for (end, stretch) in ends.iter_mut().zip(&divided) {
        *end = 2 * stretch.variables.end as i32 + i32::from(stretch.is_narrow);
    }
    for i in narrow() {
        let start = slice_starts[i / SLICE_ROWS] + 2 * (i % SLICE_ROWS);
        heads[2 * i] = start as i32;
        heads[2 * i + 1] = (rows.pairs(i) as i32) << 8 | scale.byte(energy.linear[i]);
        for (k, at) in rows.span(i).enumerate() {
            let coupling = scale.byte(rows.entries[at].wide() * couplings.unit);
            entries[start + k / 2 * step + k % 2] = rows.columns[at] << 8 | coupling;
        }
        if rows.span(i).len() % 2 == 1 {
            // Its zero reads the variable itself, which no other worker writes.
            entries[start + (rows.pairs(i) - 1) * step + 1] = (i as i32) << 8;
        }
    }
    let mut layout = Layout::new(n);
    let kernel = Replicas::<W>::new(couplings, stretches, energy.flip_bound, &mut layout);
    let teams = Teams::of(threads(&divided));
    let program = Program::new(kernel, &Arc::new(inputs), layout, n, Domain::Words, teams);
    PackProgram { program: program.with_costs(kernel.best_costs), best_costs: kernel.best_costs }
}
