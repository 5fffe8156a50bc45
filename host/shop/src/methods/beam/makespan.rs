//! A node's children for the makespan: their bounds on both sides, and their guides.

use super::ranking::{Guide, Ranking};
use super::shortlist::Shortlist;
use super::table::{LANES, Table, total};
use fearless_simd::{f32x16, mask32x16, prelude::*};

/// The weights when `placed` jobs are in the children.
pub fn guide(table: &Table, ranking: Ranking, placed: usize) -> Guide {
    let share = placed as f32 / table.jobs as f32;
    match ranking {
        // At full depth the bound is the makespan.
        _ if placed == table.jobs => Guide { base: 1.0, idle: 0.0 },
        Ranking::Fixed(idle) => Guide { base: 1.0, idle },
        _ => Guide { base: share, idle: 1.0 - share },
    }
}

/// Scratch for one thread.
pub struct Workspace {
    /// By machine, for each side: its front, and the work that is left plus the other side's front.
    machines: Vec<[f32; 4]>,
    bounds: [Vec<([f32; LANES], u16)>; 2],
}

impl Table {
    pub fn workspace(&self) -> Workspace {
        let bounds = vec![([0.0; LANES], 0); self.node_words()];
        Workspace { machines: vec![[0.0; 4]; self.machines], bounds: [bounds.clone(), bounds] }
    }

    /// Each child's bound on both sides. Returns the side with fewer children below `ceiling`,
    /// or else with the higher bounds, since its choices say more.
    #[inline(always)]
    fn bound_children<S: Simd>(
        &self,
        simd: S,
        floats: &[f32],
        open: &[u16],
        ceiling: f32,
        space: &mut Workspace,
    ) -> usize {
        let (m, zero) = (self.machines, f32x16::splat(simd, 0.0));
        let (front, work, back, back_work) =
            (&floats[..m], &floats[m..2 * m], &floats[2 * m..3 * m], &floats[3 * m..4 * m]);
        let (machines, loads) = (&mut space.machines[..m], &self.loads[..m]);
        for (r, mirror) in (0..m).zip((0..m).rev()) {
            let left = loads[r] - work[r] - back_work[mirror];
            machines[r][..2].copy_from_slice(&[front[r], left + back[mirror]]);
            machines[mirror][2..].copy_from_slice(&[back[mirror], left + front[r]]);
        }
        let (mut counts, mut sums) = ([0; 2], [zero; 2]);
        for (group, &open) in open.iter().enumerate() {
            let (mut done, mut bounds) = ([zero; 2], [zero; 2]);
            let cells = group * m..group * m + if open == 0 { 0 } else { m };
            let times = self.groups[0][cells.clone()].iter().zip(&self.groups[1][cells]);
            for ((forward, backward), &[front, forward_rest, back, backward_rest]) in
                times.zip(&space.machines)
            {
                let starts = [done[0].max(front), done[1].max(back)];
                bounds = [
                    bounds[0].max(starts[0] + forward_rest),
                    bounds[1].max(starts[1] + backward_rest),
                ];
                done = [
                    starts[0] + f32x16::load_array_ref(simd, forward),
                    starts[1] + f32x16::load_array_ref(simd, backward),
                ];
            }
            for side in 0..2 {
                let alive = bounds[side].simd_lt(ceiling).to_bitmask() as u16 & open;
                counts[side] += alive.count_ones();
                sums[side] +=
                    mask32x16::from_bitmask(simd, alive.into()).select(bounds[side], zero);
                space.bounds[side][group] = (bounds[side].to_array(), alive);
            }
        }
        usize::from((counts[1], total(sums[0].to_array())) < (counts[0], total(sums[1].to_array())))
    }

    /// Offers the children of node number `parent` to the shortlist. A child's guide is its
    /// bound · (`base` + `idle` · the sum of each machine's idle share).
    #[inline(always)]
    pub fn expand<S: Simd>(
        &self,
        simd: S,
        parent: usize,
        (floats, open): (&[f32], &[u16]),
        (ceiling, guide): (f32, Guide),
        space: &mut Workspace,
        list: &mut Shortlist,
    ) {
        let (m, side) = (self.machines, self.bound_children(simd, floats, open, ceiling, space));
        let (fronts, works) = floats[2 * m * side..][..2 * m].split_at(m);
        let (other_fronts, other_works) = floats[2 * m * (1 - side)..][..2 * m].split_at(m);
        // An idle share is 1 − work / front. An empty side counts as all idle, since a first job
        // leaves it nearly so, and nodes would otherwise gain by never starting it.
        const LITTLE: f32 = 1e-3;
        let mut shares = [0.0; LANES];
        for (fronts, works) in other_fronts.chunks(LANES).zip(other_works.chunks(LANES)) {
            shares
                .iter_mut()
                .zip(fronts)
                .zip(works)
                .for_each(|((share, front), work)| *share += work / (front + LITTLE));
        }
        let idle = (2 * m) as f32 - total(shares);
        for (group, (bounds, alive)) in
            space.bounds[side].iter().enumerate().filter(|(_, (_, alive))| *alive != 0)
        {
            let (mut done, mut busy) = (f32x16::splat(simd, LITTLE), f32x16::splat(simd, 0.0));
            for ((times, &front), &work) in
                self.groups[side][group * m..][..m].iter().zip(fronts).zip(works)
            {
                let times = f32x16::load_array_ref(simd, times);
                done = done.max(front) + times;
                busy += (times + work) / done;
            }
            let guides = ((f32x16::splat(simd, idle) - busy).max(0.0) * guide.idle + guide.base)
                * f32x16::load_array_ref(simd, bounds);
            list.offer(guides, *alive, (parent * self.jobs + group * LANES) * 2 + side);
        }
    }
}
