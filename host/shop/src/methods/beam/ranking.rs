//! The ways to rank the nodes of a beam.

/// How a pass ranks its nodes.
#[derive(Clone, Copy, Debug)]
pub enum Ranking {
    /// By idle time at first, and less and less so.
    ByDepth,
    /// With this weight on idle time.
    Fixed(f32),
    /// By the longest paths, with this much added to their climb. It is for the makespan, and uses
    /// the ceiling only at the end.
    Paths(f32),
}
