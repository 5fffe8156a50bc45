//! Nested distances, as of cores in nodes in racks. No single swap moves what a whole group holds, so each
//! level of groups is a small assignment problem of its own.

use super::terms::{Terms, each_row};
use warpsearch_base::permutation::inverse;
use warpsearch_kernels::Stream;
use warpsearch_runtime::engine::{Check, Flow, Random, UnionFind};

/// Above this size the search for levels would take too long.
const MOST_SIZE: usize = 300;
/// Groups form a level if the next link between two of them is this many times as long as any within.
const GAP: f64 = 1.6;
/// A level's groups change places at random up to so many times, before a descent.
const MOST_KICKS: usize = 3;

pub struct Nesting {
    /// The roles of the two matrices may have been exchanged.
    of_flows: bool,
    /// The matrix that is not nested.
    other: Vec<f32>,
    levels: Vec<Level>,
}

struct Level {
    groups: Vec<Vec<usize>>,
    /// The mean between two groups.
    distances: Vec<f32>,
}

impl Nesting {
    pub fn find(terms: &Terms<'_>, check: Check<'_>) -> Flow<Option<Self>> {
        let n = terms.size;
        if n > MOST_SIZE || !terms.linear().is_empty() {
            return Ok(None);
        }
        let (mut flows, mut distances) = (Vec::new(), Vec::new());
        each_row(n, check, |i| {
            flows.extend((0..n).map(|j| terms.flow_between(i, j) as f32));
            distances.extend((0..n).map(|j| terms.distance_between(i, j) as f32));
        })?;
        Ok([(false, &distances, &flows), (true, &flows, &distances)].into_iter().find_map(
            |(of_flows, own, other)| {
                let levels = levels(own, n);
                (!levels.is_empty()).then(|| Self { of_flows, other: other.clone(), levels })
            },
        ))
    }

    pub fn depth(&self) -> usize {
        self.levels.len()
    }

    /// The assignment with the contents of one level's groups kicked about, and then those of that
    /// level and of each finer one put in order.
    pub fn regroup(&self, assignment: &[i32], stream: Stream) -> Vec<i32> {
        let mut random = Random::new(stream);
        let mut matched = if self.of_flows { assignment.to_vec() } else { inverse(assignment) };
        let (coarsest, mut kicks) = (random.below(self.levels.len()), 1 + random.below(MOST_KICKS));
        for level in self.levels[..=coarsest].iter().rev() {
            level.descend(&self.other, &mut matched, std::mem::take(&mut kicks), &mut random);
        }
        if self.of_flows { matched } else { inverse(&matched) }
    }
}

impl Level {
    /// `matched` has the row of the `other` matrix that goes with each row of the nested one.
    fn descend(&self, other: &[f32], matched: &mut [i32], kicks: usize, random: &mut Random) {
        let Self { groups, distances } = self;
        let held: Vec<Vec<_>> = groups
            .iter()
            .map(|group| group.iter().map(|&i| matched[i] as usize).collect())
            .collect();
        let (k, mut flows) = (groups.len(), sums(other, matched.len(), &held));
        let mut swap = |flows: &mut [f32], [a, b]: [usize; 2]| {
            groups[a].iter().zip(&groups[b]).for_each(|(&i, &j)| matched.swap(i, j));
            (0..k).for_each(|c| flows.swap(a * k + c, b * k + c));
            (0..k).for_each(|c| flows.swap(c * k + a, c * k + b));
        };
        let pairs = (0..k).flat_map(|a| (0..a).map(move |b| [a, b]));
        let mut pairs: Vec<_> =
            pairs.filter(|&[a, b]| groups[a].len() == groups[b].len()).collect();
        let kicked: Vec<_> = (0..kicks).map(|_| pairs[random.below(pairs.len())]).collect();
        kicked.iter().for_each(|&pair| swap(&mut flows, pair));
        // One group stays where it was kicked, or the descent would mostly undo that.
        pairs.retain(|pair| kicked.last().is_none_or(|last| !pair.contains(&last[0])));
        // Rounding could keep an unbounded descent going.
        for _ in 0..k {
            let mut has_gained = false;
            for &pair in &pairs {
                if delta(&flows, distances, k, pair) < 0.0 {
                    swap(&mut flows, pair);
                    has_gained = true;
                }
            }
            if !has_gained {
                break;
            }
        }
    }
}

/// Both matrices are symmetric, with zeros on their diagonals.
fn delta(flows: &[f32], distances: &[f32], k: usize, [a, b]: [usize; 2]) -> f32 {
    let [flows_a, flows_b, from_a, from_b] =
        [(flows, a), (flows, b), (distances, a), (distances, b)]
            .map(|(of, row)| &of[row * k..][..k]);
    let dot = |flows, distances| sum_of(flows, distances, |flow, distance| flow * distance);
    let crossed = dot(flows_a, from_b) + dot(flows_b, from_a) + 2.0 * flows_a[b] * from_a[b];
    crossed - dot(flows_a, from_a) - dot(flows_b, from_b)
}

/// In eight parts, which a compiler may turn into vectors without changing the result.
fn sum_of(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    let (((a, a_rest), (b, b_rest)), mut parts) =
        ((a.as_chunks::<8>(), b.as_chunks::<8>()), [0.0; 8]);
    for (a, b) in a.iter().zip(b) {
        parts = std::array::from_fn(|k| parts[k] + term(a[k], b[k]));
    }
    a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b)).chain(parts).sum()
}

/// Between each two groups.
fn sums(matrix: &[f32], n: usize, groups: &[Vec<usize>]) -> Vec<f32> {
    let (k, mut sums, mut row) = (groups.len(), Vec::new(), vec![0.0; n]);
    for (own, group) in groups.iter().enumerate() {
        row.fill(0.0);
        group.iter().for_each(|&i| {
            row.iter_mut().zip(&matrix[i * n..]).for_each(|(sum, entry)| *sum += entry)
        });
        sums.extend(groups.iter().map(|other| other.iter().map(|&j| row[j]).sum::<f32>()));
        sums[own * k + own] = 0.0;
    }
    sums
}

/// The finest first. Groups of similar rows are found by single linkage, along a spanning tree of the shortest links.
fn levels(distances: &[f32], n: usize) -> Vec<Level> {
    let unlikeness = |i: usize, j: usize| {
        let [own, other] = [i, j].map(|row| &distances[row * n..][..n]);
        sum_of(own, other, |a, b| (a - b).abs()) - 2.0 * own[j].abs()
    };
    let (mut outside, mut links) =
        (Vec::from_iter((1..n).map(|i| (unlikeness(0, i), 0, i))), Vec::new());
    while let Some(nearest) =
        (0..outside.len()).min_by(|&a, &b| outside[a].0.total_cmp(&outside[b].0))
    {
        let link @ (_, _, new) = outside.swap_remove(nearest);
        for link in &mut outside {
            let length = unlikeness(new, link.2);
            *link = if length < link.0 { (length, new, link.2) } else { *link };
        }
        links.push(link);
    }
    links.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut levels = Vec::new();
    for (last, pair) in links.windows(2).enumerate() {
        if f64::from(pair[1].0) > GAP * f64::from(pair[0].0.max(0.0))
            && (3..=n / 2).contains(&(n - 1 - last))
        {
            let mut partition = UnionFind::singletons(n);
            links[..=last].iter().for_each(|link| _ = partition.join(link.1, link.2));
            let groups = partition.sets(0..n);
            let sizes =
                groups.iter().flat_map(|a| groups.iter().map(|b| (a.len() * b.len()) as f32));
            let distances: Vec<f32> = sums(distances, n, &groups)
                .into_iter()
                .zip(sizes)
                .map(|(sum, size)| sum / size)
                .collect();
            let has_like =
                |a: &&Vec<usize>| groups.iter().filter(|b| a.len() == b.len()).count() > 1;
            // Where all groups are equally far apart, their places do not matter.
            let differ = distances.iter().any(|&one| one != 0.0 && one != distances[1]);
            if differ && 2 * groups.iter().filter(has_like).map(Vec::len).sum::<usize>() > n {
                levels.push(Level { groups, distances });
            }
        }
    }
    levels
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Qap;
    use warpsearch_family::random::random_numbers;
    use warpsearch_runtime::engine::{random_permutation, unchecked};

    const SIZE: usize = 36;

    fn shuffled(entry: impl Fn(i32, i32) -> f64, seed: u64) -> Vec<f64> {
        let order = random_permutation(SIZE, Stream::new(seed, 0));
        let cells = order.iter().flat_map(|&i| order.iter().map(move |&j| (i, j)));
        cells.map(|(i, j)| if i == j { 0.0 } else { entry(i, j) }).collect()
    }

    fn nesting(qap: &Qap) -> Option<Nesting> {
        unchecked(|check| Nesting::find(&Terms::new(qap, check)?, check)).unwrap()
    }

    #[test]
    fn regrouping_brings_teams_that_hold_a_node_each_into_their_racks() {
        let apart =
            |k, l| [1.0, 10.0, 100.0][usize::from(k / 3 != l / 3) + usize::from(k / 9 != l / 9)];
        let noise = random_numbers(SIZE * SIZE, 1, 99, 1);
        // Teams t, t + 4 and t + 8 talk to each other.
        let traffic = |i: i32, j: i32| {
            f64::from(i / 3 % 4 == j / 3 % 4) * noise[i.min(j) as usize * SIZE + i.max(j) as usize]
        };
        let (flow, distance) = (shuffled(traffic, 1), shuffled(apart, 1));
        for qap in [Qap::new(flow.clone(), distance.clone()), Qap::new(distance, flow.clone())] {
            let (qap, mut best) = (qap.unwrap(), Vec::from_iter(0..SIZE as i32));
            let (nesting, cost) =
                (nesting(&qap).unwrap(), |place: &[i32]| qap.objective(place).as_f64());
            for draw in 0..30 {
                let child = nesting.regroup(&best, Stream::new(1, draw));
                best = if cost(&child) < cost(&best) { child } else { best };
            }
            let within =
                shuffled(|i, j| traffic(i, j) * if i / 3 == j / 3 { 1.0 } else { 10.0 }, 1);
            assert_eq!(cost(&best), within.iter().sum::<f64>());
        }
    }

    #[test]
    fn random_distances_have_no_levels() {
        assert!(nesting(&crate::generate::uniform(SIZE).unwrap()).is_none());
    }
}
