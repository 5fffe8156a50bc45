//! What the host and the GPU's entry points agree on.

/// Threads in a warp. One search per thread interleaves the state of this many searches.
pub const WARP: usize = 32;
/// The size of the `constant_inputs` symbol.
pub const CONSTANT_BYTES: usize = 65536;
/// Shared memory starts with one pair per warp for reductions. Then come the staged arrays.
pub const REDUCTION_BYTES: usize = 512;

/// Where the inputs lie.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// Plain `ld.global`.
    Global,
    /// `tex.1d` on a texture object of 32-bit words.
    Texture,
    /// Copied to shared memory when a block starts.
    Shared,
    /// The `constant_inputs` symbol.
    Constant,
}

/// The memory of one launch. Each state array holds the data of all slots, one after another.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Launch {
    /// The inputs' global address, or their texture object.
    pub inputs: u64,
    /// The number of the search in slot 0.
    pub first: u64,
    /// Slots allocated.
    pub slots: u32,
    /// Slots in use.
    pub searches: u32,
    /// Where the inputs lie.
    pub placement: Placement,
    /// The inputs' size in 32-bit words.
    pub input_words: u32,
    /// Where the inputs start in shared memory.
    pub shared_inputs: u32,
    /// With one search per thread, the first line of the staged arrays within the state.
    pub staged_line: u32,
}
