//! A CPU core as a team, and the choice of its instruction set at run time.

use super::vectors::Vectors;
use crate::backend::Buffer;
use crate::error::refuse;
use crate::{Result, Simd};
use fearless_simd::Simd as _;
use warpsearch_kernels::{Array, Element, Isa, Kernel, LINE, Order, Scalar, Space, Team};

/// Where each space starts, for one search.
#[derive(Clone, Copy)]
pub struct Arrays {
    inputs: *const u8,
    state: *mut u8,
    staged: *mut u8,
}

impl Arrays {
    pub fn new(inputs: &Buffer, slot: &mut Buffer, state_lines: usize) -> Self {
        let state = slot.bytes_mut().as_mut_ptr();
        Self {
            inputs: inputs.bytes().as_ptr(),
            state,
            staged: state.wrapping_add(state_lines * LINE),
        }
    }
}

#[derive(Clone, Copy)]
struct Core<I>(I, Arrays);

impl<I: Isa> Team for Core<I> {
    type Isa = I;
    const CPU: bool = true;

    #[inline(always)]
    fn isa(self) -> I {
        self.0
    }

    #[inline(always)]
    fn address<E: Element, const S: u8>(self, array: Array<E, S>, index: usize) -> *mut E {
        let space = match S {
            Space::INPUT => self.1.inputs.cast_mut(),
            Space::STATE => self.1.state,
            _ => self.1.staged,
        };
        space.wrapping_add(array.offset()).cast::<E>().wrapping_add(index)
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
    pub unsafe fn run<K: Kernel>(self, kernel: &K, arrays: Arrays, order: &Order, number: u64) {
        macro_rules! vectorized {
            ($token:ident) => {
                $token.vectorize(
                    #[inline(always)]
                    || slice(Core(Vectors($token), arrays), kernel, order, number),
                )
            };
        }
        match self {
            Self::Scalar => slice(Core(Scalar, arrays), kernel, order, number),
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
fn slice<K: Kernel, I: Isa>(core: Core<I>, kernel: &K, order: &Order, number: u64) {
    // A local copy cannot alias the state, so its fields stay in registers across stores.
    let kernel = *kernel;
    warpsearch_kernels::advance(&kernel, core, *order, number);
}
