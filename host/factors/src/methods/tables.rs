//! A network as the kernels read it.

use super::costs::Costs;
use super::programs::padded;
use crate::factor::{Factor, Shape};
use bytemuck::Pod;
use std::collections::{BTreeMap, HashMap};
use warpsearch_base::number::merge_repeats;
use warpsearch_base::{Result, limits};
use warpsearch_kernels::Word;
use warpsearch_kernels::factors::{Network, ROW_CELLS};
use warpsearch_runtime::backend::Inputs;

/// About what a padded cell takes, on the host and in two searches.
const CELL_BYTES: usize = 64;

/// The range of its members, and its cost.
type Tuple = ([usize; 2], i64);

/// The factors of a network, by the variables or the cells that reach them.
#[derive(Default)]
struct Sorted {
    /// The other variable and the weight.
    equalities: Vec<Vec<(usize, i64)>>,
    /// The other variable and the table's first entry.
    tables: Vec<Vec<[usize; 2]>>,
    /// Tables that are alike share their entries, which keeps them in the cache.
    entries: Vec<i64>,
    known: HashMap<Vec<i64>, usize>,
    /// By variable and value.
    tuples: BTreeMap<(usize, usize), Vec<Tuple>>,
    members: Vec<usize>,
}

impl Sorted {
    fn add_tuple(&mut self, variables: &[u32], values: &[u32], cost: i64) {
        let range = [0, variables.len()].map(|more| self.members.len() / 2 + more);
        for (&variable, &value) in variables.iter().zip(values) {
            self.members.extend([variable as usize, value as usize]);
            self.tuples.entry((variable as usize, value as usize)).or_default().push((range, cost));
        }
    }

    fn add_table(&mut self, factor: &Factor<i64>, domains: &[u32], own: u32, other: u32) {
        let row = |value| {
            let cost =
                move |second| factor.cost(domains, |at| if at == own { value } else { second });
            padded((0..domains[other as usize]).map(cost), ROW_CELLS, 0)
        };
        let table = (0..domains[own as usize]).flat_map(row).collect();
        let first = *self.known.entry(table).or_insert_with_key(|table| {
            self.entries.extend(table);
            self.entries.len() - table.len()
        });
        self.tables[own as usize].push([other as usize, first]);
    }

    fn add(&mut self, factor: &Factor<i64>, domains: &[u32]) {
        let (costs, size) = (&factor.costs, |variable: u32| domains[variable as usize]);
        match (&factor.shape, &factor.variables[..]) {
            (_, [] | [_]) => {}
            (Shape::Tuple(values), variables) => {
                self.add_tuple(variables, values, costs[1] - costs[0])
            }
            (Shape::Equality, &[a, b]) if size(a) == size(b) => {
                self.equalities[a as usize].push((b as usize, costs[1] - costs[0]));
                self.equalities[b as usize].push((a as usize, costs[1] - costs[0]));
            }
            (_, &[a, b]) => [(a, b), (b, a)]
                .into_iter()
                .for_each(|(own, other)| self.add_table(factor, domains, own, other)),
            (_, variables) => {
                for (mut index, &cost) in (0..).zip(costs).filter(|entry| *entry.1 != 0) {
                    let mut values = vec![0; variables.len()];
                    for (value, &variable) in values.iter_mut().zip(variables).rev() {
                        (index, *value) = (index / size(variable), index % size(variable));
                    }
                    self.add_tuple(variables, &values, cost);
                }
            }
        }
    }
}

pub fn network<W: Word + Pod>(costs: &Costs, inputs: &mut Inputs) -> Result<Network<W>> {
    let (domains, size) = (&*costs.domains, costs.domains.len());
    let mut firsts = vec![0];
    for &count in domains {
        firsts.push(firsts[firsts.len() - 1] + (count as usize).next_multiple_of(ROW_CELLS));
    }
    let (cells, zeros) = (firsts[size], vec![0; size]);
    limits::check_size(cells, limits::TERMS, "cells of values")?;
    limits::fit_in_memory(CELL_BYTES * cells, 1, "the table of all values")?;
    let (equalities, tables) = (vec![Vec::new(); size], vec![Vec::new(); size]);
    let mut sorted = Sorted { equalities, tables, ..Sorted::default() };
    costs.factors.iter().for_each(|factor| sorted.add(factor, domains));
    limits::check_size(sorted.entries.len(), limits::TERMS, "entries of tables")?;
    sorted.equalities.iter_mut().for_each(merge_repeats);
    let mut starts = vec![0, 0];
    for (at, (equalities, tables)) in sorted.equalities.iter().zip(&sorted.tables).enumerate() {
        starts.extend([starts[2 * at] + equalities.len(), starts[2 * at + 1] + tables.len()]);
    }
    let mut first_tuples = vec![0; if sorted.tuples.is_empty() { 0 } else { cells + 1 }];
    for (&(variable, value), own) in &sorted.tuples {
        first_tuples[firsts[variable] + value + 1] = own.len();
    }
    (1..first_tuples.len()).for_each(|cell| first_tuples[cell] += first_tuples[cell - 1]);
    let (equalities, tuples) =
        (sorted.equalities.iter().flatten(), sorted.tuples.values().flatten());
    let rows = costs.rows(&zeros).into_iter();
    Ok(Network {
        first_cost: costs.total(&zeros),
        size: size as u32,
        cells: cells as u32,
        rows: inputs.indices(
            firsts.iter().zip(domains).flat_map(|(&first, &count)| [first, count as usize]),
        ),
        first_costs: inputs.add(rows.flat_map(|row| padded(row.into_iter(), ROW_CELLS, W::MAX))),
        starts: inputs.indices(starts),
        equalities: inputs.indices(equalities.clone().flat_map(|it| [it.0, firsts[it.0]])),
        weights: inputs.add(equalities.map(|it| W::wrap(it.1))),
        tables: inputs.indices(sorted.tables.iter().flatten().flatten().copied()),
        entries: inputs.add(sorted.entries.iter().map(|&cost| W::wrap(cost))),
        first_tuples: inputs.indices(first_tuples),
        tuples: inputs.indices(tuples.clone().flat_map(|it| it.0)),
        tuple_costs: inputs.add(tuples.map(|it| W::wrap(it.1))),
        members: inputs.indices(sorted.members.iter().copied()),
    })
}
