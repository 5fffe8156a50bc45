//! Stages on the CPU: each thread works through one range of the items.

use super::team::{Core, Vectorized};
use super::vectors::{Vectors, wrapper};
use super::{Arrays, Cpu};
use crate::backend::Buffer;
use fearless_simd::prelude::*;
use fearless_simd::{f32x16, mask32x16, u32x16};
use std::ops::{Add, Div, Mul, Range, Sub};
use std::sync::atomic::{AtomicU32, Ordering};
use warpsearch_kernels::{Array, Layout, Merge, Sixteen, Stage, State, Worker};

/// A stage of fewer vector operations is not worth sharing among threads.
const THREADED_FROM: usize = 20_000;

pub struct CpuWorkspace {
    cpu: Cpu,
    pub state: Buffer,
    /// Those of each thread that has worked.
    staged: Vec<Buffer>,
    staged_lines: usize,
}

impl CpuWorkspace {
    pub fn new(cpu: &Cpu, layout: &Layout) -> Self {
        let (state, staged_lines) = (Buffer::zeroed(layout.state_lines), layout.staged_lines);
        Self { cpu: cpu.clone(), state, staged: Vec::new(), staged_lines }
    }

    /// The most that `run` takes, even if a GPU's feeder gives its core back meanwhile.
    pub fn workers(&self, items: usize, work: usize) -> usize {
        if items * work > THREADED_FROM { self.cpu.threads.min(items) } else { 1 }
    }

    pub fn run(&mut self, stage: &impl Stage, items: Range<usize>, work: usize) {
        let workers = self.workers(items.len(), work).min(self.cpu.threads());
        while self.staged.len() < workers {
            self.staged.push(Buffer::zeroed(self.staged_lines));
        }
        let (state, each) = (self.state.bytes_mut().as_mut_ptr(), items.len().div_ceil(workers));
        let part = |(first, staged): (usize, &mut Buffer)| Part {
            stage,
            arrays: Arrays::shared(state, staged),
            items: first..items.end.min(first + each),
        };
        let parts = items.clone().step_by(each.max(1)).zip(&mut self.staged).map(part);
        match workers {
            1 => parts.for_each(|part| self.cpu.vectorize(part)),
            _ => self.cpu.for_each(parts.collect(), |part| self.cpu.vectorize(part)),
        }
    }
}

struct Part<'a, S> {
    stage: &'a S,
    arrays: Arrays,
    items: Range<usize>,
}

// SAFETY: the staged arrays are the part's own, and a stage's workers share no place in the state
// that one of them writes, except through atomics.
unsafe impl<S: Stage> Send for Part<'_, S> {}

impl<K: Stage> Vectorized for Part<'_, K> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        // A local copy cannot alias the state, so its fields stay in registers across stores.
        let stage = *self.stage;
        stage.work(Core { isa: Vectors(simd), arrays: self.arrays }, self.items);
    }
}

impl<S: Simd> Worker for Core<Vectors<S>> {
    type Sixteen = Floats<S>;

    #[inline(always)]
    fn all(self, value: f32) -> Floats<S> {
        Floats(f32x16::splat(self.isa.0, value))
    }
    #[inline(always)]
    fn sixteen(self, lanes: &[f32; 16]) -> Floats<S> {
        Floats(f32x16::load_array_ref(self.isa.0, lanes))
    }
    #[inline(always)]
    fn read_sixteen<const SPACE: u8>(self, array: Array<i32, SPACE>, index: usize) -> Floats<S> {
        // SAFETY: see `Core`.
        self.sixteen(unsafe { &*self.address(array, index).cast() })
    }
    #[inline(always)]
    fn write_sixteen<const SPACE: u8>(
        self,
        array: Array<i32, SPACE>,
        index: usize,
        lanes: Floats<S>,
    ) {
        // SAFETY: see `Core` and `Part`.
        lanes.0.store_array(unsafe { &mut *self.address(array, index).cast() });
    }
    #[inline(always)]
    fn merge(self, array: State<i32>, index: usize, value: u32, how: Merge) {
        debug_assert!(index < array.length());
        // SAFETY: during a stage, a word that is merged into is reached in no other way.
        let word = unsafe { AtomicU32::from_ptr(self.address(array, index).cast()) };
        match how {
            Merge::Sum => word.fetch_add(value, Ordering::Relaxed),
            Merge::Maximum => word.fetch_max(value, Ordering::Relaxed),
            Merge::Union => word.fetch_or(value, Ordering::Relaxed),
        };
    }
}

wrapper!(Floats(f32x16<S>): Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> Sixteen for Floats<S> {
    #[inline(always)]
    fn lanes(self) -> [f32; 16] {
        self.0.to_array()
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }
    #[inline(always)]
    fn below(self, other: Self) -> u16 {
        self.0.simd_lt(other.0).to_bitmask() as u16
    }
    #[inline(always)]
    fn where_set(self, kept: u16, other: Self) -> Self {
        Self(mask32x16::from_bitmask(self.0.simd, kept.into()).select(self.0, other.0))
    }
    #[inline(always)]
    fn least(self) -> f32 {
        self.0.reduce_min()
    }
    #[inline(always)]
    fn greatest(self) -> f32 {
        self.0.reduce_max()
    }
    #[inline(always)]
    fn low_bits_as_exponents(self) -> Self {
        let bits: u32x16<S> = self.0.bitcast();
        Self((bits << 23).bitcast())
    }
}
