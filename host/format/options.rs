//! What the user may say about a file, in place of what is detected.

use super::frame::Frame;
use super::text::Text;
use crate::error::refuse;
use crate::options::choices;
use crate::{Instance, Kind, Objective, Problem, Result, Sense};
use std::path::Path;
use std::sync::Arc;
use warpsearch_kernels::flowshop::Rule;

choices! {
    /// A file format.
    Format {
        /// QAP: n, the flow matrix, the distance matrix
        Qaplib = "qaplib",
        /// QUBO or Max-Cut: `n count`, then lines `i j value` (OR-Library, Biq Mac, G-set)
        Triples = "triples",
        /// QUBO or Ising: qbsolv's format, and dimod's COO
        Qbsolv = "qbsolv",
        /// QUBO, Ising or Max-Cut: Matrix Market
        MatrixMarket = "mtx",
        /// QUBO or Ising: dimod's JSON
        Dimod = "dimod",
        /// Max-Cut: one edge per line, with named vertices
        Edges = "edges",
        /// Flow shop: `n m`, then the times (Taillard, OR-Library, VRF)
        Shop = "shop",
        /// A table: a matrix, a list of pairs, or a flow shop
        Csv = "csv",
        /// QUBO: QOBLIB's triples, which are minimised
        Qs = "qs",
        /// Max-Cut: a DIMACS graph
        Dimacs = "dimacs",
        /// A model with constraints, in the LP format
        Lp = "lp",
        /// The same, in the MPS format
        Mps = "mps",
    }
}

choices! {
    /// How far apart two locations are, given their coordinates.
    Metric {
        /// In a straight line
        Euclidean = "euclidean",
        /// Along the axes, as in aisles
        Manhattan = "manhattan",
        /// The largest gap along one axis, as for a crane
        Chebyshev = "chebyshev",
        /// In kilometres on the Earth, from latitude and longitude
        Sphere = "sphere",
    }
}

choices! {
    /// What each row of a flow shop's times belongs to.
    Rows {
        /// One row per job
        Jobs = "jobs",
        /// One row per machine
        Machines = "machines",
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
    /// For a file of several instances: which, from 1.
    pub index: Option<usize>,
    /// For a file of several instances: which, by name.
    pub name: Option<String>,
    /// For a flow shop: what the rows are.
    pub rows: Option<Rows>,
    /// For a flow shop: what to minimise.
    pub objective: Option<Objective>,
    /// The encoding of a file that is not Unicode, such as `windows-1251` or `shift_jis`.
    pub encoding: Option<String>,
    /// For a workbook: which sheet, by name or by number from 1.
    pub sheet: Option<String>,
    /// For [`read_qap`]: the sheet of the distances, if it is another.
    pub distance_sheet: Option<String>,
    /// For [`read_qap`]: the metric, where the locations are coordinates.
    pub metric: Option<Metric>,
    /// For a table: whether its first line is a header.
    pub header: Option<bool>,
    /// For a table: the columns to use, by heading or by number from 1. They are the machines in
    /// order, or the two ends and the value of a list.
    pub columns: Vec<String>,
    /// For a table: columns to leave out.
    pub drop: Vec<String>,
    /// For a table of jobs: the column of due dates.
    pub due: Option<String>,
    /// For a table of jobs: the column of release dates.
    pub release: Option<String>,
    /// For a table of jobs: the column of weights.
    pub weights: Option<String>,
    /// For a table of jobs: the date and time at which the schedule begins, such as `2026-03-02 06:00`.
    pub start: Option<String>,
    /// For a flow shop: a file of set-up times.
    pub setups: Option<std::path::PathBuf>,
    /// For a flow shop: see [`crate::FlowShop::with_blocking`].
    pub blocking: bool,
    /// For a flow shop: see [`crate::FlowShop::with_no_wait`].
    pub no_wait: bool,
    /// For a model with constraints: as [`crate::Constrained::with_tolerance`] takes it.
    pub tolerance: Option<f64>,
    /// The family that the chosen method suggests, for a file that could be either.
    pub(crate) hint: Option<Kind>,
    /// They are read in place of the files of their names.
    pub(crate) frames: Vec<Arc<Frame>>,
}

impl ReadOptions {
    /// What holds for a second file too.
    pub(super) fn beside(&self) -> Self {
        Self { encoding: self.encoding.clone(), frames: self.frames.clone(), ..Self::default() }
    }

    pub(crate) fn frame(&self, path: &Path) -> Option<&Arc<Frame>> {
        self.frames.iter().find(|frame| Path::new(&frame.name) == path)
    }

    pub(super) fn load(&self, path: &Path) -> Result<Text> {
        if let Some(frame) = self.frame(path) {
            return Text::of_frame(frame);
        }
        match self
            .encoding
            .as_ref()
            .map(|label| (label, encoding_rs::Encoding::for_label(label.as_bytes())))
        {
            Some((label, None)) => refuse!(
                "`{label}` is not a known encoding; try one like windows-1251, gbk or shift_jis"
            ),
            known => {
                Text::load(path, known.and_then(|(_, encoding)| encoding), self.sheet.as_deref())
            }
        }
    }

    /// Which of these instances is wanted, and a note if that was not said.
    pub(super) fn choose(&self, text: &Text, names: &[String]) -> Result<(usize, Option<String>)> {
        let (count, range) = (names.len(), format!("{} to {}", names[0], names[names.len() - 1]));
        match (self.index, &self.name) {
            (Some(index), _) if (1..=count).contains(&index) => Ok((index - 1, None)),
            (Some(index), _) => Err(text.error(format!("there is no instance {index}; the file holds {count}"))),
            (None, Some(name)) => match names.iter().position(|known| known.eq_ignore_ascii_case(name)) {
                Some(index) => Ok((index, None)),
                None => Err(text.error(format!("there is no instance `{name}`; the file holds {range}"))),
            },
            (None, None) => Ok((0, (count > 1).then(|| format!("the file holds {count} instances ({range}) and this is the first; choose with --index or --name")))),
        }
    }

    /// Whether it asks for what only a flow shop has, whatever the file.
    pub(crate) fn is_for_shop(&self) -> bool {
        self.setups.is_some() || self.blocking || self.no_wait
    }

    /// Applies the sense, the rule and the objective.
    pub(crate) fn adjust(&self, instance: &mut Instance) -> Result<()> {
        self.tolerance.map_or(Ok(()), crate::problem::check_tolerance)?;
        let kind = instance.problem.kind();
        if let Some(wanted) = self
            .kind
            .filter(|&wanted| wanted != kind && (wanted, kind) != (Kind::Qubo, Kind::Constrained))
        {
            refuse!("{} is a {kind} problem, not {wanted}", instance.name);
        }
        if let Some(sense) = self.sense.filter(|&sense| sense != instance.problem.sense()) {
            instance.problem.set_sense(sense)?;
            instance.best_known = None;
        }
        if self.blocking && self.no_wait {
            refuse!("choose --blocking or --no-wait: a job that never waits blocks no machine");
        }
        if self.blocking || self.no_wait {
            let Problem::FlowShop(shop) = &mut instance.problem else {
                refuse!(
                    "--blocking and --no-wait are for flow shops, and {} is a {kind} problem",
                    instance.name
                )
            };
            (shop.rule, instance.best_known) =
                (if self.no_wait { Rule::NoWait } else { Rule::Blocking }, None);
        }
        match (&mut instance.problem, self.objective) {
            (_, None) => {}
            (Problem::FlowShop(shop), Some(objective)) => {
                instance.best_known.take_if(|_| objective != shop.objective);
                shop.objective = objective;
                shop.check_complete().map_err(|error| {
                    error.at(format!(
                        "{} has no column of due dates (name one with --due)",
                        instance.name
                    ))
                })?;
            }
            _ => {
                refuse!("--objective is for flow shops, and {} is a {kind} problem", instance.name)
            }
        }
        Ok(())
    }
}
