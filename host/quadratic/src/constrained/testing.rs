//! Small random models, and brute force.

use super::presolve::integers::IntegerModel;
use super::presolve::row::{Row, UNLIMITED};
use crate::problem::Bounds;
use warpsearch_kernels::Stream;
use warpsearch_kernels::qubo::INFEASIBLE;
use warpsearch_runtime::engine::Random;

/// Its rows are short, so that it has slacks, reliefs and parallel rows. Most hold at one point.
pub fn random_model(seed: u64, may_be_quadratic: bool) -> IntegerModel {
    let dice = &mut Random::new(Stream::new(seed, 0));
    let bounds = |dice: &mut Random| {
        let lower = [0, 0, -2][dice.below(3)];
        Bounds { lower, upper: lower + [1, 1, 2, 5][dice.below(4)] }
    };
    let variables: Vec<Bounds> = (0..3 + dice.below(5)).map(|_| bounds(dice)).collect();
    let within = |own: &Bounds| own.lower as i32 + dice.below(own.range() as usize + 1) as i32;
    let (point, n) = (variables.iter().map(within).collect::<Vec<_>>(), variables.len());
    let factor = |dice: &mut Random| [1, 1, -1, 2, -3, 7, -20][dice.below(7)];
    let sum = |dice: &mut Random, length: usize| {
        let terms = (0..length).map(|_| (dice.below(n) as u32, factor(dice))).collect();
        let products =
            0..if may_be_quadratic && dice.below(3) == 0 { 1 + dice.below(3) } else { 0 };
        let products = products.map(|_| (dice.below(n) as u32, dice.below(n) as u32, factor(dice)));
        Row { terms, products: products.collect(), bounds: Bounds { lower: 0, upper: 0 } }.reduced()
    };
    let row = |dice: &mut Random| {
        let length = 2 + dice.below(4);
        let row = sum(dice, length);
        let side = row.activity(&point) + i64::from(dice.below(10) == 0);
        let (lower, upper) =
            [(side, side), (-UNLIMITED, side + 1), (side, UNLIMITED), (side - 2, side)]
                [dice.below(4)];
        Row { bounds: Bounds { lower, upper }, ..row }
    };
    let rows = (0..1 + dice.below(4)).map(|_| row(dice)).collect();
    IntegerModel { cost: sum(dice, 2 * n), variables, rows }
}

/// The least cost, or else [`INFEASIBLE`].
pub fn least_rank(model: &IntegerModel) -> i64 {
    let points = model.variables.iter().fold(vec![Vec::new()], |points: Vec<Vec<i32>>, own| {
        let values = own.lower as i32..=own.upper as i32;
        points
            .iter()
            .flat_map(|point| values.clone().map(|value| [&point[..], &[value]].concat()))
            .collect()
    });
    points.iter().map(|point| model.rank(point)).fold(INFEASIBLE, i64::min)
}
