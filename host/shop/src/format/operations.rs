//! A shop from a long table. It is a flow shop if all jobs visit all machines once and in one order.

use super::job_columns::{JobColumns, check_size, groupings};
use super::jobs::TEXT_ORDER;
use super::routes::{Columns, Routes};
use super::{Shop, pieces};
use crate::plant::format::Draft;
use warpsearch_base::{Kind, Result};
use warpsearch_tables::table::grid::Grid;
use warpsearch_tables::table::headings::{Role, numbered_order};
use warpsearch_tables::table::names::listed;
use warpsearch_tables::text::quoted;
use warpsearch_tables::{Described, ReadOptions};

/// The machines in the order of a flow shop. `None` for a job shop, unless the user wants a flow shop.
fn flow_order(
    grid: &mut Grid<'_>,
    routes: &Routes,
    options: &ReadOptions,
) -> Result<Option<Vec<usize>>> {
    let (Routes { rows, places, machines, .. }, is_wanted) =
        (routes, options.kind == Some(Kind::FlowShop));
    let (count, mut visitors) = (machines.names.len(), vec![usize::MAX; machines.names.len()]);
    for (job, own) in rows.iter().enumerate() {
        let comes_back = |&row: &usize| std::mem::replace(&mut visitors[places[row]], job) == job;
        if own.len() != count || routes.steps(job).count() != count || own.iter().any(comes_back) {
            let name = quoted(&routes.jobs.names[job]);
            let fault = format!(
                "in a flow shop, job {name} must have one step on each of the {count} machines; write 0 for one that it skips, or leave out --problem"
            );
            return if is_wanted {
                Err(grid.error(own[own.len() - 1], 0, fault))
            } else {
                Ok(None)
            };
        }
    }
    let mut order: Vec<usize> = rows[0].iter().map(|&row| places[row]).collect();
    match rows.iter().find(|own| !own.iter().map(|&row| &places[row]).eq(&order)) {
        None => {}
        Some(_) if !is_wanted => return Ok(None),
        Some(own) if !routes.follows_rows => {
            return Err(grid.error(own[0], 0, "this job visits the machines in another order than the first: that is a job shop, not a flow shop"));
        }
        Some(_) => {
            let number = |&it: &usize| {
                machines.names[it]
                    .trim_start_matches(|c: char| !c.is_ascii_digit())
                    .parse::<u64>()
                    .ok()
            };
            order.sort_by_key(number);
            grid.notes.push("the jobs list the machines in different orders, so their numbers decide, or else the first job".into());
        }
    }
    let names: Vec<String> = order.iter().map(|&machine| machines.names[machine].clone()).collect();
    if let Some(by_number) = numbered_order(&names).filter(|_| routes.follows_rows) {
        order = by_number.into_iter().map(|at| order[at]).collect();
        grid.notes.push(format!("{TEXT_ORDER} (change with a column headed `step`)"));
    }
    Ok(Some(order))
}

/// Notes the columns that are not `used`, and returns them.
pub fn leave_out_others(
    grid: &mut Grid<'_>,
    used: &[usize],
    options: &ReadOptions,
) -> Result<Vec<usize>> {
    let (dropped, others) =
        (grid.all_named(&options.drop)?, (0..grid.width).filter(|it| !used.contains(it)));
    let others: Vec<usize> = others.collect();
    for &column in &others {
        let is_id = matches!(grid.role(column), Role::Name | Role::Step);
        match is_id || dropped.contains(&column) || !options.columns.is_empty() {
            true => grid.decisions.push(format!("left out: {}", grid.label(column))),
            false
                if grid
                    .headings
                    .get(column)
                    .is_some_and(|it| warpsearch_tables::table::headings::is_quantity(it)) =>
            {
                grid.leave_out(
                    column,
                    "left out, since no heading says that a time is per piece",
                    "--quantity",
                );
            }
            false => grid.leave_out(column, "left out, and no part of the times", "--columns"),
        }
    }
    Ok(others)
}

/// A row of each job that has its dates and its weight. Its other rows may repeat those, or leave them out.
fn dated_rows(grid: &Grid<'_>, routes: &Routes, columns: &[usize]) -> Result<Vec<usize>> {
    let dated_row = |rows: &Vec<usize>| {
        let blanks =
            |&row: &usize| columns.iter().filter(|&&column| grid.is_empty(row, column)).count();
        let fullest = rows.iter().copied().min_by_key(blanks).expect("a job has a row");
        for &column in columns {
            if let Some(&row) = rows
                .iter()
                .find(|&&row| !["", grid.cell(fullest, column)].contains(&grid.cell(row, column)))
            {
                return Err(grid.error(
                    row,
                    column,
                    format!("{} differs between the rows of one job", grid.label(column)),
                ));
            }
        }
        Ok(fullest)
    };
    routes.rows.iter().map(dated_row).collect()
}

pub const BY_ROWS: &str = "no column numbers the steps, so each job takes them in the order of its rows (change with --step, or --problem flowshop if all have one route)";

pub fn read(
    mut grid: Grid<'_>,
    columns: Columns,
    options: &ReadOptions,
) -> Result<Described<Shop>> {
    grid.refuse_lone_header("jobs")?;
    let mut routes = Routes::read(&grid, columns)?;
    check_size(&grid, routes.rows.len())?;
    let order = flow_order(&mut grid, &routes, options)?;
    routes.explain(&mut grid, columns);
    let is_per_piece = columns.timing.is_per_piece(&grid, options);
    let quantity = if is_per_piece { pieces::quantity_column(&grid, options)? } else { None };
    let taken = [columns.all(), Vec::from_iter(quantity), grid.all_named(&options.drop)?].concat();
    let dates = JobColumns::find(&grid, options, &taken)?;
    let dated: Vec<usize> = (0..grid.width).filter(|&column| dates.holds(column)).collect();
    let others = leave_out_others(
        &mut grid,
        &[&columns.all(), quantity.as_slice(), &dated].concat(),
        options,
    )?;
    let rows = dated_rows(&grid, &routes, &dated)?;
    let groupings = groupings(&grid, others.into_iter(), &rows);
    let mut facts = dates.read(&mut grid, options, &[columns.timing], quantity, &rows)?;
    let (times, calendar) = (std::mem::take(&mut facts.times), facts.calendar);
    let (shop, place_names) = match order {
        Some(order) => {
            let mut position = vec![0; order.len()];
            order.iter().enumerate().for_each(|(at, &machine)| position[machine] = at);
            routes
                .rows
                .iter_mut()
                .for_each(|own| own.sort_by_key(|&row| position[routes.places[row]]));
            let names: Vec<String> =
                order.iter().map(|&machine| routes.machines.names[machine].clone()).collect();
            grid.reading.push(format!(
                "machines, in this order: {}",
                listed(names.iter().map(|it| quoted(it)).collect())
            ));
            let times = routes.rows.iter().flatten().map(|&row| times[row]).collect();
            (facts.flow_shop(order.len(), times).map(Shop::Flow), names)
        }
        None => {
            grid.notes.extend(routes.follows_rows.then(|| BY_ROWS.into()));
            let mut draft = Draft::new(routes.machines.names.len());
            for job in 0..routes.rows.len() {
                routes.steps(job).for_each(|rows| {
                    draft.add_step(rows.iter().map(|&row| (routes.places[row], times[row])))
                });
                draft.end_job();
            }
            (facts.job_shop(draft).map(Shop::Job), std::mem::take(&mut routes.machines.names))
        }
    };
    let shop = shop.map_err(|error| grid.text.error_at_end(error))?;
    // A plain flow shop's plan has no steps, and a large one would hold millions of names.
    let step = columns.step.filter(|_| matches!(shop, Shop::Job(_)) || options.may_need_routes());
    let steps = (0..routes.rows.len()).flat_map(|job| routes.steps(job));
    let step_names = step
        .map_or(Vec::new(), |column| steps.map(|rows| grid.cell(rows[0], column).into()).collect());
    Ok(Described {
        item_names: routes.jobs.names,
        place_names,
        step_names,
        calendar,
        groupings,
        ..grid.describe(shop)
    })
}
