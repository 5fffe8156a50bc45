//! Discrete simulated bifurcation, after Goto and others, for a pack of searches and in integers.
//!
//! Each variable is a particle between two walls, and is 1 while it is on the positive side. A spring
//! pulls it to the middle, and fades as the search goes on. Its field pushes it to the cheaper side.
//! All particles move at once, so the fields of a step are one product of bytes.

use super::product::{BAND, ByteRows, Product};
use crate::{
    Element, Index, Input, Kernel, Lanes, Lanes32, Layout, PACK, Search, State, Team, Vector,
};

const LANES: Index = PACK as Index;
/// The distance from the middle to a wall.
pub const WALL: i32 = 1 << 12;
/// A change of velocity has so many more bits before it is rounded.
pub const FRACTION_BITS: u32 = 15;
/// A field is in so many parts of the leading digit's unit.
pub const FIELD_PARTS: i32 = 16;
/// A position and a velocity share a word. Each has this added.
const HALF: i32 = 1 << 15;
/// The first positions and velocities are within a tenth of the way to a wall.
const SPREAD: u32 = WALL as u32 / 10;
/// The solutions are priced at every so many steps, and at the last. That costs half a step per digit.
const PRICING_PERIOD: i64 = 32;

/// The instance, with J as a sum of matrices of bytes. Only the leading one moves the particles.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Digits {
    /// n.
    pub size: u32,
    /// Bytes from one row to the next: a multiple of 128.
    pub stride: u32,
    /// How many matrices there are.
    pub count: u32,
    /// What the spring, at its strongest, takes from the velocity per unit of position.
    pub spring: f32,
    /// What a part of a field takes from it.
    pub push: i32,
    /// A greater field throws a particle from wall to wall all the same.
    pub strongest_field: i32,
    /// One matrix after another.
    pub bytes: Input<i8>,
    /// What each is multiplied by.
    pub factors: Input<i64>,
    /// h.
    pub linear: Input<i64>,
    /// What each field has besides the leading matrix's part.
    pub biases: Input<i32>,
}

impl Digits {
    #[inline(always)]
    fn matrix(&self, digit: Index) -> ByteRows {
        let stride = self.stride as Index;
        ByteRows { bytes: self.bytes, first: digit * self.size as Index * stride, stride }
    }
}

/// A step moves every particle of every search.
///
/// [`Layout::best`] has a word per variable, whose bit k is x in search k.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bifurcation {
    input: Digits,
    best: State<i32>,
    /// Each search's best cost, as pairs of words.
    pub best_costs: State<i32>,
    /// By variable, then search.
    particles: State<i32>,
    product: Product,
}

impl Bifurcation {
    /// Lays out the arrays.
    pub fn new(input: Digits, layout: &mut Layout) -> Self {
        let (n, best, best_costs) = (input.size as usize, layout.best, layout.result(2 * PACK));
        let particles = layout.state(n.next_multiple_of(4) * PACK);
        Self { input, best, best_costs, particles, product: Product::new(n, layout) }
    }

    /// Puts each particle on the side of its start.
    #[inline(always)]
    fn begin<T: Team>(&self, team: T, search: &Search) {
        let n = self.input.size as Index;
        let value = inlined!(|i, lane| self.best.get(team, i) >> lane & 1);
        for at in team.each(self.particles.length()) {
            let draw =
                inlined!(|k: u64, bound| search.stream.below(2 * at as u64 + k, bound) as i32);
            let is_one = at / LANES < n && value(at / LANES, at % LANES) == 1;
            let position = if is_one { draw(0, SPREAD) } else { -1 - draw(0, SPREAD) };
            let velocity = draw(1, 2 * SPREAD + 1) - SPREAD as i32;
            self.particles.set(team, at, (position + HALF) | (velocity + HALF) << 16);
        }
        self.product.fill(team, n, value);
    }

    #[inline(always)]
    fn moved<T: Team>(
        &self,
        team: T,
        particles: Vector<T, i32>,
        fields: Vector<T, i32>,
        spring: i32,
    ) -> Vector<T, i32> {
        /// It keeps what is shifted positive.
        const LIFT: i32 = 1 << 30;
        let all = inlined!(|value: i32| team.splat(value));
        let (position, velocity) =
            (particles.and(all(0xFFFF)) - all(HALF), particles.shift_right(16) - all(HALF));
        let fields =
            fields.min(all(self.input.strongest_field)).max(all(-self.input.strongest_field));
        let pull = position * all(spring)
            + fields * all(self.input.push)
            + all(LIFT + (1 << (FRACTION_BITS - 1)));
        let velocity = velocity - pull.shift_right(FRACTION_BITS) + all(LIFT >> FRACTION_BITS);
        let within = (position + velocity).min(all(WALL)).max(all(-WALL));
        let velocity = Lanes::select(within.equals(position + velocity), velocity, all(0));
        within + all(HALF) + (velocity + all(HALF)) * all(1 << 16)
    }

    #[inline(always)]
    fn step<T: Team>(&self, team: T, spring: i32) {
        let (input, product, n) = (&self.input, &self.product, self.input.size as Index);
        for top in (0..n.div_ceil(BAND)).map(|band| band * BAND) {
            let end = n.min(top + BAND);
            product.multiply(team, input.matrix(0), top..end, 0..input.stride as Index);
            let team = team.wide();
            for at in team.vectors::<i32>((end - top) * LANES) {
                let sums = product.sums.load(team, at) * team.splat(FIELD_PARTS);
                let fields = sums + input.biases.broadcast(team, top + at / LANES);
                let particles = self.particles.load(team, top * LANES + at);
                self.particles.store(
                    team,
                    top * LANES + at,
                    self.moved(team, particles, fields, spring),
                );
            }
        }
        team.sync();
        // The columns past the last variable are all zero, so their values do not matter.
        let team = team.wide();
        for at in team.vectors::<i32>(n.div_ceil(4) * LANES) {
            let (quad, lane) = (at / LANES, at % LANES);
            let [a, b, c, d] = four!(|k| {
                let particles = self.particles.load(team, (4 * quad + k as Index) * LANES + lane);
                particles.shift_right(15).and(team.splat(1)) * team.splat(1 << (8 * k))
            });
            product.ones.store(team, Product::place::<T>(quad, lane), a + b + c + d);
        }
    }

    /// Prices the present solutions exactly, and keeps those that are their searches' best.
    #[inline(always)]
    fn keep_best<T: Team>(&self, team: T, search: &mut Search) {
        let (input, product, n) = (&self.input, &self.product, self.input.size as Index);
        product.clear_costs(team);
        for top in (0..n.div_ceil(BAND)).map(|band| band * BAND) {
            let rows = top..n.min(top + BAND);
            product.add_rows(team, &rows, inlined!(|row, _| 2 * input.linear.get(team, row)));
            for digit in 0..input.count as Index {
                product.add_band(
                    team,
                    input.matrix(digit),
                    rows.clone(),
                    input.factors.get(team, digit),
                );
            }
        }
        team.sync();
        let (mut improved, is_first) = (0u32, search.status.best == i64::MAX);
        for lane in 0..LANES {
            let word = inlined!(|k| self.best_costs.get(team, 2 * lane + k));
            let best =
                if is_first { i64::MAX } else { word(1).wide() << 32 | i64::from(word(0) as u32) };
            let cost = product.doubled_cost(team, lane) >> 1;
            improved |= u32::from(cost < best) << lane;
            search.status.best = search.status.best.min(cost);
        }
        team.sync();
        for lane in team.each(LANES).filter(|lane| improved >> lane & 1 == 1) {
            let cost = product.doubled_cost(team, lane) >> 1;
            self.best_costs.set(team, 2 * lane, cost as i32);
            self.best_costs.set(team, 2 * lane + 1, (cost >> 32) as i32);
        }
        for i in team.each(if improved == 0 { 0 } else { n }) {
            let values =
                (0..LANES).fold(0, |bits, lane| bits | product.value(team, i, lane) << lane);
            self.best.set(
                team,
                i,
                self.best.get(team, i) & !improved as i32 | values & improved as i32,
            );
        }
    }
}

impl Kernel for Bifurcation {
    const NAME: &'static str = "qubo_bifurcation";
    type Word = i32;
    type Progress = ();

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, _: &mut ()) {
        while search.running() {
            if search.status.setup == 0 {
                self.begin(team, search);
                search.status.setup = 1;
            } else {
                let progress = search.slice.cooling.progress(search.status.steps);
                self.step(team, (self.input.spring * (1.0 - progress)) as i32);
                search.status.steps += 1;
            }
            if search.status.steps % PRICING_PERIOD == 0
                || search.status.steps == search.slice.until
            {
                self.keep_best(team, search);
            }
            search.spend(self.input.size as Index, self.input.stride as Index + 64 * LANES);
        }
    }
}
