//! One-flip tabu search in rounds: D²TS, and one process of PEBTS or PITS.

use super::Model;
use crate::{
    Element, Index, Input, Kernel, Lanes, Layout, Mask, Pair, Search, State, Team, Vector, Word,
};

/// Move numbers restart this often, so that they fit in 16 bits.
const EPOCH: i64 = 8192;

/// Vectors that a CPU scans between two notes of where the minimum is.
const STRETCH: Index = 4;

/// The parameters, with the letters of Shi et al.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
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
        EPOCH + i64::from(self.tenure) + i64::from(self.elite_tenure) + 10
    }
}

/// Tabu search. A step is a move.
///
/// Its own scalars: the moves since the last improvement, the cost to improve on (the round's
/// best in D²TS, else the best of all), and the number of solutions in the pool.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Tabu<W> {
    pub(super) model: Model<W>,
    pub(super) settings: TabuSettings,
    /// The float j^λ for each rank j from 1.
    pub(super) rank_weights: Input<i32>,
    /// The first move at which each variable is free again.
    pub(super) free_from: State<W>,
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
            free_from: layout.state(model.signs.length() as usize),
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

    /// Adds `factor` times dense row `row` to the fields. Returns the best flip that is free
    /// before move `next` with its rise, and the least rise of any flip.
    #[inline(always)]
    fn update_and_choose<T: Team>(&self, team: T, next: W, row: Index, factor: W) -> (Pair, i64) {
        let (model, input, n) = (&self.model, &self.model.input, self.model.size());
        let (next, never, row) =
            (team.splat(next), team.splat(W::MAX), row * input.stride as Index);
        // A CPU notes only the stretch of vectors that holds each lane's minimum.
        let (lanes, stretch) = (Vector::<T, W>::COUNT, if T::CPU { STRETCH } else { 1 });
        let (mut lowest, mut lowest_at, mut lowest_of_all) = (never, never, never);
        let mut first = team.in_team().0 * lanes;
        while first < n {
            let mut least = never;
            for i in (0..stretch).map(|part| first + part * lanes) {
                let mut fields = model.fields.load(team, i);
                if factor.wide() != 0 {
                    fields = fields + input.dense::<T, W>(team, row + i) * team.splat(factor);
                    model.fields.store(team, i, fields);
                }
                let rise = fields * model.signs.load(team, i);
                lowest_of_all = lowest_of_all.min(rise);
                least =
                    Lanes::select(self.free_from.load(team, i).below(next), least.min(rise), least);
            }
            lowest_at = Lanes::select(least.below(lowest), team.splat(W::of(first)), lowest_at);
            lowest = lowest.min(least);
            first += team.in_team().1 * lanes * stretch;
        }
        let rise = lowest.least();
        let mut k = Vector::<T, W>::select(lowest.equals(team.splat(rise)), lowest_at, never)
            .least()
            .index();
        if T::CPU && rise != W::MAX {
            let mut hits = 0u128;
            for part in 0..stretch {
                let i = k + part * lanes;
                let equal = (model.fields.load(team, i) * model.signs.load(team, i))
                    .equals(team.splat(rise));
                hits |= u128::from((equal & self.free_from.load(team, i).below(next)).bits())
                    << (part * lanes);
            }
            k += hits.trailing_zeros() as Index;
        }
        (team.least((rise.wide(), k as i64)), team.least((lowest_of_all.least().wide(), 0)).0)
    }

    /// Flips k's sign, makes it tabu, and notes an improvement. Returns the factor of its row.
    #[inline(always)]
    fn make_move<T: Team>(&self, team: T, search: &mut Search, k: Index, received_cost: i64) -> W {
        let (model, settings) = (&self.model, &self.settings);
        let elite = if received_cost < search.status.best { self.received } else { model.best };
        let agrees = elite.get(team, k).wide() != model.signs.get(team, k).wide();
        let factor = model.flip_sign(team, search, k);
        if team.leads() {
            let bias = if agrees { settings.elite_tenure } else { 0 };
            let tenure =
                settings.tenure + bias + 1 + search.stream.below(search.status.steps as u64, 10);
            self.free_from.set(team, k, W::wrap(search.status.steps % EPOCH + i64::from(tenure)));
            self.flips.add(team, k, 1);
        }
        team.sync();
        factor
    }

    /// Moves until the round ends or the search must pause.
    #[inline(always)]
    fn run_round<T: Team>(&self, team: T, search: &mut Search) {
        let (model, n, received_cost) = (&self.model, self.model.size(), self.received_cost(team));
        // Each pass over the fields finishes the last move and chooses the next.
        let (mut row, mut factor, mut aspires) = (0, W::wrap(0), false);
        loop {
            let next = if aspires { W::MAX } else { W::wrap(search.status.steps % EPOCH + 1) };
            let ((rise, k), least_rise) =
                self.update_and_choose(team, next, row, core::mem::take(&mut factor));
            // A flip that beats the best is allowed even if it is tabu. That takes another pass.
            aspires = !aspires && least_rise < search.status.own[1] - search.status.cost;
            if aspires {
                continue;
            }
            debug_assert!(n > 40 || search.status.cost == model.full_cost(team));
            if !search.running() || search.status.own[0] > self.settings.cutoff {
                return;
            }
            if self.settings.cutoff == 0 && rise >= 0 {
                search.status.converged = 1;
                return;
            }
            row = k.index();
            if rise != W::MAX.wide() {
                factor = self.make_move(team, search, row, received_cost);
                if !model.input.is_dense() {
                    model.add_row(team, row, core::mem::take(&mut factor));
                }
            }
            search.status.own[0] += 1;
            self.note_improvement(team, search);
            search.status.steps += 1;
            search.spend(1, n);
            if search.status.steps % EPOCH == 0 {
                for i in team.vectors::<W>(n) {
                    let earlier = self.free_from.load(team, i) - team.splat(W::wrap(EPOCH));
                    self.free_from.store(team, i, earlier.max(team.splat(W::wrap(0))));
                }
            }
        }
    }

    #[inline(always)]
    fn note_improvement<T: Team>(&self, team: T, search: &mut Search) {
        if search.status.cost < search.status.own[1] {
            (search.status.own[0], search.status.own[1]) = (0, search.status.cost);
            if self.round_best.exists() {
                self.model.save(team, self.round_best);
            }
            self.model.keep_if_best(team, search);
        }
    }
}

impl<W: Word> Kernel for Tabu<W> {
    const NAME: &'static str = "qubo_tabu";
    type Word = W;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search) {
        let model = &self.model;
        if search.status.setup == 0 && search.status.steps == 0 {
            for i in team.each(self.free_from.length()) {
                if i < model.size() {
                    self.goal.set(team, i, model.best.get(team, i));
                }
                self.flips.set(team, i, 0);
                self.free_from.set(team, i, W::wrap(0));
            }
            model.clear(team);
            search.status.own[1] = i64::MAX;
        }
        while model.walk_to(team, search, self.goal) {
            self.note_improvement(team, search);
            if !search.running() {
                break;
            }
            if search.status.own[0] > self.settings.cutoff {
                self.end_round(team, search);
            } else {
                self.run_round(team, search);
            }
        }
    }
}
