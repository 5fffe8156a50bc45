use crate::support::{Desk, assert_evaluates, random_terms, random_vectors};
use crate::{assert_equals_cpu, on_gpu};
use warpsearch::Algorithm::{Auto, D2tsQubo, MmsQubo, PebtsQubo, PitsQubo, SaQubo};
use warpsearch::Parallel::{Block, Thread};
use warpsearch::{Backend, Memory, Problem, Qubo};

/// Dense entries of 1, 2 and 8 bytes, and sparse ones.
fn problems() -> [Problem; 4] {
    [(270, 3000, 20), (141, 900, 5000), (70, 400, 1 << 40), (270, 600, 99)].map(
        |(n, count, largest)| Qubo::new(n, random_terms(n, count, largest, 1), 0.0).unwrap().into(),
    )
}

#[test]
fn blocks_of_several_warps_equal_the_cpu() {
    for (problem, memory) in
        problems().iter().zip([Memory::Texture, Memory::Texture, Memory::Global, Memory::Global])
    {
        for (algorithm, steps) in
            [(SaQubo, 900), (D2tsQubo, 220), (PebtsQubo, 220), (MmsQubo, 1), (Auto, 30)]
        {
            let mut options = on_gpu(algorithm, steps, 2, Block, memory);
            (options.tuning.cutoff, options.tuning.pool) = (Some(5), Some(2));
            (options.tuning.exchange_start, options.tuning.samples) = (Some(20), Some(3));
            assert_equals_cpu(problem, &options);
        }
    }
}

#[test]
fn a_torus_spans_the_cpu_and_the_gpu() {
    let mut options = on_gpu(PebtsQubo, 150, 6, Block, Memory::Auto);
    (options.backend, options.tuning.cutoff) = (Backend::Hybrid, Some(5));
    assert_equals_cpu(&problems()[2], &options);
}

#[test]
fn the_tiled_kernel_equals_the_definition() {
    for (problem, parallel) in problems().iter().zip([Block, Thread, Block, Thread]) {
        let (options, vectors) =
            (on_gpu(Auto, 0, 1, parallel, Memory::Texture), random_vectors(problem.size(), 19));
        assert_evaluates(problem, &options, &vectors, |vector| problem.evaluate(vector).unwrap());
    }
}

#[test]
fn packs_equal_the_cpu_with_hubs_and_fields_of_every_width() {
    for largest in [1, 25, 5000, 1 << 40] {
        let mut terms = random_terms(600, 1500, largest, 2);
        terms.extend((3..600).map(|leaf| (leaf % 2, leaf, 1.0)));
        let problem = Qubo::new(600, terms, 0.0).unwrap().into();
        // The steps end within a stretch.
        assert_equals_cpu(&problem, &on_gpu(SaQubo, 1500, 40, Block, Memory::Auto));
        assert_equals_cpu(&problem, &on_gpu(Auto, 20, 33, Block, Memory::Auto));
    }
}

#[test]
fn tabu_search_in_registers_equals_the_cpu_past_an_epoch_and_through_rounds() {
    let problem = Qubo::new(810, random_terms(810, 30_000, 30, 3), 0.0).unwrap().into();
    for (algorithm, steps, cutoff) in
        [(PitsQubo, 8400, None), (D2tsQubo, 700, Some(20)), (PebtsQubo, 700, Some(20))]
    {
        let mut options =
            on_gpu(algorithm, steps, if cutoff.is_some() { 2 } else { 1 }, Block, Memory::Auto);
        (options.tuning.cutoff, options.tuning.exchange_start) = (cutoff, Some(50));
        assert_equals_cpu(&problem, &options);
    }
}

#[test]
fn products_of_bytes_equal_the_cpus_with_and_without_tensor_cores() {
    let terms = random_terms(270, 4000, 40, 1);
    let lines: String =
        terms.iter().map(|(i, j, value)| format!("{} {} {value}\n", i + 1, j + 1)).collect();
    let desk =
        |settings| Desk::new().simulating(settings).with("graph.txt", format!("270 4000\n{lines}"));
    for words in [
        "--alg sb-qubo --starts 33 --iterations 5",
        "--alg mms-qubo --starts 3 --samples 40 --iterations 2",
    ] {
        let run = format!("run graph.txt --problem maxcut {words} --seed 1 --backend");
        let expected = desk("").json(&format!("{run} cpu"));
        for capability in ["CAPABILITY=70", "CAPABILITY=90"] {
            let found = desk(capability).json(&format!("{run} cuda"));
            assert_eq!(
                [&found["solution"], &found["statistics"]],
                [&expected["solution"], &expected["statistics"]]
            );
        }
    }
}
