//! What a table of jobs holds besides their times: dates, weights and families.

use super::doubts;
use super::pieces::{self, Timing};
use crate::plant::format::Draft;
use crate::{FlowShop, JobShop};
use warpsearch_base::decimal::Arithmetic;
use warpsearch_base::{Objective, Result, limits};
use warpsearch_tables::table::cell::Cell;
use warpsearch_tables::table::dates::{self, Moment, Readings};
use warpsearch_tables::table::durations::Durations;
use warpsearch_tables::table::grid::Grid;
use warpsearch_tables::table::headings::Role;
use warpsearch_tables::table::units::Unit;
use warpsearch_tables::text::quoted;
use warpsearch_tables::{Calendar, Grouping, ReadOptions};

/// A spreadsheet counts more days than this up to any date of this century.
const LEAST_DAY_NUMBER: f64 = 36_000.0;

#[derive(Clone, Copy, Default)]
pub struct JobColumns {
    due: Option<usize>,
    release: Option<usize>,
    weight: Option<usize>,
}

/// What was read of the jobs.
pub struct Facts {
    /// Row by row, one for each timing.
    pub times: Vec<f64>,
    pub calendar: Option<Calendar>,
    release: Option<Vec<f64>>,
    due: Option<Vec<f64>>,
    weights: Option<Vec<f64>>,
}

impl Facts {
    pub fn flow_shop(self, machines: usize, times: Vec<f64>) -> Result<FlowShop> {
        let shop = self
            .release
            .into_iter()
            .try_fold(FlowShop::new(machines, times)?, FlowShop::with_release_dates)?;
        let shop = self.due.into_iter().try_fold(shop, FlowShop::with_due_dates)?;
        self.weights.into_iter().try_fold(shop, FlowShop::with_weights)
    }

    pub fn job_shop(self, draft: Draft) -> Result<JobShop> {
        let shop =
            self.release.into_iter().try_fold(JobShop::of(draft)?, JobShop::with_release_dates)?;
        let shop = self.due.into_iter().try_fold(shop, JobShop::with_due_dates)?;
        self.weights.into_iter().try_fold(shop, JobShop::with_weights)
    }
}

/// Any of these columns may hold the families that a table of set-ups names. `rows` has a row of each job.
pub fn groupings(
    grid: &Grid<'_>,
    columns: impl Iterator<Item = usize>,
    rows: &[usize],
) -> Vec<Grouping> {
    let grouping = |column: usize| Grouping {
        label: grid.label(column),
        values: rows.iter().map(|&row| grid.cell(row, column).to_owned()).collect(),
    };
    columns.map(grouping).collect()
}

/// Before any work on the cells.
pub fn check_size(grid: &Grid<'_>, jobs: usize) -> Result<()> {
    limits::check_size(jobs, limits::JOBS, "jobs").map_err(|error| grid.text.error_at_end(error))
}

impl JobColumns {
    pub fn find(grid: &Grid<'_>, options: &ReadOptions, taken: &[usize]) -> Result<Self> {
        let find = |given: &Option<String>, role: Role| match given {
            Some(name) => grid.named(name).map(Some),
            None => Ok((0..grid.width).find(|&column| {
                let has_values =
                    || grid.is_numeric(column) || (role != Role::Weight && grid.is_dated(column));
                grid.role(column) == role && !taken.contains(&column) && has_values()
            })),
        };
        Ok(Self {
            due: find(&options.due, Role::Due)?,
            release: find(&options.release, Role::Release)?,
            weight: find(&options.weights, Role::Weight)?,
        })
    }

    pub fn holds(&self, column: usize) -> bool {
        [self.due, self.release, self.weight].contains(&Some(column))
    }

    /// `rows` has a row of each job. With no `timings`, the times lie in another table, whose unit the grid has.
    pub fn read(
        self,
        grid: &mut Grid<'_>,
        options: &ReadOptions,
        timings: &[Timing],
        quantity: Option<usize>,
        rows: &[usize],
    ) -> Result<Facts> {
        let columns = &Timing::columns(timings);
        let Self { due, release, weight } = self.usable(grid, options, columns.first().copied())?;
        let roles = [(release, Role::Release), (due, Role::Due), (weight, Role::Weight)];
        let doubts =
            roles.map(|(column, role)| doubts::about(grid, options, column, role, columns));
        for doubt in doubts {
            grid.notes.extend(doubt?);
        }
        let (dated, counted): (Vec<usize>, Vec<usize>) =
            release.into_iter().chain(due).partition(|&column| grid.is_dated(column));
        let mut amounts = Durations::read(grid, columns, &counted, due)?;
        if let Some(unit) = grid.time_unit {
            let columns = amounts.columns.clone();
            amounts =
                Durations { columns, unit: Some(unit), values: amounts.into_unit(unit.seconds) };
        }
        grid.time_unit = amounts.unit;
        let start = options.start_date().map(dates::start).transpose()?;
        let calendar = start.map(|start| calendar(grid, start, amounts.unit)).transpose()?;
        if calendar.is_some() && !counted.is_empty() {
            let labels = grid.labels(counted.iter().copied());
            grid.notes.push(format!(
                "the numbers in {labels} are counted from the start; if they are a spreadsheet's dates, format them as dates"
            ));
        }
        let since =
            |(start, calendar): (Moment, Calendar)| since_start(grid, &dated, start, calendar.unit);
        let dates = start.zip(calendar).map_or(Ok(Vec::new()), since)?;
        let listed = |column: usize, blank: f64| -> Vec<f64> {
            let (among, values) = if dated.contains(&column) {
                (&dated, &dates)
            } else {
                (&amounts.columns, &amounts.values)
            };
            let at = among.iter().rposition(|&other| other == column).unwrap_or(0);
            rows.iter()
                .map(|row| values[row * among.len() + at])
                .map(|value| if value.is_nan() { blank } else { value })
                .collect()
        };
        let per_piece: Vec<bool> =
            timings.iter().map(|it| it.is_per_piece(grid, options)).collect();
        let quantities = pieces::quantities(grid, quantity)?;
        let rates =
            Timing::rates(timings, &per_piece, amounts.values.chunks(amounts.columns.len().max(1)));
        let each =
            quantities.iter().flat_map(|&quantity| std::iter::repeat_n(quantity, timings.len()));
        let times: Vec<f64> = rates.zip(each).map(|(rate, quantity)| rate.time(quantity)).collect();
        let total: f64 = times.iter().sum();
        for &column in counted.iter().filter(|_| calendar.is_none()) {
            let is_used =
                Some(column) == release || options.objective == Some(Objective::Tardiness);
            if is_used
                && listed(column, f64::MAX).iter().all(|&date| date > total.max(LEAST_DAY_NUMBER))
            {
                grid.notes.push(format!(
                    "all of {} lie beyond the sum of all times; if they are dates, write them as 2026-03-02 and give --start",
                    grid.label(column)
                ));
            }
        }
        let mut facts = Facts { times, calendar, release: None, due: None, weights: None };
        if let Some(column) = release {
            // A job that arrived before the start is there at the start.
            facts.release = Some(listed(column, 0.0).iter().map(|date| date.max(0.0)).collect());
            grid.decisions.push(format!("release dates: {}", grid.label(column)));
        }
        if let Some(column) = due {
            let (dates, is_wanted) =
                (listed(column, f64::INFINITY), options.objective == Some(Objective::Tardiness));
            let blanks = dates.iter().filter(|date| date.is_infinite()).count();
            let blanks = if blanks > 0 {
                format!(", with none for {blanks} of the jobs")
            } else {
                String::new()
            };
            let role = if is_wanted { "" } else { ", which count with --objective tardiness" };
            grid.decisions.push(format!("due dates: {}{blanks}{role}", grid.label(column)));
            facts.due = Some(dates);
        }
        if let Some(column) = weight {
            let weights =
                rows.iter().map(|&row| grid.number(row, column)).collect::<Result<_>>()?;
            facts.weights = Some(weights);
            let sum = if options.objective == Some(Objective::Flowtime) {
                "flowtime"
            } else {
                "tardiness"
            };
            grid.decisions.push(format!("weights in the {sum}: {}", grid.label(column)));
        }
        Ok(facts)
    }

    /// Without those that are not needed and cannot be read. `model` is a column of times.
    fn usable(
        mut self,
        grid: &mut Grid<'_>,
        options: &ReadOptions,
        model: Option<usize>,
    ) -> Result<Self> {
        let is_tardiness = options.objective == Some(Objective::Tardiness);
        for (column, is_needed) in
            [(&mut self.due, is_tardiness), (&mut self.release, options.release.is_some())]
        {
            let Some(dated) =
                column.take_if(|column| options.start_date().is_none() && grid.is_dated(*column))
            else {
                continue;
            };
            let cause = format!("{} holds calendar dates", grid.label(dated));
            if is_needed {
                return Err(grid.error(
                    0,
                    dated,
                    format!("{cause}; say when the schedule begins with --start"),
                ));
            }
            grid.notes.push(format!("{cause}, and is left out (change with --start)"));
        }
        let is_weighted_flowtime = options.objective == Some(Objective::Flowtime);
        if let Some(column) =
            self.weight.take_if(|_| is_weighted_flowtime && options.weights.is_none())
        {
            grid.notes.push(format!(
                "{} is not counted in the flowtime (change with --weights)",
                grid.label(column)
            ));
        }
        let is_like_times = |column: usize| {
            let has_unit = |cell: Cell, column: usize| {
                !matches!(cell, Cell::Number(_)) || grid.unit(column).is_some()
            };
            let model = model.unwrap_or(column);
            let usual = grid.kind(0, model);
            let is_like = |cell: Cell| {
                std::mem::discriminant(&cell) == std::mem::discriminant(&usual)
                    || (cell.value().is_some() && has_unit(cell, column) && has_unit(usual, model))
            };
            (grid.census(column).wholes == grid.height && matches!(usual, Cell::Number(_)))
                || grid.kinds(column).all(|cell| cell == Cell::Blank || is_like(cell))
        };
        let unused = [
            self.due.take_if(|&mut column| {
                !is_tardiness && !grid.is_dated(column) && !is_like_times(column)
            }),
            self.weight.take_if(|&mut column| {
                !is_tardiness
                    && !is_weighted_flowtime
                    && !grid.kinds(column).all(|cell| matches!(cell, Cell::Number(_)))
            }),
        ];
        for column in unused.into_iter().flatten() {
            grid.decisions
                .push(format!("left out: {}, which only the tardiness needs", grid.label(column)));
        }
        Ok(self)
    }
}

fn calendar(grid: &mut Grid<'_>, start: Moment, unit: Option<Unit>) -> Result<Calendar> {
    let Some(unit) = unit else {
        return Err(grid.error(
            0,
            0,
            "--start needs the unit of the times; put it in their headings, as in `cut (min)`",
        ));
    };
    let calendar = Calendar { start: start.local, unit: unit.seconds };
    grid.reading.push(format!("start: {}; the objective is in {}", calendar.date(0.0), unit.name));
    Ok(calendar)
}

/// The dates in these columns, row by row, as times. A blank is NaN.
fn since_start(
    grid: &mut Grid<'_>,
    columns: &[usize],
    start: Moment,
    unit: f64,
) -> Result<Vec<f64>> {
    let places: Vec<(usize, usize)> =
        (0..grid.height).flat_map(|row| columns.iter().map(move |&column| (row, column))).collect();
    let read =
        |&(row, column): &(usize, usize)| match (grid.kind(row, column), grid.date(row, column)) {
            (Cell::Blank, _) => Ok(None),
            (_, None) => Err(grid.error(
                row,
                column,
                format!("{} is no date", quoted(grid.cell(row, column))),
            )),
            (_, readings) => Ok(readings),
        };
    let readings = places.iter().map(read).collect::<Result<Vec<_>>>()?;
    // One date with a number above 12 settles the order for all.
    let fits =
        |order: &usize| readings.iter().flatten().all(|readings| readings.0[*order].is_some());
    let orders: Vec<usize> = (0..2).filter(fits).collect();
    let is_doubtful = |one: &Option<Readings>| {
        one.is_some_and(
            |one| if orders.is_empty() { one.0[0].is_none() } else { one.is_ambiguous() },
        )
    };
    if let Some(at) = readings.iter().position(is_doubtful).filter(|_| orders.len() != 1) {
        let (row, column) = places[at];
        return Err(grid.error(row, column, dates::ambiguity(grid.cell(row, column))));
    }
    if let Some(&(row, column)) = places.iter().find(|&&(row, column)| {
        let cell = grid.cell(row, column);
        let is_midnight = |it: Readings| {
            it.0.iter().flatten().all(|it| it.local.date().and_hms_opt(0, 0, 0) == Some(it.local))
        };
        !cell.contains(':') && grid.date(row, column).is_some_and(is_midnight)
    }) {
        grid.notes.push(format!(
            "a date with no time, such as {}, stands for the beginning of its day",
            quoted(grid.cell(row, column))
        ));
    }
    let moments: Vec<Option<Moment>> =
        readings.into_iter().map(|readings| readings?.0[*orders.first()?]).collect();
    let earliest =
        moments.iter().flatten().filter(|it| it.zone.is_some()).min_by_key(|it| it.local);
    let zone = start.zone.or(earliest.and_then(|earliest| earliest.zone));
    if let Some(zone) = zone.filter(|_| start.zone.is_none()) {
        grid.notes.push(format!(
            "the start has no time zone, so it is taken in {zone}, that of the earliest date (change with --start)"
        ));
    }
    let time = |moment: Moment| {
        let seconds = (moment.in_zone(zone) - start.local).num_milliseconds() as f64 / 1000.0;
        Arithmetic::default().quotient(seconds, unit)
    };
    Ok(moments.into_iter().map(|moment| moment.map_or(f64::NAN, time)).collect())
}
