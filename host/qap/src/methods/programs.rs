//! The QAP kernels on one copy of the inputs.

use super::presolve::twins::Twins;
use super::terms::{NarrowForms, Terms};
use bytemuck::Pod;
use std::sync::Arc;
use warpsearch_kernels::qap::{Anneal, Descent, Matrices, Model, Tabu, TabuSettings};
use warpsearch_kernels::{Kernel, Layout, Word};
use warpsearch_runtime::backend::{Buffer, Domain, Processors, Program, Teams};
use warpsearch_runtime::engine::{Check, Flow, Run};

/// Entries of Δ per GPU thread: three tiles. With fewer, the work that every warp repeats takes over.
const ENTRIES_PER_THREAD: usize = 48;
/// Up to this size, Δ has no more than six tiles for the 32 lanes of a warp.
const TINY_SIZE: usize = 12;

pub struct Programs<W> {
    matrices: Matrices<W>,
    inputs: Arc<Buffer>,
    teams: Teams,
    /// Whether annealing keeps B′.
    keep_permuted: bool,
}

impl<W: Word + Pod> Programs<W> {
    pub fn new(run: &mut Run<'_>, terms: &Terms<'_>, twins: &Twins) -> Flow<Self> {
        let mut programs = Self::laid_out(run.processors(), terms, twins, &mut || run.check())?;
        programs.keep_permuted |= run.machine().uses_grid(programs.teams.threads);
        Ok(programs)
    }

    /// For searches that never span a grid.
    pub fn laid_out(
        Processors { has_cores, has_gpu }: Processors,
        terms: &Terms<'_>,
        twins: &Twins,
        check: Check<'_>,
    ) -> Flow<Self> {
        let teams = Teams {
            grid: true,
            suits_thread: terms.size <= TINY_SIZE,
            ..Teams::of((terms.size + 2).pow(2) / 2 / ENTRIES_PER_THREAD)
        };
        let forms = NarrowForms { pairs: has_cores, bytes: has_gpu };
        let (matrices, inputs) = terms.lay_out::<W>(forms, &twins.kinds, check)?;
        Ok(Self { matrices, inputs: Arc::new(inputs), teams, keep_permuted: has_cores })
    }

    fn program<K: Kernel>(
        &self,
        keep_permuted: bool,
        teams: Teams,
        kernel: impl FnOnce(Model<W>, &mut Layout) -> K,
    ) -> Program {
        let size = self.matrices.flow.size as usize;
        let mut layout = Layout::new(size);
        let kernel = kernel(Model::new(self.matrices, keep_permuted, &mut layout), &mut layout);
        Program::new(kernel, &self.inputs, layout, size, Domain::Permutations, teams)
    }

    pub fn descent(&self) -> Program {
        self.program(false, Teams { grid: false, ..self.teams }, |model, _| Descent(model))
    }

    pub fn tabu(&self, settings: TabuSettings) -> Program {
        self.program(false, self.teams, |model, layout| Tabu::new(model, settings, layout))
    }

    /// The anneals of a warp would accept at different moments, and so wait for each other.
    pub fn anneal(&self) -> Program {
        self.program(self.keep_permuted, Teams { suits_thread: false, ..self.teams }, |model, _| {
            Anneal(model)
        })
    }
}
