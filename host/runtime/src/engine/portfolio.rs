//! The one scheduler. Each method has a weight, and the next turn goes to the one that would then
//! have had the least time for its weight. A method that has lately gained fast weighs most.

use super::halt::{Flow, Halt, guarded};
use super::link::Site;
use super::method::{Listing, Method, Turn};
use super::run::Run;
use warpsearch_base::{Backend, Error, ErrorKind, StopReason};

/// The note on a method that failed ends with these words.
pub const FAILURE: &str = "the run went on without it";
/// The weight of the method that gains fastest. The others get less in proportion to their gains.
const LEAD: f64 = 4.0;
/// A general method keeps this share of the highest weight.
const GENERAL_FLOOR: f64 = 0.05;
/// A gain fades with this power of the run's age, since gains themselves shrink as a run goes on.
const FADING: i32 = 3;
/// The lead fades too, once the run is this many times as old as at its last gain.
const STALE_AFTER: f64 = 2.0;
/// Gains are set against a method's own time plus this share of the run's, so that one lucky turn
/// does not make a leader.
const SHARED_TIME: f64 = 0.25;
/// A method that trails is expected to gain this share of its last gain in its next turn.
const NEXT_GAIN: f64 = 0.7;
/// A method that trails is judged once it has spent this many times as long as its first turn took, and
/// keeps at least `LAGGING` of its share.
const JUDGED_AFTER: f64 = 8.0;
const LAGGING: f64 = 0.02;
/// The verbose log shows a turn that gained, or one when the run has grown this much older.
const LOG_GROWTH: f64 = 1.25;

struct Contender<'a, Model> {
    listing: Listing<'a, Model>,
    /// It is opened at its first turn.
    method: Option<Box<dyn Method + 'a>>,
    share: f64,
    /// In seconds, as measured or as the steps should take.
    spent: f64,
    next_turn: f64,
    /// By how much it has lowered the best cost, faded.
    gain: f64,
    /// What its first turn took.
    first_turn: f64,
    /// See [`Turn::Reached`].
    reached: Option<i64>,
    lags: bool,
}

impl<Model> Contender<'_, Model> {
    /// The part of its share that it keeps. If the whole portfolio was as good as this method's own
    /// results after a tenth of the time that this method has had, that is a tenth.
    fn standing(&self, curve: &[(f64, i64)]) -> f64 {
        let passed = self.reached.map_or(0, |own| curve.partition_point(|&(_, best)| best > own));
        // Neither a good start nor the best cost itself says anything against a method.
        let trails = passed > 0 && curve.last().map(|&(_, best)| best) < self.reached;
        match () {
            () if self.lags => LAGGING,
            () if trails && self.spent >= JUDGED_AFTER * self.first_turn => {
                (curve[passed].0 / self.spent).clamp(LAGGING, 1.0)
            }
            () => 1.0,
        }
    }
}

struct Portfolio<'a, Model> {
    field: Vec<Contender<'a, Model>>,
    /// The age at each new best cost, from the start's on.
    curve: Vec<(f64, i64)>,
    /// What all methods have spent, and had at the last gain and the last line of the log.
    age: f64,
    age_at_gain: f64,
    age_at_log: f64,
}

/// Gives the methods that suit the model turns, until a stop rule is met or all are finished.
/// `fixed_width` is the number of searches that a count of steps is for, unless the user gave one.
pub fn run_portfolio<'a, Model>(
    run: &mut Run<'_>,
    model: &'a Model,
    listings: Vec<Listing<'a, Model>>,
    fixed_width: u64,
) -> Flow<StopReason> {
    run.own_seed();
    run.plan_searches(run.width(|| Ok(fixed_width), fixed_width)?);
    // Counted steps are those of all searches together, while seconds are those of the clock.
    let searches = if run.budget.is_timed() { 1.0 } else { run.budget.searches() as f64 };
    let enter = |listing: Listing<'a, Model>| {
        let is_wanted = !run.settings().leaves_out(listing.name)
            && run.only_site.is_none_or(|site| site == listing.site);
        let prospect = is_wanted.then(|| (listing.suits)(model))??;
        Some(Contender {
            share: prospect.share,
            listing,
            method: None,
            spent: 0.0,
            next_turn: searches * prospect.first_turn_nanoseconds * 1e-9,
            gain: 0.0,
            first_turn: 0.0,
            reached: None,
            lags: false,
        })
    };
    let field = listings.into_iter().filter_map(enter).collect();
    let mut portfolio = Portfolio {
        field,
        curve: vec![(0.0, run.best().cost)],
        age: 0.0,
        age_at_gain: 0.0,
        age_at_log: 0.0,
    };
    while let Some((next, share)) = portfolio.choose() {
        run.steps_left()?;
        match portfolio.give_turn(run, model, next, share) {
            Ok(Turn::Continues | Turn::Reached(_) | Turn::Lags) => {}
            Ok(Turn::Finished) => _ = portfolio.field.remove(next),
            Err(Halt::Fail(error)) if portfolio.field.len() > 1 => {
                run.go_on_without(portfolio.field.remove(next).listing.name, error)?;
            }
            Err(halt) => return Err(halt),
        }
        run.check()?;
    }
    Ok(StopReason::Converged)
}

impl<'a, Model> Portfolio<'a, Model> {
    fn weights(&self) -> Vec<f64> {
        let rate = |one: &Contender<'a, Model>| one.gain / (one.spent + SHARED_TIME * self.age);
        let fastest = self.field.iter().map(rate).fold(0.0, f64::max);
        let lead = LEAD * (STALE_AFTER * self.age_at_gain / self.age).min(1.0);
        let weight = |one: &Contender<'a, Model>| {
            let share = one.share * one.standing(&self.curve);
            share.max(if fastest > 0.0 { lead * rate(one) / fastest } else { 0.0 })
        };
        let floor = GENERAL_FLOOR * self.field.iter().map(weight).fold(0.0, f64::max);
        let floor_of =
            |one: &Contender<'a, Model>| if one.listing.is_general { floor } else { 0.0 };
        self.field.iter().map(|one| weight(one).max(floor_of(one))).collect()
    }

    /// Whose turn it is, and its share of the time. The first listed wins a tie.
    fn choose(&self) -> Option<(usize, f64)> {
        let weights = self.weights();
        let claim = |at: usize| (self.field[at].spent + self.field[at].next_turn) / weights[at];
        let next = (0..weights.len()).min_by(|&a, &b| claim(a).total_cmp(&claim(b)))?;
        // A method that has not begun may never do so, and holds no time back.
        let begun = (0..weights.len()).filter(|&at| at == next || self.field[at].method.is_some());
        Some((next, weights[next] / begun.map(|at| weights[at]).sum::<f64>()))
    }

    fn give_turn(
        &mut self,
        run: &mut Run<'_>,
        model: &'a Model,
        next: usize,
        share: f64,
    ) -> Flow<Turn> {
        let (one, mark) = (&mut self.field[next], run.mark());
        let (cost_before, partner_before) = (run.best().cost, run.tally.partner_gain);
        let (name, accounts) = (one.listing.name, run.tally.methods.len());
        let turn = run.accounted(name, |run| {
            guarded(|| {
                if one.method.is_none() {
                    one.method = (one.listing.open)(run, model)?;
                }
                if one.listing.site == Site::Host {
                    run.note_work_on(Backend::Cpu);
                }
                let allowance = run.allowance(share);
                one.method.as_mut().map_or(Ok(Turn::Finished), |method| method.turn(run, allowance))
            })
        });
        let Some(method) = &one.method else {
            // It never began, and so is no part of the result.
            run.tally.methods.truncate(accounts);
            return turn;
        };
        let effort = run.effort_since(mark, method.step_nanoseconds() * 1e-9).max(1e-9);
        one.first_turn = if one.spent == 0.0 { effort } else { one.first_turn };
        (one.spent, one.next_turn) = (one.spent + effort, effort);
        // Not `powi`, whose rounding differs between platforms.
        let kept = (0..FADING).fold(1.0, |kept, _| kept * self.age / (self.age + effort));
        self.age += effort;
        self.field.iter_mut().for_each(|other| other.gain *= kept);
        let cost = run.best().cost;
        if cost < self.curve[self.curve.len() - 1].1 {
            self.curve.push((self.age, cost));
        }
        let lowered =
            cost_before.abs_diff(cost) - run.tally.partner_gain.wrapping_sub(partner_before);
        // Neither the first solution nor the first feasible one has anything to be measured from.
        let is_feasible = |cost: i64| cost < run.budget.infeasible_from();
        let is_measured = cost_before != i64::MAX && is_feasible(cost_before) == is_feasible(cost);
        let mut gain = if is_measured { lowered as f64 } else { 0.0 };
        self.field[next].lags = matches!(turn, Ok(Turn::Lags));
        if let Ok(Turn::Reached(own)) = turn
            && let Some(earlier) = self.field[next].reached.replace(own)
            && !self.field[next].listing.is_general
        {
            // The others polish its results, which would hide that it is about to pass them. A
            // general method starts so far behind that its first gains would always seem to say so.
            gain = gain.max(earlier.abs_diff(own) as f64 - own.abs_diff(cost) as f64 / NEXT_GAIN);
        }
        if gain > 0.0 {
            self.field[next].gain += gain;
            self.age_at_gain = self.age;
        }
        let is_news = cost < cost_before || self.age > LOG_GROWTH * self.age_at_log;
        if is_feasible(cost) && is_news && !run.is_nested {
            self.age_at_log = self.age;
            log::debug!("{:.3} s: {name}: {}", run.seconds(), run.units().objective(cost));
        }
        turn
    }
}

impl Run<'_> {
    /// Notes a method's failure. That of a GPU or of the caller's observer ends the run all the same.
    fn go_on_without(&mut self, name: &str, error: Error) -> Flow<()> {
        if error.kind() == ErrorKind::Device || self.has_lost_observer() {
            return Err(error.into());
        }
        self.tally.notes.push(format!("the method `{name}` failed: {error}; {FAILURE}"));
        Ok(())
    }

    /// Runs a method that needs no turns. `None` if it failed.
    pub fn dispensable<T>(
        &mut self,
        name: &str,
        method: impl FnOnce(&mut Self) -> Flow<T>,
    ) -> Flow<Option<T>> {
        match self.accounted(name, |run| guarded(|| method(run))) {
            Err(Halt::Fail(error)) => self.go_on_without(name, error).map(|()| None),
            other => other.map(Some),
        }
    }
}

#[cfg(test)]
mod tests;
