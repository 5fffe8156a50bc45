//! The options for input. The command's flags and Python's keywords both come from this list.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use warpsearch_base::{Format, Kind, Metric, Objective, Rows};
use warpsearch_tables::frame::Frame;

#[derive(clap::Args, Default, serde::Deserialize)]
#[command(next_help_heading = "Input")]
#[serde(default, deny_unknown_fields)]
#[allow(missing_docs)] // clap would show a comment as the help of each command.
pub struct Input {
    /// The kind of problem, in place of what is detected
    #[arg(long)]
    pub problem: Option<Kind>,
    /// The file's format, in place of what is detected
    #[arg(long)]
    pub format: Option<Format>,
    /// The encoding of a file that is not Unicode [default: windows-1252]
    #[arg(long, value_name = "LABEL")]
    pub encoding: Option<String>,
    /// Look for the lowest objective
    #[arg(long, conflicts_with = "maximize")]
    pub minimize: bool,
    /// Look for the highest objective
    #[arg(long)]
    pub maximize: bool,
    /// The K-th instance, from 1, of a file that holds several
    #[arg(long, value_name = "K", conflicts_with = "name")]
    pub index: Option<usize>,
    /// The instance of this name, of a file that holds several
    #[arg(long, alias = "instance", id = "name")]
    pub name: Option<String>,
    /// Model: by how much a constraint or a bound may be passed [default: 1e-6]
    #[arg(long, value_name = "AMOUNT", allow_negative_numbers = true)]
    pub tolerance: Option<f64>,
    /// Graph: colour it with so many colours, so that the edges within a colour weigh least
    #[arg(long, alias = "colors", value_name = "K")]
    pub colours: Option<u32>,
    /// Shop: what to minimise [default: makespan]
    #[arg(long)]
    pub objective: Option<Objective>,
    /// Flow shop: what each row of times belongs to
    #[arg(long)]
    pub rows: Option<Rows>,
    /// Shop: the column of due dates, if its heading does not say so
    #[arg(long, value_name = "COLUMN")]
    pub due: Option<String>,
    /// Shop: the column of release dates
    #[arg(long, value_name = "COLUMN")]
    pub release: Option<String>,
    /// Shop: the column of the jobs' weights in the tardiness or the flowtime
    #[arg(long, value_name = "COLUMN")]
    pub weights: Option<String>,
    /// Shop: set-up times between jobs or families, as a matrix per machine or as a list
    #[arg(long, value_name = "FILE")]
    pub setups: Option<PathBuf>,
    /// Shop: when the plan begins: a date such as 2026-03-02T06:00, which makes its times dates, or a number
    #[arg(long, value_name = "DATE")]
    pub start: Option<String>,
    /// Flow shop: there are no buffers, so a job stays on its machine until the next is free
    #[arg(long, conflicts_with = "no_wait")]
    pub blocking: bool,
    /// Flow shop: a job never waits between two machines
    #[arg(long)]
    pub no_wait: bool,
    /// Flow shop: the jobs may overtake each other, which makes it a job shop
    #[arg(long)]
    pub free_order: bool,
    /// Shop: a work centre has so many machines that are alike. May be repeated
    #[arg(long, value_name = "NAME=COUNT,…", value_delimiter = ',')]
    pub machines: Vec<String>,
    /// Shop: the working hours, as rows `machine, days, from, to`. It needs a date as --start
    #[arg(long, value_name = "FILE")]
    pub calendar: Option<PathBuf>,
    /// Shop: the steps of each product, for a table of orders
    #[arg(long, value_name = "FILE")]
    pub routings: Option<PathBuf>,
    /// Shop: the column that numbers each job's steps
    #[arg(long, value_name = "COLUMN")]
    pub step: Option<String>,
    /// Shop: the column of quantities. The times are then per piece
    #[arg(long, value_name = "COLUMN")]
    pub quantity: Option<String>,
    /// Shop: the column of the set-up that each step takes besides its time
    #[arg(long, value_name = "COLUMN")]
    pub setup_time: Option<String>,
    /// Workbook: the sheet, by name or by number from 1. JSON: the field [default: the first visible one that holds anything]
    #[arg(long)]
    pub sheet: Option<String>,
    /// Table: whether the first line is a header
    #[arg(long, value_name = "yes | no", value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true)]
    pub header: Option<bool>,
    /// Table: whether a row or a column with a name such as `Total` sums up the others
    #[arg(long, value_name = "yes | no", value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true)]
    pub totals: Option<bool>,
    /// Table: the machines in order; the job, the machine and the time; or the two ends and the value of a list; by heading or number from 1
    #[arg(long, value_name = "COLUMN,…", value_delimiter = ',')]
    pub columns: Vec<String>,
    /// Table: columns to leave out
    #[arg(long, value_name = "COLUMN,…", value_delimiter = ',')]
    pub drop: Vec<String>,
    /// QAP: the flows, as a matrix in any format or as a list `from, to, flow`
    #[arg(long, value_name = "FILE", requires = "distance")]
    pub flow: Option<PathBuf>,
    /// QAP: the distances in the same ways, or coordinates. There may be more locations than facilities
    #[arg(long, value_name = "FILE", requires = "flow")]
    pub distance: Option<PathBuf>,
    /// QAP: pin a facility, by names or numbers from 1; or a file of such pairs. May be repeated
    #[arg(long, value_name = "FACILITY=LOCATION | FILE")]
    pub fix: Vec<String>,
    /// QAP: keep a facility from a location, given as for --fix
    #[arg(long, value_name = "FACILITY=LOCATION | FILE")]
    pub forbid: Vec<String>,
    /// QAP: the cost of each facility at each location. `inf` or `x` forbids a place
    #[arg(long, value_name = "FILE")]
    pub linear: Option<PathBuf>,
    /// QAP: the distance between coordinates [default: euclidean, or sphere for latitudes]
    #[arg(long, requires = "distance")]
    pub metric: Option<Metric>,
    /// QAP: the columns of the coordinates [default: x, y and z, or lon and lat]
    #[arg(long, value_name = "COLUMN,…", value_delimiter = ',', requires = "distance")]
    pub axes: Vec<String>,
    /// QAP: the sheet of the distances, if it is not that of --sheet
    #[arg(long, value_name = "SHEET", requires = "distance")]
    pub distance_sheet: Option<String>,
    /// Tables in memory, which the paths above may name.
    #[arg(skip)]
    #[serde(skip)]
    pub frames: Vec<Arc<Frame>>,
}

impl Input {
    /// Whatever may name a file.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let paths = [
            &self.flow,
            &self.distance,
            &self.linear,
            &self.setups,
            &self.calendar,
            &self.routings,
        ]
        .into_iter()
        .filter_map(|path| path.as_deref());
        paths.chain(self.fix.iter().chain(&self.forbid).map(Path::new))
    }
}
