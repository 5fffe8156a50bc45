//! The largest deltas that the proposals of a stretch accept, as integers.

use super::stretches::LONGEST_STRETCH;
use crate::{
    BYTE_REACH, Bytes, Element, Index, Isa, Layout, Metropolis, PACK, Reals, Staged, Team, Word,
    limit_room,
};

/// Floats hold every integer below this.
const EXACT: i32 = 1 << 24;

/// One limit per draw. A proposal's draw is its variable's plus its search's place in the pack.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Limits<W> {
    drawn: Staged<i32>,
    pub words: Staged<W>,
    pub bytes: Staged<i8>,
    /// Above every delta, or 0 if that is too large for a float to hold exactly.
    reach: i32,
}

impl<W: Word> Limits<W> {
    /// No flip changes the cost by more than `flip_bound`.
    pub fn new(flip_bound: i64, layout: &mut Layout) -> Self {
        let count = LONGEST_STRETCH + PACK;
        Self {
            drawn: layout.staged(count),
            words: layout.staged(count),
            bytes: layout.staged(limit_room(count)),
            reach: if flip_bound + 1 < EXACT.into() { flip_bound as i32 + 1 } else { 0 },
        }
    }

    /// Fills `words` for `count` draws from `lowest` on.
    #[inline(always)]
    pub fn draw_words<T: Team>(&self, team: T, rule: Metropolis, lowest: i32, count: Index) {
        for at in team.vectors::<i32>(count) {
            let limits = rule.allowance(team.isa(), team.indices::<i32>(at) + team.splat(lowest));
            let drawn = if self.reach == 0 {
                limits.bit_patterns()
            } else {
                limits.floor_within(self.reach)
            };
            self.drawn.store(team, at, drawn);
        }
        for at in team.each(count) {
            let drawn = self.drawn.get(team, at);
            let is_float = W::BYTES > 2 && self.reach == 0;
            self.words.set(
                team,
                at,
                if is_float { largest_within(f32::from_bits(drawn as u32)) } else { drawn.to() },
            );
        }
        team.sync();
    }

    /// The same for `bytes`, in units of 2 to the power `shift`.
    #[inline(always)]
    pub fn draw_bytes<T: Team>(
        &self,
        team: T,
        rule: Metropolis,
        lowest: i32,
        count: Index,
        shift: u32,
    ) {
        let per_unit = Reals::splat(team.isa(), f32::from_bits((127 - shift) << 23));
        for at in team.vectors::<i32>(count) {
            let limits = rule.allowance(team.isa(), team.indices::<i32>(at) + team.splat(lowest));
            self.drawn.store(team, at, (limits * per_unit).floor_within(i32::from(BYTE_REACH) + 1));
        }
        for at in team.each(count) {
            let limit = self.drawn.get(team, at).to::<i8>().min(BYTE_REACH);
            <T::Isa as Isa>::Bytes::set_limit(team, self.bytes, at, limit);
        }
        team.sync();
    }
}

/// The largest word whose nearest float is at most `limit`.
#[inline(always)]
fn largest_within<W: Word>(limit: f32) -> W {
    if limit.abs() < EXACT as f32 {
        let whole = limit as i32;
        return W::saturate(i64::from(whole) - i64::from(whole as f32 > limit));
    }
    if limit <= i64::MIN as f32 {
        return W::saturate(i64::MIN);
    }
    // Halfway to the next float, a number rounds to the even one of the two.
    let half_step = ((limit.next_up() - limit) / 2.0) as i64;
    W::saturate((limit as i64).saturating_add(half_step - i64::from(limit.to_bits() & 1)))
}

#[cfg(test)]
mod tests {
    use crate::Stream;

    #[test]
    fn a_limit_in_words_accepts_what_the_float_does() {
        for draw in 0..100_000 {
            let limit = (Stream::new(1, 2).at(draw) >> (4 + draw % 56)) as f32 / 3.0;
            let limit = if draw % 3 == 0 { -limit } else { limit };
            let largest: i64 = super::largest_within(limit);
            assert!(largest as f32 <= limit && (largest + 1) as f32 > limit, "{limit}");
        }
    }
}
