//! `n count`, then lines `i j value` from 1: OR-Library, Biq Mac and G-set.
//! An OR-Library file starts with its number of instances.

use super::matrix;
use crate::Qubo;
use std::fmt::Write;
use warpsearch_base::{Kind, Result, Sense, updated};
use warpsearch_tables::terms::{self, Repeats, first_index, header};
use warpsearch_tables::text::Text;
use warpsearch_tables::{Described, ReadOptions};

const MOST_INSTANCES: usize = 1_000_000;

/// True for QOBLIB's `.qs`, which is always a QUBO to minimise.
fn is_qs(text: &Text, options: &ReadOptions) -> bool {
    options.format == Some(warpsearch_base::Format::Qs)
        || text.has_extension("qs")
        || crate::format::remarks::stated(text, &["objectiveoffset"]).is_some()
}

pub fn read(text: &Text, options: &ReadOptions) -> Result<Described<Qubo>> {
    let (mut rows, mut names, mut notes) = (text.numeric_rows(), vec![text.stem()], Vec::new());
    let counted = rows.peek().filter(|row| row.tokens().count() == 1);
    if let Some(row) = counted {
        let count =
            row.whole(row.tokens().next().unwrap_or_default(), "the number of instances")?;
        if count == 0 || count > rows.bytes_left() / 4 {
            return Err(row.error(format!("the file cannot hold {count} instances")));
        }
        warpsearch_base::limits::check_size(count, MOST_INSTANCES, "instances")
            .map_err(|error| row.error(error))?;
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
    let (mut base, is_qs) = (1, is_qs(text, options));
    for row in rows.by_ref().take(count) {
        let mut term = terms::term(row, base, size, weight);
        // The first index 0 shows that the file counts from 0.
        if term.is_err() && base == 1 && first_index(body.clone().take(count), size) == 0 {
            (base, term) = (0, terms::term(row, 0, size, weight));
            terms.iter_mut().for_each(|term| *term = (term.0 + 1, term.1 + 1, term.2));
        }
        terms.push(term?);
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

    let diagonal = terms.iter().filter(|term| term.0 == term.1).count();
    let is_graph = counted.is_none() && !is_qs && diagonal == 0;
    let (kind, repeats) = (
        matrix::kind_or(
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
            return Err(row.error(format!("other entries stand in both triangles, but ({}, {}) has no mirror; list one triangle, or the whole matrix", i as usize + base, j as usize + base)));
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
    if kind == Kind::Qubo
        && options.kind.is_none()
        && counted.is_none()
        && !is_qs
        && 2 * diagonal < size
    {
        notes.push(format!("{diagonal} entries are on the diagonal, so this is taken as a QUBO (for a graph with loops, say --problem maxcut)"));
    }
    let mut reading = vec![format!(
        "line {}: {size} variables and {count} entries, whose indices count from {base}",
        top.line
    )];
    reading.extend(
        (kind == Kind::Qubo && repeats.mirrored == 0)
            .then(|| "an entry off the diagonal counts twice".into()),
    );
    reading.extend(
        top.tokens().nth(2).map(|_| format!("left out: the further numbers on line {}", top.line)),
    );
    let options = &updated!(ReadOptions {
        sense: options.sense.or(is_qs.then_some(Sense::Minimize)),
        ..options.clone()
    });
    let instance = matrix::instance(
        text,
        options,
        Qubo::of_kind(kind, size, terms, 0.0),
        if is_qs { Sense::Minimize } else { Sense::Maximize },
        notes,
    )?;
    Ok(Described { name: names.swap_remove(index), reading, ..instance })
}

/// The upper triangle of a QUBO that has each pair once.
pub fn write(qubo: &Qubo) -> String {
    let mut text = format!("{} {}\n", qubo.size, qubo.terms.len());
    for &(i, j, value) in qubo.terms.iter() {
        _ = writeln!(text, "{} {} {}", i + 1, j + 1, if i == j { value } else { value / 2.0 });
    }
    text
}
