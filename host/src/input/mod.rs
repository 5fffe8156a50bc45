//! From the options for input to an instance, for the command and for Python.

mod options;

pub use options::Input;

use crate::format::{Read, Wanted};
use crate::problem::catalogue_of;
use crate::{Constrained, Instance, Qap, ReadOptions, format, generate, output};
use std::path::Path;
use warpsearch_base::{Algorithm, Error, Kind, Result, Sense, refuse, updated};
use warpsearch_qap::format::layout;

/// Reads the instance, and says how it was read and what was assumed.
pub fn load(source: Option<&Path>, input: &Input, algorithm: Algorithm) -> Result<Instance> {
    read(source, input, algorithm).inspect(announce)
}

pub fn announce(instance: &Instance) {
    log::info!("{}", output::describe(instance));
    instance.rest.facts().for_each(|fact| log::info!("  {fact}"));
    instance.assumptions.iter().for_each(|assumption| log::warn!("note: {assumption}"));
    let rounding = instance.problem.family().rounding();
    if !rounding.exact && !rounding.loses_whole_numbers() {
        log::warn!(
            "note: the search rounds these decimals to fit 64 bits; the objective is computed from them as given"
        );
    }
}

pub fn read(source: Option<&Path>, input: &Input, algorithm: Algorithm) -> Result<Instance> {
    Ok(read_all(source, input, algorithm, Wanted::First)?.swap_remove(0))
}

/// Reads the files, or else generates the instance of that name. With neither, it takes a
/// built-in instance that suits the method.
pub fn read_all(
    source: Option<&Path>,
    input: &Input,
    algorithm: Algorithm,
    wanted: Wanted,
) -> Result<Vec<Instance>> {
    let options = read_options(input, algorithm);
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
    let kind = input
        .problem
        .or(options.hint)
        .or((is_shop || input.objective.is_some()).then_some(Kind::FlowShop));
    let suitable = Path::new(catalogue_of(kind.unwrap_or(Kind::Qap)).usual_instance);
    let read = match (source, input.flow.as_ref().zip(input.distance.as_ref())) {
        (Some(_), Some(_)) => refuse!("give either one file, or --flow and --distance"),
        (None, Some(_)) if is_shop => {
            refuse!("only a shop has set-up times, blocking, no waiting, machines or a calendar")
        }
        (None, Some((flow, distance))) => format::read_layout(flow, distance, &options, wanted)?,
        (Some(file), None)
            if file.exists() || file == Path::new("-") || options.frame(file).is_some() =>
        {
            format::read_file(file, &options, wanted)?
        }
        (name, None) => match name.unwrap_or(suitable).to_str().and_then(generate::by_name) {
            Some(_) if options.start_date().is_some() => refuse!("--start is for a table of jobs"),
            Some(_) if input.routings.is_some() => refuse!("--routings is for a table of orders"),
            Some(generated) => vec![format::completed(generated?, &options)?],
            None => refuse!(
                "{}: no such file, and the built-in instances are {}",
                name.unwrap_or(suitable).display(),
                generate::NAMES
            ),
        },
    };
    read.into_iter().map(|read| with_places(read, input, &options)).collect()
}

/// Adds a QAP's linear costs, and its fixed and forbidden places.
fn with_places(
    (mut problem, mut description): Read,
    input: &Input,
    options: &ReadOptions,
) -> Result<Instance> {
    let no_qap = || Error::input("only a QAP has facilities and locations");
    if let Some(path) = &input.linear {
        let qap = problem.part_mut().ok_or_else(|| no_qap().at(path.display()))?;
        layout::read_linear(qap, &mut description, path, options)?;
    }
    let rules: [(_, _, layout::Rule); 2] =
        [("--fix", &input.fix, Qap::fix), ("--forbid", &input.forbid, Qap::forbid)];
    for (flag, sources, rule) in rules {
        for source in sources {
            let qap = problem.part_mut().ok_or_else(no_qap);
            qap.and_then(|qap| layout::read_places(qap, &description, source, options, rule))
                .map_err(|error| error.at(flag))?;
        }
    }
    description.best_known.take_if(|_| input.files().next().is_some());
    Ok(Instance::joined(problem, description))
}

fn read_options(input: &Input, algorithm: Algorithm) -> ReadOptions {
    updated!(ReadOptions {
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
        totals: input.totals,
        axes: input.axes.clone(),
        columns: input.columns.clone(),
        drop: input.drop.clone(),
        due: input.due.clone(),
        release: input.release.clone(),
        weights: input.weights.clone(),
        start: input.start.clone(),
        setups: input.setups.clone(),
        blocking: input.blocking,
        no_wait: input.no_wait,
        colours: input.colours,
        free_order: input.free_order,
        machines: input.machines.clone(),
        calendar: input.calendar.clone(),
        routings: input.routings.clone(),
        step: input.step.clone(),
        quantity: input.quantity.clone(),
        setup_time: input.setup_time.clone(),
        tolerance: input.tolerance,
        hint: algorithm.family(),
        frames: input.frames.clone(),
        ..ReadOptions::default()
    })
}

/// A copy with the options that need no reader.
pub fn adjusted(instance: &Instance, input: &Input) -> Result<Instance> {
    let mut own = instance.clone();
    (own.rest.name, own.rest.best_known) = (own.name.clone(), own.best_known);
    format::adjust(&mut own.problem, &mut own.rest, &read_options(input, Algorithm::Auto))?;
    own.best_known = own.rest.best_known;
    if let Some((model, tolerance)) = own.problem.part_mut::<Constrained>().zip(input.tolerance) {
        *model = model.clone().with_tolerance(tolerance)?;
    }
    Ok(own)
}
