//! How assignments are crossed.

use super::terms::Terms;
use warpsearch_kernels::Stream;
use warpsearch_runtime::engine::random_permutation;

/// The child takes half of its facilities' places from the mother, and what it can from the father.
/// The mother's half is random, or, as in Drezner's cohesive crossover, a region.
pub fn cross(terms: &Terms<'_>, mother: &[i32], father: &[i32], stream: Stream) -> Vec<i32> {
    let n = mother.len();
    let mut facilities = random_permutation(n, stream.fork(0));
    let pivot = facilities[0] as usize;
    match stream.below(1, 4) {
        0 => facilities.sort_by_cached_key(|&i| {
            terms.distance_between(mother[pivot] as usize, mother[i as usize] as usize)
        }),
        1 => facilities.sort_by_cached_key(|&i| terms.flow_between(pivot, i as usize)),
        _ => {}
    }
    let (mut child, mut taken) = (vec![-1; n], vec![false; n]);
    let (near, far) = facilities.split_at(n / 2);
    for (part, parent) in [(near, mother), (far, father), (far, mother)] {
        for i in part.iter().map(|&i| i as usize) {
            if child[i] < 0 && !std::mem::replace(&mut taken[parent[i] as usize], true) {
                child[i] = parent[i];
            }
        }
    }
    let mut free = random_permutation(n, stream.fork(2))
        .into_iter()
        .filter(|&location| !taken[location as usize]);
    child
        .iter_mut()
        .filter(|place| **place < 0)
        .for_each(|place| *place = free.next().expect("as many as are missing"));
    // A copy of a parent would only find that parent again.
    if child == mother || child == father {
        facilities[..(n / 4).max(2)]
            .windows(2)
            .for_each(|pair| child.swap(pair[0] as usize, pair[1] as usize));
    }
    child
}
