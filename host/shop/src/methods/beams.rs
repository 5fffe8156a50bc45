//! The beams of `auto`: rankings compete on narrow passes, and the winners get the wide ones.
//!
//! Ranking by paths wins on many machines of like loads, and ranking by bounds where a few machines
//! decide. For that one, the best weight on idle time varies a hundredfold between instances, so it
//! tries a ladder of weights.

use super::beam::pass::Beam;
use super::beam::ranking::Ranking;
use super::model::Model;
use warpsearch_runtime::engine::{Allowance, Flow, Method, Opened, Pace, Prospect, Run, Turn};

/// The name that leaves out the ranking by paths.
pub const PATHS: &str = "paths";

/// The tuned numbers.
struct Settings {
    /// Its weight while nothing gains. It is high, since only a whole wide pass shows a gain.
    share: f64,
    /// The first cycle takes about as long as so many steps.
    first_cycle_steps: f64,
    makespan: Weights,
    flowtime: Weights,
    /// The weights of the ladder that the first cycles try. The later ones try the `finalists`.
    tried: &'static [usize],
    finalists: usize,
    /// From this cycle on, a weight is drawn from around its place in the ladder, and the paths' climb from a
    /// range this wide.
    jittered_from: usize,
    tilt_range: f32,
    /// The one pass by paths is this many times as wide as each of the ladder's.
    path_widths: usize,
    /// After each cycle, a ranking rests if it trails the other by one part in this many. The
    /// ladder's margins are wider, since it gains more from width.
    ladder_margins: &'static [i64],
    path_margins: &'static [i64],
    /// The width grows by the first factor until the finalists are known or while the ladder
    /// rests, and else by the second.
    early_growth: usize,
    late_growth: usize,
    /// While weights are compared, a pass may end one part in this many above the best pass. That lets
    /// it finish, and so tell how good its weight is.
    ceiling_parts: i64,
    /// A cycle takes at most this share of what is left of the run.
    most_share: f64,
    /// A wide pass is slower than its width suggests, so the last is planned for this share of the allowance.
    last_pass_share: f64,
    /// A pass that must be this many times narrower than planned is not worth its time.
    most_narrowing: usize,
}

/// The ladder's highest weight, and the factor from each weight to the next.
struct Weights {
    highest: f32,
    factor: f32,
}

const TUNED: Settings = Settings {
    share: 2.5,
    first_cycle_steps: 25.0,
    makespan: Weights { highest: 0.75, factor: 0.4 },
    flowtime: Weights { highest: 2.0, factor: 0.75 },
    tried: &[9, 9, 5, 3, 3],
    finalists: 2,
    jittered_from: 3,
    tilt_range: 0.1,
    path_widths: 4,
    ladder_margins: &[6, 20, 33, 50, 80],
    path_margins: &[50, 100, 200, 400, 2000],
    early_growth: 5,
    late_growth: 2,
    ceiling_parts: 100,
    most_share: 0.95,
    last_pass_share: 0.85,
    most_narrowing: 8,
};

/// One weight on idle time.
struct Trial {
    /// From the highest weight down.
    number: usize,
    /// The cost of its last pass.
    cost: i64,
}

/// How one kind of ranking has done.
struct Standing {
    /// The least cost of its passes.
    best: i64,
    /// Per unit of width, in its last pass.
    pace: Pace,
    /// Its last pass was its best.
    gains: bool,
    rests: bool,
}

/// One pass of a cycle.
#[derive(Clone, Copy)]
enum Entrant {
    Paths,
    /// By its place in the ladder.
    Weight(usize),
}

struct Contest<'a> {
    step_nanoseconds: f64,
    /// Cycles in a row without a gain by any method, and the best cost after the last.
    stagnation: u32,
    best_before: i64,
    beam: Beam<'a>,
    flowtime: bool,
    ranks_by_paths: bool,
    /// The most promising first.
    ladder: Vec<Trial>,
    bounds: Standing,
    paths: Standing,
    cycle: usize,
    width: usize,
}

/// These beams know no dates and no set-ups, and only buffers.
pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    let first_cycle = TUNED.first_cycle_steps * model.step_nanoseconds();
    let first_turn_nanoseconds = if model.is_timed && model.is_small() { first_cycle } else { 0.0 };
    model.times.is_plain().then_some(Prospect { share: TUNED.share, first_turn_nanoseconds })
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    Ok(Some(Box::new(Contest::new(run, model)?)))
}

impl Method for Contest<'_> {
    /// One cycle of passes. It is finished once the end of the run has cut one short.
    fn turn(&mut self, run: &mut Run<'_>, allowance: Allowance) -> Flow<Turn> {
        self.plan_last_pass(run, allowance);
        let turn = self.race(run)?;
        let is_stale = std::mem::replace(&mut self.best_before, run.best().cost) == run.best().cost;
        self.stagnation = if is_stale { self.stagnation + 1 } else { 0 };
        self.next_cycle(self.stagnation > 1);
        Ok(turn)
    }

    fn step_nanoseconds(&self) -> f64 {
        self.step_nanoseconds
    }
}

impl<'a> Contest<'a> {
    fn new(run: &Run<'_>, model: &Model<'a>) -> Flow<Self> {
        let (times, best) = (model.times, model.times.cost(&model.times.insertion_order()));
        let ranks_by_paths = !times.flowtime && !run.settings().leaves_out(PATHS);
        Ok(Self {
            ranks_by_paths,
            step_nanoseconds: model.step_nanoseconds(),
            stagnation: 0,
            best_before: best,
            beam: Beam::new(run, model, model.nodes_per_step())?,
            flowtime: times.flowtime,
            ladder: (0..TUNED.tried[0]).map(|number| Trial { number, cost: 0 }).collect(),
            bounds: Standing { best, pace: Pace::default(), gains: true, rests: false },
            paths: Standing { best, pace: Pace::default(), gains: true, rests: !ranks_by_paths },
            cycle: 0,
            width: 1,
        })
    }

    /// The least cost of any pass, or that of the first order.
    fn best(&self) -> i64 {
        self.bounds.best.min(self.paths.best)
    }

    fn weights_to_try(&self) -> usize {
        let tried = TUNED.tried.get(self.cycle).copied().unwrap_or(TUNED.finalists);
        if self.bounds.rests { 0 } else { tried }
    }

    fn growth(&self) -> usize {
        if self.weights_to_try() == TUNED.finalists {
            TUNED.late_growth
        } else {
            TUNED.early_growth
        }
    }

    /// This cycle's passes, the leading ranking's first.
    fn entrants(&self) -> Vec<Entrant> {
        let mut entrants: Vec<_> = (0..self.weights_to_try()).map(Entrant::Weight).collect();
        if !self.paths.rests {
            let place = if self.paths.best <= self.bounds.best { 0 } else { entrants.len() };
            entrants.insert(place, Entrant::Paths);
        }
        entrants
    }

    fn widths(entrant: Entrant) -> usize {
        if matches!(entrant, Entrant::Paths) { TUNED.path_widths } else { 1 }
    }

    /// The widest pass that the allowance has room for.
    fn widest(&self, run: &Run<'_>, allowance: Allowance, entrant: Entrant) -> usize {
        let standing = if matches!(entrant, Entrant::Paths) { &self.paths } else { &self.bounds };
        allowance.room(run, standing.pace) as usize
    }

    /// Where no further cycle fits, one pass takes the whole allowance.
    fn plan_last_pass(&mut self, run: &Run<'_>, allowance: Allowance) {
        let entrants = self.entrants();
        let room = |allowance| {
            let widest = self.widest(run, allowance, entrants[0]) / Self::widths(entrants[0]);
            (widest as f64 * TUNED.last_pass_share) as usize
        };
        if self.cycle > 0
            && room(run.allowance(TUNED.most_share)) < self.width * (entrants.len() + self.growth())
        {
            self.width = self.width.max(room(allowance)).min(self.beam.widest);
        }
    }

    /// A pass cannot be divided, so it may go past the allowance.
    fn race(&mut self, run: &mut Run<'_>) -> Flow<Turn> {
        let allowance = run.allowance(TUNED.most_share);
        let (stream, mut hurried) = (run.new_stream(), false);
        for (draw, entrant) in (0..).zip(self.entrants()) {
            run.steps_left()?;
            let planned = (self.width * Self::widths(entrant)).min(self.beam.widest);
            let width = planned.min(self.widest(run, allowance, entrant)).max(1);
            hurried |= width < planned;
            if width < planned / TUNED.most_narrowing {
                break;
            }
            let jitter = stream.below(draw, 1000) as f32 / 1000.0 - 0.5;
            let jitter = if self.cycle >= TUNED.jittered_from { jitter } else { 0.0 };
            self.pass(run, entrant, width, jitter)?;
        }
        self.sort_ladder();
        Ok(if hurried { Turn::Finished } else { Turn::Reached(self.best()) })
    }

    fn pass(&mut self, run: &mut Run<'_>, entrant: Entrant, width: usize, jitter: f32) -> Flow<()> {
        let (ranking, ceiling) = match entrant {
            Entrant::Paths => (Ranking::Paths(jitter * TUNED.tilt_range), i64::MAX),
            Entrant::Weight(place) => {
                let weights = if self.flowtime { &TUNED.flowtime } else { &TUNED.makespan };
                let power = self.ladder[place].number as f32 + jitter;
                let best = self.bounds.best;
                let lenient = best.saturating_add(best / TUNED.ceiling_parts + 1);
                let is_final = self.weights_to_try() == TUNED.finalists;
                let weight = weights.highest * libm::powf(weights.factor, power);
                (Ranking::Fixed(weight), if is_final { run.best().cost } else { lenient })
            }
        };
        let pass = self.beam.pass(run, width, ranking, ceiling)?;
        log::debug!("{:.3} s: width {width}, {ranking:?}: {:?}", run.seconds(), pass.cost);
        let standing = match entrant {
            Entrant::Paths => &mut self.paths,
            Entrant::Weight(place) => {
                self.ladder[place].cost = pass.cost.unwrap_or(ceiling);
                &mut self.bounds
            }
        };
        standing.gains = pass.cost.is_some_and(|cost| cost < standing.best);
        standing.best = standing.best.min(pass.cost.unwrap_or(i64::MAX));
        standing.pace = pass.pace;
        Ok(())
    }

    fn sort_ladder(&mut self) {
        let tried = self.weights_to_try();
        self.ladder[..tried].sort_by_key(|trial| trial.cost);
        if tried > TUNED.finalists {
            // Narrow passes are noisy, so the best weight's neighbours go on with it.
            let leader = self.ladder[0].number;
            self.ladder.sort_by_key(|trial| trial.number.abs_diff(leader));
        } else if tried > 0 && self.ladder[0].cost == self.ladder[1].cost {
            // Neither got below the best, so the third in line gets its turn.
            self.ladder.swap(1, 2);
        }
    }

    /// Widens the beams. The ladder does not rest if all `stalls`, since only its bounds can prove
    /// an order optimal.
    fn next_cycle(&mut self, stalls: bool) {
        self.width = (self.width * self.growth()).min(self.beam.widest);
        let (best, cycle) = (self.best(), self.cycle);
        let limit = |parts: &[i64]| best.saturating_add(best / parts[cycle.min(parts.len() - 1)]);
        let is_close = self.bounds.best <= limit(TUNED.ladder_margins);
        self.bounds.rests = !is_close && !stalls;
        // Where the ladder is close behind, paths go on only while more width helps them.
        let is_spent = is_close && !self.paths.gains && cycle >= TUNED.jittered_from;
        self.paths.rests =
            !self.ranks_by_paths || is_spent || self.paths.best > limit(TUNED.path_margins);
        self.cycle += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::FlowShop;
    use crate::methods::times::Times;
    use warpsearch_family::random::random_numbers;
    use warpsearch_runtime::engine::with_run;

    #[test]
    fn on_many_machines_paths_win_and_the_ladder_rests() {
        let shop = FlowShop::new(50, random_numbers(120 * 50, 1, 99, 7)).unwrap();
        let times = Times::new(&shop);
        with_run(&shop.clone(), 1, 1_000_000, |run| {
            let model = Model { times: &times, tuning: &Default::default(), is_timed: false };
            let mut contest = Contest::new(run, &model)?;
            for _ in 0..3 {
                contest.race(run)?;
                contest.next_cycle(false);
            }
            assert!(contest.bounds.rests && !contest.paths.rests);
            assert_eq!(contest.paths.best, times.cost(&run.best().solution));
            Ok(())
        });
    }
}
