//! The flow-shop searches.

mod auto;
mod beam;

#[cfg(test)]
mod tests;
mod times;

pub(crate) use times::Times;

use super::multistart::{Course, multistart};
use super::{Flow, Run, Stint, random_permutation, with_word};
use crate::backend::{Buffer, Program};

use crate::{Algorithm, FlowShop, StopReason};
use bytemuck::Pod;
use std::sync::Arc;
use warpsearch_kernels::flowshop::{
    Anneal, Diagonals, Evaluate, Insertion, MOVES, Method, Model, Shop,
};
use warpsearch_kernels::{Kernel, Layout, Word};

/// Ruiz and Stützle's number of jobs to take out.
const REMOVALS: u32 = 4;

pub fn search(run: &mut Run<'_>, shop: &FlowShop) -> Flow<StopReason> {
    run.default_to((shop.jobs as f64 / 40.0).powi(3) * 10.0);
    let times = Times::new(shop);
    run.translate(times.units, <[i32]>::to_vec, <[i32]>::to_vec);
    if !times.flowtime {
        run.floor = times.lower_bound();
        run.lower_bound = shop.scale.exact.then(|| times.units.objective(run.floor));
    }
    // With one machine the sorted order is optimal for either objective.
    if times.jobs < 2 || times.machines < 2 || times.longest_path() == 0 {
        let order = times.insertion_order();
        run.offer(times.cost(&order), 0, &order);
        return Ok(StopReason::Converged);
    }
    if run.options.algorithm == Algorithm::BeamFsp {
        return beam::search(run, &times);
    }
    with_word!(run, times.word_bound(), search_in(run, &times))
}

/// On a large shop, each stage of the set-up takes long enough to count against a time limit.
fn check_if_large(run: &mut Run<'_>, times: &Times) -> Flow<()> {
    if times.values.len() > 1 << 18 { run.check() } else { Ok(()) }
}

fn search_in<W: Word + Pod>(run: &mut Run<'_>, times: &Times) -> Flow<StopReason> {
    check_if_large(run, times)?;
    let (programs, mut common_start) = (Programs::<W>::new(times), None);
    check_if_large(run, times)?;
    let (program, course) = match run.options.algorithm {
        Algorithm::Auto => return auto::search(run, times, &programs),
        Algorithm::NehFsp => {
            return neh(run, times, &programs, true).map(|_| StopReason::Converged);
        }
        Algorithm::HcFsp => (programs.insertion(Method::Descent, 0), Course::Descent),
        Algorithm::TsFsp => (programs.insertion(Method::Tabu, 0), Course::Endless(None)),
        Algorithm::SaFsp => {
            (programs.anneal(), Course::Anneal(run.cooling_or(|| times.schedule())))
        }
        _ => {
            common_start = Some(neh(run, times, &programs, false)?);
            let removals = run.options.tuning.removals.unwrap_or(REMOVALS);
            let temperature = run.cooling_or(|| times.greedy_temperature());
            (programs.insertion(Method::Greedy, removals), Course::Endless(Some(temperature)))
        }
    };
    let start =
        |stream| common_start.clone().unwrap_or_else(|| random_permutation(times.jobs, stream));
    multistart(
        run,
        run.searches(),
        &|run, count| run.open(program.clone(), count, false),
        course,
        &start,
    )
}

/// The order of Nawaz, Enscore and Ham.
fn neh<W: Word + Pod>(
    run: &mut Run<'_>,
    times: &Times,
    programs: &Programs<W>,
    counts_steps: bool,
) -> Flow<Vec<i32>> {
    let mut group = run.open(programs.insertion(Method::Neh, 0), 1, false)?;
    group.kernel_steps = if counts_steps { 1 } else { u64::MAX };
    group.restart(0, &[times.insertion_order()])?;
    run.advance(&mut group, Stint::default())?;
    if counts_steps {
        run.keep_samples(&mut group)?;
    }
    Ok(group.best(0)?)
}

/// The kernels on one copy of the inputs.
pub(crate) struct Programs<W> {
    shop: Shop<W>,
    inputs: Arc<Buffer>,
}

impl<W: Word + Pod> Programs<W> {
    pub fn new(times: &Times) -> Self {
        let mut lines = 0;
        let (jobs, machines) = (times.jobs as u32, times.machines as u32);
        let shop = Shop {
            jobs,
            machines,
            flowtime: times.flowtime.into(),
            times: Layout::take(&mut lines, times.values.len()),
        };
        let mut inputs = Buffer::zeroed(lines);
        inputs
            .array_mut(shop.times)
            .iter_mut()
            .zip(&times.values)
            .for_each(|(word, &time)| *word = W::wrap(time));
        Self { shop, inputs: Arc::new(inputs) }
    }

    /// A GPU block gets `threads` threads, rounded up.
    fn program<K: Kernel>(&self, threads: usize, kernel: impl FnOnce(&mut Layout) -> K) -> Program {
        let mut layout = Layout::new(self.shop.jobs as usize);
        Program::new(
            kernel(&mut layout),
            &self.inputs,
            layout,
            self.shop.jobs as usize,
            16 * threads,
        )
    }

    fn insertion(&self, method: Method, removals: u32) -> Program {
        let removals = removals.min(self.shop.jobs - 1);
        self.program(MOVES, |layout| {
            Insertion::new(Model::new(self.shop, layout), method, removals, layout)
        })
    }

    fn anneal(&self) -> Program {
        self.program(MOVES, |layout| Anneal(Model::new(self.shop, layout)))
    }

    /// The anti-diagonal kernel with p lanes.
    pub fn evaluate(&self, lanes: u32) -> Program {
        self.program(lanes as usize, |layout| {
            Evaluate(Diagonals::new(self.shop, lanes, layout), layout.best)
        })
    }
}
