//! The job shop's kernels on one copy of the inputs.

use super::{Reduced, Stages};
use crate::plant::model::Plant;
use bytemuck::Pod;
use std::sync::Arc;
use warpsearch_base::{Objective, Parallel};
use warpsearch_kernels::plant::{self, Anneal, Dispatch, Hours, Queueing, Shop, Tabu};
use warpsearch_kernels::{Input, Kernel, Layout, Word};
use warpsearch_runtime::backend::{Buffer, Domain, Inputs, Program, Teams};

/// For each multiprocessor of a GPU, where a thread runs a search.
const ANNEALING_WARPS: usize = 1;
const DISPATCHING_WARPS: usize = 4;

/// With a tenure of 3, the search cycles and ends 5% higher. One of 9 costs it 0.3%.
const SHORTEST_TENURE: u32 = 5;
const MOST_CROWDING: usize = 20;

/// Each is there if it suits the shop.
pub struct Programs {
    pub tabu: Option<Program>,
    pub anneal: Option<Program>,
    pub dispatch: Vec<Program>,
}

/// The job shop's parts of the inputs.
struct Writer(Inputs);

impl Writer {
    fn times<W: Word + Pod>(&mut self, values: impl IntoIterator<Item = f64>) -> Input<W> {
        self.0.add(values.into_iter().map(|value| W::wrap(value as i64)))
    }

    fn hours(&mut self, plant: &Plant) -> Hours {
        let Some(hours) = &plant.hours else { return Hours::default() };
        let mut end = 0;
        let spans = hours.machines.iter().flat_map(|clock| {
            end += clock.readings.len();
            [end - clock.readings.len(), end - 1]
        });
        Hours {
            horizon: hours.horizon as i64,
            period: hours.period as i64,
            spans: self.0.indices(spans),
            opens: self
                .times(hours.machines.iter().flat_map(|it| it.opens.iter().copied().chain([0.0]))),
            clocks: self.times(hours.machines.iter().flat_map(|clock| &clock.readings).copied()),
            periodic: self.times((0..plant.machines()).map(|machine| hours.periodic(machine))),
        }
    }

    fn shop<W: Word + Pod>(&mut self, Reduced { open: plant, settled, .. }: &Reduced) -> Shop<W> {
        let (steps, jobs, machines, setups) =
            (plant.steps(), plant.jobs.len(), plant.machines(), &plant.setups);
        let (nodes, families) = (steps + jobs + machines, setups.families);
        let mut in_job = vec![0; 2 * nodes];
        for job in 0..jobs {
            let mut before = steps + job;
            for node in plant.steps_of(job).chain([steps + job]) {
                (in_job[node], in_job[nodes + before], before) = (before, node, node);
            }
        }
        let is_shared = setups.table.windows(2).all(|pair| pair[0] == pair[1]);
        let tables = if !setups.exist() {
            0
        } else if is_shared {
            1
        } else {
            machines
        };
        let rows =
            (0..tables).flat_map(|machine| (0..=families).map(move |before| (machine, before)));
        let family =
            plant.job_of.iter().copied().chain(0..jobs).map(|job| setups.family_of(Some(job)));
        let ready = plant.jobs.iter().map(|job| job.release).chain(plant.free.iter().copied());
        let summed = 0..if plant.objective == Objective::Makespan { 0 } else { jobs };
        Shop {
            settled: *settled,
            hours: self.hours(plant),
            steps: steps as u32,
            jobs: jobs as u32,
            machines: machines as u32,
            families: families as u32,
            setup_stride: if is_shared { 0 } else { ((families + 1) * families) as u32 },
            is_flexible: plant.is_flexible().into(),
            first_choice: self.0.indices(
                (0..steps).map(|step| plant.choices_of(step).start).chain([plant.choices.len()]),
            ),
            step: self.0.indices(plant.choices.iter().map(|choice| choice.step)),
            machine: self.0.indices(plant.choices.iter().map(|choice| choice.machine)),
            time: self.times(plant.choices.iter().map(|choice| choice.time)),
            in_job: self.0.indices(in_job),
            ready: self.times(std::iter::repeat_n(0.0, steps).chain(ready)),
            family: self
                .0
                .indices(family.chain(plant.set_for.iter().map(|it| it.unwrap_or(families)))),
            setups: self.times(rows.flat_map(|(machine, before)| {
                (0..families).map(move |after| setups.time(machine, before, after))
            })),
            weights: self.times(summed.clone().map(|job| plant.weight_and_due(job).0)),
            due: self.times(summed.map(|job| plant.weight_and_due(job).1)),
        }
    }

    fn stages(&mut self, plant: &Plant, stages: &Stages) -> plant::Stages {
        let first_choice =
            |step: &Option<usize>| step.map_or(-1, |step| plant.choices_of(step).start as i32);
        let width = |(stage, &width): (usize, &usize)| {
            if stages.is_plain(plant, stage) { width } else { 0 }
        };
        plant::Stages {
            choices: self.0.add(stages.steps.iter().flatten().map(first_choice)),
            widths: self.0.indices(stages.widths.iter().enumerate().map(width)),
            job: self.0.indices(plant.job_of.iter().copied()),
            count: stages.widths.len() as u32,
        }
    }
}

/// Makes the programs of one shop.
struct Maker {
    inputs: Arc<Buffer>,
    domain: Domain,
    steps: usize,
}

impl Maker {
    fn program<K: Kernel>(&self, teams: Teams, kernel: impl FnOnce(&mut Layout) -> K) -> Program {
        let mut layout = Layout::new(self.steps);
        Program::new(
            kernel(&mut layout),
            &self.inputs,
            layout,
            self.steps,
            self.domain.clone(),
            teams,
        )
    }
}

/// With more jobs for each machine, the blocks are longer.
fn tenure(plant: &Plant) -> u32 {
    SHORTEST_TENURE + (plant.jobs.len() / plant.machines()).min(MOST_CROWDING) as u32
}

fn queueings(plant: &Plant) -> &'static [Queueing] {
    let dates = plant.jobs.iter().map(|job| job.release).chain(plant.free.iter().copied());
    let is_timeless = dates.sum::<f64>() == 0.0 && plant.hours.is_none() && !plant.setups.exist();
    match plant.objective {
        _ if plant.keeps_order => &[Queueing::InOrder],
        Objective::Makespan if is_timeless => &[Queueing::OnArrival, Queueing::Backwards],
        _ => &[Queueing::OnArrival, Queueing::InOrder],
    }
}

impl Programs {
    pub fn new(reduced: &Arc<Reduced>, stages: Option<&Stages>) -> Self {
        match reduced.open.horizon() < f64::from(i32::MAX) {
            true => Self::in_words::<i32>(reduced, stages),
            false => Self::in_words::<i64>(reduced, stages),
        }
    }

    fn in_words<W: Word + Pod>(reduced: &Arc<Reduced>, stages: Option<&Stages>) -> Self {
        let (plant, mut written, own) =
            (&reduced.open, Writer(Inputs::default()), Arc::clone(reduced));
        let (shop, stages) =
            (written.shop::<W>(reduced), stages.map(|stages| written.stages(plant, stages)));
        let domain = Domain::Passing(Arc::new(move |solution| own.open.check(solution).is_ok()));
        let maker = Maker { inputs: written.0.finish().into(), domain, steps: plant.steps() };
        let has_tails = plant.objective == Objective::Makespan && plant.hours.is_none();
        let warp = Teams { only: Some(Parallel::Block), ..Teams::ONE_WARP };
        let dispatch = |stages, queueing| {
            maker.program(Teams::by_thread(DISPATCHING_WARPS), |layout| {
                Dispatch::new(shop, stages, queueing, layout)
            })
        };
        Self {
            tabu: (!plant.keeps_order && has_tails)
                .then(|| maker.program(warp, |layout| Tabu::new(shop, tenure(plant), layout))),
            anneal: (!plant.keeps_order && (!has_tails || plant.setups.exist())).then(|| {
                maker.program(Teams::by_thread(ANNEALING_WARPS), |layout| Anneal::new(shop, layout))
            }),
            dispatch: stages
                .iter()
                .flat_map(|&stages| queueings(plant).iter().map(move |&it| dispatch(stages, it)))
                .collect(),
        }
    }

    pub fn all(&self) -> impl Iterator<Item = &Program> {
        self.dispatch.iter().chain(&self.tabu).chain(&self.anneal)
    }
}
