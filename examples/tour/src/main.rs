//! A travelling salesman: `cargo run --release --package tour -- [CITIES [SECONDS]]`.

use warpsearch_runtime::{Heuristic, Moves, Options, Random, solve_moves};

/// A solution lists the cities in their order. A move reverses a stretch of it.
pub struct Tour {
    cities: usize,
    distances: Vec<i32>,
    /// The first and the last position of each move.
    stretches: Vec<[u16; 2]>,
}

impl Tour {
    /// Cities that are scattered over a square, always in the same way.
    pub fn scattered(cities: u16) -> Self {
        let place = |i: u16| [i, !i].map(|k| (f64::from(k).sin() * 1e9).rem_euclid(1e4));
        let places: Vec<_> = (0..cities).map(place).collect();
        let distance = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]).round() as i32;
        let distances = places.iter().flat_map(|&a| places.iter().map(move |&b| distance(a, b)));
        let stretches = (1..cities).flat_map(|last| (1..last).map(move |first| [first, last]));
        Self {
            cities: cities.into(),
            distances: distances.collect(),
            stretches: stretches.collect(),
        }
    }

    fn distance(&self, from: i32, to: i32) -> i64 {
        self.distances[from as usize * self.cities + to as usize].into()
    }
}

impl Moves for Tour {
    fn size(&self) -> usize {
        self.cities
    }

    fn moves(&self) -> usize {
        self.stretches.len()
    }

    fn start(&self, order: &mut [i32], random: &mut Random) {
        order.iter_mut().zip(0..).for_each(|(entry, city)| *entry = city);
        random.shuffle(order);
    }

    fn cost(&self, order: &[i32], _cache: &mut [i32]) -> i64 {
        let next = order.iter().cycle().skip(1);
        order.iter().zip(next).map(|(&from, &to)| self.distance(from, to)).sum()
    }

    fn delta(&self, order: &[i32], _cache: &[i32], number: usize) -> Option<i64> {
        let [first, last] = self.stretches[number].map(usize::from);
        let (before, after) = (order[first - 1], *order.get(last + 1).unwrap_or(&order[0]));
        let added = self.distance(before, order[last]) + self.distance(order[first], after);
        Some(added - self.distance(before, order[first]) - self.distance(order[last], after))
    }

    fn make(&self, order: &mut [i32], _cache: &mut [i32], number: usize) {
        let [first, last] = self.stretches[number].map(usize::from);
        order[first..=last].reverse();
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let argument = |at: usize, default: &str| std::env::args().nth(at).unwrap_or(default.into());
    let tour = Tour::scattered(argument(1, "200").parse()?);
    let mut options = Options::default();
    options.time_limit = Some(argument(2, "1").parse()?);
    for heuristic in [Heuristic::Descent, Heuristic::Annealing, Heuristic::Tabu] {
        let outcome = solve_moves(&tour, heuristic, &options)?;
        println!("{heuristic:?}: length {} in {} steps", outcome.objective, outcome.iterations);
    }
    Ok(())
}
