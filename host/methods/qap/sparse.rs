//! Anneals of growing length for an instance in which each facility has few partners.

use super::model::Model;
use super::presolve::steps::Presolved;
use super::sparse_flows::SparseFlows;
use crate::engine::{
    Allowance, Flow, Growth, Individual, Launcher, Method, Opened, Prospect, Run, Turn,
};
use std::ops::RangeInclusive;
use warpsearch_kernels::{Cooling, Stream};

/// Below these sizes tabu search needs no help, and above them a copy of the distances is too large.
const SIZES: RangeInclusive<usize> = 40..=5000;
/// The first anneal's proposals per n². They grow fast at first, for early answers on a large instance.
const FIRST_PROPOSALS: u64 = 2;
const QUICK_GROWTH: Growth = Growth::by(6, 1).up_to(2000);
const LATER_GROWTH: Growth = Growth::by(3, 2);
/// The pilot makes this many proposals per facility at each temperature, and then lowers log₂ of it
/// by this much, up to `MOST_DROP` in all. It is frozen when it accepts a rise in one proposal of this many.
const PILOT_PROPOSALS: u64 = 40;
const PILOT_DROP: f32 = 0.25;
const MOST_DROP: f32 = 16.0;
const FROZEN: u64 = 100;
/// Proposals between two looks at the clock: a millisecond or two.
const STRETCH: u64 = 1 << 16;
/// A short anneal has shorter stretches, so that it has this many temperatures.
const FEWEST_TEMPERATURES: u64 = 16;
/// A proposal takes about as long as this many of the n² entries that a tabu move looks at.
const PROPOSAL_COST: u64 = 64;

pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    let Presolved { terms, is_matching, .. } = model.presolved;
    let suits = !is_matching && terms.count() == 1 && SIZES.contains(&terms.size);
    suits.then_some(Prospect { share: 1.0, first_turn_nanoseconds: 0.0 })
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let Some(flows) = SparseFlows::find(model.presolved.terms, &mut || run.check())? else {
        return Ok(None);
    };
    // The usual schedule suits random swaps. Where near places differ far less than random ones
    // do, it ends too hot, so a pilot goes on until it is frozen.
    let (mut pilot, mut drop, usual) =
        (flows.start(Stream::new(0, 0)), 0.0, model.presolved.cooling);
    let proposals = PILOT_PROPOSALS * flows.size as u64;
    while drop < MOST_DROP
        && flows.advance(&mut pilot, proposals, libm::exp2f(usual.hot - drop)) > proposals / FROZEN
    {
        drop += PILOT_DROP;
        run.check()?;
    }
    let cooling = run.cooling_or(|| Cooling { drop: usual.drop.max(drop), ..usual });
    let width = run.host_width() as u64;
    let walkers = Launcher::of(run, &model.walk, width)?;
    Ok(Some(Box::new(SparseAnneals { model, flows, cooling, walkers, proposals: FIRST_PROPOSALS })))
}

struct SparseAnneals<'a> {
    model: &'a Model<'a>,
    flows: SparseFlows,
    cooling: Cooling,
    walkers: Launcher,
    /// Per n².
    proposals: u64,
}

impl Method for SparseAnneals<'_> {
    /// An anneal on each thread, which hurries if it must to end within the allowance.
    fn turn(&mut self, run: &mut Run<'_>, allowance: Allowance) -> Flow<Turn> {
        let (flows, square) = (&self.flows, (self.flows.size as u64).pow(2));
        let mut walks: Vec<_> =
            (0..self.walkers.width()).map(|_| flows.start(run.new_stream())).collect();
        let stretch = STRETCH.min(self.proposals * square / FEWEST_TEMPERATURES);
        let (planned, began) = (stretch as f64 / (self.proposals * square) as f64, run.mark());
        let (mut done, mut stretches) = (0.0, 0.0);
        while done < 1.0 {
            let temperature =
                Cooling { start: done as f32, pace: 0.0, ..self.cooling }.temperature(0);
            run.machine().cpu.for_each(walks.iter_mut().collect(), |walk| {
                flows.advance(walk, stretch, temperature);
            });
            for Individual { cost, solution } in walks.iter().map(|walk| flows.result(walk)) {
                run.offer(cost, u64::MAX, &solution);
            }
            run.spend((stretch * PROPOSAL_COST).div_ceil(square))?;
            stretches += 1.0;
            let room = allowance.room(run, run.pace_since(began, stretches));
            done += planned.max((1.0 - done) / room.max(1.0));
        }
        let quick = QUICK_GROWTH.apply(self.proposals);
        if quick <= self.proposals {
            let ends: Vec<_> = walks.iter().map(|walk| flows.result(walk).solution).collect();
            self.model.polish(run, &mut self.walkers, &ends)?;
        }
        self.proposals =
            if quick > self.proposals { quick } else { LATER_GROWTH.apply(self.proposals) };
        Ok(Turn::Continues)
    }

    fn step_nanoseconds(&self) -> f64 {
        self.model.move_nanoseconds()
    }
}
