//! `bench`: each tuned search against its textbook version, in one run, and the GPU's kernels.

mod gpu;

use super::arguments;
use crate::output::Table;
use crate::problem::CATALOGUES;
use std::collections::BTreeSet;
use warpsearch_base::{Error, Result, Simd};
use warpsearch_family::bench::{Baseline, Comparison, Workload};

fn figure(value: f64) -> String {
    if value.fract() == 0.0 { value.to_string() } else { format!("{value:.3e}") }
}

pub fn bench(arguments: &arguments::Bench) -> Result<Vec<Table>> {
    let workload =
        Workload { quick: arguments.quick, simd: arguments.simd, device: arguments.device };
    let filter = arguments.filter.as_deref().unwrap_or("");
    let mut rows = Vec::new();
    let measurements = CATALOGUES.iter().flat_map(|catalogue| catalogue.measurements);
    for (name, measure) in measurements.clone().filter(|(name, _)| name.contains(filter)) {
        log::info!("measuring {name}");
        rows.extend(measure(workload)?.into_iter().map(
            |Comparison { name, unit, baseline: Baseline { name: against, value: base }, ours }| {
                vec![
                    name,
                    unit.into(),
                    figure(ours),
                    against.into(),
                    figure(base),
                    format!("{:.2}", if unit.ends_with("/s") { ours / base } else { base / ours }),
                ]
            },
        ));
    }
    // Unasked for, the GPU's table is left out where there is none.
    let wants_gpu = filter == "gpu"
        || ("gpu".contains(filter) && super::devices::chosen(workload.device).is_ok());
    let on_gpu = wants_gpu.then(|| gpu::kernels(workload)).transpose()?;
    if rows.is_empty() && on_gpu.is_none() {
        let names: BTreeSet<_> = measurements.map(|(name, _)| *name).collect();
        return Err(Error::input(format!(
            "no benchmark matches `{filter}`; there are gpu, {}",
            Vec::from_iter(names).join(", ")
        )));
    }
    let simd = if workload.simd == Simd::Auto {
        warpsearch_runtime::backend::simd_levels()[0]
    } else {
        workload.simd
    };
    let title = format!("Speed with {simd}, on one core unless stated");
    let header = vec!["benchmark", "unit", "ours", "against", "baseline", "ratio"];
    let on_cpu = Table { label_columns: 1, charted: "ratio", title, header, rows };
    Ok([on_cpu].into_iter().filter(|table| !table.rows.is_empty()).chain(on_gpu).collect())
}
