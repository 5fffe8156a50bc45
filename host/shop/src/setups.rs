//! Set-up times between the families of jobs.

/// A job may be a family of its own.
#[derive(Clone, Debug, Default)]
pub struct Setups {
    pub families: usize,
    /// Of each job.
    pub family: Vec<usize>,
    /// Of each machine. Machines may share one.
    pub table: Vec<usize>,
    /// By table, the family before and the family after, or empty.
    pub between: Vec<f64>,
    /// By table and the family that comes first, or empty.
    pub initial: Vec<f64>,
}

impl Setups {
    /// With a family for each job, a table for each machine, and no times yet.
    pub fn by_job(jobs: usize, machines: usize) -> Self {
        let (family, table) = ((0..jobs).collect(), (0..machines).collect());
        Self { families: jobs, family, table, ..Self::default() }
    }

    pub fn exist(&self) -> bool {
        !self.between.is_empty() || !self.initial.is_empty()
    }

    pub fn times(&self) -> impl Iterator<Item = f64> + Clone {
        self.between.iter().chain(&self.initial).copied()
    }

    /// Between two families. The one after the last stands for the initial state.
    pub fn time(&self, machine: usize, before: usize, after: usize) -> f64 {
        let (table, count) = (self.table.get(machine).map_or(0, |&it| it), self.families);
        let time = match before < count {
            true => self.between.get((table * count + before) * count + after),
            false => self.initial.get(table * count + after),
        };
        time.copied().unwrap_or(0.0)
    }

    /// `None` stands for the initial state.
    pub fn family_of(&self, job: Option<usize>) -> usize {
        job.and_then(|job| self.family.get(job).copied()).unwrap_or(self.families)
    }
}
