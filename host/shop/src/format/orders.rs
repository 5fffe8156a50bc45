//! A job shop from a table of orders, and one of their products' routings.

use super::job_columns::{JobColumns, check_size, groupings};
use super::operations::{BY_ROWS, leave_out_others};
use super::pieces::{self, Rate, Timing};
use super::routes::{Columns, Routes};
use crate::JobShop;
use crate::plant::format::Draft;
use std::path::Path;
use warpsearch_base::{Result, updated};
use warpsearch_tables::table::{Durations, Grid, Role, words};
use warpsearch_tables::text::{Text, quoted};
use warpsearch_tables::{Described, ReadOptions};

/// The orders' names, if they have any, and their products.
fn order_columns(
    orders: &Grid<'_>,
    heading: &str,
    options: &ReadOptions,
) -> Result<(Option<usize>, usize)> {
    let is_product = |&column: &usize| words(&orders.headings[column]) == words(heading);
    match (&orders.all_named(&options.columns)?[..], (0..orders.headings.len()).find(is_product)) {
        (&[name, product], _) => Ok((Some(name), product)),
        ([], Some(product)) => {
            let names = (0..orders.width).filter(|&it| it != product && orders.role(it) == Role::Name);
            Ok((names.min_by_key(|&it| orders.headings[it].is_empty()), product))
        }
        _ => Err(orders.text.error(format!(
            "the orders need a column {} like the routings; or name those of the order and the product with --columns",
            quoted(heading)
        ))),
    }
}

pub fn read(text: &Text, routings: &Path, options: &ReadOptions) -> Result<Described<JobShop>> {
    let own_options = updated!(ReadOptions {
        header: Some(true),
        step: options.step.clone(),
        setup_time: options.setup_time.clone(),
        ..options.beside()
    });
    let other = own_options.load(routings)?;
    let mut steps = Grid::read(&other, &own_options, false)?;
    super::routes::continue_names(&mut steps, options);
    let columns = Columns::find(&steps, &own_options)?
        .ok_or_else(|| other.error("line 1: routings need columns headed `product`, `step`, `machine` and `duration` or `time per piece`"))?;
    let (routes, timings) = (Routes::read(&steps, columns)?, [columns.timing]);
    routes.explain(&mut steps, columns);
    steps.notes.extend(routes.follows_rows.then(|| BY_ROWS.into()));
    leave_out_others(&mut steps, &columns.all(), &own_options)?;
    let amounts = Durations::read(&mut steps, &Timing::columns(&timings), &[], None)?;
    let is_per_piece = [columns.timing.is_per_piece(&steps, options)];
    let rates: Vec<Rate> =
        Timing::rates(&timings, &is_per_piece, amounts.values.chunks(amounts.columns.len()))
            .collect();

    let mut orders =
        Grid::read(text, &updated!(ReadOptions { header: Some(true), ..options.clone() }), false)?;
    orders.refuse_lone_header("orders")?;
    check_size(&orders, orders.height)?;
    let (name, product) = order_columns(&orders, &steps.headings[columns.job], options)?;
    let quantity = if is_per_piece[0] { pieces::quantity_column(&orders, options)? } else { None };
    if is_per_piece[0] && quantity.is_none() {
        orders.notes.push(
            "no column holds quantities, so each order is one piece (change with --quantity)"
                .into(),
        );
    }
    let mut used: Vec<usize> = [Some(product), name, quantity].into_iter().flatten().collect();
    let dates = JobColumns::find(
        &orders,
        options,
        &[&used[..], &orders.all_named(&options.drop)?].concat(),
    )?;
    used.extend((0..orders.width).filter(|&column| dates.holds(column)));
    let (others, rows) =
        (leave_out_others(&mut orders, &used, options)?, Vec::from_iter(0..orders.height));
    let (mut draft, mut step_names) = (Draft::new(routes.machines.names.len()), Vec::new());
    for (row, quantity) in pieces::quantities(&mut orders, quantity)?.into_iter().enumerate() {
        let own = orders.cell(row, product);
        let unknown = || {
            orders.error(row, product, format!("{} has no routing in {}", quoted(own), other.name))
        };
        for rows in routes.steps(routes.jobs.known(own).ok_or_else(unknown)?) {
            draft.add_step(rows.iter().map(|&row| (routes.places[row], rates[row].time(quantity))));
            step_names.extend(columns.step.map(|column| steps.cell(rows[0], column).into()));
        }
        draft.end_job();
    }
    orders.time_unit = amounts.unit;
    let facts = dates.read(&mut orders, options, &[], None, &rows)?;
    let (calendar, groupings) =
        (facts.calendar, groupings(&orders, others.into_iter().chain([product]), &rows));
    let shop = facts.job_shop(draft).map_err(|error| text.error_at_end(error))?;
    let of_routings = |fact: &String| format!("{}: {fact}", other.name);
    orders.reading.extend(steps.reading.iter().map(of_routings));
    orders.decisions.extend(steps.decisions.iter().map(of_routings));
    orders.notes.extend(steps.notes.iter().map(of_routings));
    let item_names = name
        .map_or_else(|| orders.row_labels(), |it| orders.column(it).map(String::from).collect());
    let mut read = Described {
        item_names,
        place_names: routes.machines.names,
        step_names,
        calendar,
        groupings,
        ..orders.describe(shop)
    };
    other.add_notes(&mut read);
    Ok(read)
}
