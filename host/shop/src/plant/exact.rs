//! The exact search of a tiny job shop. It meets each plan once, with the steps in the order of their starts.

use super::JobShop;
use super::floor::Floor;
use super::methods::Reduced;
use super::model::Plant;
use warpsearch_base::Objective;
use warpsearch_family::exact::enumerate::{Extent, arrangements};
use warpsearch_family::exact::tree::{Ranked, Request, Tree};

/// Up to this many steps, the bounds often suffice.
const MOST_STEPS: usize = 36;
/// The operations that a node takes for each step.
const WORK_PER_STEP: usize = 30;

pub fn extent(shop: &JobShop) -> Option<Extent> {
    let plant = Some(&shop.given).filter(|plant| plant.steps() <= MOST_STEPS)?;
    let mut loads = vec![0; plant.machines()];
    plant.choices.iter().for_each(|choice| loads[choice.machine] += 1);
    let orders = match plant.keeps_order {
        true => arrangements(plant.jobs.len(), plant.jobs.len()),
        false => loads.iter().map(|&load| arrangements(load, load)).product(),
    };
    let choices: f64 = (0..plant.steps()).map(|step| plant.choices_of(step).len() as f64).product();
    Some(Extent { solutions: orders * choices, numbers: plant.times().count() })
}

struct Search<'a, 't> {
    shop: &'a JobShop,
    reduced: &'a Reduced,
    tails: Vec<f64>,
    tree: Tree<'t, i64>,
    solution: Vec<i32>,
}

pub fn search(shop: &JobShop, request: Request<'_>) -> Ranked {
    let reduced = &Reduced::of(shop);
    let (tails, tree) = (reduced.open.tails(), Tree::new(request));
    let mut search = Search { shop, reduced, tails, tree, solution: Vec::new() };
    search.descend(&Floor::new(&reduced.open), (f64::MIN, 0))?;
    search.tree.ranked()
}

impl Search<'_, '_> {
    /// No step that is left starts before `now`.
    fn bound(&self, plant: &Plant, floor: &Floor<'_>, now: f64) -> i64 {
        let end = |job: usize| match floor.next[job] {
            _ if floor.is_done(job) => floor.ends[job],
            step => {
                let ends = plant.choices[plant.choices_of(step)].iter();
                let ends =
                    ends.map(|it| floor.ready[job].max(now).max(floor.free[it.machine]) + it.time);
                ends.fold(f64::MAX, f64::min) + self.tails[step]
            }
        };
        let mut cost = plant.whole_cost((0..plant.jobs.len()).map(|job| (job, end(job))));
        if plant.objective == Objective::Makespan {
            let mut loads = vec![(0.0, f64::MAX); plant.machines()];
            let left =
                (0..plant.jobs.len()).flat_map(|job| floor.next[job]..plant.steps_of(job).end);
            for step in left {
                if let [only] = plant.choices[plant.choices_of(step)] {
                    let (load, tail) = &mut loads[only.machine];
                    (*load, *tail) = (*load + only.time, self.tails[step].min(*tail));
                }
            }
            let loaded = loads.iter().zip(&floor.free).filter(|(own, _)| own.0 > 0.0);
            cost = loaded.fold(cost, |cost, ((load, tail), free)| {
                cost.max((free.max(now) + load + tail) as i64)
            });
        }
        self.reduced.with_settled(cost)
    }

    /// `last` is the start and the number of the last step. With one order, the jobs come one after another.
    fn descend(&mut self, floor: &Floor<'_>, last: (f64, usize)) -> Option<()> {
        let plant = &self.reduced.open;
        self.tree.spend(WORK_PER_STEP * plant.steps())?;
        let bound = self.bound(plant, floor, if plant.keeps_order { f64::MIN } else { last.0 });
        if !self.tree.admits(bound) {
            return Some(());
        }
        if self.solution.len() == plant.steps() {
            self.tree.keep(bound, self.reduced.decode(self.shop, &self.solution));
            return Some(());
        }
        let unfinished = (0..plant.jobs.len()).filter(|&job| !floor.is_done(job));
        let has_begun = |&job: &usize| floor.next[job] > plant.steps_of(job).start;
        let current = unfinished.clone().find(has_begun).filter(|_| plant.keeps_order);
        let steps =
            unfinished.filter(|&job| current.is_none_or(|it| it == job)).map(|job| floor.next[job]);
        let mut children: Vec<_> = steps
            .flat_map(|step| {
                plant.choices_of(step).map(move |choice| (step, choice, floor.slot(choice)))
            })
            .filter(|&(step, _, slot)| plant.keeps_order || (slot.start, step) > last)
            .collect();
        children.sort_by(|a, b| a.2.start.total_cmp(&b.2.start));
        for (step, choice, slot) in children {
            let mut child = floor.clone();
            child.occupy(choice, slot);
            self.solution.push(choice as i32);
            self.descend(&child, (slot.start, step))?;
            self.solution.pop();
        }
        Some(())
    }
}
