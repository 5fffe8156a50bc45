//! A small QUBO's form for the flat driver.

use super::matrix::{Matrix, ROUNDER};
use crate::Qubo;
use crate::family::qubo::deserved_seconds;
use crate::qubo::energy::Energy;
use crate::qubo::landscape::schedule;
use crate::qubo::programs::Programs;
use crate::qubo::signs::{random_signs, signs_of, values_of};
use bytemuck::Pod;
use std::sync::Arc;
use warpsearch_base::merit::Judge;
use warpsearch_base::number::Scale;
use warpsearch_base::{Algorithm, Result};
use warpsearch_family::many::{Brief, Flat, Pace};
use warpsearch_kernels::qubo::SmallTabu;
use warpsearch_kernels::{Cooling, Layout, Word};
use warpsearch_runtime::backend::{Buffer, Domain, Program, Teams};
use warpsearch_runtime::engine::{Units, unchecked, with_word};

/// A larger QUBO gains more from the methods of `auto` than their set-up costs.
pub const MOST_VARIABLES: usize = 256;
/// Numbers that are not whole are rounded for words of 32 bits, unless more than one in `FINE_SHARE` of
/// the differences between neighbouring entries would then be below so many units. That is how costs
/// beside large penalties show.
const FINE_UNITS: f64 = 1024.0;
const FINE_SHARE: usize = 4;
/// The first anneal's sweeps.
const FIRST_SWEEPS: u64 = 50;
/// A tabu search has at first so many moves per variable, and so many of them must agree. On six kinds
/// of QUBO that is the quickest way to be as good as one search of 500 moves on 99%.
const MOVES_PER_VARIABLE: u64 = 2;
const AGREEING: u64 = 4;
/// The shortest tenure and the longest. Sparse problems need the long ones to leave their plateaus.
const TENURES: [u32; 2] = [3, 12];

pub fn flat<'a>(qubo: &'a Qubo, brief: Brief<'_>) -> Result<Option<Flat<'a>>> {
    match brief.options.algorithm {
        _ if !(1..=MOST_VARIABLES).contains(&qubo.size) => Ok(None),
        Algorithm::Auto => {
            let (form, low) = (Form::of(&Matrix::of(qubo, false)?, brief), qubo.low());
            Ok(Some(form.flat(Box::new(qubo.clone()), low)))
        }
        Algorithm::SaQubo => annealed(qubo, brief),
        _ => Ok(None),
    }
}

/// For `sa-qubo`.
pub fn annealed(qubo: &Qubo, brief: Brief<'_>) -> Result<Option<Flat<'static>>> {
    fn program_in<W: Word + Pod>(energy: &Energy) -> Result<Program> {
        Ok(unchecked(|check| Programs::<W>::new(energy, None, check))?.anneal())
    }
    let energy = unchecked(|check| Energy::new(qubo, check))?;
    if energy.pairs == 0 {
        return Ok(None);
    }
    let program = with_word!(brief, energy.word_bound(), program_in(&energy))?;
    let flat =
        Form { program, units: energy.units, slack: 0 }.flat(Box::new(qubo.clone()), qubo.low());
    let pace = Pace { steps: FIRST_SWEEPS * qubo.size as u64, step_nanoseconds: 10.0, ..flat.pace };
    Ok(Some(Flat { cooling: unchecked(|check| schedule(&energy, check))?, pace, ..flat }))
}

/// A kernel with its inputs.
pub struct Form {
    program: Program,
    units: Units,
    slack: i64,
}

impl Form {
    /// For tabu search.
    pub fn of(matrix: &Matrix<'_>, brief: Brief<'_>) -> Self {
        let (n, bits) = (matrix.size as f64, SmallTabu::<i32>::variable_bits(matrix.size) as i32);
        // A flip sums a row and a column. Rounding, and the keys of the padding, need some room.
        let narrow = (libm::ldexp(0.999, 31 - bits) - n) / (2.0 * n * matrix.largest);
        let wide = libm::ldexp(1.0, 50).min(libm::ldexp(1.0, 60 - bits) / (n * n))
            / (2.0 * matrix.largest);
        let rounding = |room: f64| Scale {
            factor: libm::ldexp(1.0, libm::ilogb(room.min(1e300))),
            exact: false,
        };
        match matrix.is_whole {
            true if narrow >= 1.0 => Self::in_words::<i32>(matrix, Scale::ONE),
            true if wide >= 1.0 => Self::in_words::<i64>(matrix, Scale::ONE),
            // A target must be told from the solutions next to it.
            false if brief.target.is_none() && !is_fine(matrix, FINE_UNITS / narrow) => {
                Self::in_words::<i32>(matrix, Scale { factor: narrow.min(1e300), exact: false })
            }
            _ => Self::in_words::<i64>(matrix, rounding(wide)),
        }
    }

    fn in_words<W: Word + Pod>(matrix: &Matrix<'_>, scale: Scale) -> Self {
        let (n, mut lines, mut layout) = (matrix.size, 0, Layout::new(matrix.size));
        let tenures = TENURES.map(|tenure| tenure.min(n as u32 / 2));
        let kernel = SmallTabu::<W>::new(n, tenures, &mut lines, &mut layout);
        let (mut inputs, factor) =
            (Buffer::zeroed(lines), scale.factor * matrix.sense.sign() as f64);
        let (rows, stride, entries) =
            (inputs.array_mut(kernel.rows), kernel.stride as usize, &*matrix.entries);
        let word = |entry: f64| {
            let whole = (entry * factor + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits());
            W::wrap((whole << kernel.variable_bits) as i64)
        };
        for i in 0..n {
            let (row, column) = (&entries[i * n..][..n], entries[i..].chunks(n));
            for ((coupling, own), mirrored) in
                rows[i * stride..][..n].iter_mut().zip(row).zip(column)
            {
                *coupling = word(own + mirrored[0]);
            }
            (rows[i * stride + i], rows[n * stride + i]) = (W::ZERO, word(row[i]));
        }
        Self {
            program: Program::new(
                kernel,
                &Arc::new(inputs),
                layout,
                n,
                Domain::Signs,
                Teams::ONE_WARP,
            ),
            units: Units { constant: matrix.offset, ..Units::new(matrix.sense, scale) },
            // Rounding parts a cut from its mirror image by about a third of this.
            slack: if scale.exact { 0 } else { n as i64 },
        }
    }

    /// `low` is the value that stands for x = 0.
    pub fn flat<'a>(self, judge: Box<dyn Judge + Send + 'a>, low: i32) -> Flat<'a> {
        let (n, Self { program, units, slack }) = (self.program.size, self);
        Flat {
            judge,
            encode: Box::new(signs_of),
            decode: Box::new(move |signs| values_of(signs, low)),
            units,
            slack,
            floor: i64::MIN,
            program,
            random_start: random_signs,
            cooling: Cooling::default(),
            pace: Pace {
                steps: MOVES_PER_VARIABLE * n as u64,
                agreeing: AGREEING,
                step_nanoseconds: 10.0 + n as f64 / 4.0,
                deserved_seconds: deserved_seconds(n),
            },
        }
    }
}

/// True if the diagonal or the couplings of the first or the last variable often differ by less than `fine`.
fn is_fine(matrix: &Matrix<'_>, fine: f64) -> bool {
    let (n, entries) = (matrix.size, &*matrix.entries);
    let is_fine = |entry: &dyn Fn(usize) -> f64| {
        let differences = (1..n).map(|i| (entry(i) - entry(i - 1)).abs());
        let count = |(all, small), difference: f64| {
            (
                all + usize::from(difference > 0.0),
                small + usize::from((difference > 0.0) & (difference < fine)),
            )
        };
        let (all, small) = differences.fold((0, 0), count);
        FINE_SHARE * small > all
    };
    is_fine(&|i| entries[i * n + i])
        || [0, n - 1].into_iter().any(|k| is_fine(&|i| entries[k * n + i] + entries[i * n + k]))
}
