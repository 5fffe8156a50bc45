//! What the methods of `auto` work on.

use super::times::Times;
use warpsearch_base::Tuning;
use warpsearch_kernels::flowshop::Rule;

pub struct Model<'a> {
    pub times: &'a Times,
    pub tuning: &'a Tuning,
    /// The clock ends the run, so its first milliseconds count.
    pub is_timed: bool,
}

/// For a beam, unless `--beam-memory` says otherwise.
const BEAM_MEGABYTES: u32 = 1024;

/// Up to this many times, a round of iterated greedy is so short that it goes before the beams.
const MOST_PROMPT_TIMES: usize = 2500;

impl Model<'_> {
    pub fn is_small(&self) -> bool {
        self.times.values.len() <= MOST_PROMPT_TIMES
    }

    pub fn beam_bytes(&self) -> usize {
        (self.tuning.beam_memory.unwrap_or(BEAM_MEGABYTES) as usize) << 20
    }

    /// Whether the insertions are priced many at a time.
    pub fn has_vectors(&self) -> bool {
        self.times.suits_taillard()
            || (self.times.rule == Rule::Buffered && self.times.setups.is_empty())
    }

    /// A step is a greedy round, which costs about as much as this many of a beam's nodes.
    pub fn nodes_per_step(&self) -> u64 {
        let n = self.times.jobs as u64;
        64 + if self.times.suits_taillard() { 3 * n / 2 } else { n * n }
    }

    /// About how long a core takes for it.
    pub fn step_nanoseconds(&self) -> f64 {
        self.nodes_per_step() as f64 * (100.0 + self.times.values.len() as f64 / 4.0)
    }
}
