//! The simulated device: its limits, its memory, and the checks on a launch.

use crate::counts::Counts;
use crate::launch::Launch;
use crate::memory::Global;
use crate::module::Kernel;
use crate::races::Access;
use crate::{Fault, Module, WARP};
use rand::SeedableRng;
use rand::rngs::SmallRng;
use std::collections::HashMap;

// A Volta multiprocessor.
pub const THREADS_PER_BLOCK: u32 = 1024;
pub const SHARED_BY_DEFAULT: usize = 48 << 10;
pub const SHARED_AT_MOST: usize = 96 << 10;
pub const TEXTURE_ALIGNMENT: u64 = 512;
pub const TEXELS: u64 = 1 << 27;
const BLOCKS_AT_ONCE: usize = 32;
const WARPS_AT_ONCE: usize = 64;
/// Each scheduler has registers of its own, and gives them to a thread in units.
const SCHEDULERS: usize = 4;
const REGISTERS_PER_SCHEDULER: usize = 16384;
const REGISTER_UNIT: usize = 8;

/// The size of a launch.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub blocks: u32,
    pub threads: u32,
    /// Bytes of dynamic shared memory.
    pub shared: usize,
    pub cooperative: bool,
}

pub struct Device {
    pub(crate) multiprocessors: usize,
    /// The shared memory of each.
    pub(crate) shared: usize,
    pub(crate) global: Global,
    /// Each texture object's address and number of texels.
    pub(crate) textures: HashMap<u64, (u64, u64)>,
    /// Counts instructions, and so orders all accesses.
    pub(crate) time: u64,
    pub(crate) random: SmallRng,
}

/// How many blocks a multiprocessor holds, if it has `room` bytes of shared memory.
pub fn occupancy(kernel: &Kernel, threads: u32, shared: usize, room: usize) -> usize {
    let per_warp = WARP * kernel.registers.max(1).next_multiple_of(REGISTER_UNIT);
    let warps = (SCHEDULERS * (REGISTERS_PER_SCHEDULER / per_warp)).min(WARPS_AT_ONCE);
    let blocks = warps / (threads as usize).div_ceil(WARP).max(1);
    blocks.min(room / shared.max(1)).min(BLOCKS_AT_ONCE)
}

impl Device {
    /// `seed` fixes the order in which threads run.
    pub fn new(multiprocessors: usize, seed: u64) -> Self {
        let random = SmallRng::seed_from_u64(seed);
        Self {
            multiprocessors,
            shared: SHARED_AT_MOST,
            global: Global::default(),
            textures: HashMap::new(),
            time: 1,
            random,
        }
    }

    pub fn allocate(&mut self, size: usize) -> u64 {
        self.global.allocate(size)
    }

    pub fn upload(&mut self, address: u64, bytes: &[u8]) -> Result<(), Fault> {
        let (region, base) = self.global.find(address)?;
        region.upload(address.wrapping_sub(base), bytes)
    }

    pub fn download(&mut self, address: u64, size: usize) -> Result<&[u8], Fault> {
        let (region, base) = self.global.find(address)?;
        Ok(&region.bytes[region.range(address.wrapping_sub(base), size)?])
    }

    /// The number of blocks that can be resident, or the limit that the launch breaks.
    pub(crate) fn admit(&self, kernel: &Kernel, shape: Shape) -> Result<usize, Fault> {
        let resident =
            occupancy(kernel, shape.threads, shape.shared, self.shared) * self.multiprocessors;
        let threads = u64::from(shape.blocks) * u64::from(shape.threads);
        if !(1..Access::THREADS).contains(&threads)
            || shape.threads > THREADS_PER_BLOCK
            || resident == 0
        {
            return Err(format!("{shape:?} is beyond the device's limits"));
        }
        if shape.cooperative && shape.blocks as usize > resident {
            return Err(format!(
                "{shape:?} is beyond the device's limit of {resident} resident blocks"
            ));
        }
        Ok(resident)
    }

    /// Runs kernel number `kernel`. `constant` is the address of the module's constant bank.
    pub fn launch(
        &mut self,
        module: &Module,
        kernel: usize,
        constant: u64,
        shape: Shape,
        arguments: &[&[u8]],
    ) -> Result<Counts, Fault> {
        let kernel = &module.kernels[kernel];
        let resident = self.admit(kernel, shape)?;
        let mut parameters = Vec::new();
        for (&(offset, size), argument) in kernel.parameters.iter().zip(arguments) {
            parameters.resize(offset, 0);
            parameters.extend(&argument[..size]);
        }
        Launch {
            device: self,
            kernel,
            shape,
            parameters,
            constant,
            counts: Counts::default(),
            progress_at: 0,
        }
        .run(resident)
    }
}
