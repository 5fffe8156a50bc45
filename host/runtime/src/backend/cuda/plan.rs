//! Chooses the team size, the placement and the shape of a launch.

use super::code::Shape;
use super::variant::Variant;
use crate::backend::Program;
use crate::backend::device::DeviceInfo;
use warpsearch_base::hardware::Overrides;
use warpsearch_base::{Memory, Parallel, Result, refuse};
use warpsearch_kernels::{CONSTANT_BYTES, LINE, MOST_THREADS, REDUCTION_BYTES, WARP};

/// Searches of one warp share a block up to this many, one for each scheduler of a multiprocessor.
const WARPS_PER_BLOCK: usize = 4;
/// A search that keeps this many threads busy is large: a QAP from n = 256 on.
const GRID_THREADS: usize = 690;
/// A grid's barriers are dear, so it has only a third of the work per thread that a block has.
const GRID_SPREAD: usize = 3;
/// One search per thread needs this many per multiprocessor to hide its loads from global memory.
const THREAD_SEARCHES: u64 = 256;

/// What the user and the self-test ask for.
#[derive(Clone, Copy)]
pub struct Wishes {
    pub parallel: Parallel,
    pub memory: Memory,
    pub overrides: Overrides,
    /// The searches in all.
    pub starts: Option<u64>,
}

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// Neither is `Auto`.
    pub team: Parallel,
    pub placement: Memory,
    /// For a grid, `blocks` is the most that are of use.
    pub shape: Shape,
    pub searches_per_block: usize,
    /// Threads per search: one, or a warp, of which a block may have several, or else the whole block.
    pub team_threads: usize,
    /// See [`warpsearch_kernels::Launch`] for these three.
    pub team_bytes: usize,
    pub shared_input_bytes: usize,
    pub shared_resident: usize,
    /// The lines of global memory that each search has for its resident arrays, and in all.
    pub resident_lines: usize,
    pub lines_per_search: usize,
}

impl Plan {
    pub fn variant(&self, info: &DeviceInfo, program: &Program) -> Variant {
        Variant {
            entry: program.kernel.entry(self.team),
            placement: self.placement,
            team_threads: self.team_threads,
            shares_block: self.team == Parallel::Block && self.team_threads == WARP,
            near: self.shared_resident != 0,
            has_tasks: program.has_tasks,
            sm_80: info.capability.0 >= 8,
        }
    }
}

/// The threads that a search can get within a block, fewest first.
pub fn team_sizes() -> Vec<usize> {
    (WARP.ilog2()..=MOST_THREADS.ilog2()).map(|bits| 1 << bits).collect()
}

/// One search fills only a few multiprocessors even as a grid, so blocks side by side are the default.
pub fn uses_grid(info: &DeviceInfo, wishes: Wishes, threads: usize) -> bool {
    let suits = wishes.starts == Some(1) && threads >= GRID_THREADS && info.cooperative;
    wishes.parallel == Parallel::Grid || (wishes.parallel == Parallel::Auto && suits)
}

/// `searches` is `None` for as many as suit the device.
fn team(
    info: &DeviceInfo,
    wishes: Wishes,
    program: &Program,
    searches: Option<u64>,
) -> Result<Parallel> {
    if let Some(only) = program.teams.only {
        return Ok(only);
    }
    let asked = wishes.parallel;
    let many = searches.is_some_and(|count| count >= THREAD_SEARCHES * info.multiprocessors as u64);
    if program.teams.grid && uses_grid(info, wishes, program.teams.threads) {
        if !info.cooperative {
            refuse!(
                "{} has no cooperative launch, which --parallel grid needs; use --parallel block",
                info.name
            );
        }
        return Ok(Parallel::Grid);
    }
    let by_thread = asked == Parallel::Thread
        || (asked == Parallel::Auto && many && program.teams.suits_thread);
    Ok(if by_thread { Parallel::Thread } else { Parallel::Block })
}

/// The placement, if the inputs fit there beside `taken` bytes of shared memory.
fn placement(info: &DeviceInfo, asked: Memory, inputs: usize, taken: usize) -> Result<Memory> {
    let room = match asked {
        Memory::Texture => 4 * info.texels,
        Memory::Shared => info.shared_bytes - taken,
        Memory::Constant => CONSTANT_BYTES,
        // The cache serves inputs as well as shared memory does, which the state needs more.
        _ => return Ok(Memory::Global),
    };
    if inputs > room {
        refuse!(
            "the inputs take {inputs} bytes, but {asked} memory has room for {room}; use --memory global"
        );
    }
    Ok(asked)
}

pub fn plan(
    info: &DeviceInfo,
    wishes: Wishes,
    program: &Program,
    searches: Option<u64>,
) -> Result<Plan> {
    let (layout, teams, overrides) = (program.layout, program.teams, wishes.overrides);
    let team = team(info, wishes, program, searches)?;
    let by_thread = team == Parallel::Thread;
    let staged = if by_thread { 0 } else { REDUCTION_BYTES + layout.staged_lines * LINE };
    if staged > info.shared_bytes {
        refuse!(
            "a block needs {staged} bytes of shared memory for this instance, but has {}; use --backend cpu",
            info.shared_bytes
        );
    }
    let inputs = program.input_bytes();
    let placement = placement(info, wishes.memory, inputs, staged)?;
    let shared_input_bytes = if placement == Memory::Shared { inputs } else { 0 };
    let room = info.shared_bytes - shared_input_bytes;

    let team_threads = match team {
        Parallel::Thread => 1,
        _ if teams.one_warp => WARP,
        _ => overrides
            .threads
            .or_else(|| team_sizes().into_iter().find(|&size| size >= teams.threads))
            .unwrap_or(MOST_THREADS),
    };
    // Shared memory must not leave a multiprocessor's schedulers without warps.
    let fewest_teams = (WARPS_PER_BLOCK * WARP / team_threads).max(1);
    let resident = layout.tiled_lines * LINE;
    let near =
        team == Parallel::Block && !overrides.far && (staged + resident) * fewest_teams <= room;
    let team_bytes = staged + if near { resident } else { 0 };
    // A few searches spread over the multiprocessors before they share blocks.
    let spread = searches
        .filter(|_| !overrides.crowded)
        .map_or(usize::MAX, |count| (count as usize).div_ceil(info.multiprocessors));
    let searches_per_block = match team {
        Parallel::Thread => {
            overrides.threads.unwrap_or(spread.clamp(WARP, MOST_THREADS).next_power_of_two())
        }
        Parallel::Block if team_threads == WARP => {
            let wanted =
                overrides.threads.map_or(spread.min(WARPS_PER_BLOCK), |threads| threads / WARP);
            wanted.min(room / team_bytes)
        }
        _ => 1,
    };
    let blocks =
        overrides.blocks.unwrap_or((GRID_SPREAD * teams.threads).div_ceil(team_threads).max(2));
    let shape = Shape {
        blocks: blocks as u32,
        threads: (searches_per_block * team_threads) as u32,
        shared_bytes: (shared_input_bytes + searches_per_block * team_bytes) as u32,
        cooperative: team == Parallel::Grid,
    };
    let resident_lines = if by_thread { layout.resident_lines } else { layout.tiled_lines };
    Ok(Plan {
        team,
        placement,
        shape,
        searches_per_block,
        team_threads,
        team_bytes,
        shared_input_bytes,
        shared_resident: if near { staged } else { 0 },
        resident_lines,
        lines_per_search: if by_thread {
            layout.lines()
        } else {
            layout.state_lines + resident_lines
        },
    })
}
