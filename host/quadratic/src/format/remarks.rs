//! What the comments above a QUBO state about its objective.

use crate::Qubo;
use warpsearch_base::{Kind, Result};
use warpsearch_tables::Described;
use warpsearch_tables::text::{Text, quoted};

/// Comments further down are not looked at.
const HEAD_LINES: usize = 200;

/// The number in a comment such as `c offset : 2.5` or `# ObjectiveOffset 12`, and its line.
pub fn stated(text: &Text, keys: &[&str]) -> Option<(usize, f64)> {
    let comments =
        text.lines().take(HEAD_LINES).filter(|row| row.is_marked() || row.text.starts_with("c "));
    comments.into_iter().find_map(|row| {
        let comment = row.whole_text();
        let mut words = comment
            .split(|c: char| c.is_whitespace() || "#%:=,;".contains(c))
            .filter(|word| !word.is_empty())
            .take(HEAD_LINES);
        words.find(|word| keys.iter().any(|key| word.to_lowercase().ends_with(key)))?;
        Some((
            row.line,
            words
                .take(2)
                .find_map(|word| word.parse().ok().filter(|value: &f64| value.is_finite()))?,
        ))
    })
}

/// Adds a stated offset. A scale could multiply or divide, so it is only pointed out.
pub fn apply(text: &Text, instance: &mut Described<Qubo>) -> Result<()> {
    let qubo = &mut instance.problem;
    let keys = ["offset", "constant"];
    let field = text.stated().iter().find(|(name, _)| keys.contains(&name.to_lowercase().as_str()));
    let field = field.map(|(name, offset)| (format!("the field {}", quoted(name)), *offset));
    let comment = || stated(text, &keys).filter(|&(_, offset)| offset != 0.0);
    if let Some((place, offset)) =
        field.or_else(|| comment().map(|(line, it)| (format!("line {line}"), it)))
    {
        if qubo.kind == Kind::MaxCut {
            instance.assumptions.push(format!("{place} states an offset of {offset}, which a cut does not have (change with --problem qubo or ising)"));
        } else {
            warpsearch_base::number::Survey::of([offset], "the offset")
                .map_err(|error| text.error(format!("{place}: {error}")))?;
            qubo.offset += offset;
            instance.reading.push(format!("offset: {offset} from {place}, added to the objective"));
        }
    }
    if let Some((line, scale)) = stated(text, &["scale"]).filter(|&(_, scale)| scale != 1.0) {
        instance.assumptions.push(format!(
            "line {line} states a scale of {scale}; the objective is that of the numbers as written"
        ));
    }
    Ok(())
}
