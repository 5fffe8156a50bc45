//! One time per machine and lane, taken a strip of machines at a time.
//!
//! A CPU's strip is one machine. A GPU's is four, which one load fetches, and its first strips
//! stay in registers. Machines past the last take no time, so they change no result.

use super::Model;
use crate::{Array, Element, Index, Lanes, State, Team, Vector, Word};

/// The strips that can stay in registers: 20 machines, the most in Taillard's instances.
const REGISTER_STRIPS: usize = 5;

/// A vector per machine. Only the first [`crate::Policy::access_words`] count.
pub(super) type Strip<T, W> = [Vector<T, W>; 4];

/// The machines from first to last, or, for tails, from last to first.
pub(super) const FORWARD: bool = false;
pub(super) const BACKWARD: bool = true;

/// Visits the machines of a strip.
#[inline(always)]
pub(super) fn each_machine<T: Team, const DIRECTION: bool>(mut visit: impl FnMut(usize)) {
    if T::POLICY.access_words == 1 {
        return visit(0);
    }
    four!(|k| visit(if DIRECTION == BACKWARD { 3 - k } else { k }));
}

#[inline(always)]
fn read<T: Team, W: Word, const S: u8>(team: T, array: Array<W, S>, index: Index) -> [W; 4] {
    if T::POLICY.access_words == 1 {
        four!(array.get(team, index))
    } else {
        team.read_four(array, index)
    }
}

/// A strip that is the same in all lanes.
#[inline(always)]
pub(super) fn broadcast<T: Team, W: Word, const S: u8>(
    team: T,
    array: Array<W, S>,
    index: Index,
) -> Strip<T, W> {
    let words = read(team, array, index);
    four!(|k| team.splat(words[k]))
}

/// One worker's part of a table with a cell per machine and lane. The workers' strips alternate.
#[derive(Clone, Copy)]
pub(super) struct LaneTable<W>(pub State<W>);

impl<W: Word> LaneTable<W> {
    #[inline(always)]
    fn cell<T: Team>(team: T, machine: Index) -> Index {
        machine * team.span::<W>() + team.in_team().worker * T::POLICY.access_words
    }

    /// A worker with wide strips has one lane.
    #[inline(always)]
    pub fn load<T: Team>(self, team: T, machine: Index) -> Strip<T, W> {
        match T::POLICY.access_words {
            1 => four!(self.0.load(team, Self::cell(team, machine))),
            _ => broadcast(team, self.0, Self::cell(team, machine)),
        }
    }

    #[inline(always)]
    pub fn store<T: Team>(self, team: T, machine: Index, strip: &Strip<T, W>) {
        match T::POLICY.access_words {
            1 => self.0.store(team, Self::cell(team, machine), strip[0]),
            _ => team.write_four(self.0, Self::cell(team, machine), four!(|k| strip[k].sum())),
        }
    }

    #[inline(always)]
    fn set_lane<T: Team>(self, team: T, machine: Index, lane: Index, words: [W; 4]) {
        match T::POLICY.access_words {
            1 => self.0.set(team, Self::cell(team, machine) + lane, words[0]),
            _ => team.write_four(self.0, Self::cell(team, machine), words),
        }
    }
}

/// For one vector of moves: the moved job's times, and the front. That is when each machine is
/// free after some jobs, or, backwards, how long it is busy before the end.
pub(super) struct Front<T: Team, W: Word> {
    machines: Index,
    front: [Strip<T, W>; REGISTER_STRIPS],
    moved: [Strip<T, W>; REGISTER_STRIPS],
    /// The same for the machines that are not in registers.
    other_front: LaneTable<W>,
    other_moved: LaneTable<W>,
}

impl<T: Team, W: Word> Front<T, W> {
    /// The machines in registers. Words of 64 bits would take too many.
    const IN_REGISTERS: Index = match T::POLICY.scope.has_warps() && W::BYTES <= 4 {
        true => REGISTER_STRIPS as Index * T::POLICY.access_words,
        false => 0,
    };

    /// For the `count` moves from `lane` on. The front is not yet set.
    #[inline(always)]
    pub fn new(team: T, model: &Model<W>, lane: Index, count: Index) -> Self {
        let (machines, other_moved) = (model.shop.size().1, LaneTable(model.moved));
        for k in 0..Vector::<T, W>::COUNT.min(count) {
            let row = model.row(team, model.from.get(team, lane + k).index());
            let mut machine = 0;
            while machine < machines {
                other_moved.set_lane(team, machine, k, read(team, model.shop.times, row + machine));
                machine += T::POLICY.access_words;
            }
        }
        let strip = inlined!(|index: Index| match index * T::POLICY.access_words {
            machine if machine < machines.min(Self::IN_REGISTERS) =>
                other_moved.load(team, machine),
            _ => four!(team.zero::<W>()),
        });
        let moved = [strip(0), strip(1), strip(2), strip(3), strip(4)];
        Self { machines, front: moved, moved, other_front: LaneTable(model.heads), other_moved }
    }

    /// Sets the front, from the strip at each first machine.
    #[inline(always)]
    pub fn start(&mut self, team: T, strip: impl Fn(Index) -> Strip<T, W>) {
        self.sweep_registers::<FORWARD>(&mut inlined!(
            |machine, front: &mut Strip<T, W>, _: &_| {
                *front = strip(machine);
            }
        ));
        for index in 0..self.other_strips() {
            let machine = Self::IN_REGISTERS + index * T::POLICY.access_words;
            self.other_front.store(team, machine, &strip(machine));
        }
    }

    #[inline(always)]
    fn other_strips(&self) -> Index {
        self.machines.saturating_sub(Self::IN_REGISTERS).div_ceil(T::POLICY.access_words)
    }

    /// Visits each strip with its first machine, its front and the moved job's times.
    #[inline(always)]
    pub fn sweep<const DIRECTION: bool>(
        &mut self,
        team: T,
        mut visit: impl FnMut(Index, &mut Strip<T, W>, &Strip<T, W>),
    ) {
        if DIRECTION == FORWARD {
            self.sweep_registers::<DIRECTION>(&mut visit);
        }
        let strips = self.other_strips();
        for index in 0..strips {
            let index = if DIRECTION == BACKWARD { strips - 1 - index } else { index };
            let machine = Self::IN_REGISTERS + index * T::POLICY.access_words;
            let mut front = self.other_front.load(team, machine);
            visit(machine, &mut front, &self.other_moved.load(team, machine));
            self.other_front.store(team, machine, &front);
        }
        if DIRECTION == BACKWARD {
            self.sweep_registers::<DIRECTION>(&mut visit);
        }
    }

    #[inline(always)]
    fn sweep_registers<const DIRECTION: bool>(
        &mut self,
        visit: &mut impl FnMut(Index, &mut Strip<T, W>, &Strip<T, W>),
    ) {
        if Self::IN_REGISTERS == 0 {
            return;
        }
        // Written out for each count, so that each index is a constant and no branch keeps a
        // strip's loads from starting with the first one's.
        macro_rules! strips {
            ($count:literal: $($turn:literal)*) => {{$(
                let index = if DIRECTION == BACKWARD { $count - 1 - $turn } else { $turn };
                visit(index as Index * T::POLICY.access_words, &mut self.front[index], &self.moved[index]);
            )*}};
        }
        let machines = self.machines;
        let has = inlined!(|count: Index| machines > (count - 1) * T::POLICY.access_words);
        match () {
            () if has(5) => strips!(5: 0 1 2 3 4),
            () if has(4) => strips!(4: 0 1 2 3),
            () if has(3) => strips!(3: 0 1 2),
            () if has(2) => strips!(2: 0 1),
            () => strips!(1: 0),
        }
    }
}
