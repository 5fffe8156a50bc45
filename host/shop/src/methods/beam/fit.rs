//! The constants of the ranking by paths. `scripts/refit-beam` fits them again.

/// They were fitted on random shops of 50 to 400 jobs and 20 to 60 machines. Lengths are
/// in standard deviations of the processing times.
#[derive(Clone, Copy, Debug)]
pub struct PathFit {
    /// Paths that are this much shorter than the longest count 1/e as much. It grows with these
    /// powers of the jobs that are left, and of the machines.
    pub softness: f32,
    pub softness_by_jobs_left: f32,
    pub softness_by_machines: f32,
    /// A path picks long operations, so it gains this much over the mean time with each machine.
    pub climb: f32,
    /// Its change per root of the jobs left per machine, and per logarithm of the shop's sizes.
    pub climb_by_jobs_left: f32,
    pub climb_by_machines: f32,
    pub climb_by_jobs: f32,
    /// The square and the cubic term of the climb, from the middle machine.
    pub bend: [f32; 2],
    /// The share of a machine's excess work that a path meets, and its change with the machines.
    pub excess_share: f32,
    pub excess_share_by_machines: f32,
    /// The mean work that is left counts this much, since long jobs are harder to place.
    pub work_weight: f32,
}

pub const FITTED: PathFit = PathFit {
    softness: 3.4,
    softness_by_jobs_left: 0.2,
    softness_by_machines: 0.25,
    climb: 0.72,
    climb_by_jobs_left: -0.12,
    climb_by_machines: 0.6,
    climb_by_jobs: 0.24,
    bend: [-0.27, -0.26],
    excess_share: 0.58,
    excess_share_by_machines: -0.3,
    work_weight: 1.18,
};
