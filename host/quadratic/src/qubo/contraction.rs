//! Treats clusters of variables as single ones, and finds which of them to flip.

use super::energy::Graph;
use super::spins::Spins;
use warpsearch_base::Sampling;
use warpsearch_kernels::Stream;

/// The small model is annealed for this many sweeps, from the median cost of a flip down to this share of it.
const SWEEPS: u64 = 24;
const COLD_SHARE: f64 = 0.02;

/// Gives the terms of the model whose variables say which `clusters` of a solution are flipped: each
/// linear term as (a, a, value), and each coupling from both ends. `delta` is the cost of flipping one
/// variable, and `row` has its couplings. Returns each variable's cluster.
pub fn contract<Row: Iterator<Item = (usize, i64)>>(
    signs: &[i32],
    delta: impl Fn(usize) -> i64,
    row: impl Fn(usize) -> Row,
    clusters: &[impl AsRef<[usize]>],
    mut term: impl FnMut(usize, usize, i64),
) -> Vec<usize> {
    let outside = clusters.len();
    let mut cluster_of = vec![outside; signs.len()];
    for (cluster, members) in clusters.iter().enumerate() {
        members.as_ref().iter().for_each(|&member| cluster_of[member] = cluster);
    }
    let (mut sums, mut touched) = (vec![0; outside + 1], Vec::new());
    for (own, members) in clusters.iter().map(AsRef::as_ref).enumerate() {
        for &i in members {
            for (j, coupling) in row(i) {
                let other = cluster_of[j];
                touched.extend((sums[other] == 0).then_some(other));
                sums[other] += coupling * i64::from(signs[i] * signs[j]);
            }
        }
        sums[outside] = 0;
        // A coupling within a cluster is seen from both ends.
        let within = std::mem::take(&mut sums[own]) / 2;
        term(own, own, within + members.iter().map(|&i| delta(i)).sum::<i64>());
        for other in touched.drain(..) {
            match std::mem::take(&mut sums[other]) {
                0 => {}
                coupling => term(own, other, coupling),
            }
        }
    }
    cluster_of
}

/// Flips the clusters that an anneal of the small model flips, unless that costs more.
pub fn flip_clusters(
    whole: &Graph,
    spins: &mut Spins<'_>,
    clusters: &[Vec<usize>],
    stream: Stream,
) {
    let (mut graph, mut changes): (Graph, _) = (vec![Vec::new(); clusters.len()], Vec::new());
    let row = |i: usize| whole[i].iter().map(|&(j, coupling)| (j as usize, coupling));
    let term = |a: usize, b: usize, value| {
        if a == b { changes.push(value) } else { graph[a].push((b as u32, value)) }
    };
    contract(&spins.signs, |i| spins.delta(i), row, clusters, term);
    let mut sizes: Vec<i64> = changes.iter().map(|change| change.abs()).collect();
    let hot = (*sizes.select_nth_unstable(changes.len() / 2).1).max(1) as f64;
    let mut small = Spins::new(&graph, &changes, &vec![1; changes.len()]);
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
