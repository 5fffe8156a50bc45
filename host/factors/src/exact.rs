//! The exact search of a small sum of factors. It gives the variables their values in their order.

use crate::{Factor, FactorGraph};
use warpsearch_base::Kind;
use warpsearch_base::merit::Judge;
use warpsearch_family::exact::enumerate::{Extent, arrangements};
use warpsearch_family::exact::integers::{Integer, Places, total_magnitude};
use warpsearch_family::exact::tree::{Ranked, Request, Tree};
use warpsearch_family::with_integer;

/// Beyond these, the bounds seldom suffice.
const MOST_SOLUTIONS: f64 = 1e10;
const MOST_VERTICES: usize = 30;
const MOST_VARIABLES: usize = 200;
/// The operations that a factor takes, and the factors that one solution is reckoned to have to itself.
const WORK_PER_FACTOR: usize = 8;
const FACTORS_PER_LEAF: f64 = 8.0;

pub fn extent(graph: &FactorGraph) -> Option<Extent> {
    let size = Some(graph.domains.len()).filter(|&size| size <= MOST_VARIABLES)?;
    let numbers = graph.factors.iter().map(|factor| factor.costs.len()).sum();
    if graph.kind == Kind::Colouring {
        return (size <= MOST_VERTICES)
            .then(|| Extent { solutions: arrangements(size, size), numbers });
    }
    let solutions: f64 = graph.domains.iter().map(|&size| f64::from(size)).product();
    let is_last = |factor: &&Factor| factor.variables.contains(&(size as u32).wrapping_sub(1));
    let weight = (graph.factors.iter().filter(is_last).count() as f64 / FACTORS_PER_LEAF).max(1.0);
    (solutions <= MOST_SOLUTIONS).then_some(Extent { solutions: solutions * weight, numbers })
}

struct Search<'a, 't, N> {
    graph: &'a FactorGraph,
    /// By the number of variables that must have their values. Each least cost is 0, and `None` is forbidden.
    complete: Vec<Vec<Factor<Option<N>>>>,
    tree: Tree<'t, N>,
    values: Vec<i32>,
}

pub fn search(graph: &FactorGraph, request: Request<'_>) -> Ranked {
    let costs: Vec<f64> = graph.factors.iter().flat_map(|factor| factor.costs.clone()).collect();
    let places = Places::of(costs.iter().copied());
    let digits = places.digits(2.0 * total_magnitude(&costs));
    let mut ranked = with_integer!(digits, search_in(graph, places, request))?;
    // The ceiling cuts off only the dearest.
    ranked.retain(|solution| graph.violated(solution).is_empty());
    Some(ranked)
}

fn search_in<N: Integer>(graph: &FactorGraph, places: Places, request: Request<'_>) -> Ranked {
    let (sign, mut complete) =
        (N::from(graph.sense.sign()), vec![Vec::new(); graph.domains.len() + 1]);
    for factor in &*graph.factors {
        let whole = factor.map(|cost| cost.is_finite().then(|| sign * places.whole(cost)));
        let least = whole.costs.iter().flatten().copied().min().unwrap_or(N::ZERO);
        let needed = factor.variables.iter().max().map_or(0, |&last| last as usize + 1);
        complete[needed].push(whole.map(|cost| cost.map(|cost| cost - least)));
    }
    let mut search = Search { graph, complete, tree: Tree::new(request), values: Vec::new() };
    search.descend(N::ZERO, 0)?;
    search.tree.ranked()
}

impl<N: Integer> Search<'_, '_, N> {
    /// The values so far cost `before`, but for the last one. A colouring has used so many `colours`.
    fn descend(&mut self, before: N, colours: i32) -> Option<()> {
        let (graph, factors) = (self.graph, &self.complete[self.values.len()]);
        self.tree.spend(WORK_PER_FACTOR * (factors.len() + 1))?;
        let value = |variable: u32| self.values[variable as usize] as u32;
        let cost =
            factors.iter().try_fold(before, |sum, it| Some(sum + it.cost(&graph.domains, value)?));
        let Some(cost) = cost.filter(|&cost| self.tree.admits(cost)) else { return Some(()) };
        let Some(&size) = graph.domains.get(self.values.len()) else {
            self.tree.keep(cost, self.values.iter().map(|&it| graph.value_of(it)).collect());
            return Some(());
        };
        let is_colouring = graph.kind == Kind::Colouring;
        for value in 0..if is_colouring { colours + 1 } else { size as i32 } {
            let is_new = is_colouring && value == colours;
            self.values.push(value);
            self.descend(cost + N::from(is_new.into()), colours + i32::from(is_new))?;
            self.values.pop();
        }
        Some(())
    }
}
