//! The QAP searches.

mod auto;
mod temperature;
mod terms;
#[cfg(test)]
mod tests;
mod twins;

pub(crate) use temperature::schedule;
pub(crate) use terms::Terms;

use super::multistart::{Course, multistart};
use super::{Flow, Run, random_permutation, with_word};
use crate::backend::{Buffer, Program};
use crate::{Algorithm, Backend, Qap, StopReason};
use bytemuck::Pod;
use std::sync::Arc;
use twins::Twins;
use warpsearch_kernels::qap::{Anneal, Descent, Matrices, Model, Tabu};
use warpsearch_kernels::{Kernel, Layout, Word};

/// Taillard's settings: tenures up to 8n, and a horizon of 5n² moves.
pub(crate) fn tabu_settings(size: usize) -> (u32, u64) {
    (8 * size as u32, 5 * (size as u64).pow(2))
}

pub fn search<'a>(run: &mut Run<'a>, qap: &'a Qap) -> Flow<StopReason> {
    run.default_to((qap.locations as f64 / 50.0).powi(4) * 10.0);
    let terms = Terms::new(qap, &mut || run.check())?;
    run.translate(terms.units, |start| qap.free_part(start), |found| qap.complete(found));
    if terms.size < 2 || terms.delta_bound == 0 {
        return Ok(StopReason::Converged);
    }
    with_word!(run, terms.word_bound(), search_in(run, &terms))
}

fn search_in<W: Word + Pod>(run: &mut Run<'_>, terms: &Terms<'_>) -> Flow<StopReason> {
    let on_cpu = run.machine.backend() != Backend::Cuda;
    let twins = match run.options.algorithm {
        Algorithm::Auto => Twins::find(terms, &mut || run.check())?,
        _ => Twins::default(),
    };
    let (matrices, inputs) = terms.lay_out::<W>(on_cpu, &twins.kinds, &mut || run.check())?;
    let keep_permuted = on_cpu || run.machine.uses_grid(terms.size.pow(2) / 2, run.searches());
    let programs = Programs { matrices, inputs: Arc::new(inputs), keep_permuted };
    let (program, course) = match run.options.algorithm {
        Algorithm::Auto => return auto::search(run, terms, &twins, &programs),
        Algorithm::HcQap => (programs.descent(), Course::Descent),
        Algorithm::TsQap => (programs.tabu(tabu_settings(terms.size)), Course::Endless(None)),
        _ => {
            let cooling = run.cooling_or(|| schedule(terms));
            (programs.anneal(), Course::Anneal(cooling))
        }
    };
    let open = |run: &Run<'_>, count| run.open(program.clone(), count, false);
    multistart(run, run.searches(), &open, course, &|stream| random_permutation(terms.size, stream))
}

/// The kernels on one copy of the inputs.
struct Programs<W> {
    matrices: Matrices<W>,
    inputs: Arc<Buffer>,
    /// Whether annealing keeps B′.
    keep_permuted: bool,
}

impl<W: Word> Programs<W> {
    fn model(&self, keep_permuted: bool) -> (Model<W>, Layout) {
        let mut layout = Layout::new(self.size());
        (Model::new(self.matrices, keep_permuted, &mut layout), layout)
    }

    fn size(&self) -> usize {
        self.matrices.size as usize
    }

    fn program(&self, kernel: impl Kernel, layout: Layout) -> Program {
        Program::new(kernel, &self.inputs, layout, self.size(), self.size().pow(2) / 2)
    }

    fn descent(&self) -> Program {
        let (model, layout) = self.model(false);
        self.program(Descent(model), layout)
    }

    fn tabu(&self, (longest_tenure, horizon): (u32, u64)) -> Program {
        let (model, mut layout) = self.model(false);
        let kernel = Tabu::new(model, longest_tenure, horizon, &mut layout);
        self.program(kernel, layout)
    }

    fn anneal(&self) -> Program {
        let (model, layout) = self.model(self.keep_permuted);
        let mut program = self.program(Anneal(model), layout);
        program.has_grid = true;
        program
    }
}
