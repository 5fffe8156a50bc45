use crate::support::{arrangements, benchmarks, numbers, options};
use warpsearch::Algorithm::{Auto, HcQap, SaQap, TsQap};
use warpsearch::{Algorithm, Problem, Qap, ReadOptions, Sense, Value, generate, read, solve};

const SEARCHES: [(Algorithm, u64, u64); 4] =
    [(HcQap, 99, 300), (SaQap, 5000, 30), (TsQap, 1000, 2), (Auto, 3000, 4)];

fn cost(flow: &[f64], distance: &[f64], place: &[i32]) -> f64 {
    let (n, locations) = (place.len(), distance.len().isqrt());
    let far = |i: usize, j: usize| distance[place[i] as usize * locations + place[j] as usize];
    (0..n * n).map(|entry| flow[entry] * far(entry / n, entry % n)).sum()
}

#[test]
fn every_search_finds_the_brute_force_optimum() {
    let sizes = [(0, 0), (1, 1), (1, 4), (2, 2), (3, 3), (5, 5), (4, 7), (7, 7)];
    for (seed, (n, locations)) in (0..).zip(sizes.repeat(4)) {
        let (largest, divisor) =
            [(9, 1.0), (2_000_000, 1.0), (900, 100.0), (900, 7.0)][seed as usize / 8];
        let flow: Vec<f64> =
            numbers(n * n, -largest, largest, seed).iter().map(|v| v / divisor).collect();
        let distance = numbers(locations * locations, -3, largest, seed + 100);
        let (sense, sign) =
            if seed % 3 == 0 { (Sense::Maximize, -1.0) } else { (Sense::Minimize, 1.0) };
        let mut qap = Qap::new(flow.clone(), distance.clone()).unwrap().with_sense(sense);
        let mut allowed = arrangements(n, locations as i32);
        if n > 2 && seed % 16 < 8 {
            qap.fix(2, 1).unwrap();
            allowed.retain(|place| place[2] == 1);
        }
        let optimum = sign
            * allowed.iter().map(|p| sign * cost(&flow, &distance, p)).fold(f64::MAX, f64::min);
        for (algorithm, iterations, starts) in SEARCHES {
            let outcome =
                solve(&qap.clone().into(), &options(algorithm, iterations, starts)).unwrap();
            assert!(allowed.contains(&outcome.solution));
            let found = outcome.objective.as_f64();
            assert!(
                (found - optimum).abs() <= 1e-12 * optimum.abs(),
                "{algorithm}, case {seed}: {found} for {optimum}"
            );
        }
    }
}

#[test]
fn an_optimal_start_is_never_made_worse() {
    let problem = generate("qap12").unwrap().problem;
    let good = solve(&problem, &options(TsQap, 5000, 2)).unwrap();
    for (algorithm, ..) in SEARCHES {
        let mut options = options(algorithm, 3, 1);
        options.initial = vec![good.solution.clone()];
        assert!(solve(&problem, &options).unwrap().objective <= good.objective);
    }
}

#[test]
fn thousands_of_searches_give_one_answer_on_any_number_of_threads() {
    let problem = generate("qap14").unwrap().problem;
    let [one, five] = [1, 5].map(|threads| {
        let mut options = options(TsQap, 10, 3000);
        options.threads = Some(threads);
        solve(&problem, &options).unwrap()
    });
    assert_eq!((one.iterations, &one.solution), (30_000, &five.solution));
}

#[test]
fn impossible_models_are_refused() {
    assert!(Qap::new(vec![0.0; 3], vec![0.0; 4]).is_err());
    assert!(Qap::new(vec![0.0; 9], vec![0.0; 4]).is_err());
    assert!(Qap::new(vec![f64::NAN; 4], vec![0.0; 4]).is_err());
    assert!(Qap::new(vec![1e200; 4], vec![1e200; 4]).is_err());
    let problem = Problem::from(Qap::new(vec![1.0; 4], vec![1.0; 4]).unwrap());
    for invalid in [&[0][..], &[1, 1], &[0, 2], &[-1, 0]] {
        assert!(problem.evaluate(invalid).is_err());
    }
    assert_eq!(problem.evaluate(&[1, 0]).unwrap(), Value::Integer(4));
}

#[test_with::env(WARPSEARCH_BENCHMARKS)]
#[test]
fn the_generator_gives_qaplibs_tai50a_and_tai100a() {
    let folder = benchmarks();
    for name in ["tai50a", "tai100a"] {
        let file =
            read(folder.join(format!("qaplib/{name}.dat")), &ReadOptions::default()).unwrap();
        assert!(format!("{:?}", file.problem) == format!("{:?}", generate(name).unwrap().problem));
    }
}
