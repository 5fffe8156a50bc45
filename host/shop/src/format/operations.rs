//! A flow shop from a long table, with a row per operation: job, machine and duration.

use super::job_columns::{JobColumns, groupings};
use crate::FlowShop;
use std::collections::HashSet;
use warpsearch_base::{Kind, Result};
use warpsearch_tables::table::grid::Grid;
use warpsearch_tables::table::headings::Role;
use warpsearch_tables::table::names::Names;
use warpsearch_tables::text::quoted;
use warpsearch_tables::{Described, ReadOptions};

#[derive(Clone, Copy)]
pub struct Columns {
    job: usize,
    machine: usize,
    duration: usize,
    step: Option<usize>,
}

fn distinct(grid: &Grid<'_>, column: usize) -> usize {
    grid.column(column).collect::<HashSet<_>>().len()
}

/// Merged cells, and a printed list, name a job or a machine only in the first of its rows.
pub fn continue_names(grid: &mut Grid<'_>) {
    let job = (0..grid.width).find(|&column| {
        grid.role(column) == Role::Name && !grid.headings.get(column).is_none_or(String::is_empty)
    });
    let machine = grid.headed(Role::Machine).or(grid.headed(Role::Step));
    let Some((job, machine)) = job.zip(machine) else { return };
    for (column, other) in [(job, machine), (machine, job)] {
        let blanks = grid.column(column).filter(|cell| cell.is_empty()).count();
        if 2 * blanks >= grid.height.max(1)
            && !grid.cell(0, column).is_empty()
            && grid.column(other).all(|cell| !cell.is_empty())
            && 2 * distinct(grid, other) <= grid.height
        {
            grid.fill_down(column);
            grid.decisions.push(format!(
                "an empty cell in {} stands for the name above it",
                grid.label(column)
            ));
        }
    }
}

impl Columns {
    /// By the headings, or else by two columns that hold every pair of their values once.
    pub fn find(grid: &Grid<'_>) -> Option<Self> {
        let repeats = |column: &usize| {
            2 * distinct(grid, *column) <= grid.height + 1 && distinct(grid, *column) < grid.height
        };
        let is_free = |column: &usize| {
            matches!(grid.role(*column), Role::Unknown | Role::Duration) && grid.is_numeric(*column)
        };
        let (step, machine) = (grid.headed(Role::Step), grid.headed(Role::Machine));
        let headed = || {
            let machine = machine.or(step).filter(repeats)?;
            let job = (0..grid.width)
                .filter(|&column| {
                    column != machine && (grid.role(column) == Role::Name || column == 0)
                })
                .find(repeats)?;
            let free: Vec<usize> = (0..grid.width)
                .filter(|column| ![job, machine].contains(column) && is_free(column))
                .collect();
            let duration = grid.headed(Role::Duration).or((free.len() == 1).then(|| free[0]))?;
            Some(Self { job, machine, duration, step: step.filter(|&step| step != machine) })
        };
        let by_values = || {
            let (jobs, machines) = (distinct(grid, 0), distinct(grid, 1));
            let pairs = grid.column(0).zip(grid.column(1)).collect::<HashSet<_>>().len();
            let is_square_of_numbers = jobs == machines
                && grid.headings.is_empty()
                && grid.is_numeric(0)
                && grid.is_numeric(1);
            let is_whole = jobs > 1
                && machines > 1
                && jobs * machines == grid.height
                && pairs == grid.height
                && grid.height > 4;
            (is_whole && !is_square_of_numbers).then_some(Self {
                job: 0,
                machine: 1,
                duration: 2,
                step: None,
            })
        };
        headed().or_else(|| (grid.width == 3 && grid.is_numeric(2)).then(by_values).flatten())
    }
}

pub fn read(
    mut grid: Grid<'_>,
    columns: Columns,
    options: &ReadOptions,
) -> Result<Described<FlowShop>> {
    let Columns { job, machine, duration, step } = match grid.all_named(&options.columns)?[..] {
        [job, machine, duration] => Columns { job, machine, duration, ..columns },
        _ => columns,
    };
    let (mut jobs, mut machines) = (Names::default(), Names::default());
    let mut routes: Vec<Vec<usize>> = Vec::new();
    let places: Vec<usize> = grid.column(machine).map(|name| machines.number(name)).collect();
    for row in 0..grid.height {
        let job = jobs.number(grid.cell(row, job));
        routes.resize(routes.len().max(job + 1), Vec::new());
        routes[job].push(row);
    }
    if let Some(steps) = step.and_then(|column| grid.values(column)) {
        routes.iter_mut().for_each(|route| route.sort_by(|&a, &b| steps[a].total_cmp(&steps[b])));
    }
    let visits = |route: &[usize]| route.iter().map(|&row| places[row]).collect::<Vec<_>>();
    for (route, name) in routes.iter().zip(&jobs.names) {
        if route.len() != machines.names.len()
            || visits(route).iter().collect::<HashSet<_>>().len() != route.len()
        {
            return Err(grid.error(route[route.len() - 1], 0, format!("job {} must have one row for each of the {} machines; write 0 for one that it skips", quoted(name), machines.names.len())));
        }
    }
    let mut order = visits(&routes[0]);
    if let Some(route) = routes.iter().find(|route| visits(route) != order) {
        if step.is_some() || options.kind != Some(Kind::FlowShop) {
            let advice = if step.is_some() {
                ""
            } else {
                " (if the rows are merely out of order, say --problem flowshop)"
            };
            return Err(grid.error(route[0], 0, format!("this job visits the machines in another order than the first: that is a job shop, not a flow shop{advice}")));
        }
        let number = |machine: usize| {
            machines.names[machine]
                .trim_start_matches(|c: char| !c.is_ascii_digit())
                .parse::<u64>()
                .ok()
        };
        order.sort_by_key(|&machine| number(machine));
        grid.notes.push("the jobs list the machines in different orders, so their numbers decide, or else the first job".into());
    }
    let place_names: Vec<String> =
        order.iter().map(|&machine| machines.names[machine].clone()).collect();
    let dates = JobColumns::find(&grid, options, &[job, machine, duration])?;
    grid.reading.push(format!(
        "rows: one per operation, with the job in {}, the machine in {} and the time in {}",
        grid.label(job),
        grid.label(machine),
        grid.label(duration)
    ));
    grid.reading.push(format!(
        "machines, in this order: {}",
        warpsearch_tables::table::names::listed(
            place_names.iter().map(|name| quoted(name)).collect()
        )
    ));
    let left_out: Vec<usize> = (0..grid.width)
        .filter(|&column| {
            ![job, machine, duration].contains(&column)
                && Some(column) != step
                && !dates.holds(column)
        })
        .collect();
    if !left_out.is_empty() {
        grid.decisions.push(format!("left out: {}", grid.labels(left_out.clone())));
    }
    for column in (0..grid.width).filter(|&column| dates.holds(column)) {
        if let Some(&row) = routes.iter().find_map(|route| {
            route
                .iter()
                .find(|&&row| !["", grid.cell(route[0], column)].contains(&grid.cell(row, column)))
        }) {
            return Err(grid.error(
                row,
                column,
                format!("{} differs between the rows of one job", grid.label(column)),
            ));
        }
    }
    let firsts: Vec<usize> = routes.iter().map(|route| route[0]).collect();
    let mut position = vec![0; order.len()];
    order.iter().enumerate().for_each(|(at, &machine)| position[machine] = at);
    routes.iter_mut().for_each(|route| route.sort_by_key(|&row| position[places[row]]));
    let groupings = groupings(&grid, left_out.into_iter(), &firsts);
    let (shop, calendar) = dates.shop(&mut grid, options, &[duration], &firsts, |times| {
        routes.iter().flatten().map(|&row| times[row]).collect()
    })?;
    Ok(Described {
        item_names: jobs.names,
        place_names,
        calendar,
        groupings,
        ..grid.describe(shop)
    })
}
