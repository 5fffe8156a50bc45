//! The files of a flow shop.

mod doubts;
mod job_columns;
pub mod jobs;
pub mod operations;
pub mod sections;
pub mod setups;
pub mod times;

use crate::FlowShop;
use warpsearch_base::Result;
use warpsearch_kernels::flowshop::Rule;
use warpsearch_tables::{Described, ReadOptions};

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
