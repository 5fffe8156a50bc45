//! `auto` for flow shop: beam search and iterated greedy take turns, with growing budgets.

mod contest;

use super::{Programs, Times, check_if_large};
use crate::StopReason;
use crate::search::breeder::{Breeder, FIXED_WIDTH, LocalSearch};
use crate::search::run::Group;
use crate::search::stages::{Stage, run_stages};
use crate::search::{Flow, Run};
use bytemuck::Pod;
use contest::Contest;
use warpsearch_kernels::flowshop::Method;
use warpsearch_kernels::{Cooling, Word};

pub(super) fn search<W: Word + Pod>(
    run: &mut Run<'_>,
    times: &Times,
    programs: &Programs<W>,
) -> Flow<StopReason> {
    let cycle = [
        Stage("planning", Auto::plan_last_pass),
        Stage("beams", Auto::race_beams),
        Stage("iterated greedy", Auto::greedy_turn),
        Stage("growth", Auto::grow),
    ];
    // The beams know no dates and no set-ups. And where the CPU's cores run them, a GPU need not wait.
    let greedy_cycle = [Stage("iterated greedy", Auto::greedy_only)];
    let cycle = if run.is_gpu_side() || !times.is_plain() { &greedy_cycle[..] } else { &cycle };
    run_stages(&mut Auto::new(run, times, programs)?, run, &[], cycle)
}

/// The tuned numbers.
struct Settings {
    makespan: ForObjective,
    flowtime: ForObjective,
    with_setups: ForObjective,
    /// Iterated greedy's steps, as a share of the beams': at first, at least and at most.
    first_share: f64,
    least_share: f64,
    most_share: f64,
    /// The share grows after a turn that gained or when all stalls, and else shrinks.
    share_growth: f64,
    share_decay: f64,
    /// The next beams are expected to gain this share of what the last did. If that would give them
    /// the lead, the share stays small.
    expected_gain: f64,
    /// Each cycle without a gain adds this to log₂ of the temperature, up to `most_heatings` times.
    heating: f32,
    most_heatings: u32,
    /// A turn of more rounds per n² than this has the time to anneal. Each fourfold length then
    /// adds 1 to log₂ of its first temperature, up to `most_lift`, and it ends `undershoot` below
    /// the usual one.
    annealed_from: f64,
    most_lift: f32,
    undershoot: f32,
    /// On its own, iterated greedy restarts from the best after turns that double up to this many rounds.
    longest_turn: u64,
}

struct ForObjective {
    method: Method,
    removals: u32,
}

const TUNED: Settings = Settings {
    makespan: ForObjective { method: Method::GreedyPartial, removals: 2 },
    flowtime: ForObjective { method: Method::Greedy, removals: 6 },
    with_setups: ForObjective { method: Method::Greedy, removals: 6 },
    first_share: 0.25,
    least_share: 0.1,
    most_share: 16.0,
    share_growth: 3.0,
    share_decay: 0.7,
    expected_gain: 0.7,
    heating: 0.5,
    most_heatings: 3,
    annealed_from: 1.0 / 128.0,
    most_lift: 2.0,
    undershoot: 0.3,
    longest_turn: 4096,
};

/// What the beams of a cycle did.
#[derive(Default)]
struct BeamTurn {
    /// The best cost before them and after them.
    cost_before: i64,
    cost_after: i64,
    /// By how much they beat the earlier passes.
    gain: i64,
    steps: u64,
    /// The budget cut them short, so this is the last cycle.
    hurried: bool,
}

struct Auto<'a> {
    breeder: Breeder,
    walkers: Group,
    temperature: Cooling,
    contest: Contest<'a>,
    /// A greedy round costs about as much as this many units of a beam's width.
    width_per_round: usize,
    /// The turns that iterated greedy has had on its own.
    turns: usize,
    beams: BeamTurn,
    greedy_share: f64,
    planned_rounds: u64,
    /// Cycles in a row without a gain.
    stagnation: u32,
}

impl<'a> Auto<'a> {
    fn new<W: Word + Pod>(
        run: &mut Run<'_>,
        times: &'a Times,
        programs: &Programs<W>,
    ) -> Flow<Self> {
        for start in run.initial().to_vec().into_iter().chain([times.insertion_order()]) {
            run.offer(times.cost(&start), 0, &start);
        }
        check_if_large(run, times)?;
        let tuned = match times {
            _ if !times.setups.is_empty() => &TUNED.with_setups,
            _ if times.flowtime => &TUNED.flowtime,
            _ => &TUNED.makespan,
        };
        let n = times.jobs;
        let greedy = programs.insertion(tuned.method, tuned.removals);
        let breeder = Breeder::new(run, |run| run.natural_searches(&greedy, 1), FIXED_WIDTH)?;
        // A greedy round costs about as much as this many nodes.
        let nodes = if times.flowtime { n * n } else { 3 * n / 2 };
        let auto = Self {
            walkers: run.open(greedy, breeder.width() as u64, false)?,
            breeder,
            temperature: run.cooling_or(|| times.greedy_temperature()),
            contest: Contest::new(run, times, nodes as u64 + 64)?,
            width_per_round: nodes / n,
            turns: 0,
            beams: BeamTurn::default(),
            greedy_share: TUNED.first_share,
            stagnation: 0,
            planned_rounds: 0,
        };
        check_if_large(run, times).map(|()| auto)
    }

    /// The last pass may take all the time only where the beams lead.
    fn plan_last_pass(&mut self, run: &mut Run<'_>) -> Flow<()> {
        if self.greedy_share <= TUNED.first_share {
            self.contest.plan_last_pass(run);
        }
        Ok(())
    }

    fn race_beams(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let (steps_before, cost_before) = (run.steps(), run.best().cost);
        let (earlier_pass, stream) = (self.contest.best(), self.breeder.stream());
        let per_step = (self.breeder.width() * self.width_per_round) as u64;
        let hurried = self.contest.race(run, stream, |run| {
            Ok(self.breeder.steps_left(run)?.saturating_mul(per_step) as usize)
        })?;
        self.beams = BeamTurn {
            cost_before,
            cost_after: run.best().cost,
            gain: earlier_pass - self.contest.best(),
            steps: run.steps() - steps_before,
            hurried,
        };
        Ok(())
    }

    /// All searches go on from the best order, at a temperature that was raised `heatings` times.
    fn greedy(&mut self, run: &mut Run<'_>, rounds: u64, heatings: u32) -> Flow<()> {
        let heating = TUNED.heating * heatings.min(TUNED.most_heatings) as f32;
        // A turn without an end is the last, and follows the growth of those before it.
        self.planned_rounds =
            if rounds == u64::MAX { self.planned_rounds.saturating_mul(4) } else { rounds };
        let pairs = (self.walkers.size() as f64).powi(2);
        let length = self.planned_rounds as f64 / pairs / TUNED.annealed_from;
        let lift = (0.5 * libm::log2(length) as f32).clamp(0.0, TUNED.most_lift);
        let search = LocalSearch {
            cooling: Some(Cooling {
                hot: self.temperature.hot + heating.max(lift),
                drop: if lift > 0.0 { lift + TUNED.undershoot } else { 0.0 },
                ..self.temperature
            }),
            survivors: 0,
            ..LocalSearch::moves(rounds)
        };
        let starts = vec![run.best().solution.clone(); self.breeder.width()];
        self.breeder.improve(run, &mut self.walkers, &starts, search).map(drop)
    }

    /// Its share of the beams' work, or all that is left after the last beam.
    fn greedy_turn(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let BeamTurn { cost_before, cost_after, steps, hurried, .. } = self.beams;
        let rounds = (steps as f64 * self.greedy_share) as u64 / self.breeder.width() as u64;
        if rounds == 0 && !hurried {
            return Ok(());
        }
        let heatings = if cost_after < cost_before { 0 } else { self.stagnation };
        self.greedy(run, if hurried { u64::MAX } else { rounds }, heatings)
    }

    fn greedy_only(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let before = run.best().cost;
        self.greedy(run, (1 << self.turns.min(32)).min(TUNED.longest_turn), self.stagnation)?;
        self.stagnation = if run.best().cost < before { 0 } else { self.stagnation + 1 };
        self.turns += 1;
        Ok(())
    }

    fn grow(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let best = run.best().cost;
        self.stagnation = if best < self.beams.cost_before { 0 } else { self.stagnation + 1 };
        let deserves_more = best < self.beams.cost_after || self.stagnation > 1;
        self.greedy_share *= if deserves_more { TUNED.share_growth } else { TUNED.share_decay };
        let beams_lead = self.beams.cost_after < self.beams.cost_before
            || ((self.contest.best() - best) as f64) < TUNED.expected_gain * self.beams.gain as f64;
        let most = if beams_lead { TUNED.first_share } else { TUNED.most_share };
        self.greedy_share = self.greedy_share.clamp(TUNED.least_share, most);
        self.contest.next_cycle(self.stagnation > 1);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::stages::with_run;
    use crate::{Problem, generate};

    #[test]
    fn each_stage_alone_comes_within_three_percent_of_the_optimum_of_ta011() {
        let problem = generate("ta011").unwrap().problem;
        let Problem::FlowShop(shop) = &problem else { unreachable!() };
        let times = Times::new(shop);
        for stage in [Auto::race_beams, Auto::greedy_only] {
            with_run(&problem, 2, 100_000, |run| {
                let mut auto = Auto::new(run, &times, &Programs::<i32>::new(&times))?;
                auto.turns = 4;
                (0..3).for_each(|_| auto.contest.next_cycle(false));
                assert!(run.best().cost > 1900);
                stage(&mut auto, run)?;
                assert!(
                    run.best().cost < 1582 * 103 / 100
                        && run.best().cost == times.cost(&run.best().solution)
                );
                Ok(())
            });
        }
    }
}
