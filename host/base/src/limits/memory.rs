//! How many more bytes this process may use, where the system says so.

/// The least of what the machine, the container and `ulimit -v` leave.
#[cfg(target_os = "linux")]
pub fn free() -> Option<u64> {
    let stated = |file: &str, key: &str| number_after(&std::fs::read_to_string(file).ok()?, key);
    let in_group = |folder: &str, limit: &str, used: &str| {
        let limit = stated(&format!("{folder}/{limit}"), "")?;
        Some(limit.saturating_sub(stated(&format!("{folder}/memory.stat"), used)?))
    };
    let address_space = stated("/proc/self/limits", "Max address space").map(|limit| {
        limit.saturating_sub(stated("/proc/self/status", "VmSize:").unwrap_or(0) << 10)
    });
    let bounds = [
        stated("/proc/meminfo", "MemAvailable:").map(|kilobytes| kilobytes << 10),
        in_group("/sys/fs/cgroup", "memory.max", "anon "),
        in_group("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "),
        address_space,
    ];
    bounds.into_iter().flatten().min()
}

/// On the first line that starts with the key. A word such as `unlimited` gives none.
#[cfg(target_os = "linux")]
fn number_after(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

/// Windows promises no more than its page file can back, even where more is free.
#[cfg(windows)]
pub fn free() -> Option<u64> {
    use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};
    let mut status =
        MEMORYSTATUSEX { dwLength: size_of::<MEMORYSTATUSEX>() as u32, ..Default::default() };
    // SAFETY: the record is ours, and states its own size.
    let is_filled = unsafe { GlobalMemoryStatusEx(&mut status) } != 0;
    is_filled.then(|| status.ullAvailPhys.min(status.ullAvailPageFile))
}

/// macOS keeps little free, and compresses other programs' pages on demand. So this is all that it has.
#[cfg(all(unix, not(target_os = "linux")))]
pub fn free() -> Option<u64> {
    // SAFETY: `sysconf` takes any name, and touches no memory of ours.
    let ask = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
    Some(ask(libc::_SC_PHYS_PAGES)? * ask(libc::_SC_PAGESIZE)?)
}
