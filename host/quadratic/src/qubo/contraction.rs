//! Treats clusters of variables as single ones, and finds which of them to flip.

use super::energy::Graph;
use super::spins::Spins;
use warpsearch_base::Sampling;
use warpsearch_kernels::Stream;

/// The small model is annealed for this many sweeps, from the median cost of a flip down to this share of it.
const SWEEPS: u64 = 24;
const COLD_SHARE: f64 = 0.02;

/// The couplings and the linear terms of the model whose variables say which clusters are flipped.
fn contract(spins: &Spins<'_>, clusters: &[Vec<usize>]) -> (Graph, Vec<i64>) {
    let outside = clusters.len();
    let mut cluster_of = vec![outside; spins.signs.len()];
    (0..).zip(clusters).for_each(|(cluster, members)| {
        members.iter().for_each(|&member| cluster_of[member] = cluster)
    });
    let (mut sums, mut touched) = (vec![0; outside + 1], Vec::new());
    let row = |(own, members): (usize, &Vec<usize>)| {
        for &i in members {
            for &(j, coupling) in &spins.graph[i] {
                let other = cluster_of[j as usize];
                touched.extend((sums[other] == 0).then_some(other));
                sums[other] += coupling * i64::from(spins.signs[i] * spins.signs[j as usize]);
            }
        }
        sums[outside] = 0;
        let rise = std::mem::take(&mut sums[own]) / 2
            + members.iter().map(|&i| spins.rise(i)).sum::<i64>();
        (
            touched
                .drain(..)
                .map(|other| (other as u32, std::mem::take(&mut sums[other])))
                .filter(|entry| entry.1 != 0)
                .collect(),
            rise,
        )
    };
    clusters.iter().enumerate().map(row).unzip()
}

/// Flips the clusters that an anneal of the small model flips, unless that costs more.
pub fn flip_clusters(spins: &mut Spins<'_>, clusters: &[Vec<usize>], stream: Stream) {
    let (graph, rises) = contract(spins, clusters);
    let mut sizes: Vec<i64> = rises.iter().map(|rise| rise.abs()).collect();
    let hot = (*sizes.select_nth_unstable(rises.len() / 2).1).max(1) as f64;
    let mut small = Spins::new(&graph, &rises, &vec![1; rises.len()]);
    for sweep in 1..=SWEEPS {
        small.sweep(
            &Sampling::default(),
            hot * libm::pow(COLD_SHARE, sweep as f64 / SWEEPS as f64),
            stream.fork(sweep),
        );
    }
    small.descend();
    if small.cost <= 0 {
        clusters
            .iter()
            .zip(&small.signs)
            .filter(|(_, sign)| **sign < 0)
            .flat_map(|(members, _)| members)
            .for_each(|&i| spins.flip(i));
    }
}
