//! DIMACS graphs: `p edge n m`, then lines `e i j` from 1, each perhaps with a weight.

use super::matrix;
use crate::Qubo;
use warpsearch_base::{Kind, Result, Sense};
use warpsearch_tables::text::{Row, Text};
use warpsearch_tables::{Described, ReadOptions, terms};

pub fn is_program_line(row: Row<'_>) -> bool {
    let mut tokens = row.tokens();
    tokens.next() == Some("p")
        && tokens
            .next()
            .is_some_and(|word| ["edge", "edges", "col", "sp", "mc", "max"].contains(&word))
}

pub fn read(text: &Text, options: &ReadOptions) -> Result<Described<Qubo>> {
    let mut rows = text.rows().filter(|row| !row.text.starts_with('c'));
    let top = rows.next().ok_or_else(|| text.error_at_end(""))?;
    let ["p", _, vertices, count] = top.tokens().take(5).collect::<Vec<_>>()[..] else {
        return Err(top.error("expected `p edge vertices edges`"));
    };
    let (size, count) =
        (top.whole(vertices, "the number of vertices")?, top.whole(count, "the number of edges")?);
    let (mut edges, mut weighted_vertices) =
        (terms::reserve(top, size, count, text.content.len())?, 0);
    for row in rows {
        match row.tokens().next() {
            Some("e" | "a") => {
                edges.push(terms::term(row.without_first_token(), 1, size, Some(1.0))?)
            }
            Some("n" | "v") => weighted_vertices += 1,
            _ => return Err(row.error("expected `e` and two vertices")),
        }
    }
    // Some published graphs count each edge in both directions.
    if edges.len() != count && 2 * edges.len() != count {
        return Err(text.error_at_end(format!(
            "the file has {} edges, but line {} promises {count}",
            edges.len(),
            top.line
        )));
    }
    let mut notes = Vec::new();
    if weighted_vertices > 0 {
        notes.push(format!("{weighted_vertices} lines describe vertices, and are left out"));
    }
    if options.kind.is_none() {
        notes.push("the graph is taken as Max-Cut (change with --problem)".into());
    }
    let qubo = matrix::build(matrix::kind_or(options, Kind::MaxCut), size, edges, &mut notes);
    matrix::instance(text, options, qubo, Sense::Minimize, notes)
}
