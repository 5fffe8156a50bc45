//! The JSON of dimod's `BinaryQuadraticModel.to_serializable`.

use crate::Qubo;
use warpsearch_base::{Kind, Result};
use warpsearch_tables::Described;
use warpsearch_tables::text::Text;

#[derive(serde::Deserialize)]
struct Model {
    variable_type: Vartype,
    variable_labels: Vec<serde_json::Value>,
    linear_biases: Vec<f64>,
    quadratic_head: Vec<u32>,
    quadratic_tail: Vec<u32>,
    quadratic_biases: Vec<f64>,
    offset: f64,
}

#[derive(serde::Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Vartype {
    Binary,
    Spin,
}

pub fn read(text: &Text) -> Result<Described<Qubo>> {
    let model: Model = serde_json::from_str(&text.content)
        .map_err(|error| text.error(format!("not a dimod model: {error}")))?;
    let (size, pairs) = (model.variable_labels.len(), model.quadratic_biases.len());
    if model.linear_biases.len() != size
        || model.quadratic_head.len() != pairs
        || model.quadratic_tail.len() != pairs
    {
        return Err(
            text.error("the model's lists of labels, biases, heads and tails differ in length")
        );
    }
    let linear = (0..).zip(model.linear_biases).map(|(i, bias)| (i, i, bias));
    let ends = model.quadratic_head.into_iter().zip(model.quadratic_tail);
    let terms =
        linear.chain(ends.zip(model.quadratic_biases).map(|((i, j), bias)| (i, j, bias))).collect();
    let kind = if matches!(model.variable_type, Vartype::Spin) { Kind::Ising } else { Kind::Qubo };
    let qubo = Qubo::of_kind(kind, size, terms, model.offset).map_err(|error| text.error(error))?;
    let name =
        |label: &serde_json::Value| label.as_str().map_or_else(|| label.to_string(), String::from);
    Ok(Described {
        item_names: model.variable_labels.iter().map(name).collect(),
        ..Described::new(text.stem(), qubo)
    })
}
