//! A table that lists pairs, as a graph or a QUBO.

use super::matrix;
use crate::Qubo;
use warpsearch_base::{Kind, Result, Sense};
use warpsearch_tables::table::pairs::{
    Likeness, Pairs, headed_ends, is_unconnected, likely_ends, likeness,
};
use warpsearch_tables::table::{Grid, Role};
use warpsearch_tables::{Described, ReadOptions};

/// A graph, or the terms of a QUBO. Each row counts once.
pub fn read(mut grid: Grid<'_>, options: &ReadOptions) -> Result<Described<Qubo>> {
    let is_graph_file = ["edges", "edgelist", "el"].iter().any(|end| grid.text.has_extension(end));
    // Lists that name vertices keep the order in which the names appear, as saved results rely on it.
    let names_vertices = is_graph_file
        || options.format.is_some()
        || likeness(&grid) == Likeness::Certain
        || options.kind == Some(Kind::MaxCut);
    if !is_graph_file || grid.height == 0 {
        grid.refuse_lone_header(if headed_ends(&grid).is_some() {
            "edges"
        } else {
            "edges or jobs"
        })?;
    }
    let by_index = !names_vertices || grid.size.is_some();
    let Pairs { names, terms, are_indices } = Pairs::read(&mut grid, options, by_index)?;
    let loops = terms.iter().filter(|term| term.0 == term.1).count();
    let says_graph =
        is_graph_file || headed_ends(&grid).is_some_and(|[from, _]| grid.role(from) == Role::From);
    let has_diagonal = loops > 0 && (2 * loops >= names.len() || (are_indices && !says_graph));
    let kind = matrix::kind_or(options, if has_diagonal { Kind::Qubo } else { Kind::MaxCut });
    if options.kind.is_none() && (has_diagonal || !names_vertices) {
        let (reason, taken, other) =
            if has_diagonal { ("some", "a QUBO", "maxcut") } else { ("no", "Max-Cut", "qubo") };
        grid.notes.push(format!("{reason} rows pair a variable with itself, so this is taken as {taken} (change with --problem {other}, ising or flowshop)"));
    }
    if options.kind.is_none()
        && !says_graph
        && headed_ends(&grid).is_none()
        && is_unconnected(&grid, likely_ends(&grid))
        && names_vertices
    {
        grid.notes.push("no name stands in both columns, so this may be no graph (--problem maxcut says that it is)".into());
    }
    let qubo = matrix::build(kind, names.len(), terms, &mut grid.notes);
    Ok(Described {
        item_names: names,
        reading: grid.reading,
        ..matrix::instance(grid.text, options, qubo, Sense::Minimize, grid.notes)?
    })
}
