//! The names of the methods, and the cases for `selftest` and `bench`.

use crate::{Factor, FactorGraph, methods};
use warpsearch_base::Algorithm::Auto;
use warpsearch_base::{Kind, Result};
use warpsearch_family::{Case, Catalogue, Steady};
use warpsearch_kernels::{Random, Stream};

pub const CATALOGUE: Catalogue = Catalogue {
    kind: Kind::Polynomial,
    usual_instance: "p3000.1",
    methods: || methods::list().iter().map(|listing| listing.name).collect(),
    kernels: &[],
    cases,
    series: |_| Vec::new(),
    measurements: &[],
    steady,
};

const ONLY_ANNEALING: &[&str] = &["memetic", "exact"];
const ONLY_TABU: &[&str] = &["annealing", "exact"];

/// Four terms for each variable, of degree 1 to 5.
fn polynomial(size: usize, largest: usize, low: i32) -> Result<FactorGraph> {
    let mut random = Random::new(Stream::new(1, 0));
    let term = |at: usize| {
        let variables = (0..=at % 5).map(|_| random.below(size) as u32).collect();
        (variables, random.below(2 * largest + 1) as f64 - largest as f64)
    };
    FactorGraph::polynomial(size, &Vec::from_iter((0..4 * size).map(term)), low)
}

/// Tables, equalities and tuples, over variables of 3 or 37 values.
fn network(size: u32, largest: usize) -> Result<FactorGraph> {
    let (mut random, values) = (Random::new(Stream::new(1, 0)), |at: u32| 3 + at % size % 2 * 34);
    let mut cost = || random.below(largest) as f64;
    let factors = (0..size).flat_map(|at| {
        let [next, second, third] = [1, 2, 6].map(|ahead| (at + ahead) % size);
        [
            Factor::table(&[at, next], (0..values(at) * values(next)).map(|_| cost()).collect()),
            Factor::equality(at, second, cost(), cost()),
            Factor::tuple(&[(at, 1), (next, 0), (third, 2)], -cost()),
        ]
    });
    FactorGraph::network((0..size).map(values).collect(), factors.collect())
}

fn cases() -> Result<Vec<Case>> {
    let (wide, mut cases) = (1 << 33, Vec::new());
    let problems = [
        (["spins, hot", "spins, tabu"], polynomial(45, 9, -1)?),
        (["wide binaries, hot", "wide binaries, tabu"], polynomial(45, wide, 0)?),
        (["tables, hot", "tables, tabu"], network(11, 99)?),
        (["wide tables, hot", "wide tables, tabu"], network(7, wide)?),
    ];
    for (names, problem) in problems {
        for (name, without) in names.into_iter().zip([ONLY_ANNEALING, ONLY_TABU]) {
            cases.push(Case { without, ..Case::new(name, problem.clone(), &[(Auto, 30)]) });
        }
    }
    Ok(cases)
}

fn steady() -> Result<Vec<Steady>> {
    let row =
        |name, problem| Steady { without: ONLY_TABU, ..Steady::new(name, problem, Auto, [20, 60]) };
    Ok(vec![
        row("polynomial's tabu, 200 spins", polynomial(200, 9, -1)?),
        row("network's tabu, 100 variables", network(100, 99)?),
    ])
}
