//! From the command's arguments to an instance.

use super::arguments::Input;
use crate::error::refuse;
use crate::{Algorithm, Instance, Kind, ReadOptions, Result, Sense, format, generate, output};
use std::path::Path;

/// Reads the files, or else generates the instance of that name, and says what it assumed.
/// With neither, it takes a built-in instance that suits the method.
pub fn load(source: Option<&Path>, input: &Input, algorithm: Algorithm) -> Result<Instance> {
    let options = ReadOptions {
        kind: input.problem,
        format: input.format,
        sense: input
            .minimize
            .then_some(Sense::Minimize)
            .or(input.maximize.then_some(Sense::Maximize)),
        index: input.index,
        name: input.name.clone(),
        rows: input.rows,
        encoding: input.encoding.clone(),
        objective: input.objective,
        hint: algorithm.family(),
    };
    let adjusted = |mut instance: Instance| options.adjust(&mut instance).map(|()| instance);
    let suitable = Path::new(
        match input
            .problem
            .or(options.hint)
            .or(input.objective.map(|_| Kind::FlowShop))
            .map(Kind::family)
        {
            Some(Kind::Qubo) => "p3000.1",
            Some(Kind::FlowShop) => "ta051",
            _ => "tai50a",
        },
    );
    let mut instance = match (source, input.flow.as_ref().zip(input.distance.as_ref())) {
        (Some(_), Some(_)) => refuse!("give either one file, or --flow and --distance"),
        (None, Some((flow, distance))) => crate::read_qap(flow, distance, &options)?,
        (Some(file), None) if file.exists() || file == Path::new("-") => {
            crate::read(file, &options)?
        }
        (name, None) => match name.unwrap_or(suitable).to_str().and_then(generate::by_name) {
            Some(generated) => adjusted(generated?)?,
            None => refuse!(
                "{}: no such file, and the built-in instances are {}",
                name.unwrap_or(suitable).display(),
                generate::NAMES
            ),
        },
    };
    for fixed in &input.fix {
        format::read_fixed(&mut instance, fixed)?;
        instance.best_known = None;
    }
    log::info!("{}", output::describe(&instance));
    instance.assumptions.iter().for_each(|assumption| log::warn!("note: {assumption}"));
    if !instance.problem.is_exact() {
        log::warn!(
            "note: the search rounds these decimals to fit 64 bits; the objective is computed from them as given"
        );
    }
    Ok(instance)
}
