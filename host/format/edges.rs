//! Edge lists: two vertex names per line, and perhaps a weight.

use super::ReadOptions;
use super::terms::{self, Repeats};
use super::text::{Row, Text};
use crate::{Instance, Kind, Qubo, Result, Sense};
use std::borrow::Cow;
use std::collections::HashMap;

/// True for the usual titles of an edge list's first two columns.
pub fn is_header(cells: &[Cow<'_, str>]) -> bool {
    let [first, second] = [0, 1].map(|column| {
        cells.get(column).map_or(String::new(), |cell| cell.to_lowercase().replace(['_', ' '], ""))
    });
    let pairs = [
        ("source", "target"),
        ("from", "to"),
        ("src", "dst"),
        ("source", "destination"),
        ("node1", "node2"),
        ("vertex1", "vertex2"),
        ("nodea", "nodeb"),
        ("tail", "head"),
    ];
    let letters = [("u", "v"), ("i", "j")].contains(&(&first, &second))
        && cells.get(2).is_some_and(|third| third.parse::<f64>().is_err());
    cells.len() <= 3 && (letters || pairs.contains(&(&first, &second)))
}

pub fn read(text: &Text, options: &ReadOptions) -> Result<Instance> {
    let (mut rows, mut notes) = (text.rows(), Vec::new());
    let width = text.rows().take(200).last().map_or(2, |row| row.cells().len());
    let is_edge = |row: &Row<'_>| match &row.cells()[..] {
        cells if is_header(cells) => false,
        [_, _] => true,
        [_, _, weight] => {
            width != 3 || row.is_number(weight) || weight.starts_with(|c: char| c.is_ascii_digit())
        }
        _ => false,
    };
    let header = text.rows().take(5).position(|row| is_header(&row.cells()));
    let titles = header.map_or_else(
        || text.rows().take(5).take_while(|row| !is_edge(row)).count(),
        |header| header + 1,
    );
    if let Some(last) = rows.by_ref().take(titles).last().filter(|_| header.is_none()) {
        notes.push(format!("the edges are taken to start after line {}", last.line));
    }
    let (mut numbers, mut names, mut edges) = (HashMap::new(), Vec::new(), Vec::new());
    for row in rows {
        let cells = row.cells();
        if !(2..=3).contains(&cells.len()) || cells[0].is_empty() || cells[1].is_empty() {
            return Err(row.error("expected two vertices, and perhaps a weight"));
        }
        if cells.len() != width {
            return Err(row.error("some edges have a weight and some have none"));
        }
        let weight = cells.get(2).map_or(Ok(1.0), |weight| row.number(weight))?;
        let [from, to] = [0, 1].map(|end| {
            *numbers.entry(cells[end].clone()).or_insert_with(|| {
                names.push(cells[end].to_string());
                names.len() as u32 - 1
            })
        });
        edges.push((from, to, weight));
    }
    if edges.is_empty() && header.is_none() {
        return Err(text.error_at_end("there are no edges"));
    }
    let (kind, repeats) = (terms::kind_or(options, Kind::MaxCut), Repeats::of(&edges));
    if kind == Kind::MaxCut {
        repeats.apply_to_edges(&mut edges, &mut notes)
    } else {
        repeats.note_sums(&mut notes)
    }
    let qubo = Qubo::of_kind(kind, names.len(), edges, 0.0);
    Ok(Instance {
        item_names: names,
        ..terms::instance(text, options, qubo, Sense::Minimize, notes)?
    })
}
