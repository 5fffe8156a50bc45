//! The choice of a file's reader, and the options that change what it has read.

mod detect;
mod named_values;
mod one_line;
mod plan;
pub(crate) mod solution;
mod stack;
mod table;

pub(crate) use stack::{Read, Wanted};

use crate::{FlowShop, Instance, JobShop, Problem, Qubo};
use std::borrow::Cow;
use std::path::Path;
use warpsearch_base::{Format, Kind, Result, Sense, refuse, updated};
use warpsearch_factors::format::{self as factors, poly, wcsp};
use warpsearch_qap::format::{layout, qaplib};
use warpsearch_quadratic::format::{
    dimacs, dimod, edges, lp, matrix, mps, qbsolv, remarks, triples,
};
use warpsearch_shop::format::{self as shop, Shop, orders, times};
use warpsearch_shop::plant::format::{self as plant, lines};
use warpsearch_tables::table::Grid;
use warpsearch_tables::text::Text;
use warpsearch_tables::{Described, ReadOptions};

/// Reads an instance from a file, or from standard input for `-`.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Instance> {
    let (problem, description) = read_file(path.as_ref(), options, Wanted::First)?.swap_remove(0);
    Ok(Instance::joined(problem, description))
}

/// Reads a QAP from a file of flows, and a file of distances or coordinates.
pub fn read_qap(
    flow: impl AsRef<Path>,
    distance: impl AsRef<Path>,
    options: &ReadOptions,
) -> Result<Instance> {
    let (problem, description) =
        read_layout(flow.as_ref(), distance.as_ref(), options, Wanted::First)?.swap_remove(0);
    Ok(Instance::joined(problem, description))
}

/// It gives at least one instance, as `read_file` does.
pub(crate) fn read_layout(
    flow: &Path,
    distance: &Path,
    options: &ReadOptions,
    wanted: Wanted,
) -> Result<Vec<Read>> {
    stack::instances(
        layout::load(flow, distance, options)?.into(),
        options,
        wanted,
        |texts, options| {
            let (mut problem, mut description) =
                widened(layout::read_qap(&texts, options))?.split();
            adjust(&mut problem, &mut description, options)?;
            Ok((problem, description))
        },
    )
}

fn widened(read: Result<Described<impl Into<Problem>>>) -> Result<Described<Problem>> {
    Ok(read?.map(Into::into))
}

impl From<Shop> for Problem {
    fn from(shop: Shop) -> Self {
        match shop {
            Shop::Flow(shop) => shop.into(),
            Shop::Job(shop) => shop.into(),
        }
    }
}

/// With what the file's comments state about the objective.
fn qubo(text: &Text, read: Result<Described<Qubo>>) -> Result<Described<Problem>> {
    let mut read = read?;
    remarks::apply(text, &mut read)?;
    widened(Ok(read))
}

pub(crate) fn read_file(path: &Path, options: &ReadOptions, wanted: Wanted) -> Result<Vec<Read>> {
    let options = &mut options.clone();
    options.hint = options.hint.or(options.is_for_shop().then_some(Kind::FlowShop));
    let texts = vec![options.load(path)?];
    stack::instances(texts, options, wanted, |mut texts, options| {
        read_text(texts.swap_remove(0), options)
    })
}

/// A graph in any format, if it is to be coloured.
fn read_colouring(text: &Text, options: &ReadOptions) -> Result<Option<Read>> {
    let is_open = options.kind.is_none() && options.sense.is_none() && options.hint.is_none();
    let is_said = options.colours.is_some() || options.kind == Some(Kind::Colouring);
    if !(is_said || is_open && text.has_extension("col")) {
        return Ok(None);
    }
    if let Some(kind) = options.kind.filter(|kind| kind.family() != Kind::Polynomial) {
        refuse!("--colours is for colouring a graph, and does not go with --problem {kind}");
    }
    let as_graph =
        updated!(ReadOptions { kind: Some(Kind::MaxCut), colours: None, ..options.clone() });
    let (graph, mut description) = read_text(text.clone(), &as_graph)?;
    let coloured = factors::coloured(graph.size(), crate::binding::terms(&graph), options.colours);
    let sense = options.sense.unwrap_or(Sense::Minimize);
    let note = "the graph is to be coloured, by its file's ending (change with --problem maxcut)";
    description.decisions.extend((!is_said).then(|| note.into()));
    Ok(Some((coloured.map_err(|error| text.error(error))?.with_sense(sense)?.into(), description)))
}

fn read_text(text: Text, options: &ReadOptions) -> Result<Read> {
    if let Some(colouring) = read_colouring(&text, options)? {
        return Ok(colouring);
    }
    if let Some(routings) = &options.routings {
        let mut instance = widened(orders::read(&text, routings, options))?;
        text.add_notes(&mut instance);
        return completed(instance.split(), options);
    }
    let (text, format) =
        &one_line::reflowed(&text, options)?.map_or((text, None), |it| (it.0, Some(it.1)));
    let format = options.format.or(*format).map_or_else(|| detect::format(text, options), Ok)?;
    let is_table = matches!(format, Format::Csv | Format::Edges);
    let text = &*if is_table { Cow::Borrowed(text) } else { text.as_lines()? };
    let is_routed =
        matches!(format, Format::JobShop | Format::Fjs | Format::Stages | Format::Steps);
    if !is_routed && !matches!(format, Format::Triples | Format::Qs | Format::Shop) {
        options.choose(text, &[text.stem()])?;
    }
    let mut instance = match format {
        Format::Qaplib => widened(qaplib::read(text)),
        Format::Triples | Format::Qs => qubo(text, triples::read(text, options)),
        Format::Qbsolv => qubo(text, qbsolv::read(text, options)),
        Format::MatrixMarket => qubo(text, matrix::from_matrix_market(text, options)),
        Format::Dimod => qubo(text, dimod::read(text)),
        Format::Edges => qubo(text, edges::read(Grid::read(text, options, false)?, options)),
        Format::Dimacs => qubo(text, dimacs::read(text, options)),
        Format::Lp => widened(lp::read(text, options)),
        Format::Mps => widened(mps::read(text, options)),
        Format::Shop => widened(times::read(text, options)),
        Format::Poly => widened(poly::read(text, options)),
        Format::Wcsp => widened(wcsp::read(text)),
        Format::Csv => table::read(text, options),
        _ if is_routed => widened(lines::read(text, format, options)),
        _ => refuse!("the format `{format}` has no reader"),
    }?;
    let ReadOptions { due, release, weights, step, quantity, setup_time, .. } = options;
    let named = [due, release, weights, step, quantity, setup_time];
    let for_tables = !options.columns.is_empty()
        || !options.drop.is_empty()
        || options.start_date().is_some()
        || named.iter().any(|column| column.is_some());
    if for_tables && !is_table {
        return Err(text.error(format!("columns and a start are chosen in tables, and this file is in the format `{format}` (change with --format csv)")));
    }
    instance.reading.insert(
        0,
        format!(
            "format: {}",
            if format == Format::Csv { "a table".into() } else { format.to_string() }
        ),
    );
    text.add_notes(&mut instance);
    completed(instance.split(), options)
}

/// Applies the options that hold for a built-in instance too.
pub(crate) fn completed(
    (mut problem, mut description): Read,
    options: &ReadOptions,
) -> Result<Read> {
    match (&options.setups, &mut problem) {
        (None, _) => {}
        (Some(path), Problem::FlowShop(own)) => {
            shop::read_setups(own, &mut description, path, options)?
        }
        (Some(path), Problem::JobShop(own)) => {
            shop::read_job_setups(own, &mut description, path, options)?
        }
        (Some(path), _) => refuse!("{}: only a shop has set-up times", path.display()),
    }
    adjust(&mut problem, &mut description, options)?;
    Ok((problem, description))
}

/// Applies the sense, and a shop's rule, objective and plant.
pub(crate) fn adjust(
    problem: &mut Problem,
    description: &mut Described,
    options: &ReadOptions,
) -> Result<()> {
    options.tolerance.map_or(Ok(()), warpsearch_quadratic::check_tolerance)?;
    let (kind, name) = (problem.kind(), &description.name.clone());
    let is_another = |&wanted: &Kind| {
        wanted != kind
            && !matches!(
                (wanted, kind),
                (Kind::Qubo, Kind::Constrained)
                    | (Kind::Qubo | Kind::Ising, Kind::Polynomial)
                    | (Kind::JobShop, Kind::FlowShop)
            )
    };
    if let Some(wanted) = options.kind.filter(is_another) {
        refuse!("{name} is a {kind} problem, not {wanted}");
    }
    if options.colours.is_some() {
        refuse!("--colours is for a graph from a file, and {name} is a {kind} problem");
    }
    if let Some(sense) = options.sense.filter(|&sense| sense != problem.sense()) {
        problem.family_mut().set_sense(sense)?;
        description.best_known = None;
    }
    if options.blocking && options.no_wait {
        refuse!("choose --blocking or --no-wait: a job that never waits blocks no machine");
    }
    if let Some(own) = problem.part_mut::<FlowShop>() {
        shop::adjust(own, description, options)?;
        let Some(widened) = plant::widened(own, options)? else { return Ok(()) };
        *problem = widened.into();
    }
    match problem.part_mut::<JobShop>() {
        Some(own) => plant::adjust(own, description, options),
        None if options.is_for_shop() && !options.blocking && !options.no_wait
            || options.start.is_some() =>
        {
            refuse!("machines, calendars and starts are for shops, and {name} is a {kind} problem")
        }
        None if options.blocking || options.no_wait => {
            refuse!("--blocking and --no-wait are for flow shops, and {name} is a {kind} problem")
        }
        None if options.objective.is_some() => {
            refuse!("--objective is for shops, and {name} is a {kind} problem")
        }
        None => Ok(()),
    }
}
