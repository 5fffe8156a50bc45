//! Whole warps on one search: one warp, one block (Luong's iteration level) or, as in Paul's
//! paper, all blocks.

use super::memory::{Arguments, Memory, team_threads};
use super::quad::Quads;
use super::reduce::{Least, LeastPair, Meeting, Reduction, Sum, ballot, best_by};
use super::toolchain as gpu;
use crate::{
    Array, Choice, Element, Floats, Index, Input, Isa, Kernel, Lanes, Policy, Rank, Reals, Scalar,
    Scope, State, Team, Vector, WARP, Word,
};
use core::cell::Cell;

/// `I` is [`Scalar`] or [`Quads`].
#[derive(Clone, Copy)]
pub struct Blocks<'a, I, const GRID: bool> {
    isa: I,
    memory: Memory,
    meeting: Meeting<'a>,
}

impl<I: Isa, const GRID: bool> Blocks<'_, I, GRID> {
    #[inline(always)]
    fn reduce<R: Reduction>(self, value: R) -> R {
        self.meeting.reduce::<R, GRID>(value)
    }

    /// The elements of one vector, in the first places.
    #[inline(always)]
    fn read_lanes<E: Element, const S: u8>(self, array: Array<E, S>, index: Index) -> [E; 4] {
        match I::I32::COUNT {
            1 => four!(self.read(array, index)),
            _ => self.read_four(array, index),
        }
    }
}

impl<'a, I: Isa, const GRID: bool> Team for Blocks<'a, I, GRID> {
    type Isa = I;
    type Wide = Blocks<'a, Quads, GRID>;
    const POLICY: Policy = Policy {
        scope: if GRID { Scope::Grid } else { Scope::Block },
        unroll: 1,
        overlaps_loads: true,
        narrows_state: true,
        access_words: 4,
    };

    #[inline(always)]
    fn isa(self) -> I {
        self.isa
    }
    #[inline(always)]
    fn wide(self) -> Self::Wide {
        Blocks { isa: Quads, memory: self.memory, meeting: self.meeting }
    }

    #[inline(always)]
    fn read<E: Element, const S: u8>(self, array: Array<E, S>, index: Index) -> E {
        self.memory.contiguous(array, index).read()
    }
    #[inline(always)]
    fn pointer(self, array: State<i32>) -> *mut i32 {
        self.memory.own(array) as *mut i32
    }
    #[inline(always)]
    fn write<E: Element, const S: u8>(self, array: Array<E, S>, index: Index, value: E) {
        self.memory.contiguous(array, index).write(value);
    }
    #[inline(always)]
    fn read_two<const S: u8>(self, array: Array<i32, S>, index: Index) -> [i32; 2] {
        self.memory.contiguous(array, index).read_two()
    }
    #[inline(always)]
    fn read_four<E: Element, const S: u8>(self, array: Array<E, S>, index: Index) -> [E; 4] {
        self.memory.contiguous(array, index).read_four()
    }
    #[inline(always)]
    fn write_four<W: Word, const S: u8>(self, array: Array<W, S>, index: Index, values: [W; 4]) {
        self.memory.contiguous(array, index).write_four(values);
    }
    #[inline(always)]
    fn load<E: Element, W: Word, const S: u8>(
        self,
        array: Array<E, S>,
        index: Index,
    ) -> Vector<Self, W> {
        // SAFETY: a vector has at most four lanes.
        unsafe { Lanes::load(self.isa, self.read_lanes(array, index).as_ptr()) }
    }
    /// One instruction takes a byte out of its word, multiplies it and adds it.
    #[inline(always)]
    fn scaled_bytes<W: Word>(
        self,
        array: Input<i8>,
        index: Index,
        factor: W,
    ) -> impl Fn(Vector<Self, W>) -> Vector<Self, W> {
        let at = self.memory.contiguous(array, index);
        let bytes: i32 = if I::I32::COUNT == 1 { at.read::<i8>().into() } else { at.read() };
        inlined!(move |sum: Vector<Self, W>| {
            let (mut words, factor) = (four!(W::ZERO), factor.to::<i32>() & 0xFF);
            // SAFETY: as in `load`.
            unsafe { sum.store(words.as_mut_ptr()) };
            words = four!(|k| match W::BYTES {
                4 => gpu::dot_of_bytes(bytes, factor << (8 * k), words[k].to()).to(),
                _ => words[k].plus(gpu::dot_of_bytes(bytes, factor << (8 * k), 0).to()),
            });
            // SAFETY: the same.
            unsafe { Lanes::load(self.isa, words.as_ptr()) }
        })
    }
    #[inline(always)]
    fn load_reals<W: Word, const S: u8>(self, array: Array<W, S>, index: Index) -> Floats<Self> {
        // SAFETY: as in `load`.
        unsafe { Reals::load(self.isa, self.read_lanes(array, index).as_ptr()) }
    }
    #[inline(always)]
    fn store<W: Word, const S: u8>(self, array: Array<W, S>, index: Index, lanes: Vector<Self, W>) {
        let mut words = four!(W::ZERO);
        // SAFETY: as in `load`.
        unsafe { lanes.store(words.as_mut_ptr()) };
        match I::I32::COUNT {
            1 => self.write(array, index, words[0]),
            _ => self.write_four(array, index, words),
        }
    }

    #[inline(always)]
    fn in_group(self) -> Rank {
        Rank { worker: gpu::thread() as Index % WARP as Index, workers: WARP as Index }
    }
    #[inline(always)]
    fn in_stage(self) -> Rank {
        let workers = self.meeting.threads as Index;
        Rank { worker: gpu::thread() as Index & (workers - 1), workers }
    }
    #[inline(always)]
    fn in_team(self) -> Rank {
        let Rank { worker, workers } = self.in_stage();
        let (block, blocks) = if GRID { (gpu::block(), gpu::blocks()) } else { (0, 1) };
        Rank { worker: block as Index * workers + worker, workers: blocks as Index * workers }
    }

    #[inline(always)]
    fn sync_stage(self) {
        gpu::sync_block();
    }
    #[inline(always)]
    fn sync(self) {
        if GRID { self.meeting.sync_grid() } else { gpu::sync_block() }
    }
    #[inline(always)]
    fn minimum(self, value: i64) -> i64 {
        self.reduce(LeastPair::of(value)).value()
    }
    #[inline(always)]
    fn lowest(self, key: u32) -> u32 {
        self.reduce(Least(key)).0
    }
    #[inline(always)]
    fn total(self, value: i64) -> i64 {
        self.reduce(Sum(value)).0
    }
    #[inline(always)]
    fn best<W: Word>(self, choice: Choice<W>) -> Choice<W> {
        best_by(choice, inlined!(|pair| self.reduce(pair)))
    }
    #[inline(always)]
    fn bound_below(self, _value: Index) -> Index {
        0
    }
    #[inline(always)]
    fn ballot(self, bits: u32, _first: Index) -> u32 {
        gpu::sync_warp();
        ballot(bits)
    }
    #[inline(always)]
    fn trade(self, word: u32, bits: Index) -> u32 {
        gpu::shuffle_xor(word, bits as u32)
    }
}

/// # Safety
/// The memory must be sized from the kernel's layout. A team has a power of two of whole warps.
#[inline(always)]
pub unsafe fn block<K: Kernel>(kernel: K, arguments: Arguments) {
    let alone = team_threads() != WARP as u32;
    let team = if alone { 0 } else { gpu::thread() / WARP as u32 };
    let teams = if alone { 1 } else { gpu::threads() / WARP as u32 };
    run::<K, false>(kernel, arguments, gpu::block() * teams + team, team);
}

/// # Safety
/// As for `block`, with one search, a cooperative launch, and a zeroed scratch.
#[inline(always)]
pub unsafe fn grid<K: Kernel>(kernel: K, arguments: Arguments) {
    run::<K, true>(kernel, arguments, 0, 0);
}

#[inline(always)]
fn run<K: Kernel, const GRID: bool>(kernel: K, arguments: Arguments, slot: u32, team: u32) {
    let Arguments { slice, launch, scratch, .. } = arguments;
    let (memory, turn) = (Memory::new(arguments, slot, team), &Cell::new(0));
    if slot >= launch.searches {
        return;
    }
    let (memory, slice, number) = memory.with_task(slice);
    let meeting = Meeting { threads: team_threads(), cells: memory.shared, scratch, turn };
    let team = Blocks::<_, GRID> { isa: Scalar, memory, meeting };
    memory.move_resident(team.in_stage().worker as u32, true);
    team.sync_stage();
    crate::advance(&kernel, team, slice, number);
    memory.move_resident(team.in_stage().worker as u32, false);
}
