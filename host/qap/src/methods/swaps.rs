//! Anneals of growing length by the kernel for facilities with few partners.

use super::model::Model;
use super::sparse_flows::{Partner, SparseFlows};
use super::terms::each_row;
use super::walks::{FIRST_STEPS, QUICK_STEPS, growth, pilot};
use bytemuck::Pod;
use std::sync::Arc;
use std::time::Duration;
use warpsearch_kernels::qap::{Lists, ROUND, SparseAnneal, SparseMatrices};
use warpsearch_kernels::{Cooling, Layout, Slice, State, Stream, Word};
use warpsearch_runtime::backend::{Batch, Buffer, Domain, Program, Teams};
use warpsearch_runtime::engine::{
    Flow, Growth, Launcher, Lengthened, LocalSearch, Opened, Plan, Run, Turn, cooling,
    random_permutation, solutions_of, with_word,
};

/// The places that count as next to a place. A square grid has four.
const NEAREST: usize = 4;
const LARGEST_CLUSTER: usize = 10;
/// A proposal takes about as long as this many of the n² entries that a tabu move looks at.
const PROPOSAL_COST: u64 = 128;
/// The schedule starts where it accepts an uphill move in no more than one proposal of this many.
const MOLTEN: u64 = 5;
/// Many short anneals gain far less than a few long ones, unless they select. So from this width on
/// an anneal has stages, after each of which the best are copied so many times in place of the rest.
const POPULATION_FROM: usize = 64;
const COPIES: usize = 8;
/// A stage must be long beside the host's work between two, which is a few operations per facility.
const STAGE_STEPS: u64 = 128;
const MOST_STAGES: u64 = 32;
/// For each multiprocessor. On an H100, four and sixteen took twice the steps and ended 1 and 2.5% higher.
const WARPS: usize = 1;

/// The facilities that are most closely tied to one, which comes first.
struct Cluster {
    members: Vec<usize>,
    /// So many of them have the least product of their number and their flow to the rest.
    tightest: usize,
}

/// Each next member is the one that is most tied to the cluster. Its other ties count a little against it.
fn grow(flows: &SparseFlows, totals: &[i64], seed: usize, ties: &mut [i64]) -> Cluster {
    let (mut members, mut around) = (vec![seed], Vec::new());
    let (mut leaving, mut tightest) = (totals[seed], (f64::MAX, 1));
    while members.len() < LARGEST_CLUSTER {
        for partner in &flows.partners[members[members.len() - 1]] {
            if ties[partner.facility] == 0 && partner.facility != seed {
                around.push(partner.facility);
            }
            ties[partner.facility] += partner.flow;
        }
        let pull = |&at: &usize| 8 * ties[around[at]] - totals[around[at]];
        let Some(next) = (0..around.len()).max_by_key(pull) else { break };
        let next = around.swap_remove(next);
        leaving += totals[next] - 2 * ties[next];
        members.push(next);
        if leaving as f64 * (members.len() as f64) < tightest.0 {
            tightest = (leaving as f64 * members.len() as f64, members.len());
        }
    }
    members.iter().chain(&around).for_each(|&facility| ties[facility] = 0);
    Cluster { members, tightest: tightest.1 }
}

/// The kernel, and where it counts its uphill moves.
fn program<W: Word + Pod>(run: &mut Run<'_>, flows: &SparseFlows) -> Flow<(Program, State<i32>)> {
    let (n, total) =
        (flows.size, |partners: &Vec<Partner>| partners.iter().map(|partner| partner.flow).sum());
    let totals: Vec<i64> = flows.partners.iter().map(total).collect();
    let (mut lists, mut tightest, mut ties) =
        ([const { Vec::<Vec<i32>>::new() }; 3], Vec::new(), vec![0; n]);
    each_row(n, &mut || run.check(), |i| {
        let cluster = grow(flows, &totals, i, &mut ties);
        lists[0].push(flows.partners[i].iter().map(|partner| partner.facility as i32).collect());
        lists[1].push(flows.nearest(i, NEAREST).into_iter().map(|place| place as i32).collect());
        lists[2].push(cluster.members.iter().map(|&member| member as i32).collect());
        tightest.push(cluster.tightest as i32);
    })?;
    let mut lines = 0;
    let places = lists.each_ref().map(|own| Lists {
        starts: Layout::take(&mut lines, n + 1),
        entries: Layout::take(&mut lines, own.iter().map(Vec::len).sum()),
    });
    let [partners, nearest, clusters] = places;
    let input = SparseMatrices::<W> {
        size: n as u32,
        is_inverted: flows.is_inverted.into(),
        partners,
        flows: Layout::take(&mut lines, partners.entries.length()),
        nearest,
        clusters,
        tightest: Layout::take(&mut lines, n),
        distances: Layout::take(&mut lines, n * n),
        linear: Layout::take(&mut lines, flows.linear.len()),
    };
    let mut inputs = Buffer::zeroed(lines);
    for (place, own) in places.iter().zip(&lists) {
        let starts = inputs.array_mut(place.starts);
        own.iter()
            .enumerate()
            .for_each(|(at, list)| starts[at + 1] = starts[at] + list.len() as i32);
        inputs
            .array_mut(place.entries)
            .iter_mut()
            .zip(own.iter().flatten())
            .for_each(|(to, &from)| *to = from);
    }
    inputs.array_mut(input.tightest)[..n].copy_from_slice(&tightest);
    let amounts: Vec<i64> = flows.partners.iter().flatten().map(|partner| partner.flow).collect();
    for (array, values) in [
        (input.flows, &amounts),
        (input.distances, &flows.distances),
        (input.linear, &flows.linear),
    ] {
        inputs.array_mut(array).iter_mut().zip(values).for_each(|(to, &from)| *to = W::wrap(from));
    }
    let mut layout = Layout::new(n);
    let (kernel, teams) = (SparseAnneal::new(input, &mut layout), Teams::by_thread(WARPS));
    Ok((
        Program::new(kernel, &Arc::new(inputs), layout, n, Domain::Permutations, teams),
        kernel.uphill,
    ))
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>, flows: &SparseFlows) -> Opened<'a> {
    let (program, uphill) = with_word!(run, i128::from(flows.largest()), program(run, flows))?;
    run.machine().precompile(|| &program);
    // The pilot is one search, for which a core is faster than a GPU.
    let (mut walk, mut slice, mut before) =
        (run.machine().cpu.open(&program, 1, true)?, Slice { until: 0, ..Slice::unlimited() }, 0);
    walk.restart(0, &[random_permutation(flows.size, Stream::new(0, 0))])?;
    let usual = pilot(run, model, MOLTEN, &mut |proposals, temperature| {
        slice.until += proposals.next_multiple_of(ROUND.into()) as i64;
        slice.cooling = cooling(temperature.into(), temperature.into(), 0.0);
        while !walk.statuses()[0].fulfils(&slice) {
            walk.advance(&slice, Duration::from_secs(1), &mut || false)?;
        }
        let all = walk.read(0, uphill, 1)?[0];
        Ok((all - std::mem::replace(&mut before, all)) as u64)
    })?;
    let (cooling, annealers) = (run.cooling_or(|| usual), Launcher::filling(run, &program)?);
    let walkers = Launcher::of(run, &model.walk, run.host_width() as u64)?;
    let anneals = Anneals { model, cooling, annealers, walkers, least: i64::MAX };
    Ok(Some(anneals.lengthening(FIRST_STEPS, model.move_nanoseconds())))
}

struct Anneals<'a> {
    model: &'a Model<'a>,
    cooling: Cooling,
    annealers: Launcher,
    walkers: Launcher,
    least: i64,
}

impl Lengthened for Anneals<'_> {
    fn search(&mut self, run: &mut Run<'_>, plan: Plan) -> Flow<Turn> {
        let (n, width) = (self.model.size(), self.annealers.width());
        let stages = if width < POPULATION_FROM {
            1
        } else {
            (plan.length / STAGE_STEPS).clamp(1, MOST_STAGES)
        };
        let mut starts: Vec<_> =
            (0..width).map(|_| random_permutation(n, run.new_stream())).collect();
        let drop = self.cooling.drop / stages as f32;
        let part = |stage: u64, quench, survivors| {
            let cooling = Cooling {
                hot: self.cooling.hot - drop * stage as f32,
                drop,
                quench,
                ..self.cooling
            };
            LocalSearch {
                survivors,
                ..LocalSearch::sweeps(plan.length / stages, n * n / PROPOSAL_COST as usize, cooling)
            }
        };
        for stage in 0..stages - 1 {
            let best = self.annealers.improve(run, &starts, part(stage, 0.0, width / COPIES))?;
            starts = solutions_of(best).into_iter().cycle().take(width).collect();
        }
        let ends = self.annealers.improve(
            run,
            &starts,
            part(stages - 1, self.cooling.quench, self.walkers.width()),
        )?;
        self.least = ends.iter().map(|end| end.cost).fold(self.least, i64::min);
        if plan.length >= QUICK_STEPS {
            self.model.polish(run, &mut self.walkers, &solutions_of(ends))?;
        }
        Ok(Turn::Reached(self.least))
    }

    fn growth(&self, length: u64) -> Growth {
        growth(length)
    }

    fn fit(&self, run: &Run<'_>, plan: Plan) -> Option<u64> {
        Some(plan.length.min(plan.room(run) as u64).max(FIRST_STEPS))
    }
}
