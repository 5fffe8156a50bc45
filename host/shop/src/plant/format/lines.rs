//! The benchmarks' formats, which begin with the counts of jobs and machines.

use super::Draft;
use crate::JobShop;
use warpsearch_base::{Format, Kind, Result, limits};
use warpsearch_tables::text::{Row, Text};
use warpsearch_tables::{Described, ReadOptions};

/// A row of counts per stage is told from one of due dates by having none above this.
const MOST_PER_STAGE: f64 = 10.0;

/// The counts, on one line or on two, and the lines below them.
pub struct Body<'a> {
    pub header: Row<'a>,
    pub jobs: usize,
    pub machines: usize,
    pub rows: &'a [Row<'a>],
}

impl<'a> Body<'a> {
    pub fn new(header: Row<'a>, mut rows: &'a [Row<'a>]) -> Result<Self> {
        let mut counts: Vec<_> = header.tokens().take(2).map(|token| (header, token)).collect();
        if let ([_], [second, rest @ ..]) = (&counts[..], rows) {
            counts.extend(second.tokens().map(|token| (*second, token)));
            rows = rest;
        }
        let [jobs, machines] = counts[..] else {
            return Err(header.error("expected the numbers of jobs and machines"));
        };
        let (jobs, machines) = (
            header.whole(jobs.1, "the number of jobs")?,
            machines.0.whole(machines.1, "the number of machines")?,
        );
        limits::check_size(jobs.max(machines), limits::JOBS, "jobs or machines")
            .map_err(|error| header.error(error))?;
        Ok(Self { header, jobs, machines, rows })
    }

    /// Refuses any other number of rows.
    fn expect(&self, rows: &[Row<'_>], count: usize, what: &str) -> Result<()> {
        let line = self.header.line;
        match rows.get(count) {
            Some(row) => Err(row.error(format!(
                "there are more than the {count} {what} that line {line} promises"
            ))),
            None if rows.len() < count => Err(rows.last().unwrap_or(&self.header).error(format!(
                "the file ends after {} {what}, but line {line} promises {count}",
                rows.len()
            ))),
            None => Ok(()),
        }
    }

    /// From each job's steps, whose machines count from `usual` unless they show otherwise.
    fn shop(&self, jobs: Vec<(Row<'_>, Vec<Vec<[f64; 2]>>)>, usual: f64) -> Result<JobShop> {
        let has = |machine: f64| {
            jobs.iter().flat_map(|job| &job.1).flatten().any(|choice| choice[0] == machine)
        };
        let first = if has(0.0) {
            0.0
        } else if has(self.machines as f64) {
            1.0
        } else {
            usual
        };
        let mut draft = Draft::new(self.machines);
        for (row, steps) in &jobs {
            for choices in steps {
                for (at, &[machine, time]) in choices.iter().enumerate() {
                    if machine.fract() != 0.0
                        || !(0.0..self.machines as f64).contains(&(machine - first))
                    {
                        return Err(row.error(format!(
                            "{machine} is none of the {} machines, which count from {first}",
                            self.machines
                        )));
                    }
                    if time < 0.0 || choices[..at].iter().any(|other| other[0] == machine) {
                        return Err(row.error(if time < 0.0 {
                            "a processing time is negative"
                        } else {
                            "a step has one machine twice"
                        }));
                    }
                }
                draft.add_step(
                    choices.iter().map(|&[machine, time]| ((machine - first) as usize, time)),
                );
            }
            draft.end_job();
        }
        JobShop::of(draft).map_err(|error| self.header.error(error))
    }

    /// A line per job, with a machine and a time for each step. A negative machine ends it.
    pub fn pairs(&self) -> Result<JobShop> {
        self.expect(self.rows, self.jobs, "jobs")?;
        let job = |&row: &Row<'a>| match row.numbers()?.as_chunks::<2>() {
            (pairs, [])
                if pairs.iter().skip_while(|pair| pair[0] >= 0.0).all(|pair| pair[0] < 0.0) =>
            {
                Ok((
                    row,
                    pairs
                        .iter()
                        .take_while(|pair| pair[0] >= 0.0)
                        .map(|&pair| vec![pair])
                        .collect(),
                ))
            }
            _ => Err(row.error("expected pairs of a machine and a time")),
        };
        self.shop(self.rows.iter().map(job).collect::<Result<_>>()?, 0.0)
    }

    /// Taillard's: a line of times for each job, and then one of machines for each.
    fn two_tables(&self) -> Result<JobShop> {
        self.expect(self.rows, 2 * self.jobs, "lines of times and of machines")?;
        let job = |(&times, &machines): (&Row<'a>, &Row<'a>)| {
            let pairs =
                self.sized(machines, "machines")?.into_iter().zip(self.sized(times, "times")?);
            Ok((machines, pairs.map(|pair| vec![pair.into()]).collect()))
        };
        self.shop(
            self.rows.iter().zip(&self.rows[self.jobs..]).map(job).collect::<Result<_>>()?,
            1.0,
        )
    }

    /// A line per job: its number of steps, and for each the number of choices and their pairs.
    fn flexible(&self) -> Result<JobShop> {
        self.expect(self.rows, self.jobs, "jobs")?;
        let job = |&row: &Row<'a>| {
            let (numbers, mut steps) = (row.numbers()?, Vec::new());
            let (&count, mut rest) = numbers.split_first().unwrap_or((&0.0, &[]));
            while let [choices, after @ ..] = rest {
                let own = after
                    .split_at_checked((2.0 * choices) as usize)
                    .filter(|_| *choices >= 1.0 && choices.fract() == 0.0);
                let (pairs, later) = own.ok_or_else(|| row.error(format!("step {} does not have the {choices} machines with their times that it promises", steps.len() + 1)))?;
                steps.push(pairs.as_chunks().0.to_vec());
                rest = later;
            }
            match steps.len() as f64 == count {
                true => Ok((row, steps)),
                false => {
                    Err(row
                        .error(format!("the job promises {count} steps, but has {}", steps.len())))
                }
            }
        };
        self.shop(self.rows.iter().map(job).collect::<Result<_>>()?, 1.0)
    }

    fn sized(&self, row: Row<'_>, what: &str) -> Result<Vec<f64>> {
        match row.numbers()? {
            numbers if numbers.len() != self.machines => Err(row.error(format!(
                "expected {} {what}, but there are {}",
                self.machines,
                numbers.len()
            ))),
            numbers if numbers.iter().any(|&it| it < 0.0) => {
                Err(row.error(format!("one of the {what} is negative")))
            }
            numbers => Ok(numbers),
        }
    }

    /// The first line below the counts, which has so many more.
    fn counts(&self, length: usize, what: &str) -> Result<Vec<usize>> {
        let row = self.rows.first().unwrap_or(&self.header);
        let counts =
            row.tokens().map(|token| row.whole(token, what)).collect::<Result<Vec<_>>>()?;
        match counts.len() == length
            && counts.iter().all(|count| (1..=limits::JOBS).contains(count))
            && !self.rows.is_empty()
        {
            true => Ok(counts),
            false => Err(row.error(format!("expected {what}: {length} numbers from 1 on"))),
        }
    }

    /// The machines of each stage, and a line of times for each job.
    fn stages(&self) -> Result<JobShop> {
        let counts = self.counts(self.machines, "the machines of each stage")?;
        self.expect(&self.rows[1..], self.jobs, "jobs")?;
        let machines: usize = counts.iter().sum();
        limits::check_size(
            machines.saturating_mul(self.jobs),
            limits::OPERATIONS,
            "choices of a machine",
        )
        .map_err(|error| self.rows[0].error(error))?;
        let mut draft = Draft::new(machines);
        for &row in &self.rows[1..] {
            let mut machines = 0..;
            for (time, &count) in self.sized(row, "times")?.into_iter().zip(&counts) {
                draft.add_step(machines.by_ref().take(count).map(|machine| (machine, time)));
            }
            draft.end_job();
        }
        JobShop::of(draft).map_err(|error| self.header.error(error))
    }

    /// The steps of each job, and a line for each step with each machine's time, where 0 means that it cannot.
    fn steps(&self) -> Result<JobShop> {
        let counts = self.counts(self.jobs, "the steps of each job")?;
        self.expect(&self.rows[1..], counts.iter().sum(), "steps")?;
        let (mut draft, mut rows) = (Draft::new(self.machines), self.rows[1..].iter());
        for count in counts {
            for &row in rows.by_ref().take(count) {
                let times = self.sized(row, "times")?;
                if times.iter().all(|&time| time == 0.0) {
                    return Err(row.error("no machine can do this step"));
                }
                draft.add_step(times.into_iter().enumerate().filter(|choice| choice.1 > 0.0));
            }
            draft.end_job();
        }
        JobShop::of(draft).map_err(|error| self.header.error(error))
    }

    fn read(&self, format: Format) -> Result<JobShop> {
        match format {
            Format::Fjs => self.flexible(),
            Format::Stages => self.stages(),
            Format::Steps => self.steps(),
            _ => self.pairs(),
        }
    }

    /// Rows of one or two numbers for each machine may be a flow shop's, whose reader looks at the
    /// routes. A few of another length among them are slips.
    fn is_mostly_rectangular(&self) -> bool {
        let count =
            |width: usize| self.rows.iter().filter(|row| row.tokens().count() == width).count();
        let is_closed =
            |row: &Row<'_>| row.tokens().last().is_some_and(|token| token.starts_with('-'));
        2 * count(self.machines).max(count(2 * self.machines)) >= self.rows.len()
            && !self.rows.iter().any(is_closed)
    }
}

/// The format, if the file is one of these. One that is damaged should still be told by its name or its shape.
pub fn detect(text: &Text, options: &ReadOptions) -> Option<Format> {
    if text.has_extension("fjs") {
        return Some(Format::Fjs);
    }
    let mut rows = text.numeric_rows();
    let header = rows.next().filter(|row| row.tokens().nth(3).is_none())?;
    // Lists of edges and couplings, which may be huge, have no more than three numbers in a row.
    let is_split = header.tokens().nth(1).is_none() && rows.peek()?.tokens().nth(1).is_none();
    let is_wanted = options.kind == Some(Kind::JobShop);
    let may_be =
        is_split || is_wanted || rows.clone().take(50).any(|row| row.tokens().nth(3).is_some());
    if !may_be
        || !is_wanted && (options.kind.is_some() || header.tokens().count() == 1 && !is_split)
    {
        return None;
    }
    let rows: Vec<Row<'_>> = rows.collect();
    let body = Body::new(header, &rows).ok()?;
    let first = body.rows.first()?.numbers().ok()?;
    let has_few = first.iter().all(|count| (1.0..=MOST_PER_STAGE).contains(count));
    let is_staged = body.rows.len() == body.jobs + 1
        && first.len() == body.machines
        && (has_few || first.len() != body.jobs);
    let candidates = match body.rows.len() == body.jobs {
        true if body.is_mostly_rectangular() && !is_wanted => return None,
        true => [Format::Fjs, Format::JobShop],
        false if is_staged => [Format::Stages; 2],
        false => [Format::Steps; 2],
    };
    candidates.into_iter().find(|&format| body.read(format).is_ok())
}

/// True for Taillard's job shops, which list each job's machines below the times.
pub fn has_two_tables(text: &Text) -> bool {
    let mut rows = text
        .rows()
        .skip_while(|row| !row.text.trim_end_matches([' ', ':']).eq_ignore_ascii_case("machines"));
    let is_route = |mut route: Vec<f64>| {
        route.sort_by(f64::total_cmp);
        route.len() > 1 && warpsearch_tables::table::counts_up(route.into_iter())
    };
    rows.nth(1).is_some_and(|row| row.numbers().is_ok_and(is_route))
        && rows.next().is_some_and(Row::is_numeric)
}

pub fn described(name: String, shop: JobShop, header: Row<'_>) -> Described<JobShop> {
    let (jobs, machines) = (shop.given.jobs.len(), shop.given.machines());
    let reading = vec![format!(
        "line {}: {jobs} jobs on {machines} machines, with {} steps below",
        header.line,
        shop.given.steps()
    )];
    Described { reading, ..Described::new(name, shop) }
}

pub fn read(text: &Text, format: Format, options: &ReadOptions) -> Result<Described<JobShop>> {
    let is_tabled = has_two_tables(text);
    let rows: Vec<Row<'_>> =
        text.numeric_rows().filter(|row| !is_tabled || row.is_numeric()).collect();
    let (mut bodies, mut rest) = (Vec::new(), &rows[..]);
    while let [header, after @ ..] = rest {
        let mut body = Body::new(*header, after)?;
        (body.rows, rest) = body
            .rows
            .split_at_checked(2 * body.jobs)
            .filter(|_| is_tabled)
            .unwrap_or((body.rows, &[]));
        bodies.push(body);
    }
    let mut names: Vec<String> = match bodies.len() {
        0 => return Err(text.error_at_end("no line gives the numbers of jobs and machines")),
        1 => vec![text.stem()],
        count => (1..=count).map(|number| format!("{}-{number}", text.stem())).collect(),
    };
    let (index, note) = options.choose(text, &names)?;
    let shop = if is_tabled { bodies[index].two_tables() } else { bodies[index].read(format) }?;
    Ok(Described {
        assumptions: Vec::from_iter(note),
        ..described(names.swap_remove(index), shop, bodies[index].header)
    })
}
