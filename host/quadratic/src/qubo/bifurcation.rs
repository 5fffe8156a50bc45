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
    let ((input, inputs), n) = (lay_out(energy, check)?, energy.size());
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

fn lay_out(energy: &Energy, check: Check<'_>) -> Flow<(Digits, Buffer)> {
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
    Ok((input, inputs))
}

/// To the nearest multiple of 2 to this power, in those units. A number and its negative round alike.
fn rounded(value: i64, shift: u32) -> i64 {
    value.signum() * ((value.abs() + (1 << shift >> 1)) >> shift)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Qubo;
    use crate::qubo::signs::{random_signs, with_run};
    use warpsearch_family::random::random_terms;
    use warpsearch_kernels::{Cooling, PACK, Stream};
    use warpsearch_runtime::engine::Phase;

    const STEPS: u64 = 32;

    /// Where one search of the first pack ends, by plain loops.
    fn textbook(input: Digits, inputs: &Buffer, start: &[i32], lane: usize) -> Vec<i32> {
        let (stream, spread) = (Stream::new(1, 0), WALL as u32 / 10);
        let draw =
            |i: usize, k, bound| stream.below(2 * (i * PACK + lane) as u64 + k, bound) as i32;
        let begin = |(i, &sign): (usize, &i32)| {
            let position = if sign < 0 { draw(i, 0, spread) } else { -1 - draw(i, 0, spread) };
            (position, draw(i, 1, 2 * spread + 1) - spread as i32)
        };
        let mut particles: Vec<_> = start.iter().enumerate().map(begin).collect();
        for step in 0..STEPS {
            let (spring, before) =
                ((input.spring * (1.0 - step as f32 / STEPS as f32)) as i32, particles.clone());
            for (i, (position, velocity)) in particles.iter_mut().enumerate() {
                let row =
                    inputs.array(input.bytes)[i * input.stride as usize..].iter().zip(&before);
                let sum: i32 =
                    row.filter(|(_, other)| other.0 >= 0).map(|(&byte, _)| i32::from(byte)).sum();
                let field = (FIELD_PARTS * sum + inputs.array(input.biases)[i])
                    .clamp(-input.strongest_field, input.strongest_field);
                *velocity -= (*position * spring + field * input.push + (1 << (FRACTION_BITS - 1)))
                    >> FRACTION_BITS;
                *position += *velocity;
                if position.abs() > WALL {
                    (*position, *velocity) = (position.signum() * WALL, 0);
                }
            }
        }
        particles.iter().map(|&(position, _)| if position >= 0 { -1 } else { 1 }).collect()
    }

    #[test]
    fn each_search_follows_the_textbook_and_knows_its_exact_cost() {
        for (n, terms, largest) in
            [(37, 300, 9), (530, 40_000, 50), (300, 900, 5000), (61, 800, 1 << 38)]
        {
            let qubo = Qubo::new(n, random_terms(n, terms, largest, [1, 2, 3]), 0.0).unwrap();
            with_run(&qubo, PACK as u64, STEPS, |run| {
                let (energy, check) = (Energy::new(&qubo, &mut || Ok(()))?, &mut || Ok(()));
                let starts: Vec<_> =
                    (0..PACK as u64).map(|k| random_signs(n, Stream::new(2, k))).collect();
                let ((input, inputs), mut group) =
                    (lay_out(&energy, check)?, program(&energy, check)?.open(run, PACK as u64)?);
                group.restart(0, &starts)?;
                let statuses = run.advance(
                    &mut group,
                    Phase { cooling: Some(Cooling::default()), ..Phase::steps(STEPS) },
                )?;
                for lane in [0, 13, 31] {
                    let end = textbook(input, &inputs, &starts[lane], lane);
                    assert_eq!(
                        (energy.cost(&end, check)?, end),
                        (statuses[lane].best, group.best(lane)?)
                    );
                }
                Ok(())
            });
        }
    }
}
