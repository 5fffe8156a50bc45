//! Back ends: they hold searches in memory and advance them. They know no problem and no format.

mod buffer;
mod checked;
mod cpu;
#[cfg_attr(not(feature = "cuda"), path = "no_cuda.rs")]
mod cuda;
mod device;
mod kept;
mod machine;
mod program;
mod split;
mod workspace;

pub use buffer::{Buffer, Inputs};
pub use checked::wrong_result;
pub use cpu::{Cpu, Vectorized, cores, simd_levels};
pub use cuda::{Planned, is_lost, survey, team_sizes};
pub use cuda::{
    devices, fork_trouble, guard_exit, has_call_under_way, has_driver, simulator_counts,
    wait_for_driver,
};
pub use device::{Counts, DeviceInfo};
pub use kept::KeptMachine;
pub use machine::{Machine, Processors};
pub use program::{Domain, Program, Teams};
pub use workspace::Workspace;

use std::time::Duration;
use warpsearch_base::Result;
use warpsearch_kernels::{Slice, State, Status, Task};

/// Asked again and again while a GPU is overdue. True ends the wait, with an error.
pub type IsOver<'a> = &'a mut dyn FnMut() -> bool;

/// The slice as the search in a slot sees it. There may be no tasks.
fn own_slice(slice: &Slice, tasks: &[Task], slot: usize) -> Slice {
    tasks.get(slot).map_or(*slice, |task| task.within(*slice))
}

/// Searches of one program that are in memory together.
pub trait Batch {
    /// How many searches it can hold.
    fn capacity(&self) -> usize;
    /// Replaces all searches with new ones, numbered from `first`.
    fn restart(&mut self, first: u64, starts: &[Vec<i32>]) -> Result<()>;
    /// Gives each of those its task, if the program was [`Program::joined`].
    fn assign(&mut self, _tasks: &[Task]) -> Result<()> {
        unreachable!("only a back end's own batches hold many instances")
    }
    /// Begins a slice of about `duration`. A GPU works on while the caller does something else.
    fn begin(&mut self, slice: &Slice, duration: Duration) -> Result<()>;
    /// Completes that slice.
    fn finish(&mut self, is_over: IsOver<'_>) -> Result<()>;
    /// The searches after the last slice.
    fn statuses(&self) -> Vec<Status>;
    /// Fetches all searches' results in one transfer, before many calls of `read`.
    fn gather(&mut self) -> Result<()> {
        Ok(())
    }
    /// The first `length` entries of a result array of one search.
    fn read(&mut self, slot: usize, array: State<i32>, length: usize) -> Result<Vec<i32>>;
    /// Fails if a GPU's search has a best solution of another cost than it says.
    fn confirm(&mut self, _slot: usize) -> Result<()> {
        Ok(())
    }
    /// Overwrites the start of an array, with one row for each search.
    fn write(&mut self, array: State<i32>, rows: &[Vec<i32>]) -> Result<()>;

    /// A whole slice.
    fn advance(&mut self, slice: &Slice, duration: Duration, is_over: IsOver<'_>) -> Result<()> {
        self.begin(slice, duration)?;
        self.finish(is_over)
    }
}
