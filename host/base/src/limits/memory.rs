//! How many more bytes this process may use, where the system says so.

/// The least of what the machine, this process's cgroups and `ulimit -v` leave.
#[cfg(target_os = "linux")]
pub fn free() -> Option<u64> {
    use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};
    let (mut system, own) = (System::new(), sysinfo::get_current_pid().ok()?);
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    let wanted = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, wanted);
    let process = system.process(own)?;
    // A container without a cgroup namespace has its limit at the root. The library's own figure of
    // free memory counts cached files as used.
    let groups = [process.cgroup_limits(), system.cgroup_limits()].into_iter().flatten();
    let in_groups = groups.map(|group| group.total_memory.saturating_sub(group.rss));
    let address_space = rlimit::Resource::AS.get_soft().ok();
    let unmapped = address_space.map(|limit| limit.saturating_sub(process.virtual_memory()));
    in_groups.chain(unmapped).chain([system.available_memory()]).min()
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
