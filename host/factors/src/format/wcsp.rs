//! toulbar2's `.wcsp`, with costs that are listed: a header, the sizes of the domains, and the cost functions.

use crate::{Factor, FactorGraph};
use std::collections::BTreeMap;
use warpsearch_base::{Result, limits};
use warpsearch_tables::Described;
use warpsearch_tables::text::{Row, Text, quoted};

/// The format does not care where its lines end.
struct Tokens<'a> {
    rest: Box<dyn Iterator<Item = (Row<'a>, &'a str)> + 'a>,
    /// That of the last token.
    row: Row<'a>,
    /// A cost from this on is forbidden.
    ceiling: f64,
}

impl<'a> Tokens<'a> {
    fn next(&mut self, what: &str) -> Result<&'a str> {
        let (row, token) = self
            .rest
            .next()
            .ok_or_else(|| self.row.error(format!("the file ends before {what}")))?;
        self.row = row;
        match token.starts_with('-') {
            true => Err(row.error(format!("{what} is negative; intervals, shared tables and global cost functions are not read"))),
            false => Ok(token),
        }
    }

    fn below(&mut self, end: usize, what: &str) -> Result<usize> {
        let token = self.next(what)?;
        match self.row.whole(token, what)? {
            number if number < end => Ok(number),
            number => Err(self.row.error(format!("{what} is {number}, but must be below {end}"))),
        }
    }

    fn cost(&mut self, what: &str) -> Result<f64> {
        let token = self.next(what)?;
        // What is forbidden may be written with more digits than a cost can have.
        match token.parse::<f64>() {
            Ok(cost) if cost >= self.ceiling => Ok(f64::INFINITY),
            _ => self.row.number(token),
        }
    }

    fn function(&mut self, domains: &[u32]) -> Result<Vec<Factor>> {
        let (arity, top) =
            (self.below(domains.len() + 1, "the number of a function's variables")?, self.row);
        let variables = (0..arity).map(|_| Ok(self.below(domains.len(), "a variable")? as u32));
        let variables = variables.collect::<Result<Vec<_>>>()?;
        let sizes: Vec<usize> = variables.iter().map(|&it| domains[it as usize] as usize).collect();
        let (usual, mut listed) = (self.cost("a default cost")?, BTreeMap::new());
        for _ in 0..self.below(usize::MAX, "the number of tuples")? {
            let values = sizes
                .iter()
                .map(|&size| self.below(size, "a value"))
                .collect::<Result<Vec<_>>>()?;
            listed.insert(values, self.cost("a cost")?);
        }
        let factors: Vec<_> = if arity > 2 && usual == 0.0 {
            let pairs = |values: Vec<usize>| {
                Vec::from_iter(variables.iter().zip(values).map(|(&at, it)| (at, it as u32)))
            };
            listed.into_iter().map(|(values, cost)| Factor::tuple(&pairs(values), cost)).collect()
        } else {
            let count = sizes.iter().fold(1usize, |count, &size| count.saturating_mul(size));
            limits::check_size(count, limits::OPERATIONS, "entries of a table")
                .map_err(|error| top.error(error))?;
            let mut costs = vec![usual; count];
            for (values, cost) in listed {
                costs[values.iter().zip(&sizes).fold(0, |at, (value, size)| at * size + value)] =
                    cost;
            }
            vec![Factor::table(&variables, costs)]
        };
        factors
            .iter()
            .try_for_each(|it| it.check(domains))
            .map_err(|error| top.error(error.at("this function")))?;
        Ok(factors.into_iter().map(|factor| factor.compact(domains)).collect())
    }
}

pub fn read(text: &Text) -> Result<Described<FactorGraph>> {
    let top = text.rows().next().ok_or_else(|| text.error_at_end("the file holds no data"))?;
    let rest = text.rows().flat_map(|row| row.tokens().map(move |token| (row, token))).skip(1);
    let mut tokens = Tokens { rest: Box::new(rest), row: top, ceiling: f64::INFINITY };
    let size = tokens.below(limits::VARIABLES, "the number of variables")?;
    let largest = tokens.below(limits::VARIABLES, "the size of the largest domain")?;
    let count = tokens.below(limits::TERMS, "the number of cost functions")?;
    let bound = tokens.next("the upper bound")?;
    tokens.ceiling = bound.parse().or_else(|_| tokens.row.number(bound))?;
    let domains = (0..size).map(|_| Ok(tokens.below(largest + 1, "the size of a domain")? as u32));
    let (domains, mut factors) = (domains.collect::<Result<Vec<_>>>()?, Vec::new());
    for _ in 0..count {
        factors.extend(tokens.function(&domains)?);
    }
    if let Some((row, token)) = tokens.rest.next() {
        return Err(row.error(format!(
            "{} follows the {count} cost functions that line {} promises",
            quoted(token),
            top.line
        )));
    }
    let graph = FactorGraph::network(domains, factors).map_err(|error| top.error(error))?;
    Ok(Described::new(text.stem(), FactorGraph { ceiling: tokens.ceiling, ..graph }))
}
