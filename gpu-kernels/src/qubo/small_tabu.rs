//! One-flip tabu search on a few dense variables, where a move's time is the latency of its steps.
//!
//! Every coefficient is stored with zeros in its low bits. A flip's *key* is its delta with the
//! variable in those bits, so one minimum gives both. Only whole vectors are written, since a
//! vector's load would wait for the store of a single entry.

use crate::{
    Element, Index, Input, Kernel, Lanes, Layout, Resident, Search, State, Team, Vector, Word,
};

/// Tabu search. A step is a move.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SmallTabu<W> {
    /// The rows of the symmetric J, and then h.
    pub rows: Input<W>,
    size: u32,
    /// Entries from one row to the next.
    pub stride: u32,
    /// The low bits of a key.
    pub variable_bits: u32,
    /// A flip is tabu for so many moves, and then for fewer than `tenure_spread` more.
    shortest_tenure: u32,
    tenure_spread: u32,
    best: State<i32>,
    signs: Resident<W>,
    fields: Resident<W>,
    /// The moves for which each variable is still tabu.
    waits: Resident<W>,
}

/// The flip that the next pass carries out.
#[derive(Clone, Copy)]
struct Flip<W> {
    variable: W,
    row: Index,
    /// Its sign before. With 0, nothing changes.
    sign: W,
    tenure: W,
}

impl<W: Word> SmallTabu<W> {
    /// The bits that a key needs for the variable.
    pub fn variable_bits(size: usize) -> u32 {
        size.next_power_of_two().ilog2()
    }

    /// Lays out the arrays, and the inputs after `input_lines`. Tenures are from the first of
    /// `tenures` to the last, which must be below `size`.
    pub fn new(
        size: usize,
        tenures: [u32; 2],
        input_lines: &mut usize,
        layout: &mut Layout,
    ) -> Self {
        // The widest vector.
        let stride = size.next_multiple_of(16);
        Self {
            rows: Layout::take(input_lines, (size + 1) * stride),
            size: size as u32,
            stride: stride as u32,
            variable_bits: Self::variable_bits(size),
            shortest_tenure: tenures[0],
            tenure_spread: tenures[1] + 1 - tenures[0],
            best: layout.best,
            signs: layout.resident(stride),
            fields: layout.resident(stride),
            waits: layout.resident(stride),
        }
    }

    /// Takes the start, and returns its cost. A lane past the end gets a flip too dear ever to be chosen.
    #[inline(always)]
    fn begin<T: Team>(&self, team: T) -> i64 {
        let (n, stride) = (self.size as Index, self.stride as Index);
        for i in team.vectors::<W>(n) {
            let mut fields = self.rows.load(team, n * stride + i);
            for k in 0..n {
                let value = team.splat(W::wrap(i64::from(self.best.get(team, k) < 0)));
                fields = fields + self.rows.load(team, k * stride + i) * value;
            }
            let exists = team.indices::<W>(i).below(team.splat(W::of(n)));
            let never = team.splat(W::MAX.minus(W::of(2 * stride)));
            let signs = self.best.load_as::<T, W>(team, i);
            self.signs.store(team, i, Lanes::select(exists, signs, team.splat(W::wrap(1))));
            self.fields.store(team, i, Lanes::select(exists, fields, never));
            self.waits.store(team, i, team.zero::<W>());
        }
        team.sync();
        let mut twice = 0;
        for i in team.each(n) {
            let [linear, field] = [self.rows.get(team, n * stride + i), self.fields.get(team, i)];
            let sum = (linear.wide() >> self.variable_bits) + (field.wide() >> self.variable_bits);
            twice += i64::from(self.best.get(team, i) < 0) * sum;
        }
        team.total(twice) / 2
    }

    /// Makes a flip, and returns the least key of those that are free or lead below the best.
    #[inline(always)]
    fn flip_and_choose<T: Team>(&self, team: T, search: &Search, flip: Flip<W>) -> W {
        let to_best = (search.status.best - search.status.cost) << self.variable_bits;
        let (to_best, zero) = (team.splat(W::saturate(to_best)), team.zero::<W>());
        let passed = team.splat(flip.sign.times(flip.sign));
        let (mut least, mut variables) = (team.splat(W::MAX), team.indices::<W>(0));
        variables = variables + team.splat(W::of(team.in_team().worker * Vector::<T, W>::COUNT));
        for i in team.vectors::<W>(self.size as Index) {
            let is_flipped = variables.equals(team.splat(flip.variable));
            let signs = self.signs.load(team, i);
            let signs = Lanes::select(is_flipped, zero - signs, signs);
            let waits = (self.waits.load(team, i) - passed).max(zero);
            let waits = Lanes::select(is_flipped, team.splat(flip.tenure), waits);
            let change = self.rows.load(team, flip.row + i) * team.splat(flip.sign);
            let fields = self.fields.load(team, i) + change;
            self.signs.store(team, i, signs);
            self.waits.store(team, i, waits);
            self.fields.store(team, i, fields);
            let keys = fields * signs + variables;
            let is_allowed = waits.equals(zero) | keys.below(to_best);
            least = least.min(Lanes::select(is_allowed, keys, team.splat(W::MAX)));
            variables = variables + team.splat(W::of(team.span::<W>()));
        }
        match W::BYTES {
            8 => W::wrap(team.minimum(least.least().wide())),
            _ => (team.lowest(least.least().wide() as u32 ^ 1 << 31) as i32 ^ i32::MIN).to(),
        }
    }
}

impl<W: Word> Kernel for SmallTabu<W> {
    const NAME: &'static str = "qubo_small";
    type Word = W;
    type Progress = ();

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, _: &mut ()) {
        let team = team.wide();
        if search.status.best == i64::MAX {
            search.status.cost = self.begin(team);
            search.status.best = search.status.cost;
        }
        let mut flip = Flip { variable: W::wrap(-1), row: 0, sign: W::ZERO, tenure: W::ZERO };
        let mut is_unsaved = false;
        loop {
            let key = self.flip_and_choose(team, search, flip).wide();
            let (delta, pauses) = (key >> self.variable_bits, !search.running());
            // Within a descent only its last solution is worth saving.
            if is_unsaved && (pauses || delta >= 0) {
                self.signs.copy_to(team, self.best, self.size as Index);
            }
            if pauses {
                return;
            }
            let variable = key.index() & ((1 << self.variable_bits) - 1);
            let spread = search.stream.below(search.status.steps as u64, self.tenure_spread);
            flip = Flip {
                variable: W::of(variable),
                row: variable * self.stride as Index,
                sign: self.signs.get(team, variable),
                tenure: W::wrap((self.shortest_tenure + spread).into()),
            };
            team.sync();
            search.status.cost += delta;
            is_unsaved = search.status.cost < search.status.best;
            search.status.best = search.status.best.min(search.status.cost);
            search.status.steps += 1;
            search.spend(1, self.size as Index);
        }
    }
}
