//! What every search has in common: its status, and one slice of work.

use crate::{Cooling, Index, Layout, Progress, Stream, Team, Word};

/// What the host asks of all searches in one slice of time.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Slice {
    /// The run's seed.
    pub seed: u64,
    /// Pause at this step count.
    pub until: i64,
    /// Pause at this cost or below.
    pub target: i64,
    /// Pause after about this many element operations. Where a search pauses never changes its path.
    pub fuel: i64,
    /// For annealing.
    pub cooling: Cooling,
    /// For QUBO annealing: if not 0, the solution at `until` replaces the best, even if it is worse.
    pub last_only: u32,
}

impl Slice {
    /// For a kernel that ends by itself.
    pub fn unlimited() -> Self {
        Self { until: i64::MAX, target: i64::MIN, ..Self::default() }
    }
}

/// What a search has of its own where a launch holds many instances.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Task {
    /// Where its instance starts within the inputs, in bytes.
    pub inputs: u64,
    /// Its number among that instance's searches.
    pub number: u64,
    /// In place of the slice's, as are the next two.
    pub until: i64,
    /// See `until`.
    pub target: i64,
    /// See `until`.
    pub cooling: Cooling,
    /// It makes the size a multiple of 8, with no padding.
    pub unused: u32,
}

impl Task {
    /// The slice as this search sees it.
    #[inline(always)]
    pub fn within(&self, slice: Slice) -> Slice {
        Slice { until: self.until, target: self.target, cooling: self.cooling, ..slice }
    }
}

/// The scalars that all searches keep between slices, and that the host reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Status {
    /// Steps taken.
    pub steps: i64,
    /// The current solution's cost.
    pub cost: i64,
    /// The cost of the solution in [`Layout::best`].
    pub best: i64,
    /// How far set-up has come.
    pub setup: i64,
    /// The search can do no more.
    pub converged: bool,
}

impl Status {
    /// A search that has not begun.
    pub const FRESH: Self = Self { steps: 0, cost: 0, best: i64::MAX, setup: 0, converged: false };
    /// Its length when stored.
    pub const WORDS: Index = 5;

    /// From the stored form.
    #[inline(always)]
    pub fn read(word: impl Fn(Index) -> i64) -> Self {
        Self {
            steps: word(0),
            cost: word(1),
            best: word(2),
            setup: word(3),
            converged: word(4) != 0,
        }
    }

    /// To the stored form.
    #[inline(always)]
    pub fn write(&self, mut set: impl FnMut(Index, i64)) {
        set(0, self.steps);
        set(1, self.cost);
        set(2, self.best);
        set(3, self.setup);
        set(4, self.converged.into());
    }

    /// True when the slice leaves nothing to do.
    #[inline(always)]
    pub fn fulfils(&self, slice: &Slice) -> bool {
        let stepped = (self.steps >= slice.until) & (self.best != i64::MAX);
        stepped | self.converged | (self.best <= slice.target)
    }
}

/// One search during one slice.
pub struct Search {
    /// Its scalars.
    pub status: Status,
    /// Its limits, with the fuel that is left.
    pub slice: Slice,
    /// Its random numbers.
    pub stream: Stream,
    /// Its number within the run.
    pub number: u64,
}

impl Search {
    /// The element operations that any step costs, however small.
    const OVERHEAD: i64 = 64;

    /// True while there is work to do and fuel to do it with.
    #[inline(always)]
    pub fn running(&self) -> bool {
        (self.slice.fuel > 0) & !self.status.fulfils(&self.slice)
    }

    /// Pays for `rows` · `columns` element operations.
    #[inline(always)]
    pub fn spend(&mut self, rows: Index, columns: Index) {
        self.slice.fuel -= rows as i64 * columns as i64 + Self::OVERHEAD;
    }

    /// True at the step whose solution replaces the best, if the slice asks for that.
    #[inline(always)]
    pub fn keeps_last(&self) -> bool {
        self.slice.last_only != 0 && self.status.steps == self.slice.until
    }
}

/// An algorithm with its parameters and arrays: plain data, passed to the GPU by value.
pub trait Kernel: Copy + PartialEq + Send + Sync + 'static {
    /// The start of its entry points' names.
    const NAME: &'static str;
    /// The integer that it computes in.
    type Word: Word;
    /// The scalars of its own that it keeps between slices.
    type Progress: Progress;
    /// Works while the search is [`Search::running`].
    fn advance<T: Team>(&self, team: T, search: &mut Search, progress: &mut Self::Progress);
}

/// Runs one slice of search number `number`.
#[inline(always)]
pub fn advance<K: Kernel, T: Team>(kernel: &K, team: T, slice: Slice, number: u64) {
    let status = Status::read(inlined!(|word| Layout::STATUS.get(team, word)));
    let mut search = Search { status, slice, stream: Stream::new(slice.seed, number), number };
    let mut progress = K::Progress::load(team);
    kernel.advance(team, &mut search, &mut progress);
    team.sync();
    if team.leads() {
        search.status.write(inlined!(|word, value| Layout::STATUS.set(team, word, value)));
        progress.store(team);
    }
}
