//! Numbers that all stand on one line, or on one below their counts, as the lines of their format.

use warpsearch_base::{Format, Kind, Result, Rows};
use warpsearch_tables::ReadOptions;
use warpsearch_tables::text::{Row, Text};

/// The most counts, seeds and bounds that head a flow shop.
const MOST_COUNTS: usize = 5;

/// So many counts, and then rows of one width.
struct Shape {
    counts: usize,
    width: usize,
    reading: String,
    format: Format,
}

fn shapes(kind: Kind, numbers: &[f64], counts: Option<usize>, options: &ReadOptions) -> Vec<Shape> {
    let count =
        |at: usize| numbers.get(at).filter(|it| it.fract() == 0.0).map_or(0, |&it| it as usize);
    let (n, m, side) = (count(0), count(1), numbers.len().isqrt());
    let shape = |format, counts, height: usize, width: usize, reading: String| {
        let fits = height > 1
            && width > 1
            && height.checked_mul(width) == numbers.len().checked_sub(counts);
        fits.then_some(Shape { counts, width, reading, format })
    };
    let all = match kind {
        Kind::Qubo => vec![
            shape(Format::Csv, 0, side, side, format!("a matrix of size {side}")),
            shape(Format::Csv, 1, n, n, format!("the size {n} and a matrix")),
            shape(Format::Triples, 2, m, 3, format!("two counts and {m} triples")),
        ],
        _ => {
            let counts = counts.unwrap_or(2).max(2);
            let by_job = format!("{n} jobs on {m} machines, job by job");
            let by_machine =
                format!("{n} jobs on {m} machines, machine by machine (change with --rows jobs)");
            vec![
                shape(
                    Format::Shop,
                    counts,
                    n,
                    m.saturating_mul(2),
                    format!("{by_job} and in pairs"),
                ),
                match options.rows {
                    Some(Rows::Jobs) => shape(Format::Shop, counts, n, m, by_job),
                    _ => shape(Format::Shop, counts, m, n, by_machine),
                },
            ]
        }
    };
    all.into_iter().flatten().filter(|it| counts.is_none_or(|counts| it.counts == counts)).collect()
}

/// The text in lines, with a note, and its format. `None` unless its counts fit.
pub fn reflowed(text: &Text, options: &ReadOptions) -> Result<Option<(Text, Format)>> {
    let rows: Vec<Row<'_>> = text.rows().take(3).collect();
    // One line alone may also be one job, and a QAP's reader takes any lines.
    let kinds = match options.kind.or(options.hint).map(Kind::family) {
        _ if rows.len() > 2 || text.is_table() => return Ok(None),
        Some(Kind::Qap) => return Ok(None),
        Some(kind) => vec![kind],
        None if rows.len() == 2 => vec![Kind::Qubo, Kind::FlowShop],
        None => return Ok(None),
    };
    let Ok(lines) = rows.iter().map(|row| row.numbers()).collect::<Result<Vec<_>>>() else {
        return Ok(None);
    };
    let counts = match &lines[..] {
        [_] => None,
        [counts, rest] if counts.len() <= MOST_COUNTS && counts.len() < rest.len() => {
            Some(counts.len())
        }
        _ => return Ok(None),
    };
    let (last, numbers) = (rows[rows.len() - 1], lines.concat());
    let shapes: Vec<Shape> =
        kinds.iter().flat_map(|&it| shapes(it, &numbers, counts, options)).collect();
    match &shapes[..] {
        [] => Ok(None),
        [Shape { counts, width, reading, format }] => {
            let (head, body) = numbers.split_at(*counts);
            let line = |numbers: &[f64]| {
                numbers.iter().map(|it| format!("{it} ")).collect::<String>() + "\n"
            };
            let content = [head].into_iter().chain(body.chunks(*width)).map(line).collect();
            let note = format!("{} has all the numbers, and is taken as {reading}", last.place());
            Text::in_dialect(text.name.clone(), content, None)
                .map(|text| Some((text.noting(note), *format)))
        }
        [one, other, ..] => Err(last.error(format!(
            "these numbers could be {}, or {}; say which with --problem, or write each row on a line of its own",
            one.reading, other.reading
        ))),
    }
}
