//! Lists of pairs: edges, couplings or flows. Each row has two names or indices, and perhaps a value.

use super::cell::Cell;
use super::grid::Grid;
use super::headings::{self, Role};
use super::lines::heads_pairs;
use super::names::Names;
use crate::ReadOptions;
use crate::dialect::{FAILED_FORMULA, is_error_value};
use crate::text::quoted;
use foldhash::{HashMap, HashSet};
use std::borrow::Cow;
use unicode_normalization::UnicodeNormalization;
use warpsearch_base::{Result, Term};

const VALUE_HEADINGS: [&str; 14] = [
    "weight",
    "w",
    "value",
    "val",
    "cost",
    "flow",
    "distance",
    "dist",
    "bias",
    "coupling",
    "coefficient",
    "q",
    "trips",
    "quantity",
];

pub struct Pairs {
    pub names: Vec<String>,
    pub terms: Vec<Term>,
    /// True if the names are whole numbers.
    pub are_indices: bool,
}

/// The columns of the two ends, if the header names them.
pub fn headed_ends(grid: &Grid<'_>) -> Option<[usize; 2]> {
    let ends = heads_pairs(&grid.headings)?;
    // The rows of a matrix may be named `u` and `v`, like its columns.
    if ends.iter().all(|&end| {
        end > 0 && grid.column(0).take(grid.width).any(|name| name == grid.headings[end])
    }) {
        return None;
    }
    // `Start` and `End` also head times in a table of jobs, and `V1` and `V2` the columns of a matrix.
    let others = (0..grid.width).filter(|&column| {
        !ends.contains(&column) && grid.role(column) != Role::Name && grid.is_numeric(column)
    });
    let names_value = |heading: &String| {
        heading.len() > 1 && VALUE_HEADINGS.contains(&heading.to_lowercase().as_str())
    };
    (grid.role(ends[0]) == Role::From
        || (grid.role(ends[0]) != Role::Detail && grid.headings.iter().any(names_value))
        || (others.count() <= 1
            && !grid.headings.iter().any(|heading| heading.eq_ignore_ascii_case("v3"))))
    .then_some(ends)
}

/// The first two columns, after a running number if there are enough.
pub fn likely_ends(grid: &Grid<'_>) -> [usize; 2] {
    let is_index = grid.width > 2
        && (grid.headings.first().is_some_and(|corner| {
            corner.is_empty() || corner.starts_with("Unnamed") || corner.eq_ignore_ascii_case("id")
        }) || grid.width > 3)
        && grid.is_running_number(0);
    headed_ends(grid).unwrap_or(if is_index { [1, 2] } else { [0, 1] })
}

/// How much a table looks like a list of pairs.
#[derive(PartialEq, Eq)]
pub enum Likeness {
    No,
    /// Its first columns could be indices, or small times.
    Possible,
    Likely,
    /// By its headings, or by two columns of names.
    Certain,
}

/// A graph's vertices recur. Here each row has a first name of its own, which no row has as its second.
pub fn is_unconnected(grid: &Grid<'_>, [from, to]: [usize; 2]) -> bool {
    let is_apart = |firsts: HashSet<&str>| !grid.column(to).any(|name| firsts.contains(name));
    grid.height > 1 && grid.distinct(from) == grid.height && is_apart(grid.column(from).collect())
}

/// Two columns of text that are a name and something about it, such as a job and its duration in words.
fn is_list_of_things(grid: &Grid<'_>, ends @ [from, to]: [usize; 2]) -> bool {
    let counts = |column: usize| {
        2 * grid
            .column(column)
            .filter(|cell| cell.starts_with(|c: char| c.is_ascii_digit()))
            .count()
            > grid.height
    };
    let first = grid.headings.get(from).map_or(grid.cell(0, from), String::as_str);
    let is_headed = first.len() > 2 && Role::of(first) == Role::Name;
    let has_more_text =
        grid.width > to + 1 && !grid.is_numeric(to + 1) && !grid.cell(0, to + 1).starts_with('{');
    let has_times = grid.headed(Role::Duration).is_some() && grid.headed(Role::Step) == Some(to);
    has_times
        || is_unconnected(grid, ends)
            && (is_headed || has_more_text || (counts(to) && !counts(from)))
}

pub fn likeness(grid: &Grid<'_>) -> Likeness {
    let ends @ [from, to] = likely_ends(grid);
    if headed_ends(grid).is_some() {
        return Likeness::Certain;
    }
    if grid.width <= to || (grid.width > to + 2 && !grid.cell(0, to + 1).starts_with('{')) {
        return Likeness::No;
    }
    if ends.iter().all(|&end| !grid.is_numeric(end)) {
        return if is_list_of_things(grid, ends) { Likeness::No } else { Likeness::Certain };
    }
    let indices = |end: usize| {
        grid.values(end)
            .filter(|values| values.iter().all(|value| *value >= 0.0 && value.fract() == 0.0))
    };
    let Some((first, second)) =
        indices(from).zip(indices(to)).filter(|_| !headings::are_machines(&grid.headings))
    else {
        return Likeness::No;
    };
    let pairs: Vec<(u64, u64)> =
        first.iter().zip(&second).map(|(&i, &j)| (i as u64, j as u64)).collect();
    let used: HashSet<u64> = pairs.iter().flat_map(|&(i, j)| [i, j]).collect();
    let (least, most) =
        (used.iter().min().copied().unwrap_or(0), used.iter().max().copied().unwrap_or(0));
    let is_compact = least <= 1
        && 10 * used.len() as u64 >= 8 * (most + 1 - least)
        && 10 * pairs.iter().collect::<HashSet<_>>().len() >= 9 * pairs.len();
    let is_signed = grid.width > to + 1
        && grid.kinds(to + 1).any(|cell| cell.value().is_some_and(|value| value < 0.0));
    let is_ordered = pairs.len() > 3
        && (pairs.is_sorted() || (pairs.len() > 5 && pairs.iter().all(|(i, j)| i <= j)));
    let has_attributes = grid.width > to + 1 && grid.cell(0, to + 1).starts_with('{');
    match () {
        () if has_attributes || (is_signed && grid.height != grid.width) => Likeness::Likely,
        () if is_compact
            && grid.height > grid.width
            && (is_ordered || least == 0 || grid.size.is_some()) =>
        {
            Likeness::Likely
        }
        () if is_compact => Likeness::Possible,
        () => Likeness::No,
    }
}

/// The weight in networkx's `{'weight': 3}`, which is 1 where there is none.
fn attribute_weight(grid: &Grid<'_>, row: usize, column: usize) -> Result<f64> {
    let attributes = grid.cell(row, column);
    let Some((_, rest)) =
        attributes.split_once("'weight':").or(attributes.split_once("\"weight\":"))
    else {
        return Ok(1.0);
    };
    let value = rest.split([',', '}']).next().unwrap_or_default().trim().trim_end_matches(')');
    grid.row(row, column).number(value.rsplit('(').next().unwrap_or_default())
}

/// `1`, `1.0` and `1E+00` are one vertex, since pandas and NumPy turn indices into floats.
fn vertex<'a>(grid: &'a Grid<'_>, row: usize, column: usize) -> Cow<'a, str> {
    let cell = grid.cell(row, column);
    match grid.kind(row, column) {
        Cell::Number(index) if index.fract() == 0.0 && cell.contains(['.', '+']) => {
            index.to_string().into()
        }
        _ => cell.into(),
    }
}

impl Pairs {
    /// With `by_index`, names that are all whole numbers are sorted.
    pub fn read(grid: &mut Grid<'_>, options: &ReadOptions, by_index: bool) -> Result<Self> {
        let (chosen, dropped) = (grid.all_named(&options.columns)?, grid.all_named(&options.drop)?);
        let ends = chosen.first_chunk().copied().unwrap_or(likely_ends(grid));
        if grid.width < 2 {
            return Err(grid.text.error_at_end("expected two vertices on each line"));
        }
        super::totals::remove_from_list(grid, ends[1], options);
        let rest: Vec<usize> = (0..grid.width)
            .filter(|column| !ends.contains(column) && !dropped.contains(column))
            .collect();
        let is_headed = |column: &usize| {
            grid.headings
                .get(*column)
                .is_some_and(|heading| VALUE_HEADINGS.contains(&heading.to_lowercase().as_str()))
                || grid.role(*column) == Role::Weight
        };
        let is_detail = |column: usize| {
            grid.headings.get(column).is_some_and(|heading| {
                ["time", "timestamp", "date", "year", "key", "type", "label"]
                    .contains(&heading.to_lowercase().as_str())
            })
        };
        let could_be = |column: &usize| {
            let is_index = *column < ends[0] && grid.is_running_number(*column);
            grid.height > 0 && grid.cell(0, *column).starts_with('{')
                || (grid.is_numeric(*column)
                    && grid.role(*column) != Role::Name
                    && !is_index
                    && !is_detail(*column))
        };
        let candidates: Vec<usize> = rest.iter().copied().filter(could_be).collect();
        let value = match (chosen.len(), rest.iter().copied().find(is_headed), &candidates[..]) {
            (2.., ..) => chosen.get(2).copied(),
            (_, Some(column), _) | (_, None, &[column]) => Some(column),
            (_, None, []) => None,
            _ => return Err(grid.error(0, 0, format!("any of {} could be the weight; name the two ends and the weight with --columns", grid.labels(candidates)))),
        };
        let weights = value.map_or("1 each".into(), |column| grid.label(column));
        grid.reading.push(format!(
            "rows: one per pair, from {} to {}, with the value {weights}",
            grid.label(ends[0]),
            grid.label(ends[1])
        ));
        let left_out: Vec<usize> = (0..grid.width)
            .filter(|column| !ends.contains(column) && Some(*column) != value)
            .collect();
        for column in left_out {
            if chosen.is_empty() && !dropped.contains(&column) {
                leave_out(grid, column, value.is_some())?;
            } else {
                grid.reading.push(format!("left out: {}", grid.label(column)));
            }
        }
        let (mut names, mut terms) = (Names::default(), Vec::with_capacity(grid.height));
        let has_attributes =
            value.is_some_and(|column| grid.height > 0 && grid.cell(0, column).starts_with('{'));
        for row in 0..grid.height {
            if ends.iter().any(|&end| grid.cell(row, end).is_empty()) {
                return Err(grid.error(row, 0, "expected two vertices, as on the other lines"));
            }
            if let Some(cell) =
                ends.iter().map(|&end| grid.cell(row, end)).find(|cell| is_error_value(cell))
            {
                return Err(grid.error(row, 0, format!("`{cell}` {FAILED_FORMULA}")));
            }
            let weight = value.map_or(Ok(1.0), |column| {
                if has_attributes {
                    attribute_weight(grid, row, column)
                } else {
                    grid.number(row, column)
                }
            })?;
            let [from, to] = ends.map(|end| names.number(&vertex(grid, row, end)) as u32);
            terms.push((from, to, weight));
        }
        if has_attributes
            && let Some(column) = value
            && let Some(row) = (0..grid.height).find(|&row| {
                grid.cell(row, column).contains(':') && !grid.cell(row, column).contains("weight")
            })
        {
            grid.notes.push(format!(
                "line {} has attributes but no `weight`, so its edge weighs 1",
                grid.row(row, 0).line
            ));
        }
        note_doubts(grid, &names.names, &terms, options);
        let indices: Option<Vec<u64>> = names.names.iter().map(|name| name.parse().ok()).collect();
        let mut pairs = Self { names: names.names, terms, are_indices: indices.is_some() };
        if let Some(indices) = indices.filter(|_| by_index) {
            pairs.sort(&indices, grid.size);
        }
        Ok(pairs)
    }

    /// Orders the names by their numbers. A stated `size` also brings in those that no row names.
    fn sort(&mut self, indices: &[u64], size: Option<usize>) {
        let base = u64::from(!indices.contains(&0));
        let stated =
            size.filter(|&size| size <= 2 * indices.len() + 1000).map_or(0, |size| size as u64);
        let mut sorted: Vec<u64> = indices.iter().copied().chain(base..base + stated).collect();
        sorted.sort_unstable();
        sorted.dedup();
        let rank = |old: u32| sorted.partition_point(|&index| index < indices[old as usize]) as u32;
        self.terms.iter_mut().for_each(|term| *term = (rank(term.0), rank(term.1), term.2));
        self.names = sorted.iter().map(u64::to_string).collect();
    }
}

/// Where no column has the values, one of text may have been meant to.
fn leave_out(grid: &mut Grid<'_>, column: usize, has_values: bool) -> Result<()> {
    /// Muther's ratings of closeness. Each planner gives them numbers of their own.
    const RATINGS: [&str; 7] = ["A", "E", "I", "O", "U", "X", "XX"];
    let is_rating = |cell: &str| RATINGS.iter().any(|rating| rating.eq_ignore_ascii_case(cell));
    let (label, is_text) = (grid.label(column), grid.kinds(column).any(Cell::is_text));
    if has_values || !is_text {
        let is_index = grid.is_running_number(column);
        match is_index && grid.role(column) == Role::Name {
            true => grid.reading.push(format!("left out: {label}, which counts the rows")),
            false => grid.leave_out(column, "left out", "--columns"),
        }
    } else if grid.column(column).all(is_rating) {
        return Err(grid.error(0, column, format!(
            "{label} holds ratings such as {}, which have no agreed values; write a number for each, or count every pair as 1 with --drop",
            quoted(grid.cell(0, column))
        )));
    } else {
        grid.notes
            .push(format!("{label} holds text, so each pair counts as 1 (change with --columns)"));
    }
    Ok(())
}

fn note_doubts(grid: &mut Grid<'_>, names: &[String], terms: &[Term], options: &ReadOptions) {
    let mut seen = HashMap::default();
    let plain = |name: &String| {
        name.nfkd().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect::<String>()
    };
    let mut words =
        names.iter().filter(|name| name.chars().filter(|c| c.is_alphabetic()).count() > 1);
    if let Some((one, other)) = words.find_map(|name| Some((seen.insert(plain(name), name)?, name)))
    {
        grid.notes.push(format!("`{one}` and `{other}` are taken as two vertices"));
    }
    let stands_alone = terms.len() > 2 && terms[1..].iter().all(|term| term.0.min(term.1) > 1);
    if stands_alone
        && grid.headings.is_empty()
        && options.header.is_none()
        && grid.kind(0, grid.width - 1) == Cell::Text
    {
        grid.notes.push(format!("line {} is taken as an edge, although no other line has its names (change with --header yes)", grid.row(0, 0).line));
    }
}
