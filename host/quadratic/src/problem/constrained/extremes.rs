//! The continuous variables that no equation defines. Each must be the maximum or the minimum of
//! some sums: its cost pulls it one way, and rows push it the other.
//!
//! If no row can be met by pushing either of two of them, and none pushes itself in a circle, then
//! all take their best values at once.

use super::bounds::Interval;
use super::follower::{Follower, Limit};
use super::rows::Constraint;

/// One side of a row, as `sign` · sum ≤ `sign` · `side`.
struct Inequality<'a> {
    row: &'a Constraint,
    sign: f64,
    side: f64,
    /// The variables in question, each with its factor times the sign.
    members: Vec<(u32, f64)>,
}

struct Extremes<'a> {
    intervals: &'a [Interval],
    inequalities: Vec<Inequality<'a>>,
    /// The inequalities of each variable.
    mentions: Vec<Vec<usize>>,
    /// See [`Follower::direction`]. It is 0 while it is open.
    directions: Vec<f64>,
}

/// Each depends only on the earlier ones. `cost` is minimised. `None` if a best value is a choice of its own.
pub fn followers(
    is_left: &[bool],
    intervals: &[Interval],
    rows: &[Constraint],
    cost: &Constraint,
) -> Option<Vec<Follower>> {
    let left = || (0..is_left.len() as u32).filter(|&i| is_left[i as usize]);
    let mut extremes = Extremes {
        intervals,
        inequalities: Vec::new(),
        mentions: vec![Vec::new(); is_left.len()],
        directions: directions_by_cost(is_left, intervals, cost)?,
    };
    rows.iter().try_for_each(|row| extremes.add(row, is_left))?;
    let costly: Vec<u32> = left().filter(|&i| extremes.directions[i as usize] != 0.0).collect();
    extremes.spread(costly.clone());
    left().for_each(|variable| extremes.choose_direction(variable));
    let followers = extremes.in_order(left().collect())?;
    let is_endless = |one: &&Follower| one.limits.is_empty() && one.resting().is_infinite();
    let mut endless = followers.iter().filter(is_endless).map(|one| one.variable);
    let matters = |variable: u32| {
        !extremes.mentions[variable as usize].is_empty() || costly.contains(&variable)
    };
    (!endless.any(matters)).then_some(followers)
}

/// The sign of the cost's slope, which must be the same throughout a variable's bounds.
fn directions_by_cost(
    is_left: &[bool],
    intervals: &[Interval],
    cost: &Constraint,
) -> Option<Vec<f64>> {
    let mut slopes = vec![Interval { lower: 0.0, upper: 0.0 }; is_left.len()];
    let mut add = |i: u32, more: Interval| {
        let slope = &mut slopes[i as usize];
        (slope.lower, slope.upper) = (slope.lower + more.lower, slope.upper + more.upper);
    };
    cost.terms.iter().for_each(|&(i, value)| add(i, Interval { lower: value, upper: value }));
    for &(i, j, value) in &cost.quadratic {
        add(i, intervals[j as usize].scaled(value));
        add(j, intervals[i as usize].scaled(value));
    }
    let direction = |(variable, slope): (u32, Interval)| match slope {
        _ if !is_left[variable as usize] => Some(0.0),
        Interval { lower: 0.0, upper: 0.0 } => Some(0.0),
        _ if slope.lower >= 0.0 => Some(1.0),
        _ if slope.upper <= 0.0 => Some(-1.0),
        _ => None,
    };
    (0..).zip(slopes).map(direction).collect()
}

impl<'a> Extremes<'a> {
    fn add(&mut self, row: &'a Constraint, is_left: &[bool]) -> Option<()> {
        let mut factors = row.quadratic.iter().flat_map(|term| [term.0, term.1]);
        if factors.any(|i| is_left[i as usize]) {
            return None;
        }
        let own = || row.terms.iter().filter(|term| is_left[term.0 as usize]);
        if own().next().is_none() {
            return Some(());
        }
        let terms = Interval::of_terms(row, self.intervals);
        for (sign, side) in [(1.0, row.upper), (-1.0, row.lower)] {
            // A side that always holds pushes nothing.
            if terms.clone().map(|term| term.scaled(sign).upper).sum::<f64>() > sign * side {
                own().for_each(|term| self.mentions[term.0 as usize].push(self.inequalities.len()));
                let members = own().map(|&(i, factor)| (i, sign * factor)).collect();
                self.inequalities.push(Inequality { row, sign, side, members });
            }
        }
        Some(())
    }

    /// The members that an inequality moves against their direction.
    fn pushed(&self, at: usize) -> impl Iterator<Item = (u32, f64)> {
        let members = self.inequalities[at].members.iter().copied();
        members.filter(|&(i, factor)| factor * self.directions[i as usize] < 0.0)
    }

    /// A variable without a cost takes the direction that spares the one which its row pushes.
    fn spread(&mut self, mut waiting: Vec<u32>) {
        while let Some(variable) = waiting.pop() {
            for at in self.mentions[variable as usize].clone() {
                if self.pushed(at).next().is_some_and(|member| member.0 == variable) {
                    for &(other, factor) in &self.inequalities[at].members {
                        if self.directions[other as usize] == 0.0 {
                            self.directions[other as usize] = factor.signum();
                            waiting.push(other);
                        }
                    }
                }
            }
        }
    }

    /// For one that nothing has decided: the direction in which it has a finite value.
    fn choose_direction(&mut self, variable: u32) {
        if self.directions[variable as usize] == 0.0 {
            let is_raised = |&at: &usize| {
                self.inequalities[at]
                    .members
                    .iter()
                    .any(|&(i, factor)| i == variable && factor < 0.0)
            };
            let has_least = self.intervals[variable as usize].lower.is_finite()
                || self.mentions[variable as usize].iter().any(is_raised);
            self.directions[variable as usize] = if has_least { 1.0 } else { -1.0 };
            self.spread(vec![variable]);
        }
    }

    fn in_order(&self, left: Vec<u32>) -> Option<Vec<Follower>> {
        // Each inequality's one pushed member, and for each variable how many it waits for.
        let (mut owners, mut awaited) = (Vec::new(), vec![0; self.directions.len()]);
        for (at, inequality) in self.inequalities.iter().enumerate() {
            let mut pushed = self.pushed(at);
            let owner = pushed.next();
            if pushed.next().is_some() {
                return None;
            }
            owner
                .iter()
                .for_each(|owner| awaited[owner.0 as usize] += inequality.members.len() - 1);
            owners.push(owner);
        }
        let mut ready: Vec<u32> =
            left.iter().rev().copied().filter(|&i| awaited[i as usize] == 0).collect();
        let mut followers = Vec::new();
        while let Some(variable) = ready.pop() {
            let mut limits = Vec::new();
            for &at in &self.mentions[variable as usize] {
                let Some((owner, factor)) = owners[at] else { continue };
                let Inequality { row, sign, side, .. } = self.inequalities[at];
                if owner == variable {
                    let mut rest = row.clone();
                    rest.terms.retain(|term| term.0 != variable);
                    limits.push(Limit { rest, factor: sign * factor, side });
                } else {
                    awaited[owner as usize] -= 1;
                    ready.extend((awaited[owner as usize] == 0).then_some(owner));
                }
            }
            let Interval { lower, upper } = self.intervals[variable as usize];
            let direction = self.directions[variable as usize];
            followers.push(Follower { variable, direction, lower, upper, limits });
        }
        (followers.len() == left.len()).then_some(followers)
    }
}
