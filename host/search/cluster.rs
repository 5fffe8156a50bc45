//! What a search needs to know about the other processes of a run.

/// A solution on its way to a search of another process.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Letter {
    pub to: u64,
    pub cost: i64,
    pub solution: Vec<i32>,
}

/// The defaults describe a process on its own.
pub trait Cluster {
    /// This process's number, and the number of processes.
    fn rank(&self) -> (u64, u64) {
        (0, 1)
    }

    /// Sends without waiting.
    fn send(&self, _rank: u64, _letter: Letter) {}

    /// What has arrived.
    fn receive(&self) -> Vec<Letter> {
        Vec::new()
    }
}

pub struct Alone;

impl Cluster for Alone {}
