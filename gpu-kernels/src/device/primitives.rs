//! The instructions that Rust has no words for. Only this module differs between rustc's own
//! NVPTX back end and Rust-CUDA (the feature `rust-cuda`).

use crate::Element;

/// One PTX statement, with or without a result. Off the GPU it is only type-checked.
macro_rules! ptx {
    ($result:ty, $out:ident, $text:expr $(, $class:ident $value:expr)*) => {{
        #[cfg(target_arch = "nvptx64")]
        {
            let result: $result;
            // SAFETY: the host sized every space from the layout that the addresses come from.
            unsafe { core::arch::asm!($text, out($out) result, $(in($class) $value,)* options(nostack)) };
            result
        }
        #[cfg(not(target_arch = "nvptx64"))]
        crate::device::primitives::off_device::<$result>(($($value,)*))
    }};
    ($text:expr $(; $class:ident $value:expr)*) => {{
        #[cfg(target_arch = "nvptx64")]
        // SAFETY: as above.
        unsafe { core::arch::asm!($text, $(in($class) $value,)* options(nostack)) };
        #[cfg(not(target_arch = "nvptx64"))]
        crate::device::primitives::off_device::<()>(($($value,)*))
    }};
}

#[cfg(not(target_arch = "nvptx64"))]
fn off_device<R>(_operands: impl Sized) -> R {
    unreachable!("PTX runs on the GPU only")
}

#[cfg(not(feature = "rust-cuda"))]
mod toolchain {
    use core::arch::nvptx;

    unsafe extern "C" {
        // As an intrinsic it is convergent, so the compiler never copies it into branches.
        #[link_name = "llvm.nvvm.shfl.sync.bfly.i32"]
        safe fn butterfly(members: u32, value: u32, distance: u32, last_lane: u32) -> u32;
    }

    macro_rules! registers {
        ($($name:ident $intrinsic:ident),*) => {$(
            #[inline(always)]
            pub fn $name() -> u32 {
                // SAFETY: reading a special register has no precondition.
                unsafe { nvptx::$intrinsic() as u32 }
            }
        )*};
    }
    registers!(thread _thread_idx_x, threads _block_dim_x, block _block_idx_x, blocks _grid_dim_x);

    #[inline(always)]
    pub fn sync_block() {
        // SAFETY: all threads of a team follow the same path, so all of them arrive.
        unsafe { nvptx::_syncthreads() }
    }

    #[inline(always)]
    pub fn shuffle_xor(value: u32, distance: u32) -> u32 {
        butterfly(u32::MAX, value, distance, 31)
    }

    macro_rules! entry {
        (fn $name:ident($($parameter:ident: $kind:ty),*) $body:block) => {
            #[unsafe(no_mangle)]
            unsafe extern "ptx-kernel" fn $name($($parameter: $kind),*) $body
        };
    }
    pub(crate) use entry;

    #[panic_handler]
    fn panic(_: &core::panic::PanicInfo) -> ! {
        // SAFETY: a trap ends the launch with an error.
        unsafe { nvptx::trap() }
    }
}

#[cfg(feature = "rust-cuda")]
mod toolchain {
    pub use cuda_std::thread::{
        block_dim_x as threads, block_idx_x as block, grid_dim_x as blocks,
        sync_threads as sync_block, thread_idx_x as thread,
    };

    #[inline(always)]
    pub fn shuffle_xor(value: u32, distance: u32) -> u32 {
        ptx!(u32, reg32, "shfl.sync.bfly.b32 {}, {}, {}, 31, -1;", reg32 value, reg32 distance)
    }

    macro_rules! entry {
        (fn $name:ident($($parameter:ident: $kind:ty),*) $body:block) => {
            #[cuda_std::kernel]
            #[allow(dead_code, improper_ctypes_definitions)]
            pub unsafe fn $name($($parameter: $kind),*) $body
        };
    }
    pub(crate) use entry;
}

pub(crate) use toolchain::entry;
pub use toolchain::{block, blocks, shuffle_xor, sync_block, thread, threads};

/// The address of dynamic shared memory. The host declares the symbol: see `host/ptx/symbols.ptx`.
#[inline(always)]
pub fn shared_base() -> u32 {
    ptx!(u32, reg32, "mov.u32 {}, shared_memory;")
}

/// The address of the constant bank's inputs, declared in the same way.
#[inline(always)]
pub fn constant_base() -> u32 {
    ptx!(u32, reg32, "mov.u32 {}, constant_inputs;")
}

/// Declares and sets the registers that `load_input` uses. It must open every kernel.
#[inline(always)]
pub fn choose_placement(placement: u32, texture: u64) {
    ptx!(
        ".reg .pred %global, %texture, %shared, %constant;
        .reg .b32 %low, %high, %y, %z, %w;
        .reg .b64 %object;
        setp.eq.u32 %global, {0}, 0;
        setp.eq.u32 %texture, {0}, 1;
        setp.eq.u32 %shared, {0}, 2;
        setp.eq.u32 %constant, {0}, 3;
        mov.b64 %object, {1};";
        reg32 placement;
        reg64 texture
    );
}

/// Reads an input at `address`, or from texel `word`. Predicates choose the instruction, so one
/// copy of a kernel serves all placements without a branch. The global load is written out
/// because the compiler would choose `ld.global.nc`, which is the texture path.
#[inline(always)]
pub fn load_input<E: Element>(address: u64, word: u32) -> E {
    macro_rules! load {
        ($result:ty, $class:ident, $clear:literal, $kind:literal, $texture:expr $(, $more:expr)?) => {
            ptx!(
                $result,
                $class,
                concat!(
                    $clear, " {0}, 0;",
                    "\n@%global ld.global.", $kind, " {0}, [{1}];",
                    "\n@%shared ld.shared.", $kind, " {0}, [{1}];",
                    "\n@%constant ld.const.", $kind, " {0}, [{1}];",
                    "\n", $texture
                ),
                reg64 address,
                reg32 word
                $(, reg32 $more)?
            )
            .to()
        };
    }
    #[cfg(target_arch = "nvptx64")]
    macro_rules! fetch {
        ($to:literal, $word:literal) => {
            concat!(
                "@%texture tex.1d.v4.s32.s32 {{",
                $to,
                ", %y, %z, %w}}, [%object, {{",
                $word,
                "}}];\n"
            )
        };
    }
    let bit = 8 * (address as u32 % 4);
    match E::BYTES {
        1 => load!(
            i32,
            reg32,
            "mov.b32",
            "s8",
            concat!(fetch!("{0}", "{2}"), "@%texture bfe.s32 {0}, {0}, {3}, 8;"),
            bit
        ),
        2 => load!(
            i32,
            reg32,
            "mov.b32",
            "s16",
            concat!(fetch!("{0}", "{2}"), "@%texture bfe.s32 {0}, {0}, {3}, 16;"),
            bit
        ),
        4 => load!(i32, reg32, "mov.b32", "b32", fetch!("{0}", "{2}")),
        _ => load!(
            i64,
            reg64,
            "mov.b64",
            "b64",
            concat!(
                fetch!("%low", "{2}"),
                fetch!("%high", "{3}"),
                "@%texture mov.b64 {0}, {{%low, %high}};"
            ),
            word + 1
        ),
    }
}

#[inline(always)]
pub fn load_global_word(address: u64) -> i32 {
    ptx!(i32, reg32, "ld.global.b32 {}, [{}];", reg64 address)
}

#[inline(always)]
pub fn load_shared<E: Element>(address: u32) -> E {
    match E::BYTES {
        1 => ptx!(i32, reg32, "ld.shared.s8 {}, [{}];", reg32 address).to(),
        2 => ptx!(i32, reg32, "ld.shared.s16 {}, [{}];", reg32 address).to(),
        4 => ptx!(i32, reg32, "ld.shared.b32 {}, [{}];", reg32 address).to(),
        _ => ptx!(i64, reg64, "ld.shared.b64 {}, [{}];", reg32 address).to(),
    }
}

#[inline(always)]
pub fn store_shared<E: Element>(address: u32, value: E) {
    match E::BYTES {
        1 => ptx!("st.shared.b8 [{}], {};"; reg32 address; reg32 value.to::<i32>()),
        2 => ptx!("st.shared.b16 [{}], {};"; reg32 address; reg32 value.to::<i32>()),
        4 => ptx!("st.shared.b32 [{}], {};"; reg32 address; reg32 value.to::<i32>()),
        _ => ptx!("st.shared.b64 [{}], {};"; reg32 address; reg64 value.wide()),
    }
}

/// Orders this thread's accesses for the whole device. Rust's atomic orderings emit no fence.
#[inline(always)]
pub fn fence() {
    ptx!("fence.acq_rel.gpu;");
}

/// Adds to a global counter and returns its old value.
#[inline(always)]
pub fn atomic_add(address: u64, value: u32) -> u32 {
    ptx!(u32, reg32, "atom.relaxed.gpu.global.add.u32 {}, [{}], {};", reg64 address, reg32 value)
}

/// Reads a global counter past every cache that could be stale.
#[inline(always)]
pub fn atomic_load(address: u64) -> u32 {
    ptx!(u32, reg32, "ld.relaxed.gpu.global.u32 {}, [{}];", reg64 address)
}
