//! From a matrix or a list of terms to a QUBO, a Max-Cut or an Ising problem.

use crate::Qubo;
use warpsearch_base::{Kind, Result, Sense, Term};
use warpsearch_tables::matrix_market::{self, Matrix};
use warpsearch_tables::table::Square;
use warpsearch_tables::terms::Repeats;
use warpsearch_tables::text::Text;
use warpsearch_tables::{Described, ReadOptions};

/// A problem in which each term counts once, with a note on whatever could surprise.
pub fn build(
    kind: Kind,
    size: usize,
    mut terms: Vec<Term>,
    notes: &mut Vec<String>,
) -> Result<Qubo> {
    let repeats = Repeats::of(&terms);
    if kind == Kind::MaxCut {
        repeats.apply_to_edges(&mut terms, notes);
    } else {
        repeats.note_sums(notes);
    }
    Qubo::of_kind(kind, size, terms, 0.0)
}

/// The kind that the user asked for, if it is one of these three, or else `default`.
pub fn kind_or(options: &ReadOptions, default: Kind) -> Kind {
    options.kind.filter(|kind| kind.family() == Kind::Qubo).unwrap_or(default)
}

/// Gives the problem its format's usual sense, and says so unless the user chose one.
pub fn instance(
    text: &Text,
    options: &ReadOptions,
    qubo: Result<Qubo>,
    usual: Sense,
    mut notes: Vec<String>,
) -> Result<Described<Qubo>> {
    let mut qubo = qubo.map_err(|error| text.error(error))?;
    if qubo.kind == Kind::Qubo {
        qubo.sense = usual;
    }
    if options.sense.is_none() && qubo.kind != Kind::MaxCut {
        let (assumed, other) = if qubo.sense == Sense::Minimize {
            ("minimising", "--maximize")
        } else {
            ("maximising", "--minimize")
        };
        notes.push(format!("the file does not give its sense; {assumed}, as is usual for its format (change with {other})"));
    }
    Ok(Described { assumptions: notes, ..Described::new(text.stem(), qubo) })
}

/// From the entries of a matrix. QUBO and Ising take it as written; Max-Cut takes it as adjacency.
pub fn from_matrix(
    text: &Text,
    options: &ReadOptions,
    size: usize,
    mut terms: Vec<Term>,
) -> Result<Described<Qubo>> {
    let (kind, mut notes) = (kind_or(options, Kind::Qubo), Vec::new());
    if kind == Kind::MaxCut {
        Repeats::of(&terms).apply_to_edges(&mut terms, &mut notes);
    }
    instance(text, options, Qubo::of_kind(kind, size, terms, 0.0), Sense::Minimize, notes)
}

/// The objective is xᵀQx of the whole matrix.
pub fn from_matrix_market(text: &Text, options: &ReadOptions) -> Result<Described<Qubo>> {
    let Matrix { size, terms, notes } = matrix_market::entries(text)?;
    let mut instance = from_matrix(text, options, size, terms)?;
    instance.assumptions.extend(notes);
    Ok(instance)
}

pub fn from_square(text: &Text, square: Square, options: &ReadOptions) -> Result<Described<Qubo>> {
    let Square { size, values, names, reading, notes, .. } = square;
    let entries = values.into_iter().enumerate().filter(|&(_, value)| value != 0.0);
    let entries =
        entries.map(|(at, value)| ((at / size) as u32, (at % size) as u32, value)).collect();
    let mut instance =
        Described { item_names: names, reading, ..from_matrix(text, options, size, entries)? };
    instance.assumptions.extend(notes);
    if options.kind.is_none() {
        instance
            .assumptions
            .push("the table is taken as the matrix Q of xᵀQx (change with --problem)".into());
    }
    Ok(instance)
}
