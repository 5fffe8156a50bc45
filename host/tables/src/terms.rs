//! Lists of terms `i j value`: their lines, and the rules for repeats.

use crate::text::{Row, Rows, Text};
use warpsearch_base::{Result, Term, limits};

/// A line `i j value`, with indices from `base` among `size` variables. A missing value is `default`.
#[inline]
pub fn term(row: Row<'_>, base: usize, size: usize, default: Option<f64>) -> Result<Term> {
    let mut tokens = row.tokens();
    let index = |token: &str| match row.whole(token, "a variable's index")? {
        index if (base..base + size).contains(&index) => Ok((index - base) as u32),
        index => Err(row
            .error(format!("the index {index} is outside {base} to {}", (base + size) as i64 - 1))),
    };
    match (tokens.next(), tokens.next(), tokens.next(), tokens.next(), default) {
        (Some(i), Some(j), Some(value), None, _) => Ok((index(i)?, index(j)?, row.number(value)?)),
        (Some(i), Some(j), None, _, Some(value)) => Ok((index(i)?, index(j)?, value)),
        _ => Err(row.error(format!(
            "expected two indices and a value, but the line has {} fields",
            row.tokens().count()
        ))),
    }
}

/// Room for the terms that a header promises, but no more than the file can hold.
pub fn reserve(header: Row<'_>, size: usize, count: usize, bytes_left: usize) -> Result<Vec<Term>> {
    let room = count.min(bytes_left / 4 + 1);
    let checks = limits::check_size(size, limits::VARIABLES, "variables")
        .and_then(|()| limits::check_size(count, limits::TERMS, "terms"))
        .and_then(|()| limits::fit_in_memory(room * size_of::<Term>(), 1, "the instance"));
    checks.map(|_| Vec::with_capacity(room)).map_err(|error| header.error(error))
}

/// How often a list of terms names the same pair.
#[derive(Default)]
pub struct Repeats {
    /// Terms whose pair stands again in the same order.
    pub again: usize,
    /// Pairs that stand in both orders, and the same with equal values.
    pub mirrored: usize,
    pub mirrored_equal: usize,
    /// A pair that stands in one order only.
    pub single: Option<(u32, u32)>,
}

impl Repeats {
    pub fn of(terms: &[Term]) -> Self {
        let mut repeats = Self::default();
        let ascending = terms.is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1))
            || terms.is_sorted_by(|a, b| (a.1, a.0) < (b.1, b.0));
        if ascending
            && (terms.iter().all(|term| term.0 <= term.1)
                || terms.iter().all(|term| term.0 >= term.1))
        {
            return repeats;
        }
        let pair = |term: &Term| (term.0.min(term.1), term.0.max(term.1));
        let mut sorted = terms.to_vec();
        sorted.sort_unstable_by_key(|term| u64::from(pair(term).0) << 32 | u64::from(pair(term).1));
        for same in sorted.chunk_by(|a, b| pair(a) == pair(b)) {
            let upper = same.iter().filter(|term| term.0 <= term.1).count();
            let both = upper > 0 && upper < same.len();
            repeats.again += same.len() - 1 - usize::from(both);
            repeats.mirrored += usize::from(both);
            repeats.mirrored_equal +=
                usize::from(both && same.len() == 2 && same[0].2 == same[1].2);
            if !both && same[0].0 != same[0].1 {
                repeats.single.get_or_insert((same[0].0, same[0].1));
            }
        }
        repeats
    }

    /// The rule where each line counts once.
    pub fn note_sums(&self, notes: &mut Vec<String>) {
        if self.again + self.mirrored > 0 {
            notes.push(format!(
                "{} entries name a pair that another entry names too; they are added up",
                self.again + self.mirrored
            ));
        }
    }

    /// The rule for graphs: a list of every edge in both directions names each edge twice.
    pub fn apply_to_edges(&self, edges: &mut Vec<Term>, notes: &mut Vec<String>) {
        let loops = edges.iter().filter(|edge| edge.0 == edge.1 && edge.2 != 0.0).count();
        if loops > 0 {
            notes.push(format!("{loops} edges join a vertex to itself, and no cut counts them (change with --problem qubo or ising)"));
        }
        if self.mirrored > 0 && self.mirrored_equal == self.mirrored && self.single.is_none() {
            edges.retain(|edge| edge.0 <= edge.1);
            notes.push("every edge is listed in both directions, and counts once".into());
        } else {
            self.note_sums(notes);
        }
    }
}

/// The line `size count` above a list.
pub fn header<'a>(text: &'a Text, rows: &mut Rows<'a>) -> Result<(Row<'a>, usize, usize)> {
    let row = rows
        .next()
        .ok_or_else(|| text.error_at_end("the file ends before a line `variables entries`"))?;
    match row.tokens().take(2).collect::<Vec<_>>()[..] {
        [size, count] => Ok((
            row,
            row.whole(size, "the number of variables")?,
            row.whole(count, "the number of entries")?,
        )),
        _ => Err(row.error("expected the number of variables and the number of entries")),
    }
}

/// 0 if an index is 0 and none is `size`, and else 1.
pub fn first_index<'a>(body: impl Iterator<Item = Row<'a>> + Clone, size: usize) -> usize {
    let has =
        |index: &str| body.clone().any(|row| row.tokens().take(2).any(|token| token == index));
    usize::from(!has("0") || has(&size.to_string()))
}

/// The lines as they stand, if the file is a whole list of this kind.
pub fn entries(text: &Text) -> Option<(usize, Vec<Term>)> {
    let text = &*(!text.is_table()).then(|| text.as_lines().ok())??;
    let mut rows = text.numeric_rows();
    let (top, size, count) = header(text, &mut rows).ok()?;
    (top.tokens().count() == 2 && rows.clone().count() == count).then_some(())?;
    let base = first_index(rows.clone(), size);
    Some((size, rows.map(|row| term(row, base, size, None).ok()).collect::<Option<_>>()?))
}
