//! The stop rules, and how much of them is spent.

use crate::Settings;
use warpsearch_base::StopReason;

/// The end of a run takes about this many evaluations: a real solution takes longer to add up than
/// the trivial one, and memory must be freed.
const ENDING_EVALUATIONS: f64 = 2.5;

/// Listing the runners-up takes so many evaluations for each, and gets at most this share of a time limit.
const EVALUATIONS_PER_RUNNER_UP: f64 = 1.5;
const MOST_LISTING_SHARE: f64 = 0.7;
/// A look at their neighbours gets so many seconds more, or this share.
const NEIGHBOUR_SECONDS: f64 = 0.1;
const MOST_NEIGHBOUR_SHARE: f64 = 0.1;

#[derive(Clone)]
pub struct Budget {
    time_limit: Option<f64>,
    stall: Option<f64>,
    /// When the search last gained, or else took its first step.
    quiet_since: Option<f64>,
    /// How long the end of a run takes.
    reserve: f64,
    steps_per_search: Option<u64>,
    /// The searches that share the budget, once the driver has said so.
    searches: u64,
    steps: u64,
    /// In the kernels' costs.
    target: i64,
    /// No solution costs less.
    floor: i64,
    /// The solutions from this cost on break a constraint.
    infeasible_from: i64,
    /// It is not yet settled which search wins at the floor.
    floor_is_open: bool,
}

impl Budget {
    pub fn new(settings: &Settings, evaluation_seconds: f64) -> Self {
        let ranking = settings.keep.filter(|&keep| keep > 1).map_or(0.0, |keep| {
            let limit = settings.time_limit.unwrap_or(0.0);
            let listing = EVALUATIONS_PER_RUNNER_UP * keep as f64 * evaluation_seconds;
            listing.min(MOST_LISTING_SHARE * limit)
                + NEIGHBOUR_SECONDS.min(MOST_NEIGHBOUR_SHARE * limit)
        });
        Self {
            time_limit: settings.time_limit,
            stall: settings.stall,
            quiet_since: None,
            reserve: ENDING_EVALUATIONS * evaluation_seconds + ranking,
            steps_per_search: settings.iterations,
            searches: 0,
            steps: 0,
            target: i64::MIN,
            floor: i64::MIN,
            infeasible_from: warpsearch_kernels::qubo::INFEASIBLE,
            floor_is_open: false,
        }
    }

    pub fn deadline(&self) -> Option<f64> {
        self.time_limit.map(|limit| limit - self.reserve)
    }

    pub fn note_gain(&mut self, seconds: f64) {
        self.quiet_since = Some(seconds);
    }

    /// Set-up is no stall, even after a first solution: the search has had no chance yet.
    pub fn has_stalled(&mut self, seconds: f64) -> bool {
        if self.steps == 0 {
            self.quiet_since = None;
            return false;
        }
        let since = *self.quiet_since.get_or_insert(seconds);
        self.stall.is_some_and(|stall| seconds - since >= stall)
    }

    pub fn searches(&self) -> u64 {
        self.searches
    }

    pub fn share_among(&mut self, searches: u64) {
        self.searches = searches;
    }

    /// True unless a count of steps was given. Only then may the clock steer a search.
    pub fn is_timed(&self) -> bool {
        self.steps_per_search.is_none()
    }

    /// The steps of all searches together, if they are fixed.
    pub fn all_steps(&self) -> Option<u64> {
        self.steps_per_search.map(|each| each.saturating_mul(self.searches))
    }

    /// The steps that each search has left.
    pub fn steps_left(&self) -> u64 {
        let taken = self.steps / self.searches.max(1);
        self.steps_per_search.map_or(u64::MAX, |each| each.saturating_sub(taken))
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn count(&mut self, steps: u64) {
        self.steps = self.steps.saturating_add(steps);
    }

    pub fn aim_at(&mut self, target: Option<i64>) {
        self.target = target.unwrap_or(i64::MIN);
    }

    pub fn bound_below(&mut self, floor: i64) {
        self.floor = self.floor.max(floor);
    }

    pub fn floor(&self) -> i64 {
        self.floor
    }

    pub fn bound_feasible(&mut self, infeasible_from: i64) {
        self.infeasible_from = infeasible_from;
        self.target = self.target.min(infeasible_from - 1);
    }

    pub fn infeasible_from(&self) -> i64 {
        self.infeasible_from
    }

    /// A search may pause at this cost.
    pub fn good_enough(&self) -> i64 {
        self.target.max(self.floor)
    }

    /// The first search at the floor wins, so with fixed steps those before it must finish.
    /// Each of `searches` is a best cost, and whether that search has finished.
    pub fn settle_floor(&mut self, searches: impl Iterator<Item = (i64, bool)>) {
        let mut earlier = searches.take_while(|&(best, _)| best > self.floor);
        self.floor_is_open =
            self.steps_per_search.is_some() && earlier.any(|(_, finished)| !finished);
    }

    /// Why a solution of this cost ends the run, if it does.
    pub fn is_met_by(&self, cost: i64) -> Option<StopReason> {
        if cost <= self.target {
            return Some(StopReason::Target);
        }
        (cost <= self.floor && !self.floor_is_open).then_some(StopReason::Converged)
    }

    pub fn fraction_spent(&self, seconds: f64) -> f64 {
        let by_time = self.time_limit.map_or(0.0, |limit| seconds / limit);
        let planned = self.steps_per_search.filter(|_| self.searches > 0);
        let by_steps =
            planned.map_or(0.0, |each| self.steps as f64 / each as f64 / self.searches as f64);
        by_time.max(by_steps).min(1.0)
    }
}
