//! One pass of the beam on a plain shop, which may prove an order optimal.

use super::guides;
use super::levels::{Levels, NodeCount};
use super::ranking::Ranking;
use super::table::Columns;
use crate::methods::model::Model;
use crate::methods::times::Times;
use warpsearch_base::limits;
use warpsearch_kernels::beam;
use warpsearch_kernels::flowshop::beam::{Bounds, Paths, Reliefs, Table};
use warpsearch_runtime::engine::{Flow, Pace, Run};

/// Building a node and listing its children cost about so many vector operations.
const NODE_OVERHEAD: usize = 20;
/// The depths between two tries to drop columns.
const NARROWING_PERIOD: usize = 8;
/// A GPU has a thread per node, which is some hundred times slower than a core. So under a clock, a
/// pass stays on the CPU unless it has this many nodes per core.
const GPU_NODES_PER_CORE: usize = 256;
/// Under a clock a GPU's beam may take this much, unless `--beam-memory` says otherwise.
const GPU_MEGABYTES: u32 = 16_384;
/// The threads' scratch takes the rest of a GPU's memory.
const GPU_MEMORY_SHARE: f64 = 0.5;

/// What a pass found.
pub struct Pass {
    /// Its best cost, if any order beat the ceiling.
    pub cost: Option<i64>,
    /// Per unit of width.
    pub pace: Pace,
}

pub struct Beam<'a> {
    times: &'a Times,
    pub(super) columns: Columns,
    /// The widest that the memory allows.
    pub widest: usize,
    node_bytes: usize,
    counted: NodeCount,
}

/// What a pass is asked for.
#[derive(Clone, Copy)]
struct Request {
    width: usize,
    ranking: Ranking,
    ceiling: i64,
    may_use_gpu: bool,
}

impl<'a> Beam<'a> {
    pub fn new(run: &Run<'_>, model: &Model<'a>, nodes_per_step: u64) -> Flow<Self> {
        let (times, floats) =
            (model.times, Table::node_floats(model.times.machines, model.times.flowtime));
        let (bytes, most) =
            (beam::Beam::node_bytes(times.jobs, floats), beam::Beam::widest(times.jobs, floats));
        let widest = match run.machine().gpu_memory()?.filter(|_| run.is_timed()) {
            Some(usable) => {
                let wanted = (model.tuning.beam_memory.unwrap_or(GPU_MEGABYTES) as usize) << 20;
                (wanted.min((GPU_MEMORY_SHARE * usable as f64) as usize) / bytes).clamp(1, most)
            }
            None => limits::fit_in_memory(
                bytes,
                (model.beam_bytes() / bytes).clamp(1, most),
                "the beam",
            )?,
        };
        Ok(Self {
            times,
            columns: Columns::new(times),
            widest,
            node_bytes: bytes,
            counted: NodeCount::per_step(nodes_per_step),
        })
    }

    /// One pass, which keeps only what beats `ceiling`.
    pub fn pass(
        &mut self,
        run: &mut Run<'_>,
        width: usize,
        ranking: Ranking,
        ceiling: i64,
    ) -> Flow<Pass> {
        let (n, began) = (self.times.jobs, run.mark());
        let may_use_gpu =
            !run.is_timed() || width >= GPU_NODES_PER_CORE * run.machine().cpu.threads();
        let request = Request { width, ranking, ceiling, may_use_gpu };
        let mut levels =
            descend(run, &self.columns, self.times.flowtime, request, &mut self.counted)?;
        // A pass that died early has left out the cheap depths, where few jobs are open.
        let left = 1.0 - (levels.depth() + 1).min(n) as f64 / n as f64;
        let pace = run.pace_since(began, width as f64 * (1.0 - left * left).max(0.5));
        let mut cost = self.offer(run, &mut levels)?;
        // Having kept every node proves that nothing is better than its best or the ceiling.
        let is_exact = self.columns.divisor == 1.0;
        if levels.is_complete && is_exact && levels.workspace.is_on_gpu() {
            // A GPU's word is no proof.
            let width = limits::fit_in_memory(self.node_bytes, levels.most_nodes, "the beam")?;
            let (request, uncounted) = (
                Request { width, may_use_gpu: false, ..request },
                &mut NodeCount::per_step(u64::MAX),
            );
            levels = descend(run, &self.columns, self.times.flowtime, request, uncounted)?;
            cost = self.offer(run, &mut levels)?;
        }
        if levels.is_complete && is_exact {
            run.bound_below(cost.map_or(ceiling, |cost| cost.min(ceiling)));
        }
        run.check().map(|()| Pass { cost, pace })
    }

    fn offer(&self, run: &mut Run<'_>, levels: &mut Levels) -> Flow<Option<i64>> {
        Ok(levels.order(run)?.map(|order| {
            let cost = self.times.cost(&order);
            run.offer(cost, 0, &order);
            cost
        }))
    }
}

fn descend(
    run: &mut Run<'_>,
    shop: &Columns,
    is_flowtime: bool,
    Request { width, ranking, ceiling, may_use_gpu }: Request,
    counted: &mut NodeCount,
) -> Flow<Levels> {
    let (n, m, ceiling) = (shop.jobs, shop.machines, (ceiling as f64 / shop.divisor) as f32);
    let (beam, mut layout) = beam::Beam::new(n, Table::node_floats(m, is_flowtime), width);
    let table = Table::new(n, m, &mut layout);
    let (mut bounds, mut paths) =
        (Bounds::new(table, n, ceiling, &mut layout), Paths::new(table, n, &mut layout));
    let mut levels = Levels::open(run, (beam, layout), shop.order.clone(), &[], may_use_gpu)?;
    levels.write(table.loads, &shop.loads)?;
    let mut kept: Vec<usize> = Vec::new();
    for placed in 1..=n {
        let narrowed = match placed - 1 {
            0 => Some((0..n).collect()),
            depth if depth.is_multiple_of(NARROWING_PERIOD) => {
                levels.narrow(run)?.map(|stay| stay.iter().map(|&column| kept[column]).collect())
            }
            _ => None,
        };
        if let Some(narrowed) = narrowed {
            kept = narrowed;
            levels.write(table.times, &shop.times_of(&kept))?;
            levels.workspace.write(beam.followers, &shop.followers_of(&kept))?;
        }
        let groups = levels.beam.groups as usize;
        let work = groups * m + NODE_OVERHEAD;
        let goes_on = match ranking {
            _ if is_flowtime => levels.descend(
                run,
                guides::for_flowtime(shop, table, ranking, placed, ceiling),
                work,
                counted,
            ),
            Ranking::Paths(tilt) if placed < n => {
                let climbs = guides::for_paths(shop, &mut paths, placed, tilt);
                levels.write(paths.climbs, &climbs)?;
                levels.workspace.run(&Reliefs(levels.beam, paths), 0..groups, m)?;
                levels.descend(run, paths, work, counted)
            }
            _ => {
                bounds.guide = guides::for_bounds(shop, ranking, placed);
                levels.descend(run, bounds, work, counted)
            }
        };
        if !goes_on? {
            break;
        }
    }
    Ok(levels)
}
