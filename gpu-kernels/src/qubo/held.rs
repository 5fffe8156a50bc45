//! Tabu search's pass for whole warps on dense bytes, with each thread's deltas in its registers.
//!
//! A *key* packs a variable's state: whether it is tabu, its delta, its slot in the thread, and its sign.
//! So the least key as an unsigned number is the best free flip, and as a signed one the best tabu flip.

use super::Tabu;
use super::choose::{Flip, Pass, PendingRow, Rule};
use crate::device::toolchain::dot_of_bytes;
use crate::{Choice, Element, Index, Team, WARP, Word};

/// A thread holds so many vectors of four variables.
const VECTORS: Index = 6;
/// Every delta must be smaller than this.
const REACH: i32 = 1 << 24;
const DELTA_SHIFT: u32 = 6;
const TABU: u32 = 1 << 31;
/// The key of a slot past the last variable: tabu for ever, and dearer than any other.
const PADDING: u32 = u32::MAX;

pub(super) struct Held {
    keys: [[u32; 4]; 6],
    /// A byte per slot, which is 0 past the last vector.
    signs: [i32; 6],
    /// The slot that has just flipped, and what that adds to its key.
    flipped: (u32, u32),
    /// A bit for each slot that is tabu.
    tabu: u32,
    /// No key needs a change of its own before this move.
    next_release: i32,
}

#[inline(always)]
fn key(delta: i32, slot: Index, sign: i32) -> u32 {
    ((delta + REACH) as u32) << DELTA_SHIFT | (slot as u32) << 1 | u32::from(sign < 0)
}

#[inline(always)]
fn delta_of(key: u32) -> i32 {
    ((key & !TABU) >> DELTA_SHIFT) as i32 - REACH
}

#[inline(always)]
fn variable_in<T: Team>(team: T, slot: Index) -> Index {
    (slot / 4 * team.in_team().workers + team.in_team().worker) * 4 + slot % 4
}

impl Held {
    /// `None` unless the variables fit the team's registers, and all deltas that can arise their keys.
    #[inline(always)]
    pub fn load<T: Team, W: Word>(tabu: &Tabu<W>, team: T) -> Option<Self> {
        let (model, input, n) = (&tabu.model, &tabu.model.input, tabu.model.size());
        let room = i64::from(REACH) - 128 * input.unit.min(REACH.into()) * n as i64;
        let is_bytes = W::BYTES == 4 && input.has_dense_bytes();
        // A single warp does so much of the rest by itself that it has no registers to spare.
        let workers = team.in_team().workers;
        if workers == WARP as Index || !is_bytes || room <= 0 || n > 4 * VECTORS * workers {
            return None;
        }
        let (mut largest, mut slots) = (0, 0);
        // Each variable starts as tabu, and the first pass frees it if it is not.
        let firsts = six!(|vector| variable_in(team, 4 * vector as Index));
        let signs = six!(|vector| if firsts[vector] < n {
            model.signs.four_bytes(team, firsts[vector] / 4)
        } else {
            0
        });
        let keys = six!(|vector| {
            let fields = if firsts[vector] < n {
                team.read_four(model.fields, firsts[vector])
            } else {
                four!(W::MAX)
            };
            four!(|k| if fields[k] == W::MAX {
                PADDING
            } else {
                let (slot, sign, field) = (
                    4 * vector + k,
                    i32::from((signs[vector] >> (8 * k)) as i8),
                    fields[k].to::<i32>(),
                );
                (largest, slots) = (field.unsigned_abs().max(largest), slots | 1 << slot);
                key(sign * field, slot as Index, sign) | TABU
            })
        });
        (i64::from(!team.lowest(!largest)) < room).then_some(Self {
            keys,
            signs,
            flipped: (0, 0),
            tabu: slots,
            next_release: 0,
        })
    }

    /// Gives the fields back to memory.
    #[inline(always)]
    pub fn store<T: Team, W: Word>(&self, tabu: &Tabu<W>, team: T) {
        let field = inlined!(|key: u32| match key {
            PADDING => W::MAX,
            _ => (delta_of(key) * (1 - 2 * (key & 1) as i32)).to(),
        });
        six!(|vector| if self.keys[vector][0] != PADDING {
            let fields = four!(|k| field(self.keys[vector][k]));
            team.write_four(tabu.model.fields, variable_in(team, 4 * vector as Index), fields);
        });
        team.sync();
    }

    /// A register cannot be chosen by a number, so a vector's all get a change, which is 0 for the
    /// others. A change of the key's lowest bit is one of the sign.
    #[inline(always)]
    fn change(&mut self, slot: u32, by: u32) {
        let parts = four!(|k| if slot % 4 == k as u32 { by } else { 0 });
        six!(|vector| if slot / 4 == vector as u32 {
            self.keys[vector] = four!(|k| self.keys[vector][k].wrapping_add(parts[k]));
            self.signs[vector] ^= (((by & 1) * 0xFE) << (slot % 4 * 8)) as i32;
        });
    }

    /// Applies the last flip, and frees what is due. Keys that change in one place stay in their registers.
    #[inline(always)]
    fn catch_up<T: Team, W: Word>(&mut self, tabu: &Tabu<W>, team: T, now: i32) {
        let mut left = self.tabu;
        self.next_release = i32::MAX;
        while left != 0 {
            let slot = 31 - left.leading_zeros();
            let free_from = tabu.free_from.get(team, variable_in(team, slot as Index)).to::<i32>();
            let mut by = if slot == self.flipped.0 { self.flipped.1 } else { 0 };
            if free_from <= now {
                (self.tabu, by) = (self.tabu ^ 1 << slot, by ^ TABU);
            } else {
                self.next_release = self.next_release.min(free_from);
            }
            if by != 0 {
                self.change(slot, by);
            }
            left ^= 1 << slot;
        }
        self.flipped.1 = 0;
    }
}

impl<W: Word> Pass<W> for Held {
    #[inline(always)]
    fn choose<T: Team>(
        &mut self,
        tabu: &Tabu<W>,
        team: T,
        pending: PendingRow<W>,
        rule: Rule<W>,
    ) -> Choice<W> {
        let (words, quads) =
            (tabu.model.input.entries.cast::<i32>(), tabu.model.input.stride as Index / 4);
        let quad = inlined!(|vector| (variable_in(team, 4 * vector as Index) / 4).min(quads - 1));
        let bytes = six!(|vector| words.get(team, pending.row * quads + quad(vector)));
        if rule.now.to::<i32>() >= self.next_release {
            self.catch_up(tabu, team, rule.now.to());
        }
        let (factor, mut free, mut barred) =
            (pending.factor.to::<i32>() << DELTA_SHIFT, u32::MAX, i32::MAX);
        six!(|vector| four!(|k| {
            let (bytes, signs, key) =
                (bytes[vector], self.signs[vector], &mut self.keys[vector][k]);
            *key =
                key.wrapping_add((dot_of_bytes(bytes, signs & 0xFF << (8 * k), 0) * factor) as u32);
            (free, barred) = (free.min(*key), barred.min(*key as i32));
        }));
        // A flip that beats the best is allowed even if it is tabu.
        let (barred, to_beat) =
            (barred as u32 ^ TABU, key(rule.to_beat.to::<i32>().max(-REACH), 0, 1));
        let best = if barred < to_beat { free.min(barred) } else { free };
        let variable = variable_in(team, (best >> 1 & 31) as Index);
        let value = if best < TABU { delta_of(best).to() } else { W::MAX };
        team.best(Choice { value, tag: 2 * variable as u32 + (best & 1) })
    }

    #[inline(always)]
    fn note_flip<T: Team>(&mut self, team: T, flip: Choice<W>) {
        let (Flip { variable, sign }, delta) =
            (Flip::<W>::tagged(flip.tag), flip.value.to::<i32>());
        let (slot, sign) =
            (variable / 4 / team.in_team().workers * 4 + variable % 4, sign.to::<i32>());
        let old = key(delta, slot, sign) | self.tabu >> slot << 31;
        self.flipped = (slot as u32, (key(-delta, slot, -sign) | TABU).wrapping_sub(old));
        (self.tabu, self.next_release) = (self.tabu | 1 << slot, 0);
    }

    #[inline(always)]
    fn note_new_epoch(&mut self) {
        self.next_release = 0;
    }
}
