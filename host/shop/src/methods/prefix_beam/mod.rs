//! A beam search that grows a prefix, for any objective and rule, with dates and set-ups.
//!
//! It judges what is left of a node by the best order so far, so its passes feed on the other
//! methods' results and on their own. It gives no proof.

mod expansion;
mod outlook;

use super::beam::levels::{Levels, NodeCount};
use super::model::Model;
use super::times::Times;
use expansion::{AtDepth, Columns};
use outlook::{Outlook, Weights};
use warpsearch_base::{StopReason, limits};
use warpsearch_kernels::beam::Beam;
use warpsearch_runtime::engine::{
    Flow, Growth, Lengthened, Lengthening, Method, Opened, Plan, Prospect, Random, Run, Turn,
};

const SHARE: f64 = 1.5;
/// The narrow passes mostly improve the order that they judge by, so the width grows slowly at first.
const NARROW: u64 = 64;
const EARLY_GROWTH: Growth = Growth::by(2, 1).up_to(NARROW);
const GROWTH: Growth = Growth::by(3, 1);
/// A wide pass is slower than its width suggests, so one is planned for this share of the allowance.
const LAST_PASS_SHARE: f64 = 0.85;
/// A pass takes at most this share of what is left of the run.
const MOST_SHARE: f64 = 0.8;
/// A pass that must be this many times narrower than planned is not worth its time.
const MOST_NARROWING: u64 = 8;
/// A table of more set-ups would take too long to lay out for each pass.
const MOST_SETUPS: usize = 30_000_000;
/// A node takes this long for each job and machine that is left.
const CELL_NANOSECONDS: f64 = 0.15;

pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    let times = model.times;
    let first_turn_nanoseconds = times.jobs as f64 * node_nanoseconds(times);
    (!times.is_plain() && times.pairwise_setups() <= MOST_SETUPS)
        .then_some(Prospect { share: SHARE, first_turn_nanoseconds })
}

fn node_nanoseconds(times: &Times) -> f64 {
    200.0 + 2.0 * times.jobs as f64 + CELL_NANOSECONDS * times.values.len() as f64
}

pub fn open<'a>(_: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    Ok(Some(Passes::widening(model, model.times.jobs as u64)?))
}

/// `beam-fsp`, in which a step is a node.
pub fn widen(run: &mut Run<'_>, model: &Model<'_>) -> Flow<StopReason> {
    let times = model.times;
    for start in run.initial().to_vec().into_iter().chain([times.insertion_order()]) {
        run.adopt(times.cost(&start), 0, &start);
    }
    run.plan_searches(1);
    let mut passes = Passes::widening(model, 1)?;
    while passes.turn(run, run.allowance(1.0))? != Turn::Finished {}
    Ok(if run.steps_left()? < passes.length * times.jobs as u64 {
        StopReason::Iterations
    } else {
        StopReason::Converged
    })
}

struct Passes<'a> {
    times: &'a Times,
    nodes_per_step: u64,
    widest: u64,
    least: i64,
}

impl<'a> Passes<'a> {
    fn widening(model: &Model<'a>, nodes_per_step: u64) -> Flow<Box<Lengthening<Self>>> {
        let times = model.times;
        let (n, floats) = (times.jobs, Columns::node_floats(times.machines));
        let bytes = Beam::node_bytes(n, floats);
        let widest = (model.beam_bytes() / bytes).clamp(1, Beam::widest(n, floats));
        let widest = limits::fit_in_memory(bytes, widest, "the beam")? as u64;
        let passes = Self { times, nodes_per_step, widest, least: i64::MAX };
        Ok(passes.lengthening(1, nodes_per_step as f64 * node_nanoseconds(times)))
    }

    fn pass(&self, run: &mut Run<'_>, columns: Columns, width: usize) -> Flow<Vec<i32>> {
        let (n, m, mut counted) =
            (self.times.jobs, self.times.machines, NodeCount::per_step(self.nodes_per_step));
        let arrays = Beam::new(n, Columns::node_floats(m), width);
        let mut levels = Levels::open(run, arrays, columns.jobs(), &columns.root(), false)?;
        for placed in 0..n {
            let depth = columns.outlook.depth(placed, m);
            let work = levels.beam.groups as usize * m + n;
            levels.descend(
                run,
                AtDepth { columns: &columns, depth: &depth },
                work,
                &mut counted,
            )?;
        }
        Ok(levels.order(run)?.expect("no child is pruned"))
    }
}

impl Lengthened for Passes<'_> {
    fn search(&mut self, run: &mut Run<'_>, plan: Plan) -> Flow<Turn> {
        let width = plan.length;
        let weights = Weights::drawn(&mut Random::new(run.new_stream()));
        let outlook = Outlook::new(self.times, &run.best().solution, weights);
        let order = self.pass(run, Columns::new(self.times, outlook), width as usize)?;
        let cost = self.times.cost(&order);
        log::debug!("{:.3} s: width {width}: {}", run.seconds(), run.units().objective(cost));
        run.offer(cost, 0, &order);
        run.check()?;
        self.least = self.least.min(cost);
        Ok(if width == self.widest { Turn::Finished } else { Turn::Reached(self.least) })
    }

    fn growth(&self, length: u64) -> Growth {
        if length < NARROW { EARLY_GROWTH } else { GROWTH }
    }

    fn fit(&self, run: &Run<'_>, plan: Plan) -> Option<u64> {
        let room = LAST_PASS_SHARE * run.allowance(MOST_SHARE).room(run, plan.pace);
        let width = plan.length.min(room as u64).min(self.widest);
        (width > plan.length / MOST_NARROWING).then_some(width)
    }
}
