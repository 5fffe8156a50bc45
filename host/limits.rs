//! Limits on size, and the check that a run fits in memory.

use crate::Result;
use crate::error::refuse;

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

/// What is left of the address space under `ulimit -v`.
#[cfg(unix)]
fn address_space() -> Option<u64> {
    let limit = rlimit::Resource::AS.get_soft().ok().filter(|&limit| limit != rlimit::INFINITY)?;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let used = status
        .split("VmSize:")
        .nth(1)
        .and_then(|rest| rest.split_whitespace().next()?.parse::<u64>().ok());
    Some(limit.saturating_sub(used.unwrap_or(0) << 10).max(1))
}

#[cfg(not(unix))]
fn address_space() -> Option<u64> {
    None
}

/// How many pieces of `bytes` fit in the free memory, up to `wanted`. None at all is an error.
pub fn fit_in_memory(bytes: usize, wanted: usize, what: &str) -> Result<usize> {
    // Asking the system costs more than a small solve.
    if bytes.saturating_mul(wanted) <= 64 << 20 {
        return Ok(wanted);
    }
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let group = system.cgroup_limits().map(|limits| limits.total_memory.saturating_sub(limits.rss));
    let free = system
        .available_memory()
        .min(group.unwrap_or(u64::MAX))
        .min(address_space().unwrap_or(u64::MAX)) as usize;
    if free == 0 {
        return Ok(wanted);
    }
    if bytes > free {
        refuse!("{what} needs {} MB of memory, but only {} MB are free", bytes >> 20, free >> 20);
    }
    Ok((free / 4 * 3 / bytes).clamp(1, wanted))
}
