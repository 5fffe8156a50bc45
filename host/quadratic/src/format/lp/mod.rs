//! The LP format of CPLEX and Gurobi, as the modelling tools write it.

mod tokens;

use super::draft::{self, Draft, Expression};
use crate::{Constrained, Constraint};
use tokens::{Section, Token};
use warpsearch_base::decimal::Arithmetic;
use warpsearch_base::{Error, Result, Sense};
use warpsearch_tables::text::{Text, quoted};
use warpsearch_tables::{Described, ReadOptions};

pub fn is_lp(text: &Text) -> bool {
    let mut sections = tokens::lines(text)
        .map(|(_, line)| tokens::section(line, None).map(|(section, _)| section))
        .peekable();
    let is_sense = |section| matches!(section, Some(Section::Minimize | Section::Maximize));
    if text.has_extension("lp") {
        return sections.any(is_sense);
    }
    if sections.next_if_eq(&Some(Section::Problem)).is_some() {
        sections.next_if_eq(&None);
    }
    sections.next().is_some_and(is_sense) && sections.any(|section| section.is_some())
}

struct Parser<'a> {
    text: &'a Text,
    tokens: Vec<(usize, Token<'a>)>,
    position: usize,
    draft: Draft,
    /// The section at hand only describes variables.
    is_below_rows: bool,
}

impl<'a> Parser<'a> {
    fn peek(&self, ahead: usize) -> Option<Token<'a>> {
        self.tokens.get(self.position + ahead).map(|token| token.1)
    }

    fn take_if(&mut self, token: Token<'_>) -> bool {
        let found = self.peek(0) == Some(token);
        self.position += usize::from(found);
        found
    }

    fn line(&self) -> usize {
        self.tokens.get(self.position).or(self.tokens.last()).map_or(1, |token| token.0)
    }

    fn error(&self, cause: impl std::fmt::Display) -> Error {
        self.text.error(format!("line {}: {cause}", self.line()))
    }

    /// Where a line ends too soon, the fault is on that line and not on the next.
    fn expected(&self, what: impl std::fmt::Display) -> Error {
        let line = self.tokens[..self.position].last().map_or(1, |token| token.0);
        let found = self.found().filter(|_| self.line() == line).map(|it| format!(", not {it}"));
        self.text.error(format!("line {line}: expected {what}{}", found.unwrap_or_default()))
    }

    fn found(&self) -> Option<String> {
        match self.peek(0)? {
            Token::Name(name) => Some(quoted(name)),
            Token::Number(number) => Some(number.to_string()),
            Token::Relation(mark) | Token::Mark(mark) => Some(format!("`{mark}`")),
            Token::Sign(_) | Token::Section(_) => None,
        }
    }

    fn in_section(&self) -> bool {
        !matches!(self.peek(0), None | Some(Token::Section(_)))
    }

    fn variable(&mut self) -> Result<u32> {
        let Some(Token::Name(name)) = self.peek(0) else {
            return Err(match self.found() {
                Some(found) => self.error(format!("expected a variable, not {found}")),
                None => self.expected("a variable"),
            });
        };
        let number = match self.is_below_rows {
            true => self.draft.described(name, self.line()),
            false => self.draft.variable(name, self.line()),
        };
        self.position += 1;
        Ok(number)
    }

    fn label(&mut self) -> Option<String> {
        let name = match (self.peek(0)?, self.peek(1)?) {
            (Token::Name(name), Token::Mark(':')) => name.into(),
            (Token::Number(number), Token::Mark(':')) => number.to_string(),
            _ => return None,
        };
        self.position += 2;
        Some(name)
    }

    fn sign(&mut self) -> Option<f64> {
        let mut product = None;
        while let Some(Token::Sign(sign)) = self.peek(0) {
            (product, self.position) = (Some(sign * product.unwrap_or(1.0)), self.position + 1);
        }
        product
    }

    fn number(&mut self) -> Option<f64> {
        let Some(Token::Number(value)) = self.peek(0) else { return None };
        self.position += 1;
        Some(value)
    }

    fn bound(&mut self) -> Result<f64> {
        let sign = self.sign().unwrap_or(1.0);
        let value = self.number().ok_or_else(|| self.expected("a number"))?;
        Ok(sign * value)
    }

    fn relation(&mut self) -> Option<char> {
        let Some(Token::Relation(relation)) = self.peek(0) else { return None };
        self.position += 1;
        Some(relation)
    }

    /// Terms, up to the first token that cannot continue them.
    fn expression(&mut self, in_brackets: bool) -> Result<Expression> {
        let mut sum = Expression::default();
        for count in 0.. {
            let starts_term =
                matches!(self.peek(0), Some(Token::Name(_) | Token::Number(_) | Token::Mark('[')));
            let Some(sign) = self.sign().or((count == 0 && starts_term).then_some(1.0)) else {
                break;
            };
            if !in_brackets && self.take_if(Token::Mark('[')) {
                let inner = self.expression(true)?;
                if !inner.linear.is_empty()
                    || inner.constant != 0.0
                    || !self.take_if(Token::Mark(']'))
                {
                    return Err(self.error("expected products of two variables, and then `]`"));
                }
                let divisor = if self.take_if(Token::Mark('/')) {
                    self.number()
                        .filter(|&divisor| divisor > 0.0)
                        .ok_or_else(|| self.error("expected `/ 2`"))?
                } else {
                    1.0
                };
                sum.quadratic.extend(
                    inner.quadratic.into_iter().map(|(i, j, value)| (i, j, sign * value / divisor)),
                );
                continue;
            }
            let factor = self.number();
            if factor.is_some_and(f64::is_infinite) {
                return Err(self.error("a coefficient is infinite"));
            }
            let is_product = factor.is_some() && self.take_if(Token::Mark('*'));
            if let Some(constant) = factor.filter(|_| {
                !is_product
                    && (!matches!(self.peek(0), Some(Token::Name(_)))
                        || self.peek(1) == Some(Token::Mark(':')))
            }) {
                sum.constant += sign * constant;
                continue;
            }
            let (value, first) = (sign * factor.unwrap_or(1.0), self.variable()?);
            if self.take_if(Token::Mark('*')) {
                sum.quadratic.push((first, self.variable()?, value));
            } else if self.take_if(Token::Mark('^')) {
                self.number()
                    .filter(|&power| power == 2.0)
                    .ok_or_else(|| self.error("only squares are read, and no other powers"))?;
                sum.quadratic.push((first, first, value));
            } else {
                sum.linear.push((first, value));
            }
        }
        Ok(sum)
    }

    /// `terms ≤ bound`, or `bound ≤ terms`, or a range with a bound on both sides.
    fn limited(&mut self, what: &str) -> Result<(Expression, [Option<f64>; 2])> {
        let mut limits = [None; 2];
        let mut limit = |relation: char, bound: f64| {
            limits = [
                if relation == '<' { limits[0] } else { Some(bound) },
                if relation == '>' { limits[1] } else { Some(bound) },
            ];
        };
        let start = self.position;
        let (sign, number) = (self.sign().unwrap_or(1.0), self.number());
        let before = number.map(|number| sign * number).zip(self.relation());
        match before {
            Some((bound, '<')) => limit('>', bound),
            Some((bound, '>')) => limit('<', bound),
            Some((bound, equal)) => limit(equal, bound),
            None => self.position = start,
        }
        let sum = self.expression(false)?;
        if let Some((_, first)) = before {
            self.check_range(start, first, what)?;
        }
        match self.relation() {
            Some(relation) => limit(relation, self.bound()?),
            None if before.is_some() => {}
            None => return Err(self.expected(format!("+, -, <=, >= or = in {what}"))),
        }
        Ok((sum, limits))
    }

    /// For terms that have the relation `first` before them, and may have a second one next.
    fn check_range(&self, start: usize, first: char, what: &str) -> Result<()> {
        let Some(Token::Relation(second)) = self.peek(0) else { return Ok(()) };
        let (line, is_named) = (self.tokens[start].0, self.tokens[start - 1].1 == Token::Mark(':'));
        if self.line() > line && (!is_named || first != second) {
            return Err(self.error(format!(
                "this could be a new constraint, or the rest of a range that begins on line {line}; give each constraint a name"
            )));
        }
        if first != second || first == '=' {
            return Err(self.error(format!("{what} needs <= on both sides, or >= on both")));
        }
        Ok(())
    }

    fn constraint(&mut self, number: usize) -> Result<Constraint> {
        let (line, name) = (self.line(), self.label().unwrap_or_else(|| format!("c{number}")));
        let what = format!("constraint {}", quoted(&name));
        let (sum, [lower, upper]) = self.limited(&what)?;
        // In `x <= 2 y`, the `y` must not pass for the start of the next line's constraint.
        let rest = self.tokens[self.position..]
            .iter()
            .take_while(|token| token.0 == self.tokens[self.position - 1].0)
            .map(|token| token.1);
        let mut marks = rest.clone().skip_while(|token| {
            !matches!(token, Token::Relation(_) | Token::Mark(':' | '→') | Token::Section(_))
        });
        if rest.take(1).count() > 0 && marks.next().is_none() {
            return Err(self.error(format!("{what} must have a single number on its right side")));
        }
        if self.take_if(Token::Mark('→')) {
            return Err(self.text.error(format!(
                "line {line}: {what} is an indicator, which is not supported; write it with a large coefficient"
            )));
        }
        let mut arithmetic = Arithmetic::default();
        let [lower, upper] = [lower.unwrap_or(f64::NEG_INFINITY), upper.unwrap_or(f64::INFINITY)]
            .map(|side| arithmetic.add_product(self.draft.side(side, line), -1.0, sum.constant));
        Ok(Constraint::new(name, sum.linear, lower, upper).with_quadratic(sum.quadratic))
    }

    fn bounds(&mut self) -> Result<()> {
        if matches!(self.peek(1), Some(Token::Name(word)) if word.eq_ignore_ascii_case("free")) {
            let variable = self.variable()? as usize;
            (self.draft.columns[variable].lower, self.position) =
                (f64::NEG_INFINITY, self.position + 1);
            return Ok(());
        }
        // A bound ends with its line, since a sign on the next would continue it.
        let line = self.line();
        let end = self.position
            + self.tokens[self.position..].iter().take_while(|token| token.0 == line).count();
        let hidden = self
            .tokens
            .get_mut(end)
            .map(|token| std::mem::replace(&mut token.1, Token::Section(Section::End)));
        let limited = self.limited("a bound");
        hidden.into_iter().for_each(|token| self.tokens[end].1 = token);
        let (sum, [lower, upper]) = limited?;
        let (&[(variable, 1.0)], 0.0) = (&sum.linear[..], sum.constant) else {
            return Err(self.text.error(format!("line {line}: a bound is for one variable")));
        };
        let column = &mut self.draft.columns[variable as usize];
        (column.lower, column.upper) =
            (lower.map_or(column.lower, draft::bound), upper.map_or(column.upper, draft::bound));
        Ok(())
    }
}

pub fn read(text: &Text, options: &ReadOptions) -> Result<Described<Constrained>> {
    let tokens = tokens::split(text)?;
    let mut parser =
        Parser { text, tokens, position: 0, draft: Draft::default(), is_below_rows: false };
    let (mut sense, mut binaries) = (None, Vec::new());
    loop {
        let Some(Token::Section(section)) = parser.peek(0) else {
            return Err(parser.error(if parser.peek(0).is_none() {
                "the file ends without `End`, so it may be cut off".into()
            } else {
                let found = parser.found().map(|it| format!(", not {it}")).unwrap_or_default();
                format!("expected + or -, or a section such as `Minimize` or `Subject To`{found}")
            }));
        };
        parser.position += 1;
        match section {
            Section::End if parser.peek(0).is_some() => {
                return Err(parser.error("there is more after `End`"));
            }
            Section::End => break,
            Section::Minimize | Section::Maximize if sense.is_some() => {
                return Err(parser.error("there is a second objective"));
            }
            Section::Minimize | Section::Maximize => {
                parser.label();
                sense = Some(if section == Section::Minimize {
                    Sense::Minimize
                } else {
                    Sense::Maximize
                });
                parser.draft.objective = parser.expression(false)?;
                continue;
            }
            _ => {}
        }
        parser.is_below_rows = section != Section::Constraints;
        while parser.in_section() {
            match section {
                Section::Constraints => {
                    let constraint = parser.constraint(parser.draft.constraints.len() + 1)?;
                    parser.draft.constraints.push(constraint);
                }
                Section::Bounds => parser.bounds()?,
                Section::Unsupported(what) => {
                    return Err(parser.error(format!("{what} are not supported")));
                }
                _ => {
                    let variable = parser.variable()? as usize;
                    parser.draft.columns[variable].is_whole = true;
                    binaries.extend((section == Section::Binary).then_some(variable));
                }
            }
        }
    }
    for variable in binaries {
        let column = &mut parser.draft.columns[variable];
        (column.lower, column.upper) = (column.lower.max(0.0), column.upper.min(1.0));
    }
    let sense = sense.ok_or_else(|| text.error("line 1: expected `Minimize` or `Maximize`"))?;
    parser.draft.finish(text, sense, options)
}
