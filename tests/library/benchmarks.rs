//! The public QUBO, Max-Cut and flow-shop files, against their published values.

use crate::support::{benchmarks, options};
use std::path::Path;
use warpsearch::{Algorithm, Instance, ReadOptions, Sense, generate, read, solve};

/// Each instance whose file passes `wanted`, with its name and best-known value. There must be
/// at least the `fewest`.
fn instances(
    folder: &Path,
    fewest: usize,
    wanted: impl Fn(&str) -> bool,
) -> Vec<(String, Instance, f64)> {
    let table = std::fs::read_to_string(folder.join("best-known.csv")).unwrap();
    let rows = table
        .lines()
        .skip(1)
        .map(|row| row.split(',').collect::<Vec<_>>())
        .filter(|row| wanted(row[1]));
    let instance = |row: Vec<&str>| {
        let mut options = ReadOptions::default();
        options.index = row[2].parse().ok();
        options.sense = Some(if row[4] == "max" { Sense::Maximize } else { Sense::Minimize });
        let instance = read(folder.join(row[1]), &options).unwrap();
        assert_eq!(instance.problem.kind().to_string(), row[0], "{}", row[1]);
        (row[3].to_owned(), instance, row[5].parse().unwrap())
    };
    let found: Vec<_> = rows.map(instance).collect();
    assert!(found.len() >= fewest, "{} has {} of these instances", folder.display(), found.len());
    found
}

/// A wrong sign or doubling rule would miss these values, or pass them.
#[test_with::env(WARPSEARCH_BENCHMARKS)]
#[test]
fn auto_reaches_exactly_the_best_known_value_in_every_format() {
    let files = [
        "bqp50",
        "bqp100",
        "bqp250",
        "biqmac",
        "gset/G11",
        "gset/G48",
        "bqp2500-4",
        "single/",
        "VFR10_",
        "tai20_5.",
    ];
    let folder = benchmarks();
    for (name, instance, best) in instances(&folder, 50, |file| {
        files.iter().any(|part| file.contains(part))
            && !file.contains("00.txt.gz")
            && (file.contains("2500-4") || !file.contains("2500"))
    }) {
        let mut options = options(Algorithm::Auto, 1_000_000, 2);
        options.target = Some(best);
        assert_eq!(solve(&instance.problem, &options).unwrap().objective.as_f64(), best, "{name}");
    }
}

#[test_with::env(WARPSEARCH_BENCHMARKS)]
#[test]
fn the_generator_gives_taillards_flow_shops() {
    let folder = benchmarks();
    for (name, instance, best) in instances(&folder, 120, |file| file.contains("taillard/")) {
        let generated = generate(&name).unwrap();
        assert!(format!("{:?}", instance.problem) == format!("{:?}", generated.problem), "{name}");
        assert_eq!((instance.name, generated.best_known), (name, Some(best)));
    }
}

#[test_with::env(WARPSEARCH_BENCHMARKS)]
#[test]
fn neh_and_the_lower_bound_lie_on_either_side_of_each_best_known_makespan() {
    let folder = benchmarks();
    for (name, instance, best) in instances(&folder, 25, |file| {
        file.contains("flowshop1") || (file.contains("vrf/") && !file.contains("00_"))
    }) {
        let outcome = solve(&instance.problem, &options(Algorithm::NehFsp, 1, 1)).unwrap();
        assert!(
            outcome.lower_bound.unwrap().as_f64() <= best
                && (best..1.1 * best).contains(&outcome.objective.as_f64()),
            "{name}"
        );
    }
}
