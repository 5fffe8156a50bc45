//! Annealing in sweeps from the first place to the last, with swaps and shifts of a few jobs.
//!
//! Each place gets a pack of exchanges. The one whose estimate lies furthest below its allowance is
//! made, and is taken back if its true cost is above that.

use super::Model;
use super::columns::Columns;
use super::exchanges::{EXCHANGES, Exchange, HORIZON, Trial};
use crate::{
    Choice, Element, Index, Kernel, Lanes, Layout, Mask, One, Scalar, Search, Stream, Team, Vector,
    Word, allowance,
};

/// Of five packs two swap, and the others shift forward or back.
const KINDS: u32 = 10;
const SWAPPING_KINDS: u32 = 4;
/// One time in so many, two or three jobs move together.
const BLOCK_PERIOD: u32 = 4;
/// One pack in so many reaches further than the next places.
const FAR_PERIOD: u32 = 8;
/// After a sweep, the temperature changes by a gain times its relative shortfall of uphill moves. The gain is
/// `MELTING_GAIN` until that shortfall is first below `MOLTEN`. Then it lets the temperature
/// change by about e to the `SPAN` within one schedule, and lies within `GAINS`.
const MELTING_GAIN: f32 = 2.0;
const MOLTEN: f32 = 0.3;
const SPAN: f32 = 8.0;
const GAINS: [f32; 2] = [0.03, 0.5];
/// From this share of the schedule on, no move goes uphill.
const FROZEN_FROM: f32 = 0.92;

/// The search. A step is a pack. It is not for the rule of no waiting.
///
/// The schedule gives the share of the packs that are to go uphill, and the temperature follows it.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sweeps<W> {
    model: Model<W>,
    columns: Columns<W>,
    /// It should be too low.
    first_temperature: f32,
}

progress! {
    /// Where a search is.
    Sweep {
        /// The bits of a float.
        temperature: u64,
        /// In this sweep.
        uphill: Index,
        /// Not 0 once the temperature has caught up with the schedule.
        is_molten: Index,
    }
}

impl<W: Word> Kernel for Sweeps<W> {
    const NAME: &'static str = "flowshop_sweeps";
    type Word = W;
    type Progress = Sweep;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, sweep: &mut Sweep) {
        let (model, (n, m)) = (&self.model, self.model.shop.size());
        if search.status.setup == 0 {
            model.take_start(team, search);
            self.columns.begin(team, model);
            sweep.temperature = self.first_temperature.to_bits().into();
        }
        let places = (n - 1).max(1);
        let mut place = (search.status.steps as u64 % places as u64) as Index;
        while search.running() {
            if place == 0 {
                self.columns.look_back(team, &model.shop, 0, n);
                search.spend(16 * n, m);
            }
            let draws = search.stream.fork(search.status.steps as u64);
            let pack = self.draw(place, draws);
            if pack.end() <= n {
                self.try_pack(team, search, sweep, pack, draws.at(0));
            }
            search.status.steps += 1;
            search.spend(EXCHANGES * (pack.end() - place + 2 * EXCHANGES), m);
            place = if place + 1 < places { place + 1 } else { 0 };
            if place == 0 {
                sweep.adapt(search, places as f32);
            }
        }
    }
}

impl Sweep {
    #[inline(always)]
    fn adapt(&mut self, search: &Search, places: f32) {
        let (cooling, temperature) =
            (&search.slice.cooling, f32::from_bits(self.temperature as u32));
        let within = inlined!(|x: f32, [low, high]: [f32; 2]| if x < low {
            low
        } else if x > high {
            high
        } else {
            x
        });
        let wanted = cooling.temperature(search.status.steps) * places;
        let shortfall = within((wanted - self.uphill as f32) / (wanted + 1.0), [-1.0, 1.0]);
        (self.is_molten, self.uphill) = (self.is_molten | Index::from(shortfall < MOLTEN), 0);
        let gain = if self.is_molten == 0 {
            MELTING_GAIN
        } else {
            within(SPAN * cooling.pace * places, GAINS)
        };
        let next = match shortfall > 0.0 {
            true => temperature * (1.0 + gain * shortfall),
            false => temperature / (1.0 - gain * shortfall),
        };
        // A shop may have no uphill move at all.
        self.temperature = within(next, [1e-3, 1e18]).to_bits().into();
    }
}

impl<W: Word> Sweeps<W> {
    /// Lays out the arrays.
    pub fn new(model: Model<W>, first_temperature: f32, layout: &mut Layout) -> Self {
        Self { model, columns: Columns::new(model.shop, layout), first_temperature }
    }

    #[inline(always)]
    fn draw(&self, first: Index, draws: Stream) -> Exchange {
        let count = inlined!(|draw: u64| match draws.below(draw, 2 * BLOCK_PERIOD) {
            more @ (0 | 1) => 2 + more as Index,
            _ => 1,
        });
        let (pushed, pulled) = match draws.below(1, KINDS) {
            ..SWAPPING_KINDS => (count(2), count(3)),
            kind if kind % 2 == 0 => (count(2), 0),
            _ => (0, count(2)),
        };
        let nearest = first + pushed + 1;
        let packs = self.model.shop.size().0.saturating_sub(nearest + pulled) / EXCHANGES;
        let skipped = if packs > 0 && draws.below(4, FAR_PERIOD) == 0 {
            let share = draws.at(5) >> 48;
            1 + ((share * share * packs as u64) >> 32) as Index
        } else {
            0
        };
        Exchange { first, pushed, second: nearest + skipped * EXCHANGES, pulled }
    }

    #[inline(always)]
    fn try_pack<T: Team>(
        &self,
        team: T,
        search: &mut Search,
        sweep: &mut Sweep,
        pack: Exchange,
        key: u64,
    ) {
        let (model, columns, cooling) = (&self.model, &self.columns, &search.slice.cooling);
        let is_frozen = cooling.start + cooling.pace * search.status.steps as f32 > FROZEN_FROM;
        let temperature = if is_frozen { 0.0 } else { f32::from_bits(sweep.temperature as u32) };
        let limit = inlined!(|lane: Index| {
            W::saturate(allowance(Scalar, key, One(i32::of(lane)), temperature) as i64)
        });
        for lane in team.each(EXCHANGES) {
            model.costs.set(team, lane, limit(lane));
        }
        team.sync();
        let mut best = Choice::NONE;
        for lane in team.vectors::<W>(EXCHANGES) {
            let (limits, none) = (model.costs.load(team, lane), team.splat(W::MAX));
            let deltas = Trial::new(team, model, columns, lane).estimate(pack, limits);
            let margins = Lanes::select(deltas.equals(none), none, deltas - limits);
            let value = margins.least();
            let lowest = Vector::<T, W>::lowest(margins.equals(team.splat(value)).bits());
            let choice = Choice { value, tag: (lane + lowest) as u32 };
            best = if choice.beats(best) { choice } else { best };
        }
        let best = team.best(best);
        if best.value == W::MAX {
            return;
        }
        let (mut exchange, before) = (pack.in_lane(best.tag as Index), search.status.cost);
        // The second round takes it back.
        loop {
            exchange.make(team, model);
            search.status.cost = columns.update(team, model, exchange.first, exchange.end());
            search.spend(8 * (model.shop.size().0 - exchange.first), model.shop.size().1);
            if search.status.cost - before <= limit(best.tag as Index).wide().max(0) {
                break;
            }
            exchange = exchange.undoing();
        }
        if model.shop.sums == 0 {
            columns.look_back(
                team,
                &model.shop,
                exchange.first,
                model.shop.size().0.min(exchange.end() + 1),
            );
        }
        // Within the horizon an estimate is exact, unless it leaves out a makespan's release dates.
        debug_assert!(
            model.shop.size().0 > HORIZON
                || model.shop.sums == 0 && model.shop.dates.exists()
                || search.status.cost - before == best.value.plus(limit(best.tag as Index)).wide()
        );
        sweep.uphill += Index::from(search.status.cost > before);
        model.keep_if_best(team, search);
    }
}
