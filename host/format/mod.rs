//! File formats. They build problems and know no search.

mod decode;
mod dialect;
pub(crate) mod qaplib;
pub(crate) mod solution;
pub(crate) mod text;

use crate::options::choices;
use crate::{Instance, Kind, Problem, Result, Sense};
use std::path::Path;
use text::Text;

choices! {
    /// A file format.
    Format {
        /// QAP: n, the flow matrix, the distance matrix
        Qaplib = "qaplib",
    }
}

/// What to assume about a file in place of what is detected.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The kind of problem.
    pub kind: Option<Kind>,
    /// The format.
    pub format: Option<Format>,
    /// The sense.
    pub sense: Option<Sense>,
}

/// Reads an instance from a file, or from standard input for `-`.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Instance> {
    let text = Text::load(path.as_ref())?;
    let mut instance = qaplib::read(&text)?;
    if let (Some(sense), Problem::Qap(qap)) = (options.sense, &mut instance.problem) {
        qap.sense = sense;
    }
    Ok(instance)
}
