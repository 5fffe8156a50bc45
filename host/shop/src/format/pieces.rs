//! Times per piece, quantities, and the set-ups that do not depend on the job before.

use warpsearch_base::Result;
use warpsearch_base::decimal::Arithmetic;
use warpsearch_tables::ReadOptions;
use warpsearch_tables::table::headings::{is_per_piece, is_quantity, without_setup};
use warpsearch_tables::table::{Grid, words};

/// The columns that make one step's time.
#[derive(Clone, Copy)]
pub struct Timing {
    pub time: usize,
    pub setup: Option<usize>,
}

/// A step's time in two parts.
#[derive(Clone, Copy)]
pub struct Rate {
    once: f64,
    per_piece: f64,
}

impl Rate {
    pub fn time(self, quantity: f64) -> f64 {
        match self.per_piece {
            0.0 => self.once,
            each => Arithmetic::default().add_product(self.once, each, quantity),
        }
    }
}

impl Timing {
    pub fn columns(timings: &[Self]) -> Vec<usize> {
        timings.iter().map(|it| it.time).chain(timings.iter().filter_map(|it| it.setup)).collect()
    }

    pub fn is_per_piece(self, grid: &Grid<'_>, options: &ReadOptions) -> bool {
        options.quantity.is_some()
            || grid.headings.get(self.time).is_some_and(|it| is_per_piece(it))
    }

    /// A column such as `Press set-up` belongs to the machine that it names.
    pub fn of_machines(grid: &Grid<'_>, columns: &[usize]) -> Vec<Self> {
        let bare = |column: usize| grid.headings.get(column).map(|heading| without_unit(heading));
        let is_setup_of = |column: usize, machine: usize| {
            bare(column)
                .and_then(without_setup)
                .is_some_and(|rest| Some(rest) == bare(machine).map(words))
        };
        let setups: Vec<usize> =
            columns.iter().copied().filter(|&column| grid.is_setup(column)).collect();
        let timing = |&time: &usize| Self {
            time,
            setup: setups.iter().copied().find(|&it| is_setup_of(it, time)),
        };
        let mut timings: Vec<Self> = columns.iter().map(timing).collect();
        let paired: Vec<usize> = timings.iter().filter_map(|it| it.setup).collect();
        timings.retain(|it| !paired.contains(&it.time));
        timings
    }

    /// Row by row, from the amounts in [`Timing::columns`] and any further ones.
    pub fn rates<'a>(
        timings: &'a [Self],
        per_piece: &'a [bool],
        rows: impl Iterator<Item = &'a [f64]> + 'a,
    ) -> impl Iterator<Item = Rate> + 'a {
        rows.flat_map(move |row| {
            let mut setups = row[timings.len()..].iter();
            timings.iter().zip(per_piece).zip(row).map(move |((timing, &is_per_piece), &time)| {
                match (timing.setup.and_then(|_| setups.next()), is_per_piece) {
                    (None, false) => Rate { once: time, per_piece: 0.0 },
                    (Some(&setup), false) => Rate {
                        once: Rate { once: setup, per_piece: time }.time(1.0),
                        per_piece: 0.0,
                    },
                    (setup, true) => Rate { once: setup.copied().unwrap_or(0.0), per_piece: time },
                }
            })
        })
    }
}

/// `cut (min)` and `cut (h)` are one machine.
pub fn without_unit(heading: &str) -> &str {
    let has_unit = || warpsearch_tables::table::Measure::of(heading).unit().is_some();
    heading
        .rsplit_once(['(', '['])
        .filter(|_| has_unit())
        .map_or(heading, |(name, _)| name.trim_end())
}

pub fn quantity_column(grid: &Grid<'_>, options: &ReadOptions) -> Result<Option<usize>> {
    let dropped = grid.all_named(&options.drop)?;
    let is_headed =
        |&column: &usize| is_quantity(&grid.headings[column]) && !dropped.contains(&column);
    let headed: Vec<usize> =
        (0..grid.headings.len()).filter(is_headed).filter(|&it| grid.is_numeric(it)).collect();
    match (&options.quantity, &headed[..]) {
        (Some(name), _) => grid.named(name).map(Some),
        (None, [] | [_]) => Ok(headed.first().copied()),
        _ => Err(grid.text.error(format!(
            "{} could each hold the quantities; name one with --quantity",
            grid.labels(headed)
        ))),
    }
}

/// That of each row. Without a column it is 1.
pub fn quantities(grid: &mut Grid<'_>, column: Option<usize>) -> Result<Vec<f64>> {
    let Some(column) = column else { return Ok(vec![1.0; grid.height]) };
    grid.decisions
        .push(format!("each time per piece counts as often as {} says", grid.label(column)));
    let quantity = |row: usize| match grid.number(row, column)? {
        quantity if quantity < 0.0 => Err(grid.error(row, column, "a quantity is negative")),
        quantity => Ok(quantity),
    };
    (0..grid.height).map(quantity).collect()
}
