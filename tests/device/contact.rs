//! First contact: no driver, a slow one, and a caller with a context of its own.

use crate::support::{Desk, random_terms};
use crate::{LAUNCH, TURN, on_gpu};
use std::ops::ControlFlow;
use std::time::Duration;
use warpsearch::{
    Algorithm, Backend, Memory, Options, Parallel, Qubo, generate, solve, solve_with,
};

#[test_with::no_env(WARPSEARCH_REAL_GPU)]
#[test]
fn without_a_driver_it_starts_and_runs_on_the_cpu() {
    let desk = Desk::new().setting("LD_LIBRARY_PATH", "");
    assert_eq!(desk.json("run tai50a --time-limit 1.3")["backend"], "cpu");
    assert!(desk.ends(1, "run qap12 --backend cuda").1.contains("no NVIDIA driver was found"));
}

#[test]
fn small_problems_and_few_searches_never_open_the_gpu() {
    let desk = Desk::new().simulating("START_MS=130 COMPILE_MS=300 TRACE=1");
    for words in ["qap12", "qap12 --time-limit 1.5", "tai50a --starts 2 --time-limit 1.5"] {
        let (out, trace) = desk.ends(0, &format!("run {words}"));
        assert!(
            !trace.contains("simulator:") && (out.contains("224416") || words.contains("tai")),
            "{out}"
        );
    }
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn the_cpu_searches_while_a_gpu_starts_and_never_waits_for_it() {
    // Waiting would take an hour.
    let (result, log) = Desk::new()
        .simulating("START_MS=3600000 TRACE=1")
        .runs_until("run tai50a -v", &["a new context", TURN, TURN]);
    assert!(result["objective"].as_f64().unwrap() < 1.04 * 4_938_796.0, "{result}");
    assert!(!log.contains("torn down") && result["notes"].is_null(), "{log}");
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn a_gpu_that_was_asked_for_starts_outside_the_time_limit() {
    let desk = Desk::new().simulating("START_MS=1500 COMPILE_MS=1500");
    let result = desk.json("run qap12 --alg ts-qap --starts 2 --backend cuda --time-limit 1");
    assert!(result["startup_seconds"].as_f64().unwrap() >= 3.0, "{result}");
    assert!(
        result["iterations"].as_u64().unwrap() > 0
            && result["objective"].as_u64().unwrap() < 300_000
    );
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn a_gpu_joins_a_long_run_and_leaves_a_fixed_one_its_answer() {
    let desk = Desk::new().simulating("START_MS=130 COMPILE_MS=200 TRACE=1");
    // Only a GPU that took a step counts. At the least fuel, setting up takes half these launches.
    let (result, _) = desk.runs_until("run qap30 --alg ts-qap --threads 1", &[LAUNCH; 20]);
    assert_eq!(result["backend"], "hybrid");
    let fixed = "run tai100a --alg ts-qap --iterations 2e3 --starts 24 --threads 1 --seed 1";
    assert_eq!(
        desk.json(fixed)["solution"],
        desk.json(&format!("{fixed} --backend cpu"))["solution"]
    );
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn a_process_makes_one_context_and_compiles_each_kernel_once() {
    let (_, trace) =
        Desk::new().simulating("TRACE=1").ends(0, "ablate qap9 --alg ts-qap --starts 4");
    // Four placements with a thread per search, and one with a block.
    assert_eq!(["a new context", "a new module"].map(|event| trace.matches(event).count()), [1, 5]);
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn the_modules_of_a_run_compile_side_by_side() {
    let desk = Desk::new().simulating("TRACE=1 COMPILE_MS=1000");
    desk.runs_until("run tai50a --backend cuda", &["a new module, beside 1 others"]);
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn the_callers_context_stays_current() {
    // SAFETY: these are the driver's signatures, and the simulator takes any number for a context.
    unsafe {
        let driver = libloading::Library::new("libcuda.so.1").unwrap();
        let call = |name: &[u8], argument: u64| {
            assert_eq!(driver.get::<extern "C" fn(u64) -> u32>(name).unwrap()(argument), 0)
        };
        call(b"cuInit", 0);
        for own in [0, 77] {
            call(b"cuCtxSetCurrent", own);
            let options = on_gpu(Algorithm::TsQap, 3, 2, Parallel::Block, Memory::Texture);
            solve(&generate("qap9").unwrap().problem, &options).unwrap();
            let mut current = u64::MAX;
            call(b"cuCtxGetCurrent", (&raw mut current) as u64);
            assert_eq!(current, own);
        }
    }
}

/// The observer holds one side back in its set-up, so that the other would have a solution first.
#[test]
fn a_side_that_is_ahead_never_hands_over_a_solution_of_another_form() {
    let ring = (0..400).map(|i| (i, (i + 1) % 400, f64::from(i % 7) - 3.5));
    let edges = ring.chain(random_terms(40, 300, 9, 1)).chain(random_terms(9000, 6000, 9, 2));
    let problem = Qubo::max_cut(9000, edges.collect()).unwrap().into();
    let mut options = Options::default();
    (options.backend, options.time_limit) = (Backend::Hybrid, Some(300.0));
    let outcome = solve_with(&problem, &options, |progress| {
        std::thread::sleep(Duration::from_millis(300));
        let snapshot = progress.outcome();
        assert_eq!(problem.evaluate(&snapshot.solution).unwrap(), snapshot.objective);
        progress.objective.map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
    });
    assert_eq!(outcome.unwrap().solution.len(), 9000);
}

#[test]
fn the_simulator_is_used_only_on_request() {
    let built = std::path::Path::new(env!("CARGO_BIN_EXE_host")).parent().unwrap();
    let as_cargo_runs_it = format!("{0}:{0}/deps", built.display());
    assert!(
        !Desk::new()
            .setting("LD_LIBRARY_PATH", &as_cargo_runs_it)
            .ends(0, "devices")
            .0
            .contains("Simulated")
    );
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn a_result_from_the_simulator_says_so() {
    let run = "run qap9 --alg ts-qap --iterations 3 --backend";
    assert_eq!(Desk::new().json(&format!("{run} cuda"))["simulated"], true);
    assert!(Desk::new().ends(0, &format!("{run} cuda")).0.contains("on cuda (simulated)"));
    assert!(Desk::new().json(&format!("{run} cpu"))["simulated"].is_null());
}
