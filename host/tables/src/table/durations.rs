//! Columns of times in one unit, however their cells and headings write them.

use super::cell::{Cell, unit_in};
use super::grid::Grid;
use super::headings::words;
use super::measures::Measure;
use super::units::{MINUTES, SECONDS, Unit};
use crate::text::quoted;
use warpsearch_base::Result;
use warpsearch_base::decimal::Arithmetic;

pub struct Durations {
    pub columns: Vec<usize>,
    /// Row by row. A blank is NaN.
    pub values: Vec<f64>,
    pub unit: Option<Unit>,
}

fn finest(units: impl Iterator<Item = Unit>) -> Option<Unit> {
    units.min_by(|a, b| a.seconds.total_cmp(&b.seconds))
}

fn converted(value: f64, from: Unit, to: Unit) -> f64 {
    let arithmetic = &mut Arithmetic::default();
    if from == to || value.is_nan() {
        return value;
    }
    let seconds = arithmetic.add_product(0.0, value, from.seconds);
    arithmetic.quotient(seconds, to.seconds)
}

fn is_dressed(cell: Cell) -> bool {
    matches!(cell, Cell::Clock(_) | Cell::Measure(..))
}

/// A column that gives the unit of each row.
fn column_of_units(grid: &Grid<'_>) -> Option<usize> {
    let is_headed = |heading: &String| {
        words(heading).iter().any(|word| ["unit", "units", "uom", "einheit"].contains(&&**word))
    };
    (0..grid.headings.len()).find(|&column| {
        is_headed(&grid.headings[column])
            && grid.column(column).all(|cell| Unit::named(cell).is_some())
    })
}

impl Durations {
    /// The processing `times`, and then the `dates`, which may be blank. Only `due` may be negative.
    pub fn read(
        grid: &mut Grid<'_>,
        times: &[usize],
        dates: &[usize],
        due: Option<usize>,
    ) -> Result<Self> {
        let mut read = Self { columns: [times, dates].concat(), values: Vec::new(), unit: None };
        let (mut values, mut is_any_dressed) =
            (Vec::with_capacity(grid.height * read.columns.len()), false);
        for (row, column) in read.places(grid) {
            let cell = grid.kind(row, column);
            is_any_dressed |= is_dressed(cell);
            let value = match cell {
                Cell::Number(value) => value,
                Cell::Blank if dates.contains(&column) => f64::NAN,
                Cell::Blank if column != times[0] && grid.is_setup(column) => 0.0,
                Cell::Clock(seconds) if is_in_minutes(grid, row, column) => {
                    seconds / MINUTES.seconds
                }
                cell => cell.value().map_or_else(|| grid.number(row, column), Ok)?,
            };
            if value < 0.0 && Some(column) != due {
                return Err(grid.error(row, column, "a time is negative"));
            }
            values.push(value);
        }
        read.values = values;
        let of_rows = column_of_units(grid);
        if of_rows.is_some() || is_any_dressed {
            read.follow_cells(grid, of_rows)?;
        } else {
            read.follow_headings(grid, times, dates);
        }
        Ok(read)
    }

    /// Converts them, if they have a unit.
    pub fn into_unit(self, seconds: f64) -> Vec<f64> {
        let (wanted, own) = (Unit { name: "", seconds }, self.unit);
        self.values
            .into_iter()
            .map(|value| converted(value, own.unwrap_or(wanted), wanted))
            .collect()
    }

    fn places(&self, grid: &Grid<'_>) -> impl Iterator<Item = (usize, usize)> + Clone + use<'_> {
        (0..grid.height).flat_map(|row| self.columns.iter().map(move |&column| (row, column)))
    }

    /// All are converted to the finest unit that a machine's heading has.
    fn follow_headings(&mut self, grid: &mut Grid<'_>, times: &[usize], dates: &[usize]) {
        let of = |columns: &[usize]| finest(columns.iter().filter_map(|&column| grid.unit(column)));
        self.unit = of(times).or(of(dates));
        let Some(usual) = self.unit else { return };
        let lacking: Vec<usize> =
            self.columns.iter().copied().filter(|&column| grid.unit(column).is_none()).collect();
        let is_mixed =
            self.columns.iter().any(|&column| grid.unit(column).is_some_and(|own| own != usual));
        if of(times).is_none() && !times.is_empty() {
            grid.notes.push(format!(
                "the times name no unit, so they are taken as {} like the dates",
                usual.name
            ));
        } else if lacking.iter().any(|column| is_mixed || times.contains(column)) {
            grid.notes.push(format!(
                "no unit is given for {}, so it is taken as {}",
                grid.labels(lacking),
                usual.name
            ));
        } else {
            grid.reading.push(format!("unit: {}, from the headings", usual.name));
        }
        for (at, &column) in self.columns.iter().enumerate() {
            let Some(own) = grid.unit(column).filter(|&own| own != usual) else { continue };
            for value in self.values[at..].iter_mut().step_by(self.columns.len()) {
                *value = converted(*value, own, usual);
            }
            let done =
                format!("{} is converted from {} to {}", grid.label(column), own.name, usual.name);
            let is_doubtful = [Measure::Letter(own), Measure::Letter(usual)]
                .iter()
                .any(|letter| self.columns.iter().any(|&column| grid.measure(column) == *letter));
            match is_doubtful {
                true => {
                    grid.notes.push(done + ", since a heading's last letter is taken as its unit")
                }
                false => grid.decisions.push(done),
            }
        }
    }

    /// Where some cells or the rows have a unit, every amount needs one.
    fn follow_cells(&mut self, grid: &mut Grid<'_>, of_rows: Option<usize>) -> Result<()> {
        let unit_of = |(row, column, cell): (usize, usize, Cell)| match cell {
            Cell::Clock(_) => Some(SECONDS),
            Cell::Measure(_) => Unit::named(unit_in(grid.cell(row, column))),
            _ => grid.unit(column).or_else(|| Unit::named(grid.cell(row, of_rows?))),
        };
        let places: Vec<(usize, usize)> = self.places(grid).collect();
        let cells = places.iter().map(|&(row, column)| (row, column, grid.kind(row, column)));
        let amounts = cells.clone().filter(|&(.., cell)| {
            is_dressed(cell) || cell.value().is_some_and(|value| value != 0.0)
        });
        // Such as kilograms, which need no converting as long as all are alike.
        let written = |(row, column, cell): (usize, usize, Cell)| {
            matches!(cell, Cell::Measure(_)).then(|| unit_in(grid.cell(row, column)))
        };
        if let Some(usual) = amounts.clone().next().and_then(written)
            && amounts
                .clone()
                .all(|it| written(it).is_some_and(|it| it.eq_ignore_ascii_case(usual)))
        {
            self.unit = Unit::named(usual);
            grid.reading.push(format!("unit: {usual}"));
            return Ok(());
        }
        let (known, bare): (Vec<_>, Vec<_>) = amounts.partition(|&it| unit_of(it).is_some());
        if !bare.is_empty() {
            let dressed = cells.clone().filter(|it| is_dressed(it.2));
            let odd = dressed.clone().next().filter(|_| dressed.count() <= bare.len());
            let (row, column, _) = odd.unwrap_or(bare[0]);
            let (cell, all) =
                (quoted(grid.cell(row, column)), grid.labels(self.columns.iter().copied()));
            return Err(grid.error(row, column, format!("{cell} is not written in the unit of the other times; write all of {all} alike, or name a unit in each heading")));
        }
        let units: Vec<Unit> = cells.clone().map(|it| unit_of(it).unwrap_or(SECONDS)).collect();
        let is_clock = |cell: Cell| matches!(cell, Cell::Clock(_));
        let has_seconds = cells
            .zip(&self.values)
            .any(|((.., cell), value)| is_clock(cell) && value % MINUTES.seconds != 0.0);
        let of_clocks = if has_seconds { SECONDS } else { MINUTES };
        let own = known
            .iter()
            .filter_map(|&it| if is_clock(it.2) { Some(of_clocks) } else { unit_of(it) });
        let usual = finest(own).unwrap_or(of_clocks);
        match (known.iter().all(|it| is_clock(it.2)), has_seconds) {
            (true, true) => grid.reading.push("unit: seconds, from h:mm:ss".into()),
            (true, false) => grid.reading.push("unit: minutes, from h:mm".into()),
            (false, _) => grid
                .decisions
                .push(format!("each time is converted from its own unit to {}", usual.name)),
        }
        self.values
            .iter_mut()
            .zip(units)
            .for_each(|(value, own)| *value = converted(*value, own, usual));
        self.unit = Some(usual);
        Ok(())
    }
}

/// True for `4:30` below a heading that says `mm:ss`.
fn is_in_minutes(grid: &Grid<'_>, row: usize, column: usize) -> bool {
    let says_so = |heading: &String| {
        let words = words(heading);
        matches!(&words[..], [.., first, last] if ["m", "mm", "min"].contains(&&**first) && ["s", "ss", "sec"].contains(&&**last))
    };
    grid.cell(row, column).matches(':').count() == 1
        && grid.headings.get(column).is_some_and(says_so)
}
