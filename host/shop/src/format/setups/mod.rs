//! Set-up times in a file of their own: between jobs or their families, as matrices or as a list.

mod classes;
mod list;
mod matrices;

use crate::FlowShop;
use classes::Table;
use std::path::Path;
use warpsearch_base::{Result, limits};
use warpsearch_tables::table::names::listed;
use warpsearch_tables::text::quoted;
use warpsearch_tables::{Described, ReadOptions};

/// Adds them to a flow shop.
pub fn read_into(
    given: &mut FlowShop,
    instance: &mut Described,
    path: &Path,
    options: &ReadOptions,
) -> Result<()> {
    let text = options.beside().load(path)?;
    let shop = &*given;
    let (n, m) = (shop.jobs, shop.machines);
    let count = shop.times.len().saturating_mul(n);
    limits::check_size(count, limits::SETUPS, "set-up times")
        .and_then(|()| limits::fit_in_memory(8 * count, 1, "the set-up times"))
        .map_err(|error| text.error(error))?;
    let jobs = &instance.clone().map(|()| n);
    let table = if list::is_list(&text, jobs) {
        list::read(&text, jobs, m)?
    } else {
        matrices::read(&text, jobs, m)?
    };
    let Table { classes, machines, reading, .. } = &table;
    let between = |at: usize| {
        table.time(at / n / n % machines, Some(classes.of_job[at / n % n]), classes.of_job[at % n])
    };
    let mut shop = shop.clone().with_setups((0..count).map(between).collect());
    let initial: Vec<f64> =
        (0..n * m).map(|at| table.time(at / n % machines, None, classes.of_job[at % n])).collect();
    let has_initial = initial.iter().any(|&time| time != 0.0);
    if has_initial {
        shop = shop.and_then(|shop| shop.with_initial_setups(initial));
    }
    *given = shop.map_err(|error| text.error_at_end(error))?;
    let extras = [
        classes.column.as_ref().map(|column| format!(", between the families in {column}")),
        has_initial.then(|| ", and from the initial state".into()),
        (*machines < m).then(|| ", the same on every machine".into()),
    ];
    instance.reading.push(format!(
        "set-up times: {reading}{}",
        extras.into_iter().flatten().collect::<String>()
    ));
    let repeats =
        |job: usize| (0..*machines).any(|machine| table.time(machine, Some(job), job) != 0.0);
    if classes.column.is_none() && (0..n).any(repeats) {
        instance.assumptions.push(format!(
            "{} has set-ups from a job to itself, which never occur; those of the first job go in a row named `start`",
            text.name
        ));
    }
    if let (Some(column), unused @ [_, ..]) = (&classes.column, &classes.unused()[..]) {
        instance.assumptions.push(format!(
            "{} names families that no job has in {column}, and their set-ups are left out: {}; check their spelling",
            text.name,
            listed(unused.iter().map(|name| quoted(name)).collect())
        ));
    }
    instance.assumptions.extend(table.notes.iter().map(|note| format!("{}: {note}", text.name)));
    text.add_notes(instance);
    instance.best_known = None;
    Ok(())
}
