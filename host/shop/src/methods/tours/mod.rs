//! The makespan on one machine with set-ups, and so that without waiting, is the length of a tour.
//! Each thread breeds a population of tours, and then a larger one.

mod arcs;
mod assembly;
mod duals;

use super::model::Model;
use arcs::Arcs;
use assembly::Population;
use std::sync::Arc;
use warpsearch_base::limits;
use warpsearch_runtime::engine::{
    Allowance, Flow, Growth, Method, Opened, Prospect, Random, Run, Turn,
};

const SHARE: f64 = 30.0;
const FIRST_ROOM: u64 = 16;
const GROWTH: Growth = Growth::by(3, 1).up_to(1200);
/// A step takes this long for each job. A turn has about so many of those.
const JOB_NANOSECONDS: f64 = 100.0;
const JOBS_PER_TURN: usize = 20_000;
/// Laying out the arcs takes this long for each.
const ARC_NANOSECONDS: f64 = 100.0;

pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    let times = model.times;
    let first_turn_nanoseconds = SHARE * ARC_NANOSECONDS * times.pairwise_setups() as f64;
    (times.machines == 1
        && times.suits_taillard()
        && (1..=limits::SETUPS).contains(&times.pairwise_setups()))
    .then_some(Prospect { share: SHARE, first_turn_nanoseconds })
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    if !run.has_time_for(2.0 * ARC_NANOSECONDS * model.times.pairwise_setups() as f64 * 1e-9) {
        return Ok(None);
    }
    let (arcs, width) = (Arc::new(Arcs::new(model.times)), run.host_width());
    let work: i64 = model.times.values.iter().sum();
    run.bound_below(work + arcs.bound);
    run.show_bound(run.floor());
    let island = |_| {
        (FIRST_ROOM, Population::new(&arcs, FIRST_ROOM as usize, Random::new(run.new_stream())))
    };
    let islands = (0..width).map(island).collect();
    Ok(Some(Box::new(Tours { arcs, work, islands })))
}

struct Tours {
    arcs: Arc<Arcs>,
    /// What every order takes besides its set-ups.
    work: i64,
    /// Each with its room.
    islands: Vec<(u64, Population)>,
}

impl Method for Tours {
    fn turn(&mut self, run: &mut Run<'_>, _: Allowance) -> Flow<Turn> {
        let steps = JOBS_PER_TURN.div_ceil(self.arcs.towns);
        run.machine().cpu.for_each(self.islands.iter_mut().collect(), |(_, island)| {
            (0..steps).for_each(|_| island.step())
        });
        for (room, island) in &mut self.islands {
            let best = island.members.iter().min_by_key(|member| member.0);
            best.into_iter().for_each(|(length, tour)| {
                run.offer(self.work + length, u64::MAX, &self.arcs.order(tour))
            });
            if island.has_converged() {
                *room = GROWTH.apply(*room);
                *island =
                    Population::new(&self.arcs, *room as usize, Random::new(run.new_stream()));
            }
        }
        run.spend(steps as u64).map(|()| Turn::Continues)
    }

    fn step_nanoseconds(&self) -> f64 {
        JOB_NANOSECONDS * self.arcs.towns as f64
    }
}
