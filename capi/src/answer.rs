//! What a run has found.

use crate::status::c_text;
use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::sync::OnceLock;
use warpsearch::{Instance, Outcome, Problem, binding};

/// The best solution of a run. It does not need its problem any more. Null reads as an empty result.
pub struct Answer {
    instance: Instance,
    outcome: Outcome,
    json: OnceLock<CString>,
    plan: OnceLock<Vec<Placement>>,
}

/// One step of a plan. The job, its step and the machine count from 0.
#[repr(C)]
pub struct Placement {
    pub job: u32,
    pub step: u32,
    pub machine: u32,
    pub start: f64,
    pub end: f64,
}

impl Answer {
    pub(crate) fn new(instance: Instance, outcome: Outcome) -> Self {
        Self { instance, outcome, json: OnceLock::new(), plan: OnceLock::new() }
    }
}

/// It is computed from the problem as it was given.
#[unsafe(no_mangle)]
pub extern "C" fn warpsearch_result_objective(result: Option<&Answer>) -> f64 {
    result.map_or(f64::NAN, |result| result.outcome.objective.as_f64())
}

/// The entries last as long as the result. Their number goes to `size`, unless that is null.
#[unsafe(no_mangle)]
pub extern "C" fn warpsearch_result_solution(
    result: Option<&Answer>,
    size: Option<&mut MaybeUninit<usize>>,
) -> *const i32 {
    let solution = result.map_or(&[][..], |result| &result.outcome.solution);
    size.map(|size| size.write(solution.len()));
    solution.as_ptr()
}

/// A job shop's steps in the order of their starts, and none for another problem. They last as long as
/// the result. Their number goes to `count`, unless that is null.
#[unsafe(no_mangle)]
pub extern "C" fn warpsearch_result_plan(
    result: Option<&Answer>,
    count: Option<&mut MaybeUninit<usize>>,
) -> *const Placement {
    let placement = |it: warpsearch::Placement| {
        let [job, step, machine] = [it.job, it.step, it.machine].map(|number| number as u32);
        Placement { job, step, machine, start: it.start.as_f64(), end: it.end.as_f64() }
    };
    let plan = result.map_or(&[][..], |Answer { instance, outcome, plan, .. }| {
        plan.get_or_init(|| match &instance.problem {
            Problem::JobShop(shop) => {
                shop.schedule(&outcome.solution).into_iter().flatten().map(placement).collect()
            }
            _ => Vec::new(),
        })
    });
    count.map(|count| count.write(plan.len()));
    plan.as_ptr()
}

/// False if the solution breaks a constraint, or uses a forbidden place.
#[unsafe(no_mangle)]
pub extern "C" fn warpsearch_result_is_feasible(result: Option<&Answer>) -> bool {
    result.is_some_and(|result| result.outcome.feasible)
}

/// True if that is proved.
#[unsafe(no_mangle)]
pub extern "C" fn warpsearch_result_is_optimal(result: Option<&Answer>) -> bool {
    result.is_some_and(|result| result.outcome.optimal)
}

/// All that `warpsearch run --json` prints, with the reader's notes. It lasts as long as the result.
#[unsafe(no_mangle)]
pub extern "C" fn warpsearch_result_json(result: Option<&Answer>) -> *const c_char {
    let Some(Answer { instance, outcome, json, .. }) = result else { return c"".as_ptr() };
    let written = || warpsearch::panics::caught(|| binding::json(instance, outcome));
    json.get_or_init(|| c_text(&written().unwrap_or_default())).as_ptr()
}

/// It takes null too.
#[unsafe(no_mangle)]
pub extern "C" fn warpsearch_result_free(result: Option<Box<Answer>>) {
    drop(result);
}
