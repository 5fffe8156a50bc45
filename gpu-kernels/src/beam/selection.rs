//! The choice of the next depth's nodes. Histograms of the guides find the cut, and the children
//! that pass it are stored in the order of their parents and columns. An item is a node.

use super::{Beam, Step, Tally, groups_of};
use crate::{Element, GROUP, Index, Merge, Scope, Sixteen, Stage, Worker};
use core::ops::Range;

/// The most bins of a histogram.
pub const BINS: Index = 256;
/// A worker finds its first place by summing sections, and then nodes. This balances the two at
/// a width of a million.
const SECTION: Index = 1024;
const SIGN: u32 = 1 << 31;

/// Keys are in the order of their guides, and both zeros have the same.
#[inline(always)]
pub fn key_of(guide: f32) -> u32 {
    let bits = guide.to_bits();
    if bits < SIGN { bits + SIGN } else { bits.wrapping_neg() }
}

/// The way back.
pub fn guide_of(key: u32) -> f32 {
    f32::from_bits(if key >= SIGN { key - SIGN } else { key.wrapping_neg() })
}

impl Beam {
    /// The mask bits of a group's guides that are below `low`, and of those up to `high`.
    #[inline(always)]
    fn compare<T: Worker>(&self, worker: T, at: Index, low: f32, high: f32) -> [u16; 2] {
        let guides = self.guides.sixteen(worker, at);
        [guides.below(worker.all(low)), !worker.all(high).below(guides)]
    }

    /// Visits the column and the guide of a node's children from `low` to `high`.
    #[inline(always)]
    fn each_child<T: Worker>(
        &self,
        worker: T,
        node: Index,
        [low, high]: [f32; 2],
        mut visit: impl FnMut(Index, f32),
    ) {
        let columns = self.groups as Index * GROUP;
        let (mut from, first) = (0, node * columns);
        if self.heads.real(worker, 2 * node) > high {
            return;
        }
        // Four groups share a loop, since a CPU mispredicts the end of each.
        while from < columns {
            let mut found = 0u64;
            for at in groups_of((columns - from).min(4 * GROUP)) {
                let [lower, within] = self.compare(worker, first + from + at, low, high);
                found |= u64::from(within & !lower) << at;
            }
            while found != 0 {
                let column = from + found.trailing_zeros() as Index;
                visit(column, self.guides.real(worker, first + column));
                found &= found - 1;
            }
            from += 4 * GROUP;
        }
    }
}

/// Adds the children from `low` to `high` to the bins in [`Beam::answer`].
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Histogram {
    /// The pass.
    pub beam: Beam,
    /// Where the first bin starts.
    pub low: f32,
    /// Where the last ends.
    pub high: f32,
    /// A bin has 2 to this power of keys.
    pub shift: u32,
}

impl Stage for Histogram {
    const NAME: &'static str = "beam_histogram";

    #[inline(always)]
    fn work<T: Worker>(&self, worker: T, nodes: Range<Index>) {
        let (beam, low) = (&self.beam, key_of(self.low));
        let bin_of = inlined!(|guide| ((key_of(guide) - low) >> self.shift) as Index);
        // A core has many nodes, and would fight the others for the bins' cache lines.
        let own_bins =
            if matches!(T::POLICY.scope, Scope::Core) { bin_of(self.high) + 1 } else { 0 };
        groups_of(own_bins).for_each(inlined!(|at| beam.part.set_sixteen(
            worker,
            at,
            worker.all(0.0)
        )));
        for node in nodes {
            let count = inlined!(|_, guide| match own_bins {
                0 => worker.merge(beam.answer, bin_of(guide), 1, Merge::Sum),
                _ => beam.part.add(worker, bin_of(guide), 1),
            });
            beam.each_child(worker, node, [self.low, self.high], count);
        }
        for bin in (0..own_bins).filter(|&bin| beam.part.get(worker, bin) != 0) {
            worker.merge(beam.answer, bin, beam.part.get(worker, bin) as u32, Merge::Sum);
        }
    }
}

/// Which children are kept.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    /// The lowest guide of all.
    pub lowest: f32,
    /// Those below this are sure of a place.
    pub low: f32,
    /// The others up to this count as tied.
    pub high: f32,
    /// The first so many of those are kept too.
    pub ties: u32,
}

/// Counts the sure and the tied children, by node and by section.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Count(pub Beam, pub Cut);

impl Count {
    /// The words of [`Beam::sections`] that so many nodes add to.
    pub fn section_words(nodes: usize) -> usize {
        2 * nodes.div_ceil(SECTION as usize)
    }
}

impl Stage for Count {
    const NAME: &'static str = "beam_count";

    #[inline(always)]
    fn work<T: Worker>(&self, worker: T, nodes: Range<Index>) {
        let (Self(beam, cut), mut section) = (self, [0; 2]);
        let columns = beam.groups as Index * GROUP;
        for node in nodes.clone() {
            let (mut sure, mut tied) = (0, 0);
            for at in
                groups_of(if beam.heads.real(worker, 2 * node) > cut.high { 0 } else { columns })
            {
                let [lower, within] = beam.compare(worker, node * columns + at, cut.low, cut.high);
                (sure, tied) = (sure + lower.count_ones(), tied + (within & !lower).count_ones());
            }
            beam.counts.set(worker, 2 * node, sure as i32);
            beam.counts.set(worker, 2 * node + 1, tied as i32);
            section = [section[0] + sure, section[1] + tied];
            if (node + 1).is_multiple_of(SECTION) || node + 1 == nodes.end {
                worker.merge(beam.sections, node / SECTION * 2, section[0], Merge::Sum);
                worker.merge(beam.sections, node / SECTION * 2 + 1, section[1], Merge::Sum);
                section = [0; 2];
            }
        }
    }
}

/// Stores the steps to the kept children. Several workers need a [`Count`] first.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Place(pub Beam, pub Cut);

impl Stage for Place {
    const NAME: &'static str = "beam_place";

    #[inline(always)]
    fn work<T: Worker>(&self, worker: T, nodes: Range<Index>) {
        let (Self(beam, cut), section) = (self, nodes.start / SECTION);
        let (mut sure, mut tied, mut leader) = (0, 0, 0);
        let mut add = inlined!(|sums: crate::State<i32>, at: Index| {
            sure += sums.get(worker, 2 * at).index();
            tied += sums.get(worker, 2 * at + 1).index();
        });
        (0..section).for_each(inlined!(|at| add(beam.sections, at)));
        (section * SECTION..nodes.start).for_each(inlined!(|at| add(beam.counts, at)));
        let mut ties_left = (cut.ties as Index).saturating_sub(tied);
        let mut next = sure + cut.ties as Index - ties_left;
        for parent in nodes {
            let keep = inlined!(|column, guide: f32| {
                if guide < cut.low || ties_left > 0 {
                    let side = beam.heads.get(worker, 2 * parent + 1).index();
                    beam.set_step(worker, beam.depth + 1, next, Step { parent, column, side });
                    leader = if guide == cut.lowest { next } else { leader };
                    (next, ties_left) = (next + 1, ties_left - Index::from(guide >= cut.low));
                }
            });
            beam.each_child(worker, parent, [cut.lowest, cut.high], keep);
        }
        if leader != 0 {
            worker.merge(beam.tallies, Tally::LEADER, leader as u32, Merge::Maximum);
        }
    }
}

/// Puts the stored steps from the root to node 0 into [`Beam::answer`]. It has one item.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Retrace(pub Beam);

impl Stage for Retrace {
    const NAME: &'static str = "beam_retrace";

    #[inline(always)]
    fn work<T: Worker>(&self, worker: T, _: Range<Index>) {
        let (Self(beam), mut node) = (self, 0);
        for depth in (0..beam.depth as Index).rev() {
            let word = beam.trail.get(worker, depth * beam.width as Index + node);
            beam.answer.set(worker, depth, word);
            node = beam.unpack(word).parent;
        }
    }
}
