//! Tells a file's format from its content. A damaged file should still reach the reader of its
//! format, which can say what is wrong with it.

use warpsearch_base::{Format, Kind, Result};
use warpsearch_quadratic::format::{dimacs, lp, mps, qbsolv};
use warpsearch_shop::format::{sections as shop_sections, times as flowshop};
use warpsearch_shop::plant::format::lines;
use warpsearch_tables::text::{Row, Text};
use warpsearch_tables::{ReadOptions, foreign, matrix_market};

pub fn format(text: &Text, options: &ReadOptions) -> Result<Format> {
    if text.is_table() {
        return Ok(Format::Csv);
    }
    let text = &*text.as_lines()?;
    let mut named = [Format::Poly, Format::Wcsp].into_iter().zip([Kind::Polynomial, Kind::Network]);
    let is_meant = |&(format, kind): &(Format, Kind)| {
        text.has_extension(&format.to_string()) || options.kind == Some(kind)
    };
    if let Some((format, _)) = named.find(is_meant) {
        return Ok(format);
    }
    foreign::refuse_models(text)?;
    if mps::is_mps(text) {
        return Ok(Format::Mps);
    }
    if lp::is_lp(text) {
        return Ok(Format::Lp);
    }
    foreign::refuse_known(text)?;
    let head: Vec<Row<'_>> = text.rows().take(200).collect();
    if text.content.trim_start().starts_with('{') {
        return Ok(Format::Dimod);
    }
    if matrix_market::has_banner(text) {
        return Ok(Format::MatrixMarket);
    }
    let is_qbsolv = |row: Row<'_>| row.tokens().take(2).eq(["p", "qubo"]);
    // Only comments, which start with a `c`, and a few titles stand above it.
    let mut uncommented =
        text.rows().filter(|row| !row.text.starts_with(['c', 'C'])).take(head.len());
    let program_line =
        uncommented.find(|&row| row.is_numeric() || is_qbsolv(row) || dimacs::is_program_line(row));
    if program_line.is_some_and(dimacs::is_program_line) {
        return Ok(Format::Dimacs);
    }
    if let Some(format) = lines::detect(text, options) {
        return Ok(format);
    }
    let family =
        options.kind.map(|kind| if kind == Kind::JobShop { Kind::FlowShop } else { kind.family() });
    let (is_qubo_file, by_shape) =
        (text.has_extension("qubo"), by_header(text, family, options.hint));
    let lists_terms = head.last().is_none_or(|row| row.tokens().count() == 3)
        && by_shape != Some(Format::Triples);
    if qbsolv::vartype(text).is_some()
        || (is_qubo_file && lists_terms)
        || program_line.is_some_and(is_qbsolv)
    {
        return Ok(Format::Qbsolv);
    }
    if head.is_empty()
        && text.lines().all(|row| row.cells().len() < 2 || row.text.starts_with("# "))
    {
        return Ok(Format::Qaplib);
    }
    if family == Some(Kind::Qap) {
        let width = text.numeric_rows().peek().map_or(0, |row| row.tokens().count());
        let is_stacked = width > 1
            && text
                .numeric_rows()
                .filter(|row| row.is_numeric())
                .map(|row| row.tokens().count())
                .eq(std::iter::repeat_n(width, 2 * width));
        return Ok(if is_stacked { Format::Csv } else { Format::Qaplib });
    }
    let titled = head.iter().any(|row| {
        row.text.starts_with("number of jobs")
            || row.text.starts_with("Nb of jobs")
            || (flowshop::banner(*row).is_some() && by_shape != Some(Format::Qaplib))
    });
    if titled
        || (family != Some(Kind::Qubo)
            && (by_shape != Some(Format::Triples) || family.is_some())
            && shop_sections::is_in(text))
    {
        return Ok(Format::Shop);
    }
    Ok(match by_shape {
        Some(format) => format,
        None if family.is_none()
            && text.has_extension("dat")
            && text.numeric_rows().peek().is_some_and(|row| row.tokens().count() == 1)
            && !is_sized_table(text) =>
        {
            Format::Qaplib
        }
        None if ["edges", "edgelist", "el"].iter().any(|end| text.has_extension(end)) => {
            Format::Edges
        }
        None => Format::Csv,
    })
}

/// A size, and below it so many rows, half a matrix, or pairs of indices.
fn is_sized_table(text: &Text) -> bool {
    let mut rows = text.numeric_rows();
    let Some(size) = rows.next().and_then(|row| row.whole(row.tokens().next()?, "").ok()) else {
        return false;
    };
    let widths: Vec<usize> = rows.clone().map(|row| row.tokens().count()).collect();
    let is_half = size > 3
        && size.abs_diff(widths.len()) <= 1
        && widths.windows(2).all(|pair| pair[0].abs_diff(pair[1]) == 1);
    let is_list = size > 3
        && widths.len() > 1
        && widths.iter().all(|&width| width == widths[0] && (2..=3).contains(&width))
        && widths.iter().sum::<usize>() != size.saturating_mul(2 * size)
        && rows.all(|row| {
            row.tokens().take(2).all(|token| row.whole(token, "").is_ok_and(|index| index <= size))
        });
    let is_rows = size > 2
        && widths.len() == size
        && widths.iter().all(|&width| width == widths[0] && width > 1 && width != 2 * size);
    is_half || is_list || is_rows
}

/// The formats that start with a line of counts.
fn by_header(text: &Text, family: Option<Kind>, hint: Option<Kind>) -> Option<Format> {
    let rows = text.numeric_rows();
    let top = rows.peek()?;
    // Below a header of its own width, or beside a name, a line of numbers is a row of a table.
    let above = text.rows().take_while(|row| row.line < top.line).last();
    let is_headed = above.is_some_and(|row| {
        text.dialect.separator != b' '
            && row.cells().len() > 2
            && row.cells().len() == top.cells().len()
    });
    let header = top.numbers().ok().filter(|_| {
        !is_headed
            || !text.has_extension("csv")
            || rows.clone().nth(1).is_some_and(|row| row.cells().len() != top.cells().len())
    });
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
    let is_list = |n: f64, promised: f64| {
        let in_range = |row: Row<'_>| {
            (2..=3).contains(&row.tokens().count())
                && row
                    .tokens()
                    .take(2)
                    .all(|token| row.number(token).is_ok_and(|index| (0.0..=n).contains(&index)))
        };
        family != Some(Kind::FlowShop)
            && body().count() as f64 == promised
            && promised > 3.0
            && body().all(in_range)
    };
    match *header?.as_slice() {
        [_] if is_sized_table(text) => None,
        [_] if second == Some(2)
            && (third == Some(3) || (family == Some(Kind::Qubo) && third.is_none())) =>
        {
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
                None | Some(Kind::FlowShop)
                    if !tabular && !listed() && flowshop::holds_several(rows.clone()) =>
                {
                    Some(Format::Shop)
                }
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
        // QAPLIB's size, and beside it a bound of 0 and the best value. No shop has no machines.
        [n, 0.0, _, ..] if holds_two_matrices(n, widths[0]) => Some(Format::Qaplib),
        // Taillard's counts, seed and bounds.
        [n, m, seed, ..]
            if widths[0] <= 5
                && is(second, n)
                && (body().count() as f64 == m || !holds_two_matrices(n, widths[0]))
                && (second != Some(widths[0]) || (seed > 1e4 && body().count() as f64 == m)) =>
        {
            Some(Format::Shop)
        }
        [n, m, ..]
            if (holds_two_matrices(n, 1)
                || (second != Some(widths[0]) && holds_two_matrices(n, widths[0])))
                && !is_list(n, m) =>
        {
            Some(Format::Qaplib)
        }
        [n, m, third, ..] if widths[0] <= 5 && !tabular && n >= 2.0 => {
            let count = body().count() as f64;
            let is_timed =
                second != Some(widths[0]) && (is(second, m) || is(second, 2.0 * m)) && count == n;
            [
                (n == m && widths[0] == 3 && is_list(n, third), Format::MatrixMarket),
                (is_list(n, m), Format::Triples),
                (is_timed, Format::Shop),
            ]
            .into_iter()
            .find(|fit| fit.0)
            .map(|fit| fit.1)
        }
        _ => None,
    }
}
