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

use super::Table;
use crate::beam::{Beam, Children, Ranking, Step, Tally, groups_of};
use crate::{Element, GROUP, Index, Layout, Sixteen, Stage, Staged, State, Worker};
use core::ops::Range;

/// No weight is below 2 to this power, so that a product of three stays a normal float.
const LEAST_EXPONENT: f32 = -36.0;

/// The ranking of one depth. "Prefix" and "suffix" are as the side that grows sees them.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Paths {
    table: Table,
    /// The side that grows.
    pub side: u32,
    /// A path's weight doubles with each such length.
    pub doubling: f32,
    /// The share of a machine's excess work that a path meets.
    pub excess_share: f32,
    /// What the mean work that is left counts.
    pub work_weight: f32,
    /// By machine: what a path has climbed when it leaves the prefix there. After those, what it need
    /// not climb after entering the suffix there. Both are less the whole climb, so lengths are positive.
    pub climbs: State<i32>,
    /// By column: what each job takes off the work that the paths meet.
    reliefs: State<i32>,
    /// By machine: the weights of leaving, of staying and of entering there.
    weights: [Staged<i32>; 3],
    /// The weight of all paths that leave there, which is the estimate's gradient.
    gradient: Staged<i32>,
}

/// A node's soft maximum.
pub struct Estimate {
    /// Its value.
    pub length: f32,
    /// The sum of its paths' weights.
    weight: f32,
    /// The sum of the fronts, each times its part of that.
    fronts: f32,
}

impl Paths {
    /// Lays out the arrays. The numbers are set at each depth.
    pub fn new(table: Table, jobs: usize, layout: &mut Layout) -> Self {
        let m = table.machines as usize;
        Self {
            table,
            side: 0,
            doubling: 1.0,
            excess_share: 0.0,
            work_weight: 0.0,
            climbs: layout.state(2 * m.next_multiple_of(16)),
            reliefs: layout.state(jobs),
            weights: [(); 3].map(|()| layout.staged(m)),
            gradient: layout.staged(m),
        }
    }

    /// Sums over all r ≤ t ≤ s in one sweep, since a path's weight is a product of three.
    #[inline(always)]
    pub fn estimate<T: Worker>(&self, worker: T, node: Staged<i32>) -> Estimate {
        let (table, side, m) = (&self.table, self.side as Index, self.table.machines());
        let ([fronts, works], [backs, back_works]) = (table.side(side), table.side(1 - side));
        let (zero, [leaving, staying, entering]) = (worker.all(0.0), self.weights);
        let (mut longest, mut work) = (three!(|_k| worker.all(0.0)), zero);
        for r in groups_of(m) {
            let done = node.sixteen(worker, works + r) + node.sixteen(worker, back_works + r);
            let lengths = [
                node.sixteen(worker, fronts + r) - self.climbs.sixteen(worker, r),
                table.loads.sixteen(worker, r) - done,
                node.sixteen(worker, backs + r)
                    - self.climbs.sixteen(worker, m.next_multiple_of(GROUP) + r),
            ];
            let machines = table.machines_from(r);
            let lengths = three!(|k| lengths[k].where_set(machines, zero));
            three!(|k| self.weights[k].set_sixteen(worker, r, lengths[k]));
            (longest, work) = (three!(|k| longest[k].max(lengths[k])), work + lengths[1]);
        }
        let (longest, rate) = (three!(|k| longest[k].greatest()), 1.0 / self.doubling);
        for r in groups_of(m) {
            three!(|k| {
                let rate = worker.all(if k == 1 { rate * self.excess_share } else { rate });
                let exponents =
                    (self.weights[k].sixteen(worker, r) - worker.all(longest[k])) * rate;
                self.weights[k].set_sixteen(worker, r, powers_of_two(worker, exponents));
            });
        }
        let (mut entered, mut stayed, mut weight, mut weighed_fronts) = (0.0, 0.0, 0.0, 0.0);
        for r in table.route(1 - side) {
            entered += entering.real(worker, r);
            stayed += staying.real(worker, r) * entered;
            let slope = leaving.real(worker, r) * stayed;
            self.gradient.set_real(worker, r, slope);
            weight += slope;
            weighed_fronts += slope * node.real(worker, fronts + r);
        }
        let mean_work = work.total() / m as f32 * (self.work_weight - self.excess_share);
        let longest = longest[0] + longest[2] + longest[1] * self.excess_share + mean_work;
        Estimate { length: longest + self.doubling * log2(weight), weight, fronts: weighed_fronts }
    }

    /// For each of so many groups: the fronts after each job, weighed by the gradient.
    #[inline(always)]
    fn fronts_after<T: Worker, const PAIR: bool>(
        &self,
        worker: T,
        node: Staged<i32>,
        first: Index,
    ) -> [T::Sixteen; 2] {
        let (table, side) = (&self.table, self.side as Index);
        let (mut done, mut after) = (two!(|_k| worker.all(0.0)), two!(|_k| worker.all(0.0)));
        for r in table.route(side) {
            let front = worker.all(node.real(worker, table.side(side)[0] + r));
            let slope = worker.all(self.gradient.real(worker, r));
            two!(|k| if PAIR || k == 0 {
                done[k] = done[k].max(front) + table.times(worker, first + k as Index, r);
                after[k] = after[k] + done[k] * slope;
            });
        }
        after
    }
}

impl Ranking for Paths {
    const NAME: &'static str = "flowshop_paths";
    type Room = ();

    #[inline(always)]
    fn append<T: Worker>(&self, worker: T, node: Staged<i32>, step: Step) {
        self.table.append(worker, node, step);
    }

    #[inline(always)]
    fn rank<T: Worker>(&self, node: Staged<i32>, children: &mut Children<T>, _: &mut ()) -> Index {
        let (worker, groups) = (children.worker, children.groups());
        let Estimate { length, weight, fronts } = self.estimate(worker, node);
        let (base, inverse) = (worker.all(length - fronts / weight), worker.all(1.0 / weight));
        // Two groups at a time, since each machine must wait for the one before.
        for first in (0..groups.div_ceil(2)).map(|pair| 2 * pair) {
            let after = match first + 1 < groups {
                true => self.fronts_after::<T, true>(worker, node, first),
                false => self.fronts_after::<T, false>(worker, node, first),
            };
            two!(|k| if first + (k as Index) < groups {
                let group = first + k as Index;
                let guides =
                    after[k] * inverse + base - self.reliefs.sixteen(worker, group * GROUP);
                children.offer(group, guides.max(worker.all(0.0)), children.eligible(group));
            });
        }
        self.side as Index
    }
}

/// The nodes of a depth have nearly the same work left, so the reliefs of the best one serve for
/// all. An item is a group of columns.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Reliefs(pub Beam, pub Paths);

impl Stage for Reliefs {
    const NAME: &'static str = "flowshop_reliefs";

    #[inline(always)]
    fn work<T: Worker>(&self, worker: T, groups: Range<Index>) {
        let Self(beam, paths) = self;
        let (table, side, [leaving, staying, entering]) =
            (&paths.table, paths.side as Index, paths.weights);
        beam.build(worker, paths, beam.tallies.get(worker, Tally::LEADER).index());
        let (all, mut entered, mut left) = (paths.estimate(worker, beam.node).weight, 0.0, 0.0);
        for s in table.route(1 - side) {
            entered += entering.real(worker, s);
            entering.set_real(worker, s, entered);
        }
        let evenly = (paths.work_weight - paths.excess_share) / table.machines as f32;
        for t in table.route(side) {
            left += leaving.real(worker, t);
            let met = left * staying.real(worker, t) * entering.real(worker, t) / all;
            staying.set_real(worker, t, paths.excess_share * met + evenly);
        }
        for group in groups {
            let mut reliefs = worker.all(0.0);
            for t in 0..table.machines() {
                reliefs =
                    reliefs + table.times(worker, group, t) * worker.all(staying.real(worker, t));
            }
            paths.reliefs.set_sixteen(worker, group * GROUP, reliefs);
        }
    }
}

/// Within 0.02%, from `LEAST_EXPONENT` to 0.
#[inline(always)]
pub fn powers_of_two<T: Worker>(worker: T, exponents: T::Sixteen) -> T::Sixteen {
    /// Adding this leaves the nearest whole number in a float's low bits, biased as an exponent is.
    const ROUNDER: f32 = ((3 << 22) + 127) as f32;
    let exponents = exponents.max(worker.all(LEAST_EXPONENT));
    let rounded = exponents + worker.all(ROUNDER);
    let rest = exponents - (rounded - worker.all(ROUNDER));
    let high = worker.all(0.242_211) + rest * worker.all(0.055_009);
    (worker.all(1.0) + rest * (worker.all(0.693_283) + rest * high))
        * rounded.low_bits_as_exponents()
}

/// Of a positive normal float, by the series of artanh around the nearest power of two.
#[inline(always)]
fn log2(value: f32) -> f32 {
    let exponent =
        (value.to_bits() as i32 - core::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let rest = f32::from_bits((value.to_bits() as i32 - (exponent << 23)) as u32);
    let ratio = (rest - 1.0) / (rest + 1.0);
    let series = 1.0 + ratio * ratio * (1.0 / 3.0 + ratio * ratio * (1.0 / 5.0));
    exponent as f32 + 2.0 * core::f32::consts::LOG2_E * ratio * series
}

#[cfg(test)]
mod tests {
    extern crate std;

    #[test]
    fn the_logarithm_agrees_with_the_librarys() {
        for value in (-10_000..2000).map(|k| (k as f32 / 100.0).exp2()) {
            assert!((super::log2(value) - value.log2()).abs() < 2e-5, "{value}");
        }
    }
}
