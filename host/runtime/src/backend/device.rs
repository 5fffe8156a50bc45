//! What is known about a GPU.

#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "cuda"), allow(dead_code))]
pub struct DeviceInfo {
    pub name: String,
    pub memory: usize,
    /// The newest CUDA version that the driver supports.
    pub driver: (i32, i32),
    pub capability: (usize, usize),
    pub multiprocessors: usize,
    /// The most that one block can have.
    pub shared_bytes: usize,
    /// The most that a linear texture can have.
    pub texels: usize,
    /// In bytes.
    pub texture_alignment: usize,
    pub cooperative: bool,
}

impl DeviceInfo {
    /// The tests' simulator, whose times mean nothing.
    pub fn is_simulated(&self) -> bool {
        self.name.starts_with("Simulated")
    }
}

/// Warp-wide requests to one kind of memory, and the 32-byte sectors that they touched.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Traffic {
    pub requests: u64,
    pub sectors: u64,
    /// The sectors with perfect coalescing of the same lanes.
    pub coalesced_sectors: u64,
    /// The sectors that the distinct bytes would fill.
    pub packed_sectors: u64,
}

/// The simulator's counts, in its layout.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub launches: u64,
    pub instructions: u64,
    /// State, then the inputs in global, texture, shared and constant memory.
    pub traffic: [Traffic; 5],
    /// Barriers that whole blocks passed.
    pub barriers: u64,
    /// Extra passes that accesses to shared memory needed because of bank conflicts.
    pub bank_conflicts: u64,
    /// The longest chain of global loads that wait for each other.
    pub chained_loads: u64,
}

impl Counts {
    /// What was counted after `earlier`.
    pub fn since(self, earlier: Self) -> Self {
        let traffic = std::array::from_fn(|space| {
            let (now, then): (Traffic, Traffic) = (self.traffic[space], earlier.traffic[space]);
            Traffic {
                requests: now.requests.saturating_sub(then.requests),
                sectors: now.sectors.saturating_sub(then.sectors),
                coalesced_sectors: now.coalesced_sectors.saturating_sub(then.coalesced_sectors),
                packed_sectors: now.packed_sectors.saturating_sub(then.packed_sectors),
            }
        });
        Self {
            launches: self.launches.saturating_sub(earlier.launches),
            instructions: self.instructions.saturating_sub(earlier.instructions),
            traffic,
            barriers: self.barriers.saturating_sub(earlier.barriers),
            bank_conflicts: self.bank_conflicts.saturating_sub(earlier.bank_conflicts),
            chained_loads: self.chained_loads.saturating_sub(earlier.chained_loads),
        }
    }
}
