//! Asks the planner what a run would launch, and launches nothing. `selftest` finds its cases so.

use super::code::Code;
use super::context::Context;
use super::plan::Plan;
use super::variant::Variant;
use std::cell::{Cell, RefCell};
use warpsearch_base::{Error, Result};

thread_local! {
    static IS_ON: Cell<bool> = const { Cell::new(false) };
    static FOUND: RefCell<Option<Planned>> = const { RefCell::new(None) };
}

/// A run's first launch. Two are equal if they run the same code in blocks of the same size.
#[derive(Clone)]
pub struct Planned {
    context: &'static Context,
    plan: Plan,
    variant: Variant,
}

impl PartialEq for Planned {
    fn eq(&self, other: &Self) -> bool {
        self.variant == other.variant && self.plan.shape.threads == other.plan.shape.threads
    }
}

impl std::fmt::Display for Planned {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let place = if self.variant.near { "" } else { ", far" };
        write!(out, "{} of {}{place}", self.plan.team, self.plan.team_threads)
    }
}

impl Planned {
    pub fn searches_per_block(&self) -> usize {
        self.plan.searches_per_block
    }

    /// How many of its blocks the device holds at once. This compiles its module.
    pub fn resident_blocks(&self) -> Result<usize> {
        let occupancy = Code::of(self.context, &self.variant)?.occupancy(self.plan.shape)?;
        Ok(occupancy.max(1) * self.context.info.multiprocessors)
    }
}

/// The first launch that `run` plans on this thread, which makes it fail there.
pub fn survey<T>(run: impl FnOnce() -> Result<T>) -> Result<Planned> {
    IS_ON.set(true);
    let failure = run().err();
    IS_ON.set(false);
    FOUND.take().ok_or_else(|| failure.unwrap_or_else(|| Error::system("the run needs no kernel")))
}

pub fn is_on() -> bool {
    IS_ON.get()
}

pub fn intercept(context: &'static Context, &plan: &Plan, variant: &Variant) -> Result<()> {
    if !is_on() {
        return Ok(());
    }
    FOUND.set(Some(Planned { context, plan, variant: variant.clone() }));
    Err(Error::device("the launch was only planned"))
}
