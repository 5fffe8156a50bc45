//! A model with constraints while it is being read.

use crate::problem::TOLERANCE;
use crate::{Constrained, Constraint, Variable};
use std::collections::HashSet;
use warpsearch_base::{Result, Sense, Term};
use warpsearch_tables::table::Names;
use warpsearch_tables::text::{Text, quoted};
use warpsearch_tables::{Described, ReadOptions};

/// Writers use bounds of this size for "none".
const NO_BOUND: f64 = 1e20;
/// A side beyond this is some writer's largest float.
const LARGEST_SIDE: f64 = 1e100;

/// A bound as its writer meant it.
pub fn bound(value: f64) -> f64 {
    if value.abs() >= NO_BOUND { value * f64::INFINITY } else { value }
}

pub struct Column {
    pub lower: f64,
    pub upper: f64,
    pub is_whole: bool,
    /// Where it first appears.
    line: usize,
}

#[derive(Default)]
pub struct Expression {
    pub linear: Vec<(u32, f64)>,
    pub quadratic: Vec<Term>,
    pub constant: f64,
}

#[derive(Default)]
pub struct Draft {
    names: Names,
    pub columns: Vec<Column>,
    pub objective: Expression,
    pub constraints: Vec<Constraint>,
    pub notes: Vec<String>,
    /// The variables that first appear below the objective and the constraints.
    late: Vec<u32>,
}

impl Draft {
    /// A row's side. Other solvers take any from 10²⁰ on as infinite, but only a round one is meant so.
    pub fn side(&mut self, value: f64, line: usize) -> f64 {
        if value.is_infinite() || value.abs() < NO_BOUND {
            return value;
        }
        let is_round = value.abs() > LARGEST_SIDE || format!("{:e}", value.abs()).starts_with("1e");
        let how = if is_round {
            "infinite"
        } else {
            "it stands, although other solvers take it as infinite"
        };
        if !self.notes.iter().any(|note| note.ends_with(how)) {
            self.notes.push(format!("line {line}: a side such as {value:e} is taken as {how}"));
        }
        if is_round { bound(value) } else { value }
    }

    /// For a section that only describes variables.
    pub fn described(&mut self, name: &str, line: usize) -> u32 {
        let (known, number) = (self.columns.len(), self.variable(name, line));
        self.late.extend((number as usize == known).then_some(number));
        number
    }

    /// A new one is continuous, and at least 0.
    pub fn variable(&mut self, name: &str, line: usize) -> u32 {
        let number = self.names.number(name);
        if number == self.columns.len() {
            self.columns.push(Column { lower: 0.0, upper: f64::INFINITY, is_whole: false, line });
        }
        number as u32
    }

    pub fn known(&self, name: &str) -> Option<u32> {
        self.names.known(name).map(|number| number as u32)
    }

    pub fn name(&self, variable: usize) -> &str {
        &self.names.names[variable]
    }

    /// `sense` is the file's own, which the options may overrule.
    pub fn finish(
        self,
        text: &Text,
        sense: Sense,
        options: &ReadOptions,
    ) -> Result<Described<Constrained>> {
        let Self { names, columns, objective, constraints, mut notes, mut late } = self;
        let factors: HashSet<u32> = match late.is_empty() {
            true => HashSet::new(),
            false => constraints
                .iter()
                .flat_map(Constraint::variables)
                .chain(objective.quadratic.iter().flat_map(|term| [term.0, term.1]))
                .collect(),
        };
        late.retain(|variable| !factors.contains(variable));
        notes.extend(late.first().map(|&first| {
            format!(
                "line {}: {} stands in no constraint and not in the objective; check its spelling{}",
                columns[first as usize].line,
                quoted(&names.names[first as usize]),
                if late.len() > 1 { format!(", and that of {} more", late.len() - 1) } else { String::new() }
            )
        }));
        let mut linear = vec![0.0; columns.len()];
        objective.linear.iter().for_each(|&(variable, value)| linear[variable as usize] += value);
        let reading = vec![counts(&columns, &constraints, &objective)];
        let variable = |(name, column): (String, &Column)| match column.is_whole {
            true => Variable::integer(name, column.lower, column.upper),
            false => Variable::continuous(name, column.lower, column.upper),
        };
        let variables = names.names.into_iter().zip(&columns).map(variable).collect();
        let tolerance = options.tolerance.unwrap_or(TOLERANCE);
        let model = Constrained::within(
            tolerance,
            variables,
            linear,
            objective.quadratic,
            objective.constant,
            constraints,
        )
        .map_err(|error| text.error(error))?
        .with_sense(options.sense.unwrap_or(sense));
        if let Some((variable, error)) = model.refusal() {
            return Err(text.error(error.at(format!("line {}", columns[variable].line))));
        }
        let item_names = model.in_solution().map(|variable| variable.name.clone()).collect();
        Ok(Described {
            item_names,
            reading,
            assumptions: notes,
            ..Described::new(text.stem(), model)
        })
    }
}

fn counts(columns: &[Column], constraints: &[Constraint], objective: &Expression) -> String {
    let whole = || columns.iter().filter(|column| column.is_whole);
    let binary = whole().filter(|column| (column.lower, column.upper) == (0.0, 1.0)).count();
    let quadratic_rows = constraints.iter().filter(|row| !row.quadratic.is_empty()).count();
    let if_any = |what: &str, count: usize| {
        if count > 0 { format!("; {what}: {count}") } else { String::new() }
    };
    format!(
        "binary variables: {binary}; integer variables: {}{}; constraints: {}{}; quadratic terms: {}",
        whole().count() - binary,
        if_any("continuous variables", columns.len() - whole().count()),
        constraints.len(),
        if_any("quadratic constraints", quadratic_rows),
        objective.quadratic.len()
    )
}
