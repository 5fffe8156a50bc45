//! Recognises the two common kinds of totally unimodular matrix: a directed graph's, and its transpose.

/// A row or a column, and whether the coefficient there is −1 and not 1.
pub type Entry = (usize, bool);

/// A column of a part of the matrix that is of neither kind.
pub fn obstacle<'a>(columns: usize, rows: impl Iterator<Item = &'a [Entry]>) -> Option<usize> {
    // The columns come first among the lines, and then the rows.
    let mut lines: Vec<Vec<Entry>> = vec![Vec::new(); columns];
    for entries in rows {
        let row = lines.len();
        entries.iter().for_each(|&(column, sign)| lines[column].push((row, sign)));
        lines.push(entries.to_vec());
    }
    peel(&mut lines);
    let mut turns = [vec![None; lines.len()], vec![None; lines.len()]];
    (0..columns).find(|&start| {
        let [by_rows, by_columns] = &mut turns;
        !lines[start].is_empty()
            && by_rows[start].is_none()
            && !is_graph(&lines, start, |line| line >= columns, by_rows)
            && !is_graph(&lines, start, |line| line < columns, by_columns)
    })
}

/// Takes out the lines with one entry, again and again. They bring no new determinant.
fn peel(lines: &mut [Vec<Entry>]) {
    let mut counts: Vec<usize> = lines.iter().map(Vec::len).collect();
    let mut leaves: Vec<usize> = (0..lines.len()).filter(|&line| counts[line] == 1).collect();
    while let Some(leaf) = leaves.pop() {
        counts[leaf] = 0;
        for (other, _) in std::mem::take(&mut lines[leaf]) {
            counts[other] = counts[other].saturating_sub(1);
            leaves.extend((counts[other] == 1).then_some(other));
        }
    }
    lines.iter_mut().for_each(|line| line.retain(|entry| counts[entry.0] > 0));
}

/// Whether each edge of this part has two entries, and signs can be turned so that they are 1 and −1.
/// It marks the whole part in `turns`.
fn is_graph(
    lines: &[Vec<Entry>],
    start: usize,
    is_edge: impl Fn(usize) -> bool,
    turns: &mut [Option<bool>],
) -> bool {
    let (mut waiting, mut fits) = (vec![(start, false)], true);
    while let Some((line, turn)) = waiting.pop() {
        if let Some(known) = turns[line] {
            fits &= known == turn;
            continue;
        }
        turns[line] = Some(turn);
        fits &= !is_edge(line) || lines[line].len() == 2;
        for &(other, sign) in &lines[line] {
            let (edge, vertex) = if is_edge(line) { (line, other) } else { (other, line) };
            let is_tail = lines[edge][0].0 == vertex;
            waiting.push((other, turn ^ sign ^ is_tail));
        }
    }
    fits
}

#[cfg(test)]
mod tests {
    use super::*;
    use warpsearch_kernels::Stream;

    fn determinant(matrix: &[Vec<i32>], rows: &[usize], columns: &[usize]) -> i32 {
        let Some((&row, rest)) = rows.split_first() else { return 1 };
        let minor = |(at, &column): (usize, &usize)| {
            let others = [&columns[..at], &columns[at + 1..]].concat();
            [1, -1][at % 2] * matrix[row][column] * determinant(matrix, rest, &others)
        };
        columns.iter().enumerate().map(minor).sum()
    }

    #[test]
    fn what_it_accepts_has_no_determinant_beyond_one() {
        const SIZE: usize = 5;
        let subset = |bits: u32| (0..SIZE).filter(|at| bits >> at & 1 == 1).collect::<Vec<_>>();
        let mut verdicts = [0; 2];
        for seed in 0..400 {
            let entry =
                |at: usize| [0, 0, 0, 1, -1][Stream::new(seed, 0).below(at as u64, 5) as usize];
            let matrix: Vec<Vec<i32>> =
                (0..SIZE).map(|i| (0..SIZE).map(|j| entry(i * SIZE + j)).collect()).collect();
            let entries = |row: &Vec<i32>| {
                (0..SIZE).filter(|&j| row[j] != 0).map(|j| (j, row[j] < 0)).collect()
            };
            let rows: Vec<Vec<Entry>> = matrix.iter().map(entries).collect();
            let is_taken = obstacle(SIZE, rows.iter().map(Vec::as_slice)).is_none();
            let squares = (0..1u32 << SIZE).flat_map(|a| (0..1u32 << SIZE).map(move |b| (a, b)));
            let mut squares = squares.filter(|(a, b)| is_taken && a.count_ones() == b.count_ones());
            assert!(
                squares.all(|(a, b)| determinant(&matrix, &subset(a), &subset(b)).abs() <= 1),
                "{matrix:?}"
            );
            verdicts[usize::from(is_taken)] += 1;
        }
        assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
    }
}
