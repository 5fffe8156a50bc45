//! Textbook QUBO searches with incremental gains, for whole coefficients of moderate size.

use crate::Qubo;
use crate::qubo::signs::random_signs;
use warpsearch_family::textbook::Best;
use warpsearch_kernels::qubo::TabuSettings;
use warpsearch_kernels::{One, Scalar, Stream, exponential};
use warpsearch_runtime::engine::host_stream;

pub struct Textbook {
    /// The cost's coefficients: linear ones on the diagonal, and each coupling in both triangles.
    q: Vec<Vec<i32>>,
}

/// The values 0 and 1 of a solution in signs.
pub fn values_of((_, signs): &Best) -> Vec<i32> {
    signs.iter().map(|sign| (1 - sign) / 2).collect()
}

/// A solution in signs (1 − 2x), with the change in cost that each flip would make.
#[derive(Clone)]
struct Walker<'a> {
    q: &'a [Vec<i32>],
    signs: Vec<i32>,
    gains: Vec<i64>,
    cost: i64,
}

impl Walker<'_> {
    fn flip(&mut self, k: usize) {
        let (sign, gain) = (self.signs[k], self.gains[k]);
        for ((gain, other), entry) in self.gains.iter_mut().zip(&self.signs).zip(&self.q[k]) {
            *gain += i64::from(sign * other * entry);
        }
        (self.signs[k], self.gains[k]) = (-sign, -gain);
        self.cost += gain;
    }

    fn go_to(&mut self, signs: &[i32]) {
        (0..signs.len()).for_each(|k| {
            if self.signs[k] != signs[k] {
                self.flip(k)
            }
        });
    }

    fn improve(&self, best: &mut Best) -> bool {
        let better = self.cost < best.0;
        if better {
            *best = (self.cost, self.signs.clone());
        }
        better
    }
}

impl Textbook {
    pub fn new(qubo: &Qubo) -> Self {
        let mut q = vec![vec![0; qubo.size]; qubo.size];
        for &(i, j, value) in qubo.terms.iter() {
            let (i, j) = (i as usize, j as usize);
            q[i][j] += (qubo.sense.sign() * value as i64) as i32;
            q[j][i] = q[i][j];
        }
        Self { q }
    }

    fn start(&self, seed: u64, search: u64) -> Walker<'_> {
        let n = self.q.len();
        let mut walker = Walker {
            q: &self.q,
            signs: vec![1; n],
            gains: (0..n).map(|i| self.q[i][i].into()).collect(),
            cost: 0,
        };
        walker.go_to(&random_signs(n, host_stream(seed, search)));
        walker
    }

    #[cfg(test)]
    pub fn anneal(
        &self,
        cooling: warpsearch_kernels::Cooling,
        seed: u64,
        search: u64,
        proposals: u64,
    ) -> Best {
        let (mut walker, n) = (self.start(seed, search), self.q.len() as u64);
        let mut best = (walker.cost, walker.signs.clone());
        let cooling = warpsearch_kernels::Cooling { pace: 1.0 / proposals as f32, ..cooling };
        for step in 0..proposals {
            let (k, sweep) = (step % n, step - step % n);
            let (key, temperature) =
                (Stream::new(seed, search / 32).at(sweep), cooling.temperature(sweep as i64));
            let draw = (search % 32) as i32 + if key >> 63 == 0 { k as i32 } else { -1 - k as i32 };
            if walker.gains[k as usize] as f32
                <= warpsearch_kernels::allowance(Scalar, key, One(draw), temperature)
            {
                walker.flip(k as usize);
            }
            if k + 1 == n || step + 1 == proposals {
                walker.improve(&mut best);
            }
        }
        best
    }

    /// One process of D²TS, PEBTS or PITS.
    pub fn tabu<'a>(
        &'a self,
        settings: TabuSettings,
        weights: &'a [f32],
        seed: u64,
        search: u64,
    ) -> Process<'a> {
        let (walker, n) = (self.start(seed, search), self.q.len());
        let best = (walker.cost, walker.signs.clone());
        Process {
            walker,
            settings,
            weights,
            stream: Stream::new(seed, search),
            round_best: best.clone(),
            best,
            received: (i64::MAX, Vec::new()),
            pool: Vec::new(),
            free_from: vec![0; n],
            flips: vec![0; n],
            moves: 0,
            stale: 0,
        }
    }
}

pub struct Process<'a> {
    walker: Walker<'a>,
    settings: TabuSettings,
    weights: &'a [f32],
    stream: Stream,
    pub best: Best,
    pub received: Best,
    round_best: Best,
    pool: Vec<Best>,
    free_from: Vec<u64>,
    flips: Vec<i64>,
    moves: u64,
    stale: i64,
}

impl Process<'_> {
    fn elite(&self) -> &[i32] {
        if self.received.0 < self.best.0 { &self.received.1 } else { &self.best.1 }
    }

    pub fn run_until(&mut self, moves: u64) {
        while self.moves < moves {
            if self.stale > self.settings.cutoff {
                self.perturb();
            }
            let (mut choice, mut lowest, aspiration) =
                (None, i64::MAX, self.round_best.0 - self.walker.cost);
            for (k, (&gain, &free_from)) in
                self.walker.gains.iter().zip(&self.free_from).enumerate()
            {
                if gain < lowest && (free_from <= self.moves || gain < aspiration) {
                    (choice, lowest) = (Some(k), gain);
                }
            }
            if let Some(k) = choice {
                self.walker.flip(k);
                let bias = if self.walker.signs[k] == self.elite()[k] {
                    self.settings.elite_tenure
                } else {
                    0
                };
                self.free_from[k] = self.moves
                    + u64::from(
                        self.settings.tenure + bias + 1 + self.stream.below(self.moves, 10),
                    );
                self.flips[k] += 1;
            }
            self.stale = if self.walker.improve(&mut self.round_best) { 0 } else { self.stale + 1 };
            self.walker.improve(&mut self.best);
            self.moves += 1;
        }
    }

    fn perturb(&mut self) {
        let (stream, n) = (self.stream.fork(!self.moves), self.flips.len());
        let mut goal = self.best.1.clone();
        if self.settings.pool > 0 {
            let found = std::mem::replace(&mut self.round_best, (i64::MAX, Vec::new()));
            let is_new = !self.pool.contains(&found);
            if is_new && self.pool.len() < self.settings.pool as usize {
                self.pool.push(found);
            } else if let Some(worst) = self.pool.iter_mut().min_by_key(|member| -member.0)
                && is_new
                && found.0 < worst.0
            {
                *worst = found;
            }
            goal = self.pool[stream.below(0, self.pool.len() as u32) as usize].1.clone();
        }
        let (most, r) =
            (self.flips.iter().fold(1, |most, &flips| flips.max(most)), self.pool.len() as i64);
        let score = |i: usize| {
            let ones = self.pool.iter().filter(|member| member.1[i] < 0).count() as i64;
            let first = if r > 0 {
                65536 * ones * (r - ones) / (r * r)
            } else {
                65536 * i64::from(goal[i] != self.elite()[i])
            };
            first + i64::from(self.settings.frequency_weight) * (most - self.flips[i]) / most
        };
        let mut ranked: Vec<usize> = (0..n).collect();
        ranked.sort_by_cached_key(|&i| -score(i));
        let draw = |rank: usize| {
            exponential(Scalar, stream.at(1), One(rank as i32), self.weights[rank]).to_bits()
        };
        let mut drawn: Vec<_> =
            ranked.into_iter().enumerate().map(|(rank, i)| (draw(rank), i)).collect();
        drawn.sort_unstable();
        drawn[..self.settings.strength as usize].iter().for_each(|&(_, i)| goal[i] = -goal[i]);
        self.walker.go_to(&goal);
        self.walker.improve(&mut self.round_best);
        self.walker.improve(&mut self.best);
        self.free_from.fill(0);
        self.stale = 0;
    }
}
