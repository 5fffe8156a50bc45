//! Lower bounds. They leave out set-ups and breaks, which only make a plan longer.

use crate::plant::model::Plant;
use std::collections::{BTreeMap, BinaryHeap};
use warpsearch_base::Objective;

/// A set of machines also counts the steps of its subsets, unless there are more sets than this.
const MOST_COMPARED_SETS: usize = 200;

/// A step, with the least time before it and after it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Visit {
    head: i64,
    time: i64,
    tail: i64,
}

/// Jackson's schedule, in which a step with a longer tail interrupts the others.
fn on_one_machine(mut visits: Vec<Visit>) -> i64 {
    visits.sort_unstable_by(|a, b| b.cmp(a));
    let (mut waiting, mut now, mut latest) = (BinaryHeap::new(), 0, 0);
    while let Some(arrival) = visits.pop() {
        now = arrival.head.max(now);
        waiting.push((arrival.tail, arrival.time));
        let until = visits.last().map_or(i64::MAX, |next| next.head);
        while now < until
            && let Some((tail, left)) = waiting.pop()
        {
            let worked = left.min(until - now);
            now += worked;
            latest = latest.max(now + tail);
            waiting.extend((worked < left).then_some((tail, left - worked)));
        }
    }
    latest
}

/// Each machine that is used waits for a first step, and a last one leaves it.
fn on_machines(visits: &[Visit], machines: usize) -> i64 {
    let [mut heads, mut tails] = [|it: &Visit| it.head, |it: &Visit| it.tail]
        .map(|part| Vec::from_iter(visits.iter().map(part)));
    heads.sort_unstable();
    tails.sort_unstable();
    let mut total: i64 = visits.iter().map(|visit| visit.time).sum();
    let bounds = heads.iter().zip(&tails).zip(1..=machines as i64).map(|((head, tail), used)| {
        total += head + tail;
        (total + used - 1) / used
    });
    bounds.min().unwrap_or(0)
}

/// The plant's numbers must be whole.
pub fn lower_bound(plant: &Plant) -> i64 {
    let (tails, mut sets, mut ends) =
        (plant.tails(), BTreeMap::<Vec<usize>, Vec<Visit>>::new(), Vec::new());
    for (job, dates) in plant.jobs.iter().enumerate() {
        let mut head = dates.release;
        for step in plant.steps_of(job) {
            let mut machines: Vec<usize> =
                plant.choices[plant.choices_of(step)].iter().map(|it| it.machine).collect();
            machines.sort_unstable();
            head = head
                .max(machines.iter().map(|&machine| plant.free[machine]).fold(f64::MAX, f64::min));
            let time = plant.least_time(step);
            sets.entry(machines).or_default().push(Visit {
                head: head as i64,
                time: time as i64,
                tail: tails[step] as i64,
            });
            head += time;
        }
        ends.push((job, head));
    }
    let by_jobs = plant.whole_cost(ends.into_iter());
    if plant.objective != Objective::Makespan {
        return by_jobs;
    }
    let all: Vec<Visit> = sets.values().flatten().copied().collect();
    let by_set = |(machines, own): (&Vec<usize>, &Vec<Visit>)| match machines.len() {
        1 => on_one_machine(own.clone()),
        count if sets.len() > MOST_COMPARED_SETS => on_machines(own, count),
        count => {
            let within = sets
                .iter()
                .filter(|(others, _)| others.iter().all(|it| machines.binary_search(it).is_ok()));
            on_machines(&within.flat_map(|(_, visits)| visits).copied().collect::<Vec<_>>(), count)
        }
    };
    sets.iter().map(by_set).fold(by_jobs.max(on_machines(&all, plant.machines())), i64::max)
}
