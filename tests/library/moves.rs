//! A problem of the user's own.

use crate::support::numbers;
use std::ops::ControlFlow;
use warpsearch::{
    Backend, Heuristic, Moves, Options, Random, StopReason, solve_moves, solve_moves_with,
};

const HEURISTICS: [Heuristic; 3] = [Heuristic::Descent, Heuristic::Annealing, Heuristic::Tabu];

/// A knapsack whose cache holds the weight. A flip that would overfill it cannot be made.
struct Knapsack {
    weights: Vec<i32>,
    values: Vec<i32>,
    room: i32,
    /// What a faulty `delta` adds.
    error: i64,
}

impl Knapsack {
    fn new(items: usize, seed: u64) -> Self {
        let [weights, values] = [0, 1]
            .map(|side| numbers(items, 1, 99, 2 * seed + side).iter().map(|&x| x as i32).collect());
        Self { weights, values, room: 20 * items as i32, error: 0 }
    }

    fn least_cost(&self) -> f64 {
        let mut best = vec![0; self.room as usize + 1];
        for (&weight, value) in self.weights.iter().zip(&self.values) {
            for room in (weight as usize..best.len()).rev() {
                best[room] = best[room].max(best[room - weight as usize] + value);
            }
        }
        -f64::from(best[self.room as usize])
    }
}

fn dot(a: &[i32], b: &[i32]) -> i32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Moves for Knapsack {
    fn size(&self) -> usize {
        self.weights.len()
    }

    fn cache_size(&self) -> usize {
        1
    }

    fn moves(&self) -> usize {
        self.size()
    }

    fn start(&self, chosen: &mut [i32], random: &mut Random) {
        for _ in 0..self.size() {
            let item = random.below(self.size());
            chosen[item] |= i32::from(dot(chosen, &self.weights) + self.weights[item] <= self.room);
        }
    }

    fn cost(&self, chosen: &[i32], weight: &mut [i32]) -> i64 {
        weight[0] = dot(chosen, &self.weights);
        (-dot(chosen, &self.values)).into()
    }

    fn delta(&self, chosen: &[i32], weight: &[i32], item: usize) -> Option<i64> {
        let change = 1 - 2 * chosen[item];
        let fits = weight[0] + change * self.weights[item] <= self.room;
        fits.then_some(i64::from(-change * self.values[item]) + self.error)
    }

    fn make(&self, chosen: &mut [i32], weight: &mut [i32], item: usize) {
        weight[0] += (1 - 2 * chosen[item]) * self.weights[item];
        chosen[item] ^= 1;
    }
}

fn counted(iterations: u64, starts: u64) -> Options {
    let mut options = Options::default();
    (options.seed, options.iterations, options.starts) = (Some(1), Some(iterations), Some(starts));
    options
}

#[test]
fn each_heuristic_finds_what_dynamic_programming_does() {
    for (items, heuristic) in
        [0, 1, 2, 9, 12].into_iter().flat_map(|n| HEURISTICS.map(|it| (n, it)))
    {
        let knapsack = Knapsack::new(items, items as u64);
        let starts = if heuristic == Heuristic::Descent { 3000 } else { 8 };
        let found = solve_moves(&knapsack, heuristic, &counted(3000, starts)).unwrap();
        assert_eq!(found.objective.as_f64(), knapsack.least_cost(), "{items}, {heuristic:?}");
        assert!(dot(&found.solution, &knapsack.weights) <= knapsack.room && !found.optimal);
    }
}

#[test]
fn the_seed_fixes_the_result_on_any_number_of_threads() {
    let knapsack = Knapsack::new(200, 1);
    for heuristic in HEURISTICS {
        let solution = |seed, threads| {
            let mut options = counted(100, 5);
            (options.seed, options.threads) = (Some(seed), Some(threads));
            solve_moves(&knapsack, heuristic, &options).unwrap().solution
        };
        assert!(solution(1, 1) == solution(1, 3) && solution(1, 1) != solution(2, 1));
    }
}

#[test]
fn a_run_ends_by_agreement_at_its_target_or_when_it_is_told_to() {
    let (knapsack, mut options) = (Knapsack::new(12, 1), Options::default());
    options.seed = Some(1);
    let ending = |options: &Options| solve_moves(&knapsack, Heuristic::Annealing, options).unwrap();
    assert_eq!(ending(&options).stop_reason, StopReason::Agreement);
    (options.target, options.time_limit) = (Some(knapsack.least_cost()), Some(60.0));
    assert_eq!(ending(&options).stop_reason, StopReason::Target);
    options.target = Some(-1e9);
    let stopped =
        solve_moves_with(&knapsack, Heuristic::Tabu, &options, |_| ControlFlow::Break(()));
    assert_eq!(stopped.unwrap().stop_reason, StopReason::Interrupted);
}

#[test]
fn a_wrong_delta_and_a_gpu_are_refused() {
    let (faulty, mut options) = (Knapsack { error: -1, ..Knapsack::new(12, 1) }, counted(500, 1));
    let refusal =
        |options: &Options| solve_moves(&faulty, Heuristic::Tabu, options).unwrap_err().to_string();
    assert!(refusal(&options).contains("must agree"));
    options.backend = Backend::Cuda;
    assert!(refusal(&options).contains("only on the CPU"));
}
