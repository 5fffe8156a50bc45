//! The job shop's own files, and the options that change it or make one of a flow shop.

mod centres;
pub mod lines;
mod shifts;

pub use super::model::Plant as Draft;

use super::JobShop;
use crate::FlowShop;
use warpsearch_base::{Kind, Objective, Result, refuse};
use warpsearch_kernels::flowshop::Rule;
use warpsearch_tables::{Described, ReadOptions};

/// The job shop with the same times, for what a flow shop cannot hold.
pub fn as_job_shop(shop: &FlowShop, keeps_order: bool, cause: &str) -> Result<JobShop> {
    if shop.rule != Rule::Buffered {
        refuse!("--blocking and --no-wait are for plain flow shops, and do not go with {cause}");
    }
    JobShop::of_flow_shop(shop, keeps_order)
}

/// The job shop that the options make of a flow shop, if they do.
pub fn widened(shop: &FlowShop, options: &ReadOptions) -> Result<Option<JobShop>> {
    let causes = [
        (options.free_order, "--free-order", false),
        (options.kind == Some(Kind::JobShop), "--problem jobshop", false),
        (!options.machines.is_empty(), "--machines", false),
        (options.calendar.is_some(), "--calendar", true),
        (options.start_time().is_some(), "a number as --start", true),
    ];
    let cause = causes.into_iter().find(|cause| cause.0);
    cause.map(|(_, cause, keeps_order)| as_job_shop(shop, keeps_order, cause)).transpose()
}

/// Applies the options' objective, machines, calendar and start.
pub fn adjust(shop: &mut JobShop, names: &mut Described, options: &ReadOptions) -> Result<()> {
    if options.blocking || options.no_wait {
        refuse!(
            "--blocking and --no-wait are for plain flow shops, and {} is a job shop",
            names.name
        );
    }
    let mut own = shop.clone().with_objective(options.objective.unwrap_or(shop.given.objective));
    if own.given.objective == Objective::Tardiness
        && own.given.jobs.iter().all(|job| job.due.is_infinite())
    {
        refuse!(
            "{} has no due dates, which the tardiness needs (name their column with --due)",
            names.name
        );
    }
    let centres = centres::multiply(&mut own, names, &options.machines)
        .map_err(|error| error.at("--machines"))?;
    if let Some(path) = &options.calendar {
        let hours = shifts::read(path, names, &centres, options)?;
        own = own
            .changed(|plant| plant.hours = Some(hours))
            .map_err(|error| error.at(path.display()))?;
    }
    if let Some(now) = options.start_time() {
        own = own.changed(|plant| {
            let times = plant.jobs.iter_mut().map(|job| &mut job.release).chain(&mut plant.free);
            times.for_each(|time| *time = time.max(now));
        })?;
        names.now = now;
    }
    (*shop, names.best_known) = (own, None);
    Ok(())
}
