//! Problems from tables: a QAP's two matrices, the matrix Q, or a flow shop's times.

use super::table::{Table, counts_up};
use super::text::{Text, quoted};
use super::{ReadOptions, Rows, flowshop, terms};
use crate::{Instance, Kind, Problem, Qap, Result};
use std::path::Path;

/// Reads a QAP from a flow and a distance matrix, each with or without names.
pub fn read_qap(
    flow: impl AsRef<Path>,
    distance: impl AsRef<Path>,
    options: &ReadOptions,
) -> Result<Instance> {
    let texts = [options.load(flow.as_ref())?, options.load(distance.as_ref())?];
    let (flow, distance) = (Table::read_square(&texts[0])?, Table::read_square(&texts[1])?);
    let qap = Qap::new(flow.values, distance.values)
        .map_err(|error| error.at(format!("{} and {}", texts[0].name, texts[1].name)))?;
    let mut instance = Instance {
        item_names: flow.row_names,
        place_names: distance.row_names,
        assumptions: [flow.notes, distance.notes].concat(),
        ..Instance::new(texts[0].stem(), qap)
    };
    texts.iter().for_each(|text| text.note_encoding(&mut instance));
    options.adjust(&mut instance)?;
    Ok(instance)
}

/// Pins facilities: `FACILITY=LOCATION`, or a file with a pair per line. Numbers count from 1.
pub fn read_fixed(instance: &mut Instance, source: &str) -> Result<()> {
    let mut fix = |facility: &str, location: &str| {
        let (facility, location) =
            (instance.item_number(facility.trim())?, instance.place_number(location.trim())?);
        match &mut instance.problem {
            Problem::Qap(qap) => qap.fix(facility, location),
            _ => Err(crate::Error::input("only a QAP has fixed assignments")),
        }
    };
    if let Some((facility, location)) =
        source.split_once('=').filter(|_| !Path::new(source).exists())
    {
        return fix(facility, location)
            .map_err(|error| error.at(format!("--fix {}", quoted(source))));
    }
    let text = Text::load(Path::new(source), None)?;
    for (index, row) in text.rows().enumerate() {
        match &row.cells()[..] {
            [facility, _] if index == 0 && facility.eq_ignore_ascii_case("facility") => {}
            [facility, location] => fix(facility, location).map_err(|error| row.error(error))?,
            _ => return Err(row.error("expected a facility and a location")),
        }
    }
    Ok(())
}

pub(super) fn read_table(text: &Text, options: &ReadOptions) -> Result<Instance> {
    let shop_options = options.objective.is_some() || options.rows.is_some();
    let family =
        options.kind.map(Kind::family).or(shop_options.then_some(Kind::FlowShop)).or(options.hint);
    let (family, table) = match family {
        Some(Kind::Qubo) => (Kind::Qubo, Table::read_square(text)?),
        Some(Kind::FlowShop) => (Kind::FlowShop, Table::read(text, false)?),
        _ => guess_family(text)?,
    };
    if family == Kind::FlowShop {
        return shop(text, table, options);
    }
    let Table { rows, values, row_names, notes, .. } = table;
    let entries = values.into_iter().enumerate().filter(|&(_, value)| value != 0.0);
    let entries =
        entries.map(|(at, value)| ((at / rows) as u32, (at % rows) as u32, value)).collect();
    let mut instance =
        Instance { item_names: row_names, ..terms::from_matrix(text, options, rows, entries)? };
    instance.assumptions.extend(notes);
    if options.kind.is_none() {
        instance
            .assumptions
            .push("the table is taken as the matrix Q of xᵀQx (change with --problem)".into());
    }
    Ok(instance)
}

/// The likely family, with the table as that family reads it.
fn guess_family(text: &Text) -> Result<(Kind, Table)> {
    let table = Table::read(text, false)?;
    let square = match Table::read_square(text) {
        Ok(square) => square,
        Err(fault) if is_a_damaged_matrix(&table) => return Err(fault),
        Err(_) => return Ok((Kind::FlowShop, table)),
    };
    let below = || (0..square.rows).flat_map(|i| (0..i).map(move |j| (i, j)));
    let shaped = below().all(|(i, j)| square.at(i, j) == square.at(j, i))
        || below().all(|(i, j)| square.at(i, j) == 0.0)
        || below().all(|(i, j)| square.at(j, i) == 0.0);
    let same_names = !table.row_names.is_empty()
        && table.row_names == table.column_names
        && !table.corner.starts_with("job");
    if same_names
        || square.values.iter().any(|&value| value < 0.0)
        || (shaped && table.row_names.is_empty())
    {
        return Ok((Kind::Qubo, square));
    }
    if table.rows != table.columns
        || !table.row_names.is_empty()
        || table.column_names.iter().any(|name| name.starts_with(['m', 'M']))
    {
        return Ok((Kind::FlowShop, table));
    }
    Err(text.error("this square table could be a QUBO or a flow shop; say which with --problem (a QAP takes --flow and --distance)"))
}

/// Nearly square, with a negative entry or with rows named like the columns.
fn is_a_damaged_matrix(table: &Table) -> bool {
    let shared = table
        .column_names
        .iter()
        .filter(|name| name.parse::<f64>().is_err() && table.row_names.contains(name))
        .count();
    let like_a_matrix = (shared > 1 && !table.corner.starts_with("job"))
        || table.values.iter().any(|&value| value < 0.0);
    like_a_matrix && table.rows.abs_diff(table.columns) <= 1
}

fn shop(text: &Text, table: Table, options: &ReadOptions) -> Result<Instance> {
    let mut notes = table.notes.clone();
    let starts = |names: &[String], start: &str| {
        !names.is_empty() && names.iter().all(|name| name.to_lowercase().starts_with(start))
    };
    let told = match () {
        () if table.corner.starts_with("machine")
            || starts(&table.column_names, "job")
            || starts(&table.row_names, "machine") =>
        {
            Some(Rows::Machines)
        }
        () if table.corner.starts_with("job")
            || starts(&table.row_names, "job")
            || starts(&table.column_names, "m") =>
        {
            Some(Rows::Jobs)
        }
        () => None,
    };
    let rows = options.rows.or(told).unwrap_or_else(|| {
        notes.push(format!(
            "each row is taken as a job: {} jobs on {} machines (change with --rows machines)",
            table.rows, table.columns
        ));
        Rows::Jobs
    });
    if table.row_names.is_empty()
        && table.rows > 3
        && counts_up((0..table.rows).map(|row| table.at(row, 0)))
    {
        notes.push("the first column counts up, yet is taken as times; if it holds numbers of jobs, head it `job`".into());
    }
    if table.column_names.is_empty()
        && table.columns > 2
        && counts_up(table.values[..table.columns].iter().copied())
    {
        notes.push(format!(
            "line {} counts up, yet is taken as times; if it is a header, give the machines names",
            table.lines[0]
        ));
    }
    let is_total =
        |name: &&String| ["total", "totals", "sum"].contains(&name.to_lowercase().as_str());
    if let Some(name) =
        table.row_names.last().filter(is_total).or(table.column_names.last().filter(is_total))
    {
        return Err(text.error_at_end(format!(
            "`{name}` looks like a sum and not like a job or a machine; remove it, or rename it"
        )));
    }
    if let Some(at) = table.values.iter().position(|&time| time < 0.0) {
        return Err(text.error(format!(
            "line {}: a processing time is negative",
            table.lines[at / table.columns]
        )));
    }
    let shop = flowshop::from_rows(table.columns, table.values, rows)
        .map_err(|error| text.error(error))?;
    let (item_names, place_names) = if rows == Rows::Jobs {
        (table.row_names, table.column_names)
    } else {
        (table.column_names, table.row_names)
    };
    Ok(Instance { item_names, place_names, assumptions: notes, ..Instance::new(text.stem(), shop) })
}
