//! A plan as a table, from any source: it is checked as it stands, or is the start of a new one.

use super::floor::Floor;
use super::model::{Plant, Slot};
use super::{JobShop, step_name};
use std::collections::{HashMap, VecDeque};
use warpsearch_base::{Result, Value};
use warpsearch_tables::table::dates::Readings;
use warpsearch_tables::table::{Role, words};
use warpsearch_tables::text::{Row, Text, quoted};
use warpsearch_tables::{Described, spreadsheet};

/// Times that differ by no more than this share of their size are the same, and so are dates within a second.
const ROUNDING: f64 = 1e-9;
/// The rows that may stand above the header.
const MOST_TITLES: usize = 4;

/// A row of the table.
pub struct Entry<'a> {
    row: Row<'a>,
    pub job: String,
    step: Option<String>,
    machine: String,
    /// In the shop's unit, from its start.
    pub start: f64,
    end: f64,
}

/// A workbook's cell loses its line breaks, so names are compared by their words.
pub fn spaced(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A program may write the step 10 as `10.0`.
fn whole(step: String) -> String {
    step.strip_suffix(".0").map(String::from).unwrap_or(step)
}

/// Those of the job, the machine, the start and the end, and that of the step if there is one.
type Columns = ([usize; 4], Option<usize>);

fn columns(header: Row<'_>) -> Option<Columns> {
    let cells = header.cells();
    let with =
        |role: Role| cells.iter().position(|cell| !cell.is_empty() && Role::of(cell) == role);
    let saying = |list: [&str; 2]| {
        cells.iter().position(|cell| words(cell).iter().any(|word| list.contains(&&**word)))
    };
    let job = saying(["job", "order"]).or(with(Role::Name))?;
    Some((
        [job, with(Role::Machine)?, saying(["start", "begin"])?, saying(["end", "finish"])?],
        with(Role::Step),
    ))
}

/// The header's line, and its columns.
fn header(text: &Text) -> Option<(usize, Columns)> {
    let mut rows = text.rows().filter(|row| !row.is_marked()).take(MOST_TITLES + 1);
    rows.find_map(|row| Some((row.line, columns(row)?)))
}

pub fn is_in(text: &Text) -> bool {
    header(text).is_some()
}

pub fn has_steps(text: &Text) -> bool {
    header(text).is_some_and(|(_, (_, step))| step.is_some())
}

/// `text` must have its remarks as rows, since a job's name may start like one.
pub fn entries<'a>(text: &'a Text, names: &Described) -> Result<Vec<Entry<'a>>> {
    let (line, ([job, machine, start, end], step)) = header(text).ok_or_else(|| {
        text.error("line 1: a plan needs the columns `job`, `machine`, `start` and `end`")
    })?;
    let entry = |row: Row<'a>| {
        let cells = row.cells();
        let cell = |column: usize| {
            cells
                .get(column)
                .map(|it| &**it)
                .filter(|it| !it.is_empty())
                .ok_or_else(|| row.error("expected a job, a machine, a start and an end"))
        };
        let name = |column: usize| cell(column).map(|name| spaced(&spreadsheet::original(name)));
        let time = |column: usize| match (
            Readings::of(cell(column)?).filter(|_| !row.is_number(&cells[column])),
            names.calendar,
        ) {
            (None, _) => row.number(cell(column)?),
            (Some(date), _) if date.is_ambiguous() => {
                Err(row.error(warpsearch_tables::table::dates::ambiguity(cell(column)?)))
            }
            (Some(Readings([Some(date), _] | [_, Some(date)])), Some(calendar)) => {
                Ok((date.local - calendar.start).as_seconds_f64() / calendar.unit)
            }
            _ => Err(row.error("the plan has dates; say when the schedule begins with --start")),
        };
        Ok(Entry {
            row,
            job: name(job)?,
            step: step.map(name).transpose()?.map(whole),
            machine: name(machine)?,
            start: time(start)?,
            end: time(end)?,
        })
    };
    let rows = text.lines().filter(|row| row.line > line);
    rows.filter(|row| !row.is_marked() || entry(*row).is_ok()).map(entry).collect()
}

/// The rows that name a choice of the shop, by their starts.
pub struct Plan<'a> {
    placed: Vec<(usize, Entry<'a>)>,
    /// The others, and what the shop lacks of each.
    strange: Vec<(Entry<'a>, String)>,
}

impl<'a> Plan<'a> {
    pub fn new(mut entries: Vec<Entry<'a>>, shop: &JobShop, names: &Described) -> Self {
        let (plant, has_steps) = (&shop.given, entries.first().is_some_and(|it| it.step.is_some()));
        let machines: Vec<String> =
            (0..plant.machines()).map(|it| spaced(&names.place_name(it))).collect();
        // Jobs may share a name, and a job may come back to a machine, so each name has a queue.
        let mut queues = HashMap::<(String, String), VecDeque<usize>>::new();
        for job in 0..plant.jobs.len() {
            for (number, step) in plant.steps_of(job).enumerate() {
                let mut queue = |key: String| {
                    queues.entry((spaced(&names.item_name(job)), key)).or_default().push_back(step)
                };
                match has_steps {
                    true => queue(whole(spaced(&step_name(names, shop, job, number)))),
                    false => plant.choices[plant.choices_of(step)]
                        .iter()
                        .for_each(|it| queue(machines[it.machine].clone())),
                }
            }
        }
        entries.sort_by(|a, b| a.start.total_cmp(&b.start));
        let (mut own, mut is_placed) =
            (Self { placed: Vec::new(), strange: Vec::new() }, vec![false; plant.steps()]);
        for entry in entries {
            let queue = queues.get_mut(&(
                entry.job.clone(),
                entry.step.as_ref().unwrap_or(&entry.machine).clone(),
            ));
            let is_known = queue.is_some();
            let step = queue.and_then(|queue| {
                std::iter::from_fn(|| queue.pop_front()).find(|&step| !is_placed[step])
            });
            let is_there =
                |&choice: &usize| machines[plant.choices[choice].machine] == entry.machine;
            match step.map(|step| (step, plant.choices_of(step).find(is_there))) {
                Some((step, Some(choice))) => {
                    is_placed[step] = true;
                    own.placed.push((choice, entry));
                }
                Some(_) => {
                    own.strange.push((entry, "this step cannot be done on this machine".into()))
                }
                None if is_known => own.strange.push((entry, "this step has a row already".into())),
                None => {
                    let fault =
                        format!("the shop has no such step of a job {}", quoted(&entry.job));
                    own.strange.push((entry, fault));
                }
            }
        }
        own
    }

    /// The shop in which the steps stay where they are that have begun before its start.
    pub fn with_begun(&self, shop: &JobShop, names: &Described) -> Result<JobShop> {
        let (plant, mut floor, mut begun) = (&shop.given, Floor::new(&shop.given), Vec::new());
        let mut past: Vec<_> =
            self.placed.iter().filter(|(_, entry)| entry.start < names.now).collect();
        past.sort_by_key(|(choice, _)| *choice);
        for &(choice, Entry { row, start, end, ref job, .. }) in past {
            let own = plant.job_of_choice(choice);
            if plant.choices[choice].step != floor.next[own] || end < start {
                let fault = if end < start {
                    "ends before it starts"
                } else {
                    "has begun before the start, but an earlier one has not"
                };
                return Err(row.error(format!("this step of {} {fault}", quoted(job))));
            }
            floor.next[own] += 1;
            begun.push((choice, Slot { setup: 0.0, start, end }));
        }
        if let Some((entry, fault)) = self.strange.iter().find(|(it, _)| {
            it.start < names.now
                && it.end > names.now
                && self.placed.iter().any(|own| own.1.job == it.job)
        }) {
            return Err(entry.row.error(format!("{fault}, but it is under way at the start")));
        }
        // A job's steps keep their order, whatever the times say.
        let mut latest = vec![f64::MIN; plant.jobs.len()];
        let mut keyed: Vec<_> = begun
            .into_iter()
            .map(|(choice, slot): (usize, Slot)| {
                let latest = &mut latest[plant.job_of_choice(choice)];
                *latest = latest.max(slot.start);
                (*latest, (choice, slot))
            })
            .collect();
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        shop.clone().changed(|plant| plant.begun = keyed.into_iter().map(|it| it.1).collect())
    }

    /// As near to the plan as the shop allows. The jobs that it lacks come last.
    pub fn solution(&self, shop: &JobShop) -> Vec<i32> {
        let (plant, mut placed) = (
            &shop.given,
            Vec::from_iter(self.placed.iter().map(|(choice, it)| (it.start, *choice))),
        );
        // A step that starts before an earlier one of its job waits for that.
        placed.sort_by_key(|it| it.1);
        for at in 1..placed.len() {
            if plant.job_of_choice(placed[at - 1].1) == plant.job_of_choice(placed[at].1) {
                placed[at].0 = placed[at].0.max(placed[at - 1].0);
            }
        }
        placed.sort_by(|a, b| a.0.total_cmp(&b.0));
        shop.judged
            .by_starts(shop.completed(&Vec::from_iter(placed.into_iter().map(|it| it.1 as i32))))
    }

    /// What a new plan makes of it.
    pub fn notes(&self, shop: &JobShop, names: &Described) -> Vec<String> {
        let under_way = self
            .strange
            .iter()
            .filter(|(it, _)| it.start < names.now && it.end > names.now)
            .count();
        let counts = [
            (
                shop.given.begun.len(),
                "steps that have begun before the start, and stay where they are",
            ),
            (shop.given.steps() - self.placed.len(), "new steps"),
            (
                self.strange.len(),
                "rows that are left out, since the shop has no such step or choice",
            ),
            (
                under_way,
                "such rows that are under way at the start, whose machines are taken as free",
            ),
        ];
        counts
            .into_iter()
            .filter(|count| count.0 > 0)
            .map(|(count, fact)| format!("{fact}: {count}"))
            .collect()
    }

    /// Its objective as it stands, and the rules that it breaks. It must have a row for each step, and no other.
    pub fn verdict(
        &self,
        shop: &JobShop,
        names: &Described,
        text: &Text,
    ) -> Result<(Value, Vec<String>)> {
        if let Some((entry, fault)) = self.strange.iter().min_by_key(|(entry, _)| entry.row.line) {
            return Err(entry.row.error(fault));
        }
        let (plant, mut entries) = (&*shop.given, vec![None; shop.given.steps()]);
        self.placed
            .iter()
            .for_each(|(choice, entry)| entries[plant.choices[*choice].step] = Some(entry));
        let named = |step: usize| {
            let job = plant.job_of[step];
            format!(
                "step {} of {}",
                step_name(names, shop, job, step - plant.steps_of(job).start),
                quoted(&names.item_name(job))
            )
        };
        if let Some(step) = entries.iter().position(Option::is_none) {
            return Err(text.error_at_end(format!("the plan has no row for {}", named(step))));
        }
        let entries: Vec<&Entry<'_>> = entries.into_iter().flatten().collect();
        let second = names.calendar.map_or(0.0, |calendar| 1.0 / calendar.unit);
        let slack = |time: f64| second.max(ROUNDING * time.abs());
        let (mut broken, mut last) = (Vec::new(), vec![None; plant.machines()]);
        let next = Floor::new(plant).next;
        for (choice, entry) in &self.placed {
            let (own, job) = (plant.choices[*choice], plant.job_of_choice(*choice));
            let before = if own.time > 0.0 { last[own.machine].replace(own.step) } else { None };
            let earlier = (own.step > plant.steps_of(job).start).then(|| entries[own.step - 1].end);
            let faults = faults(
                plant,
                *choice,
                entry,
                earlier,
                before.map(|step| (step, entries[step].end)),
                slack(entry.end),
            );
            let faults = faults.into_iter().filter(|fault| fault.0 && own.step >= next[job]);
            broken.extend(
                faults.map(|fault| {
                    format!("line {}: {} {}", entry.row.line, named(own.step), fault.1)
                }),
            );
        }
        let (solution, factor) =
            (self.solution(shop), if shop.scale.exact { shop.scale.factor } else { 1.0 });
        broken.extend(warpsearch_base::merit::Judge::violated(shop, &solution));
        let mut ends = shop.judged.ends(&solution);
        for (job, end) in ends.iter_mut().enumerate() {
            let stated = plant.steps_of(job).last().map(|step| entries[step].end);
            *end = stated
                .filter(|stated| (stated - *end / factor).abs() > slack(*stated))
                .map_or(*end, |it| it * factor);
        }
        let is_whole = ends.iter().all(|end| (end - end.round()).abs() <= ROUNDING * end.abs());
        let objective = match is_whole || !shop.scale.exact {
            true if shop.scale.exact => {
                shop.objective_of(&Vec::from_iter(ends.iter().map(|end| end.round())))
            }
            _ => shop.unscaled().objective_of(&Vec::from_iter(ends.iter().map(|end| end / factor))),
        };
        Ok((objective, broken))
    }
}

/// What may be wrong with a step, after the end of the `earlier` one of its job and the one `before` it on its machine.
fn faults(
    plant: &Plant,
    choice: usize,
    entry: &Entry<'_>,
    earlier: Option<f64>,
    before: Option<(usize, f64)>,
    slack: f64,
) -> [(bool, &'static str); 5] {
    let (own, job, setups) = (plant.choices[choice], plant.job_of_choice(choice), &plant.setups);
    let clock =
        |time: f64| plant.hours.as_ref().map_or(time, |hours| hours.reading(own.machine, time));
    let free = before.map_or(0.0, |before| before.1).max(plant.free[own.machine]);
    let setup = setups.time(
        own.machine,
        setups.family_of(before.map(|it| plant.job_of[it.0])),
        setups.family_of(Some(job)),
    );
    let overlaps = before.is_some_and(|before| entry.start + slack < before.1);
    [
        (entry.start + slack < plant.jobs[job].release, "starts before its job is released"),
        (
            earlier.is_some_and(|end| entry.start + slack < end),
            "starts before the step before it ends",
        ),
        (overlaps, "starts while its machine is busy"),
        (
            own.time > 0.0
                && setup > 0.0
                && !overlaps
                && clock(entry.start) + slack < clock(free) + setup,
            "starts before its machine is set up",
        ),
        (
            clock(entry.end) - clock(entry.start) + slack < own.time,
            "has less working time than it takes",
        ),
    ]
}
