use crate::support::{numbers, options};
use crate::{assert_equals_cpu, backend_of, on_gpu};
use warpsearch::Algorithm::{HcQap, SaQap, TsQap};
use warpsearch::Parallel::{Block, Grid, Thread};
use warpsearch::{Backend, Memory, Problem, Qap, generate, solve};

fn asymmetric(n: usize, largest: i64) -> Problem {
    Qap::new(numbers(n * n, -largest, largest, 1), numbers(n * n, 0, largest, 2)).unwrap().into()
}

#[test]
fn set_up_prices_the_start_and_one_move_is_the_best_swap() {
    let (problem, start) = (asymmetric(35, 5_000_000), (0..35).rev().collect::<Vec<i32>>());
    let swapped = |pair: usize| {
        let mut place = start.clone();
        place.swap(pair / 35, pair % 35);
        problem.evaluate(&place).unwrap().as_f64()
    };
    for parallel in [Thread, Block] {
        for (moves, expected) in
            [(0, swapped(0)), (1, (0..35 * 35).map(swapped).fold(f64::MAX, f64::min))]
        {
            let mut options = on_gpu(HcQap, moves, 1, parallel, Memory::Global);
            options.initial = vec![start.clone()];
            assert_eq!(solve(&problem, &options).unwrap().objective.as_f64(), expected);
        }
    }
}

#[test]
fn blocks_of_several_warps_equal_the_cpu() {
    for (problem, memory) in [
        (generate("qap67").unwrap().problem, Memory::Shared),
        (asymmetric(47, 1_000_000), Memory::Texture),
    ] {
        for (algorithm, steps) in [(HcQap, 15), (SaQap, 5000), (TsQap, 60)] {
            assert_equals_cpu(&problem, &on_gpu(algorithm, steps, 2, Block, memory));
        }
    }
}

#[test]
fn a_grid_of_several_blocks_equals_the_cpu() {
    assert_equals_cpu(
        &generate("qap131").unwrap().problem,
        &on_gpu(SaQap, 700, 1, Grid, Memory::Global),
    );
    assert_equals_cpu(&asymmetric(37, 1_000_000), &on_gpu(SaQap, 3000, 2, Grid, Memory::Texture));
}

#[test]
fn long_searches_in_several_blocks_equal_the_cpu() {
    // 900 moves pass the horizon of tabu search.
    for (algorithm, steps) in [(HcQap, 99), (SaQap, 3000), (TsQap, 900)] {
        assert_equals_cpu(
            &asymmetric(9, 50),
            &on_gpu(algorithm, steps, 70, Thread, Memory::Constant),
        );
        assert_equals_cpu(&asymmetric(9, 50), &on_gpu(algorithm, steps, 4, Block, Memory::Auto));
    }
}

#[test]
fn auto_equals_the_cpu() {
    assert_equals_cpu(
        &asymmetric(6, 50),
        &on_gpu(warpsearch::Algorithm::Auto, 300, 3, Block, Memory::Auto),
    );
}

#[test]
fn auto_with_spare_locations_equals_the_cpu() {
    let problem = Qap::new(numbers(25, 0, 50, 1), numbers(121, 0, 50, 2)).unwrap().into();
    for parallel in [Thread, Block] {
        assert_equals_cpu(
            &problem,
            &on_gpu(warpsearch::Algorithm::Auto, 150, 3, parallel, Memory::Texture),
        );
    }
}

#[test]
fn the_cpu_and_the_gpu_share_the_searches() {
    for starts in [1, 2, 23] {
        let mut options = options(TsQap, 30, starts);
        options.backend = Backend::Hybrid;
        assert_equals_cpu(&generate("qap11").unwrap().problem, &options);
    }
}

#[test]
fn sparse_annealing_runs_on_the_gpu_and_equals_the_cpu() {
    let (n, apart) = (42, |k: usize, l: usize| (k % 6).abs_diff(l % 6) + (k / 6).abs_diff(l / 6));
    let grid: Vec<f64> = (0..n * n).map(|at| apart(at / n, at % n) as f64).collect();
    let mesh: Vec<f64> =
        (0..n * n).map(|at| f64::from(apart(at / n * 5 % n, at % n * 5 % n) == 1)).collect();
    // In the second, the places are what has few partners.
    for (flow, distance) in [(&mesh, &grid), (&grid, &mesh)] {
        let problem = Qap::new(flow.clone(), distance.clone()).unwrap().into();
        let options = on_gpu(warpsearch::Algorithm::Auto, 600, 3, Block, Memory::Auto);
        assert_equals_cpu(&problem, &options);
        assert_eq!(backend_of("sparse-annealing", &problem, &options), Backend::Cuda);
    }
}
