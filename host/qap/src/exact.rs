//! A QAP with few free facilities, placed one by one.

use crate::Qap;
use warpsearch_family::exact::integers::{Integer, Places, total_magnitude, with_integer};
use warpsearch_family::exact::tree::{Ranked, Request, Tree};

pub fn search(qap: &Qap, request: Request<'_>) -> Ranked {
    let (flows, distances) =
        (Places::of(qap.flow.iter().copied()), Places::of(qap.distance.iter().copied()));
    // The linear costs share the unit of the products.
    let flows = Places(flows.0.max(Places::of(qap.linear.iter().copied()).0 - distances.0));
    let [flow, distance, linear] =
        [&qap.flow, &qap.distance, &qap.linear].map(|values| total_magnitude(values));
    let digits = Places(flows.0 + distances.0).digits(flow.max(1.0) * distance.max(1.0) + linear);
    with_integer!(digits, search_in(qap, [flows, distances], request))
}

struct Placement<'a, N> {
    qap: &'a Qap,
    /// The free ones, those with the largest flows first.
    facilities: Vec<usize>,
    /// The free ones. Those before a depth are the places of the facilities before it.
    locations: Vec<usize>,
    flow: Vec<N>,
    distance: Vec<N>,
    /// By depth, facility and location: the cost of that place, beside all that are placed.
    costs: Vec<Vec<N>>,
    /// By depth: the least that the pairs from there on cost.
    pair_bounds: Vec<N>,
}

fn search_in<N: Integer>(
    qap: &Qap,
    [flows, distances]: [Places; 2],
    request: Request<'_>,
) -> Ranked {
    let (n, m, sign) = (qap.facilities, qap.locations, N::from(qap.sense.sign()));
    let flow: Vec<N> = qap.flow.iter().map(|&value| flows.whole::<N>(value) * sign).collect();
    let distance: Vec<N> = qap.distance.iter().map(|&value| distances.whole(value)).collect();
    let mut facilities = qap.free_facilities();
    let traffic = |i: usize| {
        (0..n).map(|j| qap.flow[i * n + j].abs() + qap.flow[j * n + i].abs()).sum::<f64>()
    };
    facilities.sort_by(|&a, &b| traffic(b).total_cmp(&traffic(a)));
    let (free, locations) = (facilities.len(), qap.free_locations());

    let mut costs = vec![vec![N::ZERO; free * m]; free + 1];
    for (row, &i) in costs[0].chunks_mut(m.max(1)).zip(&facilities) {
        for &l in locations.iter().filter(|&&l| qap.linear_cost(i, l).is_finite()) {
            let own = Places(flows.0 + distances.0).whole::<N>(qap.linear_cost(i, l)) * sign;
            let fixed = (0..n).filter_map(|j| Some((j, qap.fixed[j]?)));
            row[l] = fixed.fold(own + flow[i * n + i] * distance[l * m + l], |cost, (j, k)| {
                cost + flow[i * n + j] * distance[l * m + k] + flow[j * n + i] * distance[k * m + l]
            });
        }
    }
    let apart = || {
        locations
            .iter()
            .flat_map(|&k| locations.iter().filter(move |&&l| l != k).map(move |&l| k * m + l))
    };
    let ends = [apart().map(|at| distance[at]).min(), apart().map(|at| distance[at]).max()];
    let least = |flow: N| flow * ends[usize::from(flow < N::ZERO)].unwrap_or(N::ZERO);
    let mut pair_bounds = vec![N::ZERO; free + 1];
    for (depth, &i) in facilities.iter().enumerate().rev() {
        let later = facilities[depth + 1..].iter();
        pair_bounds[depth] = later.fold(pair_bounds[depth + 1], |sum, &j| {
            sum + least(flow[i * n + j]) + least(flow[j * n + i])
        });
    }

    let mut tree = Tree::new(request);
    let is_allowed = |i: usize| qap.fixed[i].is_none_or(|l| qap.linear_cost(i, l).is_finite());
    if (0..n).all(is_allowed) {
        Placement { qap, facilities, locations, flow, distance, costs, pair_bounds }.descend(
            &mut tree,
            0,
            N::ZERO,
        )?;
    }
    tree.ranked()
}

impl<N: Integer> Placement<'_, N> {
    fn descend(&mut self, tree: &mut Tree<'_, N>, depth: usize, cost: N) -> Option<()> {
        let Some(&facility) = self.facilities.get(depth) else {
            let mut solution: Vec<i32> =
                self.qap.fixed.iter().map(|l| l.unwrap_or(0) as i32).collect();
            self.facilities.iter().zip(&self.locations).for_each(|(&i, &l)| solution[i] = l as i32);
            tree.keep(cost, solution);
            return Some(());
        };
        for choice in depth..self.locations.len() {
            self.locations.swap(depth, choice);
            let location = self.locations[depth];
            tree.spend(
                8 + 2 * (self.facilities.len() - depth - 1) * (self.locations.len() - depth),
            )?;
            if self.qap.linear_cost(facility, location).is_finite() {
                let cost = cost + self.costs[depth][depth * self.qap.locations + location];
                if tree.admits(cost + self.place(depth)) {
                    self.descend(tree, depth + 1, cost)?;
                }
            }
            self.locations.swap(depth, choice);
        }
        Some(())
    }

    /// Fills the next depth's costs, and returns the least that the later facilities add.
    fn place(&mut self, depth: usize) -> N {
        let (n, m) = (self.qap.facilities, self.qap.locations);
        let (i, k, mut bound) =
            (self.facilities[depth], self.locations[depth], self.pair_bounds[depth + 1]);
        let [own, next] = self.costs.get_disjoint_mut([depth, depth + 1]).expect("they differ");
        for (row, &j) in self.facilities.iter().enumerate().skip(depth + 1) {
            let (there, back) = (self.flow[i * n + j], self.flow[j * n + i]);
            let costs = self.locations[depth + 1..].iter().map(|&l| {
                let at = row * m + l;
                next[at] =
                    own[at] + there * self.distance[k * m + l] + back * self.distance[l * m + k];
                next[at]
            });
            bound = bound + costs.min().unwrap_or(N::ZERO);
        }
        bound
    }
}
