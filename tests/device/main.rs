//! The CUDA back end, on whatever driver is loaded: a real one, or the simulator.

mod contact;
mod distrust;
mod embedded;
mod failures;
mod flowshop;
mod qap;
mod qubo;
#[path = "../support/mod.rs"]
mod support;
mod tools;
mod work;

use support::{options, simulated};
use warpsearch::{Algorithm, Backend, Memory, Options, Parallel, Problem, solve};

/// Every search ends on the same solution as on the CPU, after as many steps.
fn assert_equals_cpu(problem: &Problem, options: &Options) {
    let (mut on_gpu, mut on_cpu) = (options.clone(), options.clone());
    on_gpu.keep_samples =
        !matches!(options.algorithm, Algorithm::Auto | Algorithm::MmsQubo | Algorithm::BeamFsp);
    (on_cpu.keep_samples, on_cpu.backend) = (on_gpu.keep_samples, Backend::Cpu);
    let (found, expected) = (solve(problem, &on_gpu).unwrap(), solve(problem, &on_cpu).unwrap());
    assert_eq!(found.backend, options.backend);
    let essence = |outcome: warpsearch::Outcome| {
        (outcome.objective, outcome.solution, outcome.iterations, outcome.samples)
    };
    assert_eq!(essence(found), essence(expected), "{options:?}");
}

/// Where a method ran.
fn backend_of(method: &str, problem: &Problem, options: &Options) -> Backend {
    let accounts = solve(problem, options).unwrap().methods;
    accounts.into_iter().find(|account| account.name == method).unwrap().backend.unwrap()
}

fn on_gpu(
    algorithm: Algorithm,
    steps: u64,
    starts: u64,
    parallel: Parallel,
    memory: Memory,
) -> Options {
    let mut options = options(algorithm, steps, starts);
    (options.backend, options.parallel, options.memory) = (Backend::Cuda, parallel, memory);
    options
}

/// Marks a launch in the simulator's trace.
const LAUNCH: &str = "blocks: ";
/// Marks the end of a turn of `auto` in the verbose log.
const TURN: &str = " s: ";

/// One line of the simulator's trace.
struct Launch {
    device: u64,
    entry: String,
    blocks: u64,
    threads: u64,
    shared: u64,
}

fn launches(trace: &str) -> Vec<Launch> {
    let launch = |line: &str| {
        let number = |label: &str| line.split_once(label)?.1.split([',', ':']).next()?.parse().ok();
        Some(Launch {
            device: number("device ")?,
            entry: line.split(' ').nth(3)?.into(),
            blocks: number(LAUNCH)?,
            threads: number("threads: ")?,
            shared: number("shared: ")?,
        })
    };
    trace.lines().filter_map(launch).collect()
}
