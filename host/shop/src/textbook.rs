//! Textbook flow-shop searches, with Taillard's tables for the makespan.

use crate::methods::times::Times;
use warpsearch_kernels::{Cooling, One, Scalar, Stream, allowance};

pub struct Textbook<'a> {
    times: &'a Times,
    heads: Vec<i64>,
    tails: Vec<i64>,
    /// The insertions priced so far.
    pub priced: u64,
}

/// A cost, a rank among equals, and the two places.
type Move = (i64, u32, usize, usize);

fn relocate(order: &mut Vec<i32>, from: usize, to: usize) {
    let job = order.remove(from);
    order.insert(to, job);
}

impl<'a> Textbook<'a> {
    pub fn new(times: &'a Times) -> Self {
        let table = vec![0; (times.jobs + 1) * times.machines];
        Self { times, heads: table.clone(), tails: table, priced: 0 }
    }

    /// The cost with `job` at each place of `rest`.
    fn insertions(&mut self, rest: &[i32], job: i32) -> Vec<i64> {
        let (m, times) = (self.times.machines, self.times);
        self.priced += rest.len() as u64 + 1;
        if !times.is_plain() || times.flowtime {
            return (0..=rest.len())
                .map(|k| times.cost(&[&rest[..k], &[job], &rest[k..]].concat()))
                .collect();
        }
        let row = |job: i32| &times.values[job as usize * m..][..m];
        self.tails[rest.len() * m..][..m].fill(0);
        for (k, back) in (0..rest.len()).zip((0..rest.len()).rev()) {
            let ((above, heads), (tails, below)) =
                (self.heads[k * m..].split_at_mut(m), self.tails[back * m..].split_at_mut(m));
            let (mut head, mut tail) = (0, 0);
            for ((cell, &above), time) in heads.iter_mut().zip(&*above).zip(row(rest[k])) {
                head = time + above.max(head);
                *cell = head;
            }
            for ((cell, &below), time) in
                tails.iter_mut().zip(&below[..m]).zip(row(rest[back])).rev()
            {
                tail = time + below.max(tail);
                *cell = tail;
            }
        }
        let makespan = |(heads, tails): (&[i64], &[i64])| {
            let cells = heads.iter().zip(tails).zip(row(job));
            cells.fold((0, 0), |(done, longest): (i64, i64), ((&head, tail), time)| {
                let done = time + head.max(done);
                (done, longest.max(done + tail))
            })
        };
        self.heads
            .chunks(m)
            .zip(self.tails.chunks(m))
            .take(rest.len() + 1)
            .map(|rows| makespan(rows).1)
            .collect()
    }

    /// The best insertion among those of `jobs` that `admits`. `draw` ranks the jobs for ties.
    fn scan(
        &mut self,
        order: &[i32],
        jobs: std::ops::Range<usize>,
        draw: u64,
        admits: impl Fn(usize, usize, i64) -> bool,
    ) -> Option<Move> {
        let best_of = |from: usize| {
            let costs =
                self.insertions(&[&order[..from], &order[from + 1..]].concat(), order[from]);
            let rank =
                (from as u32).wrapping_add(draw as u32).wrapping_mul((draw >> 32) as u32 | 1) >> 17;
            let (cost, to) =
                costs.into_iter().zip(0..).filter(|&(cost, to)| admits(from, to, cost)).min()?;
            Some((cost, rank, from, to))
        };
        jobs.filter_map(best_of).min()
    }

    pub fn neh(&mut self) -> Vec<i32> {
        let mut order = self.times.insertion_order();
        for last in 1..order.len() {
            let (.., to) = self
                .scan(&order[..=last], last..last + 1, 0, |_, _, _| true)
                .expect("there is a place");
            relocate(&mut order, last, to);
        }
        order
    }

    /// Iterated greedy from the NEH order.
    pub fn greedy(
        &mut self,
        temperature: Cooling,
        removals: usize,
        stream: Stream,
        rounds: u64,
    ) -> Vec<i32> {
        let (n, mut order) = (self.times.jobs, self.neh());
        let width = if !self.times.suits_taillard() { 1 } else { n.div_ceil(n.div_ceil(32)) };
        let mut cost = self.times.cost(&order);
        let (mut best, mut accepted, mut scans) =
            ((cost, order.clone()), (cost, order.clone()), 0..);
        for round in 0..rounds {
            let (mut stale, mut first) = (0, 0);
            while stale < n {
                let (jobs, draw) =
                    (first..n.min(first + width), stream.at(scans.next().unwrap_or(0)));
                (stale, first) = (stale + jobs.len(), jobs.end % n);
                if let Some((new, _, from, to)) =
                    self.scan(&order, jobs, draw, |from, to, new| from != to && new <= cost)
                {
                    relocate(&mut order, from, to);
                    (stale, cost) = (if new < cost { 0 } else { stale }, new);
                }
                if cost < best.0 {
                    best = (cost, order.clone());
                }
            }
            let draws = stream.fork(!round);
            if (cost - accepted.0) as f32
                <= allowance(Scalar, draws.at(0), One(0), temperature.temperature(0))
            {
                accepted = (cost, order.clone());
            }
            order.clone_from(&accepted.1);
            (0..removals).for_each(|k| {
                relocate(&mut order, draws.below(1 + k as u64, (n - k) as u32) as usize, n - 1)
            });
            for last in n - removals..n {
                let (new, .., to) = self
                    .scan(&order[..=last], last..last + 1, 0, |_, _, _| true)
                    .expect("there is a place");
                relocate(&mut order, last, to);
                (cost, _) = (new, scans.next());
            }
            if cost < best.0 && round + 1 < rounds {
                best = (cost, order.clone());
            }
        }
        best.1
    }

    /// Steepest descent, or with `tabu` tabu search.
    #[cfg(test)]
    pub fn walk(
        &mut self,
        mut order: Vec<i32>,
        tabu: bool,
        stream: Stream,
        moves: u64,
    ) -> Vec<i32> {
        let n = order.len();
        let (mut best, mut free_from) = ((self.times.cost(&order), order.clone()), vec![0; n]);
        for step in 0..moves {
            let admits = |from: usize, to, cost| {
                from != to && (cost < best.0 || (tabu && free_from[order[from] as usize] <= step))
            };
            let Some((cost, _, from, to)) = self.scan(&order, 0..n, stream.at(step), admits) else {
                continue;
            };
            free_from[order[from] as usize] =
                step + 2 + u64::from(stream.below(!step, n.div_ceil(2).min(16) as u32));
            relocate(&mut order, from, to);
            if cost < best.0 {
                best = (cost, order.clone());
            }
        }
        best.1
    }

    #[cfg(test)]
    pub fn anneal(&self, mut order: Vec<i32>, stream: Stream, proposals: u64) -> Vec<i32> {
        let (n, cooling) =
            (order.len() as u32, Cooling { pace: 1.0 / proposals as f32, ..self.times.schedule() });
        let mut best = order.clone();
        for step in 0..proposals {
            let (from, other) = (stream.fork(step).below(0, n), stream.fork(step).below(1, n - 1));
            let mut proposal = order.clone();
            relocate(&mut proposal, from as usize, (other + u32::from(other >= from)) as usize);
            let delta = self.times.cost(&proposal) - self.times.cost(&order);
            if delta as f32
                <= allowance(Scalar, stream.at(step), One(0), cooling.temperature(step as i64))
            {
                order = proposal;
            }
            if self.times.cost(&order) < self.times.cost(&best) {
                best.clone_from(&order);
            }
        }
        best
    }
}
