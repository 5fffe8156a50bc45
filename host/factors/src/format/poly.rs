//! A polynomial: `variables terms`, and then a line per term with its coefficient and its variables from 1.

use crate::FactorGraph;
use warpsearch_base::{Kind, Result, Sense};
use warpsearch_tables::table::words;
use warpsearch_tables::text::{Row, Text, quoted};
use warpsearch_tables::{Described, ReadOptions};

fn term(row: Row<'_>, size: usize) -> Result<(Vec<u32>, f64)> {
    let mut tokens = row.tokens();
    let coefficient = row.number(tokens.next().unwrap_or_default())?;
    let variable = |token| match row.whole(token, "a variable")? {
        number @ 1.. if number <= size => Ok(number as u32 - 1),
        _ => Err(row.error(format!(
            "{} is none of the variables, which count from 1 to {size}",
            quoted(token)
        ))),
    };
    Ok((tokens.map(variable).collect::<Result<_>>()?, coefficient))
}

pub fn read(text: &Text, options: &ReadOptions) -> Result<Described<FactorGraph>> {
    let mut rows = text.numeric_rows();
    let top = rows.next().ok_or_else(|| text.error_at_end("the file holds no data"))?;
    let [size, count] = top.tokens().take(3).collect::<Vec<_>>()[..] else {
        return Err(top.error("expected the numbers of variables and of terms"));
    };
    let (size, count) =
        (top.whole(size, "the number of variables")?, top.whole(count, "the number of terms")?);
    let remarks = text.raw_lines().take_while(|line| line.0 < top.line);
    let said: Vec<String> = remarks.flat_map(|line| words(line.1)).collect();
    let says =
        |starts: &[&str]| said.iter().any(|word| starts.iter().any(|it| word.starts_with(it)));
    let low = match (options.kind, says(&["binar", "bool"]), says(&["spin", "ising"])) {
        (Some(Kind::Qubo), ..) => 0,
        (Some(Kind::Ising), ..) | (_, false, true) => -1,
        (_, true, false) => 0,
        _ => return Err(top.error("a comment above this line must say either `binary` or `spins`; or choose with --problem qubo or --problem ising")),
    };
    let terms = rows.map(|row| term(row, size)).collect::<Result<Vec<_>>>()?;
    if terms.len() != count {
        let (found, line) = (terms.len(), top.line);
        return Err(text.error_at_end(format!(
            "the file has {found} terms, but line {line} promises {count}"
        )));
    }
    let sense =
        if says(&["maximi"]) && !says(&["minimi"]) { Sense::Maximize } else { Sense::Minimize };
    let graph = FactorGraph::polynomial(size, &terms, low).map_err(|error| top.error(error))?;
    Ok(Described::new(text.stem(), graph.with_sense(sense)?))
}
