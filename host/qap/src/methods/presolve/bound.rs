//! The rearrangement bound: no assignment does better than to pair the largest flows with the
//! shortest distances. A perfect match of two graphs reaches it.

use crate::Qap;

/// In the scaled integers of the whole problem, as a cost. It leaves out linear costs.
pub fn rearrangement_bound(qap: &Qap) -> i128 {
    let sorted = |values: &[f64], order: usize, scaled: &dyn Fn(f64) -> i64, on_diagonal: bool| {
        let wanted =
            values.iter().enumerate().filter(|(at, _)| (at % (order + 1) == 0) == on_diagonal);
        let mut entries: Vec<i64> = wanted.map(|(_, &value)| scaled(value)).collect();
        // Empty facilities have no flows.
        entries.resize(
            if on_diagonal { qap.locations } else { qap.locations * (qap.locations - 1) },
            0,
        );
        entries.sort_unstable();
        entries
    };
    let part = |on_diagonal: bool| {
        let flows = sorted(
            &qap.flow,
            qap.facilities,
            &|flow| qap.sense.sign() * qap.flow_scale.apply(flow),
            on_diagonal,
        );
        let distances = sorted(
            &qap.distance,
            qap.locations,
            &|distance| qap.distance_scale.apply(distance),
            on_diagonal,
        );
        flows
            .iter()
            .zip(distances.iter().rev())
            .map(|(&flow, &distance)| i128::from(flow * distance))
            .sum::<i128>()
    };
    part(true) + part(false)
}
