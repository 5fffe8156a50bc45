//! Frank and Wolfe's method on the doubly stochastic matrices, as in the FAQ of Vogelstein et al.
//!
//! The cost of a matrix P is ½⟨Q(P), P⟩ + ⟨L, P⟩ with Q(P) = Σₜ Aₜ P Bₜᵀ. Each step moves towards the
//! permutation that is cheapest under the gradient. Q is linear, so a step needs it only at that
//! permutation, which is one matrix product per term. Its factors are whole numbers that are small
//! enough for the product to be exact, and so the same on every processor.

use super::linear_assignment;
use super::terms::{Terms, each_row};
use warpsearch_runtime::backend::Cpu;
use warpsearch_runtime::engine::{Check, Flow};

/// Entries are rounded to this many bits, so that a sum of 2¹⁵ products fits a float's 53.
const ENTRY_BITS: u32 = 19;
/// Below this share of entries that are not zero, a product goes row by row over those.
const SPARSE_SHARE: f64 = 0.06;
/// Multiplications of one thread between two looks at the clock.
const STRETCH: usize = 1 << 28;
/// The method has converged when a step moves P by less than this per row, as in SciPy.
const TOLERANCE: f64 = 0.03;

struct Matrix {
    entries: Vec<f64>,
    /// What an entry of 1 stands for.
    unit: f64,
}

impl Matrix {
    fn new(n: usize, check: Check<'_>, entry: impl Fn(usize, usize) -> i64) -> Flow<Self> {
        let mut entries = Vec::with_capacity(n * n);
        each_row(n, check, |i| entries.extend((0..n).map(|j| entry(i, j) as f64)))?;
        let largest = entries.iter().fold(1.0, |most: f64, entry| most.max(entry.abs()));
        let unit = (1u64 << ((largest as u64).ilog2() + 1).saturating_sub(ENTRY_BITS)) as f64;
        if unit > 1.0 {
            entries.iter_mut().for_each(|entry| *entry = (*entry / unit).round());
        }
        Ok(Self { entries, unit })
    }
}

pub struct Relaxation {
    cpu: Cpu,
    size: usize,
    /// Each term's A and Bᵀ.
    terms: Vec<[Matrix; 2]>,
    /// By facility, then location, like all matrices here. Empty if it is zero.
    linear: Vec<f64>,
}

/// A doubly stochastic matrix on its way down.
pub struct Point {
    matrix: Vec<f64>,
    /// Q of it.
    field: Vec<f64>,
    /// At the barycentre of one term, the gradient is the product of these row sums of A and of B.
    sums: Option<[Vec<f64>; 2]>,
    /// The permutation of the last step.
    pub vertex: Vec<i32>,
}

impl Relaxation {
    pub fn new(cpu: Cpu, terms: &Terms<'_>, check: Check<'_>) -> Flow<Self> {
        let (n, mut pairs) = (terms.size, Vec::new());
        for term in 0..terms.count() {
            let flow = Matrix::new(n, check, |i, j| terms.flow_entry(term, i, j))?;
            pairs.push([flow, Matrix::new(n, check, |k, l| terms.distance_entry(term, l, k))?]);
        }
        let linear = (0..terms.linear().len())
            .map(|at| terms.linear()[at % n * n + at / n] as f64)
            .collect();
        Ok(Self { cpu, size: n, terms: pairs, linear })
    }

    pub fn barycentre(&self) -> Point {
        let (n, mut sums) = (self.size, None);
        let mut field = vec![0.0; n * n];
        for [flow, distance] in &self.terms {
            let rows: Vec<f64> =
                flow.entries.chunks(n).map(|row| row.iter().sum::<f64>() * flow.unit).collect();
            let mut columns = vec![0.0; n];
            distance
                .entries
                .chunks(n)
                .for_each(|row| add_multiple(&mut columns, distance.unit / n as f64, row));
            field.chunks_mut(n).zip(&rows).for_each(|(row, &sum)| add_multiple(row, sum, &columns));
            sums = (self.terms.len() == 1 && self.linear.is_empty()).then_some([rows, columns]);
        }
        Point { matrix: vec![1.0 / n as f64; n * n], field, sums, vertex: Vec::new() }
    }

    /// The point that lies this `share` of the way from the barycentre to a permutation.
    pub fn towards(&self, check: Check<'_>, place: Vec<i32>, share: f64) -> Flow<Point> {
        let (mut point, field) = (self.barycentre(), self.field_at(check, &place)?);
        point.move_to(place, &field, share);
        Ok(point)
    }

    /// One step. False once the method has converged.
    pub fn step(&self, check: Check<'_>, point: &mut Point) -> Flow<bool> {
        let n = self.size;
        let mut gradient = point.field.clone();
        add_multiple(&mut gradient, 1.0, &self.linear);
        let vertex = point.sums.as_ref().map_or_else(
            || cheapest_assignment(n, &gradient),
            |[rows, columns]| sorted_assignment(rows, columns),
        );
        let field = self.field_at(check, &vertex)?;
        let at_vertex = |matrix: &[f64]| {
            matrix.chunks(n).zip(&vertex).map(|(row, &l)| row[l as usize]).sum::<f64>()
        };
        let at_point =
            |matrix: &[f64]| matrix.iter().zip(&point.matrix).map(|(a, b)| a * b).sum::<f64>();
        // Along the way to the vertex, the cost changes by slope · t + curvature · t² / 2.
        let slope = at_vertex(&gradient) - at_point(&gradient);
        let curvature = at_vertex(&field) - 2.0 * at_vertex(&point.field) + at_point(&point.field);
        let share = match curvature > 0.0 {
            true => (-slope / curvature).clamp(0.0, 1.0),
            false => f64::from(u8::from(slope + curvature / 2.0 <= 0.0)),
        };
        let squared_distance = n as f64 - 2.0 * at_vertex(&point.matrix) + at_point(&point.matrix);
        point.move_to(vertex, &field, share);
        Ok(share * share * squared_distance >= TOLERANCE * TOLERANCE * n as f64)
    }

    /// The permutation that is nearest to a point.
    pub fn project(&self, point: &Point) -> Vec<i32> {
        cheapest_assignment(self.size, &point.matrix.iter().map(|share| -share).collect::<Vec<_>>())
    }

    /// Q at a permutation.
    fn field_at(&self, check: Check<'_>, place: &[i32]) -> Flow<Vec<f64>> {
        let (n, threads) = (self.size, self.cpu.threads());
        let mut field = vec![0.0; n * n];
        for [flow, distance] in &self.terms {
            let permuted: Vec<f64> = place
                .iter()
                .flat_map(|&l| &distance.entries[l as usize * n..][..n])
                .copied()
                .collect();
            let is_sparse = (flow.entries.iter().filter(|&&entry| entry != 0.0).count() as f64)
                < SPARSE_SHARE * (n * n) as f64;
            let band = n * (STRETCH / (n * n)).clamp(16, n.div_ceil(threads).max(16));
            let mut bands = field.chunks_mut(band).zip(flow.entries.chunks(band)).peekable();
            while bands.peek().is_some() {
                self.cpu.for_each(bands.by_ref().take(threads).collect(), |(out, rows)| {
                    add_multiple(
                        out,
                        flow.unit * distance.unit,
                        &product(rows, &permuted, n, is_sparse),
                    );
                });
                check()?;
            }
        }
        Ok(field)
    }
}

impl Point {
    fn move_to(&mut self, vertex: Vec<i32>, field: &[f64], share: f64) {
        self.matrix.iter_mut().for_each(|entry| *entry *= 1.0 - share);
        self.matrix
            .chunks_mut(vertex.len())
            .zip(&vertex)
            .for_each(|(row, &l)| row[l as usize] += share);
        self.field.iter_mut().zip(field).for_each(|(own, other)| *own += share * (other - *own));
        (self.vertex, self.sums) = (vertex, None);
    }
}

fn add_multiple(sum: &mut [f64], factor: f64, row: &[f64]) {
    sum.iter_mut().zip(row).for_each(|(sum, entry)| *sum += factor * entry);
}

/// Some `rows` times a square matrix of order n.
fn product(rows: &[f64], square: &[f64], n: usize, rows_are_sparse: bool) -> Vec<f64> {
    let mut out = vec![0.0; rows.len()];
    if rows_are_sparse {
        for (out, row) in out.chunks_mut(n).zip(rows.chunks(n)) {
            row.iter()
                .zip(square.chunks(n))
                .filter(|pair| *pair.0 != 0.0)
                .for_each(|(&factor, other)| add_multiple(out, factor, other));
        }
        return out;
    }
    assert!(rows.len().is_multiple_of(n) && square.len() == n * n);
    let (count, stride) = (rows.len() / n, n as isize);
    // SAFETY: all three are row-major with n columns, and have the rows that are named.
    unsafe {
        matrixmultiply::dgemm(
            count,
            n,
            n,
            1.0,
            rows.as_ptr(),
            stride,
            1,
            square.as_ptr(),
            stride,
            1,
            0.0,
            out.as_mut_ptr(),
            stride,
            1,
        )
    };
    out
}

/// Taking each column's mean off changes no assignment's rank, and spares the solver long paths.
fn cheapest_assignment(n: usize, costs: &[f64]) -> Vec<i32> {
    let (mut means, mut centred) = (vec![0.0; n], costs.to_vec());
    costs.chunks(n).for_each(|row| add_multiple(&mut means, 1.0 / n as f64, row));
    centred.chunks_mut(n).for_each(|row| add_multiple(row, -1.0, &means));
    linear_assignment::cheapest(n, &centred).into_iter().map(|column| column as i32).collect()
}

/// The cheapest assignment under the costs rows[i] · columns[l], which is the solver's worst case.
fn sorted_assignment(rows: &[f64], columns: &[f64]) -> Vec<i32> {
    let ranked = |keys: &[f64]| {
        let mut order: Vec<usize> = (0..keys.len()).collect();
        order.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
        order
    };
    let mut place = vec![0; rows.len()];
    ranked(rows)
        .into_iter()
        .zip(ranked(columns).into_iter().rev())
        .for_each(|(i, l)| place[i] = l as i32);
    place
}
