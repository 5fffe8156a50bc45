//! What the user may say about a file, in place of what is detected.

use crate::frame::Frame;
use crate::table::dates::Readings;
use crate::text::Text;
use std::path::Path;
use std::sync::Arc;
use warpsearch_base::{Format, Kind, Metric, Objective, Result, Rows, Sense, refuse};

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
    /// For a workbook: which sheet, by name or by number from 1. For a JSON object: which field.
    pub sheet: Option<String>,
    /// For `read_qap`: the sheet of the distances, if it is another.
    pub distance_sheet: Option<String>,
    /// For `read_qap`: the metric, where the locations are coordinates.
    pub metric: Option<Metric>,
    /// For a table: whether its first line is a header.
    pub header: Option<bool>,
    /// For a table: whether a row or a column with a name such as `Total` sums up the others.
    pub totals: Option<bool>,
    /// For `read_qap`: the columns of the coordinates.
    pub axes: Vec<String>,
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
    /// A number is a time on the plan's own clock, before which no new work starts.
    pub start: Option<String>,
    /// For a flow shop: a file of set-up times.
    pub setups: Option<std::path::PathBuf>,
    /// For a flow shop: see `FlowShop::with_blocking`.
    pub blocking: bool,
    /// For a flow shop: see `FlowShop::with_no_wait`.
    pub no_wait: bool,
    /// For a graph: colour it with so many colours, so that the edges within a colour weigh least.
    pub colours: Option<u32>,
    /// For a flow shop: its jobs may overtake each other, which makes it a job shop.
    pub free_order: bool,
    /// For a shop: the counts of machines that are alike, each such as `Press=2`.
    pub machines: Vec<String>,
    /// For a table of jobs: a file of the machines' working hours.
    pub calendar: Option<std::path::PathBuf>,
    /// For a table of orders: a file of their products' steps.
    pub routings: Option<std::path::PathBuf>,
    /// For a long table: the column that numbers each job's steps.
    pub step: Option<String>,
    /// For a table of jobs: the column of quantities. The times are then per piece.
    pub quantity: Option<String>,
    /// For a long table: the column of the set-up that each step takes besides its time.
    pub setup_time: Option<String>,
    /// For a model with constraints: as `Constrained::with_tolerance` takes it.
    pub tolerance: Option<f64>,
    /// The family that the chosen method suggests, for a file that could be either.
    #[doc(hidden)]
    pub hint: Option<Kind>,
    /// They are read in place of the files of their names.
    #[doc(hidden)]
    pub frames: Vec<Arc<Frame>>,
}

impl ReadOptions {
    /// What holds for a second file too.
    #[doc(hidden)]
    pub fn beside(&self) -> Self {
        Self { encoding: self.encoding.clone(), frames: self.frames.clone(), ..Self::default() }
    }

    #[doc(hidden)]
    pub fn frame(&self, path: &Path) -> Option<&Arc<Frame>> {
        self.frames.iter().find(|frame| Path::new(&frame.name) == path)
    }

    #[doc(hidden)]
    pub fn load(&self, path: &Path) -> Result<Text> {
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
                let sheet = self.sheet.as_deref();
                let text = Text::load(path, known.and_then(|(_, encoding)| encoding), sheet)?;
                if self.format == Some(Format::Dimod) { Ok(text) } else { text.opened(sheet) }
            }
        }
    }

    /// Which of these instances is wanted, and a note if that was not said.
    #[doc(hidden)]
    pub fn choose(&self, text: &Text, names: &[String]) -> Result<(usize, Option<String>)> {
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

    /// The start, if it is a number that is no date.
    #[doc(hidden)]
    pub fn start_time(&self) -> Option<f64> {
        let start = self.start.as_deref().filter(|start| Readings::of(start).is_none())?;
        start.trim().parse().ok().filter(|time: &f64| *time >= 0.0 && time.is_finite())
    }

    #[doc(hidden)]
    pub fn start_date(&self) -> Option<&str> {
        self.start.as_deref().filter(|_| self.start_time().is_none())
    }

    /// Whether a flow shop may become a job shop, or be planned again as one.
    #[doc(hidden)]
    pub fn may_need_routes(&self) -> bool {
        self.has_plant() || self.start.is_some() || self.kind == Some(Kind::JobShop)
    }

    fn has_plant(&self) -> bool {
        self.free_order
            || !self.machines.is_empty()
            || self.calendar.is_some()
            || self.routings.is_some()
    }

    /// Whether it asks for what only a shop has, whatever the file.
    #[doc(hidden)]
    pub fn is_for_shop(&self) -> bool {
        self.setups.is_some() || self.blocking || self.no_wait || self.has_plant()
    }
}
