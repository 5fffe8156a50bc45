//! Iterated greedy from the best order, in turns of growing length.

use super::first_orders::first_orders;
use super::model::Model;
use super::programs::Programs;
use super::times::Times;
use bytemuck::Pod;
use warpsearch_kernels::flowshop::Method as Rule;
use warpsearch_kernels::{Cooling, Word};
use warpsearch_runtime::backend::Program;
use warpsearch_runtime::engine::{
    Flow, Growth, Launcher, Lengthened, LocalSearch, Opened, Plan, Prospect, Rota, Run, Turn,
    with_word,
};

/// The tuned numbers.
struct Settings {
    makespan: ForObjective,
    flowtime: ForObjective,
    with_setups: ForObjective,
    /// Where Taillard's method does not apply, the local search moves a job by up to so many places.
    window: u32,
    /// Its weight beside the beams' while neither gains.
    share: f64,
    share_with_dates: f64,
    share_without_vectors: f64,
    /// While it has an order of its own, one turn in this many starts from the best. It keeps that order
    /// for so many turns, and then while it lags by less than so many times its last gain.
    adopting_period: usize,
    own_turns: usize,
    hopeful_gains: i64,
    growth: Growth,
    /// A turn is the last, and fills its allowance, if that has room for fewer than this many of it.
    last_turn_room: f64,
    /// These take turns.
    variants: [Variant; 4],
    /// A turn of more rounds per n² than this has the time to anneal. Each fourfold length then
    /// adds 1 to log₂ of its first temperature, up to `most_lift`, and it ends `undershoot` below
    /// the usual one.
    annealed_from: f64,
    most_lift: f32,
    undershoot: f32,
}

/// The usual way, and another for a change, each with the jobs that a round takes out.
type ForObjective = [(Rule, u32); 2];

#[derive(Clone, Copy)]
struct Variant {
    way: usize,
    /// It is added to log₂ of the usual temperature, which is far too high where jobs differ mostly in size.
    heating: f32,
}

const TUNED: Settings = Settings {
    makespan: [(Rule::GreedyPartial, 2), (Rule::Greedy, 6)],
    flowtime: [(Rule::Greedy, 12), (Rule::Greedy, 5)],
    with_setups: [(Rule::Greedy, 6), (Rule::Greedy, 10)],
    window: 24,
    share: 0.8,
    share_with_dates: 1.0,
    share_without_vectors: 0.1,
    adopting_period: 4,
    own_turns: 7,
    hopeful_gains: 4,
    growth: Growth::by(2, 1),
    last_turn_room: 3.0,
    variants: [
        Variant { way: 0, heating: 0.0 },
        Variant { way: 0, heating: -3.5 },
        Variant { way: 1, heating: -0.5 },
        Variant { way: 0, heating: 1.0 },
    ],
    annealed_from: 1.0 / 128.0,
    most_lift: 2.0,
    undershoot: 0.3,
};

pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    let first_turn_nanoseconds = if model.is_small() { 0.0 } else { model.step_nanoseconds() };
    let times = model.times;
    // The beams are strongest on a plain shop, and set-ups or blocking leave a sum no vectors.
    let share = match times {
        _ if times.is_plain() => TUNED.share,
        _ if model.has_vectors() => TUNED.share_with_dates,
        _ => TUNED.share_without_vectors,
    };
    Some(Prospect { share, first_turn_nanoseconds })
}

/// The kernel, in the ways that suit the objective.
pub fn programs(run: &Run<'_>, times: &Times) -> [Program; 2] {
    fn program_in<W: Word + Pod>(times: &Times, ways: &ForObjective) -> [Program; 2] {
        // A round that took out most of the jobs would forget the order.
        let (programs, most) = (Programs::<W>::new(times), (times.jobs as u32 / 3).max(2));
        ways.map(|(rule, removals)| {
            programs.insertion_within(rule, removals.min(most), TUNED.window)
        })
    }
    let tuned = match times {
        _ if !times.setups.is_empty() => &TUNED.with_setups,
        _ if !times.suits_taillard() => &TUNED.flowtime,
        _ => &TUNED.makespan,
    };
    with_word!(run, times.word_bound(), program_in(times, tuned))
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let [usual, other] = programs(run, model.times);
    let times = model.times;
    let has_own = times.flowtime && !times.is_plain() && model.has_vectors();
    let own = has_own
        .then(|| first_orders(times))
        .into_iter()
        .flatten()
        .min_by_key(|order| times.cost(order));
    let walkers = [Launcher::filling(run, &usual)?, Launcher::filling(run, &other)?];
    let greedy = Greedy { model, walkers, rota: Rota::new(TUNED.variants.len()), own };
    Ok(Some(greedy.lengthening(2, model.step_nanoseconds())))
}

struct Greedy<'a> {
    model: &'a Model<'a>,
    /// One for each way.
    walkers: [Launcher; 2],
    rota: Rota,
    /// With dates, the beam's order may lead at first and still be a dead end. So some turns go on from
    /// an order that owes nothing to it, until that leads or falls far behind.
    own: Option<Vec<i32>>,
}

impl Greedy<'_> {
    fn cooling(&self, run: &Run<'_>, rounds: u64, heating: f32) -> Cooling {
        let usual = run.cooling_or(|| self.model.times.greedy_temperature(&run.best().solution));
        let length = rounds as f64 / (self.model.times.jobs as f64).powi(2) / TUNED.annealed_from;
        let lift = (0.5 * libm::log2(length) as f32).clamp(0.0, TUNED.most_lift);
        Cooling {
            hot: usual.hot + heating.min(0.0) + heating.max(lift),
            drop: if lift > 0.0 { lift + TUNED.undershoot } else { 0.0 },
            ..usual
        }
    }
}

impl Lengthened for Greedy<'_> {
    fn search(&mut self, run: &mut Run<'_>, plan: Plan) -> Flow<Turn> {
        let (variant, before) = (self.rota.choose(), run.best().cost);
        let Variant { way, heating } = TUNED.variants[variant];
        let (rounds, turns) = (plan.length, plan.turns + 1);
        let cooling = Some(self.cooling(run, rounds, heating));
        let own = self.own.take_if(|_| !turns.is_multiple_of(TUNED.adopting_period));
        let search = LocalSearch {
            cooling,
            survivors: usize::from(own.is_some()),
            ..LocalSearch::moves(rounds)
        };
        let starts =
            vec![own.unwrap_or_else(|| run.best().solution.clone()); self.walkers[way].width()];
        if let Some(end) = self.walkers[way].improve(run, &starts, search)?.pop() {
            let gain = self.model.times.cost(&starts[0]) - end.cost;
            let lag = end.cost - run.best().cost;
            let is_hopeful = turns < TUNED.own_turns
                || (lag > 0 && lag < gain.saturating_mul(TUNED.hopeful_gains));
            self.own = is_hopeful.then_some(end.solution);
        }
        if run.best().cost < before {
            self.rota.credit(variant);
        }
        Ok(Turn::Continues)
    }

    fn growth(&self, _: u64) -> Growth {
        TUNED.growth
    }

    fn fit(&self, run: &Run<'_>, plan: Plan) -> Option<u64> {
        let room = plan.room(run);
        let is_last = room < TUNED.last_turn_room * plan.length as f64;
        Some(if is_last { room as u64 + 1 } else { plan.length })
    }
}
