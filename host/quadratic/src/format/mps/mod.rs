//! The MPS format, fixed and free, with ranges, integer markers and the quadratic sections.

mod bounds;
mod fields;

use super::draft::Draft;
use crate::{Constrained, Constraint};
use fields::{Line, Spacing, lines};
use std::collections::HashMap;
use warpsearch_base::decimal::Arithmetic;
use warpsearch_base::{Result, Sense};
use warpsearch_tables::terms::Repeats;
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
    /// It may only be empty.
    Unsupported(&'static str),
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
    /// With the line that gives it.
    objective_name: Option<(&'a str, Line<'a>)>,
    limits: Vec<Limits>,
    sense: Option<Sense>,
    is_in_markers: bool,
    /// Whether each variable's lower bound was given, and whether any bound was.
    given: Vec<[bool; 2]>,
    /// The name of the set of right-hand sides, ranges or bounds that is being read.
    set: Option<&'a str>,
    /// The last line that was reached.
    reached: usize,
}

pub fn read(text: &Text, options: &ReadOptions) -> Result<Described<Constrained>> {
    let [mut free, mut fixed] = [Spacing::Free, Spacing::Fixed].map(Reader::new);
    let Err(error) = free.read(text) else { return free.finish(text, options) };
    if !lines(text).filter(|line| line.is_indented()).all(Line::keeps_to_columns) {
        return Err(error);
    }
    match fixed.read(text) {
        Ok(()) => fixed.finish(text, options),
        // The spacing that gets further is the file's.
        Err(other) => Err(if fixed.reached > free.reached { other } else { error }),
    }
}

impl<'a> Reader<'a> {
    fn new(spacing: Spacing) -> Self {
        Self {
            spacing,
            draft: Draft::default(),
            roles: HashMap::new(),
            objective_name: None,
            limits: Vec::new(),
            sense: None,
            is_in_markers: false,
            given: Vec::new(),
            set: None,
            reached: 0,
        }
    }

    fn read(&mut self, text: &'a Text) -> Result<()> {
        let (mut section, mut ignored) = (None, None);
        for line in lines(text) {
            self.reached = line.number;
            match (section, self.heading(line)?) {
                (Some(Section::End), Some(_)) => {
                    return Err(line.error("there is more after ENDATA"));
                }
                (Some(Section::End), None) => ignored = ignored.or(Some(line.number)),
                (_, Some(next)) => {
                    self.close(section, line);
                    (section, self.set) = (Some(next), None);
                }
                (Some(section), None) => self.entry(section, line)?,
                (None, None) => return Err(line.error("expected NAME or ROWS")),
            }
        }
        let after_end = ignored.map(|line| format!("line {line}: what follows ENDATA is left out"));
        self.draft.notes.extend(after_end);
        if section != Some(Section::End) {
            return Err(text.error_at_end("the file ends without ENDATA, so it may be cut off"));
        }
        match self.objective_name {
            Some((name, line)) if !matches!(self.roles.get(name), Some(Role::Objective)) => {
                Err(line
                    .error(format!("the objective {} is no N row among the ROWS", quoted(name))))
            }
            _ => Ok(()),
        }
    }

    /// Solvers mend a matrix that is not as its section promises in different ways.
    fn close(&mut self, section: Option<Section>, next: Line<'_>) {
        if !matches!(section, Some(Section::Matrix | Section::Triangle)) {
            return;
        }
        let repeats = Repeats::of(&self.draft.objective.quadratic);
        let pairs = self.draft.objective.quadratic.iter().filter(|term| term.0 != term.1).count();
        let fault = match section {
            Some(Section::Matrix) if 2 * repeats.mirrored_equal != pairs => {
                "QMATRIX is not symmetric, and each entry counts half; one triangle belongs in QUADOBJ"
            }
            Some(Section::Triangle) if repeats.mirrored + repeats.again > 0 => {
                "QUADOBJ names a pair twice, and both count; a whole symmetric matrix belongs in QMATRIX"
            }
            _ => return,
        };
        self.draft.notes.push(format!("above line {}: {fault}", next.number));
    }

    /// The section that a line opens. The free format need not indent its other lines.
    fn heading(&mut self, line: Line<'a>) -> Result<Option<Section>> {
        let (word, rest) = line.text.split_once(char::is_whitespace).unwrap_or((line.text, ""));
        let (word, rest) = (word.to_ascii_uppercase(), rest.trim());
        if let Some((_, what)) =
            UNSUPPORTED.iter().find(|entry| entry.0 == word && rest.split_whitespace().count() < 2)
        {
            return Ok(Some(Section::Unsupported(what)));
        }
        Ok(Some(match (word.as_str(), rest) {
            ("OBJ", rest) if rest.eq_ignore_ascii_case("sense") => Section::Sense,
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

    /// One with no coefficient may be missing from the COLUMNS.
    fn variable(&mut self, line: Line<'_>, name: &str) -> u32 {
        let variable = self.draft.described(name, line.number);
        self.given.resize(self.draft.columns.len(), [false; 2]);
        variable
    }

    fn entry(&mut self, section: Section, line: Line<'a>) -> Result<()> {
        let mut fields = line.fields(self.spacing);
        let is_name =
            |field: &str| self.roles.contains_key(field) || self.draft.known(field).is_some();
        let remark =
            fields.iter().skip(2).position(|field| field.starts_with('$') && !is_name(field));
        fields.truncate(remark.map_or(usize::MAX, |at| at + 2));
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
                self.objective_name = Some((line.text.trim(), line));
                Ok(())
            }
            Section::Rows => self.row(line, &fields),
            Section::Columns => self.column(line, &fields),
            Section::Sides | Section::Ranges => self.sides(section, line, &fields),
            Section::Bounds => self.bound(line, &fields),
            Section::Triangle | Section::Matrix | Section::RowMatrix(_) => {
                self.product(section, line, &fields)
            }
            Section::Unsupported(what) => Err(line.error(format!("{what} are not supported"))),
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
            'N' if self.objective_name.get_or_insert((name, line)).0 == name => Role::Objective,
            'N' => {
                self.draft.notes.push(format!(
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
        if let [_, keyword, marker] = *fields
            && (keyword == "'MARKER'" || (keyword == "MARKER" && marker.starts_with("INT")))
        {
            self.is_in_markers = match marker.trim_matches('\'') {
                "INTORG" => true,
                "INTEND" => false,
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
            // A column may be taken up again further down, and the terms stay in order.
            let Err(at) = terms.binary_search_by_key(&variable, |term| term.0) else {
                return Err(line.error(format!(
                    "{} has a second coefficient in row {}",
                    quoted(fields[0]),
                    quoted(pair[0])
                )));
            };
            terms.insert(at, (variable, line.finite(pair[1])?));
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
                    if own.replace(self.draft.side(line.bound(pair[1])?, line.number)).is_some() {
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

    fn product(&mut self, section: Section, line: Line<'a>, fields: &[&'a str]) -> Result<()> {
        if ![3, 5].contains(&fields.len()) {
            return Err(line.error("expected two variables and a coefficient"));
        }
        for pair in fields[1..].chunks(2) {
            let (i, j, value) = (
                self.variable(line, fields[0]),
                self.variable(line, pair[0]),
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
            self.draft.notes.push(format!(
                "integers with no line in BOUNDS are binary, as CPLEX and Gurobi read them; that is {} of them, the first being {}",
                bare.len(),
                quoted(self.draft.name(first))
            ));
        }
        // PuLP states the sense only in a comment.
        let is_noted = text.raw_lines().take(3).any(|(_, line)| line.trim() == "*SENSE:Maximize");
        if is_noted && self.sense.is_none() && is_from_pulp_4(text) {
            let objective = &mut self.draft.objective;
            objective.linear.iter_mut().for_each(|term| term.1 = -term.1);
            objective.constant = 0.0 - objective.constant;
            self.draft.notes.push("PuLP 4 writes the objective of a maximum negated, so its signs are turned back (an OBJSENSE section keeps them)".into());
        }
        let sense = self.sense.unwrap_or(if is_noted { Sense::Maximize } else { Sense::Minimize });
        self.draft.finish(text, sense, options)
    }
}

/// It writes `2.000000000000e0`, where earlier versions write `2.000000000000e+00`.
fn is_from_pulp_4(text: &Text) -> bool {
    let numbers = lines(text).filter_map(|line| line.text.rsplit(' ').next()?.split_once('e'));
    let is_short = |exponent: &str| {
        exponent.trim_start_matches('-').len() == 1 || !exponent.starts_with(['+', '-'])
    };
    let mut exponents = numbers.filter(|(digits, it)| {
        digits.len() > 13 && digits.parse::<f64>().is_ok() && it.parse::<i32>().is_ok()
    });
    exponents.any(|(_, exponent)| is_short(exponent))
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
