//! The linear relaxation of a linear model, solved roughly and a part at a time.
//!
//! Where there are far more variables than rows, a round takes only those that the duals so far
//! have made promising, and holds the others at their lower bounds.

use super::duals::Duals;
use super::gradients::{Gradients, Programme};
use super::presolve::integers::IntegerModel;
use super::presolve::row::UNLIMITED;
use crate::problem::Bounds;
use warpsearch_runtime::engine::{Flow, Run};

/// Up to so many variables per row, and so many in all, every round takes all.
const MOST_PER_ROW: usize = 30;
const FEWEST_VARIABLES: usize = 3000;
/// Otherwise it adds so many per row by their reduced costs, and so many more from each row.
const ADDED_PER_ROW: usize = 5;
const ADDED_FROM_EACH_ROW: usize = 4;
/// When that has made too many, only those stay that are this far above their lower bounds.
const IN_USE: f64 = 1e-3;
/// The first duals come from so many iterations with all variables.
const OPENING_ITERATIONS: u64 = 60;
/// So many iterations count as a step of the run.
pub const ITERATIONS_PER_STEP: u64 = 16;

#[derive(Clone)]
pub struct Relaxation<'a> {
    model: &'a IntegerModel,
    pub duals: Duals,
    /// See [`Gradients::balance`]. It is `None` before the first round.
    balance: Option<f64>,
    is_taken: Vec<bool>,
}

impl<'a> Relaxation<'a> {
    pub fn new(model: &'a IntegerModel) -> Self {
        let duals = Duals::new(model, vec![0.0; model.size()], vec![0.0; model.rows.len()]);
        Self { model, duals, balance: None, is_taken: vec![false; model.size()] }
    }

    fn room(&self) -> usize {
        FEWEST_VARIABLES.max(MOST_PER_ROW * self.model.rows.len())
    }

    /// One round within these bounds.
    pub fn improve(
        &mut self,
        run: &mut Run<'_>,
        variables: &[Bounds],
        iterations: u64,
    ) -> Flow<()> {
        let open: Vec<usize> = (0..variables.len()).filter(|&j| variables[j].range() > 0).collect();
        if open.len() <= self.room() {
            return self.solve(run, variables, open, iterations);
        }
        if self.balance.is_none() {
            self.solve(run, variables, open.clone(), OPENING_ITERATIONS)?;
        } else if open.iter().filter(|&&j| self.is_taken[j]).count() > self.room() {
            let values = self.duals.values.iter().zip(variables);
            self.is_taken = values.map(|(value, own)| value - own.lower as f64 > IN_USE).collect();
        }
        self.take_promising(variables, &open);
        let (duals, balance) = (self.duals.clone(), self.balance);
        self.solve(
            run,
            variables,
            open.iter().copied().filter(|&j| self.is_taken[j]).collect(),
            iterations,
        )?;
        // Too few variables let the duals run away. Those show what was missing, and are dropped.
        if self.duals.worth(self.model, variables) < duals.worth(self.model, variables) {
            self.take_promising(variables, &open);
            (self.duals, self.balance) =
                (Duals { values: std::mem::take(&mut self.duals.values), ..duals }, balance);
        }
        Ok(())
    }

    fn take_promising(&mut self, variables: &[Bounds], open: &[usize]) {
        let costs = &self.duals.reduced_costs;
        let mut take_cheapest = |mut offered: Vec<usize>, count: usize| {
            if count < offered.len() {
                offered.select_nth_unstable_by(count, |&a, &b| {
                    costs[a].total_cmp(&costs[b]).then(a.cmp(&b))
                });
            }
            offered.into_iter().take(count).for_each(|j| self.is_taken[j] = true);
        };
        take_cheapest(open.to_vec(), ADDED_PER_ROW * self.model.rows.len());
        for row in &self.model.rows {
            let members = row.terms.iter().map(|term| term.0 as usize);
            take_cheapest(
                members.filter(|&j| variables[j].range() > 0).collect(),
                ADDED_FROM_EACH_ROW,
            );
        }
        // A knapsack holds far more items than it has rows, and leaves them only to the next ones.
        let used = open
            .iter()
            .filter(|&&j| self.duals.values[j] - variables[j].lower as f64 > 0.5)
            .count();
        take_cheapest(open.to_vec(), 2 * used);
    }

    fn solve(
        &mut self,
        run: &mut Run<'_>,
        variables: &[Bounds],
        taken: Vec<usize>,
        iterations: u64,
    ) -> Flow<()> {
        let values =
            taken.iter().map(|&j| self.duals.values[j] - variables[j].lower as f64).collect();
        let programme = self.programme(variables, &taken);
        let mut gradients = Gradients::new(
            programme,
            values,
            self.duals.of_rows.clone(),
            self.balance,
            &mut || run.check(),
        )?;
        for done in 1..=iterations {
            if gradients.has_converged() {
                break;
            }
            gradients.iterate();
            if done.is_multiple_of(ITERATIONS_PER_STEP) { run.spend(1)? } else { run.check()? }
        }
        let (steps, of_rows) = gradients.solution();
        let mut values: Vec<f64> = variables.iter().map(|own| own.lower as f64).collect();
        taken.into_iter().zip(steps).for_each(|(j, step)| values[j] += step);
        (self.duals, self.balance) =
            (Duals::new(self.model, values, of_rows), Some(gradients.balance));
        Ok(())
    }

    /// Over the steps of the taken variables above their lower bounds.
    fn programme(&self, variables: &[Bounds], taken: &[usize]) -> Programme {
        let (mut numbers, costs) = (vec![None; variables.len()], self.model.linear_costs());
        (0..).zip(taken).for_each(|(number, &j)| numbers[j] = Some(number));
        let mut programme = Programme {
            costs: taken.iter().map(|&j| costs[j] as f64).collect(),
            ranges: taken.iter().map(|&j| variables[j].range() as f64).collect(),
            starts: vec![0],
            ..Programme::default()
        };
        for row in &self.model.rows {
            let mut lowest = 0;
            for &(j, factor) in &row.terms {
                lowest += factor * variables[j as usize].lower;
                if let Some(number) = numbers[j as usize] {
                    programme.columns.push(number);
                    programme.entries.push(factor as f64);
                }
            }
            let side = |side: i64| {
                if side.abs() == UNLIMITED {
                    side as f64 * f64::INFINITY
                } else {
                    (side - lowest) as f64
                }
            };
            programme.sides.push([row.bounds.lower, row.bounds.upper].map(side));
            programme.starts.push(programme.entries.len());
        }
        programme
    }
}
