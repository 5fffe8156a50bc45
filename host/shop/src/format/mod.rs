//! The files of a shop. Those that only a job shop has are in `plant`.

mod doubts;
mod job_columns;
pub mod jobs;
pub mod operations;
pub mod orders;
pub(crate) mod pieces;
pub mod routes;
pub mod sections;
mod setups;
pub mod times;

use crate::{FlowShop, JobShop};
use std::path::Path;
use warpsearch_base::Result;
use warpsearch_kernels::flowshop::Rule;
use warpsearch_tables::{Described, ReadOptions};

/// What a file may turn out to hold.
pub enum Shop {
    Flow(FlowShop),
    Job(JobShop),
}

pub fn read_setups(
    shop: &mut FlowShop,
    names: &mut Described,
    path: &Path,
    options: &ReadOptions,
) -> Result<()> {
    let setups = setups::read(names, (shop.jobs, shop.machines), path, options)?;
    *shop = shop.clone().with_families(setups).map_err(|error| error.at(path.display()))?;
    Ok(())
}

pub fn read_job_setups(
    shop: &mut JobShop,
    names: &mut Described,
    path: &Path,
    options: &ReadOptions,
) -> Result<()> {
    let setups =
        setups::read(names, (shop.given.jobs.len(), shop.given.machines()), path, options)?;
    *shop = shop
        .clone()
        .changed(|plant| plant.setups = setups)
        .map_err(|error| error.at(path.display()))?;
    Ok(())
}

/// Applies the options' rule and objective.
pub fn adjust(shop: &mut FlowShop, instance: &mut Described, options: &ReadOptions) -> Result<()> {
    if options.blocking || options.no_wait {
        shop.rule = if options.no_wait { Rule::NoWait } else { Rule::Blocking };
        instance.best_known = None;
    }
    let Some(objective) = options.objective else { return Ok(()) };
    instance.best_known.take_if(|_| objective != shop.objective);
    shop.objective = objective;
    shop.check_complete().map_err(|error| {
        error.at(format!("{} has no column of due dates (name one with --due)", instance.name))
    })
}
