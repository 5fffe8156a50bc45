use crate::support::{Desk, assert_evaluates, numbers};
use crate::{assert_equals_cpu, backend_of, on_gpu};
use warpsearch::Algorithm::{Auto, BeamFsp, HcFsp, IgFsp, SaFsp, TsFsp};
use warpsearch::Objective::{Flowtime, Makespan};
use warpsearch::Parallel::{Block, Thread};
use warpsearch::{Backend, FlowShop, Memory, Objective, Problem, generate, solve};

fn shop(n: usize, m: usize, objective: Objective) -> Problem {
    FlowShop::new(m, numbers(n * m, 0, 99, 1)).unwrap().with_objective(objective).into()
}

#[test]
fn the_anti_diagonals_are_free_of_races_past_a_warp_and_past_a_block() {
    for (n, m, objective) in [
        (5, 3, Flowtime),
        (45, 37, Makespan),
        (40, 70, Flowtime),
        (4, 1100, Makespan),
        (270, 270, Flowtime),
    ] {
        let (problem, orders) = (
            shop(n, m, objective),
            [(0..n as i32).rev().collect::<Vec<_>>(), (0..n as i32).collect()],
        );
        for (parallel, lanes) in
            [(Block, None), (Block, Some(0)), (Block, Some(33)), (Thread, None)]
        {
            let mut options = on_gpu(Auto, 0, 1, parallel, Memory::Texture);
            options.tuning.lanes = lanes;
            assert_evaluates(&problem, &options, &orders, |order| problem.evaluate(order).unwrap());
        }
    }
}

#[test]
fn searches_over_more_jobs_than_a_pack_equal_the_cpu() {
    for (problem, memory) in
        [(shop(35, 11, Makespan), Memory::Texture), (shop(34, 2, Flowtime), Memory::Global)]
    {
        for (algorithm, steps) in [(HcFsp, 3), (SaFsp, 150), (TsFsp, 5), (IgFsp, 2), (Auto, 3)] {
            assert_equals_cpu(&problem, &on_gpu(algorithm, steps, 2, Block, memory));
        }
    }
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn bench_counts_the_steps_of_theorem_1() {
    let desk = Desk::new();
    desk.ends(0, "bench diagonals --csv table.csv");
    // n + m − 1 steps against n · m.
    assert!(
        desk.read("table.csv").contains("500×20, m lanes\",simulated steps,519,one lane,10000,")
    );
}

#[test]
fn every_rule_and_the_sweeps_equal_the_cpu() {
    let plain = FlowShop::new(4, numbers(36 * 4, 0, 99, 1)).unwrap();
    let dated = plain
        .clone()
        .with_due_dates(numbers(36, 0, 2000, 2))
        .unwrap()
        .with_objective(Objective::Tardiness);
    let with_setups = dated.clone().with_setups(numbers(4 * 36 * 36, 0, 30, 3)).unwrap();
    for shop in
        [plain.with_blocking(), dated.clone().with_no_wait(), dated, with_setups.with_blocking()]
    {
        let mut options = on_gpu(Auto, 8, 2, Block, Memory::Texture);
        options.without = ["exact", "beam"].map(String::from).into();
        assert_equals_cpu(&shop.into(), &options);
    }
}

#[test]
fn the_beam_of_auto_runs_on_the_gpu_and_equals_the_cpu() {
    let (problem, mut options) =
        (generate("ta021").unwrap().problem, on_gpu(Auto, 45, 1, Block, Memory::Auto));
    assert_equals_cpu(&problem, &options);
    assert_eq!(backend_of("beam", &problem, &options), Backend::Cuda);
    options.backend = Backend::Cpu;
    assert_eq!(backend_of("beam", &problem, &options), Backend::Cpu);
}

#[test]
fn beams_with_twins_or_more_nodes_than_threads_equal_the_cpu() {
    let twins = FlowShop::new(18, numbers(7 * 18, 0, 99, 1).repeat(5)).unwrap().into();
    assert_equals_cpu(&twins, &on_gpu(BeamFsp, 35 * 15, 1, Block, Memory::Auto));
    assert_equals_cpu(&shop(17, 2, Flowtime), &on_gpu(BeamFsp, 17 * 4095, 1, Block, Memory::Auto));
}

#[test]
fn a_beam_on_the_gpu_proves_the_optimum_that_the_exact_search_finds() {
    let (problem, mut options) =
        (shop(8, 7, Makespan), on_gpu(BeamFsp, u64::MAX, 1, Block, Memory::Auto));
    let found = solve(&problem, &options).unwrap();
    (options.algorithm, options.backend, options.without) = (Auto, Backend::Cpu, Vec::new());
    assert!(found.optimal && found.objective == solve(&problem, &options).unwrap().objective);
}
