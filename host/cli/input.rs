//! From the command's arguments to an instance.

use super::arguments::Input;
use crate::error::refuse;
use crate::{Instance, Problem, ReadOptions, Result, Sense, generate, output};
use std::path::Path;

/// Reads a file, or else generates the instance of that name, and says what it assumed.
pub fn load(source: &Path, input: &Input) -> Result<Instance> {
    let sense =
        input.minimize.then_some(Sense::Minimize).or(input.maximize.then_some(Sense::Maximize));
    let instance = if source.exists() || source == Path::new("-") {
        crate::read(source, &ReadOptions { kind: input.problem, format: input.format, sense })?
    } else {
        let Some(generated) = source.to_str().and_then(generate::by_name) else {
            refuse!(
                "{}: no such file, and the built-in instances are {}",
                source.display(),
                generate::NAMES
            );
        };
        let mut instance = generated?;
        if let Some(sense) = sense.filter(|&sense| sense != instance.problem.sense()) {
            let Problem::Qap(qap) = &mut instance.problem;
            (qap.sense, instance.best_known) = (sense, None);
        }
        instance
    };
    log::info!("{}", output::describe(&instance));
    instance.assumptions.iter().for_each(|assumption| log::warn!("note: {assumption}"));
    Ok(instance)
}
