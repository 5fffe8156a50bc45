//! What every search has in common: its status, its orders, and one slice of work.

use crate::{Cooling, Index, Layout, Stream, Team, Word};

/// What the host asks of all searches in one slice.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Order {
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

/// The scalars that a search keeps between slices.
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
    /// Not 0 once the search can do no more.
    pub converged: i64,
    /// The algorithm's own.
    pub own: [i64; 3],
}

impl Status {
    /// A search that has not begun.
    pub const FRESH: Self = Self::from_words([0, 0, i64::MAX, 0, 0, 0, 0, 0]);

    /// From the stored form.
    #[inline(always)]
    pub const fn from_words([steps, cost, best, setup, converged, a, b, c]: [i64; 8]) -> Self {
        Self { steps, cost, best, setup, converged, own: [a, b, c] }
    }

    /// The stored form.
    #[inline(always)]
    pub fn words(&self) -> [i64; 8] {
        let [a, b, c] = self.own;
        [self.steps, self.cost, self.best, self.setup, self.converged, a, b, c]
    }

    /// True when the order leaves nothing to do.
    #[inline(always)]
    pub fn fulfils(&self, order: &Order) -> bool {
        let stepped = self.steps >= order.until && self.best != i64::MAX;
        stepped || self.converged != 0 || self.best <= order.target
    }
}

/// One search during one slice.
pub struct Search {
    /// Its scalars.
    pub status: Status,
    /// Its orders, with the fuel that is left.
    pub order: Order,
    /// Its random numbers.
    pub stream: Stream,
    /// Its number within the run.
    pub number: u64,
}

impl Search {
    /// True while there is work to do and fuel to do it with.
    #[inline(always)]
    pub fn running(&self) -> bool {
        self.order.fuel > 0 && !self.status.fulfils(&self.order)
    }

    /// Pays for `rows` · `columns` element operations.
    #[inline(always)]
    pub fn spend(&mut self, rows: Index, columns: Index) {
        self.order.fuel -= rows as i64 * columns as i64 + 64;
    }
}

/// An algorithm with its parameters and arrays: plain data, passed to the GPU by value.
pub trait Kernel: Copy + Send + Sync + 'static {
    /// The start of its entry points' names.
    const NAME: &'static str;
    /// The integer that it computes in.
    type Word: Word;
    /// Works while the search is [`Search::running`].
    fn advance<T: Team>(&self, team: T, search: &mut Search);
}

/// Runs one slice of search number `number`.
#[inline(always)]
pub fn advance<K: Kernel, T: Team>(kernel: &K, team: T, order: Order, number: u64) {
    // Written out, so that the words stay in a GPU's registers.
    macro_rules! transfer {
        ($($word:literal)*) => {
            let status = Status::from_words([$(Layout::STATUS.get(team, $word)),*]);
            let mut search = Search { status, order, stream: Stream::new(order.seed, number), number };
            kernel.advance(team, &mut search);
            team.sync();
            if team.leads() {
                let words = search.status.words();
                $(Layout::STATUS.set(team, $word, words[$word]);)*
            }
        };
    }
    transfer!(0 1 2 3 4 5 6 7);
}
