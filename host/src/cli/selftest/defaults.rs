//! The launches that users get by default. For each family of instances, bisection finds the sizes
//! at which the planner changes its mind on this device, and the largest with each plan is run.

use super::check::{Check, Work};
use crate::problem::CATALOGUES;
use warpsearch_base::hardware::Overrides;
use warpsearch_base::{Algorithm, Backend, Memory, Options, Result, updated};
use warpsearch_family::{Series, solve};
use warpsearch_runtime::backend::{DeviceInfo, Planned, survey};

/// Bisection ends when the two sizes differ by less than this part.
const PRECISION: usize = 64;
/// The searches pause a few times.
const FUEL: i64 = 1 << 22;
/// The simulator would take minutes for all that a large device holds.
const SIMULATED_BLOCKS: usize = 2;

type Probe = (usize, Planned);

/// The two sides of each change of plan between two sizes, in order.
fn changes(
    plan: &dyn Fn(usize) -> Result<Probe>,
    low: Probe,
    high: Probe,
) -> Result<Vec<[Probe; 2]>> {
    if low.1 == high.1 {
        return Ok(Vec::new());
    }
    if high.0 - low.0 <= 1 + low.0 / PRECISION {
        return Ok(vec![[low, high]]);
    }
    let middle = plan((low.0 * high.0).isqrt().max(low.0 + 1))?;
    Ok([changes(plan, low, middle.clone())?, changes(plan, middle, high)?].concat())
}

/// The last plan has no largest size, and so gets its smallest.
fn probes(series: &Series, options: &Options) -> Result<Vec<Probe>> {
    let plan = |size: usize| {
        let problem = (series.make)(size)?;
        Ok((size, survey(|| solve(&*problem, options))?))
    };
    let [low, high] = [plan(series.sizes[0])?, plan(series.sizes[1])?];
    let changes = changes(&plan, low.clone(), high)?;
    let last = changes.last().map_or(low, |[_, after]| after.clone());
    Ok(changes.into_iter().map(|[before, _]| before).chain([last]).collect())
}

fn checks_of(
    series: &Series,
    search: (Algorithm, u64),
    info: &DeviceInfo,
    base: &Options,
) -> Result<Vec<Check>> {
    let (algorithm, steps) = search;
    let as_users_run_it = updated!(Options {
        algorithm,
        starts: series.starts,
        backend: Backend::Cuda,
        threads: Some(1),
        time_limit: Some(1e9),
        ..base.clone()
    });
    let check = |(size, planned): Probe| {
        // A module that does not compile fails its check.
        let resident = planned.resident_blocks().unwrap_or(1);
        let blocks = if info.is_simulated() { SIMULATED_BLOCKS } else { resident };
        let filling = blocks * planned.searches_per_block() * series.per_team;
        let options = updated!(Options {
            algorithm,
            starts: series.starts.or(Some(filling as u64)),
            iterations: Some(steps),
            keep_samples: true,
            overrides: Overrides { fuel: Some(FUEL), crowded: true, ..Overrides::default() },
            ..base.clone()
        });
        let (name, launch) = (format!("{}, n = {size}", series.name), planned.to_string());
        Ok(Check {
            label: super::label(&algorithm.to_string(), &name, &launch),
            work: Work::Solve((series.make)(size)?),
            options,
            placements: &[Memory::Global],
        })
    };
    probes(series, &as_users_run_it)?.into_iter().map(check).collect()
}

/// It compiles their modules, on all cores.
pub fn checks(info: &DeviceInfo, base: &Options) -> Result<Vec<Check>> {
    let families: Vec<_> =
        CATALOGUES.iter().flat_map(|catalogue| (catalogue.series)(info)).collect();
    let parts = families
        .iter()
        .flat_map(|family| family.searches.iter().map(move |&search| (family, search)));
    let mut parts: Vec<_> = parts.map(|part| (part, Ok(Vec::new()))).collect();
    warpsearch_runtime::backend::Cpu::new(&base.hardware())?.for_each(
        parts.iter_mut().collect(),
        |((family, search), checks)| {
            *checks = checks_of(family, *search, info, base);
        },
    );
    parts.into_iter().try_fold(Vec::new(), |mut all, (_, checks)| {
        all.extend(checks?);
        Ok(all)
    })
}
