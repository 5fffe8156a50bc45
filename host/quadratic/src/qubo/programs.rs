//! The QUBO kernels on one copy of the inputs.

use super::energy::{Energy, Stored};
use super::packs::PackProgram;
use super::stretches::pack_program;
use bytemuck::Pod;
use std::cell::OnceCell;
use std::sync::Arc;
use warpsearch_base::{Parallel, Result};
use warpsearch_kernels::qubo::{Anneal, Couplings, Model, Tabu, TabuSettings};
use warpsearch_kernels::{Input, Layout, PACK, State, Word};
use warpsearch_runtime::backend::{Buffer, Domain, Program, Teams};
use warpsearch_runtime::engine::{Check, Flow, Group, Launcher, Run};

/// Fields per GPU thread: six vectors. With fewer, the work that every warp repeats takes over.
const FIELDS_PER_THREAD: usize = 24;
/// Up to this size, the fields fill no more than a quarter of a warp's vectors.
const TINY_SIZE: usize = 32;
/// A pack costs about as much as this many single anneals.
const PACK_COST: usize = 8;

pub struct TabuProgram {
    pub program: Program,
    /// The array through which its searches receive solutions.
    pub received: State<i32>,
}

pub struct Programs<W> {
    pub couplings: Couplings,
    pub inputs: Arc<Buffer>,
    rank_weights: Input<i32>,
    word: std::marker::PhantomData<W>,
}

impl<W: Word + Pod> Programs<W> {
    pub fn new(energy: &Energy, weights: Option<Vec<f32>>, check: Check<'_>) -> Flow<Self> {
        let word = std::marker::PhantomData;
        let Some(weights) = weights else {
            let (couplings, inputs) = energy.inputs::<W>(check)?;
            return Ok(Self { couplings, inputs, rank_weights: Input::default(), word });
        };
        let Stored { couplings, rank_weights, mut buffer } = energy.store::<W>(true, check)?;
        buffer.array_mut(rank_weights)[..weights.len()]
            .copy_from_slice(bytemuck::cast_slice(&weights));
        Ok(Self { couplings, rank_weights, inputs: Arc::new(buffer), word })
    }

    pub fn size(&self) -> usize {
        self.couplings.size as usize
    }

    pub fn tabu(&self, settings: TabuSettings) -> TabuProgram {
        let (n, mut layout) = (self.size(), Layout::new(self.size()));
        let model = Model::<W>::new(self.couplings, &mut layout);
        let kernel = Tabu::new(model, settings, self.rank_weights, &mut layout);
        let teams = Teams { suits_thread: n <= TINY_SIZE, ..Teams::of(n / FIELDS_PER_THREAD) };
        TabuProgram {
            program: Program::new(kernel, &self.inputs, layout, n, Domain::Signs, teams),
            received: kernel.received,
        }
    }

    pub fn anneal(&self) -> Program {
        let (n, mut layout) = (self.size(), Layout::new(self.size()));
        let kernel = Anneal(Model::<W>::new(self.couplings, &mut layout));
        let teams = Teams::of(self.couplings.row_length as usize / FIELDS_PER_THREAD);
        Program::new(kernel, &self.inputs, layout, n, Domain::Signs, teams)
    }

    pub fn annealers<'a>(&self, run: &Run<'_>, energy: &'a Energy) -> Annealers<'a> {
        let machine = run.machine();
        let has_lanes = match machine.has_gpu() {
            true => run.settings().hardware.parallel != Parallel::Thread,
            false => machine.cpu.has_vectors(),
        };
        let packs = (has_lanes && !self.couplings.is_dense()).then(|| LazyPacks {
            energy,
            couplings: self.couplings,
            stored: Arc::clone(&self.inputs),
            lay_out: pack_program::<W>,
            program: OnceCell::new(),
        });
        Annealers { single: self.anneal(), packs }
    }
}

/// The program of packs, which is laid out when it is first needed.
struct LazyPacks<'a> {
    energy: &'a Energy,
    couplings: Couplings,
    stored: Arc<Buffer>,
    lay_out: fn(&Energy, Couplings, &Buffer, bool) -> PackProgram,
    program: OnceCell<PackProgram>,
}

impl LazyPacks<'_> {
    fn get(&self, run: &Run<'_>) -> &PackProgram {
        let has_gpu = run.machine().has_gpu();
        self.program
            .get_or_init(|| (self.lay_out)(self.energy, self.couplings, &self.stored, has_gpu))
    }
}

/// The two kernels for annealing, which take the same paths.
pub struct Annealers<'a> {
    single: Program,
    /// On sparse rows, anneals can run in packs, with a bit per spin.
    packs: Option<LazyPacks<'a>>,
}

impl Annealers<'_> {
    /// How many anneals keep the hardware busy, `in_packs` where those can be had.
    pub fn natural(&self, run: &Run<'_>, in_packs: bool) -> Result<u64> {
        match self.packs.as_ref().filter(|_| in_packs) {
            Some(packs) => run.natural_searches(&packs.get(run).program, PACK as u64),
            None => run.natural_searches(&self.single, 1),
        }
    }

    pub fn open(&self, run: &Run<'_>, searches: u64) -> Result<Group> {
        let workers = if run.machine().has_gpu() { 1 } else { run.machine().cpu.threads() };
        match self.packs.as_ref().filter(|_| searches >= (PACK_COST * workers) as u64) {
            Some(packs) => packs.get(run).clone().open(run, searches),
            None => run.open(self.single.clone(), searches, false),
        }
    }

    pub fn launcher(&self, run: &mut Run<'_>, width: u64) -> Result<Launcher> {
        let group = self.open(run, width)?;
        Ok(Launcher::new(run, group, width))
    }
}
