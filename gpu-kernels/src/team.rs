//! The workers that run one search together, and the primitives that they offer to it.
//!
//! On a CPU a team is one worker with a SIMD vector. On a GPU it is a thread, a warp, a block or
//! the grid, and its workers come in groups, which are warps. All workers follow the same path
//! through a search and hold the same scalars. Between a write and another worker's access to
//! the same place there must be a [`Team::sync`].
//!
//! The searches are written above these primitives. Each default suits a single worker, and a
//! back end overrides those that it can do better.

use crate::{
    Array, Element, Floats, Index, Input, Isa, Lanes, Reals, Search, Share, State, Vector, Word,
};

/// A value and whose value it is. The lower tag wins among equal values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Choice<W> {
    /// What is minimised.
    pub value: W,
    /// Names the move.
    pub tag: u32,
}

impl<W: Word> Choice<W> {
    /// No move.
    pub const NONE: Self = Self { value: W::MAX, tag: u32::MAX };

    /// The comparison has no branch, which would make a warp diverge.
    #[inline(always)]
    pub fn beats(self, other: Self) -> bool {
        (self.value < other.value) | (self.value == other.value) & (self.tag < other.tag)
    }
}

/// A worker's place among others.
#[derive(Clone, Copy)]
pub struct Rank {
    /// From 0.
    pub worker: Index,
    /// How many there are.
    pub workers: Index,
}

/// The hardware of a team.
#[derive(Clone, Copy)]
pub enum Scope {
    /// A core of a CPU.
    Core,
    /// A thread of a GPU, which shares its warp with other searches.
    Thread,
    /// A warp or a block.
    Block,
    /// All blocks.
    Grid,
}

impl Scope {
    /// True if the team consists of whole warps.
    #[inline(always)]
    pub const fn has_warps(self) -> bool {
        matches!(self, Self::Block | Self::Grid)
    }
}

/// The choices that differ between back ends and leave every result as it is.
#[derive(Clone, Copy)]
pub struct Policy {
    /// A kernel may tune itself by it.
    pub scope: Scope,
    /// Vectors that a worker takes at once, where a loop gains from several in flight.
    pub unroll: Index,
    /// A worker waits long for each load, and gains from issuing several before it uses any.
    pub overlaps_loads: bool,
    /// Small values take less room than words.
    pub narrows_state: bool,
    /// The words that a worker fetches in one access to memory, 1 or 4.
    pub access_words: Index,
}

impl Policy {
    /// For a CPU core.
    pub const CORE: Self = Self {
        scope: Scope::Core,
        unroll: 4,
        overlaps_loads: false,
        narrows_state: false,
        access_words: 1,
    };
}

/// See the module's description.
pub trait Team: Copy {
    /// The lanes of one worker.
    type Isa: Isa;
    /// See [`Team::wide`].
    type Wide: Team;
    /// See [`Policy`].
    const POLICY: Policy;

    /// The instruction set.
    fn isa(self) -> Self::Isa;
    /// The same workers with as many lanes as they can have, for passes over long arrays.
    /// A GPU thread otherwise has one lane, so that short loops keep all threads busy.
    fn wide(self) -> Self::Wide;

    // Memory.

    /// Reads one element.
    fn read<E: Element, const S: u8>(self, array: Array<E, S>, index: Index) -> E;
    /// Writes one element.
    fn write<E: Element, const S: u8>(self, array: Array<E, S>, index: Index, value: E);
    /// Where an array starts that is reached in no other way, and lies together in every team.
    fn pointer(self, array: State<i32>) -> *mut i32;
    /// Reads two words, from a multiple of two.
    #[inline(always)]
    fn read_two<const S: u8>(self, array: Array<i32, S>, index: Index) -> [i32; 2] {
        [self.read(array, index), self.read(array, index + 1)]
    }
    /// Reads four elements, from a multiple of four.
    #[inline(always)]
    fn read_four<E: Element, const S: u8>(self, array: Array<E, S>, index: Index) -> [E; 4] {
        four!(|k| self.read(array, index + k as Index))
    }
    /// Writes four words, from a multiple of four.
    #[inline(always)]
    fn write_four<W: Word, const S: u8>(self, array: Array<W, S>, index: Index, values: [W; 4]) {
        four!(|k| self.write(array, index + k as Index, values[k]));
    }
    /// Reads one vector. The default is for one lane, as with the next two.
    #[inline(always)]
    fn load<E: Element, W: Word, const S: u8>(
        self,
        array: Array<E, S>,
        index: Index,
    ) -> Vector<Self, W> {
        self.splat(self.read(array, index).to::<W>())
    }
    /// Starts to read one vector of bytes. The result adds `factor` times them to a vector. Where
    /// loads overlap, the factor must fit a byte too.
    #[inline(always)]
    fn scaled_bytes<W: Word>(
        self,
        array: Input<i8>,
        index: Index,
        factor: W,
    ) -> impl Fn(Vector<Self, W>) -> Vector<Self, W> {
        let change = array.load_as::<Self, W>(self, index) * self.splat(factor);
        inlined!(move |sum| sum + change)
    }
    /// Reads one vector as floats.
    #[inline(always)]
    fn load_reals<W: Word, const S: u8>(self, array: Array<W, S>, index: Index) -> Floats<Self> {
        Reals::splat(self.isa(), self.read(array, index).real())
    }
    /// Writes one vector.
    #[inline(always)]
    fn store<W: Word, const S: u8>(self, array: Array<W, S>, index: Index, lanes: Vector<Self, W>) {
        self.write(array, index, lanes.sum());
    }

    // Who is who.

    /// This worker within its group.
    #[inline(always)]
    fn in_group(self) -> Rank {
        Rank { worker: 0, workers: 1 }
    }
    /// This worker among those that share one copy of the staged arrays.
    #[inline(always)]
    fn in_stage(self) -> Rank {
        self.in_group()
    }
    /// This worker within the whole team.
    #[inline(always)]
    fn in_team(self) -> Rank {
        self.in_stage()
    }
    /// This worker's group within the team.
    #[inline(always)]
    fn group(self) -> Rank {
        let (team, width) = (self.in_team(), self.in_group().workers);
        Rank { worker: team.worker / width, workers: team.workers / width }
    }
    /// True for the one worker that does the serial parts.
    #[inline(always)]
    fn leads(self) -> bool {
        self.in_team().worker == 0
    }
    /// True if [`Team::vectors`] gives this element to this worker. Not for a grid.
    #[inline(always)]
    fn owns<W: Word>(self, index: Index) -> bool {
        let Rank { worker, workers } = self.in_team();
        (index / Vector::<Self, W>::COUNT) & (workers - 1) == worker
    }
    /// The elements that all workers hold with one vector each.
    #[inline(always)]
    fn span<W: Word>(self) -> Index {
        self.in_team().workers * Vector::<Self, W>::COUNT
    }

    // Barriers and reductions.

    /// A barrier for the workers that share the staged arrays.
    #[inline(always)]
    fn sync_stage(self) {}
    /// A barrier for the whole team.
    #[inline(always)]
    fn sync(self) {
        self.sync_stage();
    }
    /// The least of one value per worker. Like the next three, it is a barrier as well.
    #[inline(always)]
    fn minimum(self, value: i64) -> i64 {
        value
    }
    /// The same for a 32-bit key, which costs a GPU half as much.
    #[inline(always)]
    fn lowest(self, key: u32) -> u32 {
        key
    }
    /// The sum of one value per worker.
    #[inline(always)]
    fn total(self, value: i64) -> i64 {
        value
    }
    /// The best of one choice per worker.
    #[inline(always)]
    fn best<W: Word>(self, choice: Choice<W>) -> Choice<W> {
        choice
    }
    /// A lower bound on [`Team::minimum`] that costs no communication.
    #[inline(always)]
    fn bound_below(self, value: Index) -> Index {
        value
    }
    /// The word of the worker in this group whose number differs from ours by these bits.
    #[inline(always)]
    fn trade(self, word: u32, _bits: Index) -> u32 {
        word
    }
    /// The mask bits of a group's workers, given this one's for the lanes from `first` on.
    /// It is a barrier for the group as well.
    #[inline(always)]
    fn ballot(self, bits: u32, first: Index) -> u32 {
        bits << first
    }

    // Fuel. Searches that share a warp are fast only while they pause at the same step.

    /// Whether to pay for work that this search has `done`, or has skipped.
    #[inline(always)]
    fn pays(self, done: bool) -> bool {
        done
    }
    /// May trade the fuel for a number of steps, each of which costs at most `step_cost`.
    #[inline(always)]
    fn meter_by_steps(self, _search: &mut Search, _step_cost: Index) {}

    // Shares of a loop.

    /// This worker's elements of `0..end`.
    #[inline(always)]
    fn each(self, end: Index) -> Share {
        Share::new(self.in_team(), 1, 0..end)
    }
    /// This worker's vectors of `0..end`, by their first index.
    #[inline(always)]
    fn vectors<W: Word>(self, end: Index) -> Share {
        Share::new(self.in_team(), Vector::<Self, W>::COUNT, 0..end)
    }
    /// This worker's elements of a staged array.
    #[inline(always)]
    fn each_staged(self, end: Index) -> Share {
        Share::new(self.in_stage(), 1, 0..end)
    }
    /// This worker's vectors of a staged array.
    #[inline(always)]
    fn staged_vectors<W: Word>(self, end: Index) -> Share {
        Share::new(self.in_stage(), Vector::<Self, W>::COUNT, 0..end)
    }
    /// This group's rows of a matrix.
    #[inline(always)]
    fn rows(self, start: Index, end: Index) -> Share {
        Share::new(self.group(), 1, start..end)
    }
    /// This worker's vectors of its group's row.
    #[inline(always)]
    fn columns<W: Word>(self, start: Index, end: Index) -> Share {
        Share::new(self.in_group(), Vector::<Self, W>::COUNT, start..end)
    }
    /// This worker's first column from `start` to `end` that passes. `test` takes the first
    /// column of a vector of 32-bit lanes, and gives their mask bits.
    #[inline(always)]
    fn first_passing(self, start: Index, end: Index, test: impl Fn(Index) -> u32) -> Option<Index> {
        for first in self.columns::<i32>(start - start % Vector::<Self, i32>::COUNT, end) {
            let passing = test(first) & Vector::<Self, i32>::within(first, start, end);
            if passing != 0 {
                return Some(first + Vector::<Self, i32>::lowest(passing));
            }
        }
        None
    }

    // Vectors.

    /// The same value in every lane.
    #[inline(always)]
    fn splat<W: Word>(self, value: W) -> Vector<Self, W> {
        Lanes::splat(self.isa(), value)
    }
    /// 0 in every lane.
    #[inline(always)]
    fn zero<W: Word>(self) -> Vector<Self, W> {
        self.splat(W::ZERO)
    }
    /// `first`, `first + 1` and so on.
    #[inline(always)]
    fn indices<W: Word>(self, first: Index) -> Vector<Self, W> {
        Vector::<Self, W>::iota(self.isa()) + self.splat(W::of(first))
    }
}
