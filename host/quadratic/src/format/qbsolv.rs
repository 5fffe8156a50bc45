//! qbsolv's `.qubo` and dimod's COO: lines `i j value` from 0, each counted once.

use super::matrix;
use crate::Qubo;
use warpsearch_base::{Kind, Result, Sense, limits};
use warpsearch_tables::terms::{self, Repeats};
use warpsearch_tables::text::Text;
use warpsearch_tables::{Described, ReadOptions};

/// What dimod's comment `# vartype=SPIN` says.
pub fn vartype(text: &Text) -> Option<Kind> {
    let mut comments =
        text.content.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty()).take(20);
    let line = comments.find(|line| line.starts_with('#') && line.contains("vartype"))?;
    Some(if line.contains("SPIN") { Kind::Ising } else { Kind::Qubo })
}

pub fn read(text: &Text, options: &ReadOptions) -> Result<Described<Qubo>> {
    let mut rows = text.rows().filter(|row| !row.text.starts_with(['c', 'C'])).peekable();
    let program = rows.next_if(|row| row.text.starts_with('p'));
    let (mut size, mut count, mut terms) = (limits::VARIABLES, None, Vec::new());
    if let Some(row) = program {
        let ["p", "qubo", _, variables, diagonals, couplers] =
            row.tokens().take(7).collect::<Vec<_>>()[..]
        else {
            return Err(row.error("expected `p qubo 0 variables diagonals couplers`"));
        };
        size = row.whole(variables, "the number of variables")?;
        let promised = row.whole(diagonals, "the number of diagonal entries")?
            + row.whole(couplers, "the number of couplers")?;
        (count, terms) =
            (Some((row.line, promised)), terms::reserve(row, size, promised, text.content.len())?);
    }
    for row in rows {
        terms.push(terms::term(row, 0, size, None)?);
    }
    match count {
        Some((line, count)) if count != terms.len() => {
            return Err(text.error_at_end(format!(
                "the file has {} entries, but line {line} promises {count}",
                terms.len()
            )));
        }
        Some(_) => {}
        None if terms.is_empty() && vartype(text).is_none() => {
            return Err(text.error_at_end("there are no entries"));
        }
        None => size = terms.iter().map(|term| term.0.max(term.1) as usize + 1).max().unwrap_or(0),
    }
    let mut notes = Vec::new();
    Repeats::of(&terms).note_sums(&mut notes);
    let kind = matrix::kind_or(options, vartype(text).unwrap_or(Kind::Qubo));
    matrix::instance(text, options, Qubo::of_kind(kind, size, terms, 0.0), Sense::Minimize, notes)
}
