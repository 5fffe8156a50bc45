//! Flow shops that start with `n m`: Taillard's, OR-Library's and VRF's layouts, alone or several to a file.

use super::Shop;
use crate::plant::format::lines::{self, Body};
use crate::{FlowShop, generate};
use warpsearch_base::{Format, Kind, Result, Rows, limits};
use warpsearch_tables::text::{Row, Text};
use warpsearch_tables::{Described, ReadOptions};

/// The name in OR-Library's line `instance NAME`.
pub fn banner(row: Row<'_>) -> Option<&str> {
    let mut tokens = row.tokens();
    tokens
        .next()
        .filter(|&word| word == "instance")
        .and(tokens.next())
        .filter(|_| tokens.next().is_none())
}

/// From rows of `width` times each.
fn from_rows(width: usize, times: Vec<f64>, rows: Rows) -> Result<FlowShop> {
    if rows == Rows::Jobs || times.is_empty() {
        return FlowShop::new(width, times);
    }
    let by_job = (0..width).flat_map(|job| times[job..].iter().step_by(width).copied());
    FlowShop::new(times.len() / width, by_job.collect())
}

/// One instance's lines.
struct Part<'a> {
    name: Option<String>,
    header: Row<'a>,
    body: Vec<Row<'a>>,
}

/// The instances, if the rows are nothing but lines of counts and the times that those promise.
fn by_counts<'a>(rows: impl Iterator<Item = Row<'a>>) -> Option<Vec<Part<'a>>> {
    let (mut rows, mut parts) = (rows.peekable(), Vec::new());
    while let Some(header) = rows.next() {
        let [n, m] = header.numbers().ok()?[..] else { return None };
        let (n, m, width) = (n as usize, m as usize, rows.peek()?.tokens().count());
        let height =
            if width == m || width / 2 == m { n } else { Some(m).filter(|_| width == n)? };
        let body: Vec<Row<'a>> = rows.by_ref().take(height).collect();
        if height < 2 || body.len() < height || body.iter().any(|row| row.tokens().count() != width)
        {
            return None;
        }
        parts.push(Part { name: None, header, body });
    }
    Some(parts)
}

pub fn holds_several<'a>(rows: impl Iterator<Item = Row<'a>>) -> bool {
    by_counts(rows).is_some_and(|parts| parts.len() > 1)
}

/// A line of text starts the next instance, unless the times have yet to begin.
fn split(text: &Text) -> Result<Vec<Part<'_>>> {
    if let Some(parts) = by_counts(text.numeric_rows()).filter(|parts| parts.len() > 1) {
        return Ok(parts);
    }
    let (mut parts, mut name, mut between) = (Vec::<Part<'_>>::new(), None, true);
    let mut rows = text.rows().peekable();
    if text.rows().any(|row| banner(row).is_some()) {
        while rows.next_if(|&row| banner(row).is_none()).is_some() {}
    }
    for row in rows {
        let is_count = row.tokens().count() <= 5 && row.tokens().all(|token| row.is_number(token));
        match parts.last_mut() {
            _ if between && is_count && row.is_numeric() => {
                parts.push(Part { name: name.take(), header: row, body: Vec::new() });
                between = false;
            }
            Some(part) if row.is_numeric() && (!between || name.is_none()) => part.body.push(row),
            Some(part) if part.body.is_empty() && banner(row).is_none() => {}
            Some(part)
                if !between
                    && row.tokens().filter(|token| row.is_number(token)).count()
                        > row.tokens().count() / 2 =>
            {
                part.body.push(row)
            }
            _ => (name, between) = (banner(row).map(String::from).or(name), true),
        }
    }
    if parts.is_empty() {
        return Err(text.error_at_end("no line gives the numbers of jobs and machines"));
    }
    Ok(parts)
}

/// True if it has pairs of a machine and a time, and they are not those of a flow shop.
fn has_routes(Part { header, body, .. }: &Part<'_>) -> bool {
    let route = |row: &Row<'_>| {
        row.tokens().step_by(2).map(|token| row.number(token).ok()).collect::<Vec<_>>()
    };
    let Ok(own) = Body::new(*header, body) else { return false };
    let Some(first) = body.first().map(route) else { return false };
    let is_paired = body[0].tokens().count() == 2 * own.machines
        && (2 * own.machines != own.jobs || body.len() > own.machines);
    let comes_back = (1..first.len()).any(|at| first[..at].contains(&first[at]));
    let differs = |row: &Row<'_>| row.tokens().count() == 2 * own.machines && route(row) != first;
    is_paired && (comes_back || body.iter().any(differs))
}

pub fn read(text: &Text, options: &ReadOptions) -> Result<Described<Shop>> {
    if crate::format::sections::is_in(text) {
        options.choose(text, &[text.stem()])?;
        return Ok(crate::format::sections::read(text)?.map(Shop::Flow));
    }
    if lines::has_two_tables(text) {
        return Ok(lines::read(text, Format::JobShop, options)?.map(Shop::Job));
    }
    let parts = split(text)?;
    let name = |(index, part): (usize, &Part<'_>)| {
        let known = match part.header.numbers().unwrap_or_default()[..] {
            [n, m, seed, ..] if parts.len() > 1 => {
                generate::name_of((n as usize, m as usize), seed)
            }
            _ => None,
        };
        part.name.clone().or(known).unwrap_or_else(|| {
            if parts.len() > 1 { format!("{}-{}", text.stem(), index + 1) } else { text.stem() }
        })
    };
    let mut names: Vec<String> = parts.iter().enumerate().map(name).collect();
    let (index, note) = options.choose(text, &names)?;
    let mut assumptions = Vec::from_iter(note);
    let Part { header, body, .. } = &parts[index];
    if options.kind != Some(Kind::FlowShop) && has_routes(&parts[index]) {
        // Only `-1 -1` may end a job early here, so that a line that has lost a step is not taken as it is.
        let own = Body::new(*header, body)?;
        if let Some(row) = body.iter().find(|row| row.tokens().count() != 2 * own.machines) {
            let count = row.tokens().count();
            return Err(row.error(format!("expected {} numbers for a job, but there are {count} (change with --format jobshop)", 2 * own.machines)));
        }
        let read = lines::described(names.swap_remove(index), own.pairs()?, *header);
        return Ok(Described { assumptions, ..read }.map(Shop::Job));
    }
    let shop = read_part(&parts[index], options, &mut assumptions)?;
    let mut reading = vec![format!(
        "line {}: {} jobs and {} machines, with their times in the {} lines below",
        header.line,
        shop.jobs,
        shop.machines,
        body.len()
    )];
    reading.extend(
        header
            .tokens()
            .nth(2)
            .map(|_| format!("left out: the further numbers on line {}", header.line)),
    );
    Ok(Described {
        assumptions,
        reading,
        ..Described::new(names.swap_remove(index), Shop::Flow(shop))
    })
}

fn read_part(
    Part { header, body, .. }: &Part<'_>,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<FlowShop> {
    let counts: Vec<&str> = header.tokens().take(6).collect();
    let [n, m, ..] = counts[..] else {
        return Err(header.error("expected the numbers of jobs and machines"));
    };
    let (n, m) =
        (header.whole(n, "the number of jobs")?, header.whole(m, "the number of machines")?);
    limits::check_size(n.saturating_mul(m).max(n).max(m), limits::OPERATIONS, "operations")
        .map_err(|error| header.error(error))?;
    let width = body.first().map_or(m, |row| row.tokens().count());
    let paired = width == 2 * m && (width != n || body.len() > m) && m > 0;
    // If the rows fit only the other way round, the size line has the machines first.
    let fits_turned =
        |rows: Rows| (body.len(), width) == if rows == Rows::Jobs { (m, n) } else { (n, m) };
    let (n, m) = if !paired && options.rows.is_some_and(fits_turned) { (m, n) } else { (n, m) };
    if !paired && options.rows.is_none() && width == m && 1 < n && n < m {
        notes.push(format!("line {} is taken as {n} jobs on {m} machines; if it has the machines first, say --rows machines", header.line));
    }
    let rows = match options.rows {
        _ if paired => Rows::Jobs,
        Some(rows) => rows,
        None if n == m && counts.len() == 2 && n > 1 => {
            notes.push("there are as many jobs as machines; each row is taken as a machine, as in Taillard's files (change with --rows jobs)".into());
            Rows::Machines
        }
        None => {
            if width == n {
                Rows::Machines
            } else {
                Rows::Jobs
            }
        }
    };
    let (height, width, what) = if rows == Rows::Jobs { (n, m, "job") } else { (m, n, "machine") };
    let (mut times, mut route) = (Vec::new(), None);
    for (index, row) in body.iter().enumerate() {
        let (mut numbers, expected) = (row.numbers()?, if paired { 2 * width } else { width });
        if index == height {
            return Err(row.error(format!(
                "there are more than the {height} {what}s that line {} promises",
                header.line
            )));
        }
        if numbers.len() != expected {
            return Err(row.error(format!(
                "expected {expected} numbers for a {what}, but there are {}",
                numbers.len()
            )));
        }
        if paired {
            let machines: Vec<f64> = numbers.iter().step_by(2).copied().collect();
            if *route.get_or_insert_with(|| machines.clone()) != machines {
                return Err(row.error("this job visits the machines in another order than the first: that is a job shop, not a flow shop"));
            }
            numbers = numbers.into_iter().skip(1).step_by(2).collect();
        }
        if numbers.iter().any(|&time| time < 0.0) {
            return Err(row.error("a processing time is negative"));
        }
        times.extend(numbers);
    }
    if body.len() < height {
        return Err(body.last().unwrap_or(header).error(format!(
            "the times end after {} {what}s, but line {} promises {height}",
            body.len(),
            header.line
        )));
    }
    let mut route = route.unwrap_or_default();
    route.sort_by(f64::total_cmp);
    if !warpsearch_tables::table::counts_up(route.into_iter()) {
        return Err(body[0].error("expected pairs of a machine and a time, with each machine once"));
    }
    from_rows(width, times, rows).map_err(|error| header.error(error))
}

/// As pairs of a machine and a time, which leave no doubt about the rows.
pub fn write(shop: &FlowShop) -> String {
    let row = |times: &[f64]| {
        times
            .iter()
            .enumerate()
            .map(|(machine, time)| format!(" {machine} {time:2}"))
            .collect::<String>()
            + "\n"
    };
    format!(
        "{} {}\n{}",
        shop.jobs,
        shop.machines,
        shop.times.chunks(shop.machines.max(1)).map(row).collect::<String>()
    )
}
