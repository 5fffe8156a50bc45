//! What a table of set-ups is between: the jobs themselves, or their families.

use std::collections::{HashMap, HashSet};
use warpsearch_base::{Result, limits};
use warpsearch_tables::text::Text;

/// These stand for the state before the first job, unless a job or a family has the name.
const INITIAL: [&str; 10] =
    ["start", "initial", "init", "begin", "first", "idle", "none", "empty", "-", "0"];

/// The number of jobs, with their names and groupings.
pub type Jobs = warpsearch_tables::Described<usize>;

pub struct Classes {
    pub count: usize,
    pub of_job: Vec<usize>,
    /// The column of the jobs' table that holds their families.
    pub column: Option<String>,
    numbers: HashMap<String, usize>,
}

pub fn is_initial(name: &str) -> bool {
    name.is_empty() || INITIAL.iter().any(|word| word.eq_ignore_ascii_case(name))
}

impl Classes {
    /// A job goes by its name, or else by its number from 1.
    pub fn jobs(instance: &Jobs) -> Self {
        let count = instance.problem;
        let numbered = (0..count).map(|job| ((job + 1).to_string(), job));
        let named =
            instance.item_names.iter().cloned().enumerate().rev().map(|(job, name)| (name, job));
        Self {
            count,
            of_job: (0..count).collect(),
            column: None,
            numbers: numbered.chain(named).collect(),
        }
    }

    /// The families, if these `names` are not the jobs' own, and hold every value of one of their columns.
    pub fn families(instance: &Jobs, names: &[&str]) -> Option<Self> {
        let jobs: HashSet<&str> = instance.item_names.iter().map(String::as_str).collect();
        let mut numbers = HashMap::new();
        for &name in names {
            let next = numbers.len();
            numbers.entry(name.to_owned()).or_insert(next);
        }
        let are_jobs = names.iter().all(|name| jobs.contains(name));
        let grouping = instance
            .groupings
            .iter()
            .find(|it| !are_jobs && it.values.iter().all(|value| numbers.contains_key(value)))?;
        let of_job = grouping.values.iter().map(|value| numbers[value]).collect();
        Some(Self { count: numbers.len(), of_job, column: Some(grouping.label.clone()), numbers })
    }

    /// The families that no job has. One may be mistyped.
    pub fn unused(&self) -> Vec<&str> {
        let used: HashSet<usize> = self.of_job.iter().copied().collect();
        let unused = self.numbers.iter().filter(|(_, number)| !used.contains(number));
        let mut names: Vec<&str> = unused.map(|(name, _)| name.as_str()).collect();
        names.sort_unstable();
        names
    }

    pub fn number(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    /// As [`Classes::number`], with `count` for the initial state.
    pub fn number_before(&self, name: &str) -> Option<usize> {
        self.number(name).or(is_initial(name).then_some(self.count))
    }
}

pub struct Table {
    pub classes: Classes,
    /// 1 if it holds for all.
    pub machines: usize,
    /// By machine, the class before and the class after. The initial state comes last among those before.
    times: Vec<Option<f64>>,
    pub reading: &'static str,
    pub notes: Vec<String>,
}

impl Table {
    /// The searches lay out each class's set-ups before each job, on each of the `machines`.
    pub fn new(
        text: &Text,
        classes: Classes,
        machines: usize,
        reading: &'static str,
    ) -> Result<Self> {
        let count = classes
            .count
            .saturating_mul(machines)
            .saturating_mul(classes.count.max(classes.of_job.len()));
        limits::check_size(count, limits::SETUPS, "set-up times")
            .and_then(|()| limits::fit_in_memory(8 * count, 1, "the set-up times"))
            .map_err(|error| text.error(error))?;
        Ok(Self { classes, machines: 0, times: Vec::new(), reading, notes: Vec::new() })
    }

    fn place(&self, machine: usize, before: usize, after: usize) -> usize {
        (machine * (self.classes.count + 1) + before) * self.classes.count + after
    }

    /// False if it was given before.
    pub fn set(&mut self, machine: usize, before: usize, after: usize, time: f64) -> bool {
        self.machines = self.machines.max(machine + 1);
        self.times.resize(self.place(self.machines, 0, 0), None);
        let place = self.place(machine, before, after);
        self.times[place].replace(time).is_none()
    }

    /// 0 if it was not given.
    pub fn time(&self, machine: usize, before: Option<usize>, after: usize) -> f64 {
        let place = self.place(machine, before.unwrap_or(self.classes.count), after);
        self.times.get(place).copied().flatten().unwrap_or(0.0)
    }
}
