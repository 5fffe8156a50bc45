//! Where a search's arrays lie on the GPU.

use super::primitives as gpu;
use crate::{Array, Element, Index, Launch, Placement, REDUCTION_BYTES, Space, WARP};

/// One thread's view of a launch's memory.
#[derive(Clone, Copy)]
pub struct Memory {
    state: *mut u8,
    launch: Launch,
    pub slot: u32,
    /// Where shared memory starts.
    pub shared: u32,
    /// Where the inputs start in their own space.
    inputs: u64,
}

impl Memory {
    /// Copies the inputs to shared memory if they belong there. All threads must call it.
    ///
    /// # Safety
    /// `state` and `launch` must describe memory that was sized from the kernel's layout.
    #[inline(always)]
    pub unsafe fn new(state: *mut u8, launch: Launch, slot: u32) -> Self {
        gpu::choose_placement(launch.placement as u32, launch.inputs);
        let shared = gpu::shared_base();
        let mut inputs = if launch.placement == Placement::Global { launch.inputs } else { 0 };
        if launch.placement == Placement::Constant {
            inputs = gpu::constant_base().into();
        }
        if launch.placement == Placement::Shared {
            let copy = shared + launch.shared_inputs;
            let mut word = gpu::thread();
            while word < launch.input_words {
                let value = gpu::load_global_word(launch.inputs + 4 * u64::from(word));
                gpu::store_shared(copy + 4 * word, value);
                word += gpu::threads();
            }
            gpu::sync_block();
            inputs = copy.into();
        }
        Self { state, launch, slot, shared, inputs }
    }

    #[inline(always)]
    pub fn input<E: Element, const S: u8>(self, array: Array<E, S>, index: Index) -> E {
        let address = self.inputs + (array.offset() + index as usize * E::BYTES) as u64;
        gpu::load_input(address, (array.offset() / 4) as u32 + index as u32 * E::BYTES as u32 / 4)
    }

    /// An element of an array that keeps each slot's data together.
    #[inline(always)]
    pub fn contiguous<E: Element, const S: u8>(self, array: Array<E, S>, index: Index) -> *mut E {
        let first = self.state.wrapping_add(array.offset() * self.launch.slots as usize);
        let first = first.cast::<E>().wrapping_add(self.slot as usize * array.length() as usize);
        first.wrapping_add(index as usize)
    }

    /// An element of an array that interleaves the slots of a warp.
    #[inline(always)]
    pub fn interleaved<E: Element, const S: u8>(self, array: Array<E, S>, index: Index) -> *mut E {
        let staged = if S == Space::STAGED { self.launch.staged_line as usize } else { 0 };
        let offset = (array.offset() + staged * crate::LINE) * self.launch.slots as usize;
        let lane = self.slot as usize % WARP;
        let slot_start = (self.slot as usize - lane) * array.length() as usize + lane;
        let first = self.state.wrapping_add(offset).cast::<E>().wrapping_add(slot_start);
        first.wrapping_add(index as usize * WARP)
    }

    /// The shared address of a staged element.
    #[inline(always)]
    pub fn staged<E: Element, const S: u8>(self, array: Array<E, S>, index: Index) -> u32 {
        self.shared + (REDUCTION_BYTES + array.offset() + index as usize * E::BYTES) as u32
    }
}
