//! Flow shops in sections: the counts, perhaps a row of due dates, a row per job, perhaps a matrix of
//! set-ups per machine, and perhaps `Reldue` with a line of dates per job.

use crate::FlowShop;
use warpsearch_base::Result;
use warpsearch_tables::Described;
use warpsearch_tables::text::{Row, Text};

/// In a line of dates, this stands for none.
const NONE: f64 = -1.0;

/// The counts of jobs and machines, on one line or on two, and the lines of numbers below them.
fn layout(text: &Text) -> Option<(usize, usize, impl Iterator<Item = Row<'_>> + Clone)> {
    // Words such as `SSD` and `M0` may stand between the matrices.
    let mut rows =
        text.numeric_rows().filter(|row| row.is_numeric() || row.tokens().nth(1).is_some());
    let mut counts = Vec::new();
    while counts.len() < 2 {
        let row = rows.next()?;
        counts.extend(row.tokens().take(3).map(|token| row.whole(token, "").ok()));
    }
    let [Some(jobs @ 1..), Some(machines @ 1..)] = counts[..] else { return None };
    Some((jobs, machines, rows))
}

/// The line of the word that opens the release dates, due dates and weights.
fn dates_line(text: &Text) -> Option<usize> {
    text.rows().find(|row| row.text.eq_ignore_ascii_case("reldue")).map(|row| row.line)
}

/// n and m each stand on a line of their own.
fn is_split(text: &Text) -> bool {
    text.numeric_rows().peek().is_some_and(|row| row.tokens().count() == 1)
}

/// Whether there is one more row above those of the jobs, and how many numbers it has.
fn extra_row<'a>(
    jobs: usize,
    machines: usize,
    rows: impl Iterator<Item = Row<'a>>,
) -> Option<usize> {
    let widths: Vec<usize> =
        rows.take(jobs.saturating_add(2)).map(|row| row.tokens().count()).collect();
    let fits = widths.len() == jobs + 1 && widths[1..].iter().all(|&width| width == machines);
    (fits && jobs > 1 && machines > 1 && [jobs, machines].contains(&widths[0])).then(|| widths[0])
}

/// A damaged file counts too.
pub fn is_in(text: &Text) -> bool {
    layout(text).is_some_and(|(jobs, machines, rows)| {
        let has_due_row = |width: usize| {
            is_split(text)
                || (width == jobs && jobs > 3 && jobs != machines && jobs != 2 * machines)
        };
        if extra_row(jobs, machines, rows.clone()).is_some_and(has_due_row)
            || dates_line(text).is_some()
        {
            return true;
        }
        let widths: Vec<usize> =
            rows.clone().take(jobs.saturating_mul(2)).map(|row| row.tokens().count()).collect();
        let split = is_split(text);
        let timed = widths.len() >= jobs
            && [machines, 2 * machines].contains(&widths[0])
            && widths[..jobs].iter().all(|&width| width == widths[0]);
        let matrices =
            widths.len() == 2 * jobs && widths[jobs..].iter().all(|&width| width == jobs);
        let whole = || rows.clone().count() == jobs.saturating_mul(machines + 1);
        timed
            && ((split && widths.len() == jobs && jobs > 1 && machines > 1)
                || (matrices
                    && ((jobs != widths[0] && jobs > 3) || (whole() && (jobs > 3 || split)))))
    })
}

fn times_in(row: Row<'_>, expected: usize) -> Result<Vec<f64>> {
    let times = row.numbers()?;
    if times.len() != expected {
        return Err(row.error(format!("expected {expected} times, but there are {}", times.len())));
    }
    if times.iter().any(|&time| time < 0.0) {
        return Err(row.error("a time is negative"));
    }
    Ok(times)
}

pub fn read(text: &Text) -> Result<Described<FlowShop>> {
    let (jobs, machines, rows) = layout(text)
        .ok_or_else(|| text.error_at_end("expected the numbers of jobs and machines"))?;
    let dates_line = dates_line(text);
    let (rows, mut dates): (Vec<Row<'_>>, Vec<_>) =
        rows.partition(|row| dates_line.is_none_or(|line| row.line < line));
    let (mut instance, mut rows) =
        (Described::new(text.stem(), FlowShop::new(1, Vec::new())?), &rows[..]);
    let mut due = None;
    if let Some(width) = extra_row(jobs, machines, rows.iter().copied()) {
        due = Some(due_row(rows[0], width == jobs, rows[1])?);
        instance.reading.push(format!("line {}: the due dates", rows[0].line));
        rows = &rows[1..];
    }
    if rows.len() < jobs {
        return Err(
            text.error_at_end(format!("the times end after {} of the {jobs} jobs", rows.len()))
        );
    }
    let times =
        rows[..jobs].iter().map(|&row| job_times(row, machines)).collect::<Result<Vec<_>>>()?;
    let mut shop = FlowShop::new(machines, times.concat()).map_err(|error| text.error(error))?;
    instance.reading.push("times: a row per job".into());
    if rows.len() > jobs {
        let setups =
            rows[jobs..].iter().map(|&row| times_in(row, jobs)).collect::<Result<Vec<_>>>()?;
        shop =
            shop.with_setups(setups.concat()).map_err(|error| rows[rows.len() - 1].error(error))?;
        instance.reading.push(
            "set-up times: a matrix per machine, from the job before to the job after".into(),
        );
    }
    shop = due
        .into_iter()
        .try_fold(shop, FlowShop::with_due_dates)
        .map_err(|error| text.error(error))?;
    if let Some(line) = dates_line {
        if let Some(bound) = dates.pop_if(|row| row.tokens().next() == Some("LB")) {
            instance.reading.push(format!("line {}: a lower bound, which is not used", bound.line));
        }
        shop = with_dates(shop, &dates)
            .map_err(|error| if dates.len() == jobs { error } else { text.error_at_end(error) })?;
        instance
            .reading
            .push(format!("below line {line}: each job's release date, due date and weight"));
    }
    Ok(Described { problem: shop, ..instance })
}

/// A hybrid shop has the counts of its stages' machines there.
fn due_row(row: Row<'_>, has_one_per_job: bool, first_job: Row<'_>) -> Result<Vec<f64>> {
    const MOST_MACHINES: f64 = 10.0;
    let numbers = row.numbers()?;
    let may_count = numbers.len() == first_job.tokens().count()
        && numbers.iter().all(|count| (1.0..=MOST_MACHINES).contains(count));
    match has_one_per_job && !may_count {
        true => Ok(numbers),
        false => Err(row.error(
            "there is one row more than the size lines promise; if this one counts the machines of each stage, that is a hybrid flow shop (change with --format stages)",
        )),
    }
}

fn job_times(row: Row<'_>, machines: usize) -> Result<Vec<f64>> {
    if row.tokens().count() != 2 * machines {
        return times_in(row, machines);
    }
    let pairs = times_in(row, 2 * machines)?;
    if !warpsearch_tables::table::counts_up(pairs.iter().step_by(2).copied()) {
        return Err(row.error(
            "this job does not visit the machines in order: that is a job shop, not a flow shop",
        ));
    }
    Ok(pairs.into_iter().skip(1).step_by(2).collect())
}

fn with_dates(mut shop: FlowShop, rows: &[Row<'_>]) -> Result<FlowShop> {
    if rows.len() != shop.jobs {
        warpsearch_base::refuse!(
            "expected {} lines of dates, but there are {}",
            shop.jobs,
            rows.len()
        );
    }
    let (mut releases, mut dues, mut weights) = (Vec::new(), Vec::new(), Vec::new());
    for row in rows {
        let [release, due, _, weight] = row.numbers()?[..] else {
            return Err(row.error("expected a release date, a due date, -1 and a weight"));
        };
        if [release, weight].iter().any(|&value| value < 0.0 && value != NONE) {
            return Err(row.error("a release date or a weight is negative"));
        }
        releases.push(release.max(0.0));
        dues.push(if due == NONE { f64::INFINITY } else { due });
        weights.push(if weight == NONE { 1.0 } else { weight });
    }
    if releases.iter().any(|&release| release > 0.0) {
        shop = shop.with_release_dates(releases)?;
    }
    shop.with_due_dates(dues)?.with_weights(weights)
}
