//! Anneals of growing length on the host, for moves that suit a sparse matrix.

use super::model::Model;
use warpsearch_kernels::{Cooling, Stream};
use warpsearch_runtime::engine::{
    Flow, Growth, Individual, Launcher, Lengthened, Opened, Plan, Run, Turn,
};

/// The first anneal's steps, each as long as a tabu move. They grow fast at first, for early answers on a large instance.
pub const FIRST_STEPS: u64 = 128;
pub const QUICK_STEPS: u64 = 128_000;
const QUICK_GROWTH: Growth = Growth::by(3, 1).up_to(QUICK_STEPS);
const LATER_GROWTH: Growth = Growth::by(3, 2);
/// The pilot makes this many proposals per facility at each temperature, and then lowers log₂ of it
/// by this much, up to `MOST_DROP` in all. It is frozen when it accepts an uphill move in one proposal of this many.
const PILOT_PROPOSALS: u64 = 10;
const PILOT_DROP: f32 = 0.35;
const MOST_DROP: f32 = 16.0;
const FROZEN: u64 = 100;
/// The pilot starts this many halvings above the usual schedule. It freezes early, being so quick,
/// so the schedule goes this far below its end.
const HEADROOM: f32 = 1.4;
const UNDERSHOOT: f32 = 0.5;
/// Entries of work between two looks at the clock: about a millisecond.
const STRETCH_ENTRIES: u64 = 1 << 22;
/// A short anneal has shorter stretches, so that it has this many temperatures.
const FEWEST_TEMPERATURES: u64 = 24;

/// A kind of move, with the instance in the form that it needs.
pub trait Moves: Sync {
    /// One anneal.
    type Walk: Send;
    /// A proposal takes about as long as this many of the n² entries that a tabu move looks at.
    const PROPOSAL_COST: u64;
    /// The schedule starts where it accepts an uphill move in no more than one proposal of this many.
    const MOLTEN: u64;

    /// From a random assignment.
    fn start(&self, stream: Stream) -> Self::Walk;
    /// Returns the number of uphill moves that it accepted.
    fn advance(&self, walk: &mut Self::Walk, proposals: u64, temperature: f32) -> u64;
    /// Where a walk stands.
    fn result(&self, walk: &Self::Walk) -> Individual;
}

pub fn open<'a, M: Moves + 'a>(run: &mut Run<'_>, model: &'a Model<'a>, moves: M) -> Opened<'a> {
    let mut walk = moves.start(Stream::new(0, 0));
    let cooling = pilot(run, model, M::MOLTEN, &mut |count, temperature| {
        Ok(moves.advance(&mut walk, count, temperature))
    })?;
    let (cooling, width) = (run.cooling_or(|| cooling), run.host_width() as u64);
    let walkers = Launcher::of(run, &model.walk, width)?;
    Ok(Some(
        Anneals { model, moves, cooling, walkers, least: i64::MAX }
            .lengthening(FIRST_STEPS, model.move_nanoseconds()),
    ))
}

/// The usual schedule suits random swaps, so a pilot finds where these moves melt and freeze.
/// `advance` is as [`Moves::advance`], and `molten` as [`Moves::MOLTEN`].
pub fn pilot(
    run: &mut Run<'_>,
    model: &Model<'_>,
    molten: u64,
    advance: &mut dyn FnMut(u64, f32) -> Flow<u64>,
) -> Flow<Cooling> {
    let usual = model.presolved.cooling;
    let (proposals, mut hot) = (PILOT_PROPOSALS * model.size() as u64, usual.hot + HEADROOM);
    let mut cold = hot;
    while cold > usual.hot - MOST_DROP {
        let uphill = advance(proposals, libm::exp2f(cold))?;
        if cold < usual.hot && uphill <= proposals / FROZEN {
            break;
        }
        hot = if uphill > proposals / molten { cold } else { hot };
        cold -= PILOT_DROP;
        run.check()?;
    }
    Ok(Cooling { hot, drop: hot - cold.min(usual.hot - usual.drop) + UNDERSHOOT, ..usual })
}

pub fn growth(length: u64) -> Growth {
    if length < QUICK_STEPS { QUICK_GROWTH } else { LATER_GROWTH }
}

struct Anneals<'a, M> {
    model: &'a Model<'a>,
    moves: M,
    cooling: Cooling,
    walkers: Launcher,
    least: i64,
}

impl<M: Moves> Lengthened for Anneals<'_, M> {
    /// An anneal on each thread, which hurries if it must to end within the allowance.
    fn search(&mut self, run: &mut Run<'_>, plan: Plan) -> Flow<Turn> {
        let (moves, square) = (&self.moves, (self.model.size() as u64).pow(2));
        let mut walks: Vec<_> =
            (0..self.walkers.width()).map(|_| moves.start(run.new_stream())).collect();
        let entries = STRETCH_ENTRIES.min(plan.length * square / FEWEST_TEMPERATURES);
        let (planned, began) = (entries as f64 / (plan.length * square) as f64, run.mark());
        let (mut done, mut stretches) = (0.0f64, 0.0);
        loop {
            let temperature =
                Cooling { start: done.min(1.0) as f32, pace: 0.0, ..self.cooling }.temperature(0);
            run.machine().cpu.for_each(walks.iter_mut().collect(), |walk| {
                moves.advance(walk, entries.div_ceil(M::PROPOSAL_COST), temperature);
            });
            for Individual { cost, solution } in walks.iter().map(|walk| moves.result(walk)) {
                run.offer(cost, u64::MAX, &solution);
                self.least = self.least.min(cost);
            }
            run.spend(entries.div_ceil(square))?;
            if done >= 1.0 {
                break;
            }
            stretches += 1.0;
            let room = plan.allowance.room(run, run.pace_since(began, stretches)) - 1.0;
            done += planned.max((1.0 - done) / room.max(1.0));
        }
        if plan.length >= QUICK_STEPS {
            let ends: Vec<_> = walks.iter().map(|walk| moves.result(walk).solution).collect();
            self.model.polish(run, &mut self.walkers, &ends)?;
        }
        Ok(Turn::Reached(self.least))
    }

    fn growth(&self, length: u64) -> Growth {
        growth(length)
    }
}
