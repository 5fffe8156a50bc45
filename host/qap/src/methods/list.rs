//! What `auto` does on a QAP.

use super::model::Model;
use super::{annealing, memetic, refinement, relaxation, sparse};
use warpsearch_runtime::engine::{Listing, Site};

pub fn methods<'a>() -> Vec<Listing<'a, Model<'a>>> {
    vec![
        Listing::special("colour-refinement", Site::Host, refinement::suits, refinement::open),
        Listing::special("segments", Site::Host, sparse::suits_segments, sparse::open_segments),
        Listing::special("sparse-annealing", Site::Kernel, sparse::suits_swaps, sparse::open_swaps),
        Listing::special("relaxation", Site::Host, relaxation::suits, relaxation::open),
        Listing::general("annealing", annealing::suits, annealing::open),
        Listing::general("memetic", memetic::suits, memetic::open),
    ]
}
