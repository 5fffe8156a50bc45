//! The linear assignment problem, by shortest augmenting paths as in Jonker and Volgenant's method.

const FREE: usize = usize::MAX;

/// A column that the search has not settled.
#[derive(Clone, Copy)]
struct Open {
    column: usize,
    price: f64,
    distance: f64,
    /// The row from which it is nearest.
    from: usize,
}

/// The column of each row, at the least sum of the `n` × `n` costs, which must be finite.
pub fn cheapest(n: usize, costs: &[f64]) -> Vec<usize> {
    let (mut column_of, mut row_of, mut prices) = (vec![FREE; n], vec![FREE; n], vec![0.0; n]);
    let (mut open, mut settled, mut came_from) = (Vec::new(), Vec::new(), vec![FREE; n]);
    for start in 0..n {
        // Backwards, so that equal costs give the identity.
        let unreached = |column: usize| Open {
            column,
            price: prices[column],
            distance: f64::INFINITY,
            from: start,
        };
        open.clear();
        open.extend((0..n).rev().map(unreached));
        let (mut row, mut so_far) = (start, 0.0);
        let end = loop {
            let (own, mut least, mut nearest) = (&costs[row * n..][..n], f64::INFINITY, 0);
            for (at, it) in open.iter_mut().enumerate() {
                let distance = so_far + own[it.column] - it.price;
                if distance < it.distance {
                    (it.distance, it.from) = (distance, row);
                }
                // Among equals a free column ends the search at once.
                if it.distance <= least && (it.distance < least || row_of[it.column] == FREE) {
                    (least, nearest) = (it.distance, at);
                }
            }
            let next = open.swap_remove(nearest);
            (came_from[next.column], row) = (next.from, row_of[next.column]);
            if row == FREE {
                break next;
            }
            so_far = next.distance - (costs[row * n + next.column] - next.price);
            settled.push(next);
        };
        settled.drain(..).for_each(|it| prices[it.column] += it.distance - end.distance);
        let mut column = end.column;
        while column != FREE {
            row_of[column] = came_from[column];
            column = std::mem::replace(&mut column_of[came_from[column]], column);
        }
    }
    column_of
}

#[cfg(test)]
mod tests {
    use super::cheapest;
    use warpsearch_kernels::Stream;

    /// The best for each set of columns that the first rows may take.
    fn least_cost(n: usize, costs: &[f64]) -> f64 {
        let mut least = vec![0.0; 1 << n];
        for set in 1..least.len() {
            let row = &costs[(set.count_ones() as usize - 1) * n..];
            let columns = (0..n).filter(|column| set >> column & 1 == 1);
            least[set] = columns
                .map(|column| least[set ^ 1 << column] + row[column])
                .fold(f64::MAX, f64::min);
        }
        least[least.len() - 1]
    }

    #[test]
    fn the_assignment_is_a_permutation_at_the_least_cost() {
        for seed in 0..300 {
            let (n, range, stream) =
                (seed % 11, [1, 3, 1000][seed % 3], Stream::new(seed as u64, 0));
            let costs: Vec<f64> = (0..n * n)
                .map(|at| f64::from(stream.below(at as u64, range)) / 4.0 - 9.0)
                .collect();
            let mut columns = cheapest(n, &costs);
            let cost: f64 = (0..n).map(|row| costs[row * n + columns[row]]).sum();
            columns.sort();
            assert_eq!((cost, columns), (least_cost(n, &costs), (0..n).collect()), "seed {seed}");
        }
    }
}
