//! The MPS format, fixed and free, with ranges, integer markers and the quadratic sections.

mod fields;

use super::draft::{self, Draft};
use crate::{Constrained, Constraint};
use fields::{Line, Spacing, lines};
use std::collections::HashMap;
use warpsearch_base::decimal::Arithmetic;
use warpsearch_base::{Result, Sense};
use warpsearch_tables::text::{Text, quoted};
use warpsearch_tables::{Described, ReadOptions};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    Sides,
    Ranges,
    Bounds,
    /// The objective has half of a symmetric matrix, of which one triangle is given.
    Triangle,
    /// The same, with the whole matrix given.
    Matrix,
    /// A constraint has the whole of the matrix that is given.
    RowMatrix(usize),
    End,
}

const UNSUPPORTED: [(&str, &str); 7] = [
    ("SOS", "special ordered sets"),
    ("SETS", "special ordered sets"),
    ("INDICATORS", "indicators"),
    ("GENCONS", "general constraints"),
    ("PWLOBJ", "piecewise-linear terms"),
    ("CSECTION", "cones"),
    ("SCENARIOS", "scenarios"),
];

pub fn is_mps(text: &Text) -> bool {
    let first_words = || lines(text).take(8).filter_map(|line| line.text.split_whitespace().next());
    let opens =
        first_words().next().is_some_and(|word| ["NAME", "ROWS", "OBJSENSE"].contains(&word));
    text.has_extension("mps")
        || text.has_extension("qps")
        || (opens && first_words().any(|word| word == "ROWS"))
}

/// What a name in ROWS stands for.
#[derive(Clone, Copy)]
enum Role {
    Objective,
    /// A further row without bounds.
    Ignored,
    Constraint(usize),
}

/// What the file says about a constraint's bounds.
struct Limits {
    kind: char,
    side: Option<f64>,
    range: Option<f64>,
}

struct Reader<'a> {
    spacing: Spacing,
    draft: Draft,
    roles: HashMap<&'a str, Role>,
    objective_name: Option<&'a str>,
    limits: Vec<Limits>,
    sense: Option<Sense>,
    is_in_markers: bool,
    /// Whether each variable's lower bound was given, and whether any bound was.
    given: Vec<[bool; 2]>,
    /// The name of the set of right-hand sides, ranges or bounds that is being read.
    set: Option<&'a str>,
    notes: Vec<String>,
}

pub fn read(text: &Text, options: &ReadOptions) -> Result<Described<Constrained>> {
    let reader = Reader::read(text, Spacing::Free).or_else(|error| {
        let is_fixed = lines(text).filter(|line| line.is_indented()).all(Line::keeps_to_columns);
        if is_fixed { Reader::read(text, Spacing::Fixed) } else { Err(error) }
    })?;
    reader.finish(text, options)
}

impl<'a> Reader<'a> {
    fn read(text: &'a Text, spacing: Spacing) -> Result<Self> {
        let mut reader = Self {
            spacing,
            draft: Draft::default(),
            roles: HashMap::new(),
            objective_name: None,
            limits: Vec::new(),
            sense: None,
            is_in_markers: false,
            given: Vec::new(),
            set: None,
            notes: Vec::new(),
        };
        let (mut section, mut ignored) = (None, None);
        for line in lines(text) {
            match (section, reader.heading(line)?) {
                (Some(Section::End), Some(_)) => {
                    return Err(line.error("there is more after ENDATA"));
                }
                (Some(Section::End), None) => ignored = ignored.or(Some(line.number)),
                (_, Some(next)) => (section, reader.set) = (Some(next), None),
                (Some(section), None) => reader.entry(section, line)?,
                (None, None) => return Err(line.error("expected NAME or ROWS")),
            }
        }
        reader
            .notes
            .extend(ignored.map(|line| format!("line {line}: what follows ENDATA is left out")));
        match section {
            Some(Section::End) => Ok(reader),
            _ => Err(text.error_at_end("the file ends without ENDATA, so it may be cut off")),
        }
    }

    /// The section that a line opens. The free format need not indent its other lines.
    fn heading(&mut self, line: Line<'a>) -> Result<Option<Section>> {
        let (word, rest) = line.text.split_once(char::is_whitespace).unwrap_or((line.text, ""));
        let (word, rest) = (word.to_ascii_uppercase(), rest.trim());
        if let Some((_, what)) =
            UNSUPPORTED.iter().find(|entry| entry.0 == word && rest.split_whitespace().count() < 2)
        {
            return Err(line.error(format!("{what} are not supported")));
        }
        Ok(Some(match (word.as_str(), rest) {
            ("NAME", _) if self.roles.is_empty() => Section::Name,
            ("OBJSENSE" | "OBJSENS" | "OBJNAME", _) => {
                let section =
                    if word == "OBJNAME" { Section::ObjectiveName } else { Section::Sense };
                if !rest.is_empty() {
                    self.entry(section, Line { text: rest, ..line })?;
                }
                section
            }
            ("ROWS" | "LAZYCONS" | "USERCUTS", "") => Section::Rows,
            ("COLUMNS", "") => Section::Columns,
            ("RHS", "") => Section::Sides,
            ("RANGES", "") => Section::Ranges,
            ("BOUNDS", "") => Section::Bounds,
            ("QUADOBJ" | "QUADS" | "QSECTION", "") => Section::Triangle,
            ("QMATRIX", "") => Section::Matrix,
            ("QCMATRIX" | "QSECTION", name) => match self.role(line, name)? {
                Role::Constraint(row) if word == "QCMATRIX" => Section::RowMatrix(row),
                Role::Objective if word == "QSECTION" => Section::Triangle,
                _ => {
                    return Err(line.error(
                        "expected QCMATRIX for a constraint, or QUADOBJ for the objective",
                    ));
                }
            },
            ("ENDATA", "") => Section::End,
            _ => return Ok(None),
        }))
    }

    fn role(&self, line: Line<'_>, name: &str) -> Result<Role> {
        self.roles
            .get(name)
            .copied()
            .ok_or_else(|| line.error(format!("row {} is not among the ROWS", quoted(name))))
    }

    fn variable(&self, line: Line<'_>, name: &str) -> Result<u32> {
        self.draft.known(name).ok_or_else(|| {
            line.error(format!("variable {} is not among the COLUMNS", quoted(name)))
        })
    }

    fn entry(&mut self, section: Section, line: Line<'a>) -> Result<()> {
        let fields = line.fields(self.spacing);
        match section {
            Section::Sense => {
                self.sense = Some(match line.text.trim().to_ascii_uppercase().as_str() {
                    "MAX" | "MAXIMIZE" | "MAXIMISE" => Sense::Maximize,
                    "MIN" | "MINIMIZE" | "MINIMISE" => Sense::Minimize,
                    _ => return Err(line.error("expected MIN or MAX")),
                });
                Ok(())
            }
            Section::ObjectiveName => {
                self.objective_name = Some(line.text.trim());
                Ok(())
            }
            Section::Rows => self.row(line, &fields),
            Section::Columns => self.column(line, &fields),
            Section::Sides | Section::Ranges => self.sides(section, line, &fields),
            Section::Bounds => self.bound(line, &fields),
            Section::Triangle | Section::Matrix | Section::RowMatrix(_) => {
                self.product(section, line, &fields)
            }
            Section::Name | Section::End => Err(line.error("expected ROWS")),
        }
    }

    fn row(&mut self, line: Line<'a>, fields: &[&'a str]) -> Result<()> {
        let (kind, name) = match *fields {
            [kind, name] if kind.len() == 1 => {
                (char::from(kind.as_bytes()[0]).to_ascii_uppercase(), name)
            }
            ["N", _, _, ..] if self.objective_name.is_none() && fields.len() == 6 => {
                return Err(line.error("several objectives are not supported"));
            }
            _ => return Err(line.error("expected N, L, G or E, and a row's name")),
        };
        let role = match kind {
            'N' if *self.objective_name.get_or_insert(name) == name => Role::Objective,
            'N' => {
                self.notes.push(format!(
                    "line {}: row {} has no bounds and is not the objective, so it is left out",
                    line.number,
                    quoted(name)
                ));
                Role::Ignored
            }
            'L' | 'G' | 'E' => {
                self.draft.constraints.push(Constraint::new(name, Vec::new(), 0.0, 0.0));
                self.limits.push(Limits { kind, side: None, range: None });
                Role::Constraint(self.limits.len() - 1)
            }
            _ => return Err(line.error("expected N, L, G or E, and a row's name")),
        };
        match self.roles.insert(name, role) {
            Some(_) => Err(line.error(format!("row {} is declared twice", quoted(name)))),
            None => Ok(()),
        }
    }

    fn column(&mut self, line: Line<'a>, fields: &[&'a str]) -> Result<()> {
        if let [_, "'MARKER'", marker] = *fields {
            self.is_in_markers = match marker {
                "'INTORG'" => true,
                "'INTEND'" => false,
                _ => {
                    return Err(
                        line.error(format!("the marker {} is not supported", quoted(marker)))
                    );
                }
            };
            return Ok(());
        }
        if ![3, 5].contains(&fields.len()) {
            return Err(
                line.error("expected a variable, and one or two pairs of a row and a coefficient")
            );
        }
        let variable = self.draft.variable(fields[0], line.number);
        self.draft.columns[variable as usize].is_whole |= self.is_in_markers;
        self.given.resize(self.draft.columns.len(), [false; 2]);
        for pair in fields[1..].chunks(2) {
            let terms = match self.role(line, pair[0])? {
                Role::Objective => &mut self.draft.objective.linear,
                Role::Constraint(row) => &mut self.draft.constraints[row].terms,
                Role::Ignored => continue,
            };
            if terms.last().is_some_and(|last| last.0 == variable) {
                return Err(line.error(format!(
                    "{} has a second coefficient in row {}",
                    quoted(fields[0]),
                    quoted(pair[0])
                )));
            }
            terms.push((variable, line.finite(pair[1])?));
        }
        Ok(())
    }

    fn keep_to_one_set(&mut self, line: Line<'_>, name: &'a str) -> Result<()> {
        match *self.set.get_or_insert(name) == name {
            true => Ok(()),
            false => Err(line.error(format!(
                "{} is a second set in this section; keep only the one to solve",
                quoted(name)
            ))),
        }
    }

    fn sides(&mut self, section: Section, line: Line<'a>, fields: &[&'a str]) -> Result<()> {
        if !(2..=5).contains(&fields.len()) {
            return Err(line.error("expected one or two pairs of a row and a number"));
        }
        let (set, pairs) = fields.split_at(fields.len() % 2);
        set.iter().try_for_each(|name| self.keep_to_one_set(line, name))?;
        for pair in pairs.chunks(2) {
            match self.role(line, pair[0])? {
                Role::Objective if section == Section::Sides => {
                    self.draft.objective.constant = -line.finite(pair[1])?
                }
                Role::Constraint(row) => {
                    let Limits { side, range, .. } = &mut self.limits[row];
                    let own = if section == Section::Sides { side } else { range };
                    if own.replace(draft::bound(line.bound(pair[1])?)).is_some() {
                        return Err(line.error(format!(
                            "row {} is given twice in this section",
                            quoted(pair[0])
                        )));
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn bound(&mut self, line: Line<'a>, fields: &[&'a str]) -> Result<()> {
        let kind = fields.first().unwrap_or(&"").to_ascii_uppercase();
        let needs_value = ["UP", "LO", "FX", "LI", "UI", "SC", "SI"].contains(&kind.as_str());
        let (set, name, value) = match *fields {
            [_, set, name, value] => (Some(set), name, value),
            [_, name, value]
                if needs_value
                    || self.draft.known(value).is_none() && self.draft.known(name).is_some() =>
            {
                (None, name, value)
            }
            [_, set, name] => (Some(set), name, "0"),
            [_, name] if !needs_value => (None, name, "0"),
            _ => {
                return Err(
                    line.error("expected a kind of bound, a set's name, a variable and a number")
                );
            }
        };
        set.into_iter().try_for_each(|set| self.keep_to_one_set(line, set))?;
        let (variable, value) =
            (self.variable(line, name)? as usize, draft::bound(line.bound(value)?));
        let (lower, upper) = match kind.as_str() {
            "UP" | "UI" if value < 0.0 && !self.given[variable][0] => {
                self.notes.push(format!("line {}: {} has a negative upper bound and no lower one, so it has no lower bound", line.number, quoted(name)));
                (Some(f64::NEG_INFINITY), Some(value))
            }
            "UP" | "UI" => (None, Some(value)),
            "LO" | "LI" => (Some(value), None),
            "FX" => (Some(value), Some(value)),
            "FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            "MI" => (Some(f64::NEG_INFINITY), None),
            "PL" => (None, Some(f64::INFINITY)),
            "BV" => (Some(0.0), Some(1.0)),
            "SC" | "SI" => return Err(line.error("semi-continuous variables are not supported")),
            _ => return Err(line.error(format!("{} is no kind of bound", quoted(&kind)))),
        };
        let column = &mut self.draft.columns[variable];
        (column.lower, column.upper) =
            (lower.unwrap_or(column.lower), upper.unwrap_or(column.upper));
        column.is_whole |= ["BV", "LI", "UI"].contains(&kind.as_str());
        self.given[variable] = [self.given[variable][0] || lower.is_some(), true];
        Ok(())
    }

    fn product(&mut self, section: Section, line: Line<'a>, fields: &[&'a str]) -> Result<()> {
        if ![3, 5].contains(&fields.len()) {
            return Err(line.error("expected two variables and a coefficient"));
        }
        for pair in fields[1..].chunks(2) {
            let (i, j, value) = (
                self.variable(line, fields[0])?,
                self.variable(line, pair[0])?,
                line.finite(pair[1])?,
            );
            match section {
                Section::RowMatrix(row) => {
                    self.draft.constraints[row].quadratic.push((i, j, value))
                }
                Section::Triangle if i != j => self.draft.objective.quadratic.push((i, j, value)),
                _ => self.draft.objective.quadratic.push((i, j, value / 2.0)),
            }
        }
        Ok(())
    }

    fn finish(mut self, text: &Text, options: &ReadOptions) -> Result<Described<Constrained>> {
        for (row, limits) in self.draft.constraints.iter_mut().zip(&self.limits) {
            (row.lower, row.upper) = limits.bounds();
        }
        let is_bare = |&at: &usize| self.draft.columns[at].is_whole && !self.given[at][1];
        let bare: Vec<usize> = (0..self.given.len()).filter(is_bare).collect();
        bare.iter().for_each(|&at| self.draft.columns[at].upper = 1.0);
        if let Some(&first) = bare.first() {
            self.notes.push(format!(
                "integers with no line in BOUNDS are binary, as CPLEX and Gurobi read them; that is {} of them, the first being {}",
                bare.len(),
                quoted(self.draft.name(first))
            ));
        }
        // PuLP states the sense only in a comment.
        let is_noted = text.raw_lines().take(3).any(|(_, line)| line.trim() == "*SENSE:Maximize");
        let sense = self.sense.unwrap_or(if is_noted { Sense::Maximize } else { Sense::Minimize });
        Ok(Described { assumptions: self.notes, ..self.draft.finish(text, sense, options)? })
    }
}

impl Limits {
    fn bounds(&self) -> (f64, f64) {
        let side = self.side.unwrap_or(0.0);
        let beside =
            |sign: f64, range: f64| Arithmetic::default().add_product(side, sign, range.abs());
        match (self.kind, self.range) {
            ('L', range) => (range.map_or(f64::NEG_INFINITY, |range| beside(-1.0, range)), side),
            ('G', range) => (side, range.map_or(f64::INFINITY, |range| beside(1.0, range))),
            (_, Some(range)) if range < 0.0 => (beside(-1.0, range), side),
            (_, range) => (side, beside(1.0, range.unwrap_or(0.0))),
        }
    }
}
