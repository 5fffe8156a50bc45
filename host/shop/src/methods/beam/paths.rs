//! A node's children for the makespan, ranked by an estimate of the longest path.
//!
//! A makespan is the length of the longest path through the table of times. That path leaves the
//! prefix on some machine r, spends its time on a machine t, and enters the suffix on a machine s:
//!
//! ```text
//! length(r ≤ t ≤ s) = front[r] + work left[t] + back[s] + the climb from r to s
//! ```
//!
//! With many machines no single path decides, so a node's estimate is a soft maximum over all of
//! them. A child's guide is that estimate, plus its gradient times what the child changes.

use super::shortlist::Shortlist;
use super::table::{LANES, Table, total};
use fearless_simd::{f32x16, prelude::*};

/// The shop at which the corrections of a fit are zero.
const USUAL_MACHINES: f32 = 40.0;
const USUAL_JOBS_PER_MACHINE: f32 = 4.0;
const USUAL_JOBS_LEFT: f32 = 50.0;

/// No weight is below 2 to this power, so that a product of three stays a normal float.
const LEAST_EXPONENT: f32 = -36.0;

/// What the nodes of one depth share. Machines are in the order of the side that grows.
pub struct PathGuide {
    side: usize,
    /// A path's weight doubles with each such length.
    doubling: f32,
    excess_share: f32,
    work_weight: f32,
    loads: Vec<f32>,
    /// What a path has climbed when it leaves the prefix on each machine, and what it need not
    /// climb after entering the suffix there. Both are less the whole climb, so lengths are positive.
    climbed: Vec<f32>,
    spared: Vec<f32>,
    /// By group of columns: what each job takes off the work that the paths meet.
    reliefs: Vec<[f32; LANES]>,
}

/// Scratch by machine, in whole vectors: the weights of leaving, of staying and of entering there.
pub struct PathWeights {
    leaving: Vec<f32>,
    staying: Vec<f32>,
    entering: Vec<f32>,
    /// The weight of all paths that leave there, which is the estimate's gradient.
    gradient: Vec<f32>,
}

impl PathWeights {
    pub fn new(machines: usize) -> Self {
        let zeros = || vec![0.0; machines.next_multiple_of(LANES)];
        Self { leaving: zeros(), staying: zeros(), entering: zeros(), gradient: zeros() }
    }
}

/// A node's soft maximum, and the sum of its paths' weights.
struct Estimate {
    length: f32,
    weight: f32,
}

impl PathGuide {
    /// For the children with `placed` jobs. `leader` is the best of their parents, and `tilt` is
    /// added to the climb.
    pub fn new(table: &Table, leader: &[f32], placed: usize, tilt: f32) -> Self {
        let (n, m, left) = (table.jobs as f32, table.machines, (table.jobs - placed) as f32);
        let (size, side) = (m as f32 / USUAL_MACHINES, (placed + 1) % 2);
        let softness = table.fit.softness
            * libm::powf(left / USUAL_JOBS_LEFT, table.fit.softness_by_jobs_left)
            * libm::powf(size, table.fit.softness_by_machines);
        let climb = table.fit.climb
            + table.fit.climb_by_jobs_left * ((left + 1.0) / m as f32).sqrt()
            + table.fit.climb_by_machines * libm::logf(size)
            + table.fit.climb_by_jobs * libm::logf(n / m as f32 / USUAL_JOBS_PER_MACHINE)
            + tilt;
        let mut loads = table.loads.clone();
        if side == 1 {
            loads.reverse();
        }
        let mut spared = climbs(table, loads.iter().rev(), climb);
        spared.reverse();
        let excess_share =
            table.fit.excess_share + table.fit.excess_share_by_machines * libm::logf(size);
        let mut guide = Self {
            side,
            doubling: softness * table.deviation * std::f32::consts::LN_2,
            excess_share: excess_share.clamp(0.0, 1.0),
            work_weight: table.fit.work_weight,
            climbed: climbs(table, loads.iter(), climb),
            spared,
            loads,
            reliefs: Vec::new(),
        };
        guide.reliefs = guide.reliefs_at(table, leader);
        guide
    }

    /// The nodes of a depth have nearly the same work left, so one node's reliefs serve for all.
    fn reliefs_at(&self, table: &Table, node: &[f32]) -> Vec<[f32; LANES]> {
        let (m, mut weights) = (table.machines, PathWeights::new(table.machines));
        let all = self.estimate(node, &mut weights).weight;
        let (mut left, mut entering) = (0.0, weights.entering[..m].to_vec());
        (1..m).rev().for_each(|s| entering[s - 1] += entering[s]);
        let met: Vec<f32> = (0..m)
            .map(|t| {
                left += weights.leaving[t];
                let staying = left * weights.staying[t] * entering[t] / all;
                self.excess_share * staying + (self.work_weight - self.excess_share) / m as f32
            })
            .collect();
        let relief = |group: &[[f32; LANES]]| {
            group.iter().zip(&met).fold([0.0; LANES], |sums, (times, share)| {
                std::array::from_fn(|lane| sums[lane] + share * times[lane])
            })
        };
        table.groups[self.side].chunks(m).map(relief).collect()
    }

    /// Sums over all r ≤ t ≤ s in one sweep, since a path's weight is a product of three.
    #[inline(always)]
    fn estimate(&self, node: &[f32], weights: &mut PathWeights) -> Estimate {
        let (m, PathWeights { leaving, staying, entering, gradient }) = (self.loads.len(), weights);
        let (fronts, works) = node[2 * m * self.side..][..2 * m].split_at(m);
        let (backs, back_works) = node[2 * m * (1 - self.side)..][..2 * m].split_at(m);
        for ((length, front), climbed) in leaving.iter_mut().zip(fronts).zip(&self.climbed) {
            *length = front - climbed;
        }
        for ((length, back), spared) in
            entering.iter_mut().zip(backs.iter().rev()).zip(&self.spared)
        {
            *length = back - spared;
        }
        let done = works.iter().zip(back_works.iter().rev());
        for ((length, load), (work, back_work)) in staying.iter_mut().zip(&self.loads).zip(done) {
            *length = load - work - back_work;
        }
        staying[m..].fill(0.0);
        let mean_work = sum(staying) / m as f32;
        let rate = 1.0 / self.doubling;
        let longest = to_weights(leaving, m, rate)
            + to_weights(entering, m, rate)
            + to_weights(staying, m, rate * self.excess_share) * self.excess_share
            + mean_work * (self.work_weight - self.excess_share);
        let (mut entered, mut stayed, mut weight) = (0.0, 0.0, 0.0);
        let (leaving, staying, entering) = (&leaving[..m], &staying[..m], &entering[..m]);
        for (r, gradient) in gradient[..m].iter_mut().enumerate().rev() {
            entered += entering[r];
            stayed += staying[r] * entered;
            *gradient = leaving[r] * stayed;
            weight += *gradient;
        }
        Estimate { length: longest + self.doubling * libm::log2f(weight), weight }
    }

    /// Offers the children of node number `parent` to the shortlist.
    #[inline(always)]
    pub fn expand<S: Simd>(
        &self,
        simd: S,
        table: &Table,
        parent: usize,
        (node, open): (&[f32], &[u16]),
        weights: &mut PathWeights,
        list: &mut Shortlist,
    ) {
        let (m, Estimate { length, weight }) = (table.machines, self.estimate(node, weights));
        let (fronts, gradient) = (&node[2 * m * self.side..][..m], &weights.gradient[..m]);
        let mut before = [0.0; LANES];
        for (fronts, slopes) in fronts.chunks(LANES).zip(gradient.chunks(LANES)) {
            let terms = before.iter_mut().zip(fronts).zip(slopes);
            terms.for_each(|((sum, front), slope)| *sum += front * slope);
        }
        let (base, zero) = (length - total(before) / weight, f32x16::splat(simd, 0.0));
        let mut groups = (0..open.len()).filter(|&group| open[group] != 0);
        // Two groups at a time, since each machine must wait for the one before.
        while let Some(first) = groups.next() {
            let second = groups.next();
            let [one, other] = [first, second.unwrap_or(first)]
                .map(|group| &table.groups[self.side][group * m..][..m]);
            let (mut done, mut after) = ([zero; 2], [zero; 2]);
            for (((one, other), &front), &slope) in one.iter().zip(other).zip(fronts).zip(gradient)
            {
                done = [
                    done[0].max(front) + f32x16::load_array_ref(simd, one),
                    done[1].max(front) + f32x16::load_array_ref(simd, other),
                ];
                after = [after[0] + done[0] * slope, after[1] + done[1] * slope];
            }
            for (group, after) in [Some(first), second].into_iter().flatten().zip(after) {
                let relief = f32x16::load_array_ref(simd, &self.reliefs[group]);
                let guides = (after * (1.0 / weight) + base - relief).max(0.0);
                list.offer(
                    guides,
                    open[group],
                    (parent * table.jobs + group * LANES) * 2 + self.side,
                );
            }
        }
    }
}

/// From the first of these machines to each one, less the whole climb.
fn climbs<'a>(table: &Table, loads: impl Iterator<Item = &'a f32>, climb: f32) -> Vec<f32> {
    let (m, mut mean_times) = (table.machines as f32, 0.0);
    let climb_to = |(r, load): (usize, &f32)| {
        let place = r as f32 / (m - 1.0).max(1.0) - 0.5;
        let bend = m * place * place * (table.fit.bend[0] + table.fit.bend[1] * place);
        mean_times += load / table.jobs as f32;
        mean_times + table.deviation * (climb * r as f32 + bend)
    };
    let climbs: Vec<f32> = loads.enumerate().map(climb_to).collect();
    let whole = climbs.iter().copied().fold(0.0, f32::max);
    climbs.iter().map(|climbed| climbed - whole).collect()
}

#[inline(always)]
fn sum(values: &[f32]) -> f32 {
    let add = |sums: [f32; LANES], more: &[f32; LANES]| std::array::from_fn(|k| sums[k] + more[k]);
    total(values.as_chunks().0.iter().fold([0.0; LANES], add))
}

/// Turns the first `count` lengths into weights, of which the highest is 1. Returns its length.
#[inline(always)]
fn to_weights(lengths: &mut [f32], count: usize, doublings_per_length: f32) -> f32 {
    // Floats that are not negative order like their bits, and a maximum of integers is vectorised.
    let bits = lengths[..count].iter().map(|length| length.to_bits() as i32);
    let longest = f32::from_bits(bits.fold(0, i32::max) as u32);
    lengths[count..].fill(0.0);
    for length in lengths {
        *length = power_of_two((*length - longest) * doublings_per_length);
    }
    longest
}

/// Within 0.02%, from `LEAST_EXPONENT` to 0. Unlike a library's, it runs in vectors.
#[inline(always)]
fn power_of_two(exponent: f32) -> f32 {
    /// Adding this leaves the nearest whole number in a float's low bits.
    const ROUNDER: f32 = (3 << 22) as f32;
    let exponent = if exponent > LEAST_EXPONENT { exponent } else { LEAST_EXPONENT };
    let rounded = exponent + ROUNDER;
    let rest = exponent - (rounded - ROUNDER);
    let power = 1.0 + rest * (0.693_283 + rest * (0.242_211 + rest * 0.055_009));
    f32::from_bits(power.to_bits().wrapping_add(rounded.to_bits() << 23))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::FlowShop;
    use crate::methods::beam::levels::Step;
    use crate::methods::times::Times;
    use warpsearch_family::random::random_numbers;

    #[test]
    fn powers_of_two_agree_with_the_librarys() {
        for exponent in (0..3600).map(|k| k as f32 / -100.0) {
            assert!((power_of_two(exponent) / exponent.exp2() - 1.0).abs() < 2e-4, "{exponent}");
        }
    }

    #[test]
    fn the_sweep_gives_the_soft_maximum_over_all_paths() {
        for (m, placed) in [(1, 3), (5, 4), (16, 7), (23, 10)] {
            let shop = FlowShop::new(m, random_numbers(14 * m, 1, 99, m as u64)).unwrap();
            let table = Table::new(&Times::new(&shop));
            let mut node = vec![0.0; table.node_floats()];
            for column in 0..placed {
                table.append(&mut node, Step { parent: 0, column, side: column as u8 % 2 });
            }
            let guide = PathGuide::new(&table, &node, placed as usize + 1, 0.0);
            let (own, other) = (&node[2 * m * guide.side..], &node[2 * m * (1 - guide.side)..]);
            let work = |t: usize| guide.loads[t] - own[m + t] - other[2 * m - 1 - t];
            let mean = (0..m).map(work).sum::<f32>() / m as f32;
            let mut weight = 0.0;
            for (r, s) in (0..m).flat_map(|r| (r..m).map(move |s| (r, s))) {
                let ends = own[r] - guide.climbed[r] + other[m - 1 - s] - guide.spared[s];
                for t in r..=s {
                    let length =
                        ends + guide.work_weight * mean + guide.excess_share * (work(t) - mean);
                    weight += f64::from(length / guide.doubling).exp2();
                }
            }
            let length = guide.estimate(&node, &mut PathWeights::new(m)).length;
            assert!((length - guide.doubling * weight.log2() as f32).abs() < 0.1, "{m}");
        }
    }
}
