//! The loop of every beam: it has the nodes of a depth expanded, and finds the cut among their children.
//! The nodes stay in the workspace. Only counts come back, and at the end the steps to the best one.

use warpsearch_base::Backend;
use warpsearch_kernels::beam::{
    BINS, Beam, Count, Cut, Expand, Histogram, Place, Ranking, Repack, Retrace, Tally, Unite,
    guide_of, key_of,
};
use warpsearch_kernels::{GROUP, Layout, State};
use warpsearch_runtime::backend::{Domain, Workspace, wrong_result};
use warpsearch_runtime::engine::{Flow, Run};

/// Vector operations of a core between two looks at the clock: some milliseconds.
const STRETCH: usize = 1 << 21;
/// A depth of fewer looks at the clock only at every so many depths.
const CHECKED_FROM: usize = 5000;
const CHECK_PERIOD: usize = 16;
/// Children in one bin count as tied once the cut drops no more of them than one part in this many
/// of the width.
const TIE_PARTS: usize = 16;
/// The first histogram spans this many keys, which is a sixteenth of a doubling. Each later one spans
/// a quarter more than the last depth needed. If that is too little, the next is so many times as wide.
const FIRST_SPAN: u32 = 1 << 19;
const SPAN_GROWTH: u32 = 4;
/// A narrow beam has this many bins per node.
const BINS_PER_NODE: usize = 8;

/// Counts nodes as steps of the run.
pub struct NodeCount {
    per_step: u64,
    uncounted: u64,
}

impl NodeCount {
    pub fn per_step(per_step: u64) -> Self {
        Self { per_step, uncounted: 0 }
    }

    fn add(&mut self, run: &mut Run<'_>, nodes: usize) {
        self.uncounted += nodes as u64;
        run.count_steps(self.uncounted / self.per_step);
        self.uncounted %= self.per_step;
    }
}

/// One pass.
pub struct Levels {
    pub beam: Beam,
    pub workspace: Workspace,
    /// The job in each column, from a depth on.
    columns: Vec<(u32, Vec<usize>)>,
    /// How many there are.
    parents: usize,
    nodes: usize,
    /// At any depth so far.
    pub most_nodes: usize,
    span: u32,
    /// No child was dropped for want of room.
    pub is_complete: bool,
}

impl Levels {
    /// `jobs` is the job in each column. The root's floats are 0 where none are given.
    pub fn open(
        run: &mut Run<'_>,
        (beam, layout): (Beam, Layout),
        jobs: Vec<usize>,
        root: &[f32],
        may_use_gpu: bool,
    ) -> Flow<Self> {
        let mut workspace = run.machine().workspace(&layout, beam.width as usize, may_use_gpu)?;
        run.note_work_on(if workspace.is_on_gpu() {
            run.machine().backend()
        } else {
            Backend::Cpu
        });
        let word =
            |group: usize| (u16::MAX >> ((group + 1) * GROUP).saturating_sub(jobs.len())) as i16;
        workspace
            .write(beam.parents.open, &(0..beam.groups as usize).map(word).collect::<Vec<_>>())?;
        workspace.clear(beam.parents.floats, beam.floats as usize)?;
        workspace.clear(beam.tallies, Tally::WORDS)?;
        workspace.clear(beam.followers, beam.groups as usize)?;
        let columns = vec![(0, jobs)];
        let mut levels = Self {
            beam,
            workspace,
            columns,
            parents: 1,
            nodes: 1,
            most_nodes: 1,
            span: FIRST_SPAN,
            is_complete: true,
        };
        levels.write(beam.parents.floats, root)?;
        Ok(levels)
    }

    pub fn write(&mut self, array: State<i32>, floats: &[f32]) -> Flow<()> {
        match floats.is_empty() {
            true => Ok(()),
            false => Ok(self.workspace.write(array, bytemuck::cast_slice(floats))?),
        }
    }

    pub fn depth(&self) -> usize {
        self.beam.depth as usize
    }

    fn jobs(&self) -> usize {
        self.columns[0].1.len()
    }

    /// About the vector operations of a look at one node's children.
    fn scan_work(&self) -> usize {
        self.beam.groups as usize + 4
    }

    /// Goes one depth down, unless no child is left. Expanding a node takes about so much `work`.
    pub fn descend(
        &mut self,
        run: &mut Run<'_>,
        ranking: impl Ranking,
        work: usize,
        counted: &mut NodeCount,
    ) -> Flow<bool> {
        let (beam, nodes) = (self.beam, self.nodes);
        self.workspace.clear(beam.tallies, Tally::WORDS)?;
        let of_cores = (STRETCH / work).max(1) * run.machine().cpu.threads();
        let stretch = if self.workspace.is_on_gpu() { nodes } else { of_cores };
        for first in (0..nodes).step_by(stretch) {
            let items = first..nodes.min(first + stretch);
            self.workspace.run(&Expand(beam, ranking), items.clone(), work)?;
            counted.add(run, items.len());
            if items.len() * work > CHECKED_FROM
                || self.depth().is_multiple_of(CHECK_PERIOD)
                || self.workspace.is_on_gpu()
            {
                run.check()?;
            }
        }
        let tallies = run.read(&mut self.workspace, beam.tallies, Tally::WORDS)?;
        let (alive, lowest) = (tallies[Tally::ALIVE] as usize, !tallies[Tally::LOWEST]);
        if alive > nodes * (self.jobs() - self.depth()) {
            return Err(wrong_result("a beam has more children than jobs").into());
        }
        if alive == 0 {
            return Ok(false);
        }
        let is_last = self.depth() + 1 == self.jobs();
        let width = if is_last { 1 } else { beam.width as usize };
        let (cut, work) = (self.cut(run, lowest, alive, width)?, self.scan_work());
        if self.workspace.shares(nodes, work) {
            self.workspace.clear(beam.sections, Count::section_words(nodes))?;
            self.workspace.run(&Count(beam, cut), 0..nodes, work)?;
        }
        self.workspace.run(&Place(beam, cut), 0..nodes, work)?;
        self.is_complete &= alive <= width || is_last;
        (self.parents, self.nodes) = (nodes, alive.min(width));
        (self.beam.parents, self.beam.nodes) = (beam.nodes, beam.parents);
        (self.beam.depth, self.most_nodes) = (beam.depth + 1, self.most_nodes.max(self.nodes));
        Ok(true)
    }

    /// The cut that keeps `width` of the children, whose keys begin at `lowest`.
    fn cut(&mut self, run: &mut Run<'_>, lowest: u32, alive: usize, width: usize) -> Flow<Cut> {
        let (beam, highest) = (self.beam, key_of(f32::MAX));
        let cut = |low, high, ties: usize| {
            let [lowest, low, high] = [lowest, low, high].map(guide_of);
            Ok(Cut { lowest, low, high, ties: ties as u32 })
        };
        if alive <= width {
            return cut(highest + 1, highest, 0);
        }
        if width == 1 {
            return cut(lowest, lowest, 1);
        }
        let most_bins = (BINS_PER_NODE * width).min(BINS) as u32;
        let (mut low, mut span, mut wanted) = (lowest, self.span, width);
        while low <= highest {
            let high = low.saturating_add(span).min(highest);
            let shift = u32::BITS - ((high - low) / most_bins).leading_zeros();
            let (bins, work) = (((high - low) >> shift) as usize + 1, self.scan_work());
            self.workspace.clear(beam.answer, bins)?;
            let histogram = Histogram { beam, low: guide_of(low), high: guide_of(high), shift };
            self.workspace.run(&histogram, 0..self.nodes, work)?;
            let counts = run.read(&mut self.workspace, beam.answer, bins)?;
            let fills = |&count: &u32| {
                count as usize >= wanted || {
                    wanted -= count as usize;
                    false
                }
            };
            let Some(bin) = counts.iter().position(fills) else {
                (low, span) = (high + 1, span.saturating_mul(SPAN_GROWTH).max(most_bins));
                continue;
            };
            low += (bin as u32) << shift;
            span = ((1 << shift) - 1).min(high - low);
            // The best child must not be lost among ties.
            if shift == 0 || (low > lowest && counts[bin] as usize - wanted <= width / TIE_PARTS) {
                self.span = (low + span - lowest).saturating_add((low + span - lowest) / 4);
                return cut(low, low + span, wanted);
            }
        }
        Err(wrong_result("a beam has lost children").into())
    }

    /// Drops the columns that no node's parent has open, if that saves a group. Returns those that stay.
    pub fn narrow(&mut self, run: &mut Run<'_>) -> Flow<Option<Vec<usize>>> {
        let (beam, groups, work) = (self.beam, self.beam.groups as usize, self.scan_work());
        self.workspace.clear(beam.answer, groups)?;
        self.workspace.run(&Unite(beam), 0..self.nodes, work)?;
        let (open, jobs) = (
            run.read(&mut self.workspace, beam.answer, groups)?,
            &self.columns[self.columns.len() - 1].1,
        );
        let kept: Vec<usize> =
            (0..jobs.len()).filter(|at| open[at / GROUP] >> (at % GROUP) & 1 == 1).collect();
        if kept.len().div_ceil(GROUP) == groups {
            return Ok(None);
        }
        self.columns.push((beam.depth, kept.iter().map(|&column| jobs[column]).collect()));
        self.workspace
            .write(beam.kept, &kept.iter().map(|&column| column as i32).collect::<Vec<_>>())?;
        let [columns, parents, nodes] =
            [kept.len(), self.parents, self.nodes].map(|count| count as u32);
        let items = 0..self.parents.max(self.nodes);
        self.workspace.run(&Repack { beam, columns, parents, nodes }, items, kept.len())?;
        (self.beam.parents.open, self.beam.nodes.open) = (beam.nodes.open, beam.parents.open);
        self.beam.groups = columns.div_ceil(GROUP as u32);
        Ok(Some(kept))
    }

    /// The order of the one node at full depth. `None` if the pass died before.
    pub fn order(&mut self, run: &mut Run<'_>) -> Flow<Option<Vec<i32>>> {
        let (beam, jobs, mut sides) = (self.beam, self.jobs(), [Vec::new(), Vec::new()]);
        if self.depth() < jobs {
            return Ok(None);
        }
        self.workspace.run(&Retrace(beam), 0..1, jobs)?;
        for (depth, &word) in (1..).zip(run.read(&mut self.workspace, beam.answer, jobs)?) {
            let (step, later) = (
                beam.unpack(word as i32),
                self.columns.partition_point(|&(from, _)| from <= depth),
            );
            sides[step.side]
                .push(self.columns[later - 1].1.get(step.column).map_or(-1, |&job| job as i32));
        }
        sides[1].reverse();
        let order = Some(sides.concat()).filter(|order| Domain::Permutations.holds(order));
        Ok(Some(order.ok_or_else(|| wrong_result("a solution is not valid"))?))
    }
}

#[cfg(test)]
mod tests;
