//! The QAP's names, and its cases for `selftest` and `bench`.

use crate::generate::uniform;
use crate::{Qap, bench, methods};
use std::sync::Arc;
use warpsearch_base::Algorithm::*;
use warpsearch_base::{Kind, Result};
use warpsearch_family::random::{random_numbers, random_terms};
use warpsearch_family::{Case, Catalogue, Family, Series, Steady};
use warpsearch_runtime::backend::DeviceInfo;

/// The grid of a QAP this large has a block for nearly every multiprocessor of a large device. The
/// simulator would take minutes for that, and gets the smallest that has a grid.
const GRID_SIZE: usize = 1000;
const SIMULATED_GRID_SIZE: usize = 256;

pub const CATALOGUE: Catalogue = Catalogue {
    kind: Kind::Qap,
    usual_instance: "tai50a",
    methods: || methods::list::methods().iter().map(|listing| listing.name).collect(),
    kernels: &[HcQap, SaQap, TsQap],
    cases,
    series,
    measurements: &[
        ("ts-qap", bench::tabu),
        ("sa-qap", bench::anneal),
        ("threads", bench::threads),
        ("lanes", bench::lanes),
    ],
    steady,
};

fn cases() -> Result<Vec<Case>> {
    let all = &[(HcQap, 4), (SaQap, 150), (TsQap, 12)];
    let asymmetric =
        |largest| Qap::new(random_numbers(49, -9, largest, 1), random_numbers(49, 0, largest, 2));
    let sparse = |name, largest| {
        board(7, largest).map(|qap| Case {
            without: OTHERS,
            is_by_thread: true,
            ..Case::new(name, qap, &[(Auto, 30)])
        })
    };
    let mut placed = asymmetric(9)?.with_linear(random_numbers(49, 0, 99, 10))?;
    placed.forbid(0, 0)?;
    Ok(vec![
        Case::new("symmetric, 32-bit", uniform(13)?, all),
        Case::new("asymmetric, 64-bit", asymmetric(3_000_000)?, all),
        Case::new("linear costs", placed, &[(TsQap, 6)]),
        sparse("sparse, 32-bit", 9)?,
        sparse("sparse, 64-bit", 1 << 33)?,
    ])
}

/// What leaves `sparse-annealing` alone in `auto`.
const OTHERS: &[&str] = &["segments", "relaxation", "annealing", "memetic"];

/// Facilities with about four partners each, on a square grid of places.
fn board(side: usize, largest: i64) -> Result<Qap> {
    let (n, mut flow) = (side * side, vec![0.0; side.pow(4)]);
    for (i, j, amount) in random_terms(n, 2 * n, largest, [1, 2, 3]) {
        let (i, j) = (i as usize, j as usize);
        (flow[i * n + j], flow[j * n + i]) = (amount.abs(), amount.abs());
    }
    let apart = |k: usize, l: usize| (k % side).abs_diff(l % side) + (k / side).abs_diff(l / side);
    Qap::new(flow, (0..n * n).map(|at| apart(at / n, at % n) as f64).collect())
}

fn series(info: &DeviceInfo) -> Vec<Series> {
    fn make(size: usize) -> Result<Arc<dyn Family>> {
        Ok(Arc::new(uniform(size)?))
    }
    let grid = [if info.is_simulated() { SIMULATED_GRID_SIZE } else { GRID_SIZE }; 2];
    vec![
        Series::new("QAP", make, [20, 400], &[(HcQap, 3), (SaQap, 200), (TsQap, 8)]),
        Series { starts: Some(1), ..Series::new("QAP", make, grid, &[(SaQap, 50), (TsQap, 3)]) },
    ]
}

fn steady() -> Result<Vec<Steady>> {
    let anneal = Steady::new("sa-qap, tai100a, T = 4000", uniform(100)?, SaQap, [100_000, 400_000]);
    Ok(vec![
        Steady::new("ts-qap, tai100a", uniform(100)?, TsQap, [100, 400]),
        Steady { temperature: Some(4000.0), ..anneal },
        Steady {
            starts: 32,
            without: OTHERS,
            ..Steady::new("sparse-annealing, n = 100, 32 starts", board(10, 9)?, Auto, [128, 256])
        },
    ])
}
