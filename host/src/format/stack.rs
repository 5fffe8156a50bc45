//! A NumPy array that holds many instances.

use crate::Problem;
use warpsearch_base::{Kind, Result};
use warpsearch_tables::text::Text;
use warpsearch_tables::{Described, ReadOptions};

/// Which instances of a stack are wanted, unless the options choose one.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    First,
    All,
}

pub type Read = (Problem, Described);

/// The instances that the texts hold together. `read` makes one from a layer of each.
pub fn instances(
    texts: Vec<Text>,
    options: &ReadOptions,
    wanted: Wanted,
    read: impl Fn(Vec<Text>, &ReadOptions) -> Result<Read>,
) -> Result<Vec<Read>> {
    let mut stacks =
        texts.iter().filter(|text| text.stack().first().is_some_and(|&depth| depth > 0));
    let Some(first) = stacks.next().filter(|_| texts.len() > 1 || !is_one(&texts[0], options))
    else {
        return Ok(vec![read(texts, options)?]);
    };
    let count = first.stack()[0];
    if let Some(other) = stacks.find(|other| other.stack()[0] != count) {
        let (name, own) = (&first.name, other.stack()[0]);
        return Err(other.error(format!("it holds {own} matrices, but {name} holds {count}")));
    }
    let names: Vec<_> = (0..count).map(|index| format!("{}[{index}]", first.stem())).collect();
    let (chosen, note) = options.choose(first, &names)?;
    let is_all = wanted == Wanted::All && note.is_some();
    let mut options = options.clone();
    (options.index, options.name) = (None, None);
    if first.stack().len() > 1 {
        options.kind = options.kind.or(Some(Kind::Qap));
    } else if is_square(first) && !options.is_for_shop() {
        options.hint = options.hint.or(Some(Kind::Qubo));
    }
    let instance = |index: usize| {
        let layers = texts.iter().map(|text| text.layer(index)).collect::<Result<_>>()?;
        let (problem, mut description) = read(layers, &options)?;
        description.name.clone_from(&names[index]);
        description.assumptions.extend(note.clone().filter(|_| !is_all));
        Ok((problem, description))
    };
    if is_all { 0..count } else { chosen..chosen + 1 }.map(instance).collect()
}

fn is_square(stack: &Text) -> bool {
    let width = stack.lines().next().map_or(0, |row| row.cells().len());
    width * stack.stack()[0] == stack.lines().count()
}

/// Two matrices are one QAP if the user says so, or else if their diagonals are zero.
fn is_one(text: &Text, options: &ReadOptions) -> bool {
    let has_zero_diagonals = || {
        let size = text.lines().count() / 2;
        let mut diagonal =
            text.lines().enumerate().map(|(i, row)| Some(row.plain_numbers()?[i % size]));
        size > 2 && is_square(text) && diagonal.all(|entry| entry == Some(0.0))
    };
    match (text.stack(), options.kind) {
        ([1], _) | ([2], Some(Kind::Qap)) => true,
        ([2], None) => options.hint != Some(Kind::Qubo) && has_zero_diagonals(),
        _ => false,
    }
}
