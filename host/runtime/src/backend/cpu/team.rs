//! A CPU core as a team, and the choice of its instruction set at run time.

use super::vectors::Vectors;
use crate::backend::Buffer;
use fearless_simd::Simd as _;
use warpsearch_base::{Result, Simd, refuse};
use warpsearch_kernels::{
    Array, Element, Floats, Isa, Kernel, LINE, Lanes, Layout, Policy, Reals, Scalar, Slice, Space,
    State, Team, Vector, Word,
};

/// Where each space starts, for one search.
#[derive(Clone, Copy)]
pub struct Arrays {
    inputs: *const u8,
    state: *mut u8,
    resident: *mut u8,
    staged: *mut u8,
}

impl Arrays {
    /// The instance starts `offset` bytes into the inputs.
    pub fn new(inputs: &Buffer, offset: u64, slot: &mut Buffer, layout: &Layout) -> Self {
        let state = slot.bytes_mut().as_mut_ptr();
        let resident = state.wrapping_add(layout.state_lines * LINE);
        let staged = resident.wrapping_add(layout.resident_lines * LINE);
        Self { inputs: inputs.bytes()[offset as usize..].as_ptr(), state, resident, staged }
    }

    /// For a stage, which has only state and staged arrays.
    pub(super) fn shared(state: *mut u8, staged: &mut Buffer) -> Self {
        let (none, staged) = (std::ptr::null_mut(), staged.bytes_mut().as_mut_ptr());
        Self { inputs: none, state, resident: none, staged }
    }
}

/// Whoever makes one vouches for its arrays. Kernels index within them and pad them to whole
/// vectors, which debug builds check.
#[derive(Clone, Copy)]
pub(super) struct Core<I> {
    pub isa: I,
    pub arrays: Arrays,
}

impl<I> Core<I> {
    #[inline(always)]
    pub fn address<E: Element, const S: u8>(self, array: Array<E, S>, index: usize) -> *mut E {
        let space = match S {
            Space::INPUT => self.arrays.inputs.cast_mut(),
            Space::STATE => self.arrays.state,
            Space::RESIDENT => self.arrays.resident,
            _ => self.arrays.staged,
        };
        space.wrapping_add(array.offset()).cast::<E>().wrapping_add(index)
    }
}

impl<I: Isa> Team for Core<I> {
    type Isa = I;
    type Wide = Self;
    const POLICY: Policy = Policy::CORE;

    #[inline(always)]
    fn isa(self) -> I {
        self.isa
    }
    #[inline(always)]
    fn wide(self) -> Self {
        self
    }
    #[inline(always)]
    fn read<E: Element, const S: u8>(self, array: Array<E, S>, index: usize) -> E {
        // SAFETY: see `Core`.
        unsafe { *self.address(array, index) }
    }
    #[inline(always)]
    fn pointer(self, array: State<i32>) -> *mut i32 {
        self.address(array, 0)
    }
    #[inline(always)]
    fn write<E: Element, const S: u8>(self, array: Array<E, S>, index: usize, value: E) {
        // SAFETY: see `Core`; the search has its slot to itself.
        unsafe { *self.address(array, index) = value }
    }
    #[inline(always)]
    fn load<E: Element, W: Word, const S: u8>(
        self,
        array: Array<E, S>,
        index: usize,
    ) -> Vector<Self, W> {
        // SAFETY: as in `read`.
        unsafe { Lanes::load(self.isa, self.address(array, index)) }
    }
    #[inline(always)]
    fn load_reals<W: Word, const S: u8>(self, array: Array<W, S>, index: usize) -> Floats<Self> {
        // SAFETY: as in `read`.
        unsafe { Reals::load(self.isa, self.address(array, index)) }
    }
    #[inline(always)]
    fn store<W: Word, const S: u8>(self, array: Array<W, S>, index: usize, lanes: Vector<Self, W>) {
        // SAFETY: as in `write`.
        unsafe { lanes.store(self.address(array, index)) }
    }
}

/// Work for the CPU alone, which is generic over the instruction set.
pub trait Vectorized {
    fn run<S: fearless_simd::Simd>(self, simd: S);
}

/// An instruction set that this processor has.
#[derive(Clone, Copy)]
pub enum Level {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
}

/// What this processor has, widest first.
fn available() -> Vec<(Simd, Level)> {
    let detected = fearless_simd::Level::new();
    let levels = [
        #[cfg(target_arch = "x86_64")]
        detected.as_avx512().map(|token| (Simd::Avx512, Level::Avx512(token))),
        #[cfg(target_arch = "x86_64")]
        detected.as_avx2().map(|token| (Simd::Avx2, Level::Avx2(token))),
        #[cfg(target_arch = "aarch64")]
        detected.as_neon().map(|token| (Simd::Neon, Level::Neon(token))),
        Some((Simd::Scalar, Level::Scalar)),
    ];
    levels.into_iter().flatten().collect()
}

/// The instruction sets of this processor, widest first.
pub fn simd_levels() -> Vec<Simd> {
    available().into_iter().map(|(name, _)| name).collect()
}

impl Level {
    pub fn choose(wanted: Simd) -> Result<Self> {
        match available().into_iter().find(|(name, _)| wanted == Simd::Auto || wanted == *name) {
            Some((_, level)) => Ok(level),
            None => {
                let names: Vec<_> = simd_levels().iter().map(Simd::to_string).collect();
                refuse!("this processor has no {wanted}; it has {}", names.join(", "))
            }
        }
    }

    /// Runs work that uses `fearless_simd` itself. The scalar level gives it the baseline set.
    pub fn vectorize(self, work: impl Vectorized) {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(token) => token.vectorize(
                #[inline(always)]
                || work.run(token),
            ),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(token) => token.vectorize(
                #[inline(always)]
                || work.run(token),
            ),
            _ => fearless_simd::dispatch!(fearless_simd::Level::baseline(), simd => work.run(simd)),
        }
    }

    /// Runs one slice.
    ///
    /// # Safety
    /// `arrays` must be sized from the layout that the kernel was built with.
    pub unsafe fn run<K: Kernel>(self, kernel: &K, arrays: Arrays, slice: &Slice, number: u64) {
        macro_rules! vectorized {
            ($token:ident) => {
                $token.vectorize(
                    #[inline(always)]
                    || advance(Core { isa: Vectors($token), arrays }, kernel, slice, number),
                )
            };
        }
        match self {
            Self::Scalar => advance(Core { isa: Scalar, arrays }, kernel, slice, number),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(token) => vectorized!(token),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(token) => vectorized!(token),
            #[cfg(target_arch = "aarch64")]
            Self::Neon(token) => vectorized!(token),
        }
    }
}

#[inline(always)]
fn advance<K: Kernel, I: Isa>(core: Core<I>, kernel: &K, slice: &Slice, number: u64) {
    // A local copy cannot alias the state, so its fields stay in registers across stores.
    let kernel = *kernel;
    warpsearch_kernels::advance(&kernel, core, *slice, number);
}
