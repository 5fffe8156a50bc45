//! `sb-qubo`: the couplings as matrices of bytes, and the constants of the particles' motion.

use super::energy::Energy;
use super::packs::PackProgram;
use std::sync::Arc;
use warpsearch_base::{Parallel, limits, refuse};
use warpsearch_kernels::qubo::{Bifurcation, Couplings, Digits, FIELD_PARTS, FRACTION_BITS, WALL};
use warpsearch_kernels::{LINE, Layout};
use warpsearch_runtime::backend::{Buffer, Domain, Program, Teams};
use warpsearch_runtime::engine::{Check, Flow};

/// The strength of the couplings, for rows of length 1. With a time step of 1, this did best on dense
/// QUBOs and complete graphs.
const STRENGTH: f64 = 0.6;
/// If the couplings mostly repel, all particles swing in step once the squared time step times the
/// strength of a row's sum passes about 3. The step is shortened to keep that at this.
const MOST_SWING: f64 = 2.4;
/// What a field may add to a velocity before that is rounded, within the kernel's word.
const STRONGEST_PUSH: i32 = 1 << 29;
/// A digit after the first has this many bits, so that rounding the one before leaves it within a byte.
const DIGIT_BITS: u32 = 7;

/// One row of J, in units of `couplings.unit`.
fn read_row(couplings: &Couplings, stored: &Buffer, i: usize, row: &mut [i64]) {
    fn widen<E: Copy + Into<i64>>(entries: &[E], row: &mut [i64]) {
        row.iter_mut().zip(entries).for_each(|(to, &from)| *to = from.into());
    }
    let (entries, first) = (couplings.entries, i * couplings.stride as usize);
    match couplings.entry_bytes {
        _ if !couplings.is_dense() => {
            let starts = stored.array(couplings.starts);
            row.fill(0);
            for at in starts[i] as usize..starts[i + 1] as usize {
                row[stored.array(couplings.columns)[at] as usize] =
                    stored.array(entries.cast::<i64>())[at];
            }
        }
        1 => widen(&stored.array(entries)[first..], row),
        2 => widen(&stored.array(entries.cast::<i16>())[first..], row),
        _ => widen(&stored.array(entries.cast::<i64>())[first..], row),
    }
}

pub fn program(energy: &Energy, check: Check<'_>) -> Flow<PackProgram> {
    let n = energy.size();
    if n > limits::DENSE_VARIABLES {
        refuse!(
            "sb-qubo stores all pairs, and so takes up to {} variables; use sa-qubo",
            limits::DENSE_VARIABLES
        );
    }
    let (couplings, stored) = energy.inputs::<i64>(check)?;
    let (stride, mut row, mut largest, mut squares) = (n.next_multiple_of(128), vec![0; n], 0, 0.0);
    let mut sum = 0.0;
    for i in 0..n {
        read_row(&couplings, &stored, i, &mut row);
        largest = row.iter().fold(largest, |largest, entry| entry.abs().max(largest));
        squares += row.iter().map(|&entry| entry as f64 * entry as f64).sum::<f64>();
        sum += row.iter().sum::<i64>() as f64;
        check()?;
    }
    let leading =
        (0..).find(|&shift| rounded(largest, shift) <= i8::MAX.into()).expect("it ends as 0");
    let count = 1 + leading.div_ceil(DIGIT_BITS) as usize;
    let shifts: Vec<u32> =
        (0..count as u32).map(|digit| leading.saturating_sub(digit * DIGIT_BITS)).collect();
    if count * n * stride >= u32::MAX as usize - LINE {
        refuse!(
            "sb-qubo would take {} MB for these couplings, past the limit of 4096; use sa-qubo",
            (count * n * stride) >> 20
        );
    }
    let length = (squares / energy.coupled() as f64).sqrt().max(f64::MIN_POSITIVE);
    let swing = STRENGTH * sum / energy.coupled() as f64 / length;
    let squared_step = MOST_SWING / swing.max(MOST_SWING) * f64::from(1 << FRACTION_BITS);
    let strength = 2.0 * STRENGTH / length * (1u64 << leading) as f64;
    let push = squared_step * strength * f64::from(WALL) / f64::from(FIELD_PARTS);
    let (push, mut lines) = ((push as i32).clamp(1, STRONGEST_PUSH), 0);
    let input = Digits {
        size: n as u32,
        stride: stride as u32,
        count: count as u32,
        spring: squared_step as f32,
        push,
        strongest_field: STRONGEST_PUSH / push,
        bytes: Layout::take(&mut lines, count * n * stride),
        factors: Layout::take(&mut lines, count),
        linear: Layout::take(&mut lines, n),
        biases: Layout::take(&mut lines, n),
    };
    limits::fit_in_memory(lines * LINE, 1, "the instance")?;
    let mut inputs = Buffer::zeroed(lines);
    inputs.array_mut(input.linear)[..n].copy_from_slice(&energy.linear);
    for (factor, shift) in inputs.array_mut(input.factors).iter_mut().zip(&shifts) {
        *factor = couplings.unit << shift;
    }
    for i in 0..n {
        read_row(&couplings, &stored, i, &mut row);
        for (digit, &shift) in shifts.iter().enumerate() {
            for (byte, rest) in
                inputs.array_mut(input.bytes)[(digit * n + i) * stride..].iter_mut().zip(&mut row)
            {
                *byte = rounded(*rest, shift) as i8;
                *rest -= i64::from(*byte) << shift;
            }
        }
        // With half of the variables at 1, the field is as the exact couplings make it.
        let own: i32 =
            inputs.array(input.bytes)[i * stride..][..n].iter().map(|&byte| i32::from(byte)).sum();
        let doubled =
            energy.row_sum(i) as f64 / (couplings.unit << leading) as f64 - f64::from(own);
        let bias = (doubled / 2.0 * f64::from(FIELD_PARTS)).round() as i32;
        inputs.array_mut(input.biases)[i] = bias.clamp(-STRONGEST_PUSH, STRONGEST_PUSH);
        check()?;
    }
    let mut layout = Layout::new(n);
    let (kernel, teams) = (
        Bifurcation::new(input, &mut layout),
        Teams { only: Some(Parallel::Block), ..Teams::of(n) },
    );
    let program = Program::new(kernel, &Arc::new(inputs), layout, n, Domain::Words, teams);
    Ok(PackProgram {
        program: program.with_costs(kernel.best_costs),
        best_costs: kernel.best_costs,
    })
}

/// To the nearest multiple of 2 to this power, in those units. A number and its negative round alike.
fn rounded(value: i64, shift: u32) -> i64 {
    value.signum() * ((value.abs() + (1 << shift >> 1)) >> shift)
}
