//! A kernel with its inputs, in a form that every back end can run.

use super::cpu::{Arrays, Level};
use bytemuck::Pod;
use std::sync::Arc;
use warpsearch_kernels::{Array, Element, Input, Kernel, LINE, Layout, Slice, State};

/// Zeroed memory that starts on a cache line. Pages cost nothing until they are touched.
#[derive(Debug)]
pub struct Buffer {
    bytes: Vec<u8>,
    start: usize,
}

impl Buffer {
    pub fn zeroed(lines: usize) -> Self {
        let bytes = vec![0; (lines + 1) * LINE];
        Self { start: bytes.as_ptr().addr().wrapping_neg() % LINE, bytes }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[self.start..][..self.bytes.len() - LINE]
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        let length = self.bytes.len() - LINE;
        &mut self.bytes[self.start..][..length]
    }

    pub fn array<E: Element + Pod, const S: u8>(&self, array: Array<E, S>) -> &[E] {
        bytemuck::cast_slice(&self.bytes()[array.offset()..][..array.length() * E::BYTES])
    }

    pub fn array_mut<E: Element + Pod, const S: u8>(&mut self, array: Array<E, S>) -> &mut [E] {
        bytemuck::cast_slice_mut(
            &mut self.bytes_mut()[array.offset()..][..array.length() * E::BYTES],
        )
    }

    /// Three different arrays at once.
    pub fn three_arrays_mut<A: Element + Pod, B: Element + Pod, C: Element + Pod>(
        &mut self,
        a: Input<A>,
        b: Input<B>,
        c: Input<C>,
    ) -> (&mut [A], &mut [B], &mut [C]) {
        fn range<E: Element>(array: Input<E>) -> std::ops::Range<usize> {
            array.offset()..array.offset() + array.length() * E::BYTES
        }
        let [a, b, c] = self
            .bytes_mut()
            .get_disjoint_mut([range(a), range(b), range(c)])
            .expect("arrays do not overlap");
        (bytemuck::cast_slice_mut(a), bytemuck::cast_slice_mut(b), bytemuck::cast_slice_mut(c))
    }
}

/// A [`Kernel`] of any type.
pub trait AnyKernel: Send + Sync {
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
    unsafe fn run_on_cpu(&self, level: Level, arrays: Arrays, slice: &Slice, number: u64) {
        // SAFETY: the caller's promise.
        unsafe { level.run(self, arrays, slice, number) }
    }

    #[cfg(feature = "cuda")]
    fn entry(&self, team: warpsearch_base::Parallel) -> String {
        format!("{}_{team}_{}", K::NAME, 8 * K::Word::BYTES)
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
}

impl Teams {
    pub const ONE_WARP: Self = Self { one_warp: true, ..Self::of(1) };

    pub const fn of(threads: usize) -> Self {
        Self { threads, one_warp: false, grid: false, suits_thread: false }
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
}

impl Domain {
    pub fn holds(&self, solution: &[i32]) -> bool {
        match self {
            Self::Permutations => {
                let mut is_free = vec![true; solution.len()];
                solution.iter().all(|&at| is_free.get_mut(at as usize).is_some_and(std::mem::take))
            }
            Self::Signs => solution.iter().all(|&sign| sign == 1 || sign == -1),
            Self::Words => true,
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
        Self { kernel, pricer, costs: None, domain, inputs, layout, size, teams }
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
