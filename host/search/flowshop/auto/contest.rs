//! The beams of `auto`: rankings compete on narrow passes, and the winners get the wide ones.
//!
//! Ranking by paths wins on many machines of like loads, and ranking by bounds where a few machines
//! decide. For that one, the best weight on idle time varies a hundredfold between instances, so it
//! tries a ladder of weights.

use crate::StopReason;
use crate::search::flowshop::Times;
use crate::search::flowshop::beam::{Beam, Ranking};
use crate::search::run::Halt;
use crate::search::{Flow, Run};
use warpsearch_kernels::Stream;

/// The tuned numbers.
struct Settings {
    makespan: Weights,
    flowtime: Weights,
    /// The rungs of the ladder that the first cycles try. The later ones try the `finalists`.
    rungs: &'static [usize],
    finalists: usize,
    /// From this cycle on, a weight is drawn from around its rung, and the paths' climb from a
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
    /// While rungs are compared, a pass may end one part in this many above the best pass. That lets
    /// it finish, and so tell how good its weight is.
    ceiling_parts: i64,
    /// The beams end by this share of the time limit.
    beam_time: f64,
    /// A wide pass is slower than its width suggests, so the last is planned for this share of that.
    last_pass_share: f64,
    /// A pass that must be this many times narrower than planned is not worth its time.
    most_narrowing: usize,
}

/// The ladder's highest weight, and the factor from each rung to the next.
struct Weights {
    highest: f32,
    factor: f32,
}

const TUNED: Settings = Settings {
    makespan: Weights { highest: 0.75, factor: 0.4 },
    flowtime: Weights { highest: 2.0, factor: 0.75 },
    rungs: &[9, 9, 5, 3, 3],
    finalists: 2,
    jittered_from: 3,
    tilt_range: 0.1,
    path_widths: 4,
    ladder_margins: &[6, 20, 33, 50, 80],
    path_margins: &[50, 100, 200, 400, 2000],
    early_growth: 5,
    late_growth: 2,
    ceiling_parts: 100,
    beam_time: 0.95,
    last_pass_share: 0.85,
    most_narrowing: 8,
};

/// One weight on idle time.
struct Rung {
    /// From the highest weight down.
    number: usize,
    /// The cost of its last pass.
    cost: i64,
}

/// How one kind of ranking has done.
struct Standing {
    /// The least cost of its passes.
    best: i64,
    /// Seconds per unit of width in its last pass.
    pace: f64,
    /// Its last pass was its best.
    gains: bool,
    rests: bool,
}

/// One pass of a cycle.
#[derive(Clone, Copy)]
enum Entrant {
    Paths,
    /// By its place in the ladder.
    Rung(usize),
}

pub struct Contest<'a> {
    beam: Beam<'a>,
    flowtime: bool,
    /// The most promising first.
    ladder: Vec<Rung>,
    bounds: Standing,
    paths: Standing,
    cycle: usize,
    width: usize,
}

impl<'a> Contest<'a> {
    pub fn new(run: &Run<'_>, times: &'a Times, nodes_per_step: u64) -> Flow<Self> {
        let best = times.cost(&times.insertion_order());
        Ok(Self {
            beam: Beam::new(run, times, nodes_per_step)?,
            flowtime: times.flowtime,
            ladder: (0..TUNED.rungs[0]).map(|number| Rung { number, cost: 0 }).collect(),
            bounds: Standing { best, pace: 0.0, gains: true, rests: false },
            paths: Standing { best, pace: 0.0, gains: true, rests: times.flowtime },
            cycle: 0,
            width: 1,
        })
    }

    /// The least cost of any pass, or that of the first order.
    pub fn best(&self) -> i64 {
        self.bounds.best.min(self.paths.best)
    }

    fn rungs_to_try(&self) -> usize {
        let rungs = TUNED.rungs.get(self.cycle).copied().unwrap_or(TUNED.finalists);
        if self.bounds.rests { 0 } else { rungs }
    }

    fn growth(&self) -> usize {
        if self.rungs_to_try() == TUNED.finalists { TUNED.late_growth } else { TUNED.early_growth }
    }

    /// This cycle's passes, the leading ranking's first.
    fn entrants(&self) -> Vec<Entrant> {
        let mut entrants: Vec<_> = (0..self.rungs_to_try()).map(Entrant::Rung).collect();
        if !self.paths.rests {
            let place = if self.paths.best <= self.bounds.best { 0 } else { entrants.len() };
            entrants.insert(place, Entrant::Paths);
        }
        entrants
    }

    fn widths(entrant: Entrant) -> usize {
        if matches!(entrant, Entrant::Paths) { TUNED.path_widths } else { 1 }
    }

    /// The widest pass that the time limit allows.
    fn width_by_time(&self, run: &Run<'_>, entrant: Entrant) -> usize {
        let standing = if matches!(entrant, Entrant::Paths) { &self.paths } else { &self.bounds };
        let deadline = run.deadline().filter(|_| run.options().iterations.is_none());
        deadline.map_or(usize::MAX, |end| {
            ((TUNED.beam_time * end - run.seconds()) / standing.pace) as usize
        })
    }

    /// Where no further cycle fits, one pass takes the time that is left.
    pub fn plan_last_pass(&mut self, run: &Run<'_>) {
        let entrants = self.entrants();
        let by_time = self.width_by_time(run, entrants[0]) / Self::widths(entrants[0]);
        let room = (by_time as f64 * TUNED.last_pass_share) as usize;
        if self.cycle > 0 && room < self.width * (entrants.len() + self.growth()) {
            self.width = self.width.max(room).min(self.beam.widest);
        }
    }

    /// Runs this cycle's passes. `width_by_steps` says how wide a pass the steps that are left allow.
    /// True if the budget cut them short.
    pub fn race(
        &mut self,
        run: &mut Run<'_>,
        stream: Stream,
        width_by_steps: impl Fn(&Run<'_>) -> Flow<usize>,
    ) -> Flow<bool> {
        let mut hurried = false;
        for (draw, entrant) in (0..).zip(self.entrants()) {
            let planned = (self.width * Self::widths(entrant)).min(self.beam.widest);
            let width =
                planned.min(width_by_steps(run)?).min(self.width_by_time(run, entrant)).max(1);
            hurried |= width < planned;
            if width < planned / TUNED.most_narrowing {
                break;
            }
            let jitter = stream.below(draw, 1000) as f32 / 1000.0 - 0.5;
            let jitter = if self.cycle >= TUNED.jittered_from { jitter } else { 0.0 };
            self.pass(run, entrant, width, jitter)?;
        }
        self.sort_ladder();
        Ok(hurried)
    }

    fn pass(&mut self, run: &mut Run<'_>, entrant: Entrant, width: usize, jitter: f32) -> Flow<()> {
        let (ranking, ceiling) = match entrant {
            Entrant::Paths => (Ranking::Paths(jitter * TUNED.tilt_range), i64::MAX),
            Entrant::Rung(place) => {
                let weights = if self.flowtime { &TUNED.flowtime } else { &TUNED.makespan };
                let rung = self.ladder[place].number as f32 + jitter;
                let best = self.bounds.best;
                let lenient = best.saturating_add(best / TUNED.ceiling_parts + 1);
                let is_final = self.rungs_to_try() == TUNED.finalists;
                let weight = weights.highest * libm::powf(weights.factor, rung);
                (Ranking::Fixed(weight), if is_final { run.best().cost } else { lenient })
            }
        };
        let pass = self.beam.pass(run, width, ranking, ceiling)?;
        log::debug!("{:.3} s: width {width}, {ranking:?}: {:?}", run.seconds(), pass.cost);
        if pass.complete {
            return Err(Halt::Stop(StopReason::Converged));
        }
        let standing = match entrant {
            Entrant::Paths => &mut self.paths,
            Entrant::Rung(place) => {
                self.ladder[place].cost = pass.cost.unwrap_or(ceiling);
                &mut self.bounds
            }
        };
        standing.gains = pass.cost.is_some_and(|cost| cost < standing.best);
        standing.best = standing.best.min(pass.cost.unwrap_or(i64::MAX));
        standing.pace = self.beam.pace;
        Ok(())
    }

    fn sort_ladder(&mut self) {
        let tried = self.rungs_to_try();
        self.ladder[..tried].sort_by_key(|rung| rung.cost);
        if tried > TUNED.finalists {
            // Narrow passes are noisy, so the best weight's neighbours go on with it.
            let leader = self.ladder[0].number;
            self.ladder.sort_by_key(|rung| rung.number.abs_diff(leader));
        } else if tried > 0 && self.ladder[0].cost == self.ladder[1].cost {
            // Neither got below the best, so the third in line gets its turn.
            self.ladder.swap(1, 2);
        }
    }

    /// Widens the beams. The ladder does not rest if all `stalls`, since only its bounds can prove
    /// an order optimal.
    pub fn next_cycle(&mut self, stalls: bool) {
        self.width = (self.width * self.growth()).min(self.beam.widest);
        let (best, cycle) = (self.best(), self.cycle);
        let limit = |parts: &[i64]| best.saturating_add(best / parts[cycle.min(parts.len() - 1)]);
        let is_close = self.bounds.best <= limit(TUNED.ladder_margins);
        self.bounds.rests = !is_close && !stalls;
        // Where the ladder is close behind, paths go on only while more width helps them.
        let is_spent = is_close && !self.paths.gains && cycle >= TUNED.jittered_from;
        self.paths.rests = self.flowtime || is_spent || self.paths.best > limit(TUNED.path_margins);
        self.cycle += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::FlowShop;
    use crate::generate::random_numbers;
    use crate::search::stages::with_run;

    #[test]
    fn on_many_machines_paths_win_and_the_ladder_rests() {
        let shop = FlowShop::new(50, random_numbers(120 * 50, 1, 99, 7)).unwrap();
        let times = Times::new(&shop);
        with_run(&shop.clone().into(), 1, 1_000_000, |run| {
            let mut contest = Contest::new(run, &times, 100)?;
            for cycle in 0..3 {
                contest.race(run, Stream::new(1, cycle), |_| Ok(usize::MAX))?;
                contest.next_cycle(false);
            }
            assert!(contest.bounds.rests && !contest.paths.rests);
            assert_eq!(contest.paths.best, times.cost(&run.best().solution));
            Ok(())
        });
    }
}
