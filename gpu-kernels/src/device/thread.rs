//! Luong's algorithmic level: one search per thread.

use super::memory::{Arguments, Memory};
use super::toolchain as gpu;
use crate::{Array, Element, Index, Kernel, Policy, Scalar, Scope, Search, State, Team};

#[derive(Clone, Copy)]
struct Thread(Memory);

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
        self.0.interleaved(array, index).read()
    }
    #[inline(always)]
    fn pointer(self, array: State<i32>) -> *mut i32 {
        self.0.own(array) as *mut i32
    }
    #[inline(always)]
    fn write<E: Element, const S: u8>(self, array: Array<E, S>, index: Index, value: E) {
        self.0.interleaved(array, index).write(value);
    }
    #[inline(always)]
    fn pays(self, _done: bool) -> bool {
        true
    }
    #[inline(always)]
    fn meter_by_steps(self, search: &mut Search, step_cost: Index) {
        let affordable = search.slice.fuel.max(0) as u64 / (step_cost as u64).max(1) + 1;
        search.slice.until = search.slice.until.min(search.status.steps + affordable as i64);
        search.slice.fuel = i64::MAX;
    }
}

/// # Safety
/// The memory must be sized from the kernel's layout, with the slots in whole warps.
#[inline(always)]
pub unsafe fn thread<K: Kernel>(kernel: K, arguments: Arguments) {
    let (launch, slot) = (arguments.launch, gpu::block() * gpu::threads() + gpu::thread());
    let memory = Memory::new(arguments, slot, 0);
    if slot < launch.searches {
        let (memory, slice, number) = memory.with_task(arguments.slice);
        crate::advance(&kernel, Thread(memory), slice, number);
    }
}
