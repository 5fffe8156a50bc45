//! The section BOUNDS.

use super::Reader;
use super::fields::Line;
use crate::format::draft;
use warpsearch_base::Result;
use warpsearch_tables::text::quoted;

impl<'a> Reader<'a> {
    pub(super) fn bound(&mut self, line: Line<'a>, fields: &[&'a str]) -> Result<()> {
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
            (self.variable(line, name) as usize, draft::bound(line.bound(value)?));
        let before = (self.draft.columns[variable].lower, self.draft.columns[variable].upper);
        let (lower, upper) = match kind.as_str() {
            "UP" | "UI" if value < 0.0 && !self.given[variable][0] => {
                self.draft.notes.push(format!("line {}: {} has a negative upper bound and no lower one, so it has no lower bound", line.number, quoted(name)));
                (Some(f64::NEG_INFINITY), Some(value))
            }
            "UP" | "UI" => (None, Some(value)),
            "LO" | "LI" => (Some(value), None),
            "FX" => (Some(value), Some(value)),
            "FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            "MI" => (Some(f64::NEG_INFINITY), None),
            "PL" => (None, Some(f64::INFINITY)),
            "BV" => (Some(before.0.max(0.0)), Some(before.1.min(1.0))),
            "SC" | "SI" => return Err(line.error("semi-continuous variables are not supported")),
            _ => return Err(line.error(format!("{} is no kind of bound", quoted(&kind)))),
        };
        if kind == "BV" && (lower, upper) != (Some(0.0), Some(1.0)) {
            self.draft.notes.push(format!(
                "line {}: {} is binary and keeps its earlier bounds, which some solvers drop",
                line.number,
                quoted(name)
            ));
        }
        let is_changed =
            |new: Option<f64>, old: f64| old.is_finite() && new.is_some_and(|it| it != old);
        if kind != "BV"
            && (is_changed(upper, before.1)
                || (self.given[variable][0] && is_changed(lower, before.0)))
        {
            self.draft.notes.push(format!(
                "line {}: {} has had this bound before, and the later one holds",
                line.number,
                quoted(name)
            ));
        }
        let column = &mut self.draft.columns[variable];
        (column.lower, column.upper) =
            (lower.unwrap_or(column.lower), upper.unwrap_or(column.upper));
        column.is_whole |= ["BV", "LI", "UI"].contains(&kind.as_str());
        self.given[variable] = [self.given[variable][0] || lower.is_some(), true];
        Ok(())
    }
}
