//! Where a search's arrays lie on the GPU.

use super::access::{Address, declare_registers};
use super::toolchain as gpu;
use crate::{
    Array, Cooling, Element, Index, LINE, Launch, REDUCTION_BYTES, Slice, Space, Task, WARP,
};
use core::mem::offset_of;

/// What one thread copies at a time.
const COPY_BYTES: u32 = 16;

/// What an entry point receives besides its kernel.
#[derive(Clone, Copy)]
pub struct Arguments {
    pub slice: Slice,
    pub launch: Launch,
    /// The address of all searches' state.
    pub state: u64,
    /// For a grid: the address of the barrier's counter, and after it of the blocks' words.
    pub scratch: u64,
}

/// The threads of one search within a block. It is a constant of the variant, so that `ptxas` knows
/// the stride of every loop.
#[inline(always)]
pub fn team_threads() -> u32 {
    let threads: u32;
    ptx!(
        "mov.u32 {threads}, 128; //if:team_128",
        "//if:team_32 mov.u32 {threads}, 32;",
        "//if:team_64 mov.u32 {threads}, 64;",
        "//if:team_256 mov.u32 {threads}, 256;";
        threads: reg32;; pure nomem
    );
    threads
}

/// An element's address in one instruction. The compiler would take it apart into four.
#[inline(always)]
fn element<E: Element>(array: u64, index: Index) -> u64 {
    let address: u64;
    macro_rules! scaled_by {
        ($bytes:literal) => {{
            ptx!(concat!("mad.wide.u32 {address}, {index}, ", $bytes, ", {array};");
                address: reg64; index = reg32 index as u32, array = reg64 array; pure nomem);
        }};
    }
    match E::BYTES {
        1 => scaled_by!(1),
        2 => scaled_by!(2),
        4 => scaled_by!(4),
        _ => scaled_by!(8),
    }
    address
}

/// One thread's view of a launch's memory.
#[derive(Clone, Copy)]
pub struct Memory {
    state: u64,
    pub launch: Launch,
    pub slot: u32,
    /// Where its team's shared memory starts.
    pub shared: u32,
    /// Where the inputs start in their own space.
    inputs: u64,
}

impl Memory {
    /// For the search in `slot`, whose team is number `team` of its block. It copies the inputs to
    /// shared memory if they belong there, so all threads must call it.
    #[inline(always)]
    pub fn new(Arguments { launch, state, .. }: Arguments, slot: u32, team: u32) -> Self {
        declare_registers();
        // The host declares the two symbols: see `host/ptx/symbols.ptx`.
        let (shared, inputs): (u32, u64);
        ptx!("mov.u32 {shared}, shared_memory;"; shared: reg32;;);
        if launch.shared_input_bytes != 0 {
            let mut at = gpu::thread() * COPY_BYTES;
            while at < launch.shared_input_bytes {
                let words = Address::Global(launch.inputs + u64::from(at)).read_four::<i32>();
                Address::Shared(shared + at).write_four(words);
                at += gpu::threads() * COPY_BYTES;
            }
            // Not `sync_block`, which meets only the team.
            ptx!("barrier.sync 0;";;;);
        }
        // Every read of an input depends on this, so none can move before the barrier.
        ptx!(
            "mov.b64 {inputs}, {global}; //if:global",
            "//if:shared cvt.u64.u32 {inputs}, {shared};",
            "//if:constant mov.u64 {inputs}, constant_inputs;",
            "//if:texture mov.b64 {inputs}, 0;";
            inputs: reg64; global = reg64 launch.inputs, shared = reg32 shared;
        );
        let shared = shared + launch.shared_input_bytes + team * launch.team_bytes;
        Self { state, launch, slot, shared, inputs }
    }

    /// With this search's slice and number. They come from its [`Task`] in the variant `many`. In the
    /// variant `one` they stay the launch's parameters, which take no registers.
    #[inline(always)]
    pub fn with_task(self, slice: Slice) -> (Self, Slice, u64) {
        let task = self.launch.tasks + u64::from(self.slot) * size_of::<Task>() as u64;
        macro_rules! own {
            ($($field:ident).+, $kind:literal $class:ident $word:ty, $shared:expr) => {{
                let (value, at): ($word, _);
                at = task + offset_of!(Task, $($field).+) as u64;
                ptx!(
                    concat!("mov.", $kind, " {value}, {shared}; //if:one"),
                    concat!("//if:many ld.global.", $kind, " {value}, [{at}];");
                    value: $class; shared = $class $shared, at = reg64 at;
                );
                value
            }};
        }
        macro_rules! cooling {
            ($($field:ident)*) => {
                Cooling {
                    $($field: f32::from_bits(
                        own!(cooling.$field, "b32" reg32 u32, slice.cooling.$field.to_bits())
                    ),)*
                }
            };
        }
        let slice = Slice {
            until: own!(until, "b64" reg64 i64, slice.until),
            target: own!(target, "b64" reg64 i64, slice.target),
            cooling: cooling!(hot drop quench start pace),
            ..slice
        };
        let inputs = self.inputs + own!(inputs, "b64" reg64 u64, 0u64);
        let number = own!(number, "b64" reg64 u64, self.launch.first + u64::from(self.slot));
        (Self { inputs, ..self }, slice, number)
    }

    /// Where the data of all slots start, for what lies `offset` bytes into one search's state.
    #[inline(always)]
    fn all_slots(self, offset: usize) -> u64 {
        self.state + offset as u64 * u64::from(self.launch.slots)
    }

    /// This search's resident arrays in global memory.
    #[inline(always)]
    fn resident_home(self) -> u64 {
        self.all_slots(self.launch.resident_line as usize * LINE)
            + u64::from(self.slot) * u64::from(self.launch.resident_bytes)
    }

    /// Where this search's part of an array of state starts, if that lies together.
    #[inline(always)]
    pub fn own<E: Element, const S: u8>(self, array: Array<E, S>) -> u64 {
        let before = u64::from(self.slot) * array.length() as u64 * E::BYTES as u64;
        self.all_slots(array.offset()) + before
    }

    /// An element for a team of warps, whose data lie together.
    #[inline(always)]
    pub fn contiguous<E: Element, const S: u8>(self, array: Array<E, S>, index: Index) -> Address {
        let within = array.offset() as u32 + index as u32 * E::BYTES as u32;
        match S {
            Space::INPUT => Address::Input {
                address: element::<E>(self.inputs + array.offset() as u64, index),
                texture: self.launch.inputs,
            },
            Space::STAGED => Address::Shared(self.shared + REDUCTION_BYTES as u32 + within),
            Space::RESIDENT => {
                let Launch { shared_resident, .. } = self.launch;
                let start = if shared_resident == 0 { 0 } else { self.shared + shared_resident };
                Address::Resident { offset: start + within, home: self.resident_home() }
            }
            _ => Address::Global(element::<E>(self.own(array), index)),
        }
    }

    /// An element for a team of one thread. The slots of a warp alternate.
    #[inline(always)]
    pub fn interleaved<E: Element, const S: u8>(self, array: Array<E, S>, index: Index) -> Address {
        let line = match S {
            Space::INPUT => return self.contiguous(array, index),
            Space::RESIDENT => self.launch.resident_line,
            Space::STAGED => self.launch.staged_line,
            _ => 0,
        };
        let lane = u64::from(self.slot) % WARP as u64;
        let before = (u64::from(self.slot) - lane) * array.length() as u64 + lane;
        let first =
            self.all_slots(array.offset() + line as usize * LINE) + before * E::BYTES as u64;
        Address::Global(first + index as u64 * (WARP * E::BYTES) as u64)
    }

    /// Copies this worker's part of the resident arrays to shared memory, or else back, if they
    /// belong there.
    #[inline(always)]
    pub fn move_resident(self, worker: u32, to_shared: bool) {
        let Launch { shared_resident, resident_bytes, .. } = self.launch;
        let mut at = worker * COPY_BYTES;
        while shared_resident != 0 && at < resident_bytes {
            let near = Address::Shared(self.shared + shared_resident + at);
            let far = Address::Global(self.resident_home() + u64::from(at));
            let (from, to) = if to_shared { (far, near) } else { (near, far) };
            to.write_four(from.read_four::<i32>());
            at += team_threads() * COPY_BYTES;
        }
    }
}
