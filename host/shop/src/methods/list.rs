//! What `auto` does on a flow shop.

use super::model::Model;
use super::{annealing, beams, greedy, prefix_beam, tours};
use warpsearch_runtime::engine::{Listing, Site};

pub fn methods<'a>() -> Vec<Listing<'a, Model<'a>>> {
    vec![
        Listing::special("beam", Site::Kernel, beams::suits, beams::open),
        Listing::special("beam", Site::Host, prefix_beam::suits, prefix_beam::open),
        Listing::special("annealing", Site::Kernel, annealing::suits, annealing::open),
        Listing::special("tours", Site::Host, tours::suits, tours::open),
        Listing::general("iterated-greedy", greedy::suits, greedy::open),
    ]
}
