//! The steps of presolve in their order.

use super::bound::rearrangement_bound;
use super::twins::Twins;
use crate::Qap;
use crate::methods::temperature::schedule;
use crate::methods::terms::Terms;
use warpsearch_kernels::Cooling;
use warpsearch_runtime::engine::{Flow, Run};

/// Past this size, neither the bound nor a method for graph matching is worth its memory.
pub const MOST_MATCHED: usize = 5000;
/// A schedule that halves the temperature more often than this shows deltas of mixed sizes, as
/// there are among clusters.
const CLUSTERED_DROP: f32 = 2.1;

pub struct Presolved<'a> {
    pub terms: &'a Terms<'a>,
    pub twins: Twins,
    pub cooling: Cooling,
    pub is_clustered: bool,
    /// Entries of the same sign are to meet, as in graph matching: the flows attract the distances.
    pub is_matching: bool,
}

pub fn presolve<'a>(run: &mut Run<'_>, qap: &Qap, terms: &'a Terms<'a>) -> Flow<Presolved<'a>> {
    run.bound_below(floor(qap, terms));
    let (twins, cooling) = (Twins::find(terms, &mut || run.check())?, schedule(terms));
    Ok(Presolved {
        terms,
        twins,
        cooling,
        is_clustered: cooling.drop > CLUSTERED_DROP,
        is_matching: is_matching(qap),
    })
}

/// No cost is lower. Only graph matching may reach it.
pub fn floor(qap: &Qap, terms: &Terms<'_>) -> i64 {
    if !is_matching(qap) || !qap.linear.is_empty() {
        return i64::MIN;
    }
    let bound = rearrangement_bound(qap) * terms.count() as i128 - terms.units.offset;
    bound.div_euclid(terms.units.step) as i64
}

/// A sample of the rows tells.
fn is_matching(qap: &Qap) -> bool {
    let sum = |values: &[f64], order: usize| {
        values.chunks(order.max(1)).step_by(order / 64 + 1).flatten().sum::<f64>()
    };
    let product = sum(&qap.flow, qap.facilities) * sum(&qap.distance, qap.locations);
    qap.locations <= MOST_MATCHED && (qap.sense.sign() < 0 || product <= 0.0)
}
