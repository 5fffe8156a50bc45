//! A QUBO as a dense matrix of floats, which is several times quicker to go through than its terms.

use crate::Qubo;
use std::borrow::Cow;
use warpsearch_base::merit::Judge;
use warpsearch_base::number::{LARGEST, LARGEST_EXACT, Scale, Survey, is_accurate};
use warpsearch_base::{Result, Sense, Value};
use warpsearch_family::check_length;

/// Adding this to a float below 2⁵¹ rounds it, and leaves the integer in its low bits.
pub const ROUNDER: f64 = (3u64 << 51) as f64;
/// So many sums go side by side, which lets the compiler use vectors and fixes the order of rounding.
const LANES: usize = 8;

/// `offset` + xᵀQx, with x in {0, 1}.
pub struct Matrix<'a> {
    pub size: usize,
    /// Row by row.
    pub entries: Cow<'a, [f64]>,
    pub offset: f64,
    pub sense: Sense,
    /// The largest magnitude.
    pub largest: f64,
    pub is_whole: bool,
    /// All entries below the diagonal are 0.
    is_folded: bool,
}

/// Combines each lane's items, from 0.
#[inline(always)]
fn in_lanes<const N: usize>(
    rows: [&[f64]; N],
    combine: impl Fn(f64, [f64; N]) -> f64,
) -> [f64; LANES] {
    let (mut lanes, rows) = ([0.0; LANES], rows.map(<[f64]>::as_chunks::<LANES>));
    for at in 0..rows[0].0.len() {
        let chunks = rows.map(|(chunks, _)| &chunks[at]);
        lanes = std::array::from_fn(|lane| combine(lanes[lane], chunks.map(|chunk| chunk[lane])));
    }
    for at in 0..rows[0].1.len() {
        lanes[0] = combine(lanes[0], rows.map(|(_, rest)| rest[at]));
    }
    lanes
}

impl<'a> Matrix<'a> {
    pub fn new(size: usize, entries: Cow<'a, [f64]>, offset: f64, sense: Sense) -> Result<Self> {
        let most = |a: f64, b: f64| if b > a { b } else { a };
        // An entry that is not finite makes this no number.
        let fraction =
            |sum: f64, [entry]: [f64; 1]| sum + (entry + ROUNDER - ROUNDER - entry).abs();
        let fractions: f64 = in_lanes([&entries], fraction).iter().sum();
        let largest = in_lanes([&entries], |largest, [entry]| most(largest, entry.abs()));
        let largest = largest.into_iter().fold(0.0, most);
        if fractions.is_nan() || largest > LARGEST || !offset.is_finite() {
            Survey::of(entries.iter().copied().chain([offset]), "coefficients")?;
        }
        Ok(Self {
            size,
            entries,
            offset,
            sense,
            largest,
            is_whole: fractions == 0.0,
            is_folded: false,
        })
    }

    /// With the same objective, up to the rounding of floats. If it `is_folded`, mirrored terms are added up.
    pub fn of(qubo: &Qubo, is_folded: bool) -> Result<Self> {
        let (n, mut offset) = (qubo.size, qubo.offset);
        let (mut entries, expansions) =
            (vec![0.0; n * n], [false, true].map(|it| qubo.expansion(it)));
        for &(i, j, value) in qubo.terms.iter() {
            let (i, j) = if is_folded { (i.min(j), i.max(j)) } else { (i, j) };
            let (i, j, parts) = (i as usize, j as usize, expansions[usize::from(i == j)]);
            entries[i * n + j] += parts.together as f64 * value;
            if parts.alone != 0 || parts.constant != 0 {
                entries[i * n + i] += parts.alone as f64 * value;
                entries[j * n + j] += parts.alone as f64 * value;
                offset += parts.constant as f64 * value;
            }
        }
        Ok(Self { is_folded, ..Self::new(n, entries.into(), offset, qubo.sense)? })
    }

    fn row(&self, i: usize) -> &[f64] {
        &self.entries[i * self.size..][..self.size]
    }

    /// Without the offset.
    pub fn product(&self, solution: &[i32]) -> Value {
        let x: Vec<f64> = solution.iter().map(|&value| f64::from(value == 1)).collect();
        let ones: Vec<usize> = (0..self.size).filter(|&i| solution[i] == 1).collect();
        let of_row = |&i: &usize| {
            let from = if self.is_folded { i } else { 0 };
            in_lanes([&self.row(i)[from..], &x[from..]], |sum, [entry, x]| sum + entry * x)
                .iter()
                .sum::<f64>()
        };
        let (sum, magnitude) =
            (ones.iter().map(of_row).sum::<f64>(), (ones.len() as f64).powi(2) * self.largest);
        if self.is_whole && magnitude < LARGEST_EXACT {
            return Value::Integer(sum as i64);
        }
        if is_accurate(sum, magnitude) {
            return Value::Real(sum + 0.0);
        }
        Scale::NONE
            .sum(0.0, ones.iter().flat_map(|&i| ones.iter().map(move |&j| (self.row(i)[j], 1))))
    }
}

impl Judge for Matrix<'_> {
    fn sense(&self) -> Sense {
        self.sense
    }

    fn any_solution(&self) -> Vec<i32> {
        vec![0; self.size]
    }

    fn check(&self, solution: &[i32]) -> Result<()> {
        check_length(solution, self.size).and_then(|()| crate::problem::check_values(solution, 0))
    }

    fn objective(&self, solution: &[i32]) -> Value {
        self.product(solution).plus(self.offset)
    }
}
