//! What `auto` does on a QUBO.

use super::model::Model;
use super::{annealing, coarsening, half_sums, matching, memetic, penalties};
use warpsearch_runtime::engine::{Listing, Site};

pub fn methods<'a>() -> Vec<Listing<'a, Model<'a>>> {
    vec![
        Listing::general("annealing", annealing::suits, annealing::open),
        Listing::general("memetic", memetic::suits, memetic::open),
        Listing::special("repair", Site::Kernel, penalties::suits, penalties::open),
        Listing::special("matching", Site::Host, matching::suits, matching::open),
        Listing::special("half-sums", Site::Host, half_sums::suits, half_sums::open),
        Listing::special("coarsening", Site::Host, coarsening::suits, coarsening::open),
    ]
}
