//! Limits on size, and the check that a run fits in memory.

mod memory;

use crate::{Result, refuse};

pub const QAP_SIZE: usize = 20_000;
pub const VARIABLES: usize = 50_000_000;
pub const TERMS: usize = 500_000_000;
/// What taking continuous variables out of a model may add to it.
pub const SUBSTITUTED_TERMS: usize = 20_000_000;
/// Past this, couplings are stored as sparse rows however many there are.
pub const DENSE_VARIABLES: usize = 46_000;
pub const JOBS: usize = 1_000_000;
pub const OPERATIONS: usize = 20_000_000;
pub const SETUPS: usize = 200_000_000;
pub const STARTS: u64 = 1 << 32;
/// Of a run that was given no stop rule: just under 10 s, so that reading and writing fit in as well.
pub const DEFAULT_SECONDS: f64 = 9.95;
pub const KEEP: usize = 100_000;
pub const THREADS: usize = 4096;
/// Bytes of one input file, unpacked.
pub const FILE_BYTES: u64 = 8 << 30;
/// The largest cost in scaled integers. It leaves room for differences and for doubling.
pub const COST: f64 = (1u64 << 60) as f64;

/// Refuses a `count` of `what` above `limit`.
pub fn check_size(count: usize, limit: usize, what: &str) -> Result<()> {
    if count > limit {
        refuse!("{count} {what} is past the limit of {limit}");
    }
    Ok(())
}

/// How many pieces of `bytes` fit in the free memory, up to `wanted`. None at all is an error.
pub fn fit_in_memory(bytes: usize, wanted: usize, what: &str) -> Result<usize> {
    // Asking the system costs more than a small solve.
    if bytes.saturating_mul(wanted) <= 64 << 20 {
        return Ok(wanted);
    }
    let Some(free) = memory::free().map(|free| free as usize) else { return Ok(wanted) };
    if bytes > free {
        refuse!("{what} needs {} MB of memory, but only {} MB are free", bytes >> 20, free >> 20);
    }
    Ok((free / 4 * 3 / bytes).clamp(1, wanted))
}
