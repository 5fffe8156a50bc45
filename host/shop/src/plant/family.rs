//! The job shop as a built-in problem.

use super::{JobShop, Placement, exact, methods, picture};
use maud::Markup;
use warpsearch_base::merit::Judge;
use warpsearch_base::number::Scale;
use warpsearch_base::{Algorithm, Kind, Options, Result, Sense, StopReason, Value, refuse};
use warpsearch_family::defaults::{Searches, SmallRun, ten_seconds_at};
use warpsearch_family::exact::enumerate::Extent;
use warpsearch_family::exact::tree::{Ranked, Request};
use warpsearch_family::runners_up::{Neighbourhood, Values};
use warpsearch_family::text::{SHOWN_ROWS, aligned};
use warpsearch_family::{Entry, Family, Pricer, SolutionTable};
use warpsearch_runtime::backend::Machine;
use warpsearch_runtime::engine::{FIXED_WIDTH, Flow, Run};
use warpsearch_tables::Described;

/// A heading, and the amount below it.
pub type Column = (&'static str, fn(&Placement) -> Value);

/// The plan's columns after its job, step and machine. The last stand only where the shop has set-ups or due dates.
pub fn columns(shop: &JobShop) -> Vec<Column> {
    let all: [(bool, Column); 4] = [
        (true, ("start", |it| it.start)),
        (true, ("end", |it| it.end)),
        (shop.given.setups.exist(), ("setup", |it| it.setup)),
        (shop.given.jobs.iter().any(|job| job.due.is_finite()), ("tardiness", |it| it.tardiness)),
    ];
    all.into_iter().filter_map(|(is_shown, column)| is_shown.then_some(column)).collect()
}

/// The user's name for a step of a job, or its number from 1.
pub fn step_name(names: &Described, shop: &JobShop, job: usize, step: usize) -> String {
    let name = names.step_names.get(shop.given.steps_of(job).start + step);
    name.cloned().unwrap_or_else(|| (step + 1).to_string())
}

impl Judge for JobShop {
    fn sense(&self) -> Sense {
        Sense::Minimize
    }

    fn any_solution(&self) -> Vec<i32> {
        self.completed(&[])
    }

    fn check(&self, solution: &[i32]) -> Result<()> {
        JobShop::check(self, solution)?;
        let (plant, mut is_chosen) = (&self.given, vec![false; self.given.choices.len()]);
        solution.iter().for_each(|&choice| is_chosen[choice as usize] = true);
        if let Some(&(choice, _)) = plant.begun.iter().find(|begun| !is_chosen[begun.0]) {
            refuse!(
                "a step of job {} has begun on another machine",
                plant.job_of_choice(choice) + 1
            );
        }
        Ok(())
    }

    fn objective(&self, solution: &[i32]) -> Value {
        self.objective_of(&self.judged.ends(solution))
    }

    fn violated(&self, solution: &[i32]) -> Vec<String> {
        let overtakes = self.given.keeps_order && !self.keeps_one_order(solution);
        overtakes
            .then(|| "one order of the jobs on all machines (change with --free-order)".into())
            .into_iter()
            .collect()
    }
}

impl Family for JobShop {
    fn kind(&self) -> Kind {
        Kind::JobShop
    }

    fn size(&self) -> usize {
        self.given.steps()
    }

    fn places(&self) -> usize {
        self.given.machines()
    }

    fn entry(&self) -> Entry {
        Entry::Choice
    }

    fn set_sense(&mut self, sense: Sense) -> Result<()> {
        if sense == Sense::Maximize {
            refuse!("a job shop can only be minimised");
        }
        Ok(())
    }

    fn rounding(&self) -> Scale {
        Scale { exact: self.is_exact(), ..self.scale }
    }

    fn deserved_seconds(&self) -> f64 {
        ten_seconds_at(150.0, 3, self.given.steps())
    }

    fn small_run(&self, _: Algorithm) -> SmallRun {
        SmallRun {
            step_nanoseconds: methods::step_nanoseconds(&self.given),
            searches: Searches::Own(FIXED_WIDTH),
        }
    }

    fn search(&self, run: &mut Run<'_>, options: &Options) -> Flow<StopReason> {
        methods::search(run, self, options)
    }

    fn extent(&self) -> Option<Extent> {
        exact::extent(self)
    }

    fn enumerate(&self, request: Request<'_>) -> Ranked {
        exact::search(self, request)
    }

    fn is_proof(&self, _: &[Vec<i32>]) -> bool {
        self.is_exact()
    }

    fn neighbourhood(&self, _: usize) -> Neighbourhood {
        let plant = &self.given;
        let choices = Values::between(0, plant.choices.len() as i64 - 1);
        Neighbourhood::new(vec![choices; plant.steps()], 20 * plant.steps())
    }

    fn usual_form(&self, solution: &[i32]) -> Vec<i32> {
        self.judged.by_starts(solution.to_vec())
    }

    fn pricer(&self, _: &Machine, _: &Options) -> Result<Option<Box<dyn Pricer>>> {
        Ok(None)
    }

    fn describe(&self, sense: &str) -> String {
        let plant = &self.given;
        let order = if plant.keeps_order { ", in one order" } else { "" };
        let (jobs, steps, machines) = (plant.jobs.len(), plant.steps(), plant.machines());
        format!(
            "{jobs} jobs with {steps} steps on {machines} machines{order}, {sense} {}",
            plant.objective
        )
    }

    fn measure(&self) -> String {
        self.given.objective.to_string()
    }

    fn fields(&self) -> Vec<(&'static str, String)> {
        vec![("criterion", self.measure())]
    }

    fn first_rows(&self, names: &Described) -> String {
        let plant = &self.given;
        let rows = plant.choices.iter().take(2 * SHOWN_ROWS).map(|choice| {
            let job = plant.job_of[choice.step];
            let step = step_name(names, self, job, choice.step - plant.steps_of(job).start);
            vec![
                names.item_name(job),
                step,
                names.place_name(choice.machine),
                choice.time.to_string(),
            ]
        });
        let header = ["job", "step", "machine", "time"].map(String::from).to_vec();
        aligned("The first steps", &std::iter::once(header).chain(rows).collect::<Vec<_>>())
    }

    fn table(&self, names: &Described, solution: &[i32]) -> SolutionTable {
        let columns = columns(self);
        let row = |it: Placement| {
            let cell = |&(heading, amount): &Column| match heading {
                "start" | "end" => names.moment(amount(&it)),
                _ => amount(&it).to_string(),
            };
            let own = [
                names.item_name(it.job),
                step_name(names, self, it.job, it.step),
                names.place_name(it.machine),
            ];
            own.into_iter().chain(columns.iter().map(cell)).collect()
        };
        let header =
            ["job", "step", "machine"].into_iter().chain(columns.iter().map(|column| column.0));
        (
            header.collect(),
            self.schedule(solution).expect("a result is valid").into_iter().map(row).collect(),
        )
    }

    fn picture(&self, names: &Described, solution: &[i32], _: usize) -> Markup {
        picture::gantt(names, self, solution)
    }

    fn write(&self) -> Option<String> {
        None
    }
}
