//! Annealing and tabu search over changes of one value.

use crate::{
    Element, Index, Kernel, Lanes, Layout, Metropolis, Resident, Search, State, Team, Vector, Word,
};

/// A variable and its new value, from 0.
pub type Change = (Index, Index);

/// A solution with the deltas of its moves. Each move has a *cell*, by which tabu search bars it.
pub trait Landscape: Copy + PartialEq + Send + Sync + 'static {
    /// The names of its two kernels.
    const NAMES: [&'static str; 2];
    /// It holds any delta.
    type Word: Word;

    /// The number of variables.
    fn size(&self) -> Index;
    /// The number of cells.
    fn cells(&self) -> Index;
    /// The current solution.
    fn values(&self) -> Resident<i32>;
    /// Sets the deltas to those of the solution of zeros, and returns its cost.
    fn reset<T: Team>(&self, team: T) -> i64;
    /// The cell of a change.
    fn cell<T: Team>(&self, team: T, change: Change) -> Index;
    /// Makes a change, and books its delta and its work. It begins and ends with a barrier.
    fn make<T: Team>(&self, team: T, search: &mut Search, change: Change);
    /// The first change that the rule accepts, among the variables from `first` on.
    fn first_accepted<T: Team>(&self, team: T, first: Index, rule: Metropolis) -> Option<Change>;
    /// The best change that is allowed, and by how many moves its tenure is to be longer.
    fn best_allowed<T: Team>(&self, team: T, bars: Bars<Self::Word>) -> Option<(Change, u32)>;
}

/// What tabu search allows at one step.
#[derive(Clone, Copy)]
pub struct Bars<W> {
    /// The first step at which each cell is free again.
    free_from: Resident<W>,
    now: W,
    /// A delta below this gives a new best, and is always allowed.
    aspiration: W,
    /// It decides between equal moves.
    pub draw: u64,
}

impl<W: Word> Bars<W> {
    /// The deltas of the cells from `first` on, with the largest word for those that are barred.
    #[inline(always)]
    pub fn allowed<T: Team>(self, team: T, first: Index, deltas: Vector<T, W>) -> Vector<T, W> {
        let is_barred = team.splat(self.now).below(self.free_from.load(team, first));
        let aspires = deltas.below(team.splat(self.aspiration));
        Lanes::select(is_barred & !aspires, team.splat(W::MAX), deltas)
    }

    /// The first cell at or after `from` whose delta is the `least`, going round the `count` cells.
    /// `deltas` gives those that are allowed, from a cell on.
    #[inline(always)]
    pub fn least_after<T: Team>(
        team: T,
        (from, count): (Index, Index),
        least: W,
        deltas: impl Fn(Index) -> Vector<T, W>,
    ) -> Index {
        let mut nearest = team.splat(W::MAX);
        for first in team.vectors::<W>(count) {
            let ahead = team.indices::<W>(first) - team.splat(W::of(from));
            let round = ahead + team.splat(W::of(count));
            let distances = Lanes::select(ahead.below(team.zero::<W>()), round, ahead);
            let is_least = deltas(first).equals(team.splat(least));
            nearest = Lanes::select(is_least, nearest.min(distances), nearest);
        }
        let nearest = nearest.least().wide().min(i32::MAX.into());
        let cell = from + team.lowest(nearest as u32) as Index;
        if cell < count { cell } else { cell - count }
    }
}

/// The first index from `start` to `end` that passes. See [`Team::first_passing`].
#[inline(always)]
pub fn first_of<T: Team>(
    team: T,
    (mut start, end): (Index, Index),
    test: impl Fn(Index) -> u32 + Copy,
) -> Option<Index> {
    // A warp's threads would each go on to a find of their own.
    let window = if T::POLICY.scope.has_warps() { team.span::<i32>() } else { end };
    while start < end {
        let own = team.first_passing(start, end.min(start + window), test);
        let found = team.lowest(own.map_or(u32::MAX, |at| at as u32));
        if found != u32::MAX {
            return Some(found as Index);
        }
        start += window;
    }
    None
}

/// Goes from the solution of zeros to the start, if the search has not begun.
#[inline(always)]
fn begin<L: Landscape, T: Team>(landscape: &L, team: T, search: &mut Search, start: State<i32>) {
    if search.status.best != i64::MAX {
        return;
    }
    for variable in team.each(landscape.values().length()) {
        landscape.values().set(team, variable, 0);
    }
    search.status.cost = landscape.reset(team);
    for variable in 0..landscape.size() {
        let value = start.get(team, variable).index();
        if value != 0 {
            landscape.make(team, search, (variable, value));
        }
    }
    search.status.best = search.status.cost;
    team.sync();
}

#[inline(always)]
fn keep_if_best<L: Landscape, T: Team>(
    landscape: &L,
    team: T,
    search: &mut Search,
    to: State<i32>,
) {
    if search.status.cost < search.status.best {
        search.status.best = search.status.cost;
        landscape.values().copy_to(team, to, landscape.size());
    }
}

/// A step is a sweep over the variables.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Anneal<L> {
    landscape: L,
    best: State<i32>,
}

impl<L: Landscape> Anneal<L> {
    /// The landscape must come from this layout.
    pub fn new(landscape: L, layout: &Layout) -> Self {
        Self { landscape, best: layout.best }
    }
}

impl<L: Landscape> Kernel for Anneal<L> {
    const NAME: &'static str = L::NAMES[0];
    type Word = L::Word;
    type Progress = ();

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, _: &mut ()) {
        let landscape = &self.landscape;
        begin(landscape, team, search, self.best);
        while search.running() {
            let rule = Metropolis::at(search.stream, &search.slice.cooling, search.status.steps);
            let mut first = 0;
            while let Some(change) = landscape.first_accepted(team, first, rule) {
                landscape.make(team, search, change);
                first = change.0 + 1;
            }
            keep_if_best(landscape, team, search, self.best);
            search.status.steps += 1;
            search.spend(landscape.cells(), 4);
        }
    }
}

/// A step is a move. There may be up to 2³⁰ of them.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tabu<L, W> {
    landscape: L,
    best: State<i32>,
    free_from: Resident<W>,
    /// Each search draws a longest tenure from the first of these to the second.
    tenures: [u32; 2],
}

impl<L: Landscape> Tabu<L, L::Word> {
    /// The landscape must come from this layout.
    pub fn new(landscape: L, tenures: [u32; 2], layout: &mut Layout) -> Self {
        let free_from = layout.resident(landscape.cells() as usize);
        Self { landscape, best: layout.best, free_from, tenures }
    }
}

impl<L: Landscape<Word = W>, W: Word> Kernel for Tabu<L, W> {
    const NAME: &'static str = L::NAMES[1];
    type Word = W;
    type Progress = ();

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, _: &mut ()) {
        let (Self { landscape, free_from, .. }, [low, high]) = (self, self.tenures);
        if search.status.best == i64::MAX {
            for cell in team.each(free_from.length()) {
                free_from.set(team, cell, W::ZERO);
            }
        }
        begin(landscape, team, search, self.best);
        let longest = low + search.stream.below(u64::MAX, high - low + 1);
        while search.running() {
            let (now, draws) =
                (search.status.steps, search.stream.fork(search.status.steps as u64));
            let aspiration = W::saturate(search.status.best - search.status.cost);
            let bars =
                Bars { free_from: *free_from, now: W::wrap(now), aspiration, draw: draws.at(0) };
            if let Some((change, longer)) = landscape.best_allowed(team, bars) {
                let back = (change.0, landscape.values().get(team, change.0).index());
                if team.leads() {
                    let tenure = 1 + longer + draws.below(1, longest);
                    let free = W::wrap(now + 1 + i64::from(tenure));
                    free_from.set(team, landscape.cell(team, back), free);
                }
                landscape.make(team, search, change);
                keep_if_best(landscape, team, search, self.best);
            }
            search.status.steps += 1;
            search.spend(landscape.size(), 2);
        }
    }
}
