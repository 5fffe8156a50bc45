//! The steps of presolve in their order, and what they learn about the model.

use super::classes::{Order, renumber};
use super::packing::Packing;
use super::reduce::reduce;
use crate::qubo::energy::Energy;
use crate::qubo::landscape::{is_glassy, schedule};
use crate::qubo::stretches::suits_packs;
use std::rc::Rc;
use warpsearch_kernels::Cooling;
use warpsearch_runtime::engine::{Flow, Run};

/// Simplifying a model takes a third of a microsecond per term, and must leave most of the time to
/// the search. So it needs this many seconds per term.
const SECONDS_PER_TERM: f64 = 1.5e-6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Structure {
    SpinGlass,
    /// Penalties or mixed scales.
    Application,
    /// Every coupling is a conflict.
    Packing,
}

pub struct Presolved {
    pub energy: Energy,
    pub structure: Structure,
    pub cooling: Cooling,
}

/// The run's costs must be those of `energy`.
pub fn presolve(run: &mut Run<'_>, mut energy: Energy) -> Flow<Presolved> {
    let structure = if is_glassy(&energy) { Structure::SpinGlass } else { Structure::Application };
    if run.has_time_for(SECONDS_PER_TERM * (energy.pairs + energy.size()) as f64) {
        let has_no_penalties = energy.is_symmetric() || structure == Structure::SpinGlass;
        // Removal blurs penalties, so a model that has them must lose half of its variables by it.
        let most_kept = if has_no_penalties { energy.size() } else { energy.size() / 2 };
        energy = remove_variables(run, energy, most_kept)?;
        if !energy.is_symmetric()
            && let Some(packing) = Packing::find(&energy, &mut || run.check())?
        {
            return presolve_packing(run, packing);
        }
        if suits_packs(&energy) {
            renumber(run, &mut energy, Order::Free)?;
        }
    }
    Ok(Presolved { cooling: schedule(&energy, &mut || run.check())?, energy, structure })
}

/// The run's costs must be those of the packing's solutions.
pub fn presolve_packing(run: &mut Run<'_>, packing: Packing) -> Flow<Presolved> {
    let (qubo, cooling) = (packing.qubo()?, packing.schedule());
    run.translate(run.units(), <[i32]>::to_vec, move |signs| packing.repair(signs));
    let energy = Energy::new(&qubo, &mut || run.check())?;
    // A forest or a ring of conflicts vanishes whole.
    let energy = remove_variables(run, energy, 0)?;
    Ok(Presolved { energy, structure: Structure::Packing, cooling })
}

/// Removes the variables with few neighbours, unless more than `most_kept` would be left.
fn remove_variables(run: &mut Run<'_>, energy: Energy, most_kept: usize) -> Flow<Energy> {
    let Some((smaller, reduction)) = reduce(&energy, most_kept, &mut || run.check())? else {
        return Ok(energy);
    };
    log::debug!("{} of {} variables are left after exact removal", smaller.size, energy.size());
    let (units, reduction) = (run.units().shifted(reduction.constant), Rc::new(reduction));
    let back = Rc::clone(&reduction);
    run.translate(units, |start| reduction.restrict(start), move |signs| back.extend(signs));
    Energy::new(&smaller, &mut || run.check())
}
