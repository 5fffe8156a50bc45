//! The bound of a box, and the enumeration of a narrow one.

use super::Form;
use crate::problem::Bounds;
use warpsearch_family::exact::integers::Integer;
use warpsearch_family::exact::tree::Tree;

/// A box, seen from its lowest corner. The variables before some depth have their values.
pub struct Corner<'a, N> {
    form: &'a Form<'a, N>,
    bounds: &'a [Bounds],
    ranges: Vec<N>,
    cost: N,
    /// By depth, then variable: the cost's slope.
    slopes: Vec<N>,
    /// The most that each slope can fall through its own square and the later variables.
    falls: Vec<N>,
    slacks: Vec<N>,
    /// Each variable's rows and factors.
    columns: Vec<Vec<(usize, N)>>,
    steps: Vec<i64>,
}

impl<'a, N: Integer> Corner<'a, N> {
    pub fn new(form: &'a Form<'a, N>, bounds: &'a [Bounds]) -> Self {
        let (n, at) = (bounds.len(), |i: usize| N::from(bounds[i].lower));
        let ranges: Vec<N> = bounds.iter().map(|bounds| N::from(bounds.range())).collect();
        let (mut slopes, mut falls, mut cost) =
            (form.linear.clone(), vec![N::ZERO; n], form.constant);
        for (i, row) in form.quadratic.iter().enumerate() {
            cost = cost + form.linear[i] * at(i);
            for (j, &value) in row.iter().enumerate().skip(i) {
                cost = cost + value * at(i) * at(j);
                slopes[i] = slopes[i] + value * at(j);
                slopes[j] = slopes[j] + value * at(i);
                // The square of a whole number is no less than that number.
                falls[i] = falls[i]
                    + if i == j && value > N::ZERO {
                        value
                    } else {
                        value.min(N::ZERO) * ranges[j]
                    };
            }
        }
        let (slacks, columns, steps) = Default::default();
        Self { form, bounds, ranges, cost, slopes, falls, slacks, columns, steps }
    }

    pub fn root_bound(&self) -> N {
        let gain = |i: usize| (self.slopes[i] + self.falls[i]).min(N::ZERO) * self.ranges[i];
        (0..self.bounds.len()).fold(self.cost, |bound, i| bound + gain(i))
    }

    pub fn enumerate(mut self, tree: &mut Tree<'_, N>) -> Option<()> {
        let n = self.bounds.len();
        (self.steps, self.columns) = (vec![0; n], vec![Vec::new(); n]);
        self.slopes.resize(n * (n + 1), N::ZERO);
        for row in &self.form.rows {
            let slack = row.slack(self.bounds);
            let used =
                row.terms.iter().map(|&(i, factor)| factor.max(N::ZERO - factor) * self.ranges[i]);
            if used.fold(slack, |left, used| left - used) < N::ZERO {
                row.terms
                    .iter()
                    .for_each(|&(i, factor)| self.columns[i].push((self.slacks.len(), factor)));
                self.slacks.push(slack);
            }
        }
        self.descend(tree, 0, self.cost)
    }

    /// Takes from the slacks what a variable's step uses, `times` times. False if a row then breaks.
    #[inline]
    fn use_slacks(&mut self, i: usize, step: N, times: N) -> bool {
        let (mut holds, ends) = (true, [step * times, (step - self.ranges[i]) * times]);
        for &(row, factor) in &self.columns[i] {
            let slack = &mut self.slacks[row];
            *slack = *slack - factor * ends[usize::from(factor < N::ZERO)];
            holds &= *slack >= N::ZERO;
        }
        holds
    }

    fn descend(&mut self, tree: &mut Tree<'_, N>, i: usize, cost: N) -> Option<()> {
        let n = self.bounds.len();
        if i == n {
            let values = self.bounds.iter().zip(&self.steps).map(|(own, step)| own.lower + step);
            return self.form.reach_leaf(tree, values, cost);
        }
        let (slope, range, couplings) =
            (self.slopes[i * n + i], self.bounds[i].range(), &self.form.quadratic[i]);
        for count in 0..=range {
            tree.spend(4 + n - i + 2 * self.columns[i].len())?;
            self.steps[i] = if slope < N::ZERO { range - count } else { count };
            let step = N::from(self.steps[i]);
            let cost = cost + (slope + couplings[i] * step) * step;
            let (own, next) = self.slopes[i * n..][..2 * n].split_at_mut(n);
            let mut bound = cost;
            for j in i + 1..n {
                next[j] = own[j] + couplings[j] * step;
                bound = bound + (next[j] + self.falls[j]).min(N::ZERO) * self.ranges[j];
            }
            if tree.admits(bound) {
                if self.use_slacks(i, step, N::from(1)) {
                    self.descend(tree, i + 1, cost)?;
                }
                self.use_slacks(i, step, N::from(-1));
            }
        }
        Some(())
    }
}
