//! A node's children for the flowtime.
//!
//! A child's guide is its flowtime so far, plus what it will delay the jobs that are left: their
//! number times the mean machine's idle time, and a little for its work.

use super::ranking::{Guide, Ranking};
use super::shortlist::Shortlist;
use super::table::{LANES, Table};
use fearless_simd::{f32x16, prelude::*};

/// The weights when `placed` jobs are in the children. Idle time counts for more at the start.
pub fn guide(table: &Table, ranking: Ranking, placed: usize) -> Guide {
    let weight = if let Ranking::Fixed(weight) = ranking { weight } else { 0.8 };
    let (share, left) = (placed as f32 / table.jobs as f32, (table.jobs - placed) as f32);
    let per_machine = left / table.machines as f32;
    Guide { base: 0.15 * per_machine, idle: weight * per_machine / share.sqrt() }
}

impl Table {
    /// Offers the children of node number `parent` to the shortlist. It has `left` open jobs.
    #[inline(always)]
    pub fn expand_prefix<S: Simd>(
        &self,
        simd: S,
        parent: usize,
        (floats, open): (&[f32], &[u16]),
        (ceiling, guide, left): (f32, Guide, f32),
        list: &mut Shortlist,
    ) {
        let (m, zero) = (self.machines, f32x16::splat(simd, 0.0));
        let (fronts, works, so_far) = (&floats[..m], &floats[m..2 * m], floats[2 * m]);
        // The first machines' idle time matters most early on, and the last machines' at the end.
        let tilt = 0.6 * (1.3 * left / self.jobs as f32 - 0.3);
        let (work, fade) = (works.iter().sum::<f32>(), 2.0 * tilt / m as f32);
        for (group, &open) in open.iter().enumerate().filter(|(_, open)| **open != 0) {
            let (mut done, mut idle, mut busy) = (zero, zero, f32x16::splat(simd, work));
            let mut weight = 1.0 + tilt;
            for ((times, &front), &work) in
                self.groups[0][group * m..][..m].iter().zip(fronts).zip(works)
            {
                let (start, times) = (done.max(front), f32x16::load_array_ref(simd, times));
                idle += (start - work) * weight;
                (done, busy, weight) = (start + times, busy + times, weight - fade);
            }
            // No job that is left can end before this one.
            let alive = (done * left + so_far).simd_lt(ceiling).to_bitmask() as u16 & open;
            let guides = done + so_far + idle.max(0.0) * guide.idle + busy * guide.base;
            list.offer(guides, alive, (parent * self.jobs + group * LANES) * 2);
        }
    }
}
