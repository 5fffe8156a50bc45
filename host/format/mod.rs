//! File formats. They build problems and know no search.

mod decode;
mod detect;
mod dialect;
mod dimacs;
mod dimod;
mod draft;
mod flowshop;
mod foreign;
mod frame;
mod json;
pub(crate) mod layout;
mod lp;
mod matrix_market;
mod mps;
mod npy;
mod options;
mod qaplib;
mod qbsolv;
mod remarks;
mod setups;
mod shop_sections;
pub(crate) mod solution;
pub(crate) mod spreadsheet;
mod table;
mod terms;
mod text;
mod triples;
mod unpack;
mod workbook;

pub use frame::Frame;
pub use layout::read_qap;
pub use options::{Format, Metric, ReadOptions, Rows};
pub(crate) use unpack::STANDARD_INPUT;

use crate::{Instance, Kind, Problem, Result};
use std::path::Path;

/// Reads an instance from a file, or from standard input for `-`.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Instance> {
    let options = &ReadOptions {
        hint: options.hint.or(options.is_for_shop().then_some(Kind::FlowShop)),
        ..options.clone()
    };
    let text = options.load(path.as_ref())?;
    let format = options.format.map_or_else(|| detect::format(&text, options), Ok)?;
    if !matches!(format, Format::Triples | Format::Qs | Format::Shop) {
        options.choose(&text, &[text.stem()])?;
    }
    let mut instance = match format {
        Format::Qaplib => qaplib::read(&text),
        Format::Triples | Format::Qs => triples::read(&text, options),
        Format::Qbsolv => qbsolv::read(&text, options),
        Format::MatrixMarket => matrix_market::read(&text, options),
        Format::Dimod => dimod::read(&text),
        Format::Edges => table::Grid::read(&text, options, false)
            .and_then(|grid| table::pairs::read(grid, options)),
        Format::Dimacs => dimacs::read(&text, options),
        Format::Lp => lp::read(&text, options),
        Format::Mps => mps::read(&text, options),
        Format::Shop => flowshop::read(&text, options),
        Format::Csv => table::read(&text, options),
    }?;
    let for_tables = !options.columns.is_empty()
        || !options.drop.is_empty()
        || options.due.is_some()
        || options.release.is_some()
        || options.weights.is_some()
        || options.start.is_some();
    if for_tables && !matches!(format, Format::Csv | Format::Edges) {
        return Err(text.error(format!("columns and a start are chosen in tables, and this file is in the format `{format}` (change with --format csv)")));
    }
    instance.reading.insert(
        0,
        format!(
            "format: {}",
            if format == Format::Csv { "a table".into() } else { format.to_string() }
        ),
    );
    remarks::apply(&text, &mut instance)?;
    text.add_notes(&mut instance);
    completed(instance, options)
}

/// Applies the options that hold for a built-in instance too.
pub(crate) fn completed(mut instance: Instance, options: &ReadOptions) -> Result<Instance> {
    options.adjust(&mut instance)?;
    if let Some(path) = &options.setups {
        setups::read_into(&mut instance, path, options)?;
    }
    Ok(instance)
}

/// A built-in instance in its family's usual format.
pub(crate) fn write(problem: &Problem) -> String {
    match problem {
        Problem::Qap(qap) => qaplib::write(qap),
        Problem::Qubo(qubo) => triples::write(qubo),
        Problem::FlowShop(shop) => flowshop::write(shop),
        Problem::Constrained(_) => unreachable!("no built-in instance has constraints"),
    }
}
