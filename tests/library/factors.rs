//! Polynomials, networks and colourings, against brute force over plain formulas.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use warpsearch::{Factor, FactorGraph, Options, Outcome, Sense};

/// The exact search, and each heuristic alone.
fn outcomes(graph: FactorGraph) -> [Outcome; 3] {
    let problem = graph.into();
    [&[][..], &["exact", "memetic"], &["exact", "annealing"]].map(|without| {
        let mut options = Options::default();
        (options.seed, options.iterations) = (Some(1), (!without.is_empty()).then_some(4000));
        options.without = without.iter().map(|name| name.to_string()).collect();
        warpsearch::solve(&problem, &options).unwrap()
    })
}

fn least(domains: &[u32], cost: &dyn Fn(&[i32]) -> f64) -> f64 {
    let values = |mut number: u32| -> Vec<i32> {
        domains.iter().map(|size| (number % size, number /= size).0 as i32).collect()
    };
    (0..domains.iter().product()).map(|number| cost(&values(number))).fold(f64::INFINITY, f64::min)
}

#[test]
fn every_search_finds_a_polynomials_optimum() {
    let mut random = StdRng::seed_from_u64(1);
    for round in 0..60 {
        let (size, low) = (random.random_range(1..=9), -(round % 2));
        let (unit, degree) = ([1.0, 0.25, 1e10][round as usize % 3], random.random_range(1..=7));
        let mut term = |_| {
            let count = random.random_range(0..=degree);
            let variables = (0..count).map(|_| random.random_range(0..size)).collect();
            (variables, f64::from(random.random_range(-9..=9)) * unit)
        };
        let terms: Vec<(Vec<u32>, f64)> = (0..round).map(&mut term).collect();
        let value = |x: &[i32]| -> f64 {
            let product = |own: &[u32]| own.iter().map(|&it| x[it as usize]).product::<i32>();
            terms.iter().map(|(own, coefficient)| coefficient * f64::from(product(own))).sum()
        };
        let (sense, sign) =
            if round % 5 == 0 { (Sense::Maximize, -1.0) } else { (Sense::Minimize, 1.0) };
        let signed = |bits: &[i32]| {
            sign * value(&Vec::from_iter(bits.iter().map(|&it| [low, 1][it as usize])))
        };
        let best = sign * least(&vec![2; size as usize], &signed);
        let build =
            if low == 0 { FactorGraph::binary_polynomial } else { FactorGraph::spin_polynomial };
        let all = outcomes(build(size as usize, &terms).unwrap().with_sense(sense).unwrap());
        assert!(all[0].optimal, "round {round}");
        for outcome in all {
            assert_eq!(
                (outcome.objective.as_f64(), value(&outcome.solution)),
                (best, best),
                "round {round}"
            );
        }
    }
}

#[test]
fn every_search_finds_a_networks_optimum_or_says_that_it_has_none() {
    type Formula = Box<dyn Fn(&[i32]) -> f64>;
    let (mut random, mut infeasible) = (StdRng::seed_from_u64(2), 0);
    for round in 0..60 {
        let mut domains: Vec<u32> = (0..5).map(|_| random.random_range(1..=4)).collect();
        domains[0] += round % 2 * 17;
        let (mut factors, mut formulas) = (Vec::new(), Vec::<Formula>::new());
        for kind in 0..round % 14 {
            let (first, arity) = (random.random_range(0..5), random.random_range(0..=3));
            let [a, b, c] = [0, 1, 3].map(|ahead| (first + ahead) % 5);
            let own = [a, b, c][..arity].to_vec();
            let sizes: Vec<u32> = own.iter().map(|&it| domains[it as usize]).collect();
            let mut cost = |_| match random.random_range(-9..=11) {
                10.. if round % 3 == 0 => f64::INFINITY,
                cost => f64::from(cost) * if round % 4 == 0 { 1e9 } else { 0.5 },
            };
            let costs: Vec<f64> = (0..sizes.iter().product()).map(&mut cost).collect();
            let [same, different] = [0, 1].map(cost);
            if kind % 3 == 0 {
                factors.push(Factor::equality(a, b, same, different));
                formulas.push(Box::new(move |x| {
                    if x[a as usize] == x[b as usize] { same } else { different }
                }));
            } else if kind % 3 == 1 {
                let last = Vec::from_iter(own.iter().zip(&sizes).map(|(&it, size)| (it, size - 1)));
                factors.push(Factor::tuple(&last, same));
                let holds = move |x: &[i32]| last.iter().all(|it| x[it.0 as usize] == it.1 as i32);
                formulas.push(Box::new(move |x| if holds(x) { same } else { 0.0 }));
            } else {
                factors.push(Factor::table(&own, costs.clone()));
                let at = move |x: &[i32]| {
                    own.iter()
                        .zip(&sizes)
                        .fold(0, |at, (&it, size)| at * size + x[it as usize] as u32)
                };
                formulas.push(Box::new(move |x| costs[at(x) as usize]));
            }
        }
        let value = |x: &[i32]| formulas.iter().map(|formula| formula(x)).sum();
        let best = least(&domains, &value);
        let all = outcomes(FactorGraph::network(domains, factors).unwrap());
        assert_eq!(
            (all[0].optimal, all[0].proved_infeasible),
            (best.is_finite(), best.is_infinite())
        );
        infeasible += usize::from(best.is_infinite());
        for outcome in all {
            assert_eq!(
                (value(&outcome.solution), outcome.feasible),
                (best, best.is_finite()),
                "round {round}: {:?}",
                outcome.methods
            );
            assert!(
                best.is_infinite() && !outcome.optimal || outcome.objective.as_f64() == best,
                "round {round}"
            );
        }
    }
    assert!(infeasible > 0);
}

#[test]
fn graphs_get_their_published_numbers_of_colours() {
    let queens = |side: u32| -> Vec<(u32, u32)> {
        let attacks = |&(a, b): &(u32, u32)| {
            let (rows, columns) = ((a / side).abs_diff(b / side), (a % side).abs_diff(b % side));
            rows == 0 || columns == 0 || rows == columns
        };
        (0..side * side).flat_map(|a| (0..a).map(move |b| (a, b))).filter(attacks).collect()
    };
    // Mycielski's construction adds a colour, and no triangle.
    let mycielski = |n: u32, edges: &[(u32, u32)]| -> Vec<(u32, u32)> {
        let copies = edges.iter().flat_map(|&(a, b)| [(a, b), (a + n, b), (a, b + n)]);
        copies.chain((n..2 * n).map(|copy| (copy, 2 * n))).collect()
    };
    let ring = mycielski(2, &[(0, 1)]);
    for (vertices, edges, colours) in [
        (0, Vec::new(), 0.0),
        (3, Vec::new(), 1.0),
        (11, mycielski(5, &ring), 4.0),
        (5, ring, 3.0),
        (25, queens(5), 5.0),
        (36, queens(6), 7.0),
    ] {
        for (at, outcome) in
            outcomes(FactorGraph::colouring(vertices, &edges).unwrap()).iter().enumerate()
        {
            let x = &outcome.solution;
            assert!(edges.iter().all(|&(a, b)| x[a as usize] != x[b as usize]));
            assert!(x.iter().all(|&colour| f64::from(colour) < outcome.objective.as_f64()));
            // The queens of six have cliques of only six.
            assert!(
                outcome.objective.as_f64() == colours || vertices == 36 && at == 1,
                "{vertices}, {at}"
            );
            assert!(at > 0 || outcome.optimal == (vertices < 36), "{vertices}");
        }
    }
}

#[test]
fn what_is_no_model_is_refused() {
    for (factor, cause) in [
        (Factor::table(&[0, 2], vec![0.0; 4]), "outside"),
        (Factor::table(&[0, 1], vec![0.0; 4]), "need 6"),
        (Factor::equality(1, 1, 1.0, 0.0), "twice"),
        (Factor::tuple(&[(0, 2)], 1.0), "cannot take"),
        (Factor::tuple(&[(0, 1)], f64::NAN), "finite"),
        (Factor::tuple(&[(0, 1)], f64::NEG_INFINITY), "finite"),
    ] {
        let error = FactorGraph::network(vec![2, 3], vec![factor]).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
