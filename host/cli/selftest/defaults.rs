//! The launches that users get by default. For each family of instances, bisection finds the sizes
//! at which the planner changes its mind on this device, and the largest with each plan is run.

use super::check::Check;
use crate::backend::{DeviceInfo, Planned, survey};
use crate::generate::{generate, random_numbers, random_terms};
use crate::options::Overrides;
use crate::{Algorithm, Backend, FlowShop, Memory, Options, Problem, Qubo, Result};
use std::sync::Arc;
use warpsearch_kernels::PACK;

/// Bisection ends when the two sizes differ by less than this part.
const PRECISION: usize = 64;
/// The searches pause a few times.
const FUEL: i64 = 1 << 22;
/// The simulator would take minutes for all that a large device holds.
const SIMULATED_BLOCKS: usize = 2;
/// The grid of a QAP this large has a block for nearly every multiprocessor of a large device. The
/// simulator, which would take minutes for that too, gets the smallest that has a grid.
const GRID_SIZE: usize = 1000;
const SIMULATED_GRID_SIZE: usize = 256;

struct Family {
    name: &'static str,
    make: fn(usize) -> Result<Problem>,
    /// The smallest and the largest that are looked at.
    sizes: [usize; 2],
    /// Each with its steps.
    searches: &'static [(Algorithm, u64)],
    /// The searches that a team runs.
    per_team: usize,
    /// As the user gives them.
    starts: Option<u64>,
}

fn qap(size: usize) -> Result<Problem> {
    Ok(generate(&format!("qap{size}"))?.problem)
}

/// With just enough terms to be stored in whole rows.
fn dense(size: usize) -> Result<Problem> {
    Ok(Qubo::new(size, random_terms(size, size * size / 28, 40, [1, 2, 3]), 0.0)?.into())
}

fn sparse(size: usize) -> Result<Problem> {
    Ok(Qubo::max_cut(size, random_terms(size, 3 * size, 1, [1, 2, 3]))?.into())
}

fn shop(jobs: usize) -> Result<Problem> {
    Ok(FlowShop::new(20, random_numbers(20 * jobs, 1, 99, 4))?.into())
}

fn families(info: &DeviceInfo) -> [Family; 7] {
    use Algorithm::*;
    let family = |name, make, sizes, searches| Family {
        name,
        make,
        sizes,
        searches,
        per_team: 1,
        starts: None,
    };
    let grid = [if info.is_simulated() { SIMULATED_GRID_SIZE } else { GRID_SIZE }; 2];
    [
        family("QAP", qap, [20, 400], &[(HcQap, 3), (SaQap, 200), (TsQap, 8)]),
        Family { starts: Some(1), ..family("QAP", qap, grid, &[(SaQap, 50), (TsQap, 3)]) },
        family("dense", dense, [100, 4000], &[(SaQubo, 100), (PitsQubo, 20)]),
        family("sparse", sparse, [4000, 40_000], &[(PitsQubo, 10)]),
        Family { per_team: PACK, ..family("sparse", sparse, [200, 80_000], &[(SaQubo, 3000)]) },
        family("shop", shop, [20, 2000], &[(NehFsp, 1)]),
        family("shop", shop, [500, 2000], &[(SaFsp, 20)]),
    ]
}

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

impl Family {
    /// The last plan has no largest size, and so gets its smallest.
    fn probes(&self, options: &Options) -> Result<Vec<Probe>> {
        let plan = |size: usize| {
            let problem = (self.make)(size)?;
            Ok((size, survey(|| crate::solve(&problem, options))?))
        };
        let [low, high] = [plan(self.sizes[0])?, plan(self.sizes[1])?];
        let changes = changes(&plan, low.clone(), high)?;
        let last = changes.last().map_or(low, |[_, after]| after.clone());
        Ok(changes.into_iter().map(|[before, _]| before).chain([last]).collect())
    }

    fn checks(
        &self,
        search: (Algorithm, u64),
        info: &DeviceInfo,
        base: &Options,
    ) -> Result<Vec<Check>> {
        let (algorithm, steps) = search;
        let as_users_run_it = Options {
            algorithm,
            starts: self.starts,
            backend: Backend::Cuda,
            threads: Some(1),
            time_limit: Some(1e9),
            ..base.clone()
        };
        let check = |(size, planned): Probe| {
            // A module that does not compile fails its check.
            let resident = planned.resident_blocks().unwrap_or(1);
            let blocks = if info.is_simulated() { SIMULATED_BLOCKS } else { resident };
            let filling = blocks * planned.searches_per_block() * self.per_team;
            let options = Options {
                algorithm,
                starts: self.starts.or(Some(filling as u64)),
                iterations: Some(steps),
                keep_samples: true,
                overrides: Overrides { fuel: Some(FUEL), crowded: true, ..Overrides::default() },
                ..base.clone()
            };
            let (name, launch) = (format!("{}, n = {size}", self.name), planned.to_string());
            Ok(Check {
                label: super::label(&algorithm.to_string(), &name, &launch),
                problem: Arc::new((self.make)(size)?),
                options,
                placements: &[Memory::Global],
                solutions: Vec::new(),
            })
        };
        self.probes(&as_users_run_it)?.into_iter().map(check).collect()
    }
}

/// It compiles their modules, on all cores.
pub fn checks(info: &DeviceInfo, base: &Options) -> Result<Vec<Check>> {
    let families = families(info);
    let parts = families
        .iter()
        .flat_map(|family| family.searches.iter().map(move |&search| (family, search)));
    let mut parts: Vec<_> = parts.map(|part| (part, Ok(Vec::new()))).collect();
    crate::backend::Cpu::new(base)?.for_each(
        parts.iter_mut().collect(),
        |((family, search), checks)| {
            *checks = family.checks(*search, info, base);
        },
    );
    parts.into_iter().try_fold(Vec::new(), |mut all, (_, checks)| {
        all.extend(checks?);
        Ok(all)
    })
}
