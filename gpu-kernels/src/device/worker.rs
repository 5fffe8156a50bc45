//! A thread as the worker of a stage.

use super::access::{Address, declare_registers};
use super::toolchain as gpu;
use crate::{
    Array, Element, Index, Items, Merge, Policy, Scalar, Scope, Sixteen, Space, Stage, State, Team,
    WARP, Worker,
};
use core::ops::{Add, Div, Mul, Sub};

#[derive(Clone, Copy)]
struct Thread {
    state: u64,
    /// Where its warp's staged arrays start. The threads' elements alternate there.
    staged: u64,
}

impl Thread {
    #[inline(always)]
    fn address<E: Element, const S: u8>(self, array: Array<E, S>, index: Index) -> Address {
        let (offset, index, bytes) = (array.offset() as u64, index as u64, E::BYTES as u64);
        let (warp, lane) = (WARP as u64, u64::from(gpu::thread()) % WARP as u64);
        Address::Global(match S {
            Space::STAGED => self.staged + offset * warp + lane * bytes + index * (warp * bytes),
            _ => self.state + offset + index * bytes,
        })
    }
}

impl Team for Thread {
    type Isa = Scalar;
    type Wide = Self;
    const POLICY: Policy = Policy { scope: Scope::Thread, unroll: 1, ..Policy::CORE };

    #[inline(always)]
    fn isa(self) -> Scalar {
        Scalar
    }
    #[inline(always)]
    fn wide(self) -> Self {
        self
    }
    #[inline(always)]
    fn read<E: Element, const S: u8>(self, array: Array<E, S>, index: Index) -> E {
        self.address(array, index).read()
    }
    #[inline(always)]
    fn pointer(self, array: State<i32>) -> *mut i32 {
        (self.state + array.offset() as u64) as *mut i32
    }
    #[inline(always)]
    fn write<E: Element, const S: u8>(self, array: Array<E, S>, index: Index, value: E) {
        self.address(array, index).write(value);
    }
}

impl Worker for Thread {
    type Sixteen = Registers;

    #[inline(always)]
    fn all(self, value: f32) -> Registers {
        // SAFETY: both are sixteen floats. The compiler fills a longer array by a loop, in local memory.
        Registers(unsafe { core::mem::transmute::<[[f32; 4]; 4], [f32; 16]>(four!(four!(value))) })
    }
    #[inline(always)]
    fn sixteen(self, lanes: &[f32; 16]) -> Registers {
        Registers(*lanes)
    }
    #[inline(always)]
    fn read_sixteen<const S: u8>(self, array: Array<i32, S>, index: Index) -> Registers {
        let first = self.address(array, index);
        let words: [[i32; 4]; 4] = match S {
            Space::STAGED => four!(|q| four!(|k| first.plus(staged_bytes(4 * q + k)).read())),
            _ => four!(|q| first.plus(16 * q as u32).read_four()),
        };
        Registers(sixteen!(|k| f32::from_bits(words[k / 4][k % 4] as u32)))
    }
    #[inline(always)]
    fn write_sixteen<const S: u8>(self, array: Array<i32, S>, index: Index, lanes: Registers) {
        let (first, words) =
            (self.address(array, index), sixteen!(|k| lanes.0[k].to_bits() as i32));
        if S == Space::STAGED {
            sixteen!(|k| first.plus(staged_bytes(k)).write(words[k]));
        } else {
            four!(|q| first.plus(16 * q as u32).write_four(four!(|k| words[4 * q + k])));
        }
    }
    #[inline(always)]
    fn merge(self, array: State<i32>, index: Index, value: u32, how: Merge) {
        let at = self.pointer(array) as u64 + 4 * index as u64;
        macro_rules! atomic {
            ($operation:literal) => {{
                ptx!(concat!("atom.relaxed.gpu.global.", $operation, " %y, [{at}], {value};");;
                    at = reg64 at, value = reg32 value;);
            }};
        }
        match how {
            Merge::Sum => atomic!("add.u32"),
            Merge::Maximum => atomic!("max.u32"),
            Merge::Union => atomic!("or.b32"),
        }
    }
}

/// From one of a thread's staged words to the one so many later.
#[inline(always)]
fn staged_bytes(words: usize) -> u32 {
    (4 * WARP * words) as u32
}

#[derive(Clone, Copy)]
struct Registers([f32; 16]);

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Registers {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(sixteen!(|k| self.0[k].$method(other.0[k])))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl Sixteen for Registers {
    #[inline(always)]
    fn lanes(self) -> [f32; 16] {
        self.0
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(sixteen!(|k| self.0[k].min(other.0[k])))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(sixteen!(|k| self.0[k].max(other.0[k])))
    }
    #[inline(always)]
    fn below(self, other: Self) -> u16 {
        let mut bits = 0u32;
        sixteen!(|k| bits |= u32::from(self.0[k] < other.0[k]) << k);
        bits as u16
    }
    #[inline(always)]
    fn where_set(self, kept: u16, other: Self) -> Self {
        Self(sixteen!(|k| if kept & 1 << k != 0 { self.0[k] } else { other.0[k] }))
    }
    #[inline(always)]
    fn least(self) -> f32 {
        let mut least = self.0[0];
        sixteen!(|k| least = least.min(self.0[k]));
        least
    }
    #[inline(always)]
    fn greatest(self) -> f32 {
        let mut greatest = self.0[0];
        sixteen!(|k| greatest = greatest.max(self.0[k]));
        greatest
    }
    #[inline(always)]
    fn low_bits_as_exponents(self) -> Self {
        Self(sixteen!(|k| f32::from_bits(self.0[k].to_bits() << 23)))
    }
}

/// # Safety
/// The state must be sized from the stage's layout, and so must the staged arrays of every warp.
#[inline(always)]
pub unsafe fn stage<S: Stage>(stage: S, items: Items, state: u64, staged: u64) {
    declare_registers();
    let number = gpu::block() * gpu::threads() + gpu::thread();
    let first = items.first + number * items.each;
    if first < items.end {
        let warp = u64::from(number - number % WARP as u32) * u64::from(items.staged_bytes);
        let own = first as Index..items.end.min(first + items.each) as Index;
        stage.work(Thread { state, staged: staged + warp }, own);
    }
}
