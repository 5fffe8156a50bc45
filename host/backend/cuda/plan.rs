//! Chooses the team size, the placement and the shape of a launch.

use super::driver::Shape;
use crate::backend::Program;
use crate::backend::device::DeviceInfo;
use crate::error::refuse;
use crate::{Memory, Parallel, Result};
use warpsearch_kernels::{CONSTANT_BYTES, LINE, Placement, REDUCTION_BYTES, WARP};

/// Blocks of this size fit whatever number of registers the driver's compiler picks.
const MOST_THREADS: usize = 256;
/// Paul's rule: fewer elements per thread and step, and overhead takes over.
const ELEMENTS_PER_THREAD: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub team: Parallel,
    pub placement: Placement,
    /// For a grid, `blocks` is the most that are of use.
    pub shape: Shape,
    /// Where the inputs start in shared memory.
    pub shared_inputs: usize,
    /// Of global memory.
    pub bytes_per_search: usize,
}

/// One search has enough work in each step to fill many blocks.
pub fn uses_grid(info: &DeviceInfo, asked: Parallel, elements: usize, searches: u64) -> bool {
    let large = elements >= 8 * MOST_THREADS * ELEMENTS_PER_THREAD;
    asked == Parallel::Grid
        || (asked == Parallel::Auto && searches == 1 && large && info.cooperative)
}

pub fn plan(
    info: &DeviceInfo,
    asked: (Parallel, Memory),
    program: &Program,
    searches: u64,
) -> Result<Plan> {
    let (layout, elements, inputs) =
        (program.layout, program.elements, program.inputs.bytes().len());
    let team = match asked.0 {
        _ if program.has_grid && uses_grid(info, asked.0, elements, searches) => Parallel::Grid,
        // Luong found threads ahead from 2,048 searches on 32 multiprocessors.
        Parallel::Auto if searches >= 64 * info.multiprocessors as u64 && elements <= 5000 => {
            Parallel::Thread
        }
        Parallel::Auto => Parallel::Block,
        asked => asked,
    };
    if team == Parallel::Grid && !info.cooperative {
        refuse!(
            "{} has no cooperative launch, which --parallel grid needs; use --parallel block",
            info.name
        );
    }
    let (staged, alone) = (layout.staged_lines * LINE, team == Parallel::Thread);
    let shared_inputs = if alone { 0 } else { REDUCTION_BYTES + staged };
    if shared_inputs > info.shared_bytes {
        refuse!(
            "a block needs {shared_inputs} bytes of shared memory for this instance, but has {}; use --backend cpu",
            info.shared_bytes
        );
    }
    let (placement, room) = match asked.1 {
        // Any more would leave a multiprocessor too few blocks to hide its latencies.
        Memory::Auto if shared_inputs + inputs <= info.shared_bytes / 4 => {
            (Placement::Shared, usize::MAX)
        }
        Memory::Auto | Memory::Global => (Placement::Global, usize::MAX),
        Memory::Texture => (Placement::Texture, 4 * info.texels),
        Memory::Shared => (Placement::Shared, info.shared_bytes - shared_inputs),
        Memory::Constant => (Placement::Constant, CONSTANT_BYTES),
    };
    if inputs > room {
        refuse!(
            "the inputs take {inputs} bytes, but {} memory has room for {room}; use --memory global",
            asked.1
        );
    }
    let threads = if alone {
        (searches as usize).div_ceil(2 * info.multiprocessors)
    } else {
        elements / ELEMENTS_PER_THREAD
    };
    let threads = threads.next_power_of_two().clamp(WARP, MOST_THREADS);
    let shape = Shape {
        blocks: elements.div_ceil(threads * ELEMENTS_PER_THREAD).max(2) as u32,
        threads: threads as u32,
        shared_bytes: (shared_inputs + if placement == Placement::Shared { inputs } else { 0 })
            as u32,
        cooperative: team == Parallel::Grid,
    };
    let bytes_per_search = layout.state_lines * LINE + if alone { staged } else { 0 };
    Ok(Plan { team, placement, shape, shared_inputs, bytes_per_search })
}
