//! A flow shop from a long table, with a row per operation: job, machine and duration.

use super::job_columns::{JobColumns, check_size, groupings};
use super::jobs::TEXT_ORDER;
use crate::FlowShop;
use std::collections::HashSet;
use warpsearch_base::{Kind, Result};
use warpsearch_tables::table::grid::Grid;
use warpsearch_tables::table::headings::{Role, numbered_order};
use warpsearch_tables::table::names::Names;
use warpsearch_tables::text::quoted;
use warpsearch_tables::{Described, ReadOptions};

/// A job's route starts with room for so many.
const USUAL_STEPS: usize = 16;

#[derive(Clone, Copy)]
pub struct Columns {
    job: usize,
    machine: usize,
    duration: usize,
    step: Option<usize>,
}

/// Merged cells, and a printed list, name a job or a machine only in the first of its rows.
pub fn continue_names(grid: &mut Grid<'_>) {
    let job = (0..grid.width).find(|&column| {
        grid.role(column) == Role::Name && !grid.headings.get(column).is_none_or(String::is_empty)
    });
    let machine = grid.headed(Role::Machine).or(grid.headed(Role::Step));
    let Some((job, machine)) = job.zip(machine) else { return };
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

impl Columns {
    /// As the user says, or by the headings, or else by two columns that hold every pair of their values once.
    pub fn find(grid: &Grid<'_>, options: &ReadOptions) -> Option<Self> {
        let dropped = grid.all_named(&options.drop).unwrap_or_default();
        let kept: Vec<usize> = (0..grid.width).filter(|it| !dropped.contains(it)).collect();
        let with = |role: Role| kept.iter().copied().filter(move |&it| grid.role(it) == role);
        let repeats = |column: &usize| {
            let count = grid.distinct(*column);
            2 * count <= grid.height + 1 && count < grid.height
        };
        // An operation's id may be headed like its step, but no two rows share it.
        let steps = || with(Role::Step).filter(|&column| grid.is_numeric(column));
        let step = || steps().find(repeats).or(steps().next());
        if let Ok(&[job, machine, duration]) = grid.all_named(&options.columns).as_deref()
            && !(grid.is_numeric(job) && grid.is_numeric(machine))
            && (grid.width > 3 || options.kind == Some(Kind::FlowShop))
        {
            return Some(Self { job, machine, duration, step: step() });
        }
        let headed = || {
            let machine = with(Role::Machine).chain(with(Role::Step)).find(repeats)?;
            let others = || kept.iter().copied().filter(|&column| column != machine);
            let job = others()
                .filter(|&it| grid.role(it) == Role::Name || it == kept[0])
                .find(repeats)?;
            let is_free = |&column: &usize| {
                column != job && grid.role(column) == Role::Unknown && grid.is_numeric(column)
            };
            let free: Vec<usize> = others().filter(is_free).collect();
            let duration = with(Role::Duration).next().or((free.len() == 1).then(|| free[0]))?;
            Some(Self { job, machine, duration, step: step() })
        };
        let by_values = || {
            let &[job, machine, duration] = &kept[..] else { return None };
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
            (is_whole && !is_square_of_numbers && grid.is_numeric(duration)).then_some(Self {
                job,
                machine,
                duration,
                step: None,
            })
        };
        headed().or_else(by_values)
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
    let (mut routes, mut current) = (Vec::<Vec<usize>>::new(), 0);
    let places: Vec<usize> = grid.column(machine).map(|name| machines.number(name)).collect();
    for row in 0..grid.height {
        if row == 0 || grid.cell(row, job) != grid.cell(row - 1, job) {
            current = jobs.number(grid.cell(row, job));
            routes.resize_with(jobs.names.len(), || {
                Vec::with_capacity(machines.names.len().min(USUAL_STEPS))
            });
        }
        routes[current].push(row);
    }
    check_size(&grid, routes.len())?;
    if let Some(steps) = step.and_then(|column| grid.values(column)) {
        routes.iter_mut().for_each(|route| route.sort_by(|&a, &b| steps[a].total_cmp(&steps[b])));
    }
    let mut visitors = vec![usize::MAX; machines.names.len()];
    for (job, (route, name)) in routes.iter().zip(&jobs.names).enumerate() {
        let comes_back = |&row: &usize| std::mem::replace(&mut visitors[places[row]], job) == job;
        if route.len() != machines.names.len() || route.iter().any(comes_back) {
            return Err(grid.error(route[route.len() - 1], 0, format!("job {} must have one row for each of the {} machines; write 0 for one that it skips", quoted(name), machines.names.len())));
        }
    }
    let mut order: Vec<usize> = routes[0].iter().map(|&row| places[row]).collect();
    if let Some(route) =
        routes.iter().find(|route| !route.iter().map(|&row| &places[row]).eq(&order))
    {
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
    let named = |order: &[usize]| -> Vec<String> {
        order.iter().map(|&machine| machines.names[machine].clone()).collect()
    };
    if let Some(by_number) = numbered_order(&named(&order)).filter(|_| step.is_none()) {
        order = by_number.into_iter().map(|at| order[at]).collect();
        grid.notes.push(format!("{TEXT_ORDER} (change with a column headed `step`)"));
    }
    let (place_names, dropped) = (named(&order), grid.all_named(&options.drop)?);
    let dates =
        JobColumns::find(&grid, options, &[&[job, machine, duration], &dropped[..]].concat())?;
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
    for &column in &left_out {
        let is_id = matches!(grid.role(column), Role::Name | Role::Step);
        match is_id || dropped.contains(&column) || !options.columns.is_empty() {
            true => grid.decisions.push(format!("left out: {}", grid.label(column))),
            false => grid.leave_out(column, "left out, and no part of the times", "--columns"),
        }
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
