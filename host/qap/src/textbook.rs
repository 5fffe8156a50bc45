//! Textbook QAP searches, for square instances of whole numbers to be minimised.

use crate::Qap;
use crate::methods::search::tabu_settings;
use crate::methods::temperature::schedule;
use crate::methods::terms::Terms;
use warpsearch_family::textbook::Best;
use warpsearch_kernels::qap::TabuSettings;
use warpsearch_kernels::{Cooling, One, Scalar, Stream, allowance};
use warpsearch_runtime::engine::{host_stream, random_permutation, unchecked};

pub struct Textbook {
    n: usize,
    a: Vec<Vec<i64>>,
    b: Vec<Vec<i64>>,
    /// The transposes, so that every inner loop runs along rows.
    a_t: Vec<Vec<i64>>,
    b_t: Vec<Vec<i64>>,
    cooling: Cooling,
    /// The unit that temperatures are given in, as a fraction of the objective's.
    unit: (i64, i64),
}

impl Textbook {
    pub fn new(qap: &Qap) -> Self {
        let n = qap.locations;
        let rows = |matrix: &[f64]| {
            matrix.chunks(n).map(|row| row.iter().map(|&v| v as i64).collect()).collect()
        };
        let terms = unchecked(|check| Terms::new(qap, check)).expect("it allocates nothing large");
        let unit = (terms.units.step as i64, terms.units.factor as i64);
        let columns = |matrix: &[f64]| {
            (0..n).map(|j| (0..n).map(|i| matrix[i * n + j] as i64).collect()).collect()
        };
        let (a_t, b_t) = (columns(&qap.flow), columns(&qap.distance));
        Self {
            n,
            a: rows(&qap.flow),
            b: rows(&qap.distance),
            a_t,
            b_t,
            cooling: schedule(&terms),
            unit,
        }
    }

    fn start(&self, seed: u64, search: u64) -> (Vec<usize>, i64, Best) {
        let start = random_permutation(self.n, host_stream(seed, search));
        let p: Vec<usize> = start.iter().map(|&l| l as usize).collect();
        let row = |i: usize| (0..self.n).map(|j| self.a[i][j] * self.b[p[i]][p[j]]).sum::<i64>();
        let cost = (0..self.n).map(row).sum();
        (p, cost, (cost, start))
    }

    /// The cost of swapping i < j, in O(n).
    fn delta(&self, p: &[usize], i: usize, j: usize) -> i64 {
        let (n, u, v) = (self.n, p[i], p[j]);
        let (a_i, a_j, at_i, at_j) =
            (&self.a[i][..n], &self.a[j][..n], &self.a_t[i][..n], &self.a_t[j][..n]);
        let (b_u, b_v, bt_u, bt_v) =
            (&self.b[u][..n], &self.b[v][..n], &self.b_t[u][..n], &self.b_t[v][..n]);
        let mut delta =
            (a_i[i] - a_j[j]) * (b_v[v] - b_u[u]) + (a_i[j] - a_j[i]) * (b_v[u] - b_u[v]);
        for others in [0..i, i + 1..j, j + 1..n] {
            for (k, &l) in others.clone().zip(&p[others]) {
                delta += (at_i[k] - at_j[k]) * (bt_v[l] - bt_u[l])
                    + (a_i[k] - a_j[k]) * (b_v[l] - b_u[l]);
            }
        }
        delta
    }

    /// Taillard's update after the swap of r and s: O(1) for each pair apart from them.
    fn update(&self, deltas: &mut [Vec<i64>], p: &[usize], r: usize, s: usize) {
        let (n, u, v) = (self.n, p[r], p[s]);
        let (a_r, a_s, at_r, at_s) =
            (&self.a[r][..n], &self.a[s][..n], &self.a_t[r][..n], &self.a_t[s][..n]);
        let (b_u, b_v, bt_u, bt_v) =
            (&self.b[u][..n], &self.b[v][..n], &self.b_t[u][..n], &self.b_t[v][..n]);
        for (j, row) in deltas.iter_mut().enumerate() {
            for (i, delta) in row.iter_mut().enumerate() {
                if i == r || i == s || j == r || j == s {
                    *delta = self.delta(p, i, j);
                } else {
                    let (k, l) = (p[i], p[j]);
                    *delta += (a_r[i] - a_r[j] + a_s[j] - a_s[i])
                        * (b_v[k] - b_v[l] + b_u[l] - b_u[k])
                        + (at_r[i] - at_r[j] + at_s[j] - at_s[i])
                            * (bt_v[k] - bt_v[l] + bt_u[l] - bt_u[k]);
                }
            }
        }
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        (1..self.n).flat_map(|j| (0..j).map(move |i| (i, j)))
    }

    #[cfg(test)]
    pub fn descend(&self, seed: u64, search: u64, moves: u64) -> Best {
        let (mut p, mut cost, mut best) = self.start(seed, search);
        for _ in 0..moves {
            match self.pairs().map(|(i, j)| (self.delta(&p, i, j), j, i)).min() {
                Some((delta, j, i)) if delta < 0 => {
                    make(&mut p, &mut cost, &mut best, (i, j, delta))
                }
                _ => break,
            }
        }
        best
    }

    pub fn tabu(&self, seed: u64, search: u64, moves: u64) -> Best {
        let (n, TabuSettings { longest_tenure, horizon }) = (self.n, tabu_settings(self.n));
        let (mut p, mut cost, mut best) = self.start(seed, search);
        let mut deltas: Vec<Vec<i64>> =
            (0..n).map(|j| (0..j).map(|i| self.delta(&p, i, j)).collect()).collect();
        let mut barred: Vec<Vec<i64>> =
            (0..n).map(|i| (0..n).map(|l| -((n * i + l) as i64)).collect()).collect();
        for now in 1..=moves as i64 {
            let (mut choice, mut lowest, mut aspired_before) = (None, i64::MAX, false);
            for (j, row) in deltas.iter().enumerate() {
                for (i, &delta) in row.iter().enumerate() {
                    let oldest = barred[i][p[j]].min(barred[j][p[i]]);
                    let aspired = oldest < now - horizon as i64 || cost + delta < best.0;
                    let wins = if aspired {
                        !aspired_before || delta < lowest
                    } else {
                        !aspired_before && oldest < now && delta < lowest
                    };
                    if wins {
                        (choice, lowest, aspired_before) = (Some((i, j)), delta, aspired);
                    }
                }
            }
            let Some((r, s)) = choice else { continue };
            let draw = Stream::new(seed, search).at(now as u64 - 1);
            let tenure = |bits: u64| {
                ((((bits & 0xFFFF).pow(3) >> 16) * u64::from(longest_tenure)) >> 32) as i64
            };
            barred[r][p[r]] = now + tenure(draw);
            barred[s][p[s]] = now + tenure(draw >> 32);
            make(&mut p, &mut cost, &mut best, (r, s, lowest));
            self.update(&mut deltas, &p, r, s);
        }
        best
    }

    pub fn anneal(&self, seed: u64, search: u64, proposals: u64) -> Best {
        let (mut p, mut cost, mut best) = self.start(seed, search);
        let cooling = Cooling { pace: 1.0 / proposals as f32, ..self.cooling };
        let (mut key, mut temperature) = (0, 0.0);
        for (step, (i, j)) in (0..proposals).zip(self.pairs().cycle()) {
            if i == 0 {
                (key, temperature) =
                    (Stream::new(seed, search).at(step), cooling.temperature(step as i64));
            }
            let delta = self.delta(&p, i, j);
            let change = (delta * self.unit.1) as f32 / self.unit.0 as f32;
            if change <= allowance(Scalar, key, One(i as i32), temperature) {
                make(&mut p, &mut cost, &mut best, (i, j, delta));
            }
        }
        best
    }
}

fn make(p: &mut [usize], cost: &mut i64, best: &mut Best, (i, j, delta): (usize, usize, i64)) {
    p.swap(i, j);
    *cost += delta;
    if *cost < best.0 {
        *best = (*cost, p.iter().map(|&l| l as i32).collect());
    }
}
