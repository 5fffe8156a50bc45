//! A calendar: rows of a machine, days, and the times from and to which it works or is closed.

use super::centres::is_named;
use crate::plant::hours::{Clock, Hours, Shift};
use chrono::{Datelike, NaiveDate, NaiveTime, TimeDelta, Timelike, Weekday};
use std::ops::RangeInclusive;
use std::path::Path;
use warpsearch_base::{Result, refuse, updated};
use warpsearch_tables::table::dates::Readings;
use warpsearch_tables::table::names::listed;
use warpsearch_tables::table::{Cell, Grid, Role, words};
use warpsearch_tables::text::quoted;
use warpsearch_tables::{Described, ReadOptions};

const DAY: f64 = 86_400.0;
/// Dates further from the start than this many days are taken for slips.
const FURTHEST_DAY: i64 = 3660;
const EVERY: [&str; 5] = ["", "*", "all", "daily", "every day"];
const GERMAN_DAYS: [&str; 7] = ["mo", "di", "mi", "do", "fr", "sa", "so"];
/// A row with one of these words in any further cell is time off.
const CLOSED: &str = "break lunch pause closed holiday maintenance off down downtime";

enum Days {
    /// From Monday on.
    Weekly([bool; 7]),
    Dated(RangeInclusive<NaiveDate>),
}

struct Rule {
    /// `None` for all.
    machine: Option<String>,
    days: Days,
    /// In seconds from the day's beginning. They may reach into the next day.
    open: Vec<Shift>,
    closed: Vec<Shift>,
}

fn weekday(name: &str) -> Option<usize> {
    let english = || Some(name.get(..3)?.parse::<Weekday>().ok()?.num_days_from_monday() as usize);
    GERMAN_DAYS.iter().position(|&day| day == name.trim_end_matches('.')).or_else(english)
}

impl Days {
    fn of(cell: &str) -> Option<Self> {
        let cell = cell.to_lowercase().replace(" to ", "..").replace('–', "-").replace(" - ", "..");
        let date = |text: &str| {
            Readings::of(text).filter(|it| !it.is_ambiguous())?.0.into_iter().flatten().next()
        };
        let (first, last) = cell.split_once("..").unwrap_or((&cell, &cell));
        if let Some((first, last)) = date(first).zip(date(last)) {
            return Some(Self::Dated(first.local.date()..=last.local.date()))
                .filter(|_| first.local <= last.local);
        }
        let list = if EVERY.contains(&&*cell) { "mon-sun" } else { &cell };
        let list = list
            .replace("weekdays", "mon-fri")
            .replace("weekends", "sat-sun")
            .replace("weekend", "sat-sun");
        let mut days = [false; 7];
        for range in list
            .replace("..", "-")
            .split([',', ';', '/', '+', '&', ' '])
            .filter(|it| !it.is_empty())
        {
            let (first, last) = range.split_once('-').unwrap_or((range, range));
            let (first, last) = (weekday(first)?, weekday(last)?);
            (first..=first + (last + 7 - first) % 7).for_each(|day| days[day % 7] = true);
        }
        Some(Self::Weekly(days))
    }

    fn hold(&self, date: NaiveDate) -> bool {
        match self {
            Self::Weekly(days) => days[date.weekday().num_days_from_monday() as usize],
            Self::Dated(dates) => dates.contains(&date),
        }
    }
}

/// In seconds. A bare number is a whole hour.
fn time_of_day(grid: &Grid<'_>, text: &str) -> Option<f64> {
    let seconds = match Cell::of(text.trim(), grid.text.dialect) {
        Cell::Clock(seconds) => seconds,
        Cell::Number(hours) if hours.fract() == 0.0 => hours * 3600.0,
        _ => NaiveTime::parse_from_str(text.trim(), "%I:%M %p")
            .ok()?
            .num_seconds_from_midnight()
            .into(),
    };
    (0.0..=DAY).contains(&seconds).then_some(seconds)
}

/// One that does not end after it begins runs into the next day.
fn span(grid: &Grid<'_>, row: usize, from: &str, to: &str) -> Result<Shift> {
    let time = |text: &str| {
        time_of_day(grid, text).ok_or_else(|| {
            grid.error(row, 0, format!("{} is no time of day, such as 08:00", quoted(text)))
        })
    };
    let (from, to) = (time(from)?, time(to)?);
    Ok((from, if to > from { to } else { to + DAY }))
}

fn rules(grid: &Grid<'_>) -> Result<Vec<Rule>> {
    let says = |text: &str, list: &str| {
        words(text).iter().any(|word| list.split(' ').any(|known| known == word))
    };
    let headed = |list: &str, is_break: bool| {
        (0..grid.headings.len()).find(|&it| {
            says(&grid.headings[it], list)
                && says(&grid.headings[it], "break breaks pause") == is_break
        })
    };
    let ends = |is_break| {
        headed("from start begin open opens von", is_break)
            .zip(headed("to end until close closes bis", is_break))
    };
    let (machine, days) = (
        grid.headed(Role::Machine),
        headed("day days weekday weekdays date dates tag tage datum", false),
    );
    let (Some((from, to)), break_ends) = (ends(false).filter(|(from, to)| from != to), ends(true))
    else {
        return Err(grid
            .text
            .error("line 1: a calendar needs the columns `machine`, `days`, `from` and `to`"));
    };
    let breaks = headed("break breaks pause", true).filter(|_| break_ends.is_none());
    let own = [
        machine,
        days,
        Some(from),
        Some(to),
        breaks,
        break_ends.map(|it| it.0),
        break_ends.map(|it| it.1),
    ];
    let others: Vec<usize> =
        (0..grid.width).filter(|&column| !own.contains(&Some(column))).collect();
    if let Some(&column) = others.first().filter(|_| machine.is_none() || days.is_none()) {
        let lacking = if machine.is_none() { "machine" } else { "days" };
        return Err(grid.text.error(format!(
            "line 1: no column is headed `{lacking}`; head {} so, or take it out",
            grid.label(column)
        )));
    }
    let rule = |row: usize| {
        let cell = |column: Option<usize>| column.map_or("", |column| grid.cell(row, column));
        let fault = || {
            format!("{} names no days; write them as Mon-Fri, or as 2026-03-02", quoted(cell(days)))
        };
        let days = Days::of(cell(days)).ok_or_else(|| grid.error(row, 0, fault()))?;
        let is_shut = [from, to]
            .iter()
            .all(|&it| grid.kind(row, it) == Cell::Blank || says(grid.cell(row, it), CLOSED));
        let whole = if is_shut {
            (0.0, DAY)
        } else {
            span(grid, row, grid.cell(row, from), grid.cell(row, to))?
        };
        let listed = cell(breaks).split([',', ';']).filter(|it| !it.trim().is_empty());
        let mut pairs: Vec<_> =
            listed.map(|it| it.split_once(['-', '–']).unwrap_or((it, ""))).collect();
        pairs.extend(
            break_ends
                .map(|(from, to)| (grid.cell(row, from), grid.cell(row, to)))
                .filter(|it| *it != ("", "")),
        );
        // A night shift's break may lie after midnight.
        let within = |(from, to): Shift| {
            if from < whole.0 && whole.1 > DAY { (from + DAY, to + DAY) } else { (from, to) }
        };
        let mut closed = pairs
            .into_iter()
            .map(|(from, to)| span(grid, row, from, to).map(within))
            .collect::<Result<Vec<_>>>()?;
        let is_closed =
            is_shut || others.iter().any(|&column| says(grid.cell(row, column), CLOSED));
        closed.extend(is_closed.then_some(whole));
        let machine = Some(cell(machine))
            .filter(|name| !EVERY.contains(&&*name.to_lowercase()))
            .map(String::from);
        Ok(Rule { machine, days, open: Vec::from_iter((!is_closed).then_some(whole)), closed })
    };
    (0..grid.height).map(rule).collect()
}

impl Rule {
    fn is_weekly_work(&self) -> bool {
        matches!(self.days, Days::Weekly(_)) && !self.open.is_empty()
    }
}

/// In seconds from the beginning of the `first` day. With no weekly shift, it works whenever it is not closed.
fn working_times(rules: &[&Rule], first: NaiveDate, days: i64) -> Vec<Shift> {
    let (mut open, mut closed) = (Vec::new(), Vec::new());
    for day in -1..=days {
        let later = |&(from, to): &Shift| (from + day as f64 * DAY, to + day as f64 * DAY);
        for rule in rules.iter().filter(|rule| rule.days.hold(first + TimeDelta::days(day))) {
            open.extend(rule.open.iter().map(later));
            closed.extend(rule.closed.iter().map(later));
        }
    }
    if !rules.iter().any(|rule| rule.is_weekly_work()) {
        open = vec![(0.0, (days + 1) as f64 * DAY)];
    }
    for (from, to) in closed {
        open = open
            .into_iter()
            .flat_map(|it| [(it.0, it.1.min(from)), (it.0.max(to), it.1)])
            .filter(|it| it.0 < it.1)
            .collect();
    }
    open
}

/// `centres` has the name of each machine's work centre.
pub fn read(
    path: &Path,
    names: &mut Described,
    centres: &[String],
    options: &ReadOptions,
) -> Result<Hours> {
    let Some(calendar) = names.calendar else {
        refuse!(
            "--calendar needs a table of jobs, and the date and time at which its plan begins; give that with --start"
        );
    };
    let options = updated!(ReadOptions { header: Some(true), ..options.beside() });
    let text = options.load(path)?;
    let grid = Grid::read(&text, &options, false)?;
    let (rules, first) = (rules(&grid)?, calendar.start.date());
    if rules.is_empty() {
        return Err(text.error_at_end("the calendar has a header, but no shifts"));
    }
    let last_day = |rule: &Rule| {
        if let Days::Dated(dates) = &rule.days { (*dates.end() - first).num_days() } else { -2 }
    };
    if let Some(row) = rules.iter().position(|rule| last_day(rule) > FURTHEST_DAY) {
        return Err(grid.error(row, 0, "this date lies more than ten years after the start"));
    }
    // The week that repeats lies behind the last date, and any shift that it runs into.
    let days = rules.iter().map(last_day).fold(-2, i64::max) + 2 + 7;
    let start = f64::from(calendar.start.num_seconds_from_midnight());
    let (horizon, period) = (days as f64 * DAY, 7.0 * DAY);
    let (mut machines, mut is_used, mut tireless) =
        (Vec::new(), vec![false; rules.len()], Vec::new());
    for (machine, centre) in centres.iter().enumerate() {
        let name = names.place_name(machine);
        // The weekly shifts are those of the machine, or else of its centre, or else of all.
        let distance = |rule: &Rule| {
            rule.machine
                .as_ref()
                .map_or(Some(2), |own| [&name, centre].iter().position(|it| is_named(it, own)))
        };
        let nearest = rules.iter().filter(|rule| rule.is_weekly_work()).filter_map(distance).min();
        let holds = |rule: &&Rule| {
            distance(rule).is_some_and(|own| !rule.is_weekly_work() || Some(own) == nearest)
        };
        is_used
            .iter_mut()
            .zip(&rules)
            .for_each(|(is_used, rule)| *is_used |= distance(rule).is_some());
        let shifts = working_times(&Vec::from_iter(rules.iter().filter(holds)), first, days);
        machines.push(Clock::new(
            shifts.into_iter().map(|(from, to)| (from - start, to - start)).collect(),
            horizon,
        ));
        tireless.extend(nearest.is_none().then(|| quoted(&name)));
    }
    let hours = Hours { horizon, period, machines };
    if let Some(machine) = (0..centres.len()).find(|&machine| hours.periodic(machine) == 0.0) {
        return Err(
            text.error_at_end(format!("{} is closed all week", quoted(&names.place_name(machine))))
        );
    }
    let unused = rules
        .iter()
        .zip(is_used)
        .filter(|(_, is_used)| !is_used)
        .filter_map(|(rule, _)| rule.machine.as_deref());
    let mut unused: Vec<String> = unused.map(quoted).collect();
    unused.dedup();
    for (listing, fact) in [
        (tireless, "gives no weekly shifts to these machines, which so work around the clock"),
        (unused, "names machines that the shop does not have"),
    ] {
        names.assumptions.extend(
            (!listing.is_empty()).then(|| format!("{} {fact}: {}", text.name, listed(listing))),
        );
    }
    names.reading.push(format!("working hours: {} rows of {}", rules.len(), text.name));
    text.add_notes(names);
    Ok(hours.map(|seconds| seconds / calendar.unit))
}
