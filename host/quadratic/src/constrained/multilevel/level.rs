//! A sparse binary model with a few rows, and the smaller one in which tied variables are merged.

use crate::constrained::presolve::row::Row;
use crate::qubo::energy::Graph;
use warpsearch_runtime::engine::Random;

/// A tie's strength is scaled by a random factor from this to 1, so that the levels vary.
const LEAST_FACTOR: f64 = 0.6;

#[derive(Default)]
pub struct Level {
    /// Where each variable's couplings start, and where the last end.
    starts: Vec<usize>,
    couplings: Vec<(u32, i64)>,
    pub linear: Vec<i64>,
    /// By variable, then row.
    factors: Vec<i64>,
    /// Each row's largest factor, and at least 1.
    pub largest: Vec<i64>,
    /// How many of the model's own variables each stands for.
    members: Vec<u32>,
}

impl Level {
    pub fn new(graph: &Graph, linear: &[i64], rows: &[Row]) -> Self {
        let mut factors = vec![0; graph.len() * rows.len()];
        for (at, row) in rows.iter().enumerate() {
            row.terms
                .iter()
                .for_each(|&(i, factor)| factors[i as usize * rows.len() + at] = factor);
        }
        let ends =
            graph.iter().scan(0, |end, row| Some(*end + row.len()).inspect(|&sum| *end = sum));
        let (starts, members) = ([0].into_iter().chain(ends).collect(), vec![1; graph.len()]);
        let level = Self {
            starts,
            couplings: graph.concat(),
            linear: linear.to_vec(),
            factors,
            members,
            largest: Vec::new(),
        };
        level.with_largest(rows.len())
    }

    fn with_largest(self, rows: usize) -> Self {
        let largest =
            |row| self.factors[row..].iter().step_by(rows).fold(1, |most, it| it.abs().max(most));
        Self { largest: (0..rows).map(largest).collect(), ..self }
    }

    pub fn size(&self) -> usize {
        self.linear.len()
    }

    pub fn couplings(&self, i: usize) -> &[(u32, i64)] {
        &self.couplings[self.starts[i]..self.starts[i + 1]]
    }

    pub fn factors(&self, i: usize) -> &[i64] {
        &self.factors[i * self.largest.len()..][..self.largest.len()]
    }

    /// Each variable's cluster, and their number. A variable that is still alone joins the neighbour
    /// that attracts it most for their sizes, among those of its own `kind`.
    pub fn clusters(
        &self,
        kinds: &[u8],
        most_members: u32,
        random: &mut Random,
    ) -> (Vec<u32>, usize) {
        let (mut cluster_of, mut sizes) = (vec![u32::MAX; self.size()], Vec::<u32>::new());
        let mut order: Vec<usize> = (0..self.size()).collect();
        random.shuffle(&mut order);
        for i in order {
            if cluster_of[i] != u32::MAX {
                continue;
            }
            let mut best = (0.0, i);
            for &(j, coupling) in self.couplings(i) {
                let j = j as usize;
                let size = *sizes.get(cluster_of[j] as usize).unwrap_or(&self.members[j]);
                if coupling < 0 && kinds[i] == kinds[j] && size + self.members[i] <= most_members {
                    let luck = LEAST_FACTOR + (1.0 - LEAST_FACTOR) * random.share();
                    let strength = luck * (coupling as f64).powi(2) / f64::from(size);
                    best = if strength > best.0 { (strength, j) } else { best };
                }
            }
            if cluster_of[best.1] == u32::MAX {
                cluster_of[best.1] = sizes.len() as u32;
                sizes.push(self.members[best.1]);
            }
            if best.1 != i {
                cluster_of[i] = cluster_of[best.1];
                sizes[cluster_of[i] as usize] += self.members[i];
            }
        }
        (cluster_of, sizes.len())
    }

    /// The level in which each cluster's variables are one. Every solution keeps its cost and its rows' sums.
    pub fn merged(&self, cluster_of: &[u32], count: usize) -> Self {
        let rows = self.largest.len();
        let (linear, factors, members) = (vec![0; count], vec![0; count * rows], vec![0; count]);
        let mut coarse = Self { starts: vec![0], linear, factors, members, ..Self::default() };
        // Each cluster's variables, as a chain.
        let (mut firsts, mut nexts) = (vec![usize::MAX; count], vec![usize::MAX; self.size()]);
        for (i, &cluster) in cluster_of.iter().enumerate() {
            nexts[i] = std::mem::replace(&mut firsts[cluster as usize], i);
        }
        // One past where a cluster's coupling lies, if that is in the current row.
        let mut ends = vec![0; count];
        for (own, mut i) in firsts.into_iter().enumerate() {
            while i != usize::MAX {
                coarse.linear[own] += self.linear[i];
                coarse.members[own] += self.members[i];
                let sums = coarse.factors[own * rows..].iter_mut();
                sums.zip(self.factors(i)).for_each(|(sum, factor)| *sum += factor);
                for &(j, coupling) in self.couplings(i) {
                    let other = cluster_of[j as usize] as usize;
                    if other == own {
                        coarse.linear[own] += if (j as usize) < i { coupling } else { 0 };
                    } else if ends[other] > coarse.starts[own] {
                        coarse.couplings[ends[other] - 1].1 += coupling;
                    } else {
                        coarse.couplings.push((other as u32, coupling));
                        ends[other] = coarse.couplings.len();
                    }
                }
                i = nexts[i];
            }
            coarse.starts.push(coarse.couplings.len());
        }
        coarse.with_largest(rows)
    }
}
