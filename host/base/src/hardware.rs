//! Where searches run, and what that took.

use crate::Devices;
use crate::macros::choices;

choices! {
    /// Where the searches run.
    Backend {
        /// The CPU, joined by a GPU where that pays
        Auto = "auto",
        /// The CPU's cores and vector units
        Cpu = "cpu",
        /// An NVIDIA GPU
        Cuda = "cuda",
        /// The CPU's cores and the GPU together
        Hybrid = "hybrid",
    }
}

choices! {
    /// The CPU's instruction set.
    Simd {
        /// The widest that the processor has
        Auto = "auto",
        /// No vectors
        Scalar = "scalar",
        /// 256 bits, on x86
        Avx2 = "avx2",
        /// 512 bits, on x86 from Ice Lake and Zen 4 on
        Avx512 = "avx512",
        /// 128 bits, on ARM
        Neon = "neon",
    }
}

choices! {
    /// How many GPU threads work on one search.
    Parallel {
        /// Chosen from the size, the number of searches and the device
        Auto = "auto",
        /// One search per thread
        Thread = "thread",
        /// One search per warp or block
        Block = "block",
        /// One search over all blocks (sa-qap and ts-qap)
        Grid = "grid",
    }
}

choices! {
    /// Where the instance lies on the GPU.
    Memory {
        /// Global memory, which leaves shared memory to the searches
        Auto = "auto",
        /// Global memory
        Global = "global",
        /// A texture object
        Texture = "texture",
        /// Each block's shared memory
        Shared = "shared",
        /// The constant bank
        Constant = "constant",
    }
}

/// The options that the back ends read. [`crate::Options`] describes each.
#[derive(Clone, Debug, PartialEq)]
pub struct Hardware {
    pub backend: Backend,
    pub threads: Option<usize>,
    pub simd: Simd,
    pub device: usize,
    pub devices: Devices,
    pub parallel: Parallel,
    pub memory: Memory,
    pub overrides: Overrides,
    pub rank_on_node: usize,
    /// The searches in all, if the user has fixed them. A single one may span a GPU.
    pub starts: Option<u64>,
}

/// Launch settings for the self-test and the benchmarks, in place of what suits the device.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Overrides {
    /// Work per launch. It makes the slices reproducible.
    pub fuel: Option<i64>,
    /// Threads per block: a power of two.
    pub threads: Option<usize>,
    /// Blocks in a grid, as far as they fit.
    pub blocks: Option<usize>,
    /// The resident state stays in global memory.
    pub far: bool,
    /// However few the searches are, they share blocks as if they filled the device.
    pub crowded: bool,
}

/// What the GPUs have taken during a run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// Seconds for starting the driver, making contexts and compiling kernels.
    pub startup: f64,
    /// Seconds in kernels, by the GPU's own events.
    pub kernels: f64,
    /// Seconds for copies to and from the GPU.
    pub copies: f64,
    /// The warps of the last kernel that a multiprocessor holds at once.
    pub resident_warps: usize,
    /// A GPU is the simulator.
    pub is_simulated: bool,
}

impl Default for Hardware {
    fn default() -> Self {
        crate::Options::default().hardware()
    }
}
