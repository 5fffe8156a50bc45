//! Edge lists: two vertex names per line, and perhaps a weight.

use super::ReadOptions;
use super::terms::{self, Repeats};
use super::text::{Row, Text};
use crate::{Instance, Kind, Qubo, Result, Sense};
use std::borrow::Cow;
use std::collections::HashMap;
use unicode_normalization::UnicodeNormalization;

/// The usual headings of an edge's two ends.
const ENDS: [(&str, &str); 10] = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("source", "destination"),
    ("node1", "node2"),
    ("vertex1", "vertex2"),
    ("nodea", "nodeb"),
    ("tail", "head"),
    ("u", "v"),
    ("i", "j"),
];

/// For a header: the columns of the two ends, and that of the weight.
pub fn columns(cells: &[Cow<'_, str>]) -> Option<([usize; 2], Option<usize>)> {
    let headings: Vec<String> =
        cells.iter().take(20).map(|cell| cell.to_lowercase().replace(['_', ' '], "")).collect();
    let find = |name: &str| headings.iter().position(|heading| heading == name);
    let ends = ENDS.iter().find_map(|(from, to)| Some([find(from)?, find(to)?]))?;
    let weight = ["weight", "w", "value", "cost"].into_iter().find_map(find);
    // Single letters are likelier to be vertices, unless a weight's heading stands beside them.
    let plausible = (headings[ends[0]].len() > 1 || weight.is_some())
        && headings.iter().all(|heading| heading.parse::<f64>().is_err());
    plausible.then(|| (ends, weight.or((cells.len() == 3).then(|| 3 - ends[0] - ends[1]))))
}

/// Two names that differ only in case, accents or punctuation.
fn lookalikes(names: &[String]) -> Option<(&String, &String)> {
    let mut seen = HashMap::new();
    let plain = |name: &String| {
        name.nfkd().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect::<String>()
    };
    let words = names.iter().filter(|name| name.chars().filter(|c| c.is_alphabetic()).count() > 1);
    words.into_iter().find_map(|name| Some((seen.insert(plain(name), name)?, name)))
}

pub fn read(text: &Text, options: &ReadOptions) -> Result<Instance> {
    let (mut rows, mut notes) = (text.rows(), Vec::new());
    let header = text
        .rows()
        .take(5)
        .enumerate()
        .find_map(|(index, row)| Some((index, row.cells().len(), columns(&row.cells())?)));
    let width = header.map_or_else(
        || text.rows().take(200).last().map_or(2, |row| row.cells().len().clamp(2, 3)),
        |(_, width, _)| width,
    );
    let (ends, weight) =
        header.map_or(([0, 1], (width == 3).then_some(2)), |(.., columns)| columns);
    let is_edge = |row: &Row<'_>| match &row.cells()[..] {
        [_, _] => true,
        [_, _, weight] => {
            width != 3 || row.is_number(weight) || weight.starts_with(|c: char| c.is_ascii_digit())
        }
        _ => false,
    };
    let titles = header.map_or_else(
        || text.rows().take(5).take_while(|row| !is_edge(row)).count(),
        |(index, ..)| index + 1,
    );
    if let Some(last) = rows.by_ref().take(titles).last().filter(|_| header.is_none()) {
        notes.push(format!("the edges are taken to start after line {}", last.line));
    }
    if width > 2 + usize::from(weight.is_some()) {
        notes.push(format!(
            "only the columns of the two ends{} are used",
            if weight.is_some() { " and the weight" } else { "" }
        ));
    }
    let (mut numbers, mut names, mut edges) = (HashMap::new(), Vec::new(), Vec::new());
    let needed = 1 + ends[0].max(ends[1]).max(weight.unwrap_or(0));
    for row in rows {
        let cells = row.cells();
        if !(needed..=width).contains(&cells.len()) || ends.iter().any(|&end| cells[end].is_empty())
        {
            return Err(row.error(format!(
                "expected two vertices{}, as on the other lines",
                if weight.is_some() { " and a weight" } else { "" }
            )));
        }
        let weight = weight.map_or(Ok(1.0), |column| row.number(&cells[column]))?;
        let [from, to] = ends.map(|end| {
            // An accent may be stored apart from its letter, and it is still the same name.
            let name: Cow<'_, str> =
                if cells[end].is_ascii() { cells[end].clone() } else { cells[end].nfc().collect() };
            *numbers.entry(name).or_insert_with(|| {
                names.push(cells[end].to_string());
                names.len() as u32 - 1
            })
        });
        edges.push((from, to, weight));
    }
    notes.extend(
        lookalikes(&names)
            .map(|(one, other)| format!("`{one}` and `{other}` are taken as two vertices")),
    );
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
