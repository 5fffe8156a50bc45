//! Renumbers a sparse model by classes of variables that no coupling joins.
//!
//! A sweep in the new order can update a whole class at once. Within a class, rows of equal length
//! stand together, so that neither a warp's threads nor a CPU's branches are surprised.

use crate::qubo::energy::{Energy, Graph};
use crate::qubo::stretches::ByteScale;
use std::cmp::Reverse;
use warpsearch_base::permutation::inverse;
use warpsearch_runtime::engine::{Check, Flow, Run};

/// What a sweep must keep of the variables' order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Nothing: the classes are those of a greedy colouring.
    Free,
    /// Its outcome: a variable comes after each neighbour that it came after.
    Kept,
}

/// The run's solutions must be those of `energy`.
pub fn renumber(run: &mut Run<'_>, energy: &mut Energy, order: Order) -> Flow<()> {
    let numbers = numbers_by_class(energy, order, &mut || run.check())?;
    translate(run, &numbers);
    energy.renumber(numbers);
    Ok(())
}

/// Tells the run each variable's new number.
pub fn translate(run: &mut Run<'_>, numbers: &[u32]) {
    let back = numbers.to_vec();
    let encode = |signs: &[i32]| {
        let mut renumbered = signs.to_vec();
        numbers.iter().zip(signs).for_each(|(&number, &sign)| renumbered[number as usize] = sign);
        renumbered
    };
    let decode = move |signs: &[i32]| back.iter().map(|&number| signs[number as usize]).collect();
    run.translate(run.units(), encode, decode);
}

/// Each variable's new number.
pub fn numbers_by_class(energy: &Energy, order: Order, check: Check<'_>) -> Flow<Vec<u32>> {
    let (graph, scale) = (energy.graph(check)?, ByteScale::of(energy));
    let classes = if order == Order::Free { colours(&graph) } else { levels(&graph) };
    check()?;
    let mut variables: Vec<i32> = (0..graph.len() as i32).collect();
    variables.sort_by_cached_key(|&i| {
        let i = i as usize;
        (classes[i], scale.holds(energy.reach(i)), Reverse(graph[i].len().div_ceil(2) as u32))
    });
    Ok(inverse(&variables).into_iter().map(|number| number as u32).collect())
}

/// The variables with most neighbours go first, and each takes the lowest colour that is free.
fn colours(graph: &Graph) -> Vec<u32> {
    let mut order: Vec<usize> = (0..graph.len()).collect();
    order.sort_by_cached_key(|&i| Reverse(graph[i].len()));
    let (mut colours, mut barred_for) = (vec![u32::MAX; graph.len()], Vec::new());
    for i in order {
        for &(j, _) in &graph[i] {
            if let Some(barred) = barred_for.get_mut(colours[j as usize] as usize) {
                *barred = i;
            }
        }
        let free = barred_for.iter().position(|&barred| barred != i).unwrap_or(barred_for.len());
        barred_for.resize(barred_for.len().max(free + 1), i);
        colours[i] = free as u32;
    }
    colours
}

/// The longest chain of neighbours that leads up to each variable, in their order.
fn levels(graph: &Graph) -> Vec<u32> {
    let mut levels: Vec<u32> = Vec::with_capacity(graph.len());
    for neighbours in graph {
        let earlier = neighbours.iter().filter_map(|&(j, _)| levels.get(j as usize));
        levels.push(earlier.max().map_or(0, |level| level + 1));
    }
    levels
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Qubo;
    use warpsearch_family::random::random_terms;
    use warpsearch_runtime::engine::unchecked;

    #[test]
    fn no_coupling_joins_a_colour_and_a_kept_order_keeps_every_pair_of_neighbours() {
        for seed in 1..20 {
            let qubo =
                Qubo::new(90, random_terms(90, 12 * seed as usize, 9, [seed, seed + 50, 3]), 0.0);
            let energy = unchecked(|check| Energy::new(&qubo.unwrap(), check)).unwrap();
            let graph = unchecked(|check| energy.graph(check)).unwrap();
            let numbers = unchecked(|check| numbers_by_class(&energy, Order::Kept, check)).unwrap();
            let colours = colours(&graph);
            for (i, neighbours) in graph.iter().enumerate() {
                assert!(colours[i] as usize <= neighbours.len());
                for j in neighbours.iter().map(|&(j, _)| j as usize) {
                    assert!(colours[i] != colours[j] && (numbers[i] < numbers[j]) == (i < j));
                }
            }
        }
    }
}
