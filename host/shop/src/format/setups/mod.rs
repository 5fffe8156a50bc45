//! Set-up times in a file of their own: between jobs or their families, as matrices or as a list.

mod classes;
mod list;
mod matrices;

use crate::setups::Setups;
use classes::Table;
use std::path::Path;
use warpsearch_base::Result;
use warpsearch_tables::table::names::listed;
use warpsearch_tables::text::quoted;
use warpsearch_tables::{Described, ReadOptions};

/// For so many jobs and machines.
pub(super) fn read(
    instance: &mut Described,
    (n, m): (usize, usize),
    path: &Path,
    options: &ReadOptions,
) -> Result<Setups> {
    let text = options.beside().load(path)?;
    let jobs = &instance.clone().map(|()| n);
    let table = if list::is_list(&text, jobs) {
        list::read(&text, jobs, m)?
    } else {
        matrices::read(&text, jobs, m)?
    };
    let Table { classes, machines, reading, .. } = &table;
    let (count, tables) = (classes.count, (*machines).max(1));
    let initial: Vec<f64> =
        (0..tables * count).map(|at| table.time(at / count, None, at % count)).collect();
    let has_initial = initial.iter().any(|&time| time != 0.0);
    let between = |at: usize| table.time(at / count / count, Some(at / count % count), at % count);
    let setups = Setups {
        families: count,
        family: classes.of_job.clone(),
        table: (0..m).map(|machine| machine % tables).collect(),
        between: (0..tables * count * count).map(between).collect(),
        initial: if has_initial { initial } else { Vec::new() },
    };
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
    Ok(setups)
}
