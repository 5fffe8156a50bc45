//! First plans, by dispatching rules. A job joins the queue of the machine that would end its step first, and a
//! machine that is free takes the most urgent step of its queue.

use crate::plant::floor::Floor;
use crate::plant::model::Plant;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use warpsearch_base::Objective;

/// At one time, the jobs arrive before the machines choose.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Arrival(usize),
    Free(usize),
}

/// The step with the least `key` is the most urgent.
pub fn dispatch(plant: &Plant, key: impl Fn(usize) -> f64) -> Vec<i32> {
    let (jobs, machines) = (plant.jobs.len(), plant.machines());
    if plant.keeps_order {
        let mut order = Vec::from_iter(0..jobs);
        order.sort_by_cached_key(|&job| ordered(key(plant.steps_of(job).start)));
        return plant.job_by_job(order);
    }
    let (mut floor, mut solution) = (Floor::new(plant), Vec::with_capacity(plant.steps()));
    let (mut queues, mut queued) = (vec![BinaryHeap::new(); machines], vec![0.0; machines]);
    let arrival =
        |floor: &Floor<'_>, job: usize| Reverse((floor.ready[job] as i64, Event::Arrival(job)));
    let mut events: BinaryHeap<_> = (0..jobs).map(|job| arrival(&floor, job)).collect();
    while let Some(Reverse((now, event))) = events.pop() {
        match event {
            Event::Arrival(job) => {
                let end = |&choice: &usize| {
                    let own = plant.choices[choice];
                    // The time counts twice, since the steps behind this one wait for it too.
                    (floor.slot(choice).end + queued[own.machine] + own.time) as i64
                };
                let choice =
                    plant.choices_of(floor.next[job]).min_by_key(end).expect("a step has a choice");
                let machine = plant.choices[choice].machine;
                if queues[machine].is_empty() {
                    events
                        .push(Reverse((now.max(floor.free[machine] as i64), Event::Free(machine))));
                }
                queues[machine].push(Reverse((ordered(key(floor.next[job])), choice)));
                queued[machine] += plant.choices[choice].time;
            }
            Event::Free(machine) => {
                let Reverse((_, choice)) =
                    queues[machine].pop().expect("a machine is called for a step");
                let (job, slot) = (plant.job_of_choice(choice), floor.slot(choice));
                floor.occupy(choice, slot);
                solution.push(choice as i32);
                queued[machine] -= plant.choices[choice].time;
                events.extend((!floor.is_done(job)).then(|| arrival(&floor, job)));
                events.extend(
                    (!queues[machine].is_empty())
                        .then_some(Reverse((slot.end as i64, Event::Free(machine)))),
                );
            }
        }
    }
    solution
}

/// In the order of the floats.
fn ordered(key: f64) -> i64 {
    let bits = key.to_bits() as i64;
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

#[derive(Clone, Copy)]
enum Rule {
    MostWorkAfter,
    MostWorkPerTime,
    /// After Palmer: the jobs go first whose long steps come late.
    Slope,
    LeastWorkPerWeight,
    LeastSlack,
    EarliestDue,
    /// All of one family, and then all of the next.
    Family,
}

/// One for each rule that suits the objective.
pub fn plans(plant: &Plant) -> impl Iterator<Item = Vec<i32>> {
    let rules: &[Rule] = match plant.objective {
        Objective::Makespan => &[Rule::MostWorkAfter, Rule::MostWorkPerTime, Rule::Slope],
        Objective::Flowtime => &[Rule::LeastWorkPerWeight],
        _ => &[Rule::EarliestDue, Rule::LeastSlack, Rule::LeastWorkPerWeight],
    };
    let tails = plant.tails();
    let slope = |job: usize| {
        let steps = plant.steps_of(job);
        let middle = (steps.start + steps.end - 1) as f64 / 2.0;
        steps.map(|step| (middle - step as f64) * plant.least_time(step)).sum()
    };
    let slopes: Vec<f64> = (0..plant.jobs.len()).map(slope).collect();
    rules.iter().copied().chain(plant.setups.exist().then_some(Rule::Family)).map(move |rule| {
        dispatch(plant, |step| {
            let (job, time, tail) = (plant.job_of[step], plant.least_time(step), tails[step]);
            match rule {
                Rule::MostWorkAfter => -tail,
                Rule::MostWorkPerTime => -tail / time,
                Rule::Slope => slopes[job],
                Rule::LeastWorkPerWeight => (time + tail) / plant.weight_and_due(job).0,
                Rule::LeastSlack => plant.jobs[job].due - time - tail,
                Rule::EarliestDue => plant.jobs[job].due,
                Rule::Family => plant.setups.family[job] as f64,
            }
        })
    })
}
