//! A flow shop of few jobs, ordered from the front.

use crate::FlowShop;
use warpsearch_base::Objective;
use warpsearch_family::exact::integers::{Integer, Places, total_magnitude, with_integer};
use warpsearch_family::exact::tree::{Ranked, Request, Tree};
use warpsearch_kernels::flowshop::{Arrival, Rule};

pub fn search(shop: &FlowShop, request: Request<'_>) -> Ranked {
    let times = Places::of(shop.all_times());
    let weights = Places::of(shop.weights.iter().copied());
    let latest: f64 = shop.all_times().map(f64::abs).sum();
    let digits =
        times.digits(latest) + weights.digits(total_magnitude(&shop.weights) + shop.jobs as f64);
    with_integer!(digits, search_in(shop, [times, weights], request))
}

#[derive(Clone, Copy)]
struct Job<N> {
    release: N,
    due: N,
    weight: N,
    /// Its time on all machines.
    length: N,
}

struct Sequence<N> {
    machines: usize,
    rule: Rule,
    is_sum: bool,
    jobs: Vec<Job<N>>,
    times: Vec<N>,
    /// By machine, the job before and the job after. Job number n is the initial state.
    setups: Vec<N>,
    /// By job and machine: its time and its shortest set-up there, and its time on the later machines.
    loads: Vec<N>,
    tails: Vec<N>,
    /// The jobs before a depth are placed.
    order: Vec<usize>,
    /// By depth and machine: when it is free, and the load that is left.
    fronts: Vec<N>,
    left: Vec<N>,
}

fn search_in<N: Integer>(
    shop: &FlowShop,
    [places, weights]: [Places; 2],
    request: Request<'_>,
) -> Ranked {
    let (n, m) = (shop.jobs, shop.machines);
    let whole =
        |values: &[f64]| values.iter().map(|&value| places.whole(value)).collect::<Vec<N>>();
    let setup = |at: usize| {
        shop.setup(at / n / (n + 1), Some(at / n % (n + 1)).filter(|&before| before < n), at % n)
    };
    let setups: Vec<f64> =
        (0..if shop.has_setups() { m * (n + 1) * n } else { 0 }).map(setup).collect();
    let (times, setups) = (whole(&shop.times), whole(&setups));
    let (mut loads, mut tails, mut left) =
        (times.clone(), vec![N::ZERO; n * m], vec![N::ZERO; (n + 1) * m]);
    for (job, machine) in (0..n).flat_map(|job| (0..m).rev().map(move |machine| (job, machine))) {
        let (at, others) = (job * m + machine, (0..n).filter(|&before| before != job));
        let setup =
            others.filter_map(|before| setups.get((machine * (n + 1) + before) * n + job)).min();
        loads[at] = loads[at] + setup.copied().unwrap_or(N::ZERO);
        left[machine] = left[machine] + loads[at];
        if machine > 0 {
            tails[at - 1] = tails[at] + times[at];
        }
    }
    let job = |job: usize| Job {
        release: places.whole(shop.release.get(job).copied().unwrap_or(0.0)),
        due: places.whole(shop.weight_and_due(job).1),
        weight: weights.whole(shop.weight_and_due(job).0),
        length: tails[job * m] + times[job * m],
    };
    let (jobs, is_sum) = ((0..n).map(job).collect(), shop.objective != Objective::Makespan);
    let (order, fronts) = ((0..n).collect(), vec![N::ZERO; (n + 1) * m]);
    let mut tree = Tree::new(request);
    Sequence {
        machines: m,
        rule: shop.rule,
        is_sum,
        jobs,
        times,
        setups,
        loads,
        tails,
        order,
        fronts,
        left,
    }
    .descend(&mut tree, 0, N::ZERO)?;
    tree.ranked()
}

impl<N: Integer> Sequence<N> {
    fn descend(&mut self, tree: &mut Tree<'_, N>, depth: usize, cost: N) -> Option<()> {
        let n = self.order.len();
        if depth == n {
            tree.keep(cost, self.order.iter().map(|&job| job as i32).collect());
            return Some(());
        }
        for choice in depth..n {
            self.order.swap(depth, choice);
            tree.spend(8 + (2 + n - depth) * self.machines)?;
            let end = self.append(depth);
            let cost = if self.is_sum { cost + self.cost_of(self.order[depth], end) } else { end };
            if tree.admits(self.bound(depth + 1, cost)) {
                self.descend(tree, depth + 1, cost)?;
            }
            self.order.swap(depth, choice);
        }
        Some(())
    }

    fn cost_of(&self, job: usize, end: N) -> N {
        (end - self.jobs[job].due).max(N::ZERO) * self.jobs[job].weight
    }

    /// Schedules the job at this depth, and returns its end.
    fn append(&mut self, depth: usize) -> N {
        let (n, m, job) = (self.order.len(), self.machines, self.order[depth]);
        let before = depth.checked_sub(1).map_or(n, |last| self.order[last]);
        let (fronts, next) = self.fronts[depth * m..].split_at_mut(m);
        let setup =
            |machine: usize| self.setups.get((machine * (n + 1) + before) * n + job).copied();
        let arrival = Arrival {
            machines: m,
            release: self.jobs[job].release,
            time: |machine: usize| self.times[job * m + machine],
            ready: |machine: usize| fronts[machine] + setup(machine).unwrap_or(N::ZERO),
            later: N::max,
        };
        self.rule.pass(arrival, |machine, stay| {
            let at = depth * m + machine;
            (next[machine], self.left[at + m]) =
                (stay.leave, self.left[at] - self.loads[job * m + machine]);
        })
    }

    /// Each open job ends no earlier than if it came next, and the last no earlier than each
    /// machine's load allows.
    fn bound(&self, depth: usize, cost: N) -> N {
        let (m, open) = (self.machines, &self.order[depth..]);
        let (fronts, left) = (&self.fronts[depth * m..][..m], &self.left[depth * m..][..m]);
        if self.is_sum {
            let end = |job: usize| {
                let through =
                    |r: usize| fronts[r] + self.loads[job * m + r] + self.tails[job * m + r];
                (0..m).map(through).fold(self.jobs[job].release + self.jobs[job].length, N::max)
            };
            return open.iter().fold(cost, |bound, &job| bound + self.cost_of(job, end(job)));
        }
        let last_end = |r: usize| {
            Some(fronts[r] + left[r] + open.iter().map(|&job| self.tails[job * m + r]).min()?)
        };
        (0..m).filter_map(last_end).fold(cost, N::max)
    }
}
