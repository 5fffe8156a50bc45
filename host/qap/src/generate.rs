//! Taillard's uniform random QAPs (type `a`).

use crate::Qap;
use warpsearch_base::{Result, limits};
use warpsearch_family::random::Lehmer;

/// Only sizes 50 and 100 equal QAPLIB's instances, so only they have QAPLIB's names.
pub fn by_name(name: &str) -> Option<Result<Qap>> {
    let size = match name {
        "tai50a" => 50,
        "tai100a" => 100,
        _ => name.strip_prefix("qap")?.parse().ok()?,
    };
    Some(uniform(size))
}

pub(crate) fn uniform(n: usize) -> Result<Qap> {
    limits::check_size(n, limits::QAP_SIZE, "facilities")?;
    limits::fit_in_memory(16 * n * n, 1, "the instance")?;
    let mut random = Lehmer(123_456_789);
    let [flow, distance] = [(); 2].map(|()| {
        let mut matrix = vec![0.0; n * n];
        for i in 0..n {
            for j in i + 1..n {
                let entry = random.below(100) as f64;
                (matrix[i * n + j], matrix[j * n + i]) = (entry, entry);
            }
        }
        matrix
    });
    Qap::new(flow, distance)
}
