//! Tells a file's format from its content. A damaged file should still reach the reader of its
//! format, which can say what is wrong with it.

use super::text::{Row, Text};
use super::{Format, ReadOptions, flowshop};
use crate::{Kind, Result};

pub fn format(text: &Text, options: &ReadOptions) -> Result<Format> {
    let start = text.content.trim_start();
    let head: Vec<Row<'_>> = text.rows().take(200).collect();
    if start.starts_with('{') {
        return Ok(Format::Dimod);
    }
    if start.get(..14).is_some_and(|banner| banner.eq_ignore_ascii_case("%%MatrixMarket")) {
        return Ok(Format::MatrixMarket);
    }
    let program_line =
        text.rows().find(|row| row.is_numeric() || row.tokens().take(2).eq(["p", "qubo"]));
    if super::qbsolv::vartype(text).is_some()
        || text.has_extension("qubo")
        || program_line.is_some_and(|row| !row.is_numeric())
    {
        return Ok(Format::Qbsolv);
    }
    let family = options.kind.map(Kind::family);
    if head.is_empty() || family == Some(Kind::Qap) {
        return Ok(Format::Qaplib);
    }
    let by_shape = by_header(text, family, options.hint);
    if head.iter().any(|row| {
        row.text.starts_with("number of jobs")
            || (flowshop::banner(*row).is_some() && by_shape != Some(Format::Qaplib))
    }) {
        return Ok(Format::Shop);
    }
    if let Some(format) = by_shape {
        return Ok(format);
    }
    if family.is_none() && text.has_extension("dat") {
        return Ok(Format::Qaplib);
    }
    let last = head[head.len() - 1];
    let cells = last.cells();
    let narrow = head[head.len() / 2..].iter().all(|row| (2..=3).contains(&row.cells().len()));
    let named_ends = cells.iter().take(2).all(|cell| !last.is_number(cell));
    let titled = head.iter().take(3).any(|row| super::edges::columns(&row.cells()).is_some());
    let graph = options.kind == Some(Kind::MaxCut) && (head.len() > 4 || cells.len() != head.len());
    let edges = family != Some(Kind::FlowShop) && (titled || (narrow && (named_ends || graph)));
    Ok(if edges || ["edges", "edgelist", "el"].iter().any(|end| text.has_extension(end)) {
        Format::Edges
    } else {
        Format::Csv
    })
}

/// The formats that start with a line of counts.
fn by_header(text: &Text, family: Option<Kind>, hint: Option<Kind>) -> Option<Format> {
    let rows = text.numeric_rows();
    let header = rows.peek()?.numbers().ok();
    let widths: Vec<usize> = rows.clone().take(3).map(|row| row.tokens().count()).collect();
    let (second, third) = (widths.get(1).copied(), widths.get(2).copied());
    let body = || rows.clone().skip(1);
    let holds_two_matrices = |n: f64, before: usize| {
        family.is_none()
            && n > 0.0
            && (rows.clone().map(|row| row.tokens().count()).sum::<usize>() - before) as f64
                == 2.0 * n * n
    };
    let tabular =
        text.has_extension("csv") || text.has_extension("tsv") || text.dialect.separator != b' ';
    let is = |width: Option<usize>, value: f64| width.is_some_and(|width| width as f64 == value);
    match *header?.as_slice() {
        [_] if second == Some(2) && (third == Some(3) || family == Some(Kind::Qubo)) => {
            Some(Format::Triples)
        }
        [n] if family.is_none() && (!tabular || second != Some(1) || holds_two_matrices(n, 1)) => {
            Some(Format::Qaplib)
        }
        [n, m] => {
            let count = || body().count() as f64;
            let indices = |row: Row<'_>| {
                row.tokens()
                    .take(2)
                    .all(|token| row.number(token).is_ok_and(|index| (0.0..=n).contains(&index)))
            };
            let listed = || count() == m && body().all(indices);
            let timed = || {
                (is(second, n) && count() == m)
                    || ((is(second, m) || is(second, 2.0 * m)) && count() == n)
            };
            match family {
                // Three machines or three jobs also make rows of three.
                None if second == Some(3)
                    && (n == 3.0 || m == 3.0)
                    && timed()
                    && (hint == Some(Kind::FlowShop) || !listed()) =>
                {
                    Some(Format::Shop)
                }
                None if second == Some(3) && n == 3.0 && holds_two_matrices(n, 2) && !listed() => {
                    Some(Format::Qaplib)
                }
                None | Some(Kind::Qubo) if second == Some(3) || (second.is_none() && !tabular) => {
                    Some(Format::Triples)
                }
                None | Some(Kind::Qubo) if second == Some(2) && !tabular && listed() => {
                    Some(Format::Triples)
                }
                Some(Kind::Qubo) => None,
                _ if second == Some(2) && tabular => None,
                _ if timed() => Some(Format::Shop),
                _ if holds_two_matrices(n, 2)
                    || (family.is_none() && text.has_extension("dat")) =>
                {
                    Some(Format::Qaplib)
                }
                _ => (second != Some(2)
                    && (!tabular || is(second, n) || is(second, m) || is(second, 2.0 * m)))
                .then_some(Format::Shop),
            }
        }
        // Taillard's counts, seed and bounds.
        [n, m, seed, ..]
            if widths[0] <= 5
                && is(second, n)
                && (second != Some(widths[0]) || (seed > 1e4 && body().count() as f64 == m)) =>
        {
            Some(Format::Shop)
        }
        [n, ..] if holds_two_matrices(n, 1) => Some(Format::Qaplib),
        _ => None,
    }
}
