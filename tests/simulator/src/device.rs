//! The simulated device: its limits, its memory, and the checks on a launch.

use crate::counts::Counts;
use crate::launch::Launch;
use crate::memory::Global;
use crate::races::Access;
use crate::{Fault, Module, WARP};
use rand::SeedableRng;
use rand::rngs::SmallRng;
use std::collections::HashMap;

// A Volta multiprocessor.
pub const THREADS_PER_BLOCK: u32 = 1024;
pub const SHARED_BY_DEFAULT: usize = 48 << 10;
pub const SHARED_AT_MOST: usize = 96 << 10;
pub const TEXELS: u64 = 1 << 27;
const BLOCKS_AT_ONCE: usize = 32;
const REGISTERS: usize = 65536;
/// PTX does not say how many registers a thread will get. `ptxas` gives most of our kernels up to this.
const REGISTERS_PER_THREAD: usize = 168;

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
    pub(crate) global: Global,
    /// Each texture object's address and number of texels.
    pub(crate) textures: HashMap<u64, (u64, u64)>,
    /// Counts instructions, and so orders all accesses.
    pub(crate) time: u64,
    pub(crate) random: SmallRng,
}

/// How many blocks a multiprocessor holds.
pub fn occupancy(threads: u32, shared: usize) -> usize {
    let registers = (threads as usize).next_multiple_of(WARP).max(1) * REGISTERS_PER_THREAD;
    (REGISTERS / registers).min(SHARED_AT_MOST / shared.max(1)).min(BLOCKS_AT_ONCE)
}

impl Device {
    /// `seed` fixes the order in which threads run.
    pub fn new(multiprocessors: usize, seed: u64) -> Self {
        let random = SmallRng::seed_from_u64(seed);
        Self {
            multiprocessors,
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
        region.upload(address - base, bytes)
    }

    pub fn download(&mut self, address: u64, size: usize) -> Result<&[u8], Fault> {
        let (region, base) = self.global.find(address)?;
        Ok(&region.bytes[region.range(address - base, size)?])
    }

    /// The number of blocks that can be resident, or the limit that the launch breaks.
    pub(crate) fn admit(&self, shape: Shape) -> Result<usize, Fault> {
        let resident = occupancy(shape.threads, shape.shared) * self.multiprocessors;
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
        let (kernel, resident) = (&module.kernels[kernel], self.admit(shape)?);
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
