//! A first-order method for linear programmes: primal-dual hybrid gradients with Halpern's anchor
//! and restarts, after Lu and Yang. Nothing depends on its being accurate.

use warpsearch_runtime::engine::{Check, Flow};

/// Rounds that even out the largest entries of the rows and the columns.
const EQUILIBRATIONS: usize = 3;
/// The share that is taken of the longest step which is sure to converge.
const STEP: f64 = 0.99;
/// It restarts when a step has shrunk to this share, or after this share of all iterations and a few.
const RESTART_DECAY: f64 = 0.2;
const RESTART_SHARE: f64 = 0.36;
const FEWEST_ITERATIONS: f64 = 10.0;
/// A restart moves the balance halfway to what the last steps suggest, or to this factor from it.
const MOST_REBALANCING: f64 = 16.0;
/// It has converged when the steps have shrunk to this share of the longest.
const CONVERGED: f64 = 1e-6;

/// The least cost, with each value from 0 to its range, and each row's sum within its sides.
#[derive(Default)]
pub struct Programme {
    pub costs: Vec<f64>,
    pub ranges: Vec<f64>,
    pub sides: Vec<[f64; 2]>,
    /// The matrix, by rows.
    pub starts: Vec<usize>,
    pub columns: Vec<u32>,
    pub entries: Vec<f64>,
}

/// A number for each variable, and one for each row.
#[derive(Clone)]
struct Point {
    values: Vec<f64>,
    duals: Vec<f64>,
}

pub struct Gradients {
    /// With its matrix scaled to a norm of at most 1.
    programme: Programme,
    /// What turns a point of it into one of the programme as it was given.
    scales: Point,
    /// How much further the duals step than the values.
    pub balance: f64,
    current: Point,
    anchor: Point,
    /// The last step's end, which keeps to the bounds and the duals' signs.
    stepped: Point,
    iterations: u64,
    since_restart: u64,
    longest_step: f64,
    step_at_restart: f64,
    last_step: f64,
}

fn norm(values: impl Iterator<Item = f64>) -> f64 {
    values.map(|value| value * value).sum::<f64>().sqrt()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    norm(a.iter().zip(b).map(|(a, b)| a - b))
}

impl Programme {
    fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let span = self.starts[row]..self.starts[row + 1];
        self.columns[span.clone()]
            .iter()
            .zip(&self.entries[span])
            .map(|(&j, &entry)| (j as usize, entry))
    }

    /// Divides each row and each column by the root of its size.
    fn rescale(&mut self, scales: &mut Point, combine: impl Fn(f64, f64) -> f64) {
        let (mut rows, mut columns) = (vec![0.0; self.sides.len()], vec![0.0; self.costs.len()]);
        for (number, row) in rows.iter_mut().enumerate() {
            for (j, entry) in self.row(number) {
                (*row, columns[j]) = (combine(*row, entry.abs()), combine(columns[j], entry.abs()));
            }
        }
        for (size, scale) in
            rows.iter_mut().zip(&mut scales.duals).chain(columns.iter_mut().zip(&mut scales.values))
        {
            *size = if *size > 0.0 { 1.0 / size.sqrt() } else { 1.0 };
            *scale *= *size;
        }
        for ((row, span), sides) in rows.iter().zip(self.starts.windows(2)).zip(&mut self.sides) {
            (span[0]..span[1])
                .for_each(|at| self.entries[at] *= row * columns[self.columns[at] as usize]);
            *sides = sides.map(|side| side * row);
        }
        for ((cost, range), column) in self.costs.iter_mut().zip(&mut self.ranges).zip(columns) {
            (*cost, *range) = (*cost * column, *range / column);
        }
    }

    fn first_balance(&self) -> f64 {
        let sides = self.sides.iter().flatten().copied().filter(|side| side.is_finite());
        Some(norm(self.costs.iter().copied()) / norm(sides))
            .filter(|ratio| ratio.is_normal())
            .unwrap_or(1.0)
    }
}

impl Gradients {
    /// Starts from these values and duals.
    pub fn new(
        mut programme: Programme,
        values: Vec<f64>,
        duals: Vec<f64>,
        balance: Option<f64>,
        check: Check<'_>,
    ) -> Flow<Self> {
        let mut scales = Point { values: vec![1.0; values.len()], duals: vec![1.0; duals.len()] };
        for _ in 0..EQUILIBRATIONS {
            programme.rescale(&mut scales, f64::max);
            check()?;
        }
        programme.rescale(&mut scales, |sum, size| sum + size);
        let scaled = |given: Vec<f64>, scales: &[f64]| {
            given.iter().zip(scales).map(|(one, scale)| one / scale).collect()
        };
        let start =
            Point { values: scaled(values, &scales.values), duals: scaled(duals, &scales.duals) };
        Ok(Self {
            balance: balance.unwrap_or_else(|| programme.first_balance()),
            programme,
            scales,
            current: start.clone(),
            anchor: start.clone(),
            stepped: start,
            iterations: 0,
            since_restart: 0,
            longest_step: 0.0,
            step_at_restart: 0.0,
            last_step: f64::INFINITY,
        })
    }

    pub fn has_converged(&self) -> bool {
        self.last_step <= CONVERGED * self.longest_step
    }

    /// The values and the duals. A dual above 0 is for the lower side, and one below 0 for the upper.
    pub fn solution(&self) -> (Vec<f64>, Vec<f64>) {
        let given = |own: &[f64], scales: &[f64]| {
            own.iter().zip(scales).map(|(one, scale)| one * scale).collect()
        };
        (
            given(&self.stepped.values, &self.scales.values),
            given(&self.stepped.duals, &self.scales.duals),
        )
    }

    pub fn iterate(&mut self) {
        self.step();
        let values = distance(&self.stepped.values, &self.current.values);
        let duals = distance(&self.stepped.duals, &self.current.duals);
        self.last_step = (self.balance * values * values + duals * duals / self.balance).sqrt();
        self.longest_step = self.longest_step.max(self.last_step);
        if self.since_restart == 0 {
            self.step_at_restart = self.last_step;
        }
        (self.iterations, self.since_restart) = (self.iterations + 1, self.since_restart + 1);
        let is_long = self.since_restart as f64
            >= FEWEST_ITERATIONS.max(RESTART_SHARE * self.iterations as f64);
        if is_long || self.last_step <= RESTART_DECAY * self.step_at_restart {
            return self.restart();
        }
        let (pull, Self { current, stepped, anchor, .. }) =
            (1.0 / (self.since_restart + 1) as f64, self);
        let reflect = |current: &mut [f64], stepped: &[f64], anchor: &[f64]| {
            for ((current, stepped), anchor) in current.iter_mut().zip(stepped).zip(anchor) {
                *current = (1.0 - pull) * (2.0 * stepped - *current) + pull * anchor;
            }
        };
        reflect(&mut current.values, &stepped.values, &anchor.values);
        reflect(&mut current.duals, &stepped.duals, &anchor.duals);
    }

    fn step(&mut self) {
        let Self { programme, current, stepped, balance, .. } = self;
        let (value_step, dual_step) = (STEP / *balance, STEP * *balance);
        // First the reduced costs, and then the values a step further on.
        let mut ahead = programme.costs.clone();
        for (row, dual) in current.duals.iter().enumerate().filter(|(_, dual)| **dual != 0.0) {
            programme.row(row).for_each(|(j, entry)| ahead[j] -= entry * dual);
        }
        let values = current.values.iter().zip(&programme.ranges).zip(&mut stepped.values);
        for (((&value, &range), stepped), ahead) in values.zip(&mut ahead) {
            *stepped = (value - value_step * *ahead).max(0.0).min(range);
            *ahead = 2.0 * *stepped - value;
        }
        for (row, &[lower, upper]) in programme.sides.iter().enumerate() {
            let sum: f64 = programme.row(row).map(|(j, entry)| entry * ahead[j]).sum();
            let dual = current.duals[row] - dual_step * sum;
            stepped.duals[row] =
                (dual + dual_step * lower).max(0.0) + (dual + dual_step * upper).min(0.0);
        }
    }

    fn restart(&mut self) {
        let ratio = distance(&self.stepped.duals, &self.anchor.duals)
            / distance(&self.stepped.values, &self.anchor.values);
        if ratio.is_normal() {
            let ratio =
                ratio.clamp(self.balance / MOST_REBALANCING, self.balance * MOST_REBALANCING);
            self.balance = (self.balance * ratio).sqrt().clamp(1e-30, 1e30);
        }
        (self.current, self.anchor, self.since_restart) =
            (self.stepped.clone(), self.stepped.clone(), 0);
    }
}
