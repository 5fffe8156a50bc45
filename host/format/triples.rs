//! `n count`, then lines `i j value` from 1: OR-Library, Biq Mac and G-set.
//! An OR-Library file starts with its number of instances.

use super::ReadOptions;
use super::terms::{self, Repeats};
use super::text::{Row, Rows, Text};
use crate::{Instance, Kind, Qubo, Result, Sense};
use std::fmt::Write;

fn header<'a>(text: &'a Text, rows: &mut Rows<'a>) -> Result<(Row<'a>, usize, usize)> {
    let row = rows
        .next()
        .ok_or_else(|| text.error_at_end("the file ends before a line `variables entries`"))?;
    match row.tokens().collect::<Vec<_>>()[..] {
        [size, count] => Ok((
            row,
            row.whole(size, "the number of variables")?,
            row.whole(count, "the number of entries")?,
        )),
        _ => Err(row.error("expected the number of variables and the number of entries")),
    }
}

pub fn read(text: &Text, options: &ReadOptions) -> Result<Instance> {
    let (mut rows, mut names, mut notes) = (text.numeric_rows(), vec![text.stem()], Vec::new());
    let counted = rows.peek().filter(|row| row.tokens().count() == 1);
    if let Some(row) = counted {
        let count =
            row.whole(row.tokens().next().unwrap_or_default(), "the number of instances")?;
        if count == 0 || count > rows.bytes_left() / 4 {
            return Err(row.error(format!("the file cannot hold {count} instances")));
        }
        names = (1..=count).map(|index| format!("{}-{index}", text.stem())).collect();
        rows.next();
    }
    let (index, note) = options.choose(text, &names)?;
    notes.extend(note);
    for _ in 0..index {
        let (.., count) = header(text, &mut rows)?;
        rows.by_ref().take(count).for_each(drop);
    }
    let (top, size, count) = header(text, &mut rows)?;
    let mut terms = terms::reserve(top, size, count, rows.bytes_left())?;
    let body = rows.clone();
    let weight = (counted.is_none() && rows.peek().is_some_and(|row| row.tokens().count() == 2))
        .then_some(1.0);
    for row in rows.by_ref().take(count) {
        terms.push(terms::term(row, 1, size, weight)?);
    }
    if terms.len() < count {
        return Err(text.error_at_end(format!(
            "the file ends after {} entries, but line {} promises {count}",
            terms.len(),
            top.line
        )));
    }
    if let Some(row) =
        rows.next().filter(|row| index + 1 == names.len() || row.tokens().count() != 2)
    {
        return Err(row.error(format!(
            "there are more than the {count} entries that line {} promises",
            top.line
        )));
    }

    let is_graph = counted.is_none() && terms.iter().all(|term| term.0 != term.1);
    let (kind, repeats) = (
        terms::kind_or(
            options,
            if is_graph && options.kind.is_none() { Kind::MaxCut } else { Kind::Qubo },
        ),
        Repeats::of(&terms),
    );
    match (kind, repeats.single) {
        (Kind::MaxCut, _) => repeats.apply_to_edges(&mut terms, &mut notes),
        (Kind::Qubo, Some((i, j))) if repeats.mirrored > 0 => {
            let row = body
                .zip(&terms)
                .find(|(_, term)| (term.0, term.1) == (i, j))
                .map_or(top, |(row, _)| row);
            return Err(row.error(format!("other entries stand in both triangles, but ({}, {}) has no mirror; list one triangle, or the whole matrix", i + 1, j + 1)));
        }
        (Kind::Qubo, _) if repeats.mirrored > 0 => {
            notes.push("both triangles are listed, so each line counts once".into());
            Repeats { mirrored: 0, ..repeats }.note_sums(&mut notes);
        }
        (Kind::Qubo, _) => {
            terms.iter_mut().filter(|term| term.0 != term.1).for_each(|term| term.2 *= 2.0);
            repeats.note_sums(&mut notes);
        }
        _ => repeats.note_sums(&mut notes),
    }
    if kind == Kind::MaxCut && options.kind.is_none() {
        notes.push("no entry is on the diagonal, so this is taken as Max-Cut (change with --problem qubo or ising)".into());
    }
    let instance = terms::instance(
        text,
        options,
        Qubo::of_kind(kind, size, terms, 0.0),
        Sense::Maximize,
        notes,
    )?;
    Ok(Instance { name: names.swap_remove(index), ..instance })
}

/// The upper triangle of a QUBO that has each pair once.
pub fn write(qubo: &Qubo) -> String {
    let mut text = format!("{} {}\n", qubo.size, qubo.terms.len());
    for &(i, j, value) in qubo.terms.iter() {
        _ = writeln!(text, "{} {} {}", i + 1, j + 1, if i == j { value } else { value / 2.0 });
    }
    text
}
