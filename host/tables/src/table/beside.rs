//! What stands beside or below a table: a remark, or a second table.

use super::Field;
use super::headings::Role;
use super::lines::Line;
use crate::text::quoted;
use warpsearch_base::Result;

fn is_filled(line: &Line<'_>, column: usize) -> bool {
    line.cells.get(column).is_some_and(|cell| !cell.is_empty())
}

/// The first empty column with something on both its sides, and the next one that is not empty.
fn gap(lines: &[Line<'_>]) -> Option<(usize, usize)> {
    let width = lines.iter().map(|line| line.cells.len()).max()?;
    let is_used = |column: &usize| lines.iter().any(|line| is_filled(line, *column));
    let gap = ((0..width).find(is_used)? + 2..width).find(|column| !is_used(column))?;
    Some((gap, (gap..width).find(is_used)?))
}

/// Cuts off what stands beyond an empty column, and says so. A second table is refused.
pub fn cut_off(lines: &mut Vec<Line<'_>>) -> Result<Option<String>> {
    let Some((gap, start)) = gap(lines) else { return Ok(None) };
    let side: Vec<&Line<'_>> = lines.iter().filter(|line| line.cells.len() > gap).collect();
    let amounts = |cells: &[Field<'_>]| cells.iter().filter(|it| it.kind().is_amount()).count();
    let numeric = side.iter().filter(|line| amounts(&line.cells[gap..]) > 0).count();
    let rows = lines.iter().filter(|it| amounts(&it.cells[..gap.min(it.cells.len())]) > 0).count();
    let is_labelled =
        side.iter().all(|it| !it.cells.get(start).is_some_and(|it| it.kind().is_amount()));
    let is_own_column = side.iter().any(|line| {
        amounts(&line.cells) == 0
            && line.cells[start..]
                .iter()
                .any(|it| matches!(Role::of(it), Role::Due | Role::Release | Role::Weight))
    });
    let widest = side.iter().map(|line| amounts(&line.cells[gap..])).max().unwrap_or(0);
    // Its rows have names of their own below a corner, or it is a second square.
    let has_corner = side.iter().any(|line| {
        let corner = line.cells.get(start).map_or("", |corner| corner);
        amounts(&line.cells[..gap]) == 0
            && (line.cells[0] == corner || Role::of(corner) == Role::Name)
    });
    let is_left_row =
        |line: &&Line<'_>| line.cells[0].kind().is_amount() && amounts(&line.cells[..gap]) == rows;
    let is_square = numeric == widest && side.iter().any(is_left_row);
    if numeric > 1 && widest > 1 && (is_square || (is_labelled && has_corner)) {
        return Err(side[0].row.error(format!(
            "two tables stand side by side, the second from column {}; put each on a sheet or in a file of its own, or choose with --columns",
            start + 1
        )));
    }
    if !is_labelled || is_own_column || side.len() > rows || (numeric > 0 && 2 * numeric > rows + 1)
    {
        return Ok(None);
    }
    let first = side[0].cells[gap..].iter().find(|cell| !cell.is_empty()).map(|cell| quoted(cell));
    let note = format!(
        "{}: {} stands beside the table, and is left out with all from column {} on (remove the empty column to keep it)",
        side[0].row.place(),
        first.unwrap_or_default(),
        start + 1
    );
    for line in lines.iter_mut() {
        let last = (0..gap).rfind(|&column| is_filled(line, column));
        line.cells.truncate(last.map_or(0, |last| last + 1));
    }
    lines.retain(|line| !line.cells.is_empty());
    Ok(Some(note))
}

/// Cuts off the words that follow a whole row, and the sentences below the last one. Returns a note on the first.
pub fn cut_remarks(rows: &mut Vec<Line<'_>>, width: usize) -> Option<String> {
    let (mut first, is_remark) =
        (None, |cell: &Field<'_>| cell.starts_with(char::is_alphabetic) && cell.kind().is_text());
    let is_sentence = |line: &mut Line<'_>| {
        line.cells.len() == 1 && is_remark(&line.cells[0]) && line.cells[0].matches(' ').count() > 1
    };
    while let Some(line) = (rows.len() > 1 && width > 1).then(|| rows.pop_if(is_sentence)).flatten()
    {
        first = Some((line.row, quoted(&line.cells[0])));
    }
    for line in rows.iter_mut().rev().filter(|line| line.cells.len() > width && width > 1) {
        if line.cells[width - 1].kind().is_amount() && line.cells[width..].iter().all(is_remark) {
            first = Some((line.row, quoted(&line.cells[width])));
            line.cells.truncate(width);
        }
    }
    first.map(|(row, remark)| {
        format!("{}: {remark} is taken as a remark, and left out", row.place())
    })
}
