//! From the options for input to an instance, for the command and for Python.

mod options;

pub use options::Input;

use crate::error::refuse;
use crate::{Algorithm, Instance, Kind, Qap, ReadOptions, Result, Sense, format, generate, output};
use std::path::Path;

/// Reads the instance, and says how it was read and what was assumed.
pub fn load(source: Option<&Path>, input: &Input, algorithm: Algorithm) -> Result<Instance> {
    let instance = read(source, input, algorithm)?;
    log::info!("{}", output::describe(&instance));
    instance.facts().for_each(|fact| log::info!("  {fact}"));
    instance.assumptions.iter().for_each(|assumption| log::warn!("note: {assumption}"));
    if !instance.problem.is_exact() && !instance.problem.rounds_whole_numbers() {
        log::warn!(
            "note: the search rounds these decimals to fit 64 bits; the objective is computed from them as given"
        );
    }
    Ok(instance)
}

/// Reads the files, or else generates the instance of that name. With neither, it takes a
/// built-in instance that suits the method.
pub fn read(source: Option<&Path>, input: &Input, algorithm: Algorithm) -> Result<Instance> {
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
        sheet: input.sheet.clone(),
        distance_sheet: input.distance_sheet.clone(),
        metric: input.metric,
        header: input.header,
        columns: input.columns.clone(),
        drop: input.drop.clone(),
        due: input.due.clone(),
        release: input.release.clone(),
        weights: input.weights.clone(),
        start: input.start.clone(),
        setups: input.setups.clone(),
        blocking: input.blocking,
        no_wait: input.no_wait,
        tolerance: input.tolerance,
        hint: algorithm.family(),
        frames: input.frames.clone(),
    };
    // The command's parser has refused these already.
    let clashes = [
        (input.minimize && input.maximize, "choose --minimize or --maximize"),
        (input.index.is_some() && input.name.is_some(), "choose --index or --name"),
        (input.flow.is_some() != input.distance.is_some(), "--flow and --distance go together"),
    ];
    if let Some((_, advice)) = clashes.into_iter().find(|clash| clash.0) {
        refuse!("{advice}");
    }
    let is_shop = options.is_for_shop();
    let suitable = Path::new(
        match input
            .problem
            .or(options.hint)
            .or((is_shop || input.objective.is_some()).then_some(Kind::FlowShop))
            .map(Kind::family)
        {
            Some(Kind::Qubo) => "p3000.1",
            Some(Kind::FlowShop) => "ta051",
            _ => "tai50a",
        },
    );
    let mut instance = match (source, input.flow.as_ref().zip(input.distance.as_ref())) {
        (Some(_), Some(_)) => refuse!("give either one file, or --flow and --distance"),
        (None, Some(_)) if is_shop => {
            refuse!("only a flow shop has set-up times, blocking or no waiting")
        }
        (None, Some((flow, distance))) => crate::read_qap(flow, distance, &options)?,
        (Some(file), None)
            if file.exists() || file == Path::new("-") || options.frame(file).is_some() =>
        {
            crate::read(file, &options)?
        }
        (name, None) => match name.unwrap_or(suitable).to_str().and_then(generate::by_name) {
            Some(_) if input.start.is_some() => refuse!("--start is for a table of jobs"),
            Some(generated) => format::completed(generated?, &options)?,
            None => refuse!(
                "{}: no such file, and the built-in instances are {}",
                name.unwrap_or(suitable).display(),
                generate::NAMES
            ),
        },
    };
    if let Some(path) = &input.linear {
        format::layout::read_linear(&mut instance, path, &options)?;
    }
    for fixed in &input.fix {
        format::layout::read_places(&mut instance, fixed, &options, Qap::fix)
            .map_err(|error| error.at("--fix"))?;
    }
    for forbidden in &input.forbid {
        format::layout::read_places(&mut instance, forbidden, &options, Qap::forbid)
            .map_err(|error| error.at("--forbid"))?;
    }
    instance.best_known.take_if(|_| input.files().next().is_some());
    Ok(instance)
}
