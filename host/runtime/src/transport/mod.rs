//! The processes of one run: just this one, or the ranks that `mpirun` started.

#[cfg(feature = "mpi")]
mod mpi;

use warpsearch_base::{Outcome, Result, Sense};

/// A process's place among those of a run.
#[derive(Clone, Copy)]
pub struct Rank {
    /// From 0.
    pub index: u64,
    pub count: u64,
}

/// A solution on its way to a search of another process.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Migrant {
    pub to: u64,
    pub cost: i64,
    pub solution: Vec<i32>,
}

/// The defaults describe a process that talks to no other.
pub trait Transport {
    fn rank(&self) -> Rank;

    /// Each rank's number of threads, where there are several ranks.
    fn threads(&self) -> Option<&[u64]> {
        None
    }

    /// Where there are several processes: what the first one finds on its standard input.
    fn share_standard_input(&self) -> Option<Vec<u8>> {
        None
    }

    /// Tells the first process of a better result so far.
    fn announce(&self, _best: Outcome) {}

    /// For the first process: what the others have announced since it last asked.
    fn announced(&self) -> Vec<Outcome> {
        Vec::new()
    }

    /// Sends without waiting.
    fn send(&self, _rank: u64, _migrant: Migrant) {}

    /// What has arrived.
    fn receive(&self) -> Vec<Migrant> {
        Vec::new()
    }

    /// Gives all processes one seed, and those on one node different GPUs.
    fn align(&self, _seed: &mut Option<u64>, _rank_on_node: &mut usize) {}

    /// True once another process has reached the target, or failed.
    fn is_over(&self) -> bool {
        false
    }

    /// Waits for all processes. The first gets the joint result, and the others `None`.
    fn conclude(&self, result: Result<Outcome>, _sense: Sense) -> Option<Result<Outcome>> {
        Some(result)
    }
}

/// Takes the share of the searches that its rank has, and sends nothing.
pub struct Isolated(pub Rank);

impl Isolated {
    pub const ALONE: Self = Self(Rank { index: 0, count: 1 });
}

impl Transport for Isolated {
    fn rank(&self) -> Rank {
        self.0
    }
}

/// MPI if `mpirun` started this process.
pub fn join(
    #[cfg_attr(not(feature = "mpi"), allow(unused))] threads: Option<usize>,
) -> Result<Box<dyn Transport>> {
    let marks = ["OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_SIZE"];
    if marks.iter().any(|name| std::env::var_os(name).is_some()) {
        #[cfg(feature = "mpi")]
        return Ok(Box::new(mpi::Mpi::join(threads)?));
        #[cfg(not(feature = "mpi"))]
        log::warn!(
            "note: this build has no MPI, so each rank runs on its own; build it with `--features mpi`"
        );
    }
    Ok(Box::new(Isolated::ALONE))
}
