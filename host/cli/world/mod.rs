//! The processes of one `run`: just this one, or the ranks that `mpirun` started.

#[cfg(feature = "mpi")]
mod ranks;

use crate::search::{Alone, Cluster};
use crate::{Options, Outcome, Result, Sense};

pub trait World: Cluster {
    /// Gives all processes one seed, and those on one node different GPUs.
    fn align(&self, _options: &mut Options) {}

    /// True once another process has reached the target, or failed.
    fn is_over(&self) -> bool {
        false
    }

    /// Waits for all processes. The first gets the joint result, and the others `None`.
    fn conclude(&self, result: Result<Outcome>, _sense: Sense) -> Option<Result<Outcome>> {
        Some(result)
    }
}

impl World for Alone {}

pub fn join() -> Result<Box<dyn World>> {
    if ["OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_SIZE"]
        .iter()
        .all(|name| std::env::var_os(name).is_none())
    {
        return Ok(Box::new(Alone));
    }
    #[cfg(feature = "mpi")]
    return Ok(Box::new(ranks::Ranks::join()?));
    #[cfg(not(feature = "mpi"))]
    {
        log::warn!(
            "note: this build has no MPI, so each rank runs on its own; build it with `--features mpi`"
        );
        Ok(Box::new(Alone))
    }
}
