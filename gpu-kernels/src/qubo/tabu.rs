//! One-flip tabu search in rounds: D²TS, and one process of PEBTS or PITS.

use super::Model;
use super::choose::{Flip, InMemory, Pass, PendingRow, Rule};
use crate::{Choice, Element, Index, Input, Kernel, Layout, Search, Small, State, Team, Word};
use core::mem::take;

/// Move numbers restart this often, so that they fit in 16 bits.
const EPOCH: i64 = 8192;
/// The same holds for the move at which a variable is free again.
const LONGEST_TENURE: u32 = 24_000;
/// A tenure has a random part from 1 to this.
const TENURE_SPREAD: u32 = 10;

/// The parameters, with the letters of Shi et al.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TabuSettings {
    /// α: a round ends after this many moves without improvement. 0 means steepest descent.
    pub cutoff: i64,
    /// c: a tenure is this plus 1 to 10.
    pub tenure: u32,
    /// c′: more tenure for a flip that agrees with the elite solution.
    pub elite_tenure: u32,
    /// R: the size of the pool in D²TS. 0 means PEBTS.
    pub pool: u32,
    /// β, times 2¹⁶.
    pub frequency_weight: u32,
    /// γ: flips in a perturbation.
    pub strength: u32,
    /// Not 0 if the host fills `received`.
    pub listens: u32,
}

impl TabuSettings {
    /// What a word must hold.
    pub fn word_bound(&self) -> i64 {
        EPOCH + i64::from(self.tenure) + i64::from(self.elite_tenure) + i64::from(TENURE_SPREAD)
    }
}

progress! {
    /// Where a search is in its round.
    Round {
        /// Moves since the last improvement.
        idle_moves: i64,
        /// The cost to improve on: the round's best in D²TS, else the best of all.
        to_beat: i64,
        /// Solutions in the pool.
        pool_members: Index,
    }
}

/// The records that the current solution has set, and for which it is not yet stored.
#[derive(Clone, Copy, Default)]
struct Unsaved {
    round: bool,
    overall: bool,
}

impl Round {
    #[inline(always)]
    fn note_improvement(&mut self, search: &mut Search) -> Unsaved {
        let cost = search.status.cost;
        let unsaved = Unsaved { round: cost < self.to_beat, overall: cost < search.status.best };
        if unsaved.round {
            (self.idle_moves, self.to_beat) = (0, cost);
            search.status.best = search.status.best.min(cost);
        }
        unsaved
    }
}

/// Tabu search. A step is a move.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tabu<W> {
    pub(super) model: Model<W>,
    pub(super) settings: TabuSettings,
    /// The float j^λ for each rank j from 1.
    pub(super) rank_weights: Input<i32>,
    /// The first move at which each variable is free again.
    pub(super) free_from: Small<W, i16>,
    pub(super) flips: State<i32>,
    /// Where the next round starts.
    pub(super) goal: State<i32>,
    /// D²TS: the round's best.
    pub(super) round_best: State<i32>,
    pub(super) pool: State<i32>,
    pub(super) pool_costs: State<i64>,
    pub(super) keys: State<i64>,
    /// PEBTS: the neighbours' best solution, then the low and high word of its cost.
    pub received: State<i32>,
}

impl<W: Word> Tabu<W> {
    /// Lays out the arrays.
    pub fn new(
        model: Model<W>,
        settings: TabuSettings,
        rank_weights: Input<i32>,
        layout: &mut Layout,
    ) -> Self {
        let (n, pool) = (model.input.size as usize, settings.pool as usize);
        Self {
            model,
            settings,
            rank_weights,
            free_from: Small::new(model.signs.length() as usize, layout),
            flips: layout.state(model.signs.length() as usize),
            goal: layout.state(n),
            round_best: layout.state(if pool > 0 { n } else { 0 }),
            pool: layout.state(pool * layout.best.length() as usize),
            pool_costs: layout.state(pool),
            keys: layout.state(if settings.strength > 0 { n.next_power_of_two() } else { 0 }),
            received: layout.state(if settings.listens != 0 { n + 2 } else { 0 }),
        }
    }

    /// The cost of what the neighbours sent.
    #[inline(always)]
    pub(super) fn received_cost<T: Team>(&self, team: T) -> i64 {
        if self.settings.listens == 0 {
            return i64::MAX;
        }
        let n = self.model.size();
        self.received.get(team, n + 1).wide() << 32 | i64::from(self.received.get(team, n) as u32)
    }

    /// Moves until the round ends or the search must pause.
    #[inline(always)]
    fn run_round<T: Team>(&self, team: T, search: &mut Search, round: &mut Round) {
        #[cfg(any(target_arch = "nvptx64", feature = "rust-cuda"))]
        if T::POLICY.scope.has_warps()
            && let Some(mut held) = super::held::Held::load(self, team.wide())
        {
            self.run_passes(team, search, round, &mut held);
            return held.store(self, team.wide());
        }
        self.run_passes(team, search, round, &mut InMemory::default());
    }

    #[inline(always)]
    fn run_passes<T: Team>(
        &self,
        team: T,
        search: &mut Search,
        round: &mut Round,
        pass: &mut impl Pass<W>,
    ) {
        let (model, n, received_cost) = (&self.model, self.model.size(), self.received_cost(team));
        let (mut pending, mut unsaved) = (PendingRow::NONE, Unsaved::default());
        loop {
            let rule =
                Rule { now: now(search), to_beat: W::saturate(round.to_beat - search.status.cost) };
            // Each pass finishes the last move and chooses the next.
            let flip = pass.choose(self, team.wide(), pending, rule);
            pending = PendingRow::NONE;
            debug_assert!(n > 40 || search.status.cost == model.full_cost(team));
            let pauses = !search.running() || round.idle_moves > self.settings.cutoff;
            // Within a descent only its last solution is worth saving.
            if unsaved.round && (pauses || flip.value >= W::ZERO) {
                self.save(team, take(&mut unsaved));
            }
            if pauses {
                return;
            }
            if self.settings.cutoff == 0 && flip.value >= W::ZERO {
                search.status.converged = true;
                return;
            }
            if flip.value != W::MAX {
                pending = self.make_move(team, search, flip, received_cost, unsaved, pass);
            }
            round.idle_moves += 1;
            unsaved = round.note_improvement(search);
            search.status.steps += 1;
            search.spend(1, n);
            if now::<W>(search) == W::ZERO {
                self.restart_move_numbers(team);
                pass.note_new_epoch();
            }
        }
    }

    /// Flips a variable and makes it tabu. The worker that has it in the passes over the fields
    /// does that, so no barrier is needed. A dense row is left for the next pass.
    #[inline(always)]
    fn make_move<T: Team>(
        &self,
        team: T,
        search: &mut Search,
        flip: Choice<W>,
        received_cost: i64,
        unsaved: Unsaved,
        pass: &mut impl Pass<W>,
    ) -> PendingRow<W> {
        let (model, settings, Flip { variable: k, sign }) =
            (&self.model, &self.settings, Flip::<W>::tagged(flip.tag));
        if team.wide().owns::<W>(k) {
            let was_received = received_cost < search.status.best;
            let elite = if was_received { self.received } else { model.best };
            let is_elite = unsaved.overall && !was_received;
            // On a GPU, the next pass would wait for these two reads of global memory.
            let agrees =
                settings.elite_tenure != 0 && !is_elite && elite.get(team, k).wide() != sign.wide();
            if settings.strength != 0 {
                self.flips.add(team, k, 1);
            }
            let spread = 1 + search.stream.below(search.status.steps as u64, TENURE_SPREAD);
            let tenure = settings.tenure + if agrees { settings.elite_tenure } else { 0 } + spread;
            let free_from = now::<W>(search).plus(W::wrap(tenure.min(LONGEST_TENURE).into()));
            self.free_from.set(team, k, free_from);
            pass.note_flip(team.wide(), flip);
            model.signs.set(team, k, W::ZERO.minus(sign));
        }
        search.status.cost += flip.value.wide();
        let factor = sign.times(model.input.unit.to());
        if model.input.is_dense() {
            return PendingRow { row: k, factor };
        }
        model.add_row(team, k, factor);
        PendingRow::NONE
    }

    #[inline(always)]
    fn save<T: Team>(&self, team: T, unsaved: Unsaved) {
        if unsaved.round && self.round_best.exists() {
            self.model.save(team, self.round_best);
        }
        if unsaved.overall {
            self.model.save(team, self.model.best);
        }
    }

    #[inline(always)]
    fn restart_move_numbers<T: Team>(&self, team: T) {
        team.sync();
        for i in team.each(self.model.size()) {
            let earlier = self.free_from.get(team, i).minus(W::wrap(EPOCH));
            self.free_from.set(team, i, earlier.max(W::ZERO));
        }
        team.sync();
    }

    /// Aims the first round at the start.
    #[inline(always)]
    fn begin<T: Team>(&self, team: T, round: &mut Round) {
        for i in team.each(self.free_from.length()) {
            if i < self.model.size() {
                self.goal.set(team, i, self.model.best.get(team, i));
            }
            self.flips.set(team, i, 0);
            self.free_from.set(team, i, W::ZERO);
        }
        self.model.clear(team);
        round.to_beat = i64::MAX;
    }
}

/// The number of the move that is being chosen, within its epoch.
#[inline(always)]
fn now<W: Word>(search: &Search) -> W {
    W::wrap(search.status.steps & (EPOCH - 1))
}

impl<W: Word> Kernel for Tabu<W> {
    const NAME: &'static str = "qubo_tabu";
    type Word = W;
    type Progress = Round;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, round: &mut Round) {
        if search.status.setup == 0 && search.status.steps == 0 {
            self.begin(team, round);
        }
        while self.model.walk_to(team, search, self.goal) {
            self.save(team, round.note_improvement(search));
            if !search.running() {
                break;
            }
            if round.idle_moves > self.settings.cutoff {
                self.end_round(team, search, round);
            } else {
                self.run_round(team, search, round);
            }
        }
    }
}
