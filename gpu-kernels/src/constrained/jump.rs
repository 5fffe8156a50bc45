//! A local search with weighted rows, after Feasibility Jump, ViolationLS and Local-MIP.
//!
//! It takes the jump that lowers the weighted violations and the cost most. Where none does, the
//! broken rows gain weight, and it takes the best jump that helps one of them. The cost weighs more
//! as long as it is no lower than the best, so the search keeps to the edge of the feasible region.

use super::model::Integers;
use super::scores::{Score, Scores, Totals, steps_to_side};
use crate::qubo::INFEASIBLE;
use crate::{
    Choice, Element, Floats, Index, Kernel, Lanes, Layout, Reals, Resident, Search, Share, State,
    Stream, Team, Vector,
};

/// A scan for a gain looks at up to this many variables, from a random place on.
const WINDOW: Index = 4096;
/// Up to this many broken rows gain weight at once.
const MOST_RAISED: Index = 32;
/// The weights stay below this, so that the scores cannot overflow.
const MOST_WEIGHT: i32 = 1 << 20;
/// The urgency stays within this factor of its first value, either way.
const URGENCY_RANGE: f32 = 1e9;

/// The tuned numbers.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct JumpSettings {
    /// A variable rests for this many moves, and up to `tenure_spread` more.
    pub tenure: u32,
    /// See `tenure`.
    pub tenure_spread: u32,
    /// What each row weighs at first. A raise adds 1.
    pub first_weight: i32,
    /// After this many raises all weights are halved, so that old ones fade.
    pub halving_period: i64,
    /// The penalty that a unit of cost is worth at first.
    pub first_urgency: f32,
    /// The shares by which that rises and falls.
    pub urging: f32,
    /// See `urging`.
    pub easing: f32,
    /// Whether some variable has more than two values.
    pub has_wide: bool,
    /// Whether the urgency rises only at a feasible solution.
    pub urges_when_feasible: bool,
    /// Whether a feasible local minimum is left by a jump that lowers the cost, if there is one.
    pub leaves_downhill: bool,
    /// A broken row is helped at one local minimum in this many. At the others only the weights rise.
    pub helping_period: u32,
}

/// Which jumps a scan considers.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Gain,
    LowerCost,
    Any,
}

/// The search. A step is a move.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Jumping {
    scores: Scores,
    settings: JumpSettings,
    best: State<i32>,
    /// The step from which each variable may move again.
    rested: Resident<i32>,
}

progress! {
    /// Where a search is.
    Course {
        violation: i64,
        broken: u32,
        /// The bits of the penalty that a unit of cost is worth.
        urgency: u32,
        /// Since the weights were halved.
        raises: i64,
    }
}

impl Kernel for Jumping {
    const NAME: &'static str = "constrained_jumping";
    type Word = i64;
    type Progress = Course;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, course: &mut Course) {
        let (cost, broken) = (search.status.cost, course.broken as Index);
        let mut totals = Totals { cost, violation: course.violation, broken, work: 0 };
        if search.status.setup == 0 {
            totals = self.start(team);
            (search.status.setup, search.status.best) = (1, rank(&totals));
            course.urgency = self.settings.first_urgency.to_bits();
        }
        // A descent would copy the solution at every step, so the best is saved when it is left.
        let mut is_unsaved = false;
        while search.running() {
            let draws = search.stream.fork(search.status.steps as u64);
            if let Some(variable) = self.choose(team, search, course, draws, &mut totals) {
                let jump = self.scores.jumps.get(team, variable);
                self.make_move(team, search, course, variable, &mut totals);
                if rank(&totals) < search.status.best {
                    (search.status.best, is_unsaved) = (rank(&totals), true);
                } else if core::mem::take(&mut is_unsaved) {
                    self.save(team, variable, jump);
                    totals.work += self.scores.model.size as Index / 8;
                }
            }
            search.status.steps += 1;
            search.spend(1, core::mem::take(&mut totals.work));
        }
        if is_unsaved {
            self.save(team, 0, 0);
        }
        (search.status.cost, course.violation, course.broken) =
            (totals.cost, totals.violation, totals.broken as u32);
    }
}

#[inline(always)]
fn rank(totals: &Totals) -> i64 {
    if totals.violation == 0 { totals.cost } else { INFEASIBLE + totals.violation }
}

/// The lower score wins, and then the variable that has rested longer.
#[inline(always)]
fn choice(score: f32, rested: i32, variable: Index) -> Choice<i64> {
    let bits = (score + 0.0).to_bits() as i32;
    let ordered = if bits < 0 { bits ^ i32::MAX } else { bits };
    Choice { value: i64::from(ordered) << 32 | i64::from(rested as u32), tag: variable as u32 }
}

#[inline(always)]
fn chosen<T: Team>(team: T, own: Choice<i64>) -> Option<Index> {
    let best = team.best(own);
    (best.tag != u32::MAX).then_some(best.tag as Index)
}

impl Jumping {
    /// Lays out the arrays.
    pub fn new(model: Integers, settings: JumpSettings, layout: &mut Layout) -> Self {
        let rested = layout.resident(model.size as usize);
        Self { scores: Scores::new(model, layout), settings, best: layout.best, rested }
    }

    #[inline(always)]
    fn start<T: Team>(&self, team: T) -> Totals {
        let size = self.scores.model.size as Index;
        for variable in team.each(self.scores.values.length()) {
            self.scores.values.set(
                team,
                variable,
                if variable < size { self.best.get(team, variable) } else { 0 },
            );
            self.scores.penalties.set(team, variable, 0);
            self.scores.deltas.set(team, variable, 0);
            self.scores.jumps.set(team, variable, 0);
            self.rested.set(team, variable, 0);
        }
        team.sync();
        self.scores.start(team, self.settings.first_weight)
    }

    /// Saves the solution as it was before this jump.
    #[inline(always)]
    fn save<T: Team>(&self, team: T, moved: Index, jump: i32) {
        self.scores.values.copy_to(team, self.best, self.scores.model.size as Index);
        team.sync();
        if team.leads() {
            self.best.add(team, moved, -jump);
        }
        team.sync();
    }

    #[inline(always)]
    fn make_move<T: Team>(
        &self,
        team: T,
        search: &Search,
        course: &Course,
        variable: Index,
        totals: &mut Totals,
    ) {
        let (step, settings) = (search.status.steps, &self.settings);
        let draws = search.stream.fork(!step as u64);
        self.scores.take_jump(team, variable, totals);
        if team.leads() {
            let tenure = settings.tenure + draws.below(u64::MAX, settings.tenure_spread + 1);
            self.rested.set(team, variable, (step as i32).wrapping_add(1 + tenure as i32));
        }
        if settings.has_wide {
            self.scores.aim_around(team, variable, f32::from_bits(course.urgency), draws, totals);
        }
        team.sync();
    }

    #[inline(always)]
    fn choose<T: Team>(
        &self,
        team: T,
        search: &Search,
        course: &mut Course,
        draws: Stream,
        totals: &mut Totals,
    ) -> Option<Index> {
        let (step, size) = (search.status.steps as i32, self.scores.model.size);
        let urgency = f32::from_bits(course.urgency);
        if self.settings.has_wide {
            // A jump grows stale when only the cost's slope changes.
            if team.leads() {
                self.scores.aim_freely(team, draws.below(0, size) as Index, urgency, draws.at(1));
            }
            team.sync();
        }
        let first = draws.below(2, size.div_ceil(WINDOW as u32)) as Index * WINDOW;
        let window = first.min((size as Index).saturating_sub(WINDOW).next_multiple_of(32))
            ..(first + WINDOW).min(size as Index);
        totals.work += (window.end - window.start) / 4;
        if let Some(gaining) = self.scan(team, window.clone(), step, urgency, Wanted::Gain) {
            return Some(gaining);
        }
        self.adapt(team, search, course, draws, totals);
        let urgency = f32::from_bits(course.urgency);
        if totals.broken == 0 {
            let lowering = if self.settings.leaves_downhill {
                self.scan(team, window.clone(), step, urgency, Wanted::LowerCost)
            } else {
                None
            };
            return if lowering.is_some() {
                lowering
            } else {
                self.scan(team, window, step, urgency, Wanted::Any)
            };
        }
        if draws.below(5, self.settings.helping_period) != 0 {
            return None;
        }
        let row =
            self.scores.broken.get(team, draws.below(3, totals.broken as u32) as Index).index();
        self.best_for_row(team, row, step, urgency, totals)
    }

    /// The best jump that has rested.
    #[inline(always)]
    fn scan<T: Team>(
        &self,
        team: T,
        window: core::ops::Range<Index>,
        step: i32,
        urgency: f32,
        wanted: Wanted,
    ) -> Option<Index> {
        let real = inlined!(|value: f32| <Floats<T> as Reals>::splat(team.isa(), value));
        let (mut best, mut bound) =
            (Choice::NONE, if wanted == Wanted::Gain { -f32::MIN_POSITIVE } else { f32::MAX });
        for first in Share::new(team.in_team(), Vector::<T, i32>::COUNT, window) {
            let deltas = self.scores.deltas.load_reals(team, first);
            let scores = self.scores.penalties.load_reals(team, first) + deltas * real(urgency);
            let mut passing = scores.at_most(real(bound))
                & if wanted == Wanted::LowerCost { deltas.at_most(real(-1.0)) } else { !0 };
            while passing != 0 {
                let variable = first + Vector::<T, i32>::lowest(passing);
                let (score, rested) = (
                    self.scores.score(team, variable).weighed(urgency),
                    self.rested.get(team, variable),
                );
                if rested.wrapping_sub(step) <= 0
                    && choice(score, rested, variable).beats(best)
                    && self.scores.jumps.get(team, variable) != 0
                {
                    (best, bound) = (choice(score, rested, variable), score);
                }
                passing &= passing - 1;
            }
        }
        chosen(team, best)
    }

    /// The best jump that brings a broken row nearer to its bounds. One that has not rested comes last.
    #[inline(always)]
    fn best_for_row<T: Team>(
        &self,
        team: T,
        row: Index,
        step: i32,
        urgency: f32,
        totals: &mut Totals,
    ) -> Option<Index> {
        let (scores, mut best) = (&self.scores, Choice::NONE);
        let (record, sum, span) = (
            scores.model.record(team, row),
            scores.sums.get(team, row),
            scores.model.by_row.span(team, row),
        );
        let relieved =
            sum - record.relief * if record.relief == 0 { 0 } else { record.relief_steps(sum) };
        let (sign, violation) =
            (if relieved > record.upper { 1 } else { -1 }, record.at(sum).violation);
        totals.work += span.end - span.start;
        for entry in Share::new(team.in_team(), 1, span.clone()) {
            let variable = scores.variable_of(team, entry);
            if entry - span.start < record.wide.index() && scores.slope(team, row, entry) != 0 {
                scores.aim(
                    team,
                    variable,
                    steps_to_side(violation, sign * scores.slope(team, row, entry)),
                );
            }
            if sign * scores.change(team, row, entry, scores.jumps.get(team, variable).wide()) < 0 {
                let rested = self.rested.get(team, variable);
                let score = if rested.wrapping_sub(step) <= 0 {
                    scores.score(team, variable).weighed(urgency)
                } else {
                    f32::MAX
                };
                let own = choice(score, rested, variable);
                best = if own.beats(best) { own } else { best };
            }
        }
        chosen(team, best)
    }

    /// At a local minimum: gives more weight to what is in the way of a new best.
    #[inline(always)]
    fn adapt<T: Team>(
        &self,
        team: T,
        search: &Search,
        course: &mut Course,
        draws: Stream,
        totals: &mut Totals,
    ) {
        let (scores, settings) = (&self.scores, &self.settings);
        let first = draws.below(4, totals.broken as u32) as Index;
        for at in first..first + totals.broken.min(MOST_RAISED) {
            let row = scores
                .broken
                .get(team, if at < totals.broken { at } else { at - totals.broken })
                .index();
            if scores.weights.get(team, row) < MOST_WEIGHT {
                scores.add_row(
                    team,
                    row,
                    scores.sums.get(team, row),
                    Score { penalty: 1, delta: 0 },
                    totals,
                );
                if team.leads() {
                    scores.weights.add(team, row, 1);
                }
            }
            course.raises += 1;
        }
        let is_dear = totals.cost >= search.status.best
            && (totals.broken == 0 || !settings.urges_when_feasible);
        let mut factor = if is_dear { 1.0 + settings.urging } else { 1.0 - settings.easing };
        team.sync();
        if course.raises >= settings.halving_period {
            for row in team.each(scores.model.rows as Index) {
                scores.weights.set(team, row, (scores.weights.get(team, row) + 1) / 2);
            }
            scores.price_all(team);
            (course.raises, factor) = (0, 0.5);
            totals.work += scores.model.by_row.places.length();
        }
        let (least, most) = (
            settings.first_urgency * (1.0 / URGENCY_RANGE),
            settings.first_urgency * URGENCY_RANGE,
        );
        // Positive floats are ordered as their bits are.
        course.urgency = (f32::from_bits(course.urgency) * factor)
            .to_bits()
            .max(least.to_bits())
            .min(most.to_bits());
    }
}
