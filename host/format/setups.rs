//! Set-up times: below a flow shop's times, or in a file of their own.

use super::options::ReadOptions;
use super::table::{Grid, Role};
use super::text::{Row, Text};
use crate::{FlowShop, Instance, Problem, Result, limits};
use std::path::Path;

/// The counts of jobs and machines, on one line or on two, and the lines of numbers below them.
fn layout(text: &Text) -> Option<(usize, usize, impl Iterator<Item = Row<'_>> + Clone)> {
    // Words such as `SSD` and `M0` may stand between the matrices.
    let mut rows =
        text.numeric_rows().filter(|row| row.is_numeric() || row.tokens().nth(1).is_some());
    let mut counts = Vec::new();
    while counts.len() < 2 {
        let row = rows.next()?;
        counts.extend(row.tokens().take(3).map(|token| row.whole(token, "").ok()));
    }
    let [Some(jobs @ 1..), Some(machines @ 1..)] = counts[..] else { return None };
    Some((jobs, machines, rows))
}

/// True for `n`, `m`, a row per job and an n × n matrix per machine. A damaged file counts too.
pub fn is_in(text: &Text) -> bool {
    layout(text).is_some_and(|(jobs, machines, rows)| {
        let widths: Vec<usize> =
            rows.clone().take(jobs.saturating_mul(2)).map(|row| row.tokens().count()).collect();
        let split = text.numeric_rows().peek().is_some_and(|row| row.tokens().count() == 1);
        let timed = widths.len() >= jobs
            && [machines, 2 * machines].contains(&widths[0])
            && widths[..jobs].iter().all(|&width| width == widths[0]);
        let matrices =
            widths.len() == 2 * jobs && widths[jobs..].iter().all(|&width| width == jobs);
        let whole = || rows.clone().count() == jobs.saturating_mul(machines + 1);
        timed
            && ((split && widths.len() == jobs && jobs > 1 && machines > 1)
                || (matrices
                    && ((jobs != widths[0] && jobs > 3) || (whole() && (jobs > 3 || split)))))
    })
}

fn times_in(row: Row<'_>, expected: usize) -> Result<Vec<f64>> {
    let times = row.numbers()?;
    if times.len() != expected {
        return Err(row.error(format!("expected {expected} times, but there are {}", times.len())));
    }
    if times.iter().any(|&time| time < 0.0) {
        return Err(row.error("a time is negative"));
    }
    Ok(times)
}

pub fn read_with_times(text: &Text) -> Result<Instance> {
    let (jobs, machines, mut rows) = layout(text)
        .ok_or_else(|| text.error_at_end("expected the numbers of jobs and machines"))?;
    let (mut times, mut setups) = (Vec::new(), Vec::new());
    for row in rows.by_ref().take(jobs) {
        if row.tokens().count() == 2 * machines {
            let pairs = times_in(row, 2 * machines)?;
            if !super::table::counts_up(pairs.iter().step_by(2).copied()) {
                return Err(row.error("this job does not visit the machines in order: that is a job shop, not a flow shop"));
            }
            times.extend(pairs.into_iter().skip(1).step_by(2));
        } else {
            times.extend(times_in(row, machines)?);
        }
    }
    for row in rows {
        setups.extend(times_in(row, jobs)?);
    }
    let shop = FlowShop::new(machines, times).map_err(|error| text.error(error))?;
    let mut reading = vec!["times: a row per job".to_owned()];
    reading.extend((!setups.is_empty()).then(|| {
        "set-up times: a matrix per machine, from the job before to the job after".into()
    }));
    let shop = if setups.is_empty() {
        shop
    } else {
        shop.with_setups(setups).map_err(|error| text.error_at_end(error))?
    };
    Ok(Instance { reading, ..Instance::new(text.stem(), shop) })
}

/// Adds the set-up times of a second file to a flow shop.
pub fn read_into(instance: &mut Instance, path: &Path, options: &ReadOptions) -> Result<()> {
    let text = options.beside().load(path)?;
    let Problem::FlowShop(shop) = &instance.problem else {
        return Err(text.error("only a flow shop has set-up times"));
    };
    let count = shop.times.len().saturating_mul(shop.jobs);
    limits::check_size(count, limits::SETUPS, "set-up times")
        .and_then(|()| limits::fit_in_memory(8 * count, 1, "the set-up times"))
        .map_err(|error| text.error(error))?;
    let listed = text.rows().take(3).any(|row| {
        [Role::From, Role::To]
            .iter()
            .all(|&role| row.cells().iter().any(|cell| Role::of(cell) == role))
    });
    let (mut setups, mut reading) = if listed {
        from_list(&text, instance, shop)?
    } else {
        from_matrices(&text, instance, shop)?
    };
    if setups.len() == shop.jobs * shop.jobs && shop.machines > 1 {
        (setups, reading) = (setups.repeat(shop.machines), reading + ", the same on every machine");
    }
    instance.problem =
        shop.clone().with_setups(setups).map_err(|error| text.error_at_end(error))?.into();
    instance.reading.push(format!("set-up times: {reading}"));
    Ok(())
}

/// Lines of a machine, the job before, the job after and a time. Without a machine, all are meant.
fn from_list(text: &Text, instance: &Instance, shop: &FlowShop) -> Result<(Vec<f64>, String)> {
    let (grid, jobs) = (Grid::read(text, &ReadOptions::default(), false)?, shop.jobs);
    let (machine, before, after) =
        (grid.headed(Role::Machine), grid.headed(Role::From), grid.headed(Role::To));
    let rest = (0..grid.width).rfind(|&column| ![machine, before, after].contains(&Some(column)));
    let (Some(before), Some(after), Some(time)) =
        (before, after, grid.headed(Role::Duration).or(rest))
    else {
        return Err(
            text.error("line 1: expected columns for the job before, the job after and the time")
        );
    };
    let mut setups = vec![None; jobs * jobs * machine.map_or(1, |_| shop.machines)];
    for (row, time) in grid.durations(&[time], &mut Vec::new())?.into_iter().enumerate() {
        let within = |number: Result<usize>, count: usize| match number {
            Ok(number) if number < count => Ok(number),
            Ok(number) => Err(grid.error(
                row,
                0,
                format!("{} is past the {count} that there are", number + 1),
            )),
            Err(error) => Err(grid.error(row, 0, error)),
        };
        let [before, after] = [before, after]
            .map(|column| within(instance.item_number(grid.cell(row, column)), jobs));
        let machine = machine.map_or(Ok(0), |column| {
            within(instance.place_number(grid.cell(row, column)), shop.machines)
        })?;
        if setups[(machine * jobs + before?) * jobs + after?].replace(time).is_some() {
            return Err(grid.error(row, 0, "this set-up is given twice"));
        }
    }
    Ok((
        setups.into_iter().map(|time| time.unwrap_or(0.0)).collect(),
        "a list, with 0 for the pairs that it leaves out".into(),
    ))
}

/// A matrix per machine. Where rows and columns bear the jobs' names, the names decide.
fn from_matrices(text: &Text, instance: &Instance, shop: &FlowShop) -> Result<(Vec<f64>, String)> {
    let jobs = shop.jobs;
    let (mut setups, mut columns, mut taken) = (Vec::new(), Vec::from_iter(0..jobs), Vec::new());
    let job = |name: &str| instance.item_number(name).ok().filter(|&job| job < jobs);
    for row in text.rows() {
        let cells = row.cells();
        let Some((lead, times)) = cells.len().checked_sub(jobs).map(|extra| cells.split_at(extra))
        else {
            if cells.iter().filter(|cell| row.is_number(cell)).count() * 2 > cells.len() {
                return Err(row.error(format!(
                    "expected {jobs} set-up times, but there are {}",
                    cells.len()
                )));
            }
            continue;
        };
        if !times.iter().any(|cell| row.is_number(cell))
            || lead.last().is_some_and(|corner| corner.is_empty())
        {
            columns = times
                .iter()
                .map(|name| job(name))
                .collect::<Option<_>>()
                .ok_or_else(|| row.error("these headings are not the jobs' names"))?;
            continue;
        }
        let (block, position) = (taken.len() / jobs, taken.len() % jobs);
        let before = lead
            .last()
            .map_or(Some(position), |name| job(name))
            .filter(|before| !taken[block * jobs..].contains(before));
        let before = before.ok_or_else(|| {
            row.error("expected the name of a job that this matrix has no row for yet")
        })?;
        taken.push(before);
        setups.resize((block + 1) * jobs * jobs, 0.0);
        for (&after, cell) in columns
            .iter()
            .zip(times)
            .filter(|&(&after, cell)| after != before || row.is_number(cell))
        {
            setups[(block * jobs + before) * jobs + after] = row.number(cell)?;
        }
    }
    if taken.len() != jobs && taken.len() != jobs * shop.machines {
        return Err(text.error_at_end(format!(
            "expected {jobs} rows for each of the {} machines, but there are {}",
            shop.machines,
            taken.len()
        )));
    }
    Ok((setups, "a matrix from the job before to the job after".into()))
}
