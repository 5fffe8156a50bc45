//! What the host and the GPU's entry points agree on.

/// Threads in a warp. One search per thread interleaves the state of this many searches.
pub const WARP: usize = 32;
/// Blocks of this size fit whatever number of registers the driver's compiler picks.
pub const MOST_THREADS: usize = 256;
/// The size of the `constant_inputs` symbol.
pub const CONSTANT_BYTES: usize = 65536;
/// A team's shared memory starts with two words per warp, for reductions. Then come its staged
/// arrays, and then its resident ones if they fit.
pub const REDUCTION_BYTES: usize = 2 * 8 * MOST_THREADS / WARP;

/// The bytes that a grid's barrier and reductions need: a counter, and two words per block.
pub const fn grid_scratch_bytes(blocks: usize) -> usize {
    16 * (1 + blocks)
}

/// The memory of one launch. Each state array holds the data of all slots, one after another.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Launch {
    /// The inputs' global address, or their texture object.
    pub inputs: u64,
    /// The number of the search in slot 0.
    pub first: u64,
    /// In the variant `many`: the address of each slot's [`crate::Task`].
    pub tasks: u64,
    /// Slots allocated.
    pub slots: u32,
    /// Slots in use.
    pub searches: u32,
    /// Shared memory per search.
    pub team_bytes: u32,
    /// The bytes of input that a block copies to the start of shared memory, or 0.
    pub shared_input_bytes: u32,
    /// The first line of the resident arrays within the state.
    pub resident_line: u32,
    /// Their size.
    pub resident_bytes: u32,
    /// Where they lie within a team's shared memory during the launch, or 0 if they stay put.
    pub shared_resident: u32,
    /// With one search per thread, the first line of the staged arrays within the state.
    pub staged_line: u32,
}
