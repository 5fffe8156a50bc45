//! A pivot table of pairs, which lacks the row or the column of a name that has no entries there.

use super::cell::Cell;
use super::grid::Grid;
use super::headings::Role;
use super::names::{Names, listed};
use super::numbering::counts_up;
use crate::text::quoted;
use std::collections::HashSet;
use warpsearch_base::{Result, Term};

pub struct Pivot {
    pub names: Vec<String>,
    /// The cells that are not blank.
    pub entries: Vec<Term>,
    pub note: String,
}

/// The rows and the columns of a table that hold its matrix.
pub struct Body<'a> {
    pub rows: &'a [usize],
    pub columns: &'a [usize],
    /// The column of the rows' names.
    pub names: usize,
}

impl Pivot {
    /// `None` if the table is a whole matrix, or if its names do not show what is missing.
    pub fn read(grid: &Grid<'_>, Body { rows, columns, names }: Body<'_>) -> Result<Option<Self>> {
        let downwards: Vec<&str> = rows.iter().map(|&row| grid.cell(row, names)).collect();
        let across: Vec<&str> = columns
            .iter()
            .filter_map(|&column| grid.headings.get(column))
            .map(String::as_str)
            .collect();
        let [of_rows, of_columns] =
            [&downwards, &across].map(|names| names.iter().copied().collect::<HashSet<_>>());
        let are_distinct = of_rows.len() == rows.len()
            && of_columns.len() == columns.len()
            && !of_rows.contains("")
            && !of_columns.contains("");
        let shares_names = !of_rows.is_disjoint(&of_columns);
        let is_announced = grid.role(names) == Role::From;
        let is_elsewhere =
            |(at, name): (usize, &&str)| of_columns.contains(name) && across[at] != *name;
        // In a whole matrix, a name may be spelt in two ways, and then it meets itself on the diagonal.
        let is_off_diagonal = |at: usize| {
            downwards[at] != across[at]
                && grid.kind(rows[at], columns[at]).value().is_some_and(|value| value != 0.0)
        };
        let is_uneven = || {
            rows.len() != columns.len()
                || downwards.iter().enumerate().any(is_elsewhere)
                || (0..rows.len()).any(is_off_diagonal)
        };
        // Columns that are merely counted name nothing, beside rows that are counted from another base.
        let is_counted = counts_up(across.iter().map(|name| name.parse().unwrap_or(-1.0)))
            && rows.len() == columns.len();
        // A matrix that has lost a line is full, or has a column that is no name at all.
        let is_sparse = || {
            let is_gap = |row: usize, column: usize| {
                grid.cell(row, names) != grid.headings[column]
                    && grid.kind(row, column).value().is_none_or(|value| value == 0.0)
            };
            rows.iter().any(|&row| columns.iter().any(|&column| is_gap(row, column)))
                && across.iter().all(|name| {
                    of_rows.contains(name) || !matches!(Role::of(name), Role::Detail | Role::Total)
                })
        };
        if !are_distinct
            || of_rows == of_columns
            || !(is_announced || (shares_names && !is_counted && is_sparse()))
            || !is_uneven()
        {
            return Ok(None);
        }
        let mut all = Names::default();
        let [from, to] = [&downwards, &across]
            .map(|names| names.iter().map(|name| all.number(name) as u32).collect::<Vec<_>>());
        let mut entries = Vec::new();
        for (&row, &from) in rows.iter().zip(&from) {
            for (&column, &to) in columns
                .iter()
                .zip(&to)
                .filter(|(column, _)| grid.kind(row, **column) != Cell::Blank)
            {
                entries.push((from, to, grid.number(row, column)?));
            }
        }
        let lone = all
            .names
            .iter()
            .filter(|name| !of_rows.contains(name.as_str()) || !of_columns.contains(name.as_str()));
        let note = format!(
            "{} is taken as a pivot table, which lacks a row or a column for {}",
            grid.text.name,
            listed(lone.map(|name| quoted(name)).collect())
        );
        Ok(Some(Self { names: all.names, entries, note }))
    }
}
