//! This family's names, and its cases for `selftest` and `bench`.

use crate::constrained::windows::WINDOWS;
use crate::{Constrained, Constraint, Qubo, Variable, bench, constrained, generate, qubo};
use std::sync::Arc;
use warpsearch_base::Algorithm::*;
use warpsearch_base::{Kind, Result};
use warpsearch_family::random::{random_numbers, random_terms};
use warpsearch_family::{Case, Catalogue, Family, Series, Steady};
use warpsearch_kernels::PACK;
use warpsearch_runtime::backend::DeviceInfo;

pub const CATALOGUE: Catalogue = Catalogue {
    kind: Kind::Qubo,
    usual_instance: "p3000.1",
    methods,
    kernels: &[SaQubo, D2tsQubo, PitsQubo, MmsQubo, PebtsQubo],
    cases,
    series,
    measurements: &[
        ("lanes", bench::lanes),
        ("tabu-qubo", bench::tabu),
        ("sa-qubo", bench::anneal),
        ("xqx", bench::evaluate),
    ],
    steady,
};

fn methods() -> Vec<&'static str> {
    let of_qubo = qubo::list::methods().into_iter().map(|listing| listing.name);
    let of_models = constrained::list::methods().into_iter().map(|listing| listing.name);
    of_qubo.chain(of_models).chain([WINDOWS]).collect()
}

fn random_qubo(size: usize, terms: usize, largest: i64) -> Result<Qubo> {
    Qubo::new(size, random_terms(size, terms, largest, [1, 2, 3]), 0.0)
}

fn cases() -> Result<Vec<Case>> {
    let all = &[(SaQubo, 150), (D2tsQubo, 25), (PebtsQubo, 25), (PitsQubo, 10), (MmsQubo, 1)];
    let constrained = |largest| {
        let (n, at_most) = (41, f64::NEG_INFINITY);
        let row = |from: u32, factors: Vec<f64>, lower, upper| {
            Constraint::new("", (from..).zip(factors).collect(), lower, upper)
        };
        let rows = vec![
            row(0, random_numbers(n, 1, 9, 8), at_most, 70.0),
            row(0, vec![1.0; 5], 1.0, 1.0),
            row(3, vec![1.0; 37], 9.0, 9.0),
        ];
        Constrained::new(
            vec![Variable::binary(""); n],
            random_numbers(n, -9, 9, 9),
            random_terms(n, 60, largest, [1, 2, 3]),
            0.0,
            rows,
        )
    };
    // Wide integers, a soft row, and a quadratic one.
    let mut variables = vec![Variable::binary(""); 41];
    variables[35..].fill(Variable::integer("", -3.0, 40.0));
    let mut soft = (0..40).zip(random_numbers(40, 1, 9, 8)).collect::<Vec<_>>();
    soft.push((40, -2.0));
    let rows = vec![
        Constraint::new("", soft, f64::NEG_INFINITY, 50.0),
        Constraint::new("", (3..38).zip([1.0; 35]).collect(), 19.0, 19.0),
        Constraint::new("", vec![(39, 3.0)], 9.0, 99.0).with_quadratic(random_terms(
            40,
            30,
            5,
            [4, 5, 6],
        )),
    ];
    let (costs, products) = (random_numbers(41, -9, 9, 9), random_terms(40, 60, 9, [1, 2, 3]));
    let jumping = Constrained::new(variables, costs, products, 0.0, rows)?;
    let in_packs = |case| Case { per_team: PACK, ..case };
    Ok(vec![
        Case::new("dense, 32-bit", random_qubo(21, 90, 40)?, all).evaluating(D2tsQubo),
        Case::new("sparse, 64-bit", random_qubo(45, 55, 1 << 40)?, all).evaluating(D2tsQubo),
        // Some fields fit a byte, and some do not.
        in_packs(Case::new("packs, 32-bit", random_qubo(150, 300, 30)?, &[(SaQubo, 400)])),
        in_packs(Case::new("packs, 64-bit", random_qubo(45, 55, 1 << 40)?, &[(SaQubo, 100)])),
        in_packs(Case::new("bytes", random_qubo(150, 900, 40)?, &[(SbQubo, 3)])),
        in_packs(Case::new("several digits", random_qubo(21, 55, 1 << 20)?, &[(SbQubo, 3)])),
        Case::new("constraints, 32-bit", constrained(40)?, &[(SaQubo, 50)]),
        Case::new("constraints, 64-bit", constrained(1 << 34)?, &[(SaQubo, 20)]),
        Case::new("jumps", jumping, &[(Auto, 16)]),
    ])
}

fn series(_: &DeviceInfo) -> Vec<Series> {
    /// With just enough terms to be stored in whole rows.
    fn dense(size: usize) -> Result<Arc<dyn Family>> {
        Ok(Arc::new(random_qubo(size, size * size / 28, 40)?))
    }
    fn sparse(size: usize) -> Result<Arc<dyn Family>> {
        Ok(Arc::new(Qubo::max_cut(size, random_terms(size, 3 * size, 1, [1, 2, 3]))?))
    }
    vec![
        Series::new("dense", dense, [100, 4000], &[(SaQubo, 100), (PitsQubo, 20)]),
        Series::new("sparse", sparse, [4000, 40_000], &[(PitsQubo, 10)]),
        Series {
            per_team: PACK,
            ..Series::new("sparse", sparse, [200, 80_000], &[(SaQubo, 3000)])
        },
    ]
}

fn steady() -> Result<Vec<Steady>> {
    let name = "sa-qubo, like G22, 32 starts, T = 2";
    let pack = Steady::new(name, bench::sparse_graph()?, SaQubo, [4000, 12_000]);
    Ok(vec![
        Steady::new("pits-qubo, p3000.1", generate::named("p3000.1")?, PitsQubo, [1000, 2500]),
        Steady { starts: PACK as u64, temperature: Some(2.0), ..pack },
        Steady {
            starts: PACK as u64,
            ..Steady::new(
                "sb-qubo, p3000.1, 32 starts",
                generate::named("p3000.1")?,
                SbQubo,
                [1, 3],
            )
        },
    ])
}
