//! `selftest`: every kernel, team size and placement on the GPU against the CPU, bit for bit.

use super::{devices, print};
use crate::generate::{random_numbers, random_terms};
use crate::{
    Algorithm, Backend, Error, Evaluator, FlowShop, Kind, Memory, Objective, Options, Outcome,
    Parallel, Problem, Qap, Qubo, Result, Tuning, solve,
};

/// A small instance, with each search that runs on it and its steps.
struct Case {
    name: &'static str,
    problem: Problem,
    searches: &'static [(Algorithm, u64)],
}

/// No size is a multiple of a warp.
fn cases() -> Result<Vec<Case>> {
    const QAP: &[(Algorithm, u64)] =
        &[(Algorithm::HcQap, 4), (Algorithm::SaQap, 150), (Algorithm::TsQap, 12)];
    let qap = |n: usize, largest| {
        Qap::new(random_numbers(n * n, -9, largest, 1), random_numbers(n * n, 0, largest, 2))
    };
    const QUBO: &[(Algorithm, u64)] = &[
        (Algorithm::SaQubo, 150),
        (Algorithm::D2tsQubo, 25),
        (Algorithm::PebtsQubo, 25),
        (Algorithm::PitsQubo, 10),
        (Algorithm::MmsQubo, 1),
    ];
    let qubo = |n, count, largest| Qubo::new(n, random_terms(n, count, largest, [1, 2, 3]), 0.0);
    const SHOP: &[(Algorithm, u64)] = &[
        (Algorithm::NehFsp, 1),
        (Algorithm::HcFsp, 2),
        (Algorithm::SaFsp, 40),
        (Algorithm::TsFsp, 4),
        (Algorithm::IgFsp, 2),
    ];
    let shop = |n: usize, m: usize, largest| FlowShop::new(m, random_numbers(n * m, 0, largest, 4));
    Ok(vec![
        Case { name: "makespan, 32-bit", problem: shop(7, 9, 99)?.into(), searches: SHOP },
        Case {
            name: "flowtime, 64-bit",
            problem: shop(5, 3, 1 << 40)?.with_objective(Objective::Flowtime).into(),
            searches: SHOP,
        },
        Case { name: "dense, 32-bit", problem: qubo(21, 90, 40)?.into(), searches: QUBO },
        Case { name: "sparse, 64-bit", problem: qubo(45, 55, 1 << 40)?.into(), searches: QUBO },
        Case {
            name: "symmetric, 32-bit",
            problem: crate::generate("qap13")?.problem,
            searches: QAP,
        },
        Case { name: "asymmetric, 64-bit", problem: qap(7, 3_000_000)?.into(), searches: QAP },
    ])
}

/// All that must not depend on the hardware.
fn essence(outcome: Outcome) -> impl PartialEq {
    (outcome.objective, outcome.solution, outcome.iterations, outcome.samples)
}

/// One line of the report for each team size: `run` on the CPU, and with each placement.
fn compare<R: PartialEq>(
    label: &str,
    base: &Options,
    teams: &[(Parallel, u64)],
    run: impl Fn(&Options) -> Result<R>,
) -> Result<Vec<bool>> {
    let mut verdicts = Vec::new();
    for &(parallel, starts) in teams {
        let options = |backend, memory| Options {
            backend,
            parallel,
            memory,
            starts: Some(starts),
            ..base.clone()
        };
        let (expected, mut line) =
            (run(&options(Backend::Cpu, Memory::Auto))?, format!("{label}{parallel:<7}"));
        for memory in [Memory::Global, Memory::Texture, Memory::Shared, Memory::Constant] {
            let found = run(&options(Backend::Cuda, memory))
                .map_err(|error| error.at(format!("{line} {memory}")))?;
            line += &format!("  {memory} {}", if found == expected { "ok" } else { "DIFFERS" });
            verdicts.push(found == expected);
        }
        print(&(line + "\n"))?;
    }
    Ok(verdicts)
}

pub fn selftest(device: usize) -> Result<()> {
    let info = devices::chosen(device)?;
    let teams = [(Parallel::Thread, 35), (Parallel::Block, 3), (Parallel::Grid, 2)];
    // Short rounds, so that the perturbation and the exchange run too, and little fuel, so that
    // every search pauses and resumes.
    let tuning =
        Tuning { cutoff: Some(3), exchange_start: Some(5), samples: Some(20), ..Tuning::default() };
    let base =
        Options { seed: Some(1), device, tuning, fixed_fuel: Some(2000), ..Options::default() };
    let mut verdicts = Vec::new();
    for Case { name, problem, searches } in cases()? {
        for &(algorithm, steps) in searches {
            let teams =
                &teams[..if algorithm == Algorithm::SaQap && info.cooperative { 3 } else { 2 }];
            let options = Options {
                algorithm,
                iterations: Some(steps),
                keep_samples: algorithm.has_samples(),
                ..base.clone()
            };
            let label = format!("{algorithm:<11}{name:<20}");
            verdicts.extend(compare(&label, &options, teams, |options| {
                solve(&problem, options).map(essence)
            })?);
        }
        if problem.kind() != Kind::Qap {
            let found = |seed| {
                solve(
                    &problem,
                    &Options {
                        seed: Some(seed),
                        iterations: Some(1),
                        backend: Backend::Cpu,
                        algorithm: searches[1].0,
                        ..Options::default()
                    },
                )
            };
            let solutions =
                (0..35).map(|seed| Ok(found(seed)?.solution)).collect::<Result<Vec<_>>>()?;
            let label = format!("{:<11}{name:<20}", "eval");
            verdicts.extend(compare(&label, &base, &teams[..2], |options| {
                Evaluator::new(&problem, options)?.evaluate(&solutions)
            })?);
        }
    }
    let failed = verdicts.iter().filter(|&&same| !same).count();
    print(&format!(
        "{}: {} runs equal the CPU's, {failed} differ\n",
        info.name,
        verdicts.len() - failed
    ))?;
    if failed > 0 {
        return Err(Error::device("the GPU's results differ from the CPU's; use --backend cpu"));
    }
    Ok(())
}
