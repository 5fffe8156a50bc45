//! `gpu-report`: the self-test, the GPU's benchmarks and the ablation, in one file.

use super::arguments::{Ablate, Bench, GpuReport, TableFiles};
use super::{ablate, bench, devices, print, selftest};
use crate::output::{Destination, Table};
use warpsearch_base::{Algorithm, Parallel, Result, Simd};

/// Few enough that the CPU's row, with all the searches that fill a GPU, takes seconds.
const ABLATION_STEPS: u64 = 100;

pub fn gpu_report(arguments: &GpuReport) -> Result<()> {
    let &GpuReport { device, quick, .. } = arguments;
    let destination = Destination::new(&arguments.output, &[])?;
    devices::chosen(device)?;
    let (system, version) = (std::env::consts::OS, env!("CARGO_PKG_VERSION"));
    let mut report = String::new();
    // Saved as it grows, so that a crash leaves all that came before it.
    let mut write = |text: &str| {
        report += text;
        print(text).and_then(|()| {
            if destination.is_replaceable() { destination.write(&report) } else { Ok(()) }
        })
    };
    write(&format!("warpsearch {version} on {system}\n{}\n", devices::listing()))?;
    let mut results = vec![selftest::selftest(device, selftest::Score::new(quick), &mut write)];
    let bench = |filter: &str| Bench {
        filter: Some(filter.into()),
        quick,
        simd: Simd::Auto,
        device,
        files: TableFiles::default(),
    };
    let ablation = |parallel| Ablate {
        instances: vec![if quick { "qap9" } else { "tai50a" }.into()],
        alg: vec![Algorithm::TsQap],
        starts: None,
        iterations: Some(if quick { 2 } else { ABLATION_STEPS }),
        repeats: 3,
        parallel,
        threads: None,
        device,
        files: TableFiles::default(),
    };
    let parts: [&dyn Fn() -> Result<Vec<Table>>; 4] = [
        &|| bench::bench(&bench("gpu")),
        &|| bench::bench(&bench("diagonals")),
        &|| ablate::ablate(&ablation(Parallel::Thread)),
        &|| ablate::ablate(&ablation(Parallel::Block)),
    ];
    for part in parts {
        results.push(part().and_then(|tables| {
            tables.iter().try_for_each(|table| write(&format!("\n{}", table.text())))
        }));
    }
    for error in results.iter().filter_map(|result| result.as_ref().err()) {
        write(&format!("FAILED: {error}\n"))?;
    }
    destination.write(&report)?;
    log::info!("the report is in {}", arguments.output.display());
    results.into_iter().collect()
}
