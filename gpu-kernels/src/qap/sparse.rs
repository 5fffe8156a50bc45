//! Annealing where each facility has few partners: swaps of facilities, and of whole clusters.
//!
//! A swap is priced from the partners alone. Nearly every random swap is hopeless there, so a
//! proposal moves a facility to one of the places nearest to one of its partners.

use crate::{Element, Index, Input, Kernel, Layout, Resident, Search, State, Team, Throw, Word};
use core::ops::Range;

/// The steps between two looks at the temperature and at the best cost.
pub const ROUND: u32 = 400;
/// More places than this that are equally near are taken for a part, within which no swap matters.
const PART_SIZE: Index = 8;
/// A swap of clusters takes about as long as this many single ones.
const CLUSTER_COST: u32 = 8;
/// Each of the two kinds gets at least this many of a round's steps.
const LEAST_STEPS: u32 = 16;
/// The steps are shared anew after this many rounds, or else so often in a short anneal.
const SHARING_ROUNDS: i64 = 80;
const FEWEST_SHARINGS: i64 = 24;
/// A step takes about as long as so many element operations.
const STEP_WORK: Index = 512;

/// A list of numbers for each facility or place.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lists {
    /// Where each list starts, and where the last ends.
    pub starts: Input<i32>,
    /// One list after another.
    pub entries: Input<i32>,
}

impl Lists {
    #[inline(always)]
    fn span<T: Team>(self, team: T, list: Index) -> Range<Index> {
        self.starts.get(team, list).index()..self.starts.get(team, list + 1).index()
    }

    #[inline(always)]
    fn entry<T: Team>(self, team: T, at: Index) -> Index {
        self.entries.get(team, at).index()
    }

    #[inline(always)]
    fn draw<T: Team>(self, team: T, span: &Range<Index>, throw: &mut Throw) -> Index {
        self.entry(team, span.start + below(throw, span.end - span.start))
    }
}

#[inline(always)]
fn below(throw: &mut Throw, bound: Index) -> Index {
    throw.below(bound as usize) as Index
}

/// The instance. Both matrices are symmetric.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SparseMatrices<W> {
    /// n.
    pub size: u32,
    /// Not 0 if a solution names each place's facility.
    pub is_inverted: u32,
    /// Each facility's partners.
    pub partners: Lists,
    /// The flow to each of those.
    pub flows: Input<W>,
    /// The places nearest to each place.
    pub nearest: Lists,
    /// The facilities that are most closely tied to each one, which comes first.
    pub clusters: Lists,
    /// How many of those make the tightest cluster.
    pub tightest: Input<i32>,
    /// Row after row.
    pub distances: Input<W>,
    /// By place, then facility. It may be left out.
    pub linear: Input<W>,
}

progress! {
    /// How the two kinds of swap share the steps, and what each has lately changed.
    Sharing {
        cluster_steps: u32,
        rounds: u32,
        single_changes: u32,
        cluster_changes: u32,
    }
}

impl Sharing {
    /// A swap of clusters counts for as many as it moves, which is about what it costs.
    #[inline(always)]
    fn adapt(&mut self) {
        let single = (self.single_changes as f32 + 0.5) / (ROUND - self.cluster_steps) as f32;
        let clustered = self.cluster_changes as f32 / (self.cluster_steps / CLUSTER_COST) as f32;
        let earned = (ROUND as f32 * clustered / (single + clustered)) as u32;
        self.cluster_steps =
            (self.cluster_steps + earned.clamp(LEAST_STEPS, ROUND - LEAST_STEPS)) / 2;
        (self.rounds, self.single_changes, self.cluster_changes) = (0, 0, 0);
    }
}

/// It is written for a team of one. A step is the proposal of a single swap, or its worth in time.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SparseAnneal<W> {
    input: SparseMatrices<W>,
    best: State<i32>,
    /// The uphill moves that it has accepted in all.
    pub uphill: State<i32>,
    place: Resident<i32>,
    occupant: Resident<i32>,
    /// The same as `place`, except while a swap of clusters is priced.
    trial: Resident<i32>,
}

impl<W: Word> SparseAnneal<W> {
    /// Lays out the arrays.
    pub fn new(input: SparseMatrices<W>, layout: &mut Layout) -> Self {
        let (best, uphill) = (layout.best, layout.result(1));
        let [place, occupant, trial] = [(); 3].map(|()| layout.resident(input.size as usize));
        Self { input, best, uphill, place, occupant, trial }
    }

    #[inline(always)]
    fn place_of<T: Team>(&self, team: T, facility: Index) -> Index {
        self.place.get(team, facility).index()
    }

    #[inline(always)]
    fn distance<T: Team>(&self, team: T, from: Index, to: Index) -> i64 {
        self.input.distances.get(team, from * self.input.size as Index + to).wide()
    }

    #[inline(always)]
    fn linear<T: Team>(&self, team: T, facility: Index, place: Index) -> i64 {
        let (linear, n) = (self.input.linear, self.input.size as Index);
        if linear.exists() { linear.get(team, place * n + facility).wide() } else { 0 }
    }

    /// The sum of each flow from a facility times what `factor` gives for its partner.
    #[inline(always)]
    fn over_partners<T: Team>(
        &self,
        team: T,
        facility: Index,
        factor: impl Fn(Index) -> i64,
    ) -> i64 {
        let (partners, mut sum) = (self.input.partners, 0);
        for at in partners.span(team, facility) {
            sum += self.input.flows.get(team, at).wide() * factor(partners.entry(team, at));
        }
        sum
    }

    /// Takes the start, and returns its cost.
    #[inline(always)]
    fn begin<T: Team>(&self, team: T) -> i64 {
        for at in 0..self.input.size as Index {
            let entry = self.best.get(team, at).index();
            let (facility, place) =
                if self.input.is_inverted != 0 { (entry, at) } else { (at, entry) };
            self.place.set(team, facility, place as i32);
            self.trial.set(team, facility, place as i32);
            self.occupant.set(team, place, facility as i32);
        }
        self.uphill.set(team, 0, 0);
        let mut cost = 0;
        for i in 0..self.input.size as Index {
            let own = self.place_of(team, i);
            let earlier =
                inlined!(|j| i64::from(j < i) * self.distance(team, own, self.place_of(team, j)));
            cost += self.over_partners(team, i, earlier) + self.linear(team, i, own);
        }
        cost
    }

    /// A facility next to a partner of i, unless that one's place is as good as i's.
    #[inline(always)]
    fn rival<T: Team>(&self, team: T, i: Index, throw: &mut Throw) -> Option<Index> {
        let SparseMatrices { partners, nearest, .. } = self.input;
        // One with no partner moves when another takes its place.
        let span = Some(partners.span(team, i)).filter(|span| !span.is_empty())?;
        let span = nearest.span(team, self.place_of(team, partners.draw(team, &span, throw)));
        let (own, to) = (self.place_of(team, i), nearest.draw(team, &span, throw));
        let is_futile = span.end - span.start > PART_SIZE && self.distance(team, own, to) == 0;
        (to != own && !is_futile).then(inlined!(|| self.occupant.get(team, to).index()))
    }

    /// What a swap with `other` changes for `moved`. The flow between the two keeps its cost.
    #[inline(always)]
    fn delta<T: Team>(&self, team: T, moved: Index, other: Index) -> i64 {
        let (from, to) = (self.place_of(team, moved), self.place_of(team, other));
        let change = inlined!(|partner| {
            let l = self.place_of(team, partner);
            i64::from(partner != other)
                * (self.distance(team, to, l) - self.distance(team, from, l))
        });
        self.over_partners(team, moved, change) + self.linear(team, moved, to)
            - self.linear(team, moved, from)
    }

    #[inline(always)]
    fn exchange<T: Team>(&self, team: T, i: Index, j: Index) {
        self.occupant.swap(team, self.place_of(team, i), self.place_of(team, j));
        self.place.swap(team, i, j);
    }

    /// Returns the change in cost, if it made a swap.
    #[inline(always)]
    fn swap_one<T: Team>(&self, team: T, mut throw: Throw, temperature: f32) -> Option<i64> {
        let i = below(&mut throw, self.input.size as Index);
        let j = self.rival(team, i, &mut throw)?;
        let delta = self.delta(team, i, j) + self.delta(team, j, i);
        throw.accepts(delta, temperature).then(inlined!(|| {
            self.trial.swap(team, i, j);
            self.exchange(team, i, j);
            delta
        }))
    }

    /// Twice what going from `place` to `trial` changes for one facility.
    #[inline(always)]
    fn twice_delta<T: Team>(&self, team: T, moved: Index) -> i64 {
        let (from, to) = (self.place_of(team, moved), self.trial.get(team, moved).index());
        let change = inlined!(|partner| {
            let (old, new) = (self.place_of(team, partner), self.trial.get(team, partner).index());
            // A flow between two that move is seen from both ends.
            (self.distance(team, to, new) - self.distance(team, from, old))
                * (1 + i64::from(old == new))
        });
        let linear = self.linear(team, moved, to) - self.linear(team, moved, from);
        self.over_partners(team, moved, change) + 2 * linear
    }

    #[inline(always)]
    fn swap_clusters<T: Team>(&self, team: T, mut throw: Throw, temperature: f32) -> Option<i64> {
        let (clusters, n, throw) = (self.input.clusters, self.input.size as Index, &mut throw);
        let i = below(throw, n);
        let j = if below(throw, 2) == 0 { self.rival(team, i, throw)? } else { below(throw, n) };
        let count = match below(throw, 3) {
            0 => 2 + below(throw, 3),
            _ => self.input.tightest.get(team, i).index(),
        };
        let (ours, theirs) = (clusters.span(team, i), clusters.span(team, j));
        if ours.start + count > ours.end || theirs.start + count > theirs.end {
            return None;
        }
        let pair = inlined!(|k| (
            clusters.entry(team, ours.start + k),
            clusters.entry(team, theirs.start + k)
        ));
        if (0..count).any(inlined!(|k| (0..count).any(inlined!(|l| pair(k).0 == pair(l).1)))) {
            return None;
        }
        (0..count).map(&pair).for_each(inlined!(|(a, b)| self.trial.swap(team, a, b)));
        let both =
            inlined!(|sum, (a, b)| sum + self.twice_delta(team, a) + self.twice_delta(team, b));
        let delta = (0..count).map(&pair).fold(0, both) / 2;
        let is_made = throw.accepts(delta, temperature);
        for (a, b) in (0..count).map(&pair) {
            if is_made { self.exchange(team, a, b) } else { self.trial.swap(team, a, b) }
        }
        is_made.then_some(delta)
    }

    #[inline(always)]
    fn run_round<T: Team>(&self, team: T, search: &mut Search, sharing: &mut Sharing) {
        let (first, stream, mut uphill) = (search.status.steps, search.stream, 0);
        let (temperature, singles) =
            (search.slice.cooling.temperature(first), ROUND - sharing.cluster_steps);
        let throw = inlined!(|step: u32| Throw(stream.at(first as u64 + u64::from(step))));
        let mut is_change = inlined!(|delta: i64| {
            (search.status.cost, uphill) =
                (search.status.cost + delta, uphill + i32::from(delta > 0));
            u32::from(delta != 0)
        });
        for step in 0..singles {
            if let Some(delta) = self.swap_one(team, throw(step), temperature) {
                sharing.single_changes += is_change(delta);
            }
        }
        for step in singles..singles + sharing.cluster_steps / CLUSTER_COST {
            if let Some(delta) = self.swap_clusters(team, throw(step), temperature) {
                sharing.cluster_changes += is_change(delta);
            }
        }
        self.uphill.add(team, 0, uphill);
    }
}

impl<W: Word> Kernel for SparseAnneal<W> {
    const NAME: &'static str = "qap_sparse";
    type Word = W;
    type Progress = Sharing;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, sharing: &mut Sharing) {
        if search.status.setup == 0 {
            let cost = self.begin(team);
            (search.status.cost, search.status.best, search.status.setup) = (cost, cost, 1);
            sharing.cluster_steps = LEAST_STEPS;
        }
        let period = (search.slice.until / (ROUND as i64 * FEWEST_SHARINGS)).min(SHARING_ROUNDS);
        while search.running() {
            self.run_round(team, search, sharing);
            sharing.rounds += 1;
            if i64::from(sharing.rounds) >= period {
                sharing.adapt();
            }
            if search.status.cost < search.status.best {
                let solution = if self.input.is_inverted != 0 { self.occupant } else { self.place };
                solution.copy_to(team, self.best, self.input.size as Index);
                search.status.best = search.status.cost;
            }
            search.status.steps += i64::from(ROUND);
            search.spend(ROUND as Index, STEP_WORK);
        }
    }
}
