//! A long table, with a row for each step and choice of machine: its columns, and each job's rows.

use super::pieces::Timing;
use std::collections::HashSet;
use warpsearch_base::{Kind, Result};
use warpsearch_tables::ReadOptions;
use warpsearch_tables::table::headings::{Role, is_per_piece};
use warpsearch_tables::table::{Grid, Names, totals, words};
use warpsearch_tables::text::quoted;

/// Among several columns of names, these tell the jobs apart, the first before the others.
const JOB_WORDS: [&str; 2] = ["job jobs jobid", "order orders auftrag lot batch"];

#[derive(Clone, Copy)]
pub struct Columns {
    pub job: usize,
    pub machine: usize,
    pub timing: Timing,
    pub step: Option<usize>,
}

/// Merged cells, and a printed list, name a job or a machine only in the first of its rows.
pub fn continue_names(grid: &mut Grid<'_>, options: &ReadOptions) {
    let job = (0..grid.width).find(|&column| {
        grid.role(column) == Role::Name && !grid.headings.get(column).is_none_or(String::is_empty)
    });
    let machine = grid.headed(Role::Machine).or(grid.headed(Role::Step));
    let Some((job, machine)) = job.zip(machine) else { return };
    totals::remove_from_list(grid, machine, options);
    for (column, other) in [(job, machine), (machine, job)] {
        let blanks = (0..grid.height).filter(|&row| grid.is_empty(row, column)).count();
        if 2 * blanks >= grid.height.max(1)
            && !grid.cell(0, column).is_empty()
            && grid.column(other).all(|cell| !cell.is_empty())
            && 2 * grid.distinct(other) <= grid.height
        {
            grid.fill_down(column);
            grid.decisions.push(format!(
                "an empty cell in {} stands for the name above it",
                grid.label(column)
            ));
        }
    }
}

/// The columns that are not dropped.
struct Kept<'g, 'a> {
    grid: &'g Grid<'a>,
    columns: Vec<usize>,
}

impl Kept<'_, '_> {
    fn with(&self, role: Role) -> impl Iterator<Item = usize> + Clone {
        self.columns.iter().copied().filter(move |&column| self.grid.role(column) == role)
    }

    fn says(&self, column: usize, list: &str) -> bool {
        let own = self.grid.headings.get(column).map(|heading| words(heading)).unwrap_or_default();
        own.iter().any(|word| list.split(' ').any(|known| known == word))
    }

    fn repeats(&self, column: usize) -> bool {
        let count = self.grid.distinct(column);
        2 * count <= self.grid.height + 1 && count < self.grid.height
    }

    fn duration(&self) -> Option<usize> {
        let grid = self.grid;
        let is_headed =
            |&it: &usize| grid.role(it) == Role::Duration || self.says(it, "run runtime");
        let per_piece = self
            .columns
            .iter()
            .copied()
            .find(|&it| grid.headings.get(it).is_some_and(|it| is_per_piece(it)));
        per_piece.or(self.columns.iter().copied().filter(is_headed).find(|&it| !grid.is_setup(it)))
    }

    /// An operation's id may be headed like its step, but no two rows share it.
    fn step(&self, machine: usize) -> Option<usize> {
        let stages = self.with(Role::Machine).filter(|&column| self.says(column, "stage"));
        let steps = self.with(Role::Step).chain(stages).filter(|&column| column != machine);
        steps.min_by_key(|&it| {
            (!self.grid.is_numeric(it), self.grid.distinct(it) == self.grid.height)
        })
    }

    fn by_headings(&self) -> Option<[usize; 3]> {
        let grid = self.grid;
        let names = self.with(Role::Name).filter(|&column| !self.says(column, "unnamed index idx"));
        let names =
            names.filter(|&column| grid.headings.get(column).is_some_and(|it| !it.is_empty()));
        let machine = self
            .with(Role::Machine)
            .min_by_key(|&it| (!self.says(it, "machine"), self.says(it, "stage")))?;
        let rank = |&it: &usize| {
            (grid.distinct(it) == grid.height, JOB_WORDS.map(|list| !self.says(it, list)))
        };
        let (job, duration) = (names.min_by_key(rank)?, self.duration()?);
        // A row per job may name its line beside the times of several machines.
        let is_time =
            |column: usize| column != duration && grid.is_numeric(column) && !grid.is_setup(column);
        let is_wide = grid.distinct(job) == grid.height && self.with(Role::Unknown).any(is_time);
        (!is_wide).then_some([job, machine, duration])
    }

    /// The machines may be headed as operations, and the jobs or the times in an unknown way.
    fn by_repeats(&self) -> Option<[usize; 3]> {
        let grid = self.grid;
        let machine =
            self.with(Role::Machine).chain(self.with(Role::Step)).find(|&it| self.repeats(it))?;
        let others = || self.columns.iter().copied().filter(|&column| column != machine);
        let job = others()
            .filter(|&it| grid.role(it) == Role::Name || it == self.columns[0])
            .find(|&it| self.repeats(it))?;
        let is_free = |&it: &usize| {
            it != job && grid.role(it) == Role::Unknown && grid.is_numeric(it) && !grid.is_setup(it)
        };
        let free: Vec<usize> = others().filter(is_free).collect();
        Some([job, machine, self.duration().or((free.len() == 1).then(|| free[0]))?])
    }

    /// Two columns hold every pair of their values once.
    fn by_values(&self) -> Option<[usize; 3]> {
        let (grid, &[job, machine, duration]) = (self.grid, &self.columns[..]) else { return None };
        let (jobs, machines) = (grid.distinct(job), grid.distinct(machine));
        let pairs = || grid.column(job).zip(grid.column(machine)).collect::<HashSet<_>>().len();
        let is_square_of_numbers = jobs == machines
            && grid.headings.is_empty()
            && grid.is_numeric(job)
            && grid.is_numeric(machine);
        let is_whole = jobs > 1
            && machines > 1
            && jobs * machines == grid.height
            && pairs() == grid.height
            && grid.height > 4;
        (is_whole && !is_square_of_numbers && grid.is_numeric(duration))
            .then_some([job, machine, duration])
    }
}

impl Columns {
    /// As the user says, or by the headings. `None` if the table is no long one.
    pub fn find(grid: &Grid<'_>, options: &ReadOptions) -> Result<Option<Self>> {
        let dropped = grid.all_named(&options.drop).unwrap_or_default();
        let kept =
            Kept { grid, columns: (0..grid.width).filter(|it| !dropped.contains(it)).collect() };
        let given = grid
            .all_named(&options.columns)
            .ok()
            .and_then(|given| <[usize; 3]>::try_from(given).ok());
        let is_said = options.step.is_some() || options.kind == Some(Kind::JobShop);
        let is_long = |&[job, machine, _]: &[usize; 3]| {
            let has_names = !(grid.is_numeric(job) && grid.is_numeric(machine));
            is_said || has_names && (grid.width > 3 || options.kind == Some(Kind::FlowShop))
        };
        let found = given.filter(is_long).or_else(|| {
            kept.by_headings().or_else(|| kept.by_repeats()).or_else(|| kept.by_values())
        });
        let Some([job, machine, time]) = found.map(|found| given.unwrap_or(found)) else {
            return Ok(None);
        };
        let named =
            |name: &Option<String>| name.as_deref().map(|name| grid.named(name)).transpose();
        let setup = kept
            .columns
            .iter()
            .copied()
            .find(|&it| it != time && grid.is_setup(it) && grid.is_numeric(it));
        let timing = Timing { time, setup: named(&options.setup_time)?.or(setup) };
        Ok(Some(Self { job, machine, timing, step: named(&options.step)?.or(kept.step(machine)) }))
    }

    pub fn all(self) -> Vec<usize> {
        [self.job, self.machine, self.timing.time]
            .into_iter()
            .chain(self.timing.setup)
            .chain(self.step)
            .collect()
    }
}

pub struct Routes {
    pub jobs: Names,
    pub machines: Names,
    /// Of each row: its machine, and a number that rises from step to step.
    pub places: Vec<usize>,
    ranks: Vec<f64>,
    /// Of each job, in the order of its steps.
    pub rows: Vec<Vec<usize>>,
    /// The order of the steps is that of the rows.
    pub follows_rows: bool,
}

/// The 20 of `OP20`.
fn number_in(name: &str) -> Option<f64> {
    name.trim_start_matches(|c: char| !c.is_ascii_digit()).parse().ok()
}

impl Routes {
    pub fn read(grid: &Grid<'_>, Columns { job, machine, step, .. }: Columns) -> Result<Self> {
        for column in [job, machine].into_iter().chain(step) {
            if let Some(row) = (0..grid.height).find(|&row| grid.is_empty(row, column)) {
                return Err(grid.error(row, column, format!("{} is empty", grid.label(column))));
            }
        }
        let (mut jobs, mut machines) = (Names::default(), Names::default());
        let places: Vec<usize> = grid.column(machine).map(|name| machines.number(name)).collect();
        let (mut rows, mut current) = (Vec::<Vec<usize>>::new(), 0);
        for row in 0..grid.height {
            if row == 0 || grid.cell(row, job) != grid.cell(row - 1, job) {
                let usual = rows.first().map_or(0, Vec::len);
                current = jobs.number(grid.cell(row, job));
                rows.resize_with(jobs.names.len(), || {
                    Vec::with_capacity(usual.min(machines.names.len()))
                });
            }
            rows[current].push(row);
        }
        let numbers = match step {
            Some(column) if grid.is_numeric(column) => {
                Some((0..grid.height).map(|row| grid.number(row, column)).collect::<Result<_>>()?)
            }
            step => step.and_then(|column| grid.column(column).map(number_in).collect()),
        };
        let follows_rows = numbers.is_none();
        // A name that comes back after another is a second visit.
        let ranks = numbers.unwrap_or_else(|| {
            let mut ranks = vec![0.0; grid.height];
            for pair in rows.iter().flat_map(|own| own.windows(2)) {
                let is_choice = step
                    .is_some_and(|column| grid.cell(pair[0], column) == grid.cell(pair[1], column));
                ranks[pair[1]] = ranks[pair[0]] + f64::from(!is_choice);
            }
            ranks
        });
        rows.iter_mut().for_each(|own| own.sort_by(|&a, &b| ranks[a].total_cmp(&ranks[b])));
        let own = Self { jobs, machines, places, ranks, rows, follows_rows };
        let mut visits = vec![usize::MAX; own.machines.names.len()];
        for (visit, rows) in (0..own.rows.len()).flat_map(|job| own.steps(job)).enumerate() {
            if let Some(&row) = rows
                .iter()
                .find(|&&row| std::mem::replace(&mut visits[own.places[row]], visit) == visit)
            {
                let (job, name) = (quoted(grid.cell(row, job)), quoted(grid.cell(row, machine)));
                return Err(grid.error(
                    row,
                    machine,
                    format!("this step of {job} has the machine {name} twice"),
                ));
            }
        }
        Ok(own)
    }

    /// The rows of each of a job's steps.
    pub fn steps(&self, job: usize) -> impl Iterator<Item = &[usize]> {
        self.rows[job].chunk_by(|&a, &b| self.ranks[a] == self.ranks[b])
    }

    /// Says how the table was read.
    pub fn explain(&self, grid: &mut Grid<'_>, Columns { job, machine, timing, step }: Columns) {
        let [job, machine, time] = [job, machine, timing.time].map(|column| grid.label(column));
        grid.reading.push(format!("rows: one per operation, with the job in {job}, the machine in {machine} and the time in {time}"));
        for (first, second) in [&self.jobs, &self.machines].into_iter().filter_map(Names::alike) {
            let [first, second] = [first, second].map(quoted);
            grid.notes.push(format!("{first} and {second} are taken as different names; spell them alike if they are one"));
        }
        if let Some(column) = timing.setup {
            grid.decisions
                .push(format!("each step also takes the set-up in {}", grid.label(column)));
        }
        let has_choices =
            (0..self.rows.len()).any(|job| self.steps(job).any(|rows| rows.len() > 1));
        if let Some(column) = step.filter(|_| has_choices) {
            grid.decisions.push(format!(
                "a job's rows with the same {} are a choice of one machine",
                grid.label(column)
            ));
        }
    }
}
