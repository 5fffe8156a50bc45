//! Bertsekas's auction for the assignment of successors. Its duals show which arcs are worth having,
//! since a town that is dear to reach from anywhere must still be reached.

/// The least raise of a bid starts at this share of the longest arc, falls by this factor, and ends at this share.
const FIRST_RAISE: f64 = 0.1;
const RAISE_FACTOR: f64 = 5.0;
const LAST_RAISE: f64 = 1e-5;
/// The bound is exact in such parts of a unit.
const PARTS: i128 = 1 << 16;

/// The dual of arriving at each town. `lengths` has a row for each of at least two towns.
pub fn auction(lengths: &[i64], towns: usize) -> Vec<f64> {
    let longest = lengths.iter().copied().max().unwrap_or(0).max(1) as f64;
    let (mut duals, mut raise) = (vec![0.0; towns], FIRST_RAISE);
    while raise >= LAST_RAISE {
        let (mut holders, mut bidders) = (vec![None; towns], (0..towns).collect::<Vec<_>>());
        while let Some(from) = bidders.pop() {
            let (mut least, mut second, mut choice) = (f64::INFINITY, f64::INFINITY, 0);
            for (to, (&length, dual)) in lengths[from * towns..].iter().zip(&duals).enumerate() {
                let cost = length as f64 + dual;
                if cost < second && to != from {
                    (least, second, choice) =
                        if cost < least { (cost, least, to) } else { (least, cost, choice) };
                }
            }
            duals[choice] += (second - least).min(longest) + raise * longest;
            bidders.extend(holders[choice].replace(from));
        }
        raise /= RAISE_FACTOR;
    }
    duals
}

/// No tour is shorter. That holds for any duals.
pub fn bound(lengths: &[i64], duals: &[f64]) -> i64 {
    let duals: Vec<i128> = duals.iter().map(|&dual| (dual * PARTS as f64) as i128).collect();
    let cheapest = |(from, row): (usize, &[i64])| {
        let costs = row.iter().zip(&duals).map(|(&length, dual)| i128::from(length) * PARTS + dual);
        costs.enumerate().filter(|&(to, _)| to != from).map(|(_, cost)| cost).min().unwrap_or(0)
    };
    let parts = lengths.chunks(duals.len()).enumerate().map(cheapest).sum::<i128>()
        - duals.iter().sum::<i128>();
    (parts + PARTS - 1).div_euclid(PARTS) as i64
}
