//! Fits the constants of the ranking by paths on random shops, by a pattern search.

use super::fit::{FITTED, PathFit};
use super::pass::Beam;
use super::ranking::Ranking;
use crate::FlowShop;
use crate::methods::model::Model;
use crate::methods::times::Times;
use rayon::prelude::*;
use warpsearch_family::random::random_numbers;
use warpsearch_runtime::engine::with_run;

/// Jobs and machines, and the shops of each size.
const SIZES: [(usize, usize); 7] =
    [(50, 20), (100, 20), (100, 40), (100, 60), (200, 40), (200, 60), (400, 40)];
const SHOPS_PER_SIZE: u64 = 24;
const WIDTH: usize = 64;
/// Each round tries each constant up and down by this share of its first size.
const STEPS: [f32; 5] = [0.3, 0.2, 0.1, 0.1, 0.05];

fn constants(fit: &mut PathFit) -> [&mut f32; 12] {
    let [square, cube] = &mut fit.bend;
    [
        &mut fit.softness,
        &mut fit.softness_by_jobs_left,
        &mut fit.softness_by_machines,
        &mut fit.climb,
        &mut fit.climb_by_jobs_left,
        &mut fit.climb_by_machines,
        &mut fit.climb_by_jobs,
        square,
        cube,
        &mut fit.excess_share,
        &mut fit.excess_share_by_machines,
        &mut fit.work_weight,
    ]
}

/// With times from 1 to 99, as in Taillard's recipe.
fn shops(sizes: &[(usize, usize)], seeds: std::ops::Range<u64>) -> Vec<FlowShop> {
    let shop = |(n, m): (usize, usize), seed| {
        FlowShop::new(m, random_numbers(n * m, 1, 99, seed)).unwrap()
    };
    sizes.iter().flat_map(|&size| seeds.clone().map(move |seed| shop(size, seed))).collect()
}

/// The mean logarithm of the makespan after one pass.
fn loss(fit: PathFit, shops: &[FlowShop], width: usize) -> f64 {
    let of = |shop: &FlowShop| {
        let times = Times::new(shop);
        let report = with_run(shop, 1, u64::MAX, |run| {
            let model = Model { times: &times, tuning: &Default::default(), is_timed: false };
            let mut beam = Beam::new(run, &model, 1)?;
            beam.columns.fit = fit;
            beam.pass(run, width, Ranking::Paths(0.0), i64::MAX).map(drop)
        });
        report.answer.merit.objective.as_f64().ln()
    };
    shops.par_iter().map(of).collect::<Vec<_>>().iter().sum::<f64>() / shops.len() as f64
}

fn refit(mut fit: PathFit, shops: &[FlowShop], width: usize, steps: &[f32]) -> PathFit {
    let (sizes, mut least) =
        (constants(&mut fit).map(|constant| constant.abs()), loss(fit, shops, width));
    for step in steps {
        for (index, sign) in (0..sizes.len()).flat_map(|index| [(index, 1.0), (index, -1.0)]) {
            let mut trial = fit;
            *constants(&mut trial)[index] += sign * step * sizes[index];
            let found = loss(trial, shops, width);
            if found < least {
                (fit, least) = (trial, found);
            }
        }
    }
    fit
}

#[test]
fn a_refit_repairs_a_spoilt_constant() {
    let spoilt = PathFit { work_weight: 2.0 * FITTED.work_weight, ..FITTED };
    let fit = refit(spoilt, &shops(&[(40, 20)], 0..4), 2, &[0.5]);
    let unseen = shops(&[(40, 20)], 6..12);
    assert!(loss(fit, &unseen, 2) < loss(spoilt, &unseen, 2));
}

#[test]
#[ignore = "scripts/refit-beam runs it"]
fn refit_the_beam() {
    let fit = refit(FITTED, &shops(&SIZES, 0..SHOPS_PER_SIZE), WIDTH, &STEPS);
    let unseen = shops(&SIZES, SHOPS_PER_SIZE..2 * SHOPS_PER_SIZE);
    let change = 100.0 * (loss(fit, &unseen, WIDTH) - loss(FITTED, &unseen, WIDTH));
    println!(
        "{fit:#.2?}\nOn other shops, the makespan changes by {change:+.3}% from the present constants'."
    );
    assert!(change < 0.1, "the fit does not carry over to other shops");
}
