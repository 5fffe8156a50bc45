//! What differs between rustc's own NVPTX back end and Rust-CUDA (the feature `rust-cuda`).

/// Lines of PTX, with `asm!`'s operands. Off the GPU they are only type-checked.
///
/// A line may belong to one variant of the module, which the host picks when it loads it.
/// `instruction; //if:name` is on in the committed PTX, and `//if:name instruction;` is off.
macro_rules! ptx {
    ($($line:expr),+; $($result:ident: $out:ident),*; $($input:ident = $class:ident $value:expr),*; $($option:ident)*) => {
        #[cfg(target_arch = "nvptx64")]
        // SAFETY: the host sized every space from the layout that the addresses come from.
        unsafe {
            core::arch::asm!(
                $($line,)+
                $($result = out($out) $result,)*
                $($input = in($class) $value,)*
                options(nostack $(, $option)*)
            )
        };
        #[cfg(not(target_arch = "nvptx64"))]
        {
            crate::device::toolchain::off_device::<()>(($($value,)*));
            $($result = crate::device::toolchain::off_device(());)*
        }
    };
}

#[cfg(not(target_arch = "nvptx64"))]
pub fn off_device<R>(_operands: impl Sized) -> R {
    unreachable!("PTX runs on the GPU only")
}

#[cfg(not(feature = "rust-cuda"))]
mod chosen {
    use core::arch::nvptx;

    // As intrinsics they are convergent, so the compiler never copies them into branches.
    unsafe extern "C" {
        #[link_name = "llvm.nvvm.shfl.sync.bfly.i32"]
        safe fn butterfly(members: u32, value: u32, distance: u32, last_lane: u32) -> u32;
        #[link_name = "llvm.nvvm.shfl.sync.idx.i32"]
        safe fn indexed(members: u32, value: u32, lane: u32, last_lane: u32) -> u32;
        #[link_name = "llvm.nvvm.bar.warp.sync"]
        safe fn warp_barrier(members: u32);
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

    /// The host makes it a warp's barrier in the variant whose team is one warp.
    #[inline(always)]
    pub fn sync_block() {
        // SAFETY: all threads of a team follow the same path, so all of them arrive.
        unsafe { nvptx::_syncthreads() }
    }

    #[inline(always)]
    pub fn sync_warp() {
        warp_barrier(u32::MAX);
    }

    #[inline(always)]
    pub fn shuffle_xor(value: u32, distance: u32) -> u32 {
        butterfly(u32::MAX, value, distance, 31)
    }

    #[inline(always)]
    pub fn shuffle_from(value: u32, lane: u32) -> u32 {
        indexed(u32::MAX, value, lane, 31)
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
mod chosen {
    pub use cuda_std::thread::{
        block_dim_x as threads, block_idx_x as block, grid_dim_x as blocks,
        sync_threads as sync_block, thread_idx_x as thread,
    };

    #[inline(always)]
    pub fn sync_warp() {
        ptx!("bar.warp.sync -1;";;;);
    }

    #[inline(always)]
    pub fn shuffle_xor(value: u32, distance: u32) -> u32 {
        let result: u32;
        ptx!("shfl.sync.bfly.b32 {result}, {value}, {distance}, 31, -1;";
            result: reg32; value = reg32 value, distance = reg32 distance;);
        result
    }

    #[inline(always)]
    pub fn shuffle_from(value: u32, lane: u32) -> u32 {
        let result: u32;
        ptx!("shfl.sync.idx.b32 {result}, {value}, {lane}, 31, -1;";
            result: reg32; value = reg32 value, lane = reg32 lane;);
        result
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

pub(crate) use chosen::entry;
pub use chosen::{
    block, blocks, shuffle_from, shuffle_xor, sync_block, sync_warp, thread, threads,
};

/// `sum` plus the four products of signed bytes.
#[inline(always)]
pub fn dot_of_bytes(a: i32, b: i32, sum: i32) -> i32 {
    let result: i32;
    ptx!("dp4a.s32.s32 {result}, {a}, {b}, {sum};";
        result: reg32; a = reg32 a, b = reg32 b, sum = reg32 sum; pure nomem);
    result
}

/// A constant of the variant, so that `ptxas` drops the code of the other case.
#[inline(always)]
pub fn has_sm_80() -> bool {
    let has: u32;
    ptx!("mov.u32 {has}, 0; //if:sm_70", "//if:sm_80 mov.u32 {has}, 1;"; has: reg32;; pure nomem);
    has != 0
}

/// `sums` plus a tile of 16 × 32 signed bytes times one of 32 × 8, each spread over a warp's threads.
/// It needs [`has_sm_80`].
#[inline(always)]
pub fn multiply_tiles(a: [i32; 4], b: [i32; 2], sums: [i32; 4]) -> [i32; 4] {
    let (d0, d1, d2, d3): (i32, i32, i32, i32);
    ptx!(
        "mov.b32 {d0}, 0; mov.b32 {d1}, 0; mov.b32 {d2}, 0; mov.b32 {d3}, 0; //if:sm_70",
        concat!(
            "//if:sm_80 mma.sync.aligned.m16n8k32.row.col.s32.s8.s8.s32 {{{d0}, {d1}, {d2}, {d3}}}, ",
            "{{{a0}, {a1}, {a2}, {a3}}}, {{{b0}, {b1}}}, {{{c0}, {c1}, {c2}, {c3}}};"
        );
        d0: reg32, d1: reg32, d2: reg32, d3: reg32;
        a0 = reg32 a[0], a1 = reg32 a[1], a2 = reg32 a[2], a3 = reg32 a[3], b0 = reg32 b[0], b1 = reg32 b[1],
        c0 = reg32 sums[0], c1 = reg32 sums[1], c2 = reg32 sums[2], c3 = reg32 sums[3];
        nomem
    );
    [d0, d1, d2, d3]
}
