//! The searches know twins among the facilities. Where it is the places that are alike, as in a
//! partition into equal parts, the two change roles.

use crate::Qap;

/// Whether there are twins is judged from so many rows.
const SAMPLED_ROWS: usize = 8;

/// How many twins the sampled rows of a matrix have.
fn twins(matrix: &[f64], n: usize) -> usize {
    let are_twins = |i: usize, j: usize| {
        let alike = |k: usize| {
            matrix[i * n + k] == matrix[j * n + k] && matrix[k * n + i] == matrix[k * n + j]
        };
        i != j && (0..n).all(|k| k == i || k == j || alike(k))
    };
    let sampled = (0..n).step_by(n.div_ceil(SAMPLED_ROWS).max(1));
    sampled.map(|i| (0..n).filter(|&j| are_twins(i, j)).count()).sum()
}

/// The instance whose solutions are the inverses of this one's, if that has more twins.
pub fn exchanged(qap: &Qap) -> Option<Qap> {
    let n = qap.locations;
    let is_plain =
        qap.facilities == n && qap.linear.is_empty() && qap.fixed.iter().all(Option::is_none);
    let of_places = if is_plain { twins(&qap.distance, n) } else { 0 };
    (of_places > 0 && of_places > twins(&qap.flow, n)).then(|| {
        let mut other = qap.clone();
        std::mem::swap(&mut other.flow, &mut other.distance);
        std::mem::swap(&mut other.flow_scale, &mut other.distance_scale);
        other
    })
}
