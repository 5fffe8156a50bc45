//! A kernel with its inputs, in a form that every back end can run.

use super::Buffer;
use super::cpu::{Arrays, Level};
use std::any::Any;
use std::sync::Arc;
use warpsearch_kernels::{Kernel, LINE, Layout, Slice, State, WARP};

/// A [`Kernel`] of any type.
pub trait AnyKernel: Any + Send + Sync {
    fn equals(&self, other: &dyn Any) -> bool;
    /// # Safety
    /// `arrays` must be sized from the layout that this kernel was built with.
    unsafe fn run_on_cpu(&self, level: Level, arrays: Arrays, slice: &Slice, number: u64);
    /// The name of its PTX entry point for a team size.
    #[cfg(feature = "cuda")]
    fn entry(&self, team: warpsearch_base::Parallel) -> String;
    /// The value that is that entry point's first parameter.
    #[cfg(feature = "cuda")]
    fn as_ptr(&self) -> *const std::ffi::c_void;
}

impl<K: Kernel> AnyKernel for K {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    unsafe fn run_on_cpu(&self, level: Level, arrays: Arrays, slice: &Slice, number: u64) {
        // SAFETY: the caller's promise.
        unsafe { level.run(self, arrays, slice, number) }
    }

    #[cfg(feature = "cuda")]
    fn entry(&self, team: warpsearch_base::Parallel) -> String {
        format!("{}_{team}_{}", K::NAME, 8 * size_of::<K::Word>())
    }

    #[cfg(feature = "cuda")]
    fn as_ptr(&self) -> *const std::ffi::c_void {
        (&raw const *self).cast()
    }
}

/// The GPU teams that suit a program.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "cuda"), allow(dead_code))]
pub struct Teams {
    /// How many threads one search keeps busy enough to outweigh their barriers.
    pub threads: usize,
    /// The kernel is written for one warp.
    pub one_warp: bool,
    /// The kernel has an entry point for a whole grid.
    pub grid: bool,
    /// A search would leave most of a warp idle, and a warp of searches would keep in step.
    pub suits_thread: bool,
    /// The kernel has entry points for only this team.
    pub only: Option<warpsearch_base::Parallel>,
    /// By default a multiprocessor gets no more searches than this.
    pub most_resident: usize,
}

impl Teams {
    pub const ONE_WARP: Self = Self { one_warp: true, ..Self::of(1) };

    pub const fn of(threads: usize) -> Self {
        let (only, most_resident) = (None, usize::MAX);
        Self { threads, one_warp: false, grid: false, suits_thread: false, only, most_resident }
    }

    /// For a kernel with a search per thread. Their state lies in global memory, and more than so many
    /// `warps` for each multiprocessor would push it out of the cache, and only slow each other down.
    pub const fn by_thread(warps: usize) -> Self {
        let (only, most_resident) = (Some(warpsearch_base::Parallel::Thread), warps * WARP);
        Self { only, most_resident, ..Self::of(1) }
    }
}

/// The solutions that a kernel takes and gives.
#[derive(Clone)]
pub enum Domain {
    Permutations,
    /// Each entry is 1 or −1.
    Signs,
    /// Each entry is a word of bits.
    Words,
    /// Each entry is from 0 to its own bound.
    UpTo(Arc<[u32]>),
    Passing(Arc<Test>),
}

type Test = dyn Fn(&[i32]) -> bool + Send + Sync;

impl Domain {
    pub fn holds(&self, solution: &[i32]) -> bool {
        match self {
            Self::Permutations => {
                let mut is_free = vec![true; solution.len()];
                solution.iter().all(|&at| is_free.get_mut(at as usize).is_some_and(std::mem::take))
            }
            Self::Signs => solution.iter().all(|&sign| sign == 1 || sign == -1),
            Self::Words => true,
            Self::Passing(test) => test(solution),
            Self::UpTo(bounds) => {
                solution.iter().zip(&**bounds).all(|(&value, &bound)| value as u32 <= bound)
            }
        }
    }
}

/// Everything that a back end needs to run searches.
#[derive(Clone)]
pub struct Program {
    pub(super) kernel: Arc<dyn AnyKernel>,
    /// Before its first step, it has the cost of its start as its best.
    pub(super) pricer: Arc<dyn AnyKernel>,
    /// Where a slot that holds several searches has their best costs.
    pub(super) costs: Option<State<i32>>,
    pub(super) domain: Domain,
    pub(super) inputs: Arc<Buffer>,
    pub layout: Layout,
    /// The length of a solution.
    pub size: usize,
    #[cfg_attr(not(feature = "cuda"), allow(dead_code))]
    pub(super) teams: Teams,
    /// Its inputs are those of many instances, and each search has a [`warpsearch_kernels::Task`].
    #[cfg_attr(not(feature = "cuda"), allow(dead_code))]
    pub(super) has_tasks: bool,
}

impl Program {
    /// The kernel's arrays must come from `layout` and lie in `inputs`: kernels do not check.
    pub fn new(
        kernel: impl Kernel,
        inputs: &Arc<Buffer>,
        layout: Layout,
        size: usize,
        domain: Domain,
        teams: Teams,
    ) -> Self {
        let (kernel, inputs): (Arc<dyn AnyKernel>, _) = (Arc::new(kernel), Arc::clone(inputs));
        let pricer = Arc::clone(&kernel);
        Self { kernel, pricer, costs: None, domain, inputs, layout, size, teams, has_tasks: false }
    }

    pub fn input_bytes(&self) -> usize {
        self.inputs.bytes().len()
    }

    /// True if the two differ only in the values of their inputs.
    pub fn is_like(&self, other: &Self) -> bool {
        self.kernel.equals(&*other.kernel)
            && self.input_bytes() == other.input_bytes()
            && self.layout == other.layout
    }

    /// One program with the inputs of several that are alike, one after another.
    pub fn joined(programs: &[&Self]) -> Self {
        let (first, bytes) = (programs[0], programs[0].input_bytes());
        let mut inputs = Buffer::zeroed(programs.len() * bytes / LINE);
        for (place, program) in inputs.bytes_mut().chunks_mut(bytes).zip(programs) {
            assert!(program.is_like(first));
            place.copy_from_slice(program.inputs.bytes());
        }
        let teams = Teams { grid: false, ..first.teams };
        Self { inputs: inputs.into(), teams, has_tasks: true, ..first.clone() }
    }

    /// For a kernel that builds a new solution from its start, and so never prices that.
    pub fn priced_by(self, other: Self) -> Self {
        assert!(
            Arc::ptr_eq(&self.inputs, &other.inputs) && self.layout.lines() == other.layout.lines()
        );
        Self { pricer: other.kernel, ..self }
    }

    /// For a kernel whose slots hold several searches each.
    pub fn with_costs(self, costs: State<i32>) -> Self {
        Self { costs: Some(costs), ..self }
    }
}
