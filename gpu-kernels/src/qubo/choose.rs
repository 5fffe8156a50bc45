//! Tabu search's pass over the fields: it finishes one move and chooses the next.

use super::Tabu;
use crate::{Choice, Element, Index, Lanes, Team, Vector, Word};

/// A multiple of a dense row that has yet to be added to the fields.
#[derive(Clone, Copy)]
pub(super) struct PendingRow<W> {
    pub row: Index,
    pub factor: W,
}

impl<W: Word> PendingRow<W> {
    pub const NONE: Self = Self { row: 0, factor: W::ZERO };
}

/// Which flips a pass may choose.
#[derive(Clone, Copy)]
pub(super) struct Rule<W> {
    /// Those that are free at this move.
    pub now: W,
    /// And those with a lower delta. A pass over the fields only reports such a flip: by a delta of −MAX.
    pub to_beat: W,
}

impl<W: Word> Rule<W> {
    /// Nothing is tabu.
    #[inline(always)]
    fn any() -> Self {
        Self { now: W::wrap(i16::MAX.into()), to_beat: W::ZERO.minus(W::MAX) }
    }
}

/// A variable and its sign before the flip. Both travel in a choice's tag.
pub(super) struct Flip<W> {
    pub variable: Index,
    pub sign: W,
}

impl<W: Word> Flip<W> {
    #[inline(always)]
    fn tag(self) -> u32 {
        2 * self.variable as u32 + u32::from(self.sign < W::ZERO)
    }

    #[inline(always)]
    pub fn tagged(tag: u32) -> Self {
        Self { variable: tag as Index / 2, sign: W::wrap(1 - 2 * i64::from(tag % 2)) }
    }
}

/// Where the deltas are kept during a round.
pub(super) trait Pass<W> {
    /// Adds the pending row, and returns the first of the cheapest flips that are free or beat the best.
    fn choose<T: Team>(
        &mut self,
        tabu: &Tabu<W>,
        team: T,
        pending: PendingRow<W>,
        rule: Rule<W>,
    ) -> Choice<W>;
    /// Only the worker that has the variable is told.
    #[inline(always)]
    fn note_flip<T: Team>(&mut self, _team: T, _flip: Choice<W>) {}
    /// The move numbers have restarted.
    #[inline(always)]
    fn note_new_epoch(&mut self) {}
}

/// The pass over the fields in memory.
#[derive(Default)]
pub(super) struct InMemory {
    ignores_tabu: bool,
}

impl<W: Word> Pass<W> for InMemory {
    /// Flips that beat the best come in runs, so each pass expects what the last one found, and a
    /// wrong guess costs another.
    #[inline(always)]
    fn choose<T: Team>(
        &mut self,
        tabu: &Tabu<W>,
        team: T,
        mut pending: PendingRow<W>,
        rule: Rule<W>,
    ) -> Choice<W> {
        loop {
            let flip = tabu.update_and_choose(
                team,
                pending,
                if self.ignores_tabu { Rule::any() } else { rule },
            );
            if (flip.value < rule.to_beat) == self.ignores_tabu {
                return flip;
            }
            (pending, self.ignores_tabu) = (PendingRow::NONE, !self.ignores_tabu);
        }
    }
}

/// What one worker has seen, lane by lane.
struct Minima<V> {
    /// The least delta of a free flip.
    free: V,
    /// Where the first stretch of vectors with that delta starts.
    free_at: V,
    /// The least delta of any flip.
    any: V,
}

impl<W: Word> Tabu<W> {
    /// Adds the pending row to the fields, and returns the first of the cheapest allowed flips.
    #[inline(always)]
    fn update_and_choose<T: Team>(
        &self,
        team: T,
        pending: PendingRow<W>,
        rule: Rule<W>,
    ) -> Choice<W> {
        let (input, factor) = (&self.model.input, pending.factor);
        let row = pending.row * input.stride as Index;
        // Bytes are the usual case, and get a loop without the other choices.
        let has_bytes = input.has_dense_bytes();
        let minima = if has_bytes && (!T::POLICY.overlaps_loads || input.unit <= i8::MAX.into()) {
            let bytes = inlined!(|i| Some(team.scaled_bytes(input.entries, row + i, factor)));
            self.update_fields::<T, _, true>(team, rule, bytes)
        } else {
            let entries = inlined!(|i| {
                let change = (factor != W::ZERO)
                    .then(inlined!(|| input.dense::<T, W>(team, row + i) * team.splat(factor)))?;
                Some(inlined!(move |fields| fields + change))
            });
            self.update_fields::<T, _, false>(team, rule, entries)
        };
        let least = minima.free.least();
        let holders = minima.free.equals(team.splat(least).condensed());
        let stretch = Lanes::select(holders, minima.free_at, team.splat(W::MAX).condensed());
        let only_reports = minima.any.least() < rule.to_beat;
        let value = if only_reports { W::ZERO.minus(W::MAX) } else { least };
        let Choice { value, tag } =
            team.best(Choice { value, tag: stretch.least().index() as u32 });
        // Only the worker that has the best stretch looks into it.
        let holds = value == least && value != W::MAX && team.owns::<W>(tag as Index);
        let flip =
            if holds { self.locate(team, rule, tag as Index, value).tag() } else { u32::MAX };
        Choice { value, tag: team.lowest(flip) }
    }

    /// Applies each vector's `change`, if it has one. The place of a minimum is noted only by stretch.
    /// If it `OVERLAPS`, a GPU thread loads the changes of several stretches before it needs the first.
    #[inline(always)]
    fn update_fields<T: Team, Change: Fn(Vector<T, W>) -> Vector<T, W>, const OVERLAPS: bool>(
        &self,
        team: T,
        rule: Rule<W>,
        change: impl Fn(Index) -> Option<Change>,
    ) -> Minima<<Vector<T, W> as Lanes>::Condensed> {
        let none = team.splat(W::MAX).condensed();
        let mut minima = Minima { free: none, free_at: none, any: none };
        let stretch = Vector::<T, W>::COUNT * T::POLICY.unroll;
        let (mut first, step) = (team.in_team().worker * stretch, team.in_team().workers * stretch);
        // The padding is a warp's stretches, so all its threads take the same turns.
        let end =
            if T::POLICY.overlaps_loads { self.free_from.length() } else { self.model.size() };
        macro_rules! together {
            ($count:literal: $($turn:literal)*) => {
                while first + ($count - 1) * step < end {
                    let changes = [$(change(first + $turn * step)),*];
                    $(self.update_stretch(team, rule, first + $turn * step, &mut minima, &inlined!(|_| changes[$turn].as_ref()));)*
                    first += $count * step;
                }
            };
        }
        if OVERLAPS && T::POLICY.overlaps_loads {
            together!(6: 0 1 2 3 4 5);
            together!(2: 0 1);
        }
        while first < end {
            self.update_stretch(team, rule, first, &mut minima, &change);
            first += step;
        }
        minima
    }

    #[inline(always)]
    fn update_stretch<T: Team, Change: Fn(Vector<T, W>) -> Vector<T, W>>(
        &self,
        team: T,
        rule: Rule<W>,
        first: Index,
        minima: &mut Minima<<Vector<T, W> as Lanes>::Condensed>,
        change: &impl Fn(Index) -> Option<Change>,
    ) {
        let (model, mut least) = (&self.model, team.splat(W::MAX));
        for part in 0..T::POLICY.unroll {
            let i = first + part * Vector::<T, W>::COUNT;
            let mut fields = model.fields.load(team, i);
            if let Some(change) = change(i) {
                fields = change(fields);
                model.fields.store(team, i, fields);
            }
            let delta = fields * model.signs.load(team, i);
            minima.any = minima.any.min(delta.condensed());
            least = Lanes::select(self.is_tabu(team, rule, i), least, least.min(delta));
        }
        let least = least.condensed();
        let lower = least.below(minima.free);
        minima.free_at = Lanes::select(lower, team.splat(W::of(first)).condensed(), minima.free_at);
        minima.free = minima.free.min(least);
    }

    #[inline(always)]
    fn is_tabu<T: Team>(&self, team: T, rule: Rule<W>, i: Index) -> <Vector<T, W> as Lanes>::Mask {
        team.splat(rule.now.to::<i16>().to::<W>()).below(self.free_from.load(team, i))
    }

    /// The first free flip with this delta in the stretch from `first`.
    #[inline(always)]
    fn locate<T: Team>(&self, team: T, rule: Rule<W>, first: Index, delta: W) -> Flip<W> {
        let (model, never) = (&self.model, team.splat(W::MAX));
        let mut places = never;
        for part in (0..T::POLICY.unroll).rev() {
            let i = first + part * Vector::<T, W>::COUNT;
            let deltas = model.fields.load(team, i) * model.signs.load(team, i);
            let hits = deltas.equals(team.splat(delta)) & !self.is_tabu(team, rule, i);
            places = Lanes::select(hits, team.indices::<W>(i - first), places);
        }
        let variable = first + places.least().index();
        Flip { variable, sign: model.signs.get(team, variable) }
    }
}
