//! One node of the beam search: its children's bounds and guides, sixteen jobs at a time.
//!
//! A node is a prefix and a suffix. The suffix is a prefix of the mirrored shop, so the two
//! *sides* share all code. Times are floats here, which are exact up to 2²⁴.

use super::Times;
use fearless_simd::{f32x16, mask32x16, prelude::*};

pub const LANES: usize = 16;

/// The times, laid out for the expansion.
pub struct Table {
    pub jobs: usize,
    pub machines: usize,
    /// For each side: by group of jobs, then machine in that side's order.
    groups: [Vec<[f32; LANES]>; 2],
    loads: Vec<f32>,
    /// Times are divided by this. Bounds are exact only if it is 1.
    pub divisor: f64,
}

/// How children are ranked: bound · (`base` + `idle` · the sum of each machine's idle share).
#[derive(Clone, Copy)]
pub struct Guide {
    pub base: f32,
    pub idle: f32,
}

/// The best children seen so far, as keys: the guide's bits, then parent, job and side.
pub struct Shortlist {
    pub keys: Vec<u64>,
    pub width: usize,
    /// No worse guide can be among the best.
    threshold: f32,
    /// A child was dropped for want of room.
    pub overflowed: bool,
}

impl Shortlist {
    pub fn new(width: usize) -> Self {
        Self { keys: Vec::new(), width, threshold: f32::INFINITY, overflowed: false }
    }

    pub fn trim(&mut self) {
        if self.keys.len() > self.width {
            self.threshold =
                f32::from_bits((*self.keys.select_nth_unstable(self.width - 1).1 >> 32) as u32);
            self.keys.truncate(self.width);
            self.overflowed = true;
        }
    }
}

/// Scratch for one thread.
pub struct Workspace {
    /// By machine, for each side: its front, and the work that is left plus the other side's front.
    machines: Vec<[f32; 4]>,
    bounds: [Vec<([f32; LANES], u16)>; 2],
}

impl Table {
    pub fn new(times: &Times) -> Self {
        let (jobs, machines) = (times.jobs, times.machines);
        let divisor = (times.longest_path() as f64 / f64::from(1 << 24)).max(1.0);
        let time = |job: usize, machine: usize| {
            times
                .values
                .get(job * machines + machine)
                .map_or(0.0, |&time| (time as f64 / divisor) as f32)
        };
        let groups = [false, true].map(|mirrored| {
            let cell = |cell: usize| {
                let machine =
                    if mirrored { machines - 1 - cell % machines } else { cell % machines };
                std::array::from_fn(|lane| time(cell / machines * LANES + lane, machine))
            };
            (0..jobs.div_ceil(LANES) * machines).map(cell).collect()
        });
        let loads =
            (0..machines).map(|machine| (0..jobs).map(|job| time(job, machine)).sum()).collect();
        Self { jobs, machines, groups, loads, divisor }
    }

    /// A node's floats: for each side, when each machine is free, and then its work so far.
    pub fn node_floats(&self) -> usize {
        4 * self.machines
    }

    /// A node's words of unscheduled jobs.
    pub fn node_words(&self) -> usize {
        self.jobs.div_ceil(LANES)
    }

    pub fn workspace(&self) -> Workspace {
        let bounds = vec![([0.0; LANES], 0); self.node_words()];
        Workspace { machines: vec![[0.0; 4]; self.machines], bounds: [bounds.clone(), bounds] }
    }

    /// Adds a job to one side of a node.
    #[inline(always)]
    pub fn append(&self, floats: &mut [f32], open: &mut [u16], side: usize, job: usize) {
        let m = self.machines;
        let (fronts, works) = floats[2 * m * side..][..2 * m].split_at_mut(m);
        let mut ready = 0.0;
        for ((front, work), times) in
            fronts.iter_mut().zip(works).zip(&self.groups[side][job / LANES * m..])
        {
            ready = if ready > *front { ready } else { *front } + times[job % LANES];
            (*front, *work) = (ready, *work + times[job % LANES]);
        }
        open[job / LANES] &= !(1 << (job % LANES));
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

    /// Offers the children of node number `parent` to the shortlist.
    #[inline(always)]
    #[allow(clippy::too_many_arguments)] // The node, the rules, and where the results go.
    pub fn expand<S: Simd>(
        &self,
        simd: S,
        parent: usize,
        floats: &[f32],
        open: &[u16],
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
            let mut listed = guides.simd_le(list.threshold).to_bitmask() as u16 & alive;
            let guides = guides.to_array();
            while listed != 0 {
                let lane = listed.trailing_zeros() as usize;
                listed &= listed - 1;
                let id = (parent * self.jobs + group * LANES + lane) * 2 + side;
                list.keys.push(u64::from(guides[lane].to_bits()) << 32 | id as u64);
            }
        }
        if list.keys.len() >= 2 * list.width {
            list.trim();
        }
    }
}

/// A sum in one fixed order, so that it rounds alike with every instruction set.
#[inline(always)]
fn total(lanes: [f32; LANES]) -> f32 {
    let quarter: [f32; 4] =
        std::array::from_fn(|k| (lanes[k] + lanes[k + 8]) + (lanes[k + 4] + lanes[k + 12]));
    (quarter[0] + quarter[2]) + (quarter[1] + quarter[3])
}
