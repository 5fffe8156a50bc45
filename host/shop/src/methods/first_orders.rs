//! Orders from simple rules, for a first answer.

use super::times::{Dates, Times};

/// The order of insertion and, with due dates, by slack and by weight for the time taken.
pub fn first_orders(times: &Times) -> Vec<Vec<i32>> {
    let lengths: Vec<f64> = times.rows().map(|row| row.iter().sum::<i64>() as f64).collect();
    let sorted = |key: fn(Dates, f64) -> f64| {
        let (mut order, key) = (times.insertion_order(), |job: i32| {
            key(times.dates_of(job as usize), lengths[job as usize])
        });
        order.sort_by(|&a, &b| key(a).total_cmp(&key(b)));
        order
    };
    let slack: fn(Dates, f64) -> f64 =
        |dates, length| if dates.weight > 0 { dates.due as f64 - length } else { f64::INFINITY };
    let urgency: fn(Dates, f64) -> f64 =
        |dates, length| (dates.due as f64).max(length) / (dates.weight as f64).max(0.1);
    let rules = [slack, urgency].into_iter().filter(|_| times.flowtime && !times.dates.is_empty());
    std::iter::once(times.insertion_order()).chain(rules.map(sorted)).collect()
}
